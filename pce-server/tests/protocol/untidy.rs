//! What real routers send, and what they must be told.

use gmpls::{ClientSignal, Layer, Rate, TokenBucket, TrafficParameters};
use pcep::object::{Amount, Bandwidth, Ero, LoadBalancing, Lspa, MetricType, NoPathFlags, ObjectClass, RpFlags};
use pcep::subobject::Hop;
use pcep::tlv::Tlv;
use serde_json::json;

use super::asking::*;
use super::networks::{diamond, link, network, packet_network};
use crate::support::Server;

#[test]
fn an_optional_object_with_an_impossible_value_is_ignored() {
    let mut lab = Lab::new(&diamond());
    let minus_one = (-1_f32).to_be_bytes();
    let objects = [
        raw(5, 1, &minus_one),
        raw(5, 2, &f32::NAN.to_be_bytes()),
        raw(14, 1, &[[0, 0, 0, 2], minus_one].concat()),
        raw(9, 1, &[[0; 4], [0; 4], [0; 4], [9, 9, 0, 0]].concat()),
        bound(MetricType::TE, f32::NAN),
    ];
    for object in objects {
        let reply = lab.ask("A", "D", [may(object.clone())]);
        assert_eq!((reply.links().as_str(), reply.ignored()), ("A1 B2 D", vec![object.class()]));
        assert_eq!(lab.ask("A", "D", [object]).text(), "error 10/11");
    }
    let no_width = raw(5, 3, &[0, 4, 0, 0, 8, 0, 0, 0, 0, 0, 0, 0]);
    let two_ways = raw(5, 3, &[0, 4, 0, 4, 8, 0, 0, 0, 0, 4, 0, 0, 0, 4, 0, 0]);
    for object in [bound(MetricType::TE, -1.0), no_width, two_ways, raw(14, 1, &[0; 8])] {
        let reply = lab.ask("A", "D", [may(object.clone())]);
        assert_eq!((reply.links().as_str(), reply.ignored()), ("A1 B2 D", vec![object.class()]));
    }
}

#[test]
fn local_protection_is_a_preference_unless_it_is_enforced() {
    let protected = json!({"te_metric": 5, "protection": ["one_plus_one"]});
    let links = [
        link("A1 B1", json!({})),
        link("A2 B2", protected.clone()),
        link("A3 C1", json!({})),
        link("A4 D1", protected),
    ];
    let mut lab = Lab::new(&packet_network("ABCD", &links));
    let cases = [
        (false, false, ["A1 B", "A3 C", "A4 D"]),
        (true, false, ["A2 B", "A3 C", "A4 D"]),
        (true, true, ["A2 B", "no path", "A4 D"]),
        (false, true, ["A1 B", "A3 C", "no path"]),
    ];
    for (local_protection, is_enforced, expected) in cases {
        let tlvs = Vec::from_iter(is_enforced.then_some(Tlv::ProtectionEnforcement));
        let lspa = must(Lspa { local_protection, tlvs, ..Lspa::default() });
        assert_eq!(["B", "C", "D"].map(|to| lab.ask("A", to, [lspa.clone()]).text()), expected);
    }
}

#[test]
fn an_lsp_object_only_names_the_lsp() {
    let reply = Lab::new(&diamond()).ask("A", "D", [raw(32, 1, &[0, 0, 0x50, 8])]);
    assert_eq!((reply.links().as_str(), reply.ignored()), ("A1 B2 D", vec![]));
}

#[test]
fn stray_eros_are_not_given_back() {
    let stray = || [may(must(Ero(vec![Hop::strict(at("C"))]))), must(Ero(Vec::new()))];
    let mut lab = Lab::new(&diamond());
    assert_eq!(lab.ask("A", "D", stray()).links(), "A1 B2 D");
    assert_eq!(
        lab.ask("A", "E", stray()).0.objects.iter().map(|it| it.class()).collect::<Vec<_>>(),
        [ObjectClass::RP, ObjectClass::NO_PATH]
    );
    assert_eq!(lab.ask("A", "D", [must(Ero(vec![Hop::strict(at("C"))]))]).text(), "error 4/1");
}

#[test]
fn nothing_takes_a_lightpath_to_the_packet_layer() {
    let mut lab =
        Lab::new(&network("AB", &[link("A1 B1", json!({"grid": {"type": "none"}})), link("A2 B2", json!({}))]));
    let packet_end = || {
        let request = Tlv::LabelRequest { layer: Layer::PACKET.into(), payload: ClientSignal(0) };
        restricted_ends(("A", vec![request]), ("B", vec![]))
    };
    assert_eq!(lab.pcc.ask_by([packet_end()]).text(), "A1 B");
    for (optical, refusal) in [(width(4), "error 4/4"), (assign(vec![]), "error 27/2")] {
        assert_eq!(lab.pcc.ask_by([packet_end(), optical.clone()]).text(), "A2 @0 B");
        assert_eq!(lab.ask("A", "B", [layer("psc"), optical]).text(), refusal);
    }
}

#[test]
fn giving_up_is_told_from_there_being_no_path() {
    // The cheap links of successive stages share no channel, so that only a search finds the path.
    let stage = |(from, to, used): (char, char, &str)| {
        [(1, json!({"used": used})), (2, json!({"used": used, "te_metric": 2})), (3, json!({"te_metric": 99}))]
            .map(|(port, keys)| link(&format!("{from}{port} {to}{}", port + 3), keys))
    };
    let links = [('A', 'B', "0..3"), ('B', 'F', "4..7"), ('F', 'G', "0..3"), ('G', 'C', "4..7")].map(stage).concat();
    let server = Server::builder().ted(&network("ABCEFG", &links)).args(["--budget", "1"]).start();
    let mut pcc = Pcc(server.peer());
    assert_eq!(
        pcc.ask("A", "C", [iro(["B", "F"].map(|node| Hop::loose(at(node))))]).no_path().0,
        NoPathFlags::PCE_UNAVAILABLE
    );
    assert_eq!(pcc.ask("A", "E", []).no_path().0, NoPathFlags::empty());
}

#[test]
fn each_balanced_path_is_given_with_its_own_reverse_rate() {
    let way = |ends, back: u32| link(ends, json!({"unreserved_gbps": 100, "reverse": {"unreserved_gbps": back}}));
    let mut lab = Lab::new(&packet_network("AB", &[way("A1 B1", 70), way("A2 B2", 30)]));
    let bucket = |gbps| TrafficParameters::Intserv(TokenBucket::new(Rate::from_gbps(gbps).unwrap()));
    let total = Amount::Generalized { forward: bucket(10.0), reverse: Some(bucket(100.0)), tlvs: Vec::new() };
    let split = must(LoadBalancing { max_paths: 2, minimum: Rate::default().into() });
    let reply = lab.pcc.ask_with(RpFlags::BIDIRECTIONAL, "A", "B", [must(Bandwidth::requested(total)), split]);
    let rates = reply.0.all::<Bandwidth>().map(|bandwidth| match &bandwidth.amount {
        Amount::Generalized { forward, reverse: Some(back), .. } => {
            [forward, back].map(|it| it.rate().unwrap().gbps().round())
        }
        other => panic!("{other:?}"),
    });
    assert_eq!((reply.text().as_str(), rates.collect()), ("A1 B | A2 B", vec![[7.0, 70.0], [3.0, 30.0]]));
}
