//! Reads a network from a file of any format.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rwa_core::{Faults, Ted};

use crate::{Equipment, ImportOptions, Loaded};

/// The largest file that is read, in bytes.
pub const MAX_FILE_BYTES: u64 = 1 << 30;

/// Why a file gave no TED. Its message names the file and holds the cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    /// The file cannot be read.
    #[error("cannot read {}: {error}", path.display())]
    Unreadable {
        /// The file.
        path: PathBuf,
        /// What went wrong.
        error: io::Error,
    },
    /// Its content has faults.
    #[error("{}: {faults}", path.display())]
    Invalid {
        /// The file.
        path: PathBuf,
        /// All of them.
        faults: Faults,
    },
}

/// Reads a TED file, or imports a file of another [`Format`](crate::Format).
pub fn load(path: &Path, options: &ImportOptions) -> Result<Loaded, LoadError> {
    crate::read(&read_file(path)?, options).map_err(|faults| LoadError::Invalid { path: path.into(), faults })
}

/// Reads a GNPy equipment file, and the files beside it that it names.
pub fn load_equipment(path: &Path) -> Result<Equipment, LoadError> {
    let beside = |name: &Path| {
        read_file(&path.with_file_name(name.file_name().unwrap_or_default())).map_err(|error| error.to_string())
    };
    Equipment::read(&read_file(path)?, beside).map_err(|faults| LoadError::Invalid { path: path.into(), faults })
}

/// The bytes of a file, or of a pipe, of at most [`MAX_FILE_BYTES`].
pub fn read_file(path: &Path) -> Result<Vec<u8>, LoadError> {
    let read = || {
        let file = std::fs::File::open(path)?;
        let size = file.metadata()?.len();
        let mut bytes = Vec::new();
        if size <= MAX_FILE_BYTES {
            bytes.reserve_exact(size as usize);
            file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
        }
        if size.max(bytes.len() as u64) > MAX_FILE_BYTES {
            return Err(io::Error::new(io::ErrorKind::FileTooLarge, "it is larger than the limit of 1 GiB"));
        }
        Ok(bytes)
    };
    read().map_err(|error| LoadError::Unreadable { path: path.into(), error })
}

/// The 14-node, 21-link NSFNET backbone, with 96 free channels at 50 GHz and its lengths in km as TE metrics.
pub fn nsfnet() -> Ted {
    crate::from_json(include_str!("nsfnet.json")).expect("a test loads the built-in network")
}
