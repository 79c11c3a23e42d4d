//! The noise figures of links and nodes, and the penalties of modes: their entries, to and from the model.

use std::collections::BTreeMap;
use std::sync::Arc;

use qot::{Crossing, Penalties, Penalty};
use rwa_core::{Crossings, Decibels, Noise};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::entries::entry;

entry! {
    /// What one direction of a link adds to a signal. A GSNR is that of the link alone, in dB over 0.1 nm.
    pub(crate) NoiseEntry {} {
        /// The GSNR on every channel, for a mode that has no table here.
        gsnr_db: f64,
        /// What has been lost since the figures were taken, in dB. It lowers each GSNR by as much.
        loss_db: f64,
        /// The chromatic dispersion, in ps/nm.
        cd_ps_nm: f64,
        /// The polarisation mode dispersion, in ps.
        pmd_ps: f64,
        /// The polarisation dependent loss, in dB.
        pdl_db: f64,
        /// The GSNR for the modes that read each table.
        tables: BTreeMap<String, TableEntry>,
    }
}

/// One GSNR in dB, or that of each channel under full load, with `null` for a channel that the link drops.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "one GSNR, or one for each channel")]
pub(crate) enum TableEntry {
    /// The same on every channel.
    All(f64),
    /// One for each channel.
    Each(Vec<Option<f64>>),
}

entry! {
    /// What a node does to a signal. A regenerator drops it and adds it again.
    pub(crate) CrossingsEntry {} {
        /// From a transmitter onto a link.
        add: CrossingEntry,
        /// From link to link.
        express: CrossingEntry,
        /// From a link to a receiver.
        drop: CrossingEntry,
        /// The modes whose receivers cannot take the power that it drops.
        cannot_drop: Vec<String>,
    }
}

entry! {
    /// One way through a node.
    pub(crate) CrossingEntry {} {
        /// Its OSNR, in dB over 0.1 nm. Default: no noise.
        osnr_db: f64,
        /// Its polarisation mode dispersion, in ps.
        pmd_ps: f64,
        /// Its polarisation dependent loss, in dB.
        pdl_db: f64,
    }
}

entry! {
    /// What distortion costs a receiver. Each point is an amount and its penalty in dB; beyond them nothing works.
    pub(crate) PenaltiesEntry {} {
        /// By chromatic dispersion, in ps/nm.
        cd_ps_nm: Vec<[f64; 2]>,
        /// By polarisation mode dispersion, in ps.
        pmd_ps: Vec<[f64; 2]>,
        /// By polarisation dependent loss, in dB.
        pdl_db: Vec<[f64; 2]>,
    }
}

pub(super) fn unless_zero(value: f64) -> Option<f64> {
    (value != 0.0).then_some(value)
}

impl NoiseEntry {
    pub fn of(noise: &Noise) -> Self {
        let table = |channels: &[Option<Decibels>]| match channels {
            [Some(all)] => TableEntry::All(all.0),
            _ => TableEntry::Each(channels.iter().map(|gsnr| gsnr.map(|gsnr| gsnr.0)).collect()),
        };
        let tables = noise.tables.iter().map(|(name, channels)| (name.clone(), table(channels)));
        Self {
            gsnr_db: noise.gsnr.map(|gsnr| gsnr.0),
            loss_db: unless_zero(noise.loss.0),
            cd_ps_nm: (!noise.unknown[0]).then_some(noise.cd_ps_nm),
            pmd_ps: (!noise.unknown[1]).then_some(noise.pmd_ps),
            pdl_db: (!noise.unknown[2]).then_some(noise.pdl_db),
            tables: (!noise.tables.is_empty()).then(|| tables.collect()),
        }
    }

    pub fn noise(&self) -> Arc<Noise> {
        let channels = |table: &TableEntry| match table {
            &TableEntry::All(gsnr) => vec![Some(Decibels(gsnr))],
            TableEntry::Each(each) => each.iter().map(|gsnr| gsnr.map(Decibels)).collect(),
        };
        let mut noise = Noise::default();
        (noise.gsnr, noise.loss) = (self.gsnr_db.map(Decibels), Decibels(self.loss_db.unwrap_or_default()));
        [noise.cd_ps_nm, noise.pmd_ps, noise.pdl_db] =
            [self.cd_ps_nm, self.pmd_ps, self.pdl_db].map(Option::unwrap_or_default);
        noise.unknown = [self.cd_ps_nm, self.pmd_ps, self.pdl_db].map(|figure| figure.is_none());
        noise.tables = self.tables.iter().flatten().map(|(name, table)| (name.clone(), channels(table))).collect();
        Arc::new(noise)
    }
}

impl CrossingsEntry {
    pub fn of(crossings: &Crossings) -> Self {
        let [add, express, drop] = [crossings.add, crossings.express, crossings.drop].map(|way| {
            let entry = CrossingEntry {
                osnr_db: way.osnr_db,
                pmd_ps: unless_zero(way.pmd_ps),
                pdl_db: unless_zero(way.pdl_db),
            };
            (way != Crossing::default()).then_some(entry)
        });
        Self { add, express, drop, cannot_drop: Some(crossings.cannot_drop.clone()).filter(|names| !names.is_empty()) }
    }

    pub fn crossings(&self) -> Arc<Crossings> {
        let mut crossings = Crossings::default();
        [crossings.add, crossings.express, crossings.drop] = [&self.add, &self.express, &self.drop].map(|way| {
            let CrossingEntry { osnr_db, pmd_ps, pdl_db } = way.clone().unwrap_or_default();
            Crossing { osnr_db, pmd_ps: pmd_ps.unwrap_or_default(), pdl_db: pdl_db.unwrap_or_default() }
        });
        crossings.cannot_drop = self.cannot_drop.clone().unwrap_or_default();
        Arc::new(crossings)
    }
}

impl PenaltiesEntry {
    pub fn of(penalties: &Penalties) -> Option<Self> {
        let [cd_ps_nm, pmd_ps, pdl_db] =
            penalties.each().map(|penalty| Some(penalty.points().to_vec()).filter(|points| !points.is_empty()));
        Some(Self { cd_ps_nm, pmd_ps, pdl_db }).filter(|entry| *entry != Self::default())
    }

    pub fn penalties(self) -> Penalties {
        let [cd, pmd, pdl] =
            [self.cd_ps_nm, self.pmd_ps, self.pdl_db].map(|points| Penalty::new(points.unwrap_or_default()));
        Penalties { cd, pmd, pdl }
    }
}
