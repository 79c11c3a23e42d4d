//! The noise of links and nodes, in the form in which it adds up for each mode.

use std::sync::Arc;

use qot::{Crossing, Distortion, Transceiver};

use super::graph::{Edge, Graph};
use crate::{Decibels, Direction, Link, LinkId, Mode, ModeId, Network, NodeId, Noise};

/// The units of a weight in a noise of one. A link of 40 dB still has five digits.
const WEIGHT_SCALE: f64 = (1 << 28) as f64;
/// Enough to find a limit to a part in a million.
const BISECTIONS: usize = 20;

/// What one direction of a link adds to the modes of one table.
#[derive(Debug)]
pub(crate) struct LineNoise {
    /// By channel, or one for all. NaN for a channel that the link drops, so that every sum with it is NaN too.
    pub channels: Box<[f64]>,
    /// The most of any channel.
    worst: f64,
    pub distortion: Distortion,
}

impl LineNoise {
    /// A link without figures adds nothing. A route over it is only the last resort, and says so.
    fn new(noise: Option<&Noise>, name: Option<&str>, transceiver: &Transceiver) -> Self {
        let Some(noise) = noise else {
            return Self { channels: [0.0].into(), worst: 0.0, distortion: Distortion::default() };
        };
        let of = |gsnr: Decibels| transceiver.noise_of(gsnr.0 - noise.loss.0);
        let channels: Box<[f64]> = match name.and_then(|name| noise.tables.get(name)) {
            Some(table) => table.iter().map(|gsnr| gsnr.map_or(f64::NAN, of)).collect(),
            None => [noise.gsnr.map_or(0.0, of)].into(),
        };
        Self { worst: channels.iter().copied().fold(0.0, f64::max), channels, distortion: noise.distortion() }
    }

    fn on(&self, channel: usize) -> f64 {
        self.channels[channel.min(self.channels.len() - 1)]
    }
}

/// The noise of every link, for the modes that read the same figures at the same symbol rate.
#[derive(Debug, Clone)]
pub(crate) struct NoiseTable {
    /// `None` if no link has a table for them.
    name: Option<String>,
    transceiver: Transceiver,
    /// By link, then direction.
    lines: Vec<[Arc<LineNoise>; 2]>,
    pub channels: usize,
    /// The noisiest of the channels that every link keeps. Its sum is a close lower bound on that of any section.
    reference: Option<usize>,
    pub has_negative_cd: bool,
}

impl NoiseTable {
    fn lines_of(&self, link: &Link) -> [Arc<LineNoise>; 2] {
        link.noises()
            .map(|noise| Arc::new(LineNoise::new(noise.map(Arc::as_ref), self.name.as_deref(), &self.transceiver)))
    }

    fn summarise(&mut self) {
        let lines = || self.lines.iter().flatten();
        let mut totals = vec![0.0; lines().map(|line| line.channels.len()).max().unwrap_or(1)];
        lines().for_each(|line| add(&mut totals, &line.channels));
        let kept = (0..totals.len()).filter(|&channel| !totals[channel].is_nan());
        self.has_negative_cd = lines().any(|line| line.distortion.cd_ps_nm < 0.0);
        self.reference = kept.max_by(|&one, &other| totals[one].total_cmp(&totals[other]));
        self.channels = totals.len();
    }

    #[inline]
    pub fn line(&self, link: LinkId, direction: Direction) -> &LineNoise {
        let [forward, reverse] = &self.lines[link.index()];
        direction.pick(forward, reverse)
    }

    /// How many times as noisy as in `other` the worst channel of a section can be.
    fn most_over(&self, other: &Self) -> f64 {
        let Some((_, reference)) = self.reference.zip(other.reference) else { return f64::INFINITY };
        let lines = self.lines.iter().flatten().zip(other.lines.iter().flatten());
        let ratios = lines.map(|(own, theirs)| match [own.worst, theirs.on(reference)] {
            [0.0, 0.0] => 0.0,
            // A link without figures is the last resort, and may be so for one of the two alone.
            [0.0, _] => f64::INFINITY,
            [own, theirs] => own / theirs,
        });
        ratios.fold(0.0, f64::max)
    }

    /// What an edge adds at least to the worst channel of a section.
    fn least(&self, edge: &Edge) -> f64 {
        let line = self.line(edge.link, edge.direction);
        self.reference.map_or_else(|| line.channels.iter().copied().fold(f64::INFINITY, f64::min), |at| line.on(at))
    }

    /// The same for each edge, in whole units.
    pub fn weights(&self, graph: &Graph) -> Vec<u32> {
        graph.edge_ids().map(|id| (self.least(graph.edge(id)) * WEIGHT_SCALE) as u32).collect()
    }

    /// What the worst channel of a section has at least, however it goes on.
    #[inline]
    pub fn floor(&self, sums: &[f64]) -> f64 {
        self.reference.map_or(0.0, |at| sums[at])
    }
}

/// Adds a link's noise to that of each channel.
#[inline]
pub(crate) fn add(sums: &mut [f64], line: &[f64]) {
    match line {
        &[all] => sums.iter_mut().for_each(|sum| *sum += all),
        _ => sums.iter_mut().zip(line).for_each(|(sum, more)| *sum += more),
    }
}

/// What a way through a node adds, whatever the mode.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct NodeNoise {
    pub noise: f64,
    pub distortion: Distortion,
}

impl NodeNoise {
    fn new(crossing: Crossing) -> Self {
        Self { noise: crossing.noise(), distortion: crossing.distortion() }
    }

    /// The least of each part.
    fn least(all: impl Iterator<Item = Self>) -> Self {
        let least = all.reduce(|one, other| Self {
            noise: one.noise.min(other.noise),
            distortion: each(one.distortion, other.distortion, f64::min),
        });
        least.unwrap_or_default()
    }
}

fn each(one: Distortion, other: Distortion, join: impl Fn(f64, f64) -> f64) -> Distortion {
    Distortion {
        cd_ps_nm: join(one.cd_ps_nm, other.cd_ps_nm),
        pmd_ps2: join(one.pmd_ps2, other.pmd_ps2),
        pdl_db2: join(one.pdl_db2, other.pdl_db2),
    }
}

/// The ways through a node.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Way {
    Add,
    Express,
    Drop,
}

/// What a mode with a GSNR need asks of each section.
#[derive(Debug, Clone)]
pub(crate) struct Receiver {
    pub transceiver: Transceiver,
    /// A position among the tables.
    pub table: u16,
    /// Sorted: the nodes where a section cannot end.
    pub cannot_end_at: Vec<NodeId>,
    /// The least that any edge, with a node passed, adds for each unit of its noise.
    distortion_rate: Distortion,
    /// [`NoiseTables::limit`] without a further margin.
    usual_limit: u32,
    /// The most noise that it bears, as a ratio to the signal.
    room: f64,
    /// The same as a sum over lines, which is a little less.
    room_for_lines: f64,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct NoiseTables {
    pub tables: Vec<NoiseTable>,
    /// By mode. Empty if none has a GSNR need.
    receivers: Vec<Option<Receiver>>,
    /// By node, then [`Way`].
    nodes: Arc<[[NodeNoise; 3]]>,
    least: [NodeNoise; 3],
    /// [`NoiseTable::most_over`], by the one table and then the other.
    ratios: Arc<[f64]>,
}

impl NoiseTables {
    pub fn new(network: &Network, graph: &Graph) -> Self {
        let (mut all, modes) = (Self::default(), &network.modes);
        if modes.iter().all(|mode| mode.transceiver.is_none()) {
            return all;
        }
        let crossings = network.nodes.iter().map(|node| node.crossings.as_deref());
        let ways = crossings.map(|own| own.map_or_else(Default::default, |own| [own.add, own.express, own.drop]));
        all.nodes = ways.map(|ways: [Crossing; 3]| ways.map(NodeNoise::new)).collect();
        all.least = [0, 1, 2].map(|way| NodeNoise::least(all.nodes.iter().map(|node| node[way])));
        all.receivers = modes.iter().map(|mode| all.add_receiver(network, mode)).collect();
        all.summarise(graph);
        all
    }

    fn add_receiver(&mut self, network: &Network, mode: &Mode) -> Option<Receiver> {
        let transceiver = mode.transceiver.clone()?;
        let name = Some(mode.table_name()).filter(|&name| network.links.iter().any(|link| has_table(link, name)));
        let is_same =
            |table: &NoiseTable| table.name.as_deref() == name && table.transceiver.gbaud == transceiver.gbaud;
        let table = self.tables.iter().position(is_same).unwrap_or_else(|| {
            let (name, transceiver, lines) = (name.map(str::to_owned), transceiver.clone(), Vec::new());
            let mut table =
                NoiseTable { name, transceiver, lines, channels: 1, reference: None, has_negative_cd: false };
            table.lines = network.links.iter().map(|link| table.lines_of(link)).collect();
            self.tables.push(table);
            self.tables.len() - 1
        });
        let refuses = |node: &NodeId| {
            network.nodes[node.index()].crossings.as_ref().is_some_and(|own| own.cannot_drop.contains(&mode.name))
        };
        let cannot_end_at = (0..network.nodes.len() as u32).map(NodeId).filter(refuses).collect();
        let (distortion_rate, usual_limit) = Default::default();
        let least_db = transceiver.required_db() - Decibels::TOLERANCE;
        let (room, room_for_lines) = (10_f64.powf(-least_db / 10.0), transceiver.noise_of(least_db));
        let table = table as u16;
        Some(Receiver { transceiver, table, cannot_end_at, distortion_rate, usual_limit, room, room_for_lines })
    }

    /// Whether [`Self::set_link`] can take a link. It cannot if the link has a table of a new name or length.
    pub fn can_take(&self, link: &Link) -> bool {
        let is_known = |(name, channels): (&String, &Vec<_>)| {
            let fits =
                |table: &NoiseTable| table.name.as_ref() == Some(name) && [1, table.channels].contains(&channels.len());
            self.tables.iter().any(fits)
        };
        link.noises().into_iter().flatten().flat_map(|noise| &noise.tables).all(is_known)
    }

    pub fn set_link(&mut self, graph: &Graph, id: LinkId, link: &Link) {
        self.tables.iter_mut().for_each(|table| table.lines[id.index()] = table.lines_of(link));
        self.summarise(graph);
    }

    fn summarise(&mut self, graph: &Graph) {
        self.tables.iter_mut().for_each(NoiseTable::summarise);
        self.ratios = self.tables.iter().flat_map(|one| self.tables.iter().map(|other| one.most_over(other))).collect();
        let express = self.least(Way::Express).distortion;
        let rate_of = |table: &NoiseTable| {
            let rates = graph.edge_ids().map(|id| graph.edge(id)).filter(|edge| table.least(edge) > 0.0).map(|edge| {
                each(table.line(edge.link, edge.direction).distortion, express, |own, more| {
                    (own + more) / table.least(edge)
                })
            });
            rates.reduce(|one, other| each(one, other, f64::min)).unwrap_or_default()
        };
        let rates: Vec<_> = self.tables.iter().map(rate_of).collect();
        let mut receivers = std::mem::take(&mut self.receivers);
        for receiver in receivers.iter_mut().flatten() {
            receiver.distortion_rate = rates[usize::from(receiver.table)];
            receiver.usual_limit = self.work_out_limit(receiver, Decibels(0.0));
        }
        self.receivers = receivers;
    }

    #[inline]
    pub fn receiver(&self, mode: ModeId) -> Option<&Receiver> {
        self.receivers.get(mode.index())?.as_ref()
    }

    /// Whether one receiver works over every section over which another does, with any margin.
    ///
    /// It does if the lines, the nodes and the transmitter each take no greater share of its room.
    pub fn outdoes(&self, one: &Receiver, other: &Receiver) -> bool {
        let (own, theirs) = (&one.transceiver, &other.transceiver);
        let ratio = self.ratios[usize::from(one.table) * self.tables.len() + usize::from(other.table)];
        let spare_db = |it: &Transceiver| it.tx_osnr_db.map_or(f64::INFINITY, |osnr_db| osnr_db - it.required_db());
        (one.table == other.table || ratio * other.room < one.room_for_lines)
            && own.required_db() <= theirs.required_db()
            && spare_db(own) >= spare_db(theirs)
            && own.penalties == theirs.penalties
            && one.cannot_end_at == other.cannot_end_at
    }

    #[inline]
    pub fn table(&self, receiver: &Receiver) -> &NoiseTable {
        &self.tables[usize::from(receiver.table)]
    }

    #[inline]
    pub fn node(&self, node: NodeId, way: Way) -> NodeNoise {
        self.nodes[node.index()][way as usize]
    }

    /// What every node adds at least.
    #[inline]
    pub fn least(&self, way: Way) -> NodeNoise {
        self.least[way as usize]
    }

    /// A sum of the table's weights that no section with this margin exceeds.
    #[inline]
    pub fn limit(&self, receiver: &Receiver, margin: Decibels) -> u32 {
        if margin.0 == 0.0 { receiver.usual_limit } else { self.work_out_limit(receiver, margin) }
    }

    /// Noise comes with distortion, whose penalties leave room for less noise.
    fn work_out_limit(&self, receiver @ Receiver { transceiver, .. }: &Receiver, margin: Decibels) -> u32 {
        let [add, express, drop] = self.least;
        let ends = each(add.distortion + drop.distortion, express.distortion, |ends, express| ends - express);
        let room_at = |noise: f64| {
            let least = each(ends, receiver.distortion_rate, |ends, rate| (ends + rate * noise).max(0.0));
            let gsnr_db = transceiver.required_db() + margin.0 + self.least_penalty(receiver, least);
            transceiver.most_noise(gsnr_db - Decibels::TOLERANCE, add.noise + drop.noise)
        };
        let (mut low, mut high) = (0.0, room_at(0.0).max(0.0));
        for _ in 0..if room_at(high) < high { BISECTIONS } else { 0 } {
            let middle = (low + high) / 2.0;
            (low, high) = if room_at(middle) < middle { (low, middle) } else { (middle, high) };
        }
        (high * WEIGHT_SCALE).ceil() as u32
    }

    /// The least that a section with this much distortion so far can cost in the end.
    #[inline]
    pub fn least_penalty(&self, receiver: &Receiver, so_far: Distortion) -> f64 {
        let cd_ps_nm = if self.table(receiver).has_negative_cd { f64::NEG_INFINITY } else { so_far.cd_ps_nm };
        let amounts = Distortion { cd_ps_nm, ..so_far }.amounts();
        receiver
            .transceiver
            .penalties
            .each()
            .into_iter()
            .zip(amounts)
            .map(|(penalty, amount)| penalty.least_from(amount))
            .sum()
    }
}

fn has_table(link: &Link, name: &str) -> bool {
    link.noises().into_iter().flatten().any(|noise| noise.tables.contains_key(name))
}
