//! What comes after the first table.

use std::io::Write;

use serde_json::{Value, json};
use ted_ingest::bgp_ls::{Follower, Peer};

use super::wire::*;
use super::{Player, heard, wait_for_path};
use crate::live::lightpaths::{LIGHTPATHS, created, listed};
use crate::support::{Server, wait_until};

fn direct_link(server: &Server) -> Option<Value> {
    let links = server.get("/v1/ted").json()["links"].take();
    links.as_array().unwrap().iter().find(|link| link["from"] == "R1" && link["to"] == "R3").cloned()
}

#[test]
fn a_withdrawn_link_is_down_until_both_halves_return_or_the_ted_is_built_again() {
    let player = Player::new();
    let server = player.feeding(Server::builder()).start_unready();
    let mut session = player.accept_with_table();
    let mut send = |messages: &[Vec<u8>]| session.write_all(&messages.concat()).unwrap();
    send(&[metric(1, 3, 5)]);
    wait_for_path(&server, &[[1, 3]]);
    created(server.post(LIGHTPATHS, &json!({"name": "x", "from": "R1", "to": "R3", "bandwidth": "1G"})));

    send(&[withdraw(&half(1, 3)), withdraw(&half(3, 1)), metric(1, 3, 6)]);
    wait_until("its new metric", || direct_link(&server).unwrap()["te_metric"] == 6);
    wait_for_path(&server, &[[1, 2], [2, 3]]);
    assert_eq!(listed(&server, ""), ["x down"]);
    send(&[metric(3, 1, 6)]);
    wait_for_path(&server, &[[1, 3]]);
    assert_eq!(listed(&server, ""), ["x up"]);

    send(&[withdraw(&half(1, 3)), node(4, &[])]);
    wait_until("the link to go", || direct_link(&server).is_none());
    assert_eq!(listed(&server, ""), ["x broken"]);
    send(&[metric(1, 3, 6)]);
    wait_until("the lightpath", || listed(&server, "") == ["x up"]);
}

#[test]
fn a_link_in_two_levels_outlasts_one_and_another_topology_changes_nothing() {
    let in_level_1 = |from, to| {
        let mut nlri = half(from, to);
        nlri[4] = 1;
        nlri
    };
    let for_ipv6 = tlv(2, &[&half(1, 2)[4..], &tlv(263, &[0, 2])].concat());
    let more = [in_level_1(1, 2), in_level_1(2, 1), for_ipv6.clone()].map(|nlri| announce(&nlri, &tlv(1095, &[10])));
    let player = Player::new();
    let server = player.feeding(Server::builder()).start_unready();
    let mut session = player.accept(&[greeting(), triangle(), more.concat(), withdraw(&[])].concat());
    server.wait_until_ready();
    session.write_all(&[withdraw(&for_ipv6), withdraw(&in_level_1(1, 2)), metric(1, 3, 51)].concat()).unwrap();
    wait_until("the last change", || direct_link(&server).unwrap()["te_metric"] == 51);
    wait_for_path(&server, &[[1, 2], [2, 3]]);
}

#[test]
fn what_the_ted_cannot_show_is_told_and_costs_nothing_else() {
    let link = [tlv(1089, &f32::NAN.to_be_bytes()), tlv(1096, &[0, 0, 0, 7]), tlv(1173, &[0, 0, 0, 2, 0, 0, 0, 1])];
    let messages = [triangle(), announce(&half(1, 3), &link.concat()), node(2, &tlv(1024, &[0x80]))].concat();
    let loaded = ted_ingest::read(&messages, &Default::default()).unwrap();
    assert!(loaded.ted.links().any(|(_, link)| (link.forward.srlgs.len(), link.forward.admin_groups) == (1, 2)));
    let notes = loaded.notes.join("\n");
    assert!(
        ["0003: a bandwidth", "beyond the first 32", "0002: it is overloaded"].iter().all(|it| notes.contains(it)),
        "{notes}"
    );
}

#[test]
fn a_peer_that_outgrows_its_limit_is_cut_off_and_tried_again() {
    let (player, runtime) = (Player::new(), tokio::runtime::Runtime::new().unwrap());
    let (mut peer, _context) = (Peer::new(player.0.local_addr().unwrap()), runtime.enter());
    peer.max_routes = 9;
    let _follower = Follower::start(vec![peer], Default::default());
    let mut session = player.accept_with_table();
    session.write_all(&[metric(1, 2, 11), node(4, &[])].concat()).unwrap();
    assert_eq!(heard(session).last(), Some(&(3, vec![6, 1])));
    player.accept_with_table();
}
