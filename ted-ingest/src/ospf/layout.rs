//! The layouts of draft-ietf-ccamp-general-constraint-encode-06, which RFC 7579 changed.
//!
//! A field in the draft's layout is rewritten in the RFC's, and then read as any other.

use std::borrow::Cow;

/// How routers lay out matrices, port label restrictions and available labels. The bytes do not always tell.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// That of RFC 7579.
    #[default]
    Rfc7579,
    /// That of draft-ietf-ccamp-general-constraint-encode-06, under the same code points.
    Draft06,
}

/// The fields whose layouts differ.
#[derive(Debug, Clone, Copy)]
pub(super) enum Kind {
    Matrix,
    Restriction,
    /// Available or shared backup labels.
    Labels,
}

const EVERY_PRIORITY: [u8; 4] = [0xFF, 0, 0, 0];

impl Layout {
    /// A field as RFC 7579 has it. What is too short to rewrite stays, and fails to be read.
    pub(super) fn to_rfc(self, kind: Kind, bytes: &[u8]) -> Cow<'_, [u8]> {
        let Some((&[first, second, high, low], rest)) = bytes.split_first_chunk().filter(|_| self == Self::Draft06)
        else {
            return bytes.into();
        };
        let (head, parameter) = ([first, second, 0, 0], [0, 0, high, low]);
        let rewritten = match (kind, second) {
            // 2.5: eight bits of connectivity, where the RFC has four.
            (Kind::Matrix, _) => [&[first.min(0xF) << 4 | second >> 4, second << 4, 0, 0], rest].concat(),
            // 2.3 and 2.4: no priorities.
            (Kind::Labels, _) => [&EVERY_PRIORITY[..], &counted(bytes)].concat(),
            // 2.6: a parameter of 16 bits, where the RFC has the switching type and the encoding.
            (Kind::Restriction, 0) => [&head[..], &counted(rest)].concat(),
            (Kind::Restriction, 1..=3) => [&head[..], &parameter, &counted(rest)].concat(),
            (Kind::Restriction, _) => [&head, rest].concat(),
        };
        rewritten.into()
    }

    /// The reverse, for a SIMPLE_LABEL restriction or for labels that are free at every priority.
    pub(super) fn write(self, kind: Kind, mut rfc: Vec<u8>) -> Vec<u8> {
        match (self, kind) {
            (Self::Draft06, Kind::Labels) => drop(rfc.drain(..EVERY_PRIORITY.len())),
            (Self::Draft06, Kind::Restriction) => rfc[2..4].fill(0),
            _ => {}
        }
        rfc
    }
}

/// Whether a matrix sets bits that the RFC reserves, and that hold the id in the draft.
pub(super) fn looks_like_a_drafts_matrix(bytes: &[u8]) -> bool {
    matches!(bytes, &[0 | 1, id, ..] if id & 0xF != 0)
}

/// A label set with its count of labels, which the draft gives only for a bitmap (2.2).
fn counted(set: &[u8]) -> Vec<u8> {
    let mut set = set.to_vec();
    if let Some(&[head, _, high, low]) = set.first_chunk().filter(|head| head[0] >> 4 < 4) {
        let labels = u16::from_be_bytes([high, low]).saturating_sub(4) / 4;
        set[..2].copy_from_slice(&(u16::from(head & 0xF0) << 8 | labels & 0xFFF).to_be_bytes());
    }
    set
}
