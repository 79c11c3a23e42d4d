//! Who sent a request, as the TED's history names them.

use std::fmt;
use std::net::{IpAddr, SocketAddr};

use axum::http::HeaderMap;

/// Every request has one among its extensions.
#[derive(Debug, Clone, Copy)]
pub struct Sender {
    peer: IpAddr,
    /// Whom the peer says it speaks for. Anyone can say that, so it never stands in for the peer.
    forwarded_for: Option<IpAddr>,
}

impl Sender {
    pub fn new(peer: IpAddr, headers: &HeaderMap) -> Self {
        // A proxy adds its own client after whatever that client claimed.
        let last = headers.get_all("x-forwarded-for").iter().next_back();
        let last = last.and_then(|list| list.to_str().ok()?.rsplit(',').next()).map(str::trim);
        let address = |text: &str| text.parse().or_else(|_| text.parse().map(|socket: SocketAddr| socket.ip())).ok();
        Self { peer, forwarded_for: last.and_then(address) }
    }
}

impl fmt::Display for Sender {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.peer.to_canonical())?;
        self.forwarded_for.map_or(Ok(()), |client| write!(f, " for {}", client.to_canonical()))
    }
}
