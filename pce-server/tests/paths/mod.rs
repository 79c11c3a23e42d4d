//! `pce path` and `pce request`.

mod client;
mod front_ends;
mod offline;
mod signal;
mod unknown;
mod why_no_pair;

use std::io::Write;

use crate::support::Run;
use serde_json::{Value, json};
use tempfile::NamedTempFile;

/// Runs `pce` with the words of a line, and then `more`.
fn run(line: &str, more: &[&str]) -> Run {
    crate::support::pce(line.split_whitespace().chain(more.iter().copied()))
}

/// A TED in a file.
struct Network(NamedTempFile);

impl Network {
    fn new(ted: &Value) -> Self {
        let mut file = NamedTempFile::with_suffix(".json").unwrap();
        file.write_all(ted.to_string().as_bytes()).unwrap();
        Self(file)
    }

    fn run(&self, line: &str) -> Run {
        run(line, &["--ted", self.0.path().to_str().unwrap()])
    }
}

/// Each path of a JSON report in a line, such as `A:1@0 B:2@0 D`, sorted and parted by `|`. Or else the cause.
#[track_caller]
fn summary(run: &Run) -> String {
    let report: Value = serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{run:?}"));
    assert_eq!(run.code, Some(i32::from(report.get("no_path").is_some())), "{run:?}");
    summary_of(&report)
}

fn summary_of(report: &Value) -> String {
    if let Some(cause) = report["no_path"]["cause"].as_str() {
        return format!("no path: {cause}");
    }
    let hop = |hop: &Value| {
        let marks = [(":", &hop["from"]["port"]), ("+", &hop["fibre"]), ("=", &hop["usable_labels"])];
        let labels = [("@", &hop["label"]["n"]), ("/", &hop["label"]["m"]), ("^", &hop["upstream_label"]["n"])];
        let shown = marks.into_iter().chain(labels.into_iter().filter(|_| hop["usable_labels"].is_null()));
        let words = shown.filter(|(_, value)| !value.is_null()).map(|(mark, value)| format!("{mark}{value}"));
        [hop["from"]["node"].to_string()].into_iter().chain(words).collect::<String>()
    };
    let path = |path: &Value| {
        let words: Vec<_> = match path["segments"].as_array() {
            Some(segments) => segments.iter().map(Value::to_string).collect(),
            None => path["hops"].as_array().unwrap().iter().map(hop).chain([path["to"]["node"].to_string()]).collect(),
        };
        words.join(" ").replace('"', "")
    };
    let mut paths: Vec<_> = report["paths"].as_array().unwrap().iter().map(path).collect();
    paths.sort();
    paths.join(" | ")
}

/// Lightpaths from A to D over B or over C, packet paths from P to R directly or over Q, and slots from X to Y.
fn mixed_network() -> Value {
    let (grey, flexi) = (json!({"type": "none"}), json!({"type": "flexi", "labels": "0..63"}));
    let node = |(name, n): (char, u32)| json!({"name": name, "router_id": format!("10.1.0.{n}"), "sid": 16000 + n});
    let mut nodes: Vec<_> = "ABCDPQRXY".chars().zip(1..).map(node).collect();
    nodes[0]["matrices"] = json!([{"id": 4, "pairs": [{"in": 10, "out": 2}]}]);
    let class = json!({"code_point": 1, "class": 7});
    nodes[1]["converters"] = json!([{"count": 2, "cost": 1, "client_signals": [33], "interface_classes": [class]}]);
    let links = json!([
        {"from": "A", "from_port": 1, "to": "B", "to_port": 1, "te_metric": 10, "igp_metric": 90, "admin_groups": 1,
         "srlgs": [7], "used": 0, "shared_backup": 0, "reverse": {"used": "0..1"}},
        {"from": "B", "from_port": 2, "to": "D", "to_port": 1, "te_metric": 10, "delay_us": 900},
        {"from": "A", "from_port": 2, "to": "C", "to_port": 1, "te_metric": 20, "admin_groups": 6,
         "protection": ["shared"],
         "components": [{"from_port": 11, "to_port": 11, "used": "0..7"}, {"from_port": 12, "to_port": 12}]},
        {"from": "C", "from_port": 2, "to": "D", "to_port": 2, "te_metric": 20, "admin_groups": 6,
         "protection": ["shared"], "available_by_priority": {"0..3": "0..7", "4..7": 7}},
        {"from": "P", "from_port": 1, "to": "Q", "to_port": 1, "grid": grey, "igp_metric": 5, "unreserved_gbps": 4,
         "from_address": "192.0.2.1", "to_address": "192.0.2.2"},
        {"from": "Q", "from_port": 2, "to": "R", "to_port": 1, "grid": grey,
         "from_address": "192.0.2.5", "to_address": "192.0.2.6"},
        {"from": "P", "from_port": 2, "to": "R", "to_port": 2, "grid": grey, "te_metric": 5, "unreserved_gbps": 11,
         "reverse": {"unreserved_gbps": 1}},
        {"from": "X", "from_port": 1, "to": "Y", "to_port": 1, "grid": flexi, "available": "0..7,20..31"},
    ]);
    json!({"version": 1, "grid": {"type": "dwdm", "spacing_ghz": 50, "labels": "0..7"}, "nodes": nodes, "links": links})
}

const OVER_C: &str = "A:2+12@0 C:2@0 D";

/// Each flag, with the answer that it leads to on [`mixed_network`].
const CASES: &[(&str, &str)] = &[
    ("A D", "A:1@1 B:2@1 D"),
    ("10.1.0.1 10.1.0.4 -b", "A:1@2^2 B:2@2^2 D"),
    ("A D -b --split-labels", "A:1@1^2 B:2@1^2 D"),
    ("A:10 D:20", OVER_C),
    ("A#2 D", OVER_C),
    ("A D --backup --labels 0", "A:1@0 B:2@0 D"),
    ("A D --priority 5 --via C", "A:2+12@7 C:2@7 D"),
    ("A D --metric igp", OVER_C),
    ("A D --max-igp 99", OVER_C),
    ("A D --max-delay-us 899", OVER_C),
    ("A D --max-te 19", "no path: bound"),
    ("A D --max-hops 1", "no path: bound"),
    ("A D --exclude-any 0x1", OVER_C),
    ("A D --include-any 2", OVER_C),
    ("A D --include-all 7", "no path: affinities"),
    ("A D --protection shared,1+1", OVER_C),
    ("A D --exclude B", OVER_C),
    ("A D --exclude 10.1.0.2/32", OVER_C),
    ("A D --exclude D:1", OVER_C),
    ("A D --exclude srlg:7", OVER_C),
    ("A D --exclude srlgs:A:1", OVER_C),
    ("A D --exclude B:2@1..3", "A:1@4 B:2@4 D"),
    ("A D --exclude 10.1.0.2/31", "no path: exclusions"),
    ("A D --avoid B", OVER_C),
    ("A D --via not:B", OVER_C),
    ("A D --via B:2@5", "A:1@5 B:2@5 D"),
    ("A D --via strict:D", "no path: waypoints"),
    ("A D --labels -9..-1,6", "A:1@6 B:2@6 D"),
    ("A D --labels 2 --label-grid 100GHz", "A:1@4 B:2@4 D"),
    ("A D --from-labels 3 --to-labels 5 --client-signal 33 --interface-class 1:7", "A:1@3 B:2@5 D"),
    ("A D --assign distributed", "A:1=1..7 B:2=1..7 D"),
    ("A D --assign random --labels 3", "A:1@3 B:2@3 D"),
    ("A D --diverse node", "A:1@1 B:2@1 D | A:2+12@0 C:2@0 D"),
    ("A D --diverse link,srlg --count 3", "no path: set"),
    ("A B --with X,Y", "A:1@1 B | X:1@4/4 Y"),
    ("X Y --width 75GHz", "X:1@26/6 Y"),
    ("X Y --width 75GHz --current X:1@14", "X:1@6/6 Y"),
    ("X Y --via X:1@26/6", "X:1@26/6 Y"),
    ("X Y --exclude X:1@4/1", "X:1@24/4 Y"),
    ("X Y --labels 25 --label-grid flexi", "X:1@25/4 Y"),
    ("X Y --width 75GHz --current X:1@10/2", "X:1@6/6 Y"),
    ("X Y --width 75GHz --current X:1@9/1", "X:1@26/6 Y"),
    ("X Y --width 100GHz", "no path: spectrum"),
    ("X Y --width 125GHz --split 2 --min-width 50GHz", "X:1@26/6 Y | X:1@4/4 Y"),
    ("P R", "P:1 Q:2 R"),
    ("P R --bandwidth 10GE --layer psc --objective least-cost", "P:2 R"),
    ("P R --bandwidth ODU2 -b --reverse-bandwidth 1G", "P:2 R"),
    ("P R --bandwidth 1G --objective most-residual", "P:2 R"),
    ("P R --bandwidth 6G --current P:1,Q:2 --current-bandwidth 2G", "P:1 Q:2 R"),
    ("P R --bandwidth 14G --split 2 --min-bandwidth 1G", "P:1 Q:2 R | P:2 R"),
    ("P R --bandwidth 40G", "no path: bandwidth"),
    ("P R --exclude 192.0.2.6", "P:2 R"),
    ("P R --segment-routing", "16006 16007"),
    ("P R --segment-routing --max-segments 1", "16007"),
];

/// Runs every case with `--json`, and reports all that differ.
#[track_caller]
fn assert_cases(run: impl Fn(&str) -> Run) {
    let answers = CASES.iter().map(|&(flags, expected)| (flags, expected, summary(&run(&format!("{flags} --json")))));
    let wrong: Vec<_> = answers.filter(|(_, expected, answer)| expected != answer).collect();
    assert!(wrong.is_empty(), "flags, expected and answer: {wrong:#?}");
}
