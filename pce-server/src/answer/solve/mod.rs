//! From requests to verdicts.

mod set;

use std::sync::Arc;
use std::time::Instant;

use pcep::Message;
use pcep::object::{Body, ErrorCode, Metric, MetricType, NoPathFlags, Object, PathKeys, RpFlags};
use pcep::subobject::Element;
use rwa_core::{Engine, NoPath, Request, Route, Sid, Ted};
pub(super) use set::set;
use smallvec::{SmallVec, smallvec};

use super::intake::Preamble;
use super::leg::{Itinerary, Shape};
use super::miss::{Miss, Why};
use super::read::{self, Demand, Split, Stop};
use super::segments::{self, Steering};
use super::{Context, Effort, Found, Peer};

/// The answer to one request.
#[derive(Debug)]
#[expect(clippy::large_enum_variant, reason = "the large variant is the usual one, and must not allocate")]
pub enum Verdict {
    Paths(Solution),
    /// The segment behind a path key.
    Expansion(Expansion),
    NoPath(Box<Miss>),
    Refused(ErrorCode),
}

/// The paths of one request: several if its load is balanced.
#[derive(Debug)]
pub struct Solution {
    pub demand: Demand,
    pub paths: SmallVec<[Found; 1]>,
    /// For a member of a synchronised set: the objects that describe the whole set, if it asked for any.
    pub(super) set: Option<Vec<Object>>,
}

#[derive(Debug)]
pub struct Expansion(pub(super) Arc<Itinerary>);

impl Verdict {
    pub fn paths(&mut self) -> &mut [Found] {
        if let Self::Paths(solution) = self { &mut solution.paths } else { &mut [] }
    }
}

fn found(context: Context, demand: &Demand, route: Route, share: Option<Request>, segments: Vec<Sid>) -> Found {
    let mut path = Found::new(share.unwrap_or_else(|| demand.request.clone()), route);
    path.segments = segments;
    if demand.shape == Shape::LabelSets {
        path.usable_labels = path.route.usable_labels(context.ted, &path.request);
    }
    if context.effort == Effort::Explained {
        path.matrices = path.route.matrices(context.ted, &path.request);
    }
    path
}

/// Answers the requests of a PCReq, which are one set if it has an SVEC, as a server would but with explanations.
pub fn solve_offline(message: &Message, engine: &Engine, ted: &Ted) -> Vec<Verdict> {
    let context = Context { peer: &Peer::offline(*engine), ted, effort: Effort::Explained };
    let requests: Vec<_> = message.requests().collect();
    match Preamble::read(message, Instant::now()) {
        Ok(preamble) if preamble.groups.is_empty() => requests.iter().filter_map(|&one| single(context, one)).collect(),
        Ok(preamble) => set(context, &preamble.groups, &requests),
        Err(code) => requests.iter().map(|_| Verdict::Refused(code)).collect(),
    }
}

/// The verdict on a request that stands alone, or `None` if it takes more than the context's effort.
pub(super) fn single(context: Context, request: pcep::Request) -> Option<Verdict> {
    let rp = match request.check() {
        Ok(rp) => rp,
        Err(code) => return Some(Verdict::Refused(code)),
    };
    if let Some(keys) = request.find::<PathKeys>().filter(|_| rp.flags.contains(RpFlags::PATH_KEY)) {
        return Some(expand(context, keys).map_or_else(|| Verdict::NoPath(Miss::unknown_key()), Verdict::Expansion));
    }
    let mut demand = match read::read(context, rp, request.objects, None) {
        Ok(demand) => demand,
        Err(stop) => return stop.into_verdict(),
    };
    let freed = free_existing(context.ted, std::slice::from_ref(&demand));
    let context = Context { ted: freed.as_ref().unwrap_or(context.ted), ..context };
    loop {
        match paths(context, &demand, request.objects) {
            Ok(paths) => return Some(Verdict::Paths(Solution { demand, paths, set: None })),
            Err(Stop::Unmet(_)) if relax(&mut demand) => {}
            Err(Stop::Unmet(miss)) => return Some(no_path(miss, demand)),
            Err(stop) => return stop.into_verdict(),
        }
    }
}

impl Stop {
    fn into_verdict(self) -> Option<Verdict> {
        match self {
            Self::Invalid(code) | Self::Unsupported(code) => Some(Verdict::Refused(code)),
            Self::Unmet(miss) => Some(Verdict::NoPath(miss)),
            Self::Slow => None,
        }
    }
}

/// RFC 5520, 4. Only the node where the segment starts may learn it.
fn expand(context: Context, keys: &PathKeys) -> Option<Expansion> {
    let Context { peer, ted, .. } = context;
    let Element::PathKey { key, pce } = keys.0.first()?.element else { return None };
    let segment = peer.service.keys.segment(key, Instant::now()).filter(|_| pce == peer.pce_id)?;
    let address = peer.policy.router_id.unwrap_or(peer.address);
    let asker = ted.node_with_router_id(address).or(ted.attachment_with_address(address).map(|end| end.node))?;
    (ted.node_with_router_id(segment.legs.first()?.node) == Some(asker)).then_some(Expansion(segment))
}

/// The TED without the LSPs that are being reoptimised, if there are any.
fn free_existing(ted: &Ted, demands: &[Demand]) -> Option<Ted> {
    let mut freed = None;
    for (request, route) in demands.iter().filter_map(|demand| demand.existing.as_deref()) {
        freed.get_or_insert_with(|| ted.clone()).darken(request, route);
    }
    freed
}

/// Gives up the signal exclusions that are only desired. Returns whether there were any.
fn relax(demand: &mut Demand) -> bool {
    let Some(signals) = demand.fallback_signals.take() else { return false };
    [demand.request.source.signals, demand.request.destination.signals] = *signals;
    true
}

fn no_path(mut miss: Box<Miss>, demand: Demand) -> Verdict {
    // An explanation that is sought later would be sought on the TED as it is, with the LSP still lit.
    if demand.existing.is_some() && matches!(miss.why, Why::Unexplained) {
        miss.why = Why::Stated(rwa_core::Cause::Spectrum.name(), "no label is free from end to end");
    }
    miss.objects.retain(|object| !demand.ignored.contains(object));
    miss.objects.extend(demand.ignored.into_iter().map(|object| Object { ignored: true, ..object }));
    miss.request = Some(Box::new(demand.request));
    Verdict::NoPath(miss)
}

fn paths(context: Context, demand: &Demand, objects: &[Object]) -> Result<SmallVec<[Found; 1]>, Stop> {
    let (engine, ted, request) = (&context.peer.service.engine, context.ted, &demand.request);
    let best = match context.effort {
        Effort::Quick if demand.split.is_some() || demand.segments.is_some() => return Err(Stop::Slow),
        Effort::Quick => match engine.compute_quickly(ted, request) {
            Some(Err(_)) if has_constraints(request) => return Err(Stop::Slow),
            outcome => outcome.ok_or(Stop::Slow)?,
        },
        _ => match demand.split {
            Some(split) => return balance(context, demand, split, objects).map_err(Stop::Unmet),
            None => engine.compute(ted, request),
        },
    };
    let best = best.map_err(|failure| Stop::Unmet(Miss::diagnose(context, request, objects, failure)))?;
    let (route, sids) = match demand.segments {
        None => (best, Vec::new()),
        Some(depth) => match segments::steer(engine, ted, request, best, depth) {
            Steering::Found(route, sids) => (route, sids),
            Steering::Impossible => return Err(Stop::Unmet(too_deep(objects))),
            Steering::OutOfBudget => return Err(Stop::Unmet(Miss::out_of_budget())),
        },
    };
    Ok(smallvec![found(context, demand, route, None, sids)])
}

/// Whether finding the cause of a NO-PATH takes further searches.
fn has_constraints(request: &Request) -> bool {
    let mut plain = Request::new(request.source.node, request.destination.node);
    (plain.bidirectional, plain.metric, plain.width) = (request.bidirectional, request.metric, request.width);
    plain != *request
}

fn too_deep(objects: &[Object]) -> Box<Miss> {
    let bounds =
        objects.iter().filter(|object| object.get::<Metric>().is_some_and(|m| m.kind == MetricType::SID_DEPTH));
    let message = "no path can be steered with the SIDs of the TED, within the depth";
    Miss::new("sid_depth", message, NoPathFlags::empty()).blaming(bounds)
}

fn balance(
    context: Context,
    demand: &Demand,
    split: Split,
    objects: &[Object],
) -> Result<SmallVec<[Found; 1]>, Box<Miss>> {
    let (engine, ted, request) = (&context.peer.service.engine, context.ted, &demand.request);
    let mut smallest = request.clone();
    let members = match split {
        Split::Rate { max_paths, least } => {
            (smallest.rate, smallest.reverse_rate) = (Some(least).filter(|least| least.0 > 0.0), None);
            engine.split_rate(ted, request, max_paths, least)
        }
        Split::Width { max_paths, least } => {
            smallest.width = Some(least);
            engine.split_width(ted, request, max_paths, least)
        }
    };
    match members {
        Ok(members) => {
            let found =
                |member: rwa_core::SetMember| found(context, demand, member.route, Some(member.request), Vec::new());
            Ok(members.into_iter().map(found).collect())
        }
        Err(NoPath::BudgetExhausted) => Err(Miss::out_of_budget()),
        Err(_) => {
            let mut miss = match engine.compute(ted, &smallest) {
                Ok(_) => Miss::unbalanced(),
                Err(failure) => Miss::diagnose(context, &smallest, objects, failure),
            };
            miss.flags |= NoPathFlags::LOAD_BALANCING;
            Err(miss.blaming(objects.iter().filter(|object| matches!(object.body, Body::LoadBalancing(_)))))
        }
    }
}
