//! Laying lightpaths on a network.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use gmpls::{LabelSet, Switching};

use super::{Clash, advertised};
use crate::ted::{Action, Overlay, Site, Use, Uses};
use crate::{
    Claim, Direction, Fibre, FibreId, Lightpath, Link, LinkId, Node, NodeId, Occupancy, Placed, Port, Spectrum, Ted,
};

impl Overlay {
    /// Lays lightpaths on a network, the lower layers first. Only a clash with one that `is_new` is an error.
    pub(super) fn new(
        declared: Ted,
        mut waiting: Vec<Arc<Lightpath>>,
        is_new: impl Fn(&str) -> bool,
        is_counted: bool,
    ) -> (Self, Vec<Clash>) {
        let mut network = declared.to_network();
        network.links.iter_mut().for_each(|link| make_idle(link, is_counted));
        network.nodes.iter_mut().for_each(make_node_idle);
        let idle = Ted::new(network.clone()).unwrap_or_else(|_| declared.clone());
        let most_links = network.links.len() + waiting.iter().filter(|it| it.advertisement.is_some()).count();
        let (uses, (advertised, by_name)) = (Uses::new(network.nodes.len(), most_links), Default::default());
        let mut overlay =
            Self { declared, idle, advertised, by_name, uses, has_clashes: false, has_broken: false, is_counted };

        let (mut clashes, mut ports) = (Vec::new(), overlay.stated_ports(&waiting));
        waiting.sort_by(|one, other| (one.was_broken, &one.name).cmp(&(other.was_broken, &other.name)));
        while !waiting.is_empty() {
            let names: HashSet<_> = waiting.iter().map(|it| it.name.as_str()).collect();
            let is_ready = |it: &&Arc<Lightpath>| it.carriers().all(|carrier| !names.contains(carrier));
            let (mut ready, mut later): (Vec<_>, Vec<_>) = waiting.iter().partition(is_ready);
            if ready.is_empty() {
                // They run over each other, and so break.
                std::mem::swap(&mut ready, &mut later);
            }
            for &lightpath in &ready {
                let clash = overlay.insert(Placed::new(&overlay.idle, lightpath.clone()));
                clashes.extend(clash.filter(|it| !lightpath.was_broken && (is_new(&it.name) || is_new(&it.other))));
            }
            // The ids of links break ties, so they owe nothing to the order in which lightpaths came.
            let links: BTreeSet<_> = ready.iter().filter(|it| it.advertisement.is_some()).map(|it| &it.name).collect();
            let before = network.links.len();
            for name in links {
                let Some(mut link) = overlay.advertise(name, &mut ports) else { continue };
                make_idle(&mut link, is_counted);
                network.links.push(link);
            }
            if network.links.len() > before {
                (0..network.nodes.len()).for_each(|id| overlay.join_links(NodeId(id as u32), &mut network.nodes[id]));
                overlay.idle = Ted::new(network.clone()).unwrap_or(overlay.idle);
            }
            waiting = later.into_iter().cloned().collect();
        }
        (overlay, clashes)
    }

    /// The ports that advertisements state, which others must leave free.
    fn stated_ports(&self, lightpaths: &[Arc<Lightpath>]) -> BTreeSet<(NodeId, Port)> {
        let of = |lightpath: &Arc<Lightpath>| {
            let (hops, [from, to]) = (&lightpath.paths.first()?.hops, lightpath.advertisement?.ports);
            let ends = [(&hops.first()?.from, from), (&hops.last()?.to, to)];
            Some(ends.map(|(name, port)| self.declared.node_named(name).zip(port)))
        };
        lightpaths.iter().filter_map(of).flatten().flatten().collect()
    }

    /// Makes a lightpath a link, unless it lacks an end or a port. It is then broken.
    fn advertise(&mut self, name: &str, stated: &mut BTreeSet<(NodeId, Port)>) -> Option<Link> {
        let mut placed = self.by_name.get(name)?.clone();
        let (hops, mut advertisement) = (&placed.lightpath.paths.first()?.hops, placed.lightpath.advertisement?);
        let nodes = [self.declared.node_named(&hops.first()?.from)?, self.declared.node_named(&hops.last()?.to)?];
        let ports = [0, 1].map(|end| {
            let node = nodes[end];
            let port = *advertisement.ports[end].get_or_insert_with(|| {
                let linked = self.declared.attachments(node).iter().map(|it| it.port);
                let stated = stated.range((node, Port(0))..=(node, Port(u32::MAX))).map(|&(_, port)| port);
                let ends = self.uses.at(Site::Node(node)).filter_map(|used| match used.claim {
                    Some(Claim::Port { port, .. }) => Some(port),
                    _ => None,
                });
                let lit = self.declared.node(node).lit_ports.iter().map(|lit| lit.port);
                advertised::free_port(self.declared.node(node), linked.chain(stated).chain(ends).chain(lit))
            });
            stated.insert((node, port));
            port
        });
        Arc::make_mut(&mut placed.lightpath).advertisement = Some(advertisement);
        let is_taken = |&(node, port): &(NodeId, Port)| {
            let (own, mut ends) = (self.declared.node(node), self.advertised.iter().flat_map(|it| [&it.from, &it.to]));
            self.declared.attachment(node, port).is_some()
                || own.bank_of(port).is_some()
                || own.lit_ports.iter().any(|lit| lit.port == port)
                || ends.any(|end| (end.node, end.interface.port) == (node, port))
        };
        let link = match nodes.into_iter().zip(ports).find(is_taken) {
            Some((node, port)) => {
                let node = &self.declared.node(node).name;
                placed.broken.get_or_insert(format!("port {port} of {node:?} is not free for its link"));
                None
            }
            None => {
                advertised::link(&self.declared, &placed, ports, &|id| self.link(id)).filter(|_| nodes[0] != nodes[1])
            }
        };
        if let Some(link) = &link {
            placed.link = Some(LinkId((self.declared.links().len() + self.advertised.len()) as u32));
            Arc::make_mut(&mut self.advertised).push(link.clone());
        }
        self.has_broken |= placed.broken.is_some();
        self.by_name.insert_mut(name.into(), placed);
        link
    }

    /// A link of either kind, without the lightpaths on it.
    pub(super) fn link(&self, id: LinkId) -> &Link {
        match id.index().checked_sub(self.declared.links().len()) {
            Some(index) => &self.advertised[index],
            None => self.declared.link(id),
        }
    }

    /// Adds the ports of slot channels to the node's matrices and pools.
    pub(super) fn join_links(&self, id: NodeId, node: &mut Node) {
        let passing = self.uses.at(Site::Node(id)).filter(|used| used.claim.is_none());
        let mut links: Vec<_> =
            passing.filter_map(|used| self.by_name.get(&used.name)).filter(|it| it.link.is_some()).collect();
        links.sort_by_key(|placed| placed.link);
        for placed in links {
            let (Some(link), Some((_, route))) = (placed.link.map(|it| self.link(it)), placed.paths.first()) else {
                continue;
            };
            let ends = [(&link.from, route.hops.first(), false), (&link.to, route.hops.last(), true)];
            for (end, hop, arrives) in ends.into_iter().filter(|(end, ..)| end.node == id) {
                let Some(hop) = hop else { continue };
                let leaving = if arrives { hop.direction.opposite() } else { hop.direction };
                advertised::join(node, end.interface.port, self.link(hop.link).ports(hop.fibre, leaving));
            }
        }
    }

    /// Every site that a lightpath takes something of or passes, and for an advertised one its ends.
    pub(super) fn sites(&self, placed: &Placed) -> Vec<(Site, bool, Option<Claim>)> {
        let claims = placed.claims(&self.idle).map(|(path, it)| (Site::of(&it), placed.paths[path].0.backup, Some(it)));
        let mut sites: Vec<_> = claims.collect();
        let hops = placed.paths.iter().flat_map(|(_, route)| &route.hops);
        let is_claimed = |link| sites.iter().any(|(site, ..)| matches!(site, &Site::Link(own, _) if own == link));
        let mut passed: Vec<_> =
            hops.filter(|hop| !is_claimed(hop.link)).map(|hop| Site::Link(hop.link, None)).collect();
        let lsps = placed.paths.iter().filter(|(_, route)| route.layer.switching < Switching::Lsc);
        let is_grey = |link: &Link| link.band.is_none() && link.carrier.is_none();
        let grey = lsps.flat_map(|(_, route)| &route.hops).filter(|hop| is_grey(self.link(hop.link)));
        passed.extend(grey.map(|hop| Site::Link(hop.link, Some(hop.fibre))));
        let ends = placed.paths.first().filter(|_| placed.lightpath.advertisement.is_some());
        passed.extend(ends.into_iter().flat_map(|(it, _)| [it.source.node, it.destination.node].map(Site::Node)));
        sites.extend(passed.into_iter().map(|site| (site, false, None)));
        sites
    }

    /// Notes a lightpath. If it takes what another has, it is broken.
    pub(super) fn insert(&mut self, mut placed: Placed) -> Option<Clash> {
        let (name, mut clash) = (Arc::<str>::from(placed.lightpath.name.as_str()), None);
        for (site, is_backup, claim) in self.sites(&placed) {
            let new = Use { name: name.clone(), is_backup, claim };
            if clash.is_none() && placed.broken.is_none() {
                let counts = |used: &Use| {
                    let Some(other) = self.by_name.get(&used.name) else { return true };
                    let may_share = is_backup && used.is_backup && matches!(new.claim, Some(Claim::Labels { .. }));
                    other.broken.is_none() && !(may_share && self.fail_apart(&placed, other))
                };
                let rival = self.uses.rival(&self.idle, site, &new, counts);
                clash = rival.map(|(other, claim)| Clash::new(&self.idle, &name, &other.name, claim));
            }
            self.uses.add(site, new);
        }
        self.has_clashes |= clash.is_some();
        placed.broken = placed.broken.or(clash.as_ref().map(Clash::to_string));
        self.has_broken |= placed.broken.is_some();
        self.by_name.insert_mut(name, placed);
        clash
    }

    pub(super) fn remove(&mut self, name: &str) -> Option<Placed> {
        let placed = self.by_name.get(name)?.clone();
        let mut sites: Vec<_> = self.sites(&placed).into_iter().map(|(site, ..)| site).collect();
        sites.dedup();
        sites.into_iter().for_each(|site| self.uses.remove(site, name));
        self.by_name.remove_mut(name);
        Some(placed)
    }

    /// Whether each has a working path, and no one link, SRLG or node between their ends takes out both.
    fn fail_apart(&self, one: &Placed, other: &Placed) -> bool {
        let risks = |placed: &Placed| -> BTreeSet<_> {
            let working = placed.paths.iter().filter(|(request, _)| !request.backup);
            working.flat_map(|(request, route)| route.risks_over(request, |link| self.link(link))).collect()
        };
        let (one, other) = (risks(one), risks(other));
        !one.is_empty() && !other.is_empty() && one.is_disjoint(&other)
    }

    /// Whether a claim can be taken of the lit link, or given back, without a look at the other claims there.
    pub(super) fn acts_alone(&self, action: Action, is_backup: bool, claim: Option<&Claim>) -> bool {
        let Some(&Claim::Labels { link, fibre, direction, ref labels }) = claim else { return false };
        let is_all_its_own = |unlit: &Spectrum| match &unlit.occupancy {
            _ if is_backup || self.has_broken || unlit.by_priority.is_some() => false,
            Occupancy::Used(used) => labels.is_disjoint(used),
            Occupancy::Available(available) => labels.is_subset(available),
            Occupancy::Counts(_) => false,
        };
        action == Action::Take || is_all_its_own(self.link(link).fibres[fibre.index()].spectrum(direction))
    }

    /// Puts one fibre of a link, or its bandwidth, as it is with its lightpaths.
    pub(super) fn light_link(&self, id: LinkId, part: Option<FibreId>, link: &mut Link) {
        match part {
            Some(fibre) => self.light_fibre(id, fibre, &mut link.fibres[fibre.index()]),
            None => self.take_bandwidth(id, link),
        }
    }

    fn light_fibre(&self, id: LinkId, fibre_id: FibreId, fibre: &mut Fibre) {
        let (unlit, uses) = (self.link(id), self.uses.at(Site::Link(id, Some(fibre_id))));
        fibre.clone_from(&unlit.fibres[fibre_id.index()]);
        if unlit.band.is_none() {
            fibre.busy |= uses.clone().any(|used| used.claim.is_some());
            fibre.carries_lsps = uses.clone().any(|used| used.claim.is_none());
            return;
        }
        for way in Direction::BOTH {
            let taken = uses.clone().filter_map(move |used| match &used.claim {
                Some(Claim::Labels { direction, labels, .. }) if *direction == way => Some(labels),
                _ => None,
            });
            match fibre.spectrum_mut(way) {
                summary @ Spectrum { occupancy: Occupancy::Counts(_), .. } => taken.for_each(|it| summary.occupy(it)),
                spectrum => spectrum.occupy(&LabelSet::union_of(taken)),
            }
        }
    }

    fn take_bandwidth(&self, id: LinkId, link: &mut Link) {
        let (unlit, uses) = (self.link(id), self.uses.at(Site::Link(id, None)));
        (link.forward, link.reverse) = (unlit.forward.clone(), unlit.reverse.clone());
        // What is left by a feed's count is the lesser of that and the capacity less the lightpaths.
        let is_counted = self.is_counted && unlit.carrier.is_none();
        let takes_bandwidth = uses.clone().any(|used| matches!(used.claim, Some(Claim::Bandwidth { .. })));
        for way in link.reverse.iter_mut().chain([&mut link.forward]).filter(|_| takes_bandwidth) {
            if is_counted || way.unreserved.is_none() {
                way.unreserved = way.reservable.map(|all| Box::new([all; 8])).or(way.unreserved.take());
            }
        }
        uses.clone().filter_map(|used| used.claim.as_ref()).for_each(|claim| claim.act_on_link(link, Action::Take));
        let ways = link.reverse.iter_mut().zip(&unlit.reverse).chain([(&mut link.forward, &unlit.forward)]);
        for (own, counted) in
            ways.filter(|_| is_counted).filter_map(|(own, it)| own.unreserved.as_mut().zip(it.unreserved.as_ref()))
        {
            own.iter_mut().zip(counted.iter()).for_each(|(own, counted)| own.0 = own.0.min(counted.0));
        }
    }

    /// A link with all of its lightpaths.
    pub(super) fn lit_link(&self, id: LinkId) -> Link {
        let mut link = self.link(id).clone();
        let fibres = (0..link.fibres.len() as u16).map(|fibre| Some(FibreId(fibre)));
        for part in fibres.chain([None]).filter(|&part| self.uses.at(Site::Link(id, part)).next().is_some()) {
            self.light_link(id, part, &mut link);
        }
        link
    }

    pub(super) fn lit_node(&self, id: NodeId) -> Node {
        let (declared, grid) = (self.declared.node(id), self.idle.topology().grid_at(id));
        let mut node = declared.clone();
        self.join_links(id, &mut node);
        node.pools.iter_mut().filter(|_| self.is_counted).for_each(|pool| pool.used = 0);
        let claims = self.uses.at(Site::Node(id)).filter_map(|used| used.claim.as_ref());
        claims.for_each(|claim| claim.act_on_node(&mut node, grid, Action::Take));
        node.pools
            .iter_mut()
            .zip(&declared.pools)
            .for_each(|(pool, declared)| pool.used = pool.used.max(declared.used));
        node
    }
}

/// A feed lowers the largest LSP of a descriptor as the link fills.
pub(super) fn make_idle(link: &mut Link, is_counted: bool) {
    for way in link.reverse.iter_mut().chain([&mut link.forward]) {
        (way.up, way.unreserved) = (true, None);
    }
    for descriptor in link.from.descriptors.iter_mut().chain(&mut link.to.descriptors).filter(|_| is_counted) {
        descriptor.max_lsp = None;
    }
    for fibre in &mut link.fibres {
        let mut dark = Spectrum::default();
        if let (Occupancy::Counts(_), Some(band)) = (&fibre.forward.occupancy, &link.band) {
            dark.occupancy = Occupancy::Counts(band.labels.iter().map(|n| (n, u32::MAX)).collect());
        }
        (fibre.forward, fibre.reverse, fibre.busy, fibre.carries_lsps) = (dark.clone(), dark, false, false);
    }
}

fn make_node_idle(node: &mut Node) {
    node.pools.iter_mut().for_each(|pool| pool.used = 0);
    node.banks.iter_mut().for_each(|bank| (bank.busy, bank.used) = Default::default());
    node.lit_ports.clear();
}
