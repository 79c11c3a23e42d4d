//! One job against the current TED.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::{Duration, Instant};

use bytes::BytesMut;
use rwa_core::Ted;

use crate::answer::{Job, Tally};
use crate::live::{Live, Snapshot};

/// What came of the last job. It is used again for the next.
#[derive(Debug, Default)]
pub struct Report {
    pub tally: Tally,
    /// The TED that it was computed on. The next job takes the same, unless this is cleared.
    pub snapshot: Option<Arc<Snapshot>>,
    pub took: Duration,
    pub panicked: bool,
}

impl Report {
    /// Appends the job's replies to `out`, unless `search` declines by returning false.
    ///
    /// Without a TED, or if the search panics, the replies say that the PCE is unavailable.
    pub fn compute(
        &mut self,
        live: &Live,
        job: &Job,
        out: &mut BytesMut,
        search: impl Fn(&Job, &Ted, &mut BytesMut, &mut Tally) -> bool,
    ) -> bool {
        let (began, start) = (Instant::now(), out.len());
        self.panicked = false;
        let answered = loop {
            self.tally.clear();
            if self.snapshot.is_none() || live.is_holding() {
                self.snapshot = live.snapshot();
            }
            let Some(snapshot) = self.snapshot.as_deref().filter(|_| !self.panicked) else {
                job.unavailable(out, &mut self.tally);
                break true;
            };
            let attempt = AssertUnwindSafe(|| {
                search(job, snapshot.ted(), out, &mut self.tally).then(|| live.hold(snapshot, &self.tally.routes))
            });
            match catch_unwind(attempt) {
                Ok(None) => break false,
                Ok(Some(true)) => break true,
                // Another request has just been given one of these wavelengths.
                Ok(Some(false)) => {}
                Err(_) => self.panicked = true,
            }
            out.truncate(start);
        };
        self.took = began.elapsed();
        answered
    }
}

/// The search that never declines.
pub fn in_full(job: &Job, ted: &Ted, out: &mut BytesMut, tally: &mut Tally) -> bool {
    job.run(ted, out, tally);
    true
}
