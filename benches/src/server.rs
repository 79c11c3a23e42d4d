//! A server that the harness starts on loopback, watches, and ends.

use std::collections::HashMap;
use std::ffi::OsString;
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, bail, ensure};
use serde_json::Value;
use tempfile::NamedTempFile;

const FREE_PORT: &str = "127.0.0.1:0";
const SERVE: [&str; 5] = ["serve", "--listen", FREE_PORT, "--http", FREE_PORT];
const START_LIMIT: Duration = Duration::from_secs(120);
const TIMEOUT: Duration = Duration::from_secs(30);

/// A child process, which ends when this is dropped.
#[derive(Debug)]
pub struct Server {
    child: Child,
    log: NamedTempFile,
}

impl Server {
    /// Starts `pce serve` on a TED file.
    pub fn pce(program: &Path, ted: &Path) -> anyhow::Result<Self> {
        Self::start(Command::new(program).args(SERVE).arg("--ted").arg(ted))
    }

    pub(crate) fn pce_on_bgp_ls(program: &Path, peer: SocketAddr) -> anyhow::Result<Self> {
        Self::start(Command::new(program).args(SERVE).args(["--bgp-ls", &peer.to_string()]))
    }

    /// Starts this program, which must be `pce-load`, as the responder that computes nothing.
    pub fn responder(lifetime: Duration) -> anyhow::Result<Self> {
        let lifetime = humantime::format_duration(lifetime).to_string();
        Self::start(Command::new(std::env::current_exe()?).args([
            "respond",
            "--listen",
            FREE_PORT,
            "--duration",
            &lifetime,
        ]))
    }

    fn start(command: &mut Command) -> anyhow::Result<Self> {
        let log = NamedTempFile::new()?;
        let child = command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(log.reopen()?).spawn();
        Ok(Self { child: child.with_context(|| format!("cannot start {}", command.get_program().display()))?, log })
    }

    /// Where it listens for `PCEP` or `HTTP`, as its log says.
    pub fn address(&mut self, protocol: &str) -> anyhow::Result<SocketAddr> {
        let (words, start) = (format!("listening for {protocol} on "), Instant::now());
        loop {
            let ended = self.child.try_wait()?;
            let log = String::from_utf8_lossy(&fs::read(self.log.path())?).into_owned();
            if let Some(status) = ended {
                bail!("the server ended ({status}): {}", log.lines().last().unwrap_or_default());
            }
            if let Some((address, _)) =
                log.split_once(&words).and_then(|(_, rest)| rest.split_once(char::is_whitespace))
            {
                return Ok(address.parse()?);
            }
            ensure!(start.elapsed() < START_LIMIT, "the server did not start listening for {protocol}");
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    /// Its resident memory now.
    pub fn resident_bytes(&self) -> anyhow::Result<u64> {
        self.memory("VmRSS:")
    }

    /// The most resident memory that it has had.
    pub fn peak_resident_bytes(&self) -> anyhow::Result<u64> {
        self.memory("VmHWM:")
    }

    /// Waits until none of its threads runs or waits to, twice with `pause` between.
    pub(crate) fn wait_for_rest(&self, pause: Duration) -> anyhow::Result<()> {
        let (start, mut quiet) = (Instant::now(), 0);
        while quiet < 2 {
            ensure!(start.elapsed() < START_LIMIT, "the server does not come to rest");
            std::thread::sleep(pause);
            quiet = if self.of_threads("stat")?.any(|(_, stat)| stat.contains(") R ")) { 0 } else { quiet + 1 };
        }
        Ok(())
    }

    /// What its threads have used, once they rest.
    pub(crate) fn cpu_at_rest(&self) -> anyhow::Result<CpuTimes> {
        self.wait_for_rest(Duration::from_millis(10))?;
        let time = |text: &str| anyhow::Ok(Duration::from_nanos(text.split(' ').next().unwrap_or_default().parse()?));
        self.of_threads("schedstat")?.map(|(id, text)| Ok((id, time(&text)?))).collect::<Result<_, _>>().map(CpuTimes)
    }

    /// A file of each thread, after the thread's id.
    fn of_threads(&self, file: &str) -> anyhow::Result<impl Iterator<Item = (OsString, String)>> {
        let threads =
            fs::read_dir(format!("/proc/{}/task", self.child.id())).context("cannot list the server's threads")?;
        Ok(threads
            .flatten()
            .filter_map(move |it| Some((it.file_name(), fs::read_to_string(it.path().join(file)).ok()?))))
    }

    fn memory(&self, field: &str) -> anyhow::Result<u64> {
        let path = format!("/proc/{}/status", self.child.id());
        let status = fs::read_to_string(&path).with_context(|| format!("cannot read {path}"))?;
        let kibibytes = status.lines().find_map(|line| line.strip_prefix(field)?.split_whitespace().next());
        Ok(kibibytes.context("the server has ended")?.parse::<u64>()? * 1024)
    }
}

/// The CPU time of each thread, as one that idles may end and take its own with it.
#[derive(Debug, Default)]
pub(crate) struct CpuTimes(HashMap<OsString, Duration>);

impl CpuTimes {
    pub fn seconds_since(&self, before: &Self) -> f64 {
        let spent = self.0.iter().map(|(id, now)| now.saturating_sub(before.0.get(id).copied().unwrap_or_default()));
        spent.sum::<Duration>().as_secs_f64()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Posts JSON on a connection of its own, and gives the body of a success.
pub fn post(server: SocketAddr, path: &str, body: &Value) -> anyhow::Result<String> {
    Client::connect(server)?.post(path, body)
}

/// A connection to the HTTP API that stays open.
#[derive(Debug)]
pub(crate) struct Client(BufReader<TcpStream>);

impl Client {
    pub fn connect(server: SocketAddr) -> anyhow::Result<Self> {
        let stream = TcpStream::connect_timeout(&server, TIMEOUT)?;
        stream.set_read_timeout(Some(TIMEOUT))?;
        Ok(Self(BufReader::new(stream)))
    }

    pub fn get(&mut self, path: &str) -> anyhow::Result<Value> {
        Ok(serde_json::from_str(&self.send("GET", path, "")?)?)
    }

    pub fn post(&mut self, path: &str, body: &Value) -> anyhow::Result<String> {
        self.send("POST", path, &body.to_string())
    }

    fn send(&mut self, method: &str, path: &str, body: &str) -> anyhow::Result<String> {
        let (server, length) = (self.0.get_ref().peer_addr()?, body.len());
        let request = format!(
            "{method} {path} HTTP/1.1\r\nHost: {server}\r\nContent-Type: application/json\r\n\
             Content-Length: {length}\r\n\r\n{body}"
        );
        self.0.get_mut().write_all(request.as_bytes())?;
        let lines = (&mut self.0).lines().take_while(|line| !line.as_ref().is_ok_and(String::is_empty));
        let head = lines.collect::<Result<Vec<_>, _>>()?;
        let status = head.first().context("no response")?;
        let length = head.iter().find_map(|line| line.strip_prefix("content-length: "));
        let mut body = vec![0; length.with_context(|| format!("{status} has no length"))?.parse()?];
        self.0.read_exact(&mut body)?;
        ensure!(status.starts_with("HTTP/1.1 2"), "{status}: {}", String::from_utf8_lossy(&body));
        Ok(String::from_utf8(body)?)
    }
}
