//! Writes LSAs and OSPF packets. Router n has the id 192.0.2.n.

// Each test binary uses its own part of this.
#![allow(dead_code, clippy::unwrap_used)]

use std::net::Ipv4Addr;

use gmpls::{Field, Label, LabelSetField, PriorityLabels, Spacing, SpecificInformation, SwitchingCapability, Tlv};

pub const LINK_STATE_UPDATE: u8 = 4;
pub const CHANNEL: Label = Label::Dwdm { spacing: Spacing::Ghz50, n: 0 };

pub fn router_id(router: u8) -> Ipv4Addr {
    Ipv4Addr::new(192, 0, 2, router)
}

pub fn tlv(kind: u16, value: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    Tlv { kind, value }.write(&mut bytes);
    bytes
}

pub fn field(kind: u16, value: &impl Field) -> Vec<u8> {
    tlv(kind, &value.to_bytes())
}

/// A point-to-point Link TLV.
pub fn link_to(neighbour: u8, sub_tlvs: &[Vec<u8>]) -> Vec<u8> {
    tlv(2, &[tlv(1, &[1]), field(2, &router_id(neighbour)), sub_tlvs.concat()].concat())
}

pub fn ids(local: u32, remote: u32) -> Vec<u8> {
    field(11, &[local, remote])
}

pub fn addresses(local: &str, remote: &str) -> Vec<u8> {
    [(3, local), (4, remote)].map(|(kind, address)| field(kind, &address.parse::<Ipv4Addr>().unwrap())).concat()
}

pub fn metric(metric: u32) -> Vec<u8> {
    field(5, &metric)
}

/// A descriptor with the lambda encoding and no rates.
pub fn lambda(switching: u8, specific: SpecificInformation) -> Vec<u8> {
    field(15, &SwitchingCapability { switching, encoding: 8, max_lsp: Default::default(), specific })
}

/// The shortest field of these 50 GHz channels.
pub fn channels(labels: &str) -> LabelSetField {
    LabelSetField::inclusive(CHANNEL, &labels.parse().unwrap()).unwrap()
}

/// A WSON descriptor with these labels free at every priority.
pub fn available(labels: LabelSetField) -> Vec<u8> {
    let available = vec![PriorityLabels { priorities: 0xFF, labels }];
    lambda(151, SpecificInformation::Wson { available, shared_backup: Vec::new() })
}

/// One instance of an LSA.
#[derive(Debug, Clone)]
pub struct Instance {
    pub age: u16,
    /// The options and the type; in OSPFv3, the type alone.
    pub kind: u16,
    pub id: u32,
    pub router: u8,
    /// 1 for the first instance.
    pub version: u32,
    pub body: Vec<u8>,
}

impl Instance {
    pub fn te(router: u8, instance: u32, body: Vec<u8>) -> Self {
        Self { age: 1, kind: 0x420A, id: 1 << 24 | instance, router, version: 1, body }
    }

    /// A router LSA with a point-to-point link for each neighbour, own address and cost.
    pub fn router(router: u8, links: &[(u8, &str, u16)]) -> Self {
        let mut body = (links.len() as u32).to_bytes();
        for &(neighbour, address, cost) in links {
            vec![router_id(neighbour), address.parse().unwrap()].write(&mut body);
            (1 << 24 | u32::from(cost)).write(&mut body);
        }
        Self { age: 1, kind: 0x0201, id: router_id(router).into(), router, version: 1, body }
    }

    pub fn version(self, version: u32) -> Self {
        Self { version, ..self }
    }

    pub fn flushed(self) -> Self {
        Self { age: 3600, ..self }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let (first, length) = (u32::from(self.age) << 16 | u32::from(self.kind), 20 + self.body.len() as u32);
        let mut bytes = [first, self.id, router_id(self.router).into(), 0x8000_0000 ^ self.version, length].to_bytes();
        bytes.extend(&self.body);
        // The Fletcher checksum of RFC 905, annex B, over all but the age.
        let (sum, sum_of_sums) =
            bytes[2..].iter().fold((0, 0), |(a, b), &byte| (a + i64::from(byte), b + a + i64::from(byte)));
        let x = (bytes.len() as i64 - 17) * sum - sum_of_sums;
        [bytes[16], bytes[17]] = [x, -sum - x].map(|byte| ((byte - 1).rem_euclid(255) + 1) as u8);
        bytes
    }
}

/// Both directions of an unnumbered link. Each end's port, and each LSA's instance, is the number of the far router.
pub fn both_ways(one: u8, other: u8, sub_tlvs: &[Vec<u8>]) -> [Instance; 2] {
    [half(one, other, sub_tlvs), half(other, one, sub_tlvs)]
}

pub fn half(from: u8, to: u8, sub_tlvs: &[Vec<u8>]) -> Instance {
    Instance::te(from, to.into(), link_to(to, &[ids(to.into(), from.into()), sub_tlvs.concat()]))
}

/// An OSPFv2 packet of the backbone area, without authentication.
pub fn packet(kind: u8, router: u8, body: &[u8]) -> Vec<u8> {
    let first = 2 << 24 | u32::from(kind) << 16 | (24 + body.len() as u32);
    let mut bytes = [[first, router_id(router).into(), 0, 0, 0, 0].to_bytes(), body.to_vec()].concat();
    let sum: u32 = bytes.chunks(2).map(|word| u32::from(word[0]) << 8 | u32::from(word[1])).sum();
    bytes[12..14].copy_from_slice(&(!(((sum - 1) % 0xFFFF + 1) as u16)).to_be_bytes());
    bytes
}

/// The body of a link state update.
pub fn update(lsas: &[Instance]) -> Vec<u8> {
    (lsas.len() as u32).to_bytes().into_iter().chain(lsas.iter().flat_map(Instance::to_bytes)).collect()
}
