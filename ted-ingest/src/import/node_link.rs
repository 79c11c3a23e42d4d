//! The node-link JSON of NetworkX and D3.

use serde_json::Value;

use super::ImportOptions;
use super::builder::Builder;
use super::graph::{Graph, Record};
use super::json::{Lenient, is_key};

pub(super) fn read(document: &Value, options: &ImportOptions) -> Builder {
    let mut graph = Graph::new(options);
    let nodes = document.at("nodes").items();
    let edges_key = if document.at("links").is_null() { "edges" } else { "links" };
    let edges = document.at(edges_key);
    if !edges.is_array() {
        graph.builder.refuse(edges_key, "the graph has no list of links", "give it as `links` or `edges`");
    }
    // Without ids, D3 and old versions of NetworkX name a node by its position in the list.
    let by_position = edges.items().first().is_some_and(|edge| edge.at("source").is_u64())
        && nodes
            .iter()
            .all(|node| !node.at("id").is_number() && node.at("id").text().is_none_or(|id| id.parse::<u64>().is_err()));
    for (index, node) in nodes.iter().enumerate() {
        let mut record = record("nodes", index, node);
        if by_position {
            let name = record.fields.extract_if(.., |(key, _)| key == "id").next();
            record.fields.extend(name.map(|(_, id)| ("label".to_owned(), id)));
            record.fields.push(("id".to_owned(), index.to_string()));
        }
        graph.add_node(record);
    }
    let directed = document.at("directed");
    let directed = (!directed.is_null()).then(|| directed == true || directed == 1 || directed.is("true"));
    let keys = document
        .as_object()
        .into_iter()
        .flatten()
        .filter(|(_, value)| value.as_object().is_none_or(|it| !it.is_empty()));
    let is_read = |key: &str| ["nodes", edges_key, "directed", "multigraph"].iter().any(|name| is_key(key, name));
    graph.ignore(keys.map(|(key, _)| key.clone()).filter(|key| !is_read(key)));
    for (index, edge) in edges.items().iter().enumerate() {
        graph.add_edge(record(edges_key, index, edge), directed);
    }
    graph.finish()
}

fn record(list: &str, index: usize, value: &Value) -> Record {
    let fields = match value.as_object() {
        Some(members) => members.iter().map(|(key, value)| (key.clone(), as_text(value))).collect(),
        None => vec![("id".to_owned(), as_text(value))],
    };
    Record { place: format!("{list}[{index}]"), fields, nested: Vec::new() }
}

fn as_text(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(items) if !items.is_empty() => items.iter().map(as_text).collect::<Vec<_>>().join(", "),
        other => other.to_string(),
    }
}
