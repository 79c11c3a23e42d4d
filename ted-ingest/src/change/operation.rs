//! What a change can say, and its JSON form.

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::{Deserialize, Serialize};

use crate::format::entries::{LightpathEntry, LinkEntry, NodeEntry, nullable};
use crate::format::named::Named;
use crate::format::noise::NoiseEntry;
use crate::format::sets::{CountsEntry, RateByPriority, SetEntry};

/// One change to a TED, known by its JSON form, such as `{"op": "occupy", "node": "A", "port": 1, "labels": "0..7"}`.
///
/// Its functions build one, [`read_changes`](crate::read_changes) reads a list of them, and the [`JsonSchema`] describes
/// every operation.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Change(pub(super) Operation);

impl JsonSchema for Change {
    fn schema_name() -> Cow<'static, str> {
        "Change".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        Operation::json_schema(generator)
    }
}

/// One change to a TED. A link is named by a node and a port at either of its ends.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "op", rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum Operation {
    /// Lights labels on the direction that leaves a port. A bundle's own port stands for each of its fibres.
    Occupy {
        /// The node's name.
        node: String,
        /// The port of a link or a component.
        port: Named,
        /// The labels.
        labels: SetEntry,
        /// Whether the direction that enters the port changes too.
        #[serde(default)]
        both_ways: bool,
        /// Refuses the change if any of the labels is lit already, by a lightpath or otherwise.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        if_free: bool,
    },
    /// Frees labels on the direction that leaves a port. A bundle's own port stands for each of its fibres.
    Release {
        /// The node's name.
        node: String,
        /// The port of a link or a component.
        port: Named,
        /// The labels.
        labels: SetEntry,
        /// Whether the direction that enters the port changes too.
        #[serde(default)]
        both_ways: bool,
    },
    /// Marks a link or a component as up or down.
    SetUp {
        /// The node's name.
        node: String,
        /// The port of a link or a component.
        port: Named,
        /// The new state.
        up: bool,
        /// False changes only the direction that leaves the port.
        #[serde(default = "yes")]
        both_ways: bool,
    },
    /// Replaces the counts of a bundle that is known only by its summary.
    SetCounts {
        /// The node's name.
        node: String,
        /// The bundle's port.
        port: Named,
        /// The new counts of the direction that leaves the port.
        available_counts: CountsEntry,
        /// Whether the direction that enters the port changes too.
        #[serde(default)]
        both_ways: bool,
    },
    /// Sets the bandwidth that is left for packet and TDM LSPs.
    SetUnreserved {
        /// The node's name.
        node: String,
        /// The link's port.
        port: Named,
        /// What is left on the direction that leaves the port.
        unreserved_gbps: RateByPriority,
        /// Whether the direction that enters the port changes too.
        #[serde(default)]
        both_ways: bool,
    },
    /// Sets one or more of a link's metrics. Those that are left out stay as they are.
    SetMetric {
        /// The node's name.
        node: String,
        /// The link's port.
        port: Named,
        /// The TE metric of the direction that leaves the port.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        te_metric: Option<u32>,
        /// Its IGP metric. With `null` it follows the TE metric.
        #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "nullable")]
        igp_metric: Option<Option<u32>>,
        /// Its delay in microseconds. With `null` it follows the length.
        #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "nullable")]
        delay_us: Option<Option<u32>>,
        /// Whether the direction that enters the port changes too.
        #[serde(default)]
        both_ways: bool,
    },
    /// Replaces what a link adds to a signal, as when it has been measured anew.
    SetNoise {
        /// The node's name.
        node: String,
        /// The link's port.
        port: Named,
        /// The figures of the direction that leaves the port. With `null` they are unknown.
        #[serde(deserialize_with = "Option::deserialize")]
        #[schemars(required, with = "Nullable<NoiseEntry>")]
        noise: Option<Box<NoiseEntry>>,
        /// Whether the direction that enters the port changes too.
        #[serde(default)]
        both_ways: bool,
    },
    /// Sets the loss that a link has beyond its noise figures, as after a repair. It lowers each GSNR by as much.
    SetLoss {
        /// The node's name.
        node: String,
        /// The link's port.
        port: Named,
        /// All the added loss of the direction that leaves the port, in dB. Zero takes it away.
        loss_db: f64,
        /// Whether the direction that enters the port changes too.
        #[serde(default)]
        both_ways: bool,
    },
    /// Sets how many converters of a pool are taken.
    SetPoolUsed {
        /// The node's name.
        node: String,
        /// The pool's position in the node's `converters`, from 0.
        pool: u16,
        /// How many are taken.
        used: u32,
    },
    /// Sets what is in use of an add/drop bank. What is left out stays as it is.
    SetBank {
        /// The node's name.
        node: String,
        /// The bank's position in the node's `add_drop`, from 0.
        bank: u16,
        /// The ports that are taken.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        busy: Option<SetEntry>,
        /// The labels that it adds or drops.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        used: Option<SetEntry>,
    },
    /// Marks a port of a bank, or a link or component without a grid, as taken by a lightpath or as free.
    SetBusy {
        /// The node's name.
        node: String,
        /// The port.
        port: Named,
        /// The new state.
        busy: bool,
    },
    /// Adds a node.
    AddNode {
        /// The new node.
        node: Box<NodeEntry>,
    },
    /// Replaces the node of the same name, and keeps its links.
    ReplaceNode {
        /// The whole node, as it is to be.
        node: Box<NodeEntry>,
    },
    /// Removes a node with its links.
    RemoveNode {
        /// The node's name.
        node: String,
    },
    /// Adds a link.
    AddLink {
        /// The new link.
        link: Box<LinkEntry>,
    },
    /// Replaces a link.
    ReplaceLink {
        /// The name of a node at one end of the old link.
        node: String,
        /// The old link's port there.
        port: Named,
        /// The whole link, as it is to be.
        link: Box<LinkEntry>,
    },
    /// Removes a link, or one component of a bundle. A bundle goes with its last component.
    RemoveLink {
        /// The node's name.
        node: String,
        /// The port of a link or a component.
        port: Named,
    },
    /// Lights a lightpath that fits the network, and takes nothing that another has.
    AddLightpath {
        /// The new lightpath.
        lightpath: Box<LightpathEntry>,
    },
    /// Replaces the lightpath of the same name.
    ReplaceLightpath {
        /// The whole lightpath, as it is to be.
        lightpath: Box<LightpathEntry>,
    },
    /// Frees all that a lightpath took, unless others run over it.
    RemoveLightpath {
        /// Its name.
        name: String,
    },
}

impl Change {
    /// Whether it adds, replaces or removes a lightpath, and so leaves the declared network as it is.
    pub fn is_of_lightpath(&self) -> bool {
        use Operation::{AddLightpath, RemoveLightpath, ReplaceLightpath};
        matches!(self.0, AddLightpath { .. } | ReplaceLightpath { .. } | RemoveLightpath { .. })
    }
}

/// The schema of a key that must be given, and may be `null`.
#[derive(JsonSchema)]
#[serde(untagged)]
#[schemars(inline)]
#[expect(dead_code, reason = "only its schema is used")]
enum Nullable<T> {
    Given(T),
    Null,
}

const fn yes() -> bool {
    true
}
