//! Switching types, encodings and rates: the tables of the CSPF constraints draft.

use gmpls::{Encoding, Layer, Switching};

use super::{Case, Verdict, Violation, require};
use crate::{Descriptor, Gbps, Link, LinkEnd};

pub(super) fn check(case: &Case) -> Verdict {
    let layer = requested_layer(case);
    require(case.route.layer == layer, Violation::Layer(layer))?;

    let mut terminations = Vec::new();
    for lane in case.lanes.iter().map(|lanes| &lanes[0]) {
        for end in [lane.link.tail(lane.direction), lane.link.head(lane.direction)] {
            let terminal = end.node == case.request.source.node || end.node == case.request.destination.node;
            let mut fitting = descriptors(lane.link, end);
            fitting.retain(|descriptor| fits(case, descriptor, terminal));
            let is_light_in_light =
                layer.switching >= Switching::Lsc && lane.link.carrier.is_some() && lane.link.band.is_none();
            require(!fitting.is_empty() && !is_light_in_light, Violation::Descriptor(end.node, lane.id))?;
            if terminal {
                terminations.push(fitting.iter().map(|descriptor| descriptor.layer.switching).collect::<Vec<_>>());
            }
        }
    }
    require(terminations[0].iter().any(|switching| terminations[1].contains(switching)), Violation::EndsDisagree)?;

    for lane in case.all_lanes().filter(|_| layer.switching <= Switching::Tdm) {
        if let (Some(rate), Some(unreserved)) = (lane.rate, &lane.attributes.unreserved) {
            require(rate.fits(unreserved[case.request.setup_priority.index()]), Violation::Bandwidth(lane.id))?;
        }
    }
    Ok(())
}

fn requested_layer(case: &Case) -> Layer {
    let (ted, source) = (case.ted, &case.request.source);
    let pinned = source.port.and_then(|port| ted.attachment(source.node, port));
    let own = ted.attachments(source.node).iter().filter(|end| pinned.is_none_or(|pinned| pinned.link == end.link));
    let lowest = own
        .filter(|end| pinned.is_some() || ted.link(end.link).carrier.is_none())
        .flat_map(|end| descriptors(ted.link(end.link), ted.link(end.link).tail(end.outgoing)))
        .map(|descriptor| descriptor.layer)
        .min_by_key(|layer| (layer.switching, layer.encoding));
    case.request.layer.or(lowest.filter(|_| case.request.width.is_none())).unwrap_or(Layer::LAMBDA)
}

fn descriptors(link: &Link, end: &LinkEnd) -> Vec<Descriptor> {
    if end.descriptors.is_empty() {
        vec![Descriptor::new(if link.band.is_some() { Layer::LAMBDA } else { Layer::PACKET })]
    } else {
        end.descriptors.clone()
    }
}

/// `terminal` says that the end is the source's or the destination's own, rather than a transit end.
fn fits(case: &Case, descriptor: &Descriptor, terminal: bool) -> bool {
    let (lsp, end) = (case.route.layer, descriptor.layer);
    if end.switching > lsp.switching || (end.switching < lsp.switching && !terminal) {
        return false;
    }
    let max = descriptor.max_lsp.map(|levels| levels[case.request.setup_priority.index()]);
    let between = |min: Option<Gbps>| {
        let holds = |rate: Gbps| min.is_none_or(|min| min.fits(rate)) && max.is_none_or(|max| rate.fits(max));
        let mut rates = case.lanes[0].iter().filter_map(|lane| lane.rate);
        rates.all(|rate| holds(rate) || lsp.switching >= Switching::Lsc && holds(rate.without_overhead()))
    };

    match (lsp.switching, end.encoding) {
        (Switching::Lsc | Switching::Fsc, Encoding::Lambda) => lsp.encoding != Encoding::Fiber && between(None),
        (Switching::Fsc, Encoding::Fiber) => between(None),
        (Switching::Lsc, Encoding::Fiber) => false,
        (Switching::Lsc | Switching::Fsc, framing) => framing == lsp.encoding && between(max),
        (switching, framing) => {
            let mapped = (switching, lsp.encoding, framing) == (Switching::Tdm, Encoding::Ethernet, Encoding::Sdh);
            (framing == lsp.encoding || (mapped && !terminal)) && between(descriptor.min_lsp)
        }
    }
}
