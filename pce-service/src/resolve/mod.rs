//! From what is asked of one path to the engine's request, in the ids of one snapshot.

mod exclusions;
mod labels;
mod layer;
mod recorded;
mod waypoints;

use std::sync::Arc;
use std::time::Instant;

use gmpls::Width;
use rwa_core::{Endpoint, Gbps, InterLayer, Request, Route, Signals, Ted};

use crate::failure::{Cause, Failure, Invalid, NoPath, Part};
use crate::keys::{Keys, PathKey};
use crate::path::Effort;
use crate::path_segment::PathSegment;
use crate::place::Place;
use crate::query::{Bandwidth, PathSpec, Split};

/// The most prefixes, ranges and the like for one path, as each is a pass over the TED.
const MAX_SCANS: u32 = 256;

pub(crate) struct Resolved<'a> {
    pub spec: &'a PathSpec,
    pub request: Request,
    pub shares: Option<Shares>,
    /// Its leave to use new lightpaths, if it can have any.
    pub inter_layer: Option<Box<InterLayer>>,
    /// The LSP that is reoptimised.
    pub existing: Option<Box<(Request, Route)>>,
    /// The signals of the two ends without the exclusions that are optional.
    fallback_signals: Option<Box<[Signals; 2]>>,
}

impl Resolved<'_> {
    /// Gives up the optional exclusions of signals. Returns whether there were any.
    pub fn relax(&mut self) -> bool {
        let Some(signals) = self.fallback_signals.take() else { return false };
        [self.request.source.signals, self.request.destination.signals] = *signals;
        true
    }
}

/// What a split divides.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Shares {
    Rate { max_paths: u8, least: Gbps },
    Width { max_paths: u8, least: Width },
}

/// Why a path does not reach the engine.
pub(crate) enum Stop {
    Failed(Failure),
    /// It takes more than [`Effort::Quick`].
    Slow,
}

impl Stop {
    pub fn failure(self) -> Option<Failure> {
        if let Self::Failed(failure) = self { Some(failure) } else { None }
    }

    fn within(mut self, whole: Part) -> Self {
        match &mut self {
            Self::Failed(Failure::Invalid(_, part)) => *part = Some(whole),
            Self::Failed(Failure::NoPath(no_path)) => no_path.part = Some(whole),
            Self::Slow => {}
        }
        self
    }
}

impl From<Cause> for Stop {
    fn from(cause: Cause) -> Self {
        Self::Failed(cause.into())
    }
}

impl From<Invalid> for Stop {
    fn from(invalid: Invalid) -> Self {
        Self::Failed(Failure::Invalid(invalid, None))
    }
}

type Resolution<T = ()> = Result<T, Stop>;

impl PathSpec {
    /// The engine's request on a TED, for a caller that searches by itself, as a planner does.
    ///
    /// It says nothing of `segments`, `split`, `inter_layer` and `existing`, and knows no path key.
    pub fn request(&self, ted: &Ted) -> Result<Request, Failure> {
        let resolved = resolve(ted, None, Effort::Full, self);
        resolved.map(|member| member.request).map_err(|stop| stop.failure().unwrap_or(Cause::Unavailable.into()))
    }
}

pub(crate) fn resolve<'a>(
    ted: &Ted,
    keys: Option<&Keys>,
    effort: Effort,
    spec: &'a PathSpec,
) -> Resolution<Resolved<'a>> {
    let mut request = match (locate(ted, &spec.from)?, locate(ted, &spec.to)?) {
        (Some(source), Some(destination)) => Request::new(source, destination),
        (Some(_), None) => return Err(Cause::UnknownDestination.into()),
        (None, destination) => {
            let mut no_path: Box<NoPath> = Cause::UnknownSource.into();
            no_path.more_causes.extend(destination.is_none().then_some(Cause::UnknownDestination));
            return Err(Stop::Failed(Failure::NoPath(no_path)));
        }
    };
    [request.source.signals, request.destination.signals] = spec.signals.clone();
    (request.bidirectional, request.split_labels) = (spec.bidirectional, spec.split_labels && spec.bidirectional);
    (request.setup_priority, request.backup) = (spec.priority, spec.backup);
    (request.metric, request.objective, request.assignment) = (spec.metric, spec.objective, spec.assignment);
    (request.bounds, request.affinities, request.protection) = (spec.bounds.clone(), spec.affinities, spec.protection);
    request.preferred_protection = spec.preferred_protection;
    carry(&mut request, spec.bandwidth);
    request.margin = spec.margin;
    spec.mode.as_deref().map_or(Ok(()), |name| fix_mode(ted, &mut request, name))?;

    let mut resolver = Resolver { ted, keys, effort, request: &mut request, scans: 0, excluded_ports: Vec::new() };
    resolver.limit_labels(&spec.labels).map_err(|stop| stop.within(Part::Labels))?;
    resolver.pass_all(&spec.via).map_err(|stop| stop.within(Part::Via))?;
    let fallback_signals = resolver.exclude(&spec.exclude).map_err(|stop| stop.within(Part::Exclude))?;
    let shares = spec.split.map_or(Ok(None), |split| shares(resolver.request, split))?;
    resolver.choose_layer(spec)?;
    spec.client_layer.map_or(Ok(()), |client| resolver.adapt(client))?;
    let inter_layer = resolver.cross_layers(spec)?;
    let existing = spec.existing.as_ref().map(|existing| resolver.existing(spec, existing)).transpose()?;
    Ok(Resolved { spec, request, shares, inter_layer, existing, fallback_signals })
}

/// An address may be of any network, but a name that this one lacks is a mistake.
fn locate(ted: &Ted, place: &Place) -> Resolution<Option<Endpoint>> {
    match (place.endpoint(ted), place) {
        (None, Place::Name(name, _)) => Err(Invalid::unknown_name(ted, name).into()),
        (endpoint, _) => Ok(endpoint),
    }
}

fn is_in_bank(ted: &Ted, place: &Endpoint) -> bool {
    place.port.is_some_and(|port| ted.node(place.node).bank_of(port).is_some())
}

/// Gives a place's port to the end that is at its node.
fn end_at(request: &mut Request, place: &Endpoint) {
    let ends = [&mut request.source, &mut request.destination];
    ends.into_iter().filter(|end| end.node == place.node).for_each(|end| end.port = place.port);
}

/// A rate of zero is no constraint (RFC 5440, 7.7), unless the way back has one.
fn carry(request: &mut Request, Bandwidth { rate, reverse_rate, width }: Bandwidth) {
    request.rate = rate.filter(|rate| rate.0 != 0.0).or(reverse_rate.map(|_| Gbps(0.0)));
    (request.reverse_rate, request.width) = (reverse_rate, width);
}

fn fix_mode(ted: &Ted, request: &mut Request, name: &str) -> Result<(), Invalid> {
    let id = ted.mode_named(name).ok_or_else(|| Invalid::unknown_mode(ted, name))?;
    (request.mode, request.rate) = (Some(id), request.rate.or(Some(ted.modes()[id.index()].rate)));
    Ok(())
}

fn shares(request: &Request, Split { max_paths, least: minimum }: Split) -> Resolution<Option<Shares>> {
    let mut least = Request::new(request.source.node, request.destination.node);
    carry(&mut least, minimum);
    // Each path carries the same share of both directions, so the way back may ask for a larger one.
    let for_reverse = match (least.reverse_rate, request.rate, request.reverse_rate.or(request.rate)) {
        (Some(least), Some(forward), Some(reverse)) if reverse.0 > 0.0 => least.0 * forward.0 / reverse.0,
        _ => 0.0,
    };
    Ok(match (request.width, least.width, request.rate, least.rate) {
        (Some(_), width, _, None) if max_paths > 0 => {
            Some(Shares::Width { max_paths, least: width.unwrap_or(Width::MIN) })
        }
        (None, None, Some(_), rate) if max_paths > 0 => {
            Some(Shares::Rate { max_paths, least: Gbps(rate.unwrap_or_default().0.max(for_reverse)) })
        }
        (None, None, None, None) if max_paths > 0 => None,
        _ => return Err(Cause::LoadBalancing.into()),
    })
}

/// A request in the making.
struct Resolver<'a> {
    ted: &'a Ted,
    keys: Option<&'a Keys>,
    effort: Effort,
    request: &'a mut Request,
    scans: u32,
    /// Busy ports of the banks at its ends, which a reoptimisation must not free.
    excluded_ports: Vec<Endpoint>,
}

impl Resolver<'_> {
    /// Accounts for work that grows with the TED.
    fn scan(&mut self) -> Resolution {
        self.scans += 1;
        match self.effort {
            Effort::Quick => Err(Stop::Slow),
            _ if self.scans > MAX_SCANS => {
                Err(Invalid::Unsupported("there are too many prefixes, ranges and keys").into())
            }
            _ => Ok(()),
        }
    }

    fn is_endpoint(&self, place: &Endpoint) -> bool {
        [&self.request.source, &self.request.destination]
            .iter()
            .any(|end| (end.node, end.port) == (place.node, place.port))
    }

    /// Whether a place is a port of a bank, at an end that names no port.
    fn may_choose(&self, place: &Endpoint) -> bool {
        is_in_bank(self.ted, place) && self.is_endpoint(&place.node.into())
    }

    fn hidden(&self, key: PathKey) -> Option<Arc<PathSegment>> {
        self.keys?.segment(key, Instant::now())
    }
}
