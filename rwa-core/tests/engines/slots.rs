//! Frequency slots at the edges of gaps, bands and machine words.

use std::ops::RangeInclusive;

use gmpls::{Grid, Label, Spacing};
use rwa_core::{Band, Network};

use crate::build::{GHZ_50, chain, fibre, labels_taken, pool, request, solve, width};

/// The C and L bands, of more than 2,000 slices.
const BAND: RangeInclusive<i16> = -1400..=703;

/// The centre of the slot of width m on a path whose second link has only these slices free.
fn centre(free: impl IntoIterator<Item = i16>, m: u16) -> Option<i16> {
    let mut network = chain(3, Grid::Flexi, BAND);
    network.links[1].fibres = vec![fibre(free)];
    slot(&network, m).map(|centres| centres[0])
}

fn slot(network: &Network, m: u16) -> Option<Vec<i16>> {
    let mut request = request(0, network.nodes.len() as u32 - 1);
    request.width = Some(width(m));
    labels_taken(network, &request)
}

fn fills_exactly(n: i16, m: i16) {
    assert_eq!(centre(n - m..n + m, m as u16), Some(n));
    assert_eq!(centre(n - m..n + m - 1, m as u16), None, "a slice is missing above");
    assert_eq!(centre(n - m + 1..n + m, m as u16), None, "a slice is missing below");
    assert_eq!(centre((n - m..n + m).filter(|&slice| slice != n), m as u16), None, "a slice is missing inside");
    assert_eq!(centre(n - m..n + m, m as u16 + 1), None);
}

#[test]
fn a_slot_fills_a_gap_at_the_lower_edge_of_the_band() {
    fills_exactly(BAND.start() + 6, 6);
}

#[test]
fn a_slot_fills_a_gap_at_the_upper_edge_of_the_band() {
    fills_exactly(BAND.end() + 1 - 6, 6);
}

#[test]
fn a_slot_fills_a_gap_at_n_zero() {
    fills_exactly(0, 1);
    fills_exactly(0, 3);
}

#[test]
fn a_slot_fills_a_gap_at_negative_n() {
    fills_exactly(-37, 4);
}

/// Words may start at label zero, at the band's first slice or at its first centre: one of these gaps crosses each.
#[test]
fn a_slot_fills_a_gap_across_a_word_boundary() {
    (60..128).step_by(4).for_each(|n| fills_exactly(n, 4));
}

#[test]
fn a_slot_fills_a_gap_of_several_words() {
    [31, 32, 33, 64, 100].into_iter().for_each(|m| fills_exactly(5, m));
}

#[test]
fn a_slot_may_be_as_wide_as_the_band() {
    fills_exactly(-348, 1052);
    assert_eq!(centre(BAND, u16::MAX), None);
}

#[test]
fn a_slot_does_not_span_the_gap_between_two_bands() {
    let mut network = chain(2, Grid::Flexi, BAND);
    network.links[0].band = Some(Band { grid: Grid::Flexi, labels: (-400..-390).chain(-389..-377).collect() });
    assert_eq!([5, 6, 7].map(|m| slot(&network, m)), [Some(vec![-395]), Some(vec![-383]), None]);
}

#[test]
fn a_slot_is_never_converted() {
    let mut network = chain(3, Grid::Flexi, 0..=15);
    (network.links[0].fibres, network.links[1].fibres) = (vec![fibre(0..8)], vec![fibre(8..16)]);
    network.nodes[1].pools.push(pool(1));
    assert_eq!(slot(&network, 4), None);
    assert_eq!(labels_taken(&network, &request(0, 2)), Some(vec![4, 12]));
}

#[test]
fn a_signal_keeps_its_frequency_across_grids() {
    let mut network = chain(4, Grid::Flexi, 1..=63);
    network.links[0].band = Some(Band { grid: GHZ_50, labels: (0..=7).into() });
    network.links[2].band = Some(Band { grid: Grid::Dwdm(Spacing::Ghz100), labels: (0..=3).into() });
    let labels: Vec<_> = solve(&network, &request(0, 3)).unwrap().hops.iter().filter_map(|hop| hop.label).collect();
    let fixed = |spacing, n| Label::Dwdm { spacing, n };
    assert_eq!(labels, [fixed(Spacing::Ghz50, 2), Label::Flexi { n: 16, width: width(4) }, fixed(Spacing::Ghz100, 1)]);
    assert_eq!(slot(&network, 5), None, "the signal is wider than a 50 GHz channel");
}
