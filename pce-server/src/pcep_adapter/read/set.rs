//! SVEC objects and their attributes (RFC 5440, 7.13; RFC 5541, 3.2).

use std::collections::HashSet;

use pce_service::PathAnswer;
use pcep::object::{self, Body, ErrorCode, MetricType, Object, Objective, SvecFlags};
use rwa_core::{Bound, Diversity, Metric};

use super::metrics::ceiling;
use super::{Reading, Stop, UNSUPPORTED};
use crate::config::Goal;
use crate::pcep_adapter::job::Member;
use crate::pcep_adapter::waiting::Group;

/// The most objects of a set that each of its replies gives back.
pub const MAX_ECHOED: usize = 8;
const SUPPORTED: SvecFlags = SvecFlags::LINK_DIVERSE.union(SvecFlags::NODE_DIVERSE).union(SvecFlags::SRLG_DIVERSE);

/// What holds for a synchronised set as a whole.
#[derive(Debug, Default)]
pub(in crate::pcep_adapter) struct SetRules {
    pub diversity: Vec<Diversity>,
    pub bounds: Vec<Bound>,
    /// The objective and the metric of the members that name none.
    pub goal: Option<Goal>,
    pub metric: Option<Metric>,
    /// The sums over all paths that the replies give.
    reported: Vec<(MetricType, Metric)>,
    pub ignored: Vec<Object>,
}

impl SetRules {
    pub fn read(groups: &[Group], members: &[Member]) -> Reading<Self> {
        let mut rules = Self::default();
        for group in groups {
            let flags = group.svec.flags;
            if !SUPPORTED.contains(flags) {
                return Err(UNSUPPORTED);
            }
            let listed: HashSet<_> = group.svec.requests.iter().collect();
            let mut diversity = Diversity::default();
            diversity.members = (0..members.len())
                .filter(|&i| members[i].request().id().is_some_and(|id| listed.contains(&id)))
                .collect();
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

    /// The SVEC with the sums that it asked for (RFC 5541, 3.2).
    pub fn totals(&self, groups: &[Group], answer: &PathAnswer) -> Vec<Object> {
        let Some(group) = groups.iter().find(|group| !group.attributes.is_empty() && !self.reported.is_empty()) else {
            return Vec::new();
        };
        let sums = self.reported.iter().map(|&(kind, metric)| {
            let sum: u64 = answer.paths().map(|path| path.route.metric(answer.ted(), metric).0).sum();
            Object::optional(object::Metric { kind, bound: false, computed: true, value: sum as f32 })
        });
        [Object::optional(group.svec.clone())].into_iter().chain(sums).collect()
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
