//! Makes a link of the TED from its advertisements and from what the base says of it.

use std::net::IpAddr;

use gmpls::{Grid, Rate, SwitchingCapability};
use rwa_core::{Attributes, Band, Descriptor, Direction, Gbps, Link, LinkEnd, Network, NodeId, Port, Sid, Srlg};

use super::halves::Half;
use super::labels::{Advertised, offered_grids};
use crate::bandwidth::{cap_lsps, set_bandwidths};
use crate::ospf::Database;
use crate::ospf::te::counts_labels;

/// Everything that one advertised link is made from.
#[derive(Debug, Clone)]
pub(super) struct Source {
    pub from: NodeId,
    pub to: NodeId,
    pub forward: Option<Half>,
    pub reverse: Option<Half>,
    /// The position of the same link in the base.
    pub base_link: Option<usize>,
}

impl Source {
    pub fn halves(&self) -> impl Iterator<Item = (Direction, &Half)> {
        Direction::BOTH
            .into_iter()
            .zip([&self.forward, &self.reverse])
            .filter_map(|(way, half)| Some((way, half.as_ref()?)))
    }

    /// Reads its LSAs again, whose shape has not changed.
    pub fn refresh(&mut self, database: &Database) {
        for half in [&mut self.forward, &mut self.reverse] {
            *half = half.as_ref().and_then(|half| half.reread(database));
        }
    }

    /// What notes call it.
    pub fn name(&self) -> String {
        self.halves().next().map(|(_, half)| half.to_string()).unwrap_or_default()
    }

    /// The link, or why there can be none. A band learned from LSAs keeps the labels of the `previous` one.
    pub fn link(&self, base: &Network, previous: Option<&Band>, notes: &mut Vec<String>) -> Result<Link, String> {
        let end = |node| LinkEnd::new(node, Port(0));
        let mut link = match self.base_link {
            Some(index) => base.links[index].clone(),
            None => Link::new(end(self.from), end(self.to), None),
        };
        let grid = self.grid(link.band.as_ref().or(base.band.as_ref()), notes)?;
        let labels: Vec<_> = self.halves().map(|(_, half)| Advertised::new(&half.link, grid)).collect();
        let known = link.band.as_ref().or(base.band.as_ref().filter(|_| labels.iter().any(Advertised::is_lambda)));
        link.band = self.band(&labels, known, previous, notes)?;
        for ((direction, half), labels) in self.halves().zip(&labels) {
            let end = if direction == Direction::Forward { &mut link.from } else { &mut link.to };
            self.describe_end(end, half, notes)?;
            if let Some(band) = &link.band {
                labels.apply(band, &mut link.fibres, direction);
            }
            // An empty list of free labels names no grid, and a link without a grid would carry anything.
            let is_full = link.band.is_none() && labels.has_availability();
            if let Some(attributes) = link.attributes_mut(direction) {
                describe_direction(attributes, half);
                attributes.up &= !is_full;
            }
            if let Some(way) = link.attributes(direction).filter(|_| link.band.is_none()).cloned() {
                let end = if direction == Direction::Forward { &mut link.from } else { &mut link.to };
                cap_lsps(end, &way, half.link.max_bandwidth.map(gbps));
            }
        }
        if self.halves().any(|(_, half)| half.is_lost) {
            take_down(&mut link);
        }
        self.number(&mut link);
        Ok(link)
    }

    /// An interface may have a descriptor for each of several grids (RFC 4202, 2.4), where a link of the TED has one:
    /// the base's if both ends offer it, or else the finest that they do.
    fn grid(&self, known: Option<&Band>, notes: &mut Vec<String>) -> Result<Option<Grid>, String> {
        let offers: Vec<_> =
            self.halves().map(|(_, half)| offered_grids(&half.link)).filter(|it| !it.is_empty()).collect();
        let Some(first) = offers.first() else { return Ok(None) };
        let common = first.iter().copied().filter(|grid| offers.iter().all(|offer| offer.contains(grid)));
        let coarseness = |grid: Grid| match grid {
            Grid::Flexi => 0,
            Grid::Dwdm(spacing) => spacing.width().m(),
            Grid::Cwdm => u16::MAX,
        };
        let grid = common.min_by_key(|&grid| (known.is_none_or(|known| known.grid != grid), coarseness(grid)));
        let grid = grid
            .ok_or_else(|| format!("it has labels of two grids, {} and {}", first[0], offers[offers.len() - 1][0]))?;
        if offers.iter().any(|offer| offer.len() > 1) {
            notes.push(format!("{} has several grids, of which paths take {grid}", self.name()));
        }
        Ok(Some(grid))
    }

    fn band(
        &self,
        labels: &[Advertised<'_>],
        known: Option<&Band>,
        previous: Option<&Band>,
        notes: &mut Vec<String>,
    ) -> Result<Option<Band>, String> {
        let mut note = |text: &str| notes.push(format!("{} {text}", self.name()));
        if labels.iter().any(Advertised::limits_width) {
            note("limits the width of a slot, which is not checked");
        }
        let mut spans = labels.iter().flat_map(Advertised::spans).filter(|span| !span.labels.is_empty());
        let Some(mut band) = spans.next() else {
            if known.is_none() && labels.iter().any(|labels| labels.is_lambda() && !labels.has_availability()) {
                note("carries wavelengths but names no grid, so that paths take no label on it");
            }
            return Ok(known.or(previous.filter(|_| labels.iter().any(Advertised::has_availability))).cloned());
        };
        let grid = band.grid;
        if let Some(span) = spans.find(|span| !widen(&mut band, span)) {
            return Err(format!("it has labels of two grids, {grid} and {}", span.grid));
        }
        if let Some(known) = known.filter(|known| known.grid == grid) {
            return Ok(Some(known.clone()));
        }
        if labels.iter().any(Advertised::needs_band) {
            note(&format!("lists only the labels in use, and needs its {grid} grid from a static TED"));
        }
        if let Some(previous) = previous {
            widen(&mut band, previous);
        }
        Ok(Some(band))
    }

    fn describe_end(&self, end: &mut LinkEnd, half: &Half, notes: &mut Vec<String>) -> Result<(), String> {
        let (local, capabilities) = (&half.link.ends.local, &half.link.capabilities);
        if local.id.is_some() || self.base_link.is_none() {
            end.interface.port = port_of(half).ok_or("it has neither an address nor a link local identifier")?;
        }
        let mut descriptors = Vec::new();
        for capability in capabilities {
            match descriptor(capability) {
                Ok(descriptor) if !descriptors.contains(&descriptor) => descriptors.push(descriptor),
                Ok(_) => {}
                Err(error) => notes.push(format!("a descriptor of {half} is skipped: {error}")),
            }
        }
        if !capabilities.is_empty() {
            end.descriptors = Some(descriptors).filter(|known| !known.is_empty()).ok_or("it switches nothing known")?;
        }
        Ok(())
    }

    /// Gives the link addresses, if both ends have one of the same family.
    fn number(&self, link: &mut Link) {
        fn addresses<'a>(own: &'a Option<Half>, far: &'a Option<Half>) -> &'a [IpAddr] {
            match (own, far) {
                (Some(own), _) if own.borrows_address() => &[],
                (Some(own), _) => &own.link.ends.local.addresses,
                (None, far) => far.as_ref().map_or(&[], |far| &far.link.ends.remote.addresses),
            }
        }
        let (from, to) = (addresses(&self.forward, &self.reverse), addresses(&self.reverse, &self.forward));
        let pair = from.iter().find_map(|from| Some((*from, *to.iter().find(|to| to.is_ipv4() == from.is_ipv4())?)));
        if let Some((from, to)) = pair {
            (link.from.interface.address, link.to.interface.address) = (Some(from), Some(to));
        }
    }
}

pub(super) fn take_down(link: &mut Link) {
    link.reverse.iter_mut().chain([&mut link.forward]).for_each(|attributes| attributes.up = false);
}

/// Adds the labels of `more`, if it is of the same grid.
fn widen(band: &mut Band, more: &Band) -> bool {
    if band.grid == more.grid {
        band.labels = band.labels.union(&more.labels);
    }
    band.grid == more.grid
}

/// The link local identifier, or else one made from the address, which no other link's coming or going can change.
///
/// An interface that borrows its address has its index, or while its router lists none, its neighbour's id.
pub(super) fn port_of(half: &Half) -> Option<Port> {
    let ends = &half.link.ends;
    let unnumbered = half.borrows_address().then(|| half.index.unwrap_or(ends.link_id.into()));
    ends.local.id.or(unnumbered).map(Port).or(ends.local.addresses.first().map(|&address| port_of_address(address)))
}

pub(super) fn port_of_address(address: IpAddr) -> Port {
    Port(match address {
        IpAddr::V4(address) => address.into(),
        IpAddr::V6(address) => crc32fast::hash(&address.octets()),
    })
}

fn descriptor(capability: &SwitchingCapability) -> Result<Descriptor, gmpls::FieldError> {
    let mut descriptor = Descriptor::new(capability.layer()?);
    // The WSON and flexi-grid types may leave the rates at zero.
    if !counts_labels(capability.switching) || capability.max_lsp != [Rate::default(); 8] {
        descriptor.max_lsp = Some(capability.max_lsp.map(gbps));
    }
    descriptor.min_lsp = capability.min_lsp().filter(|&min| min > Rate::default()).map(gbps);
    // An interface that has filled up has no room even for its smallest LSP.
    if descriptor.min_lsp.take_if(|_| capability.max_lsp.iter().all(|&max| Some(max) < capability.min_lsp())).is_some()
    {
        descriptor.max_lsp = Some([Gbps(0.0); 8]);
    }
    Ok(descriptor)
}

fn describe_direction(attributes: &mut Attributes, half: &Half) {
    let link = &half.link;
    let igp_metric = half.igp_metric.or(link.igp_metric);
    attributes.te_metric = link.te_metric.or(igp_metric).unwrap_or(attributes.te_metric);
    attributes.igp_metric = igp_metric.or(attributes.igp_metric);
    attributes.sid = link.sid.and_then(sid).or(attributes.sid);
    attributes.delay_us = link.delay_us.or(attributes.delay_us);
    attributes.admin_groups = link.admin_groups.unwrap_or(attributes.admin_groups);
    attributes.protection = link.protection.unwrap_or(attributes.protection);
    let unreserved = link.unreserved.map(|rates| rates.map(gbps));
    set_bandwidths(attributes, link.max_bandwidth.map(gbps), link.reservable.map(gbps), unreserved);
    if let Some(srlgs) = &link.srlgs {
        attributes.srlgs.extend(srlgs.iter().copied().map(Srlg));
        attributes.srlgs.sort_unstable();
        attributes.srlgs.dedup();
    }
}

/// The labels below 16 are reserved (RFC 3032, 2.1).
pub(super) fn sid(label: u32) -> Option<Sid> {
    (16..1 << 20).contains(&label).then_some(Sid(label))
}

/// Seven digits are all that the wire's float holds: more would turn 10 Gb/s into 9.9999998.
pub(super) fn gbps(rate: Rate) -> Gbps {
    Gbps(format!("{:.6e}", rate.gbps()).parse().unwrap_or(rate.gbps()))
}
