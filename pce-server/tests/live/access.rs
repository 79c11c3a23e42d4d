//! The token, and the rules for browsers.

use super::network::*;
use crate::support::Server;

#[test]
fn with_a_token_all_but_health_and_metrics_needs_it() {
    let config = "[http]\ntoken_file = 'token'";
    let server = Server::builder().file("token", "\u{feff}s3cret\r\n").config(config).start();
    let with = |value, method: &str, path: &str| server.http(method, path, &[("Authorization", value)], "").status;
    let document = server.http("GET", "/v1/openapi.json", &[("Authorization", "bearer s3cret")], "").json();

    for (path, operations) in document["paths"].as_object().unwrap() {
        for method in operations.as_object().unwrap().keys().map(|method| method.to_uppercase()) {
            let bare = server.http(&method, path, &[], "");
            if ["/healthz", "/readyz", "/metrics"].contains(&path.as_str()) {
                assert_eq!(bare.status, 200);
                continue;
            }
            assert_eq!((bare.status, bare.header("www-authenticate")), (401, Some("Bearer")), "{method} {path}");
            for wrong in ["Bearer s3cre", "Bearer s3crets", "Bearer ", "Basic s3cret", "s3cret"] {
                assert_eq!(with(wrong, &method, path), 401, "{method} {path} with {wrong}");
            }
            assert_ne!(with("Bearer s3cret", &method, path), 401, "{method} {path}");
        }
    }
    assert!(!server.log().contains("s3cret"));
}

#[test]
fn with_a_token_any_host_name_will_do() {
    let server = Server::builder().ted(&dark()).env("PCE_HTTP_TOKEN", "s3cret").start();
    let headers = [("Authorization", "Bearer s3cret"), ("Host", "pce.example"), ("Origin", "https://pce.example")];
    assert_eq!(acknowledged(server.http("POST", CHANGES, &headers, &occupy(0).to_string())), 2);
}

#[test]
fn a_token_file_may_be_in_utf_16() {
    let saved: Vec<_> = "\u{feff}s3cret\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let server = Server::builder().file("token", saved).config("[http]\ntoken_file = 'token'").start();
    assert_eq!(server.http("GET", "/v1/status", &[("Authorization", "Bearer s3cret")], "").status, 200);
}

#[test]
fn an_empty_token_starts_no_server() {
    let log = Server::builder().file("token", "\n").config("[http]\ntoken_file = 'token'").fail();
    assert!(log.contains("token is empty"), "{log}");
}

#[test]
fn the_pages_of_other_sites_change_and_hold_nothing() {
    let server = Server::builder().ted(&dark()).start();
    let (own, other_port) = (format!("http://{}", server.http), "http://127.0.0.1:1");
    let requests = [
        ("POST", CHANGES, occupy(0).to_string()),
        ("PUT", "/v1/ted", dark().to_string()),
        ("POST", "/v1/paths", r#"{"from": "A", "to": "C"}"#.to_owned()),
    ];
    let foreign = [
        ("Origin", "https://other.example"),
        ("Origin", "null"),
        ("Origin", other_port),
        ("Sec-Fetch-Site", "cross-site"),
    ];
    for (method, path, body) in &requests {
        for header in foreign {
            assert!(refused(403, server.http(method, path, &[header], body)).contains("other sites"));
        }
    }
    assert_eq!(state(&server).0, 1);
    for (method, path, body) in &requests {
        assert_eq!(server.http(method, path, &[("Origin", &own)], body).status, 200);
    }
}

#[test]
fn a_form_is_not_taken_for_json() {
    let server = Server::builder().ted(&dark()).start();
    let post = |content_type| server.http("POST", CHANGES, &[("Content-Type", content_type)], &occupy(0).to_string());
    for content_type in ["text/plain", "application/x-www-form-urlencoded", "text/plain; application/json"] {
        refused(415, post(content_type));
    }
    assert_eq!(acknowledged(post("Application/JSON; charset=utf-8")), 2);
}

#[test]
fn a_name_that_was_pointed_at_loopback_reads_and_changes_nothing() {
    let server = Server::builder().ted(&dark()).start();
    for host in ["other.example:9189", "localhost.other.example", "127.0.0.1.other.example"] {
        let headers = [("Host", host), ("Origin", &format!("http://{host}")), ("Sec-Fetch-Site", "same-origin")];
        refused(403, server.http("GET", "/v1/ted", &headers, ""));
        refused(403, server.http("POST", CHANGES, &headers, &occupy(0).to_string()));
        assert_eq!(server.http("GET", "/healthz", &headers, "").status, 200);
    }
    for host in ["localhost:8080", "[::1]:9189", "127.0.0.1"] {
        assert_eq!(server.http("GET", "/v1/ted", &[("Host", host)], "").status, 200, "{host}");
    }
}
