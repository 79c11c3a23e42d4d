//! Reads the TED file, and again when it changes.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use pce_service::{ChangeLog, Feed, Proposal, Refusal, blocking};
use tokio::signal::unix::Signal;
use tokio::time::{Instant, sleep};

use super::{Loader, Metrics};

/// Polling sees a swapped symbolic link and a file on a network mount, as notifications do not.
const POLL: Duration = Duration::from_millis(250);
/// How soon a good file that could not be stored is tried again.
const RETRY: Duration = Duration::from_secs(5);

/// What tells that a file may have changed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Stamp {
    inode: u64,
    length: u64,
    changed: (i64, i64),
}

impl Stamp {
    /// `None` if the file is missing, or is a pipe, which cannot be read twice.
    fn of(path: &Path) -> Option<Self> {
        let file = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
        Some(Self { inode: file.ino(), length: file.len(), changed: (file.ctime(), file.ctime_nsec()) })
    }
}

/// The file that `--ted` names.
#[derive(Debug)]
pub struct TedFile {
    path: PathBuf,
    loader: Loader,
    /// The file as it was last read, whether good or bad.
    stamp: Option<Stamp>,
    hangup: Signal,
    metrics: Metrics,
}

impl Feed for TedFile {
    /// Reloads on a signal, and when the file has changed and then stayed the same for one poll.
    async fn run(mut self, log: Arc<dyn ChangeLog>) {
        if self.stamp.is_none() {
            return;
        }
        let (mut previous, mut retry) = (self.stamp, None);
        loop {
            let signalled = tokio::select! {
                Some(()) = self.hangup.recv() => true,
                () = sleep(POLL) => false,
            };
            let path = self.path.clone();
            let stamp = blocking(move || Stamp::of(&path)).await;
            let settled = std::mem::replace(&mut previous, stamp) == stamp;
            let forced = signalled || (settled && retry.is_some_and(|at| at <= Instant::now()));
            if !forced && (!settled || stamp == self.stamp) {
                continue;
            }
            self.stamp = stamp;
            let result = self.reload(&*log, forced).await;
            self.metrics.report_reload(&result, true);
            retry = result.as_ref().is_err_and(|error| error.is::<Refusal>()).then(|| Instant::now() + RETRY);
        }
    }
}

impl TedFile {
    /// The feed, and what the file holds now.
    pub async fn open(
        path: PathBuf,
        loader: Loader,
        hangup: Signal,
        metrics: Metrics,
    ) -> anyhow::Result<(Self, Proposal)> {
        let mut file = Self { stamp: Stamp::of(&path), path, loader, hangup, metrics };
        let contents = file.loader.first(file.read().await?).await?;
        Ok((file, contents))
    }

    async fn reload(&mut self, log: &dyn ChangeLog, forced: bool) -> anyhow::Result<()> {
        self.loader.reload(self.read().await?, log, forced).await
    }

    async fn read(&self) -> anyhow::Result<Bytes> {
        let path = self.path.clone();
        Ok(blocking(move || ted_ingest::read_file(&path)).await?.into())
    }
}
