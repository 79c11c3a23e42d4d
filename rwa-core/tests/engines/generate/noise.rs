//! Noise figures and GSNR needs, such that a section works over about one to three links.

use std::sync::Arc;

use rwa_core::qot::{Crossing, Penalty, Transceiver};
use rwa_core::{Attributes, Crossings, Decibels, Link, Mode, ModeId, Network, Noise, Request};

use super::Feature::{self, Asymmetry, Distortion};
use super::Generator;

const TABLE: &str = "table";
const CHANNELS: u32 = 3;

impl Generator {
    pub(super) fn add_noise(&mut self, network: &mut Network) {
        if !self.has(Feature::Noise) {
            return;
        }
        let is_short = network.nodes.len() < 10;
        for (index, mode) in network.modes.iter_mut().enumerate() {
            if index == 0 || self.chance(0.9) {
                mode.transceiver = Some(self.transceiver(is_short));
                mode.noise_table = (index == 0 || self.chance(0.6)).then(|| TABLE.to_owned());
                mode.reach = mode.reach.filter(|_| self.chance(0.25));
            }
        }
        network.links.iter_mut().for_each(|link| self.set_noise(link));
        let judged: Vec<_> = network.modes.iter().filter(|mode| mode.transceiver.is_some()).collect();
        for node in &mut network.nodes {
            node.crossings = self.maybe(0.5, |this| Arc::new(this.crossings(&judged)));
        }
    }

    /// The link with other figures. The network must have a mode with a GSNR need.
    pub fn set_noise(&mut self, link: &mut Link) {
        let noise = self.maybe(0.95, |this| Arc::new(this.noise()));
        let mut give = |attributes: &mut Attributes| {
            attributes.noise = if self.uses(Asymmetry, 0.4) { Some(Arc::new(self.noise())) } else { noise.clone() };
        };
        link.reverse.iter_mut().chain([&mut link.forward]).for_each(&mut give);
    }

    pub(super) fn ask_for_quality(&mut self, network: &Network, request: &mut Request) {
        if request.rate.is_some() && self.has(Feature::Noise) && !network.modes.is_empty() {
            request.mode = self.maybe(0.2, |this| ModeId(this.number(0..=network.modes.len() as u32 - 1) as u16));
            request.margin = Decibels(self.pick(&[0.0, 0.0, 0.0, 0.5, 2.0]));
        }
    }

    fn transceiver(&mut self, is_short: bool) -> Transceiver {
        let least_db = self.pick(&[13.0, 14.5, 16.0, 17.0]);
        let mut transceiver = Transceiver::new(least_db - if is_short { 0.0 } else { 2.0 });
        transceiver.margin_db = self.pick(&[0.0, 1.0]);
        transceiver.gbaud = self.pick(&[None, Some(32.0), Some(64.0)]);
        transceiver.tx_osnr_db = self.pick(&[None, Some(33.0)]);
        if self.has(Distortion) {
            // The last curve of dispersion wants some, so that a longer way can be the better one.
            let dispersion: [&[[f64; 2]]; 4] = [
                &[],
                &[[2000.0, 0.0], [5000.0, 1.5]],
                &[[-1000.0, 0.5], [3000.0, 0.5]],
                &[[-500.0, 3.0], [2000.0, 0.0], [6000.0, 1.0]],
            ];
            transceiver.penalties.cd = Penalty::new(self.pick(&dispersion).into());
            transceiver.penalties.pmd = Penalty::new(self.pick(&[vec![], vec![[3.0, 0.0], [8.0, 1.0]]]));
            transceiver.penalties.pdl = Penalty::new(self.pick(&[vec![], vec![[1.0, 0.3], [2.5, 1.5]]]));
            transceiver.least_gsnr_db -= 1.0;
        }
        transceiver
    }

    fn noise(&mut self) -> Noise {
        let mean_db = self.pick(&[19.0, 20.0, 21.5, 24.0]);
        let mut noise = Noise::default();
        noise.gsnr = self.maybe(0.9, |_| Decibels(mean_db));
        if noise.gsnr.is_none() || self.chance(0.7) {
            // The worst channel differs from link to link, and by much.
            let count = self.pick(&[1, CHANNELS, CHANNELS, CHANNELS]);
            let channel =
                |this: &mut Self| this.maybe(0.96, |this| Decibels(mean_db + this.pick(&[-1.5, 0.0, 2.0, 6.0])));
            noise.tables.insert(TABLE.to_owned(), self.several(count..=count, channel));
        }
        noise.loss = Decibels(self.pick(&[0.0, 0.0, 0.0, 1.0]));
        if self.has(Distortion) {
            noise.cd_ps_nm = if self.chance(0.06) { -1500.0 } else { self.pick(&[0.0, 800.0, 1700.0, 2500.0]) };
            (noise.pmd_ps, noise.pdl_db) = (self.pick(&[0.0, 2.0, 5.0]), self.pick(&[0.0, 0.5, 1.2]));
        }
        noise
    }

    fn crossings(&mut self, modes: &[&Mode]) -> Crossings {
        let mut crossings = Crossings::default();
        for crossing in [&mut crossings.add, &mut crossings.express, &mut crossings.drop] {
            let osnr_db = self.pick(&[None, Some(25.0), Some(35.0)]);
            *crossing = Crossing { osnr_db, pmd_ps: self.pick(&[0.0, 2.0]), pdl_db: self.pick(&[0.0, 0.8]) };
        }
        crossings.cannot_drop.extend(self.maybe(0.1, |this| this.pick(modes).name.clone()));
        crossings
    }
}
