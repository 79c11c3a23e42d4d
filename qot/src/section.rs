//! What a receiver makes of a transparent section: the lines and ROADMs between it and its transmitter.

use std::ops::Add;

use crate::units::{db, linear};

/// Ratios of signal to noise are stated in 0.1 nm.
pub(crate) const REFERENCE_HZ: f64 = 12.5e9;

/// What costs a receiver a penalty, in the form in which it adds up.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Distortion {
    /// Chromatic dispersion.
    pub cd_ps_nm: f64,
    /// The square of the polarisation mode dispersion.
    pub pmd_ps2: f64,
    /// The square of the polarisation dependent loss.
    pub pdl_db2: f64,
}

impl Distortion {
    /// That of one element.
    pub fn new(cd_ps_nm: f64, pmd_ps: f64, pdl_db: f64) -> Self {
        Self { cd_ps_nm, pmd_ps2: pmd_ps * pmd_ps, pdl_db2: pdl_db * pdl_db }
    }

    /// The dispersion in ps/nm, the PMD in ps and the PDL in dB.
    pub fn amounts(self) -> [f64; 3] {
        [self.cd_ps_nm, self.pmd_ps2.sqrt(), self.pdl_db2.sqrt()]
    }
}

impl Add for Distortion {
    type Output = Self;

    #[inline]
    fn add(self, more: Self) -> Self {
        Self {
            cd_ps_nm: self.cd_ps_nm + more.cd_ps_nm,
            pmd_ps2: self.pmd_ps2 + more.pmd_ps2,
            pdl_db2: self.pdl_db2 + more.pdl_db2,
        }
    }
}

/// One way through a ROADM. The default does a signal no harm.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Crossing {
    /// In 0.1 nm; `None` adds no noise.
    pub osnr_db: Option<f64>,
    /// Its polarisation mode dispersion.
    pub pmd_ps: f64,
    /// Its polarisation dependent loss.
    pub pdl_db: f64,
}

impl Crossing {
    /// Its ratio of noise to signal.
    pub fn noise(&self) -> f64 {
        self.osnr_db.map_or(0.0, |osnr_db| linear(-osnr_db))
    }

    /// What it adds beside noise.
    pub fn distortion(&self) -> Distortion {
        Distortion::new(0.0, self.pmd_ps, self.pdl_db)
    }
}

/// The dB that an amount of one distortion costs: straight lines between points, and everything outside them.
///
/// Without points, any amount is free.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Penalty(Vec<[f64; 2]>);

impl Penalty {
    /// From amounts with their penalties, in any order. If all amounts are above zero, the curve starts at (0, 0).
    pub fn new(mut points: Vec<[f64; 2]>) -> Self {
        points.sort_by(|one, other| one[0].total_cmp(&other[0]));
        if points.first().is_some_and(|&[amount, _]| amount > 0.0) {
            points.insert(0, [0.0; 2]);
        }
        Self(points)
    }

    /// By rising amount.
    pub fn points(&self) -> &[[f64; 2]] {
        &self.0
    }

    /// The penalty of an amount.
    pub fn db(&self, amount: f64) -> f64 {
        /// A sum that is meant to be the first or the last amount may be off by its rounding.
        const SLACK: f64 = 1e-9;
        let (Some(&[least, _]), Some(&[most, last])) = (self.0.first(), self.0.last()) else { return 0.0 };
        if !(least - SLACK..=most + SLACK).contains(&amount) {
            return f64::INFINITY;
        }
        let amount = amount.max(least);
        self.0.windows(2).find(|pair| amount < pair[1][0]).map_or(last, |pair| {
            let ([from, low], [to, high]) = (pair[0], pair[1]);
            low + (high - low) * (amount - from) / (to - from)
        })
    }

    /// The least penalty of this amount or any greater one.
    pub fn least_from(&self, amount: f64) -> f64 {
        let later = self.0.iter().filter(|point| point[0] >= amount);
        later.fold(self.db(amount), |least, point| least.min(point[1]))
    }

    /// Whether from zero upwards, more never costs less.
    pub fn only_rises(&self) -> bool {
        self.0.windows(2).all(|pair| pair[1][0] <= 0.0 || pair[0][1] <= pair[1][1])
    }
}

/// What each kind of distortion costs a receiver.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Penalties {
    /// By ps/nm of chromatic dispersion.
    pub cd: Penalty,
    /// By ps of polarisation mode dispersion.
    pub pmd: Penalty,
    /// By dB of polarisation dependent loss.
    pub pdl: Penalty,
}

impl Penalties {
    /// In the order of [`Distortion::amounts`].
    pub fn each(&self) -> [&Penalty; 3] {
        [&self.cd, &self.pmd, &self.pdl]
    }

    /// All three together.
    pub fn db(&self, distortion: Distortion) -> f64 {
        self.each().into_iter().zip(distortion.amounts()).map(|(penalty, amount)| penalty.db(amount)).sum()
    }
}

/// What a transceiver needs of a section in one mode. Ratios are in 0.1 nm.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Transceiver {
    /// The least GSNR with which it works.
    pub least_gsnr_db: f64,
    /// The system margin, which every path keeps on top of that.
    pub margin_db: f64,
    /// The symbol rate. Without it, the lines' ratios of noise to signal simply add up.
    pub gbaud: Option<f64>,
    /// The transmitter's own OSNR; `None` adds no noise.
    pub tx_osnr_db: Option<f64>,
    /// What distortion takes off the GSNR.
    pub penalties: Penalties,
}

impl Transceiver {
    /// One that minds only the noise of the way.
    pub fn new(least_gsnr_db: f64) -> Self {
        Self { least_gsnr_db, margin_db: 0.0, gbaud: None, tx_osnr_db: None, penalties: Penalties::default() }
    }

    /// The least GSNR with the system margin.
    pub fn required_db(&self) -> f64 {
        self.least_gsnr_db + self.margin_db
    }

    /// The noise of a line with this GSNR, in a measure that adds up exactly from line to line.
    ///
    /// Each ROADM levels signal and noise together, so what multiplies is the share of the power that is signal.
    pub fn noise_of(&self, gsnr_db: f64) -> f64 {
        self.noise_of_ratio(linear(-gsnr_db))
    }

    /// The GSNR less the penalties, for the summed noise of a section's lines and that of its [`Crossing`]s.
    pub fn gsnr_db(&self, line_noise: f64, crossing_noise: f64, distortion: Distortion) -> f64 {
        self.gsnr_before_penalties_db(line_noise, crossing_noise) - self.penalties.db(distortion)
    }

    /// The same without the penalties.
    pub fn gsnr_before_penalties_db(&self, line_noise: f64, crossing_noise: f64) -> f64 {
        let lines = self.bandwidth().map_or(line_noise, |bandwidth| (line_noise * bandwidth).exp_m1() / bandwidth);
        -db(lines + crossing_noise + self.own_noise())
    }

    /// The most noise of lines that leaves a GSNR before penalties. It is negative if even none is too much.
    pub fn most_noise(&self, gsnr_db: f64, crossing_noise: f64) -> f64 {
        let left = linear(-gsnr_db) - crossing_noise - self.own_noise();
        if left < 0.0 { left } else { self.noise_of_ratio(left) }
    }

    fn noise_of_ratio(&self, ratio: f64) -> f64 {
        self.bandwidth().map_or(ratio, |bandwidth| (ratio * bandwidth).ln_1p() / bandwidth)
    }

    /// In units of 0.1 nm.
    fn bandwidth(&self) -> Option<f64> {
        self.gbaud.map(|gbaud| gbaud * 1e9 / REFERENCE_HZ)
    }

    fn own_noise(&self) -> f64 {
        self.tx_osnr_db.map_or(0.0, |osnr_db| linear(-osnr_db))
    }
}
