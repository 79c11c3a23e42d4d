//! A server that the harness starts on loopback, watches, and ends.

use std::fs;
use std::net::SocketAddr;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, bail, ensure};
use tempfile::NamedTempFile;

const FREE_PORT: &str = "127.0.0.1:0";
const START_LIMIT: Duration = Duration::from_secs(120);

#[derive(Debug)]
pub struct Server {
    child: Child,
    log: NamedTempFile,
}

impl Server {
    pub fn pce(program: &Path, ted: &Path) -> anyhow::Result<Self> {
        Self::start(Command::new(program).args(["serve", "--listen", FREE_PORT, "--http", FREE_PORT, "--ted"]).arg(ted))
    }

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

    pub fn resident_bytes(&self) -> anyhow::Result<u64> {
        self.memory("VmRSS:")
    }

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
