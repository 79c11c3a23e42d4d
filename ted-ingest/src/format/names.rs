//! The words that a TED file uses for the values of the model.

use gmpls::{Encoding, LinkProtection, Switching};
use rwa_core::{Metric, Side};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Declares a set of words, each with the value that it stands for.
macro_rules! words {
    ($name:ident: $value:ty { $first:ident = $first_value:expr, $($word:ident = $meaning:expr,)* }) => {
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
        #[serde(rename_all = "snake_case")]
        pub(crate) enum $name {
            #[default]
            $first,
            $($word,)*
        }

        impl $name {
            const ALL: &[Self] = &[Self::$first, $(Self::$word,)*];

            pub fn value(self) -> $value {
                match self {
                    Self::$first => $first_value,
                    $(Self::$word => $meaning,)*
                }
            }

            /// The word for a value.
            pub fn of(value: $value) -> Self {
                Self::ALL.iter().copied().find(|word| word.value() == value).unwrap_or_default()
            }
        }
    };
}

words!(SideName: Option<Side> {
    Both = None,
    In = Some(Side::In),
    Out = Some(Side::Out),
});

words!(SwitchingName: Switching {
    Psc = Switching::Psc,
    L2sc = Switching::L2sc,
    Tdm = Switching::Tdm,
    Lsc = Switching::Lsc,
    Fsc = Switching::Fsc,
});

words!(EncodingName: Encoding {
    Packet = Encoding::Packet,
    Ethernet = Encoding::Ethernet,
    Sdh = Encoding::Sdh,
    Otn = Encoding::Otn,
    Lambda = Encoding::Lambda,
    Fiber = Encoding::Fiber,
});

words!(MetricName: Metric {
    Te = Metric::Te,
    Igp = Metric::Igp,
    Hops = Metric::Hops,
    Delay = Metric::Delay,
});

// The bits of RFC 4203, 1.2.
words!(ProtectionName: u8 {
    ExtraTraffic = 0x01,
    Unprotected = 0x02,
    Shared = 0x04,
    OneToOne = 0x08,
    OnePlusOne = 0x10,
    Enhanced = 0x20,
});

impl ProtectionName {
    pub fn join(names: &[Self]) -> LinkProtection {
        LinkProtection(names.iter().fold(0, |bits, name| bits | name.value()))
    }

    /// The types in a set. The two reserved bits have no name, and no meaning.
    pub fn split(protection: LinkProtection) -> Vec<Self> {
        (0..6).map(|bit| 1 << bit).filter(|bit| protection.0 & bit != 0).map(Self::of).collect()
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum GridName {
    Dwdm,
    Cwdm,
    Flexi,
    #[default]
    None,
}
