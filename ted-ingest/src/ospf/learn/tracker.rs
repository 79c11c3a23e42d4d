//! Keeps a TED in step with a changing database, touching only what changed where it can.

use std::collections::{BTreeSet, HashMap};
use std::net::Ipv4Addr;

use rwa_core::{Faults, LinkId, Network, Pool, Ted};

use super::Built;
use crate::ospf::lsa::{Body, Key};
use crate::ospf::{Database, Lsa};

/// A database, a base, and the TED that they last gave.
#[derive(Debug, Default)]
pub(crate) struct Tracker {
    database: Database,
    base: Network,
    /// `None` once a change needs a new TED.
    built: Option<Built>,
    links_by_lsa: HashMap<Key, Vec<LinkId>>,
    stale_links: BTreeSet<LinkId>,
    stale_pools: BTreeSet<Ipv4Addr>,
    is_changed: bool,
}

impl Tracker {
    pub fn set_base(&mut self, base: Network) {
        self.base = base;
        self.invalidate();
    }

    pub fn renew(&mut self, database: Database) {
        self.database.renew(database);
        self.invalidate();
    }

    pub fn replace(&mut self, lsa: Lsa) {
        self.edit(lsa.key, |database| database.replace(lsa));
    }

    pub fn remove(&mut self, lsa: Lsa) {
        self.edit(lsa.key, |database| database.remove(lsa));
    }

    /// The TED and its notes, unless nothing has changed since the last call.
    pub fn take_change(&mut self) -> Option<Result<(&Ted, &[String]), Faults>> {
        std::mem::take(&mut self.is_changed).then(|| {
            let built = match self.built.take().and_then(|built| self.patch(built)) {
                Some(built) => built,
                None => self.rebuild()?,
            };
            let built = self.built.insert(built);
            Ok((&built.ted, built.notes.as_slice()))
        })
    }

    fn invalidate(&mut self) {
        (self.built, self.is_changed) = (None, true);
    }

    fn edit(&mut self, key: Key, edit: impl FnOnce(&mut Database)) {
        let before = self.database.body(&key).cloned();
        edit(&mut self.database);
        match (&before, self.database.body(&key)) {
            (before, after) if before.as_ref() == after => {}
            (Some(Body::Te(before)), Some(Body::Te(after))) if after.has_shape_of(before) => {
                self.is_changed = true;
                if after.resources != before.resources {
                    self.stale_pools.insert(key.router);
                }
                match self.links_by_lsa.get(&key) {
                    _ if after.links == before.links => {}
                    Some(links) if links.len() == after.links.len() => self.stale_links.extend(links),
                    _ => self.built = None,
                }
            }
            _ => self.invalidate(),
        }
    }

    /// Brings the stale links and pools up to date, or gives `None` if that takes more than a change of state.
    fn patch(&mut self, mut built: Built) -> Option<Built> {
        for id in std::mem::take(&mut self.stale_links) {
            let source = built.origins.links[id.index()].as_mut()?;
            source.refresh(&self.database);
            let (old, mut notes) = (built.ted.link(id), Vec::new());
            let link = source.link(&self.base, old.band.as_ref(), &mut notes).ok()?;
            // The nodes' restrictions and pools were cut to the band.
            if link.band != old.band || notes.iter().any(|note| built.notes.binary_search(note).is_err()) {
                return None;
            }
            built.ted.replace_link(id, link).ok()?;
        }
        for router in std::mem::take(&mut self.stale_pools) {
            let advertised = built.origins.nodes.get(&router)?;
            let mut node = built.ted.node(advertised.id).clone();
            let pools = advertised.pools(&self.database).ok()??;
            if pools.len() != node.pools.len() {
                return None;
            }
            node.pools = pools.into_iter().zip(&node.pools).map(|(new, old)| keep_count(new, old)).collect();
            built.ted.replace_node(advertised.id, node).ok()?;
        }
        Some(built)
    }

    fn rebuild(&mut self) -> Result<Built, Faults> {
        self.stale_links.clear();
        self.stale_pools.clear();
        self.links_by_lsa.clear();
        let built = Built::new(&self.database, &self.base)?;
        for (id, source) in (0..).map(LinkId).zip(&built.origins.links) {
            for key in source.iter().flat_map(|source| source.halves()).flat_map(|(_, half)| half.keys()) {
                self.links_by_lsa.entry(*key).or_default().push(id);
            }
        }
        Ok(built)
    }
}

/// A pool that has fewer free converters than it had has not shrunk: they are in use.
fn keep_count(mut pool: Pool, old: &Pool) -> Pool {
    let count = pool.count.max(old.count);
    (pool.used, pool.count) = (count - pool.free(), count);
    pool
}
