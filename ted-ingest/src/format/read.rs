//! Reads a whole TED file, one entry at a time, so that memory holds little but the text and the model.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::net::Ipv4Addr;
use std::sync::LazyLock;

use gmpls::Grid;
use rwa_core::{Band, Fault, Faults, Lightpath, Link, Mode, Network, Node, NodeId, Port, Srlg, Ted};
use serde::de::DeserializeOwned;
use serde_json::Value;
use serde_json::value::RawValue;
use unicode_normalization::UnicodeNormalization;

use super::VERSION;
use super::entries::{GridEntry, LinkEntry, NodeEntry};
use super::lightpaths::subject;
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
    fn check(mut self, network: Network) -> Result<Ted, Faults> {
        let checked = Ted::new(network);
        let is_counted = self.value("counts_include_lightpaths") == Some(true);
        let lightpaths =
            self.list("lightpaths", |resolver, _, entry| resolver.lightpath(&entry, checked.as_ref().ok()));
        let lists_lightpaths = self.member("lightpaths").is_some();
        let faults = merge(self.linter.faults, self.resolver.faults).0;
        match checked {
            Ok(ted) if faults.is_empty() && lists_lightpaths => {
                with_lightpaths(&if is_counted { ted.laid_on_feed(&ted) } else { ted }, lightpaths)
            }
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
        let srlg_names = self.value("srlg_names");
        network.srlg_names = self.resolver.names("srlg_names", srlg_names.as_ref(), Srlg);
        network.modes = self.modes();
        let mut waiting = Vec::new();
        network.nodes = self.list("nodes", |resolver, index, entry: NodeEntry| {
            if !entry.needs_grids() {
                return resolver.node(&entry, &NodeSetting { ports: &[], grid });
            }
            let mut stand_in = Node::new(&entry.name, Ipv4Addr::UNSPECIFIED);
            stand_in.aliases = entry.aliases.clone().unwrap_or_default();
            stand_in.port_names = Resolver::default().names("", entry.port_names.as_ref(), Port);
            waiting.push((index, entry));
            stand_in
        });
        network.links = self.links(&mut network, band);
        if !waiting.is_empty() {
            let grids = grids_by_node(&network.links);
            for (index, entry) in waiting {
                let ports = grids.get(&NodeId(index as u32)).map_or(&[][..], Vec::as_slice);
                let mut node = self.resolver.on("nodes", index, "").node(&entry, &NodeSetting { ports, grid });
                node.port_names = network.nodes[index].port_names.clone();
                network.nodes[index] = node;
            }
        }
        network
    }

    /// The links, whose names for ports and SRLGs are added to the network.
    fn links(&mut self, network: &mut Network, band: Result<Option<&Band>, BadGrid>) -> Vec<Link> {
        let Network { nodes, srlg_names, .. } = network;
        let mut port_names: Vec<_> = nodes.iter_mut().map(|node| std::mem::take(&mut node.port_names)).collect();
        let names = || nodes.iter().map(|node| node.name.as_str());
        let numbered = || (0..nodes.len() as u32).map(NodeId).zip(nodes.iter()).rev();
        let others =
            numbered().flat_map(|(id, node)| node.aliases.iter().chain([&node.name]).map(move |name| (name, id)));
        let others = others.map(|(name, id)| (Cow::Owned(name.nfc().collect()), id));
        let ids: HashMap<Cow<'_, str>, NodeId> =
            others.chain(numbered().map(|(id, node)| (node.name.as_str().into(), id))).collect();
        let mut open_ports = Vec::new();
        let mut links = self.list("links", |resolver, index, mut entry: LinkEntry| {
            let mut id = |key, name: &str| {
                let known = ids.get(name).or_else(|| ids.get(name.nfc().collect::<String>().as_str()));
                known.copied().unwrap_or_else(|| resolver.unknown_node(key, name, names()))
            };
            let setting = LinkSetting { from: id("from", &entry.from), to: id("to", &entry.to), band };
            let ends = [setting.from, setting.to].map(NodeId::index);
            let mut tables = ends.map(|end| port_names.get_mut(end).map(std::mem::take).unwrap_or_default());
            resolver.number_names(&mut entry, &mut tables, srlg_names);
            for (end, table) in ends.into_iter().zip(tables).rev() {
                port_names.get_mut(end).into_iter().for_each(|names| names.clone_from(&table));
            }
            let (link, open) = resolver.link(&entry, setting);
            open_ports.extend(open.into_iter().map(|open| (index, open)));
            link
        });
        nodes.iter_mut().zip(port_names).for_each(|(node, names)| node.port_names = names);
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

fn with_lightpaths(ted: &Ted, lightpaths: Vec<Lightpath>) -> Result<Ted, Faults> {
    let places: HashMap<_, _> = lightpaths.iter().map(|it| it.name.clone()).zip(0usize..).collect();
    ted.with_lightpaths(Vec::new(), lightpaths).map_err(|errors| {
        let place = |error| places.get(subject(error)).map_or("lightpaths".into(), |at| format!("lightpaths[{at}]"));
        merge(errors.iter().map(|error| Fault::new(place(error), error.to_string())).collect(), Vec::new())
    })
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
