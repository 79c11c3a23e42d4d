//! The cells of each kind of workbook, as rows.

use std::collections::BTreeMap;
use std::io::Cursor;

use calamine::{Data, Dimensions, Ods, Range, Reader, SheetType, SheetVisible, Xls, XlsError, XlsOptions, Xlsx};
use rwa_core::Fault;

use super::archive::{Allowance, MOST_BYTES, Packed, inspect};
use super::{Tab, damaged, too_large};
use crate::sheet::cell::{Cell, Kind};

type Bytes<'a> = Cursor<&'a [u8]>;

pub(super) fn read(bytes: &[u8]) -> Result<Vec<Tab>, Fault> {
    if !bytes.starts_with(b"PK") {
        return tabs(open_xls(bytes)?, |book, _, name, grid| {
            grid.fill(&book.worksheet_range(name).map_err(damaged)?)?;
            book.merge_cells_by_sheet_name(name).map_err(damaged)
        });
    }
    match inspect(bytes)? {
        Packed::Ods(mut merges) => tabs(Ods::new(Cursor::new(bytes)).map_err(damaged)?, |book, index, name, grid| {
            grid.fill(&book.worksheet_range(name).map_err(damaged)?)?;
            Ok(merges.remove(&index).unwrap_or_default())
        }),
        Packed::Xlsx => tabs(Xlsx::new(Cursor::new(bytes)).map_err(damaged)?, |book, _, name, grid| {
            // One by one, as a range would hold every blank up to a stray cell in a far corner.
            let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
            while let Some(next) = cells.next_cell_with_formula().map_err(damaged)? {
                let cell = match (Data::from(next.value), next.formula) {
                    (Data::Empty, Some(formula)) => Cell { text: format!("={formula}"), kind: Kind::Formula },
                    (value, _) => cell(&value),
                };
                grid.set(next.pos, cell)?;
            }
            drop(cells);
            book.merge_cells_by_sheet_name(name).map_err(damaged)
        }),
    }
}

fn open_xls(bytes: &[u8]) -> Result<Xls<Bytes<'_>>, Fault> {
    if bytes.len() as u64 > MOST_BYTES {
        return Err(too_large("128 MiB unpacked"));
    }
    let mut options = XlsOptions::default();
    options.max_cells = Allowance::WHOLE.cells as usize;
    // An .xlsx with a password is wrapped in the container of an .xls.
    let wrapped: Vec<u8> = "EncryptedPackage".encode_utf16().flat_map(u16::to_le_bytes).collect();
    Xls::new_with_options(Cursor::new(bytes), options).map_err(|error| match error {
        XlsError::CellLimitExceeded { .. } => Allowance::too_many_cells(),
        _ if matches!(error, XlsError::Password) || bytes.windows(wrapped.len()).any(|part| part == wrapped) => {
            Fault::new("", "the workbook has a password").with_fix("save a copy without one")
        }
        _ => damaged(error),
    })
}

/// `read` fills the grid of one sheet, and gives its merged cells.
fn tabs<'a, B: Reader<Bytes<'a>>>(
    mut book: B,
    mut read: impl FnMut(&mut B, usize, &str, &mut Grid) -> Result<Vec<Dimensions>, Fault>,
) -> Result<Vec<Tab>, Fault> {
    let mut grid = Grid { rows: BTreeMap::new(), allowance: Allowance::WHOLE };
    let sheets = book.sheets_metadata().to_vec().into_iter().enumerate();
    let tabs = sheets.filter(|(_, sheet)| sheet.typ == SheetType::WorkSheet).map(|(index, sheet)| {
        read(&mut book, index, &sheet.name, &mut grid)?.into_iter().try_for_each(|merge| grid.spread(merge))?;
        let rows = std::mem::take(&mut grid.rows).into_iter().map(|(row, cells)| (row as usize + 1, cells)).collect();
        Ok(Tab { name: sheet.name, is_hidden: sheet.visible != SheetVisible::Visible, rows })
    });
    tabs.collect()
}

struct Grid {
    rows: BTreeMap<u32, Vec<Cell>>,
    allowance: Allowance,
}

impl Grid {
    fn set(&mut self, (row, column): (u32, u32), cell: Cell) -> Result<(), Fault> {
        if cell.is_filled() {
            let (cells, column) = (self.rows.entry(row).or_default(), column as usize);
            let width = cells.len().max(column + 1);
            self.allowance.spend((width - cells.len()).max(1) as u64, cell.text.len() as u64)?;
            cells.resize(width, Cell::default());
            cells[column] = cell;
        }
        Ok(())
    }

    fn fill(&mut self, range: &Range<Data>) -> Result<(), Fault> {
        let (top, left) = range.start().unwrap_or_default();
        range.used_cells().try_for_each(|(row, at, value)| self.set((top + row as u32, left + at as u32), cell(value)))
    }

    /// A cell that is merged down holds for each row that it covers.
    fn spread(&mut self, Dimensions { start: (top, column), end: (bottom, _) }: Dimensions) -> Result<(), Fault> {
        let first = self.rows.get(&top).and_then(|cells| cells.get(column as usize)).filter(|cell| cell.is_filled());
        let Some(cell) = first.filter(|_| bottom > top).cloned() else { return Ok(()) };
        let covered: Vec<u32> = self.rows.range(top + 1..=bottom).map(|(&row, _)| row).collect();
        covered.into_iter().try_for_each(|row| self.set((row, column), cell.clone()))
    }
}

fn cell(value: &Data) -> Cell {
    let (text, kind) = match value {
        Data::Empty => return Cell::default(),
        Data::String(text) => return Cell::typed(text),
        Data::Bool(yes) => (yes.to_string(), Kind::Typed),
        &Data::Int(number) => (number.to_string(), Kind::Number(number as f64)),
        &Data::Float(number) if number.is_finite() => {
            // A spreadsheet shows 15 digits, and hides the noise of its sums beyond them.
            let number = format!("{number:.14e}").parse().unwrap_or(number);
            (number.to_string(), Kind::Number(number))
        }
        Data::Float(_) | Data::Error(_) => (value.to_string(), Kind::Error),
        Data::DateTime(date) => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            (format!("{year}-{month:02}-{day:02}"), Kind::Date)
        }
        Data::DateTimeIso(text) | Data::DurationIso(text) => (text.clone(), Kind::Date),
    };
    Cell { text, kind }
}
