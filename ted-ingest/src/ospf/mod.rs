//! OSPF-TE as a source of the TED.
//!
//! [`Lsa`]s go into a [`Database`], from which [`Database::learn`] makes a network. They come from a packet capture
//! ([`import_capture`]) or from a running FRR ospfd ([`Follower`]). Each takes a *base*: a static network that adds what
//! OSPF does not carry.

mod advertise;
mod database;
mod feed;
mod import;
mod layout;
pub(crate) mod learn;
pub(crate) mod lsa;
mod sub_tlvs;
pub(crate) mod te;

pub use advertise::{Advertisement, advertise};
pub use database::Database;
pub use feed::{API_PORT, Event, Follower};
pub(crate) use import::read_capture;
pub use import::{ImportError, import_capture};
pub use layout::Layout;
pub use learn::Learned;
pub use lsa::Lsa;
