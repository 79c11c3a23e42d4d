//! Synchronised sets (RFC 5440, 7.13).

use pcep::MessageType;
use pcep::object::{
    Amount, LoadBalancing, MetricType, NoPathFlags, Notification, NotificationKind, Object, ObjectClass, Objective,
    ObjectiveFunction, PcepError, RequestId, RpFlags, Svec, SvecFlags,
};
use pcep::tlv::Tlv;
use serde_json::json;

use super::asking::*;
use super::networks::*;

const PCREQ: MessageType = MessageType::REQUEST;
const LINKS: SvecFlags = SvecFlags::LINK_DIVERSE;

fn svec(flags: SvecFlags, ids: impl IntoIterator<Item = u32>) -> Object {
    must(Svec { flags, requests: ids.into_iter().map(RequestId).collect() })
}

fn member(id: u32) -> Vec<Object> {
    vec![must(rp(id, RpFlags::empty())), ends("A", "D")]
}

fn ask_set<const N: usize>(lab: &mut Lab, preamble: impl IntoIterator<Item = Object>) -> [Reply; N] {
    lab.pcc.send(PCREQ, preamble.into_iter().chain((1..=N as u32).flat_map(member)));
    lab.pcc.receive_all()
}

fn sorted_links<const N: usize>(replies: [Reply; N]) -> [String; N] {
    let mut links = replies.map(|reply| reply.links());
    links.sort();
    links
}

#[test]
fn a_set_is_link_node_or_srlg_diverse() {
    let mut lab = Lab::new(&diamond());
    assert_eq!(sorted_links(ask_set(&mut lab, [svec(LINKS, 1..=2)])), ["A1 B2 D", "A2 C2 D"]);
    assert_eq!(sorted_links(ask_set(&mut lab, [svec(SvecFlags::SRLG_DIVERSE, 1..=2)])), ["A1 B2 D", "A3 D"]);
    assert_eq!(sorted_links(ask_set(&mut lab, [svec(SvecFlags::NODE_DIVERSE, 1..=3)])), ["A1 B2 D", "A2 C2 D", "A3 D"]);
    for reply in ask_set::<4>(&mut lab, [svec(LINKS, 1..=4)]) {
        assert_eq!(reply.no_path(), (NoPathFlags::NO_DISJOINT_PATH, vec![ObjectClass::SVEC]));
    }
}

#[test]
fn a_pair_is_found_where_the_shortest_path_blocks_every_partner() {
    let links = [("A1 B1", 1), ("B3 C3", 1), ("C2 D2", 1), ("A2 C1", 5), ("B2 D1", 5)]
        .map(|(ends, te)| link(ends, json!({"te_metric": te})));
    assert_eq!(
        sorted_links(ask_set(&mut Lab::new(&network("ABCD", &links)), [svec(LINKS, 1..=2)])),
        ["A1 B2 D", "A2 C2 D"]
    );
}

#[test]
fn paths_of_a_set_never_take_one_wavelength() {
    let mut texts =
        ask_set::<2>(&mut Lab::new(&diamond()), [svec(SvecFlags::empty(), 1..=2)]).map(|reply| reply.text());
    texts.sort();
    assert_eq!(texts, ["A1 @0 B2 @0 D", "A1 @1 B2 @1 D"]);
}

#[test]
fn svecs_that_share_a_request_are_one_set() {
    let replies = ask_set::<3>(&mut Lab::new(&diamond()), [svec(LINKS, [1, 2]), svec(LINKS, [2, 3])]);
    assert_eq!(replies.map(|reply| reply.links()), ["A1 B2 D", "A2 C2 D", "A1 B2 D"]);
}

#[test]
fn members_may_come_in_separate_messages() {
    let mut lab = Lab::new(&diamond());
    lab.pcc.send(PCREQ, [vec![svec(LINKS, [11, 12])], member(11)].concat());
    assert_eq!(lab.ask("A", "B", []).links(), "A1 B", "other requests do not wait");
    lab.pcc.send(PCREQ, member(12));
    assert_eq!(sorted_links(lab.pcc.receive_all()), ["A1 B2 D", "A2 C2 D"]);
}

#[test]
fn a_member_that_is_sent_again_counts_once() {
    let mut lab = Lab::new(&diamond());
    for _ in 0..3 {
        lab.pcc.send(PCREQ, [vec![svec(LINKS, [11, 12])], member(11)].concat());
    }
    lab.pcc.send(PCREQ, member(12));
    assert_eq!(sorted_links(lab.pcc.receive_all()), ["A1 B2 D", "A2 C2 D"]);
    assert_eq!(lab.ask("A", "B", []).links(), "A1 B");
}

#[test]
fn unassigned_flags_are_ignored_and_other_kinds_of_diversity_refused() {
    let (mut lab, unassigned) = (Lab::new(&diamond()), SvecFlags::from_bits_retain(0x100));
    assert_eq!(sorted_links(ask_set(&mut lab, [svec(LINKS | unassigned, 1..=2)])), ["A1 B2 D", "A2 C2 D"]);
    assert_eq!(sorted_links(ask_set(&mut lab, [svec(unassigned, 1..=2)])), ["A1 B2 D"; 2]);
    for flag in [SvecFlags::LINK_DIRECTION_DIVERSE, SvecFlags::PARTIAL_PATH_DIVERSE, SvecFlags::DOMAIN_DIVERSE] {
        assert_eq!(sorted_links(ask_set(&mut lab, [svec(flag, 1..=2)])), ["error 4/4"; 2]);
    }
}

#[test]
fn a_set_that_stays_incomplete_is_refused_at_the_sync_timer() {
    let mut lab = Lab::configured(&diamond(), r#"sync_timer = "1s""#);
    let [reply] = ask_set(&mut lab, [svec(LINKS, 1..=2)]);
    assert_eq!((reply.text().as_str(), reply.rp().id), ("error 7/0", RequestId(1)));
    assert_eq!(reply.0.find::<PcepError>().unwrap().tlvs, [Tlv::RequestMissing(RequestId(2))]);
}

#[test]
fn a_session_cannot_keep_more_waiting_than_its_bound() {
    let mut lab = Lab::configured(&diamond(), r#"sync_timer = "1h""#);
    let heavy = |id| [vec![svec(LINKS, [id, id + 1])], member(id), vec![may(raw(200, 1, &[0; 40_000]))]].concat();
    lab.pcc.send(PCREQ, heavy(1));
    lab.pcc.send(PCREQ, heavy(3));
    let refused = lab.pcc.receive();
    assert_eq!((refused.text().as_str(), refused.rp().id), ("error 7/0", RequestId(3)));
    lab.pcc.send(PCREQ, member(2));
    assert_eq!(sorted_links(lab.pcc.receive_all()), ["A1 B2 D", "A2 C2 D"]);
}

#[test]
fn a_bad_member_takes_its_set_along() {
    let mut lab = Lab::new(&diamond());
    lab.pcc
        .send(PCREQ, [vec![svec(LINKS, 1..=2)], member(1), vec![raw(200, 1, &[0; 4])], member(2), member(3)].concat());
    assert_eq!(lab.pcc.receive_all().map(|reply| reply.links()), ["error 3/1", "error 7/0", "A1 B2 D"]);
    lab.pcc
        .send(PCREQ, [svec(LINKS, 1..=2), must(rp(2, RpFlags::empty())), ends("A", "Z")].into_iter().chain(member(1)));
    let reasons = lab.pcc.receive_all().map(|reply| reply.no_path().0);
    assert_eq!(reasons, [NoPathFlags::NO_DISJOINT_PATH, NoPathFlags::UNKNOWN_DESTINATION]);
}

#[test]
fn a_cancelled_request_gets_no_answer() {
    let mut lab = Lab::configured(&diamond(), r#"sync_timer = "1h""#);
    lab.pcc.send(PCREQ, [vec![svec(LINKS, 11..=13)], member(11), member(12)].concat());
    let cancel = may(must(Notification::from(NotificationKind::PCC_CANCELS)));
    lab.pcc.send(MessageType::NOTIFICATION, [cancel, may(must(rp(11, RpFlags::empty())))]);
    let rest = lab.pcc.receive();
    assert_eq!((rest.text().as_str(), rest.rp().id), ("error 7/0", RequestId(12)));
    assert_eq!(lab.ask("A", "B", []).links(), "A1 B");
}

#[test]
fn a_set_has_its_own_objective_and_bounds() {
    let mut lab = Lab::new(&diamond());
    let (pair, function) = (svec(LINKS, 1..=2), |code| must(ObjectiveFunction::from(code)));
    let by_igp = ask_set::<2>(
        &mut lab,
        [pair.clone(), function(Objective::MINIMUM_CUMULATIVE_COST), minimise(MetricType::CUMULATIVE_IGP)],
    );
    assert_eq!(by_igp[0].metric(MetricType::CUMULATIVE_IGP), Some(110.0));
    for (most, is_met) in [(60.0, true), (59.0, false)] {
        let replies = ask_set::<2>(&mut lab, [pair.clone(), bound(MetricType::CUMULATIVE_TE, most)]);
        assert_eq!(replies.map(|reply| reply.text() != "no path"), [is_met; 2]);
    }
    let unsupported = [
        function(Objective::MINIMUM_AGGREGATE_BANDWIDTH),
        function(Objective::MINIMUM_MOST_LOADED_LINK),
        bound(MetricType::MOST_LOADED_LINK, 1.0),
    ];
    for object in unsupported {
        assert_eq!(sorted_links(ask_set(&mut lab, [pair.clone(), object])), ["error 4/4"; 2]);
    }
}

#[test]
fn a_set_of_one_beyond_its_bound_fails_as_its_flags_say() {
    let mut lab = Lab::new(&diamond());
    for (flags, reason) in [(LINKS, NoPathFlags::NO_DISJOINT_PATH), (SvecFlags::empty(), NoPathFlags::NO_RESOURCE)] {
        let [reply] = ask_set(&mut lab, [svec(flags, [1]), bound(MetricType::CUMULATIVE_TE, 1.0)]);
        assert_eq!(reply.no_path(), (reason, vec![ObjectClass::SVEC]));
    }
}

#[test]
fn a_member_cannot_be_split_further() {
    let mut lab = Lab::new(&diamond());
    let balancing = must(LoadBalancing { max_paths: 2, minimum: Amount::Rate(Default::default()) });
    lab.pcc.send(PCREQ, [vec![svec(LINKS, 1..=2)], member(1), member(2), vec![rate("1G"), balancing]].concat());
    assert_eq!(lab.pcc.receive_all().map(|reply| reply.text()), ["error 7/0", "error 4/4"]);
}
