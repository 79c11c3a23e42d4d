use clap::Parser;

use super::*;
use super::{ComponentStyle, Goal};

#[derive(Parser)]
struct Flags {
    #[command(flatten)]
    settings: Settings,
}

fn load(flags: &str, toml: &str) -> Result<Config, String> {
    let flags = Flags::parse_from(["pce"].into_iter().chain(flags.split_whitespace())).settings;
    flags.or(file::parse(toml)?).resolve().map_err(|error| format!("{error:#}"))
}

fn peer<'a>(config: &'a Config, address: &str) -> &'a Peer {
    config.pcep.peers.get(address.parse().unwrap())
}

/// The example with its commented keys switched on, where `wanted` says so of the comment above them.
fn example_with(wanted: impl Fn(&str) -> bool) -> String {
    let mut comment = "";
    let lines = EXAMPLE.lines().map(|line| {
        comment = line.strip_prefix("## ").unwrap_or(comment);
        line.strip_prefix("# ").filter(|_| wanted(comment)).unwrap_or(line)
    });
    lines.collect::<Vec<_>>().join("\n")
}

#[test]
fn the_example_holds_every_key_and_no_other() {
    file::parse::<Settings>(&example_with(|_| true)).unwrap();
    for table in ["pcep", "ted", "ted.import", "ted.nats", "http", "tls", "compute", "log", "defaults"] {
        let error = file::parse::<Settings>(&format!("{table}.zzz = 1")).unwrap_err();
        for key in error.split_once("expected one of ").unwrap().1.split(", ") {
            assert!(EXAMPLE.contains(&format!("# {key} = ")) || EXAMPLE.contains(&format!("[{table}.{key}]")), "{key}");
        }
    }
}

#[test]
fn the_example_shows_the_true_defaults() {
    let shown = example_with(|comment| !comment.ends_with("or example:"));
    let shown = load("--nats nats://127.0.0.1", shown.split_once("## A table for").unwrap().0).unwrap();
    let describe = |config: Config| format!("{:?}", (config.pcep, config.tls, config.compute, config.log));
    assert_eq!(describe(shown), describe(load("", "").unwrap()));
}

#[test]
fn flags_override_the_file_key_by_key() {
    let toml = "[pcep]\nlisten = '192.0.2.1'\nmax_sessions = 7\n[defaults]\nlenient = true\nkeepalive = 5";
    let config = load("--listen [::1]:1 --lenient=false", toml).unwrap();
    assert_eq!((config.pcep.listen.to_string().as_str(), config.pcep.max_sessions), ("[::1]:1", 7));
    let defaults = config.pcep.peers.defaults();
    assert_eq!((defaults.policy.lenient, defaults.keepalive, defaults.dead_timer), (false, 5, 20));
    assert_eq!(load("", toml).unwrap().pcep.listen.port(), 4189);
}

#[test]
fn the_longest_prefix_that_sets_a_key_wins() {
    let toml = r#"
        [peers."192.0.2.7"]
        components = "omit"
        [peers."192.0.2.0/24"]
        components = "inline"
        keepalive = 0
    "#;
    let config = load("--objective pack --keepalive 9", toml).unwrap();
    let of = |address| {
        let peer = peer(&config, address);
        (peer.policy.components, peer.policy.objective, peer.keepalive, peer.dead_timer)
    };
    assert_eq!(of("192.0.2.7"), (ComponentStyle::Omit, Goal::Pack, 0, 0));
    assert_eq!(of("192.0.2.8"), (ComponentStyle::Inline, Goal::Pack, 0, 0));
    assert_eq!(of("2001:db8::1"), (ComponentStyle::Subobject, Goal::Pack, 9, 36));
}

#[test]
fn a_mistake_is_named_with_its_place_and_its_fix() {
    for (toml, expected) in [
        ("[pcep]\n\nlistn = 1", "3: pcep.listn: unknown key; did you mean `listen`?"),
        ("[default]", "1: default: unknown key; did you mean `defaults`?"),
        ("[log]\nzzz = 1", "2: log.zzz: unknown key; expected one of level, json"),
        ("[compute]\nengine = 'Fast'", "2: compute.engine: unknown value; did you mean `fast`?"),
        ("[defaults]\nkeepalive = 300", "2: defaults.keepalive: expected a whole number from 0 to 255"),
        ("[pcep]\nallow = '192.0.2.1'", "2: pcep.allow: expected a list"),
        ("[pcep]\nallow = ['192.0.2.1/24']", "has host bits: write 192.0.2.0/24 or 192.0.2.1"),
        ("[pcep]\nallow = []", "pcep.allow is empty"),
        ("[pcep]\ndrain = 10", "2: pcep.drain: expected a duration with its unit"),
        ("[peers.192.0.2.1]", "put the address in quotes"),
        ("[peers.'::1']\n[peers.'::1/128']", "two tables for ::1/128"),
        ("[peers.'::1']\nkeepalive = 9\ndead_timer = 9", r#"[peers."::1/128"]: dead_timer (9) must be longer"#),
        ("[defaults]\ntls = 'required'", "[defaults]: its TLS settings need tls.cert"),
        ("[tls]\ncert = 'a'", "TLS needs both"),
        ("[tls]\ncert = 'a'\nkey = 'b'", "TLS trusts no peer"),
        ("[defaults]\nmd5_key = 'a'\nmd5_key_file = 'b'", "not both"),
        ("version = 2", "version 1, not 2"),
    ] {
        let error = load("", toml).unwrap_err();
        assert!(error.contains(expected), "{toml:?} gave {error:?}");
    }
}

#[test]
fn no_error_and_no_debug_output_holds_a_secret() {
    for toml in [
        "[defaults]\nmd5_key = '31337'".into(),
        "[defaults]\nmd5_key = 31337".into(),
        "[defaults]\nmd5_key = 31337x".into(),
        "[defaults]\nmd5_key = '31337".into(),
        "[defaults]\nmd5_key = ['31337']".into(),
        "[defaults]\nmd5key = '31337'".into(),
        "[defaults]\nmd5_key = '31337'\nmd5_key = '31337'".into(),
        "[peers]\n'192.0.2.1' = '31337'".into(),
        "[http]\ntoken = '31337 '".into(),
        format!("[defaults]\nmd5_key = '{}'", "31337".repeat(20)),
    ] {
        let shown = format!("{:?}", load("", &toml));
        assert!(!shown.contains("31337"), "{shown}");
    }
}

#[test]
fn only_a_wide_listener_without_any_guard_is_warned_of() {
    let tls = "--tls-cert a --tls-key b --tls-ca c";
    let warns = |flags: &str, toml| load(flags, toml).unwrap().warnings().iter().any(|text| text.contains("anyone"));
    assert!(warns("--listen 0.0.0.0", "") && warns("--listen :: --allow ::/0", ""));
    assert!(warns(&format!("--listen 0.0.0.0 {tls} --tls optional"), ""));
    assert!(warns("--listen 0.0.0.0", "[peers.'192.0.2.1']\nmd5_key = 'k'"));
    assert!(!warns("", "") && !warns("--listen 0.0.0.0 --allow 192.0.2.0/24", ""));
    assert!(!warns(&format!("--listen 0.0.0.0 {tls}"), "") && !warns("--listen 0.0.0.0", "[defaults]\nmd5_key = 'k'"));
}

#[test]
fn a_file_is_read_in_the_encoding_that_it_declares() {
    let utf16: Vec<u8> = "\u{feff}é = 1".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(decode(&utf16).as_deref(), Ok("é = 1"));
    assert_eq!(decode("\u{feff}é = 1".as_bytes()).as_deref(), Ok("é = 1"));
    assert_eq!(decode(b"a = 1\n\xe9 = 1"), Err(2));
}
