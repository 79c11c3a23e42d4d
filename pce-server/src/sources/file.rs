//! Reads the TED file, and again when it changes.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::anyhow;
use pce_service::{ChangeLog, Edit, Feed, LiveTed, Proposal, Refusal, blocking};
use rwa_core::Ted;
use ted_ingest::ImportOptions;
use tokio::signal::unix::Signal;
use tokio::time::{Instant, sleep};

use super::Metrics;
use crate::digest::fingerprint;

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
    options: ImportOptions,
    /// The fingerprint of the file of modes, if there is one.
    modes: Option<String>,
    /// The file as it was last read, whether good or bad.
    stamp: Option<Stamp>,
    /// The contents that were last loaded.
    fingerprint: String,
    hangup: Signal,
    live: Arc<LiveTed>,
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
            self.metrics.count_reload(result.is_ok());
            retry = result.as_ref().is_err_and(|error| error.is::<Refusal>()).then(|| Instant::now() + RETRY);
            if let Err(error) = result {
                tracing::error!("could not reload the TED, and the last good one stays: {error:#}");
            }
        }
    }
}

impl TedFile {
    /// The feed, and what the file holds now.
    pub async fn open(
        path: PathBuf,
        options: ImportOptions,
        modes: Option<&Path>,
        hangup: Signal,
        live: Arc<LiveTed>,
        metrics: Metrics,
    ) -> anyhow::Result<(Self, Proposal)> {
        let modes = modes.map(ted_ingest::read_file).transpose()?.map(|bytes| fingerprint(&bytes));
        let stamp = Stamp::of(&path);
        let mut file = Self { stamp, path, options, modes, fingerprint: String::new(), hangup, live, metrics };
        let (ted, fingerprint) = file.read().await?;
        file.fingerprint.clone_from(&fingerprint);
        let contents = file.proposal(ted, fingerprint);
        Ok((file, contents))
    }

    fn proposal(&self, ted: Ted, fingerprint: String) -> Proposal {
        Edit::load(ted, fingerprint).sent_by(format!("file {}", self.path.display()))
    }

    async fn reload(&mut self, log: &dyn ChangeLog, forced: bool) -> anyhow::Result<()> {
        let (ted, fingerprint) = self.read().await?;
        // A replica's file may be older than the shared TED, and must not replace it for being touched.
        if !forced && fingerprint == self.fingerprint {
            return Ok(());
        }
        let is_served = self.live.revision().is_some_and(|served| served.source.as_ref() == Some(&fingerprint));
        let version = log.commit(self.proposal(ted, fingerprint.clone())).await?;
        self.fingerprint = fingerprint;
        let what = if is_served { "the TED file is unchanged" } else { "reloaded the TED file" };
        tracing::info!(file = %self.path.display(), version, "{what}");
        Ok(())
    }

    async fn read(&self) -> anyhow::Result<(Ted, String)> {
        let (path, options) = (self.path.clone(), self.options.clone());
        let modes = self.modes.as_ref().map(|modes| format!(" {modes}")).unwrap_or_default();
        blocking(move || {
            let bytes = ted_ingest::read_file(&path)?;
            let loaded =
                ted_ingest::read(&bytes, &options).map_err(|faults| anyhow!("{}: {faults}", path.display()))?;
            for note in &loaded.notes {
                tracing::info!(file = %path.display(), "{note}");
            }
            // The same file makes another TED with another grid, other modes or other equipment.
            let band = loaded.ted.band().map(|band| format!(" {} {}", band.grid, band.labels)).unwrap_or_default();
            let equipment = options.equipment().map(|it| format!(" {:08x}", it.checksum())).unwrap_or_default();
            Ok((loaded.ted, fingerprint(&bytes) + &band + &modes + &equipment))
        })
        .await
    }
}
