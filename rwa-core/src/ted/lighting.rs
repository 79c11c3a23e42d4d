//! What a route takes of the network, and taking it or giving it back.

use std::sync::Arc;

use gmpls::{Grid, Label, LabelSet, Priority, Switching};

use super::change::on_offer;
use crate::channels::covered_labels;
use crate::rules::add_drop_labels;
use crate::view::Touched;
use crate::{
    Attributes, Direction, FibreId, Gbps, Hop, Link, LinkId, LitPort, Node, NodeId, Occupancy, PoolId, Port, Request,
    Route, Side, Ted,
};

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
    /// One fibre pair of a link without a grid, which a lightpath takes whole.
    GreyFibre {
        /// The link.
        link: LinkId,
        /// Its fibre.
        fibre: FibreId,
    },
    /// An add/drop port: the whole of it in a bank, and else its labels.
    Port {
        /// The node.
        node: NodeId,
        /// The port.
        port: Port,
        /// The label that is added there, and the one that is dropped.
        labels: [Option<Label>; 2],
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
pub(crate) enum Action {
    Take,
    GiveBack,
}

impl Route {
    /// All that it takes: its labels, converters, ports and bandwidth, or for an `fsc` LSP its whole fibres.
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
            if own.band.is_none() && switching >= Switching::Lsc {
                claims.push(Claim::GreyFibre { link, fibre });
            }
            let node = own.tail(hop.direction).node;
            let pools = [hop.converter, hop.upstream_converter].into_iter().flatten();
            claims.extend(pools.map(|pool| Claim::Converter { node, pool }));
        }
        let ends = [(&request.source, self.hops.first()), (&request.destination, self.hops.last())];
        for (end, ((endpoint, hop), port)) in ends.into_iter().zip(self.add_drop_ports(ted, request)).enumerate() {
            // The record of an LSP may lack its first or last hops.
            let meets = |hop: &&Hop| {
                [&ted.link(hop.link).from, &ted.link(hop.link).to].iter().any(|it| it.node == endpoint.node)
            };
            if let Some((port, hop)) = port.zip(hop.filter(|hop| hop.label.is_some()).filter(meets)) {
                claims.push(Claim::Port { node: endpoint.node, port, labels: hop.labels_at_port(end) });
            }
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

    /// Gives back what [`Ted::take`] took.
    pub fn give_back<'a>(&mut self, claims: impl IntoIterator<Item = &'a Claim>) {
        self.account(claims, Action::GiveBack);
    }

    /// How many more times a claim can be taken, at any priority. Bandwidth is not counted so, and gives 0.
    pub fn room_for(&self, claim: &Claim) -> usize {
        match *claim {
            Claim::Labels { link, fibre, direction, ref labels } => {
                let link = self.link(link);
                let spectrum = link.fibres[fibre.index()].spectrum(direction);
                let counted = match &spectrum.occupancy {
                    Occupancy::Counts(counts) => labels.iter().map(|n| counts.get(&n).map_or(0, |&it| it)).min(),
                    _ => None,
                };
                let is_open = link.band.as_ref().is_some_and(|band| labels.is_subset(&spectrum.open(band)));
                counted.unwrap_or(0).max(is_open.into()) as usize
            }
            Claim::Converter { node, pool } => self.node(node).pools[pool.index()].free() as usize,
            Claim::GreyFibre { link, fibre } => {
                let own = &self.link(link).fibres[fibre.index()];
                (!own.busy && !own.carries_lsps).into()
            }
            Claim::Port { node, port, labels } => {
                let own = self.node(node);
                let is_clear = |lit: &LabelSet, labels: &LabelSet| lit.intersection(labels).is_empty();
                let is_free =
                    on_each_side(self.topology().grid_at(node), labels).all(|(side, labels)| match own.bank_of(port) {
                        Some(bank) => !bank.busy.contains(port) && (!bank.contention || is_clear(&bank.used, &labels)),
                        None => own
                            .lit_ports
                            .iter()
                            .all(|lit| (lit.port, lit.side) != (port, side) || is_clear(&lit.labels, &labels)),
                    });
                is_free.into()
            }
            Claim::Bandwidth { .. } => 0,
        }
    }

    fn account<'a>(&mut self, claims: impl IntoIterator<Item = &'a Claim>, action: Action) {
        let claims = claims.into_iter();
        let mut touched = Touched { links: Vec::with_capacity(claims.size_hint().0), ..Touched::default() };
        for claim in claims {
            match *claim {
                Claim::Labels { link, .. } | Claim::GreyFibre { link, .. } | Claim::Bandwidth { link, .. } => {
                    claim.act_on_link(Arc::make_mut(self.inventory.links.get_mut(link.index())), action);
                    match claim {
                        Claim::Labels { labels, .. } => {
                            touched.links.push((link, labels.first().zip(labels.last()).map(|(low, high)| low..=high)));
                        }
                        Claim::GreyFibre { .. } => touched.links.push((link, None)),
                        _ => {}
                    }
                }
                Claim::Converter { node, pool } => {
                    let own = Arc::make_mut(self.inventory.nodes.get_mut(node.index()));
                    let before = own.pools.get(pool.index()).map(on_offer);
                    claim.act_on_node(own, Grid::Flexi, action);
                    touched.pools.extend((own.pools.get(pool.index()).map(on_offer) != before).then_some(node));
                }
                Claim::Port { node, .. } => {
                    let grid = self.topology().grid_at(node);
                    claim.act_on_node(Arc::make_mut(self.inventory.nodes.get_mut(node.index())), grid, action);
                    touched.links.extend(self.limited_by_ports_of(node));
                }
            }
        }
        // Each link is worked out once, over all that is touched of it.
        touched.links.sort_unstable_by_key(|&(link, _)| link);
        touched.links.dedup_by(|(link, labels), (kept, all)| {
            if link == kept {
                let both = all.take().zip(labels.take());
                *all = both.map(|(one, other)| *one.start().min(other.start())..=*one.end().max(other.end()));
            }
            link == kept
        });
        self.refresh(touched);
    }
}

impl Claim {
    /// Takes it of its link, or gives it back.
    #[inline]
    pub(crate) fn act_on_link(&self, link: &mut Link, action: Action) {
        match *self {
            Self::Labels { fibre, direction, ref labels, .. } => match (link.fibres.get_mut(fibre.index()), action) {
                (Some(fibre), Action::Take) => fibre.spectrum_mut(direction).occupy(labels),
                (Some(fibre), Action::GiveBack) => fibre.spectrum_mut(direction).release(labels),
                (None, _) => {}
            },
            Self::GreyFibre { fibre, .. } => {
                link.fibres.get_mut(fibre.index()).into_iter().for_each(|fibre| fibre.busy = action == Action::Take);
            }
            Self::Bandwidth { direction, rate, priority, .. } => {
                link.attributes_mut(direction).into_iter().for_each(|own| reserve(own, rate, priority.index(), action));
            }
            Self::Converter { .. } | Self::Port { .. } => {}
        }
    }

    /// The same for a node whose add/drop ports count in `grid`.
    pub(crate) fn act_on_node(&self, node: &mut Node, grid: Grid, action: Action) {
        let change = |lit: &mut LabelSet, labels: &LabelSet| {
            *lit = if action == Action::Take { lit.union(labels) } else { lit.difference(labels) };
        };
        match *self {
            Self::Converter { pool, .. } => {
                let Some(pool) = node.pools.get_mut(pool.index()) else { return };
                pool.used = match action {
                    Action::Take => pool.used.saturating_add(1).min(pool.count),
                    Action::GiveBack => pool.used.saturating_sub(1),
                };
            }
            Self::Port { port, labels, .. } => {
                let sides = on_each_side(grid, labels);
                if let Some(bank) = node.banks.iter_mut().find(|bank| bank.ports.contains(port)) {
                    bank.busy.set(port, action == Action::Take);
                    return sides.filter(|_| bank.contention).for_each(|(_, labels)| change(&mut bank.used, &labels));
                }
                for (side, labels) in sides {
                    match node.lit_ports.iter_mut().find(|lit| (lit.port, lit.side) == (port, side)) {
                        Some(lit) => change(&mut lit.labels, &labels),
                        None if action == Action::Take => node.lit_ports.push(LitPort { port, side, labels }),
                        None => {}
                    }
                }
                node.lit_ports.retain(|lit| !lit.labels.is_empty());
            }
            Self::Labels { .. } | Self::GreyFibre { .. } | Self::Bandwidth { .. } => {}
        }
    }
}

/// What is added and what is dropped, as ports count it.
fn on_each_side(grid: Grid, labels: [Option<Label>; 2]) -> impl Iterator<Item = (Side, LabelSet)> {
    let lit = labels.map(|label| label.map(|label| add_drop_labels(grid, label)).unwrap_or_default());
    [Side::In, Side::Out].into_iter().zip(lit)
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
