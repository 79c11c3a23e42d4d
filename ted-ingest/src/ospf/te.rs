//! The body of a traffic engineering LSA (RFC 3630, 4203, 5329, 7471, 7580 and 7688).

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use gmpls::{
    ConnectivityMatrix, Field, FieldError, LabelSetField, LinkProtection, LinkSet, PoolState, PortLabelRestriction,
    PriorityLabels, Rate, ResourceAccessibility, ResourceBlockInfo, ResourceWavelengths, SpecificInformation,
    Switching, SwitchingCapability,
};

use super::layout::{Kind, Layout, looks_like_a_drafts_matrix};
use super::sub_tlvs::{DRAFT_HINT, SubTlvs, Unread};

/// Declares the types that are read within one TLV, and `ALL` of them.
macro_rules! types {
    ($within:ident { $($name:ident = $code:literal,)* }) => {
        pub(super) mod $within {
            $(pub const $name: u16 = $code;)*
            pub const ALL: &[u16] = &[$($name),*];
        }
    };
}

types!(top_level {
    ROUTER_ADDRESS = 1,
    LINK = 2,
    ROUTER_IPV6_ADDRESS = 3,
    NODE_ATTRIBUTE = 5,
    OPTICAL_NODE_PROPERTY = 6,
});

types!(link {
    TYPE = 1,
    ID = 2,
    LOCAL_IPV4 = 3,
    REMOTE_IPV4 = 4,
    TE_METRIC = 5,
    MAX_BANDWIDTH = 6,
    MAX_RESERVABLE = 7,
    UNRESERVED = 8,
    ADMIN_GROUPS = 9,
    IDENTIFIERS = 11,
    PROTECTION = 14,
    SWITCHING_CAPABILITY = 15,
    SRLGS = 16,
    NEIGHBOUR_ID = 18,
    LOCAL_IPV6 = 19,
    REMOTE_IPV6 = 20,
    DELAY = 27,
    LABEL_RESTRICTION = 34,
});

types!(descriptor {
    AVAILABLE_LABELS = 1,
    SHARED_BACKUP_LABELS = 2,
    FREQUENCY_AVAILABILITY = 11,
});

types!(node {
    CONNECTIVITY_MATRIX = 14,
});

types!(optical {
    BLOCK_INFORMATION = 1,
    ACCESSIBILITY = 2,
    WAVELENGTH_CONSTRAINTS = 3,
    POOL_STATE = 4,
    SHARED_ACCESS = 5,
});

/// All the top-level TLVs of one LSA. RFC 3630 allows one, but routers send several.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct TeBody {
    pub address: Option<Ipv4Addr>,
    pub address_v6: Option<Ipv6Addr>,
    /// Only BGP-LS gives these two.
    pub name: Option<String>,
    pub sid: Option<u32>,
    pub links: Vec<TeLink>,
    pub matrices: Vec<ConnectivityMatrix>,
    pub resources: Resources,
    pub unread: Unread,
}

/// The sub-TLVs of the Optical Node Property TLV (RFC 7688, 2).
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Resources {
    pub blocks: Vec<ResourceBlockInfo>,
    pub access: Vec<ResourceAccessibility>,
    /// What the blocks support, and what is free on the fibres that they share. A signal needs both.
    pub wavelengths: Vec<ResourceWavelengths>,
    pub states: Vec<PoolState>,
}

/// A Link TLV: one direction of a link, as the router at its start sees it.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct TeLink {
    pub ends: Ends,
    pub te_metric: Option<u32>,
    /// Only BGP-LS gives these three.
    pub igp_metric: Option<u32>,
    pub sid: Option<u32>,
    pub is_withdrawn: bool,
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
pub(crate) struct Ends {
    pub multi_access: bool,
    /// The neighbour's router id; on a multi-access link, the designated router's address.
    pub link_id: Ipv4Addr,
    pub local: End,
    pub remote: End,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct End {
    pub id: Option<u32>,
    /// IPv4 first.
    pub addresses: Vec<IpAddr>,
}

impl TeBody {
    pub fn read(bytes: &[u8], layout: Layout) -> Self {
        let (mut body, mut unread) = (Self::default(), Unread::default());
        let mut top = SubTlvs::new("its body", bytes, top_level::ALL, layout, &mut unread);
        body.address = top.first(top_level::ROUTER_ADDRESS).filter(|address: &Ipv4Addr| !address.is_unspecified());
        body.address_v6 = top.first(top_level::ROUTER_IPV6_ADDRESS);
        for value in top.values(top_level::LINK) {
            match TeLink::read(&mut SubTlvs::new("a Link TLV", value, link::ALL, layout, top.unread)) {
                Ok(link) => body.links.push(link),
                Err(error) => top.skip(top_level::LINK, error),
            }
        }
        // Part of a matrix allows less than the whole. Part of a link or a pool may allow more.
        let cut = top.cut.filter(|tlv| tlv.kind == top_level::NODE_ATTRIBUTE).map(|tlv| tlv.value);
        for value in top.values(top_level::NODE_ATTRIBUTE).into_iter().chain(cut) {
            body.read_matrices(&mut SubTlvs::new("a Node Attribute TLV", value, node::ALL, layout, top.unread));
        }
        for value in top.values(top_level::OPTICAL_NODE_PROPERTY) {
            let name = "an Optical Node Property TLV";
            body.resources.read_more(&mut SubTlvs::new(name, value, optical::ALL, layout, top.unread));
        }
        Self { unread, ..body }
    }

    fn read_matrices(&mut self, tlvs: &mut SubTlvs<'_, '_>) {
        self.matrices.extend(tlvs.all(node::CONNECTIVITY_MATRIX, Some(Kind::Matrix)));
        let cut = tlvs.cut.filter(|tlv| tlv.kind == node::CONNECTIVITY_MATRIX);
        if let Some(matrix) = cut.and_then(|cut| salvage_matrix(&tlvs.layout.to_rfc(Kind::Matrix, cut.value))) {
            tlvs.unread.faults.push(format!("has only the first {} pairs of matrix {}", matrix.pairs.len(), matrix.id));
            self.matrices.push(matrix);
        }
        if tlvs.layout == Layout::Rfc7579
            && tlvs.values(node::CONNECTIVITY_MATRIX).into_iter().any(looks_like_a_drafts_matrix)
        {
            tlvs.unread
                .faults
                .push(format!("sets reserved bits of a matrix, whose id may thus be misread; {DRAFT_HINT}"));
        }
    }

    /// Whether the two differ at most in their resources, and in the state of their links.
    pub fn has_shape_of(&self, other: &Self) -> bool {
        let same_link = |(a, b): (&TeLink, &TeLink)| a.ends == b.ends && a.restrictions == b.restrictions;
        (self.address, self.address_v6, &self.matrices) == (other.address, other.address_v6, &other.matrices)
            && (&self.name, self.sid, &self.unread.faults) == (&other.name, other.sid, &other.unread.faults)
            && self.links.len() == other.links.len()
            && self.links.iter().zip(&other.links).all(same_link)
    }
}

impl Resources {
    fn read_more(&mut self, tlvs: &mut SubTlvs<'_, '_>) {
        self.blocks.extend(tlvs.first(optical::BLOCK_INFORMATION));
        self.access.extend(tlvs.first(optical::ACCESSIBILITY));
        self.wavelengths.extend(tlvs.first(optical::WAVELENGTH_CONSTRAINTS));
        self.wavelengths.extend(tlvs.first(optical::SHARED_ACCESS));
        self.states.extend(tlvs.first(optical::POOL_STATE));
    }
}

impl TeLink {
    fn read(tlvs: &mut SubTlvs<'_, '_>) -> Result<Self, FieldError> {
        const PROTECTION_BITS: u8 = 0x3F;
        const DELAY_BITS: u32 = 0xFF_FFFF;
        let mut capabilities = Vec::new();
        for value in tlvs.values(link::SWITCHING_CAPABILITY) {
            let capability = read_capability(value, tlvs.layout, tlvs.unread);
            capabilities.extend(capability.map_err(|error| tlvs.skip(link::SWITCHING_CAPABILITY, error)));
        }
        // It would pass for a packet link that carries anything.
        if capabilities.is_empty() && tlvs.has(link::SWITCHING_CAPABILITY) {
            return Err(FieldError::Invalid("none of the link's descriptors can be read"));
        }
        Ok(Self {
            ends: Ends::read(tlvs)?,
            te_metric: tlvs.first(link::TE_METRIC),
            igp_metric: None,
            sid: None,
            is_withdrawn: false,
            max_bandwidth: tlvs.first(link::MAX_BANDWIDTH),
            reservable: tlvs.first(link::MAX_RESERVABLE),
            unreserved: tlvs.first(link::UNRESERVED),
            admin_groups: tlvs.first(link::ADMIN_GROUPS),
            protection: tlvs
                .first_byte(link::PROTECTION)
                .map(|bits| bits & PROTECTION_BITS)
                .filter(|&bits| bits != 0)
                .map(LinkProtection),
            srlgs: tlvs.first(link::SRLGS),
            delay_us: tlvs.first(link::DELAY).map(|word: u32| word & DELAY_BITS),
            capabilities,
            restrictions: tlvs.all(link::LABEL_RESTRICTION, Some(Kind::Restriction)),
        })
    }

    /// Adds what another LSA says of the same link (RFC 7580, 4).
    pub fn absorb(&mut self, other: &Self) {
        self.ends.local.absorb(&other.ends.local);
        self.ends.remote.absorb(&other.ends.remote);
        self.te_metric = self.te_metric.or(other.te_metric);
        self.igp_metric = self.igp_metric.or(other.igp_metric);
        self.sid = self.sid.or(other.sid);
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

impl Default for Ends {
    fn default() -> Self {
        Self { multi_access: false, link_id: Ipv4Addr::UNSPECIFIED, local: End::default(), remote: End::default() }
    }
}

impl Ends {
    fn read(tlvs: &mut SubTlvs<'_, '_>) -> Result<Self, FieldError> {
        let multi_access = match tlvs.first_byte(link::TYPE) {
            Some(code @ 1..=2) => code == 2,
            Some(code) => return Err(FieldError::UnknownCode { what: "link type", code: code.into() }),
            None => return Err(FieldError::Invalid("a link has no type")),
        };
        // OSPFv3 names the neighbour's interface and its router id instead of a link id (RFC 5329, 4.3).
        let neighbour = tlvs.first::<[u32; 2]>(link::NEIGHBOUR_ID);
        let link_id = neighbour.map(|[_, router]| router.into()).or(tlvs.first(link::ID));
        let [local_id, remote_id] = tlvs.first(link::IDENTIFIERS).unwrap_or_default();
        Ok(Self {
            multi_access,
            link_id: link_id.ok_or(FieldError::Invalid("a link has no link id"))?,
            local: End::read(tlvs, local_id, link::LOCAL_IPV4, link::LOCAL_IPV6),
            remote: End::read(tlvs, remote_id, link::REMOTE_IPV4, link::REMOTE_IPV6),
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
    fn read(tlvs: &mut SubTlvs<'_, '_>, id: u32, ipv4: u16, ipv6: u16) -> Self {
        let ipv4 = tlvs.first::<Vec<Ipv4Addr>>(ipv4).into_iter().flatten().map(IpAddr::V4);
        let ipv6 = tlvs.first::<Vec<Ipv6Addr>>(ipv6).into_iter().flatten().map(IpAddr::V6);
        let addresses = ipv4.chain(ipv6).filter(|address| !address.is_unspecified()).collect();
        Self { id: (id != 0).then_some(id), addresses }
    }

    fn absorb(&mut self, other: &Self) {
        self.id = self.id.or(other.id);
        if self.addresses.is_empty() {
            self.addresses.clone_from(&other.addresses);
        }
    }

    /// An end with only an address does not face one with only an identifier.
    pub fn is_named_like(&self, other: &Self) -> bool {
        (self.id.is_some() && other.id.is_some()) || (!self.addresses.is_empty() && !other.addresses.is_empty())
    }

    fn may_be(&self, other: &Self) -> bool {
        let lacks_addresses = self.addresses.is_empty() || other.addresses.is_empty();
        self.id.zip(other.id).is_none_or(|(one, other)| one == other)
            && (lacks_addresses || self.addresses.iter().any(|address| other.addresses.contains(address)))
    }
}

/// The labels within a descriptor are TLVs too. If those that say what is free cannot be read, nothing is.
fn read_capability(bytes: &[u8], layout: Layout, unread: &mut Unread) -> Result<SwitchingCapability, FieldError> {
    const FIXED_PART: usize = 36;
    let Some((fixed, rest)) = bytes.split_at_checked(FIXED_PART).filter(|(fixed, _)| counts_labels(fixed[0])) else {
        return SwitchingCapability::from_bytes(bytes);
    };
    let mut capability = SwitchingCapability::from_bytes(fixed)?;
    let mut tlvs = SubTlvs::new("a descriptor", rest, descriptor::ALL, layout, unread);
    let (mut available, shared_backup) = if capability.switching == Switching::WSON_CODE {
        let [available, shared] = [descriptor::AVAILABLE_LABELS, descriptor::SHARED_BACKUP_LABELS];
        (tlvs.all(available, Some(Kind::Labels)), tlvs.all(shared, Some(Kind::Labels)))
    } else {
        let bitmaps = tlvs.all(descriptor::FREQUENCY_AVAILABILITY, None);
        if !bitmaps.is_empty() {
            return Ok(SwitchingCapability { specific: SpecificInformation::FlexiGrid(bitmaps), ..capability });
        }
        Default::default()
    };
    if available.is_empty() && (tlvs.has(descriptor::AVAILABLE_LABELS) || tlvs.has(descriptor::FREQUENCY_AVAILABILITY))
    {
        available.push(PriorityLabels { priorities: 0xFF, labels: LabelSetField::list(Vec::new(), false)? });
    }
    capability.specific = SpecificInformation::Wson { available, shared_backup };
    Ok(capability)
}

/// Whether a switching type is that of WSON or of the flexi grid, which count in labels rather than in rates.
pub(super) fn counts_labels(switching: u8) -> bool {
    matches!(switching, Switching::WSON_CODE | Switching::FLEXI_GRID_CODE)
}

/// The pairs of a matrix that are whole. Without them, the node would seem to join any port to any other.
fn salvage_matrix(bytes: &[u8]) -> Option<ConnectivityMatrix> {
    let mut rest = bytes.get(4..)?;
    let mut end = 0;
    while LinkSet::read(&mut rest).and_then(|_| LinkSet::read(&mut rest)).is_ok() {
        end = bytes.len() - rest.len();
    }
    ConnectivityMatrix::from_bytes(&bytes[..end]).ok()
}
