//! Where one more fibre would place blocked demands.

use serde_json::{Value, json};

use super::plan::{plan, report};
use crate::support::{line_ted, mesh_ted};

fn ranking(ted: Value, demands: &str, flags: &str) -> Value {
    let report = report(&plan(Some(ted), demands, &format!("--json {flags}")));
    let entry = |it: &Value| json!([it["link"]["link"], it["demands"].as_array().unwrap().len()]);
    report["upgrades"].as_array().unwrap().iter().map(entry).collect()
}

fn full_line() -> Value {
    let mut ted = line_ted();
    (ted["links"][0]["used"], ted["links"][1]["used"]) = (json!("0..7"), json!("0..7"));
    ted
}

#[test]
fn links_are_ranked_by_what_one_fibre_holds() {
    // No one fibre helps from A to C, nor to D.
    let demands = "from,to,count,gbps\nA,B,2,10\nB,C,11,10\nA,C,20,10\nA,D,1,10\n";
    assert_eq!(ranking(full_line(), demands, ""), json!([[1, 8], [0, 2]]));
    assert_eq!(ranking(full_line(), demands, "--upgrades 0"), json!([]));
    let text = plan(Some(full_line()), demands, "").stdout;
    assert!(text.contains("ONE MORE FIBRE ON  WOULD PLACE  GB/S\nB:2 to C:1         8            80\n"), "{text}");
}

#[test]
fn the_new_fibre_is_wired_like_the_old() {
    let bundle = |wired: u32| {
        let mut ted = line_ted();
        ted["links"][0]["components"] = json!([{"from_port": 11, "to_port": 11, "used": "0..7"}]);
        ted["nodes"][1]["matrices"] = json!([{"id": 1, "pairs": [{"in": wired, "out": 2}]}]);
        ted["nodes"][1]["restrictions"] = json!([{"ports": wired, "labels": "0..2"}]);
        ted
    };
    for wired in [1, 11] {
        assert_eq!(ranking(bundle(wired), "from,to,count\nA,C,5\n", ""), json!([[0, 3]]), "{wired}");
    }
    let mut summary = line_ted();
    summary["links"][0]["available_counts"] = json!({"0": 2});
    assert_eq!(ranking(summary, "from,to,count\nA,B,12\n", ""), json!([[0, 8]]));
}

#[test]
fn the_link_that_a_backup_lacks_is_found_among_many() {
    let mut ted = mesh_ted(7);
    for link in ted["links"].as_array_mut().unwrap() {
        link["used"] = json!(if link["from"] == "N41" && link["to"] == "N48" { "0..31" } else { "0..15" });
    }
    let demands = "from,to,count,backup\nN0,N48,3,link\n";
    assert_eq!(ranking(ted, demands, "--upgrades 2 --objective least-cost"), json!([[83, 3]]));
}
