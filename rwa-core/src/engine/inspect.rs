//! Questions about a route that has been computed.

use gmpls::LabelSet;

use crate::channels::{Channels, bits};
use crate::problem::{Bans, Problem, Step};
use crate::rules::PortUse;
use crate::{Engine, MatrixId, Port, Request, Route, Side, Ted};

impl Route {
    /// For each hop, the n of every downstream label that is usable over its whole transparent segment.
    ///
    /// They count in the link's own grid, and are slot centres on the flexi grid. A hop without a label has none.
    pub fn usable_labels(&self, ted: &Ted, request: &Request) -> Vec<LabelSet> {
        self.inspect(ted, request, |problem, steps| {
            let labels = |step: &Step, channels: &Channels| {
                bits::iter(channels)
                    .filter_map(|channel| problem.label(step.edge, channel))
                    .map(|label| label.n())
                    .collect()
            };
            let segments = problem.segments(steps).into_iter();
            segments
                .flat_map(|(range, channels)| steps[range].iter().map(move |step| labels(step, &channels)))
                .collect()
        })
    }

    /// For each node, source and destination included, the matrix by which the downstream signal crosses it.
    pub fn matrices(&self, ted: &Ted, request: &Request) -> Vec<Option<MatrixId>> {
        self.inspect(ted, request, |problem, steps| {
            let rules = problem.rules();
            let line = |step: &Step, side| (rules.edge_port(step.edge, side), step.channel);
            let [add, drop] = self.add_drop_ports(ted, request);
            let client = |(line, channel): (PortUse, _), port: Option<Port>| Some((line.client(port?), channel));
            let crossing = |index: usize| {
                let entry = index.checked_sub(1).map(|before| line(&steps[before], Side::In));
                let exit = steps.get(index).map(|step| line(step, Side::Out));
                steps.get(index).is_none_or(|step| step.pools[0].is_none()).then_some(())?;
                let (entry, before) = entry.or_else(|| client(exit?, add))?;
                let (exit, after) = exit.or_else(|| client((entry, before), drop))?;
                let channel =
                    Channels::only(problem.view.words(), if entry.labelling.is_some() { before } else { after });
                let mut matrices = rules.matrices_between(&entry, &exit, &channel);
                matrices.find(|(_, passed)| !bits::is_empty(passed)).map(|(matrix, _)| matrix.id)
            };
            (0..=steps.len()).map(crossing).collect()
        })
    }

    fn inspect<T>(&self, ted: &Ted, request: &Request, look: impl FnOnce(&Problem, &[Step]) -> T) -> T {
        let variant = Engine::default().solver(ted).variant_of(request, self).first_stream(request);
        let (view, bans) = (ted.view(variant.signal), Bans::on_fibres_of(ted, self));
        let problem = Problem::new(ted, request, variant, &view, &bans);
        look(&problem, &problem.steps_of(self))
    }
}
