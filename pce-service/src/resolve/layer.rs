//! Which kind of LSP is asked for (RFC 8282, 3.2), and which layers it may cross.

use gmpls::{Encoding, Layer, Switching};
use rwa_core::{Attachment, Endpoint, InterLayer, Resource};

use super::{Resolution, Resolver, Stop};
use crate::failure::{Cause, Invalid, Part};
use crate::query::{LayerName, PathSpec};

impl Resolver<'_> {
    pub(super) fn choose_layer(&mut self, spec: &PathSpec) -> Resolution {
        let mut layer = spec.layer.map(|name| self.named_layer(name)).transpose()?;
        let is_optical = self.request.width.is_some() || self.request.mode.is_some();
        if spec.segments.is_some()
            && (*layer.get_or_insert(Layer::PACKET) != Layer::PACKET
                || is_optical
                || spec.bidirectional
                || spec.split.is_some())
        {
            return Err(Invalid::Unsupported("a segment routing path is one packet path in one direction").into());
        }
        if is_optical && layer.is_some_and(|layer| layer.switching != Switching::Lsc) {
            return Err(Stop::from(Invalid::Unsupported("only a lightpath, of the layer lsc, has a width or a mode"))
                .within(Part::Layer));
        }
        if !spec.excluded_layers.is_empty() {
            let asked = layer.or(is_optical.then_some(Layer::LAMBDA));
            let candidates = asked.map_or_else(|| self.source_layers(), |layer| vec![layer]);
            let is_allowed = |layer: &Layer| !spec.excluded_layers.iter().any(|it| it.names(*layer));
            let allowed = candidates.into_iter().find(is_allowed);
            layer = Some(allowed.ok_or_else(|| Stop::from(Cause::LayerExcluded).within(Part::Layer))?);
        }
        self.request.layer = layer.or(self.request.mode.map(|_| Layer::LAMBDA));
        Ok(())
    }

    /// Without an encoding it is the source's own, or else the usual one.
    fn named_layer(&self, LayerName(switching, encoding): LayerName) -> Resolution<Layer> {
        let own = || self.source_layers().into_iter().find(|layer| layer.switching == switching);
        let layer = encoding.map(|encoding| Layer { switching, encoding }).or_else(own);
        let unknown = || Stop::from(Invalid::Unsupported("the switching type needs an encoding")).within(Part::Layer);
        layer.or_else(|| switching.name().parse().ok()).ok_or_else(unknown)
    }

    /// The layers of the source's own interfaces, the client layer first.
    pub(super) fn source_layers(&self) -> Vec<Layer> {
        let (ted, source) = (self.ted, &self.request.source);
        let pinned = source.port.and_then(|port| ted.attachment(source.node, port));
        let usable = pinned.as_ref().map_or(ted.attachments(source.node), std::slice::from_ref).iter();
        let declared = usable.filter(|at| pinned.is_some() || ted.link(at.link).carrier.is_none());
        let mut layers: Vec<_> = declared.flat_map(|attachment| self.layers_at(attachment)).collect();
        layers.sort_by_key(|layer| layer.switching);
        layers
    }

    fn layers_at(&self, attachment: &Attachment) -> impl Iterator<Item = Layer> {
        let link = self.ted.link(attachment.link);
        let descriptors = &link.tail(attachment.outgoing).descriptors;
        let default = descriptors.is_empty().then_some(if link.band.is_some() { Layer::LAMBDA } else { Layer::PACKET });
        descriptors.iter().map(|descriptor| descriptor.layer).chain(default)
    }

    /// The leave to use new lightpaths, unless the LSP can have none.
    pub(super) fn cross_layers(&self, spec: &PathSpec) -> Resolution<Option<Box<InterLayer>>> {
        if spec.inter_layer.is_none() && spec.crossed_layers.is_empty() {
            return Ok(None);
        }
        let lowest = || self.source_layers().into_iter().min_by_key(|layer| (layer.switching, layer.encoding));
        let own = self.request.layer.or(self.request.width.map(|_| Layer::LAMBDA)).or_else(lowest);
        // Every lightpath is one of the lambda layer, whatever it carries.
        let of_light =
            |name: &LayerName| (name.0 == Switching::Lsc).then(|| name.1.filter(|&it| it != Encoding::Lambda));
        let is_own = |name: &&LayerName| {
            own.is_some_and(|own| name.names(own) || own.switching == Switching::Lsc && of_light(name) == Some(None))
        };
        let may_light = spec.inter_layer.as_ref().is_some_and(|leave| leave.max_lightpaths != Some(0));
        let mut leave = spec.inter_layer.clone().filter(|_| {
            own.is_some_and(|own| own.switching < Switching::Lsc)
                && spec.excluded_layers.iter().all(|name| of_light(name) != Some(None))
        });
        for name in spec.crossed_layers.iter().filter(|name| !is_own(name)) {
            let (Some(leave), Some(encoding), true) = (&mut leave, of_light(name), may_light) else {
                return Err(Stop::from(Cause::LayerNotCrossed).within(Part::Layer));
            };
            leave.needs_lightpath = true;
            leave.excluded_encodings.extend(Encoding::ALL.iter().filter(|&&it| encoding.is_some_and(|own| own != it)));
        }
        let Some(mut leave) = leave else { return Ok(None) };
        leave.excluded_encodings.extend(spec.excluded_layers.iter().filter_map(of_light).flatten());
        let unsupported = (spec.segments.map(|_| "a segment routing path has no new lightpaths"))
            .or(spec.split.map(|_| "a path across layers cannot be split"))
            .or_else(|| InterLayer::unsupported(self.ted, self.request));
        match unsupported {
            Some(why) if may_light => Err(Stop::from(Invalid::Unsupported(why)).within(Part::InterLayer)),
            Some(_) => Ok(None),
            None => Ok(Some(leave.into())),
        }
    }

    /// Keeps the path off the links at its ends whose own interfaces lack a layer.
    pub(super) fn adapt(&mut self, client: LayerName) -> Resolution {
        let ted = self.ted;
        for Endpoint { node, .. } in [self.request.source.clone(), self.request.destination.clone()] {
            let (offering, others): (Vec<&Attachment>, Vec<_>) =
                ted.attachments(node).iter().partition(|at| self.layers_at(at).any(|layer| client.names(layer)));
            if offering.is_empty() {
                return Err(Stop::from(Cause::ClientLayer).within(Part::ClientLayer));
            }
            // An exclusion would also take the links that are lightpaths on it.
            let below: Vec<_> = offering.iter().flat_map(|at| Resource::below(ted.link(at.link))).collect();
            self.request
                .exclude
                .extend(others.iter().map(|at| Resource::Link(at.link)).filter(|it| !below.contains(it)));
        }
        Ok(())
    }
}
