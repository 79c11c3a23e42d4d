//! A plan as lightpaths, under the names of its demands.

use std::collections::HashSet;

use anyhow::anyhow;
use rwa_core::{Lightpath, Metric, StoredPath, Ted};
use rwa_sim::{Demand, Plan};
use serde_json::{Value, json};

use crate::query::wanted_keys;

/// `ted` with a lightpath for each demand that was placed. A name that is taken gets a number.
pub fn lit(ted: &Ted, names: &[String], demands: &[Demand], plan: &Plan) -> anyhow::Result<Ted> {
    let (mut lit, mut renamed) = (ted.clone(), 0);
    let given: HashSet<_> = names.iter().collect();
    for ((name, demand), placement) in names.iter().zip(demands).zip(&plan.placements) {
        let Ok(placement) = placement else { continue };
        let paths = placement.routes().map(|route| StoredPath::of(ted, &demand.request, route));
        let mut lightpath = Lightpath::new(name, paths.collect());
        for number in 2.. {
            if lit.lightpath(&lightpath.name).is_none() && (number == 2 || !given.contains(&lightpath.name)) {
                break;
            }
            lightpath.name = format!("{name} ({number})");
        }
        renamed += usize::from(lightpath.name != *name);
        lightpath.query = Some(query(&lightpath, demand).to_string().into());
        lit.add_lightpath(lightpath).map_err(|error| anyhow!("cannot keep the plan as lightpaths: {error}"))?;
    }
    if renamed > 0 {
        eprintln!("note: {renamed} of the names were taken, and got a number in brackets");
    }
    Ok(lit)
}

fn query(lightpath: &Lightpath, demand: &Demand) -> Value {
    let mut keys = wanted_keys(lightpath);
    // The ports of banks were the planner's choice.
    if let Some((first, last)) = lightpath.paths.first().and_then(|path| path.hops.first().zip(path.hops.last())) {
        let ends = [("from", &first.from, &demand.request.source), ("to", &last.to, &demand.request.destination)];
        keys.extend(ends.into_iter().filter(|it| it.2.port.is_none()).map(|(key, node, _)| (key.into(), json!(node))));
    }
    if let Some(backup) = demand.backup {
        let kinds = [("link", true), ("node", backup.nodes), ("srlg", backup.srlgs)];
        keys.insert("diverse".into(), kinds.iter().filter(|kind| kind.1).map(|kind| kind.0).collect());
    }
    let most_hops = demand.request.bounds.iter().find(|bound| bound.metric == Metric::Hops);
    keys.extend(most_hops.map(|bound| ("max_hops".into(), json!(bound.max.0))));
    keys.into()
}
