//! Gives a network the noise of designed lines, and its modes the GSNR needs that match their reaches.

use std::sync::Arc;

use anyhow::{Context, Result};
use rayon::prelude::*;
use rwa_core::qot::{
    AmplifierType, Comb, Crossing, Distortion, Element, Fibre, NoiseModel, Penalty, Rules, Site, Stage, Target,
    Transceiver,
};
use rwa_core::{Crossings, Decibels, Link, Mode, Network, Noise};

/// The symbol rate over the width of the slot.
const FILL: f64 = 0.8;
const ROADM: Crossing = Crossing { osnr_db: None, pmd_ps: 1.0, pdl_db: 0.5 };
const ADD_DROP: Crossing = Crossing { osnr_db: Some(41.0), ..ROADM };

/// No mode keeps its reach. It needs the GSNR that is left after that much of the average link.
pub fn with_noise(mut network: Network, has_penalties: bool) -> Result<Network> {
    let (rules, modes) = (rules(), network.modes.clone());
    network.links.par_iter_mut().enumerate().try_for_each(|(index, link)| design(link, index, &rules, &modes))?;
    let mut crossings = Crossings::default();
    (crossings.add, crossings.express, crossings.drop) = (ADD_DROP, ROADM, ADD_DROP);
    let crossings = Arc::new(crossings);
    network.nodes.iter_mut().for_each(|node| node.crossings = Some(Arc::clone(&crossings)));

    let forward = || network.links.iter().map(|link| &link.forward);
    let all_km: f64 = forward().filter_map(|way| way.length).map(|length| length.0).sum();
    for mode in &mut network.modes {
        let share = mode.reach.take().context("a mode has no reach")?.0 / all_km;
        let mut transceiver = Transceiver::new(0.0);
        (transceiver.gbaud, transceiver.tx_osnr_db) = (Some(FILL * mode.width.ghz()), Some(40.0));
        if has_penalties {
            transceiver.penalties.cd = Penalty::new(vec![[10_000.0, 0.0], [100_000.0, 1.0]]);
            transceiver.penalties.pmd = Penalty::new(vec![[5.0, 0.0], [30.0, 0.5]]);
            transceiver.penalties.pdl = Penalty::new(vec![[1.0, 0.2], [6.0, 2.5]]);
        }
        let noises = || forward().filter_map(|way| way.noise.as_deref());
        let worst_db =
            |noise: &Noise| noise.tables[&mode.name].iter().flatten().fold(f64::MAX, |db, gsnr| db.min(gsnr.0));
        let noise = share * noises().map(|noise| transceiver.noise_of(worst_db(noise))).sum::<f64>();
        let cd_ps_nm = share * noises().map(|noise| noise.cd_ps_nm).sum::<f64>();
        let roadms = (share * network.links.len() as f64 + 1.0).sqrt();
        let distortion = Distortion::new(cd_ps_nm, roadms * ROADM.pmd_ps, roadms * ROADM.pdl_db);
        transceiver.least_gsnr_db = transceiver.gsnr_db(noise, 2.0 * ADD_DROP.noise(), distortion);
        mode.transceiver = Some(transceiver);
    }
    Ok(network)
}

fn rules() -> Rules {
    let amplifier = |name, least_gain_db, flat_gain_db| {
        let noise = NoiseModel::VariableGain { least_db: 5.5, most_db: 9.5 };
        Arc::new(AmplifierType::new(name, Stage { noise, least_gain_db, flat_gain_db }, 23.0))
    };
    let mut rules = Rules::default();
    rules.amplifiers = vec![amplifier("low", 9.0, 19.0), amplifier("high", 18.0, 30.0)];
    (rules.longest_span_m, rules.power_offsets_db) = (110e3, [-2.0, 2.0, 0.5]);
    rules
}

/// The two fibres of a link have aged differently, so its directions differ.
fn design(link: &mut Link, index: usize, rules: &Rules, modes: &[Mode]) -> Result<()> {
    for (way, attributes) in [&mut link.forward].into_iter().chain(&mut link.reverse).enumerate() {
        let loss_db_per_km = 0.19 + 0.005 * (index % 7) as f64 + 0.001 * ((index + way) % 3) as f64;
        let fibre = Fibre::new(1e3 * attributes.length.context("a link has no length")?.0, loss_db_per_km);
        let site = Site { target: Target::Dbm(-20.0), boosters: &[], preamplifiers: &[] };
        let (line, mut noise) = (rules.design(&[Element::Fibre(fibre)], site)?, Noise::default());
        for mode in modes {
            let spacing_hz = 1e9 * mode.width.ghz();
            let table = line.table(&Comb { spacing_hz, baud: FILL * spacing_hz, ..rules.reference });
            noise.tables.insert(mode.name.clone(), table.gsnr_db.iter().map(|gsnr| gsnr.map(Decibels)).collect());
        }
        noise.cd_ps_nm = line.distortion().cd_ps_nm;
        attributes.noise = Some(Arc::new(noise));
    }
    Ok(())
}
