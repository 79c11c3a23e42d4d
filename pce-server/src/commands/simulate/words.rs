//! The values of the flags.

use std::fmt;
use std::num::NonZeroUsize;
use std::str::FromStr;

use rwa_core::{Gbps, Objective, Ted};
use rwa_sim::{Erlang, PathOrder, Policy, Sizes};

const MAX_LOADS: f64 = 1000.0;
const MAX_LOAD: f64 = 1e7;
const MAX_PATHS: usize = 1000;

/// One load, or a sweep.
#[derive(Debug, Clone)]
pub struct Loads(pub Vec<Erlang>);

impl FromStr for Loads {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let load =
            |text| positive(text).and_then(|load| require(load <= MAX_LOAD, load, "a load is at most 10 million"));
        let Some((first, rest)) = text.split_once("..") else { return Ok(Self(vec![Erlang(load(text)?)])) };
        let (last, step) = rest.split_once(':').ok_or("a sweep needs a step, as in 200..300:25")?;
        let (first, last, step) = (load(first)?, load(last)?, positive(step)?);
        let steps = ((last - first) / step + 1e-9).floor();
        require((0.0..MAX_LOADS).contains(&steps), (), "a sweep runs upwards, in at most 1000 steps")?;
        let rounded = |load: f64| Erlang((load * 1e9).round() / 1e9);
        Ok(Self((0..=steps as u32).map(|index| rounded(first + f64::from(index) * step)).collect()))
    }
}

pub fn rates(text: &str) -> Result<Sizes, String> {
    let Some((low, high)) = text.split_once("..") else {
        return text.split(',').map(|rate| positive(rate).map(Gbps)).collect::<Result<_, _>>().map(Sizes::Rates);
    };
    match (low.trim().parse(), high.trim().parse()) {
        (Ok(low), Ok(high)) if 0 < low && low <= high => Ok(Sizes::RateRange(low..=high)),
        _ => Err("a range runs upwards between whole numbers above zero, as in 25..100".into()),
    }
}

pub fn positive(text: &str) -> Result<f64, String> {
    let number = text.trim().parse().ok().filter(|&number: &f64| number.is_normal() && number > 0.0);
    number.ok_or_else(|| format!("{text:?} is not a number above zero"))
}

fn require<T>(holds: bool, value: T, otherwise: &str) -> Result<T, String> {
    if holds { Ok(value) } else { Err(otherwise.into()) }
}

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
pub enum HoldingName {
    /// Exponential
    Exponential,
    /// Exponential, drawn again while at least twice the mean, as in DeepRMSA
    Truncated,
}

#[derive(Debug, Clone, Copy)]
pub enum PolicyName {
    Pack,
    LeastCost,
    Shortest(NonZeroUsize),
    FewestHops(NonZeroUsize),
    Summary,
    NoWavelengths,
}

impl PolicyName {
    pub fn policy(self, ted: &Ted) -> anyhow::Result<Policy> {
        Ok(match self {
            Self::Pack => Policy::Exact(Objective::Pack),
            Self::LeastCost => Policy::Exact(Objective::LeastCost),
            Self::Shortest(count) => Policy::ShortestPaths { count, order: PathOrder::Length },
            Self::FewestHops(count) => Policy::ShortestPaths { count, order: PathOrder::Hops },
            Self::Summary => Policy::Summary(Box::new(ted_ingest::summarize(ted)?)),
            Self::NoWavelengths => Policy::NoWavelengths,
        })
    }
}

impl FromStr for PolicyName {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let count = |text: &str| {
            let count = text.parse().ok().filter(|count: &NonZeroUsize| count.get() <= MAX_PATHS);
            count.ok_or(format!("the number of paths is from 1 to {MAX_PATHS}"))
        };
        match (text, text.split_once(':')) {
            ("pack", _) => Ok(Self::Pack),
            ("least-cost", _) => Ok(Self::LeastCost),
            ("summary", _) => Ok(Self::Summary),
            ("no-wavelengths", _) => Ok(Self::NoWavelengths),
            (_, Some(("ksp", paths))) => count(paths).map(Self::Shortest),
            (_, Some(("ksp-hops", paths))) => count(paths).map(Self::FewestHops),
            _ => Err("the policies are pack, least-cost, ksp:K, ksp-hops:K, summary and no-wavelengths".into()),
        }
    }
}

impl fmt::Display for PolicyName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Pack => f.write_str("pack"),
            Self::LeastCost => f.write_str("least-cost"),
            Self::Shortest(count) => write!(f, "ksp:{count}"),
            Self::FewestHops(count) => write!(f, "ksp-hops:{count}"),
            Self::Summary => f.write_str("summary"),
            Self::NoWavelengths => f.write_str("no-wavelengths"),
        }
    }
}
