//! `pce simulate`.

use serde_json::Value;

use crate::support::{Run, pce};

/// A short run on the built-in network with four channels.
fn simulate(flags: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let mut network: Value = serde_json::from_str(&ted_ingest::to_json(&ted_ingest::nsfnet())).unwrap();
    network["grid"]["labels"] = "0..3".into();
    let ted = folder.path().join("ted.json");
    std::fs::write(&ted, network.to_string()).unwrap();
    let fixed = ["simulate", "--ted", ted.to_str().unwrap(), "--runs", "2", "--requests", "200", "--warm-up", "100"];
    pce(fixed.into_iter().chain(flags.split(' ')))
}

pub fn results(run: &Run) -> Vec<Value> {
    assert_eq!(run.code, Some(0), "{}", run.stderr);
    serde_json::from_str::<Value>(&run.stdout).unwrap()["results"].as_array().unwrap().clone()
}

#[test]
fn a_sweep_gives_a_row_for_each_policy_and_load() {
    let rows = results(&simulate("--load 40..80:40,60 --policy least-cost,ksp:1 --json"));
    let names: Vec<_> =
        rows.iter().map(|row| format!("{} {}", row["policy"].as_str().unwrap(), row["load_erlang"])).collect();
    assert_eq!(
        names,
        ["least-cost 40.0", "least-cost 60.0", "least-cost 80.0", "ksp:1 40.0", "ksp:1 60.0", "ksp:1 80.0"]
    );
    assert!(rows[0]["blocked"].as_u64() < rows[2]["blocked"].as_u64());
    for row in rows {
        let blocked: u64 = row["causes"].as_object().unwrap().values().filter_map(Value::as_u64).sum();
        assert_eq!((row["offered"].as_u64(), row["blocked"].as_u64()), (Some(400), Some(blocked)));
        assert!((row["request_blocking"]["percent"].as_f64().unwrap() - blocked as f64 / 4.0).abs() < 1e-6);
    }
}

#[test]
fn the_seed_alone_decides_the_result() {
    let run =
        |seed| simulate(&format!("--load 60 --policy pack,summary,no-wavelengths,ksp-hops:3 --seed {seed}")).stdout;
    assert_eq!(run(5), run(5));
    assert_ne!(run(5), run(6));
}

#[test]
fn the_table_and_csv_agree_with_json() {
    let run = |format| simulate(&format!("--load 60 --policy least-cost{format}"));
    let row = results(&run(" --json")).remove(0);
    let [percent, margin] = ["percent", "margin"].map(|key| row["request_blocking"][key].as_f64().unwrap());
    assert!(run("").stdout.contains(&format!("{percent:.2} ± {margin:.2}")));
    let csv = run(" --csv").stdout;
    let [header, cells] = csv.lines().collect::<Vec<_>>()[..] else { panic!("{csv}") };
    assert!(header.ends_with(",blocked_spectrum"));
    assert_eq!(cells, format!("least-cost,60,2,400,{0},{percent},{margin},{percent},{margin},{0}", row["blocked"]));
}

#[test]
fn the_plot_has_a_dot_for_each_load_that_blocks() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for (loads, dots) in [("0.1", 0), ("60", 1), ("0.1,60,80", 2)] {
        assert_eq!(
            simulate(&format!("--load {loads} --policy least-cost --plot {}", file.path().display())).code,
            Some(0)
        );
        let svg = std::fs::read_to_string(file.path()).unwrap();
        assert_eq!(svg.matches("<circle").count(), dots + 1, "one is in the legend");
        assert!(svg.contains(">least-cost</text>") && !svg.contains("NaN") && !svg.contains("inf"), "{svg}");
    }
}

#[test]
fn the_results_survive_a_plot_that_cannot_be_written() {
    let run = simulate("--load 60 --policy least-cost --plot no/such/folder.svg");
    assert_eq!(run.code, Some(2));
    assert!(run.stdout.contains("least-cost") && run.stderr.contains("cannot write no/such/folder.svg"));
}

#[test]
fn rates_without_modes_are_noted() {
    assert!(simulate("--load 1 --policy ksp:1 --rates 100,400").stderr.contains("no transceiver modes"));
    assert_eq!(simulate("--load 1 --policy ksp:1").stderr, "");
}

#[test]
fn bad_flags_are_explained() {
    for (flags, message) in [
        ("--load 0", "not a number above zero"),
        ("--load 10..20", "needs a step"),
        ("--load 20..10:5", "runs upwards"),
        ("--load 1 --policy best", "the policies are"),
        ("--load 1 --policy ksp:0", "from 1 to 1000"),
        ("--load 1 --rates 100..25", "runs upwards"),
        ("--load 1 --widths 40GHz", "multiple of 12.5"),
    ] {
        let run = simulate(flags);
        assert!(run.code == Some(2) && run.stderr.contains(message), "{flags}: {run:?}");
    }
}
