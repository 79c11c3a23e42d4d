//! A path in addresses, as routers are told it. It means the same on any snapshot, so a path key can keep it.

use std::net::{IpAddr, Ipv4Addr};

use gmpls::{Label, LabelSet};
use rwa_core::{Interface, Node, PoolId, Port, Ted};

use crate::path::Path;
use crate::place::Address;

/// How much of a path a router is told (RFC 8779, 2.2).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Detail {
    /// Its nodes.
    Nodes,
    /// Its links.
    Links,
    /// Its links, components and labels.
    Labels,
}

/// The part of a path that a key hides.
#[derive(Debug)]
#[non_exhaustive]
pub struct PathSegment {
    /// Its hops.
    pub hops: Vec<AddressedHop>,
    /// Its end.
    pub arrival: Arrival,
    /// How much was asked for.
    pub detail: Detail,
    /// Whether it runs both ways.
    pub bidirectional: bool,
    /// Whether its head is told where the signal is regenerated. It starts as false.
    pub names_regenerators: bool,
}

/// One hop.
#[derive(Debug)]
#[non_exhaustive]
pub struct AddressedHop {
    /// The router id of the node where it starts.
    pub node: IpAddr,
    /// The link.
    pub link: Address,
    /// The component of a bundle where the hop starts, and the same named as if it were a link.
    pub component: Option<(Interface, Address)>,
    /// The downstream label.
    pub label: Option<Label>,
    /// The upstream label.
    pub upstream_label: Option<Label>,
    /// For distributed assignment, the labels that it may take instead.
    pub usable_labels: Option<Box<LabelSet>>,
    /// The resource blocks of `node` that regenerate the downstream and the upstream signal.
    pub regenerators: [Option<u32>; 2],
}

/// Where a path ends.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Arrival {
    /// The destination's router id.
    pub node: IpAddr,
    /// The drop port, with the IPv4 router id.
    pub drop_port: Option<(Ipv4Addr, Port)>,
}

impl Path {
    /// The hop at a position of the route. With `ipv6`, a node that has such a router id goes by it.
    ///
    /// # Panics
    ///
    /// If the route has no hop at `index`. It may also if `ted` is not the TED of the answer.
    #[inline(always)]
    pub fn addressed_hop(&self, ted: &Ted, index: usize, ipv6: bool) -> AddressedHop {
        let hop = &self.route.hops[index];
        let link = ted.link(hop.link);
        let (tail, head) = (link.tail(hop.direction), link.head(hop.direction));
        let node = ted.node(tail.node);
        // A label belongs to an outgoing interface (RFC 3473, 5.1.1), but packet routers expect the far end.
        let name = |near: Interface, far: Interface| {
            let address = far.address.filter(|_| hop.label.is_none()).or(near.address);
            address.map_or(Address::Unnumbered(node.router_id, near.port), Address::Ip)
        };
        let component = link.fibres[hop.fibre.index()].component.map(|component| {
            let near = component.tail(hop.direction);
            (near, name(near, component.head(hop.direction)))
        });
        let block = |id: Option<PoolId>| {
            let pool = Some(&node.pools[id?.index()]).filter(|pool| pool.regenerator)?;
            pool.block_id.or(id.map(|id| id.0.into()))
        };
        AddressedHop {
            regenerators: [hop.converter, hop.upstream_converter].map(block),
            node: router_id(node, ipv6),
            link: name(tail.interface, head.interface),
            component,
            label: hop.label,
            upstream_label: hop.upstream_label,
            usable_labels: self.usable_labels.get(index).cloned().map(Box::new),
        }
    }

    /// Where it ends.
    pub fn arrival(&self, ted: &Ted, ipv6: bool) -> Arrival {
        let (node, [_, drop_port]) =
            (ted.node(self.request.destination.node), self.route.add_drop_ports(ted, &self.request));
        Arrival { node: router_id(node, ipv6), drop_port: drop_port.map(|port| (node.router_id, port)) }
    }

    /// All of it after the first link, for [`Service::hide`](crate::Service::hide).
    pub fn after_first_link(&self, ted: &Ted, detail: Detail, ipv6: bool) -> PathSegment {
        let hops = (1..self.route.hops.len()).map(|index| self.addressed_hop(ted, index, ipv6)).collect();
        let (arrival, bidirectional) = (self.arrival(ted, ipv6), self.request.bidirectional);
        PathSegment { hops, arrival, detail, bidirectional, names_regenerators: false }
    }
}

fn router_id(node: &Node, ipv6: bool) -> IpAddr {
    node.router_id_v6.filter(|_| ipv6).map_or(node.router_id.into(), IpAddr::V6)
}
