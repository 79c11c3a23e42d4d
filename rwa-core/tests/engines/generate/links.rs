//! Links, and changes to them.

use gmpls::{Encoding, Layer, LinkProtection, Switching};
use rwa_core::{
    Attributes, Component, Descriptor, Direction, Fibre, Gbps, Kilometres, Link, LinkEnd, Network, NodeId, Occupancy,
    Port, Srlg,
};

use super::Feature::{Asymmetry, Bundles, Constraints, ExtremeCosts, GreyLinks, Grids, Layers, Modes, Summaries};
use super::{Generator, LSP_KINDS};

impl Generator {
    pub(super) fn link(&mut self, network: &Network, from: NodeId, to: NodeId) -> Link {
        let band = if self.uses(GreyLinks, 0.25) {
            None
        } else if self.uses(Grids, 0.35) {
            Some(self.other_band())
        } else {
            network.band.clone()
        };
        // Link 3 has port 40 at both ends, and its components 41 and up.
        let port = 10 * (network.links.len() as u32 + 1);
        let [from, to] = [from, to].map(|node| {
            let mut end = LinkEnd::new(node, Port(port));
            if self.has(Layers) {
                end.descriptors = self.descriptors();
            } else if band.is_none() && self.chance(0.85) {
                end.descriptors = vec![Descriptor::new(Layer::LAMBDA)];
            }
            end
        });
        let mut link = Link::new(from, to, band);
        link.forward = self.attributes();
        link.reverse = Some(if self.uses(Asymmetry, 0.4) { self.attributes() } else { link.forward.clone() });

        let components = if self.uses(Bundles, 0.35) { self.number(1..=3) } else { 0 };
        let is_summary = components == 0 && self.uses(Summaries, 0.4);
        link.fibres = (1..=components.max(1))
            .map(|index| {
                let mut fibre = self.fibre(&link, is_summary);
                fibre.component = (components > 0)
                    .then(|| Component { from: Port(port + index).into(), to: Port(port + 5 + index).into() });
                fibre
            })
            .collect();
        if self.uses(Asymmetry, 0.15) {
            link.reverse = None;
        }
        link
    }

    fn fibre(&mut self, link: &Link, is_summary: bool) -> Fibre {
        let mut fibre = Fibre::default();
        fibre.forward = self.spectrum(link.band.as_ref(), is_summary);
        let differs = self.uses(Asymmetry, 0.5) || self.uses(super::Feature::SplitLabels, 0.7);
        fibre.reverse = if differs { self.spectrum(link.band.as_ref(), is_summary) } else { fibre.forward.clone() };
        fibre
    }

    pub(super) fn cost(&mut self) -> u32 {
        if self.uses(ExtremeCosts, 0.6) {
            self.pick(&[0, 0, 0, 1 << 15, 1 << 16, 1 << 31, u32::MAX - 1, u32::MAX, u32::MAX])
        } else {
            self.number(1..=5)
        }
    }

    pub(super) fn attributes(&mut self) -> Attributes {
        let mut attributes = Attributes::default();
        attributes.te_metric = self.cost();
        attributes.up = !self.uses(Asymmetry, 0.06);
        attributes.srlgs = self.several(0..=1, Self::srlg);
        if self.has(Modes) || self.has(Constraints) {
            attributes.length =
                self.maybe(0.9, |this| Kilometres(this.pick(&[0.0004, 50.0, 100.0, 100.0, 100.001, 200.0])));
        }
        if self.has(Constraints) {
            attributes.igp_metric = self.maybe(0.7, Self::cost);
            attributes.delay_us = self.maybe(0.7, Self::cost);
            attributes.admin_groups = self.pick(&[0, 1, 3, 3, 3, 3, 6, 1 << 31 | 3]);
            attributes.protection = LinkProtection(self.pick(&[0x02, 0x08, 0x10, 0x10, 0x18]));
        }
        if self.uses(Layers, 0.5) {
            attributes.reservable = Some(Gbps(100.0));
            attributes.unreserved = Some(Box::new(self.by_priority(&[5.0, 10.0, 15.0, 40.0, 100.0])));
        }
        attributes
    }

    pub(super) fn srlg(&mut self) -> Srlg {
        Srlg(self.number(1..=5))
    }

    /// Rates that fall once, at some priority.
    fn by_priority(&mut self, rates: &[f64]) -> [Gbps; 8] {
        let (one, other, split) = (self.pick(rates), self.pick(rates), self.number(1..=8) as usize);
        std::array::from_fn(|level| Gbps(if level < split { one.max(other) } else { one.min(other) }))
    }

    fn descriptors(&mut self) -> Vec<Descriptor> {
        let (switching, encoding) = self.pick(&LSP_KINDS);
        let carrier = match self.layer.switching {
            Switching::Tdm => Encoding::Sdh,
            Switching::Lsc => Encoding::Lambda,
            Switching::Fsc => self.pick(&[Encoding::Lambda, Encoding::Fiber]),
            _ => self.layer.encoding,
        };
        let layers = [
            (self.layer, 0.8),
            (Layer { encoding: carrier, ..self.layer }, 0.5),
            (Layer { switching, ..self.layer }, 0.3),
            (Layer { switching, encoding }, 0.1),
        ];
        let descriptor = |this: &mut Self, layer| {
            let mut descriptor = Descriptor::new(layer);
            descriptor.max_lsp = this.maybe(0.4, |this| this.by_priority(&[10.0, 10.0, 10.0, 40.0]));
            descriptor.min_lsp = this.maybe(0.3, |this| Gbps(this.pick(&[1.0, 2.5, 10.0])));
            descriptor
        };
        layers.into_iter().filter_map(|(layer, chance)| self.maybe(chance, |this| descriptor(this, layer))).collect()
    }

    /// The link with other metrics or another length, higher or lower, one way or both.
    pub fn remeasured_link(&mut self, link: &Link) -> Link {
        let (mut link, other, kind) = (link.clone(), self.attributes(), self.number(0..=3));
        let far = other.te_metric.saturating_mul(self.pick(&[0, 1, 1, 10]));
        for &direction in self.pick(&[&Direction::BOTH[..1], &Direction::BOTH[1..], &Direction::BOTH, &Direction::BOTH])
        {
            let Some(attributes) = link.attributes_mut(direction) else { continue };
            match kind {
                0 => attributes.length = other.length,
                1 => (attributes.igp_metric, attributes.delay_us) = (other.igp_metric, other.delay_us),
                _ => attributes.te_metric = far,
            }
        }
        link
    }

    /// The link with another state, or now and then with another metric or direction.
    pub fn changed_link(&mut self, link: &Link) -> Link {
        let (mut link, other) = (link.clone(), self.attributes());
        let (direction, fibre) = (self.pick(&Direction::BOTH), self.number(0..=link.fibres.len() as u32 - 1) as usize);
        let Some(attributes) = link.attributes_mut(direction) else {
            link.reverse = Some(other);
            return link;
        };
        match self.number(0..=11) {
            0 | 1 => attributes.up ^= true,
            2 => attributes.te_metric = other.te_metric,
            3 => {
                (attributes.admin_groups, attributes.srlgs, attributes.protection) =
                    (other.admin_groups, other.srlgs, other.protection)
            }
            4 => (attributes.reservable, attributes.unreserved) = (other.reservable, other.unreserved),
            5 => link.fibres[fibre].spectrum_mut(direction).up ^= true,
            _ => {
                let is_summary = matches!(link.fibres[fibre].forward.occupancy, Occupancy::Counts(_));
                *link.fibres[fibre].spectrum_mut(direction) = self.spectrum(link.band.as_ref(), is_summary);
            }
        }
        link
    }
}
