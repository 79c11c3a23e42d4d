//! nats-server and HAProxy, on loopback.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Child, Command};

use tempfile::TempDir;

use crate::support::{Builder, PATIENCE, Server, fresh_address, signal, try_http, wait_until};

/// A running program. Dropping it kills it, and prints its log if the test is failing.
pub struct Program {
    child: Child,
    log: PathBuf,
}

impl Program {
    pub fn start(name: &str, flags: &[&str], config: &Path) -> Self {
        let log = config.with_extension("log");
        let file = File::create(&log).unwrap();
        let child = Command::new(name).args(flags).arg(config).stdout(file.try_clone().unwrap()).stderr(file).spawn();
        Self { child: child.unwrap_or_else(|error| panic!("cannot run {name}: {error}")), log }
    }

    fn wait_until(&mut self, mut is_ready: impl FnMut(&str) -> bool) {
        wait_until("a program to start", || {
            assert!(self.child.try_wait().unwrap().is_none(), "the program ended");
            is_ready(&fs::read_to_string(&self.log).unwrap())
        });
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
        if std::thread::panicking() {
            let log = fs::read_to_string(&self.log).unwrap_or_default();
            log.lines().rev().take(20).for_each(|line| eprintln!("{line}"));
        }
    }
}

/// A free port on a loopback address that nothing else uses, so that it is still free after a restart.
pub fn reserve() -> SocketAddr {
    TcpListener::bind((fresh_address(), 0)).unwrap().local_addr().unwrap()
}

pub struct Nats {
    program: Option<Program>,
    pub address: SocketAddr,
    monitor: SocketAddr,
    folder: TempDir,
}

impl Nats {
    /// A server that does not run yet, with more lines of configuration.
    pub fn stopped(config: &str) -> Self {
        let nats = Self { program: None, address: reserve(), monitor: reserve(), folder: TempDir::new().unwrap() };
        let (address, monitor, store) = (nats.address, nats.monitor, nats.folder.path().join("store"));
        let config =
            format!("listen: \"{address}\"\nhttp: \"{monitor}\"\njetstream {{ store_dir: {store:?} }}\n{config}\n");
        fs::write(nats.folder.path().join("nats.conf"), config).unwrap();
        nats
    }

    pub fn running(config: &str) -> Self {
        let mut nats = Self::stopped(config);
        nats.start();
        nats
    }

    /// Starts it, after killing it if it runs.
    pub fn start(&mut self) {
        self.kill();
        let program =
            self.program.insert(Program::start("nats-server", &["-c"], &self.folder.path().join("nats.conf")));
        program.wait_until(|log| log.contains("Server is ready"));
    }

    /// Ends it with SIGKILL.
    pub fn kill(&mut self) {
        self.program = None;
    }

    pub fn freeze(&self, is_frozen: bool) {
        signal(self.program.as_ref().unwrap().child.id(), if is_frozen { "STOP" } else { "CONT" });
    }

    /// A request to JetStream, which must succeed.
    #[track_caller]
    pub fn request(&self, subject: &str, payload: &str) {
        let answer = self.try_request(subject, payload);
        assert!(!answer.contains("\"error\""), "{answer}");
    }

    pub fn try_request(&self, subject: &str, payload: &str) -> String {
        let mut stream = TcpStream::connect(self.address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream.write_all(b"CONNECT {\"verbose\": false}\r\nSUB answer 1\r\n").unwrap();
        write!(stream, "PUB {subject} answer {}\r\n{payload}\r\n", payload.len()).unwrap();
        BufReader::new(stream).lines().map(Result::unwrap).find(|line| line.starts_with('{')).unwrap()
    }

    pub fn lose_storage(&mut self) {
        self.kill();
        fs::remove_dir_all(self.folder.path().join("store")).unwrap();
    }

    pub fn stored_messages(&self) -> u64 {
        try_http(self.monitor, "GET", "/jsz", &[], "").unwrap().json()["messages"].as_u64().unwrap()
    }

    pub fn replica(&self) -> Builder {
        Server::builder().args(["--nats", &format!("nats://{}", self.address)])
    }
}

/// The configuration that we ship, with the addresses of this test.
pub struct HaProxy {
    _program: Program,
    pub pcep: SocketAddr,
    pub http: SocketAddr,
    _folder: TempDir,
}

impl HaProxy {
    pub fn start(replicas: &[Server; 3]) -> Self {
        let (pcep, http, folder) = (reserve(), reserve(), TempDir::new().unwrap());
        let mut config = include_str!("../../../deploy/haproxy/haproxy.cfg").to_owned();
        let mut replace = |from: String, to: String| {
            assert!(config.contains(&from), "{from}");
            config = config.replace(&from, &to);
        };
        replace("bind :4189".into(), format!("bind {pcep}"));
        replace("bind :9189".into(), format!("bind {http}"));
        for (replica, host) in replicas.iter().zip(11..) {
            let line = |pcep, port| format!("{pcep} send-proxy-v2 check port {port}");
            replace(line(format!("192.0.2.{host}:4189"), 9189), line(replica.pcep.to_string(), replica.http.port()));
            replace(format!("192.0.2.{host}:9189"), replica.http.to_string());
        }
        for line in
            config.lines().map(str::trim).filter(|line| line.starts_with("bind ") || line.starts_with("server "))
        {
            assert!(line.contains(" 127."), "not on loopback: {line}");
        }
        let path = folder.path().join("haproxy.cfg");
        fs::write(&path, config).unwrap();
        let mut program = Program::start("haproxy", &["-f"], &path);
        program.wait_until(|_| try_http(http, "GET", "/readyz", &[], "").is_ok_and(|got| got.status == 200));
        Self { _program: program, pcep, http, _folder: folder }
    }
}
