//! Files, imports and live feeds in; validated TED snapshots out.

pub mod import;
pub mod ospf;
pub mod store;
