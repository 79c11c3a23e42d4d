//! Which LSP is asked for: its layer, bandwidth and attributes.

use gmpls::{Encoding, Layer, LinkProtection, Rate, Switching, TrafficParameters, Width};
use pcep::object::{
    Amount, ErrorCode, LayerCodes, LoadBalancing, Lspa, NoPathFlags, Object, ObjectiveFunction, SwitchLayer,
};
use pcep::tlv::{Protection, Tlv};
use rwa_core::{Affinities, Cause, Gbps, Request};

use super::{Depth, Reader, Reading, Stop, UNSUPPORTED};
use crate::answer::Goal;
use crate::answer::miss::Miss;

/// Shared, 1:1, 1+1 and enhanced protection (RFC 3471, 7.1).
const PROTECTED: u8 = 0x3c;
/// The highest of the end-to-end recovery types, of which an LSP has one (RFC 4872, 14.1).
const LAST_RECOVERY_TYPE: u8 = 0x10;
/// The types above this one protect with an LSP that is set up, and so not with a secondary one.
const LAST_REROUTING_TYPE: u8 = 0x02;

/// Leave to spread a request over several paths.
#[derive(Debug, Clone, Copy)]
pub(in crate::answer) enum Split {
    Rate { max_paths: u8, least: Gbps },
    Width { max_paths: u8, least: Width },
}

/// Sets the rates or the width of a request.
pub(super) fn read_amount(amount: &Amount, request: &mut Request) -> Reading {
    const UNSUPPORTED_VALUE: Stop = Stop::Unsupported(ErrorCode::UNSUPPORTED_BANDWIDTH_VALUE);
    match amount {
        Amount::Rate(rate) => request.rate = gbps(Some(*rate)),
        Amount::Generalized { reverse: Some(_), .. } if !request.bidirectional => {
            return Err(Stop::Invalid(ErrorCode::BAD_GENERALIZED_BANDWIDTH));
        }
        Amount::Generalized { forward: forward @ TrafficParameters::Sson(width), reverse, .. } => {
            // Both directions of a path take one width.
            if reverse.as_ref().is_some_and(|reverse| reverse != forward) {
                return Err(UNSUPPORTED_VALUE);
            }
            request.width = Some(*width);
        }
        Amount::Generalized { forward, reverse, .. } => {
            if [Some(forward), reverse.as_ref()].into_iter().flatten().any(is_unknown_signal) {
                return Err(UNSUPPORTED_VALUE);
            }
            request.reverse_rate = reverse.as_ref().and_then(TrafficParameters::rate).map(|rate| Gbps(rate.gbps()));
            request.rate = gbps(forward.rate()).or(request.rate).or(request.reverse_rate.map(|_| Gbps(0.0)));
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
        let peer = self.context.peer;
        let capability = peer.segment_routing.ok_or(Stop::Invalid(ErrorCode::SR_CAPABILITY_MISSING))?;
        // A list of segments runs one way, and no key can stand in it.
        if self.demand.request.bidirectional || peer.policy.path_keys {
            return Err(UNSUPPORTED);
        }
        // The early form of the capability says "no limit" with zero.
        let max = capability.depth_limit().filter(|&depth| depth > 0).map_or(usize::MAX, usize::from);
        self.demand.segments = Some(Depth { max, minimise: false });
        Ok(())
    }

    /// RFC 8282, 3.2. The rows that exclude a layer wait for [`Reader::settle_layer`].
    pub(super) fn read_switch_layer(&mut self, rules: &SwitchLayer) -> Reading {
        let mut included = rules.0.iter().filter(|rule| rule.include).map(|rule| rule.layer);
        let (first, None) = (included.next(), included.next()) else { return Err(UNSUPPORTED) };
        let Some(codes) = first else { return Ok(()) };
        let layer = if codes.encoding == 0 {
            let switching = Switching::from_code(codes.switching).ok_or(UNSUPPORTED)?;
            let own = self.source_layers().into_iter().find(|layer| layer.switching == switching);
            own.or_else(|| switching.name().parse().ok())
        } else {
            codes.layer().ok()
        };
        self.demand.request.layer = Some(layer.ok_or(UNSUPPORTED)?);
        Ok(())
    }

    /// Checks the layer against everything that bears on it, once all of that is read.
    pub(super) fn settle_layer(&mut self, switch_layer: Option<&Object>) -> Reading {
        let request = &mut self.demand.request;
        if self.demand.segments.is_some()
            && (*request.layer.get_or_insert(Layer::PACKET) != Layer::PACKET || request.width.is_some())
        {
            return Err(UNSUPPORTED);
        }
        let Some(rules) = switch_layer.and_then(Object::get::<SwitchLayer>) else { return Ok(()) };
        let excluded = || rules.0.iter().filter(|rule| !rule.include).map(|rule| rule.layer);
        if excluded().next().is_none() {
            return Ok(());
        }
        let asked = request.layer.or(request.width.map(|_| Layer::LAMBDA));
        let candidates = asked.map_or_else(|| self.source_layers(), |layer| vec![layer]);
        let allowed = candidates.into_iter().find(|&layer| !excluded().any(|codes| stands_for(codes, layer)));
        let miss = || Miss::new(Cause::Layer.name(), "the LSP's layer is excluded", NoPathFlags::empty());
        self.demand.request.layer = Some(allowed.ok_or_else(|| Stop::Unmet(miss().blaming(switch_layer)))?);
        Ok(())
    }

    /// The layers of the source's own interfaces, lowest first.
    pub(super) fn source_layers(&self) -> Vec<Layer> {
        let (ted, source) = (self.context.ted, &self.demand.request.source);
        let pinned = source.port.and_then(|port| ted.attachment(source.node, port));
        let mut layers = Vec::new();
        for attachment in pinned.as_ref().map_or(ted.attachments(source.node), std::slice::from_ref) {
            let link = ted.link(attachment.link);
            match &link.tail(attachment.outgoing).descriptors[..] {
                [] => layers.push(if link.band.is_some() { Layer::LAMBDA } else { Layer::PACKET }),
                descriptors => layers.extend(descriptors.iter().map(|descriptor| descriptor.layer)),
            }
        }
        layers.sort_by_key(|layer| layer.switching);
        layers
    }

    pub(super) fn read_lspa(&mut self, lspa: &Lspa) -> Reading {
        let &Lspa { exclude_any, include_any, include_all, .. } = lspa;
        let request = &mut self.demand.request;
        request.affinities = Affinities { exclude_any, include_any, include_all };
        request.setup_priority = lspa.setup_priority;
        if let Some(Protection { secondary, protecting, lsp_flags, link_flags, .. }) = lspa.protection() {
            if lsp_flags.count_ones() > 1 || lsp_flags > LAST_RECOVERY_TYPE {
                return Err(Stop::Unsupported(ErrorCode::UNSUPPORTED_LSP_PROTECTION));
            }
            if secondary && lsp_flags > LAST_REROUTING_TYPE {
                return Err(Stop::Unsupported(ErrorCode::UNSUPPORTED_SECONDARY_PROTECTION));
            }
            request.backup = secondary || protecting;
            request.protection = link_flags;
            // RFC 8779, 2.8: the reply gives the fields that were considered.
            let used = Protection { secondary, protecting, link_flags, ..Protection::default() };
            self.demand.protection = Some(Box::new(Lspa { tlvs: vec![Tlv::Protection(used)], ..lspa.clone() }));
        }
        if lspa.local_protection {
            let acceptable = if request.protection.0 == 0 { PROTECTED } else { request.protection.0 & PROTECTED };
            if acceptable == 0 {
                return Err(Stop::Unsupported(ErrorCode::UNSUPPORTED_LINK_PROTECTION));
            }
            request.protection = LinkProtection(acceptable);
        }
        Ok(())
    }

    /// RFC 5541, 3.1.1
    pub(super) fn read_objective(&mut self, function: &ObjectiveFunction) -> Reading {
        self.demand.goal = Goal::ALL.into_iter().find(|goal| goal.code() == function.code.0).ok_or(UNSUPPORTED)?;
        Ok(())
    }

    /// RFC 5440, 7.16 and RFC 8779, 2.4
    pub(super) fn read_load_balancing(&mut self, balancing: &LoadBalancing) -> Reading {
        let (request, max_paths) = (&self.demand.request, balancing.max_paths);
        if self.in_set || self.demand.segments.is_some() {
            return Err(UNSUPPORTED);
        }
        let mut least = Request::new(request.source.node, request.destination.node);
        least.bidirectional = request.bidirectional;
        read_amount(&balancing.minimum, &mut least)?;
        // Each path carries the same share of both directions, so the way back may ask for a larger one.
        let for_reverse = match (least.reverse_rate, request.rate, request.reverse_rate.or(request.rate)) {
            (Some(least), Some(forward), Some(reverse)) if reverse.0 > 0.0 => least.0 * forward.0 / reverse.0,
            _ => 0.0,
        };
        self.demand.split = match (request.width, least.width, request.rate, least.rate) {
            (Some(_), width, _, None) if max_paths > 0 => {
                Some(Split::Width { max_paths, least: width.unwrap_or(Width::MIN) })
            }
            (None, None, Some(_), rate) if max_paths > 0 => {
                Some(Split::Rate { max_paths, least: Gbps(rate.unwrap_or_default().0.max(for_reverse)) })
            }
            (None, None, None, None) if max_paths > 0 => None,
            _ => return Err(Stop::Unmet(Miss::unbalanced())),
        };
        Ok(())
    }
}

/// In SWITCH-LAYER, the encoding zero is any.
fn stands_for(codes: LayerCodes, layer: Layer) -> bool {
    Switching::from_code(codes.switching) == Some(layer.switching)
        && (codes.encoding == 0 || Encoding::from_code(codes.encoding) == Some(layer.encoding))
}
