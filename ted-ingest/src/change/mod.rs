//! Changes to a running TED.

mod build;
mod draft;
mod editor;
mod operation;
mod summary;

use std::sync::LazyLock;

pub use build::LinkPort;
pub use operation::Change;
use operation::Operation;
use rwa_core::{Fault, Faults, Ted};
use serde_json::Value;
use serde_json::value::RawValue;

use crate::format::lint::{Linter, merge, schema_of, syntax_fault};
use crate::format::resolve::Resolver;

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
    // A change that looks at the lightpaths needs those before it made.
    let is_one_step = |one: &Change, next: &Change| {
        !one.is_of_lightpath() && !next.is_of_lightpath() && !matches!(next.0, Operation::Occupy { if_free: true, .. })
    };
    let (mut ted, mut faults, mut first) = (ted.clone(), Vec::new(), 0);
    for step in changes.chunk_by(is_one_step) {
        let made = match step {
            [only] if only.is_of_lightpath() => change_lightpath(&mut ted, first, &only.0),
            _ => change_network(&ted, first, step).map(|next| ted = next),
        };
        faults.extend(made.err().into_iter().flat_map(|own| own.0));
        first += step.len();
    }
    if faults.is_empty() { Ok(ted) } else { Err(Faults(faults)) }
}

fn change_lightpath(ted: &mut Ted, index: usize, change: &Operation) -> Result<(), Faults> {
    let read = |entry, ted: &Ted| {
        let mut resolver = Resolver::default();
        let lightpath = resolver.on("changes", index, "lightpath.").lightpath(entry, Some(ted));
        if resolver.faults.is_empty() { Ok(lightpath) } else { Err(Faults(resolver.faults)) }
    };
    let made = match change {
        Operation::AddLightpath { lightpath } => ted.add_lightpath(read(lightpath, ted)?),
        Operation::ReplaceLightpath { lightpath } => ted.replace_lightpath(read(lightpath, ted)?),
        Operation::RemoveLightpath { name } => ted.remove_lightpath(name),
        _ => Ok(()),
    };
    made.map_err(|error| Fault::new(format!("changes[{index}]"), error.to_string()).into())
}

fn change_network(ted: &Ted, first: usize, changes: &[Change]) -> Result<Ted, Faults> {
    let mut editor = editor::Editor::new(ted);
    (first..).zip(changes).for_each(|(index, change)| editor.apply(index, &change.0));
    editor.finish()
}
