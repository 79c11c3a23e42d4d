//! The forms of an ERO: whole, stitched, over loose lightpaths, hidden behind a key, or as segments.

use gmpls::{BlockSet, Blocks, Grid, Label, LabelSet, LabelSetField, Processing, ResourceBlockInfo};
use pce_service::{Address, AddressedHop, Arrival, Detail, Path, PathKey, PathSegment};
use pcep::EroWriter;
use pcep::subobject::{Component, Element, Hop, HopAttribute, Segment, Sid};
use pcep::tlv::WavelengthAllocation;
use rwa_core::{Request, Scope, Ted};

use crate::config::ComponentStyle;
use crate::pcep_adapter::address::to_wire;

/// What a Hop Attributes subobject has left for a label set, beside the longest link identifier.
const MAX_LABEL_SET_BYTES: usize = 220;
/// The labels of a bitmap of that size, after its header and a flexi-grid base label.
const MAX_BITMAP_LABELS: i16 = (MAX_LABEL_SET_BYTES as i16 - 12) * 8;

/// How the hops of one ERO are written.
#[derive(Clone, Copy)]
pub(super) struct Style {
    pub detail: Detail,
    pub components: ComponentStyle,
    pub bidirectional: bool,
    pub ipv6: bool,
    pub names_regenerators: bool,
}

pub(super) fn segments(path: &Path, ero: &mut EroWriter) {
    path.segments.iter().for_each(|sid| ero.hop(Hop::strict(Segment::from(Sid::Label(sid.0)))));
}

pub(super) fn expansion(segment: &PathSegment, components: ComponentStyle, ero: &mut EroWriter) {
    let &PathSegment { detail, bidirectional, names_regenerators, .. } = segment;
    let style = Style { detail, components, bidirectional, ipv6: false, names_regenerators };
    segment.hops.iter().for_each(|hop| style.hop(hop, ero));
    style.arrival(segment.arrival, ero);
}

/// Whether a path has a flexi-grid segment that a loose hop can stand for.
pub(super) fn can_stitch(path: &Path) -> bool {
    let hops = &path.route.hops;
    survives_expansion(&path.request) && (0..hops.len()).any(|start| flexi_segment(hops, start) > 0)
}

impl Style {
    /// RFC 5520, 2.1: the key follows the router id of the node that is to expand it.
    pub fn hidden(self, ted: &Ted, path: &Path, PathKey { key, pce }: PathKey, ero: &mut EroWriter) {
        self.departure(ted, path, ero);
        self.hop(&path.addressed_hop(ted, 0, self.ipv6), ero);
        ero.address(path.addressed_hop(ted, 1, self.ipv6).node.into());
        ero.hop(Hop::strict(Element::PathKey { key, pce }));
        self.arrival(path.arrival(ted, self.ipv6), ero);
    }

    pub fn open(self, ted: &Ted, path: &Path, stitches: bool, ero: &mut EroWriter) {
        let (hops, arrival, mut index) = (&path.route.hops, path.arrival(ted, self.ipv6), 0);
        self.departure(ted, path, ero);
        while index < hops.len() {
            let hop = path.addressed_hop(ted, index, self.ipv6);
            let length = if stitches { flexi_segment(hops, index) } else { 0 };
            if length == 0 {
                self.hop(&hop, ero);
                index += 1;
                continue;
            }
            // The SSON draft, 5.2: the border node sets up the segment itself, and asks for its route then.
            ero.address(hop.node.into());
            index += length;
            if index == hops.len() {
                ero.hop(Hop::loose(arrival.node));
                return self.drop_port(arrival).into_iter().for_each(|port| ero.address(port));
            }
            ero.hop(Hop::loose(path.addressed_hop(ted, index, self.ipv6).node));
            index += usize::from(self.detail == Detail::Nodes);
        }
        self.arrival(arrival, ero);
    }

    /// RFC 8282, 3.1: the node where a lightpath starts sets it up itself, and asks for its route then.
    pub fn over_loose_lightpaths(self, ted: &Ted, path: &Path, ero: &mut EroWriter) {
        let (count, arrival, mut index) = (path.route.hops.len(), path.arrival(ted, self.ipv6), 0);
        let node = |index| if index < count { path.addressed_hop(ted, index, self.ipv6).node } else { arrival.node };
        let mut is_there = false;
        while index < count {
            let lightpath = path.lightpaths.iter().find(|new| new.first_hop == index);
            let next = lightpath.map_or(index + 1, |new| new.hops().end);
            if lightpath.is_some() {
                (!is_there && index > 0).then(|| ero.address(node(index).into()));
                ero.hop(Hop::loose(node(next)));
            } else if !is_there || self.detail != Detail::Nodes {
                self.hop(&path.addressed_hop(ted, index, self.ipv6), ero);
            }
            (index, is_there) = (next, lightpath.is_some());
        }
        (!is_there).then(|| self.arrival(arrival, ero));
    }

    #[inline(always)]
    fn hop(self, hop: &AddressedHop, ero: &mut EroWriter) {
        let link = to_wire(match (self.detail, hop.component, self.components) {
            (Detail::Nodes, ..) => Address::Ip(hop.node),
            (Detail::Labels, Some((_, component)), ComponentStyle::Inline) => component,
            _ => hop.link,
        });
        ero.address(link);
        if self.detail != Detail::Labels {
            return;
        }
        if let (Some((near, _)), ComponentStyle::Subobject) = (hop.component, self.components) {
            let id = near.address.map_or(Component::Unnumbered(near.port.0), Component::Numbered);
            ero.hop(Hop::strict(Element::Component { upstream: false, id }));
            if self.bidirectional {
                ero.hop(Hop::strict(Element::Component { upstream: true, id }));
            }
        }
        if let Some(labels) = hop.usable_labels.as_ref().and_then(|usable| label_set(hop.label?, usable)) {
            let attributes = vec![HopAttribute::Allocation(WavelengthAllocation { explicit: false, link, labels })];
            ero.hop(Hop::strict(Element::HopAttributes { required: false, attributes }));
        } else {
            if let Some(label) = hop.label {
                ero.label(label, false);
            }
            if let Some(label) = hop.upstream_label {
                ero.label(label, true);
            }
        }
        // RFC 7570, 2.3: it follows the labels.
        if self.names_regenerators && hop.regenerators != [None; 2] {
            let attributes = vec![regeneration(hop.regenerators)];
            ero.hop(Hop::strict(Element::HopAttributes { required: true, attributes }));
        }
    }

    /// The add port, if it was chosen for the head-end.
    fn departure(self, ted: &Ted, path: &Path, ero: &mut EroWriter) {
        if let Some(port) = path.route.bank_ports[0].filter(|_| self.detail != Detail::Nodes) {
            ero.address(to_wire(Address::Unnumbered(ted.node(path.request.source.node).router_id, port)));
        }
    }

    /// The last subobject (RFC 4003, 2.1).
    fn arrival(self, arrival: Arrival, ero: &mut EroWriter) {
        ero.address(self.drop_port(arrival).unwrap_or(arrival.node.into()));
    }

    fn drop_port(self, arrival: Arrival) -> Option<pcep::Address> {
        let (router, port) = arrival.drop_port.filter(|_| self.detail != Detail::Nodes)?;
        Some(to_wire(Address::Unnumbered(router, port)))
    }
}

/// RFC 7689, 4.2.1: one block with the I and O bits for both directions, or one with each bit.
fn regeneration([down, up]: [Option<u32>; 2]) -> HopAttribute {
    let block = |id: Option<u32>, input, output| {
        let mut block = ResourceBlockInfo::new(BlockSet::new(Blocks::List(vec![id?]), false).ok()?);
        (block.shared_input, block.shared_output) = (input, output);
        block.processing.push(Processing::Regeneration { level: 3, selective: true });
        Some(block)
    };
    let blocks = [block(down, true, down == up), block(up.filter(|_| down != up), false, true)];
    HopAttribute::Processing(blocks.into_iter().flatten().collect())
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

/// Whether a request has only constraints that signalling carries to the border node. A loose hop would lose others.
fn survives_expansion(request: &Request) -> bool {
    let is_by_link = |scope| matches!(scope, Scope::Link(_) | Scope::Fibre(..));
    request.waypoints.is_empty()
        && request.bounds.is_empty()
        && request.exclude.is_empty()
        && request.avoid.is_empty()
        && !request.label_limits.iter().any(|limit| is_by_link(limit.scope))
}

/// How many flexi-grid hops start at `start`, if they carry a fixed-grid signal on unconverted.
fn flexi_segment(hops: &[rwa_core::Hop], start: usize) -> usize {
    let is_on = |hop: &rwa_core::Hop, grid: fn(Grid) -> bool| hop.label.map(Label::grid).is_some_and(grid);
    if start == 0 || !is_on(&hops[start - 1], |grid| matches!(grid, Grid::Dwdm(_))) {
        return 0;
    }
    let length = hops[start..].iter().take_while(|hop| is_on(hop, |grid| grid == Grid::Flexi)).count();
    let is_converted = |hop: &rwa_core::Hop| hop.converter.or(hop.upstream_converter).is_some();
    if hops[start..].iter().take(length + 1).any(is_converted) { 0 } else { length }
}
