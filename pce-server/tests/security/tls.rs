use std::fs;
use std::process::Command;

use rustls::version::{TLS12, TLS13};

use super::certificates::{Authority, Identity, TlsPeer};
use super::{A, C, wait_for_refusals};
use crate::support::{Peer, Server, pce, wait_until, wire};

/// Whether the server goes on to send its Open.
fn is_taken(mut peer: TlsPeer) -> bool {
    peer.try_frame().is_ok_and(|frame| frame.kind() == wire::OPEN)
}

/// Writes an identity into the server's folder, and gives the paths of its certificate and key.
fn save(server: &Server, name: &str, identity: &Identity) -> [String; 2] {
    [("pem", identity.certificate.pem()), ("key", identity.key.serialize_pem())].map(|(extension, text)| {
        let path = server.path(format!("{name}.{extension}"));
        fs::write(&path, text).unwrap();
        path.to_str().unwrap().to_owned()
    })
}

#[test]
fn a_wrong_expired_revoked_or_missing_certificate_gets_no_session() {
    let ca = Authority::new("ours");
    let (stranger, expired, revoked) = (Authority::new("theirs").issue("a"), ca.issue_until("b", 2001), ca.issue("c"));
    let server = ca.server("crl = 'crl.pem'").file("crl.pem", ca.revoke(&revoked)).start();
    let mut good = ca.peer(server.pcep, Some(&ca.issue("d"))).opened();
    for version in [&TLS12, &TLS13] {
        for identity in [Some(&stranger), Some(&expired), Some(&revoked), None] {
            assert!(!is_taken(ca.secure(Peer::connect(server.pcep), identity, &[version])));
        }
        assert!(is_taken(ca.secure(Peer::connect(server.pcep), Some(&ca.issue("e")), &[version])));
    }
    wait_for_refusals(&server, "tls", 8);
    for why in ["UnknownIssuer", "expired", "Revoked", "no certificates"] {
        assert!(server.log().contains(why), "{why}");
    }
    assert!(good.ask(A, C).has_path());
    assert_eq!(good.stream.conn.protocol_version(), Some(rustls::ProtocolVersion::TLSv1_3));
}

#[test]
fn cleartext_gets_no_session_where_tls_is_required() {
    let ca = Authority::new("ours");
    let server = ca.server("").start();
    let mut good = ca.peer(server.pcep, Some(&ca.issue("a"))).opened();
    for (first, error) in [(wire::open(0, 0), (1, 1)), (wire::request(1, A, C), (25, 2))] {
        let mut peer = Peer::connect(server.pcep);
        peer.send(&[first, wire::message(wire::KEEPALIVE, &[]), wire::request(2, A, C)].concat());
        assert_eq!(peer.rest().iter().map(wire::Frame::errors).collect::<Vec<_>>(), [[error]]);
    }
    wait_for_refusals(&server, "tls", 2);
    assert!(good.ask(A, C).has_path());
}

#[test]
fn tls_can_be_optional_for_some_peers_and_off_for_others() {
    let ca = Authority::new("ours");
    let server = ca.server("[peers.'127.1.0.0/16']\ntls = 'optional'\n[peers.'127.2.0.1']\ntls = 'off'").start();
    assert!(server.log().contains("TLS is optional"));
    assert!(ca.peer(server.pcep, Some(&ca.issue("a"))).opened().ask(A, C).has_path());
    assert!(!is_taken(ca.peer(server.pcep, None)));
    Peer::connect_from([127, 2, 0, 1].into(), server.pcep).expect(wire::OPEN);

    let mut plain = server.peer();
    assert!(plain.ask(A, C).has_path());
    plain.send(&wire::message(wire::START_TLS, &[]));
    assert_eq!(plain.expect(wire::PCERR).errors(), [(25, 1)]);
}

#[test]
fn a_peer_can_be_held_to_a_name_or_to_a_fingerprint() {
    let ca = Authority::new("ours");
    let (named, pinned) = (ca.issue("roadm.example.net"), Authority::new("its own").issue("a"));
    let peers = "[peers.'127.2.0.1']\ntls_name = 'roadm.example.net'\n[peers.'127.2.0.2']\ntls_fingerprints = ";
    let server = ca.server(&format!("{peers}['{}']", pinned.fingerprint())).start();
    let from = |host, identity| {
        ca.secure(Peer::connect_from([127, 2, 0, host].into(), server.pcep), Some(identity), rustls::ALL_VERSIONS)
    };
    let other = ca.issue("other.example.net");
    assert!(!is_taken(from(1, &other)) && !is_taken(from(2, &other)) && !is_taken(from(3, &pinned)));
    let mut peers = [from(1, &named).opened(), from(2, &pinned).opened()];
    assert!(peers.iter_mut().all(|peer| peer.ask(A, C).has_path()));
    let session = &server.get("/v1/sessions").json()["sessions"][1];
    assert_eq!(
        [&session["security"], &session["fingerprint"]],
        ["tls", &pinned.fingerprint().replace(':', "").to_lowercase()]
    );
}

#[test]
fn a_certificate_of_version_1_serves_where_it_is_pinned_and_is_named_elsewhere() {
    let ca = Authority::new("ours");
    let old = ca.issue("a").of_version_1();
    let server = ca.server(&format!("[peers.'127.2.0.0/24']\ntls_fingerprints = ['{}']", old.fingerprint())).start();
    for (host, version) in [(1, &TLS12), (2, &TLS13)] {
        let from =
            |identity| ca.secure(Peer::connect_from([127, 2, 0, host].into(), server.pcep), Some(identity), &[version]);
        let impostor = old.with_another_key();
        assert!(!is_taken(from(&impostor)));
        assert!(from(&old).opened().ask(A, C).has_path());
    }
    assert!(!is_taken(ca.peer(server.pcep, Some(&old))));
    server.wait_for_log("X.509 version 1");
    assert!(server.log().contains("openssl x509 -req"));

    let (address, authority) = (server.pcep.to_string(), server.path("ca.pem"));
    let request = |identity| {
        let [certificate, key] = save(&server, "peer", identity);
        let words =
            ["request", A, C, "--server", &address, "--bind", "127.2.0.3", "--tls-ca", authority.to_str().unwrap()];
        pce(words.iter().chain(&["--tls-cert", &certificate, "--tls-key", &key]))
    };
    let impostor = old.with_another_key();
    assert_eq!(request(&old).code, Some(0));
    assert!(request(&impostor).stderr.contains("is not the key of the certificate"));
    save(&server, "pce", &ca.issue("127.0.0.1").of_version_1());
    wait_until("the server's own to be named", || request(&old).stderr.contains("X.509 version 1"));
}

#[test]
fn certificates_are_renewed_without_a_restart_and_a_bad_file_changes_nothing() {
    let (old, new) = (Authority::new("old"), Authority::new("new"));
    let server = old.server("").start();
    let mut lasting = old.peer(server.pcep, Some(&old.issue("a"))).opened();

    fs::write(server.path("pce.key"), new.issue("b").key.serialize_pem()).unwrap();
    server.signal("HUP");
    server.wait_for_log("is not the key of the certificate");
    wait_until("a failure to be counted", || server.metric("pce_tls_reload_failures_total") > Some(0.0));
    assert!(is_taken(old.peer(server.pcep, Some(&old.issue("c")))));

    fs::write(server.path("ca.pem"), new.pem()).unwrap();
    save(&server, "pce", &new.issue("127.0.0.1"));
    server.wait_for_log("reloaded the TLS certificates");
    assert!(is_taken(new.peer(server.pcep, Some(&new.issue("d")))));
    assert!(!is_taken(new.peer(server.pcep, Some(&old.issue("e")))));
    assert!(lasting.ask(A, C).has_path());
}

#[test]
fn many_replies_arrive_whole_over_tls() {
    let ca = Authority::new("ours");
    let server = ca.server("").start();
    let mut peer = ca.peer(server.pcep, Some(&ca.issue("a"))).opened();
    peer.send(&wire::request(1, A, C).repeat(1000));
    assert!((0..1000).all(|_| peer.expect(wire::PCREP).has_path()));
    server.signal("TERM");
    assert_eq!(peer.expect(wire::CLOSE).close_reason(), Some(1));
}

#[test]
fn a_damaged_key_starts_no_server_and_is_not_quoted() {
    let log = Authority::new("ours").server("").file("pce.key", "-----BEGIN PRIVATE KEY-----c2VjcmV0\n").fail();
    assert!(log.contains("pce.key holds no unencrypted private key") && !log.contains("c2VjcmV0"), "{log}");
}

#[test]
fn pce_request_speaks_tls_and_checks_the_server() {
    let ca = Authority::new("ours");
    let server = ca.server("").start();
    let ([certificate, key], address) = (save(&server, "peer", &ca.issue("a")), server.pcep.to_string());
    let authority = server.path("ca.pem");
    let request = ["request", A, C, "--server", &address, "--tls-ca", authority.to_str().unwrap()];
    let identity = ["--tls-cert", &certificate, "--tls-key", &key];
    assert_eq!(pce(request.iter().chain(&identity)).code, Some(0));
    assert_eq!(pce(request).code, Some(2));
    let misnamed = pce(request.iter().chain(&identity).chain(&["--tls-name", "other.example.net"]));
    assert!(misnamed.code == Some(2) && misnamed.stderr.contains("not valid for name"), "{misnamed:?}");
}

#[test]
#[ignore = "needs python3, whose ssl module is OpenSSL"]
fn openssl_is_served_with_a_good_certificate_only() {
    let ca = Authority::new("ours");
    let server = ca.server("").start();
    let (good, wrong) =
        (save(&server, "good", &ca.issue("a")), save(&server, "wrong", &Authority::new("x").issue("b")));
    for version in ["TLSv1_2", "TLSv1_3"] {
        for (identity, expected) in [(&good[..], "path\n"), (&wrong[..], "refused\n"), (&[], "refused\n")] {
            let mut python = Command::new("python3");
            python.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/security/openssl_peer.py"));
            python.arg(server.pcep.port().to_string()).arg(version).arg(server.path("ca.pem")).args(identity);
            let output = python.output().unwrap();
            assert_eq!(
                String::from_utf8_lossy(&output.stdout),
                expected,
                "{}",
                String::from_utf8_lossy(&output.stderr)
            );
        }
    }
    wait_for_refusals(&server, "tls", 4);
}
