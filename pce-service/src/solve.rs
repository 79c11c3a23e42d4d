//! From a query to its outcomes, on one snapshot: single paths, splits and sets.

use rwa_core::{
    Cause as Rule, Engine, InterLayer, NoPath as NoRoute, Request, Resource, Route, Sid, Synchronised, Ted,
};

use crate::answer::Outcome;
use crate::failure::{Cause, Failure, Invalid, NoPath, Part};
use crate::keys::Keys;
use crate::path::{Effort, Path};
use crate::query::{PathQuery, PathSpec};
use crate::resolve::{Resolved, Shares, Stop, resolve};

/// An explanation takes several searches, each with this part of the budget.
const SHARE_TO_EXPLAIN_A_SET: u64 = 4;

type Found = Result<Vec<Path>, Box<NoPath>>;

/// Its methods give `None` for what takes more than its effort.
#[derive(Clone, Copy)]
pub(crate) struct Search<'a> {
    pub engine: &'a Engine,
    pub ted: &'a Ted,
    pub keys: &'a Keys,
    pub effort: Effort,
    /// Whether finding out why there is no path counts as too much effort.
    pub paths_only: bool,
    /// What every path keeps off, beside its own exclusions.
    pub off: &'a [Resource],
}

impl Search<'_> {
    pub fn outcomes(self, query: &PathQuery) -> Option<Vec<Outcome>> {
        match &query.members[..] {
            [] => Some(Vec::new()),
            [member] if query.bounds.is_empty() => Some(vec![self.single(member)?]),
            _ if self.effort == Effort::Quick => None,
            _ => self.set(query),
        }
    }

    #[inline]
    fn resolve(self, spec: &PathSpec) -> Result<Resolved<'_>, Stop> {
        let mut resolved = resolve(self.ted, Some(self.keys), self.effort, spec);
        resolved.iter_mut().for_each(|member| keep_off(&mut member.request, self.off));
        resolved
    }

    fn single(self, spec: &PathSpec) -> Option<Outcome> {
        let mut member = match self.resolve(spec) {
            Ok(member) => member,
            Err(stop) => return stop.failure().map(Err),
        };
        let freed = without_existing(self.ted, std::slice::from_ref(&member));
        let search = Search { ted: freed.as_ref().unwrap_or(self.ted), ..self };
        loop {
            match search.alone(&member)? {
                Ok(paths) => return Some(Ok(paths)),
                Err(_) if member.relax() => {}
                Err(_) if self.paths_only => return None,
                Err(no_path) => return Some(Err(unmet(no_path, member))),
            }
        }
    }

    fn alone(self, member: &Resolved) -> Option<Found> {
        let (Self { engine, ted, .. }, request) = (self, &member.request);
        if let Some(leave) = &member.inter_layer {
            return (self.effort != Effort::Quick).then(|| self.across_layers(member, leave));
        }
        let found = match (member.shares, member.spec.segments, self.effort) {
            (None, None, Effort::Quick) => match engine.compute_quickly(ted, request)? {
                Err(_) if has_constraints(request) => return None,
                found => found.map(|route| (route, Vec::new())),
            },
            (.., Effort::Quick) => return None,
            (Some(shares), ..) => return Some(self.split(member, shares)),
            (None, Some(depth), _) => match engine.compute_segments(ted, request, depth).transpose() {
                Some(found) => found,
                None => return Some(Err(Cause::SidDepth.into())),
            },
            (None, None, _) => engine.compute(ted, request).map(|route| (route, Vec::new())),
        };
        Some(match found {
            Ok(found) => Ok(vec![self.path(member.spec, request.clone(), found)]),
            Err(failure) => Err(self.diagnose(request, failure)),
        })
    }

    fn across_layers(self, Resolved { spec, request, .. }: &Resolved, leave: &InterLayer) -> Found {
        match self.engine.compute_inter_layer(self.ted, request, leave) {
            Ok(found) if found.lightpaths.is_empty() => {
                Ok(vec![self.path(spec, request.clone(), (found.route, Vec::new()))])
            }
            Ok(found) => Ok(vec![Path { lightpaths: found.lightpaths, ..Path::new(request.clone(), found.route) }]),
            Err(NoRoute::Infeasible) if !self.paths_only => {
                let explanation = self.engine.explain_inter_layer(self.ted, request, leave);
                let mut no_path: Box<NoPath> = proven(explanation.cause).into();
                if leave.max_lightpaths == Some(0) {
                    no_path.more_causes.extend(self.engine.diagnose(self.ted, request).into_iter().map(proven));
                }
                no_path.explanation = Some(explanation).filter(|it| it.cause != Rule::Budget);
                Err(no_path)
            }
            Err(failure) => Err(self.diagnose(request, failure)),
        }
    }

    fn split(self, member: &Resolved, shares: Shares) -> Found {
        let (Self { engine, ted, .. }, request) = (self, &member.request);
        let mut smallest = request.clone();
        let parts = match shares {
            Shares::Rate { max_paths, least } => {
                (smallest.rate, smallest.reverse_rate) = (Some(least).filter(|least| least.0 > 0.0), None);
                engine.split_rate(ted, request, max_paths, least)
            }
            Shares::Width { max_paths, least } => {
                (smallest.width, smallest.rate) = (Some(least), None);
                engine.split_width(ted, request, max_paths, least)
            }
        };
        match parts {
            Ok(parts) => Ok(parts
                .into_iter()
                .map(|part| self.path(member.spec, part.request, (part.route, Vec::new())))
                .collect()),
            Err(NoRoute::BudgetExhausted) => Err(Cause::Rule(Rule::Budget).into()),
            Err(_) if self.paths_only => Err(Cause::LoadBalancing.into()),
            Err(_) => {
                let failure = engine.compute(ted, &smallest).err().ok_or(Cause::LoadBalancing)?;
                let mut no_path = self.diagnose(&smallest, failure);
                no_path.more_causes.push(Cause::LoadBalancing);
                Err(no_path)
            }
        }
    }

    /// Paths for all members, or for none.
    fn set(self, query: &PathQuery) -> Option<Vec<Outcome>> {
        let together = if query.diversity.is_empty() { Cause::Set } else { Cause::Diversity };
        let mut resolved = Vec::new();
        for spec in &query.members {
            resolved.push(match self.resolve(spec) {
                Ok(_) if spec.split.is_some() => {
                    Err(Failure::Invalid(Invalid::Unsupported("the paths of a set cannot be split further"), None))
                }
                Ok(member) if member.inter_layer.as_ref().is_some_and(|it| it.max_lightpaths != Some(0)) => {
                    let invalid = Invalid::Unsupported("the paths of a set have no new lightpaths");
                    Err(Failure::Invalid(invalid, Some(Part::InterLayer)))
                }
                Ok(member) => Ok(member),
                Err(stop) => Err(stop.failure()?),
            });
        }
        if resolved.iter().any(Result::is_err) {
            // RFC 5440, 7.13.3: a member that is refused takes the rest of its set along.
            let is_refused = resolved.iter().any(|member| matches!(member, Err(Failure::Invalid(..))));
            let failure = |member| match member {
                Err(invalid @ Failure::Invalid(..)) => invalid,
                _ if is_refused => Failure::Invalid(Invalid::OtherMember, None),
                Err(no_path) => no_path,
                Ok(_) => together.into(),
            };
            return Some(resolved.into_iter().map(failure).map(Err).collect());
        }
        let mut members: Vec<_> = resolved.into_iter().flatten().collect();
        let freed = without_existing(self.ted, &members);
        let search = Search { ted: freed.as_ref().unwrap_or(self.ted), ..self };

        let depths: Vec<_> = query.members.iter().map(|spec| spec.segments).collect();
        let set_of = |members: &[Resolved]| {
            let mut set = Synchronised::default();
            set.requests = members.iter().map(|member| member.request.clone()).collect();
            (set.diversity, set.bounds) = (query.diversity.clone(), query.bounds.clone());
            set
        };
        let place = |members: &[Resolved]| self.engine.compute_set_segments(search.ted, &set_of(members), &depths);
        let mut placed = place(&members);
        if placed.is_err() && members.iter_mut().map(Resolved::relax).filter(|&relaxed| relaxed).count() > 0 {
            placed = place(&members);
        }
        let failures = match placed {
            Ok(all) => {
                let paths = members.into_iter().zip(all).map(|(it, found)| search.path(it.spec, it.request, found));
                return Some(paths.map(|path| Ok(vec![path])).collect());
            }
            Err(NoRoute::BudgetExhausted) => vec![Cause::Rule(Rule::Budget).into(); members.len()],
            Err(_) if self.paths_only => return None,
            Err(_) => {
                let alone: Vec<_> =
                    members.iter().map(|it| search.alone(it).map(Result::err)).collect::<Option<_>>()?;
                let whole = if alone.iter().any(Option::is_some) {
                    together.into()
                } else {
                    search.diagnose_set(&set_of(&members), depths.iter().any(Option::is_some), together)
                };
                alone.into_iter().map(|own| own.unwrap_or_else(|| whole.clone())).collect()
            }
        };
        Some(failures.into_iter().zip(members).map(|(no_path, member)| Err(unmet(no_path, member))).collect())
    }

    /// Why members that each have a path have none together.
    fn diagnose_set(self, set: &Synchronised, has_segments: bool, together: Cause) -> Box<NoPath> {
        let mut engine = *self.engine;
        engine.budget.0 /= SHARE_TO_EXPLAIN_A_SET;
        if has_segments && engine.compute_set(self.ted, set).is_ok() {
            return Cause::SidDepth.into();
        }
        let mut no_path: Box<NoPath> = together.into();
        no_path.explanation = engine.explain_set(self.ted, set);
        no_path.more_causes.extend(no_path.explanation.as_ref().map(|explanation| Cause::Rule(explanation.cause)));
        no_path
    }

    fn path(self, spec: &PathSpec, request: Request, (route, segments): (Route, Vec<Sid>)) -> Path {
        let mut path = Path { segments, ..Path::new(request, route) };
        if spec.distributed {
            path.usable_labels = path.route.usable_labels(self.ted, &path.request);
        }
        if self.effort == Effort::Explained {
            path.matrices = path.route.matrices(self.ted, &path.request);
        }
        path
    }

    fn diagnose(self, request: &Request, failure: NoRoute) -> Box<NoPath> {
        let mut causes = match failure {
            NoRoute::Invalid(reason) => return Cause::InvalidRequest(reason).into(),
            NoRoute::BudgetExhausted => return Cause::Rule(Rule::Budget).into(),
            _ if self.paths_only => return Cause::Rule(Rule::Spectrum).into(),
            _ => self.engine.diagnose(self.ted, request).into_iter().map(proven),
        };
        let mut no_path: Box<NoPath> = causes.next().unwrap_or(Cause::Rule(Rule::Spectrum)).into();
        no_path.more_causes = causes.collect();
        no_path.explanation = (self.effort == Effort::Explained).then(|| self.engine.explain(self.ted, request));
        no_path.explanation.take_if(|explanation| explanation.cause == Rule::Budget);
        no_path.is_vague = no_path.explanation.is_none() && no_path.cause == Cause::Rule(Rule::Spectrum);
        no_path
    }
}

/// Excludes some places, but for the path's own ends.
pub(crate) fn keep_off(request: &mut Request, places: &[Resource]) {
    let ends = [request.source.node, request.destination.node].map(Resource::Node);
    request.exclude.extend(places.iter().filter(|it| !ends.contains(it)));
}

/// The search has shown that there is no path, even if that for the cause then gives up.
fn proven(rule: Rule) -> Cause {
    if rule == Rule::Budget { Cause::Unexplained } else { Cause::Rule(rule) }
}

/// The TED without the LSPs that are being reoptimised, if there are any.
fn without_existing(ted: &Ted, members: &[Resolved]) -> Option<Ted> {
    let mut freed = None;
    for (request, route) in members.iter().filter_map(|member| member.existing.as_deref()) {
        freed.get_or_insert_with(|| ted.clone()).darken(request, route);
    }
    freed
}

fn unmet(mut no_path: Box<NoPath>, member: Resolved) -> Failure {
    // An explanation that is sought later would be sought on the TED as it is, with the LSP still lit.
    no_path.is_vague &= member.existing.is_none();
    // The links that lack the client layer are excluded.
    if member.spec.client_layer.is_some() && no_path.causes().any(|it| it == Cause::Rule(Rule::Exclusions)) {
        if member.spec.exclude.is_empty() {
            no_path = Cause::ClientLayer.into();
        } else {
            no_path.more_causes.push(Cause::ClientLayer);
        }
    }
    no_path.request = Some(member.request);
    Failure::NoPath(no_path)
}

/// Whether finding the cause of a NO-PATH takes further searches.
fn has_constraints(request: &Request) -> bool {
    let mut plain = Request::new(request.source.node, request.destination.node);
    (plain.bidirectional, plain.metric, plain.width) = (request.bidirectional, request.metric, request.width);
    plain != *request
}
