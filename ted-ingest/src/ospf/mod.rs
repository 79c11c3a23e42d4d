//! OSPF-TE as a source of the TED.
//!
//! [`Lsa`]s go into a [`Database`], from which [`Database::learn`] makes a network. They come from a packet capture
//! ([`import_capture`]) or from a running FRR ospfd ([`Follower`]). Each takes a *base*: a static network that adds what
//! OSPF does not carry.

mod database;
mod feed;
mod import;
mod learn;
mod lsa;
mod te;

pub use database::Database;
pub use feed::{API_PORT, Event, Follower};
pub use import::{ImportError, import_capture};
pub use learn::Learned;
pub use lsa::Lsa;
