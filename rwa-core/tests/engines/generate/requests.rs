//! Requests, alone and in sets.

use gmpls::{Grid, Label, LinkProtection, Priority};
use rwa_core::{
    Bound, Cost, Direction, Diversity, FibreId, LabelLimit, LinkId, Metric, Network, NodeId, Request, Resource, Scope,
    Stream, Synchronised, Waypoint,
};

use super::Feature::{
    Constraints, EndPorts, Grids, LabelClasses, LabelLimits, Layers, Modes, SplitLabels, Waypoints, Wishes,
};
use super::Generator;
use super::equipment::ports;

const METRICS: [Metric; 4] = [Metric::Te, Metric::Igp, Metric::Hops, Metric::Delay];

impl Generator {
    pub fn request(&mut self, network: &Network) -> Request {
        let (source, nodes) = (self.node(network), network.nodes.len() as u32);
        let mut request = Request::new(source, NodeId((source.0 + self.number(1..=nodes - 1)) % nodes));
        if nodes < 10 && self.chance(0.4) {
            // These two lie furthest apart.
            (request.source.node, request.destination.node) =
                self.pick(&[(0, nodes - 1), (nodes - 1, 0)].map(|(a, b)| (NodeId(a), NodeId(b))));
        }
        for end in [&mut request.source, &mut request.destination] {
            if self.uses(EndPorts, 0.5) {
                end.port = Some(self.pick(&ports(network, end.node)).0);
            }
            end.signals = self.signals(0.5);
        }
        self.choose_signal(&mut request);
        self.ask_for_quality(network, &mut request);
        if self.has(Constraints) {
            self.constrain(network, &mut request);
        }
        if self.uses(Waypoints, 0.8) {
            request.waypoints = self.waypoints(network, &request);
        }
        if self.uses(LabelLimits, 0.8) {
            request.label_limits = self.several(1..=2, |this| this.label_limit(network));
        }
        if self.uses(Wishes, 0.7) {
            request.avoid = self.several(1..=3, |this| this.resource(network));
            request.preferred_protection = LinkProtection(self.pick(&[0, 0, 0x10, 0x3c]));
        }
        request
    }

    fn choose_signal(&mut self, request: &mut Request) {
        request.split_labels = self.uses(SplitLabels, 0.7);
        request.bidirectional = request.split_labels || self.chance(0.35);
        request.layer = self.uses(Layers, 0.7).then_some(self.layer);
        if !self.has(Layers) && self.uses(Grids, if self.has(Modes) { 0.25 } else { 0.5 }) {
            request.width = Some(self.width(&[1, 2, 2, 3, 4, 4, 5, 8]));
        }
        if self.uses(Layers, 0.7) || self.uses(Modes, 0.9) {
            request.rate = Some(self.rate());
            request.reverse_rate = (request.bidirectional && self.chance(0.3)).then(|| self.rate());
        }
        if self.has(Layers) || self.has(LabelClasses) {
            request.setup_priority = Priority::new(self.number(0..=7) as u8).unwrap();
        }
        request.backup = self.uses(LabelClasses, 0.5);
    }

    fn constrain(&mut self, network: &Network, request: &mut Request) {
        request.metric = self.pick(&METRICS);
        request.bounds = self.maybe(0.5, |this| this.several(1..=2, |this| this.bound(network, 1))).unwrap_or_default();
        request.exclude =
            self.maybe(0.4, |this| this.several(1..=2, |this| this.resource(network))).unwrap_or_default();
        match self.number(0..=9) {
            0 => request.affinities.exclude_any = self.pick(&[4, 1 << 31]),
            1 => request.affinities.include_any = self.pick(&[2, 5]),
            2 => request.affinities.include_all = 3,
            3 => request.protection = LinkProtection(self.pick(&[0x10, 0x18, 0x12])),
            _ => {}
        }
    }

    /// The sum over a few links for each path, so that it is met about as often as not.
    fn bound(&mut self, network: &Network, paths: u32) -> Bound {
        let (metric, across) = (self.pick(&METRICS), (network.nodes.len() as u32).isqrt() + 1);
        let link_metric =
            |this: &mut Self| u64::from(network.links[this.fibre_id(network).0.index()].forward.metric(metric));
        Bound { metric, max: Cost(self.several(across * paths / 2 + 1..=across * paths + 1, link_metric).iter().sum()) }
    }

    fn node(&mut self, network: &Network) -> NodeId {
        NodeId(self.number(0..=network.nodes.len() as u32 - 1))
    }

    pub fn fibre_id(&mut self, network: &Network) -> (LinkId, FibreId) {
        let link = LinkId(self.number(0..=network.links.len() as u32 - 1));
        (link, FibreId(self.number(0..=network.links[link.index()].fibres.len() as u32 - 1) as u16))
    }

    fn resource(&mut self, network: &Network) -> Resource {
        let (link, fibre) = self.fibre_id(network);
        let options = [
            Resource::Node(self.node(network)),
            Resource::Link(link),
            Resource::Fibre(link, fibre),
            Resource::Srlg(self.srlg()),
        ];
        self.pick(&options)
    }

    fn waypoints(&mut self, network: &Network, request: &Request) -> Vec<Waypoint> {
        let count = self.pick(&[1, 1, 1, 2, 2, 3]);
        let mut waypoints: Vec<_> = (0..count).map(|_| Waypoint::from(self.node(network))).collect();
        for waypoint in &mut waypoints {
            if self.chance(0.25) {
                let (link, fibre) = self.fibre_id(network);
                let ends = Direction::BOTH.map(|direction| network.links[link.index()].head(direction).node);
                waypoint.nodes = self.pick(&[&ends[..1], &ends[1..], &ends[..]]).to_vec();
                (waypoint.link, waypoint.fibre) = (Some(link), self.chance(0.4).then_some(fibre));
            } else if count > 1 || self.chance(0.3) {
                waypoint.nodes.extend(self.several(0..=2, |this| this.node(network)));
            }
        }
        if self.chance(0.25) {
            waypoints.push(request.destination.node.into());
        }
        for waypoint in &mut waypoints {
            waypoint.strict = self.chance(0.2);
            waypoint.exclude_before.extend(self.maybe(0.25, |this| this.resource(network)));
            if self.uses(Wishes, 0.5) {
                waypoint.avoid_before = self.several(1..=2, |this| this.resource(network));
            }
        }
        waypoints
    }

    fn label_limit(&mut self, network: &Network) -> LabelLimit {
        let (link, fibre) = self.fibre_id(network);
        let scope = self.pick(&[
            Scope::Everywhere,
            Scope::FirstLink,
            Scope::LastLink,
            Scope::Link(link),
            Scope::Fibre(link, fibre),
        ]);
        let grid = if self.uses(Grids, 0.4) { self.grid() } else { network.band.as_ref().unwrap().grid };
        let mut limit = if self.chance(0.5) {
            LabelLimit::only(scope, grid, self.labels(&self.band(grid), 0.7))
        } else {
            LabelLimit::except(scope, grid, self.labels(&self.band(grid), 0.35))
        };
        if grid == Grid::Flexi && self.chance(0.6) {
            let (centres, widths) = (std::mem::take(&mut limit.labels), [self.width(&[2, 4]), self.width(&[1, 3, 4])]);
            // An excluded slot takes much of a small band.
            for n in centres.iter().step_by(if limit.exclude { 5 } else { 1 }) {
                limit.insert(Label::Flexi { n, width: self.pick(&widths) });
            }
        }
        limit.stream = self.pick(&[None, None, Some(Stream::Down), Some(Stream::Up)]);
        limit.optional = self.uses(Wishes, 0.6);
        limit
    }

    /// Two or three requests, often between the same nodes, and often diverse.
    pub fn set(&mut self, network: &Network) -> Synchronised {
        let mut set = Synchronised::default();
        let (first, size) = (self.request(network), self.pick(&[2, 2, 2, 3]));
        set.requests =
            (1..size).map(|_| if self.chance(0.5) { first.clone() } else { self.request(network) }).collect();
        set.requests.push(first);
        for _ in 0..self.pick(&[0, 1, 1, size - 1]) {
            let mut diversity = Diversity::default();
            diversity.members =
                if size == 2 { vec![0, 1] } else { self.pick(&[&[0, 1, 2][..], &[0, 1], &[1, 2], &[2, 0]]).to_vec() };
            (diversity.nodes, diversity.srlgs) = (self.chance(0.4), self.chance(0.3));
            set.diversity.push(diversity);
        }
        set.bounds.extend(self.maybe(0.2, |this| this.bound(network, size)));
        set
    }
}
