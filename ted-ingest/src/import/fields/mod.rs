//! The named values of a node or a link, whether they are the cells of a row or the attributes in a graph.

pub(super) mod link;
pub(super) mod node;

use std::str::FromStr;

use gmpls::LabelSet;
use rwa_core::{Band, Fault};

use crate::format::resolve::check_within;
use crate::format::sets::SetEntry;
use crate::sheet::Row;
use crate::words::{is_nothing, plain_key, quoted};

/// Values by the position of their column in a list.
pub(super) trait Fields {
    fn text(&self, column: usize) -> Option<&str>;
    /// In the column's own unit.
    fn number(&self, column: usize) -> Result<Option<f64>, Fault>;
    /// The unit that the file gives the column, or nothing.
    fn unit(&self, column: usize) -> &str;
    fn place(&self, column: usize) -> String;
    fn location(&self) -> String;

    /// The text, unless it is a word for "nothing".
    fn value(&self, column: usize) -> Option<&str> {
        self.text(column).filter(|text| !is_nothing(text))
    }

    fn parse<T>(&self, column: usize, read: impl FnOnce(&str) -> Result<T, Fault>) -> Result<Option<T>, Fault> {
        self.value(column).map(read).transpose().map_err(|fault| Fault { place: self.place(column), ..fault })
    }

    fn amount<T>(&self, column: usize, check: impl FnOnce(f64) -> Result<T, Fault>) -> Result<Option<T>, Fault> {
        let number = if self.value(column).is_some() { self.number(column)? } else { None };
        number.map(check).transpose().map_err(|fault| Fault { place: self.place(column), ..fault })
    }
}

impl Fields for Row<'_> {
    fn text(&self, column: usize) -> Option<&str> {
        Row::text(self, column)
    }

    fn number(&self, column: usize) -> Result<Option<f64>, Fault> {
        Row::number(self, column)
    }

    fn unit(&self, column: usize) -> &str {
        Row::unit(self, column)
    }

    fn place(&self, column: usize) -> String {
        Row::place(self, column)
    }

    fn location(&self) -> String {
        Row::location(self)
    }
}

/// Declares a list of columns, and a name for the position of each.
macro_rules! columns {
    ($($name:ident: $column:expr,)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Order { $($name,)* }
        $(pub(in crate::import) const $name: usize = Order::$name as usize;)*
        pub(in crate::import) const COLUMNS: [crate::sheet::Column; [$($name,)*].len()] = [$($column,)*];
    };
}
pub(super) use columns;

pub(super) fn yes_or_no(text: &str) -> Result<bool, Fault> {
    match plain_key(text).as_str() {
        "yes" | "y" | "true" | "1" | "x" => Ok(true),
        "no" | "n" | "false" | "0" => Ok(false),
        _ => Err(Fault::new("", format!("{} is not yes or no", quoted(text))).with_fix("write one of those")),
    }
}

/// Whether something of this status carries light. A word that is not known might mean either.
pub(super) fn is_in_service(text: &str) -> Result<bool, Fault> {
    const UP: &str = "up active inservice is isnr live operational deployed installed existing current enabled \
        unlocked connected commissioned production inuse lit online working ok degraded";
    const DOWN: &str = "down inactive outofservice oos notinservice planned planning proposed future design draft \
        ordered pending underconstruction construction deploying testing failed faulty fault broken cut offline \
        disabled locked shutdown admindown maintenance inmaintenance decommissioned decommissioning retired removed \
        cancelled canceled undeployed";
    let word = plain_key(text);
    match [UP, DOWN].map(|words| words.split(' ').any(|known| known == word)) {
        [false, false] => yes_or_no(text).ok().filter(|_| word != "x").ok_or_else(|| {
            Fault::new("", format!("{} is no known status", quoted(text)))
                .with_fix("write up, down or planned, or rename the column if it is something else")
        }),
        [is_up, _] => Ok(is_up),
    }
}

pub(super) fn address<T: FromStr>(text: &str, kind: &str) -> Result<T, Fault> {
    let host = text.split_once('/').map_or(text, |(host, _)| host);
    host.parse().map_err(|_| Fault::new("", format!("{} is not an {kind} address", quoted(text))))
}

pub(super) fn whole(number: f64) -> Result<u32, Fault> {
    let fault = || Fault::new("", format!("{number} is not a whole number from 0 to {}", u32::MAX));
    Some(number as u32).filter(|&whole| f64::from(whole) == number).ok_or_else(fault)
}

fn items(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c.is_whitespace() || ",;|[]".contains(c)).filter(|item| !item.is_empty())
}

/// A set of labels, in which people may also write `1-5`, and separate items as they like.
pub(super) fn labels(text: &str, unit: &str, band: Option<&Band>) -> Result<LabelSet, Fault> {
    let mut set = SetEntry::Ranges(text.to_owned());
    if !set.needs_grid() && ["thz", "nm"].contains(&unit) && items(text).next().is_some() {
        let text = text.replace(['–', '-'], "..").replace(" .. ", "..");
        set = SetEntry::Ranges(items(&text).map(|item| format!("{item} {unit}")).collect::<Vec<_>>().join(","));
    } else if !set.needs_grid() {
        let text = text.replace('–', "-").replace('…', "..").replace(" - ", "..").replace(" .. ", "..");
        let dotted = |item: &str| match item.char_indices().skip(1).find(|&(_, c)| c == '-') {
            Some((dash, _)) if !item.contains("..") => format!("{}..{}", &item[..dash], &item[dash + 1..]),
            _ => item.strip_suffix(".0").filter(|whole| !whole.ends_with('.')).unwrap_or(item).to_owned(),
        };
        set = SetEntry::Ranges(items(&text).map(dotted).collect::<Vec<_>>().join(","));
    }
    let labels = set.labels(band.map(|band| band.grid))?;
    check_within(&labels, band).map(|()| labels)
}
