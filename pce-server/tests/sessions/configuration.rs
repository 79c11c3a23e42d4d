use crate::support::wire::{self, class};
use crate::support::{Peer, Server, line_ted, pce};

#[test]
fn a_peer_gets_its_own_settings_and_others_the_flags_over_the_file() {
    let config = r#"
        [ted]
        file = "beside.json"
        [defaults]
        keepalive = 10
        dead_timer = 99
        [peers."127.2.0.0/16"]
        keepalive = 7
        lenient = true
    "#;
    let server = Server::builder()
        .file("beside.json", line_ted().to_string())
        .config(config)
        .args(["--keepalive", "20"])
        .start();
    let sloppy_ends = wire::optional_object(class::END_POINTS, &[10, 0, 0, 1, 10, 0, 0, 3]);
    for (address, timers, answer) in [([127, 2, 0, 1], [7, 99], wire::PCREP), ([127, 3, 0, 1], [20, 99], wire::PCERR)] {
        let mut peer = Peer::connect_from(address.into(), server.pcep);
        assert_eq!(peer.open_with(&wire::open(0, 0)).bodies(class::OPEN)[0][1..3], timers);
        peer.send(&wire::message(wire::PCREQ, &[wire::rp(1, 0), sloppy_ends.clone()]));
        assert_eq!(peer.receive().kind(), answer);
    }
}

#[test]
fn an_unknown_key_starts_no_server() {
    let log = Server::builder().config("[pcep]\nalow = ['192.0.2.1']").fail();
    assert!(log.ends_with("pce.toml:2: pcep.alow: unknown key; did you mean `allow`?\n"), "{log}");
}

#[test]
fn the_example_passes_the_check_and_starts_a_server() {
    let server = Server::builder().config(&pce(["config"]).stdout).start();
    let run = pce(["config", "check", server.path("pce.toml").to_str().unwrap()]);
    assert_eq!((run.code, run.stdout.as_str()), (Some(0), "valid: PCEP on 127.0.0.1:4189, 0 peer tables\n"));
}

#[test]
fn the_check_reads_the_files_that_are_named_and_gives_the_warnings() {
    let folder = tempfile::tempdir().unwrap();
    let check = |toml| {
        let path = folder.path().join("pce.toml");
        std::fs::write(&path, toml).unwrap();
        pce(["config", "check", "--json", path.to_str().unwrap()])
    };
    for toml in
        ["tls = {cert = 'gone', key = 'gone', ca = 'gone'}", "defaults.md5_key_file = 'gone'", "ted.file = 'gone'"]
    {
        let run = check(toml);
        assert!(run.code == Some(2) && run.stderr.contains("/gone"), "{run:?}");
    }
    let report: serde_json::Value = serde_json::from_str(&check("pcep.listen = '0.0.0.0'").stdout).unwrap();
    assert!(report["warnings"][0].as_str().unwrap().starts_with("anyone who can reach 0.0.0.0:4189"));
}

#[test]
fn the_file_gives_an_import_its_grid_and_a_flag_overrides_it() {
    let config = "[ted]\nfile = 'links.csv'\n[ted.import]\nspacing = 100\nband = '1..4'";
    let server = Server::builder().file("links.csv", "from,to\nA,B").config(config).args(["--band", "1..8"]).start();
    let grid = serde_json::json!({"type": "dwdm", "spacing_ghz": 100, "labels": "1..8"});
    assert_eq!(server.get("/v1/ted").json()["grid"], grid);
    let log = Server::builder().config("[ted.import]\nspacing = 33").fail();
    assert!(log.contains("ted.import.spacing: expected 100, 50, 25 or 12.5"), "{log}");
}
