//! Tables in CSV, as spreadsheets save them.

use rwa_core::{Fault, Faults};

use crate::words::{plain_key, quoted};

const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];
/// How many rows of titles may stand above the header.
const MOST_TITLE_ROWS: usize = 50;

/// A column that a [`Sheet`] looks for.
///
/// Headings match in any letter case, and with any spaces and punctuation: `Length (km)` is `length_km`.
#[derive(Debug, Clone, Copy)]
pub struct Column {
    names: &'static [&'static str],
    required: bool,
}

impl Column {
    /// A column that the header and every row must have, under one of these headings.
    pub const fn required(names: &'static [&'static str]) -> Self {
        Self { names, required: true }
    }

    /// A column that may be missing or blank.
    pub const fn optional(names: &'static [&'static str]) -> Self {
        Self { names, required: false }
    }

    fn name(&self) -> &'static str {
        self.names.first().copied().unwrap_or_default()
    }

    fn matches(&self, heading: &str) -> bool {
        let heading = plain_key(heading);
        self.names.iter().any(|name| plain_key(name) == heading)
    }
}

/// The rows of a CSV file under its header, with any of the usual delimiters, titles and empty rows.
///
/// ```
/// use ted_ingest::{Column, Sheet};
///
/// let columns = [Column::required(&["from"]), Column::optional(&["km"])];
/// let sheet = Sheet::read("Our links\n\nKM;From\n12,5;Bonn\n", &columns)?;
/// let row = sheet.rows().next().unwrap();
/// assert_eq!((row.text(0), row.number(1)), (Some("Bonn"), Ok(Some(12.5))));
/// # Ok::<(), rwa_core::Faults>(())
/// ```
#[derive(Debug, Clone)]
pub struct Sheet {
    header: Vec<String>,
    /// Where each wanted column is.
    positions: Vec<Option<usize>>,
    /// The decimal mark that the cells of each wanted column show.
    decimal_marks: Vec<Option<char>>,
    delimiter: u8,
    rows: Vec<(usize, Vec<String>)>,
}

/// One row of a [`Sheet`]. A column is named by its position in the list that was given to [`Sheet::read`].
#[derive(Debug, Clone, Copy)]
pub struct Row<'a> {
    sheet: &'a Sheet,
    line: usize,
    cells: &'a [String],
}

impl Sheet {
    /// Finds the header, and checks that each row has every required cell and no stray one.
    pub fn read(text: &str, columns: &[Column]) -> Result<Self, Faults> {
        let required = || columns.iter().filter(|column| column.required);
        let is_header = |cells: &[String]| required().all(|column| cells.iter().any(|cell| column.matches(cell)));
        let found = DELIMITERS.into_iter().find_map(|delimiter| {
            let mut rows = records(text, delimiter);
            let header = rows.by_ref().take(MOST_TITLE_ROWS + 1).find(|(_, cells)| is_header(cells))?;
            Some((delimiter, header, rows))
        });
        let Some((delimiter, (header_line, header), rows)) = found else {
            let names: Vec<_> = required().map(Column::name).collect();
            let problem = format!("no header row names the columns {}", names.join(" and "));
            return Err(Fault::new("", problem).with_fix(format!("start the table with `{}`", names.join(","))).into());
        };
        let mut faults = Vec::new();
        let positions = columns.iter().map(|column| {
            let mut matching = header.iter().enumerate().filter(|(_, heading)| column.matches(heading));
            let (position, first) = matching.next()?;
            if let Some((_, second)) = matching.next() {
                let problem = format!("the columns {} and {} mean the same", quoted(first), quoted(second));
                faults.push(Fault::new(format!("line {header_line}"), problem).with_fix("rename or remove one"));
            }
            Some(position)
        });
        let positions = positions.collect();
        let is_comment = |cells: &[String]| cells[0].starts_with('#') && cells[1..].iter().all(String::is_empty);
        let rows = rows.filter(|(_, cells)| *cells != header && !is_comment(cells)).collect();
        let mut sheet = Self { header, positions, decimal_marks: Vec::new(), delimiter, rows };
        let mark_of = |column| sheet.rows().find_map(|row| sure_decimal_mark(row.text(column)?));
        sheet.decimal_marks = (0..columns.len()).map(mark_of).collect();
        faults.extend(sheet.rows().filter_map(|row| row.check(columns).err()));
        if faults.is_empty() { Ok(sheet) } else { Err(Faults(faults)) }
    }

    /// The rows that are not empty.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> {
        self.rows.iter().map(|(line, cells)| Row { sheet: self, line: *line, cells })
    }

    /// The headings of the columns that were not asked for.
    pub fn other_headings(&self) -> impl Iterator<Item = &str> {
        let others = self.header.iter().enumerate().filter(|&(index, _)| !self.positions.contains(&Some(index)));
        others.map(|(_, heading)| heading.as_str()).filter(|heading| !heading.is_empty())
    }
}

impl<'a> Row<'a> {
    /// The line of the file on which the row starts.
    pub fn line(&self) -> usize {
        self.line
    }

    /// A cell, trimmed, unless it is blank or its column is missing.
    pub fn text(&self, column: usize) -> Option<&'a str> {
        self.cells.get(self.position(column)?).map(String::as_str).filter(|cell| !cell.is_empty())
    }

    /// Where a cell is, for a [`Fault`]: `line 4, column "km"`.
    pub fn place(&self, column: usize) -> String {
        match self.position(column) {
            Some(position) => format!("line {}, column {}", self.line, quoted(&self.sheet.header[position])),
            None => format!("line {}", self.line),
        }
    }

    /// A cell as a finite number, with a decimal point or comma and any grouping of thousands.
    ///
    /// Other cells of the column decide what `1,234` means. If none does, and nor does the delimiter, it is a fault.
    pub fn number(&self, column: usize) -> Result<Option<f64>, Fault> {
        let Some(cell) = self.text(column) else { return Ok(None) };
        let fault = |problem: &str, fix: &str| {
            Fault::new(self.place(column), format!("{} {problem}", quoted(cell))).with_fix(fix)
        };
        let usual = if self.sheet.delimiter == b';' { ',' } else { '.' };
        let mark = match sure_decimal_mark(cell).or(self.sheet.decimal_marks[column]) {
            Some(mark) => mark,
            None if cell.contains(other_mark(usual)) && parse_number(cell, usual).is_some() => {
                return Err(fault(
                    "may have a decimal mark or a thousands separator",
                    "write it with neither, or with two decimals",
                ));
            }
            None => usual,
        };
        parse_number(cell, mark)
            .map(Some)
            .ok_or_else(|| fault("is not a number", "give the number alone, or leave the cell blank"))
    }

    fn position(&self, column: usize) -> Option<usize> {
        *self.sheet.positions.get(column)?
    }

    fn check(&self, columns: &[Column]) -> Result<(), Fault> {
        let width = self.sheet.header.iter().rposition(|heading| !heading.is_empty()).map_or(0, |last| last + 1);
        if self.cells.iter().skip(width).any(|cell| !cell.is_empty()) {
            let fix = format!("put a cell that holds {:?} in double quotes", char::from(self.sheet.delimiter));
            return Err(
                Fault::new(format!("line {}", self.line), "the row has more cells than the header").with_fix(fix)
            );
        }
        match (0..columns.len()).find(|&column| columns[column].required && self.text(column).is_none()) {
            Some(blank) => {
                Err(Fault::new(self.place(blank), "the cell is blank").with_fix("fill it in, or remove the row"))
            }
            None => Ok(()),
        }
    }
}

/// The rows that are not empty, each with the line on which it starts.
fn records(text: &str, delimiter: u8) -> impl Iterator<Item = (usize, Vec<String>)> {
    let bytes = text.as_bytes();
    let reader = csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(bytes);
    let (mut line, mut counted) = (1, 0);
    // Text in memory, with rows of any length, gives the reader nothing to fail on.
    let rows = reader.into_records().map_while(Result::ok).map(move |record| {
        let start = record.position().map_or(counted, |position| position.byte() as usize);
        let start = start + bytes[start..].iter().take_while(|byte| b"\r\n".contains(byte)).count();
        let ends_line = |&at: &usize| bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'));
        line += (std::mem::replace(&mut counted, start)..start).filter(ends_line).count();
        (line, record.iter().map(tidy).collect::<Vec<_>>())
    });
    rows.filter(|(_, cells)| cells.iter().any(|cell| !cell.is_empty()))
}

/// A cell without the spaces around it, or the quotes that those spaces hid from the reader.
fn tidy(cell: &str) -> String {
    let cell = cell.trim_matches(|c: char| c.is_whitespace() || c == '\u{200B}');
    let unquoted = cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"')).filter(|cell| !cell.contains('"'));
    unquoted.unwrap_or(cell).replace('\u{A0}', " ")
}

const fn other_mark(mark: char) -> char {
    if mark == '.' { ',' } else { '.' }
}

/// The decimal mark of a cell that is a number with one mark, and none with the other.
fn sure_decimal_mark(cell: &str) -> Option<char> {
    match (parse_number(cell, '.'), parse_number(cell, ',')) {
        (Some(_), None) => Some('.'),
        (None, Some(_)) => Some(','),
        _ => None,
    }
}

fn parse_number(cell: &str, decimal_mark: char) -> Option<f64> {
    let (whole, fraction) = cell.split_once(decimal_mark).map_or((cell, None), |(whole, rest)| (whole, Some(rest)));
    let groups: Vec<_> = whole.split([other_mark(decimal_mark), ' ', '\u{202F}', '\'', '’']).collect();
    let first = groups[0].trim_start_matches(['-', '+']);
    let well_grouped =
        (1..=3).contains(&first.len()) && !first.starts_with('0') && groups[1..].iter().all(|g| g.len() == 3);
    let plain = groups.concat() + &fraction.map(|fraction| format!(".{fraction}")).unwrap_or_default();
    plain.parse().ok().filter(|number: &f64| number.is_finite() && (groups.len() == 1 || well_grouped))
}
