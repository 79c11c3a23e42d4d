//! A figure that the TED lacks is not taken for zero.

use serde_json::{Value, json};

use super::{Network, summary};

/// A to C directly, of which nothing is known, or over B by two spans of 300 km.
fn triangle() -> Value {
    let mut ted = crate::support::line_ted();
    let links = ted["links"].as_array_mut().unwrap();
    links.iter_mut().for_each(|link| link["length_km"] = json!(300));
    links.push(json!({"from": "A", "from_port": 2, "to": "C", "to_port": 2}));
    ted
}

fn with_reach(km: u32) -> Network {
    let mut ted = triangle();
    ted["grid"] = json!({"type": "flexi", "labels": "0..47"});
    let mode = |name, width_ghz| json!({"name": name, "gbps": 100, "width_ghz": width_ghz, "reach_km": km});
    ted["modes"] = json!([mode("narrow", 37.5), mode("wide", 75.0)]);
    Network::new(&ted)
}

fn first_path(network: &Network, flags: &str) -> Value {
    serde_json::from_str::<Value>(&network.run(&format!("path {flags} --json")).stdout).unwrap()["paths"][0].clone()
}

#[test]
fn a_route_that_is_known_to_keep_the_limit_comes_first() {
    let network = with_reach(600);
    for (flags, hops) in [("", 1), ("--bandwidth 100G", 2), ("--max-delay-us 3000", 2), ("--metric delay", 2)] {
        let path = first_path(&network, &format!("A C {flags}"));
        assert_eq!((&path["metrics"]["hops"], &path["warnings"]), (&json!(hops), &Value::Null), "{flags}");
    }
}

#[test]
fn any_other_is_given_with_what_could_not_be_checked() {
    let path = first_path(&with_reach(599), "A C --bandwidth 100G --max-delay-us 2999");
    let expected = [
        "the reach is not checked: no length is known for the link A - C",
        "the delay is not checked: none is known for the link A - C",
    ];
    assert_eq!(path["warnings"], json!(expected));
    assert_eq!(path["metrics"], json!({"te": 1, "igp": 1, "hops": 1}));
    let text = Network::new(&triangle()).run("path A B --bandwidth 10T").stdout;
    assert!(
        text.contains("Warning: the rate is not checked: no mode or bandwidth is known for the link A - B."),
        "{text}"
    );
}

#[test]
fn of_a_pair_the_first_is_the_known_one() {
    let run = with_reach(600).run("path A C --bandwidth 100G --diverse link --json");
    let paths = &serde_json::from_str::<Value>(&run.stdout).unwrap()["paths"];
    assert_eq!([0, 1].map(|index| paths[index]["warnings"].is_null()), [true, false]);
}

#[test]
fn ted_check_says_what_cannot_be_checked() {
    let network = with_reach(600);
    let run = super::run("ted check", &[network.0.path().to_str().unwrap()]);
    assert_eq!(run.code, Some(0));
    assert!(run.stderr.contains("warning: the reach is not checked: no length is known for the link A - C"), "{run:?}");
}

#[test]
fn the_width_of_the_current_slot_is_never_guessed() {
    let network = with_reach(600);
    let run = network.run("path A B --bandwidth 100G --current A:1@9");
    assert!(run.code == Some(2) && run.stderr.contains("needs the slot's width"), "{run:?}");
    assert_eq!(summary(&network.run("path A B --bandwidth 100G --current A:1@9/3 --json")), "A:1@3/3 B");
}
