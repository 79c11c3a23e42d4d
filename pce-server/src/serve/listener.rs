//! The listening socket, and the bounds on what it accepts.

use std::io;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use ipnet::IpNet;
use socket2::{Domain, SockRef, Socket, Type};
use tokio::net::{TcpListener, TcpStream};
use tokio_util::task::TaskTracker;
use tracing::warn;

use super::{Shared, admission};
use crate::config::Pcep;
use crate::md5;
use crate::metrics::Refusal;

/// After a fibre cut or a restart, every router connects at once. The kernel lowers this to net.core.somaxconn.
const BACKLOG: i32 = 16_384;
/// Descriptors that sessions leave for HTTP and files, or half of all if that is less.
const SPARE_DESCRIPTORS: u64 = 1024;
const RETRY_DELAY: Duration = Duration::from_millis(50);

#[derive(Debug)]
pub struct Listener {
    socket: TcpListener,
    /// How many connections the limit on open files leaves room for.
    descriptors: usize,
}

impl Listener {
    pub fn bind(config: &Pcep) -> anyhow::Result<Self> {
        let address = config.listen;
        let context = || format!("cannot listen for PCEP on {address}");
        let socket = socket_with_keys(config)?;
        listen(&socket, address).with_context(context)?;
        let socket = TcpListener::from_std(socket.into()).with_context(context)?;

        let limit = rlimit::increase_nofile_limit(u64::MAX).context("cannot raise the limit on open files")?;
        let descriptors = usize::try_from(limit - SPARE_DESCRIPTORS.min(limit / 2)).unwrap_or(usize::MAX);
        Ok(Self { socket, descriptors })
    }

    pub fn local_addr(&self) -> io::Result<SocketAddr> {
        self.socket.local_addr()
    }

    /// Starts a task for each connection, until it is dropped.
    pub async fn accept(self, shared: &Arc<Shared>, connections: &TaskTracker) {
        if self.descriptors < shared.config.max_sessions {
            warn!("the limit on open files (ulimit -Hn) leaves room for only {} sessions", self.descriptors);
        }
        loop {
            match self.socket.accept().await {
                Ok((stream, remote)) => {
                    let remote = SocketAddr::new(remote.ip().to_canonical(), remote.port());
                    match self.objection(&shared.config, remote, connections.len()) {
                        Some((refusal, why)) => shared.refuse(remote.ip(), refusal, why),
                        None => {
                            let shared = shared.clone();
                            tune(&stream);
                            connections.spawn(async move { admission::serve(&shared, stream, remote).await });
                        }
                    }
                }
                Err(error) if error.kind() == io::ErrorKind::ConnectionAborted => {}
                // Something else has taken the descriptors. The peer waits in the backlog.
                Err(error) => {
                    if shared.refusal_log.admits() {
                        warn!("cannot accept a connection: {error}");
                    }
                    tokio::time::sleep(RETRY_DELAY).await;
                }
            }
        }
    }

    fn objection(&self, config: &Pcep, remote: SocketAddr, connections: usize) -> Option<(Refusal, &'static str)> {
        if !config.allows(remote.ip()) && !config.is_proxy(remote.ip()) {
            Some((Refusal::NotAllowed, "it is not on the allow-list"))
        } else if connections >= config.max_sessions {
            Some((Refusal::SessionLimit, "the server has as many sessions as --max-sessions allows"))
        } else if connections >= self.descriptors {
            Some((Refusal::Descriptors, "the server is at its limit on open files"))
        } else {
            None
        }
    }
}

/// The socket with every MD5 key set, before it listens, so that no unsigned connection slips in.
pub fn socket_with_keys(config: &Pcep) -> anyhow::Result<Socket> {
    let socket = Socket::new(Domain::for_address(config.listen), Type::STREAM, None)
        .with_context(|| format!("cannot listen for PCEP on {}", config.listen))?;
    let everyone = [Ipv4Addr::UNSPECIFIED.into(), Ipv6Addr::UNSPECIFIED.into()].map(|any| IpNet::new_assert(any, 0));
    for (net, peer) in config.peers.all() {
        let Some(key) = &peer.md5_key else { continue };
        for &peers in net.as_ref().map_or(&everyone[..], std::slice::from_ref) {
            md5::require(&socket, peers, key)?;
        }
    }
    Ok(socket)
}

fn listen(socket: &Socket, address: SocketAddr) -> io::Result<()> {
    socket.set_reuse_address(true)?;
    socket.set_nonblocking(true)?;
    if address.is_ipv6() {
        socket.set_only_v6(false)?;
    }
    socket.bind(&address.into())?;
    socket.listen(BACKLOG)
}

/// It fails only on a connection that has ended, as its first read will find.
fn tune(stream: &TcpStream) {
    let socket = SockRef::from(stream);
    let _ = socket.set_tcp_nodelay(true);
    // Else the kernel keeps megabytes for a peer that does not read.
    #[cfg(target_os = "linux")]
    let _ = socket.set_tcp_notsent_lowat(128 * 1024);
}
