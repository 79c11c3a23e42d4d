//! The entry to every query.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rwa_core::{Engine, Resource, Ted};
use ted_ingest::store::Revision;

use crate::answer::{Outcome, PathAnswer};
use crate::failure::Cause;
use crate::keys::{Keys, PathKey};
use crate::live::{LiveTed, NoAnswer, Snapshot};
use crate::path_segment::PathSegment;
use crate::place::{Address, Place};
use crate::query::PathQuery;
use crate::solve::Search;

/// A PCE without a protocol. Any number of threads may share one.
#[derive(Debug)]
pub struct Service {
    engine: Engine,
    live: Arc<LiveTed>,
    keys: Keys,
}

impl Service {
    /// One that answers on a TED that changes.
    pub fn new(engine: Engine, live: Arc<LiveTed>) -> Self {
        Self { engine, live, keys: Keys::default() }
    }

    /// One that answers on this TED, and holds nothing.
    pub fn with_ted(engine: Engine, ted: Ted) -> Self {
        let live = LiveTed::new(None);
        live.publish(Revision::new(ted, 1, None));
        Self::new(engine, live)
    }

    /// Answers a query on the TED as it is now. It computes on the caller's thread, within the engine's budget.
    pub fn answer(&self, query: &PathQuery) -> Result<PathAnswer, NoAnswer> {
        let Self { engine, live, keys } = self;
        let holds_hidden = query.hidden && query.hold && live.is_holding();
        let search = |ted: &Ted, paths_only| {
            let mut outcomes =
                Search { engine, ted, keys, effort: query.effort, paths_only, off: &[] }.outcomes(query)?;
            // The first link is never hidden.
            let needs_key = || outcomes.iter().flatten().flatten().any(|path| path.route.hops.len() > 1);
            if holds_hidden && needs_key() && keys.are_all_taken(Instant::now()) {
                outcomes.fill(Err(Cause::Unavailable.into()));
            }
            Some(outcomes)
        };
        let (snapshot, outcomes, hold) =
            live.compute(engine, query.effort, query.hold, search, |all: &mut Vec<Outcome>| {
                all.iter_mut()
                    .flatten()
                    .flatten()
                    .filter(|it| query.hold_lightpaths || it.lightpaths.is_empty())
                    .collect()
            })?;
        Ok(PathAnswer { outcomes, snapshot, hold })
    }

    /// Answers on a TED with the ids of a snapshot, with paths that keep `off` some places, and holds nothing.
    pub(crate) fn answer_on(
        &self,
        ted: &Ted,
        of: Arc<Snapshot>,
        query: &PathQuery,
        off: &[Resource],
    ) -> Result<PathAnswer, NoAnswer> {
        let search =
            Search { engine: &self.engine, ted, keys: &self.keys, effort: query.effort, paths_only: false, off };
        Ok(PathAnswer { outcomes: search.outcomes(query).ok_or(NoAnswer::TooSlow)?, snapshot: of.into(), hold: None })
    }

    /// The TED that it answers on.
    pub fn live(&self) -> &Arc<LiveTed> {
        &self.live
    }

    /// What it computes with.
    pub fn engine(&self) -> Engine {
        self.engine
    }

    /// Whether answers are held.
    pub fn is_holding(&self) -> bool {
        self.live.is_holding()
    }

    /// A key that stands for a segment for some time, unless all are taken (RFC 5520). `pce` is this PCE's address.
    pub fn hide(&self, segment: PathSegment, pce: IpAddr, lifetime: Duration) -> Option<PathKey> {
        self.keys.hide(segment, pce, Instant::now(), lifetime)
    }

    /// The segment behind a key. Only the node where it starts may learn it (RFC 5520, 4).
    pub fn expand(&self, key: PathKey, asker: Address) -> Result<Arc<PathSegment>, Cause> {
        let snapshot = self.live.snapshot().ok_or(Cause::Unavailable)?;
        let asker = Place::from(asker).endpoint(snapshot.ted()).ok_or(Cause::UnknownKey)?.node;
        let head = |segment: &PathSegment| snapshot.ted().node_with_router_id(segment.hops.first()?.node);
        self.keys.segment(key, Instant::now()).filter(|segment| head(segment) == Some(asker)).ok_or(Cause::UnknownKey)
    }
}

#[cfg(test)]
mod tests {
    use std::net::Ipv4Addr;

    use super::*;
    use crate::{Detail, Failure, PathSpec};

    #[test]
    fn a_path_that_can_get_no_key_is_not_held() {
        let (hour, live) = (Duration::from_secs(3600), LiveTed::new(Some(Duration::from_secs(3600))));
        live.publish(Revision::new(ted_ingest::nsfnet(), 1, None));
        let (service, held) = (Service::new(Engine::default(), live.clone()), || live.snapshot().unwrap().held());
        let ask = |to| service.answer(&PathQuery { hidden: true, ..PathSpec::new("Seattle", to).into() }).unwrap();
        let first = ask("Princeton");
        let segment = || first.paths().next().unwrap().after_first_link(first.ted(), Detail::Nodes, false);
        while service.hide(segment(), Ipv4Addr::LOCALHOST.into(), hour).is_some() {}

        let (before, refused) = (held(), ask("Princeton"));
        assert!(matches!(&refused.outcomes[..], [Err(Failure::NoPath(it))] if it.cause == Cause::Unavailable));
        assert_eq!(held(), before);
        assert_eq!(ask("PaloAlto").paths().count(), 1, "one link needs no key");
        assert!(held() > before);
    }
}
