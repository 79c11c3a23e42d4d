//! Wavelengths, converters and ports that were handed out, and that the TED does not yet show as in use.
//!
//! The served TED is the base TED with the holds lit. When a link or a node changes or loses a hold, it alone is copied
//! from the base again, and its own holds are lit on it.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, VecDeque};
use std::hash::{BuildHasher, RandomState};
use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use rustc_hash::FxHashMap;
use rwa_core::{Claim, Faults, Link, LinkId, Node, NodeId, StoredPath, Ted};

use super::claims::moved;
use super::held::{Held, HoldId};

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
    /// The number of the path that made the claim.
    path: u64,
}

#[derive(Debug, Default)]
pub(super) struct Holds {
    /// The holds of each site, the earliest end first.
    sites: FxHashMap<Site, Vec<Hold>>,
    /// When to look at which site, in order.
    ends: VecDeque<(Instant, Site)>,
    /// How many holds each path has left.
    paths: FxHashMap<u64, usize>,
    /// The answers that have any left, by the number of their first path.
    answers: BTreeMap<u64, Held>,
    last_path: u64,
}

impl Holds {
    pub fn new() -> Self {
        Self { last_path: RandomState::new().hash_one(0) >> 1, ..Self::default() }
    }

    pub fn answers(&self, from: Option<HoldId>) -> impl Iterator<Item = &Held> {
        self.answers.range(from.map_or(0, |id| id.0)..).map(|(_, held)| held)
    }

    /// How many paths have anything held.
    pub fn paths(&self) -> usize {
        self.paths.len()
    }

    pub fn claims(&self) -> usize {
        self.paths.values().sum()
    }

    pub fn next_expiry(&self) -> Option<Instant> {
        self.ends.front().map(|&(end, _)| end)
    }

    /// Notes the claims of an answer's paths, which the served TED has taken. They end no earlier than any before them.
    pub fn add(&mut self, claims: Vec<Vec<Claim>>, paths: Arc<[StoredPath]>, end: Instant) -> Option<HoldId> {
        let held = Held { id: HoldId(self.last_path + 1), paths, end };
        for of_path in claims {
            self.last_path += 1;
            of_path.into_iter().for_each(|claim| self.insert(Hold { claim, end, path: self.last_path }));
        }
        let id = numbers(&held).any(|path| self.paths.contains_key(&path)).then_some(held.id)?;
        self.answers.insert(id.0, held);
        Some(id)
    }

    /// `served` without the holds of an answer, if it has any.
    pub fn cancel(&mut self, id: HoldId, served: &Ted, base: &Ted) -> Option<Ted> {
        let (paths, end) = self.answers.get(&id.0).map(|held| (numbers(held), held.end))?;
        let first = self.ends.partition_point(|&(own, _)| own < end);
        let mut sites: Vec<_> = self.ends.range(first..).take_while(|it| it.0 == end).map(|it| it.1).collect();
        sites.retain(|&site| self.end_at(site, |hold| paths.contains(&hold.path)));
        Some(self.relight(&sites, served, base).unwrap_or_else(|_| self.lit_on(base)))
    }

    fn insert(&mut self, hold: Hold) {
        let site = match hold.claim {
            Claim::Labels { link, .. } | Claim::GreyFibre { link, .. } => Site::Link(link),
            Claim::Converter { node, .. } | Claim::Port { node, .. } => Site::Node(node),
            _ => return,
        };
        self.ends.push_back((hold.end, site));
        *self.paths.entry(hold.path).or_default() += 1;
        self.sites.entry(site).or_default().push(hold);
    }

    /// `served` without the holds whose time has passed.
    pub fn expire(&mut self, now: Instant, served: &Ted, base: &Ted) -> Ted {
        let due = self.ends.partition_point(|&(end, _)| end <= now);
        let mut sites: Vec<_> = self.ends.drain(..due).map(|(_, site)| site).collect();
        sites.sort_unstable();
        sites.dedup();
        sites.retain(|&site| self.end_at(site, |hold| hold.end <= now));
        self.relight(&sites, served, base).unwrap_or_else(|_| self.lit_on(base))
    }

    /// `served` with the changes that led from `before` to `after`; `None` if that is another TED or topology.
    pub fn follow_changes(&mut self, served: &Ted, before: &Ted, after: &Ted) -> Option<Ted> {
        let sites = changed_sites(before, after)?;
        for &site in &sites {
            self.end_at(site, is_settled(|claim| before.room_for(claim).saturating_sub(after.room_for(claim))));
        }
        Some(self.relight(&sites, served, after).unwrap_or_else(|_| self.lit_on(after)))
    }

    /// Finds the places of the holds in a TED with other ids, and gives that with them lit.
    pub fn move_to(&mut self, before: &Ted, after: &Ted) -> Ted {
        let mut all = Vec::with_capacity(self.claims());
        let old = std::mem::replace(self, Self { last_path: self.last_path, ..Self::default() });
        for holds in old.sites.into_values() {
            let room_after = |claim: &Claim| moved(claim, before, after).map_or(0, |claim| after.room_for(&claim));
            let mut is_settled = is_settled(|claim| before.room_for(claim).saturating_sub(room_after(claim)));
            let left = holds.into_iter().filter(|hold| !is_settled(hold));
            all.extend(left.filter_map(|hold| Some(Hold { claim: moved(&hold.claim, before, after)?, ..hold })));
        }
        all.sort_by_key(|hold| hold.end);
        all.into_iter().for_each(|hold| self.insert(hold));
        self.answers = old.answers;
        self.answers.retain(|_, held| numbers(held).any(|path| self.paths.contains_key(&path)));
        self.lit_on(after)
    }

    /// Returns whether the site lost a hold.
    fn end_at(&mut self, site: Site, mut ends: impl FnMut(&Hold) -> bool) -> bool {
        let Some(holds) = self.sites.get_mut(&site) else { return false };
        let before = holds.len();
        for Hold { path, .. } in holds.extract_if(.., |hold| ends(hold)) {
            if let Entry::Occupied(mut left) = self.paths.entry(path) {
                *left.get_mut() -= 1;
                if *left.get() == 0 {
                    left.remove();
                    let answer = self.answers.range(..=path).next_back().map(|(_, held)| numbers(held));
                    if let Some(paths) = answer.filter(|it| !it.clone().any(|path| self.paths.contains_key(&path))) {
                        self.answers.remove(&paths.start);
                    }
                }
            }
        }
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

/// The numbers of an answer's paths.
fn numbers(held: &Held) -> Range<u64> {
    held.id.0..held.id.0 + held.paths.len() as u64
}

/// Tells the holds of a site that the TED has caught up with: the earliest, for each time that its claim `was_taken`.
fn is_settled(was_taken: impl Fn(&Claim) -> usize) -> impl FnMut(&Hold) -> bool {
    let mut ended: Vec<Claim> = Vec::new();
    move |Hold { claim, .. }| {
        let times = was_taken(claim);
        let ends = times > 0 && times > ended.iter().filter(|&other| other == claim).count();
        ended.extend(ends.then(|| claim.clone()));
        ends
    }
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
