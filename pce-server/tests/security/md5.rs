use std::fs;

use super::{A, C, wait_for_refusals};
use crate::support::{Peer, Run, Server, line_ted, pce};

const SECRET: &str = "correct horse";

fn request(server: &Server, source: &str, key: Option<&str>) -> Run {
    let (address, key_file) = (format!("127.0.0.1:{}", server.pcep.port()), server.path("peer.key"));
    // Segments that are not signed rightly are dropped, so only the time limit ends such an attempt.
    let timeout = if key == Some(SECRET) { "60s" } else { "300ms" };
    let mut args = vec!["request", A, C, "--server", &address, "--bind", source, "--timeout", timeout];
    if let Some(key) = key {
        fs::write(&key_file, format!("{key}\r\n")).unwrap();
        args.extend(["--md5-key-file", key_file.to_str().unwrap()]);
    }
    pce(args)
}

#[test]
#[ignore = "needs a kernel with TCP MD5"]
fn only_the_right_key_connects_while_peers_without_a_key_are_served() {
    for listen in ["127.0.0.1:0", "[::ffff:127.0.0.1]:0"] {
        let config = format!("[peers.'127.2.0.0/16']\nmd5_key = '{SECRET}'\n[log]\nlevel = 'debug'");
        let server = Server::builder().ted(&line_ted()).config(&config).args(["--listen", listen]).start();
        let mut keyless = Peer::connect(([127, 0, 0, 1], server.pcep.port()).into()).opened();
        for key in [Some("battery staple"), None] {
            assert_eq!(request(&server, "127.2.0.1", key).code, Some(2));
        }
        assert_eq!(server.metric("pce_sessions_opened_total"), Some(1.0));
        assert_eq!(request(&server, "127.2.0.1", Some(SECRET)).code, Some(0));
        assert!(keyless.ask(A, C).has_path());
        assert!(!server.log().contains(SECRET));
    }
}

#[test]
#[ignore = "needs a kernel with TCP MD5"]
fn a_default_key_holds_for_every_address() {
    let server = Server::builder().ted(&line_ted()).file("key", SECRET).config("defaults.md5_key_file = 'key'").start();
    assert_eq!(request(&server, "127.3.0.1", None).code, Some(2));
    assert_eq!(server.metric("pce_sessions_opened_total"), Some(0.0));
    assert_eq!(request(&server, "127.3.0.1", Some(SECRET)).code, Some(0));
}

#[test]
#[ignore = "needs a kernel with TCP MD5"]
fn a_balancer_cannot_stand_in_for_a_peers_key() {
    let server = Server::builder().config("pcep.proxy_from = ['127.9.0.1']\npeers.'192.0.2.7'.md5_key = 'k'").start();
    let mut peer = Peer::connect_from([127, 9, 0, 1].into(), server.pcep);
    peer.send(b"PROXY TCP4 192.0.2.7 192.0.2.100 4189 4189\r\n");
    assert_eq!(peer.rest(), []);
    wait_for_refusals(&server, "proxy", 1);
}
