//! END-POINTS, and what restricts each end (RFC 8779, 2.5; RFC 8780, 4.4).

use std::net::IpAddr;

use gmpls::{Label, LabelSet, SignalledLabelSet, Subchannels};
use pcep::Address;
use pcep::object::{EndPoints, ErrorCode, NoPathFlags, Object, RpFlags};
use pcep::tlv::Tlv;
use rwa_core::{LabelLimit, Request, Scope, Stream};

use super::places::endpoint_at;
use super::{Reader, Reading, Stop};
use crate::answer::Context;
use crate::answer::miss::Miss;

/// The flags of a LABEL-SET TLV (RFC 8779, 2.5.2.5).
const UPSTREAM: u16 = 1;
const OLD: u16 = 2;
const SUGGESTED: u16 = 4;
/// How many suggested labels are tried in their order, before the rest are tried as one set.
const MAX_ORDERED_SUGGESTIONS: usize = 8;

/// The plain request between the endpoints, and whether the destination was named by IPv6.
pub(super) fn locate(context: Context, object: &Object) -> Reading<(Request, bool)> {
    // RFC 5440, 7.6
    let Some(ends) = object.get::<EndPoints>().filter(|_| object.mandatory || context.peer.policy.lenient) else {
        return Err(Stop::Invalid(ErrorCode::P_FLAG_CLEAR));
    };
    let (from, to) = ends.addresses();
    let (flags, message) = match (endpoint_at(context.ted, from), endpoint_at(context.ted, to)) {
        (Some(source), Some(destination)) => {
            return Ok((Request::new(source, destination), matches!(to, Address::Ip(IpAddr::V6(_)))));
        }
        (None, Some(_)) => (NoPathFlags::UNKNOWN_SOURCE, "the source is unknown"),
        (Some(_), None) => (NoPathFlags::UNKNOWN_DESTINATION, "the destination is unknown"),
        (None, None) => (NoPathFlags::UNKNOWN_SOURCE | NoPathFlags::UNKNOWN_DESTINATION, "both endpoints are unknown"),
    };
    let is_generalized = matches!(ends, EndPoints::Generalized { .. });
    Err(Stop::Unmet(Miss::new("unknown_endpoint", message, flags).blaming(is_generalized.then_some(object))))
}

impl Reader<'_> {
    pub(super) fn restrict_endpoints(&mut self, ends: &EndPoints) -> Reading {
        let EndPoints::Generalized { source, destination } = ends else { return Ok(()) };
        self.restrict_endpoint(&source.restrictions, Scope::FirstLink)?;
        self.restrict_endpoint(&destination.restrictions, Scope::LastLink)
    }

    fn restrict_endpoint(&mut self, tlvs: &[Tlv], scope: Scope) -> Reading {
        const UNSUPPORTED_TLV: Stop = Stop::Unsupported(ErrorCode::UNSUPPORTED_ENDPOINT_TLV);
        let (mut signals, mut payloads, mut allowed) = (rwa_core::Signals::default(), Vec::new(), Vec::new());
        for tlv in tlvs {
            match tlv {
                Tlv::LabelRequest { layer, payload } => {
                    self.demand.request.layer.get_or_insert(layer.layer().or(Err(UNSUPPORTED_TLV))?);
                    // G-PID 0 is "unknown".
                    payloads.extend(Some(*payload).filter(|payload| payload.0 != 0));
                }
                Tlv::LabelSet(labels) if labels.flags & OLD != 0 => self.note_old_label(labels)?,
                Tlv::LabelSet(labels) => self.read_label_set(labels, scope, &mut allowed)?,
                Tlv::WavelengthRestrictions(groups) => self.restrict_wavelengths(groups, scope)?,
                Tlv::InterfaceClasses(list) => signals.classes.extend(&list.classes),
                Tlv::ClientSignals(list) => signals.clients.extend(&list.0),
                _ => return Err(UNSUPPORTED_TLV),
            }
        }
        if signals.clients.is_empty() {
            signals.clients = payloads;
        }
        let request = &mut self.demand.request;
        request.label_limits.append(&mut allowed);
        if scope == Scope::FirstLink { &mut request.source } else { &mut request.destination }.signals = signals;
        Ok(())
    }

    /// Inclusive sets of one direction add up in `allowed` (RFC 3471, 3.5).
    fn read_label_set(&mut self, set: &SignalledLabelSet, scope: Scope, allowed: &mut Vec<LabelLimit>) -> Reading {
        // A range with neither bound is every label of any grid.
        let grid = set.grid().unwrap_or(gmpls::Grid::Flexi);
        if set.grid().is_none() && !set.exclude {
            return Ok(());
        }
        let limit = |labels: LabelSet| {
            let mut limit = LabelLimit::only(scope, grid, labels);
            limit.stream = Some(if set.flags & UPSTREAM == 0 { Stream::Down } else { Stream::Up });
            (limit.exclude, limit.optional) = (set.exclude, set.flags & SUGGESTED != 0);
            limit
        };
        let (whole, request) = (limit(set.numbers()), &mut self.demand.request);
        if let (Subchannels::List(labels), false) = (&set.subchannels, set.exclude) {
            if whole.optional {
                let ordered = labels.iter().take(MAX_ORDERED_SUGGESTIONS.min(labels.len() - 1));
                request.label_limits.extend(ordered.map(|label| limit((label.n()..=label.n()).into())));
            } else if let [Label::Flexi { width, .. }] = labels[..] {
                // One slot tells its own width. BANDWIDTH, which is read later, wins.
                request.width = Some(width);
            }
        }
        match allowed.iter_mut().find(|earlier| earlier.stream == whole.stream) {
            _ if whole.exclude || whole.optional => request.label_limits.push(whole),
            None => allowed.push(whole),
            Some(earlier) if earlier.grid == grid => earlier.labels = earlier.labels.union(&whole.labels),
            Some(_) => return Err(Stop::Unsupported(ErrorCode::LABEL_SET_NOT_MET)),
        }
        Ok(())
    }

    fn note_old_label(&mut self, set: &SignalledLabelSet) -> Reading {
        let code = match &set.subchannels {
            _ if !self.rp.flags.contains(RpFlags::REOPTIMIZE) => ErrorCode::OLD_LABEL_WITHOUT_REOPTIMIZATION,
            _ if set.flags & SUGGESTED != 0 => ErrorCode::OLD_LABEL_LOOSE,
            Subchannels::List(labels) if labels.len() == 1 && !set.exclude => {
                self.old_labels[usize::from(set.flags & UPSTREAM)].get_or_insert(labels[0]);
                return Ok(());
            }
            _ => ErrorCode::OLD_LABEL_FORMAT,
        };
        Err(Stop::Invalid(code))
    }
}
