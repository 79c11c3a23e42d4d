//! The follower, against a stand-in for the API of ospfd.

use std::time::Duration;

use gmpls::Field;
use rwa_core::{LinkId, Network, NodeId, Ted};
use serde_json::json;
use ted_ingest::ospf::{Event, Follower};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};
use tokio::task::JoinHandle;

use crate::lsas::{Instance, available, both_ways, channels, half, metric};
use crate::optical::{converters, line, pool_state};
use crate::with_base::base;
use crate::{attributes, free, is_up, node, set};

const UPDATE: u8 = 12;
const DELETE: u8 = 13;
const ROUTER_ID: u8 = 20;

fn message(kind: u8, body: &[u8]) -> Vec<u8> {
    [&[1 << 24 | u32::from(kind) << 16 | body.len() as u32, 0].to_bytes(), body].concat()
}

fn notification(kind: u8, lsa: &Instance) -> Vec<u8> {
    message(kind, &[vec![0; 12], lsa.to_bytes()].concat())
}

/// One connection to the stand-in. Dropping it closes the connection.
struct Ospfd {
    notifications: UnboundedSender<Vec<u8>>,
    task: JoinHandle<()>,
}

impl Ospfd {
    async fn accept(listener: &TcpListener, database: &[Instance]) -> Self {
        let (mut requests, client) = listener.accept().await.unwrap();
        let mut back = TcpStream::connect((client.ip(), client.port() + 1)).await.unwrap();
        let dump: Vec<_> = database.iter().flat_map(|lsa| notification(UPDATE, lsa)).collect();
        let (notifications, mut outgoing) = unbounded_channel::<Vec<u8>>();
        let task = tokio::spawn(async move {
            let mut request = [0; 12];
            loop {
                let bytes = tokio::select! {
                    Some(bytes) = outgoing.recv() => bytes,
                    Ok(_) = requests.read_exact(&mut request) => {
                        requests.write_all(&message(10, &[0; 4])).await.unwrap();
                        match request[1] {
                            4 => dump.clone(),
                            19 => message(ROUTER_ID, &[0; 4]),
                            _ => continue,
                        }
                    }
                    else => return,
                };
                back.write_all(&bytes).await.unwrap();
            }
        });
        Self { notifications, task }
    }

    fn send(&self, bytes: Vec<u8>) {
        self.notifications.send(bytes).unwrap();
    }

    /// Reports a new instance as FRR does.
    fn change(&self, old: &Instance, new: &Instance) {
        self.send([notification(DELETE, old), notification(UPDATE, new)].concat());
    }
}

impl Drop for Ospfd {
    fn drop(&mut self) {
        self.task.abort();
    }
}

async fn next(follower: &mut Follower) -> Event {
    tokio::time::timeout(Duration::from_secs(60), follower.next()).await.unwrap()
}

async fn next_ted(follower: &mut Follower) -> Ted {
    match next(follower).await {
        Event::Ted(ted) => ted,
        other => panic!("{other:?}"),
    }
}

async fn first_ted(follower: &mut Follower) -> Ted {
    assert!(matches!(next(follower).await, Event::Connected));
    next_ted(follower).await
}

async fn start(base: Network) -> (TcpListener, Follower) {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let follower = Follower::start(listener.local_addr().unwrap(), base);
    (listener, follower)
}

async fn following(database: &[Instance]) -> (Ospfd, Follower, Ted) {
    let (listener, mut follower) = start(Network::default()).await;
    let ospfd = Ospfd::accept(&listener, database).await;
    let ted = first_ted(&mut follower).await;
    (ospfd, follower, ted)
}

#[tokio::test]
async fn a_changed_lsa_is_no_failure_and_a_deleted_one_removes_its_link() {
    let lsas = [both_ways(1, 2, &[]), both_ways(2, 3, &[])].concat();
    let (ospfd, mut follower, ted) = following(&lsas).await;
    assert_eq!(ted.links().len(), 2);

    ospfd.change(&lsas[0], &half(1, 2, &[metric(9)]).version(2));
    assert_eq!(attributes(&next_ted(&mut follower).await.to_network(), 1, 2).te_metric, 9);

    // A mere refresh gives no TED, and nor does the late deletion of an older instance.
    ospfd.change(&lsas[1], &lsas[1].clone().version(2));
    ospfd.send([notification(DELETE, &lsas[0]), notification(DELETE, &lsas[2])].concat());
    let network = next_ted(&mut follower).await.to_network();
    assert_eq!([is_up(&network, 1, 2), is_up(&network, 2, 3)], [true, false]);
}

#[tokio::test]
async fn a_change_of_labels_or_of_pool_state_shares_the_rest_of_the_ted() {
    let lsas = [line(), vec![converters(), pool_state([2, 3, 1])]].concat();
    let (ospfd, mut follower, first) = following(&lsas).await;
    let shares_the_rest = |ted: &Ted| {
        std::ptr::eq(ted.link(LinkId(1)), first.link(LinkId(1)))
            && std::ptr::eq(ted.node(NodeId(0)), first.node(NodeId(0)))
    };

    ospfd.change(&lsas[0], &half(1, 2, &[available(channels("1..6"))]).version(2));
    assert_eq!(free(&next_ted(&mut follower).await.to_network(), 1, 2), set("1..6"));
    ospfd.change(&lsas[1], &half(2, 1, &[available(channels(""))]).version(2));
    assert_eq!(free(&next_ted(&mut follower).await.to_network(), 2, 1), set(""));
    ospfd.change(&lsas[5], &pool_state([0, 1, 1]).version(2));
    let ted = next_ted(&mut follower).await;
    assert_eq!(ted.node(NodeId(1)).pools[0].free(), 1);
    assert!(shares_the_rest(&ted));

    ospfd.change(&lsas[0], &half(1, 2, &[available(channels("6..9"))]).version(3));
    assert_eq!(free(&next_ted(&mut follower).await.to_network(), 1, 2), set("6..9"));
}

#[tokio::test]
async fn a_new_base_gives_a_new_ted() {
    let (_ospfd, mut follower, _) = following(&both_ways(1, 2, &[])).await;
    follower.set_base(base(json!([])));
    let network = next_ted(&mut follower).await.to_network();
    assert_eq!((node(&network, 1).name.as_str(), is_up(&network, 1, 2)), ("A", true));
}

#[tokio::test]
async fn after_a_loss_the_ted_waits_for_a_restarted_ospfd_to_find_its_neighbours() {
    let (listener, mut follower) = start(Network::default()).await;
    let ospfd = Ospfd::accept(&listener, &line()).await;
    first_ted(&mut follower).await;
    drop(ospfd);
    assert!(matches!(next(&mut follower).await, Event::Lost(_)));

    // A second failure is the same outage.
    drop(listener.accept().await);
    let ospfd = Ospfd::accept(&listener, &[]).await;
    let mark = message(ROUTER_ID, &[0; 4]);
    ospfd
        .send([&mark[..], &notification(UPDATE, &line()[0]), &mark, &notification(UPDATE, &line()[1]), &mark].concat());
    let network = first_ted(&mut follower).await.to_network();
    assert_eq!([is_up(&network, 1, 2), is_up(&network, 2, 3)], [true, false]);
}

#[tokio::test]
async fn an_ospfd_without_neighbours_is_a_lost_feed_whose_lsas_do_not_age_out() {
    let own = |lsa: Instance| message(UPDATE, &[[0, 0, 1 << 24].to_bytes(), lsa.to_bytes()].concat());
    let (listener, mut follower) = start(Network::default()).await;
    let ospfd = Ospfd::accept(&listener, &line()).await;
    first_ted(&mut follower).await;
    ospfd.send(own(Instance::router(9, &[])));
    let lost = loop {
        if let Event::Lost(error) = next(&mut follower).await {
            break error;
        }
    };
    assert_eq!(lost.to_string(), "ospfd has no neighbour");

    ospfd.send([notification(UPDATE, &line()[0].clone().flushed()), own(Instance::te(9, 1, Vec::new()))].concat());
    let network = loop {
        let network = next_ted(&mut follower).await.to_network();
        if network.nodes.len() == 4 {
            break network;
        }
    };
    assert!(is_up(&network, 1, 2));

    ospfd.send(own(Instance::router(9, &[(1, "10.0.0.1", 1)]).version(2)));
    let _again = Ospfd::accept(&listener, &line()[2..]).await;
    while !matches!(next(&mut follower).await, Event::Connected) {}
    assert_eq!(next_ted(&mut follower).await.links().len(), 1);
}

#[tokio::test]
async fn a_peer_that_speaks_something_else_is_a_lost_feed() {
    let (ospfd, mut follower, _) = following(&line()).await;
    ospfd.send(b"HTTP/1.1 400 Bad Request\r\n".to_vec());
    let Event::Lost(error) = next(&mut follower).await else { panic!("the feed is not lost") };
    assert_eq!(error.to_string(), "the peer does not speak the OSPF API");
}
