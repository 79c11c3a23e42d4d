//! Finds every fault of shape in a JSON value, by its schema.
//!
//! serde stops at the first fault, so a value that it refuses is walked again here. The walk also mends the value,
//! which lets the checks of meaning run on what is left.

use std::collections::HashSet;

use rwa_core::{Fault, Faults};
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde_json::value::RawValue;
use serde_json::{Map, Value};

use super::MAX_DEPTH;
use super::sets::Table;
use crate::words::{did_you_mean, quoted};

pub(crate) fn schema_of<T: JsonSchema>() -> Value {
    schemars::schema_for!(T).to_value()
}

/// The fault of text that is not JSON.
pub(crate) fn syntax_fault(error: &serde_json::Error) -> Fault {
    let message = error.to_string();
    let problem = message.rsplit_once(" at line ").map_or(message.as_str(), |(problem, _)| problem);
    let place = format!("line {}, column {}", error.line(), error.column());
    let fix = match problem {
        "recursion limit exceeded" => return Fault::new(place, format!("values nest deeper than {MAX_DEPTH} levels")),
        _ if error.is_eof() => "the file may be cut short",
        "trailing comma" => "remove it",
        "key must be a string" => "keys take double quotes, and JSON has no comments or trailing commas",
        "expected value" => "JSON has no comments, trailing commas, single quotes, NaN or Infinity",
        _ => "check the commas, quotes and brackets just before",
    };
    Fault::new(place, format!("not valid JSON: {problem}")).with_fix(fix)
}

/// Joins faults of reading with the faults of meaning that do not merely follow from them, in the file's order.
pub(crate) fn merge(mut first: Vec<Fault>, later: Vec<Fault>) -> Faults {
    // What a grid's other keys mean depends on its type.
    let spoilt =
        |place: &str| place.strip_suffix(".type").filter(|grid| grid.ends_with("grid")).unwrap_or(place).into();
    let places: HashSet<String> = first.iter().map(|fault| spoilt(&fault.place)).collect();
    let lists = places.iter().filter_map(|place| Some(place.strip_suffix(']')?.rsplit_once('[')?.0));
    let lists_with_blanks: HashSet<&str> = lists.collect();
    let follows = |place: &str| {
        places.contains(place)
            || lists_with_blanks.contains(place)
            || place.match_indices(['.', '[']).any(|(end, _)| places.contains(&place[..end]))
    };
    first.extend(later.into_iter().filter(|fault| !follows(&fault.place)));
    first.sort_by_cached_key(|fault| {
        let mut parts = fault.place.split(['[', ']']);
        let list = parts
            .next()
            .and_then(|list| ["modes", "nodes", "links", "lightpaths", "changes"].iter().position(|&l| l == list));
        (list, parts.next().and_then(|index| index.parse::<usize>().ok()))
    });
    Faults(first)
}

/// Reads values of one schema, and keeps their faults.
pub(crate) struct Linter<'a> {
    root: &'a Value,
    pub faults: Vec<Fault>,
}

impl<'a> Linter<'a> {
    pub fn new(root: &'a Value) -> Self {
        Self { root, faults: Vec::new() }
    }

    /// Reads a value, mended if need be. Gives `None`, and a fault, if nothing of it can be used.
    pub fn read<T: DeserializeOwned>(
        &mut self,
        raw: &RawValue,
        schema: &'a Value,
        place: &dyn Fn() -> String,
    ) -> Option<T> {
        let refusal = match serde_json::from_str(raw.get()) {
            Ok(value) => return Some(value),
            Err(refusal) => refusal,
        };
        let known = self.faults.len();
        let value = T::deserialize(self.mend(raw, schema, &place())?).ok();
        if value.is_none() && self.faults.len() == known {
            self.faults.push(Fault::new(place(), syntax_fault(&refusal).problem));
        }
        value
    }

    /// The members of an object that its schema knows, each once.
    pub fn members<'r>(
        &mut self,
        raw: &'r RawValue,
        schema: &'a Value,
        place: &str,
    ) -> Option<Vec<(String, &'r RawValue)>> {
        let Ok(Table(mut members)) = serde_json::from_str::<Table<&RawValue>>(raw.get()) else {
            return self.refuse(raw, schema, place);
        };
        let known = schema["properties"].as_object();
        let mut seen = HashSet::new();
        members.retain(|(key, _)| {
            let fault = if known.is_some_and(|known| !known.contains_key(key)) {
                let keys = || known.into_iter().flat_map(Map::keys).map(String::as_str);
                let all = || format!("the keys here are {}", keys().collect::<Vec<_>>().join(", "));
                let fix = did_you_mean(key, keys()).unwrap_or_else(all);
                Fault::new(child(place, key), "unknown key").with_fix(fix)
            } else if !seen.insert(key.clone()) {
                Fault::new(child(place, key), "the key is given twice").with_fix("keep one")
            } else {
                return true;
            };
            self.faults.push(fault);
            false
        });
        for key in required(schema).filter(|&key| !seen.contains(key)) {
            let mut meaning = schema["properties"][key]["description"].as_str().unwrap_or_default().to_owned();
            meaning.get_mut(..1).into_iter().for_each(str::make_ascii_lowercase);
            let fix = format!("add it ({})", meaning.trim_end_matches('.'));
            self.faults.push(Fault::new(child(place, key), "a required key is missing").with_fix(fix));
        }
        Some(members)
    }

    /// The items of a list.
    pub fn items<'r>(&mut self, raw: &'r RawValue, schema: &'a Value, place: &str) -> Option<Vec<&'r RawValue>> {
        serde_json::from_str(raw.get()).ok().or_else(|| self.refuse(raw, schema, place))
    }

    /// The value without its faulty optional parts, and with blanks for its faulty required ones.
    fn mend(&mut self, raw: &RawValue, schema: &'a Value, place: &str) -> Option<Value> {
        if schema == &Value::Bool(true) {
            return serde_json::from_str(raw.get()).ok();
        }
        let kind = kind_of(raw);
        let fitting: Vec<_> = self.forms(schema).into_iter().filter(|form| has_type(form, kind)).collect();
        let form = match fitting.as_slice() {
            [] => return self.refuse(raw, schema, place),
            [only] => only,
            several => self.form_by_tag(raw, several, place)?,
        };
        match kind {
            "object" => self.mend_object(raw, form, place),
            "array" => {
                let items = self.items(raw, form, place)?;
                if form["maxItems"].as_u64().is_some_and(|length| length != items.len() as u64) {
                    return self.refuse(raw, schema, place);
                }
                let mended = items.iter().enumerate().map(|(index, item)| {
                    let mended = self.mend(item, &form["items"], &format!("{place}[{index}]"));
                    mended.unwrap_or_else(|| self.blank(&form["items"]))
                });
                Some(mended.collect())
            }
            _ => scalar(raw, form).or_else(|| self.refuse(raw, schema, place)),
        }
    }

    fn mend_object(&mut self, raw: &RawValue, form: &'a Value, place: &str) -> Option<Value> {
        let mut object = Map::new();
        for (key, value) in self.members(raw, form, place)? {
            let schema = form["properties"].get(&key).unwrap_or(&form["additionalProperties"]);
            let mended = self.mend(value, schema, &child(place, &key));
            object.extend(mended.map(|value| (key, value)));
        }
        for key in required(form) {
            object.entry(key).or_insert_with(|| self.blank(&form["properties"][key]));
        }
        Some(object.into())
    }

    /// Chooses among the kinds of change, which the key `op` tells apart.
    fn form_by_tag(&mut self, raw: &RawValue, forms: &[&'a Value], place: &str) -> Option<&'a Value> {
        let tag_of = |form: &'a Value| form["properties"]["op"]["const"].as_str();
        let object = serde_json::from_str::<Value>(raw.get()).unwrap_or_default();
        let given = object["op"].as_str();
        let form = forms.iter().copied().find(|form| tag_of(form) == given);
        if form.is_none() {
            let tags: Vec<_> = forms.iter().copied().filter_map(tag_of).collect();
            let problem =
                given.map_or("no operation is named".into(), |op| format!("unknown operation {}", quoted(op)));
            let fix = given.and_then(|op| did_you_mean(op, tags.iter().copied()));
            let fix = fix.unwrap_or_else(|| format!("use one of {}", tags.join(", ")));
            self.faults.push(Fault::new(child(place, "op"), problem).with_fix(fix));
        }
        form
    }

    fn refuse<T>(&mut self, raw: &RawValue, schema: &'a Value, place: &str) -> Option<T> {
        let forms = self.forms(schema);
        let text = serde_json::from_str::<String>(raw.get()).ok();
        let found = match (kind_of(raw), &text) {
            ("object", _) => "an object".to_owned(),
            ("array", _) => {
                format!("a list of {}", serde_json::from_str::<Vec<&RawValue>>(raw.get()).map_or(0, |all| all.len()))
            }
            (_, Some(text)) => quoted(text),
            _ => raw.get().chars().take(30).collect(),
        };
        let accepts = |kind| forms.iter().any(|form| has_type(form, kind));
        let fix = match text {
            Some(text) if accepts("number") && text.trim().parse::<f64>().is_ok() => Some("remove the quotes".into()),
            Some(text) if accepts("boolean") && text.parse::<bool>().is_ok() => Some("remove the quotes".into()),
            Some(text) => did_you_mean(&text, forms.iter().flat_map(|form| words(form))),
            None => None,
        };
        let fix = fix.or_else(|| (accepts("array") && kind_of(raw) != "array").then(|| "put it in [ ]".into()));
        let fix = fix.or_else(|| (accepts("string") && kind_of(raw) == "number").then(|| "put it in quotes".into()));
        let problem = format!("expected {}, found {found}", self.expectation(schema));
        self.faults.push(Fault { fix, ..Fault::new(place, problem) });
        None
    }

    /// The plain schemas that a schema offers, through references and alternatives.
    fn forms(&self, schema: &'a Value) -> Vec<&'a Value> {
        if let Some(target) = schema["$ref"].as_str().and_then(|path| self.root.pointer(path.strip_prefix('#')?)) {
            return self.forms(target);
        }
        match schema["anyOf"].as_array().or(schema["oneOf"].as_array()) {
            Some(alternatives) => alternatives.iter().flat_map(|each| self.forms(each)).collect(),
            None => vec![schema],
        }
    }

    fn expectation(&self, schema: &'a Value) -> String {
        let describe = |form: &'a Value| {
            Some(match types(form).find(|&kind| kind != "null")? {
                "string" if words(form).next().is_some() => {
                    format!("one of {}", words(form).collect::<Vec<_>>().join(", "))
                }
                "string" => "text in quotes".to_owned(),
                "integer" if form["format"] == "int64" => "a whole number".to_owned(),
                "integer" => format!("a whole number from 0 to {}", limits(form).1),
                "number" => "a number".to_owned(),
                "boolean" => "true or false".to_owned(),
                "array" => form.get("maxItems").map_or("a list".to_owned(), |length| format!("a list of {length}")),
                _ => "an object".to_owned(),
            })
        };
        let mut phrases: Vec<_> = self.forms(schema).into_iter().filter_map(describe).collect();
        phrases.dedup();
        phrases.join(" or ")
    }

    /// A value of the right shape, to stand in for a faulty one.
    fn blank(&self, schema: &'a Value) -> Value {
        let Some(&form) = self.forms(schema).first() else { return Value::Null };
        match types(form).next() {
            Some("string") => words(form).next().unwrap_or_default().into(),
            Some("integer" | "number") => 0.into(),
            Some("boolean") => false.into(),
            Some("array") => Value::Array(Vec::new()),
            _ => required(form).map(|key| (key, self.blank(&form["properties"][key]))).collect(),
        }
    }
}

/// A string, number or flag that fits. Some programs write 10 as 10.0, which JSON Schema counts as whole.
fn scalar(raw: &RawValue, form: &Value) -> Option<Value> {
    let value: Value = serde_json::from_str(raw.get()).ok()?;
    match &value {
        Value::String(text) => (words(form).next().is_none() || words(form).any(|word| word == text)).then_some(value),
        Value::Number(number) if types(form).any(|kind| kind == "integer") => {
            let whole = number.as_f64().filter(|number| number.fract() == 0.0).map(|number| number as i128);
            let (low, high) = limits(form);
            let whole = number.as_i128().or(whole).filter(|whole| (low..=high).contains(whole))?;
            serde_json::Number::from_i128(whole).map(Value::Number)
        }
        _ => Some(value),
    }
}

fn limits(form: &Value) -> (i128, i128) {
    match form["format"].as_str() {
        Some("uint8") => (0, u8::MAX.into()),
        Some("uint16") => (0, u16::MAX.into()),
        Some("uint32") => (0, u32::MAX.into()),
        Some("uint64") => (0, u64::MAX.into()),
        _ => (i64::MIN.into(), i64::MAX.into()),
    }
}

fn kind_of(raw: &RawValue) -> &'static str {
    match raw.get().bytes().next() {
        Some(b'{') => "object",
        Some(b'[') => "array",
        Some(b'"') => "string",
        Some(b't' | b'f') => "boolean",
        Some(b'n') => "null",
        _ => "number",
    }
}

fn strings(value: &Value) -> impl Iterator<Item = &str> {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice).iter().filter_map(Value::as_str)
}

fn types(form: &Value) -> impl Iterator<Item = &str> {
    strings(&form["type"])
}

fn has_type(form: &Value, kind: &str) -> bool {
    types(form).any(|offered| offered == kind || (offered, kind) == ("integer", "number"))
}

fn words(form: &Value) -> impl Iterator<Item = &str> {
    strings(&form["enum"])
}

fn required(form: &Value) -> impl Iterator<Item = &str> {
    strings(&form["required"])
}

fn child(place: &str, key: &str) -> String {
    let plain = key.len() < 40 && !key.is_empty() && key.chars().all(|c| c.is_alphanumeric() || "_-$".contains(c));
    match (plain, place) {
        (true, "") => key.to_owned(),
        (true, _) => format!("{place}.{key}"),
        (false, _) => format!("{place}[{}]", quoted(key)),
    }
}
