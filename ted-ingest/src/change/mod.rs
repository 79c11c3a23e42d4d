//! Changes to a running TED.

mod draft;
mod operations;

use std::borrow::Cow;
use std::sync::LazyLock;

use rwa_core::{Faults, Ted};
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use serde_json::value::RawValue;

use crate::format::entries::{LinkEntry, NodeEntry};
use crate::format::lint::{Linter, merge, schema_of, syntax_fault};
use crate::format::sets::{CountsEntry, RateByPriority, SetEntry};

/// One change to a TED, known by its JSON form, such as `{"op": "occupy", "node": "A", "port": 1, "labels": "0..7"}`.
///
/// [`read_changes`] reads a list of them, and the [`JsonSchema`] describes every operation.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Change(Operation);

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
enum Operation {
    /// Lights labels on the direction that leaves a port. A bundle's own port stands for each of its fibres.
    Occupy {
        /// The node's name.
        node: String,
        /// The port of a link or a component.
        port: u32,
        /// The labels.
        labels: SetEntry,
        /// Whether the direction that enters the port changes too.
        #[serde(default)]
        both_ways: bool,
    },
    /// Frees labels on the direction that leaves a port. A bundle's own port stands for each of its fibres.
    Release {
        /// The node's name.
        node: String,
        /// The port of a link or a component.
        port: u32,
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
        port: u32,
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
        port: u32,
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
        port: u32,
        /// What is left on the direction that leaves the port.
        unreserved_gbps: RateByPriority,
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
        port: u32,
        /// The whole link, as it is to be.
        link: Box<LinkEntry>,
    },
    /// Removes a link, or one component of a bundle. A bundle goes with its last component.
    RemoveLink {
        /// The node's name.
        node: String,
        /// The port of a link or a component.
        port: u32,
    },
}

const fn yes() -> bool {
    true
}

/// Reads a JSON list of changes, and reports all of its faults of shape at once, at places such as `changes[2].port`.
pub fn read_changes(json: &str) -> Result<Vec<Change>, Faults> {
    static SCHEMA: LazyLock<Value> = LazyLock::new(schema_of::<Vec<Change>>);
    let raw: &RawValue = serde_json::from_str(json).map_err(|error| syntax_fault(&error))?;
    let mut linter = Linter::new(&SCHEMA);
    let changes = linter.read(raw, &SCHEMA, &|| "changes".to_owned());
    changes.filter(|_| linter.faults.is_empty()).ok_or_else(|| merge(linter.faults, Vec::new()))
}

/// The TED after all of the changes, in order, or the faults of every change that cannot be made.
///
/// Changes of state share all that they do not touch with `ted`. Those that add, replace or remove nodes and links
/// cost one rebuild for the whole list.
pub fn apply(ted: &Ted, changes: &[Change]) -> Result<Ted, Faults> {
    let mut editor = operations::Editor::new(ted);
    changes.iter().enumerate().for_each(|(index, change)| editor.apply(index, &change.0));
    editor.finish()
}
