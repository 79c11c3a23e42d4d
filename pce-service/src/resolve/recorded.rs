//! The links of the LSP that is reoptimised, from the record of its route (RFC 5440, 7.10).

use gmpls::Layer;
use rwa_core::{Attachment, Endpoint, NodeId, RecordedHop, Request, Route, Stream, Ted};

use super::{Resolution, Resolver, carry, end_at, is_in_bank, locate};
use crate::path_segment::{Detail, PathSegment};
use crate::place::{Address, neighbour};
use crate::query::{Bandwidth, Existing, PathSpec, Recorded};

impl Resolver<'_> {
    pub(super) fn existing(&mut self, spec: &PathSpec, existing: &Existing) -> Resolution<Box<(Request, Route)>> {
        self.scan()?;
        let (ted, asked) = (self.ted, &*self.request);
        let mut lsp = Request::new(asked.source.clone(), asked.destination.clone());
        // A port that only a waypoint names may be another LSP's.
        [lsp.source.port, lsp.destination.port] = [&spec.from, &spec.to].map(|end| end.endpoint(ted)?.port);
        (lsp.bidirectional, lsp.setup_priority) = (asked.bidirectional, asked.setup_priority);
        let same = Bandwidth { rate: asked.rate, reverse_rate: asked.reverse_rate, width: asked.width };
        carry(&mut lsp, existing.bandwidth.unwrap_or(same));

        let mut walk = Walk { ted, here: lsp.source.node, steps: Vec::new(), is_on_step: false };
        for entry in &existing.route {
            match entry {
                &Recorded::PathKey(key) => {
                    self.hidden(key).iter().flat_map(|segment| record(segment)).try_for_each(|it| walk.visit(&it))?;
                }
                entry => walk.visit(entry)?,
            }
        }
        for entry in &existing.route {
            let Recorded::Place(place) = entry else { continue };
            let is_freed = |port: &Endpoint| is_in_bank(ted, port) && !self.excluded_ports.contains(port);
            if let Some(port) = place.endpoint(ted).filter(is_freed) {
                end_at(&mut lsp, &port);
            }
        }
        let layer = asked.layer.or_else(|| self.source_layers().first().copied()).unwrap_or(Layer::PACKET);
        let route = Route::recorded(ted, &walk.steps, existing.labels, lsp.bidirectional, layer);
        Ok(Box::new((lsp, route)))
    }
}

/// What the head of a hidden segment was told, and so is known to be in use.
fn record(segment: &PathSegment) -> impl Iterator<Item = Recorded> {
    segment.hops.iter().flat_map(|hop| {
        let place = match (segment.detail, hop.component) {
            (Detail::Nodes, _) => Address::Ip(hop.node),
            (Detail::Labels, Some((_, component))) => component,
            _ => hop.link,
        };
        let is_assigned = segment.detail == Detail::Labels && hop.usable_labels.is_none();
        let labels = [(Stream::Down, hop.label), (Stream::Up, hop.upstream_label)].into_iter();
        let labels =
            labels.filter_map(move |(stream, label)| Some(Recorded::Label(stream, label.filter(|_| is_assigned)?)));
        std::iter::once(Recorded::Place(place.into())).chain(labels)
    })
}

/// Follows a record, which may give for each node its router id, its incoming interface, its outgoing one, or several.
struct Walk<'a> {
    ted: &'a Ted,
    here: NodeId,
    steps: Vec<RecordedHop>,
    /// Whether a label or component that comes now belongs to the last step.
    is_on_step: bool,
}

impl Walk<'_> {
    fn visit(&mut self, entry: &Recorded) -> Resolution {
        let ted = self.ted;
        let fibre = |component: Option<Attachment>, link| component.filter(|it| it.link == link)?.fibre;
        match (entry, self.steps.last_mut().filter(|_| self.is_on_step)) {
            (Recorded::Place(place), _) => {
                self.is_on_step = match locate(ted, place)? {
                    Some(Endpoint { node, port: None, .. }) => self.reach(node),
                    _ => place.attachment(ted).map(|interface| self.cross(interface)).is_some(),
                };
            }
            (&Recorded::Label(stream, label), Some(step)) => {
                step.labels[usize::from(stream == Stream::Up)] = Some(label)
            }
            (&Recorded::ComponentAddress(address), Some(step)) => {
                step.fibre = fibre(ted.attachment_with_address(address), step.link);
            }
            (&Recorded::ComponentPort(port), Some(step)) => {
                step.fibre = fibre(ted.attachment(ted.link(step.link).tail(step.direction).node, port), step.link);
            }
            _ => {}
        }
        Ok(())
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
        let mut step = RecordedHop::new(interface.link, direction);
        step.fibre = interface.fibre;
        self.steps.push(step);
    }
}
