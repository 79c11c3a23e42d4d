//! Finds the IP packets in captured frames: through VLAN tags, GRE tunnels and fragments.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};
use std::net::IpAddr;

use bytes::Buf;

const IPV4: u16 = 0x0800;
const IPV6: u16 = 0x86DD;
const VLAN_TAGS: [u16; 3] = [0x8100, 0x88A8, 0x9100];

/// Hop-by-hop options, routing and destination options.
const IPV6_OPTIONS: [u8; 3] = [0, 43, 60];
const IPV6_FRAGMENT: u8 = 44;
const GRE: u8 = 47;
const AUTHENTICATION_HEADER: u8 = 51;

const MAX_TUNNEL_DEPTH: usize = 4;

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
    /// By source, destination and identification.
    partial: HashMap<(IpAddr, IpAddr, u32), Fragments>,
}

#[derive(Debug, Default)]
struct Fragments {
    by_offset: BTreeMap<usize, Vec<u8>>,
    has_last: bool,
}

struct Datagram<'a> {
    source: IpAddr,
    destination: IpAddr,
    protocol: u8,
    payload: &'a [u8],
    id: u32,
    offset: usize,
    has_more: bool,
}

impl Reassembler {
    /// Passes on the source, destination, protocol and payload of the packet that this one holds or completes.
    pub fn open(
        &mut self,
        packet: &[u8],
        depth: usize,
        each: &mut impl FnMut(IpAddr, IpAddr, u8, &[u8]),
    ) -> Option<()> {
        let datagram = match packet.first()? >> 4 {
            4 => read_ipv4(packet)?,
            6 => read_ipv6(packet)?,
            _ => return None,
        };
        let payload = self.whole_payload(&datagram)?;
        let (protocol, payload) = match (datagram.protocol, &payload[..]) {
            (AUTHENTICATION_HEADER, header @ &[next, words, ..]) => (next, header.get(4 * (usize::from(words) + 2)..)?),
            other => other,
        };
        if protocol == GRE && depth < MAX_TUNNEL_DEPTH {
            return self.open(inside_gre(payload)?, depth + 1, each);
        }
        each(datagram.source, datagram.destination, protocol, payload);
        Some(())
    }

    /// How many packets still lack a fragment.
    pub fn incomplete(&self) -> usize {
        self.partial.len()
    }

    fn whole_payload<'a>(&mut self, datagram: &Datagram<'a>) -> Option<Cow<'a, [u8]>> {
        if datagram.offset == 0 && !datagram.has_more {
            return Some(datagram.payload.into());
        }
        let key = (datagram.source, datagram.destination, datagram.id);
        let fragments = self.partial.entry(key).or_default();
        fragments.by_offset.insert(datagram.offset, datagram.payload.to_vec());
        fragments.has_last |= !datagram.has_more;
        let follows = |end, (&offset, bytes): (&usize, &Vec<u8>)| (offset == end).then(|| end + bytes.len());
        if !fragments.has_last || fragments.by_offset.iter().try_fold(0, follows).is_none() {
            return None;
        }
        Some(self.partial.remove(&key)?.by_offset.into_values().flatten().collect())
    }
}

fn read_ipv4(packet: &[u8]) -> Option<Datagram<'_>> {
    let header = packet.first_chunk::<20>()?;
    let word = |at: usize| u16::from_be_bytes([header[at], header[at + 1]]);
    Some(Datagram {
        source: IpAddr::from(*header[12..].first_chunk::<4>()?),
        destination: IpAddr::from(*header.last_chunk::<4>()?),
        protocol: header[9],
        payload: up_to(word(2), packet).get(4 * usize::from(header[0] & 0xF)..)?,
        id: word(4).into(),
        offset: 8 * usize::from(word(6) & 0x1FFF),
        has_more: word(6) & 0x2000 != 0,
    })
}

fn read_ipv6(packet: &[u8]) -> Option<Datagram<'_>> {
    let (header, rest) = packet.split_first_chunk::<40>()?;
    let (mut protocol, mut payload) = (header[6], up_to(u16::from_be_bytes([header[4], header[5]]), rest));
    while let (true, &[next, length, ..]) = (IPV6_OPTIONS.contains(&protocol), payload) {
        (protocol, payload) = (next, payload.get(8 * (usize::from(length) + 1)..)?);
    }
    let (mut position, mut id) = (0, 0);
    if protocol == IPV6_FRAGMENT {
        protocol = (payload.try_get_u16().ok()? >> 8) as u8;
        (position, id) = (payload.try_get_u16().ok()?, payload.try_get_u32().ok()?);
    }
    Some(Datagram {
        source: IpAddr::from(*header[8..].first_chunk::<16>()?),
        destination: IpAddr::from(*header.last_chunk::<16>()?),
        protocol,
        payload,
        id,
        offset: (position & !7).into(),
        has_more: position & 1 == 1,
    })
}

/// Drops a frame's padding. A length of zero is that of a packet that the network card has yet to segment.
fn up_to(length: u16, bytes: &[u8]) -> &[u8] {
    bytes.get(..length.into()).filter(|_| length > 0).unwrap_or(bytes)
}

/// GMPLS control channels are often GRE tunnels. A checksum, a key and a sequence number each add a word (RFC 2890).
fn inside_gre(tunnel: &[u8]) -> Option<&[u8]> {
    after_ether_type(tunnel, 2, 4 + 4 * (tunnel.first()? & 0xB0).count_ones() as usize)
}
