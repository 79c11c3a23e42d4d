//! Maps the labels of each grid to channels and back.

use std::ops::{Range, RangeInclusive};

use gmpls::{Grid, Label, LabelSet, Width};

use super::{Channels, bits};
use crate::Band;

/// A centre frequency that a signal keeps from link to link, whatever their grids.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Channel(pub u32);

impl Channel {
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// The channels of a network: the DWDM centres in rising order, then the CWDM channels, then one for "no label".
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct ChannelSpace {
    /// The distance between two DWDM channels is 6.25 GHz times two to this power: that of the finest grid.
    step_log: u32,
    /// In steps from 193.1 THz.
    first_dwdm: i32,
    dwdm_count: u32,
    first_cwdm: i32,
    cwdm_count: u32,
}

impl ChannelSpace {
    /// The space of an LSP that takes no labels.
    pub const UNLABELLED: Self = Self { step_log: 0, first_dwdm: 0, dwdm_count: 0, first_cwdm: 0, cwdm_count: 0 };

    pub fn covering<'a>(bands: impl Iterator<Item = &'a Band> + Clone) -> Self {
        let dense = bands.clone().filter(|band| band.grid != Grid::Cwdm);
        let step_log = dense.clone().map(|band| step_log_of(band.grid)).min().unwrap_or(0);
        let (first_dwdm, dwdm_count) = extent(dense.flat_map(|band| {
            // No slot is centred on the lower edge of the first slice.
            let first = band.labels.first().map(|n| i32::from(n) + i32::from(band.grid == Grid::Flexi));
            let ends = [first, band.labels.last().map(i32::from)];
            ends.into_iter().flatten().map(move |n| n << (step_log_of(band.grid) - step_log))
        }));
        let coarse = bands.filter(|band| band.grid == Grid::Cwdm);
        let (first_cwdm, cwdm_count) =
            extent(coarse.flat_map(|band| [band.labels.first(), band.labels.last()]).flatten().map(i32::from));
        Self { step_log, first_dwdm, dwdm_count, first_cwdm, cwdm_count }
    }

    /// The channel of a hop that takes no label.
    pub const fn unlabelled(&self) -> Channel {
        Channel(self.dwdm_count + self.cwdm_count)
    }

    pub const fn words(&self) -> usize {
        self.unlabelled().index() / 64 + 1
    }

    /// The label of a channel that a link of `grid` carries.
    #[inline]
    pub fn label(&self, grid: Grid, channel: Channel, width: Width) -> Label {
        let centre = (self.first_dwdm + channel.0 as i32) << self.step_log;
        match grid {
            Grid::Dwdm(spacing) => Label::Dwdm { spacing, n: (centre >> step_log_of(grid)) as i16 },
            Grid::Flexi => Label::Flexi { n: centre as i16, width },
            Grid::Cwdm => Label::Cwdm { n: (self.first_cwdm + (channel.0 - self.dwdm_count) as i32) as i16 },
        }
    }

    /// The channel with the centre of a label, if the network has one.
    pub fn channel(&self, label: Label) -> Option<Channel> {
        bits::first(&self.centred_on(label.grid(), &(label.n()..=label.n()).into()))
    }

    /// Every channel that a link of `grid` could have.
    pub fn of_grid(&self, grid: Grid) -> Channels {
        let mut channels = Channels::none(self.words());
        channels.insert_range(self.range_of(grid));
        channels
    }

    fn range_of(&self, grid: Grid) -> Range<usize> {
        let first_cwdm = self.dwdm_count as usize;
        if grid == Grid::Cwdm { first_cwdm..self.unlabelled().index() } else { 0..first_cwdm }
    }

    /// The channels at which a signal of `width` lies wholly on `labels`.
    pub fn fitting(&self, grid: Grid, labels: &LabelSet, width: Width) -> Channels {
        let mut channels = Channels::none(self.words());
        for (index, word) in channels.iter_mut().enumerate() {
            *word = self.fitting_word(grid, |first| labels.bits_from(first), width, index);
        }
        channels
    }

    /// One word of [`Self::fitting`], for labels that are read as by [`LabelSet::bits_from`].
    #[inline]
    pub fn fitting_word(&self, grid: Grid, labels: impl Fn(i32) -> u64, width: Width, index: usize) -> u64 {
        let (first, own) = (64 * index as i32, self.range_of(grid));
        let below = |end: usize| u64::MAX.unbounded_shr(64 - end.saturating_sub(64 * index).min(64) as u32);
        let (inside, centre) = (below(own.end) & !below(own.start), self.first_dwdm + first);
        inside
            & match grid {
                Grid::Flexi => runs(labels, centre - i32::from(width.m()), 2 * i32::from(width.m())),
                Grid::Cwdm => labels(self.first_cwdm + first - self.dwdm_count as i32),
                Grid::Dwdm(spacing) if width > spacing.width() => 0,
                Grid::Dwdm(_) => match step_log_of(grid) - self.step_log {
                    0 => labels(centre),
                    coarser => {
                        let skipped = -centre & ((1 << coarser) - 1);
                        let dense = labels((centre + skipped) >> coarser);
                        let places = (skipped..64).step_by(1 << coarser).enumerate();
                        places.fold(0, |word, (label, place)| word | (dense >> label & 1) << place)
                    }
                },
            }
    }

    /// The words that have a channel at which a signal of `width` would lie on any of `labels`.
    pub fn words_touching(&self, grid: Grid, labels: &RangeInclusive<i16>, width: Width) -> Range<usize> {
        if grid == Grid::Cwdm {
            return 0..self.words();
        }
        let margin = if grid == Grid::Flexi { i32::from(width.m()) } else { 0 };
        let [low, high] = [labels.start(), labels.end()].map(|&n| i32::from(n) << (step_log_of(grid) - self.step_log));
        let channels = clipped(low - margin..=high + margin, self.first_dwdm, self.dwdm_count);
        channels.start / 64..channels.end.div_ceil(64)
    }

    /// The channels whose centre is that of one of `labels`.
    pub fn centred_on(&self, grid: Grid, labels: &LabelSet) -> Channels {
        let mut channels = Channels::none(self.words());
        let own_log = step_log_of(grid);
        for run in labels.ranges().map(|run| i32::from(*run.start())..=i32::from(*run.end())) {
            if grid == Grid::Cwdm {
                let Range { start, end } = clipped(run, self.first_cwdm, self.cwdm_count);
                channels.insert_range(start + self.dwdm_count as usize..end + self.dwdm_count as usize);
            } else if own_log <= self.step_log {
                let finer = self.step_log - own_log;
                let steps = (run.start() + (1 << finer) - 1) >> finer..=run.end() >> finer;
                channels.insert_range(clipped(steps, self.first_dwdm, self.dwdm_count));
            } else {
                let offsets =
                    run.filter_map(|n| u32::try_from((n << (own_log - self.step_log)) - self.first_dwdm).ok());
                let inside = offsets.take_while(|&offset| offset < self.dwdm_count);
                inside.for_each(|offset| bits::insert(&mut channels, Channel(offset)));
            }
        }
        channels
    }
}

/// The labels that a signal lights in its link's grid: one channel, or the slices of a slot.
pub(crate) fn covered_labels(label: Label) -> RangeInclusive<i16> {
    let Label::Flexi { n, width } = label else { return label.n()..=label.n() };
    let clamp = |slice: i32| slice.clamp(i16::MIN.into(), i16::MAX.into()) as i16;
    let (n, m) = (i32::from(n), i32::from(width.m()));
    clamp(n - m)..=clamp(n + m - 1)
}

fn step_log_of(grid: Grid) -> u32 {
    match grid {
        Grid::Dwdm(spacing) => spacing.width().m().ilog2() + 1,
        Grid::Flexi | Grid::Cwdm => 0,
    }
}

/// For each of the 64 slices from `first` on, whether `length` slices in a row start there.
#[inline]
fn runs(slices: impl Fn(i32) -> u64, first: i32, length: i32) -> u64 {
    let (mut starts, mut done) = (u64::MAX, 0);
    while done < length && starts != 0 {
        let piece = (length - done).min(64);
        let mut window = u128::from(slices(first + done + 64)) << 64 | u128::from(slices(first + done));
        let mut covered = 1;
        while covered < piece {
            let step = covered.min(piece - covered);
            window &= window >> (step & 63);
            covered += step;
        }
        starts &= window as u64;
        done += piece;
    }
    starts
}

/// The lowest number, and how many there are from it to the highest.
fn extent(numbers: impl Iterator<Item = i32>) -> (i32, u32) {
    let extremes = numbers.map(|n| (n, n)).reduce(|(low, high), (n, _)| (low.min(n), high.max(n)));
    extremes.map_or((0, 0), |(low, high)| (low, low.abs_diff(high) + 1))
}

/// The offsets from `first` of the part of `run` that lies among `count` numbers.
fn clipped(run: RangeInclusive<i32>, first: i32, count: u32) -> Range<usize> {
    let offset = |n: i32| (n - first).clamp(0, count as i32) as usize;
    offset(*run.start())..offset(run.end() + 1)
}
