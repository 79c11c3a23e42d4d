//! Works out which LSP a request asks for: its layer, its width or modes, and what its ends must agree on.

use gmpls::{Grid, Label, Layer, Priority, Spacing, Switching, Width};
use smallvec::{SmallVec, smallvec};

use super::Solver;
use crate::problem::Variant;
use crate::rules::{IgnoredRules, Role, Signal, Streams, Takes, fitting_switching};
use crate::{Band, Descriptor, Endpoint, FibreId, LabelLimit, ModeId, Request, Route, Scope, Stream};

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
    ///
    /// Advertising a lightpath does not change what the requests of its ends mean.
    #[inline]
    pub fn layer(&self, request: &Request) -> Option<Layer> {
        request.layer.or(request.width.map(|_| Layer::LAMBDA)).or(self.ted.topology().features.uniform_layer).or_else(
            || {
                let layers = self.own_descriptors(&request.source, false).flatten().map(|descriptor| descriptor.layer);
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
        let checks_pools =
            self.ted.topology().features.pool_rates && request.rates() != [None; 2] && !self.relaxation.bandwidth;
        let has_banks = self.ted.topology().features.banks && signal.width().is_some();
        let banks =
            [&request.source, &request.destination].map(|end| has_banks && !self.ted.node(end.node).banks.is_empty());
        Variant { signal, layer, end_switching: None, checks_bandwidth, checks_pools, banks, mode: None, reach: None }
    }

    /// The variant that a route was found in, without checks of the link ends.
    pub fn variant_of(&self, request: &Request, route: &Route) -> Variant {
        let plain = self.plain_variant(request, route.layer);
        let slot =
            || route.hops.iter().find_map(|hop| hop.label.filter(|it| it.grid() == Grid::Flexi).and_then(Label::width));
        match (route.mode, &slot_widths(request)[..]) {
            (Some(mode), _) => self.in_mode(request, plain, mode),
            _ if request.width.is_some() || plain.signal.width().is_none() => plain,
            (None, named) => {
                slot().or(named.first().copied()).map_or(plain, |width| self.in_width(request, plain, width))
            }
        }
    }

    fn in_width(&self, request: &Request, plain: Variant, width: Width) -> Variant {
        Variant { signal: Signal { takes: self.label(width, request), ..plain.signal }, ..plain }
    }

    fn in_mode(&self, request: &Request, plain: Variant, id: ModeId) -> Variant {
        let mode = &self.ted.modes()[id.index()];
        let variant = self.in_width(request, plain, request.width.unwrap_or(mode.width));
        Variant { mode: Some(id), reach: self.ted.topology().reach(id, mode, request.margin), ..variant }
    }

    /// Whether the path needs a mode.
    #[inline]
    pub fn takes_a_mode(&self, request: &Request, layer: Layer) -> bool {
        !self.ted.modes().is_empty() && layer.switching == Switching::Lsc && request.rate.is_some()
    }

    #[inline]
    fn label(&self, width: Width, request: &Request) -> Takes {
        Takes::Label { width, convertible: request.width.is_none() && self.ted.topology().features.pools }
    }

    #[inline]
    fn by_mode(&self, request: &Request, plain: Variant) -> SmallVec<[Variant; 1]> {
        if plain.signal.width().is_none() {
            return smallvec![plain];
        } else if !self.takes_a_mode(request, plain.layer) {
            return match &slot_widths(request)[..] {
                [] => smallvec![plain],
                widths => widths.iter().map(|&width| self.in_width(request, plain, width)).collect(),
            };
        }
        // A mode for another rate stands in only if there is no other: its slot may fit where none of theirs does.
        let any_will_do = self.relaxation.modes && !self.ted.numbered_modes().any(|(id, mode)| request.suits(id, mode));
        let modes = self.ted.numbered_modes().filter(|&(id, mode)| any_will_do || request.suits(id, mode));
        let mut variants: SmallVec<[Variant; 1]> = modes.map(|(id, _)| self.in_mode(request, plain, id)).collect();
        if self.relaxation.modes {
            variants.iter_mut().for_each(|variant| variant.reach = None);
        }
        variants.sort_by_key(|variant| variant.signal.width());
        // A mode is of no use behind one that goes as far, as a narrower slot fits wherever a wider one does,
        // unless ports have a least width or the request names slots.
        let widths_matter = self.ted.topology().features.slot_granularities
            || request.label_limits.iter().any(|limit| !limit.slots.is_empty());
        variants.dedup_by(|later, earlier| {
            (earlier.reach.is_none()
                || earlier.mode.zip(later.mode).is_some_and(|(one, other)| self.goes_as_far(one, other)))
                && (!widths_matter || later.signal == earlier.signal)
        });
        variants
    }

    /// Whether one mode works over every section over which another does.
    fn goes_as_far(&self, one: ModeId, other: ModeId) -> bool {
        let [far, reach] = [one, other].map(|id| self.ted.modes()[id.index()].reach);
        let noise = &self.ted.topology().noise;
        let [own, theirs] = [one, other].map(|id| noise.receiver(id));
        far.is_none_or(|far| reach.is_some_and(|reach| reach <= far))
            && own.is_none_or(|own| theirs.is_some_and(|theirs| noise.outdoes(own, theirs)))
    }

    /// The switching types that fit the LSP on one of the source's link ends and on one of the destination's.
    fn agreed_switching(&self, request: &Request, layer: Layer) -> Vec<Switching> {
        let offered = |endpoint| -> Vec<_> {
            let fitting = |own| fitting_switching(own, layer, request.rates(), request.setup_priority, Role::Endpoint);
            self.own_descriptors(endpoint, true).flat_map(fitting).collect()
        };
        let (mut ingress, egress) = (offered(&request.source), offered(&request.destination));
        ingress.sort_unstable();
        ingress.dedup();
        ingress.retain(|switching| egress.contains(switching));
        ingress
    }

    /// The descriptors of each link end that an endpoint may use.
    fn own_descriptors(&self, endpoint: &Endpoint, of_lightpaths: bool) -> impl Iterator<Item = &[Descriptor]> {
        let pinned = endpoint.port.and_then(|port| self.ted.attachment(endpoint.node, port));
        let usable = self.ted.attachments(endpoint.node).iter().filter(move |at| match pinned {
            Some(pinned) => pinned.link == at.link,
            None => of_lightpaths || self.ted.link(at.link).carrier.is_none(),
        });
        usable
            .map(|at| (self.ted.link(at.link), at.outgoing))
            .map(|(link, outgoing)| link.descriptors(link.tail(outgoing)))
    }
}

/// For a request without a width, those of the slots in the first limit that holds on every route, narrowest first.
#[inline]
fn slot_widths(request: &Request) -> SmallVec<[Width; 2]> {
    let always_holds = |limit: &&LabelLimit| {
        let is_passed = |link, fibre: Option<FibreId>| {
            let mut waypoints = request.waypoints.iter();
            waypoints.any(|it| it.link == Some(link) && (fibre == it.fibre || fibre.is_none()))
        };
        !(limit.exclude || limit.optional || limit.slots.is_empty())
            && (request.bidirectional || limit.stream != Some(Stream::Up))
            && match limit.scope {
                Scope::Everywhere | Scope::FirstLink | Scope::LastLink => true,
                Scope::Link(link) => is_passed(link, None),
                Scope::Fibre(link, fibre) => is_passed(link, Some(fibre)),
            }
    };
    let limit = request.label_limits.iter().find(always_holds).filter(|_| request.width.is_none());
    let mut widths: SmallVec<[Width; 2]> = limit.iter().flat_map(|limit| &limit.slots).map(|slot| slot.0).collect();
    widths.sort_unstable();
    widths.dedup();
    widths
}
