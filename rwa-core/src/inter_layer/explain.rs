//! Why a request has no path across layers.

use super::graph::Graph;
use super::{InterLayer, client_layer};
use crate::problem::Variant;
use crate::{Affinities, Cause, Engine, Explanation, Request, Ted};

/// An explanation takes several searches, each with this part of the budget.
const SHARE_OF_BUDGET: u64 = 8;

impl Engine {
    /// Why [`Engine::compute_inter_layer`] finds no path.
    pub fn explain_inter_layer(&self, ted: &Ted, request: &Request, leave: &InterLayer) -> Explanation {
        let mut engine = *self;
        engine.budget.0 /= SHARE_OF_BUDGET;
        let lifted = |cause, what, change: &dyn Fn(&mut Request, &mut InterLayer)| {
            let mut other = (request.clone(), leave.clone());
            change(&mut other.0, &mut other.1);
            let helps =
                (&other.0, &other.1) != (request, leave) && engine.compute_inter_layer(ted, &other.0, &other.1).is_ok();
            helps.then(|| Explanation::new(cause, format!("no mix of links and new lightpaths meets {what}")))
        };
        let mut bounds = request.bounds.iter().filter_map(|bound| {
            lifted(Cause::Bound(bound.metric), "the bounds", &|it, _| it.bounds.retain(|other| other != bound))
        });
        lifted(Cause::Lightpaths, "the limits on lightpaths and layers", &|_, it| *it = InterLayer::default())
            .or_else(|| bounds.next())
            .or_else(|| lifted(Cause::Exclusions, "the exclusions", &|it, _| it.exclude.clear()))
            .or_else(|| lifted(Cause::Affinities, "the affinities", &|it, _| it.affinities = Affinities::default()))
            .or_else(|| lifted(Cause::Protection, "the protection", &|it, _| it.protection.0 = 0))
            .unwrap_or_else(|| engine.explain_each_layer(ted, request))
    }

    /// Why the existing links fail, if any are of the LSP's layer, and why a lightpath from end to end does.
    fn explain_each_layer(&self, ted: &Ted, request: &Request) -> Explanation {
        let existing = self.explain(ted, request);
        let direct = self.direct_lightpath(ted, request).filter(|it| self.compute(ted, it).is_err());
        match direct.map(|it| self.explain(ted, &it)) {
            Some(direct) if existing.cause == Cause::Layer => Explanation {
                message: format!("it needs a new lightpath, and for one from end to end, {}", direct.message),
                ..direct
            },
            Some(direct) => Explanation {
                message: format!("{}; and for a new lightpath from end to end, {}", existing.message, direct.message),
                ..existing
            },
            _ if matches!(existing.cause, Cause::Disconnected | Cause::Budget) => existing,
            _ if client_layer(&self.solver(ted), request).is_none() => existing,
            _ => Explanation {
                message: format!("no new lightpath helps, and over existing links {}", existing.message),
                ..existing
            },
        }
    }

    /// The lightpath that the ports of the two ends would have, if none were in use.
    fn direct_lightpath(&self, ted: &Ted, request: &Request) -> Option<Request> {
        let mut solver = self.solver(ted);
        let layer = client_layer(&solver, request)?;
        let variant = Variant { end_switching: Some(layer.switching), ..solver.plain_variant(request, layer) };
        let (graph, ends) =
            (Graph::new(&mut solver, request, variant)?, [request.source.node, request.destination.node]);
        let direct = graph.candidates(ends, |_, id| graph.is_optical(id), &[]).pop()?;
        let Request { source, destination, exclude, .. } = request.clone();
        Some(Request { source, destination, exclude, ..direct })
    }
}
