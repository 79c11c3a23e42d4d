//! Add/drop ports and their banks.

use std::ops::RangeInclusive;

use gmpls::{Grid, Label, LabelSet};
use smallvec::SmallVec;

use super::ports::{overlaps, slices};
use super::{PortUse, Rules};
use crate::channels::{Channel, Channels, bits, covered_labels};
use crate::{NodeId, Port, Side, Stream};

/// What a label lights, as the add/drop ports of a node with this [grid](crate::topology::Graph::grid_at) count it.
pub(crate) fn add_drop_labels(node_grid: Grid, label: Label) -> LabelSet {
    let own = covered_labels(label);
    if label.grid() == node_grid {
        return own.into();
    }
    let (low, high) = slices(label.grid(), own).into_inner();
    (narrowed(low)..=narrowed(high)).into()
}

fn narrowed(n: i32) -> i16 {
    n.clamp(i16::MIN.into(), i16::MAX.into()) as i16
}

impl Rules<'_> {
    /// The free ports of a node's banks, lowest first. Of those that the node treats alike, one stands for all.
    pub fn free_bank_ports(&self, id: NodeId) -> SmallVec<[Port; 8]> {
        let node = self.inventory.node(id);
        let pairs = node.matrices.iter().flat_map(|matrix| &matrix.pairs);
        let sets = (pairs.flat_map(|pair| [&pair.inputs, &pair.outputs]))
            .chain(node.restrictions.iter().map(|rule| &rule.ports))
            .chain(node.banks.iter().flat_map(|bank| [&bank.ports, &bank.busy]));
        let borders = sets.flat_map(|set| set.ranges()).flat_map(|run| [*run.start(), run.end().saturating_add(1)]);
        let is_free = |&port: &Port| {
            node.bank_of(port).is_some_and(|bank| self.signal.ignored.port_use || !bank.busy.contains(port))
        };
        let mut ports: SmallVec<[Port; 8]> = borders.map(Port).filter(is_free).collect();
        ports.sort_unstable();
        ports.dedup();
        ports
    }

    /// Whether one channel passes between a line port and the add/drop port `client`.
    pub fn terminates(&self, line: &PortUse, client: Port, channel: Channel) -> bool {
        let mut channels = Channels::only(self.space.words(), channel);
        self.terminate(line, client, &mut channels);
        !bits::is_empty(&channels)
    }

    /// Keeps the channels that pass between a line port and the add/drop port `client`.
    pub fn terminate(&self, line: &PortUse, client: Port, channels: &mut [u64]) {
        let bank = self.inventory.node(line.node).bank_of(client).filter(|_| !self.signal.ignored.port_use);
        let is_busy = line.labelling.is_some() && bank.is_some_and(|bank| bank.busy.contains(client));
        if is_busy || self.collides_with_itself(&line.client(client), line) {
            channels.fill(0);
        }
        if let Some(bank) = bank.filter(|bank| bank.contention) {
            self.keep_clear_of(&bank.used, line, channels);
        }
        for (stream, line) in [(Stream::Down, Some(*line)), (Stream::Up, self.other_side(line))] {
            let Some(line) = line.filter(|_| self.signal.streams.include(stream)) else { continue };
            let client = line.client(client);
            if let Some(lit) = self.added_or_dropped(&client) {
                self.keep_clear_of(lit, &line, channels);
            }
            self.restrict(&client, None, channels);
            let (entry, exit) = if line.side == Side::Out { (&client, &line) } else { (&line, &client) };
            if !self.switched(entry, exit).is_some_and(|passed| passed.narrow(channels)) {
                channels.fill(0);
            }
        }
    }

    /// What is lit on an add/drop port, in the grid of the signal that meets it.
    pub(super) fn lit_on_client(&self, client: &PortUse) -> LabelSet {
        let (Some(lit), Some((grid, _))) = (self.added_or_dropped(client), client.labelling) else {
            return LabelSet::new();
        };
        match grid {
            Grid::Dwdm(spacing) if grid != self.inventory.topology.grid_at(client.node) => {
                let m = i32::from(spacing.width().m());
                let channel = |slice: &i16| narrowed((i32::from(*slice) + m).div_euclid(2 * m));
                lit.ranges().flat_map(|run| channel(run.start())..=channel(run.end())).collect()
            }
            _ => lit.clone(),
        }
    }

    /// Keeps the channels that share no spectrum with labels that the add/drop ports of a line's node count.
    pub(super) fn keep_clear_of(&self, used: &LabelSet, line: &PortUse, channels: &mut [u64]) {
        let Some((grid, width)) = line.labelling.filter(|_| !used.is_empty()) else { return };
        let node_grid = self.inventory.topology.grid_at(line.node);
        let runs: Vec<RangeInclusive<i32>> = used.ranges().map(|run| slices(node_grid, run)).collect();
        bits::retain(channels, |channel| !overlaps(self.space.label(grid, channel, width), &runs));
    }

    fn added_or_dropped(&self, client: &PortUse) -> Option<&LabelSet> {
        let mut lit = self.inventory.node(client.node).lit_ports.iter().filter(|_| !self.signal.ignored.port_use);
        lit.find(|lit| (lit.port, lit.side) == (client.ports[0], client.side)).map(|lit| &lit.labels)
    }
}
