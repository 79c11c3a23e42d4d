//! `pce plan --groom`.

use serde_json::{Value, json};

use super::plan::{each_placed, plan, report};
use crate::support::line_ted;

const DEMANDS: &str = "name,from,to,gbps,backup\na,A,B,60,\nb,B,A,30,\nc,B,C,150,\nd,C,A,10,\nwhole,A,B,,\n";

#[test]
fn small_demands_share_lightpaths_of_the_line_rate() {
    let report = report(&plan(Some(line_ted()), DEMANDS, "--groom 100 --bidirectional --lightpaths --json"));
    assert_eq!(each_placed(&report, "/name"), json!(["A-B/1", "c/1", "B-C/1", "whole"]));
    assert_eq!(each_placed(&report, "/demands"), json!([["a", "b", "d"], ["c/1"], ["c/2", "d"], ["whole"]]));
    assert_eq!(each_placed(&report, "/working/gbps"), json!([100.0, 100.0, 100.0, null]));
    let chained = json!({"name": "d", "from": "C", "to": "A", "gbps": 10.0, "lightpaths": ["B-C/1", "A-B/1"]});
    assert_eq!(report["groomed"][4], chained);
    let lightpaths = report["ted"]["lightpaths"].as_array().unwrap();
    assert_eq!(lightpaths.iter().find(|it| it["name"] == "A-B/1").unwrap()["query"]["bandwidth"], "100G");
}

#[test]
fn chains_and_reversed_ends_can_be_ruled_out() {
    for (flags, last_line) in
        [("-b", "on 4 lightpaths.\n"), ("-b --no-chains", "on 5 lightpaths.\n"), ("", "on 6 lightpaths.\n")]
    {
        let text = plan(Some(line_ted()), DEMANDS, &format!("--groom 100 {flags}")).stdout;
        assert!(text.ends_with(&format!("Placed 6 of 6, {last_line}")), "{flags}: {text}");
    }
}

#[test]
fn a_blocked_lightpath_blocks_its_demands_by_name() {
    let mut ted = line_ted();
    ted["links"][0]["used"] = json!("0..7");
    let run = plan(Some(ted), DEMANDS, "--groom 100 --bidirectional --json");
    let report = report(&run);
    let blocked: Value =
        report["blocked"].as_array().unwrap().iter().map(|it| json!([it["name"], it["lightpath"]])).collect();
    assert_eq!(
        (run.code, blocked),
        (Some(1), json!([["a", "A-B/1"], ["b", "A-B/1"], ["d", "A-B/1"], ["whole", "whole"]]))
    );
    assert_eq!(report["groomed"].as_array().unwrap().len(), 2);
    assert_eq!(report["upgrades"][0]["demands"], json!(["a", "b", "d", "whole"]));
}
