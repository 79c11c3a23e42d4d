//! The configuration file and its flags.

mod values;

pub use values::{Secret, optional_duration};
