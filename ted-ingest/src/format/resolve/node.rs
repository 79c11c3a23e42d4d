//! Reads one node.

use std::fmt::Display;
use std::net::Ipv4Addr;

use gmpls::{ClientSignal, Grid, InterfaceClass, LabelSet};
use rwa_core::{
    Bank, LitPort, Matrix, MatrixId, MatrixPair, Node, Pool, Port, PortSet, Position, Restriction, Sid, Side, Signals,
    SlotGranularity,
};

use super::{BadGrid, Resolver};
use crate::format::SLICE_GHZ;
use crate::format::entries::{BankEntry, ClassEntry, MatrixEntry, NodeEntry, PoolEntry, RestrictionEntry, SlotsEntry};
use crate::format::noise::CrossingsEntry;
use crate::format::sets::SetEntry;

/// The grids in which a node's frequencies count.
pub(crate) struct NodeSetting<'a> {
    /// The node's ports that have a grid.
    pub ports: &'a [(Port, Grid)],
    /// The top-level grid.
    pub grid: Result<Option<Grid>, BadGrid>,
}

impl NodeSetting<'_> {
    /// The one grid of these ports' links; failing any, of the node's links; failing any, of the network.
    fn grid_at(&self, ports: Option<&PortSet>) -> Result<Option<Grid>, BadGrid> {
        let top_level = self.grid?;
        let is_named = |port| ports.is_some_and(|ports| ports.contains(port));
        let any_named = self.ports.iter().any(|&(port, _)| is_named(port));
        let mut grids = self.ports.iter().filter(|&&(port, _)| !any_named || is_named(port)).map(|&(_, grid)| grid);
        Ok(grids.next().map_or(top_level, |first| grids.all(|grid| grid == first).then_some(first)))
    }

    /// The grid in which add/drop ports count.
    pub fn add_drop_grid(&self) -> Result<Option<Grid>, BadGrid> {
        Ok(self.grid_at(None)?.or(Some(Grid::Flexi)))
    }
}

impl NodeEntry {
    /// Whether it gives labels as frequencies, which can only be read once its links are known.
    pub(crate) fn needs_grids(&self) -> bool {
        let restricted = self.restrictions.iter().flatten().map(|restriction| &restriction.labels);
        let converted = self.converters.iter().flatten().flat_map(|pool| [&pool.in_labels, &pool.out_labels]);
        let banked = self.add_drop.iter().flatten().map(|bank| &bank.used);
        let lit = self.lit_ports.iter().flatten().map(|lit| &lit.used);
        restricted.chain(converted).chain(banked).flatten().chain(lit).any(SetEntry::needs_grid)
    }
}

impl Resolver {
    pub fn node(&mut self, entry: &NodeEntry, setting: &NodeSetting<'_>) -> Node {
        let router_id = self.address("router_id", &entry.router_id, "IPv4", "10.0.0.1");
        let mut node = Node::new(&entry.name, router_id.unwrap_or(Ipv4Addr::UNSPECIFIED));
        node.router_id_v6 =
            entry.router_id_v6.as_ref().and_then(|text| self.address("router_id_v6", text, "IPv6", "2001:db8::1"));
        node.aliases = entry.aliases.clone().unwrap_or_default();
        node.port_names = self.names("port_names", entry.port_names.as_ref(), Port);
        node.position = entry.position.map(|[longitude, latitude]| Position { longitude, latitude });
        node.sid = entry.sid.map(Sid);
        node.crossings = entry.noise.as_ref().map(CrossingsEntry::crossings);
        node.signals = signals(&entry.interface_classes, &entry.client_signals);
        node.matrices = numbered(&entry.matrices).map(|(index, matrix)| self.matrix(index, matrix)).collect();
        node.restrictions =
            numbered(&entry.restrictions).map(|(index, it)| self.restriction(index, it, setting)).collect();
        node.pools = numbered(&entry.converters).map(|(index, pool)| self.pool(index, pool, setting)).collect();
        node.banks = numbered(&entry.add_drop).map(|(index, bank)| self.bank(index, bank, setting)).collect();
        for (index, lit) in numbered(&entry.lit_ports) {
            let labels =
                self.labels(format_args!("lit_ports[{index}].used"), &Some(lit.used.clone()), setting.add_drop_grid());
            let only = lit.direction.unwrap_or_default().value();
            let sides = [Side::In, Side::Out].into_iter().filter(|&side| only.is_none_or(|only| only == side));
            node.lit_ports
                .extend(sides.map(|side| LitPort::new(Port(lit.port), side, labels.clone().unwrap_or_default())));
        }
        node
    }

    fn bank(&mut self, index: usize, entry: &BankEntry, setting: &NodeSetting<'_>) -> Bank {
        let (place, mut bank) = (format_args!("add_drop[{index}]"), Bank::default());
        bank.ports = self.ports(format_args!("{place}.ports"), &entry.ports);
        bank.busy = entry.busy.as_ref().map(|busy| self.ports(format_args!("{place}.busy"), busy)).unwrap_or_default();
        bank.contention = entry.contention == Some(true);
        bank.used = self.labels(format_args!("{place}.used"), &entry.used, setting.add_drop_grid()).unwrap_or_default();
        bank
    }

    fn matrix(&mut self, index: usize, entry: &MatrixEntry) -> Matrix {
        let pairs = entry.pairs.iter().enumerate().map(|(position, pair)| MatrixPair {
            inputs: self.ports(format_args!("matrices[{index}].pairs[{position}].in"), &pair.inputs),
            outputs: self.ports(format_args!("matrices[{index}].pairs[{position}].out"), &pair.outputs),
            both_ways: pair.both_ways == Some(true),
        });
        Matrix { id: MatrixId(entry.id), switched: entry.switched != Some(false), pairs: pairs.collect() }
    }

    fn restriction(&mut self, index: usize, entry: &RestrictionEntry, setting: &NodeSetting<'_>) -> Restriction {
        let place = format_args!("restrictions[{index}]");
        let mut restriction = Restriction::default();
        restriction.ports = self.ports(format_args!("{place}.ports"), &entry.ports);
        restriction.side = entry.direction.unwrap_or_default().value();
        restriction.matrix = entry.matrix.map(MatrixId);
        let grid = setting.grid_at(Some(&restriction.ports));
        restriction.labels = self.labels(format_args!("{place}.labels"), &entry.labels, grid);
        restriction.max_channels = entry.max_channels;
        restriction.max_signals = entry.max_signals;
        restriction.max_range = entry.max_range;
        restriction.exclusive = entry.exclusive == Some(true);
        restriction.slots = entry.slots.as_ref().map(|slots| self.slots(format_args!("{place}.slots"), slots));
        restriction
    }

    fn slots(&mut self, place: impl Display, entry: &SlotsEntry) -> SlotGranularity {
        let ghz = entry.centre_step_ghz.unwrap_or(SLICE_GHZ);
        let centre_step = (ghz / SLICE_GHZ) as u16;
        if f64::from(centre_step) * SLICE_GHZ != ghz {
            let problem = format!("centres cannot be {ghz} GHz apart");
            self.refuse(format_args!("{place}.centre_step_ghz"), problem, "give a multiple of 6.25");
        }
        SlotGranularity {
            centre_step,
            width_step: self.width(format_args!("{place}.width_step_ghz"), entry.width_step_ghz),
            min_width: self.width(format_args!("{place}.min_width_ghz"), entry.min_width_ghz),
        }
    }

    fn pool(&mut self, index: usize, entry: &PoolEntry, setting: &NodeSetting<'_>) -> Pool {
        let mut access = |side: &str, ports: &Option<SetEntry>, labels| {
            let ports = ports.as_ref().map(|set| self.ports(format_args!("converters[{index}].{side}_ports"), set));
            let grid = setting.grid_at(ports.as_ref());
            (ports, self.labels(format_args!("converters[{index}].{side}_labels"), labels, grid))
        };
        let mut pool = Pool::default();
        (pool.in_ports, pool.in_labels) = access("in", &entry.in_ports, &entry.in_labels);
        (pool.out_ports, pool.out_labels) = access("out", &entry.out_ports, &entry.out_labels);
        pool.count = entry.count;
        pool.used = entry.used.unwrap_or_default();
        pool.cost = entry.cost.unwrap_or_default();
        pool.regenerator = entry.regenerator == Some(true);
        pool.block_id = entry.block_id;
        pool.max_mbps = entry.max_gbps.map(|gbps| (gbps * 1e3).round() as u32);
        if entry.max_gbps.is_some_and(|gbps| gbps < 0.0) {
            self.refuse(format_args!("converters[{index}].max_gbps"), "the rate is negative", "give zero or more");
        }
        pool.signals = signals(&entry.interface_classes, &entry.client_signals);
        pool
    }

    fn ports(&mut self, key: impl Display, set: &SetEntry) -> PortSet {
        self.keep(key, set.ports()).unwrap_or_default()
    }

    fn labels(
        &mut self,
        key: impl Display,
        set: &Option<SetEntry>,
        grid: Result<Option<Grid>, BadGrid>,
    ) -> Option<LabelSet> {
        self.keep(key, set.as_ref()?.labels(grid.ok()?))
    }
}

fn numbered<T>(list: &Option<Vec<T>>) -> impl Iterator<Item = (usize, &T)> {
    list.as_deref().unwrap_or_default().iter().enumerate()
}

fn signals(classes: &Option<Vec<ClassEntry>>, clients: &Option<Vec<u16>>) -> Signals {
    let class = |entry: &ClassEntry| InterfaceClass {
        standard: entry.standard != Some(false),
        code_point: entry.code_point,
        class: entry.class,
    };
    let mut signals = Signals::default();
    signals.classes = classes.iter().flatten().map(class).collect();
    signals.clients = clients.iter().flatten().copied().map(ClientSignal).collect();
    signals
}
