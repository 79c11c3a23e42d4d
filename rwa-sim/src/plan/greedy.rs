//! The stages that ask the engine for one group after another: a first plan, and shorter routes in the last.

use std::cmp::Reverse;

use rwa_core::{Engine, Metric};

use super::draft::Draft;
use super::floors::{Floors, cost_of};
use super::group::Group;
use super::job::{Job, Stage};
use super::spectrum::limit_to;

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
    let mut best = Draft::new(job.ted, &job.groups);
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
            order.reverse();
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
    let mut work_left = MAX_WORK.saturating_mul(job.effort as u64);
    while work_left > 0 {
        let mut has_gained = false;
        for batch in floors.detours(&job.groups, draft).chunks(BATCH) {
            if !job.goes_on(Stage::Shortening, draft, None) {
                return;
            }
            for group in batch {
                let Some(old) = draft.lift(group) else { continue };
                let new = group.compute(job.engine, &draft.ted, Some(&window), &[]).ok();
                let cheaper = new.filter(|new| cost_of(new) < cost_of(&*old));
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
