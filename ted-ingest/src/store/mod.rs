//! Keeps a TED and its changes on disk, so that they outlive a crash.
//!
//! The store is one file: a snapshot, then the changes since. A new snapshot is written beside it and renamed over
//! it, so that the file is whole at every instant, but for the record that is being appended.

mod event;
mod format;
mod history;
#[cfg(test)]
mod tests;

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

pub use event::Event;
pub use history::History;
use rwa_core::Ted;

use crate::Change;

const JOURNAL: &str = "ted.journal";
const DRAFT: &str = "ted.journal.new";
const LOCK: &str = "lock";

/// A new snapshot is written after this many records, which bounds the time that opening takes.
const MAX_RECORDS: usize = 500;
/// The same once the records outweigh both the snapshot and this, which bounds the file.
const MIN_RECORD_BYTES: u64 = 256 << 10;

/// One version of a TED.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Revision {
    /// The TED.
    pub ted: Ted,
    /// Rises by one with each list of changes and each replacement.
    pub version: u64,
    /// The fingerprint of the file that was last loaded, by which a changed file is told from the same one.
    pub source: Option<String>,
    /// The events that led to it. They are stored with it, in the same write.
    pub history: History,
}

impl Revision {
    /// A revision from its parts, with no history.
    pub fn new(ted: Ted, version: u64, source: Option<String>) -> Self {
        Self { ted, version, source, history: History::default() }
    }

    /// The same with a history.
    #[must_use]
    pub fn with_history(self, history: History) -> Self {
        Self { history, ..self }
    }

    /// The event that made this version, if it is known.
    pub fn event(&self) -> Option<&Event> {
        self.history.iter().next_back().filter(|event| event.version() == self.version)
    }
}

/// Why a store cannot be opened or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    /// The file system refused.
    #[error("cannot use {}: {error}", path.display())]
    Io {
        /// The file or directory.
        path: PathBuf,
        /// What the system said.
        error: io::Error,
    },
    /// Another process has the store open.
    #[error("{} is in use by another server; give each server a state directory of its own", .0.display())]
    Locked(PathBuf),
    /// The file is damaged, or of a later format. It is left as it is.
    #[error("{}, line {line}: {problem}; restore the file, or move it away to start afresh", path.display())]
    Unreadable {
        /// The file.
        path: PathBuf,
        /// The first line that cannot be read, from 1.
        line: usize,
        /// What is wrong with it.
        problem: String,
    },
}

/// An open state directory, locked against other processes until it is dropped.
#[derive(Debug)]
pub struct Store {
    directory: PathBuf,
    /// `None` if there is no snapshot yet, or if a failed write left the end of the file in doubt.
    journal: Option<Journal>,
    _lock: File,
}

#[derive(Debug)]
struct Journal {
    file: File,
    extent: Extent,
}

/// How much of a journal file is good.
#[derive(Debug, Clone, Copy)]
struct Extent {
    snapshot_bytes: u64,
    bytes: u64,
    records: usize,
}

impl Store {
    /// Opens a directory, making it if need be, and gives the last revision that was stored in it.
    ///
    /// A record that a crash cut short was never acknowledged, and is dropped.
    pub fn open(directory: &Path) -> Result<(Self, Option<Revision>), StoreError> {
        create_directory(directory).map_err(failed(directory))?;
        let mut store = Self { directory: directory.to_owned(), journal: None, _lock: lock(directory)? };
        store.discard_draft();

        let path = directory.join(JOURNAL);
        let bytes = match fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok((store, None)),
            read => read.map_err(failed(&path))?,
        };
        let (revision, extent) = format::replay(&bytes).map_err(|damage| StoreError::Unreadable {
            path: path.clone(),
            line: damage.line,
            problem: damage.problem,
        })?;
        let mut journal = Journal { file: File::options().write(true).open(&path).map_err(failed(&path))?, extent };
        if extent.bytes < bytes.len() as u64 {
            tracing::warn!(file = %path.display(), "dropped a change that was only partly written");
            journal.cut().map_err(failed(&path))?;
        }
        store.journal = Some(journal);
        Ok((store, Some(revision)))
    }

    /// Stores the changes that turn the last stored revision into `result`. They are on disk when it returns `Ok`.
    pub fn append(&mut self, changes: &[Change], result: &Revision) -> Result<(), StoreError> {
        let Some(journal) = &mut self.journal else { return self.replace(result) };
        if let Err(error) = format::changes(changes, result).and_then(|record| journal.append(&record)) {
            if journal.cut().is_err() {
                self.journal = None;
            }
            return Err(failed(&self.directory.join(JOURNAL))(error));
        }
        if journal.extent.is_due_for_snapshot()
            && let Err(error) = self.replace(result)
        {
            tracing::warn!(%error, "could not compact the state directory");
        }
        Ok(())
    }

    /// Stores a revision in place of everything else. It is on disk when it returns `Ok`.
    pub fn replace(&mut self, revision: &Revision) -> Result<(), StoreError> {
        let (draft, path) = (self.directory.join(DRAFT), self.directory.join(JOURNAL));
        let journal = Journal::create(&draft, revision).and_then(|journal| fs::rename(&draft, &path).map(|()| journal));
        let journal = journal.map_err(failed(&path)).inspect_err(|_| self.discard_draft())?;
        self.journal = None;
        sync_directory(&self.directory).map_err(failed(&self.directory))?;
        self.journal = Some(journal);
        Ok(())
    }

    fn discard_draft(&self) {
        // If it stays, it only takes space until the next snapshot overwrites it.
        let _ = fs::remove_file(self.directory.join(DRAFT));
    }
}

impl Journal {
    fn create(path: &Path, revision: &Revision) -> io::Result<Self> {
        let snapshot = format::snapshot(revision)?;
        let mut file = File::create(path)?;
        file.write_all(&snapshot)?;
        file.sync_all()?;
        let bytes = snapshot.len() as u64;
        Ok(Self { file, extent: Extent { snapshot_bytes: bytes, bytes, records: 0 } })
    }

    fn append(&mut self, record: &[u8]) -> io::Result<()> {
        self.file.seek(SeekFrom::Start(self.extent.bytes))?;
        self.file.write_all(record)?;
        self.file.sync_data()?;
        self.extent.bytes += record.len() as u64;
        self.extent.records += 1;
        Ok(())
    }

    /// Removes whatever follows the last good record.
    fn cut(&mut self) -> io::Result<()> {
        self.file.set_len(self.extent.bytes)?;
        self.file.sync_all()
    }
}

impl Extent {
    fn is_due_for_snapshot(self) -> bool {
        self.records >= MAX_RECORDS || self.bytes - self.snapshot_bytes > self.snapshot_bytes.max(MIN_RECORD_BYTES)
    }
}

fn create_directory(directory: &Path) -> io::Result<()> {
    if directory.is_dir() {
        return Ok(());
    }
    fs::create_dir_all(directory)?;
    sync_directory(&directory.join(".."))
}

/// A file's name is as durable as the directory that holds it.
fn sync_directory(directory: &Path) -> io::Result<()> {
    File::open(directory)?.sync_all()
}

fn lock(directory: &Path) -> Result<File, StoreError> {
    let path = directory.join(LOCK);
    let file = File::options().create(true).append(true).open(&path).map_err(failed(&path))?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => Err(StoreError::Locked(directory.to_owned())),
        Err(TryLockError::Error(error)) => Err(failed(&path)(error)),
    }
}

fn failed(path: &Path) -> impl FnOnce(io::Error) -> StoreError + '_ {
    |error| StoreError::Io { path: path.to_owned(), error }
}
