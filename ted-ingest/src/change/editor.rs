//! What each change does.

use std::collections::HashSet;
use std::sync::Arc;

use gmpls::{Grid, LabelSet};
use rwa_core::{
    Attributes, Decibels, Direction, Faults, Link, LinkId, NodeId, Occupancy, Pool, Port, PortSet, Spectrum, Ted,
};

use super::draft::Draft;
use super::operation::Operation;
use crate::format::entries::{LinkEntry, NodeEntry};
use crate::format::lint::merge;
use crate::format::named::Named;
use crate::format::resolve::{
    LinkSetting, NodeSetting, Resolver, Socket, check_within, counts_within, lowest_free_port,
};
use crate::format::sets::{CountsEntry, RateByPriority, SetEntry};
use crate::words::{did_you_mean, quoted};

/// Makes changes one after another. A method gives `None` when it has noted a fault.
pub(super) struct Editor<'a> {
    /// The TED before the changes, with its lightpaths.
    lit: &'a Ted,
    draft: Draft<'a>,
    resolver: Resolver,
}

/// The part of a link that a change of state names.
struct Target {
    link: LinkId,
    /// The component, or `None` for the whole link.
    fibre: Option<usize>,
    /// Only directions in which the link runs.
    directions: Vec<Direction>,
}

impl Target {
    fn for_each_spectrum(&self, link: &mut Link, mut change: impl FnMut(&mut Spectrum)) {
        let fibres = self.fibre.map_or(0..link.fibres.len(), |index| index..index + 1);
        for fibre in &mut link.fibres[fibres] {
            self.directions.iter().for_each(|&direction| change(fibre.spectrum_mut(direction)));
        }
    }
}

impl<'a> Editor<'a> {
    pub fn new(ted: &'a Ted) -> Self {
        Self { lit: ted, draft: Draft::new(ted.declared()), resolver: Resolver::default() }
    }

    pub fn finish(self) -> Result<Ted, Faults> {
        match self.draft.commit() {
            Ok(ted) if self.resolver.faults.is_empty() && self.lit.lists_lightpaths() => Ok(self.lit.laid_on(&ted)),
            Ok(ted) if self.resolver.faults.is_empty() => Ok(ted),
            checked => Err(merge(self.resolver.faults, checked.err().map_or_else(Vec::new, |faults| faults.0))),
        }
    }

    pub fn apply(&mut self, index: usize, change: &Operation) {
        self.draft.change = index;
        self.resolver.on("changes", index, "");
        self.attempt(change);
    }

    fn attempt(&mut self, change: &Operation) -> Option<()> {
        match change {
            Operation::Occupy { node, port, labels, both_ways, if_free } => {
                let target = self.target(node, port, *both_ways)?;
                if *if_free {
                    self.require_free(&target, labels)?;
                }
                self.change_labels(&target, labels, occupy)
            }
            Operation::Release { node, port, labels, both_ways } => {
                let target = self.target(node, port, *both_ways)?;
                self.change_labels(&target, labels, release)
            }
            Operation::SetUp { node, port, up, both_ways } => {
                let target = self.target(node, port, *both_ways)?;
                self.set_up(&target, *up)
            }
            Operation::SetCounts { node, port, available_counts, both_ways } => {
                let target = self.target(node, port, *both_ways)?;
                self.set_counts(&target, available_counts)
            }
            Operation::SetUnreserved { node, port, unreserved_gbps, both_ways } => {
                let target = self.target(node, port, *both_ways)?;
                self.set_unreserved(&target, unreserved_gbps)
            }
            Operation::SetMetric { te_metric: None, igp_metric: None, delay_us: None, .. } => {
                self.refuse("te_metric", "no metric is given", "give `te_metric`, `igp_metric` or `delay_us`")
            }
            Operation::SetMetric { node, port, te_metric, igp_metric, delay_us, both_ways } => {
                let target = self.target(node, port, *both_ways)?;
                self.change_attributes(&target, "metric", |attributes| {
                    attributes.te_metric = te_metric.unwrap_or(attributes.te_metric);
                    attributes.igp_metric = igp_metric.unwrap_or(attributes.igp_metric);
                    attributes.delay_us = delay_us.unwrap_or(attributes.delay_us);
                })
            }
            Operation::SetNoise { node, port, noise, both_ways } => {
                let (target, noise) = (self.target(node, port, *both_ways)?, noise.as_ref().map(|entry| entry.noise()));
                self.change_attributes(&target, "noise", |attributes| attributes.noise.clone_from(&noise))
            }
            Operation::SetLoss { node, port, loss_db, both_ways } => {
                let target = self.target(node, port, *both_ways)?;
                self.set_loss(&target, Decibels(*loss_db))
            }
            Operation::SetPoolUsed { node, pool, used } => self.set_pool_used(node, *pool, *used),
            Operation::SetBank { busy: None, used: None, .. } => {
                self.refuse("busy", "nothing is to be set", "give `busy`, `used` or both")
            }
            Operation::SetBank { node, bank, busy, used } => self.set_bank(node, *bank, busy.as_ref(), used.as_ref()),
            Operation::SetBusy { node, port, busy } => self.set_busy(node, port, *busy),
            Operation::AddNode { node } if self.draft.node_named(&node.name).is_some() => {
                self.refuse("node.name", format!("there is already a node {}", quoted(&node.name)), "use replace_node")
            }
            Operation::AddNode { node } => self.put_node(None, node),
            Operation::ReplaceNode { node } => {
                let id = self.node("node.name", &node.name)?;
                self.put_node(Some(id), node)
            }
            Operation::RemoveNode { node } => self.remove_node(node),
            Operation::AddLink { link } => self.put_link(None, link),
            Operation::ReplaceLink { node, port, link } => {
                let (id, _) = self.attached(node, port)?;
                self.put_link(Some(id), link)
            }
            Operation::RemoveLink { node, port } => self.remove_link(node, port),
            // These are no changes to the declared network.
            Operation::AddLightpath { .. } | Operation::ReplaceLightpath { .. } | Operation::RemoveLightpath { .. } => {
                None
            }
        }
    }

    fn refuse<T>(&mut self, key: &str, problem: impl Into<String>, fix: impl Into<String>) -> Option<T> {
        self.resolver.refuse(key, problem, fix);
        None
    }

    fn node(&mut self, key: &str, name: &str) -> Option<NodeId> {
        let id = self.draft.node_named(name);
        if id.is_none() {
            self.resolver.unknown_node(key, name, self.draft.names());
        }
        id
    }

    fn port(&mut self, node: NodeId, port: &Named) -> Option<Port> {
        let Named::Name(name) = port else { return Some(Port(port.number())) };
        let names = self.draft.node(node)?.port_names.clone();
        names.number(name).or_else(|| {
            let fix = did_you_mean(name, names.iter().map(|(_, known)| known));
            self.refuse("port", format!("the node has no port {port}"), fix.unwrap_or_else(|| "give its number".into()))
        })
    }

    fn attached(&mut self, name: &str, port: &Named) -> Option<(LinkId, Socket)> {
        let node = self.node("node", name)?;
        let number = self.port(node, port)?;
        self.draft.attached(node, number).or_else(|| {
            let lit = self.lit.node_named(name).and_then(|node| self.lit.attachment(node, number));
            if let Some(carrier) = lit.and_then(|end| self.lit.link(end.link).carrier.as_ref()) {
                let problem = format!("this link is the lightpath {}", quoted(&carrier.lightpath));
                return self.refuse("port", problem, "change that lightpath, or add one over it");
            }
            let ports: PortSet = self.draft.attachments(node).into_keys().collect();
            let fix = if ports.is_empty() { "add a link first".into() } else { format!("its links end at {ports}") };
            self.refuse("port", format!("no link ends at port {port} of {}", quoted(name)), fix)
        })
    }

    fn target(&mut self, name: &str, port: &Named, both_ways: bool) -> Option<Target> {
        let (id, socket) = self.attached(name, port)?;
        let link = self.draft.link(id)?;
        let named = [socket.outgoing, socket.outgoing.opposite()].into_iter().take(1 + usize::from(both_ways));
        let directions: Vec<_> = named.filter(|&way| link.attributes(way).is_some()).collect();
        if directions.is_empty() {
            return self.refuse("port", "a one-way link ends here, so nothing leaves the port", "name its other end");
        }
        Some(Target { link: id, fibre: socket.fibre, directions })
    }

    /// Only for the first change, as it looks at the TED before all of them.
    fn require_free(&mut self, target: &Target, labels: &SetEntry) -> Option<()> {
        let mut link = self.lit.link(target.link).clone();
        let Some(band) = link.band.clone() else { return Some(()) };
        let labels = self.resolver.keep("labels", labels.labels(Some(band.grid)))?.intersection(&band.labels);
        let mut lit = LabelSet::new();
        target.for_each_spectrum(&mut link, |spectrum| lit = lit.union(&labels.difference(&spectrum.free(&band))));
        if lit.is_empty() { Some(()) } else { self.refuse("labels", format!("already lit: {lit}"), "choose others") }
    }

    fn change_labels(
        &mut self,
        target: &Target,
        labels: &SetEntry,
        change: fn(&mut Spectrum, &LabelSet),
    ) -> Option<()> {
        let link = self.draft.link_mut(target.link)?;
        let labels = self.resolver.keep("labels", labels.labels(link.band.as_ref().map(|band| band.grid)))?;
        self.resolver.keep("labels", check_within(&labels, link.band.as_ref()))?;
        target.for_each_spectrum(link, |spectrum| change(spectrum, &labels));
        Some(())
    }

    fn set_up(&mut self, target: &Target, up: bool) -> Option<()> {
        let link = self.draft.link_mut(target.link)?;
        if target.fibre.is_some() {
            target.for_each_spectrum(link, |spectrum| spectrum.up = up);
            return Some(());
        }
        for &direction in &target.directions {
            link.attributes_mut(direction)?.up = up;
            // A bundle that comes back keeps its failed components. A link of one fibre comes back whole.
            let only_fibre = link.fibres.iter_mut().filter(|fibre| fibre.component.is_none());
            only_fibre.for_each(|fibre| fibre.spectrum_mut(direction).up |= up);
        }
        Some(())
    }

    fn set_counts(&mut self, target: &Target, counts: &CountsEntry) -> Option<()> {
        let link = self.draft.link_mut(target.link)?;
        if link.fibres.iter().any(|fibre| fibre.component.is_some()) {
            return self.refuse("port", "the bundle's components are known", "use occupy and release on their ports");
        }
        let counts = self.resolver.keep("available_counts", counts_within(counts, link.band.as_ref()))?;
        let band = link.band.clone()?;
        target.for_each_spectrum(link, |spectrum| {
            // The sets by priority follow the labels that come and go.
            let free: LabelSet = counts.iter().filter(|&(_, &count)| count > 0).map(|(&label, _)| label).collect();
            let was_free = spectrum.free(&band);
            occupy(spectrum, &was_free.difference(&free));
            release(spectrum, &free.difference(&was_free));
            spectrum.occupancy = Occupancy::Counts(counts.clone());
        });
        Some(())
    }

    fn set_unreserved(&mut self, target: &Target, rates: &RateByPriority) -> Option<()> {
        if !rates.rates().iter().all(|rate| rate.0.is_finite() && rate.0 >= 0.0) {
            return self.refuse("unreserved_gbps", "a rate is negative or not a finite number", "give zero or more");
        }
        self.change_attributes(target, "bandwidth", |attributes| attributes.unreserved = Some(Box::new(rates.rates())))
    }

    fn set_loss(&mut self, target: &Target, loss: Decibels) -> Option<()> {
        let link = self.draft.link(target.link)?;
        if target.directions.iter().any(|&way| link.attributes(way).is_some_and(|way| way.noise.is_none())) {
            return self.refuse("port", "the link has no noise figures for a loss to lower", "use set_noise first");
        }
        self.change_attributes(target, "loss", |way| {
            way.noise.iter_mut().for_each(|noise| Arc::make_mut(noise).loss = loss)
        })
    }

    fn change_attributes(&mut self, target: &Target, what: &str, change: impl Fn(&mut Attributes)) -> Option<()> {
        if target.fibre.is_some() {
            return self.refuse("port", format!("a component has no {what} of its own"), "name the bundle's port");
        }
        let link = self.draft.link_mut(target.link)?;
        for &direction in &target.directions {
            change(link.attributes_mut(direction)?);
        }
        Some(())
    }

    fn set_pool_used(&mut self, name: &str, position: u16, used: u32) -> Option<()> {
        let id = self.node("node", name)?;
        let pools = &mut self.draft.node_mut(id)?.pools;
        let pool_count = pools.len();
        match pools.get_mut(usize::from(position)) {
            Some(pool) if used <= pool.count => pool.used = used,
            Some(&mut Pool { count, .. }) => {
                return self.refuse(
                    "used",
                    format!("{used} are used of a pool of {count}"),
                    format!("give at most {count}"),
                );
            }
            None => {
                let problem = format!("{} has no pool {position}", quoted(name));
                return self.refuse("pool", problem, format!("it has {pool_count}, counted from 0"));
            }
        }
        Some(())
    }

    fn set_bank(&mut self, name: &str, position: u16, busy: Option<&SetEntry>, used: Option<&SetEntry>) -> Option<()> {
        let id = self.node("node", name)?;
        let (count, ports) = (self.draft.node(id)?.banks.len(), self.grids_of_ports(Some(id)));
        let grid = NodeSetting { ports: &ports, grid: Ok(self.draft.ted.band().map(|band| band.grid)) }.add_drop_grid();
        let Some(bank) = self.draft.node_mut(id)?.banks.get_mut(usize::from(position)) else {
            let problem = format!("{} has no bank {position}", quoted(name));
            return self.refuse("bank", problem, format!("it has {count}, counted from 0"));
        };
        if let Some(busy) = busy {
            bank.busy = self.resolver.keep("busy", busy.ports())?;
        }
        if let Some(used) = used {
            bank.used = self.resolver.keep("used", used.labels(grid.ok()?))?;
        }
        Some(())
    }

    fn set_busy(&mut self, name: &str, port: &Named, busy: bool) -> Option<()> {
        let id = self.node("node", name)?;
        let number = self.port(id, port)?;
        if let Some(position) = self.draft.node(id)?.banks.iter().position(|bank| bank.ports.contains(number)) {
            self.draft.node_mut(id)?.banks[position].busy.set(number, busy);
            return Some(());
        }
        let (link, socket) = self.attached(name, port)?;
        let fibres = self.draft.link_mut(link)?.fibres.iter_mut().enumerate();
        fibres.filter(|(index, _)| socket.fibre.is_none_or(|it| it == *index)).for_each(|(_, it)| it.busy = busy);
        Some(())
    }

    /// The ports of a node that have a grid.
    fn grids_of_ports(&self, id: Option<NodeId>) -> Vec<(Port, Grid)> {
        let attachments = id.into_iter().flat_map(|id| self.draft.attachments(id));
        attachments.filter_map(|(port, link)| Some((port, self.draft.link(link)?.band.as_ref()?.grid))).collect()
    }

    fn put_node(&mut self, id: Option<NodeId>, entry: &NodeEntry) -> Option<()> {
        let ports = self.grids_of_ports(id);
        let setting = NodeSetting { ports: &ports, grid: Ok(self.draft.ted.band().map(|band| band.grid)) };
        let node = self.resolver.on("changes", self.draft.change, "node.").node(entry, &setting);
        self.draft.set_node(id, Some(node));
        Some(())
    }

    fn remove_node(&mut self, name: &str) -> Option<()> {
        let id = self.node("node", name)?;
        self.draft.attachments(id).into_values().for_each(|link| self.draft.set_link(Some(link), None));
        self.draft.set_node(Some(id), None);
        Some(())
    }

    fn put_link(&mut self, id: Option<LinkId>, entry: &LinkEntry) -> Option<()> {
        self.resolver.on("changes", self.draft.change, "link.");
        let (from, to) = (self.node("from", &entry.from), self.node("to", &entry.to));
        let entry = &self.numbered(entry, [from?, to?])?;
        let setting = LinkSetting { from: from?, to: to?, band: Ok(self.draft.ted.band()) };
        let (mut link, open) = self.resolver.link(entry, setting);
        let other_link_at = |node: NodeId, port| {
            let lit = (node.index() < self.lit.nodes().len()).then(|| self.lit.attachment(node, port)).flatten();
            lit.is_some_and(|end| self.lit.link(end.link).carrier.is_some())
                || self.draft.attached(node, port).is_some_and(|(other, _)| Some(other) != id)
        };
        let given = Socket::all(&link).filter(|socket| open.binary_search(socket).is_err());
        let given: Vec<_> = given.map(|socket| (socket, socket.get(&link))).collect();
        if let Some((socket, (_, port))) = given.iter().find(|&&(_, (node, port))| other_link_at(node, port)) {
            let fix = "choose another, or leave it out to get the lowest free one";
            return self.refuse(&format!("{socket}_port"), format!("another link ends at port {port}"), fix);
        }
        let given: HashSet<_> = given.into_iter().map(|(_, place)| place).collect();
        let mut latest = [Port(0); 2];
        for socket in open {
            let (node, latest) = (socket.get(&link).0, &mut latest[usize::from(socket.outgoing == Direction::Forward)]);
            *latest = lowest_free_port(*latest, |port| given.contains(&(node, port)) || other_link_at(node, port));
            socket.set(&mut link, *latest);
        }
        self.draft.set_link(id, Some(link));
        Some(())
    }

    /// The entry with numbers for its names. New ones are added to its nodes, and to the TED.
    fn numbered(&mut self, entry: &LinkEntry, ends @ [from, to]: [NodeId; 2]) -> Option<LinkEntry> {
        let mut tables = [self.draft.node(from)?.port_names.clone(), self.draft.node(to)?.port_names.clone()];
        let mut entry = entry.clone();
        self.resolver.number_names(&mut entry, &mut tables, &mut self.draft.srlg_names);
        for (end, names) in ends.into_iter().zip(tables) {
            if self.draft.node(end)?.port_names != names {
                self.draft.node_mut(end)?.port_names = names;
            }
        }
        Some(entry)
    }

    fn remove_link(&mut self, name: &str, port: &Named) -> Option<()> {
        let (id, socket) = self.attached(name, port)?;
        let mut link = self.draft.link(id)?.clone();
        match socket.fibre {
            Some(index) => drop(link.fibres.remove(index)),
            None => link.fibres.clear(),
        }
        self.draft.set_link(Some(id), (!link.fibres.is_empty()).then_some(link));
        Some(())
    }
}

/// A change says what is so, and repeating it changes nothing: in a summary, no fibre has these labels free.
fn occupy(spectrum: &mut Spectrum, labels: &LabelSet) {
    if let Occupancy::Counts(counts) = &mut spectrum.occupancy {
        counts.retain(|&label, _| !labels.contains(label));
    }
    spectrum.occupy(labels);
}

/// In a summary, at least one fibre has these labels free.
fn release(spectrum: &mut Spectrum, labels: &LabelSet) {
    if let Occupancy::Counts(counts) = &mut spectrum.occupancy {
        let named = counts.iter_mut().filter(|(label, _)| labels.contains(**label));
        named.for_each(|(_, count)| *count = count.saturating_sub(1));
    }
    spectrum.release(labels);
}
