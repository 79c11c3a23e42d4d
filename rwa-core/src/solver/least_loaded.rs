//! Least-loaded assignment over bundles (RFC 7689, 4.2.2). The best label may be on other fibres than the first fit.

use std::cmp::Reverse;

use super::Solver;
use crate::channels::{Channel, Channels, bits};
use crate::problem::{Bans, Problem};
use crate::search::{self, Rank, Step, Walk};

impl Solver<'_> {
    /// An equally good walk over the same links, on fibres that offer the least loaded channel of each segment.
    pub(super) fn on_least_loaded_fibres(&mut self, problem: &Problem, bans: &Bans, mut walk: Walk) -> Walk {
        let steps = walk.steps.clone();
        if steps.iter().all(|step| problem.parallel(step.strand).count() == 1) {
            return walk;
        }
        let mut pinned = bans.along(steps.iter().flat_map(|step| problem.parallel(step.strand)));
        for (range, _) in problem.segments(&steps) {
            let segment = &steps[range];
            let offers = |channel| segment.iter().map(|step| problem.fibres_offering(step.strand, channel)).min();
            let mut open = Channels::none(problem.view.words());
            problem.parallel(segment[0].strand).for_each(|strand| bits::unite(&mut open, &problem.open(strand)));
            let mut candidates: Vec<_> = bits::iter(&open).filter(|&channel| offers(channel) > Some(0)).collect();
            candidates.sort_by_cached_key(|&channel| Reverse(offers(channel)));
            for channel in candidates {
                let trial = pinning(problem, &pinned, segment, channel);
                let narrowed = Problem::new(self.ted, problem.request, problem.variant, problem.view, &trial);
                let found = search::best_walk(&narrowed, self.method, Rank::LAST, &mut self.work);
                if let Some(found) = found.filter(|found| found.score == walk.score) {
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

/// `bans`, and every label but that of `channel` on the links of `segment`.
fn pinning(problem: &Problem, bans: &Bans, segment: &[Step], channel: Channel) -> Bans {
    let mut bans = bans.clone();
    for strand in segment.iter().flat_map(|step| problem.parallel(step.strand)) {
        if let Some(n) = problem.label(strand, channel).map(|label| label.n()) {
            bans.labels.extend(n.checked_sub(1).map(|below| (strand, i16::MIN..=below)));
            bans.labels.extend(n.checked_add(1).map(|above| (strand, above..=i16::MAX)));
        }
    }
    bans
}
