//! What may be done to a running TED, and why it may be refused.

use rwa_core::{Faults, Ted};
use ted_ingest::Change;
use ted_ingest::store::Revision;

/// A step from one version of the TED to the next.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Edit {
    /// Applies all of a list, or none of it.
    Changes(Vec<Change>),
    /// Puts another TED in its place.
    Replace(Ted),
    /// The same, but served before its search tables are built: news of a failed link must not wait for them.
    Learn(Ted),
    /// Puts the contents of a file in its place, unless the TED already stems from those.
    #[non_exhaustive]
    Load {
        /// The contents.
        ted: Ted,
        /// What tells them from other contents.
        fingerprint: String,
    },
}

impl Edit {
    /// An [`Edit::Load`].
    pub fn load(ted: Ted, fingerprint: String) -> Self {
        Self::Load { ted, fingerprint }
    }
}

/// An edit, with the version that it was made for.
#[derive(Debug)]
#[non_exhaustive]
pub struct Proposal {
    /// The edit.
    pub edit: Edit,
    /// If set, it is refused on any other version.
    pub expected_version: Option<u64>,
}

/// Why a proposal was not acknowledged.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// The changes do not fit the TED.
    #[error("{0}")]
    Invalid(Faults),
    /// The TED has moved on.
    #[error("the TED is at version {actual}, not at the expected version {expected}")]
    Conflict {
        /// The version that the edit was made for.
        expected: u64,
        /// The version that is served.
        actual: u64,
    },
    /// The log takes no such edit, for this reason.
    #[error("{0}")]
    ReadOnly(&'static str),
    /// There is nothing to change.
    #[error("there is no TED yet")]
    NoTed,
    /// The log could not store it.
    #[error("nothing was changed: {0}")]
    NotStored(String),
    /// The log does not know whether it did.
    #[error("the change may or may not have been stored: {0}")]
    Unconfirmed(String),
}

impl From<Edit> for Proposal {
    fn from(edit: Edit) -> Self {
        Self { edit, expected_version: None }
    }
}

impl Proposal {
    /// The revision that follows `current`, or `None` if there is nothing to do. It may compute for a while.
    pub fn applied_to(&self, current: Option<&Revision>) -> Result<Option<Revision>, Refusal> {
        let actual = current.map_or(0, |current| current.version);
        if let Some(expected) = self.expected_version.filter(|&expected| expected != actual) {
            return Err(Refusal::Conflict { expected, actual });
        }
        let source = current.and_then(|current| current.source.clone());
        let (ted, source) = match &self.edit {
            Edit::Changes(changes) => {
                let current = current.ok_or(Refusal::NoTed)?;
                (ted_ingest::apply(&current.ted, changes).map_err(Refusal::Invalid)?, source)
            }
            Edit::Learn(ted) if current.is_some() => (ted.clone(), source),
            Edit::Replace(ted) | Edit::Learn(ted) => (prepared(ted), source),
            Edit::Load { fingerprint, .. } if source.as_ref() == Some(fingerprint) => return Ok(None),
            Edit::Load { ted, fingerprint } => (prepared(ted), Some(fingerprint.clone())),
        };
        Ok(Some(Revision::new(ted, actual + 1, source)))
    }
}

fn prepared(ted: &Ted) -> Ted {
    ted.prepare();
    ted.clone()
}
