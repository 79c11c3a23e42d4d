//! Demands in CSV or in a workbook.

use gmpls::Rate;
use rwa_core::{Fault, Faults, Ted};
use serde_json::{Value, json};
use ted_ingest::{Column, Row, Sheet};

use super::backup::yes_or_no;
use super::entry::Entry;
use super::keys::{Kind, QUERY_KEYS, given};

/// They follow those of the query.
const OWN_COLUMNS: [Column; 5] = [
    Column::optional(&["name", "id", "route_id"]).or_best(),
    Column::optional(&["gbps", "rate", "bandwidth", "bit_rate", "path_bandwidth"]).in_gbps().or_best(),
    Column::optional(&["width", "slot_width"]).in_ghz(),
    Column::optional(&["count"]),
    Column::optional(&["backup"]),
];

pub fn columns() -> Vec<Column> {
    QUERY_KEYS.iter().map(|it| it.1).chain(OWN_COLUMNS).collect()
}

pub fn read(sheet: &Sheet, ted: &Ted) -> Result<Vec<Entry>, Faults> {
    for heading in sheet.other_headings() {
        eprintln!("note: the column {heading:?} is ignored; see `pce plan --help` for those that are read");
    }
    super::all(sheet.rows().map(|row| {
        let [name, gbps, width_ghz, count, backup] = std::array::from_fn(|own| QUERY_KEYS.len() + own);
        let keys =
            QUERY_KEYS.iter().enumerate().map(|(column, &(key, _, kind))| Ok((key, value(row, column, kind, ted)?)));
        Ok(Entry {
            place: row.location(),
            name: row.text(name).map(String::from),
            gbps: row.number(gbps).or_else(|fault| row.text(gbps).and_then(named_rate).map(Some).ok_or(fault))?,
            width_ghz: row.number(width_ghz)?,
            count: row.number(count)?,
            backup: row.text(backup).map(str::parse).transpose().map_err(|it| Fault::new(row.place(backup), it))?,
            keys: given(keys.collect::<Result<Vec<_>, Fault>>()?),
        })
    }))
}

/// Such as `ODU2` or `100GE`. A number with a doubtful decimal mark must not get by as one.
fn named_rate(cell: &str) -> Option<f64> {
    let is_name = cell.starts_with(char::is_alphabetic) || cell.ends_with(['e', 'E']);
    cell.parse().ok().filter(|_| is_name).map(Rate::gbps)
}

/// A cell as a query has it.
fn value(row: Row<'_>, column: usize, kind: Kind, ted: &Ted) -> Result<Value, Fault> {
    let Some(cell) = row.text(column) else { return Ok(Value::Null) };
    let fault = |problem: &str| Fault::new(row.place(column), format!("{cell:?} {problem}"));
    Ok(match kind {
        Kind::Refused(_) if yes_or_no(cell) == Some(false) => Value::Null,
        Kind::Word | Kind::Refused(_) => json!(cell),
        Kind::Choice => json!(cell.to_lowercase()),
        Kind::Choices => items(&cell.to_lowercase(), |_| false).collect(),
        Kind::Words => items(cell, |_| false).collect(),
        // Commas may stand within a name, and between the labels after a link.
        Kind::Places => items(cell, |item| item.contains('@') || ted.node_named(item).is_some()).collect(),
        Kind::YesOrNo => json!(yes_or_no(cell).ok_or_else(|| fault("is not yes or no"))?),
        Kind::Number => row.number(column)?.map_or(Value::Null, |number| match number as u32 {
            whole if f64::from(whole) == number => json!(whole),
            _ => json!(number),
        }),
        Kind::Numbers => {
            let numbers: Result<Vec<u32>, _> = items(cell, |_| false).map(str::parse).collect();
            json!(numbers.map_err(|_| fault("is no list of whole numbers"))?)
        }
    })
}

/// The items of a list, between bars, semicolons, line breaks or commas.
fn items(cell: &str, is_one: impl Fn(&str) -> bool) -> impl Iterator<Item = &str> {
    let parts = cell.split(['|', ';', '\n']).map(str::trim);
    let items = parts.flat_map(move |part| part.splitn(if is_one(part) { 1 } else { usize::MAX }, ','));
    items.map(str::trim).filter(|item| !item.is_empty())
}
