//! A server that the harness starts on loopback, watches, and ends.

use std::fs;
use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, bail, ensure};
use serde_json::Value;
use tempfile::NamedTempFile;

const FREE_PORT: &str = "127.0.0.1:0";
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
        Self::start(Command::new(program).args(["serve", "--listen", FREE_PORT, "--http", FREE_PORT, "--ted"]).arg(ted))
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
            std::thread::sleep(Duration::from_millis(10));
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

    fn memory(&self, field: &str) -> anyhow::Result<u64> {
        let path = format!("/proc/{}/status", self.child.id());
        let status = fs::read_to_string(&path).with_context(|| format!("cannot read {path}"))?;
        let kibibytes = status.lines().find_map(|line| line.strip_prefix(field)?.split_whitespace().next());
        Ok(kibibytes.context("the server has ended")?.parse::<u64>()? * 1024)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Posts JSON on a connection of its own, and gives the body of a 200.
pub fn post(server: SocketAddr, path: &str, body: &Value) -> anyhow::Result<String> {
    let body = body.to_string();
    let request = format!(
        "POST {path} HTTP/1.1\r\nHost: {server}\r\nContent-Type: application/json\r\n\
         Content-Length: {}\r\nConnection: close\r\n\r\n{body}",
        body.len()
    );
    let mut stream = TcpStream::connect_timeout(&server, TIMEOUT)?;
    stream.set_read_timeout(Some(TIMEOUT))?;
    stream.write_all(request.as_bytes())?;
    let mut response = String::new();
    stream.read_to_string(&mut response)?;
    ensure!(response.starts_with("HTTP/1.1 200"), "{}", response.lines().next().unwrap_or("no response"));
    Ok(response.split_once("\r\n\r\n").context("the response has no body")?.1.to_owned())
}
