//! Names, addresses and ports each stand for one thing.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::fmt;
use std::net::IpAddr;

use super::{Part, Report};
use crate::model::{composed, is_usable};
use crate::{Direction, Interface, LinkId, Network, NodeId, Port};

/// Where a link, or one of its components, names an interface.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Mention {
    pub link: LinkId,
    component: Option<u32>,
    outgoing: Direction,
}

/// Prints the start of the interface's keys within its link: `from`, or `components[1].to`.
impl fmt::Display for Mention {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.component.iter().try_for_each(|index| write!(f, "components[{index}]."))?;
        f.write_str(self.outgoing.pick("from", "to"))
    }
}

/// Checks for clashes, and returns every port in use, in order.
pub(super) fn check(network: &Network, report: &mut Report) -> Vec<(NodeId, Port, Mention)> {
    let router_ids = check_nodes(network, report);
    check_aliases(network, report);
    let mut ports = Vec::with_capacity(2 * network.links.len());
    let mut addresses: HashMap<IpAddr, Mention> = HashMap::new();
    for (node, interface, mention) in interfaces(network) {
        report.on(Part::Link(mention.link));
        if node.index() < network.nodes.len() {
            ports.push((node, interface.port, mention));
        } else if mention.component.is_none() {
            report.add(mention, format!("there is no node {node}"), "name one of the network's nodes");
        }
        let Some(address) = interface.address else { continue };
        let owner = router_ids.get(&address).filter(|&&owner| owner != node);
        let (other, problem) = match (addresses.insert(address, mention), owner) {
            (Some(other), _) => {
                (Part::Link(other.link), format!("{address} is also links[{}].{other}_address", other.link))
            }
            (None, Some(&owner)) => (Part::Node(owner), format!("{address} is the router id of nodes[{owner}]")),
            (None, None) => continue,
        };
        report.add_clash(
            other,
            format_args!("{mention}_address"),
            problem,
            "give each interface an address of its own",
        );
    }
    ports.sort_unstable();
    for clash in ports.chunk_by(|one, other| (one.0, one.1) == (other.0, other.1)) {
        let (node, port, first) = clash[0];
        for (_, _, mention) in &clash[1..] {
            let name = &network.nodes[node.index()].name;
            let problem = format!("port {port} of {name:?} is also links[{}].{first}_port", first.link);
            let fix = "choose another, or leave it out to get the lowest free one";
            report.on(Part::Link(mention.link));
            report.add_clash(Part::Link(first.link), format_args!("{mention}_port"), problem, fix);
        }
    }
    ports
}

/// Returns the node that has each router id.
fn check_nodes(network: &Network, report: &mut Report) -> HashMap<IpAddr, NodeId> {
    let mut names = HashMap::with_capacity(network.nodes.len());
    let mut router_ids = HashMap::with_capacity(network.nodes.len());
    for (id, node) in (0..).map(NodeId).zip(&network.nodes) {
        report.on(Part::Node(id));
        let first = *names.entry(node.name.as_str()).or_insert(id);
        if node.name.trim().is_empty() {
            report.add("name", "the name is empty", "give the node a name");
        } else if node.name.contains(char::is_control) {
            report.add("name", format!("{:?} holds a control character", node.name), "remove it");
        } else if first != id {
            let problem = format!("{:?} is also the name of nodes[{first}]", node.name);
            report.add_clash(Part::Node(first), "name", problem, "rename one of them");
        }
        let v6 = node.router_id_v6.map(|address| ("router_id_v6", address.into()));
        for (key, address) in [("router_id", IpAddr::from(node.router_id))].into_iter().chain(v6) {
            match router_ids.entry(address) {
                Entry::Vacant(free) => drop(free.insert(id)),
                Entry::Occupied(taken) => {
                    let other = *taken.get();
                    let problem = format!("{address} is also the router id of {:?}", network.nodes[other.index()].name);
                    report.add_clash(Part::Node(other), key, problem, "give each node its own");
                }
            }
        }
    }
    router_ids
}

fn check_aliases(network: &Network, report: &mut Report) {
    if network.nodes.iter().all(|node| node.aliases.is_empty()) {
        return;
    }
    let nodes = || (0..).map(NodeId).zip(&network.nodes);
    let mut owners: HashMap<_, _> = nodes().map(|(id, node)| (composed(&node.name), id)).collect();
    for (id, alias) in nodes().flat_map(|(id, node)| node.aliases.iter().map(move |alias| (id, alias))) {
        let owner = *owners.entry(composed(alias)).or_insert(id);
        report.on(Part::Node(id));
        if !is_usable(alias) {
            report.add("aliases", format!("{alias:?} is blank, or holds a control character"), "remove it");
        } else if owner != id {
            let problem = format!("{alias:?} also stands for {:?}", network.nodes[owner.index()].name);
            report.add_clash(Part::Node(owner), "aliases", problem, "keep it for one of them");
        }
    }
}

fn interfaces(network: &Network) -> impl Iterator<Item = (NodeId, Interface, Mention)> {
    let ends = (0..).map(LinkId).zip(&network.links).flat_map(|link| Direction::BOTH.map(|outgoing| (link, outgoing)));
    ends.flat_map(|((id, link), outgoing)| {
        let end = link.tail(outgoing);
        let components = link.fibres.iter().zip(0..).filter_map(move |(fibre, position)| {
            fibre.component.map(|component| (component.tail(outgoing), Some(position)))
        });
        let all = [(end.interface, None)].into_iter().chain(components);
        all.map(move |(interface, component)| (end.node, interface, Mention { link: id, component, outgoing }))
    })
}
