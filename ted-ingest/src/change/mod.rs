//! Changes to a running TED.

mod build;
mod draft;
mod editor;
mod operation;

use std::sync::LazyLock;

pub use build::LinkPort;
pub use operation::Change;
use rwa_core::{Faults, Ted};
use serde_json::Value;
use serde_json::value::RawValue;

use crate::format::lint::{Linter, merge, schema_of, syntax_fault};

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
/// Changes of state and of metrics share all that they do not touch with `ted`. So does replacing a link by one with
/// the same ends, grid and components. Any other change to the nodes and links costs one rebuild for the whole list.
pub fn apply(ted: &Ted, changes: &[Change]) -> Result<Ted, Faults> {
    let mut editor = editor::Editor::new(ted);
    changes.iter().enumerate().for_each(|(index, change)| editor.apply(index, &change.0));
    editor.finish()
}
