//! A route in addresses, and its subobjects. It means the same on any snapshot, so a path key can keep it.

use std::net::IpAddr;

use gmpls::{Label, LabelSet, LabelSetField};
use pcep::subobject::{Component, Element, Hop, HopAttribute, HopLabel};
use pcep::tlv::WavelengthAllocation;
use pcep::{Address, Unnumbered};
use rwa_core::{Endpoint, Interface, Node, Ted};

use super::ComponentStyle;

/// What a Hop Attributes subobject has left for a label set, beside the longest link identifier.
const MAX_LABEL_SET_BYTES: usize = 220;
/// The labels of a bitmap of that size, after its header and a flexi-grid base label.
const MAX_BITMAP_LABELS: i16 = (MAX_LABEL_SET_BYTES as i16 - 12) * 8;

/// How much an ERO tells.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Nodes,
    Links,
    Labels,
    /// The labels that each hop may take, for distributed assignment.
    LabelSets,
}

/// The legs of a path or of a part of one, and its end.
#[derive(Debug)]
pub(super) struct Itinerary {
    pub legs: Vec<Leg>,
    pub arrival: Arrival,
    pub shape: Shape,
    pub bidirectional: bool,
}

/// One hop.
#[derive(Debug)]
pub(super) struct Leg {
    /// The router id of the node where it starts.
    pub node: IpAddr,
    pub link: Address,
    /// The component of a bundle, and the same named as if it were a link.
    pub component: Option<(Component, Address)>,
    pub label: Option<Label>,
    pub upstream_label: Option<Label>,
    pub usable: Option<Box<LabelSetField>>,
}

impl Leg {
    #[inline(always)]
    pub fn new(ted: &Ted, hop: &rwa_core::Hop, usable: Option<&LabelSet>, ipv6: bool) -> Self {
        let link = ted.link(hop.link);
        let (tail, head) = (link.tail(hop.direction), link.head(hop.direction));
        let node = ted.node(tail.node);
        // A label belongs to an outgoing interface (RFC 3473, 5.1.1), but packet routers expect the far end.
        let name = |near: Interface, far: Interface| match far.address.filter(|_| hop.label.is_none()).or(near.address)
        {
            Some(address) => Address::Ip(address),
            None => Unnumbered { router: node.router_id, interface: near.port.0 }.into(),
        };
        let component = link.fibres[hop.fibre.index()].component.map(|component| {
            let near = component.tail(hop.direction);
            let id = near.address.map_or(Component::Unnumbered(near.port.0), Component::Numbered);
            (id, name(near, component.head(hop.direction)))
        });
        Self {
            node: router_id(node, ipv6),
            link: name(tail.interface, head.interface),
            component,
            label: hop.label,
            upstream_label: hop.upstream_label,
            usable: hop.label.zip(usable).and_then(|(like, usable)| label_set(like, usable)).map(Box::new),
        }
    }

    #[inline(always)]
    pub fn write(&self, shape: Shape, style: ComponentStyle, bidirectional: bool, ero: &mut Vec<Hop>) {
        let link = match (shape, self.component, style) {
            (Shape::Nodes, ..) => return ero.push(Hop::strict(self.node)),
            (Shape::Links, ..) => return ero.push(Hop::strict(self.link)),
            (_, Some((_, component)), ComponentStyle::Inline) => component,
            _ => self.link,
        };
        ero.push(Hop::strict(link));
        if let (Some((id, _)), ComponentStyle::Subobject) = (self.component, style) {
            ero.push(Hop::strict(Element::Component { upstream: false, id }));
            if bidirectional {
                ero.push(Hop::strict(Element::Component { upstream: true, id }));
            }
        }
        if let Some(labels) = &self.usable {
            let allocation = WavelengthAllocation { explicit: false, link, labels: (**labels).clone() };
            let attributes = vec![HopAttribute::Allocation(allocation)];
            return ero.push(Hop::strict(Element::HopAttributes { required: false, attributes }));
        }
        if let Some(label) = self.label {
            ero.push(Hop::strict(HopLabel::new(label, false)));
        }
        if let Some(label) = self.upstream_label {
            ero.push(Hop::strict(HopLabel::new(label, true)));
        }
    }
}

/// Where a path ends.
#[derive(Debug, Clone, Copy)]
pub(super) struct Arrival {
    pub node: IpAddr,
    pub drop_port: Option<Unnumbered>,
}

impl Arrival {
    pub fn new(ted: &Ted, destination: &Endpoint, ipv6: bool) -> Self {
        let node = ted.node(destination.node);
        let drop_port = destination.port.filter(|&port| ted.attachment(destination.node, port).is_none());
        Self {
            node: router_id(node, ipv6),
            drop_port: drop_port.map(|port| Unnumbered { router: node.router_id, interface: port.0 }),
        }
    }

    /// The last subobject (RFC 4003, 2.1).
    pub fn hop(self, shape: Shape) -> Hop {
        self.drop_port.filter(|_| shape != Shape::Nodes).map_or_else(|| Hop::strict(self.node), Hop::strict)
    }
}

fn router_id(node: &Node, ipv6: bool) -> IpAddr {
    node.router_id_v6.filter(|_| ipv6).map_or(node.router_id.into(), IpAddr::V6)
}

/// The usable labels, or the lowest of them if a subobject cannot hold all.
fn label_set(like: Label, usable: &LabelSet) -> Option<LabelSetField> {
    let whole = LabelSetField::inclusive(like, usable).ok().filter(|field| field.wire_len() <= MAX_LABEL_SET_BYTES);
    whole.or_else(|| {
        let first = usable.first()?;
        let lowest = LabelSet::from(first..=first.saturating_add(MAX_BITMAP_LABELS - 1));
        LabelSetField::inclusive(like, &usable.intersection(&lowest)).ok()
    })
}
