//! The GSNR of each transparent section, against what the mode needs.

use qot::{Crossing, Distortion, Transceiver};

use super::{Case, Lane, Verdict, Violation, require};
use crate::{Crossings, Decibels, Mode, NodeId};

pub(super) fn check(case: &Case, mode: &Mode) -> Verdict {
    let Some(transceiver) = &mode.transceiver else {
        return require(!case.request.require_figures || case.request.margin.0 == 0.0, Violation::Mode);
    };
    for lane in case.all_lanes().filter(|lane| case.request.require_figures && lane.link.band.is_some()) {
        require(lane.attributes.noise.as_ref().is_some_and(|noise| noise.covers(mode)), Violation::Figures(lane.id))?;
    }
    let required = Decibels(transceiver.least_gsnr_db + transceiver.margin_db + case.request.margin.0);
    let mut start = 0;
    for end in (1..=case.lanes.len()).filter(|&end| end == case.lanes.len() || case.regenerates(end)) {
        for stream in 0..case.lanes[0].len() {
            let mut nodes = case.nodes[start..=end].to_vec();
            if stream > 0 {
                nodes.reverse();
            }
            let lanes: Vec<_> = case.lanes[start..end].iter().map(|lanes| &lanes[stream]).collect();
            let works = gsnr(case, mode, transceiver, &nodes, &lanes).is_some_and(|gsnr| gsnr.meets(required));
            require(works, Violation::Noise(nodes[0], nodes[end - start]))?;
        }
        start = end;
    }
    Ok(())
}

/// `nodes` are in the order of the light. `None` if nothing can be received at all.
fn gsnr(case: &Case, mode: &Mode, transceiver: &Transceiver, nodes: &[NodeId], lanes: &[&Lane]) -> Option<Decibels> {
    let crossings = |at: usize| case.ted.node(nodes[at]).crossings.as_deref();
    let last = nodes.len() - 1;
    if crossings(last).is_some_and(|own| own.cannot_drop.contains(&mode.name)) {
        return None;
    }
    let way = |at, own: &Crossings| {
        if at == 0 {
            own.add
        } else if at == last {
            own.drop
        } else {
            own.express
        }
    };
    let passed: Vec<Crossing> = (0..=last).filter_map(|at| Some(way(at, crossings(at)?))).collect();
    let noises: Vec<_> = lanes.iter().filter_map(|lane| lane.attributes.noise.as_deref()).collect();
    let tables: Vec<_> = noises.iter().map(|noise| noise.tables.get(mode.table_name())).collect();

    let on_channel = |channel: usize| -> Option<f64> {
        let of_link = |(noise, table): (&&crate::Noise, &Option<&Vec<Option<Decibels>>>)| {
            let gsnr = match table {
                Some(table) => Some(table[channel % table.len()]?),
                None => noise.gsnr,
            };
            Some(gsnr.map_or(0.0, |gsnr| transceiver.noise_of(gsnr.0 - noise.loss.0)))
        };
        noises.iter().zip(&tables).map(of_link).sum()
    };
    let channels = tables.iter().flatten().map(|table| table.len()).max().unwrap_or(1);
    let worst = (0..channels).filter_map(on_channel).reduce(f64::max)?;
    let distortions = noises.iter().map(|noise| noise.distortion()).chain(passed.iter().map(Crossing::distortion));
    let distortion = distortions.fold(Distortion::default(), |sum, more| sum + more);
    Some(Decibels(transceiver.gsnr_db(worst, passed.iter().map(Crossing::noise).sum(), distortion)))
}
