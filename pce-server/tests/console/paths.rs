//! Asking for paths.

use super::browser::{BACKSPACE, DOWN, ESCAPE};
use super::*;
use crate::support::wait_for;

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
            {"from": "A", "from_port": 1, "to": "B", "to_port": 1, "available": 2, "srlgs": ["duct"]},
            {"from": "B", "from_port": 2, "to": "C", "to_port": 1, "components": fibres},
            {"from": "A", "from_port": 2, "to": HOSTILE, "to_port": 1, "te_metric": 5, "available": 0, "srlgs": ["duct"]},
            {"from": HOSTILE, "from_port": 2, "to": "C", "to_port": 2, "available": 0},
        ],
    })
}

fn crosses(browser: &Browser) -> usize {
    browser.written().iter().filter(|text| *text == "×").count()
}

#[test]
#[ignore = "needs chromium and chromedriver"]
fn shows_paths_and_pairs_explains_their_lack_and_follows_the_ted() {
    let server = Server::builder().ted(&square()).args(["--hold", "1h"]).start();
    let browser = open(&server);
    ask(&browser, "A", "C");
    browser.expect(RESULT, &["2 hops", "A → B ch 2 · 193.20 THz", "ch 5 · 193.35 THz", "Converter at B", "Fibre 4"]);
    let slots = "[...document.querySelectorAll('.strip .chosen')].map(slot => slot.getBBox().x)";
    assert_eq!(browser.evaluate(slots), json!([2, 5]));
    assert_eq!(server.metric("pce_ted_holds"), Some(0.0), "looking at a path holds its wavelengths");

    let dashed = || browser.drawn()["lines"].as_array().unwrap().iter().filter(|line| line["dashed"] == true).count();
    assert_eq!(dashed(), 0);
    browser.choose("diverse", NODE_DIVERSE);
    browser.press(&format!("{TAB}{TAB}{TAB}{ENTER}"));
    browser.expect(RESULT, &["Path 2", HOSTILE]);
    assert!(["1", "2"].iter().all(|&number| browser.written().contains(&number.into())));
    assert_eq!(dashed(), 1, "only colour tells the paths apart");

    browser.press(&format!("/b{ENTER}"));
    browser.expect("#inspector", &["10.0.0.2", "Matrix 7", "Converters 3 of 4 free"]);
    browser.press(&format!("{}{ENTER}", TAB.repeat(6)));
    browser.expect("#inspector", &["Bundle", "1 of 8 free"]);
    browser.press(ESCAPE);
    assert_eq!(
        (browser.text("#inspector"), browser.evaluate("document.activeElement.name")),
        ("".into(), json!("find"))
    );

    browser.choose("diverse", SRLG_DIVERSE);
    browser.activate("Compute");
    browser.expect(RESULT, &["No diverse pair", "duct"]);
    assert_eq!(crosses(&browser), 2, "each link of the SRLG is marked");

    browser.choose("diverse", ONE_PATH);
    browser.activate("Compute");
    browser.wait_for_text(RESULT, "Converter at B");
    change(&server, &json!({"op": "occupy", "node": "B", "port": 4, "labels": 5, "both_ways": true}));
    browser.wait_for_text(RESULT, HOSTILE);
    change(&server, &json!({"op": "set_up", "node": "A", "port": 2, "up": false}));
    browser.expect(RESULT, &["No path", &format!("between A and {HOSTILE} is down")]);
    assert_eq!(crosses(&browser), 1);
    browser.activate("Show where it fails");
    browser.expect("#inspector", &["Link Down", HOSTILE]);

    let mut peer = server.peer();
    assert!(!peer.ask("10.0.0.1", "10.0.0.3").has_path());
    browser.wait_for_text("#sessions", &peer.address().to_string());
    browser.wait_for_text("#no-paths", HOSTILE);
    browser.wait_for_text("#rate", "1 in all");
    assert_is_clean(&browser, &[]);
}

#[test]
#[ignore = "needs chromium and chromedriver"]
fn takes_names_as_people_type_them_and_marks_mistakes_at_their_field() {
    let [west, comma, accent, east] = ["roadm West", "roadm Washington, DC", "roadm Köln", "roadm East"];
    let link = |from, to, gsnr| json!({"from": from, "to": to, "noise": {"gsnr_db": gsnr}});
    let mut nodes = in_a_row(&[west, comma, accent, east]);
    nodes[1]["converters"] = json!([{"count": 2, "regenerator": true}]);
    let server = Server::builder()
        .ted(&json!({
            "version": 1,
            "grid": {"type": "flexi", "labels": "0..31"},
            "modes": [{"name": "fast", "gbps": 400, "width_ghz": 75, "min_gsnr_db": 20, "reach_km": 900}],
            "nodes": nodes,
            "links": [link(west, comma, 22.0), link(comma, accent, 20.5), link(accent, east, 30.0)],
        }))
        .start();
    let browser = open(&server);
    browser.type_in("from", "wa");
    browser.wait_for_text("[role=listbox]", "Washington, DC 10.0.0.2");
    browser.press(&format!("{DOWN}{TAB}koln{ENTER}"));
    browser.wait_for_text(RESULT, "Washington, DC → Köln");
    assert_eq!(browser.value("from"), "Washington, DC");

    browser.activate("Constraints");
    browser.type_in("via", &format!("Washington, DC, kö{DOWN}{ENTER}"));
    assert_eq!(browser.value("via"), "Washington, DC, Köln");
    browser.type_in("bandwidth", "400G");
    browser.activate("Constraints");
    ask(&browser, "West", "East");
    browser.expect(RESULT, &["3 hops", "Regenerator at Washington, DC", "The reach is not checked"]);
    browser.expect(RESULT, &["GSNR margin West → Washington, DC +2.00 dB", "Washington, DC → East +0.04 dB"]);
    browser.expect("#constraints", &["Rate: 400G", "Via: Washington, DC, Köln"]);
    browser.expect("#key", &["Regenerator"]);
    find(&browser, "washington");
    browser.wait_for_text("#inspector", "Regenerators 2 of 2 free");
    assert!(!browser.text("body").contains("Converter"));

    browser.activate("Constraints");
    for (field, mistake, advice) in [
        ("width", "70", "Give a multiple of 12.5 GHz"),
        ("labels", "4-9", "Give channel numbers"),
        ("max_hops", "few", "Give a whole number"),
        ("mode", "slow", "fast"),
        ("exclude", "Köln:9", "no link ends"),
        ("to", "Nowhere", "No node is named \"Nowhere\""),
    ] {
        browser.type_in(field, &format!("{mistake}{ENTER}"));
        browser.wait_for_text(&format!("[name={field}][aria-invalid=true] + .problem"), advice);
        assert_eq!((browser.count("[aria-invalid]"), browser.text(RESULT)), (1, String::new()));
        browser.type_in(field, BACKSPACE);
    }
    browser.activate("Clear");
    browser.wait_for_text(RESULT, "Type the two ends");
    assert_eq!((browser.count("[aria-invalid], .chip.set"), browser.value("via")), (0, json!("")));
    assert_is_clean(&browser, &[400]);
}

#[test]
#[ignore = "needs chromium and chromedriver"]
fn the_address_holds_the_query_the_selection_and_the_view() {
    let server = Server::builder().start();
    let browser = open(&server);
    browser.choose("diverse", NODE_DIVERSE);
    browser.activate("Constraints");
    browser.type_in("exclude", "Lincoln");
    browser.activate("Constraints");
    ask(&browser, "Seattle", "Princeton");
    browser.activate("Seattle → Champaign");
    browser.wait_for_text("#spectrum", "To Seattle");
    browser.choose("colour", 1);
    browser.focus("#map");
    browser.press("+");
    let address = wait_for("the view to be in the address", || {
        browser.evaluate("location.href").as_str().filter(|it| it.contains("at=")).map(str::to_owned)
    });
    let shown = || (browser.text("#tasks, #inspector"), browser.value("colour"), browser.nodes());
    let before = shown();

    browser.open_tab(&address);
    browser.wait_for_text(RESULT, "Path 2");
    assert_eq!(shown(), before);
    assert_eq!([browser.value("to"), browser.value("diverse")], ["Princeton", "node"]);

    ask(&browser, "Ithaca", "Houston");
    browser.wait_for_text(RESULT, "→ Houston");
    browser.evaluate("history.back()");
    browser.wait_for_text(RESULT, "Seattle → Champaign");
    assert_eq!(browser.value("from"), "Seattle");

    // What the console writes down just then must not undo a change of the address.
    browser.evaluate(
        "location.hash = 'from=Atlanta&to=Houston', document.forms.room.room.dispatchEvent(new Event('input'))",
    );
    browser.wait_for_text(RESULT, "Atlanta → Houston");

    browser.narrow();
    assert_eq!(browser.evaluate("document.documentElement.scrollWidth <= innerWidth"), true);
    browser.open_tab(&format!("http://{}/#view=no&at=1,x&select=%&colour=no&diverse=no", server.http));
    browser.wait_for_text(RESULT, "Type the two ends");
    assert_eq!(browser.nodes().len(), 14);
    assert_is_clean(&browser, &[]);
}
