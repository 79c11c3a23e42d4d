//! The spectrum of an edge point: `mc-pool` in 2.1, and `spectrum-capability-pac` from 2.4.

use gmpls::{Grid, LabelSet, Spacing};
use rwa_core::Fault;
use serde_json::Value;

use crate::format::SLICE_GHZ;
use crate::import::controller::Labels;
use crate::import::json::{self, Lenient};
use crate::import::slices::{all_within, slices_of};

pub(super) fn read(point: &Value) -> Result<Option<Labels>, Fault> {
    let pools = [
        point.at("media-channel-node-edge-point-spec").at("mc-pool"),
        point.at("photonic-media-node-edge-point-spec").at("spectrum-capability-pac"),
        point.at("mc-pool"),
        point.at("spectrum-capability-pac"),
    ];
    let Some(pool) = pools.into_iter().find(|pool| pool.is_object()) else { return Ok(None) };
    let keys = ["supportable-spectrum", "available-spectrum", "occupied-spectrum"];
    let (supportable, available) = (slices(pool, keys[0], false)?, slices(pool, keys[1], false)?);
    let taken = slices(pool, keys[2], true)?;
    let free = match (supportable.is_empty(), pool.has(keys[1])) {
        (true, false) if taken.is_empty() => return Ok(None),
        (true, false) => None,
        (true, true) => Some(available.clone()),
        (false, true) => Some(available.intersection(&supportable)),
        (false, false) => Some(supportable.clone()),
    };
    let supported = if supportable.is_empty() && free.is_some() { available.union(&taken) } else { supportable };

    let mut spacings = keys[..2].iter().flat_map(|key| pool.at(key).items()).map(spacing);
    let fixed = spacings.next().flatten().filter(|&first| spacings.all(|other| other == Some(first))).map(Grid::Dwdm);
    Ok(Some(match (fixed, free) {
        (Some(grid), Some(free)) if slices_of(grid, &all_within(grid, &supported)) == supported => {
            let free = Some(all_within(grid, &free.difference(&taken)));
            Labels { grid, supported: all_within(grid, &supported), free, taken: LabelSet::new() }
        }
        (_, free) => Labels { grid: Grid::Flexi, supported, free, taken },
    }))
}

/// The spacing of a band that is on a fixed grid.
fn spacing(band: &Value) -> Option<Spacing> {
    let word = |key| Some(json::local(&band.at("frequency-constraint").at(key).text()?).to_uppercase());
    word("grid-type").filter(|kind| kind.ends_with("DWDM"))?;
    let step = word("adjustment-granularity")?;
    Spacing::from_ghz(step.rsplit_once("G_")?.1.strip_suffix("GHZ")?.replace('_', ".").parse().ok()?)
}

/// The slices that a list of bands covers wholly, or with `touched` at all.
fn slices(pool: &Value, key: &str, touched: bool) -> Result<LabelSet, Fault> {
    // An edge this close to the grid is on it.
    const NEAR: f64 = 1e-3;
    let mut edges = Vec::new();
    for band in pool.at(key).items() {
        let [lower, upper] =
            ["lower-frequency", "upper-frequency"].map(|end| band.at(end).number(|| format!("{key}, {end}")));
        match (lower?, upper?) {
            (lower, upper) if lower == upper => {}
            (Some(lower), Some(upper)) if lower < upper => edges.push((position(lower, key)?, position(upper, key)?)),
            _ => return Err(Fault::new(key, "a band lacks an edge, or runs backwards").with_fix("give both edges")),
        }
    }
    let runs = edges.into_iter().map(|(lower, upper)| match touched {
        true => (lower + NEAR).floor() as i16..(upper - NEAR).ceil() as i16,
        false => (lower - NEAR).ceil() as i16..(upper + NEAR).floor() as i16,
    });
    Ok(runs
        .filter(|run| !run.is_empty())
        .fold(LabelSet::new(), |all, run| all.union(&(run.start..=run.end - 1).into())))
}

/// How many slices a frequency is above 193.1 THz. Only one of Hz, MHz, GHz and THz makes it that of light in a fibre.
fn position(frequency: f64, place: &str) -> Result<f64, Fault> {
    let ghz = [1e-9, 1e-3, 1.0, 1e3].into_iter().map(|unit| frequency * unit).find(|ghz| (150e3..250e3).contains(ghz));
    let fault = || Fault::new(place, format!("{frequency} is no optical frequency")).with_fix("give it in Hz or MHz");
    Ok((ghz.ok_or_else(fault)? - 193_100.0) / SLICE_GHZ)
}
