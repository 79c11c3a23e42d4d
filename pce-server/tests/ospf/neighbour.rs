//! Just enough of an OSPF router to become adjacent to FRR and flood LSAs that FRR cannot originate.

use std::io::Read;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::time::{Duration, Instant};

use gmpls::Field;
use socket2::{Domain, Protocol, Socket, Type};

use super::lsas::{Instance, LINK_STATE_UPDATE, packet, router_id, update};
use super::{DEAD_SECONDS, HELLO_SECONDS};
use crate::frr_lab::Namespace;

const OSPF: i32 = 89;
const ALL_OSPF_ROUTERS: Ipv4Addr = Ipv4Addr::new(224, 0, 0, 5);
const HELLO: u8 = 1;
const DATABASE_DESCRIPTION: u8 = 2;
const ACKNOWLEDGEMENT: u8 = 5;
/// External routing and opaque LSAs.
const OPTIONS: u32 = 0x42;
const TICK: Duration = Duration::from_millis(250);

/// It runs until it is dropped.
pub struct Neighbour(Sender<Instance>);

impl Neighbour {
    /// Its id is below the peer's, so that the peer leads the database exchange.
    pub fn start(namespace: &Namespace, router: u8, address: Ipv4Addr, peer: u8) -> Self {
        assert!(router < peer);
        let socket = namespace.inside(|| Socket::new(Domain::IPV4, Type::RAW, Some(Protocol::from(OSPF))).unwrap());
        socket.join_multicast_v4(&ALL_OSPF_ROUTERS, &address).unwrap();
        socket.set_multicast_if_v4(&address).unwrap();
        socket.set_multicast_loop_v4(false).unwrap();
        socket.set_read_timeout(Some(TICK)).unwrap();
        let (sender, lsas) = channel();
        std::thread::spawn(move || speak(&socket, router, peer, &lsas));
        Self(sender)
    }

    /// Floods this LSA from now on, in place of the one before.
    pub fn flood(&self, lsa: Instance) {
        self.0.send(lsa).unwrap();
    }
}

fn speak(mut socket: &Socket, router: u8, peer: u8, lsas: &Receiver<Instance>) {
    let send = move |kind, body: &[u8]| {
        let _ = socket.send_to(&packet(kind, router, body), &SocketAddr::from((ALL_OSPF_ROUTERS, 0)).into());
    };
    let hello =
        [0xFFFF_FFFC, HELLO_SECONDS << 16 | OPTIONS << 8, DEAD_SECONDS, 0, 0, router_id(peer).into()].to_bytes();
    let (mut current, mut next_tick, mut buffer) = (None, Instant::now(), [0; 4096]);
    loop {
        match lsas.try_recv() {
            Ok(lsa) => current = Some(lsa),
            Err(TryRecvError::Empty) => {}
            Err(TryRecvError::Disconnected) => return,
        }
        // Repeating the update takes the place of a retransmission list.
        if next_tick <= Instant::now() {
            next_tick = Instant::now() + TICK;
            send(HELLO, &hello);
            send(LINK_STATE_UPDATE, &update(current.as_slice()));
        }
        let Ok(length) = socket.read(&mut buffer) else { continue };
        let ospf = &buffer[4 * usize::from(buffer[0] & 0xF)..length];
        match (ospf[1], &ospf[24..]) {
            // The same MTU and sequence number, no flag, and nothing to describe.
            (DATABASE_DESCRIPTION, body) => {
                send(DATABASE_DESCRIPTION, &[&body[..2], &[OPTIONS as u8, 0], &body[4..8]].concat())
            }
            (LINK_STATE_UPDATE, body) => send(ACKNOWLEDGEMENT, &headers(&body[4..])),
            _ => {}
        }
    }
}

fn headers(mut lsas: &[u8]) -> Vec<u8> {
    let mut headers = Vec::new();
    while let Some(header) = lsas.first_chunk::<20>() {
        headers.extend(header);
        lsas = &lsas[usize::from(u16::from_be_bytes([header[18], header[19]]))..];
    }
    headers
}
