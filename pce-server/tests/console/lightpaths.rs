//! Lighting, listing and removing lightpaths, what a failure does to them, and the history of it all.

use super::browser::ESCAPE;
use super::*;
use crate::live::lightpaths::{LIGHTPATHS, created, listed};
use crate::support::wait_until;

/// A ring A-B-C-D, in which both links of A are in SRLG 7.
fn ring() -> Server {
    Server::builder().args(["--ted", "examples/ring.json"]).start()
}

#[test]
#[ignore = "needs chromium and chromedriver"]
fn lights_lists_and_removes_them_and_tells_the_history() {
    let server = ring();
    let browser = open(&server);
    browser.activate("Constraints");
    browser.type_in("bandwidth", "100G");
    ask(&browser, "A", "C");
    browser.wait_for_text(RESULT, "2 hops");
    browser.type_in("name", ENTER);
    browser.wait_for_text("#light .problem", "Give the lightpath a name");
    for name in [".", ".."] {
        browser.activate("Compute");
        assert_eq!(browser.count("#light .problem"), 0);
        browser.type_in("name", &format!("{name}{ENTER}"));
        browser.wait_for_text("#light .problem", "which no URL can hold");
    }
    browser.choose("diverse", NODE_DIVERSE);
    browser.type_in("name", &format!("unprotected{ENTER}"));
    browser.wait_for_text("#light .problem", "Compute it first");
    browser.choose("diverse", ONE_PATH);
    browser.type_in("name", &format!("{HOSTILE}{TAB}{TAB} "));
    browser.type_in("name", ENTER);
    browser.expect("#lightpaths", &[&format!("{HOSTILE} Up"), "A → B ch 0", "Show as a link"]);
    assert_eq!(listed(&server, ""), [format!("{HOSTILE} up")]);

    created(server.post(LIGHTPATHS, &json!({"name": "vpn", "from": "A", "to": "C", "layer": "psc"})));
    created(server.post(LIGHTPATHS, &json!({"name": "spur", "from": "D", "to": "C"})));
    change(&server, &json!({"op": "set_up", "node": "D", "port": 2, "up": false}));
    browser.activate("← All lightpaths");
    browser.expect(RESULT, &["2 up 1 down", HOSTILE, "spur Down", "vpn Up"]);
    let wait_for_list = |names: &str| wait_until(names, || browser.text(".result li button") == names);
    browser.choose("state", 3);
    wait_for_list("spur");
    browser.activate("Clear");
    find(&browser, "B");
    browser.activate("Its lightpaths");
    wait_for_list(&format!("{HOSTILE} vpn"));
    browser.type_in("named", &format!("VP{ENTER}"));
    wait_for_list("vpn");
    browser.activate("vpn");
    browser.expect(RESULT, &["1 hop", &format!("Layers below {HOSTILE} Up A – B – C · ch 0")]);
    browser.expect("#key", &["Layers below"]);

    browser.activate(HOSTILE);
    browser.wait_for_text(RESULT, "Show as a link");
    browser.activate("Remove…");
    browser.wait_for_text("#confirm", &format!("Remove {HOSTILE}?"));
    browser.press(&format!("{TAB}{ENTER}"));
    browser.wait_for_text("#confirm .problem", "carries \"vpn\"");
    browser.press(ESCAPE);
    browser.activate("← All lightpaths");
    browser.activate("vpn");
    browser.wait_for_text(RESULT, "Layers below");
    browser.activate("Remove…");
    browser.press(ENTER);
    assert_eq!((browser.text("#confirm"), listed(&server, "").len()), (String::new(), 3), "Enter alone keeps it");
    browser.activate("Remove…");
    browser.press(&format!("{TAB}{ENTER}"));
    browser.wait_for_text(RESULT, "No lightpath matches");
    assert_eq!(listed(&server, "?name=vpn").len(), 0);

    browser.activate("History");
    browser.expect(RESULT, &["Remove lightpath \"vpn\" Version 6", "127.0.0.1", "<img src=x>", "Version 1"]);
    assert_is_clean(&browser, &[400, 409]);
}

#[test]
#[ignore = "needs chromium and chromedriver"]
fn tells_what_a_failure_of_a_link_a_node_or_an_srlg_would_do() {
    let server = ring();
    for order in [
        json!({"name": "bank", "from": "A", "to": "C", "bandwidth": "10G", "diverse": ["link"]}),
        json!({"name": "video", "from": "A", "to": "C", "bandwidth": "400G"}),
        json!({"name": HOSTILE, "from": "A", "to": "B", "bandwidth": "100G", "max_hops": 1}),
    ] {
        created(server.post(LIGHTPATHS, &order));
    }
    let browser = open(&server);
    find(&browser, "A:1");
    browser.activate("What if it fails");
    browser.expect(RESULT, &["1 lost 1 restored 1 protected 100 Gb/s lost", &format!("{HOSTILE} Lost"), "hop count"]);
    browser.expect(RESULT, &["video Restored 400 Gb/s · A – D – C", "bank Protected"]);
    assert!(browser.written().contains(&"×".into()));
    browser.activate("video");
    browser.expect(RESULT, &["A → D", "D → C"]);
    browser.expect("#key", &["Route now", "Fails here"]);

    browser.type_in("fail", &format!("d{ENTER}"));
    browser.wait_for_text(RESULT, "0 lost 0 restored 1 protected");
    browser.type_in("fail", "srlg:");
    browser.wait_for_text("[role=listbox]", "srlg:7 2 links");
    browser.press(&format!("7{ENTER}"));
    browser.wait_for_text(RESULT, "3 lost 0 restored 0 protected 510 Gb/s lost");
    browser.type_in("fail", &format!("B, srlg:8{ENTER}"));
    browser.wait_for_text("[name=fail] + .problem", "an SRLG that no link is in");
    assert_eq!(server.metric("pce_ted_version"), Some(4.0));
    assert_is_clean(&browser, &[400]);
}
