//! A table of routes as a link state database.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::net::Ipv4Addr;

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
    links: HashMap<Vec<u8>, Place>,
    pub notes: Vec<String>,
}

#[derive(Debug)]
struct Place {
    /// What its attribute said of its routers and ports, which decided where it went.
    named: ([Option<Ipv4Addr>; 2], Ends),
    /// `None` if it only repeats a link of the first topology.
    lsa: Option<(Key, Ends)>,
    /// Whether the link fails with it. It may not if it is part of a LAN, or is in several levels or areas.
    is_vital: bool,
}

impl Place {
    fn new(half: &HalfLink) -> Self {
        Self { named: (half.router_ids, half.link.ends.clone()), lsa: None, is_vital: false }
    }
}

/// What a changed route does to a database.
pub(super) enum Effect {
    Nothing,
    Replaces(Lsa),
    /// The table must be placed again.
    Reshapes,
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
            let (repeats, halves): (Vec<_>, Vec<_>) =
                halves.into_iter().partition(|(_, half)| has_first && half.is_of_other_topology);
            placing.links.extend(repeats.into_iter().map(|(nlri, half)| (nlri.to_vec(), Place::new(half))));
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
                let is_same =
                    |it: &HalfLink| ids[&it.nodes[0]] == own && it.link.ends.identity() == half.link.ends.identity();
                let is_vital = !half.nodes[1].is_pseudonode() && halves.iter().filter(|it| is_same(it.1)).count() == 1;
                placing.links.insert(nlri.to_vec(), Place { lsa: Some(place), is_vital, ..Place::new(half) });
            }
        }
        (placing, database)
    }

    /// A link that is withdrawn stays, as down, so that its failure and its return cost no more than new figures.
    pub fn effect(&self, nlri: &[u8], old: Option<&Route>, new: Option<&Route>) -> Effect {
        let (place, half, is_withdrawn) = match (self.links.get(nlri), old, new) {
            _ if old == new => return Effect::Nothing,
            (Some(place), _, Some(Route::Link(new))) => (place, new, false),
            (Some(place), Some(Route::Link(old)), None) => (place, old, true),
            _ => return Effect::Reshapes,
        };
        match &place.lsa {
            _ if (&place.named.0, &place.named.1) != (&half.router_ids, &half.link.ends) => Effect::Reshapes,
            None => Effect::Nothing,
            Some(_) if is_withdrawn && !place.is_vital => Effect::Reshapes,
            Some(place) => Effect::Replaces(lsa(place, &TeLink { is_withdrawn, ..half.link.clone() })),
        }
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
