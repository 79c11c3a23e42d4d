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
/// A peer may be back before its old session has noticed that it left, so a newcomer knocks and waits.
const KNOCKS: u32 = 8;
const KNOCK_PERIOD: Duration = Duration::from_millis(200);

#[derive(Debug, Default)]
pub struct Seats(Mutex<HashMap<IpAddr, (Arc<Seat>, usize)>>);

#[derive(Debug)]
struct Seat {
    place: Semaphore,
    knock: Notify,
}

impl Seats {
    /// Counts a connection, unless its address has too many.
    pub fn enter(&self, address: IpAddr) -> Option<Visit<'_>> {
        let mut seats = lock(&self.0);
        let empty = || (Arc::new(Seat { place: Semaphore::new(1), knock: Notify::new() }), 0);
        let (seat, visits) = seats.entry(address).or_insert_with(empty);
        (*visits < MAX_CONNECTIONS).then(|| {
            *visits += 1;
            Visit { seats: self, address, seat: seat.clone() }
        })
    }
}

/// One connection from an address.
#[derive(Debug)]
pub struct Visit<'a> {
    seats: &'a Seats,
    address: IpAddr,
    seat: Arc<Seat>,
}

impl Visit<'_> {
    /// The right to be the address's session, unless another keeps it.
    pub async fn sit(&self) -> Option<SemaphorePermit<'_>> {
        if let Ok(place) = self.seat.place.try_acquire() {
            return Some(place);
        }
        let mut waiting = pin!(self.seat.place.acquire());
        for _ in 0..KNOCKS {
            self.seat.knock.notify_one();
            if let Ok(place) = tokio::time::timeout(KNOCK_PERIOD, &mut waiting).await {
                return place.ok();
            }
        }
        None
    }

    /// Sounds when another connection waits for the seat.
    pub fn knock(&self) -> &Notify {
        &self.seat.knock
    }
}

impl Drop for Visit<'_> {
    fn drop(&mut self) {
        let mut seats = lock(&self.seats.0);
        match seats.get_mut(&self.address) {
            Some((_, visits @ 2..)) => *visits -= 1,
            _ => drop(seats.remove(&self.address)),
        }
    }
}
