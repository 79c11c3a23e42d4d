//! The body of a traffic engineering LSA (RFC 3630, 4203, 5329, 7471, 7580 and 7688).

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use gmpls::{
    ConnectivityMatrix, Field, FieldError, LinkProtection, PoolState, PortLabelRestriction, Rate,
    ResourceAccessibility, ResourceBlockInfo, ResourceWavelengths, SwitchingCapability, Tlv,
};

mod top_level {
    pub const ROUTER_ADDRESS: u16 = 1;
    pub const LINK: u16 = 2;
    pub const ROUTER_IPV6_ADDRESS: u16 = 3;
    pub const NODE_ATTRIBUTE: u16 = 5;
    pub const OPTICAL_NODE_PROPERTY: u16 = 6;
}

mod link {
    pub const TYPE: u16 = 1;
    pub const ID: u16 = 2;
    pub const LOCAL_IPV4: u16 = 3;
    pub const REMOTE_IPV4: u16 = 4;
    pub const TE_METRIC: u16 = 5;
    pub const MAX_BANDWIDTH: u16 = 6;
    pub const MAX_RESERVABLE: u16 = 7;
    pub const UNRESERVED: u16 = 8;
    pub const ADMIN_GROUPS: u16 = 9;
    pub const IDENTIFIERS: u16 = 11;
    pub const PROTECTION: u16 = 14;
    pub const SWITCHING_CAPABILITY: u16 = 15;
    pub const SRLGS: u16 = 16;
    pub const NEIGHBOUR_ID: u16 = 18;
    pub const LOCAL_IPV6: u16 = 19;
    pub const REMOTE_IPV6: u16 = 20;
    pub const DELAY: u16 = 27;
    pub const LABEL_RESTRICTION: u16 = 34;
}

mod node {
    pub const BLOCK_INFORMATION: u16 = 1;
    pub const ACCESSIBILITY: u16 = 2;
    pub const WAVELENGTH_CONSTRAINTS: u16 = 3;
    pub const POOL_STATE: u16 = 4;
    pub const SHARED_ACCESS: u16 = 5;
    pub const CONNECTIVITY_MATRIX: u16 = 14;
}

/// All the top-level TLVs of one LSA. RFC 3630 allows one, but routers send several.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct TeBody {
    pub address: Option<Ipv4Addr>,
    pub address_v6: Option<Ipv6Addr>,
    pub links: Vec<TeLink>,
    pub matrices: Vec<ConnectivityMatrix>,
    pub resources: Resources,
}

/// The sub-TLVs of the Optical Node Property TLV (RFC 7688, 2).
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Resources {
    pub blocks: Vec<ResourceBlockInfo>,
    pub access: Vec<ResourceAccessibility>,
    /// What the blocks support, and what is free on the fibres that they share. A signal needs both.
    pub wavelengths: Vec<ResourceWavelengths>,
    pub states: Vec<PoolState>,
}

/// A Link TLV: one direction of a link, as the router at its start sees it.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct TeLink {
    pub ends: Ends,
    pub te_metric: Option<u32>,
    pub max_bandwidth: Option<Rate>,
    pub reservable: Option<Rate>,
    pub unreserved: Option<[Rate; 8]>,
    pub admin_groups: Option<u32>,
    pub protection: Option<LinkProtection>,
    pub srlgs: Option<Vec<u32>>,
    pub delay_us: Option<u32>,
    pub capabilities: Vec<SwitchingCapability>,
    pub restrictions: Vec<PortLabelRestriction>,
}

/// What tells one link of a router from its others.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Ends {
    pub multi_access: bool,
    /// The neighbour's router id; on a multi-access link, the designated router's address.
    pub link_id: Ipv4Addr,
    pub local: End,
    pub remote: End,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct End {
    pub id: Option<u32>,
    /// IPv4 first.
    pub addresses: Vec<IpAddr>,
}

impl TeBody {
    pub fn read(bytes: &[u8]) -> Result<Self, FieldError> {
        let mut body = Self::default();
        for Tlv { kind, mut value } in Tlv::read_all(bytes)? {
            match kind {
                top_level::ROUTER_ADDRESS => {
                    body.address = Some(Ipv4Addr::read(&mut value)?).filter(|address| !address.is_unspecified());
                }
                top_level::ROUTER_IPV6_ADDRESS => body.address_v6 = Some(Ipv6Addr::read(&mut value)?),
                top_level::LINK => body.links.push(TeLink::read(&SubTlvs::read(value)?)?),
                top_level::NODE_ATTRIBUTE => {
                    body.matrices.extend(SubTlvs::read(value)?.all(node::CONNECTIVITY_MATRIX)?)
                }
                top_level::OPTICAL_NODE_PROPERTY => body.resources.read_more(&SubTlvs::read(value)?)?,
                _ => {}
            }
        }
        Ok(body)
    }

    /// Whether the two differ at most in their resources, and in the state of their links.
    pub fn has_shape_of(&self, other: &Self) -> bool {
        let same_link = |(a, b): (&TeLink, &TeLink)| a.ends == b.ends && a.restrictions == b.restrictions;
        (self.address, self.address_v6, &self.matrices) == (other.address, other.address_v6, &other.matrices)
            && self.links.len() == other.links.len()
            && self.links.iter().zip(&other.links).all(same_link)
    }
}

impl Resources {
    fn read_more(&mut self, tlvs: &SubTlvs<'_>) -> Result<(), FieldError> {
        self.blocks.extend(tlvs.first(node::BLOCK_INFORMATION)?);
        self.access.extend(tlvs.first(node::ACCESSIBILITY)?);
        self.wavelengths.extend(tlvs.first(node::WAVELENGTH_CONSTRAINTS)?);
        self.wavelengths.extend(tlvs.first(node::SHARED_ACCESS)?);
        self.states.extend(tlvs.first(node::POOL_STATE)?);
        Ok(())
    }
}

impl TeLink {
    fn read(tlvs: &SubTlvs<'_>) -> Result<Self, FieldError> {
        const PROTECTION_BITS: u8 = 0x3F;
        const DELAY_BITS: u32 = 0xFF_FFFF;
        Ok(Self {
            ends: Ends::read(tlvs)?,
            te_metric: tlvs.first(link::TE_METRIC)?,
            max_bandwidth: tlvs.first(link::MAX_BANDWIDTH)?,
            reservable: tlvs.first(link::MAX_RESERVABLE)?,
            unreserved: tlvs.first(link::UNRESERVED)?,
            admin_groups: tlvs.first(link::ADMIN_GROUPS)?,
            protection: tlvs
                .first_byte(link::PROTECTION)
                .map(|bits| bits & PROTECTION_BITS)
                .filter(|&bits| bits != 0)
                .map(LinkProtection),
            srlgs: tlvs.first(link::SRLGS)?,
            delay_us: tlvs.first(link::DELAY)?.map(|word: u32| word & DELAY_BITS),
            capabilities: tlvs.all(link::SWITCHING_CAPABILITY)?,
            restrictions: tlvs.all(link::LABEL_RESTRICTION)?,
        })
    }

    /// Adds what another LSA says of the same link (RFC 7580, 4).
    pub fn absorb(&mut self, other: &Self) {
        self.ends.local.absorb(&other.ends.local);
        self.ends.remote.absorb(&other.ends.remote);
        self.te_metric = self.te_metric.or(other.te_metric);
        self.max_bandwidth = self.max_bandwidth.or(other.max_bandwidth);
        self.reservable = self.reservable.or(other.reservable);
        self.unreserved = self.unreserved.or(other.unreserved);
        self.admin_groups = self.admin_groups.or(other.admin_groups);
        self.protection = self.protection.or(other.protection);
        self.srlgs = self.srlgs.take().or_else(|| other.srlgs.clone());
        self.delay_us = self.delay_us.or(other.delay_us);
        self.capabilities.extend_from_slice(&other.capabilities);
        self.restrictions.extend_from_slice(&other.restrictions);
    }
}

impl Ends {
    fn read(tlvs: &SubTlvs<'_>) -> Result<Self, FieldError> {
        let multi_access = match tlvs.first_byte(link::TYPE) {
            Some(code @ 1..=2) => code == 2,
            Some(code) => return Err(FieldError::UnknownCode { what: "link type", code: code.into() }),
            None => return Err(FieldError::Invalid("a link has no type")),
        };
        // OSPFv3 names the neighbour's interface and its router id instead of a link id (RFC 5329, 4.3).
        let neighbour = tlvs.first::<[u32; 2]>(link::NEIGHBOUR_ID)?;
        let link_id = neighbour.map(|[_, router]| router.into()).or(tlvs.first(link::ID)?);
        let [local_id, remote_id] = tlvs.first(link::IDENTIFIERS)?.unwrap_or_default();
        Ok(Self {
            multi_access,
            link_id: link_id.ok_or(FieldError::Invalid("a link has no link id"))?,
            local: End::read(tlvs, local_id, link::LOCAL_IPV4, link::LOCAL_IPV6)?,
            remote: End::read(tlvs, remote_id, link::REMOTE_IPV4, link::REMOTE_IPV6)?,
        })
    }

    /// What two Link TLVs of one router share if they describe the same link.
    pub fn identity(&self) -> (Ipv4Addr, Option<u32>, Option<IpAddr>) {
        (self.link_id, self.local.id, self.local.addresses.first().copied().filter(|_| self.local.id.is_none()))
    }

    /// Whether nothing speaks against `other` being the way back.
    pub fn may_face(&self, other: &Self) -> bool {
        self.remote.may_be(&other.local) && other.remote.may_be(&self.local) && self.local.is_named_like(&other.local)
    }
}

impl End {
    /// Zero stands for an id or an address that the router does not know.
    fn read(tlvs: &SubTlvs<'_>, id: u32, ipv4: u16, ipv6: u16) -> Result<Self, FieldError> {
        let ipv4 = tlvs.first::<Vec<Ipv4Addr>>(ipv4)?.into_iter().flatten().map(IpAddr::V4);
        let ipv6 = tlvs.first::<Vec<Ipv6Addr>>(ipv6)?.into_iter().flatten().map(IpAddr::V6);
        let addresses = ipv4.chain(ipv6).filter(|address| !address.is_unspecified()).collect();
        Ok(Self { id: (id != 0).then_some(id), addresses })
    }

    fn absorb(&mut self, other: &Self) {
        self.id = self.id.or(other.id);
        if self.addresses.is_empty() {
            self.addresses.clone_from(&other.addresses);
        }
    }

    /// An end with only an address does not face one with only an identifier.
    fn is_named_like(&self, other: &Self) -> bool {
        (self.id.is_some() && other.id.is_some()) || (!self.addresses.is_empty() && !other.addresses.is_empty())
    }

    fn may_be(&self, other: &Self) -> bool {
        let lacks_addresses = self.addresses.is_empty() || other.addresses.is_empty();
        self.id.zip(other.id).is_none_or(|(one, other)| one == other)
            && (lacks_addresses || self.addresses.iter().any(|address| other.addresses.contains(address)))
    }
}

/// The sub-TLVs of one TLV. Unknown ones, and repeats of one that may occur once, are ignored.
struct SubTlvs<'a>(Vec<Tlv<'a>>);

impl<'a> SubTlvs<'a> {
    fn read(bytes: &'a [u8]) -> Result<Self, FieldError> {
        Tlv::read_all(bytes).map(Self)
    }

    fn values(&self, kind: u16) -> impl Iterator<Item = &'a [u8]> {
        self.0.iter().filter(move |tlv| tlv.kind == kind).map(|tlv| tlv.value)
    }

    fn first<T: Field>(&self, kind: u16) -> Result<Option<T>, FieldError> {
        self.values(kind).next().map(T::from_bytes).transpose()
    }

    fn first_byte(&self, kind: u16) -> Option<u8> {
        self.values(kind).next()?.first().copied()
    }

    fn all<T: Field>(&self, kind: u16) -> Result<Vec<T>, FieldError> {
        self.values(kind).map(T::from_bytes).collect()
    }
}
