use crate::support::{Server, line_ted, wire};

#[test]
fn requests_are_counted_by_outcome_and_no_paths_by_cause() {
    let mut ted = line_ted();
    (ted["links"][0]["used"], ted["links"][1]["used"]) = ("0..3".into(), "4..7".into());
    let server = Server::builder().ted(&ted).start();
    let mut peer = server.peer();
    for destination in ["10.0.0.2", "10.0.0.2", "10.0.0.4", "10.9.9.9", "10.0.0.3"] {
        peer.ask("10.0.0.1", destination);
    }
    peer.send(&wire::message(wire::PCREQ, &[wire::rp(1, 0)]));
    peer.expect(wire::PCERR);

    for (outcome, count) in [("path", 2.0), ("no_path", 3.0), ("error", 1.0), ("fault", 0.0)] {
        assert_eq!(server.metric(&format!(r#"pce_requests_total{{outcome="{outcome}"}}"#)), Some(count), "{outcome}");
    }
    assert_eq!(server.metric("pce_compute_seconds_count"), Some(5.0));
    assert!(server.metric(r#"pce_compute_seconds_bucket{le="0.000001"}"#).is_some());
    for cause in ["disconnected", "unknown_endpoint", "spectrum"] {
        server.wait_for_metric(&format!(r#"pce_no_paths_total{{cause="{cause}"}}"#), 1.0);
    }
    let recent = &server.get("/v1/no-paths").json()["no_paths"];
    assert_eq!([&recent[0]["from"], &recent[0]["to"], &recent[0]["cause"]], ["A", "C", "spectrum"]);
}

#[test]
fn a_flood_of_no_paths_is_counted_whole_and_only_the_latest_are_kept() {
    let server = Server::builder().ted(&line_ted()).start();
    let mut peer = server.peer();
    for _ in 0..10 {
        peer.send(&wire::request(1, "10.0.0.1", "10.0.0.4").repeat(200));
        assert!((0..200).all(|_| peer.expect(wire::PCREP).no_path().is_some()));
    }
    let count = |cause| server.metric(&format!(r#"pce_no_paths_total{{cause="{cause}"}}"#)).unwrap_or(0.0);
    crate::support::wait_until("every cause", || count("disconnected") + count("unexplained") == 2000.0);
    assert_eq!(server.get("/v1/no-paths").json()["no_paths"].as_array().unwrap().len(), 100);
}

#[test]
fn a_session_is_listed_for_as_long_as_it_lasts() {
    let server = Server::builder().ted(&line_ted()).start();
    let mut peer = server.peer();
    peer.ask("10.0.0.1", "10.0.0.3");
    let session = &server.get("/v1/sessions").json()["sessions"][0];
    assert_eq!(
        [&session["peer"], &session["state"], &session["security"]],
        [&peer.address().to_string(), "up", "none"]
    );
    assert_eq!([&session["requests"], &session["paths"], &session["queued"]], [1, 1, 0]);
    assert_eq!(server.metric("pce_sessions"), Some(1.0));
    drop(peer);
    server.wait_for_metric("pce_sessions", 0.0);
    assert_eq!(server.get("/v1/sessions").json()["sessions"], serde_json::json!([]));
}

#[test]
fn the_manual_describes_every_metric() {
    let (manual, metrics) = (include_str!("../../../docs/metrics.md"), Server::builder().start().get("/metrics").body);
    let names: Vec<_> = metrics.lines().filter_map(|line| line.strip_prefix("# TYPE ")?.split(' ').next()).collect();
    assert!(names.len() > 10);
    for name in names {
        assert!(manual.contains(&format!("`{name}`")), "{name}");
    }
}
