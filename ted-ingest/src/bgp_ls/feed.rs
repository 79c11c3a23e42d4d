//! A TED that follows BGP-LS peers.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::{io, iter, thread};

use rwa_core::Network;
use tokio::sync::mpsc;
use tokio::task::JoinSet;

use super::session::{Input, Peer, follow};
use super::table::{Effect, Placing, Table, put};
use crate::ospf::Event;
use crate::ospf::learn::Tracker;

/// Follows peers, and connects again whenever one is lost. It stops when it is dropped.
///
/// The TED has the routes of every peer whose whole table has arrived; of the same route, the first peer's counts. The
/// feed is lost when no peer is left, and the last TED then stands.
#[derive(Debug)]
pub struct Follower {
    inputs: Sender<Input>,
    events: mpsc::Receiver<Event>,
    sessions: JoinSet<()>,
}

impl Follower {
    /// See [`Database::learn`](crate::ospf::Database::learn) for what `base` adds.
    ///
    /// # Panics
    ///
    /// Outside a tokio runtime.
    pub fn start(peers: Vec<Peer>, base: Network) -> Self {
        let ((inputs, pending), (reports, events)) = (channel(), mpsc::channel(1));
        let mut merger = Merger { tables: vec![None; peers.len()], base: base.clone(), ..Merger::default() };
        merger.tracker.set_base(base);
        let sessions = peers.into_iter().zip(0..).map(|(peer, at)| follow(peer, at, inputs.clone())).collect();
        // Building a large TED takes too long for an async task.
        thread::spawn(move || merger.run(&pending, &reports));
        Self { inputs, events, sessions }
    }

    /// Replaces the base. If there has been a TED, a new one follows.
    pub fn set_base(&self, base: Network) {
        self.inputs.send(Input::Base(base)).ok();
    }

    /// Waits for the next event. Cancelling it loses nothing.
    pub async fn next(&mut self) -> Event {
        match self.events.recv().await {
            Some(event) => event,
            None if self.sessions.is_empty() => std::future::pending().await,
            None => {
                self.sessions = JoinSet::new();
                Event::Lost(io::Error::other("the BGP-LS follower has failed"))
            }
        }
    }
}

#[derive(Default)]
struct Merger {
    tables: Vec<Option<Table>>,
    /// `None` until a peer has given its table.
    merged: Option<Table>,
    /// `None` once a change needs a new database.
    placing: Option<Placing>,
    base: Network,
    tracker: Tracker,
    is_up: Option<bool>,
}

impl Merger {
    fn run(mut self, inputs: &Receiver<Input>, events: &mpsc::Sender<Event>) -> Option<()> {
        let mut logged = Vec::new();
        loop {
            for input in iter::once(inputs.recv().ok()?).chain(inputs.try_iter()) {
                if let Some(event) = self.take(input) {
                    events.blocking_send(event).ok()?;
                }
            }
            let Some(merged) = &self.merged else { continue };
            let placing = self.placing.get_or_insert_with(|| {
                let (placing, database) = Placing::of(merged, &self.base);
                self.tracker.renew(database);
                placing
            });
            match self.tracker.take_change() {
                Some(Ok((ted, notes))) => {
                    let notes = || notes.iter().chain(&placing.notes);
                    notes()
                        .filter(|note| logged.binary_search(*note).is_err())
                        .for_each(|note| tracing::warn!("BGP-LS: {note}"));
                    logged = notes().cloned().collect();
                    logged.sort_unstable();
                    events.blocking_send(Event::Ted(ted.clone())).ok()?;
                }
                Some(Err(faults)) => tracing::warn!("BGP-LS gives no TED: {faults}"),
                None => {}
            }
        }
    }

    fn take(&mut self, input: Input) -> Option<Event> {
        match input {
            Input::Base(base) => {
                self.tracker.set_base(base.clone());
                (self.base, self.placing) = (base, None);
                None
            }
            Input::Whole(peer, table) => {
                self.tables[peer] = Some(table);
                self.merge();
                (self.is_up.replace(true) != Some(true)).then_some(Event::Connected)
            }
            Input::Lost(peer, error) => {
                let had_table = self.tables[peer].take().is_some();
                if self.tables.iter().all(Option::is_none) {
                    return (self.is_up.replace(false) != Some(false)).then_some(Event::Lost(error));
                }
                had_table.then(|| self.merge());
                None
            }
            Input::Routes(peer, routes) => {
                for (nlri, route) in routes {
                    put(self.tables[peer].as_mut()?, nlri.clone(), route);
                    self.merge_route(&nlri);
                }
                None
            }
        }
    }

    fn merge(&mut self) {
        let mut merged = Table::new();
        self.tables.iter().rev().flatten().for_each(|table| merged.append(&mut table.clone()));
        if self.merged.as_ref() != Some(&merged) {
            (self.merged, self.placing) = (Some(merged), None);
        }
    }

    fn merge_route(&mut self, nlri: &[u8]) -> Option<()> {
        let new = self.tables.iter().flatten().find_map(|table| table.get(nlri));
        let old = put(self.merged.as_mut()?, nlri.to_vec(), new.cloned());
        match self.placing.as_ref()?.effect(nlri, old.as_ref(), new) {
            Effect::Nothing => {}
            Effect::Replaces(lsa) => self.tracker.replace(lsa),
            Effect::Reshapes => self.placing = None,
        }
        Some(())
    }
}
