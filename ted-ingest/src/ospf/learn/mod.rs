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
use rwa_core::{Fault, Faults, Network, Part, Ted, TypedFault};
pub(crate) use tracker::Tracker;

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
            match Ted::with_typed_faults(network) {
                Ok(ted) => {
                    notes.append(&mut rejections);
                    notes.sort_unstable();
                    notes.dedup();
                    return Ok(Self { ted, origins, notes });
                }
                Err(faults) => {
                    let notes = reject(&faults, &origins, &mut rejected);
                    if notes.is_empty() {
                        return Err(faults.into_iter().collect());
                    }
                    rejections.extend(notes);
                }
            }
        }
    }
}

/// Rejects what is to blame, with a note for each. A router loses its equipment first, and only then its place.
fn reject(faults: &[TypedFault], origins: &Origins, rejected: &mut Rejected) -> Vec<String> {
    let routers: HashMap<_, _> = origins.nodes.iter().map(|(&router, node)| (node.id, router)).collect();
    let node = |part| if let Part::Node(id) | Part::Equipment(id) = part { Some(id) } else { None };
    let source = |part| if let Part::Link(id) = part { origins.links.get(id.index())?.as_ref() } else { None };
    let router = |part| routers.get(&node(part)?).copied();
    let (mut notes, mut blamed_routers) = (Vec::new(), HashSet::new());
    for &TypedFault { part, clashes_with, within_part: Fault { ref problem, .. }, .. } in faults {
        // A clash is reported at the later of two parts. If that is the base's own, the other is to blame.
        let mut links = Vec::from_iter(source(part).or_else(|| source(clashes_with?)));
        if let Some(router) = router(part).or_else(|| router(clashes_with?)).filter(|_| links.is_empty()) {
            if !blamed_routers.insert(router) {
                continue;
            } else if matches!(part, Part::Equipment(_)) && rejected.equipment.insert(router) {
                notes.push(format!("the matrices, restrictions and converters of {router} are left out: {problem}"));
            } else if rejected.routers.insert(router) {
                notes.push(format!("router {router} is left out: {problem}"));
            }
        } else if let Some(node) = node(part) {
            // A node outside OSPF can be upset only by the links that others advertise to it.
            links.extend(origins.links.iter().flatten().filter(|link| link.from == node || link.to == node));
        }
        for link in links {
            if link.halves().next().is_some_and(|(_, half)| rejected.links.insert(half.key)) {
                notes.push(format!("{} is left out: {problem}", link.name()));
            }
        }
    }
    notes
}
