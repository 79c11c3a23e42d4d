//! Port label restrictions (RFC 7579, 2.2; RFC 8363, 4.2).

use std::ops::RangeInclusive;

use gmpls::{Grid, Label, LabelSet, Width};

use super::Rules;
use crate::channels::{bits, covered_labels};
use crate::inventory::DirectedFibre;
use crate::topology::EdgeId;
use crate::{MatrixId, NodeId, Occupancy, Port, PortSet, Restriction, Side, SlotGranularity};

/// Where a signal meets a node.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PortUse {
    pub node: NodeId,
    /// The link's port, and the component's. In a port set, either stands for this fibre.
    pub ports: [Port; 2],
    pub side: Side,
    /// How the signal's label counts here; `None` if it has none.
    pub labelling: Option<(Grid, Width)>,
    /// `None` at an add/drop port.
    pub fibre: Option<DirectedFibre>,
}

impl PortUse {
    pub fn is_in(&self, set: &PortSet) -> bool {
        set.names(self.ports)
    }

    /// The add/drop port through which the signal on this line port enters or leaves the network.
    pub fn client(&self, port: Port) -> Self {
        let side = if self.side == Side::In { Side::Out } else { Side::In };
        Self { ports: [port; 2], side, fibre: None, ..*self }
    }
}

impl<'a> Rules<'a> {
    /// The port at the head of a fibre for `Side::In`, and at its tail for `Side::Out`.
    pub fn port_use(&self, fibre: DirectedFibre, side: Side) -> PortUse {
        let link = self.inventory.link(fibre.link);
        let leaving = if side == Side::Out { fibre.direction } else { fibre.direction.opposite() };
        let (node, ports) = (link.tail(leaving).node, link.ports(fibre.fibre, leaving));
        PortUse { node, ports, side, labelling: self.labelling(fibre.link), fibre: Some(fibre) }
    }

    /// The same for an edge. Only what all of its fibres have in common may be asked of it.
    pub fn edge_port(&self, id: EdgeId, side: Side) -> PortUse {
        let edge = self.inventory.topology.edge(id);
        self.port_use(DirectedFibre { link: edge.link, fibre: edge.fibre, direction: edge.direction }, side)
    }

    /// Keeps the channels that a port allows: by its own restrictions, or by those for crossing by `matrix`.
    pub fn restrict(&self, port: &PortUse, matrix: Option<MatrixId>, channels: &mut [u64]) {
        let Some((grid, width)) = port.labelling else { return };
        let label = |channel| self.space.label(grid, channel, width);
        for rule in self.restrictions(port, matrix) {
            if let Some(labels) = &rule.labels {
                bits::intersect(channels, &self.space.fitting(grid, labels, width));
            }
            if let Some(slots) = rule.slots {
                bits::retain(channels, |channel| can_make(slots, label(channel)));
            }
            if rule.max_channels.is_some() || rule.max_range.is_some() {
                let lit = self.lit(port);
                let count = lit.len();
                let taken = if grid == Grid::Flexi { 2 * usize::from(width.m()) } else { 1 };
                if rule.max_range.is_some() || rule.max_channels.is_some_and(|max| count + taken > max as usize) {
                    bits::retain(channels, |channel| has_room(rule, &lit, count, covered_labels(label(channel))));
                }
            }
            if rule.max_signals.is_some_and(|max| self.signals(port) >= max as usize) {
                channels.fill(0);
            }
            if rule.exclusive {
                let clients = self.inventory.node(port.node).lit_ports.iter().filter(|lit| {
                    lit.side == port.side && rule.ports.contains(lit.port) && !port.ports.contains(&lit.port)
                });
                for lit in clients.filter(|_| !self.signal.ignored.port_use) {
                    self.keep_clear_of(&lit.labels, port, channels);
                }
                for other in self.other_ports(port, &rule.ports) {
                    let (Some((other_grid, _)), lit) = (other.labelling, self.lit(&other)) else { continue };
                    let runs: Vec<_> = lit.ranges().map(|run| slices(other_grid, run)).collect();
                    if (grid == Grid::Cwdm) == (other_grid == Grid::Cwdm) && !runs.is_empty() {
                        bits::retain(channels, |channel| !overlaps(label(channel), &runs));
                    }
                }
            }
        }
    }

    /// How many more labels the ports of a fibre allow, whichever they are; `None` is no limit.
    pub fn channels_left(&self, fibre: DirectedFibre) -> Option<usize> {
        let left = |side| {
            let port = self.port_use(fibre, side);
            let max = self.restrictions(&port, None).filter_map(|rule| rule.max_channels).min()?;
            Some((max as usize).saturating_sub(self.lit(&port).len()))
        };
        [Side::In, Side::Out].into_iter().filter_map(left).min()
    }

    /// How many more signals the ports of a fibre allow; `None` is no limit.
    pub fn signals_left(&self, fibre: DirectedFibre) -> Option<usize> {
        let left = |side| {
            let port = self.port_use(fibre, side);
            let max = self.restrictions(&port, None).filter_map(|rule| rule.max_signals).min()?;
            Some((max as usize).saturating_sub(self.signals(&port)))
        };
        [Side::In, Side::Out].into_iter().filter_map(left).min()
    }

    /// How many signals are lit on a port, as [`Restriction::max_signals`] counts them.
    fn signals(&self, port: &PortUse) -> usize {
        let slot = if let Some((Grid::Flexi, width)) = port.labelling { 2 * usize::from(width.m()) } else { 1 };
        self.lit(port).ranges().map(|run| run.len().div_ceil(slot)).sum()
    }

    /// Whether one label cannot be lit on `side` of both ports, as a bidirectional signal between them would need.
    pub fn exclude_each_other(&self, one: &PortUse, other: &PortUse, side: Side) -> bool {
        one.labelling.is_some()
            && other.labelling.is_some()
            && self.restrictions(&PortUse { side, ..*one }, None).any(|rule| rule.exclusive && other.is_in(&rule.ports))
    }

    pub(super) fn restrictions(
        &self,
        port: &PortUse,
        matrix: Option<MatrixId>,
    ) -> impl Iterator<Item = &'a Restriction> + use<'a> {
        let all = if self.signal.ignored.restrictions { &[][..] } else { &self.inventory.node(port.node).restrictions };
        let port = *port;
        all.iter().filter(move |rule| {
            rule.matrix == matrix && rule.side.is_none_or(|side| side == port.side) && port.is_in(&rule.ports)
        })
    }

    /// The same side of each working fibre that `set` names by a port that is not one of `port`'s own.
    fn other_ports(&self, port: &PortUse, set: &PortSet) -> Vec<PortUse> {
        let topology = &self.inventory.topology;
        let edges = match port.side {
            Side::In => topology.incoming(port.node).collect(),
            Side::Out => topology.outgoing(port.node).to_vec(),
        };
        (edges.into_iter().flat_map(|edge| self.fibres(edge)))
            .filter(|&fibre| self.inventory.is_working(fibre))
            .map(|fibre| self.port_use(fibre, port.side))
            .filter(|other| other.ports.iter().any(|name| set.contains(*name) && !port.ports.contains(name)))
            .collect()
    }

    fn lit(&self, port: &PortUse) -> LabelSet {
        let Some(fibre) = port.fibre else { return self.lit_on_client(port) };
        let (Some(band), spectrum) = self.inventory.spectrum(fibre) else { return LabelSet::new() };
        let not_free = band.labels.difference(&spectrum.free(band));
        if !matches!(spectrum.occupancy, Occupancy::Available(_)) {
            return not_free;
        }
        // A port does not advertise the labels that it cannot use, and they are dark.
        let allowed = self.restrictions(port, None).filter_map(|rule| rule.labels.as_ref());
        allowed.fold(not_free, |lit, allowed| lit.intersection(allowed))
    }
}

fn can_make(slots: SlotGranularity, label: Label) -> bool {
    let Label::Flexi { n, width } = label else { return true };
    let on_centre = slots.centre_step == 0 || n.unsigned_abs() % slots.centre_step == 0;
    on_centre && width >= slots.min_width && width.m() % slots.width_step.m() == 0
}

/// Whether a port with `count` labels `lit` can light `more`.
fn has_room(rule: &Restriction, lit: &LabelSet, count: usize, more: RangeInclusive<i16>) -> bool {
    let (low, high) = (
        lit.first().map_or(*more.start(), |n| n.min(*more.start())),
        lit.last().map_or(*more.end(), |n| n.max(*more.end())),
    );
    let fits = |max: u32| {
        count + more.len() <= max as usize || count + more.clone().filter(|&n| !lit.contains(n)).count() <= max as usize
    };
    rule.max_range.is_none_or(|max| u32::from(low.abs_diff(high)) < max) && rule.max_channels.is_none_or(fits)
}

/// Whether a signal shares spectrum with any of some runs of slices, which are in order.
pub(super) fn overlaps(signal: Label, runs: &[RangeInclusive<i32>]) -> bool {
    let own = slices(signal.grid(), covered_labels(signal));
    runs.get(runs.partition_point(|run| run.end() < own.start())).is_some_and(|run| run.start() <= own.end())
}

/// A fixed channel covers its whole spacing.
pub(super) fn slices(grid: Grid, labels: RangeInclusive<i16>) -> RangeInclusive<i32> {
    let (low, high) = (i32::from(*labels.start()), i32::from(*labels.end()));
    let Grid::Dwdm(spacing) = grid else { return low..=high };
    let m = i32::from(spacing.width().m());
    2 * m * low - m..=2 * m * high + m - 1
}
