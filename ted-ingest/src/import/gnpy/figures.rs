//! Puts the results of a survey into the TED: its modes, its grid, and the noise of each link and node.

use std::sync::Arc;

use gmpls::Grid;
use qot::Comb;
use rwa_core::{Band, Crossings, Decibels, Mode, Noise};

use super::bands::labels_within;
use super::survey::{LitLine, Survey};
use crate::import::builder::Builder;
use crate::words::counted;

/// A line that is worse carries nothing, and one that is better adds nothing.
const GSNR_DB: [f64; 2] = [-100.0, 200.0];

/// The builder's spans are the survey's lines, and its sites the survey's ROADMs, in the same order.
pub(super) fn add(survey: &Survey, has_given_grid: bool, builder: &mut Builder) {
    let names = table_names(&survey.combs);
    let is_lit = |comb: usize| survey.lines.iter().any(|line| line.tables[comb].gsnr_db.iter().any(Option::is_some));
    let lit: Vec<_> = (0..names.len()).filter(|&comb| survey.lines.is_empty() || is_lit(comb)).collect();
    let (modes, dark): (Vec<_>, Vec<_>) =
        survey.equipment.modes.iter().partition(|mode| lit.contains(&survey.position(&mode.comb)));
    dark.iter().for_each(|_| builder.ledger.leave_out("mode", "as no line amplifies the band"));
    for read in &modes {
        let mut mode = Mode::new(&read.name, read.rate, read.width);
        (mode.transceiver, mode.noise_table) =
            (Some(read.needs.clone()), Some(names[survey.position(&read.comb)].clone()));
        builder.modes.push(mode);
    }

    for (site, roadm) in builder.sites.iter_mut().zip(survey.roadms.values()) {
        let mut crossings = Crossings::default();
        [crossings.add, crossings.express, crossings.drop] =
            [roadm.add, roadm.express, roadm.drop].map(|way| qot::Crossing {
                osnr_db: way.crossing.osnr_db.map(rounded),
                pmd_ps: rounded(way.crossing.pmd_ps),
                ..way.crossing
            });
        let unfit = modes.iter().filter(|mode| !mode.receives_dbm.contains(&roadm.target.dbm(&mode.comb)));
        crossings.cannot_drop = unfit.map(|mode| mode.name.clone()).collect();
        site.node.crossings = Some(Arc::new(crossings));
    }
    for (span, line) in builder.spans.iter_mut().zip(&survey.lines) {
        span.attributes.noise = Some(Arc::new(noise(line, lit.iter().map(|&comb| (comb, &names[comb])))));
    }
    let amplifiers = survey.lines.iter().map(|lit| lit.line.amplifiers().count()).sum();
    let (lines, amplifiers) = (counted(survey.lines.len(), "line"), counted(amplifiers, "amplifier"));
    builder.note(format!("the noise is that of {lines} with {amplifiers}, each line fully lit in the mode of a path"));
    set_bands(survey, lit.iter().map(|&comb| &survey.combs[comb]), has_given_grid, builder);
}

fn table_names(combs: &[Comb]) -> Vec<String> {
    let plain = |comb: &Comb| format!("{} GBd in {} GHz", (comb.baud / 1e7).round() / 1e2, comb.spacing_hz / 1e9);
    let name = |(index, comb)| match combs[..index].iter().filter(|earlier| plain(earlier) == plain(comb)).count() {
        0 => plain(comb),
        earlier => format!("{} ({})", plain(comb), earlier + 1),
    };
    combs.iter().enumerate().map(name).collect()
}

fn noise<'a>(LitLine { line, tables, .. }: &LitLine, combs: impl Iterator<Item = (usize, &'a String)>) -> Noise {
    let mut noise = Noise::default();
    let written = |gsnr: &Option<f64>| gsnr.map(|gsnr| Decibels(rounded(gsnr.clamp(GSNR_DB[0], GSNR_DB[1]))));
    noise.tables =
        combs.map(|(comb, name)| (name.clone(), tables[comb].gsnr_db.iter().map(written).collect())).collect();
    [noise.cd_ps_nm, noise.pmd_ps, noise.pdl_db] = line.distortion().amounts().map(rounded);
    noise
}

/// To four decimals, which keeps the file short and the same on every platform.
fn rounded(value: f64) -> f64 {
    (value * 1e4).round() / 1e4
}

/// A slot must be one that every mode can tune to, and that the amplifiers of its link cover.
fn set_bands<'a>(
    survey: &Survey,
    combs: impl Iterator<Item = &'a Comb> + Clone,
    is_given: bool,
    builder: &mut Builder,
) {
    let widened = |band: qot::Band, hz: f64| (band.low_hz - hz, band.high_hz + hz);
    let Some(narrowest_hz) = combs.clone().map(|comb| comb.spacing_hz).reduce(f64::min) else {
        return builder.refuse("", "no line amplifies the band of any mode", "check the equipment's frequencies");
    };
    if !is_given {
        let tunable = combs.clone().map(|comb| comb.centres).fold(qot::Band::ALL, qot::Band::intersection);
        if tunable.width_hz() < 0.0 {
            let problem = "the signal model does not cover transceivers for different bands in one network";
            return builder.refuse("", problem, "keep those of one band in the equipment");
        } else if combs.into_iter().any(|comb| comb.centres != tunable) {
            builder.note("the transceivers tune over different ranges, and the grid is what they all reach");
        }
        let (low_hz, high_hz) = widened(tunable, narrowest_hz / 2.0);
        builder.band = Some(Band { grid: Grid::Flexi, labels: labels_within(Grid::Flexi, low_hz, high_hz) });
    }
    let Some(Band { grid, labels }) = builder.band.clone().filter(|band| band.grid != Grid::Cwdm) else {
        return builder.refuse("", "the signal model needs a dwdm or a flexi grid", "give one, or leave the grid out");
    };
    let half_channel_hz = if let Grid::Dwdm(spacing) = grid { spacing.ghz() * 0.5e9 } else { 0.0 };
    for (span, lit) in builder.spans.iter_mut().zip(&survey.lines) {
        let (low_hz, high_hz) = widened(lit.line.band(), -half_channel_hz);
        span.labels = Some(labels_within(grid, low_hz, high_hz).intersection(&labels));
    }
    // Mostly all lines are alike, and then no link needs a grid of its own.
    let amplified = builder.spans.iter().filter_map(|span| span.labels.clone()).reduce(|all, more| all.union(&more));
    builder.band = Some(Band { grid, labels: amplified.unwrap_or(labels) });
}
