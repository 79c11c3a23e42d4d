//! A plan as lightpaths, under the names of its demands.

use std::collections::HashSet;

use anyhow::anyhow;
use rwa_core::{Lightpath, StoredPath, Ted};
use rwa_sim::{Demand, Plan};
use serde_json::Value;

use super::demands::Keys;
use super::traffic::{About, Traffic};
use crate::query::wanted_keys;

/// `ted` with a lightpath for each demand that was placed. A name that is taken gets a number.
pub fn lit(ted: &Ted, traffic: &Traffic, plan: &Plan) -> anyhow::Result<Ted> {
    let (mut lit, mut renamed) = (ted.clone(), 0);
    let given: HashSet<_> = traffic.about.iter().map(|about| &about.name).collect();
    for ((About { name, keys, .. }, demand), placement) in
        traffic.about.iter().zip(&traffic.paths).zip(&plan.placements)
    {
        let Ok(placement) = placement else { continue };
        let paths = placement.routes().map(|route| StoredPath::of(ted, &demand.request, route));
        let mut lightpath = Lightpath::new(name, paths.collect());
        // Only paths that are marked as backups may share labels.
        lightpath.paths.iter_mut().skip(1).for_each(|path| path.backup = demand.backup.is_some_and(|it| it.shared));
        for number in 2.. {
            if lit.lightpath(&lightpath.name).is_none() && (number == 2 || !given.contains(&lightpath.name)) {
                break;
            }
            lightpath.name = format!("{name} ({number})");
        }
        renamed += usize::from(lightpath.name != *name);
        lightpath.query = Some(query(&lightpath, demand, keys).to_string().into());
        lit.add_lightpath(lightpath).map_err(|error| anyhow!("cannot keep the plan as lightpaths: {error}"))?;
    }
    if renamed > 0 {
        eprintln!("note: {renamed} of the names were taken, and got a number in brackets");
    }
    Ok(lit)
}

/// The paths give the layer and the rate. The demand gives its ends, as the ports of banks were the planner's choice.
fn query(lightpath: &Lightpath, demand: &Demand, given: &Keys) -> Value {
    let mut keys = wanted_keys(lightpath);
    keys.extend(given.clone());
    if let Some(backup) = demand.backup {
        let kinds = [("link", true), ("node", backup.nodes), ("srlg", backup.srlgs)];
        keys.insert("diverse".into(), kinds.iter().filter(|kind| kind.1).map(|kind| kind.0).collect());
    }
    keys.into()
}
