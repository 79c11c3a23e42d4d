//! Lightpaths as text for a terminal.

use std::io::{self, Write};

use serde_json::Value;

use crate::commands::plan::write_columns;

/// A row for each path, and then a line for each lightpath that is a link or is broken.
pub fn write_lightpaths(out: &mut impl Write, lightpaths: &[Value]) -> io::Result<()> {
    let rows = lightpaths.iter().flat_map(|lightpath| {
        let paths = if items(&lightpath["paths"]).is_empty() { &[Value::Null] } else { items(&lightpath["paths"]) };
        paths.iter().enumerate().map(|(index, path)| {
            let [name, state] =
                ["name", "state"].map(|key| if index == 0 { text(&lightpath[key]) } else { String::new() });
            [name, state, text(&path["gbps"]).trim_end_matches(".0").to_owned(), labels(path), route(path)]
        })
    });
    write_columns(out, ["name", "state", "Gb/s", "label", "route"], rows.collect())?;
    for lightpath in lightpaths {
        let (name, link) = (text(&lightpath["name"]), &lightpath["link"]);
        if link.is_object() {
            writeln!(out, "{name} is the link from {} to {}.", place(&link["from"]), place(&link["to"]))?;
        }
        if let Some(why) = lightpath["why"].as_str() {
            writeln!(out, "{name} is broken: {why}.")?;
        }
    }
    Ok(())
}

pub fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

pub fn text(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => printable(text),
        other => other.to_string(),
    }
}

/// Without what would steer a terminal, break a line or turn it round.
pub fn printable(text: &str) -> String {
    text.replace(
        |it: char| it.is_control() || matches!(it, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}'),
        "\u{fffd}",
    )
}

fn place(place: &Value) -> String {
    text(&place["node"]) + &place["port"].as_u64().map(|port| format!(":{port}")).unwrap_or_default()
}

/// Each label in turn, as `CHANNEL` or `CENTRE/M`.
pub fn labels(path: &Value) -> String {
    let labels = items(&path["hops"]).iter().filter_map(|hop| hop.get("label"));
    let name = |label: &Value| text(&label["n"]) + &label.get("m").map(|m| format!("/{m}")).unwrap_or_default();
    let mut names: Vec<_> = labels.map(name).collect();
    names.dedup();
    names.join(",")
}

pub fn route(path: &Value) -> String {
    let hops = items(&path["hops"]).iter().map(|hop| match hop.get("lightpath") {
        Some(name) => format!(" -[{}]- {}", text(name), text(&hop["to"]["node"])),
        None => format!(" - {}", text(&hop["to"]["node"])),
    });
    text(&path["from"]["node"]) + &hops.collect::<String>()
}
