//! One numbering for the labels of every grid in a network, and sets of them.

mod set;
mod space;

pub(crate) use set::{Allowed, Channels, bits};
pub(crate) use space::{Channel, ChannelSpace, covered_labels};
