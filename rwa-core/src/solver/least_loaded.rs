//! Least-loaded assignment over bundles (RFC 7689, 4.2.2). The best label may be on other edges than the first fit.

use std::cmp::Reverse;

use super::Solver;
use crate::channels::{Channels, bits};
use crate::problem::{Bans, Problem, Walk};
use crate::score::Rank;
use crate::search;

impl Solver<'_> {
    /// An equally good walk over the same links, on fibres that offer the least loaded channel of each segment.
    pub(super) fn on_least_loaded_fibres(&mut self, problem: &Problem, bans: &Bans, mut walk: Walk) -> Walk {
        let steps = walk.steps.clone();
        if steps.iter().all(|step| problem.topology.parallel(step.edge).count() == 1) {
            return walk;
        }
        let mut pinned = bans.along(steps.iter().flat_map(|step| problem.topology.parallel(step.edge)));
        for (range, _) in problem.segments(&steps) {
            let segment = &steps[range];
            let offers = problem.fibres_offering(segment);
            let mut open = Channels::none(problem.view.words());
            problem.topology.parallel(segment[0].edge).for_each(|edge| bits::unite(&mut open, &problem.open(edge)));
            let mut candidates: Vec<_> = bits::iter(&open).filter(|channel| offers[channel.index()] > 0).collect();
            candidates.sort_by_key(|channel| Reverse(offers[channel.index()]));
            for channel in candidates {
                let mut trial = pinned.clone();
                trial.channels.extend(
                    segment.iter().flat_map(|step| problem.topology.parallel(step.edge)).map(|edge| (edge, channel)),
                );
                let narrowed = Problem::new(self.ted, problem.request, problem.variant, problem.view, &trial);
                let found = search::best_walk(&narrowed, self.method, Rank::LAST, &mut self.work);
                if let Some(found) =
                    found.filter(|found| found.score.without_tie_break() == walk.score.without_tie_break())
                {
                    (walk, pinned) = (found, trial);
                    break;
                } else if self.work.is_exhausted() {
                    return walk;
                }
            }
        }
        walk
    }
}
