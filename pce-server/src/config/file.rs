//! Reading TOML, with errors that name the place and never quote a value, which may be a secret.

use std::borrow::Cow;
use std::path::Path;

use anyhow::{Context, anyhow};
use encoding_rs::{Encoding, UTF_8};
use serde::de::DeserializeOwned;

pub fn read<T: DeserializeOwned>(path: &Path) -> anyhow::Result<T> {
    parse(&read_text(path)?).map_err(|problem| anyhow!("{}:{problem}", path.display()))
}

pub fn read_text(path: &Path) -> anyhow::Result<String> {
    let bytes = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    let text = decode(&bytes)
        .map_err(|line| anyhow!("{}:{line}: this line is not UTF-8; save the file as UTF-8", path.display()))?;
    Ok(text.into_owned())
}

/// Text in UTF-8, or in the UTF-16 that its byte-order mark declares. An error is the first line that is not.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, usize> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((UTF_8, 0));
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    match text.find(|character| character == '\0' || (damaged && character == char::REPLACEMENT_CHARACTER)) {
        Some(offset) => Err(line_at(&text, offset)),
        None => Ok(text),
    }
}

/// An error starts with its line number.
pub fn parse<T: DeserializeOwned>(text: &str) -> Result<T, String> {
    let line = |error: &toml::de::Error| line_at(text, error.span().map_or(0, |span| span.start));
    let document = toml::Deserializer::parse(text).map_err(|error| format!("{}: {}", line(&error), error.message()))?;
    serde_path_to_error::deserialize(document)
        .map_err(|error| format!("{}: {}: {}", line(error.inner()), error.path(), reword(error.inner().message())))
}

fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// Turns serde's words into an operator's.
fn reword(message: &str) -> String {
    let Some((found, expected)) = message.rsplit_once(", expected ") else { return message.to_owned() };
    if let Some(key) = found.strip_prefix("unknown field `") {
        return suggest("key", key, expected);
    }
    if let Some(value) = found.strip_prefix("unknown variant `") {
        return suggest("value", value, expected);
    }
    let expected = match expected {
        "u8" => "a whole number from 0 to 255",
        "u16" | "u32" | "u64" | "usize" => "a whole number",
        "a boolean" => "true or false",
        "a sequence" => "a list in [ ]",
        "a string" | "path string" => "a string in quotes",
        _ if expected.starts_with("a nonzero") => "a whole number above 0",
        _ if expected.starts_with("struct ") || expected == "a map" => "a table",
        _ => expected,
    };
    format!("expected {expected}")
}

fn suggest(what: &str, written: &str, expected: &str) -> String {
    let written = written.trim_end_matches('`').to_lowercase();
    let known: Vec<_> = expected.split('`').skip(1).step_by(2).collect();
    let nearest =
        known.iter().map(|name| (strsim::jaro_winkler(&written, name), name)).max_by(|a, b| a.0.total_cmp(&b.0));
    match nearest {
        Some((likeness, name)) if likeness > 0.8 => format!("unknown {what}; did you mean `{name}`?"),
        _ => format!("unknown {what}; expected one of {}", known.join(", ")),
    }
}
