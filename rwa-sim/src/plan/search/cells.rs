//! The spectrum as a table. A *lane* is one direction of a fibre, or one side of an add/drop port. A *cell* is the
//! widest run of slices of a lane in which all slots can be measured.

use std::collections::BTreeMap;
use std::ops::Range;

use gmpls::{Grid, LabelSet};
use rwa_core::{Band, Direction, FibreId, LinkId, NodeId, Occupancy, Port, Spectrum, Ted};

use crate::plan::group::Group;
use crate::plan::spectrum::{Slices, common_divisor, fibres_in, runs_of};

/// The most fibres of a summary that are told apart.
const MAX_COUNT: u32 = 64;

/// Lanes come in pairs, one each way.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Lane(pub u32);

impl Lane {
    fn new(pair: usize, is_back: bool) -> Self {
        Self(2 * pair as u32 + u32::from(is_back))
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn opposite(self) -> Self {
        Self(self.0 ^ 1)
    }

    pub fn direction(self) -> Direction {
        Direction::BOTH[self.index() % 2]
    }
}

/// A fibre pair. Of those in a summary, each has the labels that are free on more fibres than its `rank`.
#[derive(Debug, Clone, Copy)]
pub struct Strand {
    pub link: LinkId,
    pub fibre: FibreId,
    rank: u32,
}

/// Add/drop equipment that takes each label once.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum AddDrop {
    Port(Port),
    Bank(usize),
}

#[derive(Debug)]
pub struct Cells {
    /// The slice at which the first cell starts.
    origin: i32,
    /// The slices in a cell.
    step: i32,
    /// The cells in a lane.
    pub count: usize,
    strands: Vec<Strand>,
    strands_of_link: Vec<Range<usize>>,
    /// Their lanes come after those of the strands.
    add_drops: BTreeMap<(NodeId, AddDrop), usize>,
}

impl Cells {
    /// Cells over `band`, in which the `slots` that are placed can be measured, and those of every mode.
    pub fn new(ted: &Ted, groups: &[Group], band: Slices, slots: impl Iterator<Item = Slices>) -> Self {
        let (mut strands, mut strands_of_link, mut lengths) = (Vec::new(), Vec::new(), Vec::new());
        let mut measure = |length: i32| lengths.push(u64::from(length.unsigned_abs()));
        for (id, link) in ted.links() {
            let first = strands.len();
            for (own, (index, fibre)) in
                link.band.iter().flat_map(|own| link.fibres.iter().enumerate().map(move |it| (own, it)))
            {
                let spectra = [&fibre.forward, &fibre.reverse];
                let count = spectra.map(fibres_in).into_iter().max().unwrap_or(1).min(MAX_COUNT);
                strands.extend((0..count).map(|rank| Strand { link: id, fibre: FibreId(index as u16), rank }));
                for free in spectra.map(|spectrum| free_labels(spectrum, own, 0)) {
                    runs_of(own.grid, &free).for_each(|run| measure(run.start - band.start));
                }
            }
            strands_of_link.push(first..strands.len());
        }
        if ted.links().any(|(_, link)| link.band.as_ref().is_some_and(|band| band.grid == Grid::Flexi)) {
            let asked = groups.iter().flat_map(|group| &group.set.requests).filter_map(|request| request.width);
            asked.chain(ted.modes().iter().map(|mode| mode.width)).for_each(|width| measure(2 * i32::from(width.m())));
        }
        slots.flat_map(|slot| [slot.start, slot.end]).for_each(|edge| measure(edge - band.start));
        let step = common_divisor(lengths).max(1) as i32;

        let mut add_drops = BTreeMap::new();
        let ends = groups.iter().flat_map(|group| &group.set.requests).flat_map(|it| [&it.source, &it.destination]);
        for end in ends.filter(|end| end.node.index() < ted.nodes().len()) {
            let banks = (0..ted.node(end.node).banks.len()).map(AddDrop::Bank);
            for add_drop in banks.chain(end.port.map(AddDrop::Port)) {
                let pair = strands.len() + add_drops.len();
                add_drops.entry((end.node, add_drop)).or_insert(pair);
            }
        }
        Self { origin: band.start, step, count: band.len() / step as usize, strands, strands_of_link, add_drops }
    }

    pub fn lanes(&self) -> impl ExactSizeIterator<Item = Lane> + use<> {
        (0..2 * (self.strands.len() + self.add_drops.len()) as u32).map(Lane)
    }

    /// The cells of all lanes together.
    pub fn size(&self) -> usize {
        self.count * self.lanes().len()
    }

    pub fn lanes_of(&self, link: LinkId, direction: Direction) -> impl Iterator<Item = Lane> + use<> {
        self.strands_of_link[link.index()].clone().map(move |pair| Lane::new(pair, direction == Direction::Reverse))
    }

    /// The lane that a signal takes where it is added or dropped; `None` if the port limits no label.
    pub fn lane_of_port(&self, ted: &Ted, node: NodeId, port: Port, is_dropped: bool) -> Option<Lane> {
        let banks = &ted.node(node).banks;
        match banks.iter().position(|bank| bank.ports.contains(port)) {
            // A bank with contention has one set of labels for both sides.
            Some(bank) if banks[bank].contention => {
                Some(Lane::new(*self.add_drops.get(&(node, AddDrop::Bank(bank)))?, false))
            }
            Some(_) => None,
            None => Some(Lane::new(*self.add_drops.get(&(node, AddDrop::Port(port)))?, is_dropped)),
        }
    }

    /// `None` for the lane of a port.
    pub fn strand(&self, lane: Lane) -> Option<Strand> {
        self.strands.get(lane.index() / 2).copied()
    }

    /// The runs of cells of a lane that a plan may take.
    pub fn free(&self, ted: &Ted, lane: Lane) -> Vec<Range<usize>> {
        let Some(Strand { link, fibre, rank }) = self.strand(lane) else {
            return std::iter::once(0..self.count).collect();
        };
        let link = ted.link(link);
        let Some(band) = link.band.as_ref().filter(|_| link.is_up(lane.direction())) else { return Vec::new() };
        let free = free_labels(link.fibres[fibre.index()].spectrum(lane.direction()), band, rank);
        runs_of(band.grid, &free).map(|run| self.within(&run)).collect()
    }

    /// The cells that lie wholly in a run of slices.
    pub fn within(&self, run: &Slices) -> Range<usize> {
        let cell = |slice: i32| (slice - self.origin).div_euclid(self.step).clamp(0, self.count as i32) as usize;
        let start = cell(run.start + self.step - 1);
        start..cell(run.end).max(start)
    }

    /// The cells of a slot, if it is made of whole ones.
    pub fn of(&self, slot: &Slices) -> Option<Range<usize>> {
        Some(self.within(slot)).filter(|cells| self.slices(cells) == *slot)
    }

    pub fn slices(&self, cells: &Range<usize>) -> Slices {
        self.origin + cells.start as i32 * self.step..self.origin + cells.end as i32 * self.step
    }

    /// The fewest cells that hold so many slices.
    pub fn holding(&self, slices: u64) -> usize {
        slices.div_ceil(self.step as u64) as usize
    }
}

/// What a request of any priority may take.
fn free_labels(spectrum: &Spectrum, band: &Band, rank: u32) -> LabelSet {
    let free = match &spectrum.occupancy {
        Occupancy::Counts(counts) if spectrum.up => counts.iter().filter(|it| *it.1 > rank).map(|it| *it.0).collect(),
        _ if spectrum.up && rank == 0 => spectrum.free(band),
        _ => LabelSet::new(),
    };
    let free = spectrum.by_priority.iter().flat_map(|sets| sets.iter()).fold(free, |free, set| free.intersection(set));
    spectrum.shared_backup.iter().flat_map(|sets| sets.iter()).fold(free, |free, set| free.difference(set))
}
