//! Reads a whole TED file, one entry at a time, so that memory holds little but the text and the model.

use std::collections::{HashMap, HashSet};
use std::net::Ipv4Addr;
use std::sync::LazyLock;

use gmpls::Grid;
use rwa_core::{Band, Fault, Faults, Link, Mode, Network, Node, NodeId, Port, Ted};
use serde::de::DeserializeOwned;
use serde_json::Value;
use serde_json::value::RawValue;

use super::VERSION;
use super::entries::{GridEntry, LinkEntry, NodeEntry};
use super::lint::{Linter, merge, syntax_fault};
use super::resolve::{BadGrid, LinkSetting, NodeSetting, Resolver, Socket, lowest_free_port};
use super::sets::Table;

static SCHEMA: LazyLock<Value> = LazyLock::new(super::schema);

/// Reads the text of a TED file, and reports all of its faults at once.
///
/// ```
/// let ted = ted_ingest::from_json(r#"{
///     "version": 1,
///     "grid": {"type": "dwdm", "spacing_ghz": 50, "labels": "191.35..196.10 THz"},
///     "nodes": [{"name": "A", "router_id": "10.0.0.1"}, {"name": "B", "router_id": "10.0.0.2"}],
///     "links": [{"from": "A", "to": "B", "used": "0..7"}]
/// }"#)?;
/// assert_eq!(ted.band().map(|band| band.labels.len()), Some(96));
/// # Ok::<(), rwa_core::Faults>(())
/// ```
pub fn from_json(text: &str) -> Result<Ted, Faults> {
    let raw: &RawValue = serde_json::from_str(text).map_err(|error| syntax_fault(&error))?;
    let mut linter = Linter::new(&SCHEMA);
    let Some(members) = linter.members(raw, &SCHEMA, "") else { return Err(Faults(linter.faults)) };
    let mut reader = Reader { members, linter, resolver: Resolver::default() };
    if let Some(version) = reader.value::<u32>("version").filter(|&version| version != VERSION) {
        let fix = format!("this program reads version {VERSION}");
        return Err(Fault::new("version", format!("unknown format version {version}")).with_fix(fix).into());
    }
    let network = reader.network();
    reader.check(network)
}

/// Reads transceiver modes: a JSON list as under `modes` in a TED file, or an object that has such a list.
pub fn read_modes(bytes: &[u8]) -> Result<Vec<Mode>, Faults> {
    let text = crate::decode(bytes)?;
    let raw: &RawValue = serde_json::from_str(&text).map_err(|error| syntax_fault(&error))?;
    let members = serde_json::from_str(raw.get()).ok().map(|Table(members)| members);
    let members = members.filter(|members| members.iter().any(|(key, _)| key == "modes"));
    let members = members.unwrap_or_else(|| vec![("modes".to_owned(), raw)]);
    let mut reader = Reader { members, linter: Linter::new(&SCHEMA), resolver: Resolver::default() };
    let mut network = Network::default();
    network.modes = reader.modes();
    reader.check(network).map(|ted| ted.modes().to_vec())
}

struct Reader<'a> {
    members: Vec<(String, &'a RawValue)>,
    linter: Linter<'static>,
    resolver: Resolver,
}

impl<'a> Reader<'a> {
    /// The TED, if neither reading nor validation has found a fault.
    fn check(self, network: Network) -> Result<Ted, Faults> {
        let faults = merge(self.linter.faults, self.resolver.faults).0;
        match Ted::new(network) {
            Ok(ted) if faults.is_empty() => Ok(ted),
            checked => Err(merge(faults, checked.err().map_or_else(Vec::new, |faults| faults.0))),
        }
    }

    fn modes(&mut self) -> Vec<Mode> {
        self.list("modes", |resolver, _, entry| resolver.mode(entry))
    }

    fn network(&mut self) -> Network {
        let known = self.linter.faults.len();
        let grid = self.value::<GridEntry>("grid");
        let band = grid.ok_or(BadGrid).and_then(|grid| self.resolver.band(&grid));
        let type_is_bad = self.linter.faults[known..].iter().any(|fault| fault.place == "grid.type");
        let band = if type_is_bad {
            self.resolver.faults.clear();
            Err(BadGrid)
        } else {
            band
        };
        let mut network = Network::default();
        network.band = band.clone().ok().flatten();
        let band = band.as_ref().map(Option::as_ref).map_err(|_| BadGrid);
        let grid = band.map(|band| band.map(|band| band.grid));
        network.modes = self.modes();
        let mut waiting = Vec::new();
        network.nodes = self.list("nodes", |resolver, index, entry: NodeEntry| {
            if !entry.needs_grids() {
                return resolver.node(&entry, &NodeSetting { ports: &[], grid });
            }
            let stand_in = Node::new(&entry.name, Ipv4Addr::UNSPECIFIED);
            waiting.push((index, entry));
            stand_in
        });
        network.links = self.links(&network.nodes, band);
        if !waiting.is_empty() {
            let grids = grids_by_node(&network.links);
            for (index, entry) in waiting {
                let ports = grids.get(&NodeId(index as u32)).map_or(&[][..], Vec::as_slice);
                network.nodes[index] = self.resolver.on("nodes", index, "").node(&entry, &NodeSetting { ports, grid });
            }
        }
        network
    }

    fn links(&mut self, nodes: &[Node], band: Result<Option<&Band>, BadGrid>) -> Vec<Link> {
        let names = || nodes.iter().map(|node| node.name.as_str());
        let ids: HashMap<&str, NodeId> =
            names().zip(0..nodes.len() as u32).rev().map(|(n, id)| (n, NodeId(id))).collect();
        let mut open_ports = Vec::new();
        let mut links = self.list("links", |resolver, index, entry: LinkEntry| {
            let mut id =
                |key, name: &str| ids.get(name).copied().unwrap_or_else(|| resolver.unknown_node(key, name, names()));
            let setting = LinkSetting { from: id("from", &entry.from), to: id("to", &entry.to), band };
            let (link, open) = resolver.link(&entry, setting);
            open_ports.extend(open.into_iter().map(|open| (index, open)));
            link
        });
        number_ports(&mut links, &open_ports);
        links
    }

    fn member(&self, key: &str) -> Option<&'a RawValue> {
        self.members.iter().find(|(name, _)| name == key).map(|&(_, raw)| raw)
    }

    fn value<T: DeserializeOwned>(&mut self, key: &str) -> Option<T> {
        self.linter.read(self.member(key)?, &SCHEMA["properties"][key], &|| key.to_owned())
    }

    /// Resolves each entry of a top-level list. A blank stands in for one that cannot be read, to keep the places.
    fn list<E: DeserializeOwned + Default, T>(
        &mut self,
        key: &'static str,
        mut resolve: impl FnMut(&mut Resolver, usize, E) -> T,
    ) -> Vec<T> {
        let schema = &SCHEMA["properties"][key];
        let items = self.member(key).and_then(|raw| self.linter.items(raw, schema, key)).unwrap_or_default();
        let schema = &schema["items"];
        let entries = items.into_iter().enumerate().map(|(index, raw)| {
            let entry = self.linter.read(raw, schema, &|| format!("{key}[{index}]")).unwrap_or_default();
            resolve(self.resolver.on(key, index, ""), index, entry)
        });
        entries.collect()
    }
}

/// Gives each port that was left out the lowest number that its node has free. `open` is in order.
fn number_ports(links: &mut [Link], open: &[(usize, Socket)]) {
    if open.is_empty() {
        return;
    }
    let mut taken = HashSet::new();
    for (index, link) in links.iter().enumerate() {
        for given in Socket::all(link).filter(|&each| open.binary_search(&(index, each)).is_err()) {
            taken.insert(given.get(link));
        }
    }
    let mut latest = HashMap::new();
    for &(index, interface) in open {
        let node = links[index].tail(interface.outgoing).node;
        let latest = latest.entry(node).or_insert(Port(0));
        *latest = lowest_free_port(*latest, |port| taken.contains(&(node, port)));
        interface.set(&mut links[index], *latest);
    }
}

fn grids_by_node(links: &[Link]) -> HashMap<NodeId, Vec<(Port, Grid)>> {
    let mut grids = HashMap::<_, Vec<_>>::new();
    for link in links {
        let Some(grid) = link.band.as_ref().map(|band| band.grid) else { continue };
        for (node, port) in Socket::all(link).map(|socket| socket.get(link)) {
            grids.entry(node).or_default().push((port, grid));
        }
    }
    grids
}
