//! PCEP, HTTP, the command line and the library give the same paths.

use gmpls::{Grid, Spacing, Width};
use pce_service::{Area, Excluded, Exclusion, LabelRule, Links, Path, PathQuery, PathSpec, Service, Via};
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rwa_core::{Bound, Cost, Diversity, Engine, Gbps, Metric, Ted};
use serde_json::{Value, json};

use super::{mixed_network, run, summary, summary_of};
use crate::support::{Server, fresh_address};

/// One random query as the body of a POST, and as the library takes it.
fn random_query(random: &mut Xoshiro256PlusPlus) -> (Value, PathQuery) {
    let island =
        *[&["A", "B", "C", "D"][..], &["A", "B", "C", "D"], &["P", "Q", "R"], &["X", "Y"]].choose(random).unwrap();
    let (start, further) = (random.random_range(0..island.len()), random.random_range(1..island.len()));
    let (from, to) = (island[start], island[(start + further) % island.len()]);
    let (mut body, mut spec) = (json!({"from": from, "to": to}), PathSpec::new(from, to));
    let mut is_pair = false;
    for _ in 0..random.random_range(0..4) {
        let (node, n) = (*island.choose(random).unwrap(), random.random_range(1..8_u8));
        let area = Area::Place(node.into());
        match (random.random_range(0..8), island[0]) {
            (0, _) => (body["bidirectional"], spec.bidirectional) = (json!(true), true),
            (1, _) => (body["metric"], spec.metric) = (json!("igp"), Metric::Igp),
            (2, _) => {
                body["max_te"] = json!(n * 8);
                spec.bounds = vec![Bound { metric: Metric::Te, max: Cost(u64::from(n) * 8) }];
            }
            (3, _) => {
                let mut exclusion = Exclusion::from(Excluded::Nodes(area));
                exclusion.optional = n > 2;
                let (key, other) = if exclusion.optional { ("avoid", "exclude") } else { ("exclude", "avoid") };
                (body[key], body[other], spec.exclude) = (json!([node]), json!([]), vec![exclusion]);
            }
            (4, _) => (body["via"], spec.via) = (json!([node]), vec![Via::hop(area, false, vec![])]),
            (5, _) => (body["diverse"], is_pair) = (json!(["link"]), true),
            (_, "A") => {
                body["labels"] = json!(format!("{n}..7"));
                spec.labels = vec![LabelRule::only(Links::All, Grid::Dwdm(Spacing::Ghz50), (n.into()..=7).into())];
            }
            (_, "P") => (body["bandwidth"], spec.bandwidth.rate) = (json!(format!("{n}G")), Some(Gbps(n.into()))),
            _ => {
                let ghz = 12.5 * f64::from(n);
                (body["width"], spec.bandwidth.width) = (json!(format!("{ghz}GHz")), Width::from_ghz(ghz));
            }
        }
    }
    let mut query = PathQuery::new(vec![spec; 1 + usize::from(is_pair)]);
    if is_pair {
        let mut diversity = Diversity::default();
        diversity.members = vec![0, 1];
        query.diversity.push(diversity);
    }
    (body, query)
}

/// The keys of a body are the flags.
fn flags(body: &Value) -> String {
    let words = body.as_object().unwrap().iter().map(|(key, value)| match (key.as_str(), value) {
        ("from" | "to", name) => name.to_string(),
        (flag, Value::Bool(_)) => format!("--{flag}"),
        (flag, Value::Array(values)) => values.iter().map(|value| format!("--{flag} {value} ")).collect(),
        (flag, value) => format!("--{} {value}", flag.replace('_', "-")),
    });
    words.collect::<Vec<_>>().join(" ").replace('"', "")
}

/// The parts of a report that a summary shows.
fn report(ted: &Ted, path: &Path) -> Value {
    let label = |label: Option<gmpls::Label>| {
        label.map(
            |label| json!({"n": label.n(), "m": label.width().filter(|_| label.grid() == Grid::Flexi).map(Width::m)}),
        )
    };
    let hops = path.route.hops.iter().map(|hop| {
        let (link, tail) = (ted.link(hop.link), ted.link(hop.link).tail(hop.direction));
        json!({
            "from": {"node": ted.node(tail.node).name, "port": tail.interface.port.0},
            "fibre": link.fibres[hop.fibre.index()].component.map(|component| component.tail(hop.direction).port.0),
            "label": label(hop.label),
            "upstream_label": label(hop.upstream_label),
        })
    });
    json!({"hops": hops.collect::<Value>(), "to": {"node": ted.node(path.request.destination.node).name}})
}

#[test]
fn random_queries_get_the_same_paths_from_all_four() {
    let server = Server::builder().ted(&mixed_network()).start();
    let service = Service::with_ted(Engine::default(), ted_ingest::from_json(&mixed_network().to_string()).unwrap());
    let (mut random, mut with_paths) = (Xoshiro256PlusPlus::seed_from_u64(5440), 0);
    for _ in 0..120 {
        let (body, query) = random_query(&mut random);
        let flags = format!("{} --json --ted {}", flags(&body), server.path("ted.json").display());
        let command_line = summary(&run(&format!("path {flags}"), &[]));
        let http = summary_of(&server.post("/v1/paths", &body).json());
        let pcep = summary(&run(&format!("request {flags} --server {} --bind {}", server.pcep, fresh_address()), &[]));
        let answer = service.answer(&query).unwrap();
        let library =
            summary_of(&json!({"paths": answer.paths().map(|path| report(answer.ted(), path)).collect::<Value>()}));

        assert_eq!(http, command_line, "{body}");
        if library.is_empty() {
            // PCEP's bits tell less than a cause does.
            assert!(http.starts_with("no path") && pcep.starts_with("no path"), "{body}: {http}; {pcep}");
        } else {
            assert_eq!([&http, &pcep], [&library; 2], "{body}");
            with_paths += 1;
        }
    }
    assert!((60..115).contains(&with_paths), "{with_paths} of 120 queries had paths");
}

#[test]
fn a_bound_is_exact_where_a_32_bit_float_is_not() {
    let mut ted = crate::support::line_ted();
    ted["links"][0]["te_metric"] = json!(16_777_217);
    let server = Server::builder().ted(&ted).start();
    let within =
        |max_te: u32| summary_of(&server.post("/v1/paths", &json!({"from": "A", "to": "B", "max_te": max_te})).json());
    assert_eq!([within(16_777_217), within(16_777_216)], ["A:1@0 B", "no path: bound"]);
}
