//! The signals that equipment accepts (RFC 7581, 4.1 and 4.2). PCEP carries both lists too (RFC 8780, 4.4).

use bytes::{Buf, BufMut};

use crate::field::ensure;
use crate::tlv::padding;
use crate::{ClientSignal, Field, FieldError, InterfaceClass};

/// An Optical Interface Class List, for the input, the output or both. It has no length of its own.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct InterfaceClassList {
    /// Whether the classes are accepted as input.
    pub input: bool,
    /// Whether they are offered as output.
    pub output: bool,
    /// One class or more.
    pub classes: Vec<InterfaceClass>,
}

impl Field for InterfaceClassList {
    fn read(input: &mut &[u8]) -> Result<Self, FieldError> {
        let (sides, classes) = (input.try_get_u32()? & 3, Vec::read(input)?);
        ensure(sides != 0, "an interface class list is for neither input nor output")?;
        ensure(!classes.is_empty(), "an interface class list is empty")?;
        Ok(Self { input: sides & 2 != 0, output: sides & 1 != 0, classes })
    }

    fn write(&self, out: &mut impl BufMut) {
        out.put_u32(u32::from(self.input) << 1 | u32::from(self.output));
        self.classes.write(out);
    }
}

/// An Acceptable Client Signal List, of 1 to 65,535 signals.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ClientSignalList(pub Vec<ClientSignal>);

impl Field for ClientSignalList {
    fn read(input: &mut &[u8]) -> Result<Self, FieldError> {
        let count = input.try_get_u32()? as u16;
        ensure(count > 0, "a client signal list is empty")?;
        let signals: Vec<_> = (0..count).map(|_| input.try_get_u16().map(ClientSignal)).collect::<Result<_, _>>()?;
        // The TLV around the list may count the padding as its own.
        input.advance(padding(2 * signals.len()).min(input.len()));
        Ok(Self(signals))
    }

    fn write(&self, out: &mut impl BufMut) {
        out.put_u32(self.0.len() as u32);
        self.0.iter().for_each(|signal| out.put_u16(signal.0));
        out.put_bytes(0, padding(2 * self.0.len()));
    }
}
