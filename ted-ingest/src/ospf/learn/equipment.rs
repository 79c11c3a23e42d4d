//! Turns advertised matrices and port restrictions into those of a node.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::net::IpAddr;

use gmpls::{
    ConnectivityMatrix, Grid, LabelSet, LinkDirection, LinkSet, Links, PortLabelRestriction, PortLimit, Switching,
    Width,
};
use rwa_core::{Band, Matrix, MatrixId, MatrixPair, Node, Port, PortSet, Restriction, Side, SlotGranularity};

use super::labels::{Advertised, allowed_in, offered_grids};
use super::link::port_of_address;
use crate::ospf::te::{TeLink, counts_labels};

/// What a node's links tell of its ports.
#[derive(Debug, Clone, Default)]
pub(super) struct Ports {
    pub by_address: HashMap<IpAddr, Port>,
    /// The grid of each link that has one.
    pub bands: Vec<(Port, Band)>,
}

impl Ports {
    /// The labels that some link at one of these ports supports. `None` is every port.
    pub fn labels_at(&self, ports: Option<&PortSet>) -> LabelSet {
        let bands = self.bands.iter().filter(|(port, _)| ports.is_none_or(|ports| ports.contains(*port)));
        bands.fold(LabelSet::new(), |all, (_, band)| all.union(&band.labels))
    }

    /// The grid in which an add/drop port counts, if the links have one in common.
    pub fn common_band(&self) -> Option<Band> {
        let grid = self.bands.first()?.1.grid;
        self.bands.iter().all(|(_, band)| band.grid == grid).then(|| Band { grid, labels: self.labels_at(None) })
    }

    pub fn resolve(&self, set: &LinkSet) -> PortSet {
        let port = |address: IpAddr| self.by_address.get(&address).copied().unwrap_or_else(|| port_of_address(address));
        match set.links() {
            Links::Ids(ids) => ids.iter().copied().map(Port).collect(),
            Links::Range(ids) => PortSet::from_ranges([ids.clone()]),
            Links::Ipv4(addresses) => addresses.iter().map(|&address| port(address.into())).collect(),
            Links::Ipv6(addresses) => addresses.iter().map(|&address| port(address.into())).collect(),
        }
    }
}

/// Replaces the node's matrices, if it advertises any. An area border router repeats each matrix in each area, and
/// the pairs of all that have one id hold.
pub(super) fn set_matrices<'a>(
    node: &mut Node,
    advertised: impl Iterator<Item = &'a ConnectivityMatrix>,
    ports: &Ports,
) {
    let pair = |(a, b): &(LinkSet, LinkSet)| MatrixPair {
        inputs: ports.resolve(a),
        outputs: ports.resolve(b),
        both_ways: a.direction() == LinkDirection::Bidirectional,
    };
    let (mut by_id, mut seen) = (BTreeMap::new(), HashSet::new());
    for matrix in advertised {
        let empty = Matrix { id: MatrixId(matrix.id), switched: matrix.switched, pairs: Vec::new() };
        let is_new = |it: &MatrixPair| seen.insert((matrix.id, it.inputs.clone(), it.outputs.clone(), it.both_ways));
        by_id.entry(matrix.id).or_insert(empty).pairs.extend(matrix.pairs.iter().map(pair).filter(is_new));
    }
    if !by_id.is_empty() {
        node.matrices = by_id.into_values().collect();
    }
}

/// Adds what a link advertises for one port of the node, but for what concerns only another grid that it offers.
pub(super) fn add_restrictions(node: &mut Node, link: &TeLink, port: Port, band: &Band, ports: &Ports) {
    let grids = offered_grids(link);
    let is_for_another = |rule: &PortLabelRestriction| match rule.limit.labels().and_then(|labels| labels.grid()) {
        _ if grids.len() < 2 || !grids.contains(&band.grid) => false,
        Some(grid) => grid != band.grid,
        None => {
            counts_labels(rule.switching)
                && (rule.switching == Switching::FLEXI_GRID_CODE) != (band.grid == Grid::Flexi)
        }
    };
    for rule in link.restrictions.iter().filter(|rule| !is_for_another(rule)) {
        add_once(node, restriction(rule, port, band, ports));
    }
}

/// The same for a port whose link leads out of OSPF, to a transponder. It takes only what it has available.
pub(super) fn add_client_port(node: &mut Node, link: &TeLink, port: Port, band: &Band, ports: &Ports) {
    add_restrictions(node, link, port, band, ports);
    let grids = offered_grids(link);
    let grid = if grids.contains(&band.grid) { Some(band.grid) } else { grids.first().copied() };
    if let Some(free) = Advertised::new(link, grid).free_in(band) {
        let mut restriction = Restriction::default();
        (restriction.ports, restriction.labels) = ([port].into_iter().collect(), Some(free));
        add_once(node, restriction);
    }
}

fn add_once(node: &mut Node, restriction: Restriction) {
    if !node.restrictions.contains(&restriction) {
        node.restrictions.push(restriction);
    }
}

fn restriction(advertised: &PortLabelRestriction, port: Port, band: &Band, ports: &Ports) -> Restriction {
    let mut restriction = Restriction::default();
    restriction.ports = [port].into_iter().collect();
    restriction.matrix = advertised.matrix.map(MatrixId);
    restriction.labels = advertised.limit.labels().map(|labels| allowed_in(labels, band));
    match &advertised.limit {
        // It counts channels, where the labels of a flexi-grid link are slices (RFC 7579, 2.2.2).
        PortLimit::ChannelCount(count) | PortLimit::CountedLabels(count, _) if band.grid == Grid::Flexi => {
            restriction.max_signals = Some(*count);
        }
        PortLimit::ChannelCount(count) | PortLimit::CountedLabels(count, _) => restriction.max_channels = Some(*count),
        PortLimit::LabelRange(range, _) => restriction.max_range = Some(*range),
        PortLimit::Exclusive(links) => {
            restriction.exclusive = true;
            restriction.ports = ports.resolve(links);
            restriction.side = match links.direction() {
                LinkDirection::Bidirectional => None,
                LinkDirection::Input => Some(Side::In),
                LinkDirection::Output => Some(Side::Out),
            };
        }
        &PortLimit::FlexiGrid { centre_step, width_step, min_width } => {
            let width_step = Width::new(width_step.get().into()).unwrap_or(Width::MIN);
            restriction.slots = Some(SlotGranularity { centre_step: centre_step.get().into(), width_step, min_width });
        }
        _ => {}
    }
    restriction
}

/// Makes each restriction whose matrix is not known, or not yet, apply to its whole port.
pub(super) fn widen_orphaned_restrictions(node: &mut Node) {
    for restriction in &mut node.restrictions {
        restriction.matrix.take_if(|id| node.matrices.iter().all(|matrix| matrix.id != *id));
    }
}
