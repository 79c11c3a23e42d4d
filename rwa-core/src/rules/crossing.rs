//! The ways across a node: connectivity matrices (RFC 7579, 2.1) and converter pools (RFC 7446, 5).

use super::{PortUse, Rules, Streams};
use crate::channels::{Channel, Channels, bits};
use crate::topology::StrandId;
use crate::{Matrix, NodeId, Pool, PoolId, Port, PortSet, Side, Stream};

/// What a way across a node does to the channel.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Passage {
    /// It stays the same, and is one of these.
    Keeps(Channels),
    /// Any of `inputs` may become any of `outputs`: in a converter, or where labels start or end.
    Changes { inputs: Channels, outputs: Channels, must_differ: bool },
}

impl Passage {
    /// Sets `before` to the channels that can leave as one of `after`, and says whether there are any.
    #[inline]
    pub fn backward(&self, after: &[u64], before: &mut [u64]) -> bool {
        match self {
            Self::Keeps(kept) => {
                before.copy_from_slice(after);
                bits::intersect(before, kept)
            }
            Self::Changes { inputs, outputs, must_differ } => change(after, outputs, inputs, *must_differ, before),
        }
    }

    /// Sets `after` to the channels that one of `before` can leave as, and says whether there are any.
    pub fn forward(&self, before: &[u64], after: &mut [u64]) -> bool {
        match self {
            Self::Keeps(_) => self.backward(before, after),
            Self::Changes { inputs, outputs, must_differ } => change(before, inputs, outputs, *must_differ, after),
        }
    }

    /// The lowest of `wanted` that `before` can leave as.
    pub fn follow(&self, before: Channel, wanted: &[u64]) -> Option<Channel> {
        match self {
            Self::Keeps(_) => Some(before),
            Self::Changes { outputs, must_differ, .. } => {
                bits::common(outputs, wanted).find(|&after| !must_differ || after != before)
            }
        }
    }
}

#[inline]
fn change(given: &[u64], accepted: &[u64], offered: &[u64], must_differ: bool, result: &mut [u64]) -> bool {
    let mut taken = bits::common(given, accepted);
    let Some(first) = taken.next() else { return false };
    result.copy_from_slice(offered);
    if must_differ && taken.next().is_none() {
        bits::remove(result, first);
    }
    !bits::is_empty(result)
}

/// One way from an incoming strand to an outgoing one, in both directions if the signal is bidirectional.
#[derive(Debug, Clone)]
pub(crate) struct Turn {
    pub from: StrandId,
    pub passage: Passage,
    /// The pools that the downstream and the upstream signal pass.
    pub pools: [Option<PoolId>; 2],
    pub cost: u64,
    pub regenerates: bool,
}

impl Turn {
    pub fn converters(&self) -> u16 {
        self.pools.iter().flatten().count() as u16
    }
}

/// Every way onto one outgoing strand.
pub(crate) type Turns = Box<[Turn]>;

/// One way across a node in one direction. Without a pool, the two sets are the same wherever both hold labels.
#[derive(Debug, Clone)]
struct Way<'a> {
    pool: Option<(PoolId, &'a Pool)>,
    inputs: Channels,
    outputs: Channels,
}

impl<'a> Rules<'a> {
    /// Whether anything but "the same channel, between any two ports" holds at a node.
    pub fn is_junction(&self, id: NodeId) -> bool {
        let node = self.ted.node(id);
        let labelled = self.signal.width().is_some();
        !self.matrices(id).is_empty()
            || labelled && self.ted.topology().features.borders[id.index()]
            || labelled && self.signal.streams == Streams::Both && node.restrictions.iter().any(|rule| rule.exclusive)
            || self.signal.is_convertible() && !node.pools.is_empty()
    }

    /// Every way onto `to`, given the usable channels of each strand.
    pub fn turns<'u>(&self, to: StrandId, usable: impl Fn(StrandId) -> &'u [u64]) -> Turns {
        let topology = self.ted.topology();
        let onward = topology.strand(to);
        let mut turns = Vec::new();
        // Going straight back would visit a node twice.
        for from in topology.incoming(onward.tail).filter(|&from| topology.strand(from).tail != onward.head) {
            let (before, after) = (usable(from), usable(to));
            if bits::is_empty(before) || bits::is_empty(after) {
                continue;
            }
            let (entry, exit) = (self.port_use(from, Side::In), self.port_use(to, Side::Out));
            let down = || self.ways(&entry, before, &exit, after);
            let up = || {
                let ports = self.other_side(&exit).zip(self.other_side(&entry));
                let ways = ports.map_or_else(Vec::new, |(entry, exit)| self.ways(&entry, after, &exit, before));
                ways.into_iter().map(|way| Way { pool: way.pool, inputs: way.outputs, outputs: way.inputs })
            };
            let mut add = |ways: [Option<&Way>; 2]| turns.extend(self.turn(from, &entry, &exit, ways));
            match self.signal.streams {
                Streams::Only(Stream::Down) => down().iter().for_each(|down| add([Some(down), None])),
                Streams::Only(Stream::Up) => up().for_each(|up| add([None, Some(&up)])),
                Streams::Both => {
                    let down = down();
                    up().for_each(|up| down.iter().for_each(|down| add([Some(down), Some(&up)])));
                }
            }
        }
        turns.into()
    }

    /// Keeps the channels that pass between a line port and the add/drop port `client`.
    pub fn terminate(&self, line: &PortUse, client: Port, channels: &mut [u64]) {
        if self.collides_with_itself(&line.client(client), line) {
            channels.fill(0);
        }
        for (stream, line) in [(Stream::Down, Some(*line)), (Stream::Up, self.other_side(line))] {
            let Some(line) = line.filter(|_| self.signal.streams.include(stream)) else { continue };
            let client = line.client(client);
            self.restrict(&client, None, channels);
            let (entry, exit) = if line.side == Side::Out { (&client, &line) } else { (&line, &client) };
            let passed = self.switched(entry, exit, channels);
            channels.copy_from_slice(&passed);
        }
    }

    /// The matrices that join two ports, each with those of `channels` that its restrictions let through.
    pub fn matrices_between(
        &self,
        entry: &PortUse,
        exit: &PortUse,
        channels: &[u64],
    ) -> impl Iterator<Item = (&'a Matrix, Channels)> {
        let joins = |matrix: &&Matrix| {
            matrix.pairs.iter().any(|pair| {
                entry.is_in(&pair.inputs) && exit.is_in(&pair.outputs)
                    || pair.both_ways && entry.is_in(&pair.outputs) && exit.is_in(&pair.inputs)
            })
        };
        self.matrices(entry.node).iter().filter(joins).map(move |matrix| {
            let mut passed = Channels::from(channels);
            self.restrict(entry, Some(matrix.id), &mut passed);
            self.restrict(exit, Some(matrix.id), &mut passed);
            (matrix, passed)
        })
    }

    fn matrices(&self, node: NodeId) -> &'a [Matrix] {
        if self.signal.lifted.matrices { &[] } else { &self.ted.node(node).matrices }
    }

    /// Those of `channels` that cross without a converter.
    fn switched(&self, entry: &PortUse, exit: &PortUse, channels: &[u64]) -> Channels {
        if self.matrices(entry.node).is_empty() {
            return channels.into();
        }
        let mut any = Channels::none(channels.len());
        self.matrices_between(entry, exit, channels).for_each(|(_, passed)| bits::unite(&mut any, &passed));
        any
    }

    /// The other side of a line port, unless its link is one-way.
    fn other_side(&self, port: &PortUse) -> Option<PortUse> {
        let twin = self.ted.topology().twin(port.strand?)?;
        Some(self.port_use(twin, if port.side == Side::In { Side::Out } else { Side::In }))
    }

    fn collides_with_itself(&self, one: &PortUse, other: &PortUse) -> bool {
        self.signal.streams == Streams::Both
            && [Side::In, Side::Out].into_iter().any(|side| self.exclude_each_other(one, other, side))
    }

    fn ways(&self, entry: &PortUse, before: &[u64], exit: &PortUse, after: &[u64]) -> Vec<Way<'a>> {
        let (inputs, outputs) = match (entry.labelling, exit.labelling) {
            (Some(_), None) => (self.switched(entry, exit, before), after.into()),
            (None, Some(_)) => (before.into(), self.switched(entry, exit, after)),
            _ => {
                let kept = self.switched(entry, exit, &Channels::from(before).and(after));
                (kept.clone(), kept)
            }
        };
        let mut ways = vec![Way { pool: None, inputs, outputs }];
        if self.signal.is_convertible() {
            for (pool, id) in self.ted.node(entry.node).pools.iter().zip(0..=u16::MAX) {
                let inputs = self.pool_access(entry, before, pool.in_ports.as_ref(), pool.in_labels.as_ref());
                let outputs = self.pool_access(exit, after, pool.out_ports.as_ref(), pool.out_labels.as_ref());
                let pool = Some((PoolId(id), pool));
                ways.extend(inputs.zip(outputs).map(|(inputs, outputs)| Way { pool, inputs, outputs }));
            }
        }
        ways.retain(|way| !bits::is_empty(&way.inputs) && !bits::is_empty(&way.outputs));
        ways
    }

    fn pool_access(
        &self,
        port: &PortUse,
        channels: &[u64],
        ports: Option<&PortSet>,
        labels: Option<&gmpls::LabelSet>,
    ) -> Option<Channels> {
        let (grid, width) = port.labelling.filter(|_| ports.is_none_or(|ports| port.is_in(ports)))?;
        Some(labels.map_or_else(|| channels.into(), |labels| self.space.fitting(grid, labels, width).and(channels)))
    }

    /// Joins a way for the downstream signal with one for the upstream signal, which has the same label on each link.
    fn turn(&self, from: StrandId, entry: &PortUse, exit: &PortUse, by_stream: [Option<&Way>; 2]) -> Option<Turn> {
        let ways = || by_stream.into_iter().flatten();
        let taken = || ways().filter_map(|way| way.pool);
        let left = |pool: &Pool| if self.signal.lifted.pool_use { pool.count } else { pool.free() };
        if taken().any(|(id, pool)| taken().filter(|(other, _)| *other == id).count() > left(pool) as usize) {
            return None;
        }
        let (mut inputs, mut outputs) = (Channels::any(self.space.words()), Channels::any(self.space.words()));
        if !ways().all(|way| bits::intersect(&mut inputs, &way.inputs) && bits::intersect(&mut outputs, &way.outputs)) {
            return None;
        }
        let converted = ways().all(|way| way.pool.is_some());
        let must_differ = self.collides_with_itself(entry, exit);
        let passage = if converted || entry.labelling.is_some() != exit.labelling.is_some() {
            Passage::Changes { inputs, outputs, must_differ }
        } else if !must_differ && bits::intersect(&mut inputs, &outputs) {
            Passage::Keeps(inputs)
        } else {
            return None;
        };
        Some(Turn {
            from,
            passage,
            pools: by_stream.map(|way| Some(way?.pool?.0)),
            cost: taken().map(|(_, pool)| u64::from(pool.cost)).sum(),
            regenerates: converted && taken().all(|(_, pool)| pool.regenerator),
        })
    }
}
