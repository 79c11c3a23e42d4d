//! More peers than usual, and more than there is room for.

use std::net::SocketAddr;
use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpSocket, TcpStream};
use tokio::task::JoinSet;

use crate::support::wire::{self, Frame};
use crate::support::{Builder, Peer, Server, fresh_address, line_ted, wait_until};
use crate::{A, C, peak_memory, refusals};

const REQUESTS: u32 = 10;
const DEAD_TIMER: u8 = 30;

/// The next message. Like a router, it gives up at the DeadTimer that the server announces.
async fn next_frame(stream: &mut TcpStream) -> Frame {
    let header = tokio::time::timeout(Duration::from_secs(DEAD_TIMER.into()), stream.read_u32()).await;
    let mut bytes = header.expect("the server fell silent").unwrap().to_be_bytes().to_vec();
    bytes.resize(u16::from_be_bytes([bytes[2], bytes[3]]).into(), 0);
    stream.read_exact(&mut bytes[4..]).await.unwrap();
    Frame(bytes)
}

/// Opens a session, takes an answer to each request and then a Keepalive, and stays connected.
async fn router(server: SocketAddr) -> TcpStream {
    let socket = TcpSocket::new_v4().unwrap();
    socket.bind((fresh_address(), 0).into()).unwrap();
    let mut stream = socket.connect(server).await.unwrap();
    stream.write_all(&wire::open(0, 0)).await.unwrap();
    assert_eq!(next_frame(&mut stream).await.kind(), wire::OPEN);
    let requests = (1..=REQUESTS).flat_map(|id| wire::request(id, A, C));
    stream
        .write_all(&wire::message(wire::KEEPALIVE, &[]).into_iter().chain(requests).collect::<Vec<_>>())
        .await
        .unwrap();
    let mut answered = Vec::new();
    while answered.len() < REQUESTS as usize {
        let frame = next_frame(&mut stream).await;
        answered.extend(frame.has_path().then(|| frame.request_id()));
    }
    answered.sort_unstable();
    assert!(answered.into_iter().eq(1..=REQUESTS));
    while next_frame(&mut stream).await.kind() != wire::KEEPALIVE {}
    stream
}

async fn connect_at_once(count: u32) {
    let server =
        Server::builder().ted(&line_ted()).args(["--keepalive", "1", "--dead-timer", &DEAD_TIMER.to_string()]).start();
    let before = peak_memory(&server);
    let routers = (0..count).map(|_| router(server.pcep)).collect::<JoinSet<_>>().join_all().await;
    assert_eq!(server.metric("pce_sessions"), Some(count.into()));
    assert_eq!(server.metric(r#"pce_requests_total{outcome="path"}"#), Some((count * REQUESTS).into()));
    assert!(peak_memory(&server) - before < 16 + u64::from(count) / 32, "more than 32 KiB a session");
    server.signal("TERM");
    for mut router in routers {
        while next_frame(&mut router).await.kind() != wire::CLOSE {}
    }
}

#[tokio::test]
async fn hundreds_of_sessions_at_once_each_get_all_their_answers() {
    connect_at_once(200).await;
}

#[tokio::test]
#[ignore = "needs 8,000 open files"]
async fn five_thousand_sessions_at_once_each_get_all_their_answers() {
    assert!(rlimit::increase_nofile_limit(8000).unwrap() >= 8000);
    connect_at_once(5000).await;
}

fn fills_up(builder: Builder, room: usize, reason: &str) {
    let server = builder.ted(&line_ted()).start();
    let mut peers: Vec<_> = (0..room).map(|_| server.peer()).collect();
    for _ in 0..100 {
        assert_eq!(Peer::connect(server.pcep).rest(), []);
    }
    assert_eq!(refusals(&server, reason), 100);
    assert!(peers.iter_mut().all(|peer| peer.ask(A, C).has_path()));
    assert_eq!(server.get("/readyz").status, 200);
    peers.pop();
    wait_until("room for one more", || Peer::connect(server.pcep).next_frame().is_some());
}

#[test]
fn running_out_of_descriptors_refuses_new_peers_and_harms_no_old_one() {
    fills_up(Server::builder().descriptors(64), 32, "descriptors");
}

#[test]
fn the_session_limit_refuses_new_peers_and_harms_no_old_one() {
    fills_up(Server::builder().args(["--max-sessions", "5"]), 5, "session_limit");
}

#[test]
fn a_peer_waits_while_something_else_holds_every_descriptor() {
    let server = Server::builder().ted(&line_ted()).descriptors(64).start();
    let mut old = server.peer();
    let web_clients: Vec<_> = (0..80).map(|_| std::net::TcpStream::connect(server.http).unwrap()).collect();
    let new = Peer::connect(server.pcep);
    assert!(old.ask(A, C).has_path());
    drop(web_clients);
    assert!(new.opened().ask(A, C).has_path());
}
