//! What a path keeps off (RFC 5521; RFC 8779, 2.7; RFC 8780, 4.4.1).

use std::collections::{BTreeSet, HashSet};

use gmpls::{ClientSignal, InterfaceClass};
use rwa_core::{Attachment, Direction, Endpoint, NodeId, Resource, Signals, Ted};

use super::labels::one_label;
use super::{Resolution, Resolver, Stop, locate};
use crate::failure::{Cause, Failure, Invalid};
use crate::place::{Area, Place, interfaces_within, nodes_within};
use crate::query::{Excluded, Exclusion};

/// What a path must not use, and what it should not.
#[derive(Default)]
pub(super) struct Resources {
    pub exclude: Vec<Resource>,
    pub avoid: Vec<Resource>,
    seen: HashSet<(Resource, bool)>,
}

impl Resolver<'_> {
    /// Gives the signals of the two ends to fall back on, if optional exclusions have narrowed them.
    pub(super) fn exclude(&mut self, exclusions: &[Exclusion]) -> Resolution<Option<Box<[Signals; 2]>>> {
        if exclusions.is_empty() {
            return Ok(None);
        }
        let (mut resources, mut signals) = (Resources::default(), <[Signals; 2]>::default());
        for exclusion in exclusions {
            match &exclusion.what {
                Excluded::Signals(more) => {
                    let unwanted = &mut signals[usize::from(exclusion.optional)];
                    unwanted.classes.extend(&more.classes);
                    unwanted.clients.extend(&more.clients);
                }
                Excluded::Label(place, stream, label) => {
                    if locate(self.ted, place)?.is_some_and(|place| place.port.is_none()) {
                        return Err(Invalid::LabelsWithoutLink.into());
                    }
                    let Some(link) = place.attachment(self.ted) else { continue };
                    let mut limit = one_label(link, *stream, *label);
                    (limit.exclude, limit.optional) = (true, exclusion.optional);
                    self.request.label_limits.push(limit);
                }
                _ => self.add_resources(exclusion, &mut resources)?,
            }
        }
        (self.request.exclude, self.request.avoid) = (resources.exclude, resources.avoid);
        self.exclude_signals(&signals[0], &signals[1])
    }

    pub(super) fn add_resources(
        &mut self,
        &Exclusion { ref what, optional }: &Exclusion,
        all: &mut Resources,
    ) -> Resolution {
        let more = match self.resources(what, optional) {
            Err(Stop::Failed(Failure::NoPath(_))) if optional => return Ok(()),
            more => more?,
        };
        let list = if optional { &mut all.avoid } else { &mut all.exclude };
        list.extend(more.into_iter().filter(|&resource| all.seen.insert((resource, optional))));
        Ok(())
    }

    fn resources(&mut self, what: &Excluded, optional: bool) -> Resolution<Vec<Resource>> {
        let (ted, names_nodes) = (self.ted, matches!(what, Excluded::Nodes(_)));
        let (nodes, links) = match what {
            Excluded::Nodes(area) | Excluded::Interfaces(area) | Excluded::SrlgsOf(area) => match area {
                // What the TED does not know, no path uses.
                Area::Place(place) => match locate(ted, place)? {
                    None => (Vec::new(), Vec::new()),
                    Some(end) if end.port.is_none() || names_nodes => (vec![end.node], Vec::new()),
                    Some(end) if matches!(what, Excluded::Interfaces(_)) && self.is_endpoint(&end) => {
                        return Err(Cause::OwnPortExcluded.into());
                    }
                    Some(end) if matches!(what, Excluded::Interfaces(_)) && !optional && self.may_choose(&end) => {
                        return self.exclude_port(end).map(|()| Vec::new());
                    }
                    Some(_) => (Vec::new(), place.attachment(ted).into_iter().collect()),
                },
                &Area::Prefix(prefix) => {
                    self.scan()?;
                    if names_nodes {
                        (nodes_within(ted, prefix), Vec::new())
                    } else {
                        (Vec::new(), interfaces_within(ted, prefix).collect())
                    }
                }
            },
            &Excluded::Srlg(group) => return Ok(vec![Resource::Srlg(group)]),
            &Excluded::PathKey(key) => {
                self.scan()?;
                let segment = self.hidden(key).ok_or(Cause::UnknownKey)?;
                let links = segment.hops.iter().filter_map(|hop| Place::from(hop.link).attachment(ted));
                let nodes = segment.hops.iter().skip(1).filter_map(|hop| ted.node_with_router_id(hop.node));
                return Ok(links.map(resource).chain(nodes.map(Resource::Node)).collect());
            }
            Excluded::Label(..) | Excluded::Signals(_) => {
                return Err(Invalid::Unsupported("labels and signals are excluded from the whole path only").into());
            }
        };
        Ok(match what {
            Excluded::SrlgsOf(_) => shared_risks(ted, &nodes, &links),
            _ => nodes.into_iter().map(Resource::Node).chain(links.into_iter().map(resource)).collect(),
        })
    }

    /// The engine may choose any port of a bank that is free.
    fn exclude_port(&mut self, place: Endpoint) -> Resolution {
        let banks = &self.ted.node(place.node).banks;
        if !place.port.is_some_and(|port| banks.iter().any(|bank| bank.busy.contains(port))) {
            return Err(Invalid::Unsupported("a free port of a bank cannot be excluded; name the port to take").into());
        }
        self.excluded_ports.push(place);
        Ok(())
    }

    fn exclude_signals(&mut self, excluded: &Signals, avoided: &Signals) -> Resolution<Option<Box<[Signals; 2]>>> {
        if [excluded, avoided].iter().all(|signals| **signals == Signals::default()) {
            return Ok(None);
        }
        self.scan()?;
        let (ted, request) = (self.ted, &mut *self.request);
        let without = |ends: [&Signals; 2], unwanted| {
            Some([subtract(ted, ends[0], unwanted)?, subtract(ted, ends[1], unwanted)?])
        };
        let firm = without([&request.source.signals, &request.destination.signals], excluded);
        let firm = firm.ok_or(Cause::NoSignalLeft)?;
        let preferred = without([&firm[0], &firm[1]], avoided).filter(|preferred| *preferred != firm);
        let fallback = preferred.is_some().then(|| Box::new(firm.clone()));
        [request.source.signals, request.destination.signals] = preferred.unwrap_or(firm);
        Ok(fallback)
    }
}

fn resource(attachment: Attachment) -> Resource {
    attachment.fibre.map_or(Resource::Link(attachment.link), |fibre| Resource::Fibre(attachment.link, fibre))
}

fn shared_risks(ted: &Ted, nodes: &[NodeId], links: &[Attachment]) -> Vec<Resource> {
    let attachments = nodes.iter().flat_map(|&node| ted.attachments(node)).chain(links);
    let directions = attachments.flat_map(|end| Direction::BOTH.map(|way| ted.link(end.link).attributes(way)));
    directions.flatten().flat_map(|attributes| &attributes.srlgs).map(|&group| Resource::Srlg(group)).collect()
}

/// The accepted signals that are not unwanted, or `None` if none is left.
fn subtract(ted: &Ted, accepted: &Signals, unwanted: &Signals) -> Option<Signals> {
    let equipment =
        || ted.nodes().flat_map(|(_, node)| node.pools.iter().map(|pool| &pool.signals).chain([&node.signals]));
    // Equipment that lists nothing takes any signal, also one that neither the TED nor the request names.
    let other_classes = (0..).map(|class| InterfaceClass { standard: false, code_point: u16::MAX, class });
    let other_clients = (0..=u16::MAX).rev().map(ClientSignal);
    let mut left = Signals::default();
    let known_classes = equipment().flat_map(|signals| &signals.classes);
    left.classes = remaining(&accepted.classes, &unwanted.classes, known_classes, other_classes)?;
    let known_clients = equipment().flat_map(|signals| &signals.clients);
    left.clients = remaining(&accepted.clients, &unwanted.clients, known_clients, other_clients)?;
    Some(left)
}

/// An empty list accepts anything: all that is `known`, and one of `others` to stand for the rest.
fn remaining<'a, T: Copy + Ord + 'a>(
    accepted: &[T],
    unwanted: &[T],
    known: impl Iterator<Item = &'a T>,
    mut others: impl Iterator<Item = T>,
) -> Option<Vec<T>> {
    if unwanted.is_empty() {
        return Some(accepted.to_vec());
    }
    let unwanted: BTreeSet<T> = unwanted.iter().copied().collect();
    let mut left: BTreeSet<T> = accepted.iter().copied().collect();
    if accepted.is_empty() {
        left.extend(known);
        left.extend(others.find(|other| !unwanted.contains(other)));
    }
    Some(left.difference(&unwanted).copied().collect::<Vec<_>>()).filter(|left| !left.is_empty())
}
