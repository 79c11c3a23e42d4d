//! Graphs whose nodes and edges have named attributes: GraphML, GML, node-link JSON and SNDlib.

use std::collections::{BTreeSet, HashMap};

use rwa_core::{Fault, Kilometres, NodeId, Position};

use super::ImportOptions;
use super::builder::Builder;
use super::fields::{Fields, link, node};
use crate::format::resolve::MOST_SUGGESTIONS;
use crate::naming::tidy;
use crate::sheet::Column;
use crate::sheet::column::{Fit, Heading, Unit, scaled};
use crate::words::{did_you_mean, plain_key, quoted};

/// A node or an edge: where it is in the file, and its attributes as text.
pub(super) struct Record {
    pub place: String,
    pub fields: Vec<(String, String)>,
    /// The attributes that are more than text, none of which is read.
    pub nested: Vec<String>,
}

/// What only the node of a graph has, after the columns of a table.
const DRAWN: [Column; 5] = [
    Column::optional(&["name", "label"]),
    Column::optional(&["id"]),
    Column::optional(&["pos", "position"]),
    Column::optional(&["x"]),
    Column::optional(&["y"]),
];
const LABEL: usize = node::COLUMNS.len();
const ID: usize = LABEL + 1;
const POSITION: usize = LABEL + 2;
const X: usize = LABEL + 3;
const Y: usize = LABEL + 4;

/// The attributes of a record, each at the place of its column.
struct Sorted {
    place: String,
    values: Vec<Option<(String, String, Unit)>>,
}

impl Fields for Sorted {
    fn text(&self, column: usize) -> Option<&str> {
        self.values[column].as_ref().map(|(_, value, _)| value.trim())
    }

    fn number(&self, column: usize) -> Result<Option<f64>, Fault> {
        let Some((_, value, unit)) = &self.values[column] else { return Ok(None) };
        number(value)
            .map(|value| Some(scaled(value, *unit)))
            .map_err(|fault| Fault { place: self.place(column), ..fault })
    }

    fn unit(&self, column: usize) -> &str {
        self.values[column].as_ref().map_or("", |(.., unit)| unit.0)
    }

    fn place(&self, column: usize) -> String {
        self.values[column].as_ref().map_or_else(|| self.location(), |(key, ..)| format!("{}, {key}", self.place))
    }

    fn location(&self) -> String {
        self.place.clone()
    }
}

/// The columns of nodes or of edges, and the one that each attribute stands for.
struct Sorter {
    columns: Vec<Column>,
    known: HashMap<String, Option<(usize, Fit)>>,
    used: BTreeSet<String>,
}

impl Sorter {
    fn new(columns: Vec<Column>) -> Self {
        Self { columns, known: HashMap::new(), used: BTreeSet::new() }
    }

    /// Of several attributes that stand for one column, the one with the most telling name is read.
    fn sort(&mut self, record: Record, ignored: &mut BTreeSet<String>) -> Sorted {
        let mut best: Vec<Option<(Fit, String, String)>> = vec![None; self.columns.len()];
        ignored.extend(record.nested);
        for (key, value) in record.fields.into_iter().filter(|(_, value)| !value.trim().is_empty()) {
            let found = *self.known.entry(key.clone()).or_insert_with(|| {
                let heading = Heading::new(&key)?;
                let fits = self.columns.iter().enumerate().filter_map(|(at, column)| Some((at, column.fit(&heading)?)));
                fits.filter(|(_, fit)| fit.unit.is_some()).min_by_key(|(_, fit)| fit.rank.0)
            });
            match found.filter(|(at, fit)| best[*at].as_ref().is_none_or(|(other, ..)| fit.rank < other.rank)) {
                Some((at, fit)) => ignored.extend(best[at].replace((fit, key, value)).map(|(_, beaten, _)| beaten)),
                None => drop(ignored.insert(key)),
            }
        }
        self.used.extend(best.iter().flatten().map(|(_, key, _)| key.clone()));
        let values = best.into_iter().map(|best| best.and_then(|(fit, key, value)| Some((key, value, fit.unit?))));
        Sorted { place: record.place, values: values.collect() }
    }
}

/// Takes all the nodes, and then the edges.
pub(super) struct Graph {
    pub builder: Builder,
    ids: HashMap<String, NodeId>,
    nodes: Sorter,
    edges: Sorter,
    ignored: BTreeSet<String>,
    /// Whether the file has said of any edge which ways it runs.
    knows_directions: bool,
}

impl Graph {
    pub fn new(options: &ImportOptions) -> Self {
        let mut columns = [&node::COLUMNS[..], &DRAWN].concat();
        // In a graph, `City` or `Site` is where a node is, and not what it is called.
        columns[node::NAME] = Column::optional(&[]);
        let (ids, ignored, knows_directions) = Default::default();
        let (nodes, edges) = (Sorter::new(columns), Sorter::new(link::COLUMNS.to_vec()));
        Self { builder: Builder::new(options.band_or_default()), ids, nodes, edges, ignored, knows_directions }
    }

    pub fn add_node(&mut self, record: Record) {
        let fields = self.nodes.sort(record, &mut self.ignored);
        let Some(id) = fields.text(ID).or(fields.text(LABEL)) else {
            return self.builder.refuse(&fields.place, "the node has no id", "give it one");
        };
        let node = self.builder.add_site(fields.text(LABEL).unwrap_or(id));
        if self.ids.insert(tidy(id), node).is_some() {
            let problem = format!("an earlier node has the id {}", quoted(id));
            self.builder.refuse(&fields.place, problem, "give each its own");
        }
        node::describe(&fields, node, &mut self.builder);
        if self.builder.node(node).position.is_none() {
            let position = self.position(&fields);
            self.builder.node(node).position = self.builder.keep(position).flatten();
        }
    }

    fn position(&mut self, fields: &Sorted) -> Result<Option<Position>, Fault> {
        let pair =
            |text: &str| match text.split_once(", ").or_else(|| text.split_once(',')) {
                Some((x, _)) if crate::words::is_nothing(x) => Ok(None),
                Some((x, rest)) => Ok(Some((number(x)?, number(rest.split(", ").next().unwrap_or(rest))?))),
                None => Err(Fault::new("", format!("{} is not a position", quoted(text)))
                    .with_fix("give [longitude, latitude]")),
            };
        let mut found = fields.parse(POSITION, pair)?.flatten();
        if found.is_none() {
            found = fields.amount(X, Ok)?.zip(fields.amount(Y, Ok)?);
            self.builder.geographic &= found.is_none();
        }
        Ok(found.map(|(longitude, latitude)| Position { longitude, latitude }))
    }

    /// `directed` is what the graph says of its edges, if anything.
    pub fn add_edge(&mut self, mut record: Record, directed: Option<bool>) {
        record.fields.retain(|(key, _)| !["id", "key"].contains(&plain_key(key).as_str()));
        let fields = self.edges.sort(record, &mut self.ignored);
        let ends = [(link::FROM, "source"), (link::TO, "target")].map(|(column, word)| self.end(&fields, column, word));
        if let [Some(from), Some(to)] = ends {
            self.knows_directions |= link::add(&fields, [from, to], directed, &mut self.builder);
        }
    }

    fn end(&mut self, fields: &Sorted, column: usize, word: &str) -> Option<NodeId> {
        let Some(id) = fields.text(column) else {
            self.builder.refuse(&fields.place, format!("the link has no {word}"), "give the id of a node");
            return None;
        };
        let node = self.ids.get(&tidy(id)).copied();
        if node.is_none() {
            let mut ids: Vec<_> =
                self.ids.keys().take_while(|_| self.builder.fault_count() < MOST_SUGGESTIONS).collect();
            ids.sort_unstable();
            let fix = did_you_mean(id, ids.into_iter().map(String::as_str)).unwrap_or_else(|| "add the node".into());
            self.builder.refuse(fields.place(column), format!("no node has the id {}", quoted(id)), fix);
        }
        node
    }

    /// Names attributes of the graph itself that are not read.
    pub fn ignore(&mut self, keys: impl IntoIterator<Item = String>) {
        self.ignored.extend(keys);
    }

    pub fn finish(mut self) -> Builder {
        let names = |keys: &BTreeSet<String>| keys.iter().map(|key| quoted(key)).collect::<Vec<_>>();
        self.builder.ledger.used("node attributes", names(&self.nodes.used));
        self.builder.ledger.used("edge attributes", names(&self.edges.used));
        self.builder.ledger.ignored("attributes", names(&self.ignored));
        self.into_builder()
    }

    /// For a format that gives its own account of its keys.
    pub fn into_builder(mut self) -> Builder {
        if !self.knows_directions {
            self.builder.infer_directions();
        }
        self.builder
    }
}

/// A finite number. A program in another locale may have written a decimal comma; `1,234` could be either.
pub(super) fn number(text: &str) -> Result<f64, Fault> {
    let text = text.trim();
    let is_ambiguous =
        text.split_once(',').is_some_and(|(whole, rest)| rest.len() == 3 && whole != "0" && whole.len() <= 3);
    let number = text.replacen(',', ".", 1).parse().ok().filter(|number: &f64| number.is_finite());
    let problem = match number {
        Some(number) if !is_ambiguous => return Ok(number),
        Some(_) => "may have a decimal comma or a thousands separator",
        None => "is not a number",
    };
    Err(Fault::new("", format!("{} {problem}", quoted(text))).with_fix("write it like 1234.5"))
}

pub(super) fn length(km: f64) -> Result<Kilometres, Fault> {
    const LONGEST_KM: f64 = 1e7;
    let fault = || Fault::new("", format!("no fibre is {km} km long")).with_fix("give the length in kilometres");
    (0.0..=LONGEST_KM).contains(&km).then_some(Kilometres(km)).ok_or_else(fault)
}
