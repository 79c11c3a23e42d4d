//! Which lightpath takes what, and when two may not.

use std::hash::BuildHasher;
use std::sync::Arc;

use gmpls::Label;
use rustc_hash::FxBuildHasher;

use crate::chunked::Chunked;
use crate::rules::add_drop_labels;
use crate::{Claim, FibreId, Gbps, LinkId, NodeId, Occupancy, Ted};

const USES_PER_BATCH: usize = 8;

/// Where claims meet. Each holds few, however many lightpaths there are.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Site {
    /// A fibre, or with `None` the bandwidth of its link.
    Link(LinkId, Option<FibreId>),
    Node(NodeId),
}

impl Site {
    pub fn of(claim: &Claim) -> Self {
        match *claim {
            Claim::Labels { link, fibre, .. } | Claim::GreyFibre { link, fibre } => Self::Link(link, Some(fibre)),
            Claim::Bandwidth { link, .. } => Self::Link(link, None),
            Claim::Converter { node, .. } | Claim::Port { node, .. } => Self::Node(node),
        }
    }
}

/// One claim of a lightpath; without one, that it passes the site. Only a packet or TDM LSP passes a fibre so.
#[derive(Debug, Clone)]
pub(crate) struct Use {
    pub name: Arc<str>,
    pub is_backup: bool,
    pub claim: Option<Claim>,
}

/// Some uses of one site. A change copies one batch, and the list of them.
#[derive(Debug, Clone)]
struct Batch {
    site: Site,
    /// The [`mark`] of each of its names, so that few batches are read in vain.
    marks: u64,
    uses: Arc<[Use]>,
}

fn mark(name: &str) -> u64 {
    1 << (FxBuildHasher.hash_one(name) % 64)
}

/// A clone is cheap, and shares all sites that do not change.
#[derive(Debug, Clone)]
pub(crate) struct Uses {
    /// By node, and then by link.
    places: Chunked<Option<Arc<Vec<Batch>>>>,
    nodes: usize,
}

impl Uses {
    pub fn new(nodes: usize, most_links: usize) -> Self {
        Self { places: (0..nodes + most_links).map(|_| None).collect(), nodes }
    }

    fn place(&self, site: Site) -> usize {
        match site {
            Site::Node(node) => node.index(),
            Site::Link(link, _) => self.nodes + link.index(),
        }
    }

    fn batches(&self, place: usize) -> &[Batch] {
        self.places[place].as_deref().map_or(&[], Vec::as_slice)
    }

    pub fn at(&self, site: Site) -> impl Iterator<Item = &Use> + Clone {
        self.batches(self.place(site)).iter().filter(move |batch| batch.site == site).flat_map(|batch| &*batch.uses)
    }

    pub fn on_link(&self, link: LinkId) -> impl Iterator<Item = &Use> {
        self.batches(self.place(Site::Link(link, None))).iter().flat_map(|batch| &*batch.uses)
    }

    /// Those in use, some perhaps twice.
    pub fn sites(&self) -> impl Iterator<Item = Site> {
        (0..self.places.len()).flat_map(|place| self.batches(place)).map(|batch| batch.site)
    }

    pub fn add(&mut self, site: Site, used: Use) {
        let batches = Arc::make_mut(self.places.get_mut(self.place(site)).get_or_insert_default());
        let marks = mark(&used.name);
        match batches.iter_mut().find(|batch| batch.site == site && batch.uses.len() < USES_PER_BATCH) {
            Some(batch) => {
                *batch = Batch {
                    site,
                    marks: batch.marks | marks,
                    uses: batch.uses.iter().cloned().chain([used]).collect(),
                };
            }
            None => batches.push(Batch { site, marks, uses: [used].into() }),
        }
    }

    /// Takes out all that a lightpath has there.
    pub fn remove(&mut self, site: Site, name: &str) {
        let Some(batches) = self.places.get_mut(self.place(site)).as_mut().map(Arc::make_mut) else { return };
        let own = mark(name);
        for batch in batches.iter_mut().filter(|batch| batch.site == site && batch.marks & own != 0) {
            let others = || batch.uses.iter().filter(|used| *used.name != *name);
            let marks = others().fold(0, |marks, used| marks | mark(&used.name));
            *batch = Batch { site, marks, uses: others().cloned().collect() };
        }
        batches.retain(|batch| !batch.uses.is_empty());
    }

    /// A use that leaves no room for another, among those that `counts`, and what both want. Nothing is in use in `idle`.
    pub fn rival(&self, idle: &Ted, site: Site, new: &Use, counts: impl Fn(&Use) -> bool) -> Option<(&Use, Claim)> {
        let mut others = self.at(site);
        let claim = match (&new.claim, site) {
            (None | Some(Claim::GreyFibre { .. }), Site::Link(link, Some(fibre))) => {
                let rival = others.find(|used| (new.claim.is_some() || used.claim.is_some()) && counts(used));
                return rival.map(|used| (used, Claim::GreyFibre { link, fibre }));
            }
            (claim, _) => claim.as_ref()?,
        };
        let others = others.filter_map(|used| Some((used, used.claim.as_ref()?)));
        let mut alike = others.filter(|&(used, other)| compete(idle, claim, other) && counts(used));
        match *claim {
            Claim::Converter { node, pool } => {
                alike.nth((idle.node(node).pools[pool.index()].count as usize).saturating_sub(1))
            }
            Claim::Bandwidth { link, direction, rate, .. } => {
                let (capacity, mut sum) = (idle.link(link).attributes(direction)?.reservable?, rate.0);
                alike.find(|(_, other)| {
                    sum += if let Claim::Bandwidth { rate, .. } = other { rate.0 } else { 0.0 };
                    !Gbps(sum).fits(capacity)
                })
            }
            _ => alike.next(),
        }
        .map(|(used, _)| (used, claim.clone()))
    }
}

/// Whether two claims on one site are for the same thing.
fn compete(idle: &Ted, one: &Claim, other: &Claim) -> bool {
    match (one, other) {
        (Claim::Labels { link, fibre, direction, labels }, Claim::Labels { direction: way, labels: theirs, .. }) => {
            // A summary does not tell which fibre a lightpath is on.
            let occupancy = || &idle.link(*link).fibres[fibre.index()].spectrum(*direction).occupancy;
            direction == way && !labels.is_disjoint(theirs) && !matches!(occupancy(), Occupancy::Counts(_))
        }
        (Claim::Converter { pool, .. }, Claim::Converter { pool: theirs, .. }) => pool == theirs,
        (Claim::Bandwidth { direction, .. }, Claim::Bandwidth { direction: way, .. }) => direction == way,
        (&Claim::Port { node, port, labels }, &Claim::Port { port: theirs, labels: lit, .. }) => {
            let overlap = |one: Option<Label>, other: Option<Label>| {
                let counted = |label| add_drop_labels(idle.topology().grid_at(node), label);
                one.zip(other).is_some_and(|(one, other)| !counted(one).is_disjoint(&counted(other)))
            };
            match idle.node(node).bank_of(port) {
                None => port == theirs && labels.into_iter().zip(lit).any(|(one, other)| overlap(one, other)),
                Some(bank) if bank.contention && port != theirs && bank.ports.contains(theirs) => {
                    labels.into_iter().any(|one| lit.into_iter().any(|other| overlap(one, other)))
                }
                Some(_) => port == theirs,
            }
        }
        _ => false,
    }
}
