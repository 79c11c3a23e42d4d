//! Lightpaths by name.

use std::collections::BTreeSet;
use std::net::SocketAddr;
use std::{fs, thread};

use serde_json::{Value, json};
use tempfile::TempDir;

use super::network::*;
use crate::support::{Response, Server, http, pce, wait_until};

pub const LIGHTPATHS: &str = "/v1/lightpaths";

/// The line, and a dearer way from A to C through D.
fn ring() -> Value {
    let mut ted = dark();
    ted["nodes"].as_array_mut().unwrap().push(json!({"name": "D", "router_id": "10.0.0.4"}));
    ted["links"].as_array_mut().unwrap().extend([
        json!({"from": "A", "from_port": 2, "to": "D", "to_port": 1, "te_metric": 5, "srlgs": [7]}),
        json!({"from": "D", "from_port": 2, "to": "C", "to_port": 2, "te_metric": 5}),
    ]);
    ted
}

pub fn order(name: &str) -> Value {
    json!({"name": name, "from": "A", "to": "C"})
}

fn with(mut body: Value, more: Value) -> Value {
    body.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    body
}

#[track_caller]
pub fn created(response: Response) -> Value {
    assert_eq!(response.status, 201, "{}", response.body);
    response.json()
}

/// Each hop of a lightpath as `NODE@LABEL`.
fn hops(lightpath: &Value) -> Vec<String> {
    let hops = lightpath["paths"].as_array().unwrap().iter().flat_map(|path| path["hops"].as_array().unwrap());
    hops.map(|hop| format!("{}@{}", hop["from"]["node"].as_str().unwrap(), hop["label"]["n"])).collect()
}

/// Each as `NAME STATE`.
pub fn listed(server: &Server, filter: &str) -> Vec<String> {
    let page = server.get(&format!("{LIGHTPATHS}{filter}")).json();
    let words = |it: &Value| format!("{} {}", it["name"].as_str().unwrap(), it["state"].as_str().unwrap());
    page["lightpaths"].as_array().unwrap().iter().map(words).collect()
}

pub fn remove(server: &Server, name: &str) -> Response {
    server.http("DELETE", &format!("{LIGHTPATHS}/{name}"), &[], "")
}

/// Eight clients each order 13 lightpaths where 96 fit. Gives those that were acknowledged, by name.
pub fn crowd(servers: &[SocketAddr]) -> Vec<Value> {
    let client = |client: usize| {
        let answers = (0..13).map(|n| {
            let body = order(&format!("{client}-{n:02}")).to_string();
            http(
                servers[(client + n) % servers.len()],
                "POST",
                LIGHTPATHS,
                &[("Content-Type", "application/json")],
                &body,
            )
        });
        answers.filter(|answer| answer.status != 422).map(created).collect::<Vec<_>>()
    };
    let made: Vec<_> = thread::scope(|scope| {
        let clients: Vec<_> = (0..8).map(|n| scope.spawn(move || client(n))).collect();
        clients.into_iter().flat_map(|client| client.join().unwrap()).collect()
    });
    assert_eq!((made.len(), BTreeSet::from_iter(made.iter().flat_map(hops)).len()), (96, 2 * 96));
    made
}

/// Finds each as it was acknowledged, and removes it.
pub fn check_and_remove(server: &Server, made: &[Value]) {
    for lightpath in made {
        let name = lightpath["name"].as_str().unwrap();
        assert_eq!(server.get(&format!("{LIGHTPATHS}/{name}")).json()["paths"], lightpath["paths"]);
        acknowledged(remove(server, name));
    }
}

#[test]
fn clients_at_once_take_nothing_twice_and_all_outlives_sigkill() {
    let directory = TempDir::new().unwrap();
    let start = || Server::builder().ted(&dark()).args(["--state-dir", directory.path().to_str().unwrap()]).start();
    let mut server = start();
    let before = server.get("/v1/ted").body;
    let made = crowd(&[server.http]);
    assert_eq!(label(&mut server.peer()), None);
    server.kill();

    let server = start();
    assert_eq!(server.metric(r#"pce_lightpaths{state="up"}"#), Some(96.0));
    assert!(history(&server)[0]["summary"].as_str().unwrap().starts_with("add lightpath"));
    check_and_remove(&server, &made);
    assert_eq!((server.get("/v1/ted").body, label(&mut server.peer())), (before, Some(0)));
}

#[test]
fn the_same_body_again_changes_nothing_and_a_bad_one_is_refused() {
    let server = Server::builder().ted(&dark()).start();
    let made = created(server.post(LIGHTPATHS, &order("a/b ü")));
    assert_eq!((hops(&made), &made["version"]), (vec!["A@0".into(), "B@0".into()], &json!(2)));
    assert_eq!(acknowledged(server.post(LIGHTPATHS, &json!({"to": "C", "from": "A", "name": "a/b ü"}))), 2);
    assert_eq!(server.get("/v1/lightpaths/a%2Fb%20%C3%BC").json(), made);
    for (status, more, why) in [
        (409, json!({"name": "a/b ü", "to": "B"}), "already"),
        (422, json!({"labels": "0"}), "no path"),
        (400, json!({"name": ""}), "1 to 255"),
        (400, json!({"name": "a\nb"}), "control"),
        (400, json!({"name": 7}), "name"),
        (400, json!({"form": "A"}), "unknown field"),
        (400, json!({"to": "Z"}), "Z"),
        (400, json!({"assign": "distributed"}), "labels"),
        (400, json!({"with": ["A,B"]}), "one connection"),
        (400, json!({"advertise": true}), "rate or a width"),
        (400, json!({"advertise": {"port": 1}}), "from_port"),
        (400, json!({"hops": ["A:1@5"]}), "every link"),
        (400, json!({"hops": ["A:1", "B:2"]}), "its label"),
        (409, json!({"hops": ["A:1@0", "B:2@0"]}), "a/b ü"),
        (404, json!({"hold": "1f"}), "holds nothing"),
    ] {
        let said = refused(status, server.post(LIGHTPATHS, &with(order("x"), more)));
        assert!(said.contains(why), "{said}");
    }
    assert!(server.post(LIGHTPATHS, &with(order("x"), json!({"labels": "0"}))).json()["no_path"]["cause"].is_string());
    refused(404, remove(&server, "x"));
    refused(404, server.post("/v1/lightpaths/x/move", &json!({})));
    refused(400, server.get("/v1/lightpaths?through=Z"));
    assert_eq!(server.metric("pce_ted_version"), Some(2.0));
}

#[test]
fn a_path_that_exists_is_recorded_over_light_of_unknown_owner() {
    let server = Server::builder().ted(&line(json!([5]))).start();
    let made = created(server.post(LIGHTPATHS, &with(order("old"), json!({"hops": ["A:1@5", "B:2@5"]}))));
    assert_eq!(hops(&made), ["A@5", "B@5"]);
    let answer = server.post("/v1/paths", &json!({"from": "A", "to": "C", "labels": "9"})).json();
    let made = created(server.post(LIGHTPATHS, &with(order("new"), json!({"hops": answer["paths"][0]["hops"]}))));
    assert_eq!(made["paths"][0]["hops"], answer["paths"][0]["hops"]);

    // `release` frees only what `occupy` lit.
    acknowledged(server.post(CHANGES, &release(json!([5, 9]))));
    let carefully =
        |label| json!({"changes": [{"op": "occupy", "node": "A", "port": 1, "labels": label, "if_free": true}]});
    assert!(refused(400, server.post(CHANGES, &carefully("4..9"))).contains("already lit: 5,9"));
    acknowledged(remove(&server, "old"));
    acknowledged(server.post(CHANGES, &carefully("5")));
    refused(400, server.post(CHANGES, &carefully("5")));
}

#[test]
fn a_hold_is_listed_and_can_be_cancelled_or_lit() {
    let server = Server::builder().ted(&dark()).args(["--hold", "1h"]).start();
    let [first, second] =
        [(); 2].map(|()| server.post("/v1/paths", &json!({"from": "A", "to": "C"})).json()["hold"].clone());
    let held = || {
        Vec::from_iter(server.get("/v1/holds").json()["holds"].as_array().unwrap().iter().map(|it| it["id"].clone()))
    };
    assert_eq!(hops(&created(server.post(LIGHTPATHS, &order("beside")))), ["A@2", "B@2"]);
    assert_eq!(held(), [first.clone(), second.clone()]);

    refused(400, server.post(LIGHTPATHS, &json!({"name": "kept", "hold": second, "from": "A", "to": "B"})));
    assert_eq!(hops(&created(server.post(LIGHTPATHS, &json!({"name": "kept", "hold": second})))), ["A@1", "B@1"]);
    let cancel = || server.http("DELETE", &format!("/v1/holds/{}", first.as_str().unwrap()), &[], "").status;
    assert_eq!((held(), cancel(), cancel(), held()), (vec![first.clone()], 200, 404, vec![]));
    assert_eq!([label(&mut server.peer()), label(&mut server.peer())], [Some(0), Some(3)]);
    let moved = server.post("/v1/lightpaths/kept/move", &json!({}));
    assert_eq!(hops(&moved.json()), ["A@4", "B@4"]);
}

#[test]
fn a_move_makes_before_it_breaks_and_keeps_the_rest_of_the_query() {
    let server = Server::builder().ted(&ring()).start();
    created(server.post(LIGHTPATHS, &with(order("x"), json!({"labels": "3,4"}))));
    let moved = |body| server.post("/v1/lightpaths/x/move", &body);
    assert_eq!(hops(&moved(json!({})).json()), ["A@4", "B@4"]);
    refused(422, moved(json!({"labels": "4", "exclude": ["D"]})));
    assert_eq!(hops(&moved(json!({"exclude": ["B"]})).json()), ["A@3", "D@3"]);
    for (place, count) in [("B", 0), ("D", 1), ("A", 1), ("C:2", 1), ("A:1", 0), ("srlg:7", 1)] {
        assert_eq!(listed(&server, &format!("?through={place}")).len(), count, "{place}");
    }
    assert_eq!(hops(&moved(json!({"exclude": null})).json()), ["A@3", "B@3"]);
}

#[test]
fn the_state_follows_the_links_and_one_that_no_longer_fits_is_kept() {
    let server = Server::builder().ted(&ring()).start();
    created(server.post(LIGHTPATHS, &with(order("pair"), json!({"diverse": ["node"]}))));
    created(server.post(LIGHTPATHS, &order("single")));
    let change = |change| acknowledged(server.post(CHANGES, &json!({"changes": [change]})));
    change(json!({"op": "set_up", "node": "A", "port": 1, "up": false}));
    assert_eq!(listed(&server, ""), ["pair degraded", "single down"]);
    change(json!({"op": "remove_node", "node": "D"}));
    assert_eq!(listed(&server, ""), ["pair broken", "single down"]);
    assert_eq!(server.metric(r#"pce_lightpaths{state="broken"}"#), Some(1.0));

    let put = |ted: &str| acknowledged(server.http("PUT", "/v1/ted", &[], ted));
    put(&server.get("/v1/ted").body);
    assert_eq!(listed(&server, "?after=pair"), ["single down"]);
    put(&ring().to_string());
    assert_eq!(listed(&server, ""), ["pair up", "single up"]);
    put(&with(ring(), json!({"lightpaths": []})).to_string());
    assert_eq!(listed(&server, ""), [""; 0]);
}

fn entry(name: &str, label: i16) -> Value {
    json!({"name": name, "paths": [{"hops": [{"from": "A", "port": 1, "to": "B", "label": label}]}]})
}

#[test]
fn a_reloaded_file_replaces_its_own_and_those_of_the_same_name() {
    let file = |entries: &[Value]| with(dark(), json!({"lightpaths": entries}));
    let server = Server::builder().ted(&file(&[entry("first", 0)])).start();
    for name in ["other", "same"] {
        created(server.post(LIGHTPATHS, &order(name)));
    }
    let reload = |entries: &[Value]| {
        fs::write(server.path("ted.json"), file(entries).to_string()).unwrap();
        server.signal("HUP");
    };
    reload(&[entry("clashing", 1)]);
    server.wait_for_log(r#""other" and "clashing" both take"#);
    reload(&[entry("same", 7), entry("second", 0)]);
    wait_until("the reload", || listed(&server, "") == ["other up", "same up", "second up"]);
    assert_eq!(hops(&server.get("/v1/lightpaths/same").json()), ["A@7"]);
}

#[test]
fn backups_share_a_label_only_if_their_working_paths_cannot_fail_together() {
    let mut ted = ring();
    for link in &mut ted["links"].as_array_mut().unwrap()[2..] {
        link["shared_backup"] = json!({"0..7": "0"});
    }
    let server = Server::builder().ted(&ted).start();
    let pair = |name| {
        hops(&created(server.post(LIGHTPATHS, &with(order(name), json!({"diverse": ["link"], "backup": true})))))
    };
    assert_eq!([pair("one"), pair("two")], [["A@0", "B@0", "A@0", "D@0"], ["A@1", "B@1", "A@1", "D@1"]]);
}

#[test]
fn one_that_carries_others_stays_until_they_are_gone() {
    let server = Server::builder().ted(&ring()).start();
    let link = created(server.post(LIGHTPATHS, &with(order("wave"), json!({"bandwidth": "10G", "advertise": true}))));
    assert_eq!(link["link"]["from"]["port"], 3);
    let packets = |name| server.post(LIGHTPATHS, &with(order(name), json!({"bandwidth": "6G", "layer": "psc"})));
    assert_eq!(created(packets("lsp"))["paths"][0]["hops"][0]["lightpath"], "wave");
    refused(422, packets("more"));
    assert_eq!(label(&mut server.peer()), Some(1), "a request that names no layer means what it did");
    assert_eq!(remove(&server, "wave").json()["lightpaths"], json!(["lsp"]));
    assert_eq!(hops(&server.post("/v1/lightpaths/wave/move", &json!({"exclude": ["B"]})).json()), ["A@0", "D@0"]);
    assert_eq!(listed(&server, "?through=srlg:7"), ["lsp up", "wave up"]);
    assert_eq!(["lsp", "wave"].map(|name| remove(&server, name).status), [200; 2]);
}

#[test]
fn the_list_is_filtered_and_the_lit_ted_shows_what_they_take() {
    let server = Server::builder().ted(&ring()).start();
    created(server.post(LIGHTPATHS, &with(order("Wave"), json!({"bandwidth": "10G", "advertise": true}))));
    created(server.post(LIGHTPATHS, &with(order("round"), json!({"exclude": ["B"], "layer": "lsc"}))));
    acknowledged(server.post(CHANGES, &json!({"changes": [{"op": "set_up", "node": "D", "port": 1, "up": false}]})));
    assert_eq!(listed(&server, "?name=wAV"), ["Wave up"]);
    assert_eq!(listed(&server, "?state=down"), ["round down"]);
    assert_eq!(server.get("/v1/lightpaths?limit=1").json()["next"], "Wave");
    for filter in ["state=sideways", "limit=0", "limit=1001"] {
        refused(400, server.get(&format!("{LIGHTPATHS}?{filter}")));
    }

    let lit = server.get("/v1/ted/lit").json();
    assert_eq!(lit["lightpaths"], json!({"up": 1, "degraded": 0, "down": 1, "broken": 0}));
    assert_eq!((&lit["advertised"], &lit["ted"]["links"][4]["to"]), (&json!(["Wave"]), &json!("C")));
    assert_ne!(lit["ted"]["links"][0], server.get("/v1/ted").json()["links"][0]);
    assert_eq!(
        server.http("PUT", "/v1/ted", &[], &with(lit["ted"].clone(), json!({"lightpaths": []})).to_string()).status,
        200
    );
    assert_eq!(hops(&created(server.post(LIGHTPATHS, &with(order("next"), json!({"layer": "lsc"}))))), ["A@1", "B@1"]);
}

#[test]
fn the_command_line_does_the_same_on_a_file_and_on_a_server() {
    let server = Server::builder().ted(&ring()).args(["--http-token", "secret"]).start();
    let (file, address) = (server.path("copy.json"), server.http.to_string());
    fs::write(&file, ring().to_string()).unwrap();
    for place in [&["--ted", file.to_str().unwrap()][..], &["--http", &address, "--http-token", "secret"]] {
        let run = |words: &str, code| {
            let run = pce(["lightpath"].into_iter().chain(words.split(' ')).chain(place.iter().copied()));
            assert_eq!(run.code, Some(code), "{words}: {}", run.stderr);
            run.stdout + &run.stderr
        };
        assert!(
            run("add ../x A C -b --bandwidth 10G --max-hops 2 --labels 4,5", 0)
                .contains("../x  up     10    4      A - B - C")
        );
        assert!(run("add y A C --max-hops 1", 1).starts_with("No path"));
        assert!(run("move ../x --exclude B", 0).contains("A - D - C"));
        let shown: Value = serde_json::from_str(&run("show ../x --json", 0)).unwrap();
        assert_eq!((&shown["query"]["max_hops"], &shown["paths"][0]["bidirectional"]), (&json!(2), &json!(true)));
        assert_eq!(run("list --through B", 0), "No lightpaths.\n");
        assert_eq!(run("remove ../x", 0), "Removed ../x.\n");
        assert!(run("remove ../x", 2).contains("no lightpath is named"));
    }
}

#[test]
fn a_plan_is_kept_by_name_and_listed_in_pages() {
    let directory = TempDir::new().unwrap();
    let [ted, demands, output] =
        ["ted.json", "demands.csv", "out.json"].map(|it| directory.path().join(it).display().to_string());
    fs::write(
        &ted,
        with(ring(), json!({"grid": {"type": "dwdm", "spacing_ghz": 12.5, "labels": "0..1100"}})).to_string(),
    )
    .unwrap();
    fs::write(&demands, "name,from,to,count,backup\nmany,A,B,1001,\npair,A,C,1,node\npair,C,A,1,\n").unwrap();
    let run = pce([
        "plan",
        &demands,
        "--ted",
        &ted,
        "--objective",
        "least-cost",
        "--rounds",
        "1",
        "--lightpaths",
        "-o",
        &output,
    ]);
    assert_eq!(run.code, Some(0), "{}", run.stderr);

    let server = Server::builder().args(["--ted", &output]).start();
    let first = server.get(LIGHTPATHS).json();
    assert_eq!((listed(&server, "").len(), &first["next"]), (1000, &first["lightpaths"][999]["name"]));
    let all: Value =
        serde_json::from_str(&pce(["lightpath", "list", "--json", "--http", &server.http.to_string()]).stdout).unwrap();
    assert_eq!(all["lightpaths"].as_array().unwrap().len(), 1003);
    assert_eq!(server.get("/v1/lightpaths/pair").json()["query"]["diverse"], json!(["link", "node"]));
}

#[test]
fn it_takes_a_port_of_a_bank_which_a_query_may_name() {
    let mut ted = dark();
    ted["nodes"][0]["add_drop"] = json!([{"ports": "11..12"}]);
    let server = Server::builder().ted(&ted).start();
    let port = |answer: Value| answer["paths"][0]["from"]["port"].clone();
    assert_eq!(port(created(server.post(LIGHTPATHS, &with(order("one"), json!({"via": ["A:12"]}))))), 12);
    assert_eq!(port(created(server.post(LIGHTPATHS, &order("two")))), 11);
    refused(422, server.post(LIGHTPATHS, &order("three")));
    assert_eq!(port(server.post("/v1/lightpaths/one/move", &json!({})).json()), 12);
    let again = json!({"from": "A", "to": "C", "current": ["A:11", "A:1@1", "B:2@1"]});
    assert_eq!(port(server.post("/v1/paths", &again).json()), 11);
}

#[test]
fn a_new_link_leaves_the_port_of_a_lightpath_or_a_move_gives_it_another() {
    let server = Server::builder().ted(&ring()).start();
    created(server.post(LIGHTPATHS, &with(order("wave"), json!({"bandwidth": "10G", "advertise": true}))));
    let packets = |name, priority| with(order(name), json!({"bandwidth": "6G", "layer": "psc", "priority": priority}));
    created(server.post(LIGHTPATHS, &packets("lsp", 7)));
    refused(422, server.post(LIGHTPATHS, &packets("urgent", 0)));
    let link = json!({"from": "A", "to": "D"});
    acknowledged(server.post(CHANGES, &json!({"changes": [{"op": "add_link", "link": link}]})));
    assert_eq!(listed(&server, ""), ["lsp up", "wave up"]);

    let mut ted = ring();
    ted["links"].as_array_mut().unwrap().push(link);
    acknowledged(server.http("PUT", "/v1/ted", &[], &ted.to_string()));
    assert_eq!(listed(&server, ""), ["lsp broken", "wave broken"]);
    refused(409, remove(&server, "wave"));
    acknowledged(server.post("/v1/lightpaths/wave/move", &json!({})));
    assert_eq!(listed(&server, ""), ["lsp up", "wave up"]);
}

#[test]
fn one_that_loses_an_end_keeps_its_other_hops() {
    let server = Server::builder().ted(&dark()).start();
    created(server.post(LIGHTPATHS, &order("old")));
    acknowledged(server.post(CHANGES, &json!({"changes": [{"op": "remove_node", "node": "A"}]})));
    assert_eq!(hops(&created(server.post(LIGHTPATHS, &json!({"name": "new", "from": "B", "to": "C"})))), ["B@1"]);
    assert_eq!(listed(&server, "?through=B"), ["new up", "old broken"]);
}

#[test]
fn a_slot_keeps_its_width_and_as_a_link_its_centre() {
    let server = Server::builder().ted(&with(ring(), json!({"grid": {"type": "flexi", "labels": "0..95"}}))).start();
    created(server.post(LIGHTPATHS, &with(order("x"), json!({"hops": ["A:1@8/8", "B:2@8/8"]}))));
    let pair = with(order("pair"), json!({"width": "50GHz", "diverse": ["link"], "advertise": true}));
    assert!(refused(400, server.post(LIGHTPATHS, &pair)).contains("one slot"));
    let moved = server.post("/v1/lightpaths/x/move", &json!({})).json();
    assert_eq!(moved["paths"][0]["hops"][0]["label"]["m"], 8);
}

#[test]
fn a_hold_must_answer_the_query_that_comes_with_it() {
    let server = Server::builder().ted(&ring()).args(["--hold", "1h"]).start();
    let query = json!({"from": "A", "to": "C", "bandwidth": "10G", "bidirectional": true, "exclude": ["B"]});
    let held = with(query.clone(), json!({"name": "x", "hold": server.post("/v1/paths", &query).json()["hold"]}));
    for other in [json!({"bandwidth": "40G"}), json!({"bidirectional": false}), json!({"exclude": ["D"]})] {
        refused(400, server.post(LIGHTPATHS, &with(held.clone(), other)));
    }
    created(server.post(LIGHTPATHS, &held));
    assert_eq!(hops(&server.post("/v1/lightpaths/x/move", &json!({})).json()), ["A@1", "D@1"]);
}

#[test]
fn a_file_that_clashes_with_a_stored_lightpath_does_not_stop_the_start() {
    let directory = TempDir::new().unwrap();
    let start = |ted| Server::builder().ted(&ted).args(["--state-dir", directory.path().to_str().unwrap()]).start();
    created(start(dark()).post(LIGHTPATHS, &order("stored")));
    let server = start(with(dark(), json!({"lightpaths": [entry("written", 0)]})));
    server.wait_for_log("both take");
    assert_eq!(listed(&server, ""), ["stored up"]);
}

#[test]
fn a_carrier_that_is_moved_by_name_keeps_to_what_those_on_it_exclude() {
    let server = Server::builder().ted(&ring()).start();
    created(server.post(LIGHTPATHS, &with(order("wave"), json!({"bandwidth": "10G", "advertise": true}))));
    let lsp = with(order("lsp"), json!({"bandwidth": "6G", "layer": "psc", "exclude": ["srlg:7"]}));
    let made = created(server.post(LIGHTPATHS, &lsp));
    assert!(made["warnings_below"][0].as_str().unwrap().starts_with("on wave, the rate is not checked"), "{made}");
    let moved = || server.post("/v1/lightpaths/wave/move", &json!({"exclude": ["B"]}));
    let refusal = moved();
    assert!(refusal.status == 422 && refusal.body.contains("the lightpaths on it"), "{}", refusal.body);
    acknowledged(remove(&server, "lsp"));
    assert_eq!(hops(&moved().json()), ["A@0", "D@0"]);
}
