//! The noise of a frequency slot channel, which the channels inside it suffer.

use std::collections::BTreeSet;

use qot::{Crossing, Distortion, Transceiver};

use crate::{Decibels, Mode, Noise};

/// The limits of a valid link's figures.
const LEAST_GSNR_DB: f64 = -200.0;
const MOST_DISTORTION: f64 = 1e9;

/// One path below a link: the noise of its lines, and the nodes between them.
pub(super) struct Way<'a> {
    pub lines: Vec<&'a Noise>,
    pub crossings: Vec<Crossing>,
}

/// In each figure, the sum over the worst of the ways. A GSNR that some line lacks stays unknown.
pub(super) fn inherited(ways: &[Way], modes: &[Mode]) -> Option<Noise> {
    let lines = || ways.iter().flat_map(|way| &way.lines);
    // Noise adds up fastest at the highest symbol rate.
    let fastest = |table: Option<&str>| {
        let readers = modes.iter().filter(|mode| table.is_none_or(|name| mode.table_name() == name));
        let mut transceiver = Transceiver::new(0.0);
        transceiver.gbaud = readers.filter_map(|mode| mode.transceiver.as_ref()?.gbaud).reduce(f64::max);
        transceiver
    };
    let worst = |transceiver: &Transceiver, of: &dyn Fn(&Noise) -> Option<Decibels>| {
        let sums: Option<Vec<_>> = ways.iter().map(|way| way.gsnr_db(transceiver, of)).collect();
        sums?.into_iter().reduce(f64::min).filter(|db| db.is_finite()).map(|db| Decibels(db.max(LEAST_GSNR_DB)))
    };
    let mut noise = Noise { gsnr: worst(&fastest(None), &|line| line.gsnr), ..Noise::default() };
    for name in lines().flat_map(|line| line.tables.keys()).collect::<BTreeSet<_>>() {
        if lines().all(|line| line.gsnr.is_some() || line.tables.contains_key(name)) {
            let channels = lines().filter_map(|line| line.tables.get(name)).map(Vec::len).max().unwrap_or(1);
            let transceiver = fastest(Some(name));
            let on = |channel: usize| {
                worst(&transceiver, &|line| line.tables.get(name).map_or(line.gsnr, |own| own[channel % own.len()]))
            };
            noise.tables.insert(name.clone(), (0..channels).map(on).collect());
        }
    }
    [noise.cd_ps_nm, noise.pmd_ps, noise.pdl_db] = [0, 1, 2].map(|kind| {
        let amounts = ways.iter().map(|way| way.distortion().amounts()[kind]);
        let most = amounts.max_by(|one, other| one.abs().total_cmp(&other.abs()));
        most.unwrap_or_default().clamp(-MOST_DISTORTION, MOST_DISTORTION)
    });
    noise.unknown = [0, 1, 2].map(|kind| lines().any(|line| line.unknown[kind]));
    (noise.gsnr.is_some() || !noise.tables.is_empty()).then_some(noise)
}

impl Way<'_> {
    fn gsnr_db(&self, transceiver: &Transceiver, of: &dyn Fn(&Noise) -> Option<Decibels>) -> Option<f64> {
        let lines = self.lines.iter().map(|line| Some(transceiver.noise_of(of(line)?.0 - line.loss.0)));
        let crossings = self.crossings.iter().map(Crossing::noise).sum();
        Some(transceiver.gsnr_before_penalties_db(lines.sum::<Option<f64>>()?, crossings))
    }

    fn distortion(&self) -> Distortion {
        let all =
            self.lines.iter().map(|line| line.distortion()).chain(self.crossings.iter().map(Crossing::distortion));
        all.fold(Distortion::default(), |sum, more| sum + more)
    }
}
