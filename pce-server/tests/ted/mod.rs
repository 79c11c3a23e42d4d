//! `pce ted`, as an operator runs it.

use crate::support::{Run, line_ted, pce};
use serde_json::{Value, json};
use tempfile::NamedTempFile;

fn saved(text: &str) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    file
}

fn path(file: &NamedTempFile) -> &str {
    file.path().to_str().unwrap()
}

#[track_caller]
fn printed(run: &Run) -> Value {
    assert_eq!(run.code, Some(0), "{run:?}");
    serde_json::from_str(&run.stdout).unwrap()
}

#[test]
fn check_names_the_file_and_every_fault_and_exits_with_2() {
    let mut ted = line_ted();
    ted["links"][1]["to"] = "c".into();
    ted["links"][0]["used"] = 8.into();
    let file = saved(&ted.to_string());
    let run = pce(["ted", "check", path(&file)]);
    let expected = format!(
        "error: {}: 2 faults\n  links[0].used: 8 is outside the grid; keep within 0..7\n  \
         links[1].to: no node is named \"c\"; did you mean \"C\"?\n",
        path(&file)
    );
    assert_eq!((run.code, run.stdout.as_str(), run.stderr), (Some(2), "", expected));

    let run = pce(["ted", "check", "--json", path(&file)]);
    let report: Value = serde_json::from_str(&run.stdout).unwrap();
    assert_eq!(
        (run.code, &report["valid"], &report["faults"][1]["place"]),
        (Some(2), &json!(false), &json!("links[1].to"))
    );
}

#[test]
fn a_missing_file_is_one_plain_line() {
    let run = pce(["ted", "check", "no-such.json"]);
    assert_eq!((run.code, run.stderr.lines().count()), (Some(2), 1));
    assert!(run.stderr.starts_with("error: cannot read no-such.json: "));
}

#[test]
fn import_prints_the_same_valid_ted_every_time_and_its_notes_on_stderr() {
    let run = pce(["ted", "import", "examples/links.csv"]);
    assert!(run.stderr.contains("as CSV: 4 nodes, 4 links") && run.stderr.contains("router id made up"), "{run:?}");
    assert_eq!(pce(["ted", "import", "examples/links.csv"]).stdout, run.stdout);
    let report = printed(&pce(["ted", "check", "--json", path(&saved(&run.stdout))]));
    assert_eq!((&report["format"], &report["links"]), (&json!("TED"), &json!(4)));
}

#[test]
fn flags_set_the_grid_and_the_modes() {
    let table = saved("from,to\nA,B\n");
    let import = |flags: &[&str]| pce([&["ted", "import", path(&table)], flags].concat());
    let cases: [(&[&str], _); 4] = [
        (&["--spacing", "100"], json!({"type": "dwdm", "spacing_ghz": 100, "labels": "-17..30"})),
        (&["--band", "-4..4"], json!({"type": "dwdm", "spacing_ghz": 50, "labels": "-4..4"})),
        (&["--grid", "flexi", "--band", "193.1..193.2 THz"], json!({"type": "flexi", "labels": "0..15"})),
        (&["--grid", "none"], json!({"type": "none"})),
    ];
    cases.iter().for_each(|(flags, grid)| assert_eq!(printed(&import(flags))["grid"], *grid));
    assert_eq!(printed(&import(&["--modes", "examples/modes.json"]))["modes"][0]["name"], "400G-16QAM");
    for flags in
        [&["--grid", "flexi", "--spacing", "50"][..], &["--band", "5..1"], &["--band", ""], &["--spacing", "33"]]
    {
        assert_eq!(import(flags).code, Some(2), "{flags:?}");
    }
}

#[test]
fn sndlib_demands_are_written_as_csv() {
    let demands = saved("");
    printed(&pce(["ted", "import", "ted-ingest/tests/files/samples/sndlib.xml", "--demands", path(&demands)]));
    assert_eq!(std::fs::read_to_string(&demands).unwrap(), "from,to,gbps\nHamm,Köln,2.5\n");
    assert_eq!(pce(["ted", "import", "examples/links.csv", "--demands", path(&demands)]).code, Some(2));
}

#[test]
fn the_template_serves_as_network_and_demands_and_is_never_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("network.xlsx");
    let file = file.to_str().unwrap();
    let codes = [(); 2].map(|()| pce(["ted", "import", "--template", file]).code);
    assert_eq!(codes, [Some(0), Some(2)]);
    let run = pce(["plan", file, "--ted", file]);
    assert!(run.code == Some(0) && run.stdout.contains("order-1"), "{run:?}");
}

#[test]
fn a_demand_keeps_to_its_limit_on_hops() {
    let ted = saved("from,to,km\nA,B,10\nB,C,10");
    let plan = |hops| pce(["plan", path(&saved(&format!("From,To,Max hops\nA,C,{hops}"))), "--ted", path(&ted)]).code;
    assert_eq!([1, 2].map(plan), [Some(1), Some(0)]);
}

#[test]
fn show_counts_what_is_free_and_what_is_cut_off() {
    let mut ted = line_ted();
    ted["links"][0]["used"] = "0..1".into();
    ted["links"][1]["up"] = false.into();
    let file = saved(&ted.to_string());
    let account = printed(&pce(["ted", "show", "--json", path(&file)]));
    assert_eq!((&account["islands"], &account["links_down"]), (&json!(3), &json!(1)));
    assert!(pce(["ted", "show", path(&file)]).stdout.contains("2 links, 75.0% free"));
    assert_eq!(printed(&pce(["ted", "show", "--json"]))["nodes"], 14);
}

#[test]
fn summarize_prints_counts_in_place_of_components() {
    let bundle = &printed(&pce(["ted", "summarize", "examples/bundle.json"]))["links"][1];
    assert_eq!(
        (&bundle["available_counts"], &bundle["components"]),
        (&json!({"1..3,6,8,12": 1, "4..5,9..11": 2}), &Value::Null)
    );
}

#[test]
fn the_schema_requires_the_top_level_keys_and_allows_no_others() {
    let schema = printed(&pce(["ted", "schema"]));
    assert_eq!(schema["required"], json!(["version", "grid", "nodes", "links"]));
    assert_eq!(schema["additionalProperties"], false);
}
