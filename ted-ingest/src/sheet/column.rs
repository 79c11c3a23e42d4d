//! The columns that a reader looks for, and the headings that stand for them.

use crate::words::plain_key;

/// A unit as headings spell it, without punctuation, and what one of it is in the column's own unit.
pub(crate) type Unit = (&'static str, f64);

/// In a list of units, a heading that gives none.
const UNSAID: Unit = ("", 1.0);
const MILE: f64 = 1.609_344;

pub(crate) const KILOMETRES: &[Unit] = &[
    UNSAID,
    ("km", 1.0),
    ("kms", 1.0),
    ("kilometres", 1.0),
    ("kilometers", 1.0),
    ("m", 1e-3),
    ("metres", 1e-3),
    ("meters", 1e-3),
    ("mi", MILE),
    ("miles", MILE),
    ("ft", MILE / 5280.0),
    ("feet", MILE / 5280.0),
];
/// A delay is as often in milliseconds as in microseconds, so it must say which.
pub(crate) const MICROSECONDS: &[Unit] =
    &[("us", 1.0), ("\u{B5}s", 1.0), ("\u{3BC}s", 1.0), ("microseconds", 1.0), ("ms", 1e3), ("milliseconds", 1e3)];
pub(crate) const TERAHERTZ: &[Unit] = &[UNSAID, ("thz", 1.0), ("ghz", 1e-3)];
pub(crate) const DEGREES: &[Unit] = &[UNSAID, ("deg", 1.0), ("degrees", 1.0)];
pub(crate) const LABELS: &[Unit] = &[UNSAID, ("thz", 1.0), ("nm", 1.0), ("channels", 1.0), ("slices", 1.0)];
/// With any unit, the column is something else.
pub(crate) const NO_UNIT: &[Unit] = &[UNSAID];
const GIGAHERTZ: &[Unit] = &[UNSAID, ("ghz", 1.0), ("thz", 1e3)];
const GIGABITS: &[Unit] = &[
    UNSAID,
    ("g", 1.0),
    ("gbps", 1.0),
    ("gbs", 1.0),
    ("gbit", 1.0),
    ("gbits", 1.0),
    ("mbps", 1e-3),
    ("mbs", 1e-3),
    ("mbit", 1e-3),
    ("mbits", 1e-3),
    ("tbps", 1e3),
    ("tbs", 1e3),
    ("tbits", 1e3),
];

/// What headings call the two ends of a link or a demand.
const FROM: &[&str] = &["source", "from", "src", "origin", "a", "a_end", "local", "1"];
const TO: &[&str] = &["target", "to", "destination", "dest", "dst", "b", "z", "b_end", "z_end", "remote", "2"];
const NODE: &[&str] = &["", "node", "node_name", "name", "site", "site_name", "end", "city", "device"];

/// A column that a [`Sheet`](super::Sheet) looks for.
///
/// Headings match in any letter case, and with any spaces and punctuation: `Length (km)` is `length_km`.
#[derive(Debug, Clone, Copy)]
pub struct Column {
    names: &'static [&'static str],
    /// One of these stands before or after the name.
    ends: &'static [&'static str],
    units: &'static [Unit],
    pub(super) required: bool,
    pub(super) repeats: Repeats,
}

/// What holds if several headings fit one column.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Repeats {
    Refused,
    /// The one with the earliest of the column's names.
    Best,
    /// The one at this place, counting from the left.
    Nth(usize),
}

/// How a heading stands for a column.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Fit {
    /// Lower is better: whether it has a remark in brackets, which name it has, and which word for the end.
    pub rank: (bool, usize, usize),
    /// `None` if the remark takes the place of a unit that the column knows.
    pub unit: Option<Unit>,
}

impl Column {
    /// The node at which a link or a demand starts: `From`, `Source`, `Site A` and the like.
    pub const FROM: Self = Self::required(NODE).of_first_end();
    /// The node at which it ends.
    pub const TO: Self = Self::required(NODE).of_second_end();

    /// A column that the header and every row must have, under one of these headings.
    pub const fn required(names: &'static [&'static str]) -> Self {
        Self { required: true, ..Self::optional(names) }
    }

    /// A column that may be missing or blank.
    pub const fn optional(names: &'static [&'static str]) -> Self {
        Self { names, ends: &[""], units: &[], required: false, repeats: Repeats::Refused }
    }

    /// The same, read in Gb/s whatever unit its heading or its cells give.
    #[must_use]
    pub const fn in_gbps(self) -> Self {
        self.in_units(GIGABITS)
    }

    /// The same, read in GHz whatever unit its heading or its cells give.
    #[must_use]
    pub const fn in_ghz(self) -> Self {
        self.in_units(GIGAHERTZ)
    }

    /// The same, read in microseconds. Its heading must give a unit.
    #[must_use]
    pub const fn in_microseconds(self) -> Self {
        self.in_units(MICROSECONDS)
    }

    /// The same, but of several headings that fit it, the one with its earliest name is taken.
    #[must_use]
    pub const fn or_best(self) -> Self {
        Self { repeats: Repeats::Best, ..self }
    }

    pub(crate) const fn in_units(self, units: &'static [Unit]) -> Self {
        Self { units, ..self }
    }

    pub(crate) const fn of_first_end(self) -> Self {
        Self { ends: FROM, ..self.or_best() }
    }

    pub(crate) const fn of_second_end(self) -> Self {
        Self { ends: TO, ..self.or_best() }
    }

    pub(crate) const fn nth(self, place: usize) -> Self {
        Self { repeats: Repeats::Nth(place), ..self }
    }

    /// What the manual calls it.
    pub(crate) fn name(&self) -> String {
        let words = [self.ends.get(1), self.names.first()].into_iter().flatten().filter(|word| !word.is_empty());
        words.copied().collect::<Vec<_>>().join("_")
    }

    pub(super) fn unit_named(&self, text: &str) -> Option<Unit> {
        let text = plain_key(text);
        self.units.iter().copied().find(|&(unit, _)| unit == text)
    }

    pub(super) fn unit_names(&self) -> String {
        let short = self.units.iter().map(|&(unit, _)| unit).filter(|unit| (1..=4).contains(&unit.len()));
        short.collect::<Vec<_>>().join(", ")
    }

    pub(crate) fn fit(&self, heading: &Heading) -> Option<Fit> {
        let unit_of = |rest: &str| match self.units {
            [] => rest.is_empty().then_some(UNSAID),
            units => units.iter().copied().find(|&(unit, _)| {
                rest == unit || (!unit.is_empty() && rest.strip_prefix("in").is_some_and(|rest| rest == unit))
            }),
        };
        let with_unit = self.starts(&heading.whole).find_map(|(name, end, rest)| Some((name, end, unit_of(rest)?)));
        // `Miles` needs no name, but `m` and `US` might be anything.
        let unit_alone = || unit_of(&heading.whole).filter(|(unit, _)| unit.len() > 3 && self.is_named_by_unit());
        if let Some((name, end, unit)) = with_unit.or_else(|| Some((0, 0, unit_alone()?))) {
            return Some(Fit { rank: (false, name, end), unit: Some(unit) });
        }
        let stem = heading.before_remark.as_ref().filter(|_| self.units != NO_UNIT)?;
        let (name, end, rest) = self.starts(stem).find(|&(.., rest)| rest.is_empty() || unit_of(rest).is_some())?;
        let unit = unit_of(rest).filter(|&(unit, _)| self.units.is_empty() || !unit.is_empty());
        Some(Fit { rank: (true, name, end), unit })
    }

    fn is_named_by_unit(&self) -> bool {
        self.units.iter().any(|(unit, _)| self.names.first() == Some(unit))
    }

    /// Each name and word for the end with which a key starts, and what follows them.
    fn starts<'a>(&self, key: &'a str) -> impl Iterator<Item = (usize, usize, &'a str)> {
        let ends = self.ends;
        self.names.iter().enumerate().flat_map(move |(name_rank, name)| {
            ends.iter().enumerate().flat_map(move |(end_rank, end)| {
                let orders = [[end, name], [name, end]].into_iter();
                orders.filter_map(move |[one, other]| Some((name_rank, end_rank, after(after(key, one)?, other)?)))
            })
        })
    }
}

/// What follows a name at the start of a plain key.
fn after<'a>(key: &'a str, name: &str) -> Option<&'a str> {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).try_fold(key, str::strip_prefix)
}

/// A heading or an attribute's name, as it is compared.
pub(crate) struct Heading {
    whole: String,
    before_remark: Option<String>,
}

impl Heading {
    /// `None` for a number, or for what is too long to be a heading.
    pub fn new(text: &str) -> Option<Self> {
        const LONGEST: usize = 200;
        (text.len() <= LONGEST && text.contains(char::is_alphabetic)).then(|| Self {
            whole: plain_key(&text.replace('%', "percent")),
            before_remark: text.split_once(['(', '[']).map(|(stem, _)| plain_key(stem)).filter(|stem| !stem.is_empty()),
        })
    }
}

/// A value in the column's own unit, without the noise that a factor such as 0.001 brings.
pub(crate) fn scaled(value: f64, (_, factor): Unit) -> f64 {
    if factor == 1.0 { value } else { format!("{:.11e}", value * factor).parse().unwrap_or(value * factor) }
}
