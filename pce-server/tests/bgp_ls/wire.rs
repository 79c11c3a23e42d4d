//! BGP-LS as an IS-IS network would send it. Router `n` is `Rn`, at 10.0.0.n.

pub fn message(kind: u8, body: &[u8]) -> Vec<u8> {
    [&[0xFF; 16][..], &(19 + body.len() as u16).to_be_bytes(), &[kind], body].concat()
}

/// An OPEN of AS 72 that needs no keepalives, and a KEEPALIVE.
pub fn greeting() -> Vec<u8> {
    [message(1, &[4, 0, 72, 0, 0, 192, 0, 2, 2, 8, 2, 6, 1, 4, 0x40, 4, 0, 71]), message(4, &[])].concat()
}

pub fn tlv(kind: u16, value: &[u8]) -> Vec<u8> {
    [&kind.to_be_bytes()[..], &(value.len() as u16).to_be_bytes(), value].concat()
}

fn nlri(kind: u16, router: u8, more: &[u8]) -> Vec<u8> {
    tlv(kind, &[&[2, 0, 0, 0, 0, 0, 0, 0, 0][..], &descriptor(256, router), more].concat())
}

fn descriptor(kind: u16, router: u8) -> Vec<u8> {
    tlv(kind, &[tlv(512, &[0, 0, 0, 72]), tlv(513, &[0; 4]), tlv(515, &[0, 0, 0, 0, 0, router])].concat())
}

pub fn half(from: u8, to: u8) -> Vec<u8> {
    let address = |own| [10, from.min(to), from.max(to), own];
    nlri(2, from, &[descriptor(257, to), tlv(259, &address(from)), tlv(260, &address(to))].concat())
}

fn update(attributes: &[(u8, &[u8])]) -> Vec<u8> {
    let one = |&(kind, value): &(u8, &[u8])| [&[0x90, kind][..], &(value.len() as u16).to_be_bytes(), value].concat();
    // ORIGIN, an empty AS_PATH, and LOCAL_PREF.
    let all =
        [vec![0x40, 1, 1, 0, 0x40, 2, 0, 0x40, 5, 4, 0, 0, 0, 100], attributes.iter().flat_map(one).collect()].concat();
    message(2, &[&[0, 0][..], &(all.len() as u16).to_be_bytes(), &all].concat())
}

pub fn announce(nlri: &[u8], attribute: &[u8]) -> Vec<u8> {
    update(&[(14, &[&[0x40, 4, 71, 4, 192, 0, 2, 2, 0], nlri].concat()), (29, attribute)])
}

/// Without an NLRI it is End-of-RIB.
pub fn withdraw(nlri: &[u8]) -> Vec<u8> {
    update(&[(15, &[&[0x40, 4, 71], nlri].concat())])
}

pub fn metric(from: u8, to: u8, metric: u32) -> Vec<u8> {
    announce(&half(from, to), &[tlv(1092, &metric.to_be_bytes()), tlv(1095, &[0, 0, 10])].concat())
}

/// Router 3's block of labels starts at 16000, and its own index is 3.
pub fn node_segment() -> Vec<u8> {
    let block = [&[0x80, 0, 0, 0, 100][..], &tlv(1161, &16000u32.to_be_bytes()[1..])].concat();
    let prefix = announce(&nlri(3, 3, &tlv(265, &[32, 10, 0, 0, 3])), &tlv(1158, &[0x40, 0, 0, 0, 0, 0, 0, 3]));
    [node(3, &tlv(1034, &block)), prefix].concat()
}

pub fn node(router: u8, more: &[u8]) -> Vec<u8> {
    let attribute = [&tlv(1026, format!("R{router}").as_bytes()), &tlv(1028, &[10, 0, 0, router]), more];
    announce(&nlri(1, router, &[]), &attribute.concat())
}

/// R1-R2-R3 costs 20, and R1-R3 50. The links come before their nodes.
pub fn triangle() -> Vec<u8> {
    let links =
        [(1, 2, 10), (2, 3, 10), (1, 3, 50)].map(|(a, b, cost)| [metric(a, b, cost), metric(b, a, cost)].concat());
    [links.concat(), [1, 2, 3].map(|router| node(router, &[])).concat()].concat()
}
