//! Turns the model into the entries of a file, leaving out every default.

use gmpls::{Grid, LabelSet, Width};
use rwa_core::{
    Attributes, Band, Bank, Descriptor, Fibre, Interface, Link, LitPort, Matrix, Mode, Node, Occupancy, Pool,
    Restriction, Signals, Spectrum, Ted,
};

use super::SLICE_GHZ;
use super::entries::{
    BankEntry, ClassEntry, ComponentEntry, ComponentReverseEntry, DescriptorEntry, GridEntry, LinkEntry,
    LinkReverseEntry, LitPortEntry, MatrixEntry, ModeEntry, NodeEntry, PairEntry, PoolEntry, RestrictionEntry,
    SlotsEntry,
};
use super::named::{self, Named};
use super::names::{EncodingName, GridName, ProtectionName, SideName, SwitchingName};
use super::noise::{CrossingsEntry, NoiseEntry, PenaltiesEntry, unless_zero};
use super::sets::SetEntry;

/// Fills in the keys of what one direction advertises, where it differs from `base`.
macro_rules! write_attributes {
    ($entry:expr, $own:expr, $base:expr) => {{
        let (own, base): (&Attributes, &Attributes) = ($own, $base);
        $entry.te_metric = unless(own.te_metric, base.te_metric);
        $entry.igp_metric = unless(own.igp_metric, base.igp_metric);
        $entry.delay_us = unless(own.delay_us, base.delay_us);
        $entry.length_km = unless(own.length, base.length).map(|length| length.map(|km| km.0));
        $entry.noise = unless(&own.noise, &base.noise).map(|noise| noise.as_deref().map(NoiseEntry::of));
        $entry.admin_groups = unless(own.admin_groups, base.admin_groups);
        $entry.srlgs = unless(&own.srlgs, &base.srlgs).map(|srlgs| srlgs.iter().map(|srlg| srlg.0.into()).collect());
        $entry.protection = unless(own.protection, base.protection).map(ProtectionName::split);
        $entry.reservable_gbps = unless(own.reservable, base.reservable).map(|rate| rate.map(|rate| rate.0));
        $entry.unreserved_gbps =
            unless(&own.unreserved, &base.unreserved).map(|rates| rates.as_deref().map(Into::into));
        $entry.sid = own.sid.map(|sid| sid.0);
    }};
}

/// Fills in the keys of one direction's labels, if they differ from those of `base`.
macro_rules! write_labels {
    ($entry:expr, $own:expr, $base:expr) => {{
        let (own, base): (&Spectrum, &Spectrum) = ($own, $base);
        let inherits_sets = base.by_priority.is_some() || base.shared_backup.is_some();
        let same_sets = (&own.by_priority, &own.shared_backup) == (&base.by_priority, &base.shared_backup);
        let restate = own.occupancy != base.occupancy || (inherits_sets && !same_sets);
        match &own.occupancy {
            _ if !restate => {}
            Occupancy::Used(labels) => $entry.used = Some(labels.into()),
            Occupancy::Available(labels) => $entry.available = Some(labels.into()),
            Occupancy::Counts(counts) => $entry.available_counts = Some(counts.into()),
        }
        if restate || !same_sets {
            $entry.available_by_priority = own.by_priority.as_deref().map(Into::into);
            $entry.shared_backup = own.shared_backup.as_deref().map(Into::into);
        }
    }};
}

fn unless<T: PartialEq>(value: T, default: T) -> Option<T> {
    (value != default).then_some(value)
}

fn unless_empty<T, E>(items: &[T], describe: impl Fn(&T) -> E) -> Option<Vec<E>> {
    (!items.is_empty()).then(|| items.iter().map(describe).collect())
}

pub(super) fn grid(band: Option<&Band>) -> GridEntry {
    let Some(band) = band else { return GridEntry::default() };
    let (kind, spacing_ghz) = match band.grid {
        Grid::Dwdm(spacing) => (GridName::Dwdm, Some(spacing.ghz())),
        Grid::Cwdm => (GridName::Cwdm, None),
        Grid::Flexi => (GridName::Flexi, None),
    };
    GridEntry { kind, spacing_ghz, labels: Some((&band.labels).into()) }
}

pub(super) fn mode(mode: &Mode) -> ModeEntry {
    let needs = mode.transceiver.as_ref();
    ModeEntry {
        name: mode.name.clone(),
        gbps: mode.rate.0,
        width_ghz: mode.width.ghz(),
        reach_km: mode.reach.map(|reach| reach.0),
        min_gsnr_db: needs.map(|needs| needs.least_gsnr_db),
        margin_db: needs.and_then(|needs| unless_zero(needs.margin_db)),
        gbaud: needs.and_then(|needs| needs.gbaud),
        tx_osnr_db: needs.and_then(|needs| needs.tx_osnr_db),
        noise_table: needs.and(mode.noise_table.clone()),
        penalties: needs.and_then(|needs| PenaltiesEntry::of(&needs.penalties)),
    }
}

pub(crate) fn node(node: &Node) -> NodeEntry {
    let (interface_classes, client_signals) = signals(&node.signals);
    NodeEntry {
        name: node.name.clone(),
        router_id: node.router_id.to_string(),
        aliases: unless_empty(&node.aliases, String::clone),
        port_names: named::table(&node.port_names, |port| port.0),
        router_id_v6: node.router_id_v6.map(|address| address.to_string()),
        position: node.position.map(|position| [position.longitude, position.latitude]),
        sid: node.sid.map(|sid| sid.0),
        interface_classes,
        client_signals,
        matrices: unless_empty(&node.matrices, matrix),
        restrictions: unless_empty(&node.restrictions, restriction),
        converters: unless_empty(&node.pools, pool),
        add_drop: unless_empty(&node.banks, bank),
        lit_ports: unless_empty(&node.lit_ports, lit_port),
        noise: node.crossings.as_deref().map(CrossingsEntry::of),
    }
}

fn bank(bank: &Bank) -> BankEntry {
    BankEntry {
        ports: (&bank.ports).into(),
        busy: (!bank.busy.is_empty()).then(|| (&bank.busy).into()),
        contention: unless(bank.contention, false),
        used: (!bank.used.is_empty()).then(|| (&bank.used).into()),
    }
}

fn lit_port(lit: &LitPort) -> LitPortEntry {
    LitPortEntry { port: lit.port.0, used: (&lit.labels).into(), direction: Some(SideName::of(Some(lit.side))) }
}

fn signals(signals: &Signals) -> (Option<Vec<ClassEntry>>, Option<Vec<u16>>) {
    let classes = unless_empty(&signals.classes, |class| ClassEntry {
        code_point: class.code_point,
        class: class.class,
        standard: unless(class.standard, true),
    });
    (classes, unless_empty(&signals.clients, |client| client.0))
}

fn matrix(matrix: &Matrix) -> MatrixEntry {
    let pairs = matrix.pairs.iter().map(|pair| PairEntry {
        inputs: (&pair.inputs).into(),
        outputs: (&pair.outputs).into(),
        both_ways: unless(pair.both_ways, false),
    });
    MatrixEntry { id: matrix.id.0, pairs: pairs.collect(), switched: unless(matrix.switched, true) }
}

fn labels(labels: &Option<LabelSet>) -> Option<SetEntry> {
    labels.as_ref().map(Into::into)
}

fn restriction(restriction: &Restriction) -> RestrictionEntry {
    RestrictionEntry {
        ports: (&restriction.ports).into(),
        direction: unless(SideName::of(restriction.side), SideName::Both),
        matrix: restriction.matrix.map(|matrix| matrix.0),
        labels: labels(&restriction.labels),
        max_channels: restriction.max_channels,
        max_signals: restriction.max_signals,
        max_range: restriction.max_range,
        exclusive: unless(restriction.exclusive, false),
        slots: restriction.slots.map(|slots| SlotsEntry {
            centre_step_ghz: unless(slots.centre_step, 1).map(|step| f64::from(step) * SLICE_GHZ),
            width_step_ghz: unless(slots.width_step, Width::MIN).map(Width::ghz),
            min_width_ghz: unless(slots.min_width, Width::MIN).map(Width::ghz),
        }),
    }
}

fn pool(pool: &Pool) -> PoolEntry {
    let (interface_classes, client_signals) = signals(&pool.signals);
    PoolEntry {
        count: pool.count,
        used: unless(pool.used, 0),
        cost: unless(pool.cost, 0),
        in_ports: pool.in_ports.as_ref().map(Into::into),
        out_ports: pool.out_ports.as_ref().map(Into::into),
        in_labels: labels(&pool.in_labels),
        out_labels: labels(&pool.out_labels),
        regenerator: unless(pool.regenerator, false),
        block_id: pool.block_id,
        max_gbps: pool.max_mbps.map(|mbps| f64::from(mbps) / 1e3),
        interface_classes,
        client_signals,
    }
}

fn interface(interface: Interface) -> (Option<Named>, Option<String>) {
    (Some(interface.port.0.into()), interface.address.map(|address| address.to_string()))
}

pub(super) fn link(ted: &Ted, link: &Link) -> LinkEntry {
    let entry = link_between([&link.from, &link.to].map(|end| ted.node(end.node).name.as_str()), link);
    LinkEntry { grid: entry.grid.filter(|_| link.band.as_ref() != ted.band()), ..entry }
}

/// A link that states its own grid, and so means the same in any TED.
pub(crate) fn link_between([from, to]: [&str; 2], link: &Link) -> LinkEntry {
    let mut entry = LinkEntry {
        from: from.to_owned(),
        to: to.to_owned(),
        one_way: unless(link.reverse.is_none(), false),
        grid: Some(grid(link.band.as_ref())),
        ..LinkEntry::default()
    };
    (entry.from_port, entry.from_address) = interface(link.from.interface);
    (entry.to_port, entry.to_address) = interface(link.to.interface);
    if link.from.descriptors == link.to.descriptors {
        entry.iscd = unless_empty(&link.from.descriptors, descriptor);
    } else {
        entry.from_iscd = unless_empty(&link.from.descriptors, descriptor);
        entry.to_iscd = unless_empty(&link.to.descriptors, descriptor);
    }
    // A link of one fibre is down if either it or its fibre is; the file has one key for both.
    let plain = link.fibres.first().filter(|fibre| fibre.component.is_none());
    let up = link.forward.up && plain.is_none_or(|fibre| fibre.forward.up);
    entry.up = unless(up, true);
    entry.busy = unless(plain.is_some_and(|fibre| fibre.busy), false);
    write_attributes!(entry, &link.forward, &Attributes::default());
    match plain {
        Some(fibre) => write_labels!(entry, &fibre.forward, &Spectrum::default()),
        None => entry.components = unless_empty(&link.fibres, |fibre| component(fibre, link.reverse.is_some())),
    }
    if let Some(attributes) = &link.reverse {
        let up = unless(attributes.up && plain.is_none_or(|fibre| fibre.reverse.up), up);
        let mut reverse = LinkReverseEntry { up, ..LinkReverseEntry::default() };
        write_attributes!(reverse, attributes, &link.forward);
        if let Some(fibre) = plain {
            write_labels!(reverse, &fibre.reverse, &fibre.forward);
        }
        entry.reverse = unless(reverse, LinkReverseEntry::default()).map(Box::new);
    }
    entry
}

fn component(fibre: &Fibre, both_ways: bool) -> ComponentEntry {
    let mut entry = ComponentEntry { up: unless(fibre.forward.up, true), ..ComponentEntry::default() };
    entry.busy = unless(fibre.busy, false);
    if let Some(component) = fibre.component {
        (entry.from_port, entry.from_address) = interface(component.from);
        (entry.to_port, entry.to_address) = interface(component.to);
    }
    write_labels!(entry, &fibre.forward, &Spectrum::default());
    if both_ways {
        let up = unless(fibre.reverse.up, fibre.forward.up);
        let mut reverse = ComponentReverseEntry { up, ..ComponentReverseEntry::default() };
        write_labels!(reverse, &fibre.reverse, &fibre.forward);
        entry.reverse = unless(reverse, ComponentReverseEntry::default()).map(Box::new);
    }
    entry
}

fn descriptor(descriptor: &Descriptor) -> DescriptorEntry {
    DescriptorEntry {
        switching: SwitchingName::of(descriptor.layer.switching),
        encoding: EncodingName::of(descriptor.layer.encoding),
        max_lsp_gbps: descriptor.max_lsp.as_ref().map(Into::into),
        min_lsp_gbps: descriptor.min_lsp.map(|rate| rate.0),
    }
}
