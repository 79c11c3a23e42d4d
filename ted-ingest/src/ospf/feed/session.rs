//! Stays connected to ospfd, and passes on its database and then each change.

use std::collections::{HashMap, VecDeque};
use std::io;
use std::net::SocketAddr;
use std::sync::mpsc::Sender;
use std::time::Duration;

use tokio::time::{Instant, sleep, sleep_until, timeout};

use super::Input;
use super::api::{Client, Notification};
use crate::ospf::lsa::Key;
use crate::ospf::{Database, Layout, Lsa};

const RETRY_INTERVAL: Duration = Duration::from_secs(1);
/// How often the whole database is checked for an LSA that ospfd drops without a word. Each drop costs ospfd memory.
const AUDIT_INTERVAL: Duration = Duration::from_secs(120);
/// How often ospfd is asked for a sign of life.
const PROBE_INTERVAL: Duration = Duration::from_secs(5);
const ANSWER_TIME: Duration = Duration::from_secs(15);
/// ospfd reports a changed LSA as a deletion and then an update, so a deletion counts only after this long.
const DELETE_GRACE: Duration = Duration::from_millis(200);
/// How long a restarted ospfd gets to find its neighbours, before its empty database is believed.
const RESTART_GRACE: Duration = Duration::from_secs(60);

pub(super) struct Session {
    server: SocketAddr,
    layout: Layout,
    inputs: Sender<Input>,
    has_synchronised: bool,
    /// The kind of the last loss that was logged, until the feed is back.
    loss: Option<io::ErrorKind>,
}

impl Session {
    pub fn new(server: SocketAddr, layout: Layout, inputs: Sender<Input>) -> Self {
        Self { server, layout, inputs, has_synchronised: false, loss: None }
    }

    pub async fn run(mut self) {
        loop {
            if let Err(error) = self.follow().await {
                let pause = if error.kind() == io::ErrorKind::FileTooLarge { AUDIT_INTERVAL } else { RETRY_INTERVAL };
                self.report_loss(error);
                sleep(pause).await;
            }
        }
    }

    fn report_loss(&mut self, error: io::Error) {
        let earlier = self.loss.replace(error.kind());
        // One outage is logged once, unless it turns out to need the operator.
        if earlier.is_none() || (earlier != self.loss && error.kind() == io::ErrorKind::FileTooLarge) {
            tracing::warn!(ospfd = %self.server, %error, "no OSPF feed; the TED stays as it is until there is one");
        }
        if earlier.is_none() {
            self.pass_on(Input::Lost(error));
        }
    }

    /// Ends without an error when the database must be fetched afresh.
    async fn follow(&mut self) -> io::Result<()> {
        let mut feed = Feed::new(in_time(Client::subscribe(self.server, self.layout)).await?);
        let database = self.synchronise(&mut feed).await?;
        self.has_synchronised = true;
        self.pass_on(Input::Synchronised(database, !feed.is_alone()));
        if !feed.is_alone() {
            self.loss = None;
            tracing::info!(ospfd = %self.server, "following the OSPF feed");
            self.pass_on_changes(&mut feed).await?;
        }
        // It still knows of its own links. What it has from others grows stale, and ages out within the hour.
        self.report_loss(io::Error::new(io::ErrorKind::NotConnected, "ospfd has no neighbour"));
        while feed.is_alone() {
            if let Some(Notification::Update(lsa, true)) = feed.next(None).await? {
                self.pass_on(Input::Update(lsa));
            }
        }
        Ok(())
    }

    /// Ends when ospfd has lost its last neighbour.
    async fn pass_on_changes(&self, feed: &mut Feed) -> io::Result<()> {
        let mut deletions = VecDeque::<(Instant, Lsa)>::new();
        let mut audited = Instant::now();
        while !feed.is_alone() {
            if audited.elapsed() >= AUDIT_INTERVAL && deletions.is_empty() {
                in_time(Client::subscribe(self.server, self.layout)).await?;
                audited = Instant::now();
            }
            match feed.next(deletions.front().map(|(due, _)| *due)).await? {
                Some(Notification::Update(lsa, _)) => {
                    deletions.retain(|(_, deleted)| deleted.key != lsa.key);
                    self.pass_on(Input::Update(lsa));
                }
                Some(Notification::Delete(lsa)) => deletions.push_back((Instant::now() + DELETE_GRACE, lsa)),
                Some(Notification::Mark) | None => {}
            }
            let due = deletions.partition_point(|(due, _)| *due <= Instant::now() || feed.is_alone());
            deletions.drain(..due).for_each(|(_, lsa)| self.pass_on(Input::Delete(lsa)));
        }
        Ok(())
    }

    async fn synchronise(&self, feed: &mut Feed) -> io::Result<Database> {
        let (mut database, started) = (Database::default(), Instant::now());
        loop {
            match feed.next(None).await? {
                Some(Notification::Update(lsa, _)) => database.replace(lsa),
                Some(Notification::Delete(lsa)) => database.remove(lsa),
                Some(Notification::Mark)
                    if !self.has_synchronised || database.has_te_routers(2) || started.elapsed() >= RESTART_GRACE =>
                {
                    return Ok(database);
                }
                Some(Notification::Mark) | None => {}
            }
        }
    }

    fn pass_on(&self, input: Input) {
        // This fails only once the follower is dropped, which ends this task too.
        let _ = self.inputs.send(input);
    }
}

/// A client that notices when ospfd hangs, or when the way to it is cut.
struct Feed {
    client: Client,
    last_heard: Instant,
    next_probe: Instant,
    /// Whether each of ospfd's own router LSAs lists a neighbour.
    areas: HashMap<Key, bool>,
}

impl Feed {
    fn new(client: Client) -> Self {
        Self { client, last_heard: Instant::now(), next_probe: Instant::now() + PROBE_INTERVAL, areas: HashMap::new() }
    }

    fn is_alone(&self) -> bool {
        !self.areas.is_empty() && !self.areas.values().any(|&has_neighbours| has_neighbours)
    }

    /// The next notification, or `None` at `wake` or when a probe is due.
    async fn next(&mut self, wake: Option<Instant>) -> io::Result<Option<Notification>> {
        if self.next_probe <= Instant::now() {
            in_time(self.client.ask_for_mark()).await?;
            self.next_probe = Instant::now() + PROBE_INTERVAL;
        }
        tokio::select! {
            biased;
            notification = self.client.next() => {
                self.last_heard = Instant::now();
                if let Ok(Notification::Update(lsa, true)) = &notification {
                    self.areas.extend(lsa.lists_neighbours().map(|lists| (lsa.key, lists)));
                }
                notification.map(Some)
            }
            () = sleep_until(wake.map_or(self.next_probe, |wake| wake.min(self.next_probe))) => {
                if self.last_heard.elapsed() > PROBE_INTERVAL + ANSWER_TIME { Err(silence()) } else { Ok(None) }
            }
        }
    }
}

async fn in_time<T>(exchange: impl Future<Output = io::Result<T>>) -> io::Result<T> {
    timeout(ANSWER_TIME, exchange).await.map_err(|_| silence())?
}

fn silence() -> io::Error {
    io::Error::new(io::ErrorKind::TimedOut, "ospfd does not answer, or cannot connect back")
}
