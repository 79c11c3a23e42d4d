//! One grid for a network whose ports each state their own.

use gmpls::{Grid, LabelSet};
use rwa_core::Band;

use super::Draft;
use crate::import::ImportOptions;
use crate::import::slices::{C_BAND, all_within, labels_within, slices_of};

/// What a file says of the labels of a port or a link.
#[derive(Clone, PartialEq)]
pub(in crate::import) struct Labels {
    pub grid: Grid,
    /// Those that it is known to support.
    pub supported: LabelSet,
    /// If given, no others are free.
    pub free: Option<LabelSet>,
    /// Those that are not free in any case.
    pub taken: LabelSet,
}

impl Labels {
    /// The labels of `band` that this leaves free, or `None` if the two grids cannot be compared.
    fn free_in(&self, band: &Band) -> Option<LabelSet> {
        if self.grid == band.grid {
            let free = self.free.as_ref().unwrap_or(&band.labels);
            return Some(free.intersection(&band.labels).difference(&self.taken));
        }
        let free = self.free.as_ref().map_or_else(|| slices_of(band.grid, &band.labels), |it| slices_of(self.grid, it));
        labels_within(band, &free.difference(&slices_of(self.grid, &self.taken))).filter(|_| self.grid != Grid::Cwdm)
    }
}

/// Chooses the band, and counts every link's and restriction's labels in it.
pub(super) fn settle(draft: &mut Draft, usual: Option<Grid>, options: &ImportOptions) {
    let Draft { builder, ways, limits, .. } = draft;
    let of_links = ways.iter().flat_map(|way| way.component_labels.iter().flatten().chain(&way.labels));
    let stated: Vec<_> = of_links.collect();
    let has_ranges = stated.iter().any(|labels| !labels.supported.is_empty());
    builder.band = options.band.clone().unwrap_or_else(|| {
        let grid = stated.first().map(|labels| labels.grid).or(usual)?;
        let is_mixed = stated.iter().any(|labels| labels.grid != grid);
        if is_mixed {
            builder
                .note("the ports' grids differ, so all count in slices, and a fixed port takes any slot that is free");
        }
        if !has_ranges {
            builder.note("the file gives no band, so all of the usual one is taken; --grid and --band give another");
        }
        Some(own_band(if is_mixed { Grid::Flexi } else { grid }, &stated, has_ranges))
    });
    let Some(band) = builder.band.clone() else {
        if !stated.is_empty() {
            builder.note("the links have no grid, so the file's labels are not used");
        }
        return;
    };
    let mut are_comparable = true;
    let mut free = |all: &[Labels]| {
        all.iter().fold(band.labels.clone(), |free, labels| {
            let own = labels.free_in(&band);
            are_comparable &= own.is_some();
            free.intersection(&own.unwrap_or_default())
        })
    };
    for way in ways {
        way.span.used = band.labels.difference(&free(&way.labels));
        for (component, labels) in way.span.components.iter_mut().zip(&way.component_labels) {
            component.used = band.labels.difference(&free(labels)).union(&way.span.used);
        }
        if has_ranges && way.component_labels.iter().flatten().chain(&way.labels).next().is_none() {
            builder.tally("link direction", "the file gives no labels, so all are taken as free");
        }
    }
    for (node, mut restriction, labels) in limits.drain(..) {
        restriction.labels = Some(free(&labels)).filter(|free| *free != band.labels);
        if restriction.labels.is_some() || restriction.slots.is_some() {
            builder.node(node).restrictions.push(restriction);
        }
    }
    if !are_comparable {
        builder.refuse(
            "",
            "CWDM channels cannot be counted in one grid with others",
            "import each grid's network alone",
        );
    }
}

/// All that some link supports. Without any range, the usual band and whatever is lit beyond it.
fn own_band(grid: Grid, stated: &[&Labels], has_ranges: bool) -> Band {
    let usual = match grid {
        _ if has_ranges => LabelSet::new(),
        Grid::Cwdm => (-10..=7).into(),
        _ => all_within(grid, &C_BAND.into()),
    };
    let labels = stated.iter().fold(usual, |all, labels| {
        let own = if has_ranges { &labels.supported } else { &labels.taken };
        if labels.grid == grid { all.union(own) } else { all.union(&slices_of(labels.grid, own)) }
    });
    Band { grid, labels }
}
