//! Networks that have matrices, bundles, pools, regenerators and modes at once, and still many paths.

use gmpls::{Grid, LabelSet};
use rwa_core::{
    Band, Component, Direction, Fibre, FibreId, Gbps, Kilometres, LabelLimit, Link, LinkEnd, Matrix, MatrixId,
    MatrixPair, Mode, Network, Node, NodeId, Pool, Port, PortSet, Request, Resource, Route, Scope, Spectrum, Srlg,
    Waypoint,
};

use super::Feature::{self, Asymmetry, Bundles, Matrices, Modes, Pools, Restrictions, UnlikeFibres};
use super::Generator;
use super::equipment::{ADD_DROP, ports};

impl Generator {
    /// For [`Generator::small_carrier`] and [`Generator::carrier_mesh`].
    pub fn for_carriers(seed: u64, always: &[Feature], sometimes: &[Feature]) -> Self {
        Self::new(seed, &[&[Matrices, Bundles, Pools, Modes], always].concat(), sometimes)
    }

    /// A strip of five to seven nodes, on 16 or 24 slices. Its shortest paths zigzag, and so often block a partner.
    pub fn small_carrier(&mut self) -> Network {
        let nodes = self.number(5..=7);
        let mut edges: Vec<_> = (1..nodes).map(|node| (node - 1, node)).collect();
        for node in 2..nodes {
            edges.extend(self.chance(0.9).then_some((node - 2, node)));
        }
        edges.extend(self.maybe(0.3, |this| this.pick(&edges)));
        self.spots = (0..self.number(2..=3) as i16).collect();
        self.carrier_on(nodes, &edges, 3)
    }

    /// A grid of nodes, on more slices than one machine word has bits.
    pub fn carrier_mesh(&mut self, columns: u32, rows: u32) -> Network {
        self.spots = (-4..5).collect();
        let edges = self.grid_edges(columns, rows);
        self.carrier_on(columns * rows, &edges, 4)
    }

    fn carrier_on(&mut self, nodes: u32, edges: &[(u32, u32)], most_fibres: u32) -> Network {
        let mut network = crate::build::nodes(nodes);
        let mut band = self.band(Grid::Flexi);
        if self.chance(0.3) {
            // As between the C and L bands.
            band.labels.remove(4);
        }
        self.vacancy = self.pick(&[0.4, 0.55, 0.7]);
        network.band = Some(band.clone());
        // A wider mode mostly reaches further, so that none is always best.
        let modes = [(10.0, 2, 150.0), (10.0, 3, 250.0), (40.0, 2, 100.0), (40.0, 4, 200.0), (40.0, 3, 200.0)];
        for (index, (gbps, m, km)) in modes.into_iter().enumerate() {
            let mut mode = Mode::new(format!("mode{index}"), Gbps(gbps), self.width(&[m]));
            mode.reach = Some(Kilometres(km * if nodes > 10 { 1.5 } else { 1.0 }));
            network.modes.extend((index == 3 || self.chance(0.7)).then_some(mode));
        }
        for (&(from, to), port) in edges.iter().zip((10..).step_by(10)) {
            let ends = if self.chance(0.5) { [from, to] } else { [to, from] };
            let [from, to] = ends.map(|node| LinkEnd::new(NodeId(node), Port(port)));
            let link = self.bundle(Link::new(from, to, Some(band.clone())), &band, most_fibres);
            network.links.push(link);
        }
        for node in (0..nodes).map(NodeId) {
            network.nodes[node.index()] = self.roadm(&network, node);
        }
        self.share_risks(&mut network);
        self.add_noise(&mut network);
        network
    }

    fn bundle(&mut self, mut link: Link, band: &Band, most_fibres: u32) -> Link {
        link.forward = self.attributes();
        link.forward.srlgs.clear();
        link.forward.length = Some(Kilometres(self.pick(&[50.0, 100.0, 100.0, 150.0])));
        link.reverse = Some(if self.uses(Asymmetry, 0.3) { self.attributes() } else { link.forward.clone() });
        let port = link.from.interface.port.0;
        let fibre = |index| {
            let mut fibre = Fibre::default();
            fibre.component = Some(Component { from: Port(port + index).into(), to: Port(port + 5 + index).into() });
            fibre
        };
        link.fibres = (1..=self.number(1..=most_fibres)).map(fibre).collect();
        for fibre in &mut link.fibres {
            fibre.forward = self.lit_in_slots(band);
            fibre.reverse = if self.uses(Asymmetry, 0.3) { self.lit_in_slots(band) } else { fibre.forward.clone() };
        }
        link
    }

    /// The edges of the slots differ from fibre to fibre, so two fibres may have a width free that neither has alone.
    fn lit_in_slots(&mut self, band: &Band) -> Spectrum {
        let (mut spectrum, mut low) = (Spectrum::default(), band.labels.first().unwrap());
        while Some(low) <= band.labels.last() {
            let next = low + self.pick(&[3, 4, 6, 8, 8]);
            if !self.chance(self.vacancy) {
                spectrum.occupy(&band.labels.intersection(&(low..=next - 1).into()));
            }
            low = next;
        }
        spectrum.up = !self.uses(Asymmetry, 0.04);
        spectrum
    }

    fn roadm(&mut self, network: &Network, id: NodeId) -> Node {
        let (mut node, ports) = (network.nodes[id.index()].clone(), ports(network, id));
        let lines = lines_at(network, id);
        let mut pairs = vec![MatrixPair {
            inputs: ADD_DROP.into_iter().collect(),
            outputs: ports.iter().map(|&(port, _)| port).collect(),
            both_ways: true,
        }];
        for (index, &one) in lines.iter().enumerate() {
            for &other in &lines[..index] {
                let [inputs, outputs] = [one, other].map(|line| self.ports_of(line));
                let pair = MatrixPair { inputs, outputs, both_ways: !self.uses(Asymmetry, 0.15) };
                pairs.extend(self.chance(0.85).then_some(pair));
            }
        }
        if self.chance(0.85) {
            let second = pairs.split_off(self.number(1..=pairs.len() as u32) as usize);
            let matrix = |(pairs, id)| Matrix { id: MatrixId(id), switched: true, pairs };
            node.matrices =
                [pairs, second].into_iter().filter(|pairs| !pairs.is_empty()).zip(1..).map(matrix).collect();
        }
        if self.uses(Restrictions, 0.4) {
            node.restrictions.extend(self.restriction(&ports, &node.matrices));
        }
        for _ in 0..self.pick(&[0, 0, 1, 1, 1, 2]) {
            let mut pool = if self.uses(UnlikeFibres, 0.6) { self.pool(&ports) } else { Pool::default() };
            (pool.count, pool.used) = (self.number(2..=4), self.pick(&[0, 0, 1, 2]));
            (pool.cost, pool.regenerator) = (self.number(0..=2), self.chance(0.65));
            node.pools.push(pool);
        }
        node
    }

    /// A bundle by its own port, or by its components' ports: all of them, or if fibres may differ only some.
    fn ports_of(&mut self, (link, outgoing): (&Link, Direction)) -> PortSet {
        let components = link.fibres.iter().filter_map(|fibre| Some(fibre.component?.tail(outgoing).port));
        let mut components: Vec<_> = components.collect();
        if components.len() > 1 && self.uses(UnlikeFibres, 0.4) {
            components.remove(self.number(0..=components.len() as u32 - 1) as usize);
        } else if self.chance(0.8) {
            components = vec![link.tail(outgoing).interface.port];
        }
        components.into_iter().collect()
    }

    /// Ducts that two links of a node share, and groups that hold any two or three links.
    fn share_risks(&mut self, network: &mut Network) {
        let mut groups = Vec::new();
        for node in (0..network.nodes.len() as u32).map(NodeId) {
            let ends_here = |&index: &usize| {
                [&network.links[index].from, &network.links[index].to].iter().any(|end| end.node == node)
            };
            let links: Vec<_> = (0..network.links.len()).filter(ends_here).collect();
            if links.len() > 2 && self.chance(0.4) {
                groups.push(self.several(2..=2, |this| this.pick(&links)));
            }
            if self.chance(0.2) {
                groups.push(self.several(2..=3, |this| this.fibre_id(network).0.index()));
            }
        }
        for (links, srlg) in groups.into_iter().zip((1..).map(Srlg)) {
            for (link, direction) in links.into_iter().flat_map(|link| Direction::BOTH.map(|way| (link, way))) {
                let attributes = network.links[link].attributes_mut(direction).unwrap();
                attributes.srlgs.extend((!self.uses(Asymmetry, 0.2)).then_some(srlg));
            }
        }
    }

    /// The request with one more demand on a single fibre of a link that its `route` takes.
    pub fn naming_a_fibre(&mut self, network: &Network, request: &Request, route: &Route) -> Request {
        let (mut request, hop) = (request.clone(), self.pick(&route.hops));
        let link = &network.links[hop.link.index()];
        let any = FibreId(self.number(0..=link.fibres.len() as u32 - 1) as u16);
        match self.number(0..=5) {
            0 => request.exclude.push(Resource::Fibre(hop.link, hop.fibre)),
            1 => request.avoid.push(Resource::Fibre(hop.link, hop.fibre)),
            2 => {
                let mut waypoint = Waypoint::from(link.head(hop.direction).node);
                (waypoint.link, waypoint.fibre) = (Some(hop.link), Some(any));
                request.waypoints = vec![waypoint];
            }
            3 => {
                let n = hop.label.unwrap().n();
                let near = LabelSet::from(n - 2..=n + self.pick(&[0, 2, 30]));
                request.label_limits.push(LabelLimit::except(Scope::Fibre(hop.link, hop.fibre), Grid::Flexi, near));
            }
            side => {
                let (first, last) = (route.hops[0], route.hops[route.hops.len() - 1]);
                let (end, link, outgoing) = match side {
                    4 => (&mut request.source, first.link, first.direction),
                    _ => (&mut request.destination, last.link, last.direction.opposite()),
                };
                end.port = self.pick(&network.links[link.index()].fibres).component.map(|it| it.tail(outgoing).port);
            }
        }
        request
    }
}

/// Each link at a node, with the direction that leaves it.
fn lines_at(network: &Network, node: NodeId) -> Vec<(&Link, Direction)> {
    let ways = network.links.iter().flat_map(|link| Direction::BOTH.map(|outgoing| (link, outgoing)));
    ways.filter(|&(link, outgoing)| link.tail(outgoing).node == node).collect()
}
