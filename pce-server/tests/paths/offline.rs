//! `pce path`.

use serde_json::{Value, json};

use super::{Network, assert_cases, mixed_network, run};

#[test]
fn each_flag_shapes_the_answer_on_either_engine() {
    let network = Network::new(&mixed_network());
    for engine in ["fast", "layered"] {
        assert_cases(|flags| network.run(&format!("path {flags} --engine {engine}")));
    }
}

#[test]
fn the_signals_of_a_query_must_suit_the_converter() {
    let network = Network::new(&mixed_network());
    for flags in ["--client-signal 34", "--interface-class vendor:1:7"] {
        assert_eq!(network.run(&format!("path A D --from-labels 3 --to-labels 5 {flags}")).code, Some(1), "{flags}");
    }
}

#[test]
fn the_text_shows_each_hop_and_what_each_node_does() {
    let network = Network::new(&mixed_network());
    let converted = "\
A -> D: 2 hops, TE metric 20, IGP metric 100, cost 21 with converters

  from  port  to  port  channel     THz       nm
  A        1  B      1        3  193.25  1551.32
  B        2  D      1        5  193.35  1550.52  converted at B

  A  starts the lsc/lambda LSP on port 1
  B  switches port 1 to port 2, and converts 3 to 5 in pool 0
  D  ends it on port 1
";
    assert_eq!(network.run("path A D --from-labels 3 --to-labels 5 --explain").stdout, converted);
    let added = network.run("path A:10 D:20 --explain").stdout;
    assert!(added.contains("A  adds port 10 to port 2 by matrix 4, on fibre 12 of the bundle\n"), "{added}");
    assert!(added.contains("D  drops port 2 to port 20\n"), "{added}");
}

#[test]
fn a_regenerator_that_keeps_the_label_is_not_said_to_convert_it() {
    let network = Network::new(&serde_json::from_str(include_str!("../../../examples/modes.json")).unwrap());
    let text = network.run("path A D --bandwidth 400G --explain").stdout;
    assert!(text.contains("C  switches port 1 to port 2, and regenerates in pool 0 on the same label\n"), "{text}");
}

#[test]
fn a_waypoint_and_a_bound_that_collide_are_both_named() {
    assert_eq!(
        run("path Seattle Princeton --via Houston --max-hops 3", &[]).stdout,
        "No path from Seattle to Princeton: with the waypoints asked for, no path keeps the hop count within 3; \
         the best has 4.\n"
    );
}

#[test]
fn no_path_has_its_cause_and_place() {
    let network = Network::new(&mixed_network());
    let blocked = network.run("path A:13 D --json");
    let why = &serde_json::from_str::<Value>(&blocked.stdout).unwrap()["no_path"];
    assert_eq!((blocked.code, &why["cause"], &why["node"]), (Some(1), &json!("matrix"), &json!("A")));
    let text = network.run("path X Y --width 100GHz --explain").stdout;
    assert!(text.starts_with("No path from X to Y: ") && text.contains("  link   X:1 to Y:1\n"), "{text}");
}

#[test]
fn an_invalid_query_is_one_plain_error() {
    let cases = [
        ("Seatle Boulder", r#"no node is named "Seatle"; did you mean "Seattle"?"#),
        ("10.9.9.9 Boulder", "no node or interface has the address 10.9.9.9"),
        ("Seattle:x Boulder", "does not end in a port's number or name"),
        ("Seattle Boulder --exclude Houston:99", "is a port at which no link ends"),
        ("Seattle Boulder --exclude Houston@3", "is a node"),
        ("Seattle Boulder --via Houston:1@x", "has bad labels"),
        ("Seattle Boulder --with Houston", "is not FROM,TO"),
        ("Seattle Boulder --diverse node --count 1", "diversity needs two paths"),
        ("Seattle Boulder --split 2", "splitting needs a bandwidth or a width"),
        ("Seattle Boulder --width 0", "a positive multiple of 12.5 GHz"),
        ("Seattle Boulder --width 40GHz", "a positive multiple of 12.5 GHz"),
        ("Seattle Boulder --bandwidth NaN", "a rate such as"),
        ("Seattle Boulder --bandwidth=-1G", "a rate such as"),
    ];
    for (flags, problem) in cases {
        let failed = run(&format!("path {flags}"), &[]);
        let first_line = failed.stderr.lines().next().unwrap_or_default();
        assert!(failed.code == Some(2) && failed.stdout.is_empty() && first_line.contains(problem), "{failed:?}");
    }
}

#[test]
fn ports_and_srlgs_go_by_their_names_in_queries_and_answers() {
    let mut ted = crate::support::line_ted();
    let link =
        |port, metric| json!({"from": "A", "from_port": port, "to": "B", "te_metric": metric, "srlgs": ["duct-7"]});
    ted["links"] = json!([link("1/1/c1", 1), link("et-0/0/1:2", 2)]);
    let network = Network::new(&ted);
    let pinned: Value = serde_json::from_str(&network.run("path A:et-0/0/1:2 B --json").stdout).unwrap();
    assert_eq!(pinned["paths"][0]["hops"][0]["from"]["port_name"], "et-0/0/1:2");
    assert!(network.run("path A B --exclude A:1/1/c1").stdout.contains("et-0/0/1:2"));
    assert!(network.run("path A B --diverse srlg").stdout.contains("SRLG duct-7"));
    let codes = ["duct-7", "duct-8"].map(|name| network.run(&format!("path A B --exclude srlg:{name}")).code);
    assert_eq!(codes, [Some(1), Some(2)]);
}
