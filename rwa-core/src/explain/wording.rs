//! Puts a cause and its place into an operator's words.

use std::fmt::Write;

use gmpls::{Grid, Switching, Width};

use super::locate::{self, Failure};
use super::{Cause, Explanation};
use crate::rules::{Misfit, RateRule, Role, misfit};
use crate::solver::Solver;
use crate::{Descriptor, Gbps, Hop, Metric, NodeId, Port, Request, Resource, Route, Ted};

pub(super) fn disconnected(ted: &Ted, request: &Request) -> String {
    let (source, destination) = (&ted.node(request.source.node).name, &ted.node(request.destination.node).name);
    if !ted.topology().on_one_island(request.source.node, request.destination.node) {
        format!("no links join {source} to {destination}")
    } else if request.bidirectional {
        format!("no route between {source} and {destination} runs both ways")
    } else {
        format!("one-way links keep {source} from reaching {destination}")
    }
}

pub(crate) fn shared_by_every_route(ted: &Ted, place: Resource) -> Explanation {
    let mut explanation = Explanation::new(Cause::Diversity, String::new());
    let name = |node| &ted.node(node).name;
    let words = match place {
        Resource::Node(node) => format!("passes {}", name(*explanation.node.insert(node))),
        Resource::Link(link) | Resource::Fibre(link, _) => {
            let link = ted.link(*explanation.link.insert(link));
            format!("takes the link between {} and {}", name(link.from.node), name(link.to.node))
        }
        Resource::Srlg(group) => {
            let number = explanation.srlg.insert(group).to_string();
            format!("has a link in SRLG {}", ted.srlg_names().name(group).unwrap_or(&number))
        }
    };
    Explanation { message: format!("no set of paths is that diverse: every route {words}"), ..explanation }
}

/// A constraint that a route could keep, and what rules out every such route.
pub(super) fn conflict(constraint: Explanation, obstacle: Explanation) -> Explanation {
    let condition = match constraint.cause {
        Cause::Bound(_) => format!("{}; within that bound", constraint.message),
        Cause::Affinities => "with the administrative groups asked for".to_owned(),
        Cause::Protection => "with the link protection asked for".to_owned(),
        Cause::Exclusions => "with the exclusions asked for".to_owned(),
        Cause::Waypoints => "with the waypoints asked for".to_owned(),
        Cause::Labels(_) => "with the labels asked for".to_owned(),
        _ => return constraint,
    };
    Explanation { cause: constraint.cause, message: format!("{condition}, {}", obstacle.message), ..obstacle }
}

/// `route` is the best one without the rule.
pub(super) fn describe(solver: &Solver, request: &Request, route: &Route, cause: Cause) -> Explanation {
    let scene = Scene { ted: solver.ted, request, route };
    let failure = locate::first_failure(solver, request, route, cause);
    let (hop, node) = match failure {
        Some(Failure::Hop(index) | Failure::Continuity(index)) => (route.hops.get(index), None),
        Some(Failure::Node(index)) => (None, route.nodes(solver.ted).nth(index)),
        Some(Failure::End(index, node)) => (route.hops.get(index), Some(node)),
        None => (None, None),
    };
    let mut explanation = Explanation { node, link: hop.map(|hop| hop.link), ..Explanation::new(cause, String::new()) };
    let place = match (hop, node) {
        (Some(hop), _) => format!("; the best route fails {}", scene.between(hop)),
        (None, Some(node)) => format!("; the best route fails at {}", scene.name(node)),
        (None, None) => String::new(),
    };
    explanation.message = match (cause, failure, hop) {
        (Cause::Matrix, Some(Failure::Node(index)), _) => scene.unconnected(index),
        (Cause::Layer, Some(Failure::End(_, node)), Some(hop)) => scene.unfit(hop, node),
        (Cause::PortsInUse, Some(Failure::Hop(_)), Some(hop)) if hop.label.is_none() => {
            let has_lsps = solver.ted.link(hop.link).fibres[hop.fibre.index()].carries_lsps;
            let load = if has_lsps { "LSPs" } else { "a lightpath" };
            format!("the grey link {} carries {load} already, and no other route will do", scene.between(hop))
        }
        (Cause::PortsInUse, Some(Failure::Node(index)), _) => scene.ports_in_use(index),
        (Cause::Down, _, Some(hop)) => scene.down(hop),
        (Cause::Spectrum, Some(Failure::Hop(_)), Some(hop)) => {
            let width = locate::variant(solver, request, route).signal.width();
            format!("{}{place}{}", scene.no_spectrum(), scene.why_full(hop, width))
        }
        (Cause::Restriction, Some(failure), _) => match scene.restricted_port(failure) {
            Some((node, port)) => {
                explanation.node = Some(node);
                format!("the restrictions on port {port} of {} rule out every label that is free", scene.name(node))
            }
            None => scene.headline(cause) + &place,
        },
        (Cause::Converters, ..) => {
            explanation.node = scene.exhausted_pool().or(node);
            let at = explanation.node.map_or_else(String::new, |node| format!(" at {}", scene.name(node)));
            format!("{}, and the converters that would help{at} are all in use", scene.no_spectrum())
        }
        _ => scene.headline(cause) + &place,
    };
    explanation
}

pub(super) fn too_noisy(ted: &Ted, request: &Request) -> String {
    format!("{} {} with enough GSNR", named_modes(ted, request), highest_rate(request))
}

/// The start of a sentence on what the modes that a request allows cannot carry.
fn named_modes(ted: &Ted, request: &Request) -> String {
    let named = request.mode.map(|mode| format!("the mode {} does not carry", ted.modes()[mode.index()].name));
    named.unwrap_or_else(|| "no transceiver mode carries".to_owned())
}

fn highest_rate(request: &Request) -> Gbps {
    Gbps(request.rates().into_iter().flatten().fold(0.0, |most, rate| rate.0.max(most)))
}

struct Scene<'a> {
    ted: &'a Ted,
    request: &'a Request,
    route: &'a Route,
}

impl Scene<'_> {
    fn headline(&self, cause: Cause) -> String {
        let (ted, request) = (self.ted, self.request);
        let rate = highest_rate(request);
        let modes = named_modes(ted, request);
        match cause {
            Cause::Spectrum => self.no_spectrum(),
            Cause::Bandwidth if self.route.layer.switching >= gmpls::Switching::Lsc => {
                format!("the converters that would help do not take {rate}")
            }
            Cause::Bandwidth => {
                let rates = match request.rates() {
                    [Some(down), Some(up)] if down != up => format!("{down}, and {up} on the way back,"),
                    _ => rate.to_string(),
                };
                format!("no route has {rates} unreserved at priority {}", request.setup_priority)
            }
            Cause::Noise => format!("{} in the spectrum that is free", too_noisy(ted, request)),
            Cause::Reach if super::modes::carrying(ted, request).next().is_none() => {
                let within = request.width.map_or_else(String::new, |width| format!(" within {} GHz", width.ghz()));
                format!("{modes} {rate}{within}")
            }
            Cause::Reach => {
                let length = self
                    .route
                    .length(ted)
                    .map_or_else(String::new, |length| format!("; the best route is {length} long"));
                let taken = self.exhausted_regenerators().map_or_else(String::new, |node| {
                    format!(", and too few regenerators are free at {}", self.name(node))
                });
                match request.width {
                    Some(width) => {
                        format!("{modes} {rate} that far within {} GHz{length}", width.ghz())
                    }
                    None => format!("{modes} {rate} that far in the spectrum that is free{length}{taken}"),
                }
            }
            Cause::Bound(metric) => {
                let bounds = request.bounds.iter().filter(|bound| bound.metric == metric);
                let max = bounds.map(|bound| bound.max).min().unwrap_or_default();
                format!(
                    "no path keeps {} within {max}; the best has {}",
                    metric_name(metric),
                    self.route.metric(ted, metric)
                )
            }
            Cause::Matrix => "the connectivity matrices leave no route".to_owned(),
            Cause::Restriction => "port restrictions rule out every label that is free".to_owned(),
            Cause::Layer => "no route has link ends that can carry this LSP".to_owned(),
            Cause::Down => "every route that would do has a link down".to_owned(),
            Cause::Signals => "the equipment does not support the interface class or client signal".to_owned(),
            Cause::Port => "no path starts and ends at the ports asked for".to_owned(),
            Cause::Affinities => "no path keeps to the administrative groups asked for".to_owned(),
            Cause::Protection => "no path has the link protection asked for".to_owned(),
            Cause::Exclusions => "no path avoids all that is excluded".to_owned(),
            Cause::Waypoints if request.waypoints.iter().any(|waypoint| waypoint.strict) => {
                "no path passes the waypoints in order, with each strict one as the very next hop".to_owned()
            }
            Cause::Waypoints => "no path passes the waypoints in order without visiting a node twice".to_owned(),
            Cause::Labels(_) => "none of the labels asked for is free from end to end".to_owned(),
            Cause::PortsInUse => "other lightpaths have the ports that it needs".to_owned(),
            Cause::Converters
            | Cause::Invalid
            | Cause::Budget
            | Cause::Disconnected
            | Cause::Diversity
            | Cause::Lightpaths => "no path exists".to_owned(),
        }
    }

    fn no_spectrum(&self) -> String {
        let both_ways = if self.request.bidirectional { " both ways" } else { "" };
        let is_flexi = |hop: &Hop| self.ted.link(hop.link).band.as_ref().is_some_and(|band| band.grid == Grid::Flexi);
        match self.request.width {
            _ if self.route.layer.switching == Switching::Fsc => {
                format!("no route has a dark fibre{both_ways} on every link")
            }
            Some(width) => format!("no {} GHz slot is free{both_ways} from end to end", width.ghz()),
            None if self.route.hops.iter().any(is_flexi) => format!("no slot is free{both_ways} from end to end"),
            None => format!("no wavelength is free{both_ways} from end to end"),
        }
    }

    fn why_full(&self, hop: &Hop, width: Option<Width>) -> String {
        match (self.ted.link(hop.link).band.as_ref().map(|band| band.grid), width) {
            (Some(Grid::Dwdm(spacing)), Some(width)) if width > spacing.width() => {
                format!(", where the fixed grid's channels are {} GHz wide", spacing.width().ghz())
            }
            _ => ", which has no room for it".to_owned(),
        }
    }

    fn down(&self, hop: &Hop) -> String {
        let link = self.ted.link(hop.link);
        let is_up = link.is_up(hop.direction) && (!self.request.bidirectional || link.is_up(hop.direction.opposite()));
        let part = if is_up { format!("component {} of the link", self.ports(hop).0) } else { "the link".to_owned() };
        format!("{part} {} is down, and no other route will do", self.between(hop))
    }

    /// At the source for `index` 0, and else at the destination.
    fn ports_in_use(&self, index: usize) -> String {
        let end = if index == 0 { &self.request.source } else { &self.request.destination };
        match end.port.filter(|&port| self.ted.attachment(end.node, port).is_none()) {
            Some(port) => format!("other lightpaths leave no room on port {port} of {}", self.name(end.node)),
            None => format!("no free add/drop port of {} can take a label that is free", self.name(end.node)),
        }
    }

    fn unconnected(&self, index: usize) -> String {
        let (hops, [add, drop]) = (&self.route.hops, self.route.add_drop_ports(self.ted, self.request));
        let entry = index.checked_sub(1).map(|before| self.ports(&hops[before]).1).or(add);
        let exit = hops.get(index).map(|hop| self.ports(hop).0).or(drop);
        let (Some(node), Some(entry), Some(exit)) = (self.route.nodes(self.ted).nth(index), entry, exit) else {
            return self.headline(Cause::Matrix);
        };
        let both_ways = if self.request.bidirectional { " both ways" } else { "" };
        let restricted = self.ted.node(node).restrictions.iter().any(|rule| rule.matrix.is_some());
        let on_label = if restricted { " on a free label" } else { "" };
        format!("ROADM {} does not connect port {entry} to port {exit}{both_ways}{on_label}", self.name(node))
    }

    fn unfit(&self, hop: &Hop, node: NodeId) -> String {
        let (link, request, layer) = (self.ted.link(hop.link), self.request, self.route.layer);
        let end = if link.from.node == node { &link.from } else { &link.to };
        let (role, part) = match node {
            _ if node == request.source.node => (Role::Endpoint, "the ingress"),
            _ if node == request.destination.node => (Role::Endpoint, "the egress"),
            _ => (Role::Transit, "a transit end"),
        };
        let rate = request.rate.map_or_else(String::new, |rate| format!(" at {rate}"));
        let offers: Vec<_> = link.descriptors(end).iter().map(|descriptor| self.offer(descriptor, role)).collect();
        format!(
            "port {} of {} cannot be {part} of this {}/{} LSP{rate}: it offers {}",
            end.interface.port,
            self.name(node),
            layer.switching,
            layer.encoding,
            offers.join("; or ")
        )
    }

    /// A descriptor, and the rule that it breaks.
    fn offer(&self, descriptor: &Descriptor, role: Role) -> String {
        let mut text = format!("{}/{}", descriptor.layer.switching, descriptor.layer.encoding);
        let max = descriptor.max_lsp.map(|by_priority| by_priority[self.request.setup_priority.index()]);
        for (word, rate) in [("min", descriptor.min_lsp), ("max", max)] {
            let _ = rate.map(|rate| write!(text, " {word} {rate}"));
        }
        let (request, layer) = (self.request, self.route.layer);
        let rule = match misfit(descriptor, layer, request.rates(), request.setup_priority, role) {
            Some(Misfit::Switching) if role == Role::Transit => format!("must switch {}", layer.switching),
            Some(Misfit::Switching) => format!("must not switch a layer above {}", layer.switching),
            Some(Misfit::Encoding) => format!("that encoding does not carry {}", layer.encoding),
            Some(Misfit::Rate(RateRule::Exactly)) => "carries exactly that rate".to_owned(),
            Some(Misfit::Rate(RateRule::Between | RateRule::AtMost)) => "the rate must be within that".to_owned(),
            None => "must have the switching type of the ingress".to_owned(),
        };
        format!("{text}, and {rule}")
    }

    /// The port whose restrictions cause a failure on a hop, if only one can.
    fn restricted_port(&self, failure: Failure) -> Option<(NodeId, Port)> {
        let source = &self.request.source;
        let (add_port, hops) = match failure {
            Failure::Hop(index) => (None, index..=index),
            Failure::Continuity(index) => (source.port, 0..=index),
            Failure::Node(_) | Failure::End(..) => return None,
        };
        let add_port = add_port.filter(|&port| self.ted.attachment(source.node, port).is_none());
        let ends = self.route.hops.get(hops)?.iter().flat_map(|hop| {
            let (link, (leaving, arriving)) = (self.ted.link(hop.link), self.ports(hop));
            let ends = [(link.tail(hop.direction), leaving), (link.head(hop.direction), arriving)];
            ends.map(|(end, own)| (end.node, [own, end.interface.port]))
        });
        let mut restricted = ends.chain(add_port.map(|port| (source.node, [port; 2]))).filter(|&(node, names)| {
            self.ted.node(node).restrictions.iter().any(|rule| names.iter().any(|&port| rule.ports.contains(port)))
        });
        restricted.next().filter(|_| restricted.next().is_none()).map(|(node, [own, _])| (node, own))
    }

    /// The first node on the way that has regenerators, but too few that are free.
    fn exhausted_regenerators(&self) -> Option<NodeId> {
        let wanted = 1 + u64::from(self.request.bidirectional);
        self.route.nodes(self.ted).take(self.route.hops.len()).skip(1).find(|&node| {
            let pools = self.ted.node(node).pools.iter().filter(|pool| pool.regenerator);
            pools.map(|pool| u64::from(pool.free())).reduce(u64::saturating_add).is_some_and(|free| free < wanted)
        })
    }

    /// The first node at which the route takes more converters than are left.
    fn exhausted_pool(&self) -> Option<NodeId> {
        self.route.hops.iter().zip(self.route.nodes(self.ted)).find_map(|(hop, node)| {
            let pools = [hop.converter, hop.upstream_converter];
            let wanted = if pools[0] == pools[1] { 2 } else { 1 };
            pools
                .into_iter()
                .flatten()
                .any(|pool| self.ted.node(node).pools[pool.index()].free() < wanted)
                .then_some(node)
        })
    }

    /// The ports by which a hop leaves and arrives: those of its component, in a bundle.
    fn ports(&self, hop: &Hop) -> (Port, Port) {
        let link = self.ted.link(hop.link);
        let component = link.fibres[hop.fibre.index()].component;
        let port = |direction| component.map_or(link.tail(direction).interface, |own| own.tail(direction)).port;
        (port(hop.direction), port(hop.direction.opposite()))
    }

    fn between(&self, hop: &Hop) -> String {
        let link = self.ted.link(hop.link);
        format!("between {} and {}", self.name(link.tail(hop.direction).node), self.name(link.head(hop.direction).node))
    }

    fn name(&self, node: NodeId) -> &str {
        &self.ted.node(node).name
    }
}

fn metric_name(metric: Metric) -> &'static str {
    match metric {
        Metric::Te => "the TE metric",
        Metric::Igp => "the IGP metric",
        Metric::Hops => "the hop count",
        Metric::Delay => "the delay in microseconds",
    }
}
