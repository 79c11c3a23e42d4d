//! Places as people and routers name them, and what they are in a TED.

use std::net::{IpAddr, Ipv4Addr};

use ipnet::IpNet;
use rwa_core::{Attachment, Endpoint, NodeId, Port, Ted};

/// How alike a name must be to be suggested, from 0 to 1.
const LEAST_SIMILARITY: f64 = 0.8;

/// A node or an interface, as routers name it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Address {
    /// A router id, or the address of a numbered interface.
    Ip(IpAddr),
    /// A port of the node with this router id (RFC 3477).
    Unnumbered(Ipv4Addr, Port),
}

impl Address {
    /// The IP address in it, and the port if it has one.
    #[inline]
    pub fn parts(self) -> (IpAddr, Option<Port>) {
        match self {
            Self::Ip(address) => (address, None),
            Self::Unnumbered(router, port) => (router.into(), Some(port)),
        }
    }
}

/// A node, or one of its ports.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// A node by its name, or else by its router id as text, with or without a port.
    Name(String, Option<Port>),
    /// A node or an interface by its address.
    Address(Address),
}

/// One place, or all within a prefix.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Area {
    /// One place.
    Place(Place),
    /// The nodes or interfaces with an address in a prefix.
    Prefix(IpNet),
}

impl From<&str> for Place {
    fn from(name: &str) -> Self {
        Self::Name(name.to_owned(), None)
    }
}

impl From<Address> for Place {
    fn from(address: Address) -> Self {
        Self::Address(address)
    }
}

impl Place {
    /// The node and the port, if the TED has the node.
    pub fn endpoint(&self, ted: &Ted) -> Option<Endpoint> {
        let (node, port) = match *self {
            Self::Name(ref name, port) => {
                (ted.node_named(name).or_else(|| ted.node_with_router_id(name.parse().ok()?))?, port)
            }
            Self::Address(Address::Ip(address)) => match ted.node_with_router_id(address) {
                Some(node) => (node, None),
                None => ted.attachment_with_address(address).map(|end| (end.node, Some(end.port)))?,
            },
            Self::Address(Address::Unnumbered(router, port)) => (ted.node_with_router_id(router.into())?, Some(port)),
        };
        let mut endpoint = Endpoint::from(node);
        endpoint.port = port;
        Some(endpoint)
    }

    /// The link or component that ends here.
    pub fn attachment(&self, ted: &Ted) -> Option<Attachment> {
        let endpoint = self.endpoint(ted)?;
        ted.attachment(endpoint.node, endpoint.port?)
    }
}

/// The name that was likely meant.
pub(crate) fn nearest_name(ted: &Ted, text: &str) -> Option<String> {
    let text: String = text.chars().take(100).flat_map(char::to_lowercase).collect();
    let scored = ted.nodes().map(|(_, node)| (strsim::jaro_winkler(&text, &node.name.to_lowercase()), &node.name));
    let best = scored.filter(|&(score, _)| score >= LEAST_SIMILARITY).max_by(|one, other| one.0.total_cmp(&other.0));
    best.map(|(_, name)| name.clone())
}

/// The node at the other end of the link.
pub(crate) fn neighbour(ted: &Ted, attachment: Attachment) -> NodeId {
    ted.link(attachment.link).head(attachment.outgoing).node
}

/// Every interface of a link or a component, with its address if it has one.
pub(crate) fn interfaces(ted: &Ted) -> impl Iterator<Item = (Attachment, Option<IpAddr>)> {
    ted.nodes().flat_map(|(node, _)| ted.attachments(node)).map(|&attachment| {
        let link = ted.link(attachment.link);
        let component = attachment.fibre.and_then(|fibre| link.fibres[fibre.index()].component);
        let own = component.map_or(link.tail(attachment.outgoing).interface, |c| c.tail(attachment.outgoing));
        (attachment, own.address)
    })
}

/// The interfaces whose address is in a prefix.
pub(crate) fn interfaces_within(ted: &Ted, prefix: IpNet) -> impl Iterator<Item = Attachment> {
    let is_within = move |address: Option<IpAddr>| address.is_some_and(|address| prefix.contains(&address));
    interfaces(ted).filter(move |&(_, address)| is_within(address)).map(|(attachment, _)| attachment)
}

/// The nodes that have a router id or an interface in a prefix.
pub(crate) fn nodes_within(ted: &Ted, prefix: IpNet) -> Vec<NodeId> {
    let by_id = ted.nodes().filter(|(_, node)| {
        let mut ids = [Some(IpAddr::V4(node.router_id)), node.router_id_v6.map(IpAddr::V6)].into_iter().flatten();
        ids.any(|id| prefix.contains(&id))
    });
    let by_interface = interfaces_within(ted, prefix).map(|attachment| attachment.node);
    let mut nodes: Vec<_> = by_id.map(|(id, _)| id).chain(by_interface).collect();
    nodes.sort_unstable();
    nodes.dedup();
    nodes
}
