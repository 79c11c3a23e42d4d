//! The exact verdict on a transparent section: every channel, every penalty, its two ends, and both directions.
//!
//! Searches steer by one sum, the [`Impairment`], which is only a lower bound on all that. What they find is judged
//! here, and only where that fails do they carry a whole [`Section`] with each path.

use qot::Distortion;

use crate::impairment::Impairment;
use crate::topology::{self, EdgeId, Measure, NodeNoise, NoiseTable, Receiver, Topology, Way};
use crate::{Decibels, Mode, ModeId, NodeId, Request, Stream, Ted};

/// What a signal suffers between some node and the end of its section. It grows backwards.
#[derive(Debug, Clone)]
pub(crate) struct Section {
    /// The noise of the links, by stream and then by channel.
    channels: Vec<f64>,
    /// By stream, the noise of the nodes and all distortion.
    others: [NodeNoise; 2],
    /// Zero unless the mode has a reach too.
    length: Impairment,
    end: NodeId,
    is_empty: bool,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Judge<'a> {
    topology: &'a Topology,
    receiver: &'a Receiver,
    table: &'a NoiseTable,
    streams: &'static [Stream],
    reach: Option<Impairment>,
    pub required: Decibels,
}

impl<'a> Judge<'a> {
    /// `None` for a mode without a GSNR need.
    #[inline]
    pub fn new(ted: &'a Ted, request: &Request, id: ModeId) -> Option<Self> {
        let topology = ted.topology();
        let (receiver, Mode { reach, .. }) = (topology.noise.receiver(id)?, &ted.modes()[id.index()]);
        Some(Self {
            topology,
            receiver,
            table: topology.noise.table(receiver),
            streams: if request.bidirectional { &[Stream::Down, Stream::Up] } else { &[Stream::Down] },
            reach: reach.map(Impairment::of_length),
            required: Decibels(receiver.transceiver.required_db() + request.margin.0),
        })
    }

    /// About the steps of work in one [`Self::prepend`].
    pub fn steps(&self) -> usize {
        4 + self.streams.len() * self.table.channels / 16
    }

    /// The section that has only its end so far.
    pub fn ending_at(&self, end: NodeId) -> Section {
        let (channels, others) = (vec![0.0; self.streams.len() * self.table.channels], Default::default());
        Section { channels, others, length: Impairment::NONE, end, is_empty: true }
    }

    /// The section of some edges, which run from its start to its end.
    pub fn along(&self, edges: impl DoubleEndedIterator<Item = EdgeId>) -> Option<Section> {
        let mut edges = edges.rev().peekable();
        let mut section = self.ending_at(self.topology.edge(*edges.peek()?).head);
        edges.for_each(|edge| self.prepend(&mut section, edge));
        Some(section)
    }

    /// Adds the edge that leads to where a section has started so far.
    pub fn prepend(&self, section: &mut Section, id: EdgeId) {
        let (edge, is_last) = (self.topology.edge(id), std::mem::take(&mut section.is_empty));
        let sums = section.channels.chunks_exact_mut(self.table.channels).zip(&mut section.others);
        for (&stream, (channels, others)) in self.streams.iter().zip(sums) {
            let (direction, end) = if stream == Stream::Down {
                (edge.direction, Way::Drop)
            } else {
                (edge.direction.opposite(), Way::Add)
            };
            let line = self.table.line(edge.link, direction);
            let node = self.topology.noise.node(edge.head, if is_last { end } else { Way::Express });
            topology::add_noise(channels, &line.channels);
            others.noise += node.noise;
            others.distortion = others.distortion + line.distortion + node.distortion;
        }
        if self.reach.is_some() {
            section.length =
                section.length.plus(self.topology.impairments(Measure::Metres, self.streams.len() > 1).of(id));
        }
    }

    /// The GSNR less the penalties of each stream, if the section starts at a node. It is minus infinity where no
    /// channel gets through, a distortion is beyond its penalties, or the receiver cannot take the power.
    pub fn gsnrs(&self, section: &Section, start: NodeId) -> impl Iterator<Item = (Stream, Decibels)> {
        self.sums(section).map(move |(stream, channels, others)| {
            let (node, is_received) = self.at_start(section, start, stream);
            let worst = channels.iter().fold(-1.0, |worst, &noise| if noise > worst { noise } else { worst });
            let gsnr_db = self.receiver.transceiver.gsnr_db(
                worst,
                others.noise + node.noise,
                others.distortion + node.distortion,
            );
            (stream, Decibels(if is_received && worst >= 0.0 { gsnr_db } else { f64::NEG_INFINITY }))
        })
    }

    /// What the worse stream has beyond the need.
    pub fn spare(&self, section: &Section, start: NodeId) -> Decibels {
        let least = self.gsnrs(section, start).fold(f64::INFINITY, |least, (_, gsnr)| least.min(gsnr.0));
        Decibels(if self.is_within_reach(section) { least - self.required.0 } else { f64::NEG_INFINITY })
    }

    /// Whether the mode works over a section that starts at a node.
    pub fn accepts(&self, section: &Section, start: NodeId) -> bool {
        self.spare(section, start).meets(Decibels(0.0))
    }

    /// Why no GSNR would do for a stream, if none would.
    pub fn obstacle(&self, section: &Section, start: NodeId, stream: Stream) -> Option<&'static str> {
        let (_, channels, others) = self.sums(section).find(|&(own, ..)| own == stream)?;
        let (node, is_received) = self.at_start(section, start, stream);
        let (penalties, amounts) =
            (self.receiver.transceiver.penalties.each(), (others.distortion + node.distortion).amounts());
        let is_beyond = |kind: usize| penalties[kind].db(amounts[kind]).is_infinite();
        let obstacles = [
            (!self.is_within_reach(section), "that is beyond the mode's reach"),
            (!is_received, "the receiver cannot take the power that is dropped there"),
            (channels.iter().all(|noise| noise.is_nan()), "the links amplify no channel in common"),
            (is_beyond(0), "the receiver cannot undo the chromatic dispersion"),
            (is_beyond(1), "the receiver cannot bear the polarisation mode dispersion"),
            (is_beyond(2), "the receiver cannot bear the polarisation dependent loss"),
        ];
        obstacles.into_iter().find_map(|(applies, words)| applies.then_some(words))
    }

    /// What a section's start adds to a stream, and whether the stream can be received where it ends.
    fn at_start(&self, section: &Section, start: NodeId, stream: Stream) -> (NodeNoise, bool) {
        let (way, receives_at) = if stream == Stream::Down { (Way::Add, section.end) } else { (Way::Drop, start) };
        (self.topology.noise.node(start, way), self.receiver.cannot_end_at.binary_search(&receives_at).is_err())
    }

    /// Whether the mode works over the section of some edges.
    pub fn accepts_edges(&self, edges: impl DoubleEndedIterator<Item = EdgeId> + Clone) -> bool {
        let start = edges.clone().next().map(|first| self.topology.edge(first).tail);
        self.along(edges).zip(start).is_none_or(|(section, start)| self.accepts(&section, start))
    }

    /// Whether it still may, wherever the section starts.
    pub fn may_accept(&self, section: &Section) -> bool {
        let noise = &self.topology.noise;
        self.is_within_reach(section)
            && self.receiver.cannot_end_at.binary_search(&section.end).is_err()
            && self.sums(section).all(|(stream, channels, others)| {
                let start = noise.least(if stream == Stream::Down { Way::Add } else { Way::Drop });
                let (lines, nodes) = (self.table.floor(channels), others.noise + start.noise);
                let penalty_db = noise.least_penalty(self.receiver, others.distortion + start.distortion);
                let without_penalties = self.receiver.transceiver.gsnr_before_penalties_db(lines, nodes);
                Decibels(without_penalties - penalty_db).meets(self.required)
            })
    }

    /// Whether `one` is accepted wherever `other` is, after any further edges. Both may still be.
    pub fn is_as_good(&self, one: &Section, other: &Section) -> bool {
        let is_no_dearer = |own: Distortion, theirs: Distortion| {
            let penalties = self.receiver.transceiver.penalties.each();
            let may_fall = [self.table.has_negative_cd, false, false];
            let amounts =
                [(own.cd_ps_nm, theirs.cd_ps_nm), (own.pmd_ps2, theirs.pmd_ps2), (own.pdl_db2, theirs.pdl_db2)];
            // Less is not always better: a later fibre may undo dispersion, and a receiver may want some.
            amounts.into_iter().zip(penalties).zip(may_fall).all(|(((own, theirs), penalty), may_fall)| {
                penalty.points().is_empty() || own == theirs || own < theirs && !may_fall && penalty.only_rises()
            })
        };
        one.length.is_no_worse_than(other.length)
            && (one.others.iter().zip(&other.others))
                .all(|(own, theirs)| own.noise <= theirs.noise && is_no_dearer(own.distortion, theirs.distortion))
            && (one.channels.iter().zip(&other.channels))
                .all(|(own, theirs)| own <= theirs || own.is_nan() && theirs.is_nan())
    }

    fn is_within_reach(&self, section: &Section) -> bool {
        self.reach.is_none_or(|reach| section.length.fits(reach))
    }

    fn sums<'s>(&self, section: &'s Section) -> impl Iterator<Item = (Stream, &'s [f64], NodeNoise)> + use<'s> {
        let by_stream = section.channels.chunks_exact(self.table.channels).zip(section.others);
        self.streams.iter().zip(by_stream).map(|(&stream, (channels, others))| (stream, channels, others))
    }
}
