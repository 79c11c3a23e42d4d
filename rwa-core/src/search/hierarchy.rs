//! Which problems the contraction hierarchy serves.

use crate::bounds::End;
use crate::cch::{Cch, Guide, Upkeep};
use crate::channels::Channels;
use crate::problem::Problem;
use crate::rules::IgnoredRules;
use crate::work::Work;

/// A view with more channels than the C band gets tables only while one is about this small, as each width has its own.
const MAX_WIDE_TABLE_BYTES: usize = 16 << 20;

/// That of a problem's view and metric, unless a hierarchy is of no use for it.
#[inline]
pub(super) fn upkeep<'a>(problem: &Problem<'a>) -> Option<&'a Upkeep> {
    let view = problem.view;
    let applies = view.is_transparent
        && !view.signal.backup
        && view.signal.ignored == IgnoredRules::default()
        && (view.lanes <= 128 || 8 * view.lanes * problem.topology.edge_ids().len() <= MAX_WIDE_TABLE_BYTES)
        && problem.ted.has_skeleton() != Some(false);
    applies.then(|| &view.cch[problem.request.metric as usize])
}

/// The hierarchy, which is built or brought up to date if need be.
pub(crate) fn build<'a>(problem: &Problem<'a>) -> Option<&'a Cch> {
    let upkeep = upkeep(problem)?;
    upkeep.current().or_else(|| {
        problem.ted.views().trim();
        Some(upkeep.build(problem.ted.skeleton()?, &problem.cch_inputs()))
    })
}

/// A set of channels outside which no path of a problem lies.
pub(crate) fn connected_channels(problem: &Problem) -> Channels {
    let connected = build(problem).map(|cch| cch.connected(&problem.cch_inputs(), problem.ends()));
    connected.unwrap_or_else(|| Channels::any(problem.view.words()))
}

/// Exact bounds for each channel, for a problem and for any that only adds constraints to it.
pub(crate) fn guide(problem: &Problem, end: End, work: &mut Work) -> Option<Guide> {
    let cch = build(problem).filter(|_| work.spend(problem.topology.node_count() * problem.view.lanes.div_ceil(32)))?;
    Some(cch.guide(&problem.cch_inputs(), problem.ends(), end))
}
