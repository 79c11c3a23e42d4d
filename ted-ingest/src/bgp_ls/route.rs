//! Link-state NLRIs and their attribute (RFC 9552, 5; RFC 8571; RFC 9085). `None` means malformed.

use std::fmt;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::ops::Range;

use bytes::Buf;
use gmpls::{LinkProtection, Rate};

use crate::ospf::te::{End, Ends, TeLink};

const NODE: u16 = 1;
const LINK: u16 = 2;
const IPV4_PREFIX: u16 = 3;

const LOCAL_NODE: u16 = 256;
const REMOTE_NODE: u16 = 257;
const LINK_IDENTIFIERS: u16 = 258;
const LOCAL_IPV4: u16 = 259;
const REMOTE_IPV4: u16 = 260;
const LOCAL_IPV6: u16 = 261;
const REMOTE_IPV6: u16 = 262;
const TOPOLOGY: u16 = 263;
const REACHABILITY: u16 = 265;
const AUTONOMOUS_SYSTEM: u16 = 512;
const IGP_ROUTER_ID: u16 = 515;

const NODE_FLAGS: u16 = 1024;
const NAME: u16 = 1026;
const ROUTER_ID: u16 = 1028;
const ROUTER_ID_V6: u16 = 1029;
const REMOTE_ROUTER_ID: u16 = 1030;
const SR_CAPABILITIES: u16 = 1034;
const ADMIN_GROUPS: u16 = 1088;
const MAX_BANDWIDTH: u16 = 1089;
const MAX_RESERVABLE: u16 = 1090;
const UNRESERVED: u16 = 1091;
const TE_METRIC: u16 = 1092;
const PROTECTION: u16 = 1093;
const IGP_METRIC: u16 = 1095;
const SRLGS: u16 = 1096;
const ADJACENCY_SID: u16 = 1099;
const LAN_ADJACENCY_SID: u16 = 1100;
const DELAY: u16 = 1114;
const PREFIX_SID: u16 = 1158;
const EXTENDED_ADMIN_GROUPS: u16 = 1173;

const OVERLOAD: u8 = 0x80;
const LABEL_BITS: u32 = 0xF_FFFF;

/// A router or a pseudonode, whatever its area or level.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct NodeKey {
    instance: u64,
    asn: u32,
    /// The id's length, which tells its kind, and the id.
    id: (u8, u64),
}

impl NodeKey {
    pub fn is_pseudonode(self) -> bool {
        self.id.0 > 6
    }

    pub fn ospf_id(self) -> Option<Ipv4Addr> {
        (self.id.0 == 4).then(|| (self.id.1 as u32).into())
    }

    pub fn checksum(self) -> u32 {
        crc32fast::hash(&[self.instance, self.asn.into(), self.id.1].map(u64::to_be_bytes).concat())
    }

    fn read(instance: u64, descriptors: &[u8]) -> Option<Option<Self>> {
        let (mut asn, mut id) = (0, None);
        for tlv in tlvs(descriptors)? {
            match tlv {
                (AUTONOMOUS_SYSTEM, value) => asn = word(value)?,
                (IGP_ROUTER_ID, &[ref router @ .., 0]) if router.len() == 6 => id = Some(router),
                (IGP_ROUTER_ID, value) => id = Some(value),
                _ => {}
            }
        }
        // Other protocols, such as BGP itself, name their nodes in other ways.
        let id = id.filter(|id| matches!(id.len(), 4 | 6..=8));
        Some(id.map(|mut id| Self { instance, asn, id: (id.len() as u8, id.get_uint(id.len())) }))
    }
}

/// As its IGP writes it.
impl fmt::Display for NodeKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (length, id) = self.id;
        let system = |id: u64| [id >> 32, id >> 16, id].map(|group| format!("{:04x}", group as u16)).join(".");
        match length {
            6 => f.write_str(&system(id)),
            7 => write!(f, "{}.{:02x}", system(id >> 8), id as u8),
            _ => Ipv4Addr::from(id as u32).fmt(f),
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Route {
    Node(NodeKey, NodeAttribute),
    Link(Box<HalfLink>),
    /// A host address of a node, and its segment.
    Prefix(NodeKey, Ipv4Addr, PrefixSid),
}

impl fmt::Display for Route {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Node(node, _) | Self::Prefix(node, ..) => write!(f, "node {node}"),
            Self::Link(half) => write!(f, "the link from {} to {}", half.nodes[0], half.nodes[1]),
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct HalfLink {
    pub nodes: [NodeKey; 2],
    /// What it says are the router ids of its two ends.
    pub router_ids: [Option<Ipv4Addr>; 2],
    pub is_of_other_topology: bool,
    /// Its neighbour is not yet known by router id.
    pub link: TeLink,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct NodeAttribute {
    pub name: Option<String>,
    pub router_ids: Vec<Ipv4Addr>,
    pub router_id_v6: Option<Ipv6Addr>,
    /// The labels of its segment routing global block, in order.
    pub block: Vec<Range<u32>>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum PrefixSid {
    Label(u32),
    Index(u32),
}

#[derive(Debug, Default)]
pub(super) struct Attribute {
    node: NodeAttribute,
    link: TeLink,
    remote_router_id: Option<Ipv4Addr>,
    prefix_sid: Option<PrefixSid>,
    /// What it says that the TED does not show.
    pub faults: Vec<&'static str>,
}

impl Attribute {
    /// What stands for one that is discarded (RFC 9552, 8.2.2).
    pub fn malformed() -> Self {
        Self { faults: vec!["a malformed attribute is discarded"], ..Self::default() }
    }

    pub fn read(bytes: &[u8]) -> Option<Self> {
        let (mut all, mut first_groups) = (Self::default(), None);
        let (node, link) = (&mut all.node, &mut all.link);
        let mut has_bad_rate = false;
        // A wrong value, unlike a wrong length, does not make the attribute malformed.
        let mut rate =
            |bits| Rate::from_bytes_per_second(f32::from_bits(bits)).inspect_err(|_| has_bad_rate = true).ok();
        for (kind, value) in tlvs(bytes)? {
            let known_id = || word(value).map(|id| Some(Ipv4Addr::from(id)).filter(|id| !id.is_unspecified()));
            match (kind, value.len()) {
                (NAME, _) => node.name = Some(String::from_utf8_lossy(value).trim_matches(['\0', ' ']).to_owned()),
                (ROUTER_ID, _) => node.router_ids.extend(known_id()?),
                (ROUTER_ID_V6, _) => node.router_id_v6 = node.router_id_v6.or(Some(ipv6(value)?)),
                (REMOTE_ROUTER_ID, _) => all.remote_router_id = all.remote_router_id.or(known_id()?),
                (SR_CAPABILITIES, _) => node.block = read_block(value.get(2..)?)?,
                (LINK_IDENTIFIERS, _) => read_identifiers(value, &mut link.ends)?,
                (ADMIN_GROUPS, _) => link.admin_groups = Some(word(value)?),
                (EXTENDED_ADMIN_GROUPS, _) => {
                    let mut groups = words(value)?.into_iter();
                    first_groups = groups.next();
                    all.faults
                        .extend(groups.any(|word| word != 0).then_some("groups beyond the first 32 are left out"));
                }
                (NODE_FLAGS, 1..) if value[0] & OVERLOAD != 0 => {
                    all.faults.push("it is overloaded, but paths may cross it")
                }
                (MAX_BANDWIDTH, _) => link.max_bandwidth = rate(word(value)?),
                (MAX_RESERVABLE, _) => link.reservable = rate(word(value)?),
                (UNRESERVED, _) => {
                    // No room is the safe reading of one that is no number.
                    link.unreserved =
                        Some(<[u32; 8]>::try_from(words(value)?).ok()?.map(|it| rate(it).unwrap_or_default()));
                }
                // Old routers send three bytes.
                (TE_METRIC, 3 | 4) => link.te_metric = Some(number(value)),
                // A narrow metric of IS-IS has six bits.
                (IGP_METRIC, 1) => link.igp_metric = Some(number(value) & 0x3F),
                (IGP_METRIC, 2 | 3) => link.igp_metric = Some(number(value)),
                (PROTECTION, 1..) => link.protection = Some(LinkProtection(value[0] & 0x3F)).filter(|it| it.0 != 0),
                (SRLGS, _) => link.srlgs.get_or_insert_default().extend(words(value)?),
                (DELAY, _) => link.delay_us = Some(word(value)? & 0xFF_FFFF),
                (ADJACENCY_SID, 7) | (LAN_ADJACENCY_SID, 11 | 13) => {
                    link.sid = link.sid.or(Some(number(&value[value.len() - 3..]) & LABEL_BITS));
                }
                // Only algorithm 0 follows the shortest paths.
                (PREFIX_SID, 7) if value[1] == 0 => {
                    all.prefix_sid = Some(PrefixSid::Label(number(&value[4..]) & LABEL_BITS))
                }
                (PREFIX_SID, 8) if value[1] == 0 => all.prefix_sid = Some(PrefixSid::Index(number(&value[4..]))),
                (TE_METRIC | IGP_METRIC | PROTECTION, _) => return None,
                _ => {}
            }
        }
        link.admin_groups = link.admin_groups.or(first_groups);
        all.faults.extend(has_bad_rate.then_some("a bandwidth that is negative or no number is discarded"));
        Some(all)
    }
}

impl Route {
    /// Gives no route for an NLRI that does not bear on the TED.
    pub fn read(mut nlri: &[u8], attribute: &Attribute) -> Option<Option<Self>> {
        let (kind @ (NODE | LINK | IPV4_PREFIX), mut rest) = split_tlv(&mut nlri)? else { return Some(None) };
        let (_protocol, instance) = (rest.try_get_u8().ok()?, rest.try_get_u64().ok()?);
        let (mut nodes, mut host, mut is_of_other_topology) = ([None; 2], None, false);
        let mut link = attribute.link.clone();
        for (kind, value) in tlvs(rest)? {
            let ends = &mut link.ends;
            let add =
                |end: &mut End, address: IpAddr| end.addresses.extend(Some(address).filter(|it| !it.is_unspecified()));
            match (kind, value) {
                (LOCAL_NODE, _) => nodes[0] = NodeKey::read(instance, value)?,
                (REMOTE_NODE, _) => nodes[1] = NodeKey::read(instance, value)?,
                (LINK_IDENTIFIERS, _) => read_identifiers(value, ends)?,
                (LOCAL_IPV4, _) => add(&mut ends.local, Ipv4Addr::from(word(value)?).into()),
                (REMOTE_IPV4, _) => add(&mut ends.remote, Ipv4Addr::from(word(value)?).into()),
                (LOCAL_IPV6, _) => add(&mut ends.local, ipv6(value)?.into()),
                (REMOTE_IPV6, _) => add(&mut ends.remote, ipv6(value)?.into()),
                (TOPOLOGY, &[high, low, ..]) => is_of_other_topology = (high & 0x0F, low) != (0, 0),
                (REACHABILITY, [32, address @ ..]) => host = Some(word(address)?.into()),
                _ => {}
            }
        }
        Some(match (kind, nodes) {
            (NODE, [Some(node), _]) => Some(Self::Node(node, attribute.node.clone())),
            (LINK, [Some(local), Some(remote)]) => {
                let router_ids = [attribute.node.router_ids.first().copied(), attribute.remote_router_id];
                Some(Self::Link(HalfLink { nodes: [local, remote], router_ids, is_of_other_topology, link }.into()))
            }
            (IPV4_PREFIX, [Some(node), _]) => {
                host.zip(attribute.prefix_sid).map(|(host, sid)| Self::Prefix(node, host, sid))
            }
            _ => None,
        })
    }
}

/// Zero is an id that the router does not know.
fn read_identifiers(value: &[u8], ends: &mut Ends) -> Option<()> {
    [ends.local.id, ends.remote.id] =
        <[u32; 2]>::try_from(words(value)?).ok()?.map(|id| Some(id).filter(|&id| id != 0));
    Some(())
}

/// RFC 9085, 2.1.2.
fn read_block(mut ranges: &[u8]) -> Option<Vec<Range<u32>>> {
    let mut block = Vec::new();
    while !ranges.is_empty() {
        let size = number(ranges.split_off(..3)?);
        let first = number(Some(split_tlv(&mut ranges)?.1).filter(|label| label.len() <= 4)?) & LABEL_BITS;
        block.push(first..first + size);
    }
    Some(block)
}

/// Unlike those of OSPF, they have no padding.
pub(super) fn split_tlv<'a>(bytes: &mut &'a [u8]) -> Option<(u16, &'a [u8])> {
    let (kind, length) = (bytes.try_get_u16().ok()?, bytes.try_get_u16().ok()?);
    Some((kind, bytes.split_off(..length.into())?))
}

fn tlvs(mut bytes: &[u8]) -> Option<Vec<(u16, &[u8])>> {
    std::iter::from_fn(|| (!bytes.is_empty()).then(|| split_tlv(&mut bytes))).collect()
}

/// Of at most four bytes.
fn number(bytes: &[u8]) -> u32 {
    bytes.iter().fold(0, |number, &byte| number << 8 | u32::from(byte))
}

fn word(value: &[u8]) -> Option<u32> {
    value.try_into().ok().map(u32::from_be_bytes)
}

fn words(value: &[u8]) -> Option<Vec<u32>> {
    value.chunks(4).map(word).collect()
}

fn ipv6(value: &[u8]) -> Option<Ipv6Addr> {
    <[u8; 16]>::try_from(value).ok().map(Into::into)
}
