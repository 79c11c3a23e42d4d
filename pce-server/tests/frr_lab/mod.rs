//! Network namespaces with FRR's daemons in them. It needs root, `frr` and `iproute2`, and leaves nothing behind.

// Each test binary uses its own part of this.
#![allow(dead_code, clippy::unwrap_used)]

use std::fs::{self, File};
use std::os::fd::AsRawFd;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU32, Ordering};

use tempfile::TempDir;

use crate::support::wait_until;

/// A network namespace with its loopback interface up, and with its own folder for FRR's files and sockets.
#[derive(Debug)]
pub struct Namespace {
    name: String,
    folder: TempDir,
}

impl Namespace {
    pub fn new() -> Self {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        let name = format!("pce-test-{}-{}", std::process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
        // The daemons give up root, and must still reach the folder.
        let folder = TempDir::new_in("/tmp").unwrap();
        run(Command::new("ip").args(["netns", "add", &name]));
        let namespace = Self { name, folder };
        namespace.ip("link set lo up");
        ["run", "tmp"].into_iter().for_each(|name| fs::create_dir(namespace.path(name)).unwrap());
        run(Command::new("chown").args(["-R", "frr:frr"]).arg(namespace.folder.path()));
        namespace
    }

    /// Runs `ip` with these words: `addr add 192.0.2.1/32 dev lo`.
    #[track_caller]
    pub fn ip(&self, words: &str) {
        run(Command::new("ip").args(["-n", &self.name]).args(words.split(' ')));
    }

    /// Joins two namespaces by a veth pair. Each end is a name and an address with its prefix length.
    pub fn connect(&self, own: (&str, &str), other: &Self, far: (&str, &str)) {
        self.ip(&format!("link add {} type veth peer name {} netns {}", own.0, far.0, other.name));
        for (namespace, (interface, address)) in [(self, own), (other, far)] {
            namespace.ip(&format!("addr add {address} dev {interface}"));
            namespace.ip(&format!("link set {interface} up"));
        }
    }

    /// Runs `work` on a thread inside the namespace. The sockets and processes that it makes are inside too.
    #[allow(unsafe_code)]
    pub fn inside<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        let handle = File::open(format!("/run/netns/{}", self.name)).unwrap();
        let enter_and_work = || {
            // SAFETY: `setns` takes no pointer, `handle` is open, and only this thread is moved.
            let result = unsafe { libc::setns(handle.as_raw_fd(), libc::CLONE_NEWNET) };
            assert_eq!(result, 0, "cannot enter the namespace: {}", std::io::Error::last_os_error());
            work()
        };
        std::thread::scope(|scope| scope.spawn(enter_and_work).join())
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }

    /// Starts one of FRR's daemons, `zebra` first, and waits until it takes commands.
    pub fn start(&self, daemon: &str, args: &[&str], config: &str) -> Daemon {
        let [config_file, log, socket] =
            [format!("{daemon}.conf"), format!("{daemon}.log"), format!("run/{daemon}.vty")]
                .map(|name| self.path(&name));
        fs::write(&config_file, config).unwrap();
        let _ = fs::remove_file(&socket);
        // `ip netns exec` gives the daemon mounts of its own, so that these hide the machine's folders from it alone.
        let script = r#"mkdir -p /var/run/frr && mount --bind "$0/run" /var/run/frr && mount --bind "$0/tmp" /var/tmp && exec "$@""#;
        let output = File::create(&log).unwrap();
        let child = Command::new("ip")
            .args(["netns", "exec", &self.name, "sh", "-c", script])
            .arg(self.folder.path())
            .arg(format!("/usr/lib/frr/{daemon}"))
            .args(["-P", "0", "--log", "stdout", "--log-level", "debug", "-f"])
            .arg(config_file)
            .args(args)
            .stdin(Stdio::null())
            .stdout(output.try_clone().unwrap())
            .stderr(output)
            .spawn()
            .unwrap();
        let mut started = Daemon { child, log };
        wait_until(&format!("{daemon} to start"), || {
            assert!(started.child.try_wait().unwrap().is_none(), "{daemon} ended at its start");
            socket.exists()
        });
        started
    }

    /// What `vtysh` prints for these commands, one a line. It is empty while no daemon answers.
    pub fn vtysh(&self, commands: &str) -> String {
        let mut vtysh = Command::new("vtysh");
        vtysh.arg("--vty_socket").arg(self.path("run")).args(commands.lines().flat_map(|command| ["-c", command]));
        String::from_utf8_lossy(&vtysh.output().expect("vtysh is installed").stdout).into()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }
}

impl Drop for Namespace {
    fn drop(&mut self) {
        let _ = Command::new("ip").args(["netns", "delete", &self.name]).status();
    }
}

/// A running daemon. Dropping it kills it, and prints the end of its log if the test is failing.
#[derive(Debug)]
pub struct Daemon {
    child: Child,
    log: PathBuf,
}

impl Daemon {
    pub fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.log).unwrap_or_default()).into()
    }

    /// Sends a signal by its short name: `STOP`, `CONT`.
    pub fn signal(&self, name: &str) {
        run(Command::new("sh").args(["-c", &format!("kill -{name} {}", self.child.id())]));
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
        if std::thread::panicking() {
            let log = self.log();
            let newest_first: Vec<_> = log.lines().rev().take(15).collect();
            eprintln!("the end of {}:", self.log.display());
            newest_first.iter().rev().for_each(|line| eprintln!("  {line}"));
        }
    }
}

#[track_caller]
fn run(command: &mut Command) {
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    assert!(output.status.success(), "{command:?} failed: {}", String::from_utf8_lossy(&output.stderr));
}
