//! Finds nodes and links by the names that the outside world uses.

use std::collections::HashMap;
use std::net::IpAddr;

use rustc_hash::FxHashMap;

use crate::model::composed;
use crate::{Direction, FibreId, Interface, LinkId, Names, Network, NodeId, Port, Srlg};

/// The link, or the component of a bundle, that ends at a port.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Attachment {
    /// The node that has the port.
    pub node: NodeId,
    /// The port.
    pub port: Port,
    /// The link.
    pub link: LinkId,
    /// The direction that leaves the port. A one-way link may not run that way.
    pub outgoing: Direction,
    /// The component, if the port is a component's rather than the link's own.
    pub fibre: Option<FibreId>,
}

#[derive(Debug, Default)]
pub(crate) struct Directory {
    pub names: HashMap<Box<str>, NodeId>,
    pub srlg_names: Names<Srlg>,
    /// Read twice for each request. Its keys come from the TED, so no peer can make them collide.
    pub router_ids: FxHashMap<IpAddr, NodeId>,
    pub addresses: HashMap<IpAddr, Attachment>,
    /// By node, then by port.
    attachments: Vec<Attachment>,
    /// Where each node's attachments start, and one past the end.
    first_attachment: Vec<u32>,
}

impl Directory {
    pub fn new(network: &Network) -> Self {
        let mut directory = Self { srlg_names: network.srlg_names.clone(), ..Self::default() };
        for (id, node) in (0..).map(NodeId).zip(&network.nodes) {
            // Two nodes whose names differ only in how accents are encoded each keep their own spelling.
            directory.names.insert(node.name.as_str().into(), id);
            for name in node.aliases.iter().chain([&node.name]) {
                directory.names.entry(composed(name).into()).or_insert(id);
            }
            directory.router_ids.insert(node.router_id.into(), id);
            directory.router_ids.extend(node.router_id_v6.map(|address| (address.into(), id)));
        }
        for (id, link) in (0..).map(LinkId).zip(&network.links) {
            for outgoing in Direction::BOTH {
                let end = link.tail(outgoing);
                let mut attach = |Interface { port, address }, fibre| {
                    let attachment = Attachment { node: end.node, port, link: id, outgoing, fibre };
                    directory.attachments.push(attachment);
                    directory.addresses.extend(address.map(|address| (address, attachment)));
                };
                attach(end.interface, None);
                for (fibre, index) in link.fibres.iter().zip(0..=u16::MAX) {
                    if let Some(component) = fibre.component {
                        attach(component.tail(outgoing), Some(FibreId(index)));
                    }
                }
            }
        }
        directory.attachments.sort_unstable_by_key(|attachment| (attachment.node, attachment.port));
        let start_of = |node| directory.attachments.partition_point(|attachment| attachment.node.index() < node) as u32;
        directory.first_attachment = (0..=network.nodes.len()).map(start_of).collect();
        directory
    }

    pub fn attachments(&self, node: NodeId) -> &[Attachment] {
        let (start, end) = (self.first_attachment[node.index()], self.first_attachment[node.index() + 1]);
        &self.attachments[start as usize..end as usize]
    }
}
