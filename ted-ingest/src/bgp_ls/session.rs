//! A session with one peer (RFC 4271, 8), opened again whenever it ends. It never sends an UPDATE.

use std::collections::HashSet;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::time::Duration;
use std::{fmt, io};

use rwa_core::Network;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpSocket, TcpStream};
use tokio::time::{Instant, sleep, sleep_until, timeout};

use super::message::{Fatal, Message, Open, Update, keepalive, notification};
use super::route::Route;
use super::table::{Table, put};

/// The TCP port of BGP.
pub const PORT: u16 = 179;

const HOLD_SECONDS: u16 = 90;
/// How long a peer may take to accept, to send its OPEN, and to take a message.
const PATIENCE: Duration = Duration::from_secs(10);
const FIRST_RETRY: Duration = Duration::from_millis(250);
const LAST_RETRY: Duration = Duration::from_secs(5);
/// Without an End-of-RIB, a table is whole so long after its latest route, or after its first.
const QUIET: Duration = Duration::from_secs(3);
const LONGEST_FILL: Duration = Duration::from_secs(30);
const MAX_ROUTES: usize = 2_000_000;
/// The most faults that one session logs.
const MAX_NOTED: usize = 100;

type Prepare = dyn Fn(&TcpSocket) -> io::Result<()> + Send + Sync;

/// A router or route reflector to connect to.
#[derive(Clone)]
#[non_exhaustive]
pub struct Peer {
    /// Where it listens.
    pub address: SocketAddr,
    /// Our AS number. `None` takes the peer's own.
    pub local_as: Option<u32>,
    /// Our BGP identifier. `None` takes our address.
    pub local_id: Option<Ipv4Addr>,
    /// The most nodes, half links and prefix SIDs that it may have: 2,000,000. One more ends the session.
    pub max_routes: usize,
    /// Readies each socket before it connects, as by binding it or giving it a key.
    pub prepare: Arc<Prepare>,
}

impl Peer {
    /// An internal peer.
    pub fn new(address: SocketAddr) -> Self {
        Self { address, local_as: None, local_id: None, max_routes: MAX_ROUTES, prepare: Arc::new(|_| Ok(())) }
    }
}

impl fmt::Debug for Peer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Peer").field(&self.address).finish()
    }
}

/// What reaches the thread that makes TEDs. A peer is known by its position.
#[derive(Debug)]
pub(super) enum Input {
    Base(Network),
    Whole(usize, Table),
    Routes(usize, Vec<(Vec<u8>, Option<Route>)>),
    Lost(usize, io::Error),
}

pub(super) async fn follow(peer: Peer, position: usize, inputs: Sender<Input>) {
    let (mut pause, mut logged) = (FIRST_RETRY, String::new());
    loop {
        let mut session =
            Session { peer: &peer, position, inputs: &inputs, state: State::Opening, noted: HashSet::new() };
        let Err(error) = session.run().await;
        if matches!(session.state, State::Whole(_)) {
            (pause, logged) = (FIRST_RETRY, String::new());
        }
        if std::mem::replace(&mut logged, error.to_string()) != logged {
            tracing::warn!("BGP-LS: no session with {}: {error}", peer.address);
        }
        if inputs.send(Input::Lost(position, error)).is_err() {
            return;
        }
        sleep(pause).await;
        pause = LAST_RETRY.min(2 * pause);
    }
}

enum State {
    Opening,
    /// With the times of its first and latest route, once it has one.
    Filling(Table, Option<(Instant, Instant)>),
    /// With the NLRIs that are in force.
    Whole(HashSet<Vec<u8>>),
}

struct Session<'a> {
    peer: &'a Peer,
    position: usize,
    inputs: &'a Sender<Input>,
    state: State,
    /// Each fault is logged once.
    noted: HashSet<String>,
}

impl Session<'_> {
    async fn run(&mut self) -> io::Result<std::convert::Infallible> {
        let socket = if self.peer.address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
        (self.peer.prepare)(&socket)?;
        let mut stream = timeout(PATIENCE, socket.connect(self.peer.address)).await??;
        let fatal = self.converse(&mut stream).await?;
        send(&mut stream, &notification(fatal.0)).await.ok();
        Err(io::Error::other(fatal))
    }

    async fn converse(&mut self, stream: &mut TcpStream) -> io::Result<Fatal> {
        let id = self.peer.local_id.unwrap_or(match stream.local_addr()?.ip() {
            IpAddr::V4(address) => address,
            IpAddr::V6(address) => (crc32fast::hash(&address.octets()) | 1).into(),
        });
        let open = |asn| Open { asn, hold_seconds: HOLD_SECONDS, id, offers_link_state: true }.to_bytes();
        if let Some(asn) = self.peer.local_as {
            send(stream, &open(asn)).await?;
        }
        let (mut buffer, mut hold, mut beat) = (Vec::new(), Some(PATIENCE), None);
        let (mut heard, mut spoke) = (Instant::now(), Instant::now());
        loop {
            buffer.reserve(64 << 10);
            tokio::select! {
                biased;
                () = at(beat.map(|beat| spoke + beat)) => {
                    send(stream, &keepalive()).await?;
                    spoke = Instant::now();
                }
                read = stream.read_buf(&mut buffer) => if read? == 0 {
                    return Err(io::Error::other("it closed the connection"));
                },
                () = at(self.whole_at()) => self.hand_over(),
                () = at(hold.map(|hold| heard + hold)) => return Ok(Fatal([4, 0], "it has fallen silent")),
            }
            let mut rest = &buffer[..];
            while let Some(message) = Message::split_off(&mut rest).transpose() {
                heard = Instant::now();
                match (message, &self.state) {
                    (Err(fatal), _) => return Ok(fatal),
                    (Ok(Message::Notification(code)), _) => return Err(io::Error::other(refusal(code))),
                    (Ok(Message::Open(theirs)), State::Opening) => {
                        if let Some(fatal) = objection(theirs) {
                            return Ok(fatal);
                        }
                        let ours = self.peer.local_as.is_none().then(|| open(theirs.asn));
                        send(stream, &[ours.unwrap_or_default(), keepalive()].concat()).await?;
                        let seconds = Some(theirs.hold_seconds.min(HOLD_SECONDS)).filter(|&seconds| seconds > 0);
                        hold = seconds.map(|seconds| Duration::from_secs(seconds.into()));
                        (beat, self.state) = (hold.map(|hold| hold / 3), State::Filling(Table::new(), None));
                    }
                    (Ok(Message::Open(_)), _) | (_, State::Opening) => {
                        return Ok(Fatal([5, 0], "a message came out of turn"));
                    }
                    (Ok(Message::Update(update)), _) => {
                        if let Err(fatal) = self.take(update) {
                            return Ok(fatal);
                        }
                    }
                    (Ok(Message::Keepalive), _) => {}
                }
            }
            buffer.drain(..buffer.len() - rest.len());
        }
    }

    fn take(&mut self, Update { routes, is_end_of_rib, faults }: Update) -> Result<(), Fatal> {
        for fault in faults {
            if self.noted.len() < MAX_NOTED && self.noted.insert(fault.clone()) {
                let more = if self.noted.len() == MAX_NOTED { "; further faults are not logged" } else { "" };
                tracing::warn!("BGP-LS: from {}, {fault}{more}", self.peer.address);
            }
        }
        let within_limit =
            |count| (count <= self.peer.max_routes).then_some(()).ok_or(Fatal([6, 1], "it has too many routes"));
        match &mut self.state {
            State::Opening => {}
            State::Whole(known) => {
                for (nlri, route) in &routes {
                    _ = if route.is_some() { known.insert(nlri.clone()) } else { known.remove(nlri) };
                }
                within_limit(known.len())?;
                self.inputs.send(Input::Routes(self.position, routes)).ok();
            }
            State::Filling(table, times) => {
                if !routes.is_empty() {
                    routes.into_iter().for_each(|(nlri, route)| drop(put(table, nlri, route)));
                    within_limit(table.len())?;
                    // A reflector that has just started has an empty table, which says nothing of the network.
                    let now = Instant::now();
                    *times = (!table.is_empty()).then(|| (times.map_or(now, |(first, _)| first), now));
                }
                if (is_end_of_rib && times.is_some()) || self.whole_at().is_some_and(|time| time <= Instant::now()) {
                    self.hand_over();
                }
            }
        }
        Ok(())
    }

    fn whole_at(&self) -> Option<Instant> {
        let State::Filling(_, Some((first, latest))) = self.state else { return None };
        Some((first + LONGEST_FILL).min(latest + QUIET))
    }

    fn hand_over(&mut self) {
        if let State::Filling(table, _) = &mut self.state {
            let table = std::mem::take(table);
            self.state = State::Whole(table.keys().cloned().collect());
            tracing::info!(routes = table.len(), "BGP-LS: in step with {}", self.peer.address);
            self.inputs.send(Input::Whole(self.position, table)).ok();
        }
    }
}

fn objection(open: Open) -> Option<Fatal> {
    match open.hold_seconds {
        1 | 2 => Some(Fatal([2, 6], "its hold time is under 3 s")),
        _ => (!open.offers_link_state).then_some(Fatal([2, 7], "it does not offer the link-state address family")),
    }
}

fn refusal([code, subcode]: [u8; 2]) -> String {
    let meaning = match (code, subcode) {
        (2, 2) => ": it expects another AS number",
        (2, 3) => ": it does not take our BGP identifier",
        (4, _) => ": its hold timer ran out",
        (6, _) => ": it has ended the session",
        _ => "",
    };
    format!("it sent NOTIFICATION {code}/{subcode}{meaning}")
}

async fn send(stream: &mut TcpStream, bytes: &[u8]) -> io::Result<()> {
    timeout(PATIENCE, stream.write_all(bytes)).await?
}

async fn at(time: Option<Instant>) {
    match time {
        Some(time) => sleep_until(time).await,
        None => std::future::pending().await,
    }
}
