//! What may be done to a running TED, and why it may be refused.

use std::collections::HashSet;
use std::fmt::Display;
use std::sync::Arc;

use rwa_core::{Fault, Faults, Lightpath, Placed, Ted};
use ted_ingest::Change;
use ted_ingest::store::{Event, Revision};

use super::Fit;

/// A step from one version of the TED to the next.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Edit {
    /// Applies all of a list, or none of it.
    Changes(Vec<Change>),
    /// Puts another TED in its place. The lightpaths stay, unless it lists its own.
    Replace(Ted),
    /// The same, but served before its search tables are built: news of a failed link must not wait for them.
    Learn(Ted),
    /// Puts the contents of a file in its place, unless the TED already stems from those.
    ///
    /// Its lightpaths replace those that came from a file, and any of the same names.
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

    /// A proposal that the history puts down to `sender`: an address, a file or a feed.
    pub fn sent_by(self, sender: impl Display) -> Proposal {
        Proposal::from(self).sent_by(sender)
    }
}

/// An edit, with its sender and the version that it was made for.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Proposal {
    /// The edit.
    pub edit: Edit,
    /// If set, it is refused on any other version.
    pub expected_version: Option<u64>,
    sender: String,
    /// Lets it pass on a later version than the expected one.
    fit: Option<Arc<Fit>>,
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
        Self { edit, expected_version: None, sender: "unknown".to_owned(), fit: None }
    }
}

impl Proposal {
    /// The same, put down to `sender`.
    #[must_use]
    pub fn sent_by(self, sender: impl Display) -> Self {
        Self { sender: sender.to_string(), ..self }
    }

    pub(crate) fn while_it_fits(self, version: u64, fit: Fit) -> Self {
        Self { expected_version: Some(version), fit: Some(fit.into()), ..self }
    }

    /// The revision that follows `current`, or `None` if there is nothing to do. It may compute for a while.
    pub fn applied_to(&self, current: Option<&Revision>) -> Result<Option<Revision>, Refusal> {
        let (actual, now) = (current.map_or(0, |current| current.version), current.map(|current| &current.ted));
        let expected = self.expected_version.filter(|&expected| expected != actual);
        let conflict = || expected.map(|expected| Refusal::Conflict { expected, actual });
        if let Some(conflict) =
            conflict().filter(|_| !self.fit.as_ref().zip(now).is_some_and(|(fit, now)| fit.holds_on(now)))
        {
            return Err(conflict);
        }
        let source = current.and_then(|current| current.source.clone());
        let keeper = |ted: &Ted| now.filter(|now| now.lightpath_count() > 0 && !ted.lists_lightpaths());
        let (ted, source) = match &self.edit {
            Edit::Changes(changes) => {
                let applied = ted_ingest::apply(now.ok_or(Refusal::NoTed)?, changes);
                (applied.map_err(|faults| conflict().unwrap_or(Refusal::Invalid(faults)))?, source)
            }
            Edit::Learn(ted) if now.is_some() => {
                let plain = || ted.with_tables_of(now.unwrap_or(ted));
                (keeper(ted).map_or_else(plain, |it| it.laid_on_feed(ted)), source)
            }
            Edit::Replace(ted) | Edit::Learn(ted) => {
                (prepared(keeper(ted).map_or_else(|| ted.clone(), |now| now.laid_on(ted))), source)
            }
            Edit::Load { fingerprint, .. } if source.as_ref() == Some(fingerprint) => return Ok(None),
            Edit::Load { ted, fingerprint } => (prepared(loaded(ted, now)?), Some(fingerprint.clone())),
        };
        let mut history = current.map(|current| current.history.clone()).unwrap_or_default();
        history.push(self.event(actual + 1, now));
        Ok(Some(Revision::new(ted, actual + 1, source).with_history(history)))
    }

    /// Writes the line of the server's log that says that this was stored, as `event`.
    pub fn log_stored(&self, event: &Event) {
        let (version, sender, summary) = (event.version(), event.sender(), event.summary());
        // The first TED is no change, and an IGP may have news many times a second.
        if version == 1 || matches!(self.edit, Edit::Learn(_)) {
            tracing::debug!(version, sender, "changed the TED: {summary}");
        } else {
            tracing::info!(version, sender, "changed the TED: {summary}");
        }
    }

    fn event(&self, version: u64, before: Option<&Ted>) -> Event {
        match &self.edit {
            Edit::Changes(changes) => Event::of_changes(version, &self.sender, changes),
            Edit::Replace(ted) => Event::of_ted(version, &self.sender, "replace the TED", ted),
            Edit::Learn(ted) => Event::of_news(version, &self.sender, before.map(Ted::declared), ted),
            Edit::Load { ted, .. } => Event::of_ted(version, &self.sender, "load the file", ted),
        }
    }
}

fn prepared(ted: Ted) -> Ted {
    ted.prepare();
    ted
}

/// A file's TED, with the lightpaths that came in other ways.
fn loaded(file: &Ted, now: Option<&Ted>) -> Result<Ted, Refusal> {
    let stored = |placed: &Placed, from_file| {
        let mut lightpath = Lightpath::clone(&placed.lightpath);
        (lightpath.from_file, lightpath.was_broken) = (from_file, placed.broken.is_some());
        lightpath
    };
    let new: Vec<_> = file.lightpaths().map(|placed| stored(placed, true)).collect();
    let names: HashSet<_> = new.iter().map(|lightpath| &lightpath.name).collect();
    let stays = |it: &&Placed| !it.lightpath.from_file && !names.contains(&it.lightpath.name);
    let kept: Vec<_> =
        now.into_iter().flat_map(Ted::lightpaths).filter(stays).map(|it| stored(it, false).into()).collect();
    if new.is_empty() && kept.is_empty() {
        return Ok(file.declared().clone());
    }
    let faults =
        |errors: Vec<_>| errors.iter().map(ToString::to_string).map(|it| Fault::new("lightpaths", it)).collect();
    file.with_lightpaths(kept, new).map_err(|errors| Refusal::Invalid(Faults(faults(errors))))
}
