//! The subobjects of ERO, IRO, RRO, XRO and PATH-KEY (RFC 3209, 4.3.3).
//!
//! An [`Element`] is what a subobject names. Each kind of list wraps it with flags of its own.

mod element;
mod hop_attributes;
mod label;
mod segment;

pub use element::{Component, Element};
pub use hop_attributes::HopAttribute;
pub use label::HopLabel;
pub use segment::{Segment, SegmentTarget, Sid};

use crate::Fault;
use crate::code_points::code_point;
use crate::wire::{Reader, Writer};

/// An entry of an ERO, IRO or PATH-KEY object.
#[derive(Debug, Clone, PartialEq)]
pub struct Hop {
    /// The L flag: other nodes may lie between the hop before and this one.
    pub loose: bool,
    /// What it names.
    pub element: Element,
}

impl Hop {
    /// A strict hop.
    pub fn strict(element: impl Into<Element>) -> Self {
        Self { loose: false, element: element.into() }
    }

    /// A loose hop.
    pub fn loose(element: impl Into<Element>) -> Self {
        Self { loose: true, element: element.into() }
    }
}

/// An entry of an RRO.
#[derive(Debug, Clone, PartialEq)]
pub struct RecordedHop {
    /// The flags of an address, an interface or a label (RFC 3209, 4.4.1).
    pub flags: u8,
    /// What it names.
    pub element: Element,
}

code_point! {
    /// What an address or interface stands for in an exclusion (RFC 5521, 2.1.1).
    Attribute(u8) {
        INTERFACE = 0 "interface",
        NODE = 1 "node",
        SRLG = 2 "SRLG",
    }
}

/// An entry of an XRO or EXRS.
#[derive(Debug, Clone, PartialEq)]
pub struct Exclusion {
    /// The X flag: avoid it if possible, rather than at all costs.
    pub best_effort: bool,
    /// For a prefix, an unnumbered interface or an SRLG: what of it is excluded. Otherwise zero.
    pub attribute: Attribute,
    /// What it names.
    pub element: Element,
}

/// The kind of list, on which the meaning of a type number depends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum List {
    Explicit,
    Include,
    Recorded,
    Exclude,
}

/// An entry as the wire has it: the top bit, the byte that only some lists use, and the element.
pub(crate) trait Entry {
    fn from_parts(top_bit: bool, extra: u8, element: Element) -> Self;

    fn parts(&self) -> (bool, u8, &Element);
}

impl Entry for Hop {
    fn from_parts(loose: bool, _: u8, element: Element) -> Self {
        Self { loose, element }
    }

    fn parts(&self) -> (bool, u8, &Element) {
        (self.loose, 0, &self.element)
    }
}

impl Entry for RecordedHop {
    fn from_parts(_: bool, flags: u8, element: Element) -> Self {
        Self { flags, element }
    }

    fn parts(&self) -> (bool, u8, &Element) {
        (false, self.flags, &self.element)
    }
}

impl Entry for Exclusion {
    fn from_parts(best_effort: bool, attribute: u8, element: Element) -> Self {
        Self { best_effort, attribute: Attribute(attribute), element }
    }

    fn parts(&self) -> (bool, u8, &Element) {
        (self.best_effort, self.attribute.0, &self.element)
    }
}

pub(crate) fn decode_all<T: Entry>(list: List, body: &mut Reader<'_>) -> Result<Vec<T>, Fault> {
    // Few subobjects are shorter than 8 bytes, so one allocation nearly always does.
    let mut entries = Vec::with_capacity(body.0.len() / 8);
    while !body.is_empty() {
        let [first, length] = body.array()?;
        if length < 4 || !length.is_multiple_of(4) {
            return Err(Fault::SubobjectLength);
        }
        // An RRO has no top bit: its types have eight bits.
        let kind = if list == List::Recorded { first } else { first & 0x7f };
        let content = body.take(usize::from(length) - 2)?;
        let (element, extra) = Reader::whole(content, |content| Element::decode(list, kind, content))?;
        entries.push(T::from_parts(first != kind, extra, element));
    }
    Ok(entries)
}

pub(crate) fn encode_all<T: Entry>(list: List, entries: &[T], out: &mut Writer<'_>) {
    for entry in entries {
        let (top_bit, extra, element) = entry.parts();
        let start = out.position();
        out.bytes(&[u8::from(top_bit) << 7 | element.kind(list), 0]);
        element.encode(list, extra, out);
        out.pad(start);
        out.buffer[start + 1] = out.narrow(out.position() - start);
    }
}
