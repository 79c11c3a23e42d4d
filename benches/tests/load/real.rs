//! The harness against `pce serve`, on a real network.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use serde_json::Value;
use tempfile::NamedTempFile;

use crate::{HARNESS, count, harness};

/// Imports germany50 with the `pce` that was built beside the harness, and runs a command of the harness on both.
fn on_germany50(args: &[&str]) -> (Option<i32>, Value) {
    let pce = Path::new(HARNESS).with_file_name("pce");
    let source = Path::new(&env::var_os("PCE_TEST_DATA").expect("PCE_TEST_DATA is set")).join("topohub/germany50.json");
    let imported = Command::new(&pce).args(["ted", "import"]).arg(source).output().expect("pce is built");
    assert!(imported.status.success(), "{}", String::from_utf8_lossy(&imported.stderr));
    let ted = NamedTempFile::new().unwrap();
    fs::write(&ted, imported.stdout).unwrap();
    harness(&[args, &["--pce", pce.to_str().unwrap(), "--ted", ted.path().to_str().unwrap()]].concat())
}

#[test]
#[ignore = "needs the topologies in PCE_TEST_DATA, and a built pce"]
fn germany50_is_served_under_load_without_an_error() {
    let (code, report) = on_germany50(&["compare", "--duration", "500ms"]);
    assert_eq!((code, count(&report, "nodes")), (Some(0), 50), "{report}");
    for run in [&report["pce"], &report["half_load"]] {
        assert_eq!(count(run, "paths"), count(run, "sent"), "{run}");
    }
    assert!(count(&report, "peak_rss_bytes") > 0);
}

#[test]
#[ignore = "needs the topologies in PCE_TEST_DATA, and a built pce"]
fn a_short_soak_loses_no_request() {
    // A run this short is all warm-up, so the verdict on memory is left aside.
    let (_, report) = on_germany50(&["soak", "--duration", "3s", "--rate", "200", "--reconnect", "500ms"]);
    assert_eq!((count(&report, "lost"), &report["errors"]), (0, &serde_json::json!({})), "{report}");
    for key in ["paths", "expected_refusals", "reconnects", "ted_changes"] {
        assert!(count(&report, key) > 0, "{key} in {report}");
    }
}
