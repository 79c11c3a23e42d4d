//! CSV that a spreadsheet shows as it was meant.

use std::io::{self, Write};

use super::lightpath::printable;

/// The words that a spreadsheet takes for part of a date or a time, whole or by three letters or more.
const DATE_WORDS: &str = "january february march april may june july august september october november december am pm";

pub fn write_csv(
    out: &mut impl Write,
    header: impl IntoIterator<Item = impl AsRef<[u8]>>,
    rows: impl IntoIterator<Item = impl IntoIterator<Item = String>>,
) -> io::Result<()> {
    // By way of memory, so that a closed pipe is an error of the usual kind.
    let mut table = csv::Writer::from_writer(Vec::new());
    table.write_record(header)?;
    rows.into_iter().try_for_each(|row| table.write_record(row.into_iter().map(|cell| as_text(&cell))))?;
    out.write_all(&table.into_inner().map_err(|error| error.into_error())?)
}

/// An apostrophe keeps a spreadsheet from working out a formula, or making a date or another number of a cell.
fn as_text(cell: &str) -> String {
    let is_changed = match cell.trim().parse::<f64>() {
        Ok(number) if number.is_finite() => number.to_string() != cell || number.abs() >= 1e15,
        _ => cell.trim_start().starts_with(['=', '+', '-', '@']) || is_like_a_value(cell),
    };
    printable(&if is_changed { format!("'{cell}") } else { cell.to_owned() })
}

/// Such as `1/2`, `3-Mar`, `12:30` or `5%`.
fn is_like_a_value(cell: &str) -> bool {
    let is_of_date = |word: &str| DATE_WORDS.split(' ').any(|it| it == word || word.len() > 2 && it.starts_with(word));
    let lower = cell.to_lowercase();
    let mut words = lower.split(|it: char| !it.is_alphabetic()).filter(|word| !word.is_empty());
    cell.contains(|it: char| it.is_ascii_digit()) && !cell.contains(['>', '|']) && words.all(is_of_date)
}

#[cfg(test)]
mod tests {
    use super::as_text;

    #[test]
    fn only_what_a_spreadsheet_would_change_gets_an_apostrophe() {
        for cell in ["=1+1", " @x", "-A1", "+1", "1/2", "3-4", "MAR1", "1 Sept", "12:30", "5%", "007", "1e5", "1.10"] {
            assert_eq!(as_text(cell), format!("'{cell}"));
        }
        for cell in ["", "7", "-35", "-0.25", "193.125", "video/1", "E1", "May", "NaN", "Köln", "1 > 2 > 3", "100G"] {
            assert_eq!(as_text(cell), cell);
        }
    }
}
