//! LSAs from pcap and pcapng files.

use std::net::{Ipv4Addr, Ipv6Addr};
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use gmpls::Field;
use rwa_core::{Network, Ted};
use serde_json::Value;
use ted_ingest::capture::{CaptureError, is_capture, read_packets};
use ted_ingest::ospf::{ImportError, Learned, import_capture};

use crate::lsas::{Instance, LINK_STATE_UPDATE, both_ways, field, half, metric, packet, router_id, tlv, update};
use crate::{assert_noted, attributes, is_up, node};

const ETHERNET: u32 = 1;
const RAW_IP: u32 = 101;

fn ipv4(protocol: u8, fragment: u16, payload: &[u8]) -> Vec<u8> {
    let words =
        [0x4500_0014 + payload.len() as u32, fragment.into(), 1 << 24 | u32::from(protocol) << 16, 1, 0xE000_0005];
    [&words.to_bytes(), payload].concat()
}

fn flood(lsas: &[Instance]) -> Vec<u8> {
    ipv4(89, 0, &packet(LINK_STATE_UPDATE, 1, &update(lsas)))
}

fn link() -> Vec<u8> {
    flood(&both_ways(1, 2, &[metric(7)]))
}

fn little_endian(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn pcap(link_type: u32, frames: &[Vec<u8>]) -> Vec<u8> {
    let record =
        |frame: &Vec<u8>| [little_endian(&[0, 0, frame.len() as u32, frame.len() as u32]), frame.clone()].concat();
    little_endian(&[0xA1B2_C3D4, 0x0004_0002, 0, 0, 65535, link_type])
        .into_iter()
        .chain(frames.iter().flat_map(record))
        .collect()
}

fn pcapng(frame: &[u8]) -> Vec<u8> {
    let block = |kind, mut body: Vec<u8>| {
        body.resize(body.len().next_multiple_of(4), 0);
        let length = body.len() as u32 + 12;
        [little_endian(&[kind, length]), body, little_endian(&[length])].concat()
    };
    let length = frame.len() as u32;
    [
        block(0x0A0D_0D0A, little_endian(&[0x1A2B_3C4D, 1, u32::MAX, u32::MAX])),
        block(1, little_endian(&[ETHERNET, 0])),
        block(1, little_endian(&[RAW_IP, 0])),
        block(6, [&little_endian(&[1, 0, 2_500_000, length, length]), frame].concat()),
    ]
    .concat()
}

fn import(file: &[u8]) -> Result<Learned, ImportError> {
    import_capture(file, &Network::default())
}

#[test]
fn every_framing_gives_the_same_link() {
    let framed = |link_type, header: &[u8]| pcap(link_type, &[[header, &link()].concat()]);
    let size = link().len() as u32;
    let (first, second) = (&link()[20..60], &link()[60..]);
    for (name, file) in [
        ("raw", framed(RAW_IP, &[])),
        ("Ethernet", framed(ETHERNET, &[&[0; 12][..], &[8, 0]].concat())),
        ("two VLAN tags", framed(ETHERNET, &[&[0; 12][..], &[0x88, 0xA8, 0, 1, 0x81, 0, 0, 2, 8, 0]].concat())),
        ("Linux cooked", framed(113, &[&[0; 14][..], &[8, 0]].concat())),
        ("Linux cooked 2", framed(276, &[&[8, 0][..], &[0; 18]].concat())),
        ("GRE with a key", pcap(RAW_IP, &[ipv4(47, 0, &[&[0x20, 0, 8, 0, 0, 0, 0, 9], &link()[..]].concat())])),
        ("fragments out of order", pcap(RAW_IP, &[ipv4(89, 5, second), ipv4(89, 0x2000, first)])),
        ("big-endian", [[0xA1B2_3C4D, 0x0002_0004, 0, 0, 65535, RAW_IP, 0, 0, size, size].to_bytes(), link()].concat()),
        ("pcapng", pcapng(&link())),
    ] {
        let learned = import(&file).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert!(is_capture(&file) && learned.notes.is_empty(), "{name}: {:?}", learned.notes);
        assert_eq!(attributes(&learned.network, 2, 1).te_metric, 7, "{name}");
    }
}

#[test]
fn a_packet_has_its_frame_time_and_addresses_and_no_padding() {
    let mut seen = Vec::new();
    let notes = read_packets(&pcapng(&[ipv4(6, 0, b"data"), vec![0; 9]].concat()), |packet| {
        seen.push(format!("{} {} {} {}", packet.frame, packet.source, packet.destination, packet.protocol));
        assert_eq!(
            (packet.time, packet.payload),
            (Some(SystemTime::UNIX_EPOCH + Duration::from_millis(2500)), &b"data"[..])
        );
    });
    assert_eq!((notes, seen), (Ok(Vec::new()), vec!["1 0.0.0.1 224.0.0.5 6".to_owned()]));
}

#[test]
fn ospfv3_gives_ipv6_addresses() {
    let address = |host: u8| Ipv6Addr::new(0x2001, 0xDB8, 0, 0, 0, 0, 0, host.into());
    let lsa = |from: u8, to: u8| {
        let link =
            [tlv(1, &[1]), field(18, &[1, router_id(to).into()]), field(19, &address(from)), field(20, &address(to))];
        Instance {
            kind: 0xA00A,
            id: 0,
            ..Instance::te(from, 0, [field(3, &address(100 + from)), tlv(2, &link.concat())].concat())
        }
    };
    let ospf = [[0x0304_0000, 1, 0, 0].to_bytes(), update(&[lsa(1, 2), lsa(2, 1)])].concat();
    let header = [6 << 28, (ospf.len() as u32) << 16 | 89 << 8, 0, 0, 0, 0, 0, 0, 0, 0].to_bytes();
    let network = import(&pcap(RAW_IP, &[[header, ospf].concat()])).unwrap().network;
    assert_eq!(node(&network, 2).router_id_v6, Some(address(102)));
    assert_eq!(network.links[0].to.interface.address, Some(address(2).into()));
}

#[test]
fn the_network_is_that_at_the_end_of_the_capture() {
    let frames = [link(), flood(&both_ways(2, 3, &[])), flood(&[half(1, 2, &[metric(7)]).flushed()])];
    let network = import(&pcap(RAW_IP, &frames)).unwrap().network;
    assert_eq!([is_up(&network, 1, 2), is_up(&network, 2, 3)], [false, true]);
}

#[test]
fn an_lsa_that_fails_its_checksum_is_noted_and_the_one_before_stands() {
    let mut damaged = flood(&[half(1, 2, &[metric(8)]).version(2)]);
    *damaged.last_mut().unwrap() ^= 1;
    let learned = import(&pcap(RAW_IP, &[link(), damaged])).unwrap();
    assert_eq!(attributes(&learned.network, 1, 2).te_metric, 7);
    assert_noted(&learned, "fail a checksum: 1");
}

#[test]
fn a_file_cut_anywhere_gives_its_whole_packets_or_an_error() {
    for (file, more) in [
        (pcap(RAW_IP, &[link()]), pcap(RAW_IP, &[link()])[24..].to_vec()),
        (pcapng(&link()), pcapng(&link())[68..].to_vec()),
    ] {
        assert!((0..file.len()).all(|length| import(&file[..length]).is_err()));
        for length in 1..more.len() {
            let learned = import(&[&file, &more[..length]].concat()).unwrap();
            assert!(is_up(&learned.network, 1, 2));
            assert_noted(&learned, "the end of the capture is cut short");
        }
    }
}

#[test]
fn a_process_block_shorter_than_its_own_header_is_a_damaged_end() {
    for length in 0..12 {
        let learned = import(&[pcapng(&link()), little_endian(&[0x8000_0001, length, 0, length])].concat()).unwrap();
        assert!(is_up(&learned.network, 1, 2));
        assert_noted(&learned, "cut short or damaged");

        let section = [0x0A0D_0D0A, 28, 0x1A2B_3C4D, 0x0001_0000, u32::MAX, u32::MAX, 28];
        let big_endian = [&section[..], &[0x8000_0001, length, 0, length]].concat();
        let notes = read_packets(&Vec::from_iter(big_endian.into_iter().flat_map(u32::to_be_bytes)), |_| {}).unwrap();
        assert!(notes[0].contains("cut short or damaged"), "{notes:?}");
    }
}

#[test]
fn no_changed_byte_causes_a_panic_or_a_wrong_metric() {
    for file in [pcap(RAW_IP, &[link()]), pcapng(&link())] {
        for (at, bits) in (0..file.len()).flat_map(|at| [1, 0x0C, 0x80].map(|bits| (at, bits))) {
            let mut file = file.clone();
            file[at] ^= bits;
            let links = import(&file).map(|learned| learned.network.links).unwrap_or_default();
            assert!(links.iter().all(|link| link.forward.te_metric == 7), "byte {at}");
        }
    }
}

#[test]
fn a_capture_without_a_network_says_why() {
    for (file, error) in [
        (b"{}".to_vec(), CaptureError::NotACapture.into()),
        (pcap(RAW_IP, &[ipv4(6, 0, b"other traffic")]), ImportError::NoTeLsas),
        (pcap(RAW_IP, &[flood(&[Instance::router(1, &[])])]), ImportError::NoTeLsas),
        (pcap(RAW_IP, &[link()[..68].to_vec()]), ImportError::Damaged),
        (pcap(105, &[link()]), CaptureError::LinkType(105).into()),
    ] {
        assert_eq!(import(&file).unwrap_err(), error);
    }
}

#[test]
#[ignore = "needs the shared data"]
fn a_capture_of_frr_gives_the_ted_that_frr_itself_shows() {
    let folder = PathBuf::from(std::env::var_os("PCE_TEST_DATA").expect("PCE_TEST_DATA is set")).join("frr");
    let learned = import(&std::fs::read(folder.join("ospf-te-native.pcap")).unwrap()).unwrap();
    let shown: Value = serde_json::from_slice(&std::fs::read(folder.join("ted-3-routers.json")).unwrap()).unwrap();
    let (ted, edges) = (Ted::new(learned.network).unwrap(), shown["ted"]["edges"].as_array().unwrap());
    assert_eq!((ted.nodes().len(), ted.links().len() * 2, learned.notes), (3, edges.len(), vec![]));
    for (edge, shown) in edges.iter().map(|edge| (edge, &edge["edge-attributes"])) {
        let address = |value: &Value| value.as_str().unwrap().parse::<Ipv4Addr>().unwrap();
        let port = ted.attachment_with_address(address(&shown["local-address"]).into()).unwrap();
        let (link, direction) = (ted.link(port.link), port.outgoing);
        let learned = link.attributes(direction).unwrap();
        assert!(link.is_up(direction));
        assert_eq!(ted.node(port.node).router_id, address(&edge["advertised-router"]));
        assert_eq!(link.head(direction).interface.address, Some(address(&shown["remote-address"]).into()));
        assert_eq!(shown["te-metric"], learned.te_metric);
        assert_eq!(shown["admin-group"], learned.admin_groups);
        assert_eq!(shown["delay"], learned.delay_us.unwrap());
        assert_eq!(shown["max-resv-link-bandwidth"], learned.reservable.unwrap().0 * 125e6);
        assert_eq!(shown["unreserved-bandwidth"][7]["class-type-7"], learned.unreserved.as_ref().unwrap()[7].0 * 125e6);
    }
}
