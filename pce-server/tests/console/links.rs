//! A link's spectrum and state, and the colours of links.

use super::browser::ESCAPE;
use super::*;
use crate::live::lightpaths::{LIGHTPATHS, created};

#[test]
#[ignore = "needs chromium and chromedriver"]
fn shows_the_spectrum_of_each_fibre_and_direction_and_what_is_degraded() {
    let fibres = json!([
        {"from_port": 11, "to_port": 21, "used": "12..19,28..63", "reverse": {"used": "8..63"}},
        {"from_port": 12, "to_port": 22, "used": "0..39"},
    ]);
    let server = Server::builder()
        .ted(&json!({
            "version": 1,
            "grid": {"type": "flexi", "labels": "0..63"},
            "nodes": in_a_row(&["A", "B", "C", "D"]),
            "links": [
                {"from": "A", "from_port": 1, "to": "B", "to_port": 1, "components": fibres},
                {"from": "B", "from_port": 2, "to": "C", "to_port": 1, "noise": {"gsnr_db": 30}},
                {"from": "C", "from_port": 2, "to": "D", "to_port": 1, "noise": {"gsnr_db": 22, "loss_db": 2},
                 "grid": {"type": "dwdm", "spacing_ghz": 50, "labels": "0..7"}, "available_counts": {"1..3": 1, "4": 3}},
            ],
        }))
        .start();
    let browser = open(&server);
    find(&browser, "A:1");
    browser.expect("#spectrum", &["Free Lightpath Other light", "Fibre 11 – 21 To B 125 GHz free", "To A 50 GHz free"]);
    browser.expect("#spectrum", &["Fibre 12 – 22 To B 150 GHz free 193.2 193.3 193.4 THz"]);
    browser.activate("To B");
    browser.wait_for_text("#spectrum", "193.10–193.175 THz 75 GHz 193.225–193.275 THz 50 GHz");
    browser.type_in("room", "75");
    browser.expect("#spectrum", &["To B 1 range for 75 GHz", "To A no room for 75 GHz", "193.10–193.175 THz"]);
    assert!(!browser.text("#spectrum").contains("193.225"));

    let colours = "['.free', '.used'].map(it => getComputedStyle(document.querySelector('.strip ' + it)).fill)";
    let page = "getComputedStyle(document.body).backgroundColor";
    let [light, dark] = ["light", "dark"].map(|scheme| {
        browser.prefer(scheme);
        (browser.evaluate(colours), browser.evaluate(page))
    });
    assert!(light.0 == dark.0 && light.1 != dark.1, "{light:?} {dark:?}");

    let order = json!({"name": HOSTILE, "from": "B", "to": "A", "width": "100GHz"});
    created(server.post(LIGHTPATHS, &order));
    browser.wait_for_text("#spectrum details:last-of-type", "To A no room for 75 GHz");
    browser.focus("#spectrum details:last-of-type summary");
    browser.press(ENTER);
    browser.wait_for_text("#spectrum details:last-of-type", &format!("1 lightpath {HOSTILE} 193.35–193.45 THz"));
    assert_eq!(browser.count(".strip .owned"), 1);

    browser.type_in("room", "50");
    find(&browser, "D:1");
    browser.expect("#spectrum", &["193.15–193.25 THz ch 1..3 · on 1 fibre", "193.30 THz ch 4 · on 3 fibres"]);
    assert_eq!(browser.count("#room .problem"), 0);
    browser.type_in("room", "75");
    browser.wait_for_text("#room .problem", "A channel of this fixed grid is only 50 GHz wide");

    find(&browser, "nowhere");
    browser.wait_for_text("#search .problem", "No node has this name");
    browser.type_in("find", ESCAPE);
    assert_eq!(browser.count("#search .problem"), 0);

    let shades = || browser.drawn()["lines"].as_array().unwrap().clone();
    let by_use = shades();
    browser.choose("colour", 1);
    let by_fragmentation = shades();
    browser.choose("colour", 2);
    browser.expect("#key", &["GSNR 30 dB 20 dB", "No figure"]);
    assert!(by_use != by_fragmentation && by_fragmentation != shades() && shades() != by_use);

    let warnings = || browser.written().iter().filter(|text| *text == "!").count();
    assert_eq!(warnings(), 0);
    find(&browser, "A:1");
    change(&server, &json!({"op": "set_up", "node": "A", "port": 11, "up": false}));
    browser.expect("#inspector", &["Bundle Degraded", "1 of 2 up", "Fibre 11 – 21 To B Down To A Down"]);
    find(&browser, "B:2");
    change(&server, &json!({"op": "set_up", "node": "C", "port": 1, "up": false, "both_ways": false}));
    browser.expect("#inspector", &["Link Degraded", "To B Down"]);
    browser.expect("#key", &["Degraded"]);
    assert_eq!(warnings(), 2);
    assert_is_clean(&browser, &[]);
}
