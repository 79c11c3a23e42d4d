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
    let (mut lightpaths, mut taken, mut renamed) = (Vec::new(), HashSet::new(), 0);
    let given: HashSet<_> = traffic.about.iter().map(|about| &about.name).collect();
    for ((About { name, keys, .. }, demand), placement) in
        traffic.about.iter().zip(&traffic.paths).zip(&plan.placements)
    {
        let Ok(placement) = placement else { continue };
        let paths = placement.routes().map(|route| StoredPath::of(ted, &demand.request, route));
        let mut lightpath = Lightpath::new(name, paths.collect()).with_composed_names();
        let name = lightpath.name.clone();
        // Only paths that are marked as backups may share labels.
        lightpath.paths.iter_mut().skip(1).for_each(|path| path.backup = demand.backup.is_some_and(|it| it.shared));
        for number in 2.. {
            let is_free = ted.lightpath(&lightpath.name).is_none() && (number == 2 || !given.contains(&lightpath.name));
            if is_free && taken.insert(lightpath.name.clone()) {
                break;
            }
            lightpath.name = format!("{name} ({number})");
        }
        renamed += usize::from(lightpath.name != name);
        lightpath.query = Some(query(&lightpath, demand, keys).to_string().into());
        lightpaths.push(lightpath);
    }
    // A port's `max_signals` would take a wide slot that is lit for several of a later, narrower one.
    lightpaths
        .sort_by_key(|it| it.paths.iter().flat_map(|path| &path.hops).filter_map(|hop| hop.labels[0]?.width()).max());
    let mut lit = ted.clone();
    for lightpath in lightpaths {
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
