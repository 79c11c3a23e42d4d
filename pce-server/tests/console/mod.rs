//! The console, in a real browser. All but the map's own tests use the keyboard alone.

mod browser;
mod lightpaths;
mod links;
mod map;
mod networks;
mod paths;
mod server;

use std::fs;
use std::path::Path;

use browser::{Browser, ENTER, TAB};
use serde_json::{Value, json};

use crate::support::Server;

const HOSTILE: &str = "<script>document.title='run'</script><img src=x>";
/// The answer of the view that is open.
const RESULT: &str = ".result";
/// Positions in the list of the field `diverse`.
const ONE_PATH: usize = 0;
const NODE_DIVERSE: usize = 2;
const SRLG_DIVERSE: usize = 3;

fn ask(browser: &Browser, from: &str, to: &str) {
    browser.type_in("from", &format!("{from}{TAB}{to}{ENTER}"));
}

/// Opens the details of a node, or of `NODE:PORT`.
fn find(browser: &Browser, place: &str) {
    browser.type_in("find", &format!("{place}{ENTER}"));
}

fn change(server: &Server, change: &Value) {
    let answer = server.post("/v1/ted/changes", &json!({"changes": [change]}));
    assert_eq!(answer.status, 200, "{}", answer.body);
}

/// Nodes from west to east along the equator.
fn in_a_row(names: &[&str]) -> Value {
    let node = |(name, east)| json!({"name": name, "router_id": format!("10.0.0.{east}"), "position": [east, 0]});
    names.iter().zip(1..).map(node).collect()
}

/// Opens the console, and waits until it shows the network.
fn open(server: &Server) -> Browser {
    let browser = Browser::open(server.http);
    browser.wait_for_text("#summary", "TED version");
    browser
}

/// No name has become markup, and nothing has gone wrong but answers with these statuses.
#[track_caller]
fn assert_is_clean(browser: &Browser, statuses: &[u16]) {
    assert_eq!(browser.count("body script, img[src=x]"), 0);
    assert_eq!(browser.evaluate("document.title"), "pce console");
    assert_eq!(browser.complaints(statuses), [""; 0]);
}

#[test]
fn the_page_and_all_that_it_loads_come_from_the_binary() {
    let server = Server::builder().start();
    assert!(server.get("/").header("content-security-policy").unwrap().starts_with("default-src 'self'"));
    let web = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/src/console/web"));
    let mut paths = vec![web.to_owned()];
    while let Some(path) = paths.pop() {
        if path.is_dir() {
            paths.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
            continue;
        }
        let name = path.strip_prefix(web).unwrap().to_str().unwrap();
        let served = if name == "index.html" { server.get("/") } else { server.get(&format!("/console/{name}")) };
        assert_eq!(served.body, fs::read_to_string(&path).unwrap(), "{name}");
    }
}
