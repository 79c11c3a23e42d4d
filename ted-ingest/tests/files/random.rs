//! Random networks that use every field of the model.

use std::net::{Ipv4Addr, Ipv6Addr};

use gmpls::{ClientSignal, Encoding, Grid, InterfaceClass, LabelSet, Layer, LinkProtection, Spacing, Switching, Width};
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rwa_core::qot::{Crossing, Penalty, Transceiver};
use rwa_core::*;

/// Every node has this add/drop port.
pub const ADD_DROP: Port = Port(50);

pub struct Dice {
    pub rng: SmallRng,
    band: Band,
}

impl Dice {
    pub fn new(seed: u64) -> Self {
        let (grid, labels) = if seed % 4 == 3 { (Grid::Flexi, -6..=9) } else { (Grid::Dwdm(Spacing::Ghz50), -2..=3) };
        Self { rng: SmallRng::seed_from_u64(seed), band: Band { grid, labels: labels.into() } }
    }

    pub fn chance(&mut self, share: f64) -> bool {
        self.rng.random_bool(share)
    }

    fn maybe<T>(&mut self, share: f64, make: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.chance(share).then(|| make(self))
    }

    fn several<T>(&mut self, most: usize, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.rng.random_range(0..=most)).map(|_| make(self)).collect()
    }

    fn number(&mut self, below: u32) -> u32 {
        self.rng.random_range(0..below)
    }

    fn amount(&mut self) -> f64 {
        self.rng.random_range(1.0..1000.0)
    }

    fn width(&mut self) -> Width {
        Width::new(self.rng.random_range(1..3)).unwrap()
    }

    fn labels(&mut self, share: f64) -> LabelSet {
        let share = if self.band.grid == Grid::Flexi { share.powf(0.3) } else { share };
        self.band.labels.iter().filter(|_| self.rng.random_bool(share)).collect()
    }

    fn ports(&mut self, all: &[Port]) -> PortSet {
        let certain = *all.choose(&mut self.rng).unwrap();
        all.iter().copied().filter(|&port| port == certain || self.chance(0.4)).collect()
    }

    /// Links and nodes that lightpaths can use, with many bundles.
    pub fn optical_network(&mut self) -> Network {
        let mut network = Network::default();
        network.band = Some(self.band.clone());
        let mut ports = vec![vec![ADD_DROP]; 5];
        for index in 0..8 {
            let from = index % 5;
            let to = (from + 1 + self.number(4) as usize) % 5;
            let mut next_port = |node: usize| {
                let port = Port(ports[node].len() as u32);
                ports[node].push(port);
                port
            };
            let [from_end, to_end] = [from, to].map(|node| LinkEnd::new(NodeId(node as u32), next_port(node)));
            let mut link = Link::new(from_end, to_end, network.band.clone());
            link.forward.te_metric = 1 + self.number(6);
            link.fibres = vec![self.fibre()];
            if self.chance(0.5) {
                link.fibres.extend(self.several(2, Self::fibre));
                for fibre in &mut link.fibres {
                    fibre.component = Some(Component { from: next_port(from).into(), to: next_port(to).into() });
                    (fibre.forward.up, fibre.reverse.up) = (self.chance(0.9), self.chance(0.9));
                }
            }
            network.links.push(link);
        }
        network.nodes = ports.iter().zip(1..).map(|(ports, host)| self.node(host, ports)).collect();
        network
    }

    fn fibre(&mut self) -> Fibre {
        let mut fibre = Fibre::default();
        fibre.forward = self.spectrum();
        fibre.reverse = if self.chance(0.4) { fibre.forward.clone() } else { self.spectrum() };
        if self.chance(0.2) {
            fibre.reverse.occupancy = fibre.forward.occupancy.clone();
        }
        fibre
    }

    fn spectrum(&mut self) -> Spectrum {
        let free = self.labels(0.6);
        let mut spectrum = Spectrum::default();
        spectrum.occupancy = if self.chance(0.5) {
            Occupancy::Used(self.band.labels.difference(&free))
        } else {
            Occupancy::Available(free)
        };
        spectrum.by_priority = self.maybe(0.1, |dice| Box::new(std::array::from_fn(|_| dice.labels(0.7))));
        spectrum.shared_backup =
            self.maybe(0.1, |dice| dice.labels(0.3)).map(|set| Box::new(std::array::from_fn(|_| set.clone())));
        spectrum
    }

    fn node(&mut self, host: u8, ports: &[Port]) -> Node {
        let mut node = Node::new(format!("N\"{host}ü"), Ipv4Addr::new(10, 0, 0, host));
        for id in 0..self.number(3) as u8 {
            let mut pair =
                || MatrixPair { inputs: self.ports(ports), outputs: self.ports(ports), both_ways: self.chance(0.6) };
            node.matrices.push(Matrix { id: MatrixId(id), pairs: vec![pair(), pair()], switched: self.chance(0.5) });
        }
        node.restrictions = self.several(3, |dice| {
            let mut rule = Restriction::default();
            rule.ports = dice.ports(ports);
            rule.side = *[None, Some(Side::In), Some(Side::Out)].choose(&mut dice.rng).unwrap();
            rule.matrix = node.matrices.first().map(|matrix| matrix.id).filter(|_| dice.chance(0.3));
            rule.labels = dice.maybe(0.5, |dice| dice.labels(0.7));
            rule.max_channels = dice.maybe(0.3, |dice| 2 + dice.number(dice.band.labels.len() as u32 - 2));
            rule.max_range = dice.maybe(0.2, |dice| 3 + dice.number(dice.band.labels.len() as u32 - 2));
            rule.exclusive = dice.chance(0.15);
            rule.slots = dice.maybe(0.2, |dice| SlotGranularity {
                centre_step: dice.number(3) as u16,
                width_step: dice.width(),
                min_width: dice.width(),
            });
            rule
        });
        node.pools = self.several(2, |dice| {
            let mut pool = Pool::default();
            (pool.count, pool.used, pool.cost) = (1 + dice.number(3), dice.number(2), dice.number(3));
            [pool.in_ports, pool.out_ports] = [(); 2].map(|()| dice.maybe(0.4, |dice| dice.ports(ports)));
            [pool.in_labels, pool.out_labels] = [(); 2].map(|()| dice.maybe(0.4, |dice| dice.labels(0.6)));
            pool
        });
        node
    }

    /// An optical network with everything else that a file can say.
    pub fn full_network(&mut self) -> Network {
        let mut network = self.optical_network();
        for (node, host) in network.nodes.iter_mut().zip(1..) {
            node.router_id_v6 = self.maybe(0.5, |_| Ipv6Addr::new(0x2001, 0xdb8, 0, 0, 0, 0, 0, host));
            node.position =
                self.maybe(0.5, |dice| Position { longitude: -dice.amount() / 7.0, latitude: dice.amount() / 13.0 });
            node.sid = self.maybe(0.5, |dice| Sid(16 + dice.number(9)));
            node.signals = self.signals();
            node.aliases = vec![format!("site {host}"); usize::from(host % 2)];
            node.port_names.insert(Port(host.into()), "1/1/c1").unwrap();
            node.restrictions.iter_mut().skip(1).for_each(|rule| rule.max_signals = Some(host.into()));
            node.pools.iter_mut().skip(1).for_each(|pool| pool.max_mbps = Some(10_709));
            node.crossings = self.maybe(0.5, Self::crossings).map(Into::into);
            for pool in &mut node.pools {
                (pool.regenerator, pool.signals) = (self.chance(0.5), self.signals());
            }
        }
        network.links.iter_mut().zip(1..).for_each(|(link, subnet)| self.adorn(link, subnet));
        for index in 0..self.number(3) {
            let mut mode = Mode::new(format!("mode {index}"), Gbps(self.amount()), self.width());
            mode.reach = self.maybe(0.5, |dice| Kilometres(dice.amount()));
            mode.transceiver = self.maybe(0.5, Self::transceiver);
            network.modes.push(mode);
        }
        network
    }

    fn adorn(&mut self, link: &mut Link, subnet: u8) {
        link.forward = self.attributes();
        link.reverse = Some(if self.chance(0.3) { link.forward.clone() } else { self.attributes() });
        link.from.interface.address = self.maybe(0.5, |_| Ipv4Addr::new(192, 0, subnet, 1).into());
        link.from.descriptors = self.several(2, Self::descriptor);
        link.to.descriptors =
            if self.chance(0.5) { link.from.descriptors.clone() } else { self.several(2, Self::descriptor) };
        if let Some(component) = &mut link.fibres[0].component {
            component.to.address = Some(Ipv6Addr::new(0x2001, 0xdb8, subnet.into(), 0, 0, 0, 0, 2).into());
        } else if self.chance(0.3) {
            let counts = self.labels(0.8).iter().map(|label| (label, self.number(3))).collect();
            link.fibres[0].forward.occupancy = Occupancy::Counts(counts);
        } else if self.chance(0.4) {
            link.band = self.maybe(0.5, |dice| Band { grid: Grid::Cwdm, labels: dice.band.labels.clone() });
            link.fibres = vec![Fibre::default()];
        }
        if self.chance(0.2) {
            link.reverse = None;
            for fibre in &mut link.fibres {
                fibre.reverse = fibre.forward.clone();
            }
        }
    }

    fn attributes(&mut self) -> Attributes {
        let mut all = Attributes::default();
        (all.up, all.te_metric, all.admin_groups) = (self.chance(0.7), self.number(3), self.number(3));
        [all.igp_metric, all.delay_us] = [(); 2].map(|()| self.maybe(0.5, |dice| dice.number(3)));
        all.length = self.maybe(0.5, |dice| Kilometres(dice.amount()));
        all.noise = self.maybe(0.5, Self::noise).map(Into::into);
        all.srlgs = self.several(2, |dice| Srlg(dice.number(9)));
        all.protection = LinkProtection(self.number(64) as u8);
        all.reservable = self.maybe(0.5, |dice| Gbps(dice.amount()));
        all.unreserved = self.maybe(0.5, Self::rates).map(Box::new);
        all.sid = self.maybe(0.5, |dice| Sid(16 + dice.number(2)));
        all
    }

    /// Zero as often as not, which a file leaves out.
    fn decibels(&mut self) -> f64 {
        self.maybe(0.5, |dice| dice.amount() / 30.0).unwrap_or_default()
    }

    fn noise(&mut self) -> Noise {
        let mut noise = Noise::new(Decibels(self.decibels()));
        [noise.loss.0, noise.cd_ps_nm, noise.pmd_ps, noise.pdl_db] = [(); 4].map(|()| self.decibels());
        noise
    }

    fn crossings(&mut self) -> Crossings {
        let mut all = Crossings::default();
        [all.add, all.express, all.drop] = [(); 3].map(|()| Crossing {
            osnr_db: self.maybe(0.5, Self::decibels),
            pmd_ps: self.decibels(),
            pdl_db: self.decibels(),
        });
        all
    }

    fn transceiver(&mut self) -> Transceiver {
        let mut needs = Transceiver::new(self.decibels());
        (needs.margin_db, needs.gbaud) = (self.decibels(), self.maybe(0.5, Self::amount));
        needs.tx_osnr_db = self.maybe(0.5, Self::decibels);
        needs.penalties.pmd = Penalty::new(self.several(3, |dice| [dice.amount(), dice.decibels()]));
        needs
    }

    fn rates(&mut self) -> [Gbps; 8] {
        if self.chance(0.5) { [Gbps(self.amount()); 8] } else { std::array::from_fn(|_| Gbps(self.amount())) }
    }

    fn descriptor(&mut self) -> Descriptor {
        let types = [Switching::Psc, Switching::L2sc, Switching::Tdm, Switching::Lsc, Switching::Fsc];
        let (switching, encoding) =
            (*types.choose(&mut self.rng).unwrap(), *Encoding::ALL.choose(&mut self.rng).unwrap());
        let mut descriptor = Descriptor::new(Layer { switching, encoding });
        descriptor.max_lsp = self.maybe(0.7, Self::rates);
        descriptor.min_lsp = self.maybe(0.3, |_| Gbps(0.155_52));
        descriptor
    }

    fn signals(&mut self) -> Signals {
        let mut signals = Signals::default();
        signals.classes = self.several(2, |dice| InterfaceClass {
            standard: dice.chance(0.5),
            code_point: 1,
            class: dice.rng.random(),
        });
        signals.clients = self.several(2, |dice| ClientSignal(dice.rng.random()));
        signals
    }
}
