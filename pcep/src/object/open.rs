//! The OPEN object (RFC 5440, 7.3).

use super::Format;
use crate::Fault;
use crate::tlv::{self, SetupType, SetupTypes, SrCapability, Tlv};
use crate::wire::{Reader, VERSION, Writer};

/// What one side of a session announces.
#[derive(Debug, Clone, PartialEq)]
pub struct Open {
    /// The most seconds between two of the sender's messages; 0 for no Keepalives.
    pub keepalive: u8,
    /// The seconds of silence after which the receiver may take the sender for dead.
    pub dead_timer: u8,
    /// A number that tells the sender's sessions apart in logs.
    pub session_id: u8,
    /// The sender's capabilities.
    pub tlvs: Vec<Tlv>,
}

/// The timers that RFC 5440 recommends, and no capability.
impl Default for Open {
    fn default() -> Self {
        Self { keepalive: 30, dead_timer: 120, session_id: 0, tlvs: Vec::new() }
    }
}

impl Open {
    /// Whether the sender takes the extensions of RFC 8779.
    pub fn supports_gmpls(&self) -> bool {
        self.tlvs.iter().any(|tlv| matches!(tlv, Tlv::GmplsCapability(_)))
    }

    /// The path setup types that the sender lists (RFC 8408, 3).
    pub fn setup_types(&self) -> Option<&SetupTypes> {
        self.tlvs.iter().find_map(|tlv| if let Tlv::SetupTypes(types) = tlv { Some(types) } else { None })
    }

    /// The sender's segment routing capability, also in the early form of RFC 8664, appendix A.
    pub fn segment_routing(&self) -> Option<SrCapability> {
        let listed = self.setup_types();
        if listed.is_some_and(|listed| !listed.types.contains(&SetupType::SEGMENT_ROUTING)) {
            return None;
        }
        let mut tlvs = listed.into_iter().flat_map(|listed| &listed.tlvs).chain(&self.tlvs);
        tlvs.find_map(|tlv| if let Tlv::SrCapability(capability) = tlv { Some(*capability) } else { None })
    }
}

impl Format for Open {
    fn decode(_: u8, body: &mut Reader<'_>) -> Result<Self, Fault> {
        let [first, keepalive, dead_timer, session_id] = body.array()?;
        if first >> 5 != VERSION {
            return Err(Fault::Version(first >> 5));
        }
        Ok(Self { keepalive, dead_timer, session_id, tlvs: tlv::decode_all(body)? })
    }

    fn encode(&self, out: &mut Writer<'_>) {
        out.bytes(&[VERSION << 5, self.keepalive, self.dead_timer, self.session_id]);
        tlv::encode_all(&self.tlvs, out);
    }
}
