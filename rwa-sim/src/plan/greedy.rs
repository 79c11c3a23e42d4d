//! The stages that ask the engine for one group after another: a first plan, and shorter routes in the last.

use std::cmp::Reverse;
use std::collections::HashMap;

use rwa_core::{Engine, Metric, NodeId, Route, Ted};

use super::draft::Draft;
use super::group::Group;
use super::job::{Job, Stage};
use super::spectrum::limit_to;
use crate::graph::Graph;

/// Limits the rounds after the first two, and the passes after the first, in the units of [`Job::work_of`].
const MAX_WORK: u64 = 1_000_000_000;
/// How many groups are placed between two reports of progress.
const BATCH: usize = 64;

/// The best of up to `rounds` orders.
pub(super) fn first_plan(job: &Job, rounds: usize) -> Draft {
    let mut floors = Floors::new(job.ted);
    // Long and wide demands are the hardest to fit in later.
    let mut order: Vec<_> = job.groups.iter().collect();
    order.sort_by_cached_key(|group| {
        let request = &group.set.requests[0];
        let size = (request.width, request.rate.map(|rate| rate.0 as u64), floors.of(group, Some(Metric::Hops)));
        Reverse((group.members.len(), size))
    });
    let work: u64 = job.groups.iter().map(|group| job.work_of(group)).sum();
    let affordable = (MAX_WORK.saturating_mul(job.effort as u64) / work.max(1)).max(2);
    let (mut best, largest_first) = (Draft::new(job.ted, &job.groups), order.clone());
    for round in 0..affordable.min(rounds.max(1) as u64) {
        let mut draft = Draft::new(job.ted, &job.groups);
        for batch in order.chunks(BATCH) {
            fill(job.engine, &mut draft, batch.iter().copied());
            if !job.goes_on(Stage::Placing, if round == 0 { &draft } else { &best }, None) && round > 0 {
                return best;
            }
        }
        let blocked = draft.blocked(&job.groups);
        if round == 0 && blocked > job.groups.len() / 10 + 1 {
            // Where so much is short, small demands make it go furthest.
            order = largest_first.iter().rev().copied().collect();
        } else {
            order.sort_by_key(|group| draft.routes_of(group).is_some());
        }
        if blocked < best.blocked(&job.groups) {
            best = draft;
        }
        if blocked == 0 {
            break;
        }
    }
    best
}

/// Places those of `groups` that have no paths yet, and have room.
pub(super) fn fill<'a>(engine: Engine, draft: &mut Draft, groups: impl IntoIterator<Item = &'a Group>) {
    for group in groups {
        if draft.routes_of(group).is_none()
            && let Ok(routes) = group.compute(engine, &draft.ted, None, &[])
        {
            draft.place(group, routes.into());
        }
    }
}

/// Gives each group its cheapest routes within the band, beside all others, until none gains.
pub(super) fn shorten(job: &Job, draft: &mut Draft) {
    let (mut floors, window) = (Floors::new(job.ted), limit_to(job.ted, &draft.band()));
    let cost = |routes: &[Route]| routes.iter().map(|route| route.cost.0).sum::<u64>();
    let mut work_left = MAX_WORK.saturating_mul(job.effort as u64);
    while work_left > 0 {
        let detours = draft
            .placed(&job.groups)
            .map(|(group, routes)| (cost(routes).saturating_sub(floors.of(group, None)), group.id));
        let mut detours: Vec<_> = detours.filter(|&(detour, _)| detour > 0).collect();
        detours.sort_by_key(|&(detour, _)| Reverse(detour));
        let mut has_gained = false;
        for batch in detours.chunks(BATCH) {
            if !job.goes_on(Stage::Shortening, draft, None) {
                return;
            }
            for group in batch.iter().map(|&(_, id)| &job.groups[id]) {
                let Some(old) = draft.lift(group) else { continue };
                let new = group.compute(job.engine, &draft.ted, Some(&window), &[]).ok();
                let cheaper = new.filter(|new| cost(new) < cost(&old));
                has_gained |= cheaper.is_some();
                draft.place(group, cheaper.map_or(old, Into::into));
                work_left = work_left.saturating_sub(job.work_of(group));
            }
        }
        if !has_gained {
            return;
        }
    }
}

/// Distances that ignore labels and every rule, from each source that has been asked for.
struct Floors<'a> {
    ted: &'a Ted,
    graph: Graph,
    known: HashMap<(NodeId, Metric), Vec<u64>>,
}

impl<'a> Floors<'a> {
    fn new(ted: &'a Ted) -> Self {
        Self { ted, graph: Graph::new(ted, |_| true), known: HashMap::new() }
    }

    /// The least that the paths of a group cost together, in `metric` or else in their own.
    fn of(&mut self, group: &Group, metric: Option<Metric>) -> u64 {
        let Self { ted, graph, known } = self;
        let valid = group.set.requests.iter().filter(|request| request.source.node.index() < ted.nodes().len());
        let floors = valid.filter_map(|request| {
            let (source, metric) = (request.source.node, metric.unwrap_or(request.metric));
            let distances = known.entry((source, metric)).or_insert_with(|| {
                let tree = graph.tree(source, None, |edge| {
                    let edge = graph.edges[edge];
                    Some(ted.link(edge.link).attributes(edge.direction)?.metric(metric).into())
                });
                ted.nodes().map(|(node, _)| tree.distance(node).unwrap_or(0)).collect()
            });
            distances.get(request.destination.node.index()).copied()
        });
        floors.sum()
    }
}
