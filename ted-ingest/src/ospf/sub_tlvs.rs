//! Reads each TLV on its own, so that one that is malformed costs no other (RFC 7580, 5.2).

use std::collections::BTreeSet;

use gmpls::{Field, FieldError, Tlv};

use super::layout::{Kind, Layout};

pub(super) const DRAFT_HINT: &str = "if the router follows the draft before RFC 7579, give --ospf-layout draft-06";

/// What was not read of one LSA.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Unread {
    /// What is wrong, as the end of a sentence about the LSA.
    pub faults: Vec<String>,
    /// The types that we do not read, each with the TLV that it is in.
    pub types: BTreeSet<(&'static str, u16)>,
}

/// The TLVs within one LSA or TLV. Repeats of one that may occur once are ignored.
pub(super) struct SubTlvs<'a, 'u> {
    within: &'static str,
    whole: Vec<Tlv<'a>>,
    /// The last, as far as it goes, if it claims more bytes than there are.
    pub cut: Option<Tlv<'a>>,
    pub layout: Layout,
    pub unread: &'u mut Unread,
}

impl<'a, 'u> SubTlvs<'a, 'u> {
    pub fn new(
        within: &'static str,
        mut bytes: &'a [u8],
        known: &[u16],
        layout: Layout,
        unread: &'u mut Unread,
    ) -> Self {
        let (mut whole, mut cut) = (Vec::new(), None);
        while let Some((&[a, b, c, d], rest)) = bytes.split_first_chunk() {
            let (kind, length) = (u16::from_be_bytes([a, b]), usize::from(u16::from_be_bytes([c, d])));
            unread.types.extend((!known.contains(&kind)).then_some((within, kind)));
            match rest.get(..length) {
                Some(value) => whole.push(Tlv { kind, value }),
                None => cut = Some(Tlv { kind, value: rest }),
            }
            bytes = rest.get(length.next_multiple_of(4)..).unwrap_or_default();
        }
        let mut tlvs = Self { within, whole, cut, layout, unread };
        cut.iter().for_each(|cut| tlvs.skip(cut.kind, FieldError::Truncated));
        tlvs
    }

    pub fn skip(&mut self, kind: u16, error: impl std::fmt::Display) {
        self.unread.faults.push(format!("has type {kind} in {}, which is skipped: {error}", self.within));
    }

    pub fn values(&self, kind: u16) -> Vec<&'a [u8]> {
        self.whole.iter().filter(|tlv| tlv.kind == kind).map(|tlv| tlv.value).collect()
    }

    /// Whether there is one of this type, be it readable or not.
    pub fn has(&self, kind: u16) -> bool {
        self.whole.iter().chain(&self.cut).any(|tlv| tlv.kind == kind)
    }

    pub fn first<T: Field>(&mut self, kind: u16) -> Option<T> {
        T::from_bytes(self.values(kind).first()?).map_err(|error| self.skip(kind, error)).ok()
    }

    pub fn first_byte(&self, kind: u16) -> Option<u8> {
        self.values(kind).first()?.first().copied()
    }

    /// Each that can be read. `field` says which it is, if the draft lays it out otherwise.
    pub fn all<T: Field>(&mut self, kind: u16, field: Option<Kind>) -> Vec<T> {
        let (layout, values) = (self.layout, self.values(kind));
        let read =
            |layout: Layout, value| T::from_bytes(&field.map_or(Into::into(value), |it| layout.to_rfc(it, value)));
        let readable = values.into_iter().filter_map(|value| match read(layout, value) {
            Ok(field) => Some(field),
            Err(error) => {
                let hint = if read(Layout::Draft06, value).is_ok() { format!("; {DRAFT_HINT}") } else { String::new() };
                self.skip(kind, format_args!("{error}{hint}"));
                None
            }
        });
        readable.collect()
    }
}
