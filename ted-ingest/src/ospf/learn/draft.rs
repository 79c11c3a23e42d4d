//! One attempt at a network: the base, with the advertisements laid over it.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::net::Ipv4Addr;

use rwa_core::{Direction, Network, Node, NodeId, Pool};

use super::base::{BaseLinks, Way};
use super::equipment::{Ports, add_client_port, add_restrictions, set_matrices, widen_orphaned_restrictions};
use super::halves::{self, Half, Router};
use super::labels::Advertised;
use super::link::{Source, port_of, sid, take_down};
use super::pools::pools;
use crate::ospf::Database;
use crate::ospf::lsa::Key;

/// The advertisements that earlier attempts have shown to be faulty.
#[derive(Debug, Default)]
pub(super) struct Rejected {
    pub links: HashSet<Key>,
    pub equipment: HashSet<Ipv4Addr>,
    pub routers: HashSet<Ipv4Addr>,
}

/// The advertisements behind each node and link. The base's own come first, and keep their positions.
#[derive(Debug, Default)]
pub(super) struct Origins {
    pub nodes: HashMap<Ipv4Addr, AdvertisedNode>,
    pub links: Vec<Option<Source>>,
}

#[derive(Debug)]
pub(super) struct AdvertisedNode {
    pub id: NodeId,
    router: Router,
    ports: Ports,
}

impl AdvertisedNode {
    pub fn pools(&self, database: &Database) -> Result<Option<Vec<Pool>>, String> {
        pools(&self.router.bodies(database).map(|body| &body.resources).collect::<Vec<_>>(), &self.ports)
    }
}

pub(super) struct Draft<'a> {
    database: &'a Database,
    base: &'a Network,
    rejected: &'a Rejected,
    /// The links that lead out of OSPF, which are the add/drop ports of their routers.
    clients: Vec<Half>,
    pub network: Network,
    pub origins: Origins,
    pub notes: Vec<String>,
}

impl<'a> Draft<'a> {
    pub fn new(database: &'a Database, base: &'a Network, rejected: &'a Rejected) -> Self {
        let origins = Origins { nodes: HashMap::new(), links: vec![None; base.links.len()] };
        let mut draft =
            Self { database, base, rejected, clients: Vec::new(), network: base.clone(), origins, notes: Vec::new() };
        let (routers, halves) = halves::gather(database, &mut draft.notes);
        draft.add_nodes(routers);
        draft.add_links(halves);
        draft.take_down_unadvertised_links();
        draft.add_equipment();
        draft
    }

    fn add_nodes(&mut self, routers: BTreeMap<Ipv4Addr, Router>) {
        let mut unclaimed: HashMap<_, _> =
            self.base.nodes.iter().map(|node| node.router_id).zip((0..).map(NodeId)).collect();
        let taken_v6: HashSet<_> = self.base.nodes.iter().filter_map(|node| node.router_id_v6).collect();
        for (router_id, router) in routers.into_iter().filter(|(id, _)| !self.rejected.routers.contains(id)) {
            let address = router.address.unwrap_or(router_id);
            let id = unclaimed.remove(&address).or_else(|| unclaimed.remove(&router_id)).unwrap_or_else(|| {
                let name = router.bodies(self.database).find_map(|body| body.name.clone());
                self.network.nodes.push(Node::new(name.unwrap_or_else(|| address.to_string()), address));
                NodeId(self.network.nodes.len() as u32 - 1)
            });
            let node = &mut self.network.nodes[id.index()];
            node.router_id_v6 = router.address_v6.filter(|address| !taken_v6.contains(address)).or(node.router_id_v6);
            node.sid = router.bodies(self.database).find_map(|body| sid(body.sid?)).or(node.sid);
            self.origins.nodes.insert(router_id, AdvertisedNode { id, router, ports: Ports::default() });
        }
    }

    fn add_links(&mut self, mut halves: Vec<Half>) {
        halves.retain(|half| self.origins.nodes.contains_key(&half.key.router));
        let (base_links, pairs) = (BaseLinks::new(self.base), halves::pair(halves));
        let mut parallel = HashMap::<_, usize>::new();
        for (half, back) in &pairs {
            *parallel.entry((half.key.router, back.as_ref().map(|back| back.key.router))).or_default() += 1;
        }
        for (half, back) in pairs {
            if [Some(&half), back.as_ref()].into_iter().flatten().any(|half| self.rejected.links.contains(&half.key)) {
                continue;
            }
            let has_parallel = parallel[&(half.key.router, back.as_ref().map(|back| back.key.router))] > 1;
            let source = match back {
                Some(back) => Some(self.source_of_pair(half, back, has_parallel, &base_links)),
                None => self.source_of_half(half, &base_links),
            };
            source.into_iter().for_each(|source| self.add_link(source));
        }
    }

    fn source_of_pair(&self, half: Half, back: Half, has_parallel: bool, base_links: &BaseLinks<'_>) -> Source {
        let (node, far) = (self.node_of(&half), self.node_of(&back));
        let named = base_links.named_by(&half, node, Some(far));
        let named_back = || base_links.named_by(&back, far, Some(node)).map(|(index, way)| (index, way.opposite()));
        let has_ids = half.link.ends.local.id.or(back.link.ends.local.id).is_some();
        let sole = || base_links.sole_between(node, far).filter(|_| !has_parallel && !has_ids);
        let way = named.or_else(named_back).or_else(sole).filter(|&(index, _)| self.origins.links[index].is_none());
        let source = Source { from: node, to: far, forward: Some(half), reverse: Some(back), base_link: None };
        match way {
            Some(way) => along(source, way),
            None => source,
        }
    }

    /// One direction is enough only where the base says that no advertisement of the way back can be expected.
    fn source_of_half(&mut self, half: Half, base_links: &BaseLinks<'_>) -> Option<Source> {
        let node = self.node_of(&half);
        let way = base_links.named_by(&half, node, None).filter(|&way @ (index, direction)| {
            let is_one_way = self.base.links[index].attributes(direction.opposite()).is_none();
            self.origins.links[index].is_none() && (is_one_way || !self.speaks_te(base_links.far_node(way)))
        });
        let Some(way) = way else {
            let ends = &half.link.ends;
            let is_optical = Advertised::new(&half.link, None).is_lambda() || !half.link.restrictions.is_empty();
            if is_optical && !ends.multi_access && !self.database.has_heard(ends.link_id) {
                self.notes.push(format!("{half} is taken for an add/drop port, as its neighbour advertises nothing"));
                self.clients.push(half);
                return None;
            }
            let reason = match half.link.ends.multi_access {
                true => "its network does not have exactly two routers that advertise it",
                false => "no one advertisement of the neighbour matches it",
            };
            self.notes.push(format!("{half} is left out: {reason}"));
            return None;
        };
        let to = base_links.far_node(way);
        Some(along(Source { from: node, to, forward: Some(half), reverse: None, base_link: None }, way))
    }

    fn add_link(&mut self, source: Source) {
        match (source.link(self.base, None, &mut self.notes), source.base_link) {
            (Ok(link), Some(index)) => (self.network.links[index], self.origins.links[index]) = (link, Some(source)),
            (Ok(link), None) => {
                self.network.links.push(link);
                self.origins.links.push(Some(source));
            }
            (Err(reason), _) => self.notes.push(format!("{} is left out: {reason}", source.name())),
        }
    }

    /// Between two routers that speak OSPF-TE, OSPF says which links are up.
    fn take_down_unadvertised_links(&mut self) {
        for (index, link) in self.base.links.iter().enumerate() {
            if self.origins.links[index].is_none() && self.speaks_te(link.from.node) && self.speaks_te(link.to.node) {
                take_down(&mut self.network.links[index]);
                let [from, to] = [&link.from, &link.to].map(|end| &self.base.nodes[end.node.index()].name);
                self.notes
                    .push(format!("links[{index}] of the static TED, {from} to {to}, is down: it is not advertised"));
            }
        }
    }

    /// The ports of each node.
    fn ports(&self) -> Vec<Ports> {
        let mut nodes = vec![Ports::default(); self.network.nodes.len()];
        for (link, source) in self.network.links.iter().zip(&self.origins.links) {
            for end in [&link.from, &link.to] {
                let ports = &mut nodes[end.node.index()];
                ports.bands.extend(link.band.as_ref().map(|band| (end.interface.port, band.clone())));
                ports.by_address.extend(end.interface.address.map(|address| (address, end.interface.port)));
            }
            for (direction, half) in source.iter().flat_map(Source::halves) {
                let (end, addresses) = (link.tail(direction), &half.link.ends.local.addresses);
                nodes[end.node.index()]
                    .by_address
                    .extend(addresses.iter().map(|&address| (address, end.interface.port)));
            }
        }
        nodes
    }

    fn add_equipment(&mut self) {
        let mut ports = self.ports();
        for (link, source) in self.network.links.iter().zip(&self.origins.links) {
            let halves = source.iter().flat_map(Source::halves);
            for (direction, half) in halves.filter(|(_, half)| !self.rejected.equipment.contains(&half.key.router)) {
                let (end, Some(band)) = (link.tail(direction), &link.band) else { continue };
                let (node, ports) = (&mut self.network.nodes[end.node.index()], &ports[end.node.index()]);
                add_restrictions(node, &half.link, end.interface.port, band, ports);
            }
        }
        for half in self.clients.iter().filter(|half| !self.rejected.equipment.contains(&half.key.router)) {
            let id = self.origins.nodes[&half.key.router].id.index();
            match port_of(half).zip(ports[id].common_band()) {
                Some((port, band)) => add_client_port(&mut self.network.nodes[id], &half.link, port, &band, &ports[id]),
                None => {
                    self.notes.push(format!("the labels of {half} are left out: its router's links have no one grid"))
                }
            }
        }
        for (router_id, advertised) in
            self.origins.nodes.iter_mut().filter(|(id, _)| !self.rejected.equipment.contains(id))
        {
            advertised.ports = std::mem::take(&mut ports[advertised.id.index()]);
            let node = &mut self.network.nodes[advertised.id.index()];
            set_matrices(
                node,
                advertised.router.bodies(self.database).flat_map(|body| &body.matrices),
                &advertised.ports,
            );
            widen_orphaned_restrictions(node);
            match advertised.pools(self.database) {
                Ok(pools) => node.pools = pools.unwrap_or(std::mem::take(&mut node.pools)),
                Err(reason) => self.notes.push(format!("the converters of {router_id} are left out: {reason}")),
            }
        }
    }

    fn node_of(&self, half: &Half) -> NodeId {
        self.origins.nodes[&half.key.router].id
    }

    fn speaks_te(&self, base_node: NodeId) -> bool {
        self.database.has_heard(self.base.nodes[base_node.index()].router_id)
    }
}

/// Ties a source to a link of the base, and turns it to run as that link does.
fn along(source: Source, (index, direction): Way) -> Source {
    let Source { from, to, forward, reverse, .. } = source;
    match direction {
        Direction::Forward => Source { from, to, forward, reverse, base_link: Some(index) },
        Direction::Reverse => Source { from: to, to: from, forward: reverse, reverse: forward, base_link: Some(index) },
    }
}
