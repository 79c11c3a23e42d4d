//! The checks on one node.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::collections::HashSet;
use std::fmt::Display;

use gmpls::LabelSet;

use super::identity::Mention;
use super::{Part, Report};
use crate::{Band, Network, Node, NodeId, Port, PortSet};

/// Tells which labels make sense on the ports of a node.
pub(super) struct Bands<'a> {
    network: &'a Network,
    ports: &'a [(NodeId, Port, Mention)],
    anywhere: OnceCell<LabelSet>,
}

impl<'a> Bands<'a> {
    pub fn new(network: &'a Network, ports: &'a [(NodeId, Port, Mention)]) -> Self {
        Self { network, ports, anywhere: OnceCell::new() }
    }

    fn ports_of(&self, node: NodeId) -> impl Iterator<Item = &(NodeId, Port, Mention)> {
        self.ports[self.ports.partition_point(|entry| entry.0 < node)..].iter().take_while(move |entry| entry.0 == node)
    }

    /// The labels of the ports' links, and the network's own where the grid is the same.
    ///
    /// A port without a grid, such as an add/drop port, may see any label of the network.
    fn at(&self, node: NodeId, ports: Option<&PortSet>) -> Cow<'_, LabelSet> {
        let named = self.ports_of(node).filter(|entry| ports.is_some_and(|ports| ports.contains(entry.1)));
        let bands: Vec<_> = named.filter_map(|entry| self.network.links[entry.2.link.index()].band.as_ref()).collect();
        let port_count = |ports: &PortSet| ports.ranges().map(|range| u64::from(range.end() - range.start()) + 1).sum();
        if ports.map(port_count) == Some(bands.len() as u64) {
            let shared = self.network.band.iter().filter(|shared| bands.iter().any(|band| band.grid == shared.grid));
            return Cow::Owned(labels_of(shared.chain(bands.iter().copied())));
        }
        let all = self.network.links.iter().flat_map(|link| &link.band).chain(&self.network.band);
        Cow::Borrowed(self.anywhere.get_or_init(|| labels_of(all)))
    }
}

fn labels_of<'a>(bands: impl Iterator<Item = &'a Band>) -> LabelSet {
    bands.fold(LabelSet::new(), |all, band| if band.labels.is_subset(&all) { all } else { all.union(&band.labels) })
}

pub(super) fn check(id: NodeId, node: &Node, bands: &Bands<'_>, report: &mut Report) {
    report.on(Part::Node(id));
    if node.position.is_some_and(|place| !place.longitude.is_finite() || !place.latitude.is_finite()) {
        report.add("position", "a coordinate is not a finite number", "give [longitude, latitude] in degrees");
    }
    report.check_sid("sid", node.sid);
    report.on(Part::Equipment(id));
    let mut matrix_with_id = [None; 256];
    for (index, matrix) in node.matrices.iter().enumerate() {
        if let Some(other) = matrix_with_id[usize::from(matrix.id.0)].replace(index) {
            let problem = format!("{} is also the id of matrices[{other}]", matrix.id);
            report.add(format_args!("matrices[{index}].id"), problem, "give each matrix of the node its own");
        }
        for (position, pair) in matrix.pairs.iter().enumerate() {
            check_ports(format_args!("matrices[{index}].pairs[{position}].in"), Some(&pair.inputs), report);
            check_ports(format_args!("matrices[{index}].pairs[{position}].out"), Some(&pair.outputs), report);
        }
    }
    for (index, restriction) in node.restrictions.iter().enumerate() {
        check_ports(format_args!("restrictions[{index}].ports"), Some(&restriction.ports), report);
        if let Some(matrix) = restriction.matrix.filter(|matrix| matrix_with_id[usize::from(matrix.0)].is_none()) {
            let ids: Vec<_> = node.matrices.iter().map(|matrix| matrix.id.to_string()).collect();
            let fix = if ids.is_empty() { "add it".to_owned() } else { format!("use one of {}", ids.join(", ")) };
            report.add(format_args!("restrictions[{index}].matrix"), format!("the node has no matrix {matrix}"), fix);
        }
        if let Some(labels) = &restriction.labels {
            let possible = bands.at(id, Some(&restriction.ports));
            report.check_labels(format_args!("restrictions[{index}].labels"), labels, &possible);
        }
    }
    report.check_count("converters", node.pools.len());
    for (index, pool) in node.pools.iter().enumerate() {
        let sides = [("in", &pool.in_ports, &pool.in_labels), ("out", &pool.out_ports, &pool.out_labels)];
        for (side, ports, labels) in sides {
            check_ports(format_args!("converters[{index}].{side}_ports"), ports.as_ref(), report);
            if let Some(labels) = labels {
                let possible = bands.at(id, ports.as_ref());
                report.check_labels(format_args!("converters[{index}].{side}_labels"), labels, &possible);
            }
        }
    }
    check_add_drop_ports(id, node, bands, report);
    check_state(node, report);
}

fn check_add_drop_ports(id: NodeId, node: &Node, bands: &Bands<'_>, report: &mut Report) {
    let mut runs = Vec::new();
    for (index, bank) in node.banks.iter().enumerate() {
        let key = format_args!("add_drop[{index}].ports");
        check_ports(key, Some(&bank.ports), report);
        if let Some(&(_, port, _)) = bands.ports_of(id).find(|entry| bank.ports.contains(entry.1)) {
            report.add(key, format!("a link ends at port {port}"), "give the link or the bank other ports");
        }
        runs.extend(bank.ports.ranges().map(|run| (run.into_inner(), index)));
    }
    runs.sort_unstable();
    if let Some(&[(_, other), ((port, _), index)]) = runs.windows(2).find(|two| two[1].0.0 <= two[0].0.1) {
        let problem = format!("port {port} is also in add_drop[{other}]");
        report.add(format_args!("add_drop[{index}].ports"), problem, "put each port in one bank");
    }
    for (index, lit) in node.lit_ports.iter().enumerate() {
        if bands.ports_of(id).any(|entry| entry.1 == lit.port) {
            let problem = format!("a link ends at port {}", lit.port);
            report.add(format_args!("lit_ports[{index}].port"), problem, "give the link's `used`");
        }
    }
}

pub(super) fn check_state(node: &Node, report: &mut Report) {
    for (index, pool) in node.pools.iter().enumerate().filter(|(_, pool)| pool.used > pool.count) {
        let problem = format!("{} are used of a pool of {}", pool.used, pool.count);
        report.add(format_args!("converters[{index}].used"), problem, "lower `used`, or raise `count`");
    }
    for (index, bank) in node.banks.iter().enumerate() {
        if PortSet::from_ranges(bank.ports.ranges().chain(bank.busy.ranges())) != bank.ports {
            let problem = format!("not all of {} are ports of the bank", bank.busy);
            report.add(format_args!("add_drop[{index}].busy"), problem, format!("keep within {}", bank.ports));
        }
    }
    let mut seen = HashSet::new();
    for (index, lit) in node.lit_ports.iter().enumerate() {
        let key = format_args!("lit_ports[{index}].port");
        if node.bank_of(lit.port).is_some() {
            report.add(key, format!("port {} is in a bank", lit.port), "give the bank's `busy` and `used`");
        } else if !seen.insert((lit.port, lit.side)) {
            report.add(key, format!("port {} is listed twice for this direction", lit.port), "join the two entries");
        }
    }
}

fn check_ports(key: impl Display, ports: Option<&PortSet>, report: &mut Report) {
    if ports.is_some_and(PortSet::is_empty) {
        report.add(key, "the set has no port", r#"name one or more, such as "1..4,9""#);
    }
}
