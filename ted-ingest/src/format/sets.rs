//! Values that may be written in several forms: sets, counts, and tables by priority.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;
use std::ops::RangeInclusive;

use gmpls::{Grid, LabelSet};
use rwa_core::{Fault, Gbps, PortSet};
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::words::quoted;

/// Reads labels as a TED file writes them: `1..5,8`, or on their grid `191.35..196.10 THz` or `1471 nm`.
pub fn parse_labels(text: &str, grid: Grid) -> Result<LabelSet, Fault> {
    SetEntry::Ranges(text.to_owned()).labels(Some(grid))
}

/// A set of labels or ports, as a TED file writes it: a number, a list of numbers, or ranges such as "1..5,8".
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = r#"a set such as 4, [1, 2] or "1..5,8""#)]
pub(crate) enum SetEntry {
    /// Inclusive ranges, "1..5,8". Labels may also be frequencies, "191.35..196.10 THz", or wavelengths, "1471 nm".
    Ranges(String),
    /// One member.
    One(i64),
    /// Each member.
    List(Vec<i64>),
}

impl Default for SetEntry {
    fn default() -> Self {
        Self::List(Vec::new())
    }
}

impl From<&LabelSet> for SetEntry {
    fn from(labels: &LabelSet) -> Self {
        Self::shortest(labels.to_string())
    }
}

impl From<&PortSet> for SetEntry {
    fn from(ports: &PortSet) -> Self {
        Self::shortest(ports.to_string())
    }
}

/// The faults of these methods have no place: the caller knows it.
impl SetEntry {
    fn shortest(ranges: String) -> Self {
        match ranges.parse() {
            Ok(number) => Self::One(number),
            Err(_) if ranges.is_empty() => Self::default(),
            Err(_) => Self::Ranges(ranges),
        }
    }

    pub(crate) fn ports(&self) -> Result<PortSet, Fault> {
        self.ranges("a port from 0 to 4294967295").map(PortSet::from_ranges)
    }

    /// The labels. Frequencies and wavelengths count in `grid`.
    pub(crate) fn labels(&self, grid: Option<Grid>) -> Result<LabelSet, Fault> {
        let ranges = match self {
            Self::Ranges(text) if has_unit(text) => physical_ranges(text, grid)?,
            _ => self.ranges("a label from -32768 to 32767")?,
        };
        Ok(ranges.into_iter().fold(LabelSet::new(), |set, range| set.union(&range.into())))
    }

    /// Whether its meaning depends on a grid.
    pub(crate) fn needs_grid(&self) -> bool {
        matches!(self, Self::Ranges(text) if has_unit(text))
    }

    fn ranges<T: TryFrom<i64> + Copy + Ord>(&self, kind: &str) -> Result<Vec<RangeInclusive<T>>, Fault> {
        let member = |number: i64| T::try_from(number).map_err(|_| Fault::new("", format!("{number} is not {kind}")));
        match self {
            Self::One(number) => member(*number).map(|only| vec![only..=only]),
            Self::List(numbers) => numbers.iter().map(|&number| member(number).map(|each| each..=each)).collect(),
            Self::Ranges(text) => split(text)
                .map(|(item, low, high)| match (low.parse::<i64>(), high.parse::<i64>()) {
                    (Ok(low), Ok(high)) if low > high => Err(backwards(item)),
                    (Ok(low), Ok(high)) => Ok(member(low)?..=member(high)?),
                    _ => Err(Fault::new("", format!("{} is not a whole number or a range", quoted(item)))
                        .with_fix(r#"write a set as "1..5,8", or labels as "191.35..196.10 THz""#)),
                })
                .collect(),
        }
    }
}

/// Each item between commas, with its two ends.
fn split(text: &str) -> impl Iterator<Item = (&str, &str, &str)> {
    text.split(',').map(str::trim).filter(|item| !item.is_empty()).map(|item| {
        let (low, high) = item.split_once("..").unwrap_or((item, item));
        (item, low.trim_end(), high.trim_start())
    })
}

fn backwards(item: &str) -> Fault {
    Fault::new("", format!("the range {} runs backwards", quoted(item))).with_fix("put the lower end first")
}

fn strip_unit<'a>(text: &'a str, unit: &str) -> Option<&'a str> {
    let text = text.trim_end();
    let (number, suffix) = text.split_at_checked(text.len().checked_sub(unit.len())?)?;
    suffix.eq_ignore_ascii_case(unit).then(|| number.trim_end())
}

fn has_unit(text: &str) -> bool {
    strip_unit(text, "THz").or(strip_unit(text, "nm")).is_some()
}

/// Reads channel centres. On the flexi grid, a range runs from the lower edge of a band to its upper edge.
fn physical_ranges(text: &str, grid: Option<Grid>) -> Result<Vec<RangeInclusive<i16>>, Fault> {
    let no_grid = || Fault::new("", "there is no single grid here to count in").with_fix("give label numbers");
    let grid = grid.ok_or_else(no_grid)?;
    let (unit, value_of): (_, fn(Grid, i16) -> f64) =
        if grid == Grid::Cwdm { ("nm", Grid::nm) } else { ("THz", Grid::thz) };
    let label = |end: &str| {
        let value = strip_unit(end, unit).unwrap_or(end).parse::<f64>().ok().filter(|value| value.is_finite());
        let value = value.ok_or_else(|| {
            Fault::new("", format!("{} is not a number of {unit}", quoted(end))).with_fix(format!(
                "write labels of this grid as \"{}..{} {unit}\"",
                value_of(grid, 0),
                value_of(grid, 4)
            ))
        })?;
        let steps = (value - value_of(grid, 0)) / (value_of(grid, 1) - value_of(grid, 0));
        let nearest = steps.round() as i16;
        if (steps - f64::from(nearest)).abs() > 0.05 {
            let fix = format!("the nearest on it is {} {unit}", value_of(grid, nearest));
            return Err(Fault::new("", format!("{value} {unit} is off the {grid} grid")).with_fix(fix));
        }
        Ok(nearest)
    };
    split(text)
        .map(|(item, low, high)| match (label(low)?, label(high)?) {
            (low, high) if low > high => Err(backwards(item)),
            (low, high) if low < high && grid == Grid::Flexi => Ok(low..=high - 1),
            (low, high) => Ok(low..=high),
        })
        .collect()
}

/// A JSON object in its own order, with any repeated keys, so that an overlap is found rather than lost.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Table<T>(pub Vec<(String, T)>);

impl<T: Serialize> Serialize for Table<T> {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        output.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Table<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        struct Rows<T>(PhantomData<T>);

        impl<'de, T: Deserialize<'de>> Visitor<'de> for Rows<T> {
            type Value = Table<T>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("an object")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Table<T>, A::Error> {
                std::iter::from_fn(|| map.next_entry().transpose()).collect::<Result<_, _>>().map(Table)
            }
        }
        input.deserialize_map(Rows(PhantomData))
    }
}

impl<T: JsonSchema> JsonSchema for Table<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        BTreeMap::<String, T>::schema_name()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        BTreeMap::<String, T>::json_schema(generator)
    }
}

/// On how many fibres of a bundle each label is free, as a TED file writes it: {"1..3": 1, "4..5": 2}.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub(crate) struct CountsEntry(Table<u32>);

impl From<&BTreeMap<i16, u32>> for CountsEntry {
    fn from(counts: &BTreeMap<i16, u32>) -> Self {
        let mut by_count = BTreeMap::<u32, LabelSet>::new();
        counts.iter().for_each(|(&label, &count)| by_count.entry(count).or_default().insert(label));
        Self(Table(by_count.into_iter().map(|(count, labels)| (labels.to_string(), count)).collect()))
    }
}

impl CountsEntry {
    /// Each set of labels with its count. No label is in two of them.
    pub(crate) fn groups(&self, grid: Option<Grid>) -> Result<Vec<(LabelSet, u32)>, Fault> {
        let mut seen = LabelSet::new();
        let rows = self.0.0.iter().map(|(key, count)| {
            let labels = SetEntry::Ranges(key.clone()).labels(grid)?;
            let twice = labels.intersection(&seen);
            if !twice.is_empty() {
                return Err(Fault::new("", format!("{twice} has two counts")).with_fix("name each label once"));
            }
            seen = seen.union(&labels);
            Ok((labels, *count))
        });
        rows.filter(|row| !row.as_ref().is_ok_and(|(labels, _)| labels.is_empty())).collect()
    }
}

/// One set of labels for all setup priorities, or a set for each: {"0..3": "1..8", "4..7": "1..4"}.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum LabelsByPriority {
    All(SetEntry),
    Each(Table<SetEntry>),
}

impl From<&[LabelSet; 8]> for LabelsByPriority {
    fn from(sets: &[LabelSet; 8]) -> Self {
        if sets.iter().all(|set| *set == sets[0]) {
            return Self::All((&sets[0]).into());
        }
        let distinct = sets.iter().enumerate().filter(|&(index, set)| !sets[..index].contains(set));
        let priorities_of =
            |set| (0..).zip(sets).filter(|&(_, each)| each == set).map(|(n, _)| n).collect::<LabelSet>();
        Self::Each(Table(distinct.map(|(_, set)| (priorities_of(set).to_string(), set.into())).collect()))
    }
}

impl LabelsByPriority {
    pub fn sets(&self, grid: Option<Grid>) -> Result<[LabelSet; 8], Fault> {
        let rows = match self {
            Self::All(set) => return set.labels(grid).map(|labels| std::array::from_fn(|_| labels.clone())),
            Self::Each(Table(rows)) => rows,
        };
        let fault = |problem| Fault::new("", problem).with_fix("name each priority from 0 to 7 once; [] is no label");
        let mut sets: [Option<LabelSet>; 8] = Default::default();
        for (key, set) in rows {
            let labels = set.labels(grid)?;
            for priority in SetEntry::Ranges(key.clone()).ranges::<u8>("a priority")?.into_iter().flatten() {
                match sets.get_mut(usize::from(priority)) {
                    Some(slot @ None) => *slot = Some(labels.clone()),
                    Some(_) => return Err(fault(format!("priority {priority} has two sets"))),
                    None => return Err(fault(format!("there is no priority {priority}"))),
                }
            }
        }
        match sets.iter().position(Option::is_none) {
            Some(priority) => Err(fault(format!("priority {priority} has no set"))),
            None => Ok(sets.map(Option::unwrap_or_default)),
        }
    }
}

/// A rate in Gb/s, as a TED file writes it: one number, or eight from priority 0 to priority 7.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "one rate, or eight by priority")]
pub(crate) enum RateByPriority {
    /// The same at every priority.
    All(f64),
    /// One for each priority.
    Each([f64; 8]),
}

impl From<&[Gbps; 8]> for RateByPriority {
    fn from(rates: &[Gbps; 8]) -> Self {
        let same = rates.iter().all(|rate| *rate == rates[0]);
        if same { Self::All(rates[0].0) } else { Self::Each(rates.map(|rate| rate.0)) }
    }
}

impl RateByPriority {
    pub(crate) fn rates(&self) -> [Gbps; 8] {
        match *self {
            Self::All(rate) => [Gbps(rate); 8],
            Self::Each(rates) => rates.map(Gbps),
        }
    }
}
