//! Takes and gives back the resources of a whole route.

use std::sync::Arc;

use gmpls::{LabelSet, Switching};

use crate::channels::covered_labels;
use crate::{Attributes, Gbps, Hop, Request, Route, Ted};

#[derive(Clone, Copy, PartialEq)]
enum Action {
    Take,
    GiveBack,
}

impl Ted {
    /// Takes what a route uses: its labels, converters and bandwidth, or for an `fsc` LSP its whole fibres.
    pub fn light(&mut self, request: &Request, route: &Route) {
        self.account(request, route, Action::Take);
    }

    /// Gives back what [`Ted::light`] took. Labels outside a link's band are ignored.
    pub fn darken(&mut self, request: &Request, route: &Route) {
        self.account(request, route, Action::GiveBack);
    }

    fn account(&mut self, request: &Request, route: &Route, action: Action) {
        let mut converting = Vec::new();
        for hop in &route.hops {
            self.account_for_link(request, route.layer.switching, hop, action);
            let node = self.link(hop.link).tail(hop.direction).node;
            for pool in [hop.converter, hop.upstream_converter].into_iter().flatten() {
                if let Some(pool) = Arc::make_mut(self.nodes.get_mut(node.index())).pools.get_mut(pool.index()) {
                    pool.used = match action {
                        Action::Take => pool.used.saturating_add(1).min(pool.count),
                        Action::GiveBack => pool.used.saturating_sub(1),
                    };
                    converting.push(node);
                }
            }
        }
        self.refresh(route.hops.iter().map(|hop| hop.link), &converting);
    }

    fn account_for_link(&mut self, request: &Request, switching: Switching, hop: &Hop, action: Action) {
        let link = Arc::make_mut(self.links.get_mut(hop.link.index()));
        let streams = [
            (hop.direction, hop.label, request.rate),
            (hop.direction.opposite(), hop.upstream_label, request.reverse_rate.or(request.rate)),
        ];
        for (direction, label, rate) in streams.into_iter().take(1 + usize::from(request.bidirectional)) {
            if switching < Switching::Lsc
                && let (Some(attributes), Some(rate)) = (link.attributes_mut(direction), rate)
            {
                reserve(attributes, rate, request.setup_priority.index(), action);
            }
            let (Some(band), Some(fibre)) = (&link.band, link.fibres.get_mut(hop.fibre.index())) else { continue };
            let labels = match label {
                Some(label) if label.grid() == band.grid => {
                    LabelSet::from(covered_labels(label)).intersection(&band.labels)
                }
                None if switching == Switching::Fsc => band.labels.clone(),
                _ => continue,
            };
            match action {
                Action::Take => fibre.spectrum_mut(direction).occupy(&labels),
                Action::GiveBack => fibre.spectrum_mut(direction).release(&labels),
            }
        }
    }
}

/// An LSP held at one priority is lost to that priority and to every lower one (RFC 3630, 2.5.8).
fn reserve(attributes: &mut Attributes, rate: Gbps, priority: usize, action: Action) {
    let ceiling = attributes.reservable.map_or(f64::MAX, |reservable| reservable.0);
    for left in attributes.unreserved.iter_mut().flat_map(|levels| &mut levels[priority..]) {
        left.0 = match action {
            Action::Take => (left.0 - rate.0).max(0.0),
            Action::GiveBack => (left.0 + rate.0).min(ceiling),
        };
    }
}
