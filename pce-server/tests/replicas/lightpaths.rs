//! Lightpaths that are added through several replicas at once.

use super::programs::Nats;
use crate::live::lightpaths::{LIGHTPATHS, check_and_remove, created, crowd, listed, order};
use crate::live::network::*;
use crate::support::wait_until;

#[test]
#[ignore = "needs nats-server"]
fn eight_clients_through_three_replicas_take_nothing_twice_and_lose_nothing() {
    let mut nats = Nats::running("");
    let mut replicas = [(); 3].map(|()| nats.replica().ted(&dark()).start());
    let before = replicas[0].get("/v1/ted").body;
    let made = crowd(&replicas.each_ref().map(|replica| replica.http));
    replicas.iter_mut().for_each(|replica| replica.kill());
    nats.start();

    let [one, other] = [(); 2].map(|()| nats.replica().start());
    check_and_remove(&one, &made);
    wait_until("the TED that there was", || other.get("/v1/ted").body == before);
}

#[test]
#[ignore = "needs nats-server"]
fn new_teds_that_race_with_lightpaths_keep_them_all() {
    let nats = Nats::running("");
    let [putting, adding] = [(); 2].map(|()| nats.replica().ted(&dark()).start());
    std::thread::scope(|scope| {
        scope.spawn(|| (0..40).for_each(|n| drop(created(adding.post(LIGHTPATHS, &order(&n.to_string()))))));
        (0..10).for_each(|_| _ = acknowledged(putting.http("PUT", "/v1/ted", &[], &dark().to_string())));
    });
    assert_eq!(listed(&nats.replica().start(), "").len(), 40);
}
