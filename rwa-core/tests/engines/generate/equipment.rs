//! Matrices, restrictions, pools and modes.

use gmpls::{ClientSignal, Grid, InterfaceClass, Width};
use rwa_core::{
    Band, Bank, Direction, Gbps, Kilometres, LitPort, Matrix, MatrixId, MatrixPair, Mode, Network, Node, NodeId, Pool,
    Port, PortSet, Restriction, Side, Signals, SlotGranularity,
};

use super::{Feature, Generator};

/// Every node has these two add/drop ports.
pub(super) const ADD_DROP: [Port; 2] = [Port(1), Port(2)];

/// Each port of a node, with the band of its link.
pub(super) fn ports(network: &Network, node: NodeId) -> Vec<(Port, Option<&Band>)> {
    let mut ports = ADD_DROP.map(|port| (port, network.band.as_ref())).to_vec();
    for (link, outgoing) in network.links.iter().flat_map(|link| Direction::BOTH.map(|outgoing| (link, outgoing))) {
        if link.tail(outgoing).node == node {
            let components =
                link.fibres.iter().filter_map(|fibre| fibre.component).map(|component| component.tail(outgoing));
            ports.extend(components.chain([link.tail(outgoing).interface]).map(|own| (own.port, link.band.as_ref())));
        }
    }
    ports
}

type BandedPort<'a> = (Port, Option<&'a Band>);

impl Generator {
    /// The node with new equipment.
    pub fn equipped_node(&mut self, network: &Network, id: NodeId) -> Node {
        let ports = ports(network, id);
        let mut node = Node::new(&network.nodes[id.index()].name, network.nodes[id.index()].router_id);
        if self.uses(Feature::Matrices, 0.65) {
            node.matrices = (0..self.number(1..=2)).map(|id| self.matrix(MatrixId(id as u8), &ports)).collect();
        }
        if self.uses(Feature::Restrictions, 0.6) {
            node.restrictions =
                self.several(1..=2, |this| this.restriction(&ports, &node.matrices)).into_iter().flatten().collect();
        }
        if self.uses(Feature::Pools, if network.nodes.len() > 50 { 0.1 } else { 0.7 }) {
            node.pools = self.several(1..=2, |this| this.pool(&ports));
        }
        node.signals = self.signals(0.3);
        node
    }

    pub(super) fn take_ports(&mut self, network: &mut Network) {
        for id in (0..network.nodes.len() as u32).map(NodeId) {
            let mut grids =
                ports(network, id).into_iter().skip(ADD_DROP.len()).filter_map(|(_, band)| Some(band?.grid));
            let grid = grids.next().filter(|&first| grids.all(|grid| grid == first)).unwrap_or(Grid::Flexi);
            let (band, node) = (self.band(grid), &mut network.nodes[id.index()]);
            let [one, other] = ADD_DROP;
            for ports in
                self.pick(&[&[][..], &[], &[&[one, other][..]], &[&[one, other]], &[&[one], &[other]], &[&[one]]])
            {
                let mut bank = Bank::default();
                bank.ports = ports.iter().copied().collect();
                bank.busy = ports.iter().copied().filter(|_| self.chance(0.1)).collect();
                (bank.contention, bank.used) = (self.chance(0.6), self.labels(&band, 0.2));
                node.banks.push(bank);
            }
            for (port, side) in ADD_DROP.into_iter().flat_map(|port| [(port, Side::In), (port, Side::Out)]) {
                if node.bank_of(port).is_none() && self.chance(0.4) {
                    node.lit_ports.push(LitPort::new(port, side, self.labels(&band, 0.25)));
                }
            }
        }
        let grey = network.links.iter_mut().filter(|link| link.band.is_none());
        grey.flat_map(|link| &mut link.fibres).for_each(|fibre| fibre.busy = self.chance(0.2));
    }

    /// Some of the ports, and at least one.
    fn port_set(&mut self, ports: &[(Port, Option<&Band>)], chance: f64) -> PortSet {
        let one = self.pick(ports).0;
        ports.iter().map(|&(port, _)| port).filter(|_| self.chance(chance)).chain([one]).collect()
    }

    /// A port's band, with the ports that have the same: a label set means something in one grid only.
    fn alike<'a>(&mut self, ports: &[BandedPort<'a>]) -> Option<(&'a Band, Vec<BandedPort<'a>>)> {
        let band = self.pick(ports).1?;
        Some((band, ports.iter().copied().filter(|&(_, other)| other == Some(band)).collect()))
    }

    fn matrix(&mut self, id: MatrixId, ports: &[(Port, Option<&Band>)]) -> Matrix {
        let pair = |this: &mut Self| MatrixPair {
            inputs: this.port_set(ports, 0.35),
            outputs: this.port_set(ports, 0.45),
            both_ways: this.chance(0.6),
        };
        Matrix { id, switched: self.chance(0.5), pairs: self.several(1..=3, pair) }
    }

    pub(super) fn restriction(&mut self, ports: &[(Port, Option<&Band>)], matrices: &[Matrix]) -> Option<Restriction> {
        let (band, alike) = self.alike(ports)?;
        let mut rule = Restriction::default();
        rule.ports = self.port_set(&alike, 0.4);
        rule.side = self.pick(&[None, None, Some(Side::In), Some(Side::Out)]);
        rule.matrix = (!matrices.is_empty() && self.chance(0.5)).then(|| self.pick(matrices).id);
        // A limit bites only near the size of the band.
        let near_size = |this: &mut Self, size: usize| {
            let slack = if band.grid == Grid::Flexi { 12 } else { 2 };
            Some((size as u32).saturating_sub(this.number(0..=slack)).max(1))
        };
        match self.number(0..=6) {
            0 | 1 => rule.labels = Some(self.some_labels(band, 0.65)),
            2 => match near_size(self, band.labels.len())? {
                odd if odd % 2 == 1 && band.grid == Grid::Flexi => rule.max_signals = Some(1 + odd % 5),
                max => rule.max_channels = Some(max),
            },
            3 => rule.max_range = near_size(self, (band.labels.first()?..=band.labels.last()?).len()),
            4 if band.grid == Grid::Flexi => {
                let [width_step, min_width] = [[1, 1, 2], [1, 2, 4]].map(|widths| self.width(&widths));
                rule.slots = Some(SlotGranularity { centre_step: self.pick(&[0, 2, 3, 8]), width_step, min_width });
            }
            4 => {
                (rule.labels, rule.max_channels) =
                    (Some(self.some_labels(band, 0.8)), near_size(self, band.labels.len()))
            }
            _ => {
                let (one, other) = (self.pick(ports).0, self.pick(ports).0);
                let more = self.maybe(0.3, |this| this.pick(ports).0);
                (rule.ports, rule.exclusive) = ([one, other].into_iter().chain(more).collect(), true);
                return (one != other).then_some(rule);
            }
        }
        Some(rule)
    }

    pub(super) fn pool(&mut self, ports: &[(Port, Option<&Band>)]) -> Pool {
        let mut pool = Pool::default();
        pool.count = self.number(1..=4);
        pool.used = if self.chance(0.25) { self.number(0..=pool.count) } else { 0 };
        pool.cost = if self.chance(0.5) { 0 } else { self.cost() };
        for (access, labels) in [(&mut pool.in_ports, &mut pool.in_labels), (&mut pool.out_ports, &mut pool.out_labels)]
        {
            *access = self.maybe(0.25, |this| this.port_set(ports, 0.6));
            if let Some((band, alike)) = self.maybe(0.25, |this| this.alike(ports)).flatten() {
                *labels = Some(self.some_labels(band, 0.6));
                if alike.len() < ports.len() {
                    *access = Some(self.port_set(&alike, 0.9));
                }
            }
        }
        pool.regenerator = self.uses(Feature::Modes, 0.7);
        pool.signals = self.signals(0.5);
        pool.max_mbps = (pool.count == 3).then_some(40_000);
        pool
    }

    pub(super) fn signals(&mut self, chance: f64) -> Signals {
        let mut signals = Signals::default();
        if self.uses(Feature::Signals, chance) {
            let class =
                |this: &mut Self| InterfaceClass { standard: true, code_point: 1, class: this.number(1..=2).into() };
            signals.classes = self.several(0..=2, class);
            signals.clients = self.several(0..=2, |this| ClientSignal(this.pick(&[33, 34])));
        }
        signals
    }

    pub(super) fn width(&mut self, choices: &[u16]) -> Width {
        Width::new(self.pick(choices)).unwrap()
    }

    pub(super) fn mode(&mut self, index: u32) -> Mode {
        let mut mode =
            Mode::new(format!("mode{index}"), Gbps(self.pick(&[10.0, 40.0, 100.0])), self.width(&[2, 3, 3, 4, 4, 6]));
        mode.reach = self.maybe(0.85, |this| Kilometres(this.pick(&[100.0, 150.0, 200.0, 200.0, 300.0])));
        mode
    }
}
