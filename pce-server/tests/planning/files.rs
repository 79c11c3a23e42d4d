//! The workbook, the CSV files and the picture of a plan.

use std::collections::HashMap;
use std::fs;

use serde_json::{Value, json};
use ted_ingest::{Column, Content, Workbook};
use tempfile::TempDir;

use super::plan::{plan, report};
use crate::support::{line_ted, pce};

const DEMANDS: &str = "name,from,to,gbps,bidirectional\n=1+1,A,C,100,yes\n1/2,A,B,100,\n<b>&,B,C,100,\nKöln,A,D,100,\n";

/// A to C needs the regenerator at B.
fn long_line() -> Value {
    let mut ted = line_ted();
    ted["modes"] = json!([{"name": "100G", "gbps": 100, "width_ghz": 50, "reach_km": 600}]);
    ted["nodes"][1]["converters"] = json!([{"count": 2, "regenerator": true}]);
    (ted["links"][0]["length_km"], ted["links"][1]["length_km"]) = (json!(500), json!(400));
    ted["links"][0]["used"] = json!("0");
    ted
}

fn written(ted: Value, demands: &str) -> TempDir {
    let folder = TempDir::new().unwrap();
    let flags = format!("--csv-dir {0}/csv --workbook {0}/plan.xlsx --plot {0}/plan.svg", folder.path().display());
    let run = plan(Some(ted), demands, &format!("--objective least-cost {flags}"));
    assert_ne!(run.code, Some(2), "{run:?}");
    folder
}

/// Some columns of each row, with spaces between them.
fn table(folder: &TempDir, name: &str, columns: &str) -> Vec<String> {
    let mut file = csv::Reader::from_path(folder.path().join(format!("csv/{name}.csv"))).unwrap();
    let rows = file.deserialize::<HashMap<String, String>>().map(Result::unwrap);
    rows.map(|row| Vec::from_iter(columns.split(' ').map(|column| row[column].as_str())).join(" ")).collect()
}

#[test]
fn the_tables_account_for_paths_sites_and_links() {
    let folder = written(long_line(), DEMANDS);
    assert_eq!(
        table(&folder, "paths", "name length_km regenerators margin_db"),
        ["'=1+1 900 B ", "'1/2 500  ", "<b>& 400  "]
    );
    let mut spectrum = table(&folder, "hops", "from n centre_thz width_ghz");
    spectrum.retain(|hop| hop.starts_with('A'));
    spectrum.sort();
    assert_eq!(spectrum, ["A 1 193.15 50", "A 2 193.2 50"]);
    assert_eq!(table(&folder, "hops", "from to starts_with")[..2], ["A B ", "B C regenerator"]);
    assert_eq!(table(&folder, "blocked", "name cause"), ["Köln disconnected"]);
    assert_eq!(
        table(&folder, "sites", "site mode transceivers regenerators"),
        ["A 100G 2 0", "B 100G 2 2", "C 100G 2 0"]
    );
    assert_eq!(
        table(&folder, "links", "from to paths gbps planned_ghz lit_before_ghz free_ghz used_percent"),
        ["A B 2 200 100 50 250 37.5", "B A 1 100 50 50 300 25", "B C 2 200 100 0 300 25", "C B 1 100 50 0 350 12.5"]
    );
    assert!(fs::read(folder.path().join("csv/blocked.csv")).unwrap().starts_with("\u{feff}name,".as_bytes()));
}

#[test]
fn the_margin_is_that_of_the_worst_section() {
    let folder = TempDir::new().unwrap();
    let [demands, csv] = ["demands.csv", "csv"].map(|name| folder.path().join(name).display().to_string());
    fs::write(&demands, "from,to,gbps,bidirectional\nParis,Marseille,100,yes\n").unwrap();
    let network = ["--ted", "examples/gnpy-network.json", "--equipment", "examples/gnpy-equipment.json"];
    let report = report(&pce(["plan", &demands, "--csv-dir", &csv, "--json"].into_iter().chain(network)));
    let sections = report["placed"][0]["working"]["signal"].as_array().unwrap().iter();
    let spare = sections.map(|it| it["gsnr_db"].as_f64().unwrap() - it["required_db"].as_f64().unwrap());
    let margin: f64 = table(&folder, "paths", "margin_db")[0].parse().unwrap();
    assert!(margin > 0.0 && (margin - spare.fold(f64::INFINITY, f64::min)).abs() < 1e-6, "{margin}");
}

#[test]
fn the_workbook_keeps_names_as_text() {
    let mut ted = long_line();
    ted["links"][1]["used"] = json!("0..7");
    let folder = written(ted, "name,from,to\n=1+1,A,B\n1/2,A,B\n007,A,B\n@late,B,C\n");
    let book = Workbook::read(&fs::read(folder.path().join("plan.xlsx")).unwrap()).unwrap();
    // The reader refuses a formula or a date.
    let cells = |telling, wanted| {
        let sheet = book.sheet(Content::Demands, &[Column::required(telling), Column::required(wanted)]).unwrap();
        Vec::from_iter(sheet.rows().map(|row| row.text(1).unwrap().to_owned()))
    };
    assert_eq!(cells(&["route"], &["name"]), ["=1+1", "1/2", "007"]);
    assert_eq!(cells(&["would_place"], &["demands"]), ["@late"]);
}

#[test]
fn the_picture_has_each_slot_at_its_frequency() {
    let svg = fs::read_to_string(written(long_line(), DEMANDS).path().join("plan.svg")).unwrap();
    assert_eq!(svg.matches("<title>=1+1: ").count(), 4);
    assert_eq!(svg.matches("<title>lit before: 193.07500 to 193.12500 THz").count(), 2);
    assert!(svg.contains("<title>&lt;b&gt;&amp;: 193.") && !svg.contains("<b>"), "{svg}");
    let number = |line: &str, key: &str| -> f64 {
        line.split(&format!(" {key}=\"")).nth(1).unwrap().split('"').next().unwrap().parse().unwrap()
    };
    let [slot, tick] =
        ["<title>lit before", ">193.1<"].map(|part| svg.lines().find(|line| line.contains(part)).unwrap());
    assert!((number(slot, "x") + number(slot, "width") / 2.0 - number(tick, "x")).abs() < 0.1, "{slot} {tick}");
}

#[test]
fn a_file_that_cannot_be_written_loses_nothing_else() {
    let folder = TempDir::new().unwrap();
    let flags = format!("--output {0}/no/ted --workbook {0}/no/book --plot {0}/plan.svg", folder.path().display());
    let run = plan(Some(line_ted()), "from,to\nA,C\n", &flags);
    assert!(run.code == Some(2) && run.stderr.contains("no/ted") && run.stderr.contains("no/book"), "{run:?}");
    assert!(run.stdout.ends_with("Placed 1 of 1.\n") && folder.path().join("plan.svg").exists(), "{run:?}");
}
