//! A client of the OSPF API of FRR's ospfd.
//!
//! Requests and their replies use one connection. The server opens a second one, to the client's port plus one, and
//! sends its notifications there.

use std::collections::{HashSet, VecDeque};
use std::io;
use std::net::{Ipv4Addr, SocketAddr};

use bytes::{Buf, BufMut, BytesMut};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpSocket, TcpStream, UdpSocket};

use crate::ospf::lsa::{Key, Version};
use crate::ospf::{Layout, Lsa};

const VERSION: u8 = 1;
const HEADER_LEN: usize = 8;

const REGISTER_EVENT: u8 = 3;
const SYNC_LSDB: u8 = 4;
const REPLY: u8 = 10;
const LSA_UPDATE: u8 = 12;
const LSA_DELETE: u8 = 13;
const SYNC_ROUTER_ID: u8 = 19;
const ROUTER_ID_CHANGE: u8 = 20;

// Filters for LSAs of any origin, in all areas. Each type has a bit, from the lowest up.
const ROUTER_LSAS: [u8; 4] = [0, 1, 2, 0];
const ROUTER_AND_AREA_OPAQUE_LSAS: [u8; 4] = [2, 1, 2, 0];

const TOO_LONG: &str = "ospfd holds an LSA of more than 1,488 bytes, and its API then drops that and others; \
    have the router split it into several";

#[derive(Debug)]
pub(super) enum Notification {
    /// With whether it is ospfd's own.
    Update(Lsa, bool),
    Delete(Lsa),
    /// The answer to [`Client::ask_for_mark`].
    Mark,
}

#[derive(Debug)]
pub(super) struct Client {
    requests: Channel,
    notifications: Channel,
    sequence: u32,
    layout: Layout,
    /// What has arrived, and has not been taken.
    backlog: VecDeque<Notification>,
}

impl Client {
    /// Connects, and asks for each LSA and each later change. A mark follows the last LSA.
    pub async fn subscribe(server: SocketAddr, layout: Layout) -> io::Result<Self> {
        let (socket, listener) = bind_adjacent_ports(server).await?;
        let mut requests = Channel::new(socket.connect(server).await?);
        let notifications = tokio::select! {
            accepted = listener.accept() => Channel::new(accepted?.0),
            unasked = requests.receive() => return Err(unasked.err().unwrap_or_else(not_the_api)),
        };
        let mut client = Self { requests, notifications, sequence: 0, layout, backlog: VecDeque::new() };
        client.request(REGISTER_EVENT, ROUTER_AND_AREA_OPAQUE_LSAS).await?;
        // FRR 8.4 silently drops an LSA that is too long for a message, and with it every message queued before it.
        // Router LSAs are queued first, so it has done that if they come when asked for alone, but not with the rest.
        let alone = client.fetch(ROUTER_LSAS).await?;
        if !alone.is_subset(&client.fetch(ROUTER_AND_AREA_OPAQUE_LSAS).await?) {
            return Err(io::Error::new(io::ErrorKind::FileTooLarge, TOO_LONG));
        }
        client.backlog.push_back(Notification::Mark);
        Ok(client)
    }

    /// Adds the LSAs that pass a filter to the backlog, and says which router LSAs ospfd spoke of.
    async fn fetch(&mut self, filter: [u8; 4]) -> io::Result<HashSet<Key>> {
        self.request(SYNC_LSDB, filter).await?;
        self.ask_for_mark().await?;
        let mut routers = HashSet::new();
        loop {
            let notification = self.receive().await?;
            let (Notification::Update(lsa, _) | Notification::Delete(lsa)) = &notification else { return Ok(routers) };
            routers.extend(lsa.lists_neighbours().map(|_| lsa.key));
            self.backlog.push_back(notification);
        }
    }

    /// The API has no end-of-database message and no keepalive. Its answer with the router id serves as both.
    pub async fn ask_for_mark(&mut self) -> io::Result<()> {
        self.request(SYNC_ROUTER_ID, [0; 4]).await
    }

    /// The next notification. Cancelling it loses nothing.
    pub async fn next(&mut self) -> io::Result<Notification> {
        match self.backlog.pop_front() {
            Some(notification) => Ok(notification),
            None => self.receive().await,
        }
    }

    async fn receive(&mut self) -> io::Result<Notification> {
        loop {
            let (kind, body) = self.notifications.receive().await?;
            match kind {
                LSA_UPDATE => return read_lsa(&body, self.layout).map(|(lsa, own)| Notification::Update(lsa, own)),
                LSA_DELETE => return read_lsa(&body, self.layout).map(|(lsa, _)| Notification::Delete(lsa)),
                ROUTER_ID_CHANGE => return Ok(Notification::Mark),
                _ => {}
            }
        }
    }

    async fn request(&mut self, kind: u8, body: [u8; 4]) -> io::Result<()> {
        self.sequence = self.sequence.wrapping_add(1);
        let mut message = vec![VERSION, kind];
        message.put_u16(body.len() as u16);
        message.put_u32(self.sequence);
        message.put_slice(&body);
        self.requests.stream.write_all(&message).await?;
        let (reply, body) = self.requests.receive().await?;
        match (reply, body.first()) {
            (REPLY, Some(0)) => Ok(()),
            (REPLY, Some(&code)) => {
                Err(io::Error::other(format!("ospfd refused request {kind} with error {}", code as i8)))
            }
            _ => Err(not_the_api()),
        }
    }
}

#[derive(Debug)]
struct Channel {
    stream: TcpStream,
    buffer: BytesMut,
}

impl Channel {
    fn new(stream: TcpStream) -> Self {
        Self { stream, buffer: BytesMut::new() }
    }

    async fn receive(&mut self) -> io::Result<(u8, BytesMut)> {
        loop {
            if let Some(&[version, kind, high, low, ..]) = self.buffer.first_chunk::<HEADER_LEN>() {
                let length = usize::from(u16::from_be_bytes([high, low]));
                if version != VERSION {
                    return Err(not_the_api());
                }
                if self.buffer.len() >= HEADER_LEN + length {
                    self.buffer.advance(HEADER_LEN);
                    return Ok((kind, self.buffer.split_to(length)));
                }
            }
            self.buffer.reserve(4096);
            if self.stream.read_buf(&mut self.buffer).await? == 0 {
                return Err(io::Error::new(io::ErrorKind::UnexpectedEof, "ospfd closed the connection"));
            }
        }
    }
}

/// A notification holds the interface's address, the area, whether the LSA is ospfd's own, and the LSA.
fn read_lsa(body: &[u8], layout: Layout) -> io::Result<(Lsa, bool)> {
    let (&[_, _, _, _, a, b, c, d, own, ..], lsa) = body.split_first_chunk::<12>().ok_or_else(not_the_api)?;
    Ok((Lsa::read(lsa, Version::V2, Ipv4Addr::new(a, b, c, d), layout).map_err(|_| not_the_api())?, own != 0))
}

/// A socket to connect from, and a listener one port above it, both on the one address that faces the server.
async fn bind_adjacent_ports(server: SocketAddr) -> io::Result<(TcpSocket, TcpListener)> {
    const ATTEMPTS: usize = 100;
    if server.is_ipv6() {
        return Err(io::Error::new(io::ErrorKind::Unsupported, "ospfd offers its API over IPv4 only"));
    }
    // Connecting a UDP socket sends nothing, and picks the source address.
    let probe = UdpSocket::bind((Ipv4Addr::UNSPECIFIED, 0)).await?;
    probe.connect(server).await?;
    let local = probe.local_addr()?.ip();
    for _ in 0..ATTEMPTS {
        let (listener, socket) = (TcpListener::bind((local, 0)).await?, TcpSocket::new_v4()?);
        if socket.bind((local, listener.local_addr()?.port() - 1).into()).is_ok() {
            return Ok((socket, listener));
        }
    }
    Err(io::Error::new(io::ErrorKind::AddrInUse, "no two adjacent ports are free"))
}

fn not_the_api() -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, "the peer does not speak the OSPF API")
}
