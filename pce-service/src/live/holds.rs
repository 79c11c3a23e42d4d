//! Wavelengths and converters that were handed out, and that the TED does not yet show as in use.
//!
//! The served TED is the base TED with the holds lit. When a link or a node changes or loses a hold, it alone is copied
//! from the base again, and its own holds are lit on it.

use std::collections::VecDeque;
use std::time::Instant;

use rustc_hash::FxHashMap;
use rwa_core::{Claim, Faults, Link, LinkId, Node, NodeId, Ted};

use super::claims::{moved, room};

/// Where a claim lies.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Site {
    Link(LinkId),
    Node(NodeId),
}

#[derive(Debug)]
struct Hold {
    claim: Claim,
    end: Instant,
}

#[derive(Debug, Default)]
pub(super) struct Holds {
    /// The holds of each site, the earliest end first.
    sites: FxHashMap<Site, Vec<Hold>>,
    /// When to look at which site, in order.
    ends: VecDeque<(Instant, Site)>,
    len: usize,
}

impl Holds {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn next_expiry(&self) -> Option<Instant> {
        self.ends.front().map(|&(end, _)| end)
    }

    /// Notes claims that the served TED has taken. They end no earlier than any before them.
    pub fn add(&mut self, claims: impl IntoIterator<Item = Claim>, end: Instant) {
        for claim in claims {
            let site = match claim {
                Claim::Labels { link, .. } => Site::Link(link),
                Claim::Converter { node, .. } => Site::Node(node),
                _ => continue,
            };
            self.sites.entry(site).or_default().push(Hold { claim, end });
            self.ends.push_back((end, site));
            self.len += 1;
        }
    }

    /// `served` without the holds whose time has passed.
    pub fn expire(&mut self, now: Instant, served: &Ted, base: &Ted) -> Ted {
        let due = self.ends.partition_point(|&(end, _)| end <= now);
        let mut sites: Vec<_> = self.ends.drain(..due).map(|(_, site)| site).collect();
        sites.sort_unstable();
        sites.dedup();
        sites.retain(|&site| self.edit(site, |holds| holds.retain(|hold| hold.end > now)));
        self.relight(&sites, served, base).unwrap_or_else(|_| self.lit_on(base))
    }

    /// `served` with the changes that led from `before` to `after`; `None` if that is another TED or topology.
    pub fn follow_changes(&mut self, served: &Ted, before: &Ted, after: &Ted) -> Option<Ted> {
        let sites = changed_sites(before, after)?;
        for &site in &sites {
            self.edit(site, |holds| settle(holds, |claim| room(claim, before).saturating_sub(room(claim, after))));
        }
        Some(self.relight(&sites, served, after).unwrap_or_else(|_| self.lit_on(after)))
    }

    /// Finds the places of the holds in a TED with other ids, and gives that with them lit.
    pub fn move_to(&mut self, before: &Ted, after: &Ted) -> Ted {
        let mut all = Vec::with_capacity(self.len);
        for mut holds in std::mem::take(self).sites.into_values() {
            let room_after = |claim: &Claim| moved(claim, before, after).map_or(0, |claim| room(&claim, after));
            settle(&mut holds, |claim| room(claim, before).saturating_sub(room_after(claim)));
            all.extend(holds.iter().filter_map(|hold| Some((hold.end, moved(&hold.claim, before, after)?))));
        }
        all.sort_by_key(|&(end, _)| end);
        all.into_iter().for_each(|(end, claim)| self.add([claim], end));
        self.lit_on(after)
    }

    /// Returns whether the site lost a hold.
    fn edit(&mut self, site: Site, remove: impl FnOnce(&mut Vec<Hold>)) -> bool {
        let Some(holds) = self.sites.get_mut(&site) else { return false };
        let before = holds.len();
        remove(holds);
        self.len -= before - holds.len();
        holds.len() < before
    }

    fn relight(&self, sites: &[Site], served: &Ted, base: &Ted) -> Result<Ted, Faults> {
        let mut ted = served.clone();
        for &site in sites {
            match site {
                Site::Link(id) => ted.replace_link(id, base.link(id).clone())?,
                Site::Node(id) => ted.replace_node(id, base.node(id).clone())?,
            }
        }
        ted.take(sites.iter().filter_map(|site| self.sites.get(site)).flatten().map(|hold| &hold.claim));
        Ok(ted)
    }

    fn lit_on(&self, base: &Ted) -> Ted {
        let mut ted = base.clone();
        ted.take(self.sites.values().flatten().map(|hold| &hold.claim));
        ted
    }
}

/// Ends the holds that the TED has caught up with: the earliest, for each time that its claim `was_taken`.
fn settle(holds: &mut Vec<Hold>, was_taken: impl Fn(&Claim) -> usize) {
    let mut ended: Vec<Claim> = Vec::new();
    holds.retain(|Hold { claim, .. }| {
        let times = was_taken(claim);
        let ends = times > 0 && times > ended.iter().filter(|&other| other == claim).count();
        ended.extend(ends.then(|| claim.clone()));
        !ends
    });
}

/// Where two TEDs differ, if one stems from the other and keeps its ids. It shares all else, so addresses tell.
fn changed_sites(before: &Ted, after: &Ted) -> Option<Vec<Site>> {
    let size = |ted: &Ted| (ted.nodes().len(), ted.links().len());
    (size(before) == size(after) && before.band() == after.band() && before.modes() == after.modes()).then_some(())?;
    let mut sites = Vec::new();
    for ((id, old), (_, new)) in before.nodes().zip(after.nodes()).filter(|(old, new)| !std::ptr::eq(old.1, new.1)) {
        sites.push(is_same_node(old, new).then_some(Site::Node(id))?);
    }
    for ((id, old), (_, new)) in before.links().zip(after.links()).filter(|(old, new)| !std::ptr::eq(old.1, new.1)) {
        sites.push(is_same_link(old, new).then_some(Site::Link(id))?);
    }
    (sites.len() < after.nodes().len() + after.links().len()).then_some(sites)
}

fn is_same_node(old: &Node, new: &Node) -> bool {
    (old.router_id, old.pools.len()) == (new.router_id, new.pools.len())
}

fn is_same_link(old: &Link, new: &Link) -> bool {
    (&old.from, &old.to, &old.band) == (&new.from, &new.to, &new.band)
        && old.fibres.iter().map(|fibre| fibre.component).eq(new.fibres.iter().map(|fibre| fibre.component))
}
