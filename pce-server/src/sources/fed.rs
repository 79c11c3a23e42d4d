//! The log of a server that follows OSPF or BGP-LS.

use std::sync::Arc;
use std::time::Duration;

use pce_service::{ChangeLog, Commit, Edit, Feed, LiveTed, LocalLog, Proposal, Refusal, blocking};
use rwa_core::Ted;
use ted_ingest::Change;
use tokio::sync::{Mutex, watch};

const READ_ONLY: &str =
    "the TED follows OSPF or BGP-LS and takes no changes but of lightpaths; put what they lack in the --ted file";
/// How often a log that cannot be read yet is tried.
const RETRY: Duration = Duration::from_millis(100);

/// Takes the TED file as the static part of the network, news from the feed, and changes of lightpaths.
///
/// News is not stored, as it must not wait and is soon out of date. Lightpaths go to a log of their own, each time with
/// the network of that moment, which is never served.
#[derive(Debug)]
pub struct FedLog {
    base: watch::Sender<Option<Ted>>,
    live: Arc<LiveTed>,
    served: LocalLog,
    kept: Arc<LiveTed>,
    keeper: Arc<dyn ChangeLog>,
    /// The version of `kept` whose lightpaths are served. Whoever changes the served TED holds this lock.
    in_step: Mutex<u64>,
}

impl FedLog {
    /// `keeper` is the log of `kept`.
    pub fn new(live: Arc<LiveTed>, base: Option<Ted>, kept: Arc<LiveTed>, keeper: Arc<dyn ChangeLog>) -> Self {
        let (base, served) = (watch::Sender::new(base), LocalLog::in_memory(live.clone()));
        Self { base, live, served, kept, keeper, in_step: Mutex::new(0) }
    }

    /// Each version of the TED file.
    pub fn bases(&self) -> watch::Receiver<Option<Ted>> {
        self.base.subscribe()
    }

    /// Serves the feed once the lightpaths are known, and those of other replicas as they come.
    pub async fn follow(self: Arc<Self>, feed: impl Feed) {
        // A log refuses this as a conflict only when it has read all that is stored.
        let mut probe = Proposal::from(Edit::Changes(Vec::new()));
        probe.expected_version = Some(u64::MAX);
        while !matches!(self.keeper.commit(probe.clone()).await, Err(Refusal::Conflict { .. })) {
            tokio::time::sleep(RETRY).await;
        }
        let mut versions = self.kept.versions();
        let others = async {
            while versions.changed().await.is_ok() {
                if let Err(refusal) = self.catch_up(&mut *self.in_step.lock().await).await {
                    tracing::error!("could not serve the stored lightpaths: {refusal}");
                }
            }
        };
        tokio::join!(feed.run(self.clone()), others);
    }

    async fn catch_up(&self, in_step: &mut u64) -> Result<(), Refusal> {
        let (Some(kept), Some(now)) = (self.kept.revision(), self.live.revision()) else { return Ok(()) };
        let version = kept.version;
        if version != *in_step && kept.ted.lightpath_count() + now.ted.lightpath_count() > 0 {
            let ted = blocking(move || kept.ted.laid_on_feed(&now.ted)).await;
            self.served.commit(Edit::Replace(ted).sent_by("stored lightpaths")).await?;
        }
        *in_step = version;
        Ok(())
    }

    async fn learn(&self, mut proposal: Proposal, in_step: &mut u64) -> Result<u64, Refusal> {
        if let (Edit::Learn(ted), Some(kept), None) = (&mut proposal.edit, self.kept.revision(), self.live.revision()) {
            *in_step = kept.version;
            if kept.ted.lightpath_count() > 0 {
                let learnt = ted.clone();
                *ted = blocking(move || kept.ted.laid_on_feed(&learnt)).await;
            }
        }
        self.served.commit(proposal).await
    }

    async fn keep(&self, proposal: Proposal, in_step: &mut u64) -> Result<u64, Refusal> {
        loop {
            self.catch_up(in_step).await?;
            let (tried, now) = (proposal.clone(), self.live.revision());
            let next = blocking(move || tried.applied_to(now.as_deref())).await?.ok_or(Refusal::NoTed)?;
            let mut whole = Edit::Replace(next.ted.clone()).sent_by(next.event().map_or("", |event| event.sender()));
            whole.expected_version = Some(*in_step);
            let stored = match self.keeper.commit(whole).await {
                Err(Refusal::Conflict { .. }) => continue,
                stored => stored?,
            };
            let version = self.served.commit(proposal).await?;
            *in_step = stored;
            return Ok(version);
        }
    }
}

impl ChangeLog for FedLog {
    fn commit(&self, proposal: Proposal) -> Commit<'_> {
        Box::pin(async move {
            match &proposal.edit {
                Edit::Load { ted, .. } => {
                    self.base.send_replace(Some(ted.clone()));
                    self.keeper.commit(proposal).await?;
                    Ok(*self.live.versions().borrow())
                }
                Edit::Learn(_) => self.learn(proposal, &mut *self.in_step.lock().await).await,
                Edit::Changes(changes) if !changes.is_empty() && changes.iter().all(Change::is_of_lightpath) => {
                    self.keep(proposal, &mut *self.in_step.lock().await).await
                }
                _ => Err(Refusal::ReadOnly(READ_ONLY)),
            }
        })
    }
}
