//! What a subobject names, and its wire form in each kind of list.

use std::fmt;
use std::net::IpAddr;

use gmpls::{ClientSignalList, InterfaceClassList};

use super::{Attribute, Exclusion, HopAttribute, HopLabel, List, Segment};
use crate::wire::{Reader, Writer};
use crate::{Address, Fault, Unnumbered};

const IPV4: u8 = 1;
const IPV6: u8 = 2;
const LABEL: u8 = 3;
const UNNUMBERED: u8 = 4;
const INTERFACE_CLASSES: u8 = 8;
const CLIENT_SIGNALS: u8 = 9;
/// A label in an IRO or XRO (RFC 8779, 2.6 and 2.7).
const CONSTRAINT_LABEL: u8 = 10;
const COMPONENT_IPV4: u8 = 10;
const COMPONENT_IPV6: u8 = 11;
const COMPONENT_UNNUMBERED: u8 = 12;
const AUTONOMOUS_SYSTEM: u8 = 32;
const EXRS: u8 = 33;
const SRLG: u8 = 34;
const HOP_ATTRIBUTES: u8 = 35;
const SEGMENT: u8 = 36;
const PATH_KEY_IPV4: u8 = 64;
const PATH_KEY_IPV6: u8 = 65;

/// What a subobject names.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Element {
    /// The nodes or interfaces within a prefix: most often one address.
    Prefix {
        /// The address.
        address: IpAddr,
        /// The prefix length, in bits.
        length: u8,
    },
    /// An unnumbered interface (RFC 3477).
    Unnumbered(Unnumbered),
    /// A label on the link before it: type 3 in an ERO or RRO, and type 10 in an IRO or XRO.
    Label(HopLabel),
    /// In an ERO or RRO: a component of the bundle before it, by the types 10 to 12 of
    /// draft-ietf-mpls-explicit-resource-control-bundle, which IANA never assigned.
    Component {
        /// The U flag: it carries the direction from destination to source.
        upstream: bool,
        /// The component's interface.
        id: Component,
    },
    /// An autonomous system.
    AutonomousSystem(u16),
    /// In an XRO: a shared risk link group.
    Srlg(u32),
    /// In an IRO or ERO: an EXRS, which holds between the hops on either side (RFC 5521, 2.2).
    Exclusions(Vec<Exclusion>),
    /// In an ERO: attributes of the hop before it (RFC 7570).
    HopAttributes {
        /// The R flag: a node that does not support them must refuse the LSP.
        required: bool,
        /// The attributes, at most 248 bytes in all.
        attributes: Vec<HopAttribute>,
    },
    /// In an ERO or RRO: a segment (RFC 8664, 4.3).
    Segment(Segment),
    /// A hidden part of a path (RFC 5520, 3.1).
    PathKey {
        /// The key.
        key: u16,
        /// The PCE that can expand it.
        pce: IpAddr,
    },
    /// In an IRO or XRO: the interfaces or nodes with these optical interface classes (RFC 8780, 4.4.1).
    InterfaceClasses(Attribute, InterfaceClassList),
    /// In an IRO or XRO: the interfaces or nodes that take these client signals (RFC 8780, 4.4.1).
    ClientSignals(Attribute, ClientSignalList),
    /// Any other: its type, and the bytes after its length.
    Unknown(u8, Vec<u8>),
}

/// A component link, by the interface of the upstream node.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Component {
    /// A numbered interface.
    Numbered(IpAddr),
    /// An unnumbered one.
    Unnumbered(u32),
}

impl fmt::Display for Component {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Numbered(address) => address.fmt(f),
            Self::Unnumbered(interface) => interface.fmt(f),
        }
    }
}

impl Element {
    /// The one node or interface that this names: a prefix of full length, or an unnumbered interface.
    pub fn address(&self) -> Option<Address> {
        match *self {
            Self::Prefix { address, length } if length == full_length(address) => Some(address.into()),
            Self::Unnumbered(interface) => Some(interface.into()),
            _ => None,
        }
    }

    /// The element, and the byte that holds an RRO's flags or an XRO's attribute.
    pub(super) fn decode(list: List, kind: u8, body: &mut Reader<'_>) -> Result<(Self, u8), Fault> {
        use List::{Exclude, Explicit, Include, Recorded};
        let element = match (kind, list) {
            (IPV4 | IPV6, _) => {
                let (address, [length, extra]) = (body.ip(kind == IPV6)?, body.array()?);
                if length > full_length(address) {
                    return Err(Fault::Field("a prefix is longer than its address"));
                }
                return Ok((Self::Prefix { address, length }, extra));
            }
            (UNNUMBERED, _) => {
                let [flags, attribute] = body.array()?;
                let extra = if list == Recorded { flags } else { attribute };
                return Ok((Self::Unnumbered(Unnumbered::decode(body)?), extra));
            }
            // RFC 5440, 7.12 gives an IRO the types of an ERO, so a peer may use either number there.
            (LABEL, Explicit | Recorded | Include) | (CONSTRAINT_LABEL, Include | Exclude) => {
                let (label, flags) = HopLabel::decode(body)?;
                return Ok((Self::Label(label), if list == Recorded { flags } else { 0 }));
            }
            (SRLG, Exclude) => return Ok((Self::Srlg(body.u32()?), body.u16()? as u8)),
            (COMPONENT_IPV4..=COMPONENT_UNNUMBERED, Explicit | Recorded) => Self::Component {
                upstream: body.u16()? >> 15 != 0,
                id: match kind {
                    COMPONENT_UNNUMBERED => Component::Unnumbered(body.u32()?),
                    _ => Component::Numbered(body.ip(kind == COMPONENT_IPV6)?),
                },
            },
            (AUTONOMOUS_SYSTEM, Explicit | Include | Exclude) => Self::AutonomousSystem(body.u16()?),
            (EXRS, Explicit | Include) => {
                body.u16()?;
                Self::Exclusions(super::decode_all(Exclude, body)?)
            }
            (HOP_ATTRIBUTES, Explicit) => {
                Self::HopAttributes { required: body.u16()? & 1 != 0, attributes: body.list(HopAttribute::decode)? }
            }
            (SEGMENT, Explicit | Include | Recorded) => Self::Segment(Segment::decode(body)?),
            (PATH_KEY_IPV4 | PATH_KEY_IPV6, _) => {
                Self::PathKey { key: body.u16()?, pce: body.ip(kind == PATH_KEY_IPV6)? }
            }
            (INTERFACE_CLASSES, Include | Exclude) => Self::InterfaceClasses(signal_attribute(body)?, body.field()?),
            (CLIENT_SIGNALS, Include | Exclude) => Self::ClientSignals(signal_attribute(body)?, body.field()?),
            _ => Self::Unknown(kind, body.rest().to_vec()),
        };
        Ok((element, 0))
    }

    pub(super) fn kind(&self, list: List) -> u8 {
        match self {
            Self::Prefix { address, .. } => IPV4 + u8::from(address.is_ipv6()),
            Self::Unnumbered(_) => UNNUMBERED,
            Self::Label(_) if matches!(list, List::Include | List::Exclude) => CONSTRAINT_LABEL,
            Self::Label(_) => LABEL,
            Self::Component { id: Component::Numbered(address), .. } => COMPONENT_IPV4 + u8::from(address.is_ipv6()),
            Self::Component { id: Component::Unnumbered(_), .. } => COMPONENT_UNNUMBERED,
            Self::AutonomousSystem(_) => AUTONOMOUS_SYSTEM,
            Self::Srlg(_) => SRLG,
            Self::Exclusions(_) => EXRS,
            Self::HopAttributes { .. } => HOP_ATTRIBUTES,
            Self::Segment(_) => SEGMENT,
            Self::PathKey { pce, .. } => PATH_KEY_IPV4 + u8::from(pce.is_ipv6()),
            Self::InterfaceClasses(..) => INTERFACE_CLASSES,
            Self::ClientSignals(..) => CLIENT_SIGNALS,
            Self::Unknown(kind, _) => *kind,
        }
    }

    pub(super) fn encode(&self, list: List, extra: u8, out: &mut Writer<'_>) {
        match self {
            Self::Prefix { address, length } => {
                out.ip(*address);
                out.bytes(&[*length, extra]);
            }
            Self::Unnumbered(interface) => {
                out.bytes(&if list == List::Recorded { [extra, 0] } else { [0, extra] });
                interface.encode(out);
            }
            Self::Label(label) => label.encode(if list == List::Recorded { extra } else { 0 }, out),
            Self::Component { upstream, id } => {
                out.u16(u16::from(*upstream) << 15);
                match *id {
                    Component::Numbered(address) => out.ip(address),
                    Component::Unnumbered(interface) => out.u32(interface),
                }
            }
            Self::AutonomousSystem(number) => out.u16(*number),
            Self::Srlg(group) => {
                out.u32(*group);
                out.u16(extra.into());
            }
            Self::Exclusions(exclusions) => {
                out.u16(0);
                super::encode_all(List::Exclude, exclusions, out);
            }
            Self::HopAttributes { required, attributes } => {
                out.u16((*required).into());
                attributes.iter().for_each(|attribute| attribute.encode(out));
            }
            Self::Segment(segment) => segment.encode(out),
            Self::PathKey { key, pce } => {
                out.u16(*key);
                out.ip(*pce);
            }
            Self::InterfaceClasses(attribute, classes) => {
                out.u16(attribute.0.into());
                out.field(classes);
            }
            Self::ClientSignals(attribute, signals) => {
                out.u16(attribute.0.into());
                out.field(signals);
            }
            Self::Unknown(_, bytes) => out.bytes(bytes),
        }
    }
}

fn full_length(address: IpAddr) -> u8 {
    if address.is_ipv6() { 128 } else { 32 }
}

fn signal_attribute(body: &mut Reader<'_>) -> Result<Attribute, Fault> {
    match Attribute(body.u16()? as u8) {
        attribute @ (Attribute::INTERFACE | Attribute::NODE) => Ok(attribute),
        _ => Err(Fault::Field("a signal processing subobject is for neither an interface nor a node")),
    }
}

impl<T: Into<Address>> From<T> for Element {
    fn from(address: T) -> Self {
        match address.into() {
            Address::Ip(address) => Self::Prefix { address, length: full_length(address) },
            Address::Unnumbered(interface) => Self::Unnumbered(interface),
        }
    }
}

impl From<HopLabel> for Element {
    fn from(label: HopLabel) -> Self {
        Self::Label(label)
    }
}

impl From<Segment> for Element {
    fn from(segment: Segment) -> Self {
        Self::Segment(segment)
    }
}
