//! Where a signal meets a node, and the label restrictions there (RFC 7579, 2.2).

use std::collections::BTreeSet;

use gmpls::{Grid, Label, LabelSet};

use super::Lane;
use super::spectrum::{Centre, is_inside, units};
use crate::{Direction, Fibre, Link, MatrixId, NodeId, Occupancy, Port, PortSet, Restriction, Side, Ted};

/// One side of a port: of a fibre, or of an add/drop port.
pub(super) struct Gate<'a> {
    ted: &'a Ted,
    node: NodeId,
    side: Side,
    /// The link's own port, or the add/drop port.
    pub port: Port,
    component: Option<Port>,
    line: Option<(&'a Link, &'a Fibre, Direction)>,
    pub label: Option<Label>,
}

impl<'a> Gate<'a> {
    /// Where a lane enters the node at its head, or leaves the one at its tail.
    pub fn of_lane(ted: &'a Ted, lane: &Lane<'a>, side: Side) -> Self {
        Self { label: lane.label, ..Self::of_fibre(ted, lane.link, lane.fibre, lane.direction, side) }
    }

    /// The add/drop port that joins this gate, which counts labels in the same grid.
    pub fn client(&self, port: Port) -> Self {
        let side = if self.side == Side::In { Side::Out } else { Side::In };
        Self { side, port, component: None, line: None, ..*self }
    }

    fn of_fibre(ted: &'a Ted, link: &'a Link, fibre: &'a Fibre, direction: Direction, side: Side) -> Self {
        let outgoing = if side == Side::Out { direction } else { direction.opposite() };
        let end = link.tail(outgoing);
        let component = fibre.component.map(|component| component.tail(outgoing).port);
        let line = Some((link, fibre, direction));
        Self { ted, node: end.node, side, port: end.interface.port, component, line, label: None }
    }

    fn names(&self) -> impl Iterator<Item = Port> {
        [self.port].into_iter().chain(self.component)
    }

    pub fn is_in(&self, ports: &PortSet) -> bool {
        self.names().any(|port| ports.contains(port))
    }

    fn rules(&self, matrix: Option<MatrixId>) -> impl Iterator<Item = &Restriction> {
        self.ted.node(self.node).restrictions.iter().filter(move |rule| {
            rule.matrix == matrix && rule.side.is_none_or(|side| side == self.side) && self.is_in(&rule.ports)
        })
    }

    /// Whether the label keeps the rules of one matrix, or with `None` those of the port in general.
    ///
    /// `returning` is where the other direction of the signal meets the node on the same side. It counts for the
    /// port in general only.
    pub fn allows_label(&self, matrix: Option<MatrixId>, returning: Option<&Gate>) -> bool {
        let Some(label) = self.label else { return true };
        let returning = returning.filter(|_| matrix.is_none());
        self.rules(matrix).all(|rule| {
            let lit: BTreeSet<i32> = self.lit().iter().map(i32::from).chain(units(label)).collect();
            let range = lit.first().zip(lit.last()).map_or(0, |(low, high)| high.abs_diff(*low) + 1);
            let collides =
                |other: &Gate| other.is_in(&rule.ports) && other.label.map(Centre::of) == Some(Centre::of(label));
            rule.labels.as_ref().is_none_or(|allowed| is_inside(label, allowed))
                && rule.max_channels.is_none_or(|max| lit.len() <= max as usize)
                && rule.max_signals.is_none_or(|max| signals(&self.lit(), label) < max as usize)
                && rule.max_range.is_none_or(|max| range <= max)
                && can_make(rule, label)
                && !(rule.exclusive && (returning.is_some_and(collides) || self.is_lit_elsewhere(&rule.ports, label)))
        })
    }

    fn lit(&self) -> LabelSet {
        let Some((link, fibre, direction)) = self.line else { return self.added_or_dropped() };
        let Some(band) = &link.band else { return LabelSet::new() };
        let spectrum = fibre.spectrum(direction);
        let lit = band.labels.difference(&spectrum.free(band));
        if !matches!(spectrum.occupancy, Occupancy::Available(_)) {
            return lit;
        }
        self.rules(None).filter_map(|rule| rule.labels.as_ref()).fold(lit, |lit, allowed| lit.intersection(allowed))
    }

    /// What is lit on an add/drop port, in the grid of the gate's label.
    fn added_or_dropped(&self) -> LabelSet {
        let mut ports = self.ted.node(self.node).lit_ports.iter();
        let Some(lit) = ports.find(|lit| lit.port == self.port && lit.side == self.side) else {
            return LabelSet::new();
        };
        match self.label {
            Some(like @ Label::Dwdm { spacing, .. }) if add_drop_grid(self.ted, self.node) == Grid::Flexi => {
                let near = |slice: i16| [-1, 0, 1].map(|step| slice / (2 * spacing.width().m() as i16) + step);
                let covering =
                    |slice| near(slice).into_iter().filter(move |&n| overlaps(like.with_n(n), Grid::Flexi, slice));
                lit.labels.iter().flat_map(covering).collect()
            }
            _ => lit.labels.clone(),
        }
    }

    /// Whether another port of the set has light on this side that overlaps `label`.
    fn is_lit_elsewhere(&self, ports: &PortSet, label: Label) -> bool {
        let mut clients =
            self.ted.node(self.node).lit_ports.iter().filter(|lit| {
                lit.side == self.side && ports.contains(lit.port) && self.names().all(|own| own != lit.port)
            });
        if clients.any(|lit| meets_add_drop_labels(self.ted, self.node, label, &lit.labels)) {
            return true;
        }
        self.ted.attachments(self.node).iter().filter(|end| end.fibre.is_none()).any(|end| {
            let link = self.ted.link(end.link);
            let direction = if self.side == Side::Out { end.outgoing } else { end.outgoing.opposite() };
            let Some(band) = link.band.as_ref().filter(|_| link.is_up(direction)) else { return false };
            link.fibres.iter().filter(|fibre| fibre.spectrum(direction).up).any(|fibre| {
                let other = Self::of_fibre(self.ted, link, fibre, direction, self.side);
                other.names().any(|name| ports.contains(name) && self.names().all(|own| own != name))
                    && other.lit().iter().any(|unit| overlaps(label, band.grid, unit))
            })
        })
    }
}

/// Whether a label shares spectrum with some that the add/drop ports of a node count.
pub(super) fn meets_add_drop_labels(ted: &Ted, node: NodeId, label: Label, lit: &LabelSet) -> bool {
    let grid = if label.grid() == Grid::Cwdm { Grid::Cwdm } else { add_drop_grid(ted, node) };
    lit.iter().any(|unit| overlaps(label, grid, unit))
}

fn add_drop_grid(ted: &Ted, node: NodeId) -> Grid {
    let bands = ted.attachments(node).iter().filter_map(|end| ted.link(end.link).band.as_ref());
    bands.map(|band| band.grid).reduce(|one, other| if one == other { one } else { Grid::Flexi }).unwrap_or(Grid::Flexi)
}

/// The fewest signals no wider than `like` that would light just these labels.
fn signals(lit: &LabelSet, like: Label) -> usize {
    let widest = units(like).count();
    let (mut count, mut room) = (0, 0);
    for unit in lit.iter() {
        if room == 0 || !lit.contains(unit - 1) {
            (count, room) = (count + 1, widest);
        }
        room -= 1;
    }
    count
}

/// RFC 8363, 4.2.
fn can_make(rule: &Restriction, label: Label) -> bool {
    let (Some(slots), Label::Flexi { n, width }) = (rule.slots, label) else { return true };
    (slots.centre_step == 0 || i32::from(n) % i32::from(slots.centre_step) == 0)
        && width.m() % slots.width_step.m() == 0
        && width >= slots.min_width
}

/// Whether `label` shares spectrum with one channel or slice of `grid`.
fn overlaps(label: Label, grid: Grid, unit: i16) -> bool {
    let slices = |grid, unit: i32| match grid {
        Grid::Dwdm(spacing) => {
            let half = i32::from(spacing.width().m());
            (2 * unit - 1) * half..(2 * unit + 1) * half
        }
        Grid::Flexi | Grid::Cwdm => unit..unit + 1,
    };
    let theirs = slices(grid, unit.into());
    (label.grid() == Grid::Cwdm) == (grid == Grid::Cwdm)
        && units(label).map(|own| slices(label.grid(), own)).any(|own| own.start < theirs.end && theirs.start < own.end)
}
