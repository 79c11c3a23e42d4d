//! A span of fibre: its loss, and the interference among its channels by the closed-form Gaussian noise model.

use std::f64::consts::{LN_10, PI};

const LIGHT_M_PER_S: f64 = 299_792_458.0;
/// Where a fibre's dispersion and effective area are stated.
const WAVELENGTH_M: f64 = 1550e-9;
/// The nonlinear index of silica.
const N2_M2_PER_W: f64 = 2.6e-20;
const CORE_RADIUS_M: f64 = 4.2e-6;

/// A span.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Fibre {
    /// Its length.
    pub length_m: f64,
    /// Its attenuation, above zero.
    pub loss_db_per_km: f64,
    /// The connector at its input.
    pub connector_in_db: f64,
    /// The connector at its output.
    pub connector_out_db: f64,
    /// An attenuator at its input.
    pub attenuator_db: f64,
    /// The splices and other point losses along it.
    pub lumped_loss_db: f64,
    /// Its chromatic dispersion, which is not zero. 1 ps/nm/km is 1e-6.
    pub dispersion_s_per_m2: f64,
    /// Its polarisation mode dispersion.
    pub pmd_s_per_root_m: f64,
    /// The area of its mode.
    pub effective_area_m2: f64,
}

impl Fibre {
    /// Standard single-mode fibre without connectors or PMD.
    pub const fn new(length_m: f64, loss_db_per_km: f64) -> Self {
        Self {
            length_m,
            loss_db_per_km,
            connector_in_db: 0.0,
            connector_out_db: 0.0,
            attenuator_db: 0.0,
            lumped_loss_db: 0.0,
            dispersion_s_per_m2: 16.7e-6,
            pmd_s_per_root_m: 0.0,
            effective_area_m2: 83e-12,
        }
    }

    /// The effective area that gives a nonlinear coefficient.
    pub fn area_for(gamma_per_w_m: f64) -> f64 {
        2.0 * PI * N2_M2_PER_W / (WAVELENGTH_M * gamma_per_w_m)
    }

    /// From before its input connector to after its output connector.
    pub fn loss_db(&self) -> f64 {
        let glass = self.loss_db_per_km * 1e-3 * self.length_m;
        glass + self.connector_in_db + self.connector_out_db + self.attenuator_db + self.lumped_loss_db
    }

    /// The share of each channel's power that turns into noise. The channels are evenly spaced, and `powers_w` enter
    /// the glass.
    pub fn interference(&self, first_hz: f64, spacing_hz: f64, baud: f64, powers_w: &[f64]) -> Vec<f64> {
        let alpha = self.loss_db_per_km * 1e-3 * LN_10 / 10.0;
        let effective_length = -(-alpha * self.length_m).exp_m1() / alpha;
        let beta = WAVELENGTH_M.powi(2) * self.dispersion_s_per_m2.abs() / (2.0 * PI * LIGHT_M_PER_S);
        let q = PI * PI * beta * baud / alpha;
        let scale = alpha * effective_length.powi(2) / (4.0 * PI * beta * baud * baud);

        // What one channel does to another depends only on how far apart they are.
        let weight = |apart: usize| {
            let offset = apart as f64 * spacing_hz;
            let psi = (q * (offset + baud / 2.0)).asinh() - (q * (offset - baud / 2.0)).asinh();
            psi * if apart == 0 { 16.0 / 27.0 } else { 32.0 / 27.0 }
        };
        let count = powers_w.len();
        let upwards: Vec<_> = (0..count).map(weight).collect();
        let weights: Vec<_> = upwards.iter().skip(1).rev().chain(&upwards).copied().collect();
        let mut shares = vec![0.0; count];
        for (source, power) in powers_w.iter().enumerate() {
            let square = power * power;
            shares.iter_mut().zip(&weights[count - 1 - source..]).for_each(|(sum, weight)| *sum += square * weight);
        }
        for (index, share) in shares.iter_mut().enumerate() {
            *share *= scale * self.gamma(first_hz + index as f64 * spacing_hz).powi(2);
        }
        shares
    }

    /// The nonlinear coefficient. The mode of a step-index fibre narrows as the frequency rises.
    fn gamma(&self, hz: f64) -> f64 {
        let narrowing = (hz * WAVELENGTH_M / LIGHT_M_PER_S).ln() / (PI * CORE_RADIUS_M * CORE_RADIUS_M);
        2.0 * PI * N2_M2_PER_W * hz / LIGHT_M_PER_S * (1.0 / self.effective_area_m2 + narrowing)
    }
}
