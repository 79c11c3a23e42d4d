//! Resource blocks: the converters and regenerators of an optical node (RFC 7581).

mod access;
mod block_set;
mod information;
mod signal_lists;

pub use access::{BlockUsage, PoolState, ResourceAccessibility, ResourceWavelengths};
pub use block_set::{BlockSet, Blocks};
pub use information::{Processing, ResourceBlockInfo};
pub use signal_lists::{ClientSignalList, InterfaceClassList};

/// The I, O and B bits that start several fields.
const INPUT: u32 = 1 << 31;
const OUTPUT: u32 = 1 << 30;
const BOTH: u32 = 1 << 29;
