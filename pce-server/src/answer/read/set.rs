//! SVEC objects and their attributes (RFC 5440, 7.13; RFC 5541, 3.2).

use std::collections::HashSet;

use pcep::object::{Body, ErrorCode, MetricType, Object, Objective, RequestId, SvecFlags};
use rwa_core::{Bound, Diversity, Metric};

use super::metrics::ceiling;
use super::{Reading, Stop, UNSUPPORTED};
use crate::answer::Goal;
use crate::answer::waiting::Group;

const SUPPORTED: SvecFlags = SvecFlags::LINK_DIVERSE.union(SvecFlags::NODE_DIVERSE).union(SvecFlags::SRLG_DIVERSE);

/// What holds for a synchronised set as a whole.
#[derive(Debug, Default)]
pub(in crate::answer) struct SetRules {
    pub diversity: Vec<Diversity>,
    pub bounds: Vec<Bound>,
    /// The objective and the metric of the members that name none.
    pub goal: Option<Goal>,
    pub metric: Option<Metric>,
    /// The sums over all paths that the replies give.
    pub reported: Vec<(MetricType, Metric)>,
    pub ignored: Vec<Object>,
}

impl SetRules {
    /// `members` holds the id of each request, in the order of the set.
    pub fn read(groups: &[Group], members: &[Option<RequestId>]) -> Reading<Self> {
        let mut rules = Self::default();
        for group in groups {
            let flags = group.svec.flags;
            if !SUPPORTED.contains(flags) {
                return Err(UNSUPPORTED);
            }
            let listed: HashSet<_> = group.svec.requests.iter().collect();
            let mut diversity = Diversity::default();
            diversity.members =
                (0..members.len()).filter(|&i| members[i].is_some_and(|id| listed.contains(&id))).collect();
            (diversity.nodes, diversity.srlgs) =
                (flags.contains(SvecFlags::NODE_DIVERSE), flags.contains(SvecFlags::SRLG_DIVERSE));
            for object in &group.attributes {
                // A sum over some of the members is more than the engine can bound.
                let outcome = if diversity.members.len() == members.len() {
                    rules.read_attribute(object)
                } else {
                    Err(UNSUPPORTED)
                };
                match outcome {
                    Err(Stop::Unsupported(_)) if !object.mandatory => rules.ignored.push(object.clone()),
                    outcome => outcome?,
                }
            }
            if !flags.is_empty() && diversity.members.len() > 1 {
                rules.diversity.push(diversity);
            }
        }
        Ok(rules)
    }

    fn read_attribute(&mut self, object: &Object) -> Reading {
        match &object.body {
            Body::ObjectiveFunction(function) => {
                let goal = match function.code {
                    Objective::MINIMUM_CUMULATIVE_COST | Objective::MINIMUM_COST => Goal::LeastCost,
                    Objective(code) if code == Goal::Pack.code() => Goal::Pack,
                    _ => return Err(UNSUPPORTED),
                };
                agree(&mut self.goal, goal)
            }
            Body::Metric(metric) => {
                let summed = match metric.kind {
                    MetricType::CUMULATIVE_TE => Metric::Te,
                    MetricType::CUMULATIVE_IGP => Metric::Igp,
                    _ => return Err(UNSUPPORTED),
                };
                if metric.bound {
                    self.bounds.push(Bound { metric: summed, max: ceiling(object, metric.value)? });
                } else {
                    agree(&mut self.metric, summed)?;
                }
                if metric.computed && !self.reported.contains(&(metric.kind, summed)) {
                    self.reported.push((metric.kind, summed));
                }
                Ok(())
            }
            Body::Invalid(_, fault) => Err(Stop::Invalid(fault.code())),
            _ => Err(Stop::Unsupported(object.error().unwrap_or(ErrorCode::UNSUPPORTED_CLASS))),
        }
    }
}

fn agree<T: Copy + PartialEq>(setting: &mut Option<T>, value: T) -> Reading {
    if *setting.get_or_insert(value) == value { Ok(()) } else { Err(UNSUPPORTED) }
}
