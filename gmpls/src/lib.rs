//! GMPLS labels, grids, switching types and the RFC 7579 constraint fields.
//!
//! Everything with a form on the wire is a [`Field`]. Bytes that are cut short or contradict themselves give a
//! [`FieldError`], and never a panic.
//!
//! ```
//! use gmpls::{Field, Label};
//!
//! let label = Label::from_bytes(&[0x6a, 0x00, 0xff, 0xf8, 0x00, 0x04, 0x00, 0x00])?;
//! assert_eq!(label, Label::Flexi { n: -8, width: "50GHz".parse()? });
//! assert_eq!(label.thz(), 193.05);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod availability;
mod bitmap;
mod capability;
mod error;
mod field;
mod grid;
mod label;
mod label_set;
mod label_set_field;
mod layer;
mod link_set;
mod matrix;
mod rate;
mod rate_names;
mod resource;
mod restriction;
mod signal;
mod signalled_label_set;
mod tlv;
mod traffic;
mod words;

pub use availability::{FrequencyAvailability, PriorityLabels};
pub use capability::{SpecificInformation, SwitchingCapability};
pub use error::{FieldError, ParseError};
pub use field::Field;
pub use grid::{Grid, Spacing, Width};
pub use label::Label;
pub use label_set::LabelSet;
pub use label_set_field::LabelSetField;
pub use layer::{Encoding, Layer, Switching};
pub use link_set::{LinkDirection, LinkSet, Links};
pub use matrix::ConnectivityMatrix;
pub use rate::Rate;
pub use resource::{
    BlockSet, BlockUsage, Blocks, ClientSignalList, InterfaceClassList, PoolState, Processing, ResourceAccessibility,
    ResourceBlockInfo, ResourceWavelengths,
};
pub use restriction::{PortLabelRestriction, PortLimit};
pub use signal::{ClientSignal, InterfaceClass, LinkProtection, Priority};
pub use signalled_label_set::{SignalledLabelSet, Subchannels};
pub use tlv::Tlv;
pub use traffic::{BandwidthProfile, EthernetTraffic, OtnTraffic, SdhTraffic, TokenBucket, TrafficParameters};
