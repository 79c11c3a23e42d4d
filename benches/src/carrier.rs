//! A carrier's network: matrices, bundles, pools, regenerators and modes at once, on the C and L bands.

use std::ops::RangeInclusive;

use gmpls::{Grid, LabelSet, Width};
use rand::RngExt;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rwa_core::{
    Attributes, Band, Component, Fibre, Gbps, Kilometres, Link, Matrix, MatrixId, MatrixPair, Mode, Network, Pool,
    Port, PortSet, Srlg,
};

const BANDS: [RangeInclusive<i16>; 2] = [-1100..=-369, -284..=483];
/// The name, Gb/s, GHz and reach in km of each mode.
const MODES: [(&str, f64, f64, f64); 4] = [
    ("100G", 100.0, 50.0, 3000.0),
    ("200G", 200.0, 62.5, 2000.0),
    ("400G-16QAM", 400.0, 75.0, 600.0),
    ("400G-QPSK", 400.0, 150.0, 1500.0),
];
const FIBRES: RangeInclusive<u32> = 4..=8;
/// The slices of the slots that are already lit.
const LIT_WIDTHS: [i16; 6] = [8, 8, 10, 12, 12, 24];
const LOAD: f64 = 0.6;
const ADD_DROP_PORTS: RangeInclusive<u32> = 101..=124;

pub fn band() -> Band {
    Band { grid: Grid::Flexi, labels: BANDS.into_iter().flatten().collect() }
}

/// Equips and fills a bare network, whose nodes number their ports from 1.
pub fn equip(network: &mut Network, rng: &mut SmallRng) {
    network.modes = MODES.map(mode).into();
    let mut links_at = vec![Vec::new(); network.nodes.len()];
    for (index, link) in network.links.iter_mut().enumerate() {
        link.fibres = (0..rng.random_range(FIBRES)).map(|number| fibre(link, number, rng)).collect();
        add_risk(link, index);
        [&link.from, &link.to].into_iter().for_each(|end| links_at[end.node.index()].push(index));
    }
    for (index, (node, links)) in network.nodes.iter_mut().zip(links_at).enumerate() {
        node.matrices.push(matrix(links.len() as u32, rng));
        node.pools.extend(pool(rng));
        if links.len() > 2 && rng.random_bool(0.3) {
            // Two links leave the site in one duct.
            let duct = network.links.len() + index;
            links.sample(rng, 2).for_each(|&link| add_risk(&mut network.links[link], duct));
        }
    }
}

fn mode((name, gbps, ghz, km): (&str, f64, f64, f64)) -> Mode {
    let mut mode = Mode::new(name, Gbps(gbps), Width::from_ghz(ghz).expect("a multiple of 12.5 GHz"));
    mode.reach = Some(Kilometres(km));
    mode
}

fn add_risk(link: &mut Link, group: usize) {
    let add = |attributes: &mut Attributes| attributes.srlgs.push(Srlg(group as u32));
    link.reverse.iter_mut().chain([&mut link.forward]).for_each(add);
}

/// A component that is lit in whole slots, the same both ways.
fn fibre(link: &Link, number: u32, rng: &mut SmallRng) -> Fibre {
    let mut slices = Vec::new();
    for band in BANDS {
        let mut low = *band.start();
        while low <= *band.end() {
            let next = low + LIT_WIDTHS[rng.random_range(0..LIT_WIDTHS.len())];
            if rng.random_bool(LOAD) {
                slices.extend(low..next.min(band.end() + 1));
            }
            low = next;
        }
    }
    let lit: LabelSet = slices.into_iter().collect();
    let [from, to] = [&link.from, &link.to].map(|end| Port(1000 * end.interface.port.0 + number).into());
    let mut fibre = Fibre::default();
    fibre.component = Some(Component { from, to });
    fibre.forward.occupy(&lit);
    fibre.reverse.occupy(&lit);
    fibre
}

/// Joins each two degrees, but for one pair at one node in five that has more than two.
fn matrix(degree: u32, rng: &mut SmallRng) -> Matrix {
    let mut turns: Vec<_> = (1..degree).flat_map(|a| (a + 1..=degree).map(move |b| [a..=a, b..=b])).collect();
    if degree > 2 && rng.random_bool(0.2) {
        turns.remove(rng.random_range(0..turns.len()));
    }
    turns.push([ADD_DROP_PORTS, 1..=degree]);
    let pair = |ports: [RangeInclusive<u32>; 2]| {
        let [inputs, outputs] = ports.map(|range| PortSet::from_ranges([range]));
        MatrixPair { inputs, outputs, both_ways: true }
    };
    Matrix { id: MatrixId(1), switched: true, pairs: turns.into_iter().map(pair).collect() }
}

/// A quarter of the nodes regenerate, and 15% only convert. Some pools are too full for a bidirectional path.
fn pool(rng: &mut SmallRng) -> Option<Pool> {
    let mut pool = Pool::default();
    (pool.count, pool.used, pool.cost, pool.regenerator) = match rng.random_range(0..100) {
        0..25 => (8, rng.random_range(0..8), 100, true),
        25..40 => (4, rng.random_range(0..=4), 50, false),
        _ => return None,
    };
    Some(pool)
}
