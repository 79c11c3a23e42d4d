//! `pce plan`.

use serde_json::{Value, json};

use crate::support::{Run, line_ted, pce};

/// Plans on a TED, or on the built-in network.
pub fn plan(ted: Option<Value>, demands: impl AsRef<[u8]>, flags: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let write = |name, content: &[u8]| {
        std::fs::write(folder.path().join(name), content).unwrap();
        folder.path().join(name).display().to_string()
    };
    let mut args = vec!["plan".into(), write("demands", demands.as_ref())];
    args.extend(ted.map(|ted| format!("--ted={}", write("ted.json", ted.to_string().as_bytes()))));
    pce(args.iter().map(String::as_str).chain(flags.split_whitespace()))
}

pub fn report(run: &Run) -> Value {
    serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{run:?}"))
}

pub fn each_placed(report: &Value, pointer: &str) -> Value {
    report["placed"].as_array().unwrap().iter().map(|placed| placed.pointer(pointer).cloned()).collect()
}

#[test]
fn csv_json_and_sndlib_give_the_same_plan() {
    let sndlib = r#"<?xml version="1.0"?><network><demands>
        <demand id="x"><source>A</source><target>C</target><demandValue>2.5</demandValue></demand>
        <demand id="y"><source>B</source><target>C</target><demandValue>10</demandValue></demand></demands></network>"#;
    let json = json!({"version": 1, "demands": [{"from": "A", "to": "C", "gbps": 2.5}, {"from": "B", "to": "10.0.0.3", "gbps": 10}]});
    let spreadsheet = "\u{feff}Our demands\r\n\r\nSource;Target;Gbps\r\nA;C;2,5\r\nB;C;10\r\n";
    let expected = report(&plan(Some(line_ted()), "from,to,gbps\nA,C,2.5\nB,C,10\n", "--json"));
    assert_eq!(each_placed(&expected, "/working/gbps"), json!([2.5, 10.0]));
    assert_eq!(expected["spectrum"], json!({"span_ghz": 100.0, "total_ghz": 150.0}));
    assert_eq!(expected["lower_bound"], expected["spectrum"]);
    for demands in [sndlib, &json.to_string(), spreadsheet] {
        assert_eq!(report(&plan(Some(line_ted()), demands, "--json")), expected);
    }
}

#[test]
fn a_large_demand_takes_several_paths() {
    let report = report(&plan(
        Some(line_ted()),
        "name,from,to,gbps,count\nbig,A,B,250,2\nidle,A,B,0,\n",
        "--max-gbps 100 --json",
    ));
    assert_eq!(each_placed(&report, "/working/gbps"), json!([100.0, 100.0, 50.0, 100.0, 100.0, 50.0]));
    assert_eq!(report["placed"][5]["name"], "big/6");
}

#[test]
fn a_demand_overrides_the_flags() {
    let demands = "from,to,backup,bidirectional\nSeattle,Ithaca,,\nSeattle,Ithaca,none,no\n";
    let report = report(&plan(None, demands, "--backup node --bidirectional --json"));
    assert_eq!(each_placed(&report, "/working/bidirectional"), json!([true, false]));
    assert_eq!(each_placed(&report, "/backup/bidirectional"), json!([true, null]));
}

#[test]
fn a_layer_joins_routers_over_roadms() {
    let ted = serde_json::from_str(include_str!("../../../examples/layers.json")).unwrap();
    let demands = "from,to,gbps,layer\nRouter1,Router2,100,lsc/ethernet\nRouter1,Router2,100,\n";
    let report = report(&plan(Some(ted), demands, "--json"));
    assert_eq!(each_placed(&report, "/working/layer"), json!(["lsc/ethernet"]));
    assert_eq!(report["blocked"][0]["cause"], "layer");
}

#[test]
fn the_manual_shows_the_plan_of_the_example() {
    let run = plan(None, include_str!("../../../examples/demands.csv"), "");
    assert!(run.code == Some(0) && include_str!("../../../docs/planning.md").contains(&run.stdout), "{run:?}");
}

#[test]
fn blocked_demands_are_listed_with_their_causes() {
    let demands = "from,to,count,backup\nA,B,9,\nA,D,,\nB,C,,link\n";
    let run = plan(Some(line_ted()), demands, "--json");
    let causes: Value =
        report(&run)["blocked"].as_array().unwrap().iter().map(|blocked| blocked["cause"].clone()).collect();
    assert_eq!((run.code, causes), (Some(1), json!(["spectrum", "disconnected", "diversity"])));
    let text = plan(Some(line_ted()), demands, "").stdout;
    assert!(
        text.contains("every route takes the link between B and C") && text.ends_with("Placed 8 of 11.\n"),
        "{text}"
    );
}

#[test]
fn the_ted_afterwards_is_the_start_of_the_next_plan() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let first = plan(Some(line_ted()), "from,to,count\nA,C,6\n", &format!("--json --output {}", file.path().display()));
    let after: Value = serde_json::from_slice(&std::fs::read(file.path()).unwrap()).unwrap();
    assert_eq!((first.code, &report(&first)["ted"]), (Some(0), &after));
    assert!(plan(Some(after), "from,to,count\nB,C,3\n", "").stdout.ends_with("Placed 2 of 3.\n"));
}

#[test]
fn a_guessed_encoding_is_noted_and_a_name_stays_on_its_line() {
    let run = plan(Some(line_ted()), b"name,from,to\n\"K\xf6ln\nS\xfcd\",A,B\n", "");
    assert!(run.stdout.contains("Köln Süd") && run.stderr.contains("Latin-1"), "{run:?}");
}

#[test]
fn bad_demands_are_refused_with_their_place() {
    for (demands, message) in [
        ("Seattle,Ithaca\n", "no header row"),
        ("from,to\n", "no demands"),
        ("from,to\nSeatle,Ithaca\n", r#"line 2: the TED has no node "Seatle"; did you mean "Seattle"?"#),
        ("from,to\nIthaca,Ithaca\n", "line 2: it starts where it ends"),
        ("from,to,gbps\nSeattle,Ithaca,-1\n", "must not be negative"),
        ("from,to,width_ghz\nSeattle,Ithaca,40\n", "multiple of 12.5"),
        ("from,to,count\nSeattle,Ithaca,1.5\n", "whole number"),
        ("from,to,count\nSeattle,Ithaca,1e30\n", "at most 100,000"),
        ("from,to,backup\nSeattle,Ithaca,duct\n", r#"line 2, column "backup""#),
        (
            r#"{"version": 1, "demands": [{"from": "Seattle", "to": "Ithaca", "rate": 1}]}"#,
            "demands[0].rate: unknown field",
        ),
        ("from,to,layer\nSeattle,Ithaca,optical\n", r#"line 2: "optical" is not a switching type"#),
        (r#"[{"from": "Seattle", "to": "Ithaca"}]"#, "a bare list; wrap it as"),
        (r#"{"version": 2, "demands": []}"#, "version 1, not 2"),
    ] {
        let run = plan(None, demands, "");
        assert!(run.code == Some(2) && run.stdout.is_empty() && run.stderr.contains(message), "{demands}: {run:?}");
    }
}

#[test]
fn a_name_that_is_only_somewhat_alike_is_not_suggested() {
    let run = plan(None, "from,to\nBoston,Ithaca\n", "");
    assert!(run.stderr.contains(r#"no node "Boston""#) && !run.stderr.contains("did you mean"), "{run:?}");
}

#[test]
fn a_plan_gives_each_port_to_one_lightpath_and_writes_that_down() {
    let mut ted = line_ted();
    ted["nodes"][0]["add_drop"] = json!([{"ports": "11..12", "contention": true}]);
    let report = report(&plan(Some(ted), "from,to,count\nA,C,3\n", "--json"));
    assert_eq!(each_placed(&report, "/working/from/port").as_array().unwrap().len(), 2);
    assert_eq!(report["blocked"][0]["cause"], "ports_in_use");
    assert_eq!(
        report["ted"]["nodes"][0]["add_drop"],
        json!([{"ports": "11..12", "busy": "11..12", "contention": true, "used": "0..1"}])
    );
}

#[test]
fn the_table_shows_regenerators_and_what_was_not_checked() {
    let mut ted = line_ted();
    ted["modes"] = json!([{"name": "100G", "gbps": 100, "width_ghz": 50, "reach_km": 600}]);
    ted["nodes"][1]["converters"] = json!([{"count": 1, "regenerator": true}]);
    (ted["links"][0]["length_km"], ted["links"][1]["length_km"]) = (json!(500), json!(500));
    ted["links"].as_array_mut().unwrap().push(json!({"from": "C", "to": "D"}));
    let text = plan(Some(ted), "from,to,gbps\nA,C,100\nC,D,100\n", "").stdout;
    assert!(
        text.contains("A > B (regenerator) > C") && text.contains("no length is known for the link C - D"),
        "{text}"
    );
}

#[test]
fn a_missing_backup_is_explained() {
    let mut ring = line_ted();
    ring["links"].as_array_mut().unwrap().push(json!({"from": "A", "to": "C", "available": []}));
    for (ted, cause, place) in [(line_ted(), "diversity", "between A and B"), (ring, "spectrum", "between A and C")] {
        let blocked = &report(&plan(Some(ted), "from,to,backup\nA,C,link\n", "--json"))["blocked"][0];
        assert!(blocked["cause"] == cause && blocked["message"].as_str().unwrap().contains(place), "{blocked}");
    }
}

#[test]
fn names_that_differ_only_in_how_an_accent_is_written_get_a_number() {
    let run = plan(Some(line_ted()), "name,from,to\nCaf\u{e9},A,B\nCafe\u{301},A,B\n", "--lightpaths --json");
    assert_eq!(run.code, Some(0), "{run:?}");
    let names: Value =
        report(&run)["ted"]["lightpaths"].as_array().unwrap().iter().map(|it| it["name"].clone()).collect();
    assert_eq!(names, json!(["Caf\u{e9}", "Caf\u{e9} (2)"]));
}
