//! Stays connected to ospfd, and passes on its database and then each change.

use std::collections::VecDeque;
use std::convert::Infallible;
use std::io;
use std::net::SocketAddr;
use std::sync::mpsc::Sender;
use std::time::Duration;

use tokio::time::{Instant, sleep, sleep_until, timeout};

use super::Input;
use super::api::{Client, Notification};
use crate::ospf::{Database, Lsa};

const RETRY_INTERVAL: Duration = Duration::from_secs(1);
/// How often ospfd is asked for a sign of life.
const PROBE_INTERVAL: Duration = Duration::from_secs(5);
const ANSWER_TIME: Duration = Duration::from_secs(15);
/// ospfd reports a changed LSA as a deletion and then an update, so a deletion counts only after this long.
const DELETE_GRACE: Duration = Duration::from_millis(200);
/// How long a restarted ospfd gets to find its neighbours, before its empty database is believed.
const RESTART_GRACE: Duration = Duration::from_secs(60);

pub(super) struct Session {
    server: SocketAddr,
    inputs: Sender<Input>,
    has_synchronised: bool,
    is_loss_reported: bool,
}

impl Session {
    pub fn new(server: SocketAddr, inputs: Sender<Input>) -> Self {
        Self { server, inputs, has_synchronised: false, is_loss_reported: false }
    }

    pub async fn run(mut self) {
        loop {
            let Err(error) = self.follow().await;
            if !std::mem::replace(&mut self.is_loss_reported, true) {
                tracing::warn!(ospfd = %self.server, %error, "no OSPF feed; the TED stays as it is until there is one");
                self.pass_on(Input::Lost(error));
            }
            sleep(RETRY_INTERVAL).await;
        }
    }

    async fn follow(&mut self) -> io::Result<Infallible> {
        let mut feed = Feed::new(in_time(Client::subscribe(self.server)).await?);
        let database = self.synchronise(&mut feed).await?;
        (self.has_synchronised, self.is_loss_reported) = (true, false);
        tracing::info!(ospfd = %self.server, "following the OSPF feed");
        self.pass_on(Input::Synchronised(database));

        let mut deletions = VecDeque::<(Instant, Lsa)>::new();
        loop {
            match feed.next(deletions.front().map(|(due, _)| *due)).await? {
                Some(Notification::Update(lsa)) => {
                    deletions.retain(|(_, deleted)| deleted.key != lsa.key);
                    self.pass_on(Input::Update(lsa));
                }
                Some(Notification::Delete(lsa)) => deletions.push_back((Instant::now() + DELETE_GRACE, lsa)),
                Some(Notification::Mark) | None => {}
            }
            let due = deletions.partition_point(|(due, _)| *due <= Instant::now());
            deletions.drain(..due).for_each(|(_, lsa)| self.pass_on(Input::Delete(lsa)));
        }
    }

    async fn synchronise(&self, feed: &mut Feed) -> io::Result<Database> {
        let (mut database, started) = (Database::default(), Instant::now());
        loop {
            match feed.next(None).await? {
                Some(Notification::Update(lsa)) => database.replace(lsa),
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
}

impl Feed {
    fn new(client: Client) -> Self {
        Self { client, last_heard: Instant::now(), next_probe: Instant::now() + PROBE_INTERVAL }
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
