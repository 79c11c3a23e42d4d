//! Node edge points. A port may have one for each photonic layer, each the client of the one below.

use std::collections::{HashMap, HashSet};

use gmpls::{Grid, LabelSet};
use rwa_core::{Fault, Kilometres, NodeId, Port, Restriction};
use serde_json::Value;

use super::{is_up, names, referred, spectrum, value_named};
use crate::import::builder::{End, rounded};
use crate::import::controller::{Draft, Labels};
use crate::import::graph;
use crate::import::json::{Lenient, named, within};
use crate::words::quoted;

/// The uuid of a node or a topology, which a file may leave out.
type Uuid = Option<String>;

/// A port, with what all of its edge points say.
pub(super) struct Point {
    pub end: End,
    pub up: bool,
    /// Of the direction that leaves it.
    pub labels: Vec<Labels>,
    /// Of the fibre that leaves it, and of the one that enters.
    pub lengths: [Option<Kilometres>; 2],
}

#[derive(Default)]
pub(super) struct Points {
    all: Vec<Point>,
    /// By the uuids of a node, if a reference gives one, and of an edge point: each topology that has it, and where.
    places: HashMap<(Uuid, String), Vec<(Uuid, usize)>>,
}

impl Points {
    /// Adds the edge points of a node, and returns the port of each by its uuid.
    pub fn add<'a>(
        &mut self,
        topology: &Value,
        owner: &Value,
        entries: impl Iterator<Item = &'a Value>,
        node: NodeId,
        draft: &mut Draft,
    ) -> HashMap<String, Port> {
        let entries: Vec<_> = entries.filter_map(|entry| Some((entry.at("uuid").text()?, entry))).collect();
        let lowest = lowest_layers(&entries);
        let own: Vec<_> = (0..entries.len()).filter(|&index| lowest[index] == index).collect();
        let first = self.all.len();
        for port in draft.add_ports(node, &port_names(own.iter().map(|&index| entries[index].1))) {
            let end = End { node, port: Some(port), address: None };
            self.all.push(Point { end, up: true, labels: Vec::new(), lengths: [None; 2] });
        }
        let mut ports = HashMap::new();
        for ((uuid, entry), lowest) in entries.into_iter().zip(lowest) {
            let at = first + own.partition_point(|&index| index < lowest);
            self.all[at].up &= is_up(entry, draft);
            let read = self.all[at].absorb(entry).map_err(within(&format!("edge point {}", quoted(&uuid))));
            draft.builder.keep(read);
            for owner in HashSet::from([owner.at("uuid").text(), None]) {
                self.places.entry((owner, uuid.clone())).or_default().push((topology.at("uuid").text(), at));
            }
            ports.extend(self.all[at].end.port.map(|port| (uuid, port)));
        }
        ports
    }

    /// The one port that fits a reference.
    pub fn find(&self, reference: &Value) -> Option<&Point> {
        let places = self.places.get(&(referred(reference, "node"), referred(reference, "node-edge-point")?))?;
        let topology = referred(reference, "topology");
        let mut fitting = places.iter().filter(|(owner, _)| places.len() == 1 || *owner == topology);
        fitting.next().filter(|_| fitting.next().is_none()).map(|&(_, at)| &self.all[at])
    }

    /// The spectrum of a port without a link limits what is added and dropped there. One that is down has none.
    pub fn limit_add_drop_ports(self, draft: &mut Draft) {
        let linked: HashSet<_> = draft.ways.iter().flat_map(|way| [way.span.from, way.span.to]).collect();
        for Point { end, mut labels, up, .. } in self.all.into_iter().filter(|point| !linked.contains(&point.end)) {
            let none = LabelSet::new;
            labels.extend((!up).then(|| Labels {
                grid: Grid::Flexi,
                supported: none(),
                free: Some(none()),
                taken: none(),
            }));
            let mut restriction = Restriction::default();
            restriction.ports = end.port.into_iter().collect();
            draft.limits.push((end.node, restriction, labels));
        }
    }
}

impl Point {
    fn absorb(&mut self, entry: &Value) -> Result<(), Fault> {
        self.labels.extend(spectrum::read(entry)?);
        for route in named(entry.at("cep-list"), "ots-impairments") {
            let mut sum = 0.0;
            for fibre in named(route, "ots-fiber-span-impairments") {
                sum += graph::length(fibre.at("length").number(|| "length".to_owned())?.unwrap_or(0.0))?.0;
            }
            let enters = route.at("ingress-direction");
            let length = &mut self.lengths[usize::from(*enters == true || enters.is("true"))];
            *length = length.or((sum > 0.0).then(|| rounded(sum)));
        }
        Ok(())
    }
}

/// For each edge point, the one at the bottom of its port. A server of several clients is a port apart from them.
fn lowest_layers(entries: &[(String, &Value)]) -> Vec<usize> {
    let positions: HashMap<_, _> = entries.iter().zip(0..).map(|((uuid, _), index)| (uuid, index)).collect();
    let mut below: Vec<usize> = (0..entries.len()).collect();
    let bottom = |below: &[usize], mut index: usize| {
        while below[index] != index {
            index = below[index];
        }
        index
    };
    for (index, (_, entry)) in entries.iter().enumerate() {
        let references = named(entry.at("cep-list"), "client-node-edge-point").into_iter();
        let clients: HashSet<_> =
            references.filter_map(|it| positions.get(&referred(it, "node-edge-point")?)).collect();
        if let [&client] = Vec::from_iter(clients)[..]
            && below[client] == client
        {
            below[client] = bottom(&below, index);
        }
    }
    (0..entries.len()).map(|index| bottom(&below, index)).collect()
}

/// For each port, the best of its names that no other has, and its interface id if a name gives one.
fn port_names<'a>(entries: impl Iterator<Item = &'a Value> + Clone) -> Vec<(String, Option<u32>)> {
    let mut counts = HashMap::<String, usize>::new();
    for name in entries.clone().flat_map(|entry| HashSet::<String>::from_iter(names(entry))) {
        *counts.entry(name).or_default() += 1;
    }
    let wanted = entries.enumerate().map(|(index, entry)| {
        let name = names(entry).into_iter().find(|name| counts[name] == 1).unwrap_or_else(|| format!("point {index}"));
        (name, value_named(entry, |name| name.ends_with("ifid")).text().and_then(|id| id.parse().ok()))
    });
    wanted.collect()
}
