//! A table of routes as a link state database.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use rwa_core::Network;

use super::route::{HalfLink, NodeKey, Route};
use super::routers::Routers;
use crate::ospf::lsa::Key;
use crate::ospf::te::{End, Ends, TeBody, TeLink};
use crate::ospf::{Database, Lsa};

/// The routes of a peer, by NLRI.
pub(super) type Table = BTreeMap<Vec<u8>, Route>;

pub(super) fn put(table: &mut Table, nlri: Vec<u8>, route: Option<Route>) -> Option<Route> {
    match route {
        Some(route) => table.insert(nlri, route),
        None => table.remove(&nlri),
    }
}

/// Where the links of a table went in its database.
#[derive(Debug, Default)]
pub(super) struct Placing {
    links: HashMap<Vec<u8>, (Key, Ends)>,
    pub notes: Vec<String>,
}

/// A half link that leaves a router, with its NLRI.
type Leaving<'a> = (&'a [u8], &'a HalfLink);

impl Placing {
    pub fn of(table: &Table, base: &Network) -> (Self, Database) {
        let (mut placing, mut database) = (Self::default(), Database::default());
        let Routers { ids, bodies } = Routers::of(table.values(), base, &mut placing.notes);
        bodies.into_iter().for_each(|(id, body)| database.replace(Lsa::of_route(Key::of_route(id, 0), body)));

        let mut count = 0;
        for (routers, halves) in segments(table).into_values() {
            let routers = BTreeSet::from_iter(routers.iter().map(|node| ids[node]));
            let &[one, other] = Vec::from_iter(routers.iter().copied()).as_slice() else {
                let all = Vec::from_iter(routers.iter().map(ToString::to_string)).join(", ");
                placing.notes.extend((routers.len() > 2).then(|| format!("the LAN of {all} is left out")));
                continue;
            };
            // The IPv6 topology repeats the links of the first.
            let has_first = halves.iter().any(|(_, half)| !half.is_of_other_topology);
            let halves =
                Vec::from_iter(halves.into_iter().filter(|(_, half)| !(has_first && half.is_of_other_topology)));
            for &(nlri, half) in &halves {
                let own = ids[&half.nodes[0]];
                let mut ends = Ends { link_id: if own == one { other } else { one }, ..half.link.ends.clone() };
                let back = halves.iter().find(|(_, it)| ids[&it.nodes[0]] != own).map(|(_, it)| &it.link.ends.local);
                if half.nodes[1].is_pseudonode() {
                    ends.remote = back.cloned().unwrap_or_default();
                }
                // Two halves that nothing names alike are one link if there is no other.
                if halves.len() == 2 && back.is_some_and(|back| !ends.local.is_named_like(back)) {
                    (ends.local.id, ends.remote) = (ends.local.id.or(Some(ends.link_id.into())), End::default());
                }
                count += 1;
                let place = (Key::of_route(own, count), ends);
                database.replace(lsa(&place, &half.link));
                placing.links.insert(nlri.to_vec(), place);
            }
        }
        (placing, database)
    }

    /// The LSA of a link of which only the figures have changed.
    pub fn of_new_figures(&self, nlri: &[u8], old: Option<&Route>, new: Option<&Route>) -> Option<Lsa> {
        let (Route::Link(old), Route::Link(new)) = old.zip(new)? else { return None };
        let place =
            self.links.get(nlri).filter(|_| (old.router_ids, &old.link.ends) == (new.router_ids, &new.link.ends))?;
        Some(lsa(place, &new.link))
    }
}

/// The routers of each pair or LAN, and the halves that leave them there.
fn segments(table: &Table) -> BTreeMap<[NodeKey; 2], (Vec<NodeKey>, Vec<Leaving<'_>>)> {
    let mut segments = BTreeMap::<_, (Vec<_>, Vec<_>)>::new();
    for (nlri, route) in table {
        let Route::Link(half) = route else { continue };
        let [local, remote] = half.nodes;
        let lan = half.nodes.into_iter().find(|node| node.is_pseudonode());
        let (routers, halves) =
            segments.entry(lan.map_or([local.min(remote), local.max(remote)], |it| [it; 2])).or_default();
        routers.extend(half.nodes.into_iter().filter(|node| !node.is_pseudonode()));
        halves.extend((!local.is_pseudonode()).then_some((nlri.as_slice(), &**half)));
    }
    segments
}

fn lsa((key, ends): &(Key, Ends), link: &TeLink) -> Lsa {
    Lsa::of_route(*key, TeBody { links: vec![TeLink { ends: ends.clone(), ..link.clone() }], ..TeBody::default() })
}
