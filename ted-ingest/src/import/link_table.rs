//! A CSV table with a row for each link.

use std::collections::{HashMap, HashSet};

use rwa_core::{Fault, Faults};

use super::ImportOptions;
use super::builder::{Builder, Span};
use super::graph;
use crate::{Column, Row, Sheet};

const COLUMNS: [Column; 6] = [
    Column::required(&["from", "source", "src", "a", "node_a", "site_a", "a_end", "from_node", "node_1", "origin"]),
    Column::required(&[
        "to",
        "target",
        "destination",
        "dest",
        "dst",
        "b",
        "z",
        "node_b",
        "node_z",
        "site_b",
        "site_z",
        "b_end",
        "z_end",
        "to_node",
        "node_2",
    ]),
    Column::optional(graph::LENGTH),
    Column::optional(graph::METRIC),
    Column::optional(graph::SRLGS),
    Column::optional(graph::USED),
];
const FROM: usize = 0;
const TO: usize = 1;
const LENGTH: usize = 2;
const METRIC: usize = 3;
const SRLGS: usize = 4;
const USED: usize = 5;

pub(super) fn read(text: &str, options: &ImportOptions) -> Result<Builder, Faults> {
    let sheet = Sheet::read(text, &COLUMNS).map_err(explain_missing_header)?;
    let mut builder = Builder::new(options.band_or_default());
    let (mut nodes, mut joined) = (HashMap::new(), HashSet::new());
    for row in sheet.rows() {
        let [from, to] = [FROM, TO].map(|column| {
            let name = row.text(column).unwrap_or_default();
            let node = *nodes.entry(name.to_lowercase()).or_insert_with(|| builder.add_site(name));
            if builder.node(node).name != name && !name.contains(char::is_control) {
                builder.tally("name", "taken for an earlier one that differs only in letter case");
            }
            node
        });
        if !joined.insert((from.min(to), from.max(to))) {
            builder.tally("row", "taken as a further link between two nodes, as each row runs both ways");
        }
        let mut span = Span::new(from, to, false);
        span.attributes.length = builder.keep(number(&row, LENGTH, graph::length)).flatten();
        let weight = builder.keep(number(&row, METRIC, graph::metric)).flatten();
        span.metric = weight.map(|weight| graph::whole_metric(weight, &mut builder));
        span.attributes.srlgs = builder.keep(list(&row, SRLGS, graph::srlgs)).unwrap_or_default();
        let used = list(&row, USED, |text| graph::used(text, builder.band.as_ref()));
        span.used = builder.keep(used).unwrap_or_default();
        builder.spans.push(span);
    }
    graph::note_left_out("columns", sheet.other_headings(), &mut builder);
    Ok(builder)
}

/// Any text that is no other format comes here, so a missing header may mean that the file is no table at all.
fn explain_missing_header(mut faults: Faults) -> Faults {
    for fault in faults.0.iter_mut().filter(|fault| fault.place.is_empty()) {
        fault.problem =
            format!("the format is unknown: this is not JSON, XML, GML or a capture, and {}", fault.problem);
    }
    faults
}

/// What people and programs write in a cell for "nothing".
fn is_blank(row: &Row<'_>, column: usize) -> bool {
    let words = ["-", "–", "n/a", "#n/a", "na", "nan", "none", "null"];
    row.text(column).is_none_or(|cell| words.iter().any(|word| cell.eq_ignore_ascii_case(word)))
}

fn number<T>(row: &Row<'_>, column: usize, check: fn(f64) -> Result<T, Fault>) -> Result<Option<T>, Fault> {
    if is_blank(row, column) {
        return Ok(None);
    }
    row.number(column)?.map(check).transpose().map_err(|fault| Fault { place: row.place(column), ..fault })
}

fn list<T: Default>(row: &Row<'_>, column: usize, read: impl Fn(&str) -> Result<T, Fault>) -> Result<T, Fault> {
    match row.text(column).filter(|_| !is_blank(row, column)) {
        Some(cell) => read(cell).map_err(|fault| Fault { place: row.place(column), ..fault }),
        None => Ok(T::default()),
    }
}
