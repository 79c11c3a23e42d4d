//! The GSNR of a section, from the definitions: signal shares multiply along it, channel by channel.

use rwa_core::{Attributes, Mode, Network, NodeId, Request};

use super::links::Step;

/// Whether the TED has all that the mode and the request's margin need to know of a step.
pub fn is_known(mode: &Mode, request: &Request, step: &Step) -> bool {
    let has_gsnr = |attributes: &Attributes| {
        attributes.noise.as_ref().is_some_and(|noise| noise.gsnr.is_some() || noise.tables.contains_key(table(mode)))
    };
    match mode.transceiver {
        Some(_) => step.ways.iter().all(|way| way.band.is_none() || has_gsnr(way.attributes)),
        None => request.margin.0 == 0.0,
    }
}

fn table(mode: &Mode) -> &str {
    mode.noise_table.as_ref().unwrap_or(&mode.name)
}

/// Whether a mode works over the steps of one section, in each direction.
pub fn works(network: &Network, request: &Request, mode: &Mode, steps: &[&Step]) -> bool {
    let Some(transceiver) = &mode.transceiver else { return true };
    let required = transceiver.least_gsnr_db + transceiver.margin_db + request.margin.0;
    let mut nodes: Vec<_> = [steps[0].tail].into_iter().chain(steps.iter().map(|step| step.head)).collect();
    (0..steps[0].ways.len()).all(|stream| {
        let links: Vec<_> = steps.iter().map(|step| step.ways[stream].attributes).collect();
        let gsnr = gsnr_db(network, mode, &nodes, &links);
        nodes.reverse();
        gsnr >= required - 1e-9
    })
}

fn gsnr_db(network: &Network, mode: &Mode, nodes: &[NodeId], links: &[&Attributes]) -> f64 {
    let (transceiver, ratio) = (mode.transceiver.as_ref().unwrap(), |db: f64| 10_f64.powf(-db / 10.0));
    let noises = || links.iter().filter_map(|link| link.noise.as_deref());
    let channels = noises().filter_map(|noise| Some(noise.tables.get(table(mode))?.len())).max().unwrap_or(1);
    let of_channel = |channel: usize| {
        let ratios = noises().map(|noise| match noise.tables.get(table(mode)).map(Vec::as_slice) {
            Some(&[all]) => all.map(|gsnr| ratio(gsnr.0 - noise.loss.0)),
            Some(each) => each[channel].map(|gsnr| ratio(gsnr.0 - noise.loss.0)),
            None => Some(noise.gsnr.map_or(0.0, |gsnr| ratio(gsnr.0 - noise.loss.0))),
        });
        let ratios: Vec<_> = ratios.collect::<Option<_>>()?;
        Some(match transceiver.gbaud.map(|gbaud| gbaud / 12.5) {
            Some(width) => (ratios.iter().map(|ratio| 1.0 + ratio * width).product::<f64>() - 1.0) / width,
            None => ratios.iter().sum(),
        })
    };
    let Some(mut total) = (0..channels).filter_map(of_channel).reduce(f64::max) else { return f64::NEG_INFINITY };
    total += transceiver.tx_osnr_db.map_or(0.0, ratio);

    let mut pmds: Vec<_> = noises().map(|noise| noise.pmd_ps).collect();
    let mut pdls: Vec<_> = noises().map(|noise| noise.pdl_db).collect();
    for (at, node) in nodes.iter().enumerate() {
        let Some(own) = &network.nodes[node.index()].crossings else { continue };
        let is_last = at + 1 == nodes.len();
        if is_last && own.cannot_drop.contains(&mode.name) {
            return f64::NEG_INFINITY;
        }
        let crossing = if at == 0 {
            own.add
        } else if is_last {
            own.drop
        } else {
            own.express
        };
        total += crossing.osnr_db.map_or(0.0, ratio);
        pmds.push(crossing.pmd_ps);
        pdls.push(crossing.pdl_db);
    }
    let [pmd, pdl] = [pmds, pdls].map(|all| all.into_iter().fold(0.0, f64::hypot));
    let (penalties, cd) = (&transceiver.penalties, noises().map(|noise| noise.cd_ps_nm).sum());
    -10.0 * total.log10() - penalties.cd.db(cd) - penalties.pmd.db(pmd) - penalties.pdl.db(pdl)
}
