//! Which kind of LSP is asked for (RFC 8282, 3.2).

use gmpls::Layer;

use super::{Resolution, Resolver, Stop};
use crate::failure::{Cause, Invalid, Part};
use crate::query::{LayerName, PathSpec};

impl Resolver<'_> {
    pub(super) fn choose_layer(&mut self, spec: &PathSpec) -> Resolution {
        let mut layer = spec.layer.map(|name| self.named_layer(name)).transpose()?;
        let is_optical = self.request.width.is_some();
        if spec.segments.is_some()
            && (*layer.get_or_insert(Layer::PACKET) != Layer::PACKET
                || is_optical
                || spec.bidirectional
                || spec.split.is_some())
        {
            return Err(Invalid::Unsupported("a segment routing path is one packet path in one direction").into());
        }
        if !spec.excluded_layers.is_empty() {
            let asked = layer.or(is_optical.then_some(Layer::LAMBDA));
            let candidates = asked.map_or_else(|| self.source_layers(), |layer| vec![layer]);
            let is_allowed = |layer: &Layer| {
                ![LayerName::from(*layer), LayerName(layer.switching, None)]
                    .iter()
                    .any(|it| spec.excluded_layers.contains(it))
            };
            let allowed = candidates.into_iter().find(is_allowed);
            layer = Some(allowed.ok_or_else(|| Stop::from(Cause::LayerExcluded).within(Part::Layer))?);
        }
        self.request.layer = layer;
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
}
