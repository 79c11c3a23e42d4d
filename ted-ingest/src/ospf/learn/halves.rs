//! Routers and the directions of links that they advertise, and which two directions make one link.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use crate::ospf::Database;
use crate::ospf::lsa::{Adjacency, Body, Key};
use crate::ospf::te::{TeBody, TeLink};

/// A router that has TE LSAs in force.
#[derive(Debug, Clone, Default)]
pub(super) struct Router {
    pub address: Option<Ipv4Addr>,
    pub address_v6: Option<Ipv6Addr>,
    pub keys: Vec<Key>,
}

impl Router {
    pub fn bodies<'a>(&'a self, database: &'a Database) -> impl Iterator<Item = &'a TeBody> {
        self.keys.iter().filter_map(|key| database.te_body(key))
    }
}

/// One direction of a link, from all the LSAs that speak of it.
#[derive(Debug, Clone)]
pub(super) struct Half {
    /// The first LSA, which names the router and the area.
    pub key: Key,
    pub more_keys: Vec<Key>,
    pub link: TeLink,
    pub igp_metric: Option<u32>,
    /// Whether its route is withdrawn, or it needs an OSPF adjacency that its router no longer lists.
    pub is_lost: bool,
    /// The index by which the router LSA names the interface, if that is unnumbered (RFC 2328, 12.4.1.1).
    pub index: Option<u32>,
    /// Whether other links of the router have its address too.
    shares_address: bool,
}

/// What a database holds, by router id.
pub(super) fn gather(database: &Database, notes: &mut Vec<String>) -> (BTreeMap<Ipv4Addr, Router>, Vec<Half>) {
    let (mut routers, mut halves) = (BTreeMap::<_, Router>::new(), BTreeMap::new());
    for (key, body) in database.bodies() {
        match body {
            Body::Te(body) => {
                let router = routers.entry(key.router).or_default();
                router.address = router.address.or(body.address);
                router.address_v6 = router.address_v6.or(body.address_v6);
                router.keys.push(key);
                notes.extend(body.unread.faults.iter().map(|fault| format!("{key} {fault}")));
                for link in &body.links {
                    match halves.entry((key.router, link.ends.identity())) {
                        Entry::Vacant(entry) => drop(entry.insert(Half::new(database, key, link))),
                        Entry::Occupied(entry) => entry.into_mut().absorb(key, link),
                    }
                }
            }
            Body::Malformed(error) => notes.push(format!("{key} is skipped: {error}")),
            Body::Router(_) | Body::Other => {}
        }
    }
    let mut users = HashMap::<_, usize>::new();
    halves.values().for_each(|half| *users.entry(half.own_address()).or_default() += 1);
    for half in halves.values_mut() {
        let own @ (_, address) = half.own_address();
        let is_router_address =
            address == routers[&half.key.router].address.map(IpAddr::from) || address == Some(half.key.router.into());
        half.shares_address =
            address.is_some() && (users[&own] > 1 || (is_router_address && half.link.ends.local.id.is_some()));
    }
    (routers, halves.into_values().collect())
}

/// Each half with its way back, if exactly one half can be that.
pub(super) fn pair(halves: Vec<Half>) -> Vec<(Half, Option<Half>)> {
    let mut segments = BTreeMap::<_, Vec<Half>>::new();
    for half in halves {
        segments.entry(half.segment()).or_default().push(half);
    }
    let mut pairs = Vec::new();
    for halves in segments.into_values() {
        let partners: Vec<_> = halves.iter().map(|half| sole_partner(half, &halves)).collect();
        let mut halves: Vec<_> = halves.into_iter().map(Some).collect();
        for (index, partner) in partners.iter().enumerate() {
            let partner = partner.filter(|&partner| partners[partner] == Some(index));
            pairs.extend(halves[index].take().map(|half| (half, partner.and_then(|partner| halves[partner].take()))));
        }
    }
    pairs
}

fn sole_partner(half: &Half, others: &[Half]) -> Option<usize> {
    let faces = |other: &Half| other.key.router != half.key.router && half.link.ends.may_face(&other.link.ends);
    let mut candidates = (0..others.len()).filter(|&index| faces(&others[index]));
    candidates.next().filter(|_| candidates.next().is_none())
}

impl Half {
    fn new(database: &Database, key: Key, link: &TeLink) -> Self {
        let ((more_keys, igp_metric, index, shares_address), is_lost) = (Default::default(), link.is_withdrawn);
        let mut half = Self { key, more_keys, link: link.clone(), igp_metric, is_lost, index, shares_address };
        if let Some(Body::Router(adjacencies)) = database.body(&Key::of_router_lsa(key.router, key.area)) {
            let adjacency = adjacencies.iter().filter(|adjacency| half.runs_over(adjacency));
            let adjacency = adjacency.min_by_key(|adjacency| adjacency.index().is_some());
            half.index = adjacency.and_then(Adjacency::index);
            half.igp_metric = adjacency.map(|adjacency| adjacency.cost.into());
            // A GMPLS link has its control channel elsewhere, and needs no adjacency (RFC 4202, 2).
            half.is_lost = adjacency.is_none() && link.capabilities.is_empty() && link.ends.local.id.is_none();
        }
        half
    }

    fn absorb(&mut self, key: Key, link: &TeLink) {
        self.link.absorb(link);
        self.is_lost &= link.capabilities.is_empty();
        if self.keys().last() != Some(&key) {
            self.more_keys.push(key);
        }
    }

    fn own_address(&self) -> (Ipv4Addr, Option<IpAddr>) {
        (self.key.router, self.link.ends.local.addresses.first().copied())
    }

    /// An unnumbered interface may borrow an address, such as the loopback's, which then names no link.
    pub fn borrows_address(&self) -> bool {
        let is_plain = self.link.capabilities.is_empty() && self.link.ends.local.id.is_none();
        self.shares_address || (is_plain && self.index.is_some())
    }

    pub fn keys(&self) -> impl Iterator<Item = &Key> {
        std::iter::once(&self.key).chain(&self.more_keys)
    }

    /// The same half, as its LSAs now describe it.
    pub fn reread(&self, database: &Database) -> Option<Self> {
        let links = self.keys().filter_map(|key| Some((*key, database.te_body(key)?)));
        let mut links = links
            .flat_map(|(key, body)| body.links.iter().map(move |link| (key, link)))
            .filter(|(_, link)| link.ends.identity() == self.link.ends.identity());
        let mut half = links.next().map(|(key, link)| Self::new(database, key, link))?;
        links.for_each(|(key, link)| half.absorb(key, link));
        Some(Self { shares_address: self.shares_address, ..half })
    }

    fn runs_over(&self, adjacency: &Adjacency) -> bool {
        let local = &self.link.ends.local;
        adjacency.link_id == self.link.ends.link_id
            && (adjacency.index().is_some()
                || local.addresses.is_empty()
                || local.addresses.contains(&adjacency.link_data.into()))
    }

    /// What the two directions of a link have in common: their routers, or their designated router.
    fn segment(&self) -> (Ipv4Addr, Option<Ipv4Addr>) {
        let (router, ends) = (self.key.router, &self.link.ends);
        if ends.multi_access {
            (ends.link_id, None)
        } else {
            (router.min(ends.link_id), Some(router.max(ends.link_id)))
        }
    }
}

impl fmt::Display for Half {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the link to {} in {}", self.link.ends.link_id, self.key)
    }
}
