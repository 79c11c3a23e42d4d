//! The query that a lightpath keeps, with which it is restored or moved.

use gmpls::Width;
use pce_service::PathQuery;
use rwa_core::{Lightpath, Metric, Placed, Port, Ted};
use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::{Names, Query, QueryError};

/// The keys of a body that say how a lightpath came about, and are no part of a query.
pub const ORIGIN_KEYS: [&str; 3] = ["advertise", "hops", "hold"];

/// What a lightpath asks for, of the links that exist. Nothing is held.
pub fn wanted(ted: &Ted, placed: &Placed) -> Result<PathQuery, QueryError> {
    let Some(keys) = own_keys(&placed.lightpath) else { return Ok(PathQuery::of_lightpath(ted, placed)) };
    let query = Query::deserialize(keys).map_err(|error| QueryError::Stored(error.to_string()))?;
    let query = Query { inter_layer: false, max_new_lightpaths: None, ..query };
    let mut query = query.translate(&Names::of(ted))?;
    query.hold = false;
    Ok(query)
}

/// The same, as the body of a query.
pub fn wanted_keys(lightpath: &Lightpath) -> Map<String, Value> {
    own_keys(lightpath).unwrap_or_else(|| keys_of_paths(lightpath))
}

/// The body that made it, without its name.
pub fn body_of(lightpath: &Lightpath) -> Option<Map<String, Value>> {
    serde_json::from_str(lightpath.query.as_ref()?).ok()
}

/// Whether a body asks for more than its two ends.
pub fn has_constraints(body: &Map<String, Value>) -> bool {
    body.keys().any(|key| !["from", "to"].iter().chain(&ORIGIN_KEYS).any(|plain| plain == key))
}

/// A body that gives only a hold and its ends does not say what was asked.
fn own_keys(lightpath: &Lightpath) -> Option<Map<String, Value>> {
    let mut keys = body_of(lightpath).filter(|keys| !keys.contains_key("hold") || has_constraints(keys))?;
    if let Some(width) = lightpath.paths.first()?.least_width().filter(|_| keys.contains_key("hops")) {
        keys.entry("width").or_insert(ghz(width).into());
    }
    keys.retain(|key, _| !ORIGIN_KEYS.contains(&key.as_str()));
    // The source's client layer, which is the default, changes as links come and go.
    keys.entry("layer").or_insert(json!(lightpath.paths.first()?.layer.to_string()));
    Some(keys)
}

fn ghz(width: Width) -> String {
    format!("{}GHz", width.ghz())
}

fn keys_of_paths(lightpath: &Lightpath) -> Map<String, Value> {
    let paths = &lightpath.paths;
    let Some((path, (first, last))) = paths.first().and_then(|it| Some((it, it.hops.first().zip(it.hops.last())?)))
    else {
        return Map::new();
    };
    let end = |node: &str, end: usize| match path.ports[end].filter(|_| paths.len() == 1) {
        Some(Port(port)) => format!("{node}:{port}"),
        None => node.to_owned(),
    };
    let metrics = [(Metric::Igp, "igp"), (Metric::Hops, "hops"), (Metric::Delay, "delay")];
    let keys = [
        ("from", json!(end(&first.from, 0))),
        ("to", json!(end(&last.to, 1))),
        ("layer", json!(path.layer.to_string())),
        ("bidirectional", json!(path.bidirectional.then_some(true))),
        ("bandwidth", json!(path.rate.map(|rate| format!("{}G", rate.0)))),
        ("reverse_bandwidth", json!(path.reverse_rate.map(|rate| format!("{}G", rate.0)))),
        ("width", json!(path.least_width().map(ghz))),
        ("priority", json!(Some(path.priority.number()).filter(|&number| number > 0))),
        ("backup", json!(paths.iter().any(|path| path.backup).then_some(true))),
        ("metric", json!(metrics.iter().find(|(metric, _)| *metric == path.metric).map(|(_, name)| name))),
        ("diverse", json!((paths.len() > 1).then_some(["link"]))),
        ("count", json!(Some(paths.len()).filter(|&count| count > 2))),
    ];
    keys.into_iter().filter(|(_, value)| !value.is_null()).map(|(key, value)| (key.to_owned(), value)).collect()
}
