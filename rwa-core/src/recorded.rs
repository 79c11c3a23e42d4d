//! What an existing LSP holds, from the record of its route (RFC 5440, 7.10).
//!
//! What the record does not tell for certain stays taken: freeing another LSP's label would hand it out twice.

use std::collections::HashSet;

use gmpls::{Label, Layer};

use crate::{Direction, FibreId, Hop, LinkId, NodeId, PoolId, Port, PortSet, Route, Ted};

/// One link of an existing LSP, as far as it was recorded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct RecordedHop {
    /// The link.
    pub link: LinkId,
    /// The way that the LSP runs along it.
    pub direction: Direction,
    /// The component of a bundle.
    pub fibre: Option<FibreId>,
    /// The labels, downstream and upstream.
    pub labels: [Option<Label>; 2],
}

impl RecordedHop {
    /// A hop of which only the link is known.
    pub const fn new(link: LinkId, direction: Direction) -> Self {
        Self { link, direction, fibre: None, labels: [None; 2] }
    }
}

impl Route {
    /// What a reoptimisation frees: the route to [darken](Ted::darken), with the fibres and converters that are certain.
    ///
    /// `old_labels`, those at the source, stand in for missing ones up to the first node that may have converted them.
    /// A route with labels is a lightpath, and any other is of `layer`.
    pub fn recorded(
        ted: &Ted,
        record: &[RecordedHop],
        mut old_labels: [Option<Label>; 2],
        bidirectional: bool,
        layer: Layer,
    ) -> Self {
        let (mut hops, mut seen) = (Vec::<Hop>::new(), HashSet::new());
        for (index, step) in record.iter().filter(|step| seen.insert(step.link)).enumerate() {
            let link = ted.link(step.link);
            let tail = link.tail(step.direction).node;
            if index > 0 && (link.band.is_none() || ted.node(tail).pools.iter().any(|pool| pool.used > 0)) {
                old_labels = [None; 2];
            }
            let on_grid = |label: &Label| link.band.as_ref().is_some_and(|band| band.grid == label.grid());
            let label = step.labels[0].or(old_labels[0]).filter(on_grid);
            let is_lit = |fibre: &FibreId| {
                let fibre = &link.fibres[fibre.index()];
                let Some(band) = &link.band else { return fibre.busy };
                label.is_none_or(|label| !fibre.spectrum(step.direction).free(band).contains(label.n()))
            };
            let fibre = step.fibre.or_else(|| only((0..=u16::MAX).map(FibreId).take(link.fibres.len()).filter(is_lit)));
            if fibre.is_none() && link.fibres.iter().any(|fibre| fibre.busy) {
                continue;
            }
            // Bandwidth belongs to the link, so it is given back whichever component holds it.
            let mut hop = Hop::new(step.link, step.direction, fibre.unwrap_or(FibreId(0)));
            if fibre.is_some() {
                hop.label = label;
                hop.upstream_label =
                    step.labels[1].or(old_labels[1]).or(label).filter(on_grid).filter(|_| bidirectional);
            }
            if let Some(before) = hops.last().filter(|before| ted.link(before.link).head(before.direction).node == tail)
            {
                let (entry, exit) = (ted.link(before.link).head(before.direction), link.tail(step.direction));
                let (entry, exit) = (entry.interface.port, exit.interface.port);
                hop.converter = converter(ted, tail, (entry, before.label), (exit, hop.label));
                hop.upstream_converter =
                    converter(ted, tail, (exit, hop.upstream_label), (entry, before.upstream_label));
            }
            hops.push(hop);
        }
        Self::new(if hops.iter().any(|hop| hop.label.is_some()) { Layer::LAMBDA } else { layer }, hops)
    }
}

/// The pool that changed the frequency between two ports, if only one can have.
fn converter(ted: &Ted, node: NodeId, from: (Port, Option<Label>), to: (Port, Option<Label>)) -> Option<PoolId> {
    let (input, output) = from.1.zip(to.1).filter(|(input, output)| input.thz() != output.thz())?;
    let has_port = |ports: &Option<PortSet>, port| ports.as_ref().is_none_or(|ports| ports.contains(port));
    let has_label =
        |labels: &Option<gmpls::LabelSet>, label: Label| labels.as_ref().is_none_or(|set| set.contains(label.n()));
    let pools = (0..=u16::MAX).map(PoolId).zip(&ted.node(node).pools).filter(|(_, pool)| {
        pool.used > 0
            && has_port(&pool.in_ports, from.0)
            && has_port(&pool.out_ports, to.0)
            && has_label(&pool.in_labels, input)
            && has_label(&pool.out_labels, output)
    });
    only(pools.map(|(id, _)| id))
}

fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}
