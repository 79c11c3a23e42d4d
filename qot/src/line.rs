//! A designed line from one ROADM to the next, and what it does to a full load of channels.

use std::sync::Arc;

use crate::amplifier::AmplifierType;
use crate::fibre::Fibre;
use crate::section::{Distortion, REFERENCE_HZ};
use crate::units::{Band, db, dbm, linear, watts};

const PLANCK_J_S: f64 = 6.626_070_15e-34;

/// The power to which a ROADM levels each channel.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Target {
    /// The same for all.
    Dbm(f64),
    /// By symbol rate.
    MilliwattsPerGbaud(f64),
    /// By the width of the slot.
    MilliwattsPerGhz(f64),
}

impl Target {
    /// That of one channel of a comb.
    pub fn dbm(self, comb: &Comb) -> f64 {
        comb.offset_db
            + match self {
                Self::Dbm(dbm) => dbm,
                Self::MilliwattsPerGbaud(density) => db(density * comb.baud * 1e-9),
                Self::MilliwattsPerGhz(density) => db(density * comb.spacing_hz * 1e-9),
            }
    }
}

/// Like channels side by side.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Comb {
    /// The first centre is its lower end, and the last is not above its upper end.
    pub centres: Band,
    /// From centre to centre.
    pub spacing_hz: f64,
    /// The symbol rate.
    pub baud: f64,
    /// How far above a ROADM's target they are levelled.
    pub offset_db: f64,
}

/// An amplifier as it is set.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Amplifier {
    /// Its model.
    pub kind: Arc<AmplifierType>,
    /// Its mean gain, unless that would exceed its output power.
    pub gain_db: f64,
    /// How much more the lowest frequency of its band gains than the highest.
    pub tilt_db: f64,
    /// The attenuator before it.
    pub input_voa_db: f64,
    /// The attenuator after it.
    pub output_voa_db: f64,
}

/// One part of a designed line.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Part {
    /// A span.
    Fibre(Fibre),
    /// A splice or a patch panel, with its loss in dB.
    Loss(f64),
    /// An amplifier.
    Amplifier(Amplifier),
}

/// One direction from a ROADM to the next.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Line {
    /// What the first ROADM sends into it.
    pub target: Target,
    /// In the order of the light.
    pub parts: Vec<Part>,
}

/// What a line does to a comb.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Table {
    /// Of each channel, by this line alone and in 0.1 nm. `None` for one whose slot an amplifier does not cover.
    pub gsnr_db: Vec<Option<f64>>,
    /// The same for the noise of the amplifiers alone.
    pub osnr_db: Vec<Option<f64>>,
    /// The power with which the weakest channel arrives.
    pub least_output_dbm: f64,
}

/// The channels that a line keeps, at some point along it.
struct Load<'a> {
    comb: &'a Comb,
    frequencies: Vec<f64>,
    /// With their noise.
    powers: Vec<f64>,
    /// The share of each power that is still signal.
    purities: Vec<f64>,
    /// The ratio of the amplifiers' noise to each signal.
    amplified: Vec<f64>,
}

impl Line {
    /// What all its amplifiers cover.
    pub fn band(&self) -> Band {
        self.amplifiers().map(|amplifier| amplifier.kind.band).fold(Band::ALL, Band::intersection)
    }

    /// Its amplifiers, in order.
    pub fn amplifiers(&self) -> impl Iterator<Item = &Amplifier> {
        self.parts.iter().filter_map(|part| if let Part::Amplifier(amplifier) = part { Some(amplifier) } else { None })
    }

    /// Its dispersions and its polarisation dependent loss.
    pub fn distortion(&self) -> Distortion {
        let of_part = |part: &Part| match part {
            Part::Fibre(fibre) => {
                let pmd_ps = 1e12 * fibre.pmd_s_per_root_m * fibre.length_m.sqrt();
                Distortion::new(1e3 * fibre.dispersion_s_per_m2 * fibre.length_m, pmd_ps, 0.0)
            }
            Part::Loss(_) => Distortion::default(),
            Part::Amplifier(Amplifier { kind, .. }) => Distortion::new(0.0, kind.pmd_ps, kind.pdl_db),
        };
        self.parts.iter().map(of_part).fold(Distortion::default(), |sum, more| sum + more)
    }

    /// Lights every channel of a comb that the line keeps. The work grows with the square of their number.
    pub fn table(&self, comb: &Comb) -> Table {
        let (band, half) = (self.band(), comb.spacing_hz / 2.0);
        let is_kept = |hz: &f64| band.covers(Band { low_hz: hz - half, high_hz: hz + half });
        let centres =
            (0..comb.centres.carriers(comb.spacing_hz)).map(|at| comb.centres.low_hz + at as f64 * comb.spacing_hz);
        let frequencies: Vec<_> = centres.clone().filter(is_kept).collect();
        let (powers, purities) = (vec![watts(self.target.dbm(comb)); frequencies.len()], vec![1.0; frequencies.len()]);
        let mut load = Load { comb, amplified: vec![0.0; frequencies.len()], frequencies, powers, purities };
        for part in if load.powers.is_empty() { &[] } else { &self.parts[..] } {
            match part {
                Part::Fibre(fibre) => load.pass_fibre(fibre),
                &Part::Loss(loss_db) => load.attenuate(loss_db),
                Part::Amplifier(amplifier) => load.pass_amplifier(amplifier),
            }
        }
        let by_channel = |ratios: &mut dyn Iterator<Item = f64>| {
            let mut ratios = ratios.map(|ratio| db(ratio * comb.baud / REFERENCE_HZ));
            centres.clone().map(|hz| is_kept(&hz).then(|| ratios.next()).flatten()).collect()
        };
        Table {
            gsnr_db: by_channel(&mut load.purities.iter().map(|purity| purity / (1.0 - purity))),
            osnr_db: by_channel(&mut load.amplified.iter().map(|noise| noise.recip())),
            least_output_dbm: dbm(load.powers.iter().copied().fold(f64::INFINITY, f64::min)),
        }
    }
}

impl Load<'_> {
    fn attenuate(&mut self, loss_db: f64) {
        let factor = linear(-loss_db);
        self.powers.iter_mut().for_each(|power| *power *= factor);
    }

    fn pass_fibre(&mut self, fibre: &Fibre) {
        let before_glass = fibre.connector_in_db + fibre.attenuator_db;
        self.attenuate(before_glass);
        let shares = fibre.interference(self.frequencies[0], self.comb.spacing_hz, self.comb.baud, &self.powers);
        self.purities.iter_mut().zip(shares).for_each(|(purity, share)| *purity *= (1.0 - share).max(0.0));
        self.attenuate(fibre.loss_db() - before_glass);
    }

    fn pass_amplifier(&mut self, amplifier @ Amplifier { kind, .. }: &Amplifier) {
        self.attenuate(amplifier.input_voa_db);
        let input_dbm = dbm(self.powers.iter().sum());
        let gain_db = amplifier.gain_db.min(kind.most_output_dbm - input_dbm);
        let in_50_ghz = input_dbm + db(50e9 / (self.comb.spacing_hz * self.powers.len() as f64));
        let noise_per_hz = PLANCK_J_S * self.comb.baud * linear(kind.noise_figure_db(gain_db, in_50_ghz));
        let shape = (!kind.is_flat(amplifier.tilt_db))
            .then(|| kind.gain_shape(amplifier.tilt_db, &self.frequencies, &self.powers));
        let has_ripple = !kind.noise_ripple.is_zero();
        let channels = self.powers.iter_mut().zip(&mut self.purities).zip(&mut self.amplified);
        for (((power, purity), amplified), &hz) in channels.zip(&self.frequencies) {
            let ripple = if has_ripple { linear(kind.noise_ripple.at(kind.band, hz)) } else { 1.0 };
            let noisy = *power + noise_per_hz * hz * ripple;
            *amplified += (noisy - *power) / (*purity * *power);
            (*purity, *power) = (*purity * *power / noisy, noisy);
        }
        self.powers.iter_mut().zip(shape.into_iter().flatten()).for_each(|(power, gain)| *power *= linear(gain));
        self.attenuate(amplifier.output_voa_db - gain_db);
    }
}
