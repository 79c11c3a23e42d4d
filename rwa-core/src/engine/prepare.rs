//! Builds tables ahead of the requests that need them.

use super::Engine;
use crate::problem::{Bans, Problem};
use crate::topology::Measure;
use crate::{Metric, Request, Ted, search};

impl Ted {
    /// Builds the tables for ordinary requests now, so that the first of them does not wait. Changes keep them.
    pub fn prepare(&self) {
        let Some((_, link)) = self.links().next() else { return };
        self.topology().distances_from(Measure::Metric(Metric::Te), link.from.node);
        // Later it is the requests that tell which tables are worth keeping up to date.
        if self.views().is_prepared() {
            return;
        }
        for bidirectional in [false, true] {
            let request = Request { bidirectional, ..Request::new(link.from.node, link.to.node) };
            for variant in Engine::default().solver(self).variants(&request) {
                search::build_hierarchy(&Problem::new(self, &request, variant, &self.view(variant.signal), Bans::NONE));
            }
        }
        self.views().mark_prepared();
    }
}
