//! GNPy's `synchronization`: requests whose paths must be diverse.

use std::collections::HashMap;
use std::sync::Arc;

use rwa_core::{Diversity, Engine, Synchronised, Ted};
use rwa_sim::Apart;

use super::format::Svec;
use crate::commands::plan::demands::Order;

/// Its members are positions among the requests.
pub fn diversity(svec: &Svec, positions: &HashMap<&str, usize>) -> Result<Diversity, String> {
    let kinds: Vec<_> = svec.disjointness.split_whitespace().collect();
    if kinds.is_empty() || kinds.iter().any(|kind| !["link", "node", "srlg"].contains(kind)) {
        return Err(format!("{:?} is no disjointness; use link, node or srlg", svec.disjointness));
    }
    let mut diversity = Diversity::default();
    (diversity.nodes, diversity.srlgs) = (kinds.contains(&"node"), kinds.contains(&"srlg"));
    for id in &svec.request_id_number {
        let member = *positions.get(id.0.as_str()).ok_or_else(|| format!("no request has the id {:?}", id.0))?;
        if diversity.members.contains(&member) {
            return Err(format!("it names the request {:?} twice", id.0));
        }
        diversity.members.push(member);
    }
    Ok(diversity)
}

/// As in GNPy, the hops of the orders that are `loose` are given up if only they stand in the way.
pub fn keep_apart(ted: &Ted, diversity: &Diversity, loose: &[bool], orders: &mut [Order]) {
    let members = &diversity.members;
    for (place, &member) in members.iter().enumerate() {
        orders[member].demand.apart.extend(members[..place].iter().map(|&other| {
            let mut apart = Apart::new(other);
            (apart.nodes, apart.srlgs) = (diversity.nodes, diversity.srlgs);
            apart
        }));
    }
    let has_paths = |with_loose_hops: bool| {
        let (mut set, mut diversity) = (Synchronised::default(), diversity.clone());
        set.requests.extend(members.iter().map(|&member| {
            let mut request = orders[member].demand.request.clone();
            request.waypoints.retain(|_| with_loose_hops || !loose[member]);
            request
        }));
        diversity.members = (0..members.len()).collect();
        set.diversity.push(diversity);
        Engine::default().compute_set(ted, &set).is_ok()
    };
    if members.iter().any(|&member| loose[member]) && !has_paths(true) && has_paths(false) {
        for &member in members.iter().filter(|&&member| loose[member]) {
            let Order { name, demand, keys, .. } = &mut orders[member];
            eprintln!("note: the loose hops of {name:?} are left out, as no diverse routes pass them");
            demand.request.waypoints.clear();
            Arc::make_mut(keys).shift_remove("via");
        }
    }
}
