//! The objects that list subobjects: ERO, RRO, IRO (RFC 5440), XRO (RFC 5521) and PATH-KEY (RFC 5520).

use super::Format;
use crate::Fault;
use crate::subobject::{self, Exclusion, Hop, List, RecordedHop};
use crate::wire::{Reader, Writer};

macro_rules! route_object {
    ($(#[$doc:meta])* $name:ident($item:ty) in $list:expr) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Default, PartialEq)]
        pub struct $name(pub Vec<$item>);

        impl Format for $name {
            fn decode(_: u8, body: &mut Reader<'_>) -> Result<Self, Fault> {
                subobject::decode_all($list, body).map(Self)
            }

            fn encode(&self, out: &mut Writer<'_>) {
                subobject::encode_all($list, &self.0, out);
            }
        }
    };
}

route_object! {
    /// An explicit route: the computed path.
    Ero(Hop) in List::Explicit
}

route_object! {
    /// A recorded route: the path that an LSP takes now.
    Rro(RecordedHop) in List::Recorded
}

route_object! {
    /// What the path must pass, in order (RFC 7896).
    Iro(Hop) in List::Include
}

route_object! {
    /// The path keys to expand, of which the first counts.
    PathKeys(Hop) in List::Explicit
}

/// What the path must not use.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Xro {
    /// The F flag: the LSP has failed, and the RRO gives its route.
    pub failed: bool,
    /// What is excluded.
    pub exclusions: Vec<Exclusion>,
}

impl Format for Xro {
    fn decode(_: u8, body: &mut Reader<'_>) -> Result<Self, Fault> {
        Ok(Self { failed: body.u32()? & 1 != 0, exclusions: subobject::decode_all(List::Exclude, body)? })
    }

    fn encode(&self, out: &mut Writer<'_>) {
        out.u32(self.failed.into());
        subobject::encode_all(List::Exclude, &self.exclusions, out);
    }
}
