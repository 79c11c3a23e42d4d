//! A TED that follows a running FRR ospfd.

mod api;
mod session;

use std::net::SocketAddr;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::{io, iter, thread};

use rwa_core::{Network, Ted};
use session::Session;
use tokio::sync::mpsc;
use tokio::task::JoinHandle;

use super::learn::Tracker;
use super::{Database, Layout, Lsa};

/// The TCP port on which `ospfd -a` offers its API.
pub const API_PORT: u16 = 2607;

/// Follows the OSPF API of an FRR ospfd (8.4 or later), and connects again whenever the feed is lost.
///
/// It logs each connection, each loss and each new note with `tracing`, and stops when it is dropped.
#[derive(Debug)]
pub struct Follower {
    inputs: Sender<Input>,
    events: mpsc::Receiver<Event>,
    session: JoinHandle<()>,
}

/// What a [`Follower`] reports.
#[derive(Debug)]
#[non_exhaustive]
pub enum Event {
    /// The whole database has arrived, and changes will follow as they happen.
    Connected,
    /// The network as it now is: after [`Event::Connected`], after LSAs have changed, or after a new base.
    Ted(Ted),
    /// The feed is lost, could not be had, or comes from an ospfd without neighbours. The last TED still stands.
    ///
    /// It is reported once for each outage.
    Lost(io::Error),
}

#[derive(Debug)]
enum Input {
    Base(Network),
    /// The whole database, and whether ospfd has a neighbour to keep it up to date.
    Synchronised(Database, bool),
    Update(Lsa),
    Delete(Lsa),
    Lost(io::Error),
}

impl Follower {
    /// Starts to follow the ospfd at `server`. See [`Database::learn`] for what `base` adds.
    ///
    /// # Panics
    ///
    /// Outside a tokio runtime.
    pub fn start(server: SocketAddr, base: Network) -> Self {
        Self::with_layout(server, base, Layout::default())
    }

    /// The same, for routers that lay out their constraints in this way.
    pub fn with_layout(server: SocketAddr, base: Network, layout: Layout) -> Self {
        let ((inputs, pending), (reports, events)) = (channel(), mpsc::channel(1));
        let session = tokio::spawn(Session::new(server, layout, inputs.clone()).run());
        // Building a large TED takes too long for an async task.
        thread::spawn(move || track(base, &pending, &reports));
        Self { inputs, events, session }
    }

    /// Replaces the base. If there has been a TED, a new one follows.
    pub fn set_base(&self, base: Network) {
        // The thread outlives `self`, unless it has panicked, which `next` reports.
        let _ = self.inputs.send(Input::Base(base));
    }

    /// Waits for the next event. Changes that arrive while one is waiting to be taken make one TED together.
    ///
    /// Cancelling it loses nothing.
    pub async fn next(&mut self) -> Event {
        if let Some(event) = self.events.recv().await {
            return event;
        }
        if self.session.is_finished() {
            std::future::pending().await
        }
        self.session.abort();
        let _ = (&mut self.session).await;
        Event::Lost(io::Error::other("the OSPF follower has failed"))
    }
}

impl Drop for Follower {
    fn drop(&mut self) {
        self.session.abort();
    }
}

/// Turns inputs into events, until the follower is dropped.
fn track(base: Network, inputs: &Receiver<Input>, events: &mpsc::Sender<Event>) -> Option<()> {
    let (mut tracker, mut has_database, mut logged) = (Tracker::default(), false, Vec::new());
    tracker.set_base(base);
    loop {
        for input in iter::once(inputs.recv().ok()?).chain(inputs.try_iter()) {
            match input {
                Input::Base(base) => tracker.set_base(base),
                Input::Update(lsa) => tracker.replace(lsa),
                Input::Delete(lsa) => tracker.remove(lsa),
                Input::Lost(error) => events.blocking_send(Event::Lost(error)).ok()?,
                Input::Synchronised(database, is_current) => {
                    tracker.renew(database);
                    has_database = true;
                    if is_current {
                        events.blocking_send(Event::Connected).ok()?;
                    }
                }
            }
        }
        match has_database.then(|| tracker.take_change()).flatten() {
            Some(Ok((ted, notes))) => {
                if notes != logged {
                    let new_notes = notes.iter().filter(|note| logged.binary_search(*note).is_err());
                    new_notes.for_each(|note| tracing::warn!("OSPF: {note}"));
                    logged = notes.to_vec();
                }
                events.blocking_send(Event::Ted(ted.clone())).ok()?;
            }
            Some(Err(faults)) => tracing::warn!("OSPF gives no TED: {faults}"),
            None => {}
        }
    }
}
