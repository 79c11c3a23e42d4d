//! What a PCE answered, as a report.

use pcep::object::{
    Amount, Bandwidth, Body, EndPoints, Ero, Metric, MetricType, NoPathFlags, Object, ProcessingTime, RpFlags,
    ServerIndication,
};
use pcep::subobject::{Element, HopAttribute, Sid};
use pcep::{Address, Message, Response};
use rwa_core::{Attachment, Direction, Ted};

use crate::pcep_adapter::address::{self, from_wire};
use crate::query::{HopReport, Metrics, NoPathReport, PathReport, Place, Report, rounded_rate, whole_metres};

/// The answer is not a path of the network that was to give it names.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("the PCE's answer does not fit the network")]
pub struct Misfit;

/// The reasons of a NO-PATH-VECTOR, the most telling first: each with its cause, and its words.
const REASONS: [(NoPathFlags, &str, &str); 12] = [
    (NoPathFlags::PCE_UNAVAILABLE, "unavailable", "the PCE is unavailable, or gave up its search"),
    (NoPathFlags::UNKNOWN_SOURCE, "unknown_endpoint", "the PCE does not know the source"),
    (NoPathFlags::UNKNOWN_DESTINATION, "unknown_endpoint", "the PCE does not know the destination"),
    (NoPathFlags::PATH_KEY_EXPANSION, "path_key", "the path key is unknown, has expired or is another's"),
    (NoPathFlags::NO_DISJOINT_PATH, "set", "no set of paths is that diverse"),
    (NoPathFlags::LOAD_BALANCING, "load_balancing", "the bandwidth cannot be spread as asked"),
    (NoPathFlags::PROTECTION_MISMATCH, "protection", "the links lack the protection"),
    (NoPathFlags::NO_ENDPOINT_LABEL, "labels", "the endpoint's label is not free"),
    (NoPathFlags::NO_ENDPOINT_LABEL_IN_RANGE, "labels", "none of the endpoint's labels is free"),
    (NoPathFlags::NO_LABEL_IN_RANGE, "labels", "none of the allowed labels is free"),
    (NoPathFlags::RWA_CONSTRAINTS, "spectrum", "no wavelength can be assigned from end to end"),
    (NoPathFlags::NO_RESOURCE, "bandwidth", "there are not enough resources"),
];

/// Describes the responses to the requests of `asked`, with the names of `ted` if there is one.
///
/// With `same_metrics` the TED must also give each path the TE metric that the PCE did.
pub fn describe_responses(
    asked: &Message,
    responses: &[Response],
    ted: Option<&Ted>,
    same_metrics: bool,
) -> Result<Report, Misfit> {
    let mut report = Report::default();
    for (request, response) in asked.requests().zip(responses) {
        let ends = request
            .find::<EndPoints>()
            .map(|ends| <[Address; 2]>::from(ends.addresses()).map(|end| Place::at(ted, from_wire(end))));
        let [from, to] = ends.unwrap_or_default();
        report.processing_ms = report.processing_ms.or(response.find::<ProcessingTime>().map(|time| time.current));
        if response.paths().next().is_none() || response.no_path().is_some() {
            let (cause, message) = why(response);
            if report.no_path.as_ref().is_none_or(|shown| shown.cause == "set" && cause != "set") {
                report.no_path = Some(NoPathReport { from, to, cause, message, ..NoPathReport::default() });
            }
            continue;
        }
        for (ero, attributes) in response.paths() {
            let (gbps, reverse_gbps) = rates(attributes).or_else(|| rates(request.objects)).unzip();
            let server = attributes.iter().filter(|it| !it.ignored).find_map(Object::get::<ServerIndication>);
            let [from, to] = [&from, &to].map(|end| if server.is_some() { Place::default() } else { end.clone() });
            let mut path = PathReport {
                from,
                to,
                layer: server.and_then(|it| it.layer.layer().ok()).map(|layer| layer.to_string()),
                bidirectional: response.rp.flags.contains(RpFlags::BIDIRECTIONAL),
                metrics: metrics(attributes),
                gbps,
                reverse_gbps: reverse_gbps.flatten(),
                ..PathReport::default()
            };
            let links = trace(ero, ted, &mut path)?;
            if let Some(ted) = ted {
                measure(ted, &links, same_metrics, &mut path)?;
            }
            match report.paths.last_mut().filter(|_| server.is_some()) {
                Some(client) => {
                    let first =
                        client.hops.windows(path.hops.len().max(1)).position(|own| is_same_way(own, &path.hops));
                    client.add_lightpath(path, first.unwrap_or(usize::MAX));
                }
                None => report.paths.push(path),
            }
        }
    }
    Ok(report)
}

fn is_same_way(one: &[HopReport], other: &[HopReport]) -> bool {
    one.iter().zip(other).all(|(one, other)| (&one.from.node, one.from.port) == (&other.from.node, other.from.port))
}

fn metrics(attributes: &[Object]) -> Metrics {
    let value = |kind| {
        let mut given = attributes.iter().filter(|object| !object.ignored).filter_map(Object::get::<Metric>);
        given.find(|metric| metric.kind == kind && !metric.bound).map(|metric| metric.value as u64)
    };
    Metrics {
        te: value(MetricType::TE),
        igp: value(MetricType::IGP),
        hops: value(MetricType::HOPS),
        delay_us: value(MetricType::DELAY),
    }
}

/// The rate, and that of the way back where it is given.
fn rates(objects: &[Object]) -> Option<(f64, Option<f64>)> {
    let rates = |bandwidth: &Bandwidth| match &bandwidth.amount {
        _ if bandwidth.existing => None,
        Amount::Rate(rate) => Some((*rate, None)),
        Amount::Generalized { forward, reverse, .. } => {
            Some((forward.rate()?, reverse.as_ref().and_then(|it| it.rate())))
        }
    };
    let (there, back) = objects.iter().filter_map(Object::get).find_map(rates)?;
    Some((rounded_rate(there.gbps()), back.map(|back| rounded_rate(back.gbps()))))
}

fn why(response: &Response) -> (&'static str, String) {
    let flags = response.no_path().map(|no_path| no_path.reasons()).unwrap_or_default();
    // NO-PATH gives both of these bits for a lack of wavelengths, and the second then adds nothing.
    let is_told = |flag: NoPathFlags| {
        let is_vague = (NoPathFlags::RWA_CONSTRAINTS | NoPathFlags::NO_RESOURCE).contains(flag);
        flags.contains(flag)
            && !(is_vague
                && REASONS.iter().find(|reason| flags.contains(reason.0)).is_some_and(|first| first.0 != flag))
    };
    let stated = REASONS.iter().filter(|reason| is_told(reason.0)).map(|&(_, cause, words)| (cause, words.to_owned()));
    let unmet = response.objects.iter().filter(|object| !object.ignored).filter_map(|object| {
        let (cause, what) = match &object.body {
            Body::Metric(metric) if metric.kind == MetricType::SID_DEPTH => {
                ("sid_depth", "the limit on segments".to_owned())
            }
            Body::Metric(metric) => ("bound", format!("the bound of {} on the {}", metric.value, metric.kind)),
            Body::Bandwidth(_) => ("bandwidth", "the bandwidth".to_owned()),
            Body::SwitchLayer(_) => ("layer", "the layer".to_owned()),
            Body::AdaptationCapability(_) => ("layer", "the client layer".to_owned()),
            Body::Lspa(_) if !flags.contains(NoPathFlags::PROTECTION_MISMATCH) => {
                ("affinities", "the affinities".to_owned())
            }
            Body::Iro(_) => ("waypoints", "the waypoints".to_owned()),
            Body::Xro(_) => ("exclusions", "the exclusions".to_owned()),
            _ => return None,
        };
        Some((cause, format!("{what} cannot be met")))
    });
    let (causes, mut words): (Vec<_>, Vec<_>) = stated.chain(unmet).unzip();
    // A rate and a width are each a BANDWIDTH.
    words.dedup();
    causes
        .first()
        .map_or_else(|| ("unstated", "the PCE gives no reason".to_owned()), |&cause| (cause, words.join("; ")))
}

/// Fills in the hops and segments of a path. Returns the link of each hop that the TED can tell, by its near end.
fn trace(
    ero: &Ero,
    ted: Option<&Ted>,
    path: &mut PathReport,
) -> Result<Vec<Option<(rwa_core::LinkId, Direction)>>, Misfit> {
    let mut links = Vec::new();
    // The hop that is under way, and the interface that it left by.
    let mut hop = HopReport { from: path.from.without_port(), ..HopReport::default() };
    let mut left_by: Option<Attachment> = None;
    for (index, entry) in ero.0.iter().enumerate() {
        let Some(address) = entry.element.address() else {
            annotate(&entry.element, &mut hop, &mut path.segments);
            continue;
        };
        let place = Place::at(ted, from_wire(address));
        if ted.is_some() && place.router_id.is_none() {
            return Err(Misfit);
        }
        if index == 0 && place.add_drop {
            path.from.clone_from(&place);
        }
        let interface = ted.and_then(|ted| address::place(address).attachment(ted));
        // A label follows only an outgoing interface, so a first address with one is the source's own.
        let is_labelled = ero.0.get(index + 1).is_some_and(|next| next.element.address().is_none());
        if hop.from.node.is_empty() || place.node == hop.from.node || (index == 0 && ted.is_none() && is_labelled) {
            hop.from = match address {
                Address::Ip(address)
                    if place.router_id.is_none() && place.node != hop.from.node && !hop.from.node.is_empty() =>
                {
                    Place { address: Some(address), ..hop.from }
                }
                _ => place,
            };
            left_by = interface;
            continue;
        }

        let arrived_by = interface.filter(|_| left_by.is_none() && !entry.loose && hop.path_key.is_none());
        let arrived_by = arrived_by.filter(|_| matches!(address, Address::Ip(_)) && !is_labelled);
        let link =
            left_by.map(|end| (end.link, end.outgoing)).or(arrived_by.map(|end| (end.link, end.outgoing.opposite())));
        let node = place.without_port();
        (hop.loose, hop.to) = (entry.loose, node.clone());
        if let Some((ted, (link, direction))) = ted.zip(link) {
            let known = HopReport::along(ted, link, direction);
            if (&known.from.node, &known.to.node) != (&hop.from.node, &hop.to.node) {
                return Err(Misfit);
            }
            if left_by.is_some_and(|end| end.fibre.is_some()) {
                hop.fibre =
                    hop.from.address.map(|address| address.to_string()).or(hop.from.port.map(|port| port.to_string()));
            }
            (hop.from, hop.to, hop.link) = (known.from, known.to, known.link);
        } else if ted.is_some() && hop.from.port.is_some() {
            return Err(Misfit);
        }
        links.push(link);
        let from = if arrived_by.is_some() { node } else { place };
        path.hops.push(std::mem::replace(&mut hop, HopReport { from, ..HopReport::default() }));
        left_by = interface.filter(|_| arrived_by.is_none());
    }
    // Without a TED, the far end of the last link looks like one more node before the destination.
    if let (None, [.., before, last]) = (ted, &mut path.hops[..])
        && path.metrics.hops == Some(links.len() as u64 - 1)
    {
        before.to = Place { address: before.to.node.parse().ok(), ..last.to.clone() };
        path.hops.pop();
    }
    if hop.from.add_drop {
        path.to.clone_from(&hop.from);
    }
    if path.from.node.is_empty() {
        path.from = path.hops.first().map(|hop| hop.from.without_port()).unwrap_or_default();
        path.to = hop.from;
    }
    Ok(links)
}

/// Takes in a subobject that belongs to the address before it.
fn annotate(element: &Element, hop: &mut HopReport, segments: &mut Vec<u32>) {
    match element {
        Element::Label(label) if label.is_upstream() => hop.upstream_label = label.lambda().map(Into::into),
        Element::Label(label) => hop.label = label.lambda().map(Into::into),
        Element::Component { upstream: false, id } => hop.fibre = Some(id.to_string()),
        Element::PathKey { key, pce } => hop.path_key = Some(format!("{key}@{pce}")),
        Element::HopAttributes { attributes, .. } => {
            for attribute in attributes {
                match attribute {
                    HopAttribute::Allocation(allocation) => {
                        hop.usable_labels = Some(allocation.labels.numbers().to_string())
                    }
                    HopAttribute::Processing(_) => hop.regenerator = true,
                    _ => {}
                }
            }
        }
        Element::Segment(segment) => segments.extend(segment.sid.map(|sid| match sid {
            Sid::Label(label) | Sid::Index(label) => label,
            Sid::StackEntry(entry) => entry >> 12,
        })),
        _ => {}
    }
}

fn measure(
    ted: &Ted,
    links: &[Option<(rwa_core::LinkId, Direction)>],
    same_metrics: bool,
    path: &mut PathReport,
) -> Result<(), Misfit> {
    let attributes = links.iter().map(|&link| link.and_then(|(link, direction)| ted.link(link).attributes(direction)));
    let Some(attributes) = attributes.collect::<Option<Vec<_>>>().filter(|all| !all.is_empty()) else { return Ok(()) };
    let te: u64 = attributes.iter().map(|attributes| u64::from(attributes.te_metric)).sum();
    if same_metrics && path.metrics.te.is_some_and(|told| told != te as f32 as u64) {
        return Err(Misfit);
    }
    path.length_km =
        attributes.iter().map(|attributes| Some(attributes.length?.0)).sum::<Option<f64>>().map(whole_metres);
    Ok(())
}
