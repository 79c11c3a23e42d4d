//! The requests for the lightpaths that could join two nodes as a link of the LSP.

use gmpls::{Encoding, Layer, LinkProtection, Switching};

use super::graph::Graph;
use crate::rules::{Role, client_descriptors, misfit};
use crate::topology::EdgeId;
use crate::{Descriptor, Endpoint, Gbps, LinkId, NodeId, Objective, Port, Request, Resource, Scope};

/// The links of one node that are alike for a lightpath that ends there. The engine chooses among them.
struct Ports<'a> {
    node: NodeId,
    descriptors: &'a [Descriptor],
    links: Vec<(LinkId, Port)>,
    is_apart: bool,
}

impl Graph<'_> {
    /// Each kind of lightpath between two nodes, on the edges that are `usable` at the source (0) and the destination.
    pub fn candidates(
        &self,
        [from, to]: [NodeId; 2],
        usable: impl Fn(usize, EdgeId) -> bool,
        excluded: &[Encoding],
    ) -> Vec<Request> {
        let topology = self.ted.topology();
        let near = self.ports(from, topology.outgoing(from).iter().copied().filter(|&id| usable(0, id)));
        let far = self.ports(to, topology.incoming(to).filter(|&id| usable(1, id)));
        let pairs = near.iter().flat_map(|near| far.iter().map(move |far| [near, far]));
        let of_pair = |ends| self.kinds(ends, excluded).into_iter().map(move |kind| self.lightpath(ends, kind));
        pairs.flat_map(of_pair).collect()
    }

    fn ports(&self, node: NodeId, edges: impl Iterator<Item = EdgeId>) -> Vec<Ports<'_>> {
        let (mut groups, has_turns) =
            (Vec::<Ports>::new(), !self.ted.node(node).matrices.is_empty() && self.endpoint(node).is_none());
        let mut links: Vec<_> = edges.map(|id| self.ted.topology().edge(id).link).collect();
        links.sort_unstable();
        links.dedup();
        for id in links {
            let link = self.ted.link(id);
            let end = if link.from.node == node { &link.from } else { &link.to };
            // Excluding the other links would also exclude a slot channel that runs on one of them.
            let (descriptors, is_apart) = (link.descriptors(end), has_turns || link.carrier.is_some());
            match groups.iter_mut().find(|it| !is_apart && !it.is_apart && it.descriptors == descriptors) {
                Some(group) => group.links.push((id, end.interface.port)),
                None => groups.push(Ports { node, descriptors, links: vec![(id, end.interface.port)], is_apart }),
            }
        }
        groups
    }

    /// The layers and rates with which it would carry the LSP, the lowest rate first.
    fn kinds(&self, ends: [&Ports; 2], excluded: &[Encoding]) -> Vec<(Layer, Option<Gbps>)> {
        let (request, priority, offered) = (self.request, self.request.setup_priority, ends.map(|it| it.descriptors));
        let all = || offered.into_iter().flatten();
        let wanted = request.rates().into_iter().flatten().map(|it| it.0).reduce(f64::max).filter(|&it| it > 0.0);
        let least_mode = || self.ted.modes().iter().map(|mode| mode.rate.0).reduce(f64::min);
        let of_ports = all().filter_map(|it| Some(it.max_lsp?[priority.index()].0));
        let mut rates: Vec<_> = of_ports.chain(wanted.or_else(least_mode)).filter(|&it| it > 0.0).collect();
        rates.sort_by(f64::total_cmp);
        rates.dedup();
        let rates: Vec<_> = if rates.is_empty() { vec![None] } else { rates.into_iter().map(Gbps).map(Some).collect() };
        let mut encodings: Vec<_> = all().map(|it| it.layer.encoding).filter(|it| !excluded.contains(it)).collect();
        encodings.sort_unstable();
        encodings.dedup();

        let layers = || encodings.iter().map(|&encoding| Layer { switching: Switching::Lsc, encoding });
        let carries = |&(layer, rate): &(Layer, Option<Gbps>)| {
            let link = client_descriptors(offered, layer, rate);
            ends.iter().all(|end| {
                let role = self.endpoint(end.node).map_or(Role::Transit, |_| Role::Endpoint);
                let mut own = link.iter().filter(|it| it.layer.switching == self.layer.switching);
                own.any(|it| misfit(it, self.layer, request.rates(), priority, role).is_none())
                    && end
                        .descriptors
                        .iter()
                        .any(|it| misfit(it, layer, [rate, None], priority, Role::Endpoint).is_none())
            })
        };
        rates.into_iter().flat_map(|rate| layers().map(move |layer| (layer, rate))).filter(carries).collect()
    }

    /// It keeps the LSP's constraints. Those that are still wishes have been given up.
    fn lightpath(&self, ends: [&Ports; 2], (layer, rate): (Layer, Option<Gbps>)) -> Request {
        let (request, mut exclude) = (self.request, self.request.exclude.clone());
        let [source, destination] = [(ends[0], &request.source), (ends[1], &request.destination)].map(|(end, own)| {
            let only = if let [(_, port)] = end.links[..] { Some(port) } else { None };
            let links = self.ted.attachments(end.node).iter().filter(|at| only.is_none() && at.fibre.is_none());
            let others = links.filter(|at| end.links.iter().all(|&(link, _)| link != at.link));
            exclude.extend(others.map(|at| Resource::Link(at.link)));
            Endpoint {
                node: end.node,
                port: own.port.filter(|_| own.node == end.node).or(only),
                signals: own.signals.clone(),
            }
        });
        let limits = request.label_limits.iter().filter(|limit| match limit.scope {
            _ if limit.optional => false,
            Scope::FirstLink => source.node == request.source.node,
            Scope::LastLink => destination.node == request.destination.node,
            _ => true,
        });
        Request {
            label_limits: limits.cloned().collect(),
            source,
            destination,
            exclude,
            layer: Some(layer),
            rate,
            reverse_rate: None,
            backup: false,
            objective: Objective::LeastCost,
            avoid: Vec::new(),
            preferred_protection: LinkProtection::default(),
            ..request.clone()
        }
    }
}
