//! Changes to the TED of one server: in memory, and on disk with `--state-dir`.

use std::path::Path;
use std::sync::Arc;

use ted_ingest::ImportOptions;
use ted_ingest::store::Store;

use super::{Current, Edit, Proposal, Refusal};
use crate::commands::ted::built_in;

#[derive(Debug)]
pub struct Local {
    current: Arc<Current>,
    store: Option<Store>,
}

impl Local {
    /// Starts from what the state directory holds, brought up to date with the TED file if there is one.
    pub fn open(
        current: Arc<Current>,
        state_dir: Option<&Path>,
        file: Option<Edit>,
        options: &ImportOptions,
    ) -> anyhow::Result<Self> {
        let (store, stored) = state_dir.map(Store::open).transpose()?.unzip();
        let mut local = Self { current, store };
        let Some(stored) = stored.flatten() else {
            local.commit(&file.map_or_else(|| built_in_network(options), Ok)?.into())?;
            return Ok(local);
        };
        let version = stored.version;
        stored.ted.prepare();
        local.current.publish(stored);
        if file.map(|edit| local.commit(&edit.into())).transpose()?.is_some_and(|now| now != version) {
            tracing::warn!("the TED file has changed, and replaces version {version} in the state directory");
        } else {
            tracing::info!(version, "restored the TED from the state directory");
        }
        Ok(local)
    }

    /// Stores and then serves an edit. It blocks.
    pub fn commit(&mut self, proposal: &Proposal) -> Result<u64, Refusal> {
        let before = self.current.revision();
        let Some(next) = proposal.applied_to(before.as_deref())? else {
            return Ok(before.map_or(0, |before| before.version));
        };
        let stored = match (&mut self.store, &proposal.edit) {
            (None, _) => Ok(()),
            (Some(store), Edit::Changes(changes)) => store.append(changes, &next),
            (Some(store), _) => store.replace(&next),
        };
        stored.map_err(|error| Refusal::NotStored(error.to_string()))?;
        let version = next.version;
        self.current.publish(next);
        Ok(version)
    }
}

fn built_in_network(options: &ImportOptions) -> anyhow::Result<Edit> {
    let loaded = built_in(options)?;
    loaded.notes.iter().for_each(|note| tracing::info!("the built-in network: {note}"));
    Ok(Edit::Replace(loaded.ted))
}
