//! The way of a change: from a feed, through a log, to the next snapshot.

mod fit;
mod local;
mod proposal;

use std::fmt::Debug;
use std::pin::Pin;
use std::sync::Arc;

pub(crate) use fit::{Fit, before_break, is_shared_in_a_move};
pub use local::LocalLog;
pub use proposal::{Edit, Proposal, Refusal};

/// The version of the TED with an edit, once that is stored and served.
pub type Commit<'a> = Pin<Box<dyn Future<Output = Result<u64, Refusal>> + Send + 'a>>;

/// Puts edits in order, stores them, and [publishes](crate::LiveTed::publish) the result.
pub trait ChangeLog: Debug + Send + Sync {
    /// Stores and serves an edit. If the caller gives up, it is done whole or not at all.
    fn commit(&self, proposal: Proposal) -> Commit<'_>;
}

/// A source of news about the network.
pub trait Feed {
    /// Commits changes, or whole networks, for as long as there are any. Dropping the future stops it.
    fn run(self, log: Arc<dyn ChangeLog>) -> impl Future<Output = ()> + Send;
}
