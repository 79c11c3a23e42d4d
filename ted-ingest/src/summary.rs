//! The aggregation of draft-xihua-ccamp-wson-link-bundle: what an IGP advertises of a network's bundles.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use gmpls::LabelSet;
use rwa_core::{
    Band, Direction, Faults, Fibre, Link, MatrixId, MatrixPair, Node, NodeId, Occupancy, Port, PortSet, Restriction,
    Side, Spectrum, Ted,
};

/// The TED with each bundle known only by its summary. Nodes, links and pools keep their order.
///
/// A bundle gets the union of its components' connectivity, conversion and label constraints, and the sum of their
/// free labels. So the summary offers every lightpath that the components do, and may offer some that they do not.
pub fn summarize(ted: &Ted) -> Result<Ted, Faults> {
    let mut network = ted.to_network();
    for link in network.links.iter_mut().filter(|link| is_bundle(link)) {
        let mut fibre = Fibre::default();
        for direction in Direction::BOTH {
            *fibre.spectrum_mut(direction) = summed(link, direction);
        }
        link.fibres = vec![fibre];
    }
    for (id, node) in (0..).map(NodeId).zip(&mut network.nodes) {
        let own_ports = ted.attachments(id).iter().filter(|end| end.fibre.is_none() && is_bundle(ted.link(end.link)));
        let bundles: Vec<_> =
            own_ports.map(|end| Bundle { link: ted.link(end.link), outgoing: end.outgoing }).collect();
        if !bundles.is_empty() {
            merge_ports(node, &bundles);
        }
    }
    Ted::new(network)
}

fn is_bundle(link: &Link) -> bool {
    link.fibres.iter().any(|fibre| fibre.component.is_some())
}

/// A failed component has nothing free, and the bundle is down when all of them have failed.
fn summed(link: &Link, direction: Direction) -> Spectrum {
    let working = || link.fibres.iter().map(|fibre| fibre.spectrum(direction)).filter(|spectrum| spectrum.up);
    let mut sum = Spectrum::default();
    sum.up = working().next().is_some();
    let Some(band) = &link.band else { return sum };
    let mut counts = BTreeMap::new();
    for spectrum in working() {
        spectrum.free(band).iter().for_each(|label| *counts.entry(label).or_default() += 1);
    }
    sum.occupancy = Occupancy::Counts(counts);
    let open = |each: &Spectrum, priority: usize| {
        each.by_priority.as_ref().map_or_else(|| each.free(band), |sets| sets[priority].clone())
    };
    let shared = |each: &Spectrum, priority: usize| {
        each.shared_backup.as_ref().map(|sets| sets[priority].clone()).unwrap_or_default()
    };
    let union =
        |set_of: &dyn Fn(&Spectrum) -> LabelSet| working().fold(LabelSet::new(), |all, each| all.union(&set_of(each)));
    // A label shared at any priority is closed to all but backups. So it stays shared only if no component offers it to
    // another path, and otherwise it is open at the priorities that shared it.
    let reserved = |each: &Spectrum| at_any_priority(|priority| shared(each, priority));
    let unreserved = union(&|each| at_any_priority(|priority| open(each, priority)).difference(&reserved(each)));
    if working().any(|spectrum| spectrum.by_priority.is_some()) {
        let freed = |each: &Spectrum, priority| shared(each, priority).intersection(&unreserved);
        let for_all = |priority| union(&|each| open(each, priority).union(&freed(each, priority)));
        sum.by_priority = Some(Box::new(std::array::from_fn(for_all)));
    }
    if working().any(|spectrum| spectrum.shared_backup.is_some()) {
        let for_backups = |priority| union(&|each| shared(each, priority)).difference(&unreserved);
        sum.shared_backup = Some(Box::new(std::array::from_fn(for_backups)));
    }
    sum
}

fn at_any_priority(set_at: impl Fn(usize) -> LabelSet) -> LabelSet {
    (0..8).fold(LabelSet::new(), |all, priority| all.union(&set_at(priority)))
}

/// One end of a bundle.
struct Bundle<'a> {
    link: &'a Link,
    outgoing: Direction,
}

impl Bundle<'_> {
    fn port(&self) -> Port {
        self.link.tail(self.outgoing).interface.port
    }

    fn component_ports(&self) -> impl Iterator<Item = Port> {
        self.link.fibres.iter().filter_map(|fibre| fibre.component).map(|component| component.tail(self.outgoing).port)
    }

    fn all_ports(&self) -> impl Iterator<Item = Port> {
        self.component_ports().chain([self.port()])
    }

    fn covers(&self, ports: &PortSet, component: Port) -> bool {
        ports.contains(component) || ports.contains(self.port())
    }

    /// What the rules of one matrix, or with `None` those of no matrix, ask of one side of a component.
    fn limits_of(&self, component: Port, rules: &[Restriction], side: Side, matrix: Option<MatrixId>) -> Restriction {
        let applies = |rule: &&Restriction| {
            rule.matrix == matrix && rule.side.is_none_or(|own| own == side) && self.covers(&rule.ports, component)
        };
        let rules = || rules.iter().filter(applies);
        let mut limits = Restriction::default();
        limits.labels = rules().filter_map(|rule| rule.labels.clone()).reduce(|all, labels| all.intersection(&labels));
        limits.max_channels = rules().filter_map(|rule| rule.max_channels).min();
        limits.max_signals = rules().filter_map(|rule| rule.max_signals).min();
        limits.max_range = rules().filter_map(|rule| rule.max_range).min();
        limits.slots = rules().find_map(|rule| rule.slots);
        limits
    }

    /// The loosest limits that any component has, on each side.
    fn limits(&self, rules: &[Restriction], matrix: Option<MatrixId>) -> Vec<Restriction> {
        let [inward, outward] = [Side::In, Side::Out].map(|side| {
            let each = self.component_ports().map(|component| self.limits_of(component, rules, side, matrix));
            let mut union = each.reduce(loosest).unwrap_or_default();
            if !self.knows_what_is_lit(rules, side) {
                (union.max_channels, union.max_signals, union.max_range) = (None, None, None);
            }
            union
        });
        let sides = if inward == outward {
            vec![(None, inward)]
        } else {
            vec![(Some(Side::In), inward), (Some(Side::Out), outward)]
        };
        let limiting = sides.into_iter().filter(|(_, rule)| has_limit(rule));
        limiting
            .map(|(side, mut rule)| {
                (rule.ports, rule.side, rule.matrix) = (PortSet::from_iter([self.port()]), side, matrix);
                rule
            })
            .collect()
    }

    /// A summary takes every label without a count as lit. That is too many if a component merely forbids one of them,
    /// and then no rule that depends on what is lit can be kept.
    fn knows_what_is_lit(&self, rules: &[Restriction], side: Side) -> bool {
        let Some(band @ Band { labels, .. }) = &self.link.band else { return true };
        let direction = if side == Side::Out { self.outgoing } else { self.outgoing.opposite() };
        let uncounted = labels.difference(&summed(self.link, direction).free(band));
        self.link.fibres.iter().zip(self.component_ports()).all(|(fibre, component)| {
            let allowed = self.limits_of(component, rules, side, None).labels;
            !matches!(fibre.spectrum(direction).occupancy, Occupancy::Available(_))
                || allowed.is_none_or(|allowed| uncounted.is_subset(&allowed))
        })
    }

    /// Whether the bundle as a whole can stand in a set of ports that must not share a label.
    fn is_exclusive(&self, rule: &Restriction, rules: &[Restriction]) -> bool {
        let mut sides = [Side::In, Side::Out].into_iter().filter(|&side| rule.side.is_none_or(|own| own == side));
        self.component_ports().all(|component| self.covers(&rule.ports, component))
            && sides.all(|side| self.knows_what_is_lit(rules, side))
    }
}

fn loosest(mut one: Restriction, other: Restriction) -> Restriction {
    one.labels = one.labels.zip(other.labels).map(|(one, other)| one.union(&other));
    one.max_channels = one.max_channels.zip(other.max_channels).map(|(one, other)| one.max(other));
    // Runs of lit slices that are one on each component may be several in their summary.
    one.max_signals = None;
    one.max_range = one.max_range.zip(other.max_range).map(|(one, other)| one.max(other));
    one.slots = one.slots.filter(|&slots| Some(slots) == other.slots);
    one
}

fn has_limit(rule: &Restriction) -> bool {
    rule.labels.is_some() || rule.max_channels.or(rule.max_signals).or(rule.max_range).is_some() || rule.slots.is_some()
}

/// Rewrites a node's equipment in terms of its bundles' own ports.
fn merge_ports(node: &mut Node, bundles: &[Bundle<'_>]) {
    let bundled: BTreeSet<Port> = bundles.iter().flat_map(Bundle::all_ports).collect();
    let replace = |ports: &PortSet, keeps: &dyn Fn(&Bundle<'_>) -> bool| {
        let kept = bundles.iter().filter(|bundle| keeps(bundle)).map(|bundle| bundle.port().0..=bundle.port().0);
        PortSet::from_ranges(without(ports, &bundled).ranges().chain(kept))
    };
    let merge = |ports: &PortSet| replace(ports, &|bundle| bundle.all_ports().any(|port| ports.contains(port)));
    for matrix in &mut node.matrices {
        let mut seen = HashSet::new();
        let pairs = matrix.pairs.iter().map(|pair| MatrixPair {
            inputs: merge(&pair.inputs),
            outputs: merge(&pair.outputs),
            ..*pair
        });
        matrix.pairs =
            pairs.filter(|pair| seen.insert((pair.inputs.clone(), pair.outputs.clone(), pair.both_ways))).collect();
    }
    for ports in node.pools.iter_mut().flat_map(|pool| [&mut pool.in_ports, &mut pool.out_ports]).flatten() {
        *ports = merge(ports);
    }
    let rules = std::mem::take(&mut node.restrictions);
    for rule in &rules {
        let mut unbundled = rule.clone();
        unbundled.ports = without(&rule.ports, &bundled);
        let exclusive_ports = replace(&rule.ports, &|bundle| rule.exclusive && bundle.is_exclusive(rule, &rules));
        if exclusive_ports != unbundled.ports {
            let mut exclusion = Restriction::default();
            (exclusion.ports, exclusion.side, exclusion.matrix) = (exclusive_ports, rule.side, rule.matrix);
            (exclusion.exclusive, unbundled.exclusive) = (true, false);
            node.restrictions.push(exclusion);
        }
        if !unbundled.ports.is_empty() && (unbundled.exclusive || has_limit(&unbundled)) {
            node.restrictions.push(unbundled);
        }
    }
    for matrix in rules.iter().map(|rule| rule.matrix).collect::<BTreeSet<_>>() {
        node.restrictions.extend(bundles.iter().flat_map(|bundle| bundle.limits(&rules, matrix)));
    }
}

fn without(ports: &PortSet, gone: &BTreeSet<Port>) -> PortSet {
    let mut kept = Vec::new();
    for range in ports.ranges() {
        let mut start = Some(*range.start());
        for hole in gone.range(Port(*range.start())..=Port(*range.end())) {
            kept.extend(start.zip(hole.0.checked_sub(1)).map(|(start, end)| start..=end));
            start = hole.0.checked_add(1);
        }
        kept.extend(start.map(|start| start..=*range.end()));
    }
    PortSet::from_ranges(kept)
}
