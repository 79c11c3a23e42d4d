//! Reading the TED file again.

use std::fs;

use serde_json::json;

use super::network::*;
use crate::support::Server;

#[test]
fn a_changed_file_replaces_the_ted_and_its_changes_and_no_session_drops() {
    let server = Server::builder().ted(&dark()).start();
    let mut peer = server.peer();
    acknowledged(server.post(CHANGES, &occupy(9)));
    fs::write(server.path("ted.json"), line(json!("0..1")).to_string()).unwrap();
    server.wait_for_metric("pce_ted_version", 3.0);
    assert_eq!(label(&mut peer), Some(2));
    assert_eq!(state(&server), (3, vec![0, 1]));
}

#[test]
fn a_link_that_is_pointed_at_another_file_is_followed() {
    let server = Server::builder().ted(&dark()).file("next.json", line(json!(0)).to_string()).start();
    std::os::unix::fs::symlink("next.json", server.path("link")).unwrap();
    fs::rename(server.path("link"), server.path("ted.json")).unwrap();
    server.wait_for_metric("pce_ted_version", 2.0);
    assert_eq!(label(&mut server.peer()), Some(1));
}

#[test]
fn a_signal_reads_the_file_and_keeps_the_changes_if_it_is_the_same() {
    let server = Server::builder().ted(&dark()).start();
    acknowledged(server.post(CHANGES, &occupy(0)));
    server.signal("HUP");
    server.wait_for_log("the TED file is unchanged");
    assert_eq!(state(&server), (2, vec![0]));
}

#[test]
fn a_half_written_or_missing_file_leaves_the_last_good_ted_serving() {
    let server = Server::builder().ted(&line(json!(0))).start();
    let (mut peer, path, next) = (server.peer(), server.path("ted.json"), line(json!("0..1")).to_string());

    fs::write(server.path("half"), &next[..next.len() / 2]).unwrap();
    fs::rename(server.path("half"), &path).unwrap();
    server.wait_for_metric("pce_ted_reload_failures_total", 1.0);
    server.wait_for_log("could not reload the TED");
    fs::remove_file(&path).unwrap();
    server.wait_for_metric("pce_ted_reload_failures_total", 2.0);
    assert_eq!(server.metric("pce_ted_last_reload_successful"), Some(0.0));
    assert_eq!((server.get("/readyz").status, label(&mut peer)), (200, Some(1)));

    fs::write(&path, next).unwrap();
    server.wait_for_metric("pce_ted_last_reload_successful", 1.0);
    assert_eq!(label(&mut peer), Some(2));
}

#[test]
fn a_bad_file_starts_no_server() {
    let mut ted = dark();
    ted["links"][1]["to"] = "Z".into();
    let log = Server::builder().ted(&ted).fail();
    assert!(log.contains("ted.json") && log.contains("links[1].to"), "{log}");
}
