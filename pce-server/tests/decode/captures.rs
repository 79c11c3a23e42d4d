//! TCP reassembly, on captures that are built here.

use tempfile::NamedTempFile;

use super::types;
use crate::support::{Run, pce, wire};

const SYN: u8 = 0x02;
const ACK: u8 = 0x10;
const KEEPALIVE: [u8; 4] = [0x20, 2, 0, 4];

/// Decodes a pcap of raw IP, whose segments all go from 192.0.2.1:40000 to 192.0.2.2 on this port.
fn decode(port: u16, segments: &[(u32, u8, &[u8])], options: &[&str]) -> Run {
    let mut pcap = [0xa1b2_c3d4, 0x0002_0004, 0, 0, 65535, 101].map(u32::to_be_bytes).concat();
    for &(sequence, flags, data) in segments {
        let length = 40 + data.len() as u32;
        let record = [1_700_000_000, 250, length, length];
        let ip = [0x4500_0000 | length, 0, 0x4006_0000, 0xc000_0201, 0xc000_0202];
        let tcp = [40000 << 16 | u32::from(port), sequence, 0, 0x5000_ffff | u32::from(flags) << 16, 0];
        pcap.extend([&record[..], &ip, &tcp].concat().into_iter().flat_map(u32::to_be_bytes));
        pcap.extend(data);
    }
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, pcap).unwrap();
    pce([&["decode", file.path().to_str().unwrap()], options].concat())
}

fn request() -> Vec<u8> {
    wire::request(1, "10.0.0.1", "10.0.0.2")
}

#[test]
fn a_message_is_shown_with_its_frame_time_and_addresses() {
    let line =
        "Keepalive: length 4, frame 2, time 2023-11-14T22:13:20.000250Z, from 192.0.2.1:40000, to 192.0.2.2:4189\n";
    assert_eq!(decode(4189, &[(0, SYN, &[]), (1, ACK, &KEEPALIVE)], &[]).stdout, line);
}

#[test]
fn segments_may_be_split_reordered_and_repeated_as_the_sequence_wraps() {
    let bytes = [request(), KEEPALIVE.into(), wire::close()].concat();
    let start = u32::MAX - 9;
    let part = |from: usize, to: usize| (start.wrapping_add(from as u32), ACK, &bytes[from..to]);
    let segments =
        [(start - 1, SYN, &[][..]), part(30, 44), part(0, 3), part(0, 3), part(9, 34), part(2, 12), part(0, 44)];
    let run = decode(4189, &segments, &["--json"]);
    assert_eq!((run.code, run.stderr.as_str()), (Some(0), ""));
    assert_eq!(types(&run.stdout), ["PCReq", "Keepalive", "Close"]);
}

#[test]
fn a_new_connection_may_reuse_its_ports() {
    let segments = [(0, SYN, &[][..]), (1, ACK, &wire::close()), (0, SYN, &[]), (1, ACK, &KEEPALIVE)];
    assert_eq!(types(&decode(4189, &segments, &["--json"]).stdout), ["Close", "Keepalive"]);
}

#[test]
fn a_capture_may_start_in_the_middle_of_a_message() {
    let run = decode(4189, &[(100, ACK, &request()[8..]), (120, ACK, &KEEPALIVE)], &["--json"]);
    assert_eq!((run.code, types(&run.stdout)), (Some(0), vec!["Keepalive".into()]));
    assert!(run.stderr.contains("skipped 20 bytes"), "{run:?}");
}

#[test]
fn decoding_goes_on_after_a_lost_segment() {
    let run = decode(4189, &[(0, SYN, &[]), (1, ACK, &request()[..8]), (29, ACK, &KEEPALIVE)], &["--json"]);
    assert_eq!((run.code, types(&run.stdout)), (Some(2), vec!["Keepalive".into()]));
    assert!(run.stderr.contains("the capture lacks 20 bytes"), "{run:?}");
}

#[test]
fn tls_is_named_and_is_no_error() {
    let run = decode(4189, &[(0, SYN, &[]), (1, ACK, &[0x20, 13, 0, 4]), (5, ACK, &[0x16, 3, 1, 0, 9])], &["--json"]);
    assert_eq!((run.code, types(&run.stdout)), (Some(0), vec!["StartTLS".into()]));
    assert!(run.stderr.contains("encrypted with TLS"), "{run:?}");
}

#[test]
fn another_port_must_be_named() {
    let segments = [(1, ACK, &KEEPALIVE[..])];
    let run = decode(14189, &segments, &[]);
    assert!(run.code == Some(2) && run.stderr.contains("--port"), "{run:?}");
    assert_eq!(types(&decode(14189, &segments, &["--json", "--port", "14189"]).stdout), ["Keepalive"]);
}
