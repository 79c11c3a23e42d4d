//! GNPy's service requests, and its response.

use std::collections::HashMap;
use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

use super::plan::{each_placed, report};
use crate::support::{Run, pce};

const EXAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples");

fn example() -> Value {
    serde_json::from_str(include_str!("../../../examples/gnpy-services.json")).unwrap()
}

fn signal(services: &mut Value, request: usize) -> &mut Value {
    &mut services["path-request"][request]["path-constraints"]["te-bandwidth"]
}

fn route(hops: &[(&str, &str, &str)]) -> Value {
    let object = |(index, (usage, uid, kind)): (usize, &(&str, &str, &str))| json!({"index": index, "explicit-route-usage": format!("route-{usage}-ero"), "num-unnum-hop": {"node-id": uid, "hop-type": kind}});
    json!({"route-object-include-exclude": hops.iter().enumerate().rev().map(object).collect::<Value>()})
}

/// The run, and the entries of its response.
fn answer_on(network: &str, equipment: &str, services: &Value) -> (Run, Value) {
    let folder = TempDir::new().unwrap();
    let [input, output] = ["in.json", "out.json"].map(|name| folder.path().join(name).display().to_string());
    fs::write(&input, services.to_string()).unwrap();
    let run = pce(["plan", &input, "--ted", network, "--equipment", equipment, "--gnpy-response", &output, "--json"]);
    (
        run,
        fs::read(output)
            .map_or(Value::Null, |bytes| serde_json::from_slice::<Value>(&bytes).unwrap()["response"].take()),
    )
}

fn answer(services: &Value) -> (Run, Value) {
    answer_on("examples/gnpy-network.json", "examples/gnpy-equipment.json", services)
}

fn objects(entry: &Value, pointer: &str) -> Vec<Value> {
    let all = entry["path-properties"]["path-route-objects"].as_array().unwrap_or_else(|| panic!("{entry}")).iter();
    all.filter_map(|object| object["path-route-object"].pointer(pointer).cloned()).collect()
}

fn uids(entry: &Value) -> String {
    Vec::from_iter(objects(entry, "/num-unnum-hop/node-id").iter().map(|uid| uid.as_str().unwrap())).join(", ")
}

fn metric(entry: &Value, kind: &str) -> f64 {
    let mut metrics = entry["path-properties"]["path-metric"].as_array().unwrap().iter();
    metrics.find(|metric| metric["metric-type"] == kind).unwrap()["accumulative-value"].as_f64().unwrap()
}

#[test]
fn requests_get_their_routes_modes_and_slots() {
    let (run, response) = answer(&example());
    let report = report(&run);
    assert_eq!((run.code, each_placed(&report, "/carriers")), (Some(0), json!([3, 1, 1])));
    assert_eq!(
        uids(&response[0]),
        "trx Paris, Paris, Paris-Dijon, Dijon, Dijon-Lyon, Lyon, Lyon-Marseille, Marseille, trx Marseille"
    );
    assert!(uids(&response[1]).contains("Clermont"));
    assert_eq!([0, 1, 2].map(|at| objects(&response[at], "/label-hop/0/M")[0].clone()), [12, 6, 8]);
    assert_eq!(objects(&response[2], "/label-hop/0/N"), [-240; 5]);
    assert_eq!(objects(&response[2], "/transponder/transponder-mode"), ["400G"; 2]);
    assert_eq!([0, 2].map(|at| response[at]["path-properties"]["z-a-path-metric"].is_array()), [true, false]);

    // At the mode's own spacing, the worst channel is the one by which the path was judged.
    let judged = report["placed"][0]["working"]["signal"][0]["gsnr_db"].as_f64().unwrap();
    assert!((metric(&response[0], "lowest_SNR-0.1nm") - judged).abs() < 0.006);
    assert!(metric(&response[0], "OSNR-0.1nm") > metric(&response[0], "SNR-0.1nm") + 0.1);
    let spaced = report["placed"][1]["working"]["signal"][0]["gsnr_db"].as_f64().unwrap();
    assert!(metric(&response[1], "lowest_SNR-0.1nm") > spaced + 0.1);
}

#[test]
fn synchronised_requests_are_placed_apart_or_not_at_all() {
    let mut services = example();
    services["path-request"][1]["explicit-route-objects"] = route(&[("include", "Lyon", "STRICT")]);
    let (run, response) = answer(&services);
    assert_eq!((run.code, each_placed(&report(&run), "/name")), (Some(1), json!(["metro"])));
    assert_eq!([0, 1].map(|at| &response[at]["no-path"]["no-path"]), ["NO_PATH_WITH_CONSTRAINT"; 2]);
    let mut loose = services.clone();
    loose["path-request"][1]["explicit-route-objects"] = route(&[("include", "Lyon", "LOOSE")]);
    let (run, response) = answer(&loose);
    assert!(
        uids(&response[1]).contains("Clermont") && run.stderr.contains(r#"hops of "spare" are left out"#),
        "{run:?}"
    );
    services["synchronization"] = json!([]);
    assert_eq!(answer(&services).0.code, Some(0));
}

#[test]
fn a_route_may_name_fibres_and_loose_hops_may_be_given_up() {
    let taken = |hops: &[(&str, &str, &str)]| {
        let mut request = example()["path-request"][1].take();
        request["explicit-route-objects"] = route(hops);
        let (run, response) = answer(&json!({"path-request": [request]}));
        (if run.code == Some(0) { uids(&response[0]) } else { response[0].to_string() }) + &run.stderr
    };
    assert!(taken(&[("include", "Dijon-Lyon", "LOOSE"), ("include", "Lyon", "LOOSE")]).contains("Paris-Dijon"));
    assert!(taken(&[("exclude", "Lyon-Marseille", "LOOSE")]).contains("Paris-Clermont"));
    assert!(taken(&[("include", "Nice", "LOOSE")]).contains(r#"no element "Nice", so that loose hop is left out"#));
    assert!(taken(&[("include", "Nice", "STRICT")]).contains(r#"path-request[0]: the network has no element "Nice""#));
    let both = |kind| taken(&[("include", "Clermont", kind), ("include", "Dijon", "LOOSE")]);
    assert!(both("LOOSE").contains("trx Marseille") && both("LOOSE").contains("no route passes its loose hops"));
    assert!(both("STRICT").contains("NO_PATH_WITH_CONSTRAINT"));
}

/// The last three are blocked, each for another reason.
fn with_blocked_requests() -> Value {
    let mut services = example();
    for (id, model, changes) in [
        ("noisy", 1, json!({"trx_mode": "400G"})),
        ("narrow", 1, json!({"trx_mode": null, "spacing": 37.5e9})),
        ("outside", 2, json!({"effective-freq-slot": [{"N": 900, "M": null}]})),
    ] {
        let mut request = services["path-request"][model].clone();
        request["request-id"] = json!(id);
        request["path-constraints"]["te-bandwidth"]
            .as_object_mut()
            .unwrap()
            .extend(changes.as_object().unwrap().clone());
        services["path-request"].as_array_mut().unwrap().push(request);
    }
    services
}

#[test]
fn a_blocked_request_has_gnpys_word_for_its_cause() {
    let (_, response) = answer(&with_blocked_requests());
    let reasons = [3, 4, 5].map(|at| &response[at]["no-path"]["no-path"]);
    assert_eq!(reasons, ["MODE_NOT_FEASIBLE", "NO_FEASIBLE_BAUDRATE_WITH_SPACING", "NO_SPECTRUM"]);
    assert!(
        objects(&response[3]["no-path"], "/label-hop").is_empty()
            && uids(&response[5]["no-path"]).contains("Dijon-Lyon")
    );
}

#[test]
fn the_yang_form_means_the_same() {
    let mut services = example();
    signal(&mut services, 0)["spacing"] = json!("50000000000.0");
    signal(&mut services, 2)["trx_mode"] = json!([null]);
    assert_eq!(answer(&json!({"gnpy-path-computation:services": services})).1, answer(&example()).1);
}

#[test]
fn bad_requests_are_refused_with_their_place() {
    let signal = "/path-request/0/path-constraints/te-bandwidth";
    for (place, key, value, message) in [
        (signal, "spacing", json!(50), "path-request[0]: the spacing is not a width in Hz"),
        (signal, "spacing", json!(37.5e9), "the spacing is below the 50 GHz of its mode"),
        (signal, "path_bandwidth", json!(-1), "path_bandwidth is not a rate in bit/s"),
        (signal, "trx_mode", json!("1T"), r#"no transceiver "coherent/1T""#),
        (signal, "effective-freq-slot", json!([{"M": 8}]), "wider than its slot"),
        (signal, "effective-freq-slot", json!([{"M": 8}, {"M": 4}]), "several slots"),
        ("/path-request/1", "request-id", json!("main"), r#"path-request[1]: another request has the id "main""#),
        ("/path-request/1", "source", json!("trx Nice"), r#"no node "trx Nice""#),
        ("/synchronization/0/svec", "request-id-number", json!(["main", 7]), r#"no request has the id "7""#),
        ("/synchronization/0/svec", "disjointness", json!("duct"), "is no disjointness"),
    ] {
        let mut services = example();
        services.pointer_mut(place).unwrap()[key] = value;
        let (run, _) = answer(&services);
        assert!(run.code == Some(2) && run.stderr.contains(message), "{message}: {run:?}");
    }
    let (run, _) = answer(&json!({"version": 1, "demands": [{"from": "Paris", "to": "Lyon"}]}));
    assert!(run.stderr.contains("--gnpy-response needs GNPy's service requests"), "{run:?}");
}

/// Turns our response into `ours.csv` with GNPy's code, and writes what GNPy itself answers as `own.csv`.
const WITH_GNPY: &str = "
import json, subprocess, sys
from pathlib import Path
from gnpy.tools.json_io import load_equipments_and_configs
from gnpy.topology.request import jsontocsv
network, equipment = sys.argv[1:]
with open('ours.csv', 'w') as table:
    jsontocsv(json.load(open('response.json')), load_equipments_and_configs(Path(equipment), [], []), table)
subprocess.run(['gnpy-path-request', network, 'services.json', '-e', equipment, '-o', 'own.json'], check=True)
";

type Rows = Vec<HashMap<String, String>>;

/// Our rows, and GNPy's own for `comparable`.
fn read_by_gnpy(network: &str, equipment: &str, services: &Value, comparable: &Value) -> [Rows; 2] {
    let folder = TempDir::new().unwrap();
    let response = json!({"response": answer_on(network, equipment, services).1});
    fs::write(folder.path().join("response.json"), response.to_string()).unwrap();
    fs::write(folder.path().join("services.json"), comparable.to_string()).unwrap();
    let python =
        Command::new("python3").args(["-c", WITH_GNPY, network, equipment]).current_dir(&folder).output().unwrap();
    assert!(python.status.success(), "{}", String::from_utf8_lossy(&python.stderr));
    let rows = |file: &Path| csv::Reader::from_path(file).unwrap().deserialize().map(Result::unwrap).collect();
    ["ours.csv", "own.csv"].map(|name| rows(&folder.path().join(name)))
}

/// Compares the requests to which both gave the same fibres and mode, and counts them.
fn agreeing([ours, own]: &[Rows; 2]) -> usize {
    // GNPy adds amplifiers, and splits long fibres.
    let given = |row: &HashMap<String, String>| {
        let uids =
            row["path"].split(" | ").filter(|uid| !uid.starts_with("Edfa")).map(|uid| uid.split("_(").next().unwrap());
        let mut uids: Vec<_> = uids.map(String::from).collect();
        uids.dedup();
        (row["response-id"].clone(), uids, row["transponder-mode"].clone())
    };
    let pairs = ours.iter().filter_map(|row| Some((row, own.iter().find(|other| given(other) == given(row))?)));
    let compare = |(row, other): &(&HashMap<String, String>, &HashMap<String, String>)| {
        for (column, cell) in row.iter().filter(|(column, _)| !["path", "spectrum (N,M)"].contains(&column.as_str())) {
            let numbers = cell.parse::<f64>().ok().zip(other[column].parse::<f64>().ok());
            assert!(
                numbers.map_or(*cell == other[column], |(ours, own)| (ours - own).abs() < 0.011),
                "{column}: {row:?} {other:?}"
            );
        }
    };
    pairs.inspect(compare).count()
}

#[test]
#[ignore = "needs GNPy, and its example network in PCE_TEST_DATA"]
fn gnpy_reads_the_response_and_has_the_same_figures() {
    let [network, equipment] = ["network", "equipment"].map(|name| format!("{EXAMPLES}/gnpy-{name}.json"));
    let rows = read_by_gnpy(&network, &equipment, &with_blocked_requests(), &example());
    let verdicts = Vec::from_iter(rows[0].iter().map(|row| row["Pass?"].as_str()));
    assert_eq!(
        verdicts,
        ["True", "True", "True", "MODE_NOT_FEASIBLE", "NO_FEASIBLE_BAUDRATE_WITH_SPACING", "NO_SPECTRUM"]
    );
    assert_eq!(agreeing(&rows), 3);

    let data = std::env::var("PCE_TEST_DATA").expect("PCE_TEST_DATA names the folder of third-party data");
    let [network, equipment, services] = ["meshTopologyExampleV2", "eqpt_config", "meshTopologyExampleV2_services"]
        .map(|name| format!("{data}/gnpy/{name}.json"));
    let services = serde_json::from_slice(&fs::read(services).unwrap()).unwrap();
    let rows = read_by_gnpy(&network, &equipment, &services, &services);
    assert_eq!(Vec::from_iter(rows[0].iter().map(|row| row["Pass?"].as_str())), ["True"; 8]);
    assert!(agreeing(&rows) >= 2, "{rows:?}");
}
