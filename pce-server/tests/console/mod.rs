//! The console, in a real browser.

mod browser;

use std::path::PathBuf;

use crate::support::Server;
use browser::{Browser, ENTER, TAB};
use serde_json::{Value, json};

const HOSTILE: &str = "<script>document.title='run'</script><img src=x>";
const PATHS: &str = "#query [name=diverse]";
const ONE_PATH: usize = 0;
const NODE_DIVERSE: usize = 2;

/// A square A-B-C-D with one channel free on each side. Only B converts, and B-C is a bundle.
fn square() -> Value {
    let fibres =
        json!([{"from_port": 3, "to_port": 3, "available": []}, {"from_port": 4, "to_port": 4, "available": 5}]);
    json!({
        "version": 1,
        "grid": {"type": "dwdm", "spacing_ghz": 50, "labels": "0..7"},
        "nodes": [
            {"name": "A", "router_id": "10.0.0.1"},
            {"name": "B", "router_id": "10.0.0.2", "converters": [{"count": 4, "used": 1}],
             "matrices": [{"id": 7, "pairs": [{"in": 1, "out": 2, "both_ways": true}]}]},
            {"name": "C", "router_id": "10.0.0.3"},
            {"name": HOSTILE, "router_id": "10.0.0.4"},
        ],
        "links": [
            {"from": "A", "from_port": 1, "to": "B", "to_port": 1, "available": 2},
            {"from": "B", "from_port": 2, "to": "C", "to_port": 1, "components": fibres},
            {"from": "A", "from_port": 2, "to": HOSTILE, "to_port": 1, "te_metric": 5, "available": 0},
            {"from": HOSTILE, "from_port": 2, "to": "C", "to_port": 2, "available": 0},
        ],
    })
}

fn ask(browser: &Browser, from: &str, to: &str) {
    browser.focus("#query [name=from]");
    browser.press(&format!("{from}{TAB}{to}{ENTER}"));
}

fn change(server: &Server, change: &Value) {
    assert_eq!(server.post("/v1/ted/changes", &json!({"changes": [change]})).status, 200);
}

#[test]
fn the_page_and_all_that_it_loads_come_from_the_binary() {
    let server = Server::builder().start();
    let page = server.get("/");
    assert!(page.header("content-security-policy").unwrap().starts_with("default-src 'self'"));
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/src/console/web")).unwrap().map(Result::unwrap);
    for file in files {
        let name = file.file_name().into_string().unwrap();
        let served = if name == "index.html" { server.get("/") } else { server.get(&format!("/console/{name}")) };
        assert_eq!(served.body, std::fs::read_to_string(file.path()).unwrap(), "{name}");
    }
}

#[test]
#[ignore = "needs chromium and chromedriver"]
fn computes_paths_explains_no_paths_and_follows_the_ted_by_keyboard() {
    let server = Server::builder().ted(&square()).args(["--hold", "1h"]).start();
    let browser = Browser::open(server.http);
    browser.wait_for_text("#summary", "4 nodes · 4 links");
    let bare_map = browser.map_picture();

    ask(&browser, "A", "C");
    let path = browser.wait_for_text("#answer", "2 hops");
    for shown in ["A → B", "ch 2 · 193.20 THz", "ch 5 · 193.35 THz", "converter at B", "fibre 4"] {
        assert!(path.contains(shown), "{shown} is not in {path}");
    }
    assert_eq!(
        browser.evaluate("[...document.querySelectorAll('#answer .chosen')].map(slot => slot.getBBox().x)"),
        json!([2, 5])
    );
    assert_ne!(browser.map_picture(), bare_map);
    assert_eq!(server.metric("pce_ted_holds"), Some(0.0), "looking at a path holds its wavelengths");

    browser.choose(PATHS, NODE_DIVERSE);
    browser.press(&format!("{TAB}{TAB}{TAB}{ENTER}"));
    assert!(browser.wait_for_text("#answer", "Path 2").contains(HOSTILE));
    browser.press(&format!("/b{ENTER}"));
    let node = browser.wait_for_text("#inspector", "10.0.0.2");
    assert!(node.contains("Matrix 7") && node.contains("3 of 4 free"), "{node}");
    browser.press(&format!("{TAB}{TAB}{TAB}{TAB}{ENTER}"));
    assert!(browser.wait_for_text("#inspector", "Bundle of 2").contains("1 of 8 free"));
    browser.screenshot("square");

    browser.choose(PATHS, ONE_PATH);
    browser.press(&format!("{TAB}{TAB}{TAB}{ENTER}"));
    change(&server, &json!({"op": "occupy", "node": "B", "port": 4, "labels": 5, "both_ways": true}));
    browser.wait_for_text("#answer .path:only-child", HOSTILE);
    assert!(!browser.wait_for_text("#inspector", "Bundle of 2").contains("1 of 8 free"));

    change(&server, &json!({"op": "set_up", "node": "A", "port": 2, "up": false}));
    let no_path = browser.wait_for_text("#answer", "No path");
    assert!(no_path.contains(&format!("between A and {HOSTILE} is down")), "{no_path}");
    browser.focus("#answer button");
    browser.press(ENTER);
    browser.wait_for_text("#inspector", HOSTILE);

    let mut peer = server.peer();
    assert!(!peer.ask("10.0.0.1", "10.0.0.3").has_path());
    browser.wait_for_text("#sessions", &peer.address().to_string());
    browser.wait_for_text("#no-paths", HOSTILE);
    browser.wait_for_text("#rate", "1 in all");
    browser.screenshot("no-path");

    assert_eq!(
        (browser.count("body script, img[src=x]"), browser.evaluate("document.title")),
        (0, json!("pce console"))
    );
    assert_eq!(browser.complaints(), [""; 0]);
}

#[test]
#[ignore = "needs chromium and chromedriver"]
fn picks_by_mouse_applies_constraints_and_tells_of_a_lost_server() {
    let node =
        |name: &str, east: u8| json!({"name": name, "router_id": format!("10.0.0.{east}"), "position": [east, 0]});
    let mut server = Server::builder()
        .ted(&json!({
            "version": 1,
            "grid": {"type": "flexi", "labels": "0..31"},
            "nodes": [node("roadm West", 1), node("roadm Middle", 2), node("roadm East", 3)],
            "links": [{"from": "roadm West", "to": "roadm Middle"}, {"from": "roadm Middle", "to": "roadm East", "used": "0..8"}],
        }))
        .start();
    let browser = Browser::open(server.http);
    browser.wait_for_text("#summary", "3 nodes");
    browser.click((100, 0));
    browser.wait_for_text("#inspector", "23 of 32 free");
    browser.drag((0, 100), (0, 200));
    browser.click((0, 100));
    browser.wait_for_text("#inspector", "10.0.0.2");

    browser.focus("#query summary");
    browser.press(&format!("{ENTER}{TAB}{TAB}75GHz"));
    ask(&browser, "roadm West", "roadm East");
    let path = browser.wait_for_text("#answer", "2 hops");
    assert!(path.contains("Middle → East") && path.contains("193.19375 THz · 75 GHz"), "{path}");
    let slot = "(({x, width}) => [x, width])(document.querySelector('#answer .chosen').getBBox())";
    assert_eq!(browser.evaluate(slot), json!([9, 12]));

    browser.focus("#query [name=width]");
    browser.press(&format!("150GHz{ENTER}"));
    browser.wait_for_text("#answer", "fails between roadm Middle and roadm East");
    assert_eq!(browser.complaints(), [""; 0]);
    ask(&browser, "roadm West", "Nowhere");
    browser.wait_for_text("#answer .problem", "Nowhere");

    server.kill();
    browser.wait_for_text("#state", "No connection");
}

#[test]
#[ignore = "needs chromium and chromedriver"]
fn asks_for_the_token_until_it_is_right() {
    let server = Server::builder().env("PCE_HTTP_TOKEN", "open-sesame-0123456789").start();
    let browser = Browser::open(server.http);
    browser.wait_for_text("#sign-in[open]", "needs a token");
    browser.press(&format!("guess{ENTER}"));
    browser.wait_for_text("#sign-in[open]", "That token is wrong");
    browser.press(&format!("open-sesame-0123456789{ENTER}"));
    browser.wait_for_text("#summary", "14 nodes");
    assert!(browser.complaints().iter().all(|complaint| complaint.contains("401")));
}

#[test]
#[ignore = "needs chromium, chromedriver and PCE_TEST_DATA"]
fn shows_real_networks_under_load() {
    let data = PathBuf::from(std::env::var_os("PCE_TEST_DATA").expect("PCE_TEST_DATA names the data folder"));
    for (name, file, from, to, paths) in [
        ("nsfnet", None, "Seattle", "Princeton", NODE_DIVERSE),
        ("conus", Some("gnpy/CORONET_CONUS_Topology.json"), "roadm Denver", "roadm Atlanta", NODE_DIVERSE),
        ("world", Some("topohub/world.json"), "Chicago", "Istanbul", ONE_PATH),
    ] {
        let server =
            Server::builder().args(file.into_iter().flat_map(|file| ["--ted".into(), data.join(file)])).start();
        let ted = server.get("/v1/ted").json();
        let occupy = |(index, link): (usize, &Value)| {
            let labels: Vec<_> = (-35..=50)
                .filter(|n| (n * n + 7 * index as i32 * n).rem_euclid(97) < (index * 37 % 90) as i32)
                .collect();
            json!({"op": "occupy", "node": link["from"], "port": link["from_port"], "labels": labels, "both_ways": true})
        };
        let changes: Vec<_> = ted["links"].as_array().unwrap().iter().enumerate().map(occupy).collect();
        assert_eq!(server.post("/v1/ted/changes", &json!({"changes": changes})).status, 200);

        let browser = Browser::open(server.http);
        browser.wait_for_text("#summary", "links");
        let whole = browser.map_picture();
        browser.screenshot(&format!("{name}-whole"));
        browser.focus("#map");
        browser.press("+");
        assert_ne!(browser.map_picture(), whole);
        browser.press("0");
        assert_eq!(browser.map_picture(), whole);

        let router_id = |index: usize| ted["nodes"][index]["router_id"].as_str().unwrap();
        let mut peer = server.peer();
        assert!(peer.ask(router_id(0), router_id(11)).has_path());
        browser.wait_for_text("#sessions", "1 request");

        browser.choose(PATHS, paths);
        ask(&browser, from, to);
        browser.wait_for_text("#answer", "hop");
        browser.focus("#answer button");
        browser.press(ENTER);
        browser.wait_for_text("#inspector", "Spectrum");
        browser.evaluate("document.activeElement.blur()");
        browser.screenshot(name);
        assert_eq!(browser.complaints(), [""; 0]);
    }
}
