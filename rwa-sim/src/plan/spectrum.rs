//! Measures spectrum in the flexi grid's 6.25 GHz slices, whatever the grid of a link. CWDM does not count.

use std::fmt;
use std::ops::Range;

use gmpls::{Grid, Label, LabelSet, Width};
use rwa_core::{Band, LabelLimit, Occupancy, Route, Scope, Spectrum, Ted};

/// A run of slices. Slice `n` starts at 193.1 THz + n x 6.25 GHz.
pub(super) type Slices = Range<i32>;

/// An amount of spectrum.
#[derive(Debug, Clone, Copy, Default, PartialEq, PartialOrd)]
pub struct Gigahertz(pub f64);

impl Gigahertz {
    pub(super) fn of_slices(slices: u64) -> Self {
        Self(slices as f64 * 6.25)
    }
}

impl fmt::Display for Gigahertz {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} GHz", self.0)
    }
}

/// How much DWDM spectrum some paths take. A fixed-grid channel counts in full.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct SpectrumUse {
    /// From the lowest frequency that any of them uses to the highest: the band that they need.
    pub span: Gigahertz,
    /// The sum over every link and direction.
    pub total: Gigahertz,
}

impl SpectrumUse {
    pub(super) fn of<'a>(routes: impl IntoIterator<Item = &'a Route>) -> Self {
        let slots: Vec<_> = routes.into_iter().flat_map(slots_of).collect();
        Self {
            total: Gigahertz::of_slices(slots.iter().map(|slot| slot.len() as u64).sum()),
            span: Gigahertz::of_slices(hull(slots).map_or(0, |hull| hull.len() as u64)),
        }
    }
}

/// What a route lights, on each link and direction.
pub(super) fn slots_of(route: &Route) -> impl Iterator<Item = Slices> {
    route.hops.iter().flat_map(|hop| [hop.label, hop.upstream_label]).flatten().filter_map(slices_of)
}

pub(super) fn slices_of(label: Label) -> Option<Slices> {
    let Label::Flexi { n, width } = label else { return slices_of_n(label.grid(), label.n()) };
    Some(i32::from(n) - i32::from(width.m())..i32::from(n) + i32::from(width.m()))
}

/// The inverse of [`slices_of`].
pub(super) fn label_of(grid: Grid, slot: Slices) -> Option<Label> {
    let (centre, width) = (slot.start.midpoint(slot.end), Width::new(u16::try_from(slot.len() / 2).ok()?)?);
    let n = if grid == Grid::Flexi { centre } else { centre / slot.len() as i32 };
    Some(grid.label(n.try_into().ok()?, width))
}

/// The slices of each run of labels.
pub(super) fn runs_of(grid: Grid, labels: &LabelSet) -> impl Iterator<Item = Slices> {
    labels
        .ranges()
        .filter_map(move |run| Some(slices_of_n(grid, *run.start())?.start..slices_of_n(grid, *run.end())?.end))
}

/// The slices of one label of a band.
fn slices_of_n(grid: Grid, n: i16) -> Option<Slices> {
    let n = i32::from(n);
    match grid {
        Grid::Flexi => Some(n..n + 1),
        Grid::Dwdm(spacing) => {
            let m = i32::from(spacing.width().m());
            Some((2 * n - 1) * m..(2 * n + 1) * m)
        }
        Grid::Cwdm => None,
    }
}

pub(super) fn hull(ranges: impl IntoIterator<Item = Slices>) -> Option<Slices> {
    ranges.into_iter().reduce(|one, other| one.start.min(other.start)..one.end.max(other.end))
}

/// From the lowest slice of any link to the highest.
pub(super) fn slices_of_bands(ted: &Ted) -> Option<Slices> {
    let ends = |band: &Band| [band.labels.first(), band.labels.last()].map(|n| slices_of_n(band.grid, n?));
    hull(ted.links().filter_map(|(_, link)| link.band.as_ref()).flat_map(ends).flatten())
}

/// Keeps a path within `window`.
pub(super) fn limit_to(ted: &Ted, window: &Slices) -> LabelLimit {
    let all = slices_of_bands(ted).unwrap_or_default();
    let centres = (all.start..window.start).chain(window.end + 1..=all.end);
    let outside: LabelSet = centres.filter_map(|n| i16::try_from(n).ok()).collect();
    let mut limit = LabelLimit::except(Scope::Everywhere, Grid::Flexi, outside.clone());
    limit.slots.extend(Width::new(1).map(|narrowest| (narrowest, outside)));
    limit
}

/// How many fibres one spectrum stands for: its highest count, if it is a summary.
pub(super) fn fibres_in(spectrum: &Spectrum) -> u32 {
    let Occupancy::Counts(counts) = &spectrum.occupancy else { return 1 };
    counts.values().copied().max().unwrap_or(1)
}

/// The largest number that divides all of them; zero if all are zero.
pub(super) fn common_divisor(numbers: impl IntoIterator<Item = u64>) -> u64 {
    numbers.into_iter().fold(0, |mut divisor, mut rest| {
        while rest > 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        divisor
    })
}
