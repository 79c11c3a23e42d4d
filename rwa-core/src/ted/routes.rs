//! What a route is, in the snapshot that it was computed on.

use std::collections::BTreeSet;

use super::Ted;
use crate::topology::EdgeId;
use crate::{Cost, Kilometres, Link, LinkId, Metric, NodeId, Port, Request, Resource, Route};

impl Route {
    /// The sum of a metric over its links.
    pub fn metric(&self, ted: &Ted, metric: Metric) -> Cost {
        let attributes = self.hops.iter().filter_map(|hop| ted.link(hop.link).attributes(hop.direction));
        Cost(attributes.map(|attributes| u64::from(attributes.metric(metric))).sum())
    }

    /// The sum of the lengths of its links, if each has one.
    pub fn length(&self, ted: &Ted) -> Option<Kilometres> {
        let lengths = self.hops.iter().map(|hop| Some(ted.link(hop.link).attributes(hop.direction)?.length?.0));
        lengths.sum::<Option<f64>>().map(Kilometres)
    }

    /// Its nodes, from the source to the destination.
    pub fn nodes<'a>(&'a self, ted: &'a Ted) -> impl Iterator<Item = NodeId> + 'a {
        let source = self.hops.first().map(|hop| ted.link(hop.link).tail(hop.direction).node);
        source.into_iter().chain(self.hops.iter().map(|hop| ted.link(hop.link).head(hop.direction).node))
    }

    /// What takes it out by failing: its links, their SRLGs and the nodes between its ends, in every layer.
    pub fn risks(&self, ted: &Ted, request: &Request) -> BTreeSet<Resource> {
        self.risks_over(request, |link| ted.link(link))
    }

    pub(crate) fn risks_over<'a>(&self, request: &Request, link: impl Fn(LinkId) -> &'a Link) -> BTreeSet<Resource> {
        let mut risks = BTreeSet::new();
        for (hop, link) in self.hops.iter().map(|hop| (hop, link(hop.link))) {
            let groups = link.streams(hop.direction, request.bidirectional).flat_map(|way| &way.srlgs);
            risks.extend(groups.copied().map(Resource::Srlg).chain(Resource::below(link)));
            risks.extend([Resource::Link(hop.link), Resource::Node(link.tail(hop.direction).node)]);
        }
        for end in [&request.source, &request.destination] {
            risks.remove(&Resource::Node(end.node));
        }
        risks
    }

    /// The ports at which it is added and dropped: those that the request names, or else those of the banks.
    pub fn add_drop_ports(&self, ted: &Ted, request: &Request) -> [Option<Port>; 2] {
        [(&request.source, 0), (&request.destination, 1)].map(|(endpoint, end)| {
            endpoint.port.filter(|&port| ted.attachment(endpoint.node, port).is_none()).or(self.bank_ports[end])
        })
    }

    /// The edges of its hops.
    pub(crate) fn edges<'a>(&'a self, ted: &'a Ted) -> impl Iterator<Item = EdgeId> + 'a {
        self.hops.iter().filter_map(|hop| ted.topology().find_edge(hop.link, hop.fibre, hop.direction))
    }
}
