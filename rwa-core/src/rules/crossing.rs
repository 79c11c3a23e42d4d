//! The ways across a node: connectivity matrices (RFC 7579, 2.1) and converter pools (RFC 7446, 5).

use std::collections::BTreeMap;

use gmpls::LabelSet;

use super::{Passage, PortUse, Rules, Streams, Turn};
use crate::channels::{Allowed, Channels, bits};
use crate::score::Score;
use crate::topology::EdgeId;
use crate::{Matrix, NodeId, Pool, PoolId, PortSet, Side, Stream};

/// One way across a node in one direction. Without a pool, the two limits are the same wherever both sides have labels.
#[derive(Debug, Clone)]
struct Way<'a> {
    pool: Option<(PoolId, &'a Pool)>,
    inputs: Allowed,
    outputs: Allowed,
}

impl<'a> Rules<'a> {
    /// Whether anything but "the same channel, on to any other neighbour" holds at a node.
    pub fn is_junction(&self, id: NodeId) -> bool {
        let (node, features) = (self.inventory.node(id), &self.inventory.topology.features);
        let labelled = self.signal.width().is_some();
        features.limited_turns[id.index()] && !self.signal.ignored.matrices
            || labelled && features.borders[id.index()]
            || labelled && self.signal.streams == Streams::Both && node.restrictions.iter().any(|rule| rule.exclusive)
            || self.signal.is_convertible() && !node.pools.is_empty()
    }

    /// What it costs at least to regenerate the signal at a node, if enough regenerators are free.
    pub fn regeneration_cost(&self, node: NodeId) -> Option<u64> {
        let pools = || self.inventory.node(node).pools.iter().filter(|pool| pool.regenerator);
        let (free, wanted) =
            (pools().map(|pool| self.free(pool)).fold(0, u32::saturating_add), self.signal.streams.count());
        let cheapest = pools().map(|pool| u64::from(pool.cost)).min()?;
        (self.signal.is_convertible() && free >= wanted).then_some(cheapest * u64::from(wanted))
    }

    /// Every way onto an edge. They do not depend on what is lit, unless the restrictions of a matrix do.
    pub fn turns(&self, onto: EdgeId) -> Vec<Turn> {
        let topology = &self.inventory.topology;
        let (onward, exit) = (topology.edge(onto), self.edge_port(onto, Side::Out));
        let mut by_pools: BTreeMap<_, Vec<Turn>> = BTreeMap::new();
        // Going straight back would visit a node twice.
        for from in topology.incoming(onward.tail).filter(|&from| topology.edge(from).tail != onward.head) {
            let entry = self.edge_port(from, Side::In);
            let down = || self.ways(&entry, &exit);
            let up = || {
                let ports = self.other_side(&exit).zip(self.other_side(&entry));
                let ways = ports.map_or_else(Vec::new, |(entry, exit)| self.ways(&entry, &exit));
                ways.into_iter().map(|way| Way { pool: way.pool, inputs: way.outputs, outputs: way.inputs })
            };
            let mut add = |ways: [Option<&Way>; 2]| {
                let Some(turn) = self.turn(from, [&entry, &exit], onward.tie_break, ways) else { return };
                let turns = by_pools.entry(turn.pools).or_default();
                match turns.iter_mut().find(|other| other.passage == turn.passage) {
                    Some(alike) => alike.add_entry(from),
                    None => turns.push(turn),
                }
            };
            match self.signal.streams {
                Streams::Only(Stream::Down) => down().iter().for_each(|down| add([Some(down), None])),
                Streams::Only(Stream::Up) => up().for_each(|up| add([None, Some(&up)])),
                Streams::Both => {
                    let down = down();
                    up().for_each(|up| down.iter().for_each(|down| add([Some(down), Some(&up)])));
                }
            }
        }
        by_pools.into_values().flatten().collect()
    }

    /// The matrices that join two ports, each with those of `channels` that its restrictions let through.
    pub fn matrices_between(
        &self,
        entry: &PortUse,
        exit: &PortUse,
        channels: &[u64],
    ) -> impl Iterator<Item = (&'a Matrix, Channels)> {
        self.matrices(entry.node).iter().filter(|matrix| matrix.joins(entry.ports, exit.ports)).map(move |matrix| {
            let mut passed = Channels::from(channels);
            self.restrict(entry, Some(matrix.id), &mut passed);
            self.restrict(exit, Some(matrix.id), &mut passed);
            (matrix, passed)
        })
    }

    fn matrices(&self, node: NodeId) -> &'a [Matrix] {
        if self.signal.ignored.matrices { &[] } else { &self.inventory.node(node).matrices }
    }

    /// The channels that cross without a converter, if the ports are connected.
    pub(super) fn switched(&self, entry: &PortUse, exit: &PortUse) -> Option<Allowed> {
        let matrices = self.matrices(entry.node);
        let is_restricted = |matrix: &Matrix| {
            [entry, exit]
                .iter()
                .any(|port| port.labelling.is_some() && self.restrictions(port, Some(matrix.id)).next().is_some())
        };
        if matrices.is_empty()
            || matrices.iter().any(|matrix| matrix.joins(entry.ports, exit.ports) && !is_restricted(matrix))
        {
            return Some(Allowed::ALL);
        }
        let mut grids = [entry, exit].into_iter().filter_map(|port| Some(self.space.of_grid(port.labelling?.0)));
        let all = grids.next().map(|first| grids.fold(first, |all, more| all.and(&more)))?;
        let mut any = Channels::none(all.len());
        self.matrices_between(entry, exit, &all).for_each(|(_, passed)| bits::unite(&mut any, &passed));
        (!bits::is_empty(&any)).then(|| Allowed::only(&any))
    }

    /// The other side of a line port, unless its link is one-way.
    pub(super) fn other_side(&self, port: &PortUse) -> Option<PortUse> {
        let back = port.fibre?.reversed();
        self.inventory.link(back.link).attributes(back.direction)?;
        Some(self.port_use(back, if port.side == Side::In { Side::Out } else { Side::In }))
    }

    fn free(&self, pool: &Pool) -> u32 {
        if self.signal.ignored.pool_use { pool.count } else { pool.free() }
    }

    pub(super) fn collides_with_itself(&self, one: &PortUse, other: &PortUse) -> bool {
        self.signal.streams == Streams::Both
            && [Side::In, Side::Out].into_iter().any(|side| self.exclude_each_other(one, other, side))
    }

    fn ways(&self, entry: &PortUse, exit: &PortUse) -> Vec<Way<'a>> {
        let direct = self.switched(entry, exit).map(|kept| {
            let on = |port: &PortUse| if port.labelling.is_some() { kept.clone() } else { Allowed::ALL };
            Way { pool: None, inputs: on(entry), outputs: on(exit) }
        });
        let pools = self.inventory.node(entry.node).pools.iter().zip(0..=u16::MAX);
        let converted = pools.filter(|_| self.signal.is_convertible()).filter_map(|(pool, id)| {
            let inputs = self.pool_access(entry, pool.in_ports.as_ref(), pool.in_labels.as_ref())?;
            let outputs = self.pool_access(exit, pool.out_ports.as_ref(), pool.out_labels.as_ref())?;
            Some(Way { pool: Some((PoolId(id), pool)), inputs, outputs })
        });
        direct.into_iter().chain(converted).collect()
    }

    fn pool_access(&self, port: &PortUse, ports: Option<&PortSet>, labels: Option<&LabelSet>) -> Option<Allowed> {
        let (grid, width) = port.labelling.filter(|_| ports.is_none_or(|ports| port.is_in(ports)))?;
        Some(labels.map_or(Allowed::ALL, |labels| Allowed::only(&self.space.fitting(grid, labels, width))))
    }

    /// Joins a way for the downstream signal with one for the upstream signal, which has the same label on each link.
    fn turn(
        &self,
        from: EdgeId,
        [entry, exit]: [&PortUse; 2],
        tie_break: u64,
        by_stream: [Option<&Way>; 2],
    ) -> Option<Turn> {
        let ways = || by_stream.into_iter().flatten();
        let taken = || ways().filter_map(|way| way.pool);
        if taken().any(|(id, pool)| taken().filter(|(other, _)| *other == id).count() > self.free(pool) as usize) {
            return None;
        }
        let inputs = ways().try_fold(Allowed::ALL, |all, way| all.and(&way.inputs))?;
        let outputs = ways().try_fold(Allowed::ALL, |all, way| all.and(&way.outputs))?;
        let converted = ways().all(|way| way.pool.is_some());
        let must_differ = self.collides_with_itself(entry, exit);
        let passage = if converted || entry.labelling.is_some() != exit.labelling.is_some() {
            Passage::Changes { inputs, outputs, must_differ }
        } else {
            Passage::Keeps(inputs.and(&outputs).filter(|_| !must_differ)?)
        };
        let pools = by_stream.map(|way| Some(way?.pool?.0));
        let score = Score::of_converters(taken().map(|(_, pool)| u64::from(pool.cost)).sum(), pools, tie_break);
        Some(Turn::new(from, passage, pools, score, converted && taken().all(|(_, pool)| pool.regenerator)))
    }
}
