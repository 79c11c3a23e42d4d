//! Tables in CSV or in a workbook, as spreadsheets save them.

mod cell;
pub(crate) mod column;
mod delimited;
mod workbook;

use cell::{Cell, Kind, Record, other_mark, parse_number, sure_decimal_mark};
pub use column::Column;
use column::{Fit, Heading, Repeats, Unit, scaled};
use delimited::{DELIMITERS, records};
use rwa_core::{Fault, Faults};
pub use workbook::{Content, Workbook};

use crate::words::{is_nothing, plain_key, quoted};

/// How many rows of titles may stand above the header.
const MOST_TITLE_ROWS: usize = 50;

/// The rows of a table under its header, with any of the usual delimiters, titles and empty rows.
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
    origin: Origin,
    header: Vec<Cell>,
    columns: Vec<Option<Found>>,
    rows: Vec<Record>,
}

#[derive(Debug, Clone)]
enum Origin {
    Text { delimiter: u8 },
    Workbook { name: String },
}

/// A wanted column that the header has.
#[derive(Debug, Clone, Copy)]
struct Found {
    column: Column,
    position: usize,
    unit: Unit,
    /// The one that its cells show.
    decimal_mark: Option<char>,
}

/// One row of a [`Sheet`]. A column is named by its position in the list that was given to [`Sheet::read`].
#[derive(Debug, Clone, Copy)]
pub struct Row<'a> {
    sheet: &'a Sheet,
    line: usize,
    cells: &'a [Cell],
}

impl Sheet {
    /// Finds the header of CSV text, and checks that each row has every required cell and no stray one.
    pub fn read(text: &str, columns: &[Column]) -> Result<Self, Faults> {
        Self::find(text, columns).unwrap_or_else(|| Err(no_header("", columns).into()))
    }

    /// The same, or `None` if the text has no such header.
    pub(crate) fn find(text: &str, columns: &[Column]) -> Option<Result<Self, Faults>> {
        DELIMITERS
            .into_iter()
            .find_map(|delimiter| Self::of(Origin::Text { delimiter }, records(text, delimiter), columns))
    }

    fn of(origin: Origin, mut rows: impl Iterator<Item = Record>, columns: &[Column]) -> Option<Result<Self, Faults>> {
        let (header_line, header) = rows.by_ref().take(MOST_TITLE_ROWS + 1).find(|(_, row)| is_header(row, columns))?;
        let is_comment = |cells: &[Cell]| cells[0].text.starts_with('#') && !cells[1..].iter().any(Cell::is_filled);
        let rows = rows.filter(|(_, cells)| *cells != header && !is_comment(cells)).collect();
        let mut sheet = Self { origin, header, columns: Vec::new(), rows };
        let headings: Vec<_> = sheet.header.iter().map(|cell| Heading::new(&cell.text)).collect();
        let mut faults = Vec::new();
        for &column in columns {
            let found = sheet.locate(column, &headings).unwrap_or_else(|fault| {
                faults.push(Fault { place: sheet.place(header_line), ..fault });
                None
            });
            sheet.columns.push(found);
        }
        if faults.is_empty() {
            faults.extend(sheet.rows().filter_map(|row| row.check().err()));
        }
        Some(if faults.is_empty() { Ok(sheet) } else { Err(Faults(faults)) })
    }

    fn locate(&self, column: Column, headings: &[Option<Heading>]) -> Result<Option<Found>, Fault> {
        let heading = |position: usize| quoted(&self.header[position].text);
        let fits = headings.iter().enumerate().filter_map(|(at, heading)| Some((at, column.fit(heading.as_ref()?)?)));
        let mut fits: Vec<(usize, Fit)> = fits.collect();
        let level = |fit: &Fit| (fit.rank.0, if column.repeats == Repeats::Best { fit.rank.1 } else { 0 });
        let best = fits.iter().map(|(_, fit)| level(fit)).min();
        fits.retain(|(_, fit)| Some(level(fit)) == best);
        let chosen = match (column.repeats, fits.as_slice()) {
            (Repeats::Nth(place), fits) => fits.get(place),
            (_, [(one, _), (other, _), ..]) => {
                let problem = format!("the columns {} and {} mean the same", heading(*one), heading(*other));
                return Err(Fault::new("", problem).with_fix("rename or remove one"));
            }
            (_, fits) => fits.first(),
        };
        let Some(&(position, fit)) = chosen else { return Ok(None) };
        let unit = fit.unit.ok_or_else(|| {
            Fault::new("", format!("the unit of the column {} is unknown", heading(position)))
                .with_fix(format!("give one of {}, or rename the column if it is something else", column.unit_names()))
        })?;
        let typed = self.rows.iter().filter_map(|(_, cells)| cells.get(position)).filter(|it| it.kind == Kind::Typed);
        let decimal_mark = typed.into_iter().find_map(|cell| sure_decimal_mark(split_unit(&cell.text, &column).0));
        Ok(Some(Found { column, position, unit, decimal_mark }))
    }

    /// The rows that are not empty.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> {
        self.rows.iter().map(|(line, cells)| Row { sheet: self, line: *line, cells })
    }

    /// The headings of the columns that were not asked for.
    pub fn other_headings(&self) -> impl Iterator<Item = &str> {
        self.other_positions().filter_map(|position| self.heading(position))
    }

    /// The columns that were not asked for, with those that hold something under no heading.
    pub(crate) fn ignored(&self) -> Vec<String> {
        let is_filled = |at: usize| self.rows.iter().any(|(_, cells)| cells.get(at).is_some_and(Cell::is_filled));
        let name = |at: usize| match self.heading(at) {
            Some(heading) => Some(quoted(heading)),
            None => is_filled(at).then(|| format!("number {} (no heading)", at + 1)),
        };
        self.other_positions().filter_map(name).collect()
    }

    /// The headings that were found, each with what it was taken for unless that is plain.
    pub(crate) fn used(&self) -> Vec<String> {
        let mut found: Vec<_> = self.columns.iter().flatten().collect();
        found.sort_by_key(|found| found.position);
        let name = |found: &Found| match (&self.header[found.position].text, found.column.name()) {
            (heading, name) if plain_key(heading).starts_with(&plain_key(&name)) => quoted(heading),
            (heading, name) => format!("{} as {name}", quoted(heading)),
        };
        found.into_iter().map(name).collect()
    }

    /// Its name in its workbook.
    pub(crate) fn name(&self) -> Option<&str> {
        match &self.origin {
            Origin::Text { .. } => None,
            Origin::Workbook { name } => Some(name),
        }
    }

    fn heading(&self, position: usize) -> Option<&str> {
        self.header.get(position).filter(|cell| cell.is_filled()).map(|cell| cell.text.as_str())
    }

    fn other_positions(&self) -> impl Iterator<Item = usize> {
        let is_taken = |at| self.columns.iter().flatten().any(|found| found.position == at);
        let width = self.rows.iter().map(|(_, cells)| cells.len()).fold(self.header.len(), usize::max);
        (0..width).filter(move |&at| !is_taken(at))
    }

    fn place(&self, line: usize) -> String {
        self.name().map_or_else(|| format!("line {line}"), |name| format!("sheet {}, row {line}", quoted(name)))
    }
}

/// A link from `A` to `B` must not be taken for a header, so single letters count only in a row without numbers.
fn is_header(cells: &[Cell], columns: &[Column]) -> bool {
    let has_numbers = cells.iter().any(|cell| cell.text.parse::<f64>().is_ok());
    let telling = cells.iter().filter(|cell| cell.text.len() > 1 || !has_numbers);
    let headings: Vec<_> = telling.filter_map(|cell| Heading::new(&cell.text)).collect();
    columns.iter().filter(|column| column.required).all(|column| {
        let place = if let Repeats::Nth(place) = column.repeats { place } else { 0 };
        headings.iter().filter_map(|heading| column.fit(heading)).nth(place).is_some()
    })
}

pub(crate) fn no_header(place: &str, columns: &[Column]) -> Fault {
    let names: Vec<_> = columns.iter().filter(|column| column.required).map(Column::name).collect();
    Fault::new(place, format!("no header row names the columns {}", names.join(" and ")))
        .with_fix(format!("start the table with `{}`", names.join(",")))
}

/// `80 km` as a number and a unit of the column.
fn split_unit<'a>(text: &'a str, column: &Column) -> (&'a str, Option<Unit>) {
    let number = text.trim_end_matches(|c: char| c.is_alphabetic() || c == '/');
    match column.unit_named(&text[number.len()..]).filter(|(unit, _)| !unit.is_empty()) {
        Some(unit) => (number.trim_end(), Some(unit)),
        None => (text, None),
    }
}

impl<'a> Row<'a> {
    /// The line of the file on which the row starts, or its number in its sheet.
    pub fn line(&self) -> usize {
        self.line
    }

    /// Where the row is, for a [`Fault`]: `line 4`, or `sheet "Links", row 4`.
    pub fn location(&self) -> String {
        self.sheet.place(self.line)
    }

    /// A cell, trimmed, unless it is blank or its column is missing.
    pub fn text(&self, column: usize) -> Option<&'a str> {
        self.cell(column).map(|(cell, _)| cell.text.as_str())
    }

    /// Where a cell is, for a [`Fault`]: `line 4, column "km"`.
    pub fn place(&self, column: usize) -> String {
        match self.found(column) {
            Some(found) => format!("{}, column {}", self.location(), quoted(&self.sheet.header[found.position].text)),
            None => self.location(),
        }
    }

    /// A cell as a finite number, with a decimal point or comma and any grouping of thousands.
    ///
    /// Other cells of the column decide what `1,234` means. If none does, and nor does the delimiter, it is a fault.
    pub fn number(&self, column: usize) -> Result<Option<f64>, Fault> {
        let Some((cell, found)) = self.cell(column) else { return Ok(None) };
        if let Kind::Number(number) = cell.kind {
            return Ok(Some(scaled(number, found.unit)));
        }
        let fault = |problem: &str, fix: &str| {
            Fault::new(self.place(column), format!("{} {problem}", quoted(&cell.text))).with_fix(fix)
        };
        let (text, unit) = split_unit(&cell.text, &found.column);
        let usual = if matches!(self.sheet.origin, Origin::Text { delimiter: b';' }) { ',' } else { '.' };
        let mark = match sure_decimal_mark(text).or(found.decimal_mark) {
            Some(mark) => mark,
            None if text.contains(other_mark(usual)) && parse_number(text, usual).is_some() => {
                return Err(fault(
                    "may have a decimal mark or a thousands separator",
                    "write it with neither, or with two decimals",
                ));
            }
            None => usual,
        };
        parse_number(text, mark)
            .map(|number| Some(scaled(number, unit.unwrap_or(found.unit))))
            .ok_or_else(|| fault("is not a number", "give the number alone, or leave the cell blank"))
    }

    /// The unit that the column's heading gives, or nothing.
    pub(crate) fn unit(&self, column: usize) -> &'static str {
        self.found(column).map_or("", |found| found.unit.0)
    }

    fn found(&self, column: usize) -> Option<&'a Found> {
        self.sheet.columns.get(column)?.as_ref()
    }

    fn cell(&self, column: usize) -> Option<(&'a Cell, &'a Found)> {
        let found = self.found(column)?;
        self.cells.get(found.position).filter(|cell| cell.is_filled()).map(|cell| (cell, found))
    }

    fn check(&self) -> Result<(), Fault> {
        let width = self.sheet.header.iter().rposition(Cell::is_filled).map_or(0, |last| last + 1);
        if let Origin::Text { delimiter } = self.sheet.origin
            && self.cells.iter().skip(width).any(Cell::is_filled)
        {
            let fix = format!("put a cell that holds {:?} in double quotes", char::from(delimiter));
            return Err(Fault::new(self.location(), "the row has more cells than the header").with_fix(fix));
        }
        for column in 0..self.sheet.columns.len() {
            let is_required = self.found(column).is_some_and(|found| found.column.required);
            let fault = match self.cell(column) {
                None if is_required => Some(("the cell is blank".to_owned(), "fill it in, or remove the row")),
                Some((cell, _)) if is_required || !is_nothing(&cell.text) => {
                    cell.flaw().map(|(problem, fix)| (format!("{} {problem}", quoted(&cell.text)), fix))
                }
                _ => None,
            };
            if let Some((problem, fix)) = fault {
                return Err(Fault::new(self.place(column), problem).with_fix(fix));
            }
        }
        Ok(())
    }
}
