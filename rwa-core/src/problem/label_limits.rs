//! The channels that a request's limits on labels leave.

use gmpls::{Grid, LabelSet, Width};
use rustc_hash::FxHashMap;

use crate::channels::{ChannelSpace, Channels, bits};
use crate::view::View;
use crate::{LabelLimit, Request, Scope, Ted};

/// By scope, and by the grid of the link: a slot's width counts only on the flexi grid.
#[derive(Debug, Default)]
pub(super) struct LabelLimits(FxHashMap<(Scope, Grid), Channels>);

impl LabelLimits {
    pub fn new(ted: &Ted, request: &Request, view: &View) -> Self {
        let mut left = FxHashMap::default();
        let Some(width) = view.signal.width() else { return Self(left) };
        let binds = |limit: &&LabelLimit| {
            !limit.optional && limit.stream.is_none_or(|stream| view.signal.streams.include(stream))
        };
        for limit in request.label_limits.iter().filter(binds) {
            for &grid in ted.topology().features.grids.iter() {
                let left = left.entry((limit.scope, grid)).or_insert_with(|| Channels::any(view.words()));
                if limit.exclude {
                    bits::subtract(left, &excluded(view.space, limit, grid, width));
                } else {
                    bits::intersect(left, &allowed(view.space, limit, grid, width));
                }
            }
        }
        Self(left)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn scopes(&self) -> impl Iterator<Item = Scope> {
        self.0.keys().map(|&(scope, _)| scope)
    }

    /// Keeps the channels that one scope leaves on a link of `grid`.
    pub fn narrow(&self, scope: Scope, grid: Grid, channels: &mut [u64]) {
        if let Some(left) = self.0.get(&(scope, grid)) {
            bits::intersect(channels, left);
        }
    }
}

fn allowed(space: ChannelSpace, limit: &LabelLimit, grid: Grid, width: Width) -> Channels {
    if limit.slots.is_empty() || grid != Grid::Flexi {
        return space.centred_on(limit.grid, &limit.labels);
    }
    let alike = limit.slots.iter().filter(|(own, _)| *own == width);
    space.centred_on(limit.grid, &alike.fold(LabelSet::new(), |all, (_, centres)| all.union(centres)))
}

/// The channels at which a label of `grid` would share spectrum with an excluded one.
fn excluded(space: ChannelSpace, limit: &LabelLimit, grid: Grid, width: Width) -> Channels {
    let own = grid.label(0, width).width();
    // In slices. Two slots overlap if their centres are nearer than their half widths together.
    let around = |centres: &LabelSet, step: i32, theirs: Width, own: Width| {
        let margin = i32::from(theirs.m()) + i32::from(own.m()) - 1;
        let slice = |n: i32| n.clamp(i16::MIN.into(), i16::MAX.into()) as i16;
        let widened = centres
            .ranges()
            .map(|run| slice(i32::from(*run.start()) * step - margin)..=slice(i32::from(*run.end()) * step + margin));
        union_of(&Vec::from_iter(widened.map(LabelSet::from)))
    };
    let near = match (limit.grid, own) {
        (Grid::Dwdm(spacing), Some(own)) => {
            around(&limit.labels, 2 * i32::from(spacing.width().m()), spacing.width(), own)
        }
        (Grid::Flexi, Some(own)) if !limit.slots.is_empty() => {
            union_of(&Vec::from_iter(limit.slots.iter().map(|(theirs, centres)| around(centres, 1, *theirs, own))))
        }
        _ => return space.centred_on(limit.grid, &limit.labels),
    };
    space.centred_on(Grid::Flexi, &near)
}

/// By halves, as one set after another would take quadratic time.
fn union_of(sets: &[LabelSet]) -> LabelSet {
    match sets.split_at(sets.len() / 2) {
        ([], rest) => rest.first().cloned().unwrap_or_default(),
        (low, high) => union_of(low).union(&union_of(high)),
    }
}
