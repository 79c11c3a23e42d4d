//! Bit rates, as operators say them.

use std::str::FromStr;

use crate::{ParseError, Rate, TrafficParameters};

/// Line rates in Gb/s that no traffic parameters stand for (RFC 3471, 3.1.2; G.709, table 7-1).
const LINE_RATES: [(&str, f64); 10] = [
    ("ds1", 0.001_544),
    ("e1", 0.002_048),
    ("e3", 0.034_368),
    ("ds3", 0.044_736),
    ("e4", 0.139_264),
    ("otu1", 2.488_32 * 255.0 / 238.0),
    ("otu2", 9.953_28 * 255.0 / 237.0),
    ("otu2e", 10.312_5 * 255.0 / 237.0),
    ("otu3", 39.813_12 * 255.0 / 236.0),
    ("otu4", 99.532_8 * 255.0 / 227.0),
];

impl FromStr for Rate {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        if text.contains("B/s") || text.contains("Bps") {
            return Err(ParseError::new(text, "a rate in bits: a capital B means bytes"));
        }
        let word = text.trim().to_ascii_lowercase();
        let line_rate = || LINE_RATES.iter().find(|(name, _)| *name == word.replace('-', "")).map(|&(_, gbps)| gbps);
        let rate = TrafficParameters::named(&word).and_then(|traffic| traffic.rate());
        rate.or_else(|| Self::from_gbps(line_rate().or_else(|| parse_quantity(&word))?))
            .ok_or_else(|| ParseError::new(text, "a rate such as 10G, 2.5Gbps, 155M, OC-192, STM-64, ODU2 or 100GE"))
    }
}

fn parse_quantity(word: &str) -> Option<f64> {
    let without_unit = ["bps", "bit/s", "b/s", "bit", "b"].iter().find_map(|unit| word.strip_suffix(unit));
    let text = without_unit.unwrap_or(word);
    let prefixes = [('k', 1e3), ('m', 1e6), ('g', 1e9), ('t', 1e12)];
    let scaled = prefixes.iter().find_map(|&(prefix, bits)| Some((text.strip_suffix(prefix)?, bits)));
    let (number, bits) = scaled.unwrap_or((text, if without_unit.is_some() { 1.0 } else { 1e9 }));
    let number: f64 = number.trim_end().parse().ok()?;
    Some(if bits < 1e9 { number / (1e9 / bits) } else { number * (bits / 1e9) })
}
