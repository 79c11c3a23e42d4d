//! Holds a packed workbook to the limits before it is decoded.

use std::collections::HashMap;
use std::io::{self, BufReader, Cursor, Read};

use calamine::Dimensions;
use quick_xml::events::{BytesStart, Event};
use rwa_core::Fault;
use zip::ZipArchive;

use super::{damaged, too_large};

pub(super) const MOST_BYTES: u64 = 128 << 20;
const MOST_PARTS: usize = 10_000;
const MOST_CELLS: u64 = 4_000_000;

/// What is left of the limits on cells, blank ones among them included, and on the text in them.
pub(super) struct Allowance {
    pub cells: u64,
    bytes: u64,
}

impl Allowance {
    pub const WHOLE: Self = Self { cells: MOST_CELLS, bytes: MOST_BYTES };

    pub fn spend(&mut self, cells: u64, bytes: u64) -> Result<(), Fault> {
        self.cells = self.cells.checked_sub(cells).ok_or_else(Self::too_many_cells)?;
        self.bytes = self.bytes.checked_sub(bytes).ok_or_else(|| too_large("128 MiB unpacked"))?;
        Ok(())
    }

    pub fn too_many_cells() -> Fault {
        too_large("4 million cells")
    }
}

pub(super) enum Packed {
    Xlsx,
    /// With the merged cells of each sheet, by its position.
    Ods(HashMap<usize, Vec<Dimensions>>),
}

pub(super) fn inspect(bytes: &[u8]) -> Result<Packed, Fault> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if archive.len() > MOST_PARTS {
        return Err(too_large("10,000 parts"));
    }
    let has = |name| archive.index_for_name(name).is_some();
    let is_ods = has("content.xml");
    if has("xl/workbook.bin") || !(is_ods || has("[Content_Types].xml")) {
        return Err(Fault::new("", "the file is an archive, but no .xlsx or .ods workbook")
            .with_fix("unpack it, or save it as .xlsx"));
    }
    let mut allowance = Allowance::WHOLE;
    for index in 0..archive.len() {
        allowance.spend(0, archive.by_index_raw(index).map_err(damaged)?.size())?;
    }
    // The sizes are only what the archive claims.
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let size = part.size();
        if io::copy(&mut part.take(size + 1), &mut io::sink()).map_err(damaged)? > size {
            return Err(damaged("a part is larger than it claims"));
        }
    }
    if is_ods { survey(archive.by_name("content.xml").map_err(damaged)?).map(Packed::Ods) } else { Ok(Packed::Xlsx) }
}

/// OpenDocument repeats rows and cells by a count, and the decoder makes them all. Adds those up, and finds merges.
fn survey(content: impl Read) -> Result<HashMap<usize, Vec<Dimensions>>, Fault> {
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(content));
    reader.config_mut().expand_empty_elements = true;
    let (mut allowance, mut merges, mut buffer) = (Allowance::WHOLE, HashMap::<_, Vec<_>>::new(), Vec::new());
    let (mut sheet, mut row, mut rows, mut column) = (0, 0_u64, 1, 0_u64);
    // The box around the filled cells of this sheet, and where the open one started, with its count.
    let (mut width, mut area, mut open) = (0, 0, None);
    loop {
        buffer.clear();
        let position = reader.buffer_position();
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(tag) => match tag.local_name().as_ref() {
                "table-row" => (rows, column) = (count(&tag, "number-rows-repeated"), 0),
                "table-cell" | "covered-table-cell" => {
                    let (columns, down) = (count(&tag, "number-columns-repeated"), count(&tag, "number-rows-spanned"));
                    if down > 1 {
                        let (start, end) = ((row as u32, column as u32), ((row + down - 1) as u32, column as u32));
                        merges.entry(sheet).or_default().push(Dimensions { start, end });
                    }
                    column += columns;
                    let mut keys = tag.attributes();
                    let mut keys = keys.with_checks(false).map_while(Result::ok).map(|it| it.key.local_name());
                    if keys.any(|key| key.as_ref().contains("value") || key.as_ref() == "formula") {
                        width = column.max(width);
                        let before = std::mem::replace(&mut area, width.saturating_mul(row + rows));
                        allowance.spend(area.saturating_sub(before), 0)?;
                        open = Some((position, columns.saturating_mul(rows)));
                    }
                }
                // A run of spaces.
                "s" => allowance.spend(0, count(&tag, "c").saturating_mul(open.map_or(1, |(_, copies)| copies)))?,
                _ => {}
            },
            Event::End(tag) => match tag.local_name().as_ref() {
                "table-cell" | "covered-table-cell" => {
                    let (start, copies) = open.take().unwrap_or((position, 0));
                    allowance.spend(0, (position - start).saturating_mul(copies))?;
                }
                "table-row" => row += rows,
                "table" => (sheet, row, width, area) = (sheet + 1, 0, 0, 0),
                _ => {}
            },
            Event::Eof => return Ok(merges),
            _ => {}
        }
    }
}

fn count(tag: &BytesStart<'_>, name: &str) -> u64 {
    let mut attributes = tag.attributes();
    let mut attributes = attributes.with_checks(false).map_while(Result::ok);
    let given = attributes.find(|attribute| attribute.key.local_name().as_ref() == name);
    // What is no plain number might still be one to the decoder.
    given.map_or(1, |attribute| attribute.value.parse().unwrap_or(u32::MAX).max(1)).into()
}
