//! What an address names in the TED.

use std::net::IpAddr;

use ipnet::IpNet;
use pcep::Address;
use rwa_core::{Attachment, Endpoint, Interface, NodeId, Port, Resource, Scope, Ted};

/// The node with this router id, or the node and port of this interface.
pub(super) fn endpoint_at(ted: &Ted, address: Address) -> Option<Endpoint> {
    let (node, port) = match address {
        Address::Ip(address) => match ted.node_with_router_id(address) {
            Some(node) => (node, None),
            None => ted.attachment_with_address(address).map(|attachment| (attachment.node, Some(attachment.port)))?,
        },
        Address::Unnumbered(interface) => {
            (ted.node_with_router_id(interface.router.into())?, Some(Port(interface.interface)))
        }
    };
    let mut endpoint = Endpoint::from(node);
    endpoint.port = port;
    Some(endpoint)
}

/// The link or component that has this interface.
pub fn attachment_at(ted: &Ted, address: Address) -> Option<Attachment> {
    let endpoint = endpoint_at(ted, address)?;
    ted.attachment(endpoint.node, endpoint.port?)
}

pub(super) fn resource(attachment: Attachment) -> Resource {
    attachment.fibre.map_or(Resource::Link(attachment.link), |fibre| Resource::Fibre(attachment.link, fibre))
}

pub(super) fn scope(attachment: Attachment) -> Scope {
    attachment.fibre.map_or(Scope::Link(attachment.link), |fibre| Scope::Fibre(attachment.link, fibre))
}

/// The node at the other end of the link.
pub(super) fn neighbour(ted: &Ted, attachment: Attachment) -> NodeId {
    ted.link(attachment.link).head(attachment.outgoing).node
}

/// Every interface of a link or a component, with its address if it has one.
pub(super) fn interfaces(ted: &Ted) -> impl Iterator<Item = (Attachment, Option<IpAddr>)> {
    ted.nodes().flat_map(|(node, _)| ted.attachments(node)).map(|&attachment| {
        let link = ted.link(attachment.link);
        let component = attachment.fibre.and_then(|fibre| link.fibres[fibre.index()].component);
        let own: Interface =
            component.map_or(link.tail(attachment.outgoing).interface, |c| c.tail(attachment.outgoing));
        (attachment, own.address)
    })
}

/// The interfaces whose address is in a prefix.
pub(super) fn interfaces_within(ted: &Ted, prefix: IpNet) -> impl Iterator<Item = Attachment> {
    let is_within = move |address: Option<IpAddr>| address.is_some_and(|address| prefix.contains(&address));
    interfaces(ted).filter(move |&(_, address)| is_within(address)).map(|(attachment, _)| attachment)
}

/// The nodes that have a router id or an interface in a prefix.
pub(super) fn nodes_within(ted: &Ted, prefix: IpNet) -> Vec<NodeId> {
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
