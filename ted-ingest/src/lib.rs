//! Files, imports and live feeds in; validated TED snapshots out.
//!
//! [`load`] reads a TED file or another tool's topology, [`to_json`] writes a TED file, and [`apply`] changes a TED.

pub mod capture;
mod change;
mod format;
mod import;
mod load;
pub mod ospf;
mod sheet;
pub mod store;
mod summary;
mod text;
mod words;

pub use change::{Change, LinkPort, apply, read_changes};
pub use format::sets::parse_labels;
pub use format::{from_json, read_modes, schema, to_json};
pub use import::{Demand, Format, ImportOptions, read, sndlib_demands};
pub use load::{LoadError, Loaded, MAX_FILE_BYTES, load, nsfnet, read_file};
pub use sheet::{Column, Row, Sheet};
pub use summary::summarize;
pub use text::decode;
