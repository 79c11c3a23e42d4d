//! What an OSPF router has learnt, laid over the TED file.

use std::net::SocketAddr;
use std::sync::Arc;

use pce_service::{ChangeLog, Commit, Edit, Feed, LiveTed, Proposal, Refusal, blocking};
use prometheus::IntGauge;
use rwa_core::{Network, Ted};
use ted_ingest::ospf::{Event, Follower};
use tokio::sync::watch;

const READ_ONLY: &str = "the TED follows OSPF and takes no changes; put what OSPF does not carry in the --ted file";

#[derive(Debug)]
pub struct OspfFeed {
    address: SocketAddr,
    bases: watch::Receiver<Option<Ted>>,
    up: IntGauge,
}

/// Takes the TED file as the static part of the network, and refuses all else.
#[derive(Debug)]
pub struct OspfBase {
    base: watch::Sender<Option<Ted>>,
    live: Arc<LiveTed>,
}

impl OspfFeed {
    pub fn new(address: SocketAddr, live: Arc<LiveTed>, up: IntGauge) -> (Self, OspfBase) {
        let (base, bases) = watch::channel(None);
        (Self { address, bases, up }, OspfBase { base, live })
    }

    async fn base(&mut self) -> Network {
        let base = self.bases.borrow_and_update().clone();
        blocking(move || base.map(|ted| ted.to_network()).unwrap_or_default()).await
    }
}

impl Feed for OspfFeed {
    async fn run(mut self, log: Arc<dyn ChangeLog>) {
        let mut follower = Follower::start(self.address, self.base().await);
        loop {
            let event = tokio::select! {
                event = follower.next() => event,
                Ok(()) = self.bases.changed() => {
                    follower.set_base(self.base().await);
                    continue;
                }
            };
            match event {
                Event::Connected => self.up.set(1),
                Event::Lost(_) => self.up.set(0),
                Event::Ted(ted) => {
                    if let Err(refusal) = log.commit(Edit::Learn(ted).into()).await {
                        tracing::error!("could not serve what OSPF gave: {refusal}");
                    }
                }
                _ => {}
            }
        }
    }
}

impl ChangeLog for OspfBase {
    fn commit(&self, proposal: Proposal) -> Commit<'_> {
        Box::pin(async move {
            let Edit::Load { ted, .. } = proposal.edit else { return Err(Refusal::ReadOnly(READ_ONLY)) };
            self.base.send_replace(Some(ted));
            Ok(*self.live.versions().borrow())
        })
    }
}
