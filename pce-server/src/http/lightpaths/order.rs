//! The body that orders a lightpath.

use std::sync::Arc;

use pce_service::{HoldId, PathAnswer, PathQuery, PathSpec};
use rwa_core::{Advertisement, Lightpath, Placed, Port, Request, Route, Ted, check};
use schemars::JsonSchema;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use crate::http::problem::Problem;
use crate::query::{AssignName, ORIGIN_KEYS, Query};

/// What a lightpath is ordered with, beside the keys of a query.
#[derive(Debug, Deserialize, JsonSchema)]
pub struct Order {
    /// Its unique name: up to 255 bytes, without control characters.
    name: String,
    /// Makes it a TE link between its ends.
    advertise: Option<Advertise>,
    /// Records a path that exists already. Each hop is `NODE:PORT`, with `@LABEL` or `@CENTRE/M` where the link has a
    /// grid, or a hop of an answer.
    hops: Option<Vec<Value>>,
    /// Lights the answer that this server holds under this id.
    hold: Option<String>,
}

/// Whether a lightpath is a TE link, or how it is known as one.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "expected true, false, or an object with `from_port`, `to_port` or `te_metric`")]
#[serde(deny_unknown_fields)]
enum Advertise {
    Plain(bool),
    As { from_port: Option<u32>, to_port: Option<u32>, te_metric: Option<u32> },
}

/// Where the paths of a lightpath come from.
#[derive(Debug)]
pub enum Origin {
    Computed(Query),
    Held(HoldId, Option<Query>),
}

/// The lightpath, still without paths, and where they come from.
pub fn read(mut body: Map<String, Value>) -> Result<(Lightpath, Origin), Problem> {
    let Order { name, advertise, hops, hold } = parse(&body)?;
    body.retain(|key, value| key != "name" && !value.is_null());
    let mut lightpath = Lightpath::new(name, Vec::new());
    lightpath.query = Some(text(&body));
    lightpath.advertisement = advertise.and_then(|advertise| {
        let mut link = Advertisement::default();
        if let Advertise::As { from_port, to_port, te_metric } = advertise {
            (link.ports, link.te_metric) = ([from_port.map(Port), to_port.map(Port)], te_metric);
        }
        (!matches!(advertise, Advertise::Plain(false))).then_some(link)
    });
    body.retain(|key, _| !ORIGIN_KEYS.contains(&key.as_str()));
    let origin = match (hops, hold) {
        (None, None) => Origin::Computed(query(&body)?),
        (Some(hops), None) => Origin::Computed(recorded(query(&body)?, &hops)?),
        (None, Some(id)) => Origin::Held(hold_id(&id)?, (!body.is_empty()).then(|| query(&body)).transpose()?),
        (Some(_), Some(_)) => return Err(Problem::bad_request("give `hops` or `hold`, not both")),
    };
    Ok((lightpath, origin))
}

pub fn hold_id(text: &str) -> Result<HoldId, Problem> {
    text.parse().map_err(|_| Problem::not_found(format!("{text:?} is not the id of a hold")))
}

pub fn text(body: &Map<String, Value>) -> Arc<str> {
    Value::from(body.clone()).to_string().into()
}

/// A query whose answer can be kept as one lightpath.
pub fn query(body: &Map<String, Value>) -> Result<Query, Problem> {
    let query: Query = parse(body)?;
    let rules = [
        (!query.with.is_empty() || query.split.is_some(), "a lightpath is one connection; add each under its own name"),
        (query.count.is_some_and(|count| count > 1) && query.diverse.is_empty(), "its further paths must be `diverse`"),
        (query.assign == Some(AssignName::Distributed), "a lightpath needs its labels, so they cannot be distributed"),
        (query.segment_routing, "a segment routing path is not set up, and so is no lightpath"),
        (!query.current.is_empty(), "a lightpath takes no `current`: record it with `hops`, and then move it"),
    ];
    rules.into_iter().find(|&(is_broken, _)| is_broken).map_or(Ok(query), |(_, why)| Err(Problem::bad_request(why)))
}

fn parse<T: DeserializeOwned>(body: &Map<String, Value>) -> Result<T, Problem> {
    serde_path_to_error::deserialize(body).map_err(|error| Problem::bad_request(error.to_string()))
}

/// A strict query for these hops, which takes what they hold as free.
fn recorded(mut query: Query, hops: &[Value]) -> Result<Query, Problem> {
    if hops.is_empty() || !query.via.is_empty() || !query.diverse.is_empty() {
        return Err(Problem::bad_request("`hops` lists every link of one path, and goes without `via` and `diverse`"));
    }
    for (index, hop) in hops.iter().enumerate() {
        let why = || format!("hops[{index}]: expected NODE:PORT@LABEL, or a hop of an answer with one label");
        let hop = place(hop).ok_or_else(|| Problem::bad_request(why()))?;
        query.via.push(format!("strict:{hop}"));
        query.current.push(hop);
    }
    Ok(query)
}

fn place(hop: &Value) -> Option<String> {
    if let Some(text) = hop.as_str() {
        return Some(text.to_owned());
    }
    let (from, label, back) = (&hop["from"], &hop["label"], &hop["upstream_label"]);
    let link = match (from["node"].as_str()?, hop["fibre"].as_str()) {
        (_, Some(address)) if address.parse::<u32>().is_err() => address.to_owned(),
        (node, Some(port)) => format!("{node}:{port}"),
        (node, None) => format!("{node}:{}", from["port"].as_u64()?),
    };
    (back.is_null() || back == label).then_some(())?;
    Some(match label["m"].as_u64() {
        _ if label.is_null() => link,
        Some(m) => format!("{link}@{}/{m}", label["n"].as_i64()?),
        None => format!("{link}@{}", label["n"].as_i64()?),
    })
}

/// Refuses a record for which the engine had to choose a link or a label.
pub fn check_record(query: &Query, answer: &PathAnswer) -> Result<(), Problem> {
    let is_whole = answer.paths().all(|path| {
        let mut hops = path.route.hops.iter().zip(&query.current);
        path.route.hops.len() == query.current.len()
            && hops.all(|(hop, text)| hop.label.is_none() || text.contains('@'))
    });
    is_whole.then_some(()).ok_or_else(|| Problem::bad_request("`hops` must list every link, each with its label"))
}

/// Whether held paths have the ends of a query, and if it `is_whole` keep all else that it asks.
pub fn is_answered(ted: &Ted, query: &PathQuery, placed: &Placed, is_whole: bool) -> bool {
    let answers = |spec: &PathSpec, (held, route): &(Request, Route)| {
        let Ok(mut asked) = spec.request(ted) else { return false };
        for (end, own) in [(&mut asked.source, &held.source), (&mut asked.destination, &held.destination)] {
            end.port = end.port.or(own.port);
        }
        let ends = |it: &Request| [&it.source, &it.destination].map(|end| (end.node, end.port));
        let signal = |it: &Request| (it.rate, it.width, it.bidirectional);
        ends(&asked) == ends(held) && (!is_whole || signal(&asked) == signal(held) && check(ted, &asked, route).is_ok())
    };
    (!is_whole || query.members.len() == placed.paths.len())
        && query.members.iter().cycle().zip(&placed.paths).all(|(spec, path)| answers(spec, path))
}
