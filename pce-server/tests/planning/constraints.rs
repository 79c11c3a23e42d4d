//! Demands with the keys of a path query.

use serde_json::{Value, json};

use super::plan::{each_placed, plan, report};
use crate::support::{Server, line_ted, pce};

fn in_json(demand: &Value) -> String {
    json!({"version": 1, "demands": [demand]}).to_string()
}

#[test]
fn a_demand_gets_the_path_of_the_same_query() {
    let free = report(&pce(["path", "Seattle", "Princeton", "--json"]))["paths"][0].clone();
    for (flags, keys, columns, cells) in [
        (
            "--exclude Champaign --exclude AnnArbor",
            json!({"exclude": ["Champaign", "AnnArbor"]}),
            "exclude",
            "Champaign | AnnArbor",
        ),
        ("--via Houston --via Atlanta", json!({"via": ["Houston", "Atlanta"]}), "Via", "\"Houston, Atlanta\""),
        ("--avoid Seattle:3", json!({"avoid": ["Seattle:3"]}), "avoid", "Seattle:3"),
        ("--exclude Seattle:3@-35,-34", json!({"exclude": ["Seattle:3@-35,-34"]}), "exclude", "\"Seattle:3@-35,-34\""),
        ("--labels 4..9 --to-labels 7", json!({"labels": "4..9", "to_labels": 7}), "labels,To labels", "4..9,7"),
        (
            "--bandwidth ODU2 --priority 3",
            json!({"bandwidth": "ODU2", "priority": 3}),
            "bandwidth,setup_priority",
            "ODU2,3",
        ),
        ("--metric hops", json!({"metric": "hops"}), "metric", "Hops"),
    ] {
        let expected = report(&pce(format!("path Seattle Princeton --json {flags}").split(' ')))["paths"].clone();
        assert_ne!(expected[0], free, "{flags}");
        let mut demand = json!({"from": "Seattle", "to": "Princeton"});
        demand.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
        for demands in [in_json(&demand), format!("from,to,{columns}\nSeattle,Princeton,{cells}\n")] {
            let planned = report(&plan(None, &demands, "--objective least-cost --json"));
            assert_eq!(each_placed(&planned, "/working"), expected, "{demands}");
        }
    }
}

#[test]
fn a_workbook_bounds_the_delay_in_its_own_unit_and_names_ports() {
    let mut book = rust_xlsxwriter::Workbook::new();
    let sheet = book.add_worksheet().set_name("Demands").unwrap();
    sheet.write_row(0, 0, ["From", "To", "Max delay (ms)", "Include any", "Protection", "Priority"]).unwrap();
    for (row, (from, ms)) in (1..).zip([("Seattle", 5.5), ("Seattle", 5.4), ("Seattle:2", 99.0), ("Seattle", 99.0)]) {
        sheet.write_row(row, 0, [from, "PaloAlto"]).unwrap().write(row, 2, ms).unwrap();
        sheet.write_row(row, 4, ["1+1", "high"]).unwrap();
    }
    sheet.write(4, 3, 4).unwrap();
    let run = plan(None, book.save_to_buffer().unwrap(), "--json");
    let report = report(&run);
    assert_eq!(each_placed(&report, "/working/hops/0/to/node"), json!(["PaloAlto", "SanDiego"]));
    assert_eq!([&report["blocked"][0]["cause"], &report["blocked"][1]["cause"]], ["bound", "affinities"]);
    assert!(run.stderr.contains(r#""Protection" is ignored"#) && run.stderr.contains(r#""Priority" is ignored"#));
}

#[test]
fn what_a_plan_cannot_honour_is_refused_by_name() {
    for (keys, message) in [
        (json!({"objective": "pack"}), "`objective` does not apply to a plan"),
        (json!({"current": ["A:1@0"]}), "`current` does not apply"),
        (json!({"inter_layer": true}), "`inter_layer` does not apply"),
        (json!({"diverse": ["node"], "count": 3}), "give only `backup`"),
        (json!({"backup": true}), "demands[0].backup: in a demand it names"),
        (json!({"gbps": 10, "bandwidth": "10G"}), "demands[0].bandwidth: the demand says this twice"),
        (json!({"exlude": ["B"]}), "did you mean `exclude`?"),
        (json!({"exclude": ["Q"]}), r#"demands[0]: the TED has no node "Q""#),
        (json!({"max_hops": -1}), "demands[0]: max_hops: invalid value"),
        (json!({"split_labels": true}), "split labels need a bidirectional path"),
    ] {
        let mut demand = json!({"from": "A", "to": "C"});
        demand.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
        let run = plan(Some(line_ted()), in_json(&demand), "");
        assert!(run.code == Some(2) && run.stderr.contains(message), "{keys}: {run:?}");
    }
    let run = plan(Some(line_ted()), "from,to,assign,segment_routing\nA,B,,no\nA,C,random,\n", "");
    assert!(run.stderr.contains("line 3: `assign` does not apply") && !run.stderr.contains("line 2"), "{run:?}");
}

#[test]
fn a_planned_lightpath_keeps_its_constraints_when_it_moves() {
    let demand = json!({"name": "x", "from": "Seattle", "to": "Houston", "exclude": ["SanDiego"], "labels": "3..5"});
    let pair = json!({"name": "y", "from": "Boulder", "to": "Atlanta", "diverse": ["node"], "max_delay_us": 90000});
    let planned =
        report(&plan(None, json!({"version": 1, "demands": [demand, pair]}).to_string(), "--lightpaths --json"));
    let server = Server::builder().ted(&planned["ted"]).start();
    let query = server.get("/v1/lightpaths/y").json()["query"].clone();
    assert_eq!((&query["diverse"], &query["max_delay_us"]), (&json!(["link", "node"]), &json!(90000)));

    let moved = server.post("/v1/lightpaths/x/move", &json!({})).json();
    let hops = moved["paths"][0]["hops"].as_array().unwrap_or_else(|| panic!("{moved}"));
    assert!(
        hops.iter().all(|hop| hop["to"]["node"] != "SanDiego" && (3..=5).any(|n| hop["label"]["n"] == n)),
        "{moved}"
    );
}

#[test]
fn shared_backups_take_one_channel_and_are_kept_as_lightpaths() {
    // The backups of A to B and of C to D both go round the ring, where only the channel 0 is left for them.
    let mut ring = line_ted();
    ring["links"][1]["available"] = json!("0");
    ring["links"].as_array_mut().unwrap().extend([json!({"from": "C", "to": "D"}), json!({"from": "D", "to": "A"})]);
    let demands = |backup| format!("from,to,backup\nA,B,{backup}\nC,D,\n");
    assert_eq!(plan(Some(ring.clone()), demands("node"), "-b --backup node").code, Some(1));
    let run = plan(Some(ring), demands("node+shared"), "-b --backup shared --lightpaths --json");
    assert_eq!((run.code, each_placed(&report(&run), "/backup/hops/1/label/n")), (Some(0), json!([0, 0])), "{run:?}");
    let server = Server::builder().ted(&report(&run)["ted"]).start();
    for name in ["1", "2"] {
        let lightpath = server.get(&format!("/v1/lightpaths/{name}")).json();
        assert_eq!((&lightpath["state"], &lightpath["query"]["backup"]), (&json!("up"), &json!(true)));
    }
}
