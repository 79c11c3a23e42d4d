//! What links and nodes do to the quality of a signal.

use std::collections::BTreeMap;

use qot::{Crossing, Distortion};

use super::{Decibels, Mode};

/// What one direction of a link adds to a signal. A GSNR is that of the link alone, in 0.1 nm.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Noise {
    /// On every channel, for a mode that has no table here.
    pub gsnr: Option<Decibels>,
    /// By [`Mode::noise_table`]: the GSNR of each channel, or one for all. `None` is a channel that the link drops.
    pub tables: BTreeMap<String, Vec<Option<Decibels>>>,
    /// What has been lost since. It lowers each GSNR by as much.
    pub loss: Decibels,
    /// The chromatic dispersion, in ps/nm.
    pub cd_ps_nm: f64,
    /// The polarisation mode dispersion, in ps.
    pub pmd_ps: f64,
    /// The polarisation dependent loss, in dB.
    pub pdl_db: f64,
    /// Which of those three are not known. They count as 0, and a mode with a penalty for one is then not checked.
    pub unknown: [bool; 3],
}

impl Noise {
    /// The same GSNR for every mode and channel.
    pub fn new(gsnr: Decibels) -> Self {
        Self { gsnr: Some(gsnr), ..Self::default() }
    }

    /// Whether it gives each figure that a mode needs.
    pub(crate) fn covers(&self, mode: &Mode) -> bool {
        let penalties = mode.transceiver.iter().flat_map(|own| own.penalties.each());
        (self.gsnr.is_some() || self.tables.contains_key(mode.table_name()))
            && penalties.zip(self.unknown).all(|(penalty, is_unknown)| !is_unknown || penalty.points().is_empty())
    }

    pub(crate) fn distortion(&self) -> Distortion {
        Distortion::new(self.cd_ps_nm, self.pmd_ps, self.pdl_db)
    }
}

/// What a node does to a signal. A regenerator drops it and adds it again.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Crossings {
    /// From a transmitter onto a link.
    pub add: Crossing,
    /// From link to link.
    pub express: Crossing,
    /// From a link to a receiver.
    pub drop: Crossing,
    /// The names of the modes whose receivers cannot take the power that it drops.
    pub cannot_drop: Vec<String>,
}
