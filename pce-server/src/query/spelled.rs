//! Values that read the same on the command line and in JSON.

use std::borrow::Cow;
use std::fmt;
use std::num::ParseIntError;
use std::str::FromStr;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{self, Deserialize, Deserializer};

/// A value that is parsed from a word, such as `75GHz`. JSON may also give a bare number.
#[derive(Debug, Clone, PartialEq)]
pub struct Spelled<T>(pub T);

impl<T: FromStr> FromStr for Spelled<T> {
    type Err = T::Err;

    fn from_str(text: &str) -> Result<Self, T::Err> {
        text.parse().map(Self)
    }
}

impl<'de, T: FromStr<Err: fmt::Display>> Deserialize<'de> for Spelled<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = match serde_json::Value::deserialize(deserializer)? {
            serde_json::Value::String(text) => text,
            serde_json::Value::Number(number) => number.to_string(),
            _ => return Err(de::Error::custom("expected a string or a number")),
        };
        text.parse().map_err(de::Error::custom)
    }
}

impl<T> JsonSchema for Spelled<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        "Spelled".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"type": ["string", "number"]})
    }
}

/// Administrative groups, one to a bit, in decimal or as `0x...`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Mask(pub u32);

impl FromStr for Mask {
    type Err = ParseIntError;

    fn from_str(text: &str) -> Result<Self, ParseIntError> {
        text.strip_prefix("0x").map_or_else(|| text.parse(), |hex| u32::from_str_radix(hex, 16)).map(Self)
    }
}

/// An optical interface class: `CODE_POINT:CLASS`, after `vendor:` if ITU-T does not define it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ClassName(pub gmpls::InterfaceClass);

impl FromStr for ClassName {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let own = text.strip_prefix("vendor:");
        let parse = || {
            let (code_point, class) = own.unwrap_or(text).split_once(':')?;
            let class =
                class.strip_prefix("0x").map_or_else(|| class.parse(), |hex| u64::from_str_radix(hex, 16)).ok()?;
            Some(gmpls::InterfaceClass { standard: own.is_none(), code_point: code_point.parse().ok()?, class })
        };
        parse().map(Self).ok_or("expected CODE_POINT:CLASS or vendor:CODE_POINT:CLASS, in numbers")
    }
}

/// A rate, with the traffic parameters of its signal if it was named by one.
#[derive(Debug, Clone, PartialEq)]
pub struct Signal {
    pub rate: gmpls::Rate,
    pub traffic: Option<gmpls::TrafficParameters>,
}

impl FromStr for Signal {
    type Err = gmpls::ParseError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Ok(Self { rate: text.parse()?, traffic: gmpls::TrafficParameters::named(text) })
    }
}

/// The grid in which labels count: a DWDM spacing, `cwdm` or `flexi`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct GridName(pub gmpls::Grid);

impl FromStr for GridName {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Ok(Self(match text {
            "flexi" => gmpls::Grid::Flexi,
            "cwdm" => gmpls::Grid::Cwdm,
            _ => gmpls::Grid::Dwdm(text.parse().or(Err("expected 100GHz, 50GHz, 25GHz, 12.5GHz, cwdm or flexi"))?),
        }))
    }
}
