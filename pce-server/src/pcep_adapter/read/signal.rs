//! Which LSP is asked for: its bandwidth and attributes.

use gmpls::{LinkProtection, Rate, TrafficParameters};
use pce_service::{Bandwidth, Split};
use pcep::object::{Amount, ErrorCode, LoadBalancing, Lspa, ObjectiveFunction};
use pcep::tlv::{Protection, Tlv};
use rwa_core::{Affinities, Gbps, SidDepth};

use super::{Reader, Reading, Stop, UNSUPPORTED};
use crate::config::Goal;

/// Shared, 1:1, 1+1 and enhanced protection (RFC 3471, 7.1).
const PROTECTED: u8 = 0x3c;
/// Extra traffic, and unprotected.
const UNPROTECTED: u8 = 0x03;
/// The highest of the end-to-end recovery types, of which an LSP has one (RFC 4872, 14.1).
const LAST_RECOVERY_TYPE: u8 = 0x10;
/// The types above this one protect with an LSP that is set up, and so not with a secondary one.
const LAST_REROUTING_TYPE: u8 = 0x02;

/// Sets the rates or the width.
pub(super) fn read_amount(amount: &Amount, bidirectional: bool, into: &mut Bandwidth) -> Reading {
    const UNSUPPORTED_VALUE: Stop = Stop::Unsupported(ErrorCode::UNSUPPORTED_BANDWIDTH_VALUE);
    match amount {
        Amount::Rate(rate) => into.rate = gbps(Some(*rate)),
        Amount::Generalized { reverse: Some(_), .. } if !bidirectional => {
            return Err(Stop::Unsupported(ErrorCode::BAD_GENERALIZED_BANDWIDTH));
        }
        Amount::Generalized { forward: forward @ TrafficParameters::Sson(width), reverse, .. } => {
            // Both directions of a path take one width.
            if reverse.as_ref().is_some_and(|reverse| reverse != forward) {
                return Err(UNSUPPORTED_VALUE);
            }
            into.width = Some(*width);
        }
        Amount::Generalized { forward, reverse, .. } => {
            if [Some(forward), reverse.as_ref()].into_iter().flatten().any(is_unknown_signal) {
                return Err(UNSUPPORTED_VALUE);
            }
            into.reverse_rate = reverse.as_ref().and_then(TrafficParameters::rate).map(|rate| Gbps(rate.gbps()));
            into.rate = gbps(forward.rate()).or(into.rate);
        }
    }
    Ok(())
}

/// G.709's signal type 0 is "not significant" (RFC 4328, 3.2.1). Any other must tell a rate.
fn is_unknown_signal(traffic: &TrafficParameters) -> bool {
    let is_unstated =
        matches!(traffic, TrafficParameters::G709(otn) | TrafficParameters::Otn(otn) if otn.signal_type == 0);
    traffic.rate().is_none() && !is_unstated
}

/// A rate of zero is no constraint (RFC 5440, 7.7).
fn gbps(rate: Option<Rate>) -> Option<Gbps> {
    rate.map(|rate| Gbps(rate.gbps())).filter(|rate| rate.0 > 0.0)
}

impl Reader<'_> {
    /// RFC 8664, 5.1
    pub(super) fn ask_for_segments(&mut self) -> Reading {
        let capability = self.peer.segment_routing.ok_or(Stop::Invalid(ErrorCode::SR_CAPABILITY_MISSING))?;
        // No key can stand in a list of segments.
        if self.peer.policy.path_keys {
            return Err(UNSUPPORTED);
        }
        // The early form of the capability says "no limit" with zero.
        let max = capability.depth_limit().filter(|&depth| depth > 0).map_or(usize::MAX, usize::from);
        (self.spec.segments, self.form.detail) = (Some(SidDepth::at_most(max)), None);
        Ok(())
    }

    pub(super) fn read_lspa(&mut self, lspa: &Lspa) -> Reading {
        let &Lspa { exclude_any, include_any, include_all, .. } = lspa;
        let spec = &mut *self.spec;
        spec.affinities = Affinities { exclude_any, include_any, include_all };
        spec.priority = lspa.setup_priority;
        if let Some(Protection { secondary, protecting, lsp_flags, link_flags, .. }) = lspa.protection() {
            if lsp_flags.count_ones() > 1 || lsp_flags > LAST_RECOVERY_TYPE {
                return Err(Stop::Unsupported(ErrorCode::UNSUPPORTED_LSP_PROTECTION));
            }
            if secondary && lsp_flags > LAST_REROUTING_TYPE {
                return Err(Stop::Unsupported(ErrorCode::UNSUPPORTED_SECONDARY_PROTECTION));
            }
            spec.backup = secondary || protecting;
            spec.protection = link_flags;
            // RFC 8779, 2.8: the reply gives the fields that were considered.
            let used = Protection { secondary, protecting, link_flags, ..Protection::default() };
            let tlvs =
                [Tlv::Protection(used)].into_iter().chain(lspa.is_enforced().then_some(Tlv::ProtectionEnforcement));
            self.form.protection = Some(Box::new(Lspa { tlvs: tlvs.collect(), ..lspa.clone() }));
        }
        // RFC 9488, 5. With neither flag, a protected link is as good as any other.
        match (lspa.local_protection, lspa.is_enforced()) {
            (true, false) => spec.preferred_protection = LinkProtection(PROTECTED),
            (is_protected, true) => {
                let wanted = if is_protected { PROTECTED } else { UNPROTECTED };
                let acceptable = if spec.protection.0 == 0 { wanted } else { spec.protection.0 & wanted };
                if acceptable == 0 {
                    return Err(Stop::Unsupported(ErrorCode::UNSUPPORTED_LINK_PROTECTION));
                }
                spec.protection = LinkProtection(acceptable);
            }
            (false, false) => {}
        }
        Ok(())
    }

    /// RFC 5541, 3.1.1
    pub(super) fn read_objective(&mut self, function: &ObjectiveFunction) -> Reading {
        self.form.goal = Goal::ALL.into_iter().find(|goal| goal.code() == function.code.0).ok_or(UNSUPPORTED)?;
        Ok(())
    }

    /// RFC 5440, 7.16 and RFC 8779, 2.4
    pub(super) fn read_load_balancing(&mut self, balancing: &LoadBalancing) -> Reading {
        if self.in_set || self.spec.segments.is_some() {
            return Err(UNSUPPORTED);
        }
        let mut least = Bandwidth::default();
        read_amount(&balancing.minimum, self.spec.bidirectional, &mut least)?;
        (self.spec.split, self.form.is_split) = (Some(Split::new(balancing.max_paths, least)), true);
        Ok(())
    }
}
