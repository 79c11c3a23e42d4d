//! A cell, and the numbers that people type in one.

/// A row that is not empty, with the line on which it starts.
pub(super) type Record = (usize, Vec<Cell>);

#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Cell {
    pub text: String,
    pub kind: Kind,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) enum Kind {
    #[default]
    Typed,
    /// A workbook's number, whose decimal mark is in no doubt.
    Number(f64),
    /// What a spreadsheet makes of `1-5` or `1/1/3`.
    Date,
    /// Such as `#REF!`.
    Error,
    /// A formula that no spreadsheet has worked out.
    Formula,
}

impl Cell {
    pub fn typed(text: &str) -> Self {
        Self { text: tidy(text), kind: Kind::Typed }
    }

    pub fn is_filled(&self) -> bool {
        !self.text.is_empty()
    }

    /// Why it holds no value, and the fix.
    pub fn flaw(&self) -> Option<(&'static str, &'static str)> {
        match self.kind {
            Kind::Typed | Kind::Number(_) => None,
            Kind::Date => Some(("is a date or a time", "format the column as text, and type the value again")),
            Kind::Error => Some(("is a formula's error", "mend the formula, or clear the cell")),
            Kind::Formula => Some(("is a formula without a result", "open the workbook in a spreadsheet, and save it")),
        }
    }
}

/// A cell without the spaces around it, or the quotes that those spaces hid from the reader.
fn tidy(cell: &str) -> String {
    let cell = cell.trim_matches(|c: char| c.is_whitespace() || c == '\u{200B}');
    let unquoted = cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"')).filter(|cell| !cell.contains('"'));
    unquoted.unwrap_or(cell).replace('\u{A0}', " ")
}

pub(super) const fn other_mark(mark: char) -> char {
    if mark == '.' { ',' } else { '.' }
}

/// The decimal mark of a cell that is a number with one mark, and none with the other.
pub(super) fn sure_decimal_mark(cell: &str) -> Option<char> {
    match (parse_number(cell, '.'), parse_number(cell, ',')) {
        (Some(_), None) => Some('.'),
        (None, Some(_)) => Some(','),
        _ => None,
    }
}

pub(super) fn parse_number(cell: &str, decimal_mark: char) -> Option<f64> {
    let (whole, fraction) = cell.split_once(decimal_mark).map_or((cell, None), |(whole, rest)| (whole, Some(rest)));
    let groups: Vec<_> = whole.split([other_mark(decimal_mark), ' ', '\u{202F}', '\'', '’']).collect();
    let first = groups[0].trim_start_matches(['-', '+']);
    let well_grouped =
        (1..=3).contains(&first.len()) && !first.starts_with('0') && groups[1..].iter().all(|g| g.len() == 3);
    let plain = groups.concat() + &fraction.map(|fraction| format!(".{fraction}")).unwrap_or_default();
    plain.parse().ok().filter(|number: &f64| number.is_finite() && (groups.len() == 1 || well_grouped))
}
