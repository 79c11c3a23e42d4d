//! Hex and raw messages.

use std::io::Write;
use std::process::Stdio;

use serde_json::{Value, json};
use tempfile::NamedTempFile;

use super::types;
use crate::support::{command, pce, wire};

#[test]
fn a_gmpls_request_is_shown_whole() {
    let run = pce([
        "decode",
        "2003007c 0212000c 00018010 00000007",
        "04520028 00000000 00290008 0a000001 00000003 002b0008 00004002 24000002 00270004 0a000002",
        "2a120024 00000001 00080004 01000000 00090010 00000000 2002000c 2400fffe 24000003",
        "05320010 00040000 08000000 00040000 11100010 00000000 81080a00 00092001",
    ]);
    let expected = "\
PCReq: length 124
  RP: id 7, granularity label, flags [bidirectional], mandatory
  END-POINTS: generalized, mandatory
    source: 10.0.0.1#3
      LABEL-SET: grid dwdm 50GHz, n 2, upstream
    destination: 10.0.0.2
  WA: mode explicit, mandatory
    Wavelength Selection: first fit
    Wavelength Restriction
      all links: grid dwdm 50GHz, n -2..3
  BANDWIDTH: mandatory
    forward: SSON, width 50GHz, bytes 00040000
  XRO
    prefix: 10.0.0.9/32, attribute node, best effort
";
    assert_eq!((run.code, run.stdout.as_str()), (Some(0), expected), "{}", run.stderr);
}

#[test]
fn a_reply_shows_components_labels_and_label_sets() {
    let ero = "0710003c 0c088000 00000003 030c0002 6a00fff8 00040000 24080009 03e82000
               231c0000 000a0018 00000000 01000000 0a000001 00010008 24000001";
    let run = pce(["decode", "--json", "2004004c 0212000c 00000000 00000001", ero]);
    let hops = &serde_json::from_str::<Value>(&run.stdout).unwrap()[0]["objects"][1]["subobjects"];
    assert_eq!(hops[0], json!({"subobject": "component", "value": "3", "upstream": true, "loose": false}));
    assert_eq!([&hops[1]["n"], &hops[1]["m"], &hops[1]["thz"]], [&json!(-8), &json!(4), &json!(193.05)]);
    assert_eq!(hops[2]["label"], 16002);
    assert_eq!([&hops[3]["tlvs"][0]["link"], &hops[3]["tlvs"][0]["n"]], ["10.0.0.1", "1"]);
}

#[test]
fn unknown_and_invalid_objects_show_their_bytes() {
    let run = pce(["decode", "20630014 c8300008 01020304 04100008 0a000001"]);
    let expected = "\
type 99: length 20
  class 200: object type 3, bytes 01020304
  END-POINTS: object type 1, fault it ends in the middle of a field, error 10/11 (malformed object), bytes 0a000001
";
    assert_eq!((run.code, run.stdout.as_str()), (Some(0), expected));
}

#[test]
fn raw_messages_come_from_a_file_or_a_pipe() {
    let bytes = [wire::open(30, 120), wire::close()].concat();
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, &bytes).unwrap();
    assert_eq!(types(&pce(["decode", "--json", file.path().to_str().unwrap()]).stdout), ["Open", "Close"]);

    let mut child = command().args(["decode", "--json"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(&bytes).unwrap();
    assert_eq!(types(&String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap()), ["Open", "Close"]);
}

#[test]
fn a_malformed_message_hides_none_of_the_others() {
    let run = pce(["decode", "--json", "20020004 20030008 02120000 200d0004 20030020 02"]);
    assert_eq!((run.code, types(&run.stdout)), (Some(2), vec!["Keepalive".into(), "StartTLS".into()]));
    let expected = "\
error: the hex, in the message at byte 4: the object at byte 4 has an impossible length
error: the hex, byte 16: a message ends after 5 of its 32 bytes
";
    assert_eq!(run.stderr, expected);
}

#[test]
fn bad_input_gets_one_plain_line() {
    for (input, complaint) in [
        ("missing.pcap", "cannot read missing.pcap"),
        ("2002000z", "neither files nor hex: line 1: 'z' is not a hex digit"),
        ("45000014", "PCEP version 2 is not supported"),
        ("LICENSE-MIT", "LICENSE-MIT: line 1"),
    ] {
        let run = pce(["decode", input]);
        assert_eq!((run.code, run.stderr.lines().count()), (Some(2), 1), "{run:?}");
        assert!(run.stderr.contains(complaint), "{run:?}");
    }
}

#[test]
#[ignore = "needs the captured messages in PCE_TEST_DATA"]
fn every_captured_message_is_printed() {
    let folder = std::path::Path::new(&std::env::var_os("PCE_TEST_DATA").unwrap()).join("pcep");
    let entries = |folder| std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files: Vec<_> = entries(folder).filter(|path| path.is_dir()).flat_map(entries).collect();
    let output = command().args(["decode", "--json"]).args(&files).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert_eq!(types(&String::from_utf8(output.stdout).unwrap()).len(), files.len());
}
