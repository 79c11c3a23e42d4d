//! What a hold is on, named so that it can be found in any version of the TED.

use std::collections::HashMap;
use std::net::Ipv4Addr;

use gmpls::{Grid, Label, LabelSet, Switching};
use rwa_core::{Band, Direction, FibreId, Hop, LinkId, NodeId, Occupancy, PoolId, Port, Request, Route, Ted};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Resource {
    /// A channel, or the slices of a slot, on the fibre that leaves a port.
    Labels { router: Ipv4Addr, port: Port, grid: Grid, labels: LabelSet },
    /// A converter of a pool.
    Converter { router: Ipv4Addr, pool: PoolId },
}

/// A resource, by the ids of one snapshot.
enum Place<'a> {
    Fibre { link: LinkId, fibre: FibreId, direction: Direction, band: &'a Band, labels: &'a LabelSet },
    Pool { node: NodeId, pool: PoolId },
}

impl Resource {
    /// Everything that a route takes.
    pub fn all_of(ted: &Ted, request: &Request, route: &Route) -> Vec<Self> {
        let mut all = Vec::new();
        for hop in &route.hops {
            let streams = [(hop.direction, hop.label), (hop.direction.opposite(), hop.upstream_label)];
            for (direction, label) in streams.into_iter().take(1 + usize::from(request.bidirectional)) {
                all.extend(Self::labels_of(ted, route.layer.switching, hop, direction, label));
            }
            let router = ted.node(ted.link(hop.link).tail(hop.direction).node).router_id;
            all.extend(
                [hop.converter, hop.upstream_converter]
                    .into_iter()
                    .flatten()
                    .map(|pool| Self::Converter { router, pool }),
            );
        }
        all
    }

    fn labels_of(
        ted: &Ted,
        switching: Switching,
        hop: &Hop,
        direction: Direction,
        label: Option<Label>,
    ) -> Option<Self> {
        let link = ted.link(hop.link);
        let (band, end) = (link.band.as_ref()?, link.tail(direction));
        let labels = if switching == Switching::Fsc { band.labels.clone() } else { covered_by(label?) };
        let component = link.fibres.get(hop.fibre.index())?.component;
        let port = component.map_or(end.interface, |component| component.tail(direction)).port;
        Some(Self::Labels { router: ted.node(end.node).router_id, port, grid: band.grid, labels })
    }

    /// How many more times it can be taken.
    pub fn free_in(&self, ted: &Ted) -> usize {
        match self.place(ted) {
            Some(Place::Fibre { link, fibre, direction, band, labels }) => {
                let spectrum = ted.link(link).fibres[fibre.index()].spectrum(direction);
                match &spectrum.occupancy {
                    Occupancy::Counts(counts) => {
                        labels.iter().map(|n| counts.get(&n).map_or(0, |&count| count as usize)).min().unwrap_or(0)
                    }
                    _ => labels.difference(&spectrum.free(band)).is_empty().into(),
                }
            }
            Some(Place::Pool { node, pool }) => ted.node(node).pools[pool.index()].free() as usize,
            None => 0,
        }
    }

    fn place<'a>(&'a self, ted: &'a Ted) -> Option<Place<'a>> {
        let (Self::Labels { router, .. } | Self::Converter { router, .. }) = *self;
        let node = ted.node_with_router_id(router.into())?;
        match self {
            Self::Labels { port, grid, labels, .. } => {
                let attachment = ted.attachment(node, *port)?;
                let band = ted.link(attachment.link).band.as_ref().filter(|band| band.grid == *grid)?;
                let fibre = attachment.fibre.unwrap_or(FibreId(0));
                Some(Place::Fibre { link: attachment.link, fibre, direction: attachment.outgoing, band, labels })
            }
            &Self::Converter { pool, .. } => {
                (pool.index() < ted.node(node).pools.len()).then_some(Place::Pool { node, pool })
            }
        }
    }
}

/// A TED in which so many of each resource are in use.
pub fn occupy<'a>(ted: &Ted, resources: impl Iterator<Item = (&'a Resource, usize)>) -> Ted {
    let (mut links, mut nodes) = (HashMap::new(), HashMap::new());
    for (resource, count) in resources {
        match resource.place(ted) {
            Some(Place::Fibre { link, fibre, direction, labels, .. }) => {
                let link = links.entry(link).or_insert_with(|| ted.link(link).clone());
                (0..count).for_each(|_| link.fibres[fibre.index()].spectrum_mut(direction).occupy(labels));
            }
            Some(Place::Pool { node, pool }) => {
                let pool = &mut nodes.entry(node).or_insert_with(|| ted.node(node).clone()).pools[pool.index()];
                pool.used += pool.free().min(count as u32);
            }
            None => {}
        }
    }
    let mut ted = ted.clone();
    let mut results: Vec<_> = links.into_iter().map(|(id, link)| ted.replace_link(id, link)).collect();
    results.extend(nodes.into_iter().map(|(id, node)| ted.replace_node(id, node)));
    for faults in results.into_iter().filter_map(Result::err) {
        tracing::warn!(%faults, "a hold does not fit the TED");
    }
    ted
}

/// The channel of a fixed-grid label, or the slices of a slot.
fn covered_by(label: Label) -> LabelSet {
    let Label::Flexi { n, width } = label else { return (label.n()..=label.n()).into() };
    (n.saturating_sub_unsigned(width.m())..=n.saturating_add_unsigned(width.m() - 1)).into()
}
