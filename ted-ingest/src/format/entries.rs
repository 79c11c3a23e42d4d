//! The objects of a TED file, as they are written. The comments on their fields become the schema's descriptions.

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize};

use super::named::Named;
use super::names::{EncodingName, GridName, MetricName, ProtectionName, SideName, SwitchingName};
use super::noise::{CrossingsEntry, NoiseEntry, PenaltiesEntry};
use super::sets::{CountsEntry, LabelsByPriority, RateByPriority, SetEntry, Table};

/// Declares an object by its required and its optional keys. `with labels` adds the state of a fibre, and
/// `with attributes` what one direction of a link advertises. serde's `flatten` would let unknown keys through.
macro_rules! entry {
    ($(#[$meta:meta])* $vis:vis $name:ident { $($required:tt)* } { $($optional:tt)* } with attributes $($rest:tt)*) => {
        entry! { $(#[$meta])* $vis $name { $($required)* } {
            $($optional)*
            /// The TE metric. Default: 1.
            te_metric: u32,
            /// The IGP metric. Default: the TE metric.
            #[serde(deserialize_with = "nullable")]
            igp_metric: Option<u32>,
            /// The delay in microseconds. Default: 5 for each kilometre.
            #[serde(deserialize_with = "nullable")]
            delay_us: Option<u32>,
            /// The length in kilometres.
            #[serde(deserialize_with = "nullable")]
            length_km: Option<f64>,
            /// What it adds to a signal.
            #[serde(deserialize_with = "nullable")]
            noise: Option<NoiseEntry>,
            /// The administrative groups, one to a bit.
            admin_groups: u32,
            /// The shared risk link groups, by number or by name.
            srlgs: Vec<Named>,
            /// The protection that the link offers. Default: unprotected.
            protection: Vec<ProtectionName>,
            /// The bandwidth that packet and TDM LSPs may take in all, in Gb/s.
            #[serde(deserialize_with = "nullable")]
            reservable_gbps: Option<f64>,
            /// The bandwidth left for packet and TDM LSPs, in Gb/s. Default: no limit.
            #[serde(deserialize_with = "nullable")]
            unreserved_gbps: Option<RateByPriority>,
            /// The adjacency segment of this direction alone, as an MPLS label.
            sid: u32,
        } $($rest)* }

        impl $name {
            pub(super) fn attribute_keys(&self) -> AttributeKeys<'_> {
                AttributeKeys {
                    up: self.up,
                    te_metric: self.te_metric,
                    igp_metric: self.igp_metric,
                    delay_us: self.delay_us,
                    length_km: self.length_km,
                    noise: self.noise.as_ref().map(Option::as_ref),
                    admin_groups: self.admin_groups,
                    srlgs: self.srlgs.as_deref(),
                    protection: self.protection.as_deref(),
                    reservable_gbps: self.reservable_gbps,
                    unreserved_gbps: self.unreserved_gbps.as_ref().map(Option::as_ref),
                    sid: self.sid,
                }
            }
        }
    };
    ($(#[$meta:meta])* $vis:vis $name:ident { $($required:tt)* } { $($optional:tt)* } with labels $($last:tt)*) => {
        entry! { $(#[$meta])* $vis $name { $($required)* } {
            $($optional)*
            /// False if it is down, and carries nothing.
            up: bool,
            /// The labels that are lit.
            used: SetEntry,
            /// The labels that are free, in place of `used`.
            available: SetEntry,
            /// For a bundle known only by its summary: on how many fibres each label is free.
            available_counts: CountsEntry,
            /// The labels that a request of each setup priority may take, in place of the free ones.
            available_by_priority: LabelsByPriority,
            /// The labels that only a backup path may take.
            shared_backup: LabelsByPriority,
        } $($last)* }

        impl $name {
            pub(super) fn label_keys(&self) -> LabelKeys<'_> {
                LabelKeys {
                    used: self.used.as_ref(),
                    available: self.available.as_ref(),
                    available_counts: self.available_counts.as_ref(),
                    available_by_priority: self.available_by_priority.as_ref(),
                    shared_backup: self.shared_backup.as_ref(),
                }
            }
        }
    };
    (
        $(#[$meta:meta])* $vis:vis $name:ident
        { $($(#[$required_meta:meta])* $required:ident: $required_type:ty,)* }
        $({ $($(#[$optional_meta:meta])* $optional:ident: $optional_type:ty,)* })*
    ) => {
        #[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
        $(#[$meta])*
        #[serde(deny_unknown_fields)]
        $vis struct $name {
            $($(#[$required_meta])* pub(crate) $required: $required_type,)*
            $($(
                $(#[$optional_meta])*
                #[serde(default, skip_serializing_if = "Option::is_none")]
                pub(crate) $optional: Option<$optional_type>,
            )*)*
        }
    };
}

pub(super) use entry;

/// Tells a `null`, which clears what the way back would inherit, from a key that is left out.
pub(crate) fn nullable<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
    input: D,
) -> Result<Option<Option<T>>, D::Error> {
    Option::deserialize(input).map(Some)
}

/// What one direction of a link advertises, whichever object says it.
#[derive(Default)]
pub(super) struct AttributeKeys<'a> {
    pub up: Option<bool>,
    pub te_metric: Option<u32>,
    pub igp_metric: Option<Option<u32>>,
    pub delay_us: Option<Option<u32>>,
    pub length_km: Option<Option<f64>>,
    pub noise: Option<Option<&'a NoiseEntry>>,
    pub admin_groups: Option<u32>,
    pub srlgs: Option<&'a [Named]>,
    pub protection: Option<&'a [ProtectionName]>,
    pub reservable_gbps: Option<Option<f64>>,
    pub unreserved_gbps: Option<Option<&'a RateByPriority>>,
    pub sid: Option<u32>,
}

/// The labels of one direction of a fibre, whichever object gives them.
#[derive(Default, PartialEq)]
pub(super) struct LabelKeys<'a> {
    pub used: Option<&'a SetEntry>,
    pub available: Option<&'a SetEntry>,
    pub available_counts: Option<&'a CountsEntry>,
    pub available_by_priority: Option<&'a LabelsByPriority>,
    pub shared_backup: Option<&'a LabelsByPriority>,
}

entry! {
    /// A traffic engineering database.
    #[schemars(title = "TED")]
    pub(crate) Document {
        /// The version of the format: 1.
        version: u32,
        /// The grid of every link that has none of its own.
        grid: GridEntry,
        /// The routers, cross-connects and ROADMs.
        nodes: Vec<NodeEntry>,
        /// The TE links.
        links: Vec<LinkEntry>,
    } {
        /// Where an editor finds this schema.
        #[serde(rename = "$schema")]
        schema: String,
        /// The ways to run a transceiver.
        modes: Vec<ModeEntry>,
        /// The number of each SRLG that has a name. Default: one that follows from the name.
        srlg_names: Table<u32>,
        /// The LSPs that are known by name. What they take counts as in use.
        lightpaths: Vec<LightpathEntry>,
        /// True if the counts of converters and bandwidth are a feed's, and so include what the lightpaths take.
        counts_include_lightpaths: bool,
    }
}

entry! {
    /// A grid, with the labels of it that a fibre supports.
    pub(crate) GridEntry {
        /// How labels count; `none` for a grey or packet link.
        #[serde(rename = "type")]
        kind: GridName,
    } {
        /// For `dwdm`: 100, 50, 25 or 12.5.
        spacing_ghz: f64,
        /// The channels, or on the flexi grid the 6.25 GHz slices.
        labels: SetEntry,
    }
}

entry! {
    /// One way to run a transceiver.
    pub(crate) ModeEntry {
        /// What operators call it.
        name: String,
        /// The highest rate that it carries, in Gb/s.
        gbps: f64,
        /// The spectrum that it takes: a multiple of 12.5.
        width_ghz: f64,
    } {
        /// How far it goes without a regenerator. Default: no limit.
        reach_km: f64,
        /// The least GSNR with which it works, in dB over 0.1 nm. Default: it minds no noise.
        min_gsnr_db: f64,
        /// The system margin that every path keeps on top of that, in dB.
        margin_db: f64,
        /// The symbol rate, in GBd. Default: the links' ratios of noise to signal simply add up.
        gbaud: f64,
        /// The transmitter's own OSNR, in dB over 0.1 nm. Default: no noise.
        tx_osnr_db: f64,
        /// Which of each link's noise `tables` it reads. Default: the one of its own name.
        noise_table: String,
        /// What distortion takes off the GSNR.
        penalties: PenaltiesEntry,
    }
}

entry! {
    /// A node, as a TED file writes it.
    pub(crate) NodeEntry {
        /// Its unique name.
        name: String,
        /// Its unique IPv4 TE router id.
        router_id: String,
    } {
        /// Other names by which it may be asked for.
        aliases: Vec<String>,
        /// The interface id of each port that has a name. Default: one that follows from the name.
        port_names: Table<u32>,
        /// Its IPv6 TE router id.
        router_id_v6: String,
        /// Its longitude and latitude, in degrees.
        position: [f64; 2],
        /// Its node segment, as an MPLS label.
        sid: u32,
        /// The optical interface classes of its transceivers. Default: any.
        interface_classes: Vec<ClassEntry>,
        /// The client signals (G-PIDs) of its transceivers. Default: any.
        client_signals: Vec<u16>,
        /// What it can switch. Default: any port reaches any port.
        matrices: Vec<MatrixEntry>,
        /// Limits on the labels of its ports.
        restrictions: Vec<RestrictionEntry>,
        /// Its pools of wavelength converters.
        converters: Vec<PoolEntry>,
        /// Its add/drop banks. Default: a lightpath that names no port may use any link.
        add_drop: Vec<BankEntry>,
        /// What is lit on its add/drop ports that are in no bank.
        lit_ports: Vec<LitPortEntry>,
        /// What it adds to a signal. Default: nothing beyond the noise of its links.
        noise: CrossingsEntry,
    }
}

entry! {
    /// Add/drop ports that each serve one lightpath.
    pub(crate) BankEntry {
        /// Its ports, at which no link ends.
        ports: SetEntry,
    } {
        /// Those that are taken.
        busy: SetEntry,
        /// True if it takes each label only once.
        contention: bool,
        /// The labels that it adds or drops already: in the grid of the node's links, or as slices if they have several.
        used: SetEntry,
    }
}

entry! {
    /// The light on an add/drop port that is in no bank.
    pub(crate) LitPortEntry {
        /// The port.
        port: u32,
        /// The labels, which count as a bank's do.
        used: SetEntry,
    } {
        /// `in` for what is added, and `out` for what is dropped. Default: both.
        direction: SideName,
    }
}

entry! {
    /// An optical interface class (RFC 7581, 4.1).
    pub(crate) ClassEntry {
        /// Which recommendation or vendor scheme the code follows.
        code_point: u16,
        /// The application code.
        class: u64,
    } {
        /// False if a vendor defines the code, rather than ITU-T.
        standard: bool,
    }
}

entry! {
    /// A connectivity matrix (RFC 7579, 2.1).
    pub(crate) MatrixEntry {
        /// The id by which restrictions refer to it.
        id: u8,
        /// A signal crosses if some pair allows it.
        pairs: Vec<PairEntry>,
    } {
        /// False if the connections are fixed. Both kinds allow the same paths.
        switched: bool,
    }
}

entry! {
    /// Each port of `in` reaches each port of `out`.
    pub(crate) PairEntry {
        /// Where signals enter.
        #[serde(rename = "in")]
        inputs: SetEntry,
        /// Where they leave.
        #[serde(rename = "out")]
        outputs: SetEntry,
    } {
        /// True if `out` also reaches `in`.
        both_ways: bool,
    }
}

entry! {
    /// A port label restriction (RFC 7579, 2.2).
    pub(crate) RestrictionEntry {
        /// The ports that it limits, each alone.
        ports: SetEntry,
    } {
        /// The half of each port that it limits. Default: both.
        direction: SideName,
        /// Limits only the signals that cross by this matrix.
        matrix: u8,
        /// Only these labels.
        labels: SetEntry,
        /// At most this many labels lit, the new one included.
        max_channels: u32,
        /// At most this many signals, the new one included.
        max_signals: u32,
        /// Highest minus lowest lit label, plus one, is at most this.
        max_range: u32,
        /// True if a label may be lit on only one of the ports, in each direction.
        exclusive: bool,
        /// The slots that a flexi-grid port can make.
        slots: SlotsEntry,
    }
}

entry! {
    /// The slots that a flexi-grid port can make (RFC 8363, 4.2).
    pub(crate) SlotsEntry {} {
        /// A slot's centre is a multiple of this away from 193.1 THz. Default: 6.25.
        centre_step_ghz: f64,
        /// A slot's width is a multiple of this. Default: 12.5.
        width_step_ghz: f64,
        /// The narrowest slot. Default: 12.5.
        min_width_ghz: f64,
    }
}

entry! {
    /// A pool of wavelength converters (RFC 7446, 5).
    pub(crate) PoolEntry {
        /// How many converters it has.
        count: u32,
    } {
        /// How many are taken.
        used: u32,
        /// What taking one adds to the cost of a path.
        cost: u32,
        /// The ports that reach it. Default: all.
        in_ports: SetEntry,
        /// The ports that it reaches. Default: all.
        out_ports: SetEntry,
        /// The labels that it takes in. Default: all.
        in_labels: SetEntry,
        /// The labels that it gives out. Default: all.
        out_labels: SetEntry,
        /// True if it starts a mode's reach and noise afresh.
        regenerator: bool,
        /// The resource block by which an ERO names it. Default: its position in the list.
        block_id: u32,
        /// The highest rate that it can process, in Gb/s. Default: any.
        max_gbps: f64,
        /// The optical interface classes that it can process. Default: any.
        interface_classes: Vec<ClassEntry>,
        /// The client signals (G-PIDs) that it can process. Default: any.
        client_signals: Vec<u16>,
    }
}

entry! {
    /// A link, as a TED file writes it.
    pub(crate) LinkEntry {
        /// The name of the node where the forward direction starts.
        from: String,
        /// The name of the node where it ends.
        to: String,
    } {
        /// The interface id or port name at `from`. Default: the lowest free one.
        from_port: Named,
        /// The interface id or port name at `to`. Default: the lowest free one.
        to_port: Named,
        /// The IPv4 or IPv6 address at `from`, if the link is numbered.
        from_address: String,
        /// The address at `to`.
        to_address: String,
        /// True if there is no way back.
        one_way: bool,
        /// Overrides the top-level grid.
        grid: GridEntry,
        /// True if a lightpath has taken it, for a link without a grid.
        busy: bool,
    } with attributes with labels {
        /// What both ends can switch. Default: lambda with a grid, packet without.
        iscd: Vec<DescriptorEntry>,
        /// What the `from` end can switch, in place of `iscd`.
        from_iscd: Vec<DescriptorEntry>,
        /// What the `to` end can switch, in place of `iscd`.
        to_iscd: Vec<DescriptorEntry>,
        /// What differs on the way back.
        reverse: Box<LinkReverseEntry>,
        /// The fibres of a bundle.
        components: Vec<ComponentEntry>,
    }
}

entry! {
    /// What differs on the way back along a link. `null` clears a value of the forward direction.
    pub(crate) LinkReverseEntry {} {} with attributes with labels
}

entry! {
    /// One fibre pair of a bundle.
    pub(crate) ComponentEntry {} {
        /// The interface id or port name at the link's `from`. Default: the lowest free one.
        from_port: Named,
        /// The interface id or port name at the link's `to`. Default: the lowest free one.
        to_port: Named,
        /// The IPv4 or IPv6 address at `from`, if the component is numbered.
        from_address: String,
        /// The address at `to`.
        to_address: String,
        /// True if a lightpath has taken it, on a link without a grid.
        busy: bool,
    } with labels {
        /// What differs on the way back.
        reverse: Box<ComponentReverseEntry>,
    }
}

entry! {
    /// What differs on the way back along a component.
    pub(crate) ComponentReverseEntry {} {} with labels
}

entry! {
    /// An interface switching capability descriptor (RFC 4202, 2.4).
    pub(crate) DescriptorEntry {
        /// What the interface switches.
        switching: SwitchingName,
        /// How signals are framed.
        encoding: EncodingName,
    } {
        /// The largest LSP, in Gb/s. Default: no limit.
        max_lsp_gbps: RateByPriority,
        /// The smallest LSP, in Gb/s.
        min_lsp_gbps: f64,
    }
}

entry! {
    /// A named LSP that is set up, or a working one with its protection.
    pub(crate) LightpathEntry {
        /// Its unique name.
        name: String,
        /// Its paths, a working one first.
        paths: Vec<PathEntry>,
    } {
        /// The query that made it, with which it is restored or moved.
        query: serde_json::Map<String, serde_json::Value>,
        /// Makes it a TE link between its ends.
        advertise: Advertise,
        /// True if a server has it from its TED file, whose next version replaces it.
        from_file: bool,
        /// True if it no longer fitted when it was written. It may then overlap another.
        broken: bool,
    }
}

/// Whether a lightpath is a TE link, or how it is known as one.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum Advertise {
    Plain(bool),
    As(AdvertisementEntry),
}

entry! {
    /// How routers know a lightpath as a link.
    pub(crate) AdvertisementEntry {} {
        /// The interface id at its source. Default: the lowest free one.
        from_port: u32,
        /// The interface id at its destination. Default: the lowest free one.
        to_port: u32,
        /// The TE metric. Default: one less than the path's, and at least 1.
        te_metric: u32,
    }
}

entry! {
    /// One path of a lightpath.
    pub(crate) PathEntry {
        /// Its links, from the source on.
        hops: Vec<HopEntry>,
    } {
        /// The kind of LSP, such as `lsc/lambda` or `tdm/sdh`. Default: a wavelength if a hop has a label, else packet.
        layer: String,
        /// True if it runs both ways.
        bidirectional: bool,
        /// True if it is a backup, which may share labels with other backups.
        backup: bool,
        /// Its setup priority, from 0 (the default) to 7.
        priority: u8,
        /// The metric in which its cost is counted. Default: `te`.
        metric: MetricName,
        /// Its rate in Gb/s.
        gbps: f64,
        /// That of the way back, where it differs.
        reverse_gbps: f64,
        /// Its width, if it was asked for as a frequency slot.
        width_ghz: f64,
        /// The name of its mode.
        mode: String,
        /// The port where it starts.
        add_port: u32,
        /// The port where it ends.
        drop_port: u32,
    }
}

entry! {
    /// One link of a path.
    pub(crate) HopEntry {
        /// The name of the node where it starts.
        from: String,
        /// The link's port there, or in a bundle that of the component.
        port: u32,
        /// The name of the node where it ends.
        to: String,
    } {
        /// The channel, or the centre of the slot.
        label: i16,
        /// The width of a flexi-grid slot, in units of 12.5 GHz.
        m: u16,
        /// The fixed grid in which the label counts: `100GHz`, `50GHz`, `25GHz`, `12.5GHz` or `cwdm`. Default: the link's.
        label_grid: String,
        /// The label of the way back. Default: the same.
        upstream_label: i16,
        /// The width of the way back. Default: the same.
        upstream_m: u16,
        /// The pool of `from` that the signal passes, by its position in the node's `converters`.
        converter: u16,
        /// The same for the way back.
        upstream_converter: u16,
        /// The lightpath that is this link.
        lightpath: String,
    }
}
