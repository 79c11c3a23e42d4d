//! Reads one link.

use std::collections::BTreeMap;
use std::fmt::Display;

use gmpls::{LabelSet, Layer};
use rwa_core::{
    Attributes, Band, Component, Descriptor, Direction, Fault, Fibre, Gbps, Interface, Kilometres, Link, LinkEnd,
    NodeId, Occupancy, Port, Sid, Spectrum, Srlg,
};

use super::{BadGrid, Resolver, Socket};
use crate::format::entries::{AttributeKeys, ComponentEntry, DescriptorEntry, LabelKeys, LinkEntry};
use crate::format::named::Named;
use crate::format::names::ProtectionName;
use crate::format::noise::NoiseEntry;
use crate::format::sets::CountsEntry;

/// What a link's entry refers to.
pub(crate) struct LinkSetting<'a> {
    pub from: NodeId,
    pub to: NodeId,
    /// The top-level grid.
    pub band: Result<Option<&'a Band>, BadGrid>,
}

impl Resolver {
    /// The link, and its interfaces whose ports were left out, in order.
    pub fn link(&mut self, entry: &LinkEntry, setting: LinkSetting<'_>) -> (Link, Vec<Socket>) {
        let band =
            entry.grid.as_ref().map_or_else(|| setting.band.map(Option::<&Band>::cloned), |grid| self.band(grid));
        let known_band = band.as_ref().map(Option::as_ref).map_err(|_| BadGrid);
        let one_way = entry.one_way == Some(true);
        let reverse = entry.reverse.as_deref();
        if one_way && reverse.is_some_and(|reverse| *reverse != Default::default()) {
            self.refuse_way_back("reverse");
        }
        let reverse_labels = reverse.map(|reverse| reverse.label_keys()).unwrap_or_default();
        let mut fibres = match &entry.components {
            None => vec![self.fibre("", entry.label_keys(), reverse_labels, known_band)],
            Some(components) => {
                if entry.label_keys() != LabelKeys::default() || reverse_labels != LabelKeys::default() {
                    self.refuse("components", "the bundle also has labels of its own", "give labels on each component");
                }
                let numbered = components.iter().enumerate();
                numbered.map(|(index, component)| self.component(index, component, one_way, known_band)).collect()
            }
        };
        fibres.iter_mut().for_each(|fibre: &mut Fibre| fibre.busy |= entry.busy == Some(true));
        if entry.iscd.is_some() && entry.from_iscd.is_some() && entry.to_iscd.is_some() {
            self.refuse("iscd", "both ends have descriptors of their own", "leave it out");
        }
        let end = |node, interface, own: &Option<Vec<DescriptorEntry>>| {
            let mut end = LinkEnd::new(node, Port(0));
            end.interface = interface;
            end.descriptors = own.as_ref().or(entry.iscd.as_ref()).into_iter().flatten().map(descriptor).collect();
            end
        };
        let from = end(setting.from, self.interface("from", &entry.from_port, &entry.from_address), &entry.from_iscd);
        let to = end(setting.to, self.interface("to", &entry.to_port, &entry.to_address), &entry.to_iscd);
        let mut link = Link::new(from, to, band.ok().flatten());
        link.fibres = fibres;
        link.forward = attributes(entry.attribute_keys(), &Attributes::default());
        let reverse_keys = reverse.map(|reverse| reverse.attribute_keys()).unwrap_or_default();
        link.reverse = (!one_way).then(|| attributes(reverse_keys, &link.forward));
        let open = Socket::all(&link).filter(|open| {
            let component = open.fibre.and_then(|index| entry.components.as_ref()?.get(index));
            let (from, to) = component.map_or((&entry.from_port, &entry.to_port), |it| (&it.from_port, &it.to_port));
            if open.outgoing == Direction::Forward { from } else { to }.is_none()
        });
        let open = open.collect();
        (link, open)
    }

    fn refuse_way_back(&mut self, key: impl Display) {
        self.refuse(key, "a one-way link has no way back", "leave out `reverse` or `one_way`");
    }

    fn interface(&mut self, end: impl Display, port: &Option<Named>, address: &Option<String>) -> Interface {
        let key = format_args!("{end}_address");
        let address = address.as_ref().and_then(|text| self.address(key, text, "IP", "192.0.2.1 or 2001:db8::1"));
        Interface { port: Port(port.as_ref().map_or(0, Named::number)), address }
    }

    fn component(
        &mut self,
        index: usize,
        entry: &ComponentEntry,
        one_way: bool,
        band: Result<Option<&Band>, BadGrid>,
    ) -> Fibre {
        let prefix = format_args!("components[{index}].");
        let reverse = entry.reverse.as_deref();
        if one_way && reverse.is_some_and(|reverse| *reverse != Default::default()) {
            self.refuse_way_back(format_args!("{prefix}reverse"));
        }
        let reverse_labels = reverse.map(|reverse| reverse.label_keys()).unwrap_or_default();
        let mut fibre = self.fibre(prefix, entry.label_keys(), reverse_labels, band);
        fibre.busy = entry.busy == Some(true);
        fibre.forward.up = entry.up.unwrap_or(true);
        fibre.reverse.up = reverse.and_then(|reverse| reverse.up).unwrap_or(fibre.forward.up);
        fibre.component = Some(Component {
            from: self.interface(format_args!("{prefix}from"), &entry.from_port, &entry.from_address),
            to: self.interface(format_args!("{prefix}to"), &entry.to_port, &entry.to_address),
        });
        fibre
    }

    fn fibre(
        &mut self,
        prefix: impl Display,
        forward: LabelKeys<'_>,
        reverse: LabelKeys<'_>,
        band: Result<Option<&Band>, BadGrid>,
    ) -> Fibre {
        let mut fibre = Fibre::default();
        if let Ok(band) = band {
            fibre.forward = self.spectrum(&prefix, forward, &Spectrum::default(), band);
            fibre.reverse = self.spectrum(format_args!("{prefix}reverse."), reverse, &fibre.forward, band);
        }
        fibre
    }

    /// A direction that says what is lit inherits no labels at all: the sets by priority would contradict it.
    fn spectrum(
        &mut self,
        prefix: impl Display,
        keys: LabelKeys<'_>,
        base: &Spectrum,
        band: Option<&Band>,
    ) -> Spectrum {
        let grid = band.map(|band| band.grid);
        let forms = [
            keys.used.map(|set| ("used", set.labels(grid).map(Occupancy::Used))),
            keys.available.map(|set| ("available", set.labels(grid).map(Occupancy::Available))),
            keys.available_counts
                .map(|counts| ("available_counts", counts_within(counts, band).map(Occupancy::Counts))),
        ];
        let mut forms = forms.into_iter().flatten();
        let mut spectrum = Spectrum::default();
        match forms.next() {
            None => spectrum.clone_from(base),
            Some((first, occupancy)) => {
                if let Some(occupancy) = self.keep(format_args!("{prefix}{first}"), occupancy) {
                    spectrum.occupancy = occupancy;
                }
                for (key, _) in forms {
                    self.refuse(format_args!("{prefix}{key}"), format!("`{first}` is also given"), "keep one of them");
                }
            }
        }
        let tables = [
            ("available_by_priority", keys.available_by_priority, &mut spectrum.by_priority),
            ("shared_backup", keys.shared_backup, &mut spectrum.shared_backup),
        ];
        for (key, entry, sets) in tables {
            if let Some(entry) = entry {
                *sets = self.keep(format_args!("{prefix}{key}"), entry.sets(grid)).map(Box::new);
            }
        }
        spectrum
    }
}

/// The count of each label. The band is checked first, so that a wild range is never spelled out.
pub(crate) fn counts_within(entry: &CountsEntry, band: Option<&Band>) -> Result<BTreeMap<i16, u32>, Fault> {
    let groups = entry.groups(band.map(|band| band.grid))?;
    super::check_within(&groups.iter().fold(LabelSet::new(), |all, (labels, _)| all.union(labels)), band)?;
    Ok(groups.iter().flat_map(|(labels, count)| labels.iter().map(|label| (label, *count))).collect())
}

/// The keys that are given, and the rest from `base`. An adjacency segment belongs to one direction alone.
fn attributes(keys: AttributeKeys<'_>, base: &Attributes) -> Attributes {
    let mut all = Attributes::default();
    all.up = keys.up.unwrap_or(base.up);
    all.te_metric = keys.te_metric.unwrap_or(base.te_metric);
    all.igp_metric = keys.igp_metric.unwrap_or(base.igp_metric);
    all.delay_us = keys.delay_us.unwrap_or(base.delay_us);
    all.length = keys.length_km.map_or(base.length, |km| km.map(Kilometres));
    all.noise = keys.noise.map_or_else(|| base.noise.clone(), |noise| noise.map(NoiseEntry::noise));
    all.admin_groups = keys.admin_groups.unwrap_or(base.admin_groups);
    all.srlgs =
        keys.srlgs.map_or_else(|| base.srlgs.clone(), |srlgs| srlgs.iter().map(Named::number).map(Srlg).collect());
    all.protection = keys.protection.map_or(base.protection, ProtectionName::join);
    all.reservable = keys.reservable_gbps.map_or(base.reservable, |rate| rate.map(Gbps));
    all.unreserved = match keys.unreserved_gbps {
        Some(rates) => rates.map(|rates| Box::new(rates.rates())),
        None => base.unreserved.clone(),
    };
    all.sid = keys.sid.map(Sid);
    all
}

fn descriptor(entry: &DescriptorEntry) -> Descriptor {
    let mut descriptor =
        Descriptor::new(Layer { switching: entry.switching.value(), encoding: entry.encoding.value() });
    descriptor.max_lsp = entry.max_lsp_gbps.map(|rates| rates.rates());
    descriptor.min_lsp = entry.min_lsp_gbps.map(Gbps);
    descriptor
}
