//! Makes a TED of what `--ted` holds, and proposes it when that has changed.

use std::sync::Arc;

use anyhow::anyhow;
use bytes::Bytes;
use pce_service::{ChangeLog, Edit, LiveTed, Proposal, blocking};
use ted_ingest::ImportOptions;

use crate::config::Location;
use crate::digest::fingerprint;

#[derive(Debug)]
pub struct Loader {
    location: Location,
    options: ImportOptions,
    /// The fingerprint of the file of modes, if there is one.
    modes: Option<String>,
    /// The fingerprint of the bytes that were last loaded.
    loaded: Option<String>,
    live: Arc<LiveTed>,
}

impl Loader {
    pub fn new(location: Location, options: ImportOptions, modes: Option<&[u8]>, live: Arc<LiveTed>) -> Self {
        Self { location, options, modes: modes.map(fingerprint), loaded: None, live }
    }

    /// What a server starts from.
    pub async fn first(&mut self, bytes: Bytes) -> anyhow::Result<Proposal> {
        let digest = digest(&bytes).await;
        self.loaded = Some(digest.clone());
        Ok(self.read(bytes, digest).await?.0)
    }

    /// Proposes new contents, and if `forced` also those that were last loaded.
    pub async fn reload(&mut self, bytes: Bytes, log: &dyn ChangeLog, forced: bool) -> anyhow::Result<()> {
        let digest = digest(&bytes).await;
        // A replica's file may be older than the shared TED, and must not replace it for being touched.
        if !forced && self.loaded.as_ref() == Some(&digest) {
            return Ok(());
        }
        let (proposal, source) = self.read(bytes, digest.clone()).await?;
        let is_served = self.live.revision().is_some_and(|served| served.source == Some(source));
        let version = log.commit(proposal).await?;
        self.loaded = Some(digest);
        let what = if is_served { "the TED file is unchanged" } else { "reloaded the TED file" };
        tracing::info!(file = %self.location, version, "{what}");
        Ok(())
    }

    /// The proposal, and what tells its TED from others.
    async fn read(&self, bytes: Bytes, digest: String) -> anyhow::Result<(Proposal, String)> {
        let (location, options) = (self.location.clone(), self.options.clone());
        let modes = self.modes.as_ref().map(|modes| format!(" {modes}")).unwrap_or_default();
        blocking(move || {
            let loaded = ted_ingest::read(&bytes, &options).map_err(|faults| anyhow!("{location}: {faults}"))?;
            for note in &loaded.notes {
                tracing::info!(file = %location, "{note}");
            }
            // The same file makes another TED with another grid, other modes or other equipment.
            let band = loaded.ted.band().map(|band| format!(" {} {}", band.grid, band.labels)).unwrap_or_default();
            let equipment = options.equipment().map(|it| format!(" {:08x}", it.checksum())).unwrap_or_default();
            let source = digest + &band + &modes + &equipment;
            Ok((Edit::load(loaded.ted, source.clone()).sent_by(format!("file {location}")), source))
        })
        .await
    }
}

async fn digest(bytes: &Bytes) -> String {
    let bytes = bytes.clone();
    blocking(move || fingerprint(&bytes)).await
}
