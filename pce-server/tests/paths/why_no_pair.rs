//! A set that fails says why, and where.

use serde_json::{Value, json};

use super::{Network, summary};
use crate::support::{Server, wire};

/// From A to C by B, or by D with these keys on its last link.
fn ring(d_to_c: Value) -> Value {
    let mut ted = crate::support::line_ted();
    let mut last = json!({"from": "D", "from_port": 2, "to": "C", "to_port": 2});
    last.as_object_mut().unwrap().extend(d_to_c.as_object().unwrap().clone());
    ted["links"].as_array_mut().unwrap().extend([json!({"from": "A", "from_port": 2, "to": "D", "to_port": 1}), last]);
    ted
}

fn no_path(ted: &Value, flags: &str) -> Value {
    let run = Network::new(ted).run(&format!("path A C {flags} --json"));
    serde_json::from_str::<Value>(&run.stdout).unwrap_or_else(|_| panic!("{run:?}"))["no_path"].clone()
}

#[test]
fn it_names_what_every_route_shares() {
    let why = no_path(&crate::support::line_ted(), "--diverse link");
    assert_eq!(why["message"], "no set of paths is that diverse: every route takes the link between A and B");
    assert_eq!((&why["cause"], &why["link"]["link"]), (&json!("set"), &json!(0)));

    let mut doubled = crate::support::line_ted();
    doubled["links"].as_array_mut().unwrap().extend([json!({"from": "A", "to": "B"}), json!({"from": "B", "to": "C"})]);
    assert_eq!(no_path(&doubled, "--diverse node")["node"], "B");

    let mut one_duct = ring(json!({"srlgs": [5, 7]}));
    one_duct["links"][0]["srlgs"] = json!([7]);
    assert_eq!(no_path(&one_duct, "--diverse srlg")["srlg"], 7);
}

#[test]
fn it_names_the_link_that_is_full_or_down() {
    for (keys, words) in [(json!({"available": []}), "has no room"), (json!({"up": false}), "is down")] {
        let why = no_path(&ring(keys), "--diverse link");
        assert!(why["link"]["link"] == 3 && why["message"].as_str().unwrap().contains(words), "{why}");
    }
}

#[test]
fn it_names_the_node_whose_ports_run_out() {
    let mut ted = ring(json!({}));
    ted["nodes"][2]["add_drop"] = json!([{"ports": 11}]);
    assert_eq!(no_path(&ted, "--diverse link")["node"], "C");
}

#[test]
fn pcep_tells_a_lack_of_spectrum_from_a_lack_of_routes() {
    const NO_RESOURCE: u32 = 0x4000;
    for (ted, bits) in [(crate::support::line_ted(), 0), (ring(json!({"available": []})), NO_RESOURCE)] {
        let server = Server::builder().ted(&ted).start();
        let svec = wire::object(11, &[1_u32, 1, 2].map(u32::to_be_bytes).concat());
        let member = |id| [wire::rp(id, 0), wire::end_points("10.0.0.1", "10.0.0.3")].concat();
        let mut peer = server.peer();
        peer.send(&wire::message(wire::PCREQ, &[svec, member(1), member(2)]));
        assert_eq!(peer.receive().no_path().map(|reasons| reasons & NO_RESOURCE), Some(bits));
    }
}

#[test]
fn a_lack_of_sids_is_not_blamed_on_the_budget() {
    let mut ted = crate::support::line_ted();
    ted["grid"] = json!({"type": "none"});
    let way = |te_metric, sid: Option<u32>| json!({"from": "A", "to": "C", "te_metric": te_metric, "sid": sid});
    ted["links"] = json!([way(1, Some(101)), way(2, None)]);
    assert_eq!(no_path(&ted, "--segment-routing --diverse link")["cause"], "sid_depth");
    ted["links"].as_array_mut().unwrap().push(way(3, Some(103)));
    assert_eq!(summary(&Network::new(&ted).run("path A C --segment-routing --diverse link --json")), "101 | 103");
}

#[test]
fn a_pair_with_a_backup_has_a_working_path() {
    let mut ted = ring(json!({}));
    for link in ted["links"].as_array_mut().unwrap() {
        (link["used"], link["shared_backup"]) = (json!(0), json!(0));
    }
    let report: Value =
        serde_json::from_str(&Network::new(&ted).run("path A C --diverse link --backup --json").stdout).unwrap();
    assert_eq!([0, 1].map(|index| &report["paths"][index]["hops"][0]["label"]["n"]), [1, 0]);
}

#[test]
fn it_names_an_end_with_fewer_links_than_paths() {
    let why = no_path(&ring(json!({})), "--diverse link --count 3");
    assert_eq!(why["message"], "no set of paths is that diverse: 3 end at A, which has links for 2");
    assert_eq!(why["node"], "A");
}
