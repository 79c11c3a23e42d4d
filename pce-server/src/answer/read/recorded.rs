//! The LSP that is reoptimised, from its RRO (RFC 5440, 7.10).
//!
//! What the RRO does not tell for certain stays taken: freeing another LSP's label would hand it out twice.

use std::time::Instant;

use gmpls::{Label, Layer};
use pcep::object::{Bandwidth, ErrorCode, RpFlags, Rro, Xro};
use pcep::subobject::{Component, Element};
use rwa_core::{Attachment, Direction, FibreId, Hop, LinkId, NodeId, PoolId, Port, PortSet, Request, Route, Ted};

use super::places::{endpoint_at, neighbour};
use super::signal::read_amount;
use super::{Reader, Reading, Slot, Slots, Stop};
use crate::answer::ComponentStyle;

impl Reader<'_> {
    pub(super) fn read_existing(&mut self, slots: &Slots) -> Reading {
        let has_failed = slots.get(Slot::Xro).and_then(|xro| xro.get::<Xro>()).is_some_and(|xro| xro.failed);
        if !has_failed && !self.rp.flags.contains(RpFlags::REOPTIMIZE) {
            return Ok(());
        }
        let asked = &self.demand.request;
        let mut existing = Request::new(asked.source.clone(), asked.destination.clone());
        (existing.bidirectional, existing.setup_priority) = (asked.bidirectional, asked.setup_priority);
        match slots.get(Slot::ExistingBandwidth).and_then(|object| object.get::<Bandwidth>()) {
            Some(bandwidth) => read_amount(&bandwidth.amount, &mut existing)?,
            None => {
                (existing.rate, existing.reverse_rate, existing.width) = (asked.rate, asked.reverse_rate, asked.width)
            }
        }
        let Some(rro) = slots.get(Slot::Rro).and_then(|rro| rro.get::<Rro>()) else {
            // RFC 5440, 7.4.1 spares an LSP without bandwidth, and RFC 5521, 2.1.1 spares none.
            let is_needed = has_failed || existing.rate.is_some() || existing.width.is_some();
            return if is_needed && !self.context.peer.policy.lenient {
                Err(Stop::Invalid(ErrorCode::RRO_MISSING))
            } else {
                Ok(())
            };
        };
        self.scan()?;

        let ted = self.context.ted;
        let mut walk = Walk { ted, here: existing.source.node, steps: Vec::new(), is_on_step: false };
        for recorded in &rro.0 {
            match recorded.element {
                Element::PathKey { key, pce } if pce == self.context.peer.pce_id => {
                    self.reveal(key).iter().for_each(|hop| walk.visit(&hop.element));
                }
                ref element => walk.visit(element),
            }
        }
        let hops = walk.into_hops(self.old_labels, existing.bidirectional);
        let is_lightpath = hops.iter().any(|hop| hop.label.is_some());
        let asked = self.demand.request.layer.or_else(|| self.source_layers().first().copied());
        let layer = if is_lightpath { Layer::LAMBDA } else { asked.unwrap_or(Layer::PACKET) };
        self.demand.existing = Some(Box::new((existing, Route::new(layer, hops))));
        Ok(())
    }

    fn reveal(&self, key: u16) -> Vec<pcep::subobject::Hop> {
        let mut hops = Vec::new();
        if let Some(segment) = self.context.peer.service.keys.segment(key, Instant::now()) {
            segment.legs.iter().for_each(|leg| leg.write(segment.shape, ComponentStyle::Inline, false, &mut hops));
        }
        hops
    }
}

/// One link of the recorded route.
struct Step {
    link: LinkId,
    direction: Direction,
    fibre: Option<FibreId>,
    /// Downstream and upstream.
    labels: [Option<Label>; 2],
}

/// Follows an RRO, which may give for each node its router id, its incoming interface, its outgoing one, or several.
struct Walk<'a> {
    ted: &'a Ted,
    here: NodeId,
    steps: Vec<Step>,
    /// Whether a label or component that comes now belongs to the last step.
    is_on_step: bool,
}

impl Walk<'_> {
    fn visit(&mut self, element: &Element) {
        let ted = self.ted;
        if let Some(address) = element.address() {
            self.is_on_step = match endpoint_at(ted, address).map(|place| (place.node, place.port)) {
                Some((node, None)) => self.reach(node),
                Some((node, Some(port))) => ted.attachment(node, port).map(|interface| self.cross(interface)).is_some(),
                None => false,
            };
        } else if let Some(step) = self.steps.last_mut().filter(|_| self.is_on_step) {
            match element {
                Element::Label(label) => step.labels[usize::from(label.is_upstream())] = label.lambda(),
                Element::Component { id, .. } => {
                    let component = match *id {
                        Component::Numbered(address) => ted.attachment_with_address(address),
                        Component::Unnumbered(port) => {
                            ted.attachment(ted.link(step.link).tail(step.direction).node, Port(port))
                        }
                    };
                    step.fibre = component.filter(|component| component.link == step.link).and_then(|c| c.fibre);
                }
                _ => {}
            }
        }
    }

    /// A router id names a link only if no other joins the two nodes. Returns whether a step leads to it.
    fn reach(&mut self, node: NodeId) -> bool {
        let ted = self.ted;
        let mut links =
            ted.attachments(self.here).iter().filter(|end| end.fibre.is_none() && neighbour(ted, **end) == node);
        if let (Some(&only), None) = (links.next(), links.next()) {
            self.cross(only);
        }
        self.here = node;
        self.steps.last().is_some_and(|step| ted.link(step.link).head(step.direction).node == node)
    }

    fn cross(&mut self, interface: Attachment) {
        if let Some(step) = self.steps.last_mut().filter(|step| step.link == interface.link) {
            step.fibre = step.fibre.or(interface.fibre);
            return;
        }
        let is_incoming = interface.node != self.here && neighbour(self.ted, interface) == self.here;
        let direction = if is_incoming { interface.outgoing.opposite() } else { interface.outgoing };
        self.here = self.ted.link(interface.link).head(direction).node;
        self.steps.push(Step { link: interface.link, direction, fibre: interface.fibre, labels: [None; 2] });
    }

    /// `old_labels` stand in if the RRO has no labels, up to the first node that may have converted them.
    fn into_hops(self, mut old_labels: [Option<Label>; 2], bidirectional: bool) -> Vec<Hop> {
        let (ted, mut hops, mut seen) = (self.ted, Vec::<Hop>::new(), std::collections::HashSet::new());
        for (index, step) in self.steps.into_iter().filter(|step| seen.insert(step.link)).enumerate() {
            let link = ted.link(step.link);
            let tail = link.tail(step.direction).node;
            if index > 0 && (link.band.is_none() || ted.node(tail).pools.iter().any(|pool| pool.used > 0)) {
                old_labels = [None; 2];
            }
            let on_grid = |label: &Label| link.band.as_ref().is_some_and(|band| band.grid == label.grid());
            let label = step.labels[0].or(old_labels[0]).filter(on_grid);
            let is_lit = |fibre: &FibreId| {
                let spectrum = link.fibres[fibre.index()].spectrum(step.direction);
                label.zip(link.band.as_ref()).is_none_or(|(label, band)| !spectrum.free(band).contains(label.n()))
            };
            let fibre = step.fibre.or_else(|| only((0..=u16::MAX).map(FibreId).take(link.fibres.len()).filter(is_lit)));
            // Bandwidth belongs to the link, so it is given back whichever component holds it.
            let mut hop = Hop::new(step.link, step.direction, fibre.unwrap_or(FibreId(0)));
            if fibre.is_some() {
                hop.label = label;
                hop.upstream_label =
                    step.labels[1].or(old_labels[1]).or(label).filter(on_grid).filter(|_| bidirectional);
            }
            if let Some(before) = hops.last().filter(|before| ted.link(before.link).head(before.direction).node == tail)
            {
                let (entry, exit) = (ted.link(before.link).head(before.direction), link.tail(step.direction));
                let (entry, exit) = (entry.interface.port, exit.interface.port);
                hop.converter = converter(ted, tail, (entry, before.label), (exit, hop.label));
                hop.upstream_converter =
                    converter(ted, tail, (exit, hop.upstream_label), (entry, before.upstream_label));
            }
            hops.push(hop);
        }
        hops
    }
}

/// The pool that changed the frequency between two ports, if only one can have.
fn converter(ted: &Ted, node: NodeId, from: (Port, Option<Label>), to: (Port, Option<Label>)) -> Option<PoolId> {
    let (input, output) = from.1.zip(to.1).filter(|(input, output)| input.thz() != output.thz())?;
    let has_port = |ports: &Option<PortSet>, port| ports.as_ref().is_none_or(|ports| ports.contains(port));
    let has_label =
        |labels: &Option<gmpls::LabelSet>, label: Label| labels.as_ref().is_none_or(|set| set.contains(label.n()));
    let pools = (0..=u16::MAX).map(PoolId).zip(&ted.node(node).pools).filter(|(_, pool)| {
        pool.used > 0
            && has_port(&pool.in_ports, from.0)
            && has_port(&pool.out_ports, to.0)
            && has_label(&pool.in_labels, input)
            && has_label(&pool.out_labels, output)
    });
    only(pools.map(|(id, _)| id))
}

fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}
