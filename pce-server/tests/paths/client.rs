//! `pce request`.

use std::net::TcpListener;

use serde_json::{Value, json};

use super::{Network, assert_cases, mixed_network, run, summary};
use crate::support::{Run, Server, fresh_address, line_ted};

fn request(server: &Server, flags: &str) -> Run {
    run(&format!("request {flags} --server {} --bind {}", server.pcep, fresh_address()), &[])
}

fn request_with_names(server: &Server, flags: &str) -> Run {
    request(server, &format!("{flags} --ted {}", server.path("ted.json").display()))
}

#[track_caller]
fn assert_fails(failed: &Run, problem: &str) {
    assert_eq!((failed.code, failed.stdout.as_str(), failed.stderr.lines().count()), (Some(2), "", 1), "{failed:?}");
    assert!(failed.stderr.contains(problem), "{failed:?}");
}

#[test]
fn each_flag_gets_the_same_answer_over_pcep() {
    let server = Server::builder().ted(&mixed_network()).start();
    assert_cases(|flags| request_with_names(&server, flags));
}

#[test]
fn the_built_in_network_reads_the_same_as_offline() {
    let server = Server::builder().start();
    let (asked, offline) = (request(&server, "Seattle Princeton"), run("path Seattle Princeton", &[]));
    assert_eq!((asked.code, asked.stdout, asked.stderr), (Some(0), offline.stdout, String::new()));
}

#[test]
fn addresses_are_shown_where_no_names_are_known() {
    let server = Server::builder().ted(&mixed_network()).start();
    let cases = [
        ("10.1.0.1:10 10.1.0.4:20", "10.1.0.1:2+12@0 10.1.0.3:2@0 10.1.0.4"),
        ("10.1.0.5 10.1.0.7", "10.1.0.5 192.0.2.2 10.1.0.7"),
        ("10.1.0.1 10.1.0.4 --exclude 10.1.0.2 --granularity node", "10.1.0.1 10.1.0.3 10.1.0.4"),
    ];
    for (flags, expected) in cases {
        assert_eq!(summary(&request(&server, &format!("{flags} --json"))), expected);
    }
    let unknown = request(&server, "10.1.0.1 10.9.9.9");
    assert_eq!(unknown.stdout, "No path from 10.1.0.1 to 10.9.9.9: the PCE does not know the destination.\n");
    assert_eq!(unknown.code, Some(1));
}

#[test]
fn another_network_never_gets_the_built_in_names() {
    // Its first link has the router ids and the ports of the link from Seattle to PaloAlto.
    let server = Server::builder().ted(&line_ted()).start();
    for names in ["Seattle PaloAlto", "Seattle SanDiego"] {
        assert_fails(&request(&server, names), "does not fit the built-in network");
    }
    assert!(request(&server, "Seattle SaltLakeCity").stderr.contains("the names are those of the built-in network"));
    assert_eq!(summary(&request(&server, "10.0.0.1 10.0.0.2 --json")), "10.0.0.1:1@0 10.0.0.2");

    let mut other = line_ted();
    other["links"][0]["from_port"] = json!(7);
    let warned = Network::new(&other).run(&format!("request 10.0.0.1 10.0.0.2 --json --server {}", server.pcep));
    assert_eq!(summary(&warned), "10.0.0.1:1@0 10.0.0.2");
    assert!(warned.stderr.contains("shown without names"), "{warned:?}");
}

#[test]
fn a_path_key_is_shown_and_expanded() {
    let config = "[peers.\"127.1.0.0/16\"]\npath_keys = true\nrouter_id = \"10.0.0.2\"";
    let server = Server::builder().ted(&line_ted()).config(config).start();
    let hidden: Value = serde_json::from_str(&request_with_names(&server, "A C --json").stdout).unwrap();
    let key = hidden["paths"][0]["hops"][1]["path_key"].as_str().unwrap();
    assert_eq!(summary(&request_with_names(&server, &format!("--expand {key} --json"))), "B:2@0 C");
    assert_eq!(summary(&request(&server, "--expand 1@192.0.2.9 --json")), "no path: path_key");
}

#[test]
fn a_stitched_segment_is_shown_as_loose() {
    let mut ted = line_ted();
    ted["links"][1]["grid"] = json!({"type": "flexi", "labels": "-8..63"});
    let server = Server::builder().ted(&ted).config("[defaults]\nstitch = true").start();
    assert!(request_with_names(&server, "A C --loose").stdout.contains("loose: B asks for the route"));
    assert_eq!(summary(&request_with_names(&server, "A C --json")), "A:1@0 B:2@0/4 C");
}

#[test]
fn monitoring_is_asked_for_alone_or_with_a_path() {
    let server = Server::builder().start();
    let health = request(&server, "--monitor");
    assert!(health.stdout.starts_with("PCE 127.0.0.1 is alive, and not overloaded.\n"), "{health:?}");
    assert!(request(&server, "Seattle Boulder --timed").stdout.contains("\nThe PCE computed for "));
}

#[test]
fn a_server_that_refuses_or_stays_silent_is_one_plain_line() {
    let server = Server::builder().config("[defaults]\nmonitoring = false").start();
    assert_fails(&request(&server, "--monitor"), "refused the request with error 5/6");
    let ask = |more: String| run(&format!("request Seattle Boulder {more}"), &[]);
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    assert_fails(&ask(format!("--timeout 200ms --server {}", silent.local_addr().unwrap())), "not answer within 200ms");
    // A port that is bound, so that nothing else has it, but does not listen.
    let closed = socket2::Socket::new(socket2::Domain::IPV4, socket2::Type::STREAM, None).unwrap();
    closed.bind(&std::net::SocketAddr::from(([127, 0, 0, 1], 0)).into()).unwrap();
    assert_fails(&ask(format!("--server {}", closed.local_addr().unwrap().as_socket().unwrap())), "refused");
}

#[test]
fn a_wide_range_of_centres_is_sent_for_the_width_of_every_mode() {
    let mut ted = crate::support::line_ted();
    ted["grid"] = json!({"type": "flexi", "labels": "0..63"});
    ted["links"] = json!([{"from": "A", "from_port": 1, "to": "B", "to_port": 1, "length_km": 900}]);
    ted["modes"] = json!([{"name": "short", "gbps": 400, "width_ghz": 75, "reach_km": 600},
                          {"name": "long", "gbps": 400, "width_ghz": 150}]);
    let (server, network) = (Server::builder().ted(&ted).start(), Network::new(&ted));
    let ask = |flags| {
        network.run(&format!(
            "request A B --bandwidth 400G {flags} --server {} --bind {}",
            server.pcep,
            fresh_address()
        ))
    };
    assert_eq!(super::summary(&ask("--labels 20..3000 --json")), "A:1@20/12 B");
    assert_eq!(ask("--width 75GHz").stdout.matches("the bandwidth cannot be met").count(), 1);
}
