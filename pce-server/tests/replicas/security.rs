//! Credentials and TLS towards NATS.

use std::fs;

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, IsCa, KeyPair};
use tempfile::TempDir;

use super::programs::Nats;
use crate::live::network::*;
use crate::support::{Builder, Server};

#[track_caller]
fn assert_joins(replica: Builder) -> String {
    let replica = replica.ted(&dark()).start();
    acknowledged(replica.post(CHANGES, &occupy(0)));
    replica.log()
}

#[track_caller]
fn assert_is_refused(replica: Builder) -> String {
    let log = replica.fail();
    assert!(log.contains("error: cannot connect to NATS"), "{log}");
    log
}

#[test]
#[ignore = "needs nats-server"]
fn a_password_or_a_token_goes_in_the_url_and_not_in_the_log() {
    let cases = [
        ("user: pce, password: \"s3cret@/\"", "pce:s3cret%40%2F", "pce:s3cret"),
        ("token: s3cret", "s3cret", "s3cretive"),
    ];
    for (authorization, right, wrong) in cases {
        let nats = Nats::running(&format!("authorization {{ {authorization} }}"));
        let with = |credentials| Server::builder().env("PCE_NATS", &format!("nats://{credentials}@{}", nats.address));
        assert!(!assert_joins(with(right)).contains("s3cret"));
        assert!(!assert_is_refused(with(wrong)).contains("s3cret"));
        assert_is_refused(nats.replica());
    }
}

#[test]
#[ignore = "needs nats-server"]
fn an_nkey_goes_in_a_file() {
    let (key, other) = (nkeys::KeyPair::new_user(), nkeys::KeyPair::new_user());
    let nats = Nats::running(&format!("authorization {{ users: [{{nkey: {}}}] }}", key.public_key()));
    let with = |key: &nkeys::KeyPair| {
        nats.replica().file("user.nk", key.seed().unwrap() + "\r\n").config("[ted.nats]\ncredentials = 'user.nk'")
    };
    assert_joins(with(&key));
    assert_is_refused(with(&other));
}

#[test]
#[ignore = "needs nats-server"]
fn tls_checks_both_ends() {
    let folder = TempDir::new().unwrap();
    let save = |name: &str, pem: String| {
        fs::write(folder.path().join(name), pem).unwrap();
        folder.path().join(name).to_str().unwrap().to_owned()
    };
    let [ca, other_ca] = [(); 2].map(|()| {
        let mut params = CertificateParams::default();
        params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        CertifiedIssuer::self_signed(params, KeyPair::generate().unwrap()).unwrap()
    });
    let (ca_file, other_ca_file) = (save("ca.pem", ca.pem()), save("other.pem", other_ca.pem()));
    let [cert, key] = ["cert.pem", "key.pem"].map(|name| save(name, String::new()));
    let mut nats =
        Nats::stopped(&format!("tls {{ cert_file: {cert:?}, key_file: {key:?}, ca_file: {ca_file:?}, verify: true }}"));

    let (pair, mut params) =
        (KeyPair::generate().unwrap(), CertificateParams::new([nats.address.ip().to_string()]).unwrap());
    params.distinguished_name.push(rcgen::DnType::CommonName, "nats");
    save("cert.pem", params.signed_by(&pair, &ca).unwrap().pem());
    save("key.pem", pair.serialize_pem());
    nats.start();

    let identity = ["--nats-cert", &cert, "--nats-key", &key];
    assert_joins(nats.replica().args(["--nats-ca", &ca_file]).args(identity));
    assert_is_refused(nats.replica().args(["--nats-ca", &other_ca_file]).args(identity));
    assert_is_refused(nats.replica().args(["--nats-ca", &ca_file]));
    assert_is_refused(Nats::running("").replica().args(["--nats-ca", &ca_file]));
}
