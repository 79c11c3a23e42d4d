//! Files, imports and live feeds in; validated TED snapshots out.
//!
//! [`load`] reads a TED file or another tool's topology, [`to_json`] writes a TED file, and [`apply`] changes a TED.
//!
//! ```
//! use rwa_core::Port;
//! use ted_ingest::{Change, LinkPort};
//!
//! let ted = ted_ingest::from_json(
//!     r#"{"version": 1, "grid": {"type": "dwdm", "spacing_ghz": 50, "labels": "0..7"},
//!         "nodes": [{"name": "A", "router_id": "10.0.0.1"}, {"name": "B", "router_id": "10.0.0.2"}],
//!         "links": [{"from": "A", "from_port": 1, "to": "B"}]}"#,
//! )?;
//!
//! let lit = Change::occupy(LinkPort::both_ways("A", Port(1)), &"0..3".parse()?);
//! let changed = ted_ingest::apply(&ted, &[lit])?;
//! assert!(ted_ingest::to_json(&changed).contains(r#""used": "0..3""#));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod account;
mod bandwidth;
pub mod bgp_ls;
pub mod capture;
mod change;
mod format;
mod import;
mod load;
mod naming;
pub mod ospf;
mod sheet;
pub mod store;
mod summary;
mod text;
mod words;

pub use account::Account;
pub use change::{Change, LinkPort, apply, read_changes};
pub use format::sets::parse_labels;
pub use format::{from_json, read_modes, schema, to_json, to_lit_json};
pub use import::{
    Demand, Equipment, Format, GnpyLines, GnpyLoad, ImportOptions, Loaded, Reception, is_sndlib, read, sndlib_demands,
    template,
};
pub use load::{LoadError, MAX_FILE_BYTES, load, load_equipment, nsfnet, read_file};
pub use sheet::{Column, Content, Row, Sheet, Workbook};
pub use summary::summarize;
pub use text::decode;
