//! What a failure would take out, and what could be restored.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use gmpls::Width;
use rustc_hash::{FxHashMap, FxHashSet};
use rwa_core::{Claim, Direction, Engine, Faults, Gbps, LinkId, NodeId, Placed, Request, Resource, Route, Ted, check};

use super::order::Heights;
use super::outage::{ByLink, Outage};
use super::riders::ruled_out_by_riders;
use super::wanted::{Obstacle, Queries, Wanted};
use crate::path::Path;
use crate::solve::keep_off;

/// What becomes of a lightpath.
#[derive(Debug, Clone)]
pub enum Fate {
    /// These of its paths still work, untouched or over lightpaths that are protected themselves.
    Protected(Vec<Path>),
    /// It gets these paths. They are its old ones if the lightpaths below it are restored, and still suit it.
    ///
    /// A protected lightpath for which there is no diverse set gets one path.
    Restored(Vec<Path>),
    /// It gets none.
    Lost(Obstacle),
}

impl Fate {
    /// One word, for JSON.
    pub const fn name(&self) -> &'static str {
        match self {
            Self::Protected(_) => "protected",
            Self::Restored(_) => "restored",
            Self::Lost(_) => "lost",
        }
    }

    /// The paths that it then has.
    pub fn paths(&self) -> &[Path] {
        match self {
            Self::Protected(paths) | Self::Restored(paths) => paths,
            Self::Lost(_) => &[],
        }
    }
}

/// A lightpath that passes a failure, or runs over one that does.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Affected<'a> {
    /// As it was.
    pub placed: &'a Placed,
    /// Its rate, if it has one.
    pub rate: Option<Gbps>,
    /// Whether other lightpaths run over it. They are its traffic.
    pub is_carrier: bool,
    /// What becomes of it.
    pub fate: Fate,
}

/// The network after a failure.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Impact<'a> {
    /// The lowest layer first. In each, those that keep their paths, and then the others as they were placed.
    pub affected: Vec<Affected<'a>>,
    /// With the failure and the restored paths, and with the ids that it had.
    pub ted: Ted,
}

/// The source of a request, the bits of its rate, and its width.
type Kind = (NodeId, Option<u64>, Option<Width>);

/// Tries failures on one TED. Any number of threads may share it.
pub struct WhatIf<'a> {
    engine: Engine,
    ted: &'a Ted,
    queries: Queries<'a>,
    is_sweep: bool,
    heights: Heights,
    by_link: ByLink<'a>,
    /// What the backups take that carry traffic before any failure, by name.
    switched: Vec<(&'a str, Claim)>,
    wanted: Mutex<FxHashMap<&'a str, Arc<Result<Wanted, Obstacle>>>>,
    /// Those for which a sweep has had the engine build its tables.
    prepared: Mutex<FxHashSet<Kind>>,
}

impl fmt::Debug for WhatIf<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WhatIf").field("engine", &self.engine).finish_non_exhaustive()
    }
}

impl<'a> WhatIf<'a> {
    /// For a few failures. It finds out why each lost lightpath has no path.
    pub fn new(engine: Engine, ted: &'a Ted, queries: Queries<'a>) -> Self {
        let in_use = |placed: &'a Placed| {
            let up = || placed.paths.iter().filter(|(request, route)| route.is_up(ted, request));
            let backup = up().next().filter(|_| up().all(|(request, _)| request.backup));
            let claims = backup.into_iter().flat_map(|(request, route)| route.claims(ted, request));
            claims.map(|claim| (placed.lightpath.name.as_str(), claim))
        };
        let switched = ted.lightpaths().flat_map(in_use).collect();
        let (wanted, prepared) = Default::default();
        Self {
            engine,
            ted,
            queries,
            is_sweep: false,
            heights: Heights::of(ted),
            by_link: ByLink::of(ted),
            switched,
            wanted,
            prepared,
        }
    }

    /// For many failures, which share the engine's tables. The outcomes are the same, without explanations.
    pub fn sweep(engine: Engine, ted: &'a Ted, queries: Queries<'a>) -> Self {
        Self { is_sweep: true, ..Self::new(engine, ted, queries) }
    }

    /// What happens if all of these fail at once.
    ///
    /// The restored paths fit together, and may take what the failed paths took. The lower layers are placed first, and
    /// each by setup priority, then by falling rate, then by name.
    pub fn fail(&self, failed: &[Resource]) -> Result<Impact<'a>, Faults> {
        let outage = Outage::new(self.ted, &self.by_link, failed);
        let with_wanted = |layer: Vec<&'a Placed>| layer.into_iter().map(|it| (it, self.wanted(it))).collect();
        let layers: Vec<Vec<_>> =
            self.heights.layers(outage.hit.values().copied()).into_iter().map(with_wanted).collect();
        let (lifted, rerouted, retuned, backups_in_use, affected) = Default::default();
        let impact = Impact { affected, ted: outage.network()? };
        let mut trial = Trial { what_if: self, outage, impact, lifted, rerouted, retuned, backups_in_use };
        layers.iter().try_for_each(|layer| trial.settle(layer))?;
        Ok(trial.impact)
    }

    fn wanted(&self, placed: &'a Placed) -> Arc<Result<Wanted, Obstacle>> {
        let known = || self.wanted.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(wanted) = known().get(placed.lightpath.name.as_str()) {
            return wanted.clone();
        }
        let mut wanted = Wanted::of(self.ted, placed, self.queries);
        if let Ok(wanted) = &mut wanted {
            if carries_channels(self.ted, placed) {
                wanted.keep_label(&placed.paths, true);
            }
            wanted.avoid = ruled_out_by_riders(self.ted, placed, self.queries).unwrap_or_default();
            wanted.set.requests.first().filter(|_| self.is_sweep).inspect(|request| self.prepare(request));
        }
        known().entry(&placed.lightpath.name).or_insert(wanted.into()).clone()
    }

    /// Tables that a search builds in a changed copy of the TED would be lost with that.
    fn prepare(&self, request: &Request) {
        let kind = (request.source.node, request.rate.map(|rate| rate.0.to_bits()), request.width);
        let is_new = self.prepared.lock().unwrap_or_else(PoisonError::into_inner).insert(kind);
        if is_new {
            let _ = self.engine.compute(self.ted, request);
        }
    }
}

pub(super) fn is_carrier(ted: &Ted, placed: &Placed) -> bool {
    placed.link.is_some_and(|link| !ted.lightpaths_on(link).is_empty())
}

/// Whether it is a slot with channels in it, which would all have to retune with it.
pub(super) fn carries_channels(ted: &Ted, placed: &Placed) -> bool {
    placed.link.is_some_and(|link| ted.link(link).band.is_some()) && is_carrier(ted, placed)
}

/// One failure, while its lightpaths are dealt with.
struct Trial<'w, 'a> {
    what_if: &'w WhatIf<'a>,
    outage: Outage<'a>,
    impact: Impact<'a>,
    /// The backups, by name and position, that have given back what they took.
    lifted: FxHashSet<(&'a str, usize)>,
    /// The links of the lightpaths that are restored.
    rerouted: FxHashSet<LinkId>,
    /// Those of them that have another slot now, in which nothing is lit.
    retuned: FxHashSet<LinkId>,
    /// What the backups take that carry traffic now, and so share no more.
    backups_in_use: Vec<Claim>,
}

impl<'a> Trial<'_, 'a> {
    fn settle(&mut self, layer: &[(&'a Placed, Arc<Result<Wanted, Obstacle>>)]) -> Result<(), Faults> {
        let (mut freed, mut kept, mut waiting) = (Vec::new(), Vec::new(), Vec::new());
        for (placed, wanted) in layer {
            match self.keep(placed, (**wanted).as_ref().ok(), &mut freed) {
                Some(fate) => kept.push((placed, fate)),
                None => waiting.push((placed, wanted)),
            }
        }
        self.impact.ted.give_back(&freed);
        kept.into_iter().try_for_each(|(placed, fate)| self.record(placed, fate))?;
        waiting.into_iter().try_for_each(|(placed, wanted)| {
            let paths = (**wanted).as_ref().map_err(Clone::clone).and_then(|wanted| self.restore(wanted));
            self.record(placed, paths.map_or_else(Fate::Lost, Fate::Restored))
        })
    }

    /// Its fate if it needs no new path. What it can no longer use goes to `freed`.
    fn keep(&mut self, placed: &'a Placed, wanted: Option<&Wanted>, freed: &mut Vec<Claim>) -> Option<Fate> {
        // What a broken lightpath takes may be another's.
        placed.broken.is_none().then_some(())?;
        let (count, route) = (placed.paths.len(), |path: usize| &placed.paths[path].1);
        let (mut up, down): (Vec<_>, Vec<_>) =
            (0..count).partition(|&path| route(path).is_up(&self.impact.ted, &placed.paths[path].0));
        down.into_iter().for_each(|path| freed.extend(self.lift(placed, path)));

        let same: Vec<_> = up.iter().copied().filter(|&path| !uses(route(path), &self.rerouted)).collect();
        if self.switch_to(placed, &same) {
            up.retain(|&path| uses(route(path), &self.retuned));
            up.into_iter().for_each(|path| freed.extend(self.lift(placed, path)));
            let as_it_is = |path: usize| Path::new(placed.paths[path].0.clone(), route(path).clone());
            return Some(Fate::Protected(same.into_iter().map(as_it_is).collect()));
        }
        let claims: Vec<_> = up.iter().flat_map(|&path| self.lift(placed, path)).collect();
        if !claims.is_empty() {
            self.impact.ted.give_back(&claims);
        }
        let wanted = wanted?;
        let paths: Vec<_> = up.into_iter().filter_map(|path| self.still_suits(route(path), wanted, path)).collect();
        (!paths.is_empty()).then_some(())?;
        paths.iter().for_each(|path| self.impact.ted.light(&path.request, &path.route));
        Some(Fate::Restored(paths))
    }

    /// Whether one of these paths can carry the traffic. Of backups that share labels, only the first to be needed can.
    fn switch_to(&mut self, placed: &Placed, paths: &[usize]) -> bool {
        let mut paths = paths.iter().map(|&path| &placed.paths[path]);
        if paths.clone().any(|(request, _)| !request.backup) {
            return true;
        }
        paths.any(|(request, route)| {
            let claims = route.claims(self.what_if.ted, request);
            let before = self.what_if.switched.iter().filter(|(name, _)| *name != placed.lightpath.name);
            let taken = self.backups_in_use.iter().chain(before.map(|(_, claim)| claim));
            let is_free = |claim: &Claim| taken.clone().all(|other| without(claim.clone(), other) == *claim);
            claims.iter().all(is_free).then(|| self.backups_in_use.extend(claims)).is_some()
        })
    }

    /// What a path gives back.
    fn lift(&mut self, placed: &'a Placed, path: usize) -> Vec<Claim> {
        let (ted, (request, route)) = (self.what_if.ted, &placed.paths[path]);
        let mut claims = route.claims(ted, request);
        claims.retain(|claim| !matches!(claim, Claim::Labels { link, .. } if self.retuned.contains(link)));
        if request.backup {
            self.lifted.insert((&placed.lightpath.name, path));
            for other in route.hops.iter().flat_map(|hop| self.what_if.by_link.on(hop.link)) {
                for (path, (request, route)) in other.paths.iter().enumerate() {
                    if request.backup && !self.lifted.contains(&(other.lightpath.name.as_str(), path)) {
                        let theirs = route.claims(ted, request);
                        claims = claims.into_iter().map(|claim| theirs.iter().fold(claim, without)).collect();
                    }
                }
            }
        }
        claims
    }

    /// An old path, if it keeps to its query now that the lightpaths below it take other routes.
    fn still_suits(&self, route: &Route, wanted: &Wanted, path: usize) -> Option<Path> {
        let (before, now, request) = (self.what_if.ted, &self.impact.ted, wanted.in_own_ports(path));
        let mut route = route.clone();
        let converters = route.cost.0.saturating_sub(route.metric(before, request.metric).0);
        route.cost.0 = converters + route.metric(now, request.metric).0;
        check(now, &request, &route).is_ok().then(|| Path::new(request, route))
    }

    fn restore(&mut self, wanted: &Wanted) -> Result<Vec<Path>, Obstacle> {
        let (engine, ted) = (&self.what_if.engine, &mut self.impact.ted);
        let place = |wanted: &Wanted, explains| {
            wanted.place(engine, ted).map_err(|failure| wanted.obstacle(engine, ted, failure, explains))
        };
        let all_or_one = |wanted: &Wanted, explains| match wanted.set.requests.len() {
            1 => place(wanted, explains),
            _ => place(wanted, false).or_else(|_| place(&wanted.only(0), explains)),
        };
        let for_riders = (!wanted.avoid.is_empty()).then(|| {
            let mut strict = wanted.clone();
            strict.set.requests.iter_mut().for_each(|request| keep_off(request, &wanted.avoid));
            all_or_one(&strict, false).ok()
        });
        let paths = for_riders.flatten().map_or_else(|| all_or_one(wanted, !self.what_if.is_sweep), Ok)?;
        paths.iter().for_each(|path| ted.light(&path.request, &path.route));
        Ok(paths)
    }

    fn record(&mut self, placed: &'a Placed, fate: Fate) -> Result<(), Faults> {
        if let Some(link) = placed.link.filter(|&link| !self.outage.names(link)) {
            self.advertise(placed, link, &fate)?;
        }
        let rate = placed.lightpath.paths.first().and_then(|path| path.rate);
        let is_carrier = is_carrier(self.what_if.ted, placed);
        self.impact.affected.push(Affected { placed, rate, is_carrier, fate });
        Ok(())
    }

    /// Brings up the link of a lightpath that has a path, with what is on it.
    fn advertise(&mut self, placed: &Placed, id: LinkId, fate: &Fate) -> Result<(), Faults> {
        let (ted, mut now) = (&mut self.impact.ted, placed.clone());
        now.paths = fate.paths().iter().map(|path| (path.request.clone(), path.route.clone())).collect();
        now.broken = None;
        let (Some(mut link), old) = (now.as_link(ted), ted.link(id)) else { return Ok(()) };
        if link.band == old.band {
            link.fibres.clone_from(&old.fibres);
            for way in Direction::BOTH {
                if let Some((own, old)) = link.attributes_mut(way).zip(old.attributes(way)) {
                    own.unreserved.clone_from(&old.unreserved);
                }
            }
        } else {
            self.retuned.insert(id);
        }
        if matches!(fate, Fate::Restored(_)) || link.band != old.band {
            self.rerouted.insert(id);
        }
        ted.replace_link(id, link)
    }
}

fn uses(route: &Route, links: &FxHashSet<LinkId>) -> bool {
    route.hops.iter().any(|hop| links.contains(&hop.link))
}

/// A claim, less the labels that another has on the same fibre.
fn without(mut claim: Claim, other: &Claim) -> Claim {
    if let Claim::Labels { link, fibre, direction, labels } = &mut claim
        && let Claim::Labels { link: same_link, fibre: same_fibre, direction: same_way, labels: theirs } = other
        && (*link, *fibre, *direction) == (*same_link, *same_fibre, *same_way)
    {
        *labels = labels.difference(theirs);
    }
    claim
}
