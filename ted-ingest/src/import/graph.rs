//! Graphs whose nodes and edges have named attributes: GraphML, GML, node-link JSON and SNDlib.

use std::collections::{BTreeSet, HashMap};

use gmpls::LabelSet;
use rwa_core::{Band, Fault, Kilometres, NodeId, Position, Srlg};

use super::ImportOptions;
use super::builder::{Builder, Span};
use crate::format::resolve::{MOST_SUGGESTIONS, check_within};
use crate::format::sets::SetEntry;
use crate::words::{did_you_mean, plain_key, quoted};

// What files call each value of a link, the most telling name first.
pub(super) const LENGTH: &[&str] = &["km", "length_km", "distance_km", "dist_km", "length", "distance", "dist"];
pub(super) const METRIC: &[&str] = &["metric", "te_metric", "cost", "weight"];
pub(super) const SRLGS: &[&str] = &["srlgs", "srlg"];
pub(super) const USED: &[&str] = &["used", "used_channels", "channels_used", "used_labels", "occupied"];

/// A node or an edge: where it is in the file, and its attributes as text.
pub(super) struct Record {
    pub place: String,
    pub fields: Vec<(String, String)>,
}

impl Record {
    /// Removes the first of these attributes that has a value.
    fn take(&mut self, names: &[&str]) -> Option<(String, String)> {
        let is_named = |key: &str, name: &str| {
            key.bytes()
                .filter(u8::is_ascii_alphanumeric)
                .map(|byte| byte.to_ascii_lowercase())
                .eq(name.bytes().filter(|&byte| byte != b'_'))
        };
        let position_of =
            |name: &&str| self.fields.iter().position(|(key, value)| is_named(key, name) && !value.trim().is_empty());
        let (key, value) = self.fields.remove(names.iter().find_map(position_of)?);
        Some((key, value.trim().to_owned()))
    }

    fn parse<T>(&mut self, names: &[&str], read: impl Fn(&str) -> Result<T, Fault>) -> Result<Option<T>, Fault> {
        let Some((key, value)) = self.take(names) else { return Ok(None) };
        read(&value).map(Some).map_err(|fault| Fault { place: format!("{}, {key}", self.place), ..fault })
    }
}

/// Takes all the nodes, and then the edges.
pub(super) struct Graph {
    pub builder: Builder,
    ids: HashMap<String, NodeId>,
    unread: BTreeSet<String>,
}

impl Graph {
    pub fn new(options: &ImportOptions) -> Self {
        Self { builder: Builder::new(options.band_or_default()), ids: HashMap::new(), unread: BTreeSet::new() }
    }

    pub fn add_node(&mut self, mut record: Record) {
        let name = record.take(&["name", "label"]).map(|(_, name)| name);
        let Some(id) = record.take(&["id"]).map(|(_, id)| id).or_else(|| name.clone()) else {
            return self.builder.refuse(&record.place, "the node has no id", "give it one");
        };
        let node = self.builder.add_site(name.as_ref().unwrap_or(&id));
        if self.ids.insert(id.clone(), node).is_some() {
            self.builder.refuse(
                &record.place,
                format!("an earlier node has the id {}", quoted(&id)),
                "give each its own",
            );
        }
        let position = self.position(&mut record);
        self.builder.node(node).position = self.builder.keep(position).flatten();
        let address =
            |text: &str| text.parse().map_err(|_| Fault::new("", format!("{} is not an IPv4 address", quoted(text))));
        if let Some(Some(router_id)) = self.builder.keep(record.parse(&["router_id"], address)) {
            self.builder.node(node).router_id = router_id;
        }
        self.leave_out(record);
    }

    fn position(&mut self, record: &mut Record) -> Result<Option<Position>, Fault> {
        let pair =
            |text: &str| match text.split_once(", ").or_else(|| text.split_once(',')) {
                Some((x, rest)) => Ok((number(x)?, number(rest.split(", ").next().unwrap_or(rest))?)),
                None => Err(Fault::new("", format!("{} is not a position", quoted(text)))
                    .with_fix("give [longitude, latitude]")),
            };
        let degrees = record
            .parse(&["longitude", "lon", "lng", "long"], number)?
            .zip(record.parse(&["latitude", "lat"], number)?);
        let mut found = degrees.or(record.parse(&["pos", "position"], pair)?);
        if found.is_none() {
            found = record.parse(&["x"], number)?.zip(record.parse(&["y"], number)?);
            self.builder.geographic &= found.is_none();
        }
        Ok(found.map(|(longitude, latitude)| Position { longitude, latitude }))
    }

    pub fn add_edge(&mut self, mut record: Record, directed: bool) {
        let [Some(from), Some(to)] = [["source", "from"], ["target", "to"]].map(|names| self.end(&mut record, &names))
        else {
            return;
        };
        let mut span = Span::new(from, to, directed);
        let builder = &mut self.builder;
        span.attributes.length = builder.keep(record.parse(LENGTH, |text| length(number(text)?))).flatten();
        let weight = builder.keep(record.parse(METRIC, |text| metric(number(text)?))).flatten();
        span.metric = weight.map(|weight| whole_metric(weight, builder));
        span.attributes.srlgs = builder.keep(record.parse(SRLGS, srlgs)).flatten().unwrap_or_default();
        let labels = record.parse(USED, |text| used(text, builder.band.as_ref()));
        span.used = builder.keep(labels).flatten().unwrap_or_default();
        builder.spans.push(span);
        record.fields.retain(|(key, _)| !["id", "key"].contains(&plain_key(key).as_str()));
        self.leave_out(record);
    }

    fn end(&mut self, record: &mut Record, names: &[&str]) -> Option<NodeId> {
        let Some((key, id)) = record.take(names) else {
            self.builder.refuse(&record.place, format!("the link has no {}", names[0]), "give the id of a node");
            return None;
        };
        let node = self.ids.get(&id).copied();
        if node.is_none() {
            let mut ids: Vec<_> =
                self.ids.keys().take_while(|_| self.builder.fault_count() < MOST_SUGGESTIONS).collect();
            ids.sort_unstable();
            let fix = did_you_mean(&id, ids.into_iter().map(String::as_str)).unwrap_or_else(|| "add the node".into());
            self.builder.refuse(format!("{}, {key}", record.place), format!("no node has the id {}", quoted(&id)), fix);
        }
        node
    }

    fn leave_out(&mut self, record: Record) {
        self.unread.extend(record.fields.into_iter().map(|(key, _)| key));
    }

    pub fn finish(mut self) -> Builder {
        note_left_out("attributes", self.unread.iter().map(String::as_str), &mut self.builder);
        self.builder
    }
}

pub(super) fn note_left_out<'a>(kind: &str, names: impl Iterator<Item = &'a str>, builder: &mut Builder) {
    const MOST_NAMED: usize = 20;
    let mut names: Vec<_> = names.take(MOST_NAMED + 1).map(quoted).collect();
    names.iter_mut().skip(MOST_NAMED).for_each(|last| *last = "and more".to_owned());
    if !names.is_empty() {
        builder.note(format!("{kind} left out: {}", names.join(", ")));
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

pub(super) fn metric(weight: f64) -> Result<f64, Fault> {
    let fault = || Fault::new("", format!("{weight} is no TE metric")).with_fix("give a number from 0 to 4294967295");
    (0.0..=u32::MAX.into()).contains(&weight).then_some(weight).ok_or_else(fault)
}

pub(super) fn whole_metric(weight: f64, builder: &mut Builder) -> u32 {
    if weight.fract() != 0.0 {
        builder.tally("link", "metric rounded to a whole number");
    }
    if weight > 0.0 { weight.round().max(1.0) as u32 } else { 0 }
}

fn items(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c.is_whitespace() || ",;|[]".contains(c)).filter(|item| !item.is_empty())
}

pub(super) fn srlgs(text: &str) -> Result<Vec<Srlg>, Fault> {
    let fault =
        |item| Fault::new("", format!("{} is not an SRLG", quoted(item))).with_fix("list whole numbers, such as 10 11");
    items(text).map(|item| item.strip_suffix(".0").unwrap_or(item).parse().map(Srlg).map_err(|_| fault(item))).collect()
}

/// A set of labels, in which people may also write `1-5`, and separate items as they like.
pub(super) fn used(text: &str, band: Option<&Band>) -> Result<LabelSet, Fault> {
    let mut set = SetEntry::Ranges(text.to_owned());
    if !set.needs_grid() {
        let text = text.replace('–', "-").replace('…', "..").replace(" - ", "..").replace(" .. ", "..");
        let dotted = |item: &str| match item.char_indices().skip(1).find(|&(_, c)| c == '-') {
            Some((dash, _)) if !item.contains("..") => format!("{}..{}", &item[..dash], &item[dash + 1..]),
            _ => item.strip_suffix(".0").filter(|whole| !whole.ends_with('.')).unwrap_or(item).to_owned(),
        };
        set = SetEntry::Ranges(items(&text).map(dotted).collect::<Vec<_>>().join(","));
    }
    let labels = set.labels(band.map(|band| band.grid))?;
    check_within(&labels, band).map(|()| labels)
}
