//! The order of routes.

use gmpls::{Grid, Label, Width};
use rwa_core::{Cost, Hop, Network, Request, Route};

use super::links::within;

/// The frequency of a label, in the order of first fit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Colour {
    /// The centre, in steps of 6.25 GHz.
    Dense(i32),
    Coarse(i16),
    Grey,
}

impl Colour {
    pub fn new(grid: Grid, n: i16) -> Self {
        match grid {
            Grid::Cwdm => Self::Coarse(n),
            Grid::Flexi => Self::Dense(n.into()),
            Grid::Dwdm(spacing) => Self::Dense((f64::from(n) * spacing.width().ghz() / 6.25) as i32),
        }
    }

    pub fn of(label: Option<Label>) -> Self {
        label.map_or(Self::Grey, |label| Self::new(label.grid(), label.n()))
    }
}

/// The lower, the better. Routes of equal rank are equally right.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    pub cost: Cost,
    pub converters: usize,
    pub unshared_labels: usize,
    pub mode_width: Option<Width>,
    pub first_colour: Colour,
}

impl Rank {
    pub fn of(network: &Network, request: &Request, route: &Route) -> Self {
        let is_unshared = |hop: &&Hop| {
            let spectrum = network.links[hop.link.index()].fibres[hop.fibre.index()].spectrum(hop.direction);
            let shared = spectrum.shared_backup.as_ref().map(|sets| &sets[request.setup_priority.index()]);
            hop.label.is_some_and(|label| !shared.is_some_and(|shared| within(label, shared)))
        };
        Self {
            cost: route.cost,
            converters: route.converters(),
            unshared_labels: if request.backup { route.hops.iter().filter(is_unshared).count() } else { 0 },
            mode_width: request.width.or(route.mode.map(|mode| network.modes[mode.index()].width)).or_else(|| {
                let slot = route.hops.iter().find_map(|hop| hop.label.filter(|it| it.grid() == Grid::Flexi)?.width());
                slot.or(super::widths(network, request).first().copied())
            }),
            first_colour: Colour::of(route.hops[0].label),
        }
    }
}
