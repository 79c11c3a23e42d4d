//! The rows of CSV text.

use super::cell::{Cell, Record};

pub(super) const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];

/// The rows that are not empty, each with the line on which it starts.
pub(super) fn records(text: &str, delimiter: u8) -> impl Iterator<Item = Record> {
    let bytes = text.as_bytes();
    let reader = csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(bytes);
    let (mut line, mut counted) = (1, 0);
    // Text in memory, with rows of any length, gives the reader nothing to fail on.
    let rows = reader.into_records().map_while(Result::ok).map(move |record| {
        let start = record.position().map_or(counted, |position| position.byte() as usize);
        let start = start + bytes[start..].iter().take_while(|byte| b"\r\n".contains(byte)).count();
        let ends_line = |&at: &usize| bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'));
        line += (std::mem::replace(&mut counted, start)..start).filter(ends_line).count();
        (line, record.iter().map(Cell::typed).collect::<Vec<_>>())
    });
    rows.filter(|(_, cells)| cells.iter().any(Cell::is_filled))
}
