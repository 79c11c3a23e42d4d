//! Polls the URL that `--ted` names.

use std::sync::Arc;
use std::time::Duration;

use axum::http::HeaderValue;
use pce_service::{ChangeLog, Feed};
use tokio::signal::unix::Signal;
use tokio::time::sleep;

use super::{Loader, Metrics};
use crate::fetch::Fetcher;

/// The pause after a failure starts at this, and doubles up to the usual one.
const FIRST_RETRY: Duration = Duration::from_secs(1);

#[derive(Debug)]
pub struct UrlFeed {
    pub fetcher: Fetcher,
    pub period: Duration,
    pub loader: Loader,
    pub hangup: Signal,
    pub metrics: Metrics,
}

impl Feed for UrlFeed {
    async fn run(mut self, log: Arc<dyn ChangeLog>) {
        let (mut etag, mut forced, mut retry) = (None, false, FIRST_RETRY);
        loop {
            let result = self.poll(&mut etag, &*log, forced).await;
            self.metrics.report_reload(&result, forced);
            let pause = if result.is_ok() { self.period } else { retry.min(self.period) };
            retry = if result.is_ok() { FIRST_RETRY } else { 2 * pause };
            forced &= result.is_err();
            tokio::select! {
                Some(()) = self.hangup.recv() => forced = true,
                () = sleep(pause) => {}
            }
        }
    }
}

impl UrlFeed {
    /// `etag` is that of what was last loaded, so that a bad document is never taken for an unchanged one.
    async fn poll(&mut self, etag: &mut Option<HeaderValue>, log: &dyn ChangeLog, forced: bool) -> anyhow::Result<()> {
        if let Some(document) = self.fetcher.get(etag.as_ref().filter(|_| !forced)).await? {
            self.loader.reload(document.bytes, log, forced).await?;
            *etag = document.etag;
        }
        Ok(())
    }
}
