//! The Link Set Field (RFC 7579, 2.3).

use std::net::{Ipv4Addr, Ipv6Addr};
use std::ops::RangeInclusive;

use bytes::{Buf, BufMut};

use crate::field::{ensure, ensure_body_fits, exactly, take_body};
use crate::{Field, FieldError};

/// Some links of one node, seen in one direction or in both.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct LinkSet {
    direction: LinkDirection,
    links: Links,
}

/// Which half of its links a [`LinkSet`] means.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum LinkDirection {
    /// Both.
    Bidirectional = 0,
    /// Where signals enter the node.
    Input = 1,
    /// Where they leave.
    Output = 2,
}

/// The members of a [`LinkSet`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Links {
    /// Link local identifiers.
    Ids(Vec<u32>),
    /// A range of link local identifiers. An end that the wire leaves open reads as 0, or as `u32::MAX`.
    Range(RangeInclusive<u32>),
    /// Local IPv4 interface addresses.
    Ipv4(Vec<Ipv4Addr>),
    /// Local IPv6 interface addresses.
    Ipv6(Vec<Ipv6Addr>),
}

impl Links {
    fn wire_len(&self) -> usize {
        match self {
            Self::Ids(ids) => 4 * ids.len(),
            Self::Range(_) => 8,
            Self::Ipv4(addresses) => 4 * addresses.len(),
            Self::Ipv6(addresses) => 16 * addresses.len(),
        }
    }
}

impl LinkSet {
    /// A set of one link or more, which must fit a field.
    pub fn new(direction: LinkDirection, links: Links) -> Result<Self, FieldError> {
        ensure(links.wire_len() > 0, "a link set is empty")?;
        ensure_body_fits(links.wire_len())?;
        if let Links::Range(range) = &links {
            ensure(!range.is_empty() && *range.end() > 0, "a link range ends below its start")?;
        }
        Ok(Self { direction, links })
    }

    /// Which half of the links it means.
    pub fn direction(&self) -> LinkDirection {
        self.direction
    }

    /// Its members.
    pub fn links(&self) -> &Links {
        &self.links
    }
}

impl Field for LinkSet {
    fn read(input: &mut &[u8]) -> Result<Self, FieldError> {
        let (action, kind, length) = (input.try_get_u8()?, input.try_get_u8()?, input.try_get_u16()?);
        let direction = match kind >> 6 {
            0 => LinkDirection::Bidirectional,
            1 => LinkDirection::Input,
            2 => LinkDirection::Output,
            code => return Err(FieldError::unknown("link set direction", code)),
        };
        let links = exactly(take_body(input, length)?, |body| match (action, kind & 0x3F) {
            (0, 0) => Vec::read(body).map(Links::Ids),
            (0, 1) => Vec::read(body).map(Links::Ipv4),
            (0, 2) => Vec::read(body).map(Links::Ipv6),
            (1, 0) => {
                let (first, last) = (body.try_get_u32()?, body.try_get_u32()?);
                Ok(Links::Range(first..=if last == 0 { u32::MAX } else { last }))
            }
            (1, 1 | 2) => Err(FieldError::Invalid("a link range holds addresses")),
            (0 | 1, format) => Err(FieldError::unknown("link identifier format", format)),
            _ => Err(FieldError::unknown("link set action", action)),
        })?;
        Self::new(direction, links)
    }

    fn write(&self, out: &mut impl BufMut) {
        let (action, format) = match self.links {
            Links::Ids(_) => (0, 0),
            Links::Range(_) => (1, 0),
            Links::Ipv4(_) => (0, 1),
            Links::Ipv6(_) => (0, 2),
        };
        out.put_slice(&[action, (self.direction as u8) << 6 | format]);
        out.put_u16(4 + self.links.wire_len() as u16);
        match &self.links {
            Links::Ids(ids) => ids.write(out),
            Links::Range(range) => {
                out.put_u32(*range.start());
                out.put_u32(if *range.end() == u32::MAX { 0 } else { *range.end() });
            }
            Links::Ipv4(addresses) => addresses.write(out),
            Links::Ipv6(addresses) => addresses.write(out),
        }
    }
}
