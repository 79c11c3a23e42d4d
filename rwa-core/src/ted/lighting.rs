//! What a route takes of the network, and taking it or giving it back.

use std::sync::Arc;

use gmpls::{LabelSet, Priority, Switching};

use super::change::on_offer;
use crate::channels::covered_labels;
use crate::view::Touched;
use crate::{Attributes, Direction, FibreId, Gbps, LinkId, NodeId, PoolId, Request, Route, Ted};

/// One thing that a route takes. Its ids are those of the snapshot that the route was computed on.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Claim {
    /// A channel, the slices of a slot, or the whole band, on one direction of a fibre.
    Labels {
        /// The link.
        link: LinkId,
        /// Its fibre.
        fibre: FibreId,
        /// The direction in which the light runs.
        direction: Direction,
        /// The labels, in the link's own grid.
        labels: LabelSet,
    },
    /// One converter.
    Converter {
        /// The node.
        node: NodeId,
        /// Its pool.
        pool: PoolId,
    },
    /// Bandwidth on one direction of a packet or TDM link.
    Bandwidth {
        /// The link.
        link: LinkId,
        /// The direction.
        direction: Direction,
        /// How much.
        rate: Gbps,
        /// The priority at which it is held.
        priority: Priority,
    },
}

#[derive(Clone, Copy, PartialEq)]
enum Action {
    Take,
    GiveBack,
}

impl Route {
    /// All that it takes: its labels, converters and bandwidth, or for an `fsc` LSP its whole fibres.
    pub fn claims(&self, ted: &Ted, request: &Request) -> Vec<Claim> {
        let (switching, ways) = (self.layer.switching, 1 + usize::from(request.bidirectional));
        let mut claims = Vec::with_capacity(self.hops.len() * ways);
        for hop in &self.hops {
            let (link, fibre, own) = (hop.link, hop.fibre, ted.link(hop.link));
            let streams = [
                (hop.direction, hop.label, request.rate),
                (hop.direction.opposite(), hop.upstream_label, request.reverse_rate.or(request.rate)),
            ];
            for (direction, label, rate) in streams.into_iter().take(ways) {
                if let Some(rate) = rate.filter(|_| switching < Switching::Lsc) {
                    claims.push(Claim::Bandwidth { link, direction, rate, priority: request.setup_priority });
                }
                let labels = match (&own.band, label) {
                    (Some(band), Some(label)) if label.grid() == band.grid => {
                        LabelSet::from(covered_labels(label)).intersection(&band.labels)
                    }
                    (Some(band), None) if switching == Switching::Fsc => band.labels.clone(),
                    _ => continue,
                };
                claims.push(Claim::Labels { link, fibre, direction, labels });
            }
            let node = own.tail(hop.direction).node;
            let pools = [hop.converter, hop.upstream_converter].into_iter().flatten();
            claims.extend(pools.map(|pool| Claim::Converter { node, pool }));
        }
        claims
    }
}

impl Ted {
    /// Takes all of a route's [claims](Route::claims).
    pub fn light(&mut self, request: &Request, route: &Route) {
        self.take(&route.claims(self, request));
    }

    /// Gives back what [`Ted::light`] took. Labels outside a link's band are ignored.
    pub fn darken(&mut self, request: &Request, route: &Route) {
        self.account(&route.claims(self, request), Action::GiveBack);
    }

    /// Takes some claims, of one route or of many.
    pub fn take<'a>(&mut self, claims: impl IntoIterator<Item = &'a Claim>) {
        self.account(claims, Action::Take);
    }

    fn account<'a>(&mut self, claims: impl IntoIterator<Item = &'a Claim>, action: Action) {
        let claims = claims.into_iter();
        let mut touched = Touched { links: Vec::with_capacity(claims.size_hint().0), ..Touched::default() };
        for claim in claims {
            match *claim {
                Claim::Labels { link, fibre, direction, ref labels } => {
                    let fibres = &mut Arc::make_mut(self.inventory.links.get_mut(link.index())).fibres;
                    let Some(fibre) = fibres.get_mut(fibre.index()) else { continue };
                    match action {
                        Action::Take => fibre.spectrum_mut(direction).occupy(labels),
                        Action::GiveBack => fibre.spectrum_mut(direction).release(labels),
                    }
                    touched.links.push((link, labels.first().zip(labels.last()).map(|(low, high)| low..=high)));
                }
                Claim::Converter { node, pool } => {
                    let pools = &mut Arc::make_mut(self.inventory.nodes.get_mut(node.index())).pools;
                    let Some(pool) = pools.get_mut(pool.index()) else { continue };
                    let before = on_offer(pool);
                    pool.used = match action {
                        Action::Take => pool.used.saturating_add(1).min(pool.count),
                        Action::GiveBack => pool.used.saturating_sub(1),
                    };
                    touched.pools.extend((on_offer(pool) != before).then_some(node));
                }
                Claim::Bandwidth { link, direction, rate, priority } => {
                    let own = Arc::make_mut(self.inventory.links.get_mut(link.index()));
                    let Some(attributes) = own.attributes_mut(direction) else { continue };
                    reserve(attributes, rate, priority.index(), action);
                }
            }
        }
        touched.links.dedup();
        self.refresh(touched);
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
