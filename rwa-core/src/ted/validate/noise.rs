//! The checks on noise figures, and on what modes need.

use std::collections::HashMap;
use std::fmt::Display;
use std::ops::RangeInclusive;

use qot::Transceiver;

use super::{Part, Report};
use crate::{Crossings, LinkId, Network, NodeId, Noise};

/// Wide enough for any real figure, and narrow enough that every sum stays finite.
const RATIO_DB: RangeInclusive<f64> = -200.0..=300.0;
const LOSS_DB: RangeInclusive<f64> = 0.0..=200.0;
const AMOUNT: RangeInclusive<f64> = 0.0..=1e9;
const SIGNED_AMOUNT: RangeInclusive<f64> = -1e9..=1e9;
/// A search may hold a sum for each channel with each path.
const MOST_CHANNELS: usize = 2048;

impl Report {
    fn check_range(&mut self, key: impl Display, values: impl IntoIterator<Item = f64>, range: RangeInclusive<f64>) {
        if let Some(bad) = values.into_iter().find(|value| !range.contains(value)) {
            self.add(key, format!("{bad} is out of range"), format!("keep from {} to {}", range.start(), range.end()));
        }
    }
}

pub(super) fn check_transceiver(transceiver: &Transceiver, report: &mut Report) {
    report.check_range("min_gsnr_db", [transceiver.least_gsnr_db], RATIO_DB);
    report.check_range("margin_db", [transceiver.margin_db], RATIO_DB);
    report.check_range("gbaud", transceiver.gbaud, 0.001..=10_000.0);
    report.check_range("tx_osnr_db", transceiver.tx_osnr_db, RATIO_DB);
    for (key, penalty) in ["cd_ps_nm", "pmd_ps", "pdl_db"].into_iter().zip(transceiver.penalties.each()) {
        report.check_range(
            format_args!("penalties.{key}"),
            penalty.points().iter().map(|point| point[0]),
            SIGNED_AMOUNT,
        );
        report.check_range(format_args!("penalties.{key}"), penalty.points().iter().map(|point| point[1]), LOSS_DB);
    }
}

pub(super) fn check_link(way: &str, noise: &Noise, report: &mut Report) {
    if noise.gsnr.is_none() && noise.tables.is_empty() {
        report.add(format_args!("{way}noise"), "it gives no GSNR", "give `gsnr_db` or `tables`");
    }
    report.check_range(format_args!("{way}noise.gsnr_db"), noise.gsnr.map(|gsnr| gsnr.0), RATIO_DB);
    report.check_range(format_args!("{way}noise.loss_db"), [noise.loss.0], LOSS_DB);
    report.check_range(format_args!("{way}noise.cd_ps_nm"), [noise.cd_ps_nm], SIGNED_AMOUNT);
    report.check_range(format_args!("{way}noise.pmd_ps"), [noise.pmd_ps], AMOUNT);
    report.check_range(format_args!("{way}noise.pdl_db"), [noise.pdl_db], AMOUNT);
    for (name, table) in &noise.tables {
        let key = format_args!("{way}noise.tables.{name}");
        report.check_range(key, table.iter().flatten().map(|gsnr| gsnr.0), RATIO_DB);
        if !(1..=MOST_CHANNELS).contains(&table.len()) {
            report.add(key, format!("it has {} channels", table.len()), format!("give 1 to {MOST_CHANNELS}"));
        }
    }
}

/// Checks that the tables and the crossings fit the modes, and each other.
pub(super) fn check_network(network: &Network, report: &mut Report) {
    let read = network.modes.iter().filter(|mode| mode.transceiver.is_some()).map(|mode| mode.table_name());
    // For each table, the first link that has more than one channel in it, and how many.
    let mut lengths: HashMap<_, Option<(LinkId, usize)>> = read.map(|name| (name, None)).collect();
    for (id, link) in (0..).map(LinkId).zip(&network.links) {
        let [forward, reverse] = link.noises();
        for (way, noise) in [("", forward), ("reverse.", reverse.filter(|_| reverse != forward))] {
            for (name, table) in noise.iter().flat_map(|noise| &noise.tables) {
                let key = format_args!("{way}noise.tables.{name}");
                let Some(known) = lengths.get_mut(name.as_str()) else {
                    let fix = "use the `noise_table`, or else the name, of a mode with a `min_gsnr_db`";
                    report.on(Part::Link(id)).add(key, "no mode reads this table", fix);
                    continue;
                };
                if table.len() > 1
                    && let &mut (other, length) = known.get_or_insert((id, table.len()))
                    && length != table.len()
                {
                    let problem = format!("it has {} channels, and that of links[{other}] has {length}", table.len());
                    let fix = "list the same channels, with null for those that a link drops";
                    report.on(Part::Link(id)).add_clash(Part::Link(other), key, problem, fix);
                }
            }
        }
    }
    for (id, node) in (0..).map(NodeId).zip(&network.nodes) {
        node.crossings.iter().for_each(|own| check_crossings(own, network, report.on(Part::Equipment(id))));
    }
}

fn check_crossings(crossings: &Crossings, network: &Network, report: &mut Report) {
    for (way, crossing) in [("add", crossings.add), ("express", crossings.express), ("drop", crossings.drop)] {
        report.check_range(format_args!("noise.{way}.osnr_db"), crossing.osnr_db, RATIO_DB);
        report.check_range(format_args!("noise.{way}.pmd_ps"), [crossing.pmd_ps], AMOUNT);
        report.check_range(format_args!("noise.{way}.pdl_db"), [crossing.pdl_db], AMOUNT);
    }
    let is_known = |name: &&String| network.modes.iter().any(|mode| mode.name == **name && mode.transceiver.is_some());
    for name in crossings.cannot_drop.iter().filter(|name| !is_known(name)) {
        report.add("noise.cannot_drop", format!("no mode with a `min_gsnr_db` is named {name:?}"), "check the name");
    }
}
