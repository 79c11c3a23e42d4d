//! The values of the wavelength TLVs (RFC 8780, 4.2, 4.3 and 5.1).

use gmpls::LabelSetField;

use crate::code_points::code_point;
use crate::wire::{Reader, Writer};
use crate::{Address, Fault};

code_point! {
    /// How to pick among the free wavelengths (RFC 7689, 4.2.2).
    SelectionMethod(u8) {
        ANY = 0 "any",
        FIRST_FIT = 1 "first fit",
        RANDOM = 2 "random",
        LEAST_LOADED = 3 "least loaded",
    }
}

/// The Wavelength Selection TLV.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct WavelengthSelection {
    /// The W flag: the two directions may take different wavelengths.
    pub directions_may_differ: bool,
    /// The method, of seven bits.
    pub method: SelectionMethod,
}

impl WavelengthSelection {
    pub(super) fn decode(value: &mut Reader<'_>) -> Result<Self, Fault> {
        let [first, _, _, _] = value.array()?;
        Ok(Self { directions_may_differ: first & 0x80 != 0, method: SelectionMethod(first & 0x7f) })
    }

    pub(super) fn encode(self, out: &mut Writer<'_>) {
        out.bytes(&[u8::from(self.directions_may_differ) << 7 | self.method.0 & 0x7f, 0, 0, 0]);
    }
}

/// The links that a restriction applies to.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Links {
    /// Every link.
    All,
    /// These, at most 255.
    List(Vec<Address>),
    /// Those from the first identifier to the second. A zero is no bound.
    Range(Address, Address),
}

/// One group of a Wavelength Restriction TLV.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct WavelengthRestriction {
    /// The links, in both directions.
    pub links: Links,
    /// The labels that are allowed, or excluded, on them.
    pub labels: LabelSetField,
}

impl WavelengthRestriction {
    pub(super) fn decode(value: &mut Reader<'_>) -> Result<Self, Fault> {
        let [action, count, _, _] = value.array()?;
        let ids = (0..count).map(|_| decode_link(value)).collect::<Result<Vec<_>, _>>()?;
        if ids.windows(2).any(|pair| pair[0].form() != pair[1].form()) {
            return Err(Fault::Field("the link identifiers are of different types"));
        }
        let links = match (action, &ids[..]) {
            (0, []) => Links::All,
            (0, _) => Links::List(ids),
            (1, &[first, last]) => Links::Range(first, last),
            (1, _) => return Err(Fault::Field("a range of links does not have two identifiers")),
            _ => return Err(Fault::Field("the action is unknown")),
        };
        Ok(Self { links, labels: value.field()? })
    }

    pub(super) fn encode(&self, out: &mut Writer<'_>) {
        let (action, ids) = match &self.links {
            Links::All => (0, &[][..]),
            Links::List(ids) => (0, &ids[..]),
            Links::Range(first, last) => (1, &[*first, *last][..]),
        };
        let count = out.narrow(ids.len());
        out.bytes(&[action, count, 0, 0]);
        for &id in ids {
            encode_link(id, out);
        }
        out.field(&self.labels);
    }
}

/// The Wavelength Allocation TLV, which travels in a Hop Attributes subobject.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct WavelengthAllocation {
    /// The M flag: the label is chosen, rather than a set to choose from.
    pub explicit: bool,
    /// The link.
    pub link: Address,
    /// Its labels.
    pub labels: LabelSetField,
}

impl WavelengthAllocation {
    pub(crate) fn decode(value: &mut Reader<'_>) -> Result<Self, Fault> {
        Ok(Self { explicit: value.u32()? & 1 != 0, link: decode_link(value)?, labels: value.field()? })
    }

    pub(crate) fn encode(&self, out: &mut Writer<'_>) {
        out.u32(self.explicit.into());
        encode_link(self.link, out);
        out.field(&self.labels);
    }
}

fn decode_link(value: &mut Reader<'_>) -> Result<Address, Fault> {
    let [form, _, _, _] = value.array()?;
    Address::decode(form, value)
}

fn encode_link(link: Address, out: &mut Writer<'_>) {
    out.bytes(&[link.form(), 0, 0, 0]);
    link.encode(out);
}
