//! Turns advertised matrices and port restrictions into those of a node.

use std::collections::{BTreeMap, HashMap};
use std::net::IpAddr;

use gmpls::{ConnectivityMatrix, LabelSet, LinkDirection, LinkSet, Links, PortLabelRestriction, PortLimit, Width};
use rwa_core::{Band, Matrix, MatrixId, MatrixPair, Node, Port, PortSet, Restriction, Side, SlotGranularity};

use super::labels::allowed;
use super::link::port_of_address;

/// What a node's links tell of its ports.
#[derive(Debug, Clone, Default)]
pub(super) struct Ports {
    pub by_address: HashMap<IpAddr, Port>,
    /// The labels that each link with a grid supports.
    pub bands: Vec<(Port, LabelSet)>,
}

impl Ports {
    /// The labels that some link at one of these ports supports. `None` is every port.
    pub fn labels_at(&self, ports: Option<&PortSet>) -> LabelSet {
        let bands = self.bands.iter().filter(|(port, _)| ports.is_none_or(|ports| ports.contains(*port)));
        bands.fold(LabelSet::new(), |all, (_, labels)| all.union(labels))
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

/// Replaces the node's matrices, if it advertises any. An area border router repeats each matrix in each area.
pub(super) fn set_matrices<'a>(
    node: &mut Node,
    advertised: impl Iterator<Item = &'a ConnectivityMatrix>,
    ports: &Ports,
) {
    let by_id: BTreeMap<_, _> = advertised.map(|matrix| (matrix.id, matrix)).collect();
    let pair = |(a, b): &(LinkSet, LinkSet)| MatrixPair {
        inputs: ports.resolve(a),
        outputs: ports.resolve(b),
        both_ways: a.direction() == LinkDirection::Bidirectional,
    };
    let matrix = |(id, matrix): (u8, &ConnectivityMatrix)| Matrix {
        id: MatrixId(id),
        switched: matrix.switched,
        pairs: matrix.pairs.iter().map(pair).collect(),
    };
    if !by_id.is_empty() {
        node.matrices = by_id.into_iter().map(matrix).collect();
    }
}

/// Adds what a link advertises for one port of the node.
pub(super) fn add_restriction(
    node: &mut Node,
    advertised: &PortLabelRestriction,
    port: Port,
    band: &Band,
    ports: &Ports,
) {
    let mut restriction = Restriction::default();
    restriction.ports = [port].into_iter().collect();
    restriction.matrix = advertised.matrix.map(MatrixId);
    restriction.labels = advertised.limit.labels().map(|labels| allowed(labels, &band.labels));
    match &advertised.limit {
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
    if !node.restrictions.contains(&restriction) {
        node.restrictions.push(restriction);
    }
}

/// Makes each restriction whose matrix is not known, or not yet, apply to its whole port.
pub(super) fn widen_orphaned_restrictions(node: &mut Node) {
    for restriction in &mut node.restrictions {
        restriction.matrix.take_if(|id| node.matrices.iter().all(|matrix| matrix.id != *id));
    }
}
