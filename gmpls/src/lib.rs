//! GMPLS labels, grids, switching types and the RFC 7579 constraint fields.

mod grid;
mod label;
mod label_set;
mod layer;
mod signal;

pub use grid::{Grid, Spacing, Width};
pub use label::Label;
pub use label_set::LabelSet;
pub use layer::{Encoding, Layer, Switching};
pub use signal::{ClientSignal, InterfaceClass, LinkProtection, Priority};
