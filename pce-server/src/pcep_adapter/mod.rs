//! From PCEP requests to queries, and from answers to PCEP replies. Nothing here waits or touches a socket.
//!
//! A session's [`Intake`] turns messages into [`Job`]s. A job is [read](read) as one query, gets the service's
//! [verdicts](verdict), and is [written](reply) as messages.

pub mod address;
mod intake;
mod job;
mod monitor;
mod no_path;
mod read;
mod reply;
mod verdict;
mod waiting;

use std::hash::{BuildHasher, RandomState};
use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

pub use intake::{Arrivals, Intake};
pub use job::{Job, Outcome};
use pce_service::Service;
use pcep::object::{Objective, Open};
use pcep::tlv::{SetupTypes, SrCapability, Tlv};

use crate::config::{Goal, Policy};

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
pub struct Adapter {
    service: Arc<Service>,
    health: monitor::Health,
}

impl Adapter {
    pub fn new(service: Arc<Service>) -> Arc<Self> {
        Arc::new(Self { service, health: monitor::Health::default() })
    }

    /// Sets how long monitoring replies say that the PCE will stay overloaded.
    pub fn set_overloaded(&self, duration: Option<Duration>) {
        self.health.set_overloaded(duration);
    }
}

/// The other side of one session.
#[derive(Debug)]
struct Peer {
    adapter: Arc<Adapter>,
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
    fn new(adapter: Arc<Adapter>, address: IpAddr, local: IpAddr, open: &Open, policy: Policy) -> Self {
        Self {
            adapter,
            address: address.to_canonical(),
            pce_id: policy.pce_id.unwrap_or(local.to_canonical()),
            gmpls: open.supports_gmpls() || policy.lenient,
            segment_routing: open.segment_routing().or(policy.lenient.then_some(SrCapability::PCE)),
            salt: RandomState::new().hash_one(0),
            policy,
        }
    }
}
