//! What PCEP requests mean, and what they are answered. Nothing here waits or touches a socket.
//!
//! A session's [`Intake`] turns messages into [`Job`]s. A job is [read](read) against one TED snapshot,
//! [solved](solve), and [written](reply) as messages.

mod intake;
mod job;
mod keys;
mod leg;
mod miss;
mod monitor;
mod policy;
mod read;
mod reply;
mod segments;
mod solve;
mod waiting;

use std::hash::{BuildHasher, RandomState};
use std::net::{IpAddr, Ipv4Addr};
use std::sync::Arc;
use std::time::Duration;

pub use intake::{Arrivals, Intake};
pub use job::{Job, Outcome, Tally};
pub use miss::{Miss, Why};
pub use pce_service::{Effort, Path as Found};
use pcep::object::{Objective, Open};
use pcep::tlv::{SetupTypes, SrCapability, Tlv};
pub use policy::{ComponentStyle, Goal, Policy};
pub use read::attachment_at;
use rwa_core::{Engine, Ted};
pub use solve::{Verdict, solve_offline};

/// The TLVs of this PCE's Open.
pub fn capabilities() -> Vec<Tlv> {
    let objectives = Goal::ALL.map(|goal| Objective(goal.code()));
    vec![
        Tlv::GmplsCapability(0),
        Tlv::Objectives(objectives.into_iter().chain([Objective::MINIMUM_CUMULATIVE_COST]).collect()),
        Tlv::SetupTypes(SetupTypes::with_segment_routing(SrCapability::PCE)),
    ]
}

/// What all sessions share.
#[derive(Debug)]
pub struct Service {
    engine: Engine,
    keys: keys::Keys,
    health: monitor::Health,
}

impl Service {
    pub fn new(engine: Engine) -> Arc<Self> {
        Arc::new(Self { engine, keys: keys::Keys::new(random() as u16), health: monitor::Health::default() })
    }

    /// Sets how long monitoring replies say that the PCE will stay overloaded.
    pub fn set_overloaded(&self, duration: Option<Duration>) {
        self.health.set_overloaded(duration);
    }
}

/// The other side of one session.
#[derive(Debug)]
struct Peer {
    service: Arc<Service>,
    policy: Policy,
    address: IpAddr,
    /// The address by which the peer knows this PCE.
    pce_id: IpAddr,
    gmpls: bool,
    segment_routing: Option<SrCapability>,
    /// Makes random label assignment differ between sessions.
    salt: u64,
}

impl Peer {
    fn new(service: Arc<Service>, address: IpAddr, local: IpAddr, open: &Open, policy: Policy) -> Self {
        Self {
            service,
            address: address.to_canonical(),
            pce_id: policy.pce_id.unwrap_or(local.to_canonical()),
            gmpls: open.supports_gmpls() || policy.lenient,
            segment_routing: open.segment_routing().or(policy.lenient.then_some(SrCapability::PCE)),
            salt: random(),
            policy,
        }
    }

    /// Stands for a caller without a session, which may ask for anything.
    fn offline(engine: Engine) -> Self {
        let (nowhere, policy) = (Ipv4Addr::UNSPECIFIED.into(), Policy { lenient: true, ..Policy::default() });
        Self::new(Service::new(engine), nowhere, nowhere, &Open::default(), policy)
    }
}

/// Who asks, and on which snapshot.
#[derive(Clone, Copy)]
struct Context<'a> {
    peer: &'a Peer,
    ted: &'a Ted,
    effort: Effort,
}

fn random() -> u64 {
    RandomState::new().hash_one(0)
}
