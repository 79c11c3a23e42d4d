//! Synchronised sets.

use pcep::object::{ErrorCode, Metric, NoPathFlags, Object};
use rwa_core::{NoPath, Route, Synchronised, Ted};
use smallvec::smallvec;

use super::{Found, Solution, Verdict, free_existing, no_path, paths, relax};
use crate::answer::miss::Miss;
use crate::answer::read::{self, Demand, SetRules, Stop};
use crate::answer::waiting::Group;
use crate::answer::{Context, segments};

/// The most objects of a set that each of its replies gives back.
const MAX_ECHOED: usize = 8;

/// The verdict on each request of a synchronised set: paths for all, or for none.
pub(in crate::answer) fn set(context: Context, groups: &[Group], requests: &[pcep::Request]) -> Vec<Verdict> {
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
                let miss = match (failure != NoPath::BudgetExhausted).then(|| paths(context, &demand, request.objects))
                {
                    None => Miss::out_of_budget(),
                    Some(Err(Stop::Unmet(alone))) => alone,
                    Some(_) => set_unmet(groups),
                };
                no_path(miss, demand)
            };
            demands.into_iter().zip(requests).map(verdict).collect()
        }
    }
}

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
            Some(super::found(context, demand, route, None, sids))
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
