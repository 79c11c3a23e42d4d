//! Writing a message piece by piece, without building it first.

use std::net::IpAddr;

use gmpls::{Field, Label};

use crate::Address;
use crate::object::{Object, ObjectClass};
use crate::subobject::{self, Hop, List};
use crate::wire::Writer;

/// Appends the objects of one message. [`Message::write`](crate::Message::write) makes one.
#[derive(Debug)]
pub struct MessageWriter<'a>(pub(crate) Writer<'a>);

impl<'a> MessageWriter<'a> {
    /// Appends an object.
    pub fn object(&mut self, object: &Object) {
        object.encode(&mut self.0);
    }

    /// Appends an ERO, without flags, whose subobjects `hops` writes.
    #[inline]
    pub fn explicit_route(&mut self, hops: impl FnOnce(&mut EroWriter<'_, 'a>)) {
        let start = self.0.position();
        self.0.bytes(&[ObjectClass::ERO.0, 1 << 4, 0, 0]);
        hops(&mut EroWriter(&mut self.0));
        self.0.set_length(start + 2, start);
    }
}

/// Appends the subobjects of one ERO. The two that most hops have are written in one piece each.
#[derive(Debug)]
pub struct EroWriter<'a, 'b>(&'a mut Writer<'b>);

impl EroWriter<'_, '_> {
    /// Appends any subobject.
    pub fn hop(&mut self, hop: Hop) {
        subobject::encode_all(List::Explicit, &[hop], self.0);
    }

    /// Appends a strict hop to a node or an interface (RFC 3209, 4.3.3.3; RFC 3477, 4).
    #[inline(always)]
    pub fn address(&mut self, address: Address) {
        match address {
            Address::Ip(IpAddr::V4(address)) => {
                let [a, b, c, d] = address.octets();
                self.0.bytes(&[1, 8, a, b, c, d, 32, 0]);
            }
            Address::Unnumbered(at) => {
                self.0.bytes([[4, 12, 0, 0], at.router.octets(), at.interface.to_be_bytes()].as_flattened());
            }
            Address::Ip(address) => self.hop(Hop::strict(address)),
        }
    }

    /// Appends a wavelength or a slot, for the direction from destination to source if `upstream` (RFC 3473, 5.1).
    #[inline(always)]
    pub fn label(&mut self, label: Label, upstream: bool) {
        let mut bytes = [3, 4 + label.wire_len() as u8, u8::from(upstream) << 7, 2, 0, 0, 0, 0, 0, 0, 0, 0];
        label.write(&mut &mut bytes[4..]);
        // Lengths that are known when compiling make these plain stores.
        if label.wire_len() == 4 { self.0.bytes(&bytes[..8]) } else { self.0.bytes(&bytes) }
    }
}
