//! Works out which LSP a request asks for: its layer, its width or modes, and what its ends must agree on.

use gmpls::{Grid, Layer, Priority, Spacing, Switching, Width};
use smallvec::{SmallVec, smallvec};

use super::Solver;
use crate::impairment::Impairment;
use crate::problem::Variant;
use crate::rules::{IgnoredRules, Role, Signal, Streams, Takes, fitting_switching};
use crate::{Band, Descriptor, Endpoint, Gbps, Mode, ModeId, Request, Route, Stream};

/// Rules that an explanation sets aside, to see whether a path appears.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Relaxation {
    pub network: IgnoredRules,
    pub layers: bool,
    pub bandwidth: bool,
    pub modes: bool,
    pub labels: bool,
}

impl Solver<'_> {
    /// Every reading of a request that could give its best path, narrowest mode first.
    #[inline]
    pub fn variants(&self, request: &Request) -> SmallVec<[Variant; 1]> {
        let supports = |end: &Endpoint| self.ted.node(end.node).signals.is_compatible(&end.signals);
        let is_possible = self.ted.topology().on_one_island(request.source.node, request.destination.node)
            && (request.source.signals.is_any() || supports(&request.source))
            && (request.destination.signals.is_any() || supports(&request.destination));
        let Some(layer) = self.layer(request).filter(|_| is_possible) else { return SmallVec::new() };
        let mut variants = self.by_mode(request, self.plain_variant(request, layer));
        if !self.relaxation.layers && self.ted.topology().features.uniform_layer != Some(layer) {
            let agreed = self.agreed_switching(request, layer);
            let with_each =
                |variant| agreed.iter().map(move |&switching| Variant { end_switching: Some(switching), ..variant });
            variants = variants.into_iter().flat_map(with_each).collect();
        }
        variants
    }

    /// The layer of the LSP, unless the request leaves it to a source without links.
    #[inline]
    pub fn layer(&self, request: &Request) -> Option<Layer> {
        request.layer.or(request.width.map(|_| Layer::LAMBDA)).or(self.ted.topology().features.uniform_layer).or_else(
            || {
                let layers = self.own_descriptors(&request.source).flatten().map(|descriptor| descriptor.layer);
                layers.min_by_key(|layer| (layer.switching, layer.encoding))
            },
        )
    }

    /// The variant without a mode, and without checks of the link ends.
    #[inline]
    pub fn plain_variant(&self, request: &Request, layer: Layer) -> Variant {
        let default_width = || match self.ted.band() {
            Some(Band { grid: Grid::Dwdm(spacing), .. }) => spacing.width(),
            _ => Spacing::Ghz50.width(),
        };
        let takes = match layer.switching {
            _ if self.relaxation.labels => Takes::Nothing,
            Switching::Lsc => self.label(request.width.unwrap_or_else(default_width), request),
            Switching::Fsc => Takes::Fibre,
            Switching::Psc | Switching::L2sc | Switching::Tdm => Takes::Nothing,
        };
        let has_classes = self.ted.has_label_classes() && matches!(takes, Takes::Label { .. });
        let signal = Signal {
            takes,
            streams: if request.bidirectional { Streams::Both } else { Streams::Only(Stream::Down) },
            priority: if has_classes { request.setup_priority } else { Priority::default() },
            backup: request.backup,
            ignored: self.relaxation.network,
        };
        let checks_bandwidth =
            layer.switching < Switching::Lsc && request.rates() != [None; 2] && !self.relaxation.bandwidth;
        Variant { signal, layer, end_switching: None, checks_bandwidth, mode: None, reach: None }
    }

    /// The variant that a route was found in, without checks of the link ends.
    pub fn variant_of(&self, request: &Request, route: &Route) -> Variant {
        let plain = self.plain_variant(request, route.layer);
        route.mode.map_or(plain, |mode| self.in_mode(request, plain, mode))
    }

    fn in_mode(&self, request: &Request, plain: Variant, id: ModeId) -> Variant {
        let mode = &self.ted.modes()[id.index()];
        let signal = Signal { takes: self.label(mode.width, request), ..plain.signal };
        Variant { signal, mode: Some(id), reach: mode.reach.map(Impairment::of_length), ..plain }
    }

    /// Whether the request's width is that of a mode.
    #[inline]
    pub fn takes_a_mode(&self, request: &Request, layer: Layer) -> bool {
        !self.ted.modes().is_empty()
            && layer.switching == Switching::Lsc
            && request.rate.is_some()
            && request.width.is_none()
    }

    #[inline]
    fn label(&self, width: Width, request: &Request) -> Takes {
        Takes::Label { width, convertible: request.width.is_none() && self.ted.topology().features.pools }
    }

    #[inline]
    fn by_mode(&self, request: &Request, plain: Variant) -> SmallVec<[Variant; 1]> {
        if !self.takes_a_mode(request, plain.layer) || self.relaxation.labels {
            return smallvec![plain];
        }
        let carries = |mode: &Mode| request.rates().into_iter().flatten().all(|rate: Gbps| rate.fits(mode.rate));
        let modes =
            self.ted.modes().iter().zip(0..=u16::MAX).filter(|(mode, _)| self.relaxation.modes || carries(mode));
        let mut variants: SmallVec<[Variant; 1]> =
            modes.map(|(_, id)| self.in_mode(request, plain, ModeId(id))).collect();
        if self.relaxation.modes {
            variants.iter_mut().for_each(|variant| variant.reach = None);
        }
        variants.sort_by_key(|variant| variant.signal.width());
        // A mode is of no use behind one that goes as far, as a narrower slot fits wherever a wider one does,
        // unless ports have a least width.
        let widths_matter = self.ted.topology().features.slot_granularities;
        variants.dedup_by(|later, earlier| {
            earlier.reach.is_none_or(|far| later.reach.is_some_and(|reach| reach.fits(far)))
                && (!widths_matter || later.signal == earlier.signal)
        });
        variants
    }

    /// The switching types that fit the LSP on one of the source's link ends and on one of the destination's.
    fn agreed_switching(&self, request: &Request, layer: Layer) -> Vec<Switching> {
        let offered = |endpoint| -> Vec<_> {
            let fitting = |own| fitting_switching(own, layer, request.rates(), request.setup_priority, Role::Endpoint);
            self.own_descriptors(endpoint).flat_map(fitting).collect()
        };
        let (mut ingress, egress) = (offered(&request.source), offered(&request.destination));
        ingress.sort_unstable();
        ingress.dedup();
        ingress.retain(|switching| egress.contains(switching));
        ingress
    }

    /// The descriptors of each link end that an endpoint may use.
    fn own_descriptors(&self, endpoint: &Endpoint) -> impl Iterator<Item = &[Descriptor]> {
        let pinned = endpoint.port.and_then(|port| self.ted.attachment(endpoint.node, port));
        let usable = self
            .ted
            .attachments(endpoint.node)
            .iter()
            .filter(move |at| pinned.is_none_or(|pinned| pinned.link == at.link));
        usable
            .map(|at| (self.ted.link(at.link), at.outgoing))
            .map(|(link, outgoing)| link.descriptors(link.tail(outgoing)))
    }
}
