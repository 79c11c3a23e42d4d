//! Quality of transmission: how much noise a line adds to a signal, and whether a receiver bears it.
//!
//! [`Rules::design`] places and sets the amplifiers of a line, and [`Line::table`] lights it in full. A [`Transceiver`]
//! judges the sum over the lines of a section. The figures are those of GNPy 3.0.1. A name ends in its unit.
//!
//! ```
//! use qot::{Distortion, Transceiver};
//!
//! // Two lines with a GSNR of 20 dB each.
//! let transceiver = Transceiver::new(16.0);
//! let noise = 2.0 * transceiver.noise_of(20.0);
//! let gsnr_db = transceiver.gsnr_db(noise, 0.0, Distortion::default());
//! assert!((gsnr_db - 16.99).abs() < 0.01);
//! ```

mod amplifier;
mod design;
mod fibre;
mod line;
mod section;
mod selection;
mod units;

pub use amplifier::{AmplifierType, Curve, NoiseModel, Stage};
pub use design::{DesignError, Element, Rules, Settings, Site};
pub use fibre::Fibre;
pub use line::{Amplifier, Comb, Line, Part, Table, Target};
pub use section::{Crossing, Distortion, Penalties, Penalty, Transceiver};
pub use units::{Band, db, linear};
