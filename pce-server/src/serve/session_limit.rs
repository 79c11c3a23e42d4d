//! One session for each address (RFC 5440, 6.2).

use std::collections::HashMap;
use std::net::IpAddr;
use std::pin::pin;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::sync::{Notify, Semaphore, SemaphorePermit};

use super::lock;

/// The most connections from one address, in whatever state.
pub const MAX_CONNECTIONS: usize = 64;
/// A peer may be back before its old session has noticed that it left, so a newcomer has it probed, and waits.
const PROBES: u32 = 8;
const PROBE_PERIOD: Duration = Duration::from_millis(200);

#[derive(Debug, Default)]
pub struct SessionLimit(Mutex<HashMap<IpAddr, (Arc<OneAddress>, usize)>>);

#[derive(Debug)]
struct OneAddress {
    session: Semaphore,
    rival: Notify,
}

impl SessionLimit {
    /// Counts a connection, unless its address has too many.
    pub fn enter(&self, address: IpAddr) -> Option<Connection<'_>> {
        let mut addresses = lock(&self.0);
        let empty = || (Arc::new(OneAddress { session: Semaphore::new(1), rival: Notify::new() }), 0);
        let (shared, connections) = addresses.entry(address).or_insert_with(empty);
        (*connections < MAX_CONNECTIONS).then(|| {
            *connections += 1;
            Connection { limit: self, address, shared: shared.clone() }
        })
    }
}

/// One connection from an address.
#[derive(Debug)]
pub struct Connection<'a> {
    limit: &'a SessionLimit,
    address: IpAddr,
    shared: Arc<OneAddress>,
}

impl Connection<'_> {
    /// The right to be the address's session, unless another keeps it.
    pub async fn become_session(&self) -> Option<SemaphorePermit<'_>> {
        if let Ok(permit) = self.shared.session.try_acquire() {
            return Some(permit);
        }
        let mut waiting = pin!(self.shared.session.acquire());
        for _ in 0..PROBES {
            self.shared.rival.notify_one();
            if let Ok(permit) = tokio::time::timeout(PROBE_PERIOD, &mut waiting).await {
                return permit.ok();
            }
        }
        None
    }

    /// Is notified when another connection waits to be the session.
    pub fn rival(&self) -> &Notify {
        &self.shared.rival
    }
}

impl Drop for Connection<'_> {
    fn drop(&mut self) {
        let mut addresses = lock(&self.limit.0);
        match addresses.get_mut(&self.address) {
            Some((_, connections @ 2..)) => *connections -= 1,
            _ => drop(addresses.remove(&self.address)),
        }
    }
}
