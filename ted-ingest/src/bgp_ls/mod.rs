//! BGP-LS (RFC 9552) as a source of the TED. It only receives.
//!
//! Each route is put as an OSPF-TE router would advertise it, so that both are
//! [laid over a base](crate::ospf::Database::learn) by the same rules.

mod feed;
mod import;
mod message;
mod route;
mod routers;
mod session;
mod table;

pub use feed::Follower;
pub(crate) use import::{is_messages, read_capture, read_messages};
pub use session::{PORT, Peer};
