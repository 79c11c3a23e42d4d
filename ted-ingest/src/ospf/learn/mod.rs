//! From a link state database and a base to a TED.

mod base;
mod draft;
mod equipment;
mod halves;
mod labels;
mod link;
mod pools;
mod tracker;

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
    let (mut notes, mut blamed_routers) = (Vec::new(), Vec::new());
    for fault @ Fault { problem, .. } in &faults.0 {
        if let Some(source) = position(fault, "links[").and_then(|index| origins.links.get(index)?.as_ref()) {
            if source.halves().next().is_some_and(|(_, half)| rejected.links.insert(half.key)) {
                notes.push(format!("{} is left out: {problem}", source.name()));
            }
        } else if let Some(index) = position(fault, "nodes[")
            && let Some((&router, _)) = origins.nodes.iter().find(|(_, node)| node.id.index() == index)
            && !blamed_routers.contains(&router)
        {
            blamed_routers.push(router);
            let is_identity = fault.place.contains(".router_id") || fault.place.ends_with(".name");
            if !is_identity && rejected.equipment.insert(router) {
                notes.push(format!("the matrices, restrictions and converters of {router} are left out: {problem}"));
            } else if rejected.routers.insert(router) {
                notes.push(format!("router {router} is left out: {problem}"));
            }
        }
    }
    notes
}

/// The index in a place such as `links[12].to`.
fn position(fault: &Fault, list: &str) -> Option<usize> {
    fault.place.strip_prefix(list)?.split_once(']')?.0.parse().ok()
}
