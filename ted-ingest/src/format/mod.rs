//! The TED file, format version 1.
//!
//! [`entries`] states the format once. Its serde implementations read and write it, and the JSON Schema that is
//! derived from it drives [`lint`], which finds every fault of shape. [`resolve`] turns entries into the model, and
//! [`describe`] turns the model into entries.

pub(crate) mod describe;
pub(crate) mod entries;
mod layout;
pub(crate) mod lightpaths;
pub(crate) mod lint;
pub(crate) mod named;
mod names;
pub(crate) mod noise;
mod read;
pub(crate) mod resolve;
pub(crate) mod sets;

pub use layout::{to_json, to_lit_json};
pub use read::{from_json, read_modes};

/// The version of the format.
const VERSION: u32 = 1;

/// How deep the lists and elements of a file may nest. It is also serde_json's limit.
pub(crate) const MAX_DEPTH: usize = 128;

/// The step between the centres of flexi-grid slots.
pub(crate) const SLICE_GHZ: f64 = 6.25;

/// The JSON Schema of the TED file.
pub fn schema() -> serde_json::Value {
    lint::schema_of::<entries::Document>()
}
