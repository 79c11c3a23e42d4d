//! The flags of a query, as the keys of its JSON body.

use clap::parser::ValueSource;
use clap::{ArgMatches, Command};
use serde_json::{Map, Value};

use crate::query::Query;

/// The flags that were given. Unless `NEEDS_ENDS`, the ends are the flags `--from` and `--to`.
#[derive(Debug, Clone, Default)]
pub struct QueryKeys<const NEEDS_ENDS: bool>(pub Map<String, Value>);

impl<const NEEDS_ENDS: bool> clap::Args for QueryKeys<NEEDS_ENDS> {
    fn augment_args(command: Command) -> Command {
        let about = command.get_about().cloned().unwrap_or_default();
        let command = Query::augment_args(command).about(about).long_about(None::<&str>);
        let ends = ["from", "to"].into_iter().filter(|_| !NEEDS_ENDS);
        ends.fold(command, |command, end| command.mut_arg(end, |arg| arg.long(end).required(false)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<const NEEDS_ENDS: bool> clap::FromArgMatches for QueryKeys<NEEDS_ENDS> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let schema = schemars::schema_for!(Query).to_value();
        let is_given = |key: &str| {
            matches.ids().any(|id| id == key) && matches.value_source(key) == Some(ValueSource::CommandLine)
        };
        let given = schema["properties"].as_object().into_iter().flatten().filter(|(key, _)| is_given(key));
        let keys = given.filter_map(|(key, schema)| {
            let mut words = matches.get_raw(key)?.map(|word| word.to_string_lossy());
            let value = match schema.get("items") {
                Some(items) => words.map(|word| typed(&word, items)).collect(),
                None => typed(&words.next_back()?, schema),
            };
            Some((key.clone(), value))
        });
        Ok(Self(keys.collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|given| self.0.extend(given.0))
    }
}

/// A word is a string, unless its schema takes only numbers or truth values.
fn typed(word: &str, schema: &Value) -> Value {
    let kinds = schema["type"].to_string();
    let is_text = schema["type"].is_null() || kinds.contains("string");
    let number = || word.parse::<i64>().ok().map(Value::from).or_else(|| word.parse::<f64>().ok().map(Value::from));
    let other = || word.parse::<bool>().ok().map(Value::from).or_else(number);
    (!is_text).then(other).flatten().unwrap_or_else(|| word.into())
}
