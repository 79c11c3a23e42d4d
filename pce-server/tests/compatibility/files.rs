//! Files and stored state.

use std::fs;

use rcgen::{BasicConstraints, CertificateParams, CertificateRevocationListParams, CertifiedIssuer, IsCa, KeyPair};
use serde_json::{Value, json};
use tempfile::TempDir;

use super::{path, printed, text};
use crate::replicas::programs::Nats;
use crate::support::{Server, pce};

fn json(name: &str) -> Value {
    serde_json::from_str(&text(name)).unwrap()
}

/// It serves `ted.json` after the two lists of `changes.json`, and goes on from there.
#[track_caller]
fn assert_serves_the_changed_ted(server: &Server) {
    let ted = server.get("/v1/ted");
    assert_eq!((ted.json(), ted.header("ted-version")), (json("changed.json"), Some("3")));
    let change = json!({"changes": [{"op": "occupy", "node": "E", "port": 1, "labels": 2}]});
    assert_eq!(server.post("/v1/ted/changes", &change).json()["version"], 4);
    assert_eq!(server.get("/v1/ted/history").json()["history"][0]["summary"], r#"occupy 2 at "E" port 1"#);
}

#[test]
fn a_ted_with_every_key_is_read_and_written_as_it_was() {
    assert_eq!(printed(&["ted", "import", &path("ted.json")]), json("ted.json"));
}

#[test]
fn every_change_does_what_it_did() {
    let server = Server::builder().args(["--ted", &path("ted.json")]).start();
    for changes in json("changes.json").as_array().unwrap() {
        assert_eq!(server.post("/v1/ted/changes", &json!({"changes": changes})).status, 200);
    }
    assert_serves_the_changed_ted(&server);
}

#[test]
fn a_state_directory_keeps_its_changes_with_and_without_its_file() {
    for args in [&["--ted", &path("ted.json")][..], &[]] {
        let state = TempDir::new().unwrap();
        fs::copy(path("state/ted.journal"), state.path().join("ted.journal")).unwrap();
        assert_serves_the_changed_ted(&Server::builder().args(args).args(["--state-dir"]).args([state.path()]).start());
    }
}

/// `nats.json` has the subject and payload of each message that makes the streams again.
fn nats_of_the_release() -> Nats {
    let nats = Nats::running("");
    for [subject, payload] in serde_json::from_str::<Vec<[String; 2]>>(&text("nats.json")).unwrap() {
        nats.request(&subject, &payload);
    }
    nats
}

fn replica(nats: &Nats) -> Server {
    nats.replica().args(["--ted", &path("ted.json")]).start()
}

#[test]
#[ignore = "needs nats-server"]
fn a_replica_catches_up_with_the_entries_in_nats() {
    assert_serves_the_changed_ted(&replica(&nats_of_the_release()));
}

#[test]
#[ignore = "needs nats-server"]
fn a_file_yields_to_the_changes_of_entries_that_tell_no_history() {
    let mut nats = nats_of_the_release();
    let old = replica(&nats);
    old.signal("STOP");
    nats.lose_storage();
    nats.start();
    let new = replica(&nats);
    old.signal("CONT");
    new.wait_for_metric("pce_ted_version", 4.0);
    assert_eq!(new.get("/v1/ted").json(), json("changed.json"));
}

#[test]
fn demands_mean_what_they_did() {
    for file in ["demands.csv", "demands.json"] {
        let plan = printed(&["plan", &path(file), "--json"]);
        let facts = |placed: &Value| {
            let path = &placed["working"];
            json!([
                placed["name"],
                path["to"]["node"],
                path["gbps"],
                path["bidirectional"],
                placed["backup"].is_object()
            ])
        };
        let expected = [
            json!(["research", "Ithaca", 100.0, true, true]),
            json!(["video/1", "Atlanta", null, false, false]),
            json!(["video/2", "Atlanta", null, false, false]),
        ];
        assert_eq!(plan["placed"].as_array().unwrap().iter().map(facts).collect::<Vec<_>>(), expected, "{file}");
    }
}

/// A folder with every file that the example configuration names.
fn files_of_the_example() -> TempDir {
    let mut params = CertificateParams::default();
    params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    let authority = CertifiedIssuer::self_signed(params, KeyPair::generate().unwrap()).unwrap();
    let key = KeyPair::generate().unwrap();
    let certificate = CertificateParams::new(["pce.test".to_owned()]).unwrap().signed_by(&key, &authority).unwrap();
    let revoked = CertificateRevocationListParams {
        this_update: rcgen::date_time_ymd(2020, 1, 1),
        next_update: rcgen::date_time_ymd(2999, 1, 1),
        crl_number: 1.into(),
        issuing_distribution_point: None,
        revoked_certs: Vec::new(),
        key_identifier_method: rcgen::KeyIdMethod::Sha256,
    };
    let files = [
        (&["ca.pem", "nats-ca.pem"][..], authority.pem()),
        (&["pce.pem", "nats.pem"], certificate.pem()),
        (&["pce.key", "nats.key"], key.serialize_pem()),
        (&["crl.pem"], revoked.signed_by(&authority).unwrap().pem().unwrap()),
        (&["nats.creds"], nkeys::KeyPair::new_user().seed().unwrap()),
        (&["http.token", "routers.key"], "only-for-this-test".to_owned()),
        (&["network.json"], text("ted.json")),
        (&["modes.json"], json("ted.json")["modes"].to_string()),
    ];
    let folder = TempDir::new().unwrap();
    for (names, content) in files {
        names.iter().for_each(|name| fs::write(folder.path().join(name), &content).unwrap());
    }
    folder
}

/// `config.toml` has each key commented out. Some exclude each other, so it takes three files to use them all.
#[test]
fn every_key_of_the_configuration_is_accepted() {
    let (folder, example) = (files_of_the_example(), text("config.toml"));
    let rounds: [&[&str]; 3] = [
        &["ospf", "[ted.nats]", "token", "md5_key"],
        &["state_dir", "[ted.nats]", "token_file", "md5_key_file"],
        &["state_dir", "ospf", "hold", "token", "md5_key"],
    ];
    for left_out in rounds {
        let (mut table, mut config) = ("", String::new());
        for line in example.lines().map(|line| line.strip_prefix("# ").unwrap_or(line)) {
            table = if line.starts_with('[') { line } else { table };
            if !left_out.contains(&table) && !line.split_once(" = ").is_some_and(|(key, _)| left_out.contains(&key)) {
                config += &format!("{line}\n");
            }
        }
        let file = folder.path().join("pce.toml");
        fs::write(&file, config).unwrap();
        let run = pce(["config", "check", file.to_str().unwrap()]);
        assert_eq!(run.code, Some(0), "without {left_out:?}: {}", run.stderr);
    }
}
