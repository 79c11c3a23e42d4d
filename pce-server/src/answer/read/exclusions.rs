//! The XRO, and the EXRS of an IRO (RFC 5521; RFC 8779, 2.7; RFC 8780, 4.4.1).

use std::collections::{BTreeSet, HashSet};
use std::net::IpAddr;
use std::time::Instant;

use gmpls::{ClientSignal, InterfaceClass};
use ipnet::IpNet;
use pcep::object::{ErrorCode, NoPathFlags, Xro};
use pcep::subobject::{Attribute, Element, Exclusion, HopLabel};
use rwa_core::{Attachment, Cause, Direction, LabelLimit, NodeId, Resource, Signals, Srlg, Stream, Ted};

use super::places::{attachment_at, endpoint_at, interfaces_within, nodes_within, resource, scope};
use super::{Reader, Reading, Stop, UNSUPPORTED};
use crate::answer::miss::Miss;

pub(super) const MALFORMED: Stop = Stop::Invalid(ErrorCode::MALFORMED_OBJECT);

/// What a path must not use, and what it should not.
#[derive(Default)]
pub(super) struct Shunned {
    pub exclude: Vec<Resource>,
    pub avoid: Vec<Resource>,
    seen: HashSet<(Resource, bool)>,
}

impl Shunned {
    fn add(&mut self, resources: Vec<Resource>, best_effort: bool) {
        let list = if best_effort { &mut self.avoid } else { &mut self.exclude };
        list.extend(resources.into_iter().filter(|&resource| self.seen.insert((resource, best_effort))));
    }
}

impl Reader<'_> {
    pub(super) fn read_exclusions(&mut self, xro: &Xro) -> Reading {
        let mut shunned = Shunned::default();
        let mut signals = [Signals::default(), Signals::default()];
        for group in xro.exclusions.chunk_by(|_, next| matches!(next.element, Element::Label(_))) {
            let unwanted = &mut signals[usize::from(group[0].best_effort)];
            match (&group[0].element, &group[1..]) {
                (Element::Label(_), _) => return Err(MALFORMED),
                (Element::InterfaceClasses(_, list), []) => unwanted.classes.extend(&list.classes),
                (Element::ClientSignals(_, list), []) => unwanted.clients.extend(&list.0),
                (_, []) => self.shun(&group[0], &mut shunned, UNSUPPORTED)?,
                (link, labels) => self.exclude_labels(link, labels)?,
            }
        }
        (self.demand.request.exclude, self.demand.request.avoid) = (shunned.exclude, shunned.avoid);
        self.exclude_signals(&signals[0], &signals[1])
    }

    /// Adds what one subobject names. One of a kind that means nothing here fails, unless it is only desired.
    pub(super) fn shun(&mut self, exclusion: &Exclusion, shunned: &mut Shunned, otherwise: Stop) -> Reading {
        match self.resources(exclusion) {
            Ok(Some(resources)) => shunned.add(resources, exclusion.best_effort),
            Ok(None) | Err(Stop::Unmet(_)) if exclusion.best_effort => {}
            Ok(None) => return Err(otherwise),
            Err(stop) => return Err(stop),
        }
        Ok(())
    }

    fn resources(&mut self, exclusion: &Exclusion) -> Reading<Option<Vec<Resource>>> {
        let (ted, attribute) = (self.context.ted, exclusion.attribute);
        let (nodes, links) = match (&exclusion.element, exclusion.element.address()) {
            (&Element::Srlg(group), _) => return Ok(Some(vec![Resource::Srlg(Srlg(group))])),
            (&Element::PathKey { key, pce }, _) => return self.hidden_resources(key, pce).map(Some),
            // What the TED does not know, no path uses.
            (_, Some(address)) => match endpoint_at(ted, address).map(|place| (place.node, place.port)) {
                None => (Vec::new(), Vec::new()),
                Some((node, None)) => (vec![node], Vec::new()),
                Some((node, _)) if attribute == Attribute::NODE => (vec![node], Vec::new()),
                Some((node, Some(port))) => {
                    let ends = [&self.demand.request.source, &self.demand.request.destination];
                    if attribute == Attribute::INTERFACE
                        && ends.iter().any(|end| (end.node, end.port) == (node, Some(port)))
                    {
                        let message = "an endpoint's own port is excluded";
                        return Err(Stop::Unmet(Miss::new(Cause::Exclusions.name(), message, NoPathFlags::empty())));
                    }
                    (Vec::new(), ted.attachment(node, port).into_iter().collect())
                }
            },
            (&Element::Prefix { address, length }, _) => {
                self.scan()?;
                let prefix = IpNet::new(address, length).or(Err(MALFORMED))?;
                match attribute {
                    Attribute::NODE => (nodes_within(ted, prefix), Vec::new()),
                    _ => (Vec::new(), interfaces_within(ted, prefix).collect()),
                }
            }
            _ => return Ok(None),
        };
        Ok(match attribute {
            Attribute::INTERFACE | Attribute::NODE => {
                Some(nodes.into_iter().map(Resource::Node).chain(links.into_iter().map(resource)).collect())
            }
            Attribute::SRLG => Some(shared_risks(ted, &nodes, &links)),
            _ => None,
        })
    }

    /// The links and the inner nodes of a hidden segment (RFC 5521, 3.1).
    fn hidden_resources(&mut self, key: u16, pce: IpAddr) -> Reading<Vec<Resource>> {
        self.scan()?;
        let (ted, peer) = (self.context.ted, self.context.peer);
        let segment = peer.service.keys.segment(key, Instant::now()).filter(|_| pce == peer.pce_id);
        let segment = segment.ok_or_else(|| Stop::Unmet(Miss::unknown_key()))?;
        let links = segment.legs.iter().filter_map(|leg| attachment_at(ted, leg.link));
        let nodes = segment.legs.iter().skip(1).filter_map(|leg| ted.node_with_router_id(leg.node));
        Ok(links.map(resource).chain(nodes.map(Resource::Node)).collect())
    }

    /// A link that labels follow is not excluded itself.
    fn exclude_labels(&mut self, link: &Element, labels: &[Exclusion]) -> Reading {
        let ted = self.context.ted;
        let address = link.address().ok_or(MALFORMED)?;
        if endpoint_at(ted, address).is_some_and(|place| place.port.is_none()) {
            return Err(MALFORMED);
        }
        let Some(attachment) = attachment_at(ted, address) else { return Ok(()) };
        for exclusion in labels {
            let Element::Label(label) = &exclusion.element else { continue };
            match label_limit(attachment, label) {
                Some(mut limit) => {
                    (limit.exclude, limit.optional) = (true, exclusion.best_effort);
                    self.demand.request.label_limits.push(limit);
                }
                None if exclusion.best_effort => {}
                None => return Err(Stop::Unsupported(ErrorCode::LABEL_NOT_MET)),
            }
        }
        Ok(())
    }

    fn exclude_signals(&mut self, excluded: &Signals, avoided: &Signals) -> Reading {
        if [excluded, avoided].iter().all(|signals| **signals == Signals::default()) {
            return Ok(());
        }
        self.scan()?;
        let (ted, request) = (self.context.ted, &mut self.demand.request);
        let without = |ends: [&Signals; 2], unwanted| {
            Some([subtract(ted, ends[0], unwanted)?, subtract(ted, ends[1], unwanted)?])
        };
        let firm = without([&request.source.signals, &request.destination.signals], excluded);
        let firm = firm.ok_or_else(|| Stop::Unmet(no_signal_left()))?;
        let wished = without([&firm[0], &firm[1]], avoided).filter(|wished| *wished != firm);
        self.demand.fallback_signals = wished.is_some().then(|| Box::new(firm.clone()));
        [request.source.signals, request.destination.signals] = wished.unwrap_or(firm);
        Ok(())
    }
}

pub(super) fn no_signal_left() -> Box<Miss> {
    Miss::new(Cause::Signals.name(), "the request rules out every signal", NoPathFlags::RWA_CONSTRAINTS)
}

/// The limit to one label on a link, if the label is a wavelength or a slot.
pub(super) fn label_limit(link: Attachment, label: &HopLabel) -> Option<LabelLimit> {
    let lambda = label.lambda()?;
    let mut limit = LabelLimit::only(scope(link), lambda.grid(), (lambda.n()..=lambda.n()).into());
    limit.stream = Some(if label.is_upstream() { Stream::Up } else { Stream::Down });
    Some(limit)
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
