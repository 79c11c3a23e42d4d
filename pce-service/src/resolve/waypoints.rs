//! What a path must pass (RFC 5440, 7.12; RFC 7896; RFC 5521, 2.2; RFC 8779, 2.6; RFC 8780, 4.4.2).

use gmpls::Label;
use rwa_core::{Attachment, LabelLimit, Request, Stream, Waypoint};

use super::exclusions::Resources;
use super::labels::one_label;
use super::{Resolution, Resolver, end_at};
use crate::failure::{Cause, Invalid};
use crate::place::{Area, neighbour, nodes_within};
use crate::query::Via;

impl Resolver<'_> {
    pub(super) fn pass_all(&mut self, entries: &[Via]) -> Resolution {
        let mut before: Option<Resources> = None;
        for entry in entries {
            match entry {
                Via::Signals(required) => {
                    for end in [&mut self.request.source.signals, &mut self.request.destination.signals] {
                        narrow(&mut end.classes, &required.classes)?;
                        narrow(&mut end.clients, &required.clients)?;
                    }
                }
                Via::OtherLabel(place) => {
                    self.link_at(place)?.ok_or(Invalid::LabelsWithoutLink)?;
                    return Err(Cause::LabelNotAssigned.into());
                }
                Via::Not(exclusion) => self.add_resources(exclusion, before.get_or_insert_default())?,
                Via::Hop { area, strict, labels } => {
                    let link = if let Area::Place(place) = area { self.link_at(place)? } else { None };
                    self.pass(area, *strict, link, before.take())?;
                    if !labels.is_empty() {
                        self.require_labels(link.ok_or(Invalid::LabelsWithoutLink)?, labels)?;
                    }
                }
            }
        }
        match before.filter(|last| !last.exclude.is_empty() || !last.avoid.is_empty()) {
            None => Ok(()),
            last => self.add_waypoint(self.request.destination.node.into(), last),
        }
    }

    fn pass(&mut self, area: &Area, strict: bool, link: Option<Attachment>, before: Option<Resources>) -> Resolution {
        let mut waypoint = Waypoint::from(self.request.source.node);
        waypoint.strict = strict;
        waypoint.nodes = match area {
            Area::Place(place) => {
                let end = place.endpoint(self.ted);
                if let Some(port) = end.as_ref().filter(|end| self.may_choose(end)) {
                    end_at(self.request, port);
                }
                // A port that ends no link is on the path only as an endpoint's add or drop port.
                let end = end.filter(|end| end.port.is_none() || link.is_some() || self.is_endpoint(end));
                end.map(|end| end.node).into_iter().collect()
            }
            &Area::Prefix(prefix) => {
                self.scan()?;
                nodes_within(self.ted, prefix)
            }
        };
        if waypoint.nodes.is_empty() {
            return Err(Cause::UnknownWaypoint.into());
        }
        let Some(link) = link else { return self.add_waypoint(waypoint, before) };

        // Nothing tells whether the path enters or leaves by the interface, so its link may be taken either way.
        let mut along = waypoint.clone();
        along.nodes.push(neighbour(self.ted, link));
        (along.link, along.fibre) = (Some(link.link), link.fibre);
        if !strict {
            return self.add_waypoint(along, before);
        }
        self.add_waypoint(waypoint, before)?;
        self.add_waypoint(along, None)
    }

    fn add_waypoint(&mut self, mut waypoint: Waypoint, before: Option<Resources>) -> Resolution {
        if self.request.waypoints.len() == Request::MAX_WAYPOINTS {
            return Err(Invalid::Unsupported("there are too many waypoints").into());
        }
        (waypoint.exclude_before, waypoint.avoid_before) = before.map(|it| (it.exclude, it.avoid)).unwrap_or_default();
        self.request.waypoints.push(waypoint);
        Ok(())
    }

    /// The labels of each direction are alternatives.
    fn require_labels(&mut self, link: Attachment, labels: &[(Stream, Label)]) -> Resolution {
        self.ted.link(link.link).band.as_ref().ok_or(Cause::LabelNotAssigned)?;
        let mut limits: Vec<LabelLimit> = Vec::new();
        for &(stream, label) in labels {
            match limits.iter_mut().find(|earlier| earlier.stream == Some(stream)) {
                None => limits.push(one_label(link, stream, label)),
                Some(earlier) if earlier.grid == label.grid() => earlier.insert(label),
                Some(_) => return Err(Invalid::MixedGrids.into()),
            }
        }
        self.request.label_limits.append(&mut limits);
        Ok(())
    }
}

/// Keeps the accepted signals that are also `required`. An empty list is any.
fn narrow<T: Copy + PartialEq>(accepted: &mut Vec<T>, required: &[T]) -> Resolution {
    if accepted.is_empty() || required.is_empty() {
        accepted.extend(required);
        return Ok(());
    }
    accepted.retain(|signal| required.contains(signal));
    if accepted.is_empty() { Err(Cause::NoSignalLeft.into()) } else { Ok(()) }
}
