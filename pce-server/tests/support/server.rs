//! A `pce serve` on free loopback ports.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};

use tempfile::TempDir;

use super::{Peer, Response, command, http, try_http, wait_for, wait_until};

/// How to start a [`Server`].
#[derive(Debug)]
pub struct Builder {
    folder: TempDir,
    args: Vec<OsString>,
    env: Vec<(String, String)>,
    descriptors: Option<u64>,
}

impl Builder {
    /// Serves this document, from the file `ted.json` in the server's folder.
    pub fn ted(self, ted: &serde_json::Value) -> Self {
        self.flag_with_file("--ted", "ted.json", &ted.to_string())
    }

    /// Reads this configuration, from the file `pce.toml` in the server's folder.
    pub fn config(self, toml: &str) -> Self {
        self.flag_with_file("--config", "pce.toml", toml)
    }

    /// Puts a file in the server's folder.
    pub fn file(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        fs::write(self.folder.path().join(name), content).unwrap();
        self
    }

    /// More arguments. `--listen` and `--http` replace the free ports.
    pub fn args<S: AsRef<OsStr>>(mut self, args: impl IntoIterator<Item = S>) -> Self {
        self.args.extend(args.into_iter().map(|arg| arg.as_ref().to_owned()));
        self
    }

    pub fn env(mut self, name: &str, value: &str) -> Self {
        self.env.push((name.into(), value.into()));
        self
    }

    /// Caps the open files of the server.
    pub fn descriptors(self, limit: u64) -> Self {
        Self { descriptors: Some(limit), ..self }
    }

    /// Starts the server and waits until it is ready.
    #[track_caller]
    pub fn start(self) -> Server {
        let server = self.start_unready();
        server.wait_until_ready();
        server
    }

    /// Starts the server and waits only until it listens.
    #[track_caller]
    pub fn start_unready(self) -> Server {
        let mut server = self.spawn();
        server.pcep = server.listening_for("PCEP");
        server.http = server.listening_for("HTTP");
        server
    }

    /// Starts a server that must refuse to, and returns its log.
    #[track_caller]
    pub fn fail(self) -> String {
        let mut server = self.spawn();
        assert_eq!(server.wait().code(), Some(2), "{}", server.log());
        server.log()
    }

    fn flag_with_file(self, flag: &str, name: &str, content: &str) -> Self {
        let path = self.folder.path().join(name);
        self.file(name, content).args([OsStr::new(flag), path.as_os_str()])
    }

    fn spawn(self) -> Server {
        let mut command = command();
        if let Some(limit) = self.descriptors {
            let program = command.get_program().to_owned();
            command = Command::new("sh");
            command.args(["-c", &format!(r#"ulimit -n {limit} && exec "$0" "$@""#)]).arg(program);
        }
        command.arg("serve").args(&self.args).envs(self.env);
        for flag in ["--listen", "--http"] {
            if !self.args.iter().any(|arg| arg == flag) {
                command.args([flag, "127.0.0.1:0"]);
            }
        }
        let log = File::create(self.folder.path().join("log")).unwrap();
        let child = command.stdin(Stdio::null()).stdout(log.try_clone().unwrap()).stderr(log).spawn().unwrap();
        let unknown = SocketAddr::from(([127, 0, 0, 1], 0));
        Server { pcep: unknown, http: unknown, child, folder: self.folder }
    }
}

/// A running `pce serve`. Dropping it kills it, and prints its log if the test is failing.
#[derive(Debug)]
pub struct Server {
    pub pcep: SocketAddr,
    pub http: SocketAddr,
    child: Child,
    folder: TempDir,
}

impl Server {
    pub fn builder() -> Builder {
        Builder { folder: TempDir::new().unwrap(), args: Vec::new(), env: Vec::new(), descriptors: None }
    }

    /// A file in the server's folder, such as `ted.json`.
    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn pid(&self) -> u32 {
        self.child.id()
    }

    /// An open session from an address of its own.
    #[track_caller]
    pub fn peer(&self) -> Peer {
        Peer::connect(self.pcep).opened()
    }

    #[track_caller]
    pub fn get(&self, path: &str) -> Response {
        self.http("GET", path, &[], "")
    }

    #[track_caller]
    pub fn post(&self, path: &str, body: &serde_json::Value) -> Response {
        self.http("POST", path, &[], &body.to_string())
    }

    #[track_caller]
    pub fn http(&self, method: &str, path: &str, headers: &[(&str, &str)], body: &str) -> Response {
        http(self.http, method, path, headers, body)
    }

    /// One sample, named as `/metrics` prints it: `pce_requests_total{outcome="path"}`.
    #[track_caller]
    pub fn metric(&self, sample: &str) -> Option<f64> {
        self.get("/metrics").body.lines().find_map(|line| line.strip_prefix(sample)?.strip_prefix(' ')?.parse().ok())
    }

    #[track_caller]
    pub fn wait_for_metric(&self, sample: &str, value: f64) {
        wait_until(&format!("{sample} to be {value}"), || self.metric(sample) == Some(value));
    }

    #[track_caller]
    pub fn wait_until_ready(&self) {
        wait_until("/readyz", || try_http(self.http, "GET", "/readyz", &[], "").is_ok_and(|got| got.status == 200));
    }

    /// All that the server has printed so far.
    pub fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(self.path("log")).unwrap()).into()
    }

    #[track_caller]
    pub fn wait_for_log(&self, text: &str) {
        wait_until(&format!("{text:?} in the log"), || self.log().contains(text));
    }

    /// Sends a signal by its short name: `HUP`, `TERM`.
    pub fn signal(&self, name: &str) {
        super::signal(self.pid(), name);
    }

    /// Waits for the server to end by itself.
    #[track_caller]
    pub fn wait(&mut self) -> ExitStatus {
        wait_for("the server to end", || self.child.try_wait().unwrap())
    }

    /// Ends the server with SIGKILL.
    pub fn kill(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }

    #[track_caller]
    fn listening_for(&mut self, protocol: &str) -> SocketAddr {
        let words = format!("listening for {protocol} on ");
        wait_for(&words, || {
            assert!(self.child.try_wait().unwrap().is_none(), "the server ended at its start");
            let log = self.log();
            log.split_once(&words)?.1.split_once(['\n', '"'])?.0.parse().ok()
        })
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.kill();
        if std::thread::panicking() {
            let log = self.log();
            let lines: Vec<_> = log.lines().collect();
            eprintln!("the end of the server's log:\n{}", lines[lines.len().saturating_sub(40)..].join("\n"));
        }
    }
}
