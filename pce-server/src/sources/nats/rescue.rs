//! Saves a TED that is about to give way to one which lacks some of its changes.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Context;
use pce_service::blocking;
use prometheus::IntCounter;
use rwa_core::Ted;
use ted_ingest::store::Revision;
use tempfile::NamedTempFile;

#[derive(Debug)]
pub struct Rescue {
    directory: PathBuf,
    count: IntCounter,
}

impl Rescue {
    /// A directory that was asked for must be usable. The default may not be, which has never stopped a start.
    pub fn new(directory: Option<&Path>, count: IntCounter) -> anyhow::Result<Self> {
        // systemd sets this, to a list.
        let of_service = std::env::var_os("STATE_DIRECTORY").and_then(|list| std::env::split_paths(&list).next());
        let chosen = directory.map(Path::to_owned).or(of_service).unwrap_or_else(std::env::temp_dir);
        match draft(&chosen).with_context(|| format!("cannot write in {}", chosen.display())) {
            Ok(_) => {}
            Err(error) if directory.is_some() => return Err(error),
            Err(error) => tracing::warn!("{error:#}; set --nats-rescue-dir, for the day that NATS loses changes"),
        }
        Ok(Self { directory: chosen, count })
    }

    /// Writes `ours` to a new file, unless `theirs` is the same network.
    pub async fn save(&self, ours: Arc<Revision>, theirs: Ted) -> anyhow::Result<()> {
        let (directory, version) = (self.directory.clone(), ours.version);
        let saved = blocking(move || {
            let json = ted_ingest::to_json(&ours.ted);
            (json != ted_ingest::to_json(&theirs)).then(|| write(&directory, version, &json)).transpose()
        });
        let failure = || {
            let directory = self.directory.display();
            format!("NATS lacks changes of this replica, which keeps them as it cannot save them in {directory}")
        };
        if let Some(file) = saved.await.with_context(failure)? {
            tracing::error!(
                version,
                file = %file.display(),
                "NATS lost changes of this replica and has taken others since; saved this replica's TED, and following NATS"
            );
            self.count.inc();
        }
        Ok(())
    }
}

fn draft(directory: &Path) -> io::Result<NamedTempFile> {
    fs::create_dir_all(directory)?;
    NamedTempFile::new_in(directory)
}

fn write(directory: &Path, version: u64, json: &str) -> io::Result<PathBuf> {
    let mut draft = draft(directory)?;
    draft.write_all(json.as_bytes())?;
    draft.as_file().sync_all()?;
    // Replicas may share the directory.
    let path = directory.join(format!("pce-ted-{version}-{:016x}.json", super::entry::random_id()));
    draft.persist_noclobber(&path)?;
    File::open(directory)?.sync_all()?;
    Ok(path)
}
