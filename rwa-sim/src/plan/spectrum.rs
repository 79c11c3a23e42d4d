//! Measures spectrum in the flexi grid's 6.25 GHz slices, whatever the grid of a link. CWDM does not count.

use std::fmt;
use std::ops::Range;

use gmpls::{Grid, Label, LabelSet};
use rwa_core::{Band, Direction, Occupancy, Ted};

use super::Placement;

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
    pub(super) fn of<'a>(placements: impl IntoIterator<Item = &'a Placement>) -> Self {
        let hops = placements.into_iter().flat_map(Placement::routes).flat_map(|route| &route.hops);
        let slots: Vec<_> =
            hops.flat_map(|hop| [hop.label, hop.upstream_label]).flatten().filter_map(slices_of).collect();
        Self {
            total: Gigahertz::of_slices(slots.iter().map(|slot| slot.len() as u64).sum()),
            span: Gigahertz::of_slices(hull(slots).map_or(0, |hull| hull.len() as u64)),
        }
    }
}

fn slices_of(label: Label) -> Option<Range<i32>> {
    let Label::Flexi { n, width } = label else { return slices_of_n(label.grid(), label.n()) };
    Some(i32::from(n) - i32::from(width.m())..i32::from(n) + i32::from(width.m()))
}

/// The slices of one label of a band.
fn slices_of_n(grid: Grid, n: i16) -> Option<Range<i32>> {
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

fn hull(ranges: impl IntoIterator<Item = Range<i32>>) -> Option<Range<i32>> {
    ranges.into_iter().reduce(|one, other| one.start.min(other.start)..one.end.max(other.end))
}

/// From the lowest slice of any link to the highest.
pub(super) fn slices_of_bands(ted: &Ted) -> Option<Range<i32>> {
    let ends = |band: &Band| [band.labels.first(), band.labels.last()].map(|n| slices_of_n(band.grid, n?));
    hull(ted.links().filter_map(|(_, link)| link.band.as_ref()).flat_map(ends).flatten())
}

/// The TED with every label lit that reaches the slice `ceiling` or higher.
///
/// Lighting only takes choices away, so a route on the result is valid on `ted`.
pub(super) fn lit_from(ted: &Ted, ceiling: i32) -> Ted {
    let mut network = ted.to_network();
    for link in &mut network.links {
        let Some(band) = &link.band else { continue };
        let is_above = |&n: &i16| slices_of_n(band.grid, n).is_some_and(|slices| slices.end > ceiling);
        let above: LabelSet = band.labels.iter().filter(is_above).collect();
        for fibre in &mut link.fibres {
            for direction in Direction::BOTH {
                let spectrum = fibre.spectrum_mut(direction);
                // Occupying takes only one fibre of a summary.
                if let Occupancy::Counts(counts) = &mut spectrum.occupancy {
                    counts.retain(|&n, _| !above.contains(n));
                }
                spectrum.occupy(&above);
            }
        }
    }
    Ted::new(network).unwrap_or_else(|_| ted.clone())
}
