//! A network as an IS-IS route reflector would send it over BGP-LS (RFC 9552), one route to an UPDATE.

use rwa_core::{LinkEnd, NodeId, Ted};

const FAMILY: [u8; 3] = [0x40, 4, 71];
const BYTES_A_SECOND: f32 = 12.5e9;

/// An OPEN that needs no keepalives, a KEEPALIVE, every node with its prefix, every half link, and End-of-RIB.
pub fn table(ted: &Ted) -> Vec<u8> {
    let mut all =
        [message(1, &[4, 0, 72, 0, 0, 192, 0, 2, 2, 8, 2, 6, 1, 4, 0x40, 4, 0, 71]), message(4, &[])].concat();
    for (id, node) in ted.nodes() {
        let address = node.router_id.octets();
        let block = [&[0x80, 0, 0, 0xFF, 0xFF][..], &tlv(1161, &[0, 0x3E, 0x80])].concat();
        all.extend(reach(
            &nlri(1, id, &[]),
            &[tlv(1026, node.name.as_bytes()), tlv(1028, &address), tlv(1034, &block)],
        ));
        let host = tlv(265, &[&[32][..], &address].concat());
        all.extend(reach(&nlri(3, id, &host), &[tlv(1158, &[[0x40, 0, 0, 0], id.0.to_be_bytes()].concat())]));
    }
    for (_, link) in ted.links() {
        all.extend(announce(&link.from, &link.to, link.forward.te_metric));
        all.extend(announce(&link.to, &link.from, link.forward.te_metric));
    }
    all.extend(update(&[(15, &FAMILY)]));
    all
}

/// One direction of a link of 100 Gb/s.
pub fn announce(from: &LinkEnd, to: &LinkEnd, te_metric: u32) -> Vec<u8> {
    let rate = BYTES_A_SECOND.to_be_bytes();
    let attribute = [
        tlv(1088, &[0, 0, 0, 1]),
        tlv(1089, &rate),
        tlv(1090, &rate),
        tlv(1091, &rate.repeat(8)),
        tlv(1092, &te_metric.to_be_bytes()),
        tlv(1095, &[0, 0, 10]),
        tlv(1096, &from.node.0.min(to.node.0).to_be_bytes()),
        tlv(1099, &[0x30, 0, 0, 0, 0x02, 0, from.interface.port.0 as u8]),
        tlv(1114, &[0, 0, 1, 0]),
    ];
    reach(&half(from, to), &attribute)
}

pub fn withdraw(from: &LinkEnd, to: &LinkEnd) -> Vec<u8> {
    update(&[(15, &[&FAMILY[..], &half(from, to)].concat())])
}

fn half(from: &LinkEnd, to: &LinkEnd) -> Vec<u8> {
    let ports = [from, to].map(|end| end.interface.port.0.to_be_bytes());
    nlri(2, from.node, &[descriptor(257, to.node), tlv(258, ports.as_flattened())].concat())
}

fn nlri(kind: u16, node: NodeId, more: &[u8]) -> Vec<u8> {
    tlv(kind, &[&[2, 0, 0, 0, 0, 0, 0, 0, 0][..], &descriptor(256, node), more].concat())
}

fn descriptor(kind: u16, node: NodeId) -> Vec<u8> {
    tlv(kind, &[tlv(512, &[0, 0, 0, 72]), tlv(515, &u64::from(node.0).to_be_bytes()[2..])].concat())
}

fn reach(nlri: &[u8], attribute: &[Vec<u8>]) -> Vec<u8> {
    let reach = [&FAMILY[..], &[4, 192, 0, 2, 2, 0], nlri].concat();
    update(&[(14, &reach), (29, &attribute.concat())])
}

fn update(attributes: &[(u8, &[u8])]) -> Vec<u8> {
    // ORIGIN, an empty AS_PATH, and LOCAL_PREF. The others are optional, with a length of two bytes.
    let mut all = vec![0x40, 1, 1, 0, 0x40, 2, 0, 0x40, 5, 4, 0, 0, 0, 100];
    all.extend(attributes.iter().flat_map(|&(kind, value)| tlv(u16::from_be_bytes([0x90, kind]), value)));
    message(2, &tlv(0, &all))
}

fn message(kind: u8, body: &[u8]) -> Vec<u8> {
    [&[0xFF; 16][..], &(19 + body.len() as u16).to_be_bytes(), &[kind], body].concat()
}

fn tlv(kind: u16, value: &[u8]) -> Vec<u8> {
    [&kind.to_be_bytes()[..], &(value.len() as u16).to_be_bytes(), value].concat()
}
