//! The metrics of HTTP requests, and of what is in use.

use serde_json::json;

use super::network::*;
use crate::support::Server;

#[test]
fn http_requests_are_counted_by_route_method_and_status_class() {
    let server = Server::builder().ted(&dark()).start();
    acknowledged(server.post(CHANGES, &occupy(0)));
    refused(400, server.post(CHANGES, &occupy(500)));
    refused(405, server.http("BREW", CHANGES, &[], ""));
    for n in 0..3 {
        refused(404, server.get(&format!("/nowhere/{n}")));
        assert_eq!(server.get(&format!("{HISTORY}?before={n}")).status, 200);
    }
    let counts = [
        ("POST", CHANGES, "2xx", 1.0),
        ("POST", CHANGES, "4xx", 1.0),
        ("POST", CHANGES, "5xx", 0.0),
        ("other", CHANGES, "4xx", 1.0),
        ("GET", "other", "4xx", 3.0),
        ("GET", HISTORY, "2xx", 3.0),
    ];
    for (method, route, status, count) in counts {
        let sample = format!(r#"pce_http_requests_total{{method="{method}",route="{route}",status="{status}"}}"#);
        assert_eq!(server.metric(&sample), Some(count), "{sample}");
    }
    let timed = server.metric(&format!(r#"pce_http_request_seconds_count{{method="POST",route="{CHANGES}"}}"#));
    assert_eq!(timed, Some(2.0));
}

#[test]
fn spectrum_is_measured_over_the_links_that_work() {
    let mut ted = dark();
    ted["grid"] = json!({"type": "flexi", "labels": "0..59,100..139"});
    let fixed = json!({"type": "dwdm", "spacing_ghz": 50, "labels": "0..9"});
    ted["links"].as_array_mut().unwrap().push(json!({"from": "A", "to": "C", "grid": fixed, "used": "0..9"}));
    let server = Server::builder().ted(&ted).start();
    let figures = |name: &str, grid: &str| {
        let sample =
            |part: &str, more: &str| format!(r#"pce_link_spectrum_{name}_ratio_{part}{{grid="{grid}"{more}}}"#);
        [sample("count", ""), sample("sum", ""), sample("bucket", r#",le="0.1""#)].map(|it| server.metric(&it).unwrap())
    };
    assert_eq!([figures("used", "fixed"), figures("fragmentation", "fixed")], [[1.0, 1.0, 0.0], [1.0, 0.0, 1.0]]);
    assert_eq!([figures("used", "flexi"), figures("fragmentation", "flexi")], [[2.0, 0.0, 2.0]; 2]);

    // In one direction, gaps of 10 and 30 are left in the first part of the band, and 40 in the second.
    let lit = json!({"op": "occupy", "node": "B", "port": 1, "labels": "10..29"});
    acknowledged(server.post(CHANGES, &json!({"changes": [lit]})));
    assert_eq!([figures("used", "flexi"), figures("fragmentation", "flexi")], [[2.0, 0.2, 1.0], [2.0, 0.125, 1.0]]);

    acknowledged(server.post(CHANGES, &json!({"changes": [{"op": "set_up", "node": "B", "port": 1, "up": false}]})));
    assert_eq!(figures("used", "flexi"), [1.0, 0.0, 1.0]);
}

#[test]
fn regenerators_are_counted_and_other_converters_are_not() {
    let mut ted = dark();
    ted["nodes"][0]["converters"] = json!([{"count": 4, "used": 1, "regenerator": true}]);
    ted["nodes"][1]["converters"] = json!([{"count": 6, "regenerator": true}, {"count": 50, "used": 20}]);
    let server = Server::builder().ted(&ted).start();
    let counts = || ["pce_ted_regenerators_used", "pce_ted_regenerators"].map(|name| server.metric(name).unwrap());
    assert_eq!(counts(), [1.0, 10.0]);
    acknowledged(
        server.post(CHANGES, &json!({"changes": [{"op": "set_pool_used", "node": "B", "pool": 0, "used": 2}]})),
    );
    assert_eq!(counts(), [3.0, 10.0]);
}
