//! Serves what an OSPF router has learnt.

use std::net::SocketAddr;
use std::sync::Arc;

use prometheus::IntGauge;
use rwa_core::Network;
use ted_ingest::ospf::{Event, Follower};
use ted_ingest::store::Revision;
use tokio::sync::watch;

use super::{Current, blocking};

/// Publishes each TED that the router at `address` gives, laid over the latest of `bases`.
pub async fn follow(address: SocketAddr, mut bases: watch::Receiver<Network>, current: Arc<Current>, up: IntGauge) {
    let mut follower = Follower::start(address, bases.borrow_and_update().clone());
    let mut version = 0;
    loop {
        let event = tokio::select! {
            event = follower.next() => event,
            Ok(()) = bases.changed() => {
                follower.set_base(bases.borrow_and_update().clone());
                continue;
            }
        };
        match event {
            Event::Connected => up.set(1),
            Event::Lost(_) => up.set(0),
            Event::Ted(ted) => {
                version += 1;
                let current = current.clone();
                blocking(move || {
                    // Later ones are prepared in the background: a failed link must not wait for tables.
                    if version == 1 {
                        ted.prepare();
                    }
                    current.publish(Revision::new(ted, version, None));
                })
                .await;
            }
            _ => {}
        }
    }
}
