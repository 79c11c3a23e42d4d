//! From the service's answer to a report.

use pce_service::{Address, Cause, Failure, Invalid, NoPath, Path, PathAnswer, PathQuery, PathSpec};
use rwa_core::{
    Decibels, Direction, Endpoint, LinkEnd, LinkId, Metric, NodeId, Port, Request, Route, SectionQuality, Ted,
};

use super::report::{HopReport, Metrics, NoPathReport, PathReport, Place, Report, SectionReport};
use super::{QueryError, warnings};

impl Report {
    pub fn of(query: &PathQuery, answer: &PathAnswer) -> Result<Self, QueryError> {
        let mut unmet = Vec::new();
        for (spec, outcome) in query.members.iter().zip(&answer.outcomes) {
            match outcome {
                Ok(_) | Err(Failure::Invalid(Invalid::OtherMember, _)) => {}
                Err(Failure::Invalid(invalid, _)) => return Err(invalid.clone().into()),
                Err(Failure::NoPath(no_path)) => unmet.push((spec, no_path)),
                Err(_) => return Err(Invalid::Unsupported("the query cannot be answered").into()),
            }
        }
        // Of a set, the member to show is one that has no path even alone.
        let shown = unmet.into_iter().min_by_key(|(_, no_path)| matches!(no_path.cause, Cause::Set | Cause::Diversity));
        Ok(Self {
            paths: answer.paths().map(|path| describe(answer.ted(), path)).collect(),
            no_path: shown.map(|(spec, no_path)| explain(answer.ted(), spec, no_path)),
            processing_ms: None,
        })
    }
}

fn describe(ted: &Ted, found: &Path) -> PathReport {
    let mut path = PathReport::of(ted, &found.request, &found.route);
    for (hop, usable) in path.hops.iter_mut().zip(&found.usable_labels).filter(|(hop, _)| hop.label.is_some()) {
        hop.usable_labels = Some(usable.to_string());
    }
    let nodes = path.hops.iter_mut().map(|hop| &mut hop.from).chain([&mut path.to]);
    for (place, matrix) in nodes.zip(&found.matrices) {
        place.matrix = matrix.map(|matrix| matrix.0);
    }
    path.segments = found.segments.iter().map(|sid| sid.0).collect();
    if !found.lightpaths.is_empty() {
        path.warnings = warnings(ted, &found.route.unchecked_across_layers(ted, &found.request, &found.lightpaths));
    }
    for new in &found.lightpaths {
        path.add_lightpath(PathReport::of(ted, &new.request, &new.route), new.first_hop);
    }
    path
}

impl PathReport {
    /// A route in the names of its TED, without the matrices.
    pub fn of(ted: &Ted, request: &Request, route: &Route) -> Self {
        let hop = |hop: &rwa_core::Hop| {
            let component = ted.link(hop.link).fibres[hop.fibre.index()].component;
            let own = component.map(|component| component.tail(hop.direction));
            let pools = &ted.node(ted.link(hop.link).tail(hop.direction).node).pools;
            HopReport {
                regenerator: hop
                    .converter
                    .into_iter()
                    .chain(hop.upstream_converter)
                    .any(|it| pools[it.index()].regenerator),
                fibre: own.map(|own| own.address.map_or(own.port.to_string(), |address| address.to_string())),
                fibre_name: own
                    .and_then(|own| ted.node(ted.link(hop.link).tail(hop.direction).node).port_names.name(own.port))
                    .map(String::from),
                label: hop.label.map(Into::into),
                upstream_label: hop.upstream_label.map(Into::into),
                converter: hop.converter.map(|pool| pool.0),
                upstream_converter: hop.upstream_converter.map(|pool| pool.0),
                ..HopReport::along(ted, hop.link, hop.direction)
            }
        };
        let sum = |metric| route.known_metric(ted, metric).map(|sum| sum.0);
        let [from, to] = [(&request.source, 0), (&request.destination, 1)].map(|(endpoint, end)| {
            let mut endpoint = endpoint.clone();
            endpoint.port = route.bank_ports[end].or(endpoint.port);
            Place::of(ted, &endpoint)
        });
        Self {
            from,
            to,
            bidirectional: request.bidirectional,
            layer: Some(route.layer.to_string()),
            cost: Some(route.cost.0),
            metrics: Metrics {
                te: sum(Metric::Te),
                igp: sum(Metric::Igp),
                hops: sum(Metric::Hops),
                delay_us: sum(Metric::Delay),
            },
            length_km: route.length(ted).map(|length| whole_metres(length.0)),
            gbps: request.rate.map(|rate| rounded_rate(rate.0)),
            reverse_gbps: request.reverse_rate.map(|rate| rounded_rate(rate.0)),
            mode: route.mode.map(|mode| ted.modes()[mode.index()].name.clone()),
            signal: route.signal(ted, request).into_iter().map(|section| SectionReport::of(ted, section)).collect(),
            hops: route.hops.iter().map(hop).collect(),
            new_lightpaths: Vec::new(),
            segments: Vec::new(),
            budget_exhausted: route.budget_exhausted,
            warnings: warnings(ted, &route.unchecked(ted, request)),
        }
    }
}

impl SectionReport {
    fn of(ted: &Ted, section: SectionQuality) -> Self {
        let [from, to] = [section.from, section.to].map(|node| ted.node(node).name.clone());
        let rounded = |ratio: Decibels| (ratio.0 * 1e3).round() / 1e3;
        Self { from, to, gsnr_db: section.gsnr.map(rounded), required_db: rounded(section.required) }
    }
}

pub fn whole_metres(km: f64) -> f64 {
    (km * 1e3).round() / 1e3
}

/// To the six digits that PCEP keeps of a rate, so that every front end shows the same.
pub fn rounded_rate(gbps: f64) -> f64 {
    format!("{gbps:.5e}").parse().unwrap_or(gbps)
}

fn explain(ted: &Ted, spec: &PathSpec, no_path: &NoPath) -> NoPathReport {
    let [from, to] = [&spec.from, &spec.to].map(|end| match end {
        &pce_service::Place::Address(address) => Place::at(Some(ted), address),
        named => named.endpoint(ted).map(|end| Place::of(ted, &end)).unwrap_or_default(),
    });
    NoPathReport::of(ted, from, to, no_path)
}

impl NoPathReport {
    pub(super) fn of(ted: &Ted, from: Place, to: Place, no_path: &NoPath) -> Self {
        let explanation = no_path.explanation.as_ref();
        Self {
            from,
            to,
            cause: no_path.name(),
            message: no_path.to_string(),
            srlg: explanation.and_then(|it| it.srlg).map(|group| group.0),
            srlg_name: explanation.and_then(|it| ted.srlg_names().name(it.srlg?)).map(String::from),
            node: explanation.and_then(|it| it.node).map(|node| ted.node(node).name.clone()),
            link: explanation
                .and_then(|it| it.link)
                .map(|link| Box::new(HopReport::along(ted, link, Direction::Forward))),
        }
    }
}

impl Place {
    /// One end of a request.
    pub fn of(ted: &Ted, endpoint: &Endpoint) -> Self {
        let add_drop = endpoint.port.is_some_and(|port| ted.attachment(endpoint.node, port).is_none());
        Self { add_drop, ..Self::port(ted, endpoint.node, endpoint.port) }
    }

    /// The node alone.
    pub fn without_port(&self) -> Self {
        Self { node: self.node.clone(), router_id: self.router_id, ..Self::default() }
    }

    /// What an address names. Without a TED that knows it, the address stands for the name.
    pub fn at(ted: Option<&Ted>, address: Address) -> Self {
        let (id, port) = address.parts();
        let node = ted.and_then(|ted| {
            let mut endpoint = Endpoint::from(ted.node_with_router_id(id)?);
            endpoint.port = port;
            Some(Self::of(ted, &endpoint))
        });
        let interface = || {
            let attachment = ted?.attachment_with_address(id)?;
            Some(Self { address: Some(id), ..Self::port(ted?, attachment.node, Some(attachment.port)) })
        };
        node.or_else(interface).unwrap_or_else(|| Self {
            node: id.to_string(),
            port: port.map(|port| port.0),
            ..Self::default()
        })
    }

    fn port(ted: &Ted, node: NodeId, port: Option<Port>) -> Self {
        let node = ted.node(node);
        Self {
            node: node.name.clone(),
            router_id: Some(node.router_id.into()),
            port: port.map(|port| port.0),
            port_name: port.and_then(|port| node.port_names.name(port)).map(String::from),
            ..Self::default()
        }
    }

    fn link_end(ted: &Ted, end: &LinkEnd) -> Self {
        Self { address: end.interface.address, ..Self::port(ted, end.node, Some(end.interface.port)) }
    }
}

impl HopReport {
    pub fn along(ted: &Ted, id: LinkId, direction: Direction) -> Self {
        let link = ted.link(id);
        let (from, to) = (Place::link_end(ted, link.tail(direction)), Place::link_end(ted, link.head(direction)));
        let lightpath = link.carrier.as_ref().map(|carrier| carrier.lightpath.clone());
        Self { from, to, link: Some(id.0), lightpath, ..Self::default() }
    }
}
