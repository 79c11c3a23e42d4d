//! From a link state database and a base to a TED.

mod base;
mod draft;
mod equipment;
mod halves;
mod labels;
mod link;
mod pools;
mod tracker;

use std::collections::{HashMap, HashSet};

use draft::{Draft, Origins, Rejected};
use rwa_core::{Fault, Faults, Network, Ted};
pub(super) use tracker::Tracker;

use super::Database;

/// A network that was learned from LSAs.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Learned {
    /// The network. It makes a TED if the base does.
    pub network: Network,
    /// What was skipped or left out, and why: one line each.
    pub notes: Vec<String>,
}

impl Database {
    /// The network that the LSAs describe, laid over `base`. An advertisement that would spoil it is left out.
    ///
    /// - A node of the base is matched by its router id, and a link by an address or a link local identifier.
    /// - What is advertised replaces what the base says. Restrictions and SRLGs add up.
    /// - A link needs an advertisement from each end, unless the base has it as one-way or with an end outside OSPF.
    /// - A link of the base between two routers that speak OSPF-TE is down while it is not advertised.
    pub fn learn(&self, base: &Network) -> Learned {
        match Built::new(self, base) {
            Ok(built) => Learned { network: built.ted.to_network(), notes: built.notes },
            Err(faults) => Learned { network: base.clone(), notes: vec![format!("nothing was learned: {faults}")] },
        }
    }
}

/// A TED, with where its parts came from.
#[derive(Debug)]
struct Built {
    ted: Ted,
    origins: Origins,
    notes: Vec<String>,
}

impl Built {
    /// Drafts a network again and again, each time without the advertisements that the last draft's faults point to.
    fn new(database: &Database, base: &Network) -> Result<Self, Faults> {
        let (mut rejected, mut rejections) = (Rejected::default(), Vec::new());
        loop {
            let Draft { network, origins, mut notes, .. } = Draft::new(database, base, &rejected);
            match Ted::new(network) {
                Ok(ted) => {
                    notes.append(&mut rejections);
                    notes.sort_unstable();
                    notes.dedup();
                    return Ok(Self { ted, origins, notes });
                }
                Err(faults) => {
                    let notes = reject(&faults, &origins, &mut rejected);
                    if notes.is_empty() {
                        return Err(faults);
                    }
                    rejections.extend(notes);
                }
            }
        }
    }
}

/// Rejects what is to blame, with a note for each. A router loses its equipment first, and only then its place.
fn reject(faults: &Faults, origins: &Origins, rejected: &mut Rejected) -> Vec<String> {
    let routers: HashMap<_, _> = origins.nodes.iter().map(|(&router, node)| (node.id.index(), router)).collect();
    let (mut notes, mut blamed_routers) = (Vec::new(), HashSet::new());
    for Fault { place, problem, .. } in &faults.0 {
        // A clash is reported at the later of two parts. If that is the base's own, the other is to blame.
        let source = |text| origins.links.get(index_after("links[", text)?)?.as_ref();
        let router = |text| routers.get(&index_after("nodes[", text)?).copied();
        let mut links = Vec::from_iter(source(place).or_else(|| source(problem)));
        if let Some(router) = router(place).or_else(|| router(problem)).filter(|_| links.is_empty()) {
            let is_equipment = [".matrices", ".restrictions", ".converters"].iter().any(|key| place.contains(key));
            if !blamed_routers.insert(router) {
                continue;
            } else if is_equipment && rejected.equipment.insert(router) {
                notes.push(format!("the matrices, restrictions and converters of {router} are left out: {problem}"));
            } else if rejected.routers.insert(router) {
                notes.push(format!("router {router} is left out: {problem}"));
            }
        } else if let Some(node) = index_after("nodes[", place) {
            // A node outside OSPF can be upset only by the links that others advertise to it.
            links.extend(
                origins.links.iter().flatten().filter(|link| link.from.index() == node || link.to.index() == node),
            );
        }
        for link in links {
            if link.halves().next().is_some_and(|(_, half)| rejected.links.insert(half.key)) {
                notes.push(format!("{} is left out: {problem}", link.name()));
            }
        }
    }
    notes
}

/// The index in words such as `links[12].to`.
fn index_after(list: &str, text: &str) -> Option<usize> {
    text.split_once(list)?.1.split_once(']')?.0.parse().ok()
}
