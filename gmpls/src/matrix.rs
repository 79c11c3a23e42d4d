//! The Connectivity Matrix Field (RFC 7579, 2.1).

use bytes::{Buf, BufMut};

use crate::LinkDirection::{Bidirectional, Input, Output};
use crate::field::{ensure, repeated};
use crate::{Field, FieldError, LinkSet};

/// The matrix id that stands for no matrix.
pub(crate) const WHOLE_PORT: u8 = 0xFF;

/// Which inputs of a node reach which outputs. It has no length of its own.
///
/// The header is that of section 2.1, with 4 bits of connectivity. The RFC's appendix draws an older one with 8.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ConnectivityMatrix {
    /// Its name within the node, from 0 to 254.
    pub id: u8,
    /// Whether the device is switched rather than fixed.
    pub switched: bool,
    /// Inputs and the outputs that they reach, or two bidirectional sets that reach each other.
    pub pairs: Vec<(LinkSet, LinkSet)>,
}

impl Field for ConnectivityMatrix {
    fn read(input: &mut &[u8]) -> Result<Self, FieldError> {
        let head = input.try_get_u32()?;
        let (connectivity, id) = ((head >> 28) as u8, (head >> 20) as u8);
        if connectivity > 1 {
            return Err(FieldError::unknown("connectivity type", connectivity));
        }
        ensure(id != WHOLE_PORT, "a matrix has the reserved id 255")?;
        let pairs = repeated(input, |input| {
            let (a, b) = (LinkSet::read(input)?, LinkSet::read(input)?);
            let is_pair = matches!((a.direction(), b.direction()), (Input, Output) | (Bidirectional, Bidirectional));
            ensure(is_pair, "a matrix pair is neither input to output nor bidirectional")?;
            Ok((a, b))
        })?;
        ensure(!pairs.is_empty(), "a matrix has no pair of link sets")?;
        Ok(Self { id, switched: connectivity == 1, pairs })
    }

    fn write(&self, out: &mut impl BufMut) {
        out.put_u32(u32::from(self.switched) << 28 | u32::from(self.id) << 20);
        for (a, b) in &self.pairs {
            a.write(out);
            b.write(out);
        }
    }
}
