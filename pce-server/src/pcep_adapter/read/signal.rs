//! Which LSP is asked for: its layer, bandwidth and attributes.

use gmpls::{Encoding, LinkProtection, Rate, Switching, TrafficParameters};
use pce_service::{Bandwidth, LayerName, Split};
use pcep::object::{Amount, ErrorCode, LayerCodes, LoadBalancing, Lspa, ObjectiveFunction, SwitchLayer};
use pcep::tlv::{Protection, Tlv};
use rwa_core::{Affinities, Gbps, SidDepth};

use super::{Reader, Reading, Stop, UNSUPPORTED};
use crate::config::Goal;

/// Shared, 1:1, 1+1 and enhanced protection (RFC 3471, 7.1).
const PROTECTED: u8 = 0x3c;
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
            return Err(Stop::Invalid(ErrorCode::BAD_GENERALIZED_BANDWIDTH));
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

    /// RFC 8282, 3.2
    pub(super) fn read_switch_layer(&mut self, rules: &SwitchLayer) -> Reading {
        let rows =
            |include| rules.0.iter().filter(move |rule| rule.include == include).map(|rule| layer_name(rule.layer));
        let mut included = rows(true);
        let (first, None) = (included.next(), included.next()) else { return Err(UNSUPPORTED) };
        if let Some(layer) = first {
            self.spec.layer = Some(layer.ok_or(UNSUPPORTED)?);
        }
        // No LSP is of a layer that is unknown here.
        self.spec.excluded_layers = rows(false).flatten().collect();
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
            self.form.protection = Some(Box::new(Lspa { tlvs: vec![Tlv::Protection(used)], ..lspa.clone() }));
        }
        if lspa.local_protection {
            let acceptable = if spec.protection.0 == 0 { PROTECTED } else { spec.protection.0 & PROTECTED };
            if acceptable == 0 {
                return Err(Stop::Unsupported(ErrorCode::UNSUPPORTED_LINK_PROTECTION));
            }
            spec.protection = LinkProtection(acceptable);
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

/// In SWITCH-LAYER, the encoding zero is any.
fn layer_name(codes: LayerCodes) -> Option<LayerName> {
    let encoding = if codes.encoding == 0 { None } else { Some(Encoding::from_code(codes.encoding)?) };
    Some(LayerName(Switching::from_code(codes.switching)?, encoding))
}
