//! The forms of an ERO: whole, stitched, hidden behind a key, or as segments.

use gmpls::{Grid, Label, LabelSet, LabelSetField};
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
}

pub(super) fn segments(path: &Path, ero: &mut EroWriter) {
    path.segments.iter().for_each(|sid| ero.hop(Hop::strict(Segment::from(Sid::Label(sid.0)))));
}

pub(super) fn expansion(segment: &PathSegment, components: ComponentStyle, ero: &mut EroWriter) {
    let style = Style { detail: segment.detail, components, bidirectional: segment.bidirectional, ipv6: false };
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
        self.hop(&path.addressed_hop(ted, 0, self.ipv6), ero);
        ero.address(path.addressed_hop(ted, 1, self.ipv6).node.into());
        ero.hop(Hop::strict(Element::PathKey { key, pce }));
        self.arrival(path.arrival(ted, self.ipv6), ero);
    }

    pub fn open(self, ted: &Ted, path: &Path, stitches: bool, ero: &mut EroWriter) {
        let (hops, arrival, mut index) = (&path.route.hops, path.arrival(ted, self.ipv6), 0);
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
            return ero.hop(Hop::strict(Element::HopAttributes { required: false, attributes }));
        }
        if let Some(label) = hop.label {
            ero.label(label, false);
        }
        if let Some(label) = hop.upstream_label {
            ero.label(label, true);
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
