//! METRIC, LSPA, IRO, XRO, OF and LOAD-BALANCING.

use pcep::object::{
    Amount, Bandwidth, LoadBalancing, Lspa, Metric, MetricType, NoPathFlags, ObjectClass, Objective, ObjectiveFunction,
    RpFlags,
};
use pcep::subobject::{Attribute, Element, Hop};
use serde_json::json;

use super::asking::*;
use super::networks::*;

const OVER_B: &str = "A1 B2 D";
const OVER_C: &str = "A2 C2 D";
const DIRECT: &str = "A3 D";

#[test]
fn each_metric_can_be_minimised() {
    let mut lab = Lab::new(&diamond());
    let cases = [
        (MetricType::TE, OVER_B, 20.0),
        (MetricType::IGP, OVER_C, 10.0),
        (MetricType::HOPS, DIRECT, 1.0),
        (MetricType::DELAY, DIRECT, 500.0),
    ];
    for (kind, links, value) in cases {
        let reply = lab.ask("A", "D", [minimise(kind)]);
        assert_eq!((reply.links().as_str(), reply.metric(kind)), (links, Some(value)), "{kind}");
    }
}

#[test]
fn further_metrics_give_only_their_values() {
    let mut lab = Lab::new(&diamond());
    let reply = lab.ask("A", "D", [may(minimise(MetricType::TE)), minimise(MetricType::IGP)]);
    assert_eq!((reply.links().as_str(), reply.metric(MetricType::TE)), (OVER_C, Some(40.0)));
    let objective = |kind| must(Metric { kind, bound: false, computed: false, value: 0.0 });
    assert_eq!(lab.ask("A", "D", [objective(MetricType::TE), objective(MetricType::IGP)]).text(), "error 4/4");
}

#[test]
fn bounds_are_met_exactly_or_named() {
    let mut lab = Lab::new(&diamond());
    assert_eq!(lab.ask("A", "D", [bound(MetricType::DELAY, 800.0)]).links(), OVER_B);
    assert_eq!(lab.ask("A", "D", [bound(MetricType::DELAY, 799.9)]).links(), OVER_C);
    assert_eq!(lab.ask("A", "D", [bound(MetricType::IGP, 99.0), bound(MetricType::TE, f32::INFINITY)]).links(), OVER_C);
    assert_eq!(lab.ask("A", "D", [bound(MetricType::HOPS, 1.0)]).links(), DIRECT);
    let unmet = lab.ask("A", "D", [bound(MetricType::HOPS, 3.0), bound(MetricType::TE, 19.0)]);
    assert_eq!((unmet.no_path().1, unmet.metric(MetricType::TE)), (vec![ObjectClass::METRIC], Some(19.0)));
    assert_eq!(lab.ask("A", "D", [bound(MetricType::TE, -1.0)]).text(), "no path");
    assert_eq!(lab.ask("A", "D", [bound(MetricType::TE, f32::NAN)]).text(), "error 10/11");
}

#[test]
fn affinities_select_links() {
    let mut lab = Lab::new(&diamond());
    let mut ask = |exclude_any, include_any, include_all| {
        lab.ask("A", "D", [must(Lspa { exclude_any, include_any, include_all, ..Lspa::default() })])
    };
    assert_eq!(ask(1, 0, 0).links(), OVER_C);
    assert_eq!(ask(2, 12, 0).links(), DIRECT);
    assert_eq!(ask(0, 0, 6).links(), OVER_C);
    assert_eq!(ask(0, 0, 7).no_path().1, [ObjectClass::LSPA]);
}

#[test]
fn the_setup_priority_selects_the_labels() {
    let mut lab = Lab::new(&line(json!({"available_by_priority": {"0..3": "0..7", "4..7": "5..7"}}), json!({})));
    let low = Lspa { setup_priority: "4".parse().unwrap(), ..Lspa::default() };
    assert_eq!(lab.ask("A", "B", []).text(), "A1 @0 B");
    assert_eq!(lab.ask("A", "B", [must(low)]).text(), "A1 @5 B");
}

#[test]
fn local_protection_takes_protected_links() {
    let protected = must(Lspa { local_protection: true, ..Lspa::default() });
    assert_eq!(Lab::new(&diamond()).ask("A", "D", [protected]).links(), OVER_C);
}

#[test]
fn waypoints_are_passed_in_order() {
    let mut lab = Lab::new(&diamond());
    assert_eq!(lab.ask("A", "D", [iro([Hop::loose(at("C"))])]).links(), OVER_C);
    assert_eq!(lab.ask("A", "D", [iro([Hop::loose(at("C")), Hop::loose(at("B"))])]).links(), "A2 C3 B2 D");
    assert_eq!(lab.ask("A", "D", [iro([Hop::strict(at("D"))])]).links(), DIRECT);
    assert_eq!(lab.ask("A", "D", [iro([Hop::strict(at("B")), Hop::strict(at("C"))])]).links(), "A1 B3 C2 D");
    let b_or_c = Element::Prefix { address: id('B').into(), length: 31 };
    assert_eq!(
        lab.ask("A", "D", [minimise(MetricType::HOPS), iro([Hop::loose(b_or_c)])]).metric(MetricType::HOPS),
        Some(2.0)
    );
    for place in ["E", "Z", "B9"] {
        assert_eq!(lab.ask("A", "D", [iro([Hop::loose(at(place))])]).no_path().1, [ObjectClass::IRO], "{place}");
    }
}

#[test]
fn a_link_is_a_waypoint_by_either_of_its_ends() {
    let mut lab = Lab::new(&diamond());
    for place in ["C2", "D2"] {
        assert_eq!(lab.ask("A", "D", [iro([Hop::loose(at(place))])]).links(), OVER_C);
    }
    for whole_route in [["A2", "C3", "B2"], ["C1", "B3", "D1"]] {
        assert_eq!(lab.ask("A", "D", [iro(whole_route.map(|place| Hop::strict(at(place))))]).links(), "A2 C3 B2 D");
    }
}

#[test]
fn an_exrs_holds_only_between_its_neighbours() {
    let mut lab = Lab::new(&diamond());
    let not = |place| Hop::strict(Element::Exclusions(vec![exclude(Attribute::INTERFACE, at(place))]));
    assert_eq!(lab.ask("A", "D", [iro([not("A2"), Hop::loose(at("C"))])]).links(), "A1 B3 C2 D");
    assert_eq!(lab.ask("A", "D", [iro([Hop::loose(at("C")), not("A2")])]).links(), OVER_C);
    assert_eq!(lab.ask("A", "D", [iro([Hop::loose(at("C")), not("C2")])]).links(), "A2 C3 B2 D");
    let unknown = Element::Exclusions(vec![exclude(Attribute::INTERFACE, Element::Unknown(99, vec![0; 2]))]);
    assert_eq!(lab.ask("A", "D", [iro([Hop::strict(unknown)])]).text(), "error 11/99");
}

#[test]
fn nodes_links_prefixes_and_risks_are_excluded() {
    let mut lab = Lab::new(&diamond());
    let cases = [
        (exclude(Attribute::NODE, at("B")), OVER_C),
        (exclude(Attribute::NODE, at("B3")), OVER_C),
        (exclude(Attribute::INTERFACE, at("D1")), OVER_C),
        (exclude(Attribute::NODE, Element::Prefix { address: id('B').into(), length: 31 }), DIRECT),
        (exclude(Attribute::SRLG, Element::Srlg(7)), "A2 C3 B2 D"),
        (exclude(Attribute::SRLG, at("A1")), "A2 C3 B2 D"),
        (exclude(Attribute::NODE, at("Z")), OVER_B),
    ];
    for (exclusion, expected) in cases {
        assert_eq!(lab.ask("A", "D", [xro([exclusion.clone()])]).links(), expected, "{exclusion:?}");
    }
    let all = ["A1", "A2", "A3"].map(|port| exclude(Attribute::INTERFACE, at(port)));
    assert_eq!(lab.ask("A", "D", [xro(all)]).no_path().1, [ObjectClass::XRO]);
}

#[test]
fn what_is_only_to_be_avoided_is_used_as_a_last_resort() {
    let mut lab = Lab::new(&diamond());
    assert_eq!(lab.ask("A", "D", [xro([avoid(Attribute::NODE, at("B"))])]).links(), OVER_C);
    let cornered = xro([
        avoid(Attribute::NODE, at("B")),
        exclude(Attribute::NODE, at("C")),
        exclude(Attribute::INTERFACE, at("A3")),
    ]);
    assert_eq!(lab.ask("A", "D", [cornered]).links(), OVER_B);
}

#[test]
fn only_the_first_xro_counts() {
    let reply = Lab::new(&diamond()).ask("A", "D", ["B", "C"].map(|node| xro([exclude(Attribute::NODE, at(node))])));
    assert_eq!((reply.links().as_str(), reply.ignored()), (OVER_C, vec![ObjectClass::XRO]));
}

#[test]
fn autonomous_systems_are_refused() {
    let mut lab = Lab::new(&diamond());
    assert_eq!(lab.ask("A", "D", [iro([Hop::loose(Element::AutonomousSystem(1))])]).text(), "error 4/4");
    assert_eq!(
        lab.ask("A", "D", [xro([exclude(Attribute::INTERFACE, Element::AutonomousSystem(1))])]).text(),
        "error 4/4"
    );
}

fn three_loads() -> serde_json::Value {
    let way = |ends, te, reservable, left| {
        link(ends, json!({"te_metric": te, "reservable_gbps": reservable, "unreserved_gbps": left}))
    };
    packet_network("AB", &[way("A1 B1", 1, 10, 4), way("A2 B2", 2, 10, 9), way("A3 B3", 3, 100, 20)])
}

#[test]
fn objective_functions_choose_by_cost_load_or_room() {
    let mut lab = Lab::new(&three_loads());
    for (code, expected) in [(1, "A1 B"), (2, "A2 B"), (3, "A3 B")] {
        let reply = lab.pcc.ask_with(
            RpFlags::SUPPLY_OBJECTIVE,
            "A",
            "B",
            [rate("1G"), must(ObjectiveFunction::from(Objective(code)))],
        );
        assert_eq!(reply.text(), expected);
        assert_eq!(reply.0.find::<ObjectiveFunction>().map(|function| function.code), Some(Objective(code)));
    }
    assert_eq!(lab.ask("A", "B", [must(ObjectiveFunction::from(Objective::MINIMUM_LOSS))]).text(), "error 4/4");
}

#[test]
fn the_objective_of_the_peer_holds_unless_the_request_names_one() {
    let mut lab = Lab::configured(&diamond(), r#"objective = "pack""#);
    let mut applied = |more: Option<u16>| {
        let named = more.map(|code| must(ObjectiveFunction::from(Objective(code))));
        let reply = lab.pcc.ask_with(RpFlags::SUPPLY_OBJECTIVE, "A", "D", named);
        reply.0.find::<ObjectiveFunction>().map(|function| function.code.0)
    };
    assert_eq!([applied(None), applied(Some(1)), applied(Some(32768))], [Some(32768), Some(1), Some(32768)]);
    assert_eq!(
        Lab::configured(&three_loads(), r#"objective = "most-residual""#).ask("A", "B", [rate("1G")]).text(),
        "A3 B"
    );
}

#[test]
fn bandwidth_must_fit_the_link() {
    let mut lab = Lab::new(&three_loads());
    assert_eq!(
        ["0G", "4G", "5G", "20G"].map(|text| lab.ask("A", "B", [rate(text)]).text()),
        ["A1 B", "A1 B", "A2 B", "A3 B"]
    );
    assert_eq!(lab.ask("A", "B", [rate("21G")]).no_path(), (NoPathFlags::NO_RESOURCE, vec![ObjectClass::BANDWIDTH]));
}

#[test]
fn a_rate_is_balanced_over_several_paths() {
    let mut lab = Lab::new(&three_loads());
    let balancing =
        |max_paths, least: &str| must(LoadBalancing { max_paths, minimum: Amount::Rate(least.parse().unwrap()) });
    let reply = lab.ask("A", "B", [rate("28G"), balancing(2, "5G")]);
    let shares =
        reply.0.all::<Bandwidth>().map(|share| if let Amount::Rate(rate) = share.amount { rate.gbps() } else { 0.0 });
    let mut paths: Vec<_> = reply.text().split(" | ").map(String::from).zip(shares).collect();
    paths.sort_by(|one, other| one.0.cmp(&other.0));
    let [(first, small), (second, large)] = &paths[..] else { panic!("{paths:?}") };
    assert_eq!([first, second], ["A2 B", "A3 B"]);
    assert!((5.0..9.001).contains(small) && *large < 20.001 && small + large > 27.999, "{paths:?}");
    let (flags, named) = lab.ask("A", "B", [rate("30G"), balancing(2, "5G")]).no_path();
    assert_eq!((flags, named), (NoPathFlags::LOAD_BALANCING, vec![ObjectClass::LOAD_BALANCING]));
}
