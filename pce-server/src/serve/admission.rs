//! From a new connection to the end of its session: the PROXY header, the allow-list, TLS, and one session an address.

use std::fmt::Display;
use std::net::SocketAddr;
use std::time::{Duration, SystemTime};

use pcep::object::ErrorCode;
use pcep::{Message, MessageType};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::timeout;
use tracing::{debug, info};

use super::conversation::{Conversation, append};
use super::session::{End, Signals, Wire};
use super::session_limit::MAX_CONNECTIONS;
use super::tls::{Tls, version_1};
use super::{Shared, proxy, timestamp};
use crate::config::{Fingerprint, Peer, TlsMode};
use crate::metrics::Refusal;
use crate::status::SessionInfo;

/// The whole StartTLS message (RFC 8253, 3.3).
const START_TLS: [u8; 4] = [0x20, 13, 0, 4];
const PROXY_WAIT: Duration = Duration::from_secs(5);
/// StartTLSWait (RFC 8253, 3.3), and as long again for the handshake.
const TLS_WAIT: Duration = Duration::from_secs(60);

/// Serves one connection for as long as it lasts.
pub async fn serve(shared: &Shared, mut stream: TcpStream, remote: SocketAddr) {
    // A token of its own spares the sessions a common lock.
    let stop = shared.stop.child_token();
    let Ok(local) = stream.local_addr() else { return };
    let Some(Some(peer)) = stop.run_until_cancelled(identify(shared, &mut stream, remote)).await else { return };
    let (settings, guest) = (shared.config.peers.get(peer.ip()), Guest { shared, peer });
    let Some(counted) = shared.session_limit.enter(peer.ip()) else {
        return guest.refuse(Refusal::SecondSession, format_args!("it has {MAX_CONNECTIONS} connections already"));
    };

    let (mut wire, fingerprint) = match shared.tls.as_deref().filter(|_| settings.tls != TlsMode::Off) {
        None => (Wire::new(stream, &[]), None),
        // Boxed, as the handshake is large and most sessions have none.
        Some(tls) => match stop.run_until_cancelled(Box::pin(guest.secure(stream, tls, settings))).await {
            Some(Some(secured)) => secured,
            _ => return,
        },
    };
    let Some(permit) = counted.become_session().await else {
        guest.refuse(Refusal::SecondSession, "it has a session already");
        return say_error(wire, ErrorCode::SECOND_SESSION).await;
    };

    let mut conversation =
        Conversation::new(shared, settings, guest.info(settings, fingerprint), local.ip().to_canonical());
    let end =
        wire.run(&mut conversation, Signals { rival: counted.rival(), stop: &stop, drain: shared.config.drain }).await;
    guest.note_end(&end, conversation.came_up());
    // The next session of this address must find nothing of this one.
    drop(conversation);
    drop(permit);
    if !matches!(end, End::Stalled | End::Io(_)) {
        wire.close().await;
    }
}

/// The peer, if it may connect.
async fn identify(shared: &Shared, stream: &mut TcpStream, remote: SocketAddr) -> Option<SocketAddr> {
    if !shared.config.is_proxy(remote.ip()) {
        // The listener has checked it.
        return Some(remote);
    }
    let balancer = Guest { shared, peer: remote };
    let peer = match timeout(PROXY_WAIT, proxy::read_source(stream)).await.unwrap_or(Err(proxy::Error::Missing)) {
        Ok(source) => source.map_or(remote, |source| SocketAddr::new(source.ip().to_canonical(), source.port())),
        // A health check may just connect and leave.
        Err(proxy::Error::Io(_)) => return None,
        Err(error) => {
            balancer.refuse(Refusal::Proxy, error);
            return None;
        }
    };
    let guest = Guest { shared, peer };
    let is_balancer = peer.ip() == remote.ip();
    match (shared.config.allows(peer.ip()), &shared.config.peers.get(peer.ip()).md5_key) {
        (false, _) if is_balancer => debug!(%peer, "a load balancer checks on us"),
        (false, _) => guest.refuse(Refusal::NotAllowed, "it is not on the allow-list"),
        (true, Some(_)) if !is_balancer => {
            guest.refuse(Refusal::Proxy, "its MD5 key cannot be checked through a proxy")
        }
        (true, _) => return Some(peer),
    }
    None
}

/// A peer that has no session yet.
struct Guest<'a> {
    shared: &'a Shared,
    peer: SocketAddr,
}

impl Guest<'_> {
    fn refuse(&self, refusal: Refusal, why: impl Display) {
        self.shared.refuse(self.peer.ip(), refusal, why);
    }

    /// RFC 8253, 3.2: the peer's first message says whether TLS follows.
    async fn secure(&self, mut stream: TcpStream, tls: &Tls, settings: &Peer) -> Option<(Wire, Option<Fingerprint>)> {
        let (code, why) = match timeout(TLS_WAIT, stream.read_u32()).await.map(|read| read.map(u32::to_be_bytes)) {
            Ok(Ok(START_TLS)) => {
                let failed = |error| self.refuse(Refusal::Tls, format_args!("TLS failed: {error}"));
                return handshake(stream, tls, settings).await.map_err(failed).ok();
            }
            Ok(Ok(header)) => match MessageType(header[1]) {
                MessageType::OPEN if settings.tls == TlsMode::Optional => {
                    return Some((Wire::new(stream, &header), None));
                }
                MessageType::OPEN => (Some(ErrorCode::INVALID_OPEN), "it must use TLS, and sent Open in cleartext"),
                MessageType::ERROR => (None, "it sent PCErr in place of StartTLS"),
                _ => (Some(ErrorCode::START_TLS_EXPECTED), "its first message is not StartTLS"),
            },
            Ok(Err(_)) => return None,
            Err(_) => (Some(ErrorCode::START_TLS_WAIT_EXPIRED), "it sent no StartTLS in time"),
        };
        self.refuse(Refusal::Tls, why);
        say_error(Wire::new(stream, &[]), code?).await;
        None
    }

    fn info(&self, settings: &Peer, fingerprint: Option<Fingerprint>) -> SessionInfo {
        SessionInfo {
            peer: self.peer.ip(),
            port: self.peer.port(),
            state: "opening",
            security: match (&fingerprint, &settings.md5_key) {
                (Some(_), _) => "tls",
                (None, Some(_)) => "md5",
                (None, None) => "none",
            },
            fingerprint: fingerprint.map(|fingerprint| fingerprint.to_string()),
            since: timestamp(SystemTime::now()),
            keepalive: 0,
            dead_timer: 0,
            requests: 0,
            paths: 0,
            no_paths: 0,
            errors: 0,
            queued: 0,
        }
    }

    fn note_end(&self, end: &End, came_up: bool) {
        let peer = self.peer.ip();
        match (came_up, end) {
            (true, _) => {
                self.shared.metrics.closures(end.closure()).inc();
                if self.shared.session_log.admits() {
                    info!(%peer, "session down: {end}");
                }
            }
            (false, End::Protocol(end)) => self.refuse(Refusal::Open, end),
            // Health checks and port scans end so.
            (false, _) => debug!(%peer, "no session: {end}"),
        }
    }
}

async fn handshake(mut stream: TcpStream, tls: &Tls, settings: &Peer) -> anyhow::Result<(Wire, Option<Fingerprint>)> {
    stream.write_all(&START_TLS).await?;
    let stream = timeout(TLS_WAIT, tls.acceptor(settings)?.accept(stream)).await?.map_err(version_1::explain)?;
    let certificate = stream.get_ref().1.peer_certificates().and_then(<[_]>::first);
    let fingerprint = certificate.map(|certificate| Fingerprint::of(certificate));
    Ok((Wire::new(stream, &[]), fingerprint))
}

async fn say_error(mut wire: Wire, code: ErrorCode) {
    append(&Message::error(code), &mut wire.output);
    wire.close().await;
}
