//! Signal quality, in each front end.

use serde_json::{Value, json};

use super::{Network, run, summary_of};
use crate::support::Server;

const NETWORK: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/gnpy-network.json");
const EQUIPMENT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/gnpy-equipment.json");
const FILES: [&str; 4] = ["--ted", NETWORK, "--equipment", EQUIPMENT];

fn report(line: &str) -> Value {
    let run = run(&format!("{line} --json"), &FILES);
    serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{run:?}"))
}

#[test]
fn a_server_takes_equipment_a_mode_a_margin_and_a_loss() {
    let server = Server::builder().args(FILES).start();
    let ask = |mut query: Value| {
        (query["from"], query["to"]) = (json!("Paris"), json!("Lyon"));
        server.post("/v1/paths", &query).json()
    };
    let direct = ask(json!({"bandwidth": "200G"}));
    let signal = json!([{"from": "Paris", "to": "Lyon", "gsnr_db": 19.153, "required_db": 19.0}]);
    assert_eq!(direct["paths"][0]["signal"], signal);
    let careful = ask(json!({"mode": "coherent/200G", "margin": 1}));
    assert_eq!(careful["paths"], report("path Paris Lyon --mode coherent/200G --margin 1dB")["paths"]);
    assert_eq!((&careful["paths"][0]["metrics"]["hops"], &careful["paths"][0]["gbps"]), (&json!(2), &json!(200.0)));
    assert_eq!(ask(json!({"bandwidth": "400G", "margin": 1}))["no_path"]["cause"], "noise");
    for wrong in [json!({"mode": "200G"}), json!({"bandwidth": "200G", "margin": -1}), json!({"margin": 1})] {
        assert!(ask(wrong.clone())["error"].is_string(), "{wrong}");
    }

    let loss = json!({"changes": [{"op": "set_loss", "node": "Paris", "port": 1, "loss_db": 1}]});
    assert_eq!(server.post("/v1/ted/changes", &loss).status, 200);
    assert_eq!(summary_of(&ask(json!({"bandwidth": "200G"}))), summary_of(&careful));

    let over_pcep = |line: &str| run(&format!("request Paris {line} --json --server {}", server.pcep), &FILES);
    assert_eq!(over_pcep("Lyon --bandwidth 400G").code, Some(0));
    assert_eq!(over_pcep("Marseille --bandwidth 400G").code, Some(1));
    assert!(over_pcep("Lyon --mode coherent/400G").stderr.contains("PCEP has no way to name a mode"));
}

#[test]
fn plans_and_simulations_keep_to_modes_and_margins() {
    let demands = tempfile::NamedTempFile::with_suffix(".csv").unwrap();
    let rows = "from,to,gbps,mode,margin_db\nParis,Lyon,100,,\nParis,Lyon,,coherent/200G,1\nParis,Marseille,400,,\n";
    std::fs::write(demands.path(), rows).unwrap();
    let plan = run(&format!("plan {}", demands.path().display()), &FILES).stdout;
    for expected in ["coherent/100G", "Paris > Dijon > Lyon", "coherent/200G", "misses by 1.36 dB"] {
        assert!(plan.contains(expected), "{plan}");
    }

    let blocked = |more: &str| {
        let line = format!("simulate --load 1 --runs 1 --requests 100 --warm-up 0 --policy pack --json {more}");
        run(&line, &FILES).stdout.contains("\"noise\"")
    };
    assert_eq!(["--rates 100", "--mode coherent/400G", "--rates 100 --margin 12"].map(blocked), [false, true, true]);
}

#[test]
fn figures_written_by_hand_count_and_missing_ones_are_named() {
    let network = Network::new(&json!({
        "version": 1, "grid": {"type": "flexi", "labels": "0..63"},
        "modes": [{"name": "400G", "gbps": 400, "width_ghz": 75, "min_gsnr_db": 16}],
        "nodes": [
            {"name": "A", "router_id": "10.0.0.1"}, {"name": "B", "router_id": "10.0.0.2"},
            {"name": "C", "router_id": "10.0.0.3"}, {"name": "D", "router_id": "10.0.0.4"},
        ],
        "links": [
            {"from": "A", "to": "B", "noise": {"gsnr_db": 20}},
            {"from": "B", "to": "C", "noise": {"tables": {"400G": 20}}},
            {"from": "C", "to": "D"},
        ],
    }));
    let known = network.run("path A C --bandwidth 400G").stdout;
    assert!(known.ends_with("GSNR from A to C: 16.99 dB, and 16.00 dB are needed\n"), "{known}");
    let unknown = network.run("path B D --bandwidth 400G").stdout;
    assert!(
        unknown.contains("GSNR from B to D: unknown") && unknown.contains("no noise is known for the link C - D"),
        "{unknown}"
    );
}
