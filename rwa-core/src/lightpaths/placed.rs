//! A stored lightpath in the ids of one snapshot, and the way back.

use std::sync::Arc;

use gmpls::{Grid, Label, LabelSet, Priority, Switching};

use super::error::link_in_names;
use crate::checker::check_without_banks;
use crate::{
    Attachment, Claim, Cost, FibreId, Hop, LabelLimit, Lightpath, Link, LinkId, ModeId, NodeId, Placed, Request, Route,
    Scope, StoredHop, StoredPath, Ted, Violation,
};

/// How a lightpath fares.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum State {
    /// All of its paths are up.
    Up,
    /// Some are.
    Degraded,
    /// None is.
    Down,
    /// It no longer fits the network.
    Broken,
}

impl State {
    /// Every state.
    pub const ALL: &[Self] = &[Self::Up, Self::Degraded, Self::Down, Self::Broken];

    /// One word, for metrics and JSON.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Up => "up",
            Self::Degraded => "degraded",
            Self::Down => "down",
            Self::Broken => "broken",
        }
    }
}

impl Placed {
    /// Its state in the snapshot that it is from.
    pub fn state(&self, ted: &Ted) -> State {
        match self.paths.iter().filter(|(request, route)| route.is_up(ted, request)).count() {
            _ if self.broken.is_some() => State::Broken,
            0 => State::Down,
            up if up < self.paths.len() => State::Degraded,
            _ => State::Up,
        }
    }

    /// All that it takes, each with the position of its path.
    pub(super) fn claims<'a>(&'a self, ted: &'a Ted) -> impl Iterator<Item = (usize, Claim)> + 'a {
        let paths = self.paths.iter().enumerate();
        let claims =
            paths.flat_map(|(path, (request, route))| route.claims(ted, request).into_iter().map(move |it| (path, it)));
        claims.map(|(path, mut claim)| {
            // Nothing here pre-empts a lightpath.
            if let Claim::Bandwidth { priority, .. } = &mut claim {
                *priority = Priority::default();
            }
            (path, claim)
        })
    }

    /// Finds a lightpath in a TED in which nothing is in use or down.
    pub(super) fn new(idle: &Ted, lightpath: Arc<Lightpath>) -> Self {
        let mut broken = None;
        let paths = lightpath.paths.iter().filter_map(|path| find(idle, path, &mut broken)).collect();
        if lightpath.advertisement.is_some() && !keeps_its_slot(&lightpath.paths) {
            broken.get_or_insert("as a link it needs one slot at both ends, both ways and on each path".into());
        }
        Self { lightpath, paths, broken, link: None }
    }
}

/// The channels within a frequency slot channel are known by their own frequencies.
fn keeps_its_slot(paths: &[StoredPath]) -> bool {
    let mut centres = paths.iter().filter(|path| path.rate.is_none()).flat_map(|path| {
        let mut lit = path.hops.iter().filter(|hop| hop.labels[0].is_some());
        [lit.next(), lit.next_back()].into_iter().flatten().flat_map(|hop| hop.labels).flatten().map(Label::thz)
    });
    centres.next().is_none_or(|first| centres.all(|other| (other - first).abs() < 1e-6))
}

impl Route {
    /// Whether each of its fibres works, in each direction that it needs.
    pub fn is_up(&self, ted: &Ted, request: &Request) -> bool {
        self.is_up_on(request, &|link| ted.link(link))
    }

    pub(super) fn is_up_on<'a>(&self, request: &Request, links: &dyn Fn(LinkId) -> &'a Link) -> bool {
        self.hops.iter().all(|hop| {
            let link = links(hop.link);
            [hop.direction, hop.direction.opposite()].into_iter().take(1 + usize::from(request.bidirectional)).all(
                |way| link.attributes(way).is_some_and(|own| own.up) && link.fibres[hop.fibre.index()].spectrum(way).up,
            )
        })
    }
}

impl StoredPath {
    /// A route of a snapshot, by names and ports.
    pub fn of(ted: &Ted, request: &Request, route: &Route) -> Self {
        let hop = |hop: &Hop| {
            let link = ted.link(hop.link);
            let [from, to] = [link.tail(hop.direction), link.head(hop.direction)].map(|end| &ted.node(end.node).name);
            StoredHop {
                labels: [hop.label, hop.upstream_label],
                converters: [hop.converter, hop.upstream_converter],
                lightpath: link.carrier.as_ref().map(|carrier| carrier.lightpath.clone()),
                ..StoredHop::new(from, link.ports(hop.fibre, hop.direction)[1], to)
            }
        };
        Self {
            bidirectional: request.bidirectional,
            backup: request.backup,
            priority: request.setup_priority,
            metric: request.metric,
            rate: request.rate,
            reverse_rate: request.reverse_rate,
            width: request.width,
            mode: route.mode.map(|mode| ted.modes()[mode.index()].name.clone()),
            ports: route.add_drop_ports(ted, request),
            ..Self::new(route.layer, route.hops.iter().map(hop).collect())
        }
    }
}

/// As much of a path as the TED has. The first thing that it lacks goes to `broken`.
fn find(ted: &Ted, path: &StoredPath, broken: &mut Option<String>) -> Option<(Request, Route)> {
    let mut lacks = |why: String| *broken = broken.take().or(Some(why));
    let named = [&path.hops.first()?.from, &path.hops.last()?.to]
        .map(|name| ted.node_named(name).or_else(|| (lacks(format!("there is no node {name:?}")), None).1));
    let hops: Vec<_> = path.hops.iter().filter_map(|hop| find_hop(ted, hop, &mut lacks)).collect();
    let source = named[0].or_else(|| hops.first().map(|hop| ted.link(hop.link).tail(hop.direction).node))?;
    let destination = named[1].or_else(|| hops.last().map(|hop| ted.link(hop.link).head(hop.direction).node))?;
    let mut request = Request::new(source, destination);
    [request.source.port, request.destination.port] = [0, 1].map(|end| named[end].and(path.ports[end]));
    (request.bidirectional, request.backup, request.layer) = (path.bidirectional, path.backup, Some(path.layer));
    (request.setup_priority, request.metric) = (path.priority, path.metric);
    (request.rate, request.reverse_rate, request.width) = (path.rate, path.reverse_rate, path.width);
    request.split_labels = path.bidirectional && path.hops.iter().any(|hop| hop.labels[0] != hop.labels[1]);

    let mut route = Route::new(path.layer, hops);
    if let Some(name) = &path.mode {
        route.mode = ted.modes().iter().position(|mode| mode.name == *name).map(|index| ModeId(index as u16));
        route.mode.is_none().then(|| lacks(format!("there is no mode {name:?}")));
    }
    let converters = route.hops.iter().flat_map(|hop| {
        let pools = &ted.node(ted.link(hop.link).tail(hop.direction).node).pools;
        [hop.converter, hop.upstream_converter].into_iter().flatten().map(|pool| u64::from(pools[pool.index()].cost))
    });
    route.cost = Cost(route.metric(ted, path.metric).0 + converters.sum::<u64>());
    // Banks that came later have no port of it, which is no harm.
    if let Err(violation) = check_without_banks(ted, &as_checked(&request, &route), &route) {
        lacks(in_names(ted, &violation));
    }
    Some((request, route))
}

fn find_hop(ted: &Ted, stored: &StoredHop, lacks: &mut impl FnMut(String)) -> Option<Hop> {
    let StoredHop { from, port, to, labels, converters, lightpath } = stored;
    let is_named = |end: &Attachment| ted.link(end.link).carrier.as_ref().map(|it| &it.lightpath) == lightpath.as_ref();
    // A lightpath that was moved may have another port.
    let by_name = |node| ted.attachments(node).iter().copied().find(|end| lightpath.is_some() && is_named(end));
    let end =
        ted.node_named(from).and_then(|node| ted.attachment(node, *port).filter(is_named).or_else(|| by_name(node)));
    let end = end.filter(|end| {
        let link = ted.link(end.link);
        ted.node_named(to) == Some(link.head(end.outgoing).node) && (end.fibre.is_some() || link.fibres.len() == 1)
    });
    let Some(end) = end else {
        lacks(match lightpath {
            Some(name) => format!("{name:?} is no link from port {port} of {from:?} to {to:?}"),
            None => format!("no fibre leads from port {port} of {from:?} to {to:?}"),
        });
        return None;
    };
    let mut hop = Hop::new(end.link, end.outgoing, end.fibre.unwrap_or(FibreId(0)));
    [hop.label, hop.upstream_label] = *labels;
    [hop.converter, hop.upstream_converter] = converters.map(|pool| {
        let exists = pool?.index() < ted.node(end.node).pools.len();
        (!exists).then(|| lacks(format!("{from:?} lacks a pool of converters")));
        pool.filter(|_| exists)
    });
    Some(hop)
}

/// A lightpath that has no mode is not asked for one later, and its slot may have any width.
pub(super) fn as_checked(request: &Request, route: &Route) -> Request {
    let mut request = request.clone();
    if route.mode.is_none() && route.layer.switching == Switching::Lsc {
        let mut slots =
            LabelLimit { optional: true, ..LabelLimit::only(Scope::Everywhere, Grid::Flexi, LabelSet::new()) };
        route.hops.iter().filter_map(|hop| hop.label).for_each(|label| slots.insert(label));
        (request.rate, request.reverse_rate, request.label_limits) = (None, None, vec![slots]);
    }
    request
}

pub(super) fn in_names(ted: &Ted, violation: &Violation) -> String {
    let link = |id: &LinkId| link_in_names(ted, *id);
    let node = |id: &NodeId| &ted.node(*id).name;
    match violation {
        Violation::LabelFormat(id) | Violation::Spectrum(id) => format!("its label is not in the grid of {}", link(id)),
        Violation::Down(id) => format!("{} does not run that way", link(id)),
        Violation::Descriptor(_, id) => format!("{} cannot carry this kind of LSP", link(id)),
        Violation::Reach(id) => format!("its mode does not reach the end of {}", link(id)),
        Violation::Noise(from, to) => format!("its mode lacks the GSNR from {:?} to {:?}", node(from), node(to)),
        Violation::SplitLabels(id) => format!("its two directions have different labels on {}", link(id)),
        Violation::Matrix(id) => format!("no matrix of {:?} lets it cross", node(id)),
        Violation::Restriction(id, port) => format!("a restriction on port {port} of {:?} forbids its label", node(id)),
        Violation::Converter(id) => format!("its pool at {:?} cannot take it", node(id)),
        Violation::Continuity(id) => format!("its label changes at {:?} without a converter", node(id)),
        Violation::Port(id, port) => format!("a link ends at its add/drop port {port} of {:?}", node(id)),
        Violation::Loop(id) => format!("it passes {:?} twice", node(id)),
        other => other.to_string(),
    }
}
