//! Finds the OSPF packets in captured frames: through VLAN tags, GRE tunnels and fragments.

use std::collections::{BTreeMap, HashMap};

use bytes::Buf;

const IPV4: u16 = 0x0800;
const IPV6: u16 = 0x86DD;
const VLAN_TAGS: [u16; 3] = [0x8100, 0x88A8, 0x9100];

const IPV6_FRAGMENT: u8 = 44;
const GRE: u8 = 47;
const AUTHENTICATION_HEADER: u8 = 51;
const OSPF: u8 = 89;

/// The IP packet in a frame of this link type. `Err` is a link type that is not supported.
pub(super) fn packet_in(link_type: i32, frame: &[u8]) -> Result<Option<&[u8]>, i32> {
    Ok(match link_type {
        1 => after_ether_type(frame, 12, 14),
        104 => after_ether_type(frame, 2, 4),
        113 => after_ether_type(frame, 14, 16),
        276 => after_ether_type(frame, 0, 20),
        0 | 108 => frame.get(4..),
        12 | 101 | 228 | 229 => Some(frame),
        _ => return Err(link_type),
    })
}

fn after_ether_type(frame: &[u8], type_offset: usize, header_len: usize) -> Option<&[u8]> {
    let (mut ether_type, mut rest) = (frame.get(type_offset..)?.try_get_u16().ok()?, frame.get(header_len..)?);
    while VLAN_TAGS.contains(&ether_type) {
        ether_type = rest.try_get_u32().ok()? as u16;
    }
    matches!(ether_type, IPV4 | IPV6).then_some(rest)
}

/// Holds fragments until their packet is whole.
#[derive(Debug, Default)]
pub(super) struct Reassembler {
    /// By addresses and identification; then by offset, each with whether more follow.
    partial: HashMap<(Vec<u8>, u32), BTreeMap<usize, (Vec<u8>, bool)>>,
}

struct Datagram<'a> {
    addresses: &'a [u8],
    protocol: u8,
    payload: &'a [u8],
    id: u32,
    offset: usize,
    has_more: bool,
}

impl Reassembler {
    /// The OSPF packet that this IP packet holds or completes. A short snapshot length leaves it cut short.
    pub fn ospf_in(&mut self, packet: &[u8]) -> Option<Vec<u8>> {
        match self.payload(packet)? {
            (GRE, tunnel) => self.payload(inside_gre(&tunnel)?).filter(|inner| inner.0 == OSPF).map(|inner| inner.1),
            (AUTHENTICATION_HEADER, header) => match header[..] {
                [OSPF, words, ..] => header.get(4 * (usize::from(words) + 2)..).map(<[u8]>::to_vec),
                _ => None,
            },
            (_, ospf) => Some(ospf),
        }
    }

    /// How many packets still lack a fragment.
    pub fn incomplete(&self) -> usize {
        self.partial.len()
    }

    fn payload(&mut self, packet: &[u8]) -> Option<(u8, Vec<u8>)> {
        let datagram = match packet.first()? >> 4 {
            4 => read_ipv4(packet),
            6 => read_ipv6(packet),
            _ => None,
        };
        let Datagram { addresses, protocol, payload, id, offset, has_more } =
            datagram.filter(|datagram| matches!(datagram.protocol, OSPF | GRE | AUTHENTICATION_HEADER))?;
        if offset == 0 && !has_more {
            return Some((protocol, payload.to_vec()));
        }
        let key = (addresses.to_vec(), id);
        let fragments = self.partial.entry(key.clone()).or_default();
        fragments.insert(offset, (payload.to_vec(), has_more));
        let follows =
            |end: usize, (&offset, (bytes, _)): (&usize, &(Vec<u8>, bool))| (offset == end).then(|| end + bytes.len());
        if fragments.values().next_back()?.1 || fragments.iter().try_fold(0, follows).is_none() {
            return None;
        }
        Some((protocol, self.partial.remove(&key)?.into_values().flat_map(|(bytes, _)| bytes).collect()))
    }
}

fn read_ipv4(packet: &[u8]) -> Option<Datagram<'_>> {
    let header = packet.first_chunk::<20>()?;
    let word = |at: usize| u16::from_be_bytes([header[at], header[at + 1]]);
    Some(Datagram {
        addresses: &header[12..],
        protocol: header[9],
        payload: packet.get(4 * usize::from(header[0] & 0xF)..usize::from(word(2)).min(packet.len()))?,
        id: word(4).into(),
        offset: 8 * usize::from(word(6) & 0x1FFF),
        has_more: word(6) & 0x2000 != 0,
    })
}

fn read_ipv6(packet: &[u8]) -> Option<Datagram<'_>> {
    let (header, rest) = packet.split_first_chunk::<40>()?;
    let mut payload = &rest[..usize::from(u16::from_be_bytes([header[4], header[5]])).min(rest.len())];
    let (protocol, position, id) = match header[6] {
        IPV6_FRAGMENT => {
            ((payload.try_get_u16().ok()? >> 8) as u8, payload.try_get_u16().ok()?, payload.try_get_u32().ok()?)
        }
        protocol => (protocol, 0, 0),
    };
    Some(Datagram {
        addresses: &header[8..],
        protocol,
        payload,
        id,
        offset: (position & !7).into(),
        has_more: position & 1 == 1,
    })
}

/// GMPLS control channels are often GRE tunnels. A checksum, a key and a sequence number each add a word (RFC 2890).
fn inside_gre(tunnel: &[u8]) -> Option<&[u8]> {
    after_ether_type(tunnel, 2, 4 + 4 * (tunnel.first()? & 0xB0).count_ones() as usize)
}
