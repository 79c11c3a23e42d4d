//! What ports, matrices and converters allow.

use gmpls::{Grid, Label, LabelSet};
use rwa_core::{
    Attributes, Band, Direction, FibreId, Hop, LinkId, Matrix, MatrixId, Network, NodeId, Occupancy, PoolId, Port,
    PortSet, Request, Restriction, Side, Signals, Spectrum,
};

use super::links::{Step, footprint, within};
use super::rank::Colour;

/// One working direction of one fibre.
pub struct Way<'a> {
    pub link: LinkId,
    pub direction: Direction,
    pub fibre: FibreId,
    pub band: Option<&'a Band>,
    pub attributes: &'a Attributes,
    pub spectrum: &'a Spectrum,
    pub start: Mouth,
    pub end: Mouth,
}

/// One side of a port.
pub struct Mouth {
    pub node: NodeId,
    side: Side,
    names: Vec<Port>,
    grid: Option<Grid>,
    lit: LabelSet,
}

/// A signal at a mouth.
type Light<'a> = (&'a Mouth, Option<Label>);

impl Mouth {
    fn is_among(&self, ports: &PortSet) -> bool {
        self.names.iter().any(|&name| ports.contains(name))
    }

    fn rules<'a>(&'a self, network: &'a Network, matrix: Option<MatrixId>) -> impl Iterator<Item = &'a Restriction> {
        let rules = network.nodes[self.node.index()].restrictions.iter();
        rules.filter(move |rule| {
            self.is_among(&rule.ports) && rule.side.unwrap_or(self.side) == self.side && rule.matrix == matrix
        })
    }
}

pub fn supports(equipment: &Signals, accepted: &Signals) -> bool {
    let (classes, clients) = (&equipment.classes, &equipment.clients);
    let class = classes.is_empty()
        || accepted.classes.is_empty()
        || classes.iter().any(|class| accepted.classes.contains(class));
    class
        && (clients.is_empty()
            || accepted.clients.is_empty()
            || clients.iter().any(|client| accepted.clients.contains(client)))
}

/// The edges in GHz of a channel or a slice. CWDM channels lie apart from all others.
fn edges(grid: Grid, n: i16) -> (f64, f64) {
    let n = f64::from(n);
    match grid {
        Grid::Dwdm(spacing) => ((n - 0.5) * spacing.width().ghz(), (n + 0.5) * spacing.width().ghz()),
        Grid::Flexi => (n * 6.25, (n + 1.0) * 6.25),
        Grid::Cwdm => (1e9 + n, 1e9 + n + 1.0),
    }
}

/// The edges in GHz of all that a label lights.
pub fn spectrum_of(label: Label) -> (f64, f64) {
    let own = footprint(label);
    (edges(label.grid(), own.first().unwrap()).0, edges(label.grid(), own.last().unwrap()).1)
}

pub struct Ports<'a> {
    network: &'a Network,
    pub ways: Vec<Way<'a>>,
}

impl<'a> Ports<'a> {
    pub fn new(network: &'a Network) -> Self {
        let mut ways = Vec::new();
        for (link, id) in network.links.iter().zip((0..).map(LinkId)) {
            for (pair, fibre) in link.fibres.iter().zip((0..).map(FibreId)) {
                for direction in Direction::BOTH {
                    let (band, spectrum) = (link.band.as_ref(), pair.spectrum(direction));
                    let Some(attributes) = link.attributes(direction).filter(|way| way.up && spectrum.up) else {
                        continue;
                    };
                    let mouth = |side, outgoing| {
                        let mut names = vec![link.tail(outgoing).interface.port];
                        names.extend(pair.component.map(|component| component.tail(outgoing).port));
                        let (node, grid) = (link.tail(outgoing).node, band.map(|band| band.grid));
                        let mut mouth = Mouth { node, side, names, grid, lit: LabelSet::new() };
                        let mut lit = band.map(|band| band.labels.difference(&spectrum.free(band))).unwrap_or_default();
                        if let Occupancy::Available(_) = spectrum.occupancy {
                            mouth
                                .rules(network, None)
                                .flat_map(|rule| &rule.labels)
                                .for_each(|only| lit = only.intersection(&lit));
                        }
                        mouth.lit = lit;
                        mouth
                    };
                    let (start, end) = (mouth(Side::Out, direction), mouth(Side::In, direction.opposite()));
                    ways.push(Way { link: id, direction, fibre, band, attributes, spectrum, start, end });
                }
            }
        }
        Self { network, ways }
    }

    pub fn lets_out_and_in(&self, way: &Way, label: Label) -> bool {
        [&way.start, &way.end].iter().all(|mouth| self.lets((mouth, Some(label)), None))
    }

    fn lets(&self, (mouth, label): Light, matrix: Option<MatrixId>) -> bool {
        let Some(label) = label else { return true };
        mouth.rules(self.network, matrix).all(|rule| {
            let lit = mouth.lit.union(&footprint(label));
            let off_step = match (label, rule.slots) {
                (Label::Flexi { n, width }, Some(slots)) => {
                    n.unsigned_abs() % slots.centre_step.max(1) != 0
                        || width.m() % slots.width_step.m() != 0
                        || width < slots.min_width
                }
                _ => false,
            };
            let signals: usize = mouth.lit.ranges().map(|run| run.len().div_ceil(footprint(label).len())).sum();
            let refused = off_step
                || rule.max_signals.is_some_and(|max| signals as u32 + 1 > max)
                || rule.labels.as_ref().is_some_and(|only| !within(label, only))
                || lit.len() as u32 > rule.max_channels.unwrap_or(u32::MAX)
                || (lit.first().unwrap()..=lit.last().unwrap()).len() as u32 > rule.max_range.unwrap_or(u32::MAX)
                || (rule.exclusive && self.is_taken_by_another(mouth, &rule.ports, label));
            !refused
        })
    }

    fn is_taken_by_another(&self, mouth: &Mouth, set: &PortSet, label: Label) -> bool {
        let (low, high) = spectrum_of(label);
        let clients = self.network.nodes[mouth.node.index()].lit_ports.iter();
        let mut clients =
            clients.filter(|it| it.side == mouth.side && set.contains(it.port) && mouth.names != [it.port]);
        if clients.any(|client| self.meets(mouth.node, &client.labels, label)) {
            return true;
        }
        let mouths = self.ways.iter().flat_map(|way| [&way.start, &way.end]);
        mouths
            .filter(|other| (other.node, other.side) == (mouth.node, mouth.side))
            .filter(|other| other.names.iter().any(|name| set.contains(*name) && !mouth.names.contains(name)))
            .flat_map(|other| other.lit.iter().map(|n| edges(other.grid.unwrap(), n)))
            .any(|(start, end)| start < high && low < end)
    }

    /// The grid in which a node's add/drop ports count a label of `grid`.
    fn counting(&self, node: NodeId, grid: Grid) -> Grid {
        let mut links = self.network.links.iter().filter(|link| link.from.node == node || link.to.node == node);
        let is_mixed = links.any(|link| link.band.as_ref().is_some_and(|band| band.grid != grid));
        if is_mixed && grid != Grid::Cwdm { Grid::Flexi } else { grid }
    }

    /// Whether a label overlaps any of some that a node's add/drop ports count.
    fn meets(&self, node: NodeId, lit: &LabelSet, label: Label) -> bool {
        let ((low, high), grid) = (spectrum_of(label), self.counting(node, label.grid()));
        lit.iter().map(|n| edges(grid, n)).any(|(start, end)| start < high && low < end)
    }

    /// Whether an exclusive set forbids `own`, given the way back of the same signal. Each is an entry and an exit.
    fn meets_itself(&self, own: [Light; 2], back: Option<[Light; 2]>) -> bool {
        own.iter().zip(back.iter().flatten()).any(|(&(mouth, label), &(other, other_label))| {
            label.is_some()
                && Colour::of(label) == Colour::of(other_label)
                && mouth.rules(self.network, None).any(|rule| rule.exclusive && other.is_among(&rule.ports))
        })
    }

    fn is_switched(&self, own: [Light; 2]) -> bool {
        let [(entry, _), (exit, _)] = own;
        let joins = |from: &PortSet, to: &PortSet| entry.is_among(from) && exit.is_among(to);
        let through = |matrix: &Matrix| {
            let mut pairs = matrix.pairs.iter();
            pairs.any(|pair| {
                joins(&pair.inputs, &pair.outputs) || (pair.both_ways && joins(&pair.outputs, &pair.inputs))
            }) && own.iter().all(|&light| self.lets(light, Some(matrix.id)))
        };
        let matrices = &self.network.nodes[entry.node.index()].matrices;
        matrices.is_empty() || matrices.iter().any(through)
    }

    /// Each way for one direction to cross a node: `None` is without a converter.
    fn ways_through(&self, request: &Request, own: [Light; 2], back: Option<[Light; 2]>) -> Vec<Option<PoolId>> {
        let [(entry, arriving), (exit, leaving)] = own;
        let mut ways = Vec::new();
        let unchanged = arriving.is_none() || leaving.is_none() || Colour::of(arriving) == Colour::of(leaving);
        if unchanged && self.is_switched(own) {
            ways.push(None);
        }
        if let (Some(arriving), Some(leaving), None) = (arriving, leaving, request.width) {
            for (pool, id) in self.network.nodes[entry.node.index()].pools.iter().zip(0..) {
                if pool.used < pool.count
                    && pool.in_ports.iter().all(|ports| entry.is_among(ports))
                    && pool.out_ports.iter().all(|ports| exit.is_among(ports))
                    && pool.in_labels.iter().all(|labels| within(arriving, labels))
                    && pool.out_labels.iter().all(|labels| within(leaving, labels))
                    && pool.max_mbps.is_none_or(|max| {
                        [request.rate, request.reverse_rate.filter(|_| request.bidirectional)]
                            .iter()
                            .flatten()
                            .all(|rate| rate.0 * 1e3 <= max.into())
                    })
                    && supports(&pool.signals, &request.source.signals)
                    && supports(&pool.signals, &request.destination.signals)
                {
                    ways.push(Some(PoolId(id)));
                }
            }
        }
        ways.retain(|_| !self.meets_itself(own, back));
        ways
    }

    /// Each choice of downstream and upstream converter between two hops.
    pub fn ways_across(
        &self,
        request: &Request,
        (before, a): (&Step, &Hop),
        (after, b): (&Step, &Hop),
    ) -> Vec<[Option<PoolId>; 2]> {
        let down = [(&before.ways[0].end, a.label), (&after.ways[0].start, b.label)];
        let up = request
            .bidirectional
            .then(|| [(&after.ways[1].end, b.upstream_label), (&before.ways[1].start, a.upstream_label)]);
        let pools = &self.network.nodes[after.tail.index()].pools;
        let mut choices = Vec::new();
        for there in self.ways_through(request, down, up) {
            let back = up.map_or(vec![None], |up| self.ways_through(request, up, Some(down)));
            let is_left =
                |&back: &Option<PoolId>| back != there || back.is_none_or(|pool| pools[pool.index()].free() > 1);
            choices.extend(back.into_iter().filter(is_left).map(|back| [there, back]));
        }
        choices
    }

    /// Whether the add/drop port of a node at one end of `step` takes the hop's signal.
    pub fn adds_or_drops(&self, node: NodeId, port: Port, step: &Step, hop: &Hop) -> bool {
        let (own, like) = (&self.network.nodes[node.index()], hop.label);
        let lit = |side| own.lit_ports.iter().find(|it| (it.port, it.side) == (port, side)).map(|it| &it.labels);
        let client = |side| {
            let lit = match lit(side).zip(like) {
                Some((lit, like @ Label::Dwdm { .. })) => {
                    (-400..400).filter(|&n| self.meets(node, lit, like.with_n(n))).collect()
                }
                other => other.map(|(lit, _)| lit.clone()).unwrap_or_default(),
            };
            Mouth { node, side, names: vec![port], grid: None, lit }
        };
        let is_free = |&(mouth, label): &Light| {
            let Some(label) = label.filter(|_| mouth.names == [port]) else { return true };
            match own.banks.iter().find(|bank| bank.ports.contains(port)) {
                Some(bank) => !(bank.busy.contains(port) || bank.contention && self.meets(node, &bank.used, label)),
                None => lit(mouth.side).is_none_or(|lit| !self.meets(node, lit, label)),
            }
        };
        let (add, drop) = (client(Side::In), client(Side::Out));
        let crossings: Vec<[Light; 2]> = (step.ways.iter().zip([hop.label, hop.upstream_label]))
            .map(|(way, label)| {
                let mouths = if way.start.node == node { [&add, &way.start] } else { [&way.end, &drop] };
                mouths.map(|mouth| (mouth, label))
            })
            .collect();
        crossings.iter().enumerate().all(|(index, &own)| {
            let back = crossings.get(1 - index).copied();
            own.iter().all(|light| is_free(light) && self.lets(*light, None))
                && !self.meets_itself(own, back)
                && self.is_switched(own)
        })
    }
}
