//! How `pce plan` searches: its effort, its proof, and being cut short.

use std::process::Stdio;

use serde_json::json;

use super::plan::{plan, report};
use crate::support::{command, mesh_ted, signal, wait_until};

const ONE_PAIR: &str = "from,to,count\nSeattle,PaloAlto,6\n";

#[test]
fn the_search_proves_its_plan_optimal_unless_it_is_given_no_effort_or_time() {
    let outcome = |flags: &str| {
        let run = plan(None, ONE_PAIR, &format!("--json {flags}"));
        (
            report(&run)["spectrum"]["span_ghz"].clone(),
            report(&run)["optimal"].clone(),
            run.stderr.contains("cut short"),
        )
    };
    assert_eq!(outcome("--time-limit 10m"), (json!(100.0), json!(true), false));
    assert_eq!(outcome("--effort 0"), (json!(300.0), json!(false), false));
    assert_eq!(outcome("--time-limit 0"), (json!(300.0), json!(false), true));
    assert!(plan(None, ONE_PAIR, "--time-limit soon").stderr.contains("use a time such as 30s"));
}

#[test]
#[cfg(target_os = "linux")]
fn ctrl_c_gives_the_best_plan_so_far() {
    let folder = tempfile::tempdir().unwrap();
    let (ted, [network, demands]) = (mesh_ted(5), ["ted.json", "demands.csv"].map(|name| folder.path().join(name)));
    let name = |node: usize| ted["nodes"][node % 25]["name"].as_str().unwrap();
    // Backups keep it far above its bound, so the search would go on for long.
    let rows: String = (0..40).map(|row| format!("{},{},link\n", name(row), name(row + 1 + row % 7))).collect();
    std::fs::write(&network, ted.to_string()).unwrap();
    std::fs::write(&demands, format!("from,to,backup\n{rows}")).unwrap();
    let mut command = command();
    command.args(["plan", "--json", "--effort=60000", "--time-limit=10m", "--ted"]).args([network, demands]);
    let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    wait_until("SIGINT to be caught", || {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let caught = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigCgt:")?.trim(), 16).ok());
        caught.is_some_and(|signals| signals & 1 << (libc::SIGINT - 1) != 0)
    });
    signal(child.id(), "INT");
    let output = child.wait_with_output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("the best plan so far"), "{output:?}");
    let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!((output.status.code(), report["placed"].as_array().map(Vec::len)), (Some(0), Some(40)));
}

#[test]
fn signals_of_two_widths_on_a_counted_port_are_kept_as_lightpaths() {
    let ted = json!({
        "version": 1,
        "grid": {"type": "flexi", "labels": "0..63"},
        "nodes": [
            {"name": "A", "router_id": "10.0.0.1", "restrictions": [{"ports": 1, "max_signals": 2}]},
            {"name": "B", "router_id": "10.0.0.2"},
        ],
        "links": [{"from": "A", "to": "B"}],
    });
    let run = plan(Some(ted), "from,to,width_ghz\nA,B,50\nA,B,25\n", "--lightpaths --json");
    assert_eq!((run.code, report(&run)["ted"]["lightpaths"].as_array().map(Vec::len)), (Some(0), Some(2)), "{run:?}");
}
