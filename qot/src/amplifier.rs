//! Kinds of amplifier: their noise figure, and their gain across the band.

use crate::units::{Band, db, linear};

/// Gains that differ by no more than this across the band need no correction for the input's shape.
const FLAT_DB: f64 = 0.05;
/// Newton's method doubles the correct digits in each.
const ROUNDS: usize = 4;

/// How the noise figure of a stage follows its gain or its input. Polynomials list the highest power first.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum NoiseModel {
    /// The same in dB at any gain.
    Fixed(f64),
    /// Two coils with an attenuator between them.
    VariableGain {
        /// At the highest flat gain.
        least_db: f64,
        /// At the lowest gain.
        most_db: f64,
    },
    /// A polynomial of the gain less the highest flat gain.
    Fitted(Vec<f64>),
    /// OpenROADM's in-line amplifier: its OSNR is a polynomial of a channel's input power.
    OpenRoadm(Vec<f64>),
    /// OpenROADM's mask for a preamplifier.
    OpenRoadmPreamp,
    /// No noise of its own, as OpenROADM counts a booster's with the ROADM.
    Noiseless,
}

/// One stage of gain.
#[derive(Debug, Clone, PartialEq)]
pub struct Stage {
    /// Its noise figure.
    pub noise: NoiseModel,
    /// For less, the input is attenuated.
    pub least_gain_db: f64,
    /// The highest gain that is flat.
    pub flat_gain_db: f64,
}

impl Stage {
    fn noise_figure_db(&self, gain_db: f64, input_dbm: f64) -> f64 {
        /// OSNR = input − NF + this, in 0.1 nm.
        const QUANTUM_LIMIT_DB: f64 = 58.0;
        let padding = (self.least_gain_db - gain_db).max(0.0);
        let below_flat = self.flat_gain_db - (gain_db + padding);
        padding
            + match &self.noise {
                &NoiseModel::Fixed(figure) => figure,
                &NoiseModel::VariableGain { least_db, most_db } => {
                    let range = linear(2.0 * (self.flat_gain_db - self.least_gain_db)) - 1.0;
                    let second_coil = (linear(most_db) - linear(least_db)) / range;
                    db(linear(least_db) + second_coil * (linear(below_flat + below_flat.max(0.0)) - 1.0))
                }
                NoiseModel::Fitted(terms) => polynomial(terms, -below_flat.max(0.0)),
                NoiseModel::OpenRoadm(terms) => input_dbm + QUANTUM_LIMIT_DB - polynomial(terms, input_dbm),
                NoiseModel::OpenRoadmPreamp => {
                    input_dbm + QUANTUM_LIMIT_DB - ((4.0 * input_dbm + 275.0) / 7.0).min(33.0)
                }
                NoiseModel::Noiseless => f64::NEG_INFINITY,
            }
    }
}

fn polynomial(terms: &[f64], x: f64) -> f64 {
    terms.iter().fold(0.0, |sum, term| sum * x + term)
}

/// Values at evenly spaced frequencies, from one end of an amplifier's band to the other. None is zero throughout.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Curve(pub Vec<f64>);

impl Curve {
    pub(crate) fn is_zero(&self) -> bool {
        self.0.iter().all(|&value| value == 0.0)
    }

    pub(crate) fn at(&self, band: Band, hz: f64) -> f64 {
        let Some(last) = self.0.len().checked_sub(1) else { return 0.0 };
        let position = ((hz - band.low_hz) / band.width_hz()).clamp(0.0, 1.0) * last as f64;
        let (below, above) = (self.0[position as usize], self.0[(position as usize + 1).min(last)]);
        below + (above - below) * position.fract()
    }
}

/// A model of amplifier.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct AmplifierType {
    /// What the equipment list calls it.
    pub name: String,
    /// Its only stage, or the first of two, which runs at its highest flat gain.
    pub stage: Stage,
    /// The stage that gives the rest of the gain.
    pub second_stage: Option<Stage>,
    /// The lowest gain that it is chosen for.
    pub least_gain_db: f64,
    /// The most that all channels get together.
    pub most_output_dbm: f64,
    /// What it amplifies.
    pub band: Band,
    /// Its polarisation mode dispersion.
    pub pmd_ps: f64,
    /// Its polarisation dependent loss.
    pub pdl_db: f64,
    /// Whether it pumps the fibre before it.
    pub is_raman: bool,
    /// Whether the design raises its gain, and attenuates its output by as much.
    pub has_automatic_voa: bool,
    /// In dB, on top of the noise figure.
    pub noise_ripple: Curve,
    /// In dB, on top of the gain.
    pub gain_ripple: Curve,
    /// The dynamic gain tilt: how each frequency's gain follows a change of the pump. Tilt and ripple need it.
    pub gain_tilt: Curve,
}

impl AmplifierType {
    /// One flat stage for the C band.
    pub fn new(name: impl Into<String>, stage: Stage, most_output_dbm: f64) -> Self {
        Self {
            name: name.into(),
            least_gain_db: stage.least_gain_db,
            stage,
            second_stage: None,
            most_output_dbm,
            band: Band { low_hz: 191.275e12, high_hz: 196.125e12 },
            pmd_ps: 0.0,
            pdl_db: 0.0,
            is_raman: false,
            has_automatic_voa: false,
            noise_ripple: Curve::default(),
            gain_ripple: Curve::default(),
            gain_tilt: Curve::default(),
        }
    }

    /// The mean over the band. `input_dbm` is the mean power in 50 GHz.
    pub fn noise_figure_db(&self, gain_db: f64, input_dbm: f64) -> f64 {
        let Some(second) = &self.second_stage else { return self.stage.noise_figure_db(gain_db, input_dbm) };
        let first_gain = self.stage.flat_gain_db;
        let behind = second.noise_figure_db(gain_db - first_gain, input_dbm) - first_gain;
        db(linear(self.stage.noise_figure_db(first_gain, input_dbm)) + linear(behind))
    }

    pub(crate) fn flat_gain_db(&self) -> f64 {
        self.stage.flat_gain_db + self.second_stage.as_ref().map_or(0.0, |second| second.flat_gain_db)
    }

    pub(crate) fn is_flat(&self, tilt_db: f64) -> bool {
        tilt_db == 0.0 && self.gain_ripple.is_zero()
    }

    /// How many dB each channel gains beyond the mean, such that the total power gains just the mean.
    pub(crate) fn gain_shape(&self, tilt_db: f64, frequencies: &[f64], powers: &[f64]) -> Vec<f64> {
        let response: Vec<_> = frequencies.iter().map(|&hz| self.gain_tilt.at(self.band, hz)).collect();
        let pump = Some(tilt_db / (slope(frequencies, &response) * self.band.width_hz()));
        let pump = pump.filter(|pump| pump.is_finite()).unwrap_or(0.0);
        let own = |(&hz, response)| self.gain_ripple.at(self.band, hz) - response * pump;
        let mut shape: Vec<f64> = frequencies.iter().zip(&response).map(own).collect();
        let mean = db(shape.iter().copied().map(linear).sum::<f64>() / shape.len() as f64);
        shape.iter_mut().for_each(|gain| *gain -= mean);

        let (least, most) = shape.iter().fold((0.0_f64, 0.0_f64), |(low, high), &gain| (low.min(gain), high.max(gain)));
        let input: f64 = powers.iter().sum();
        for _ in 0..if most - least > FLAT_DB { ROUNDS } else { 0 } {
            let outputs = powers.iter().zip(&shape).map(|(power, &gain)| power * linear(gain));
            let (output, weighted) = (outputs.zip(&response))
                .fold((0.0, 0.0), |(sum, weighted), (output, response)| (sum + output, weighted + output * response));
            let correction = db(input / output) * output / weighted;
            shape.iter_mut().zip(&response).for_each(|(gain, response)| *gain += correction * response);
        }
        shape
    }
}

/// By least squares.
fn slope(xs: &[f64], ys: &[f64]) -> f64 {
    let [x_mean, y_mean] = [xs, ys].map(|values| values.iter().sum::<f64>() / values.len() as f64);
    let covariance: f64 = xs.iter().zip(ys).map(|(x, y)| (x - x_mean) * (y - y_mean)).sum();
    covariance / xs.iter().map(|x| (x - x_mean).powi(2)).sum::<f64>()
}
