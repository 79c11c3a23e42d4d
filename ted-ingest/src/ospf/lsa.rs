//! Link state advertisements: the header, and the kinds of body that bear on the TED.

use std::cmp::Ordering;
use std::fmt;
use std::net::Ipv4Addr;

use bytes::Buf;
use gmpls::{Field, FieldError};

use super::layout::Layout;
use super::te::TeBody;

const HEADER_LEN: usize = 20;
const MAX_AGE: u16 = 3600;
/// The top bit of the age, which a demand circuit sets (RFC 1793, 2.2).
const DO_NOT_AGE: u16 = 0x8000;
const INITIAL_SEQUENCE: i32 = i32::MIN + 1;

const ROUTER_LSA: u16 = 1;
const AREA_OPAQUE_LSA: u16 = 10;
const TE_OPAQUE_TYPE: u32 = 1;
/// The Intra-Area-TE-LSA of OSPFv3 (RFC 5329, 2).
const V3_TE_LSA: u16 = 0xA00A;
/// No type of OSPF: a route of BGP-LS.
const ROUTE: u16 = u16::MAX;

/// One instance of a link state advertisement (RFC 2328, 12).
#[derive(Debug, Clone, PartialEq)]
pub struct Lsa {
    pub(super) key: Key,
    pub(super) body: Body,
    age: u16,
    sequence: i32,
    checksum: u16,
}

/// What makes two instances the same LSA. Keys sort by router.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Key {
    pub router: Ipv4Addr,
    pub area: Ipv4Addr,
    kind: u16,
    id: u32,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Body {
    Router(Vec<Adjacency>),
    Te(Box<TeBody>),
    /// Unreadable, yet it supersedes the instance before it.
    Malformed(FieldError),
    /// Of no use to a TED.
    Other,
}

/// A point-to-point or transit link of a router LSA (RFC 2328, A.4.2).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Adjacency {
    /// The neighbour's router id, or the designated router's address.
    pub link_id: Ipv4Addr,
    /// The router's own address on the link, or the index of an unnumbered interface.
    pub link_data: Ipv4Addr,
    pub cost: u16,
}

impl Adjacency {
    /// The index of its interface, if that is unnumbered. No address starts with zero.
    pub fn index(&self) -> Option<u32> {
        (self.link_data.octets()[0] == 0).then(|| self.link_data.into())
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Version {
    V2,
    V3,
}

impl Lsa {
    /// Reads an OSPFv2 LSA of the backbone area. Its checksum is for the caller to check.
    ///
    /// Only a bad header is an error. What cannot be read of the body is skipped, and gets a note when the network is
    /// learned.
    pub fn parse(bytes: &[u8]) -> Result<Self, FieldError> {
        Self::read(bytes, Version::V2, Ipv4Addr::UNSPECIFIED, Layout::default())
    }

    pub(super) fn read(mut bytes: &[u8], version: Version, area: Ipv4Addr, layout: Layout) -> Result<Self, FieldError> {
        let (age, kind, id) = (bytes.try_get_u16()? & !DO_NOT_AGE, bytes.try_get_u16()?, bytes.try_get_u32()?);
        let kind = if version == Version::V2 { kind & 0xFF } else { kind };
        let key = Key { router: Ipv4Addr::read(&mut bytes)?, area, kind, id };
        let (sequence, checksum, length) = (bytes.try_get_i32()?, bytes.try_get_u16()?, bytes.try_get_u16()?);
        let too_short = FieldError::Invalid("an LSA's length is less than its header");
        let whole = bytes.get(..usize::from(length).checked_sub(HEADER_LEN).ok_or(too_short)?);
        let body = if key.is_te() {
            let mut body = TeBody::read(whole.unwrap_or(bytes), layout);
            if whole.is_none() {
                body.unread.faults.push(format!("arrived with {} of its {length} bytes", HEADER_LEN + bytes.len()));
            }
            Ok(Body::Te(body.into()))
        } else if kind == ROUTER_LSA {
            whole.ok_or(FieldError::Truncated).and_then(read_adjacencies).map(Body::Router)
        } else {
            Ok(Body::Other)
        };
        Ok(Self { key, body: body.unwrap_or_else(Body::Malformed), age, sequence, checksum })
    }

    /// What a route of BGP-LS says.
    pub(crate) fn of_route(key: Key, body: TeBody) -> Self {
        Self { key, body: Body::Te(body.into()), age: 0, sequence: INITIAL_SEQUENCE, checksum: 0 }
    }

    /// Splits the first LSA off a list of them, if it is whole.
    pub(super) fn split_off<'a>(list: &mut &'a [u8]) -> Option<&'a [u8]> {
        let length = usize::from(list.get(HEADER_LEN - 2..)?.try_get_u16().ok()?);
        list.split_off(..length).filter(|lsa| lsa.len() >= HEADER_LEN)
    }

    /// Whether the Fletcher checksum holds. It covers all but the age (RFC 2328, 12.1.7).
    pub(super) fn is_intact(bytes: &[u8]) -> bool {
        let add =
            |(sum, sum_of_sums), &byte| ((sum + u32::from(byte)) % 255, (sum_of_sums + sum + u32::from(byte)) % 255);
        bytes.iter().skip(2).fold((0, 0), add) == (0, 0)
    }

    /// Whether it has aged out, or its router has flushed it (RFC 2328, 14).
    pub(super) fn is_withdrawn(&self) -> bool {
        self.age >= MAX_AGE
    }

    /// Which of two instances is the more recent (RFC 2328, 13.1).
    pub(super) fn recency(&self, other: &Self) -> Ordering {
        let rank = |lsa: &Self| (lsa.sequence, lsa.checksum, lsa.is_withdrawn());
        rank(self).cmp(&rank(other))
    }

    /// Whether it takes the place of `held`. A router may count from the start again once it has flushed an LSA.
    pub(super) fn supersedes(&self, held: &Self) -> bool {
        self.recency(held).is_gt() || (held.is_withdrawn() && self.sequence == INITIAL_SEQUENCE)
    }

    /// For a router LSA, whether its router has a full adjacency in its area (RFC 2328, 12.4.1).
    pub(super) fn lists_neighbours(&self) -> Option<bool> {
        let is_empty = matches!(&self.body, Body::Router(adjacencies) if adjacencies.is_empty());
        (self.key.kind == ROUTER_LSA).then_some(!is_empty && !self.is_withdrawn())
    }

    /// The same instance, flushed.
    pub(super) fn withdrawn(self) -> Self {
        Self { age: MAX_AGE, ..self }
    }
}

impl Key {
    pub fn of_router_lsa(router: Ipv4Addr, area: Ipv4Addr) -> Self {
        Self { router, area, kind: ROUTER_LSA, id: router.into() }
    }

    pub fn of_route(router: Ipv4Addr, id: u32) -> Self {
        Self { router, area: Ipv4Addr::UNSPECIFIED, kind: ROUTE, id }
    }

    pub fn is_te(&self) -> bool {
        matches!(self.kind, V3_TE_LSA | ROUTE) || (self.kind == AREA_OPAQUE_LSA && self.id >> 24 == TE_OPAQUE_TYPE)
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind {
            ROUTE => write!(f, "a route of {}", self.router),
            _ => write!(f, "LSA {} of {}", Ipv4Addr::from(self.id), self.router),
        }
    }
}

fn read_adjacencies(mut body: &[u8]) -> Result<Vec<Adjacency>, FieldError> {
    const POINT_TO_POINT: u8 = 1;
    const TRANSIT: u8 = 2;
    let mut adjacencies = Vec::new();
    for _ in 0..body.try_get_u32()? as u16 {
        let (link_id, link_data) = (Ipv4Addr::read(&mut body)?, Ipv4Addr::read(&mut body)?);
        let (kind, tos_metrics, cost) = (body.try_get_u8()?, body.try_get_u8()?, body.try_get_u16()?);
        body.split_off(..4 * usize::from(tos_metrics)).ok_or(FieldError::Truncated)?;
        if matches!(kind, POINT_TO_POINT | TRANSIT) {
            adjacencies.push(Adjacency { link_id, link_data, cost });
        }
    }
    Ok(adjacencies)
}
