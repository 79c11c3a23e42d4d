//! The map, by mouse and by keyboard.

use super::browser::LEFT;
use super::*;

#[test]
#[ignore = "needs chromium and chromedriver"]
fn two_clicks_give_a_path_and_the_network_stays_within_reach() {
    let server = Server::builder().start();
    let browser = open(&server);
    let (ted, whole) = (server.get("/v1/ted").json(), browser.nodes());
    let index = |name| ted["nodes"].as_array().unwrap().iter().position(|node| node["name"] == name).unwrap();
    let [seattle, houston, boulder] = ["Seattle", "Houston", "Boulder"].map(|name| whole[index(name)]);
    browser.hover(houston);
    browser.expect("#tip", &["Houston", "4 links"]);

    // Far more turns than there is zoom for: the limit must not shift the map either.
    let is_at_pointer = |&(x, y): &(i32, i32)| (x - boulder.0).abs().max((y - boulder.1).abs()) <= 6;
    for pixels in [300, 9000, 9000, 9000, 9000] {
        browser.wheel(boulder, pixels);
        let nodes = browser.nodes();
        assert!(nodes != whole && nodes.iter().any(is_at_pointer), "{nodes:?} after {pixels} at {boulder:?}");
    }
    browser.activate("Fit");
    assert_eq!(browser.nodes(), whole);

    browser.drag((300, 40), (320, 70));
    assert_eq!(browser.nodes()[0], (whole[0].0 + 20, whole[0].1 + 30));
    assert_eq!(browser.text("#inspector"), "", "a drag is no click");
    browser.press(&LEFT.repeat(40));
    assert!((1..14).contains(&browser.nodes().len()));
    browser.press(&format!("0{}", "-".repeat(20)));
    assert!(browser.nodes()[index("Houston")].0 - browser.nodes()[index("Seattle")].0 > 100);
    browser.press("0");
    assert_eq!(browser.nodes(), whole);

    browser.click(seattle);
    browser.expect("#inspector", &["Seattle", "Click a second node"]);
    browser.click(houston);
    browser.expect(RESULT, &["2 hops", "SanDiego → Houston"]);
    browser.click(boulder);
    browser.wait_for_text("#inspector h2", "Boulder");
    assert_eq!([browser.value("from"), browser.value("to")], ["Seattle", "Houston"]);
    browser.activate("Path to here");
    browser.wait_for_text(RESULT, "→ Boulder");

    browser.activate("What if");
    browser.click(((houston.0 + boulder.0) / 2, (houston.1 + boulder.1) / 2));
    browser.expect("#inspector", &["Link Up", "Boulder", "Houston"]);
    browser.wait_for_text(RESULT, "No lightpath passes here");
    assert_is_clean(&browser, &[]);
}
