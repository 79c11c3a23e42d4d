//! The IRO (RFC 5440, 7.12; RFC 7896; RFC 5521, 2.2; RFC 8779, 2.6; RFC 8780, 4.4.2).

use ipnet::IpNet;
use pcep::object::{ErrorCode, Iro, NoPathFlags};
use pcep::subobject::{Element, Exclusion, Hop};
use rwa_core::{Attachment, Cause, LabelLimit, Request, Scope, Waypoint};

use super::exclusions::{MALFORMED, Shunned, label_limit, no_signal_left};
use super::places::{attachment_at, endpoint_at, neighbour, nodes_within};
use super::{Reader, Reading, Stop, UNSUPPORTED};
use crate::answer::miss::Miss;

impl Reader<'_> {
    pub(super) fn read_waypoints(&mut self, iro: &Iro) -> Reading {
        let mut shunned = Shunned::default();
        for group in iro.0.chunk_by(|_, next| matches!(next.element, Element::Label(_))) {
            let (hop, labels) = (&group[0], &group[1..]);
            let link = hop.element.address().and_then(|address| attachment_at(self.context.ted, address));
            let [source, destination] = {
                let request = &mut self.demand.request;
                [&mut request.source.signals, &mut request.destination.signals]
            };
            match &hop.element {
                Element::Label(_) => return Err(MALFORMED),
                Element::InterfaceClasses(_, list) => {
                    [source, destination].into_iter().try_for_each(|end| narrow(&mut end.classes, &list.classes))?;
                }
                Element::ClientSignals(_, list) => {
                    [source, destination].into_iter().try_for_each(|end| narrow(&mut end.clients, &list.0))?;
                }
                Element::Exclusions(exclusions) => {
                    for exclusion in exclusions {
                        self.shun(exclusion, &mut shunned, unknown_in_exrs(exclusion))?;
                    }
                }
                _ => self.pass(hop, link, std::mem::take(&mut shunned))?,
            }
            if !labels.is_empty() {
                self.require_labels(link.ok_or(MALFORMED)?, labels)?;
            }
        }
        // An EXRS at the end holds up to the destination.
        if !shunned.exclude.is_empty() || !shunned.avoid.is_empty() {
            self.add_waypoint(self.demand.request.destination.node.into(), shunned)?;
        }
        Ok(())
    }

    fn pass(&mut self, hop: &Hop, link: Option<Attachment>, shunned: Shunned) -> Reading {
        let (ted, request) = (self.context.ted, &self.demand.request);
        let mut waypoint = Waypoint::from(request.source.node);
        waypoint.strict = !hop.loose;
        waypoint.nodes = match (&hop.element, hop.element.address()) {
            (_, Some(address)) => {
                // A port that ends no link is on the path only as an endpoint's add or drop port.
                let is_end = |place: &rwa_core::Endpoint| {
                    [&request.source, &request.destination]
                        .iter()
                        .any(|end| (end.node, end.port) == (place.node, place.port))
                };
                let place =
                    endpoint_at(ted, address).filter(|place| place.port.is_none() || link.is_some() || is_end(place));
                place.map(|place| place.node).into_iter().collect()
            }
            (&Element::Prefix { address, length }, _) => {
                self.scan()?;
                nodes_within(ted, IpNet::new(address, length).or(Err(MALFORMED))?)
            }
            _ => return Err(UNSUPPORTED),
        };
        if waypoint.nodes.is_empty() {
            let message = "a waypoint is not in the TED";
            return Err(Stop::Unmet(Miss::new(Cause::Waypoints.name(), message, NoPathFlags::empty())));
        }
        let Some(link) = link else { return self.add_waypoint(waypoint, shunned) };

        // Nothing tells whether the path enters or leaves by the interface, so its link may be taken either way.
        let mut along = waypoint.clone();
        along.nodes.push(neighbour(ted, link));
        (along.link, along.fibre) = (Some(link.link), link.fibre);
        if hop.loose {
            return self.add_waypoint(along, shunned);
        }
        self.add_waypoint(waypoint, shunned)?;
        self.add_waypoint(along, Shunned::default())
    }

    fn add_waypoint(&mut self, mut waypoint: Waypoint, shunned: Shunned) -> Reading {
        let waypoints = &mut self.demand.request.waypoints;
        if waypoints.len() == Request::MAX_WAYPOINTS {
            return Err(UNSUPPORTED);
        }
        (waypoint.exclude_before, waypoint.avoid_before) = (shunned.exclude, shunned.avoid);
        waypoints.push(waypoint);
        Ok(())
    }

    /// The labels of each direction are alternatives.
    fn require_labels(&mut self, link: Attachment, labels: &[Hop]) -> Reading {
        let mut limits: Vec<LabelLimit> = Vec::new();
        for hop in labels {
            let Element::Label(label) = &hop.element else { continue };
            let Some(limit) = label_limit(link, label).filter(|_| self.context.ted.link(link.link).band.is_some())
            else {
                let (cause, flags) = (Cause::Labels(Scope::Everywhere).name(), NoPathFlags::NO_LABEL_IN_RANGE);
                return Err(Stop::Unmet(Miss::new(cause, "only wavelengths and slots are assigned", flags)));
            };
            match limits.iter_mut().find(|earlier| earlier.stream == limit.stream) {
                None => limits.push(limit),
                Some(earlier) if earlier.grid == limit.grid => earlier.labels = earlier.labels.union(&limit.labels),
                Some(_) => return Err(Stop::Unsupported(ErrorCode::LABEL_NOT_MET)),
            }
        }
        self.demand.request.label_limits.append(&mut limits);
        Ok(())
    }
}

/// Keeps the accepted signals that are also `required`. An empty list accepts any.
fn narrow<T: Copy + PartialEq>(accepted: &mut Vec<T>, required: &[T]) -> Reading {
    if accepted.is_empty() {
        accepted.extend(required);
    }
    accepted.retain(|signal| required.contains(signal));
    if accepted.is_empty() { Err(Stop::Unmet(no_signal_left())) } else { Ok(()) }
}

/// RFC 5521, 2.2.2: the error's value is the subobject's type.
fn unknown_in_exrs(exclusion: &Exclusion) -> Stop {
    let kind = match exclusion.element {
        Element::Unknown(kind, _) => kind,
        Element::InterfaceClasses(..) => 8,
        Element::ClientSignals(..) => 9,
        Element::Label(_) => 10,
        Element::AutonomousSystem(_) => 32,
        _ => return UNSUPPORTED,
    };
    Stop::Unsupported(ErrorCode::unknown_exrs_subobject(kind))
}
