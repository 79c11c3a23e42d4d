//! Which lightpath takes what, and when two may not.

use std::sync::Arc;

use gmpls::{Label, LabelSet};
use rpds::RedBlackTreeMapSync;

use crate::rules::add_drop_labels;
use crate::{Claim, FibreId, Gbps, LinkId, NodeId, Occupancy, Ted};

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

/// One claim of a lightpath; without one, that it passes the site.
#[derive(Debug)]
pub(crate) struct Use {
    pub name: Arc<str>,
    pub is_backup: bool,
    pub claim: Option<Claim>,
}

/// A clone is cheap, and shares all sites that do not change.
#[derive(Debug, Clone, Default)]
pub(crate) struct Uses(RedBlackTreeMapSync<Site, Vec<Arc<Use>>>);

impl Uses {
    pub fn at(&self, site: Site) -> &[Arc<Use>] {
        self.0.get(&site).map_or(&[], Vec::as_slice)
    }

    pub fn on_link(&self, link: LinkId) -> impl Iterator<Item = &Use> {
        let sites = self.0.range(Site::Link(link, None)..=Site::Link(link, Some(FibreId(u16::MAX))));
        sites.flat_map(|(_, uses)| uses).map(|used| &**used)
    }

    pub fn all(&self) -> impl Iterator<Item = (Site, &[Arc<Use>])> {
        self.0.iter().map(|(&site, uses)| (site, &uses[..]))
    }

    pub fn add(&mut self, site: Site, used: Use) {
        match self.0.get_mut(&site) {
            Some(uses) => uses.push(used.into()),
            None => self.0.insert_mut(site, vec![used.into()]),
        }
    }

    pub fn remove(&mut self, site: Site, name: &str) {
        let Some(uses) = self.0.get_mut(&site) else { return };
        uses.retain(|used| *used.name != *name);
        if uses.is_empty() {
            self.0.remove_mut(&site);
        }
    }

    /// A use that leaves no room for a claim, among those that `counts`. Nothing is in use in `idle`.
    pub fn rival(&self, idle: &Ted, claim: &Claim, counts: impl Fn(&Use) -> bool) -> Option<&Use> {
        let others = self.at(Site::of(claim)).iter().filter_map(|used| Some((&**used, used.claim.as_ref()?)));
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
        .map(|(used, _)| used)
    }
}

/// Whether two claims on one site are for the same thing.
fn compete(idle: &Ted, one: &Claim, other: &Claim) -> bool {
    let meet = |one: &LabelSet, other: &LabelSet| one.ranges().any(|run| run.into_iter().any(|n| other.contains(n)));
    match (one, other) {
        (Claim::Labels { link, fibre, direction, labels }, Claim::Labels { direction: way, labels: theirs, .. }) => {
            // A summary does not tell which fibre a lightpath is on.
            let occupancy = &idle.link(*link).fibres[fibre.index()].spectrum(*direction).occupancy;
            direction == way && meet(labels, theirs) && !matches!(occupancy, Occupancy::Counts(_))
        }
        (Claim::GreyFibre { .. }, Claim::GreyFibre { .. }) => true,
        (Claim::Converter { pool, .. }, Claim::Converter { pool: theirs, .. }) => pool == theirs,
        (Claim::Bandwidth { direction, .. }, Claim::Bandwidth { direction: way, .. }) => direction == way,
        (&Claim::Port { node, port, labels }, &Claim::Port { port: theirs, labels: lit, .. }) => {
            let overlap = |one: Option<Label>, other: Option<Label>| {
                let counted = |label| add_drop_labels(idle.topology().grid_at(node), label);
                one.zip(other).is_some_and(|(one, other)| meet(&counted(one), &counted(other)))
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
