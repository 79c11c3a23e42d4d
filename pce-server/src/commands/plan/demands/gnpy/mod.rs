//! GNPy's service requests as demands: each is one slot on one route, with its carriers side by side.

mod format;
mod sets;

use std::collections::HashMap;
use std::sync::Arc;

pub use format::is_requests;
use format::{File, HopType, PathRequest, Signal, Slot};
use gmpls::Width;
use rwa_core::{Cause, Engine, Fault, Faults, Mode, Ted};

use serde_json::json;
use ted_ingest::{GnpyLines, GnpyLoad};

use super::entry::Entry;
use super::keys::given;
use super::{Defaults, Order, all};

const HZ_PER_M: f64 = 12.5e9;

/// What a response needs to know of a request.
#[derive(Debug)]
pub struct Service {
    /// The uids of the two transceivers.
    pub ends: [String; 2],
    pub transceiver: String,
    pub is_mode_named: bool,
    pub load: GnpyLoad,
    pub watts: Option<f64>,
    pub bits_per_second: f64,
    pub carriers: u16,
}

/// Without `lines`, a route can name only ROADMs.
pub fn read(text: &str, ted: &Ted, lines: Option<&GnpyLines>, defaults: &Defaults) -> Result<Vec<Order>, Faults> {
    if defaults.max_gbps.or(defaults.groom).is_some() || defaults.mode.is_some() {
        let problem = "GNPy's requests give their own modes and carriers";
        return Err(Fault::new("", problem).with_fix("leave out --mode, --max-gbps and --groom").into());
    }
    let file = File::read(text)?;
    for key in file.ignored() {
        eprintln!("note: the key {key:?} is ignored");
    }
    let (mut orders, mut positions, mut loose) = (Vec::new(), HashMap::new(), Vec::new());
    all(file.path_request.iter().enumerate().map(|(index, request)| {
        let (place, id) = (format!("path-request[{index}]"), request.request_id.0.as_str());
        if positions.insert(id, index).is_some() {
            return Err(Fault::new(place, format!("another request has the id {id:?}")));
        }
        let mut entry = Entry { place, name: Some(id.to_owned()), ..Entry::default() };
        let (from, to) = (json!(request.source), json!(request.destination));
        entry.keys = given([("from", from), ("to", to), ("bidirectional", json!(request.bidirectional))]);
        loose.push(add_route(&mut entry, request, ted, lines)?);
        let (entry, service) = with_signal(&entry, request, ted, defaults)?;
        entry.expand(index + 1, ted, defaults, &mut orders)?;
        orders.last_mut().into_iter().for_each(|order| order.service = Some(Arc::clone(&service)));
        Ok(())
    }))?;
    all(file.synchronization.iter().enumerate().map(|(index, set)| {
        let fault = |problem| Fault::new(format!("synchronization[{index}].svec"), problem);
        sets::diversity(&set.svec, &positions).map(|it| sets::keep_apart(ted, &it, &loose, &mut orders)).map_err(fault)
    }))?;
    if file.synchronization.iter().any(|set| set.svec.relaxable) {
        eprintln!("note: a relaxable synchronization is kept like any other");
    }
    Ok(orders)
}

/// As in GNPy, the elements to pass are given up if no route passes them all, unless one is strict.
///
/// Returns whether it has any left that may be given up.
fn add_route(entry: &mut Entry, request: &PathRequest, ted: &Ted, lines: Option<&GnpyLines>) -> Result<bool, Fault> {
    let mut objects: Vec<_> = request.explicit_route_objects.objects.iter().collect();
    objects.sort_by_key(|object| object.index.0);
    let (mut via, mut exclude, mut is_strict) = (Vec::new(), Vec::new(), false);
    for object in objects {
        let (uid, kind) = (&object.num_unnum_hop.node_id, object.num_unnum_hop.hop_type);
        let is_excluded = match object.explicit_route_usage.as_deref().and_then(|usage| usage.rsplit(':').next()) {
            None | Some("route-include-ero") => false,
            Some("route-exclude-ero") => true,
            Some(other) => return Err(entry.fault(format!("{other:?} is not route-include-ero or route-exclude-ero"))),
        };
        let link = lines.and_then(|lines| lines.way_of(uid)).map(|(link, direction)| ted.link(link).tail(direction));
        let link = link.map(|end| format!("{}:{}", ted.node(end.node).name, end.interface.port));
        match ted.node_named(uid).map(|_| uid.clone()).or(link) {
            Some(place) if is_excluded => exclude.push(place),
            Some(place) => via.push(place),
            None if is_excluded || kind == Some(HopType::Strict) => {
                return Err(entry.fault(format!("the network has no element {uid:?}")));
            }
            None => {
                eprintln!("note: {}: the network has no element {uid:?}, so that loose hop is left out", entry.place)
            }
        }
        is_strict |= !is_excluded && kind == Some(HopType::Strict);
    }
    via.dedup();
    entry.keys.extend(
        [("via", &via), ("exclude", &exclude)]
            .into_iter()
            .filter(|it| !it.1.is_empty())
            .map(|(key, places)| (key.into(), json!(places))),
    );
    if !via.is_empty() && !is_strict {
        let (engine, request) = (Engine::default(), entry.request(ted, None)?);
        if engine.compute(ted, &request).is_err() && engine.explain(ted, &request).cause == Cause::Waypoints {
            eprintln!("note: {}: no route passes its loose hops, so they are left out", entry.place);
            entry.keys.shift_remove("via");
        }
    }
    Ok(!is_strict && entry.keys.contains_key("via"))
}

/// Without a named mode, it takes the one with the fewest carriers that has a path, and of those the most robust.
fn with_signal(
    entry: &Entry,
    request: &PathRequest,
    ted: &Ted,
    defaults: &Defaults,
) -> Result<(Entry, Arc<Service>), Fault> {
    let signal = &request.path_constraints.te_bandwidth;
    let spacing =
        whole((signal.spacing.0 / HZ_PER_M - 1e-9).ceil()).and_then(Width::new).filter(|_| signal.spacing.0 >= 1e9);
    let spacing = spacing.ok_or_else(|| entry.fault("the spacing is not a width in Hz, such as 50e9"))?;
    let bits = signal.path_bandwidth.as_ref().map_or(0.0, |bits| bits.0);
    entry
        .require(bits == 0.0 || (1e3..1e18).contains(&bits), "path_bandwidth is not a rate in bit/s, such as 100e9")?;
    let watts = signal.watts.as_ref().map(|watts| watts.0);
    entry.require(watts.is_none_or(|watts| watts > 0.0 && watts.is_finite()), "output-power is not a power in W")?;
    let channels = signal.channels.as_ref().map(|channels| whole(channels.0));
    entry.require(channels != Some(None), "max-nb-of-channel is not a number of channels")?;
    let slot = match &signal.slots[..] {
        [] => &Slot::default(),
        [slot] => slot,
        _ => return Err(entry.fault("effective-freq-slot has several slots").with_fix("make a request of each")),
    };

    let carriers = |mode: &Mode| (bits / (mode.rate.0 * 1e9) - 1e-9).ceil().max(1.0);
    let mut modes = modes(entry, signal, spacing, ted)?;
    let need = |mode: &Mode| mode.transceiver.as_ref().map_or(0.0, |it| it.required_db());
    modes.sort_by(|one, other| carriers(one).total_cmp(&carriers(other)).then(need(one).total_cmp(&need(other))));
    let mut chosen = Err(entry.fault("the carriers that it needs are wider than its slot"));
    for mode in modes {
        // A mode that is wider than the spacing must not fit by way of its neighbours' room.
        let fits = mode.width <= spacing;
        let least = whole(if fits { carriers(mode) } else { 1.0 } * f64::from(spacing.m()));
        let m =
            slot.m.as_ref().filter(|_| fits).map(|m| m.0).or(least).filter(|&m| least.is_some_and(|least| m >= least));
        let Some(width) = m.and_then(Width::new) else { continue };
        let mut entry = entry.clone();
        entry.gbps = (bits > 0.0).then(|| bits / 1e9 / carriers(mode));
        let centre = slot.n.as_ref().map(|n| n.0);
        entry.keys.extend(given([
            ("mode", json!(mode.name)),
            ("width", json!(format!("{}GHz", width.ghz()))),
            ("margin", json!(defaults.margin)),
            ("labels", json!(centre)),
            ("label_grid", json!(centre.map(|_| "flexi"))),
        ]));
        let has_path =
            signal.trx_mode.is_some() || Engine::default().compute(ted, &entry.request(ted, entry.gbps)?).is_ok();
        let mut load = GnpyLoad::new(&mode.name, spacing);
        load.channels = channels.flatten();
        let service = Service {
            ends: [request.source.clone(), request.destination.clone()],
            transceiver: signal.trx_type.clone(),
            is_mode_named: signal.trx_mode.is_some(),
            load,
            watts,
            bits_per_second: bits,
            carriers: carriers(mode) as u16,
        };
        chosen = Ok((entry, Arc::new(service)));
        if has_path {
            break;
        }
    }
    chosen
}

fn whole(number: f64) -> Option<u16> {
    Some(number as u16).filter(|&whole| whole > 0 && f64::from(whole) == number)
}

/// Those that fit the spacing. If none does and none is named, one that does not, by which the request is blocked.
fn modes<'a>(entry: &Entry, signal: &Signal, spacing: Width, ted: &'a Ted) -> Result<Vec<&'a Mode>, Fault> {
    let name = format!("{}/{}", signal.trx_type, signal.trx_mode.as_deref().unwrap_or_default());
    let is_meant =
        |mode: &&Mode| if signal.trx_mode.is_some() { mode.name == name } else { mode.name.starts_with(&name) };
    let meant = ted.modes().iter().filter(is_meant);
    match meant.clone().min_by_key(|mode| mode.width) {
        None => {
            let fix = if ted.modes().is_empty() {
                "give GNPy's equipment file as --equipment"
            } else {
                "check trx_type and trx_mode"
            };
            Err(entry.fault(format!("the network has no transceiver {:?}", name.trim_end_matches('/'))).with_fix(fix))
        }
        Some(narrowest) if narrowest.width <= spacing => Ok(meant.filter(|mode| mode.width <= spacing).collect()),
        Some(narrowest) if signal.trx_mode.is_none() => Ok(vec![narrowest]),
        Some(named) => Err(entry.fault(format!("the spacing is below the {} GHz of its mode", named.width.ghz()))),
    }
}
