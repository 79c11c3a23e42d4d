//! The link state database.

use std::collections::{BTreeMap, BTreeSet};
use std::net::Ipv4Addr;

use super::lsa::{Body, Key, Lsa};
use super::te::TeBody;

/// The most recent instance of each TE LSA and router LSA, over all areas.
#[derive(Debug, Clone, Default)]
pub struct Database {
    /// A withdrawn instance stays, so that a late copy of an older one cannot bring it back.
    lsas: BTreeMap<Key, Lsa>,
    /// The id and the address of each router that has ever sent a TE LSA.
    heard: BTreeSet<Ipv4Addr>,
}

impl Database {
    /// Takes in a flooded LSA, unless a more recent instance is known. One at MaxAge withdraws the LSA.
    pub fn insert(&mut self, lsa: Lsa) {
        if self.lsas.get(&lsa.key).is_none_or(|held| lsa.supersedes(held)) {
            self.replace(lsa);
        }
    }

    /// Takes in the instance that a router holds, whatever came before it.
    pub(crate) fn replace(&mut self, lsa: Lsa) {
        if lsa.key.is_te() {
            self.heard.insert(lsa.key.router);
        }
        if let Body::Te(body) = &lsa.body {
            self.heard.extend(body.address);
        }
        if lsa.body != Body::Other {
            self.lsas.insert(lsa.key, lsa);
        }
    }

    /// Drops an instance that a router no longer holds, unless a more recent one has come since.
    pub(super) fn remove(&mut self, lsa: Lsa) {
        let key = lsa.key;
        if self.lsas.get(&key).is_some_and(|held| held.recency(&lsa.withdrawn()).is_le()) {
            self.lsas.remove(&key);
        }
    }

    /// Takes the LSAs of a newer copy of the database, and still remembers who has been heard.
    pub(super) fn renew(&mut self, newer: Self) {
        self.lsas = newer.lsas;
        self.heard.extend(newer.heard);
    }

    /// The body of one LSA that is in force.
    pub(super) fn body(&self, key: &Key) -> Option<&Body> {
        self.lsas.get(key).filter(|lsa| !lsa.is_withdrawn()).map(|lsa| &lsa.body)
    }

    pub(super) fn te_body(&self, key: &Key) -> Option<&TeBody> {
        match self.body(key)? {
            Body::Te(body) => Some(body),
            _ => None,
        }
    }

    /// The LSAs that are in force, by router.
    pub(super) fn bodies(&self) -> impl Iterator<Item = (Key, &Body)> {
        self.lsas.values().filter(|lsa| !lsa.is_withdrawn()).map(|lsa| (lsa.key, &lsa.body))
    }

    pub(super) fn has_heard(&self, router: Ipv4Addr) -> bool {
        self.heard.contains(&router)
    }

    /// Whether TE LSAs of at least this many routers are in force.
    pub(super) fn has_te_routers(&self, count: usize) -> bool {
        let mut routers = BTreeSet::new();
        self.bodies().any(|(key, _)| key.is_te() && routers.insert(key.router) && routers.len() >= count)
    }
}
