//! The way to the server, and the state of its feeds.

use std::io::Write;
use std::net::TcpListener;

use tempfile::TempDir;

use super::*;
use crate::bgp_ls::wire::{greeting, triangle, withdraw};
use crate::live::url::{Site, document};
use crate::replicas::programs::{Nats, Program, reserve};
use crate::support::{line_ted, try_http, wait_until};

#[test]
#[ignore = "needs chromium and chromedriver"]
fn a_frozen_or_dead_server_is_not_reachable_and_its_data_is_marked_as_old() {
    let mut server = Server::builder().start();
    let browser = open(&server);
    let is_grey = || browser.evaluate("getComputedStyle(document.querySelector('#map')).filter") != "none";
    browser.wait_for_text("#state", "Ready");
    assert!(!is_grey());

    server.signal("STOP");
    browser.wait_for_text("#state", "Not reachable");
    browser.expect("#warning", &["does not answer", "What you see is old"]);
    assert!(is_grey());
    server.signal("CONT");
    browser.wait_for_text("#state", "Ready");
    assert!(!is_grey() && browser.text("#warning").is_empty());

    server.kill();
    browser.wait_for_text("#state", "Not reachable");
    assert_eq!(browser.nodes().len(), 14);
}

#[test]
#[ignore = "needs chromium, chromedriver and haproxy"]
fn works_with_a_token_behind_a_proxy_with_a_prefix_and_is_not_fooled_by_its_pages() {
    let server = Server::builder().env("PCE_HTTP_TOKEN", "open-sesame-0123456789").start();
    let (address, folder) = (reserve(), TempDir::new().unwrap());
    let config = format!(
        "defaults\n mode http\n timeout connect 60s\n timeout client 60s\n timeout server 60s\n\
         listen pce\n bind {address}\n\
         http-request return status 200 content-type text/html string <h1>Welcome</h1> if {{ req.cook(page) 200 }}\n\
         http-request deny deny_status 502 if {{ req.cook(page) 502 }}\n\
         http-request redirect location /optical/pce/ if {{ path /optical/pce }}\n\
         http-request deny unless {{ path_beg /optical/pce/ }}\n\
         http-request replace-path /optical/pce(/.*) \\1\n\
         server pce {}\n",
        server.http
    );
    fs::write(folder.path().join("haproxy.cfg"), config).unwrap();
    let _proxy = Program::start("haproxy", &["-f"], &folder.path().join("haproxy.cfg"));
    wait_until("the proxy", || try_http(address, "GET", "/", &[], "").is_ok());

    let browser = Browser::open_at(&format!("http://{address}/optical/pce#from=Seattle&to=Houston"));
    browser.wait_for_text("#sign-in", "needs a token");
    browser.press(&format!("guess{ENTER}"));
    browser.wait_for_text("#sign-in", "That token is wrong");
    browser.press(&format!("open-sesame-0123456789{ENTER}"));
    browser.wait_for_text(RESULT, "SanDiego → Houston");
    browser.type_in("name", &format!("a/b?c{ENTER}"));
    browser.wait_for_text("#lightpaths", "a/b?c Up");
    let prefix = format!("http://{address}/optical/pce/");
    let loaded = "performance.getEntriesByType('resource').map(it => it.name)";
    let loaded: Vec<String> = serde_json::from_value(browser.evaluate(loaded)).unwrap();
    assert!(loaded.len() > 20 && loaded.iter().all(|url| url.starts_with(&prefix)), "{loaded:?}");
    assert_is_clean(&browser, &[401]);

    for status in [200, 502] {
        browser.evaluate(&format!("document.cookie = 'page={status}'"));
        browser.expect("#warning", &[&format!("other than the server answers (HTTP {status})"), "What you see is old"]);
        assert_eq!(browser.text("#state"), "Not reachable");
    }
    browser.evaluate("document.cookie = 'page='");
    browser.wait_for_text("#state", "Ready");
    browser.wait_for_text("#lightpaths", "a/b?c Up");
}

#[test]
#[ignore = "needs chromium, chromedriver and nats-server"]
fn shows_the_state_of_each_feed() {
    let (mut nats, router) = (Nats::stopped(""), TcpListener::bind("127.0.0.1:0").unwrap());
    let equipment = json!({"version": 1, "grid": {"type": "none"}, "nodes": in_a_row(&["R1"]), "links": []});
    let peer = router.local_addr().unwrap().to_string();
    let server = nats.replica().ted(&equipment).args(["--bgp-ls", &peer]).start_unready();
    let browser = Browser::open(server.http);
    browser.expect("#feeds", &["BGP-LS Waiting", "NATS Waiting"]);
    assert_eq!(browser.text("#state, #warning"), "Not ready The server has no TED yet.");

    nats.start();
    let (mut session, _) = router.accept().unwrap();
    session.write_all(&[greeting(), triangle(), withdraw(&[])].concat()).unwrap();
    browser.wait_for_text("#state", "Ready");
    browser.expect("#feeds", &["BGP-LS In step", "NATS In step", "TED file In step"]);
    browser.wait_for_text("#summary", "3 nodes");

    nats.kill();
    browser.expect("#feeds", &["NATS Lost", "BGP-LS In step"]);
    assert_eq!(browser.text("#state"), "Feed lost");
    drop(session);
    fs::write(server.path("ted.json"), "{").unwrap();
    browser.wait_for_text("#feeds", "BGP-LS Lost");
    browser.expect("#feeds", &["TED file Cannot be loaded", "ted.json"]);
    assert_is_clean(&browser, &[]);

    let site = Site::new(document(&json!({})));
    let server = site.feeding(Server::builder()).start_unready();
    browser.open_tab(&format!("http://{}/", server.http));
    browser.wait_for_text("#feeds", "URL Cannot be loaded");
    site.set(document(&line_ted()));
    browser.wait_for_text("#feeds", "URL In step");
}
