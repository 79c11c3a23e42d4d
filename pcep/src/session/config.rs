//! What one side offers in a session, and what it accepts.

use std::ops::RangeInclusive;

use crate::object::{Body, ErrorCode, Object, ObjectClass, Open};
use crate::tlv::{SetupType, Tlv};
use crate::{Fault, Message};

/// Which side of a session this is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// The side that asks.
    Pcc,
    /// The side that computes.
    Pce,
}

/// The settings of one side of a session.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SessionConfig {
    /// Which side this is.
    pub role: Role,
    /// The timers and capabilities to announce. If the peer proposes other timers, they are taken.
    pub open: Open,
    /// The Keepalive periods to accept from the peer; it is asked once to change any other.
    pub peer_keepalive: RangeInclusive<u8>,
    /// The DeadTimers to accept from the peer, likewise.
    pub peer_dead_timer: RangeInclusive<u8>,
    /// This many unrecognized messages in a minute close the session.
    pub max_unknown_messages: u8,
    /// This many unknown requests or replies in a minute close the session.
    pub max_unknown_requests: u8,
}

impl SessionConfig {
    /// Announces `open`, accepts any timers, and has the limits that RFC 5440 recommends.
    pub fn new(role: Role, open: Open) -> Self {
        Self {
            role,
            open,
            peer_keepalive: 0..=u8::MAX,
            peer_dead_timer: 0..=u8::MAX,
            max_unknown_messages: 5,
            max_unknown_requests: 5,
        }
    }

    /// The OPEN object of the peer's Open message, unless it has a fault that no negotiation can mend.
    pub(super) fn check_open<'a>(&self, message: &'a Message) -> Result<&'a Open, ErrorCode> {
        let mut opens = message.objects.iter().filter(|object| object.class() == ObjectClass::OPEN);
        let (Some(object), None) = (opens.next(), opens.next()) else { return Err(ErrorCode::INVALID_OPEN) };
        let open: &Open = object.get().ok_or_else(|| undecoded_open_error(object))?;
        self.check_setup_types(open)?;
        Ok(open)
    }

    /// RFC 8408, 5 and RFC 8664, 5.1.
    fn check_setup_types(&self, peer: &Open) -> Result<(), ErrorCode> {
        let Some(theirs) = peer.setup_types() else { return Ok(()) };
        let ours = self.open.setup_types().map_or(&[SetupType::RSVP_TE][..], |ours| &ours.types);
        let shared = |kind: &SetupType| ours.contains(kind) && theirs.types.contains(kind);
        if !ours.iter().any(shared) {
            return Err(ErrorCode::MISMATCHED_SETUP_TYPE);
        }
        if !shared(&SetupType::SEGMENT_ROUTING) {
            return Ok(());
        }
        let capability = peer.segment_routing().ok_or(ErrorCode::SR_CAPABILITY_MISSING)?;
        // The early form, outside the list of setup types, had no flag for an unlimited depth.
        let is_standard_form = theirs.tlvs.contains(&Tlv::SrCapability(capability));
        if self.role == Role::Pce && is_standard_form && capability.depth_limit() == Some(0) {
            return Err(ErrorCode::SID_DEPTH_ZERO);
        }
        Ok(())
    }

    /// The nearest acceptable Open, if this one's timers are not acceptable.
    pub(super) fn counter_proposal(&self, peer: &Open) -> Option<Open> {
        let nearest = |value: u8, range: &RangeInclusive<u8>| value.max(*range.start()).min(*range.end());
        let keepalive = nearest(peer.keepalive, &self.peer_keepalive);
        let dead_timer = nearest(peer.dead_timer, &self.peer_dead_timer);
        ((keepalive, dead_timer) != (peer.keepalive, peer.dead_timer)).then(|| Open {
            keepalive,
            dead_timer,
            session_id: peer.session_id,
            tlvs: peer.tlvs.iter().filter(|tlv| matches!(tlv, Tlv::GmplsCapability(_))).take(1).cloned().collect(),
        })
    }
}

fn undecoded_open_error(object: &Object) -> ErrorCode {
    match object.body {
        // RFC 8408, 3 gives its TLV an error of its own.
        Body::Invalid(_, fault @ (Fault::Version(_) | Fault::SetupTypes)) => fault.code(),
        _ => ErrorCode::INVALID_OPEN,
    }
}
