//! Labels of one grid in another, by way of the 6.25 GHz slices that they cover.

use std::ops::{Range, RangeInclusive};

use gmpls::{Grid, LabelSet};
use rwa_core::Band;

/// 191.325 to 196.125 THz.
pub(super) const C_BAND: RangeInclusive<i16> = -284..=483;

/// The slices of a label. A CWDM channel has none.
fn covered(grid: Grid, n: i16) -> Range<i32> {
    let n = i32::from(n);
    match grid {
        Grid::Flexi => n..n + 1,
        Grid::Dwdm(spacing) => {
            let half = i32::from(spacing.width().m());
            (2 * n - 1) * half..(2 * n + 1) * half
        }
        Grid::Cwdm => 0..0,
    }
}

/// The slices that some labels cover.
pub(super) fn slices_of(grid: Grid, labels: &LabelSet) -> LabelSet {
    labels.iter().flat_map(|n| covered(grid, n)).filter_map(|slice| i16::try_from(slice).ok()).collect()
}

/// The labels of `band` that lie wholly within `slices`, or `None` if its grid has no slices.
pub(super) fn labels_within(band: &Band, slices: &LabelSet) -> Option<LabelSet> {
    let is_within = |slice: i32| i16::try_from(slice).is_ok_and(|slice| slices.contains(slice));
    match band.grid {
        Grid::Flexi => Some(slices.intersection(&band.labels)),
        Grid::Dwdm(_) => Some(band.labels.iter().filter(|&n| covered(band.grid, n).all(is_within)).collect()),
        Grid::Cwdm => None,
    }
}

/// Every label of `grid` that lies wholly within `slices`.
pub(super) fn all_within(grid: Grid, slices: &LabelSet) -> LabelSet {
    let per_label = covered(grid, 0).len().max(1) as i16;
    let band = Band { grid, labels: slices.iter().map(|slice| slice / per_label).collect() };
    labels_within(&band, slices).unwrap_or_default()
}
