//! The labels that a route takes on its links, and the mode that sets their width.

use std::ops::RangeInclusive;

use gmpls::{Grid, Label, LabelSet, Spacing, Switching, Width};

use super::{Case, Lane, Verdict, Violation, require};
use crate::{Band, Mode};

/// A centre frequency, which compares across grids.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Centre {
    /// In steps of 6.25 GHz from 193.1 THz.
    Dense(i32),
    /// A CWDM channel.
    Coarse(i16),
}

impl Centre {
    pub fn new(grid: Grid, n: i16) -> Self {
        match grid {
            Grid::Dwdm(spacing) => Self::Dense(i32::from(n) * 2 * i32::from(spacing.width().m())),
            Grid::Flexi => Self::Dense(n.into()),
            Grid::Cwdm => Self::Coarse(n),
        }
    }

    pub fn of(label: Label) -> Self {
        Self::new(label.grid(), label.n())
    }
}

/// What a label lights, in the units of its grid: one channel, or the slices of a slot.
pub(super) fn units(label: Label) -> RangeInclusive<i32> {
    let n = i32::from(label.n());
    match label {
        Label::Flexi { width, .. } => n - i32::from(width.m())..=n + i32::from(width.m()) - 1,
        _ => n..=n,
    }
}

/// Whether `set` holds all that `label` lights.
pub(super) fn is_inside(label: Label, set: &LabelSet) -> bool {
    units(label).all(|unit| i16::try_from(unit).is_ok_and(|unit| set.contains(unit)))
}

pub(super) fn check(case: &Case) -> Verdict {
    let mode = mode(case)?;
    let spacing = match case.ted.band() {
        Some(&Band { grid: Grid::Dwdm(spacing), .. }) => spacing,
        _ => Spacing::Ghz50,
    };
    let width = case.request.width.or(mode.map(|mode| mode.width)).unwrap_or_else(|| named_width(case, spacing));
    let has_banks = [0, case.lanes.len()].iter().any(|&end| !case.ted.node(case.nodes[end]).banks.is_empty());
    for hop in &case.route.hops {
        if !case.request.bidirectional {
            require(hop.upstream_label.is_none(), Violation::LabelFormat(hop.link))?;
        } else if !case.request.split_labels || mode.is_some() || has_banks {
            require(hop.upstream_label == hop.label, Violation::SplitLabels(hop.link))?;
        }
    }
    case.all_lanes().try_for_each(|lane| check_lane(case, lane, width))?;
    mode.map_or(Ok(()), |mode| check_reach(case, mode).and_then(|()| super::noise::check(case, mode)))
}

/// The width of a lightpath that nothing else sets: that of the grid, or of a slot that the request allows.
fn named_width(case: &Case, spacing: Spacing) -> Width {
    let allowed = case.request.label_limits.iter().filter(|limit| !limit.exclude).flat_map(|limit| &limit.slots);
    let widths = || allowed.clone().map(|&(width, _)| width).chain([spacing.width()]);
    let slot = case.all_lanes().find_map(|lane| lane.label.filter(|label| label.grid() == Grid::Flexi)?.width());
    slot.map_or(widths().min(), |slot| widths().find(|&width| width == slot)).unwrap_or(spacing.width())
}

fn mode<'a>(case: &Case<'a>) -> Result<Option<&'a Mode>, Violation> {
    let by_rate = case.request.rate.is_some();
    if !(by_rate && case.route.layer.switching == Switching::Lsc) || case.ted.modes().is_empty() {
        return require(case.route.mode.is_none(), Violation::Mode).map(|()| None);
    }
    let mode = case.route.mode.and_then(|id| case.ted.modes().get(id.index())).ok_or(Violation::Mode)?;
    require(case.lanes[0].iter().filter_map(|lane| lane.rate).all(|rate| mode.carries(rate)), Violation::Mode)?;
    require(case.request.width.is_none_or(|slot| mode.width <= slot), Violation::Mode)?;
    require(case.request.mode.is_none_or(|only| Some(only) == case.route.mode), Violation::Mode)?;
    Ok(Some(mode))
}

fn check_lane(case: &Case, lane: &Lane, width: Width) -> Verdict {
    let spectrum = lane.fibre.spectrum(lane.direction);
    match (case.route.layer.switching, &lane.link.band, lane.label) {
        (Switching::Lsc, Some(band), Some(label)) => {
            let holds_signal = match label {
                Label::Dwdm { spacing, .. } => width <= spacing.width(),
                Label::Cwdm { .. } => true,
                Label::Flexi { width: slot, .. } => slot == width,
            };
            require(label.grid() == band.grid && holds_signal, Violation::LabelFormat(lane.id))?;

            let priority = case.request.setup_priority.index();
            let mut open = spectrum.by_priority.as_ref().map_or_else(|| spectrum.free(band), |by| by[priority].clone());
            match &spectrum.shared_backup {
                Some(shared) if case.request.backup => open = open.union(&shared[priority]),
                Some(shared) => shared.iter().for_each(|reserved| open = open.difference(reserved)),
                None => {}
            }
            require(is_inside(label, &open) && is_inside(label, &band.labels), Violation::Spectrum(lane.id))
        }
        (Switching::Lsc, Some(_), None) | (_, _, Some(_)) => Err(Violation::LabelFormat(lane.id)),
        (Switching::Fsc, Some(band), None) => {
            require(band.labels.is_subset(&spectrum.free(band)), Violation::Spectrum(lane.id))
        }
        (switching, _, None) => {
            require(switching < Switching::Lsc || !lane.fibre.carries_lsps, Violation::Busy(lane.id))
        }
    }
}

fn check_reach(case: &Case, mode: &Mode) -> Verdict {
    let Some(reach) = mode.reach else { return Ok(()) };
    let mut stretch = 0_u64;
    for (index, (hop, lanes)) in case.route.hops.iter().zip(&case.lanes).enumerate() {
        if case.regenerates(index) {
            stretch = 0;
        }
        let is_known = lanes.iter().all(|lane| lane.attributes.length.is_some() || lane.link.band.is_none());
        require(is_known || !case.request.require_figures, Violation::Figures(hop.link))?;
        let longer = lanes.iter().filter_map(|lane| lane.attributes.length).map(|length| length.metres()).max();
        stretch = stretch.saturating_add(longer.unwrap_or(0));
        require(stretch <= reach.metres(), Violation::Reach(hop.link))?;
    }
    Ok(())
}
