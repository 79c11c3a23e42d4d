//! Prints messages as they are found, as text or as one JSON array.

use std::fmt::Display;
use std::io::{self, Write};

use pcep::Message;
use serde_json::{Value, json};

use super::describe;
use super::stream::Origin;

pub struct Report<W> {
    out: W,
    json: bool,
    messages: usize,
    problems: usize,
    /// The first failure to write, after which nothing more is printed.
    written: io::Result<()>,
}

impl<W: Write> Report<W> {
    pub fn new(out: W, json: bool) -> Self {
        Self { out, json, messages: 0, problems: 0, written: Ok(()) }
    }

    pub fn message(&mut self, message: &Message, length: usize, origin: &Origin) {
        if self.written.is_ok() {
            self.written = self.write(message, length, origin);
        }
        self.messages += 1;
    }

    /// Tells of bytes that should have been a message.
    pub fn problem(&mut self, what: impl Display) {
        self.problems += 1;
        self.aside("error", what);
    }

    pub fn note(&mut self, what: impl Display) {
        self.aside("note", what);
    }

    /// How many messages and problems there were.
    pub fn finish(mut self) -> io::Result<(usize, usize)> {
        self.written?;
        if self.json {
            writeln!(self.out, "{}", if self.messages == 0 { "[]" } else { "\n]" })?;
        }
        self.out.flush()?;
        Ok((self.messages, self.problems))
    }

    fn aside(&mut self, level: &str, what: impl Display) {
        if self.written.is_ok() {
            self.written = self.out.flush();
            // There is nowhere left to say that stderr is closed.
            let _ = writeln!(io::stderr(), "{level}: {what}");
        }
    }

    fn write(&mut self, message: &Message, length: usize, origin: &Origin) -> io::Result<()> {
        let mut record = json!({ "type": message.kind.to_string(), "length": length });
        for (key, value) in origin {
            record[key] = value.clone();
        }
        record["objects"] = message.objects.iter().map(describe::object).collect();
        if self.json {
            return write!(self.out, "{}\n{record}", if self.messages == 0 { '[' } else { ',' });
        }
        write_text(&mut self.out, &record, 0)
    }
}

/// One line with the record's kind and its plain fields, and then its lists of records, indented.
fn write_text(out: &mut impl Write, record: &Value, depth: usize) -> io::Result<()> {
    let mut fields = record.as_object().into_iter().flatten();
    let Some((kind_key, kind)) = fields.next() else { return Ok(()) };
    let title = match plain(kind) {
        number if number.parse::<u32>().is_ok() => format!("{kind_key} {number}"),
        name => name,
    };
    let (mut words, mut children) = (Vec::new(), Vec::new());
    for (key, value) in fields {
        let key = key.replace('_', " ");
        match value {
            Value::Null | Value::Bool(false) => {}
            Value::Bool(true) => words.push(key),
            Value::Array(items) if items.iter().all(Value::is_object) => children.extend(items),
            _ if key == "value" => words.push(plain(value)),
            _ => words.push(format!("{key} {}", plain(value))),
        }
    }
    let colon = if words.is_empty() { "" } else { ": " };
    writeln!(out, "{:indent$}{title}{colon}{}", "", words.join(", "), indent = 2 * depth)?;
    children.into_iter().try_for_each(|child| write_text(out, child, depth + 1))
}

fn plain(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => format!("[{}]", items.iter().map(plain).collect::<Vec<_>>().join(", ")),
        Value::Number(number) => number.as_f64().unwrap_or_default().to_string(),
        other => other.to_string(),
    }
}
