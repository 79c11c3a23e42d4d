//! GML, the Graph Modelling Language: nested lists of keys and values.

use rwa_core::Fault;

use super::builder::Builder;
use super::fields::yes_or_no;
use super::graph::{Graph, Record};
use super::{ImportOptions, MAX_DEPTH};
use crate::words::quoted;

struct Item<'a> {
    key: &'a str,
    line: usize,
    value: Value<'a>,
}

enum Value<'a> {
    Text(&'a str),
    List(Vec<Item<'a>>),
}

/// Whether `graph [` comes among the first words, after any `Creator` and `Version`.
pub(super) fn is_gml(text: &str) -> bool {
    let mut tokens = Tokens { rest: text, line: 1 };
    let first: Vec<_> = std::iter::from_fn(|| tokens.next().ok().flatten()).take(20).collect();
    first.windows(2).any(|pair| pair[0].eq_ignore_ascii_case("graph") && pair[1] == "[")
}

pub(super) fn read(text: &str, options: &ImportOptions) -> Result<Builder, Fault> {
    let top = Tokens { rest: text, line: 1 }.list(0)?;
    let mut graph = Graph::new(options);
    let mut graphs = lists(&top, "graph");
    let items = graphs.next().map_or(&[][..], |(_, items)| items);
    graphs.for_each(|_| graph.builder.ledger.leave_out("graph", "as only the first is read"));
    let is_one_of = |item: &Item<'_>, keys: &[&str]| keys.iter().any(|key| item.key.eq_ignore_ascii_case(key));
    let directed = match items.iter().find(|item| is_one_of(item, &["directed"])) {
        Some(&Item { value: Value::Text(word), line, .. }) => {
            Some(yes_or_no(word).map_err(|fault| Fault { place: format!("line {line}, directed"), ..fault })?)
        }
        // NetworkX writes this for a graph with parallel edges, and `directed` only if it is.
        _ => items.iter().any(|item| is_one_of(item, &["multigraph"])).then_some(false),
    };
    let others = items.iter().filter(|item| !is_one_of(item, &["directed", "multigraph", "node", "edge"]));
    graph.ignore(others.map(|item| item.key.to_owned()));
    lists(items, "node").for_each(|(line, items)| graph.add_node(record(line, items)));
    lists(items, "edge").for_each(|(line, items)| graph.add_edge(record(line, items), directed));
    Ok(graph.finish())
}

fn lists<'a>(items: &'a [Item<'a>], key: &'a str) -> impl Iterator<Item = (usize, &'a [Item<'a>])> {
    items.iter().filter(move |item| item.key.eq_ignore_ascii_case(key)).filter_map(|item| match &item.value {
        Value::List(items) => Some((item.line, items.as_slice())),
        Value::Text(_) => None,
    })
}

/// NetworkX writes a list by repeating its key, and editors put `x` and `y` under `graphics`.
fn record(line: usize, items: &[Item<'_>]) -> Record {
    let drawn = lists(items, "graphics").flat_map(|(_, items)| items).filter(|item| ["x", "y"].contains(&item.key));
    let mut fields: Vec<(String, String)> = Vec::new();
    for item in items.iter().chain(drawn) {
        match (&item.value, fields.last_mut()) {
            (Value::List(_) | Value::Text("_networkx_list_start"), _) => {}
            (Value::Text(text), Some((key, list))) if key == item.key => list.extend([", ", &unescape(text)]),
            (Value::Text(text), _) => fields.push((item.key.to_owned(), unescape(text))),
        }
    }
    let nested = items.iter().filter(|item| matches!(item.value, Value::List(_))).map(|item| item.key.to_owned());
    Record { place: format!("line {line}"), fields, nested: nested.collect() }
}

/// Strings hold HTML's character references. An ampersand that starts none stands for itself.
fn unescape(text: &str) -> String {
    let mut parts = text.split('&');
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |done, part| {
        let escaped = format!("&{part}");
        done + quick_xml::escape::unescape(&escaped).as_deref().unwrap_or(&escaped)
    })
}

struct Tokens<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Tokens<'a> {
    fn fault(&self, problem: &str) -> Fault {
        Fault::new(format!("line {}", self.line), format!("not valid GML: {problem}"))
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.line += taken.matches('\n').count();
        self.rest = rest;
        taken
    }

    /// A bracket, a word, or a string with its quotes.
    fn next(&mut self) -> Result<Option<&'a str>, Fault> {
        loop {
            self.take(self.rest.len() - self.rest.trim_start().len());
            let length = match self.rest.bytes().next() {
                None => return Ok(None),
                Some(b'#') => {
                    self.take(self.rest.find(['\n', '\r']).unwrap_or(self.rest.len()));
                    continue;
                }
                Some(b'[' | b']') => 1,
                Some(b'"') => {
                    2 + self.rest[1..].find('"').ok_or_else(|| self.fault("a string has no closing quote"))?
                }
                _ => self.rest.find(|c: char| c.is_whitespace() || "[]\"".contains(c)).unwrap_or(self.rest.len()),
            };
            return Ok(Some(self.take(length)));
        }
    }

    fn list(&mut self, depth: usize) -> Result<Vec<Item<'a>>, Fault> {
        if depth > MAX_DEPTH {
            return Err(Fault::new(
                format!("line {}", self.line),
                format!("lists nest deeper than {MAX_DEPTH} levels"),
            ));
        }
        let mut items = Vec::new();
        loop {
            let key = match self.next()? {
                None if depth == 0 => return Ok(items),
                Some("]") if depth > 0 => return Ok(items),
                None => return Err(self.fault("the file ends inside a list").with_fix("it may be cut short")),
                Some(key) if key.starts_with(|c: char| c.is_alphabetic() || c == '_') => key,
                Some(other) => return Err(self.fault(&format!("expected a key, found {}", quoted(other)))),
            };
            let line = self.line;
            let value = match self.next()? {
                Some("[") => Value::List(self.list(depth + 1)?),
                None | Some("]") => return Err(self.fault(&format!("the key {} has no value", quoted(key)))),
                Some(text) => Value::Text(text.trim_matches('"')),
            };
            items.push(Item { key, line, value });
        }
    }
}
