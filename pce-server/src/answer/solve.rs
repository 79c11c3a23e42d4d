//! From requests to verdicts.

use std::sync::Arc;
use std::time::Instant;

use gmpls::LabelSet;
use pcep::Message;
use pcep::object::{Body, ErrorCode, Metric, MetricType, NoPathFlags, Object, PathKeys, RpFlags};
use pcep::subobject::Element;
use rwa_core::{Engine, MatrixId, NoPath, Request, Route, Sid, Synchronised, Ted};
use smallvec::{SmallVec, smallvec};

use super::intake::Preamble;
use super::leg::{Itinerary, Shape};
use super::miss::{Miss, Why};
use super::read::{self, Demand, SetRules, Split, Stop};
use super::segments::{self, Steering};
use super::waiting::Group;
use super::{Context, Effort, Peer};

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

/// One path.
#[derive(Debug)]
pub struct Found {
    pub route: Route,
    /// The part of a load-balanced request that it carries.
    pub share: Option<Box<Request>>,
    pub segments: Vec<Sid>,
    /// For distributed assignment, the labels that each hop may take.
    pub usable: Vec<LabelSet>,
    /// The matrix of each node. Only [`solve_offline`] finds them.
    pub matrices: Vec<Option<MatrixId>>,
}

impl Found {
    fn new(context: Context, demand: &Demand, route: Route, share: Option<Box<Request>>, segments: Vec<Sid>) -> Self {
        let (ted, request) = (context.ted, share.as_deref().unwrap_or(&demand.request));
        let usable = if demand.shape == Shape::LabelSets { route.usable_labels(ted, request) } else { Vec::new() };
        let matrices = if context.effort == Effort::Explained { route.matrices(ted, request) } else { Vec::new() };
        Self { route, share, segments, usable, matrices }
    }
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
    Ok(smallvec![Found::new(context, demand, route, None, sids)])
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
            let found = |member: rwa_core::SetMember| {
                Found::new(context, demand, member.route, Some(Box::new(member.request)), Vec::new())
            };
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

/// The verdict on each request of a synchronised set: paths for all, or for none.
pub(super) fn set(context: Context, groups: &[Group], requests: &[pcep::Request]) -> Vec<Verdict> {
    let ids: Vec<_> = requests.iter().map(pcep::Request::id).collect();
    let read_rules = || SetRules::read(groups, &ids);
    let Ok(rules) = read_rules() else {
        return requests.iter().filter_map(|_| read_rules().err()?.into_verdict()).collect();
    };
    let read_member = |request: &pcep::Request| {
        let mut demand = read::read(context, request.check().map_err(Stop::Invalid)?, request.objects, Some(&rules))?;
        demand.ignored.extend(rules.ignored.iter().take(MAX_ECHOED).cloned());
        Ok(demand)
    };
    let readings: Vec<Result<Demand, Stop>> = requests.iter().map(read_member).collect();
    if readings.iter().any(Result::is_err) {
        return abandon(groups, readings);
    }
    let mut demands: Vec<_> = readings.into_iter().flatten().collect();
    let freed = free_existing(context.ted, &demands);
    let context = Context { ted: freed.as_ref().unwrap_or(context.ted), ..context };

    let mut outcome = place(context, &rules, &demands);
    if outcome.is_err() && demands.iter_mut().map(relax).filter(|&relaxed| relaxed).count() > 0 {
        outcome = place(context, &rules, &demands);
    }
    match outcome {
        Ok(found) => {
            let totals = totals(context.ted, groups, &rules, &found);
            let solution = |(demand, found)| Solution { demand, paths: smallvec![found], set: Some(totals.clone()) };
            demands.into_iter().zip(found).map(solution).map(Verdict::Paths).collect()
        }
        Err(failure) => {
            let verdict = |(demand, request): (Demand, &pcep::Request)| {
                let miss = match (failure, paths(context, &demand, request.objects)) {
                    (NoPath::BudgetExhausted, _) => Miss::out_of_budget(),
                    (_, Err(Stop::Unmet(alone))) => alone,
                    _ => set_unmet(groups),
                };
                no_path(miss, demand)
            };
            demands.into_iter().zip(requests).map(verdict).collect()
        }
    }
}

/// The most objects of a set that each of its replies gives back.
const MAX_ECHOED: usize = 8;

/// RFC 5440, 7.13.3: a member that is refused takes the rest of its set along.
fn abandon(groups: &[Group], readings: Vec<Result<Demand, Stop>>) -> Vec<Verdict> {
    let is_refused = readings.iter().any(|reading| matches!(reading, Err(Stop::Invalid(_) | Stop::Unsupported(_))));
    let verdict = |reading| match reading {
        Err(Stop::Invalid(code) | Stop::Unsupported(code)) => Verdict::Refused(code),
        _ if is_refused => Verdict::Refused(ErrorCode::SYNCHRONIZED_REQUEST_MISSING),
        Err(Stop::Unmet(miss)) => Verdict::NoPath(miss),
        Ok(_) | Err(Stop::Slow) => Verdict::NoPath(set_unmet(groups)),
    };
    readings.into_iter().map(verdict).collect()
}

fn set_unmet(groups: &[Group]) -> Box<Miss> {
    let (flags, message) = if groups.iter().any(|group| !group.svec.flags.is_empty()) {
        (NoPathFlags::NO_DISJOINT_PATH, "no set of paths is that diverse and meets every constraint")
    } else {
        (NoPathFlags::NO_RESOURCE, "the paths of the set do not fit together")
    };
    let mut miss = Miss::new("set", message, flags);
    miss.objects.extend(groups.iter().take(MAX_ECHOED).map(|group| Object::mandatory(group.svec.clone())));
    miss
}

fn place(context: Context, rules: &SetRules, demands: &[Demand]) -> Result<Vec<Found>, NoPath> {
    let mut set = Synchronised::default();
    set.requests = demands.iter().map(|demand| demand.request.clone()).collect();
    (set.diversity, set.bounds) = (rules.diversity.clone(), rules.bounds.clone());
    let attempt = |set: &Synchronised| {
        let routes = context.peer.service.engine.compute_set(context.ted, set)?;
        let steer = |(demand, route): (&Demand, Route)| {
            let sids = match demand.segments {
                Some(depth) => {
                    segments::encode(context.ted, &demand.request, &route).filter(|sids| sids.len() <= depth.max)?
                }
                None => Vec::new(),
            };
            Some(Found::new(context, demand, route, None, sids))
        };
        Ok::<_, NoPath>(demands.iter().zip(routes).map(steer).collect::<Option<Vec<_>>>())
    };
    if let Some(found) = attempt(&set)? {
        return Ok(found);
    }
    // The best set needs too many SIDs. One of short routes is valid, though a cheaper one may exist.
    for (request, demand) in set.requests.iter_mut().zip(demands) {
        if let Some(depth) = demand.segments {
            *request = segments::within_hops(request, depth);
        }
    }
    let mut found = attempt(&set).ok().flatten().ok_or(NoPath::BudgetExhausted)?;
    found.iter_mut().for_each(|found| found.route.budget_exhausted = true);
    Ok(found)
}

/// The SVEC with the sums that it asked for (RFC 5541, 3.2).
fn totals(ted: &Ted, groups: &[Group], rules: &SetRules, found: &[Found]) -> Vec<Object> {
    let Some(group) = groups.iter().find(|group| !group.attributes.is_empty() && !rules.reported.is_empty()) else {
        return Vec::new();
    };
    let sums = rules.reported.iter().map(|&(kind, metric)| {
        let sum: u64 = found.iter().map(|found| found.route.metric(ted, metric).0).sum();
        Object::optional(Metric { kind, bound: false, computed: true, value: sum as f32 })
    });
    [Object::optional(group.svec.clone())].into_iter().chain(sums).collect()
}
