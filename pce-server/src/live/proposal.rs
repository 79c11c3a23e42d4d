//! What may be done to a running TED, and why it may be refused.

use rwa_core::{Faults, Ted};
use ted_ingest::Change;
use ted_ingest::store::Revision;

/// A step from one version of the TED to the next.
#[derive(Debug, Clone)]
pub enum Edit {
    /// Applies all of a list, or none of it.
    Changes(Vec<Change>),
    /// Puts another TED in its place.
    Replace(Ted),
    /// Puts the contents of the TED file in its place, unless the TED already stems from those.
    Load { ted: Ted, fingerprint: String },
}

/// An edit, with the version that it was made for.
#[derive(Debug)]
pub struct Proposal {
    pub edit: Edit,
    pub expected_version: Option<u64>,
}

/// Why a proposal was not acknowledged.
#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error("{0}")]
    Invalid(Faults),
    #[error("the TED is at version {actual}, not at the expected version {expected}")]
    Conflict { expected: u64, actual: u64 },
    #[error("the TED follows OSPF and takes no changes; put what OSPF does not carry in the --ted file")]
    FollowsOspf,
    #[error("there is no TED yet")]
    NoTed,
    #[error("nothing was changed: {0}")]
    NotStored(String),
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
            Edit::Replace(ted) => (prepared(ted), source),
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
