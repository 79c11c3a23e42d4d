//! Writes a TED file: a line for each node and link, so that it is short and compares well.

use std::io;

use rwa_core::Ted;
use serde::Serialize;
use serde_json::Value;
use serde_json::ser::{Formatter, Serializer};

use super::entries::LightpathEntry;
use super::{VERSION, describe, lightpaths, named};

/// An entry wider than this puts each object of its lists on a line of its own.
const WIDTH: usize = 120;

/// The text of a TED file, from which [`from_json`](super::from_json) makes the same TED again.
pub fn to_json(ted: &Ted) -> String {
    let mut out = network(ted.declared());
    if ted.lightpath_count() > 0 {
        if ted.counts_include_lightpaths() {
            out.push_str(",\n  \"counts_include_lightpaths\": true");
        }
        let entries = ted.lightpaths().map(|placed| LightpathEntry {
            broken: placed.broken.is_some().then_some(true),
            ..lightpaths::describe(&placed.lightpath)
        });
        write_list(&mut out, "lightpaths", entries);
    }
    out + "\n}\n"
}

/// A TED file of the network as searches see it, and without the lightpaths themselves: what they take is in use, and
/// those that are advertised are its last links.
pub fn to_lit_json(ted: &Ted) -> String {
    network(ted) + "\n}\n"
}

/// The start of a file, up to its links.
fn network(ted: &Ted) -> String {
    let mut out = format!("{{\n  \"version\": {VERSION},\n  \"grid\": {}", one_line(&describe::grid(ted.band())));
    if !ted.modes().is_empty() {
        write_list(&mut out, "modes", ted.modes().iter().map(describe::mode));
    }
    if let Some(names) = named::table(ted.srlg_names(), |srlg| srlg.0) {
        out.extend([",\n  \"srlg_names\": ", &one_line(&names)]);
    }
    write_list(&mut out, "nodes", ted.nodes().map(|(_, node)| describe::node(node)));
    write_list(&mut out, "links", ted.links().map(|(_, link)| describe::link(ted, link)));
    out
}

fn write_list<T: Serialize>(out: &mut String, key: &str, entries: impl Iterator<Item = T>) {
    out.extend([",\n  \"", key, "\": ["]);
    let mut separator = "\n    ";
    for entry in entries {
        out.push_str(std::mem::replace(&mut separator, ",\n    "));
        write_entry(out, &entry, 4);
    }
    out.push_str(if out.ends_with('[') { "]" } else { "\n  ]" });
}

fn write_entry(out: &mut String, entry: &impl Serialize, indent: usize) {
    let line = one_line(entry);
    let too_wide = indent + line.len() > WIDTH && line.contains("[{");
    let Some(Ok(Value::Object(members))) = too_wide.then(|| serde_json::to_value(entry)) else {
        return out.push_str(&line);
    };
    for (index, (key, value)) in members.iter().enumerate() {
        out.extend([if index == 0 { "{" } else { ", " }, &one_line(key), ": "]);
        let Some(objects) = value.as_array().filter(|items| items.first().is_some_and(Value::is_object)) else {
            out.push_str(&one_line(value));
            continue;
        };
        for (index, object) in objects.iter().enumerate() {
            out.extend([if index == 0 { "[\n" } else { ",\n" }, &" ".repeat(indent + 2)]);
            write_entry(out, object, indent + 2);
        }
        out.extend(["\n", &" ".repeat(indent), "]"]);
    }
    out.push('}');
}

fn one_line(value: &impl Serialize) -> String {
    let mut bytes = Vec::with_capacity(WIDTH);
    value.serialize(&mut Serializer::with_formatter(&mut bytes, Spaced)).expect("entries have only string keys");
    String::from_utf8(bytes).expect("JSON is UTF-8")
}

/// JSON as people type it: a space after each comma and colon, and 50 rather than 50.0.
struct Spaced;

impl Formatter for Spaced {
    fn write_f64<W: ?Sized + io::Write>(&mut self, out: &mut W, value: f64) -> io::Result<()> {
        if value == 0.0 || (1e-6..1e15).contains(&value.abs()) {
            write!(out, "{value}")
        } else {
            write!(out, "{value:e}")
        }
    }

    fn begin_array_value<W: ?Sized + io::Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        if first { Ok(()) } else { out.write_all(b", ") }
    }

    fn begin_object_key<W: ?Sized + io::Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.begin_array_value(out, first)
    }

    fn begin_object_value<W: ?Sized + io::Write>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }
}
