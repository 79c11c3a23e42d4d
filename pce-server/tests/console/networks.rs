//! Published networks.

use std::path::PathBuf;

use super::*;

fn data(file: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("PCE_TEST_DATA").expect("PCE_TEST_DATA names the data folder")).join(file)
}

#[test]
#[ignore = "needs chromium, chromedriver and PCE_TEST_DATA"]
fn conus_takes_the_names_of_its_map_and_explains_a_pair_that_cannot_exist() {
    let server = Server::builder().args(["--ted".into(), data("gnpy/CORONET_CONUS_Topology.json")]).start();
    let browser = open(&server);
    assert!(browser.written().contains(&"Denver".into()));
    browser.choose("diverse", NODE_DIVERSE);
    ask(&browser, "Denver", "new york");
    browser.expect(RESULT, &["Path 2", "→ New_York"]);
    browser.screenshot("conus");

    browser.activate("Constraints");
    browser.type_in("exclude", "Spokane");
    ask(&browser, "Seattle", "Denver");
    browser.expect(RESULT, &["No diverse pair", "Portland"]);
    assert!(browser.written().contains(&"×".into()));
    assert_is_clean(&browser, &[]);
}

#[test]
#[ignore = "needs chromium, chromedriver and PCE_TEST_DATA"]
fn finds_a_node_among_thousands_and_a_lightpath_among_ten_thousand() {
    let server = Server::builder().args(["--ted".into(), data("topohub/world.json")]).start();
    let mut ted = server.get("/v1/ted").json();
    let links = ted["links"].as_array().unwrap();
    let lightpath = |(number, link): (usize, &Value)| {
        let label = number / links.len();
        let hop = json!({"from": link["from"], "port": link["from_port"], "to": link["to"], "label": label});
        json!({"name": format!("wave-{number:04}"), "paths": [{"hops": [hop]}]})
    };
    ted["lightpaths"] = links.iter().cycle().take(10_000).enumerate().map(lightpath).collect();
    assert_eq!(server.http("PUT", "/v1/ted", &[], &ted.to_string()).status, 200);

    let browser = open(&server);
    browser.expect("#summary", &["3,815 nodes", "10,000 lightpaths"]);
    assert!((10..200).contains(&browser.written().len()), "{:?}", browser.written());
    browser.screenshot("world");
    browser.press("/chicag");
    browser.wait_for_text("[role=listbox]", "Chicago");
    browser.press(ENTER);
    browser.wait_for_text("#inspector h2", "Chicago");
    let near = browser.written();
    assert!(near.contains(&"Chicago".into()) && near.len() > 10 && browser.nodes().len() < 400, "{near:?}");

    browser.activate("Lightpaths");
    browser.activate("Next page");
    browser.wait_for_text(RESULT, "wave-0099");
    assert_eq!(browser.count(".result li"), 50);
    browser.type_in("named", &format!("9999{ENTER}"));
    browser.activate("wave-9999");
    browser.wait_for_text(RESULT, "1 hop");
    assert_is_clean(&browser, &[]);
}
