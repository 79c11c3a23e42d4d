//! Which router each node of the IGP is.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::net::Ipv4Addr;

use rwa_core::Network;

use super::route::{NodeAttribute, NodeKey, PrefixSid, Route};
use crate::naming::made_up_id;
use crate::ospf::te::TeBody;

/// All that the routes say of one node.
#[derive(Default)]
struct Said<'a> {
    attributes: Vec<&'a NodeAttribute>,
    by_links: Vec<Ipv4Addr>,
    sids: Vec<(Ipv4Addr, PrefixSid)>,
}

#[derive(Default)]
pub(super) struct Routers {
    pub ids: HashMap<NodeKey, Ipv4Addr>,
    pub bodies: BTreeMap<Ipv4Addr, TeBody>,
}

impl Routers {
    /// A router is known by its links too, which may come first.
    pub fn of<'a>(routes: impl Iterator<Item = &'a Route>, base: &Network, notes: &mut Vec<String>) -> Self {
        let mut nodes = BTreeMap::<_, Said>::new();
        for route in routes {
            match route {
                Route::Node(node, attribute) => nodes.entry(*node).or_default().attributes.push(attribute),
                &Route::Prefix(node, host, sid) => nodes.entry(node).or_default().sids.push((host, sid)),
                Route::Link(half) => {
                    let ends = half.nodes.into_iter().zip(half.router_ids);
                    ends.for_each(|(node, id)| nodes.entry(node).or_default().by_links.extend(id));
                }
            }
        }
        let in_base: HashSet<_> = base.nodes.iter().map(|node| node.router_id).collect();
        let mut named: HashMap<_, _> = base.nodes.iter().map(|node| (node.name.as_str(), node.router_id)).collect();
        let mut routers = Self::default();
        for (key, said) in nodes.iter().filter(|(key, _)| !key.is_pseudonode()) {
            let name = said.attributes.iter().find_map(|it| it.name.as_deref()).filter(|name| is_usable(name));
            let stated = said.attributes.iter().flat_map(|it| &it.router_ids).chain(&said.by_links);
            let mut ids = stated.copied().chain(key.ospf_id());
            let by_name = || named.get(name?).copied().filter(|id| in_base.contains(id));
            let id = ids.clone().find(|id| in_base.contains(id)).or_else(|| ids.next()).or_else(by_name);
            let id = id.unwrap_or_else(|| {
                let id = made_up_id(key.checksum(), |id| !routers.bodies.contains_key(&id));
                notes.push(format!("{} has no router id, and gets {id}", name.unwrap_or("a router")));
                id
            });
            let body = routers.bodies.entry(id).or_default();
            match name.map(|name| (name, *named.entry(name).or_insert(id))) {
                Some((name, owner)) if owner != id => notes.push(format!("{id} is not named {name:?}, as {owner} is")),
                own => body.name = body.name.take().or(own.map(|(name, _)| name.to_owned())),
            }
            body.address_v6 = body.address_v6.or(said.attributes.iter().find_map(|it| it.router_id_v6));
            body.sid = body.sid.or(said.sid(id));
            routers.ids.insert(*key, id);
        }
        routers
    }
}

/// One that reads as an address could be taken for another router's.
fn is_usable(name: &str) -> bool {
    !name.is_empty() && !name.contains(char::is_control) && name.parse::<Ipv4Addr>().is_err()
}

impl Said<'_> {
    fn sid(&self, router_id: Ipv4Addr) -> Option<u32> {
        match self.sids.iter().find(|(host, _)| *host == router_id)?.1 {
            PrefixSid::Label(label) => Some(label),
            PrefixSid::Index(index) => {
                let block = &self.attributes.iter().find(|it| !it.block.is_empty())?.block;
                block.iter().cloned().flatten().nth(index as usize)
            }
        }
    }
}
