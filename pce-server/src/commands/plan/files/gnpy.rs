//! A plan of GNPy's service requests, in the form of GNPy's response.

use anyhow::Context;
use gmpls::Label;
use rwa_core::{Cause, Engine, Request, Route, Ted};
use rwa_sim::Refusal;
use serde_json::{Value, json};
use ted_ingest::{GnpyLines, Reception};

use crate::commands::plan::demands::Service;
use crate::commands::plan::outcome::Outcome;

pub fn response(Outcome { ted, traffic, plan, .. }: &Outcome, mut lines: GnpyLines) -> anyhow::Result<Vec<u8>> {
    let mut entries = Vec::new();
    for ((about, demand), placement) in traffic.about.iter().zip(&traffic.paths).zip(&plan.placements) {
        let (service, request) =
            (about.service.as_ref().context("the demands are not GNPy's requests")?, &demand.request);
        let mut properties = |route, is_lit| properties(ted, &mut lines, service, request, route, is_lit);
        entries.push(match placement {
            Ok(placement) => {
                let properties = properties(&placement.working, true);
                let properties =
                    properties.with_context(|| format!("the signal of {:?} cannot be worked out", about.name))?;
                json!({"response-id": about.name, "path-properties": properties})
            }
            Err(refusal) => {
                let (reason, tried) = obstacle(ted, service, request, refusal);
                let no_path = match tried.as_ref().map(|route| properties(route, false)) {
                    Some(Some(properties)) => json!({"no-path": reason, "path-properties": properties}),
                    Some(None) => json!({"no-path": "NO_PATH_WITH_CONSTRAINT"}),
                    None => json!({"no-path": reason}),
                };
                json!({"response-id": about.name, "no-path": no_path})
            }
        });
    }
    Ok(format!("{:#}\n", json!({"response": entries})).into())
}

/// GNPy's word for why a request is blocked, and the route that goes with that word.
fn obstacle(ted: &Ted, service: &Service, request: &Request, refusal: &Refusal) -> (&'static str, Option<Route>) {
    let route = |request: &Request| Engine::default().compute(ted, request).ok();
    let mut anywhere = request.clone();
    (anywhere.label_limits, anywhere.width) = (Vec::new(), None);
    let mut unlit = anywhere.clone();
    (unlit.mode, unlit.rate, unlit.margin) = Default::default();
    let is_diversity = !matches!(refusal, Refusal::NoPath(why) if why.cause != Cause::Diversity);
    if request.mode.is_some_and(|mode| ted.modes()[mode.index()].width > service.load.spacing) {
        ("NO_FEASIBLE_BAUDRATE_WITH_SPACING", None)
    } else if is_diversity {
        ("NO_PATH_WITH_CONSTRAINT", None)
    } else if let Some(feasible) = route(&anywhere) {
        ("NO_SPECTRUM", Some(feasible))
    } else if let Some(shortest) = route(&unlit) {
        (if service.is_mode_named { "MODE_NOT_FEASIBLE" } else { "NO_FEASIBLE_MODE" }, Some(shortest))
    } else if route(&Request::new(request.source.node, request.destination.node)).is_some() {
        ("NO_PATH_WITH_CONSTRAINT", None)
    } else {
        ("NO_PATH", None)
    }
}

fn properties(
    ted: &Ted,
    lines: &mut GnpyLines,
    service: &Service,
    request: &Request,
    route: &Route,
    is_lit: bool,
) -> Option<Value> {
    let down: Vec<_> = route.hops.iter().map(|hop| (hop.link, hop.direction)).collect();
    let up: Vec<_> = down.iter().rev().map(|&(link, direction)| (link, direction.opposite())).collect();
    let (mut properties, watts) = (json!({}), service.watts.unwrap_or(lines.reference_watts()));
    for (key, path) in
        [("path-metric", &down), ("z-a-path-metric", &up)].into_iter().take(1 + usize::from(request.bidirectional))
    {
        properties[key] = metrics(&lines.reception(ted, path, &service.load)?, watts, service.bits_per_second);
    }
    let slot = if is_lit { Some(json!({"label-hop": [slot(route.hops.first()?.label?)?]})) } else { None };
    let mode = service.load.mode.strip_prefix(&service.transceiver)?.strip_prefix('/')?;
    let transponder = json!({"transponder": {"transponder-type": service.transceiver, "transponder-mode": mode}});
    let element = |uid: &str, is_end: bool| {
        let hop = json!({"num-unnum-hop": {"node-id": uid, "link-tp-id": uid}});
        [Some(hop), slot.clone(), is_end.then(|| transponder.clone())].into_iter().flatten()
    };
    let inner = lines.elements(&down).into_iter().flat_map(|uid| element(uid, false));
    let objects = element(&service.ends[0], true).chain(inner).chain(element(&service.ends[1], true));
    let numbered = objects.enumerate().map(|(index, mut object)| {
        object["index"] = json!(index);
        json!({"path-route-object": object})
    });
    properties["path-route-objects"] = numbered.collect();
    Some(properties)
}

/// A channel of a fixed grid is a slot too (RFC 7699, 3.2).
fn slot(label: Label) -> Option<Value> {
    let m = label.width()?.m();
    let steps = if matches!(label, Label::Flexi { .. }) { 1 } else { 2 * i32::from(m) };
    Some(json!({"N": i32::from(label.n()) * steps, "M": m}))
}

fn metrics(reception: &Reception, watts: f64, bits_per_second: f64) -> Value {
    let Reception { gsnr_db, osnr_db, bandwidth_db, penalties_db: [cd, pmd, pdl], .. } = reception;
    let rounded = |db: f64| if db.is_finite() { json!((db * 100.0).round() / 100.0) } else { json!("Infinity") };
    let [gsnr, osnr] = [gsnr_db, osnr_db].map(|channels| channels.iter().sum::<f64>() / channels.len() as f64);
    let metrics = [
        ("SNR-bandwidth", rounded(gsnr - bandwidth_db)),
        ("SNR-0.1nm", rounded(gsnr)),
        ("OSNR-bandwidth", rounded(osnr - bandwidth_db)),
        ("OSNR-0.1nm", rounded(osnr)),
        ("lowest_SNR-0.1nm", rounded(gsnr_db.iter().copied().fold(f64::INFINITY, f64::min))),
        ("biggest_SNR-0.1nm", rounded(gsnr_db.iter().copied().fold(f64::NEG_INFINITY, f64::max))),
        ("PDL_penalty", json!(pdl.map(rounded))),
        ("CD_penalty", json!(cd.map(rounded))),
        ("PMD_penalty", json!(pmd.map(rounded))),
        ("reference_power", json!(watts)),
        ("path_bandwidth", json!(bits_per_second)),
    ];
    metrics.into_iter().map(|(kind, value)| json!({"metric-type": kind, "accumulative-value": value})).collect()
}
