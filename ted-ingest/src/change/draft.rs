//! A TED with edits laid over it, which costs only as much as the edits.

use std::collections::{BTreeMap, HashMap};

use rwa_core::{Fault, Faults, Link, LinkId, Names, Network, Node, NodeId, Part, Port, Srlg, Ted, TypedFault};

use crate::format::resolve::Socket;

/// The new value of a node or link, or `None` if it is removed.
struct Edit<T> {
    value: Option<T>,
    /// The change that answers for its faults, and whether that change holds its whole entry.
    change: (usize, bool),
}

/// Added nodes and links take the ids after those of the TED.
pub(super) struct Draft<'a> {
    pub ted: &'a Ted,
    /// The position of the change that is being made.
    pub change: usize,
    pub srlg_names: Names<Srlg>,
    nodes: BTreeMap<NodeId, Edit<Node>>,
    links: BTreeMap<LinkId, Edit<Link>>,
    /// The names and ports of what was added or replaced. An entry may be out of date.
    names: HashMap<String, NodeId>,
    ports: BTreeMap<(NodeId, Port), LinkId>,
    node_count: u32,
    link_count: u32,
    rebuild: bool,
}

impl<'a> Draft<'a> {
    pub fn new(ted: &'a Ted) -> Self {
        Self {
            ted,
            change: 0,
            srlg_names: ted.srlg_names().clone(),
            nodes: BTreeMap::new(),
            links: BTreeMap::new(),
            names: HashMap::new(),
            ports: BTreeMap::new(),
            node_count: ted.nodes().len() as u32,
            link_count: ted.links().len() as u32,
            rebuild: false,
        }
    }

    pub fn node(&self, id: NodeId) -> Option<&Node> {
        self.nodes.get(&id).map_or_else(|| Some(self.ted.node(id)), |edit| edit.value.as_ref())
    }

    pub fn link(&self, id: LinkId) -> Option<&Link> {
        self.links.get(&id).map_or_else(|| Some(self.ted.link(id)), |edit| edit.value.as_ref())
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        (0..self.node_count).filter_map(|id| self.node(NodeId(id))).map(|node| node.name.as_str())
    }

    pub fn node_named(&self, name: &str) -> Option<NodeId> {
        self.names.get(name).copied().or_else(|| self.ted.node_named(name)).filter(|&id| self.node(id).is_some())
    }

    /// What ends at a port.
    pub fn attached(&self, node: NodeId, port: Port) -> Option<(LinkId, Socket)> {
        let original = || self.was_there(node).then(|| self.ted.attachment(node, port)).flatten().map(|it| it.link);
        let id = self.ports.get(&(node, port)).copied().or_else(original)?;
        let link = self.link(id)?;
        Socket::all(link).find(|socket| socket.get(link) == (node, port)).map(|socket| (id, socket))
    }

    /// Every port of a node that ends a link or a component, in order.
    pub fn attachments(&self, node: NodeId) -> BTreeMap<Port, LinkId> {
        let original = if self.was_there(node) { self.ted.attachments(node) } else { &[] };
        let added = self.ports.range((node, Port(0))..=(node, Port(u32::MAX))).map(|(&(_, port), _)| port);
        let ports = original.iter().map(|attachment| attachment.port).chain(added);
        ports.filter_map(|port| Some((port, self.attached(node, port)?.0))).collect()
    }

    fn was_there(&self, node: NodeId) -> bool {
        node.index() < self.ted.nodes().len()
    }

    /// A node whose state is to change.
    pub fn node_mut(&mut self, id: NodeId) -> Option<&mut Node> {
        let change = (self.change, false);
        self.nodes.entry(id).or_insert_with(|| Edit { value: Some(self.ted.node(id).clone()), change }).value.as_mut()
    }

    /// A link whose state is to change.
    pub fn link_mut(&mut self, id: LinkId) -> Option<&mut Link> {
        let change = (self.change, false);
        self.links.entry(id).or_insert_with(|| Edit { value: Some(self.ted.link(id).clone()), change }).value.as_mut()
    }

    /// Adds a node if `id` is `None`, and removes one if `node` is.
    pub fn set_node(&mut self, id: Option<NodeId>, node: Option<Node>) {
        let id = id.unwrap_or(NodeId(self.node_count));
        self.node_count = self.node_count.max(id.0 + 1);
        self.names.extend(
            node.iter().flat_map(|node| node.aliases.iter().chain([&node.name])).map(|name| (name.clone(), id)),
        );
        self.nodes.insert(id, Edit { value: node, change: (self.change, true) });
        self.rebuild = true;
    }

    /// Adds a link if `id` is `None`, and removes one if `link` is.
    pub fn set_link(&mut self, id: Option<LinkId>, link: Option<Link>) {
        let id = id.unwrap_or(LinkId(self.link_count));
        self.link_count = self.link_count.max(id.0 + 1);
        if let Some(link) = &link {
            self.ports.extend(Socket::all(link).map(|socket| (socket.get(link), id)));
        }
        let old = (id.index() < self.ted.links().len()).then(|| self.ted.link(id));
        self.rebuild |= !old.zip(link.as_ref()).is_some_and(|(old, new)| have_same_shape(old, new));
        self.links.insert(id, Edit { value: link, change: (self.change, true) });
    }

    pub fn commit(self) -> Result<Ted, Faults> {
        // Faults are rare, and a rebuild finds them all again, with the parts that have them.
        (!self.rebuild && self.srlg_names == *self.ted.srlg_names())
            .then(|| self.in_place())
            .flatten()
            .map_or_else(|| self.rebuilt(), Ok)
    }

    fn in_place(&self) -> Option<Ted> {
        let mut ted = self.ted.clone();
        for (&id, edit) in &self.nodes {
            ted.replace_node(id, edit.value.clone()?).ok()?;
        }
        for (&id, edit) in &self.links {
            ted.replace_link(id, edit.value.clone()?).ok()?;
        }
        Some(ted)
    }

    fn rebuilt(&self) -> Result<Ted, Faults> {
        let node_ids: Vec<_> = (0..self.node_count).map(NodeId).filter(|&id| self.node(id).is_some()).collect();
        let link_ids: Vec<_> = (0..self.link_count).map(LinkId).filter(|&id| self.link(id).is_some()).collect();
        let mut network = Network::default();
        network.band = self.ted.band().cloned();
        network.modes = self.ted.modes().to_vec();
        network.srlg_names = self.srlg_names.clone();
        network.nodes = node_ids.iter().filter_map(|&id| self.node(id)).cloned().collect();
        network.links = link_ids.iter().filter_map(|&id| self.link(id)).cloned().collect();
        for end in network.links.iter_mut().flat_map(|link| [&mut link.from, &mut link.to]) {
            end.node = NodeId(node_ids.partition_point(|&kept| kept < end.node) as u32);
        }
        Ted::with_typed_faults(network).map_err(|faults| {
            let blame = |fault: TypedFault| {
                let culprit = match fault.part {
                    Part::Node(id) | Part::Equipment(id) => {
                        self.nodes.get(&node_ids[id.index()]).map(|edit| (edit.change, "node"))
                    }
                    Part::Link(id) => self.links.get(&link_ids[id.index()]).map(|edit| (edit.change, "link")),
                    _ => None,
                };
                let place = match culprit {
                    Some(((change, true), entry)) => format!("changes[{change}].{entry}.{}", fault.within_part.place),
                    Some(((change, false), _)) => format!("changes[{change}]"),
                    None => format!("the TED's {}", Fault::from(fault.clone()).place),
                };
                Fault { place, ..fault.within_part }
            };
            Faults(faults.into_iter().map(blame).collect())
        })
    }
}

/// Whether two links take the same place in a TED: only what they advertise, and what is lit, may differ.
fn have_same_shape(one: &Link, other: &Link) -> bool {
    (&one.from, &one.to, &one.band, one.reverse.is_some())
        == (&other.from, &other.to, &other.band, other.reverse.is_some())
        && one.fibres.iter().map(|fibre| fibre.component).eq(other.fibres.iter().map(|fibre| fibre.component))
}
