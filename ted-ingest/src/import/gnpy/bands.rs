//! The frequencies that a line is amplified for, as labels.

use gmpls::{Grid, LabelSet};
use rwa_core::Fault;
use serde_json::Value;

use super::chains::{Chain, Element};
use super::entry::LIGHT_HZ;
use crate::import::ImportOptions;
use crate::import::builder::Builder;
use crate::import::json::Lenient;

/// Those of the `design_bands` of the ROADM where a line starts, if it has any.
pub(super) fn designed_labels(
    chain: &Chain,
    elements: &[Element],
    options: &ImportOptions,
    builder: &mut Builder,
) -> Option<LabelSet> {
    let params = elements[chain.from].entry.at("params");
    let first = &elements[*chain.inner.first().unwrap_or(&chain.to)].uid;
    // A degree is named by its first element, which may be a booster that GNPy has yet to add.
    let added = format!("Edfa_booster_{}_to_{first}", elements[chain.from].uid);
    let is_own = |uid: &str| {
        uid == first || uid.strip_prefix(&added).is_some_and(|piece| piece.is_empty() || piece.starts_with("_(1/"))
    };
    let keyed = params.at("per_degree_design_bands").as_object().into_iter().flatten();
    let listed = params.at("per_degree_design_bands_targets").items().iter();
    let mut by_degree = (keyed.map(|(uid, bands)| (uid.as_str(), bands)))
        .chain(listed.filter_map(|degree| Some((degree.at("degree_uid").as_str()?, degree.at("design_bands")))));
    let bands = by_degree.find(|(uid, _)| is_own(uid)).map_or(params.at("design_bands"), |(_, bands)| bands).items();
    if bands.is_empty() {
        return None;
    }
    if options.band.is_some() {
        builder.tally("line", "has the grid that was given, in place of its design bands");
        return None;
    }
    let grid = builder.band.as_ref()?.grid;
    let labels_of = |band: &Value| {
        let place = || format!("elements[{}].params.design_bands", chain.from);
        match band.at("f_min").number(place)?.zip(band.at("f_max").number(place)?) {
            Some((low, high)) if low < high && LIGHT_HZ.contains(&low) && LIGHT_HZ.contains(&high) => {
                Ok(labels_within(grid, low, high))
            }
            _ => Err(Fault::new(place(), "this is no band of light").with_fix("give f_min and f_max in Hz")),
        }
    };
    builder.keep(bands.iter().try_fold(LabelSet::new(), |all, band| Ok(all.union(&labels_of(band)?))))
}

/// The channels of a dense grid that are centred between two frequencies, or the slices that lie between them.
pub(super) fn labels_within(grid: Grid, low_hz: f64, high_hz: f64) -> LabelSet {
    /// In steps of the grid, for the rounding of a frequency that is on it.
    const SLACK: f64 = 1e-6;
    let steps = |hz: f64| (hz * 1e-12 - grid.thz(0)) / (grid.thz(1) - grid.thz(0));
    let last = (steps(high_hz) + SLACK).floor() - if grid == Grid::Flexi { 1.0 } else { 0.0 };
    ((steps(low_hz) - SLACK).ceil() as i16..=last as i16).into()
}
