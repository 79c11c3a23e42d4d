//! GraphML.

use std::collections::HashMap;

use rwa_core::Fault;

use super::ImportOptions;
use super::builder::Builder;
use super::graph::{Graph, Record};
use super::xml::Element;

pub(super) fn read(root: &Element, options: &ImportOptions) -> Result<Builder, Fault> {
    let top = root.child("graph").ok_or_else(|| Fault::new(root.place(), "the file has no <graph>"))?;
    let keys = Keys::new(root);
    let mut graph = Graph::new(options);
    root.children("graph").skip(1).for_each(|_| graph.builder.ledger.leave_out("graph", "as only the first is read"));
    graph.ignore(keys.record(top, &[]).fields.into_iter().map(|(key, _)| key));
    let mut edges = Vec::new();
    add_nodes(top, &keys, &mut graph, &mut edges);
    for (edge, by_default) in edges {
        graph.add_edge(keys.record(edge, &["source", "target", "directed", "sourceport", "targetport"]), by_default);
    }
    Ok(graph.finish())
}

/// A node that holds a graph is a group in a drawing: its members are added in its place.
fn add_nodes<'a>(level: &'a Element, keys: &Keys<'_>, graph: &mut Graph, edges: &mut Vec<(&'a Element, Option<bool>)>) {
    for node in level.children("node") {
        match node.child("graph") {
            Some(members) => add_nodes(members, keys, graph, edges),
            None => graph.add_node(keys.record(node, &["id"])),
        }
    }
    let directed = level.attribute("edgedefault").map(|word| word.eq_ignore_ascii_case("directed"));
    edges.extend(level.children("edge").map(|edge| (edge, directed)));
    level.children("hyperedge").for_each(|_| graph.builder.ledger.leave_out("hyperedge", "as a link has two ends"));
}

/// The declared attributes.
struct Keys<'a> {
    names: HashMap<&'a str, &'a str>,
    /// The id, the kind of element and the value of each key that has a default.
    defaults: Vec<(&'a str, &'a str, &'a str)>,
}

impl<'a> Keys<'a> {
    fn new(root: &'a Element) -> Self {
        let keys = || root.children("key").filter_map(|key| Some((key.attribute("id")?, key)));
        let default =
            |(id, key): (_, &'a Element)| Some((id, key.attribute("for").unwrap_or("all"), key.text_of("default")?));
        Self {
            names: keys().filter_map(|(id, key)| Some((id, key.attribute("attr.name")?))).collect(),
            defaults: keys().filter_map(default).collect(),
        }
    }

    /// The element's own attributes come first, as data may also be called `id`.
    fn record(&self, element: &Element, own: &[&str]) -> Record {
        let name_of = |id| self.names.get(id).copied().unwrap_or(id);
        let own = own.iter().filter_map(|&name| Some((name, element.attribute(name)?)));
        let data = || element.children("data").filter_map(|data| Some((data.attribute("key")?, data)));
        let given =
            data().filter(|(_, data)| data.children.is_empty()).map(|(id, data)| (name_of(id), data.text.as_str()));
        let drawn_by_yed = element.descendant("nodelabel").map(|label| ("label", label.text.as_str()));
        let applies = |id, kind: &str| (kind == "all" || element.is(kind)) && data().all(|(given, _)| given != id);
        let defaults = self.defaults.iter().filter(|&&(id, kind, _)| applies(id, kind));
        let all = given.chain(drawn_by_yed).chain(defaults.map(|&(id, _, value)| (name_of(id), value)));
        let fields = own.chain(all.filter(|&(name, _)| name != "id"));
        let nested = data().filter(|(_, data)| !data.children.is_empty()).map(|(id, _)| name_of(id).to_owned());
        Record {
            place: element.place(),
            fields: fields.map(|(key, value)| (key.to_owned(), value.to_owned())).collect(),
            nested: nested.collect(),
        }
    }
}
