//! A table, as CSV and as the sheet of a workbook.

use rust_xlsxwriter::{Format, Workbook};

use crate::commands::lightpath::printable;
use crate::commands::spreadsheet::write_csv;

/// The most that a spreadsheet keeps in a cell, with room for a word that more follows.
const MOST_CHARACTERS: usize = 32_700;
const WIDEST_COLUMN: usize = 70;

#[derive(Debug, Clone, PartialEq)]
pub enum Cell {
    /// What is not known, or does not apply.
    Blank,
    Text(String),
    Number(f64),
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        if text.is_empty() { Self::Blank } else { Self::Text(text) }
    }
}

impl From<f64> for Cell {
    fn from(number: f64) -> Self {
        // A sum of nothing is minus zero.
        if number.is_finite() { Self::Number((number * 1e6).round() / 1e6 + 0.0) } else { Self::Blank }
    }
}

impl From<usize> for Cell {
    fn from(count: usize) -> Self {
        Self::Number(count as f64)
    }
}

impl<T: Into<Self>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Blank, Into::into)
    }
}

impl Cell {
    /// One item as it is, and several as text.
    pub fn list(items: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        let mut items: Vec<Self> = items.into_iter().map(Into::into).collect();
        match items.len() {
            0 | 1 => items.pop().into(),
            _ => Vec::from_iter(items.iter().map(Self::text)).join(" | ").into(),
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Blank => String::new(),
            Self::Text(text) => text.clone(),
            Self::Number(number) => number.to_string(),
        }
    }
}

#[derive(Debug)]
pub struct Table {
    pub name: &'static str,
    header: Vec<&'static str>,
    rows: Vec<Vec<Cell>>,
}

impl Table {
    pub fn new<const N: usize>(
        name: &'static str,
        header: [&'static str; N],
        rows: impl Iterator<Item = [Cell; N]>,
    ) -> Self {
        Self { name, header: header.into(), rows: rows.map(Vec::from).collect() }
    }

    pub fn csv(&self) -> anyhow::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        write_csv(&mut bytes, &self.header, self.rows.iter().map(|row| row.iter().map(Cell::text)))?;
        // Without a byte order mark, Excel takes the file for the code page of its machine.
        Ok(if bytes.is_ascii() { bytes } else { ["\u{feff}".as_bytes(), &bytes].concat() })
    }
}

/// The `.xlsx` file. Text is stored and formatted as text, so it stays that even when it is edited.
pub fn workbook(tables: &[Table]) -> anyhow::Result<Vec<u8>> {
    let (mut book, bold, as_text) = (Workbook::new(), Format::new().set_bold(), Format::new().set_num_format("@"));
    for Table { name, header, rows } in tables {
        let sheet = book.add_worksheet().set_name(*name)?.set_freeze_panes(1, 1)?;
        for (column, heading) in (0..).zip(header) {
            let longest = rows
                .iter()
                .map(|row| row[usize::from(column)].text().chars().count())
                .fold(heading.len() + 2, usize::max);
            sheet.write_string_with_format(0, column, *heading, &bold)?;
            sheet.set_column_width(column, (longest + 2).min(WIDEST_COLUMN) as f64)?;
        }
        for (row, cells) in (1..).zip(rows) {
            for (column, cell) in (0..).zip(cells) {
                match cell {
                    Cell::Blank => continue,
                    Cell::Text(text) => sheet.write_string_with_format(row, column, shortened(text), &as_text)?,
                    Cell::Number(number) => sheet.write_number(row, column, *number)?,
                };
            }
        }
        sheet.autofilter(0, 0, u32::try_from(rows.len())?, u16::try_from(header.len() - 1)?)?;
    }
    Ok(book.save_to_buffer()?)
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(MOST_CHARACTERS) {
        Some((end, _)) => printable(&text[..end]) + "... (the CSV file has the rest)",
        None => printable(text),
    }
}
