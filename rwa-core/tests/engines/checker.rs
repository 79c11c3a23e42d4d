//! The checker accepts what keeps the rules, and names the rule that anything else breaks.

use gmpls::{ClientSignal, Encoding, Grid, Label, Layer, LinkProtection, Spacing, Switching};
use rwa_core::{
    Bound, Cost, Descriptor, Direction, FibreId, Gbps, Hop, Kilometres, LabelLimit, LinkId, Metric, Mode, ModeId,
    Network, NodeId, PoolId, Port, Request, Resource, Restriction, Route, Scope, SlotGranularity, Srlg, Violation,
    Waypoint, check,
};

use crate::build::{GHZ_50, chain, component, fibre, join, labels, matrix, pool, ports, request, ted, width};
use crate::exhaustive;
use crate::generate::{Feature, Generator, seeds};

const MIDDLE: NodeId = NodeId(1);
const SECOND: LinkId = LinkId(1);

/// A valid bidirectional route on channel 2 over three nodes in a row.
struct Scene {
    network: Network,
    request: Request,
    route: Route,
}

impl Scene {
    fn new() -> Self {
        let hops = [0, 1].map(|link| Hop::new(LinkId(link), Direction::Forward, FibreId(0)));
        let mut scene = Self {
            network: chain(3, GHZ_50, 0..=7),
            request: request(0, 2),
            route: Route::new(Layer::LAMBDA, hops.into()),
        };
        (scene.request.bidirectional, scene.route.cost) = (true, Cost(2));
        scene.label(0..2, Some(channel(2)));
        scene
    }

    fn label(&mut self, hops: std::ops::Range<usize>, label: Option<Label>) {
        self.route.hops[hops].iter_mut().for_each(|hop| (hop.label, hop.upstream_label) = (label, label));
    }

    fn restrict(&mut self, change: impl FnOnce(&mut Restriction)) {
        let mut rule = Restriction::default();
        rule.ports = ports([2]);
        change(&mut rule);
        self.network.nodes[1].restrictions.push(rule);
    }

    /// Changes to channel 3 in the middle.
    fn convert(&mut self) {
        self.network.nodes[1].pools.push(pool(2));
        (self.route.hops[1].converter, self.route.hops[1].upstream_converter) = (Some(PoolId(0)), Some(PoolId(0)));
        self.label(1..2, Some(channel(3)));
    }

    /// Takes slot (16, 4), which is slices 12 to 19.
    fn flexi(&mut self) {
        self.network = chain(3, Grid::Flexi, 0..=63);
        self.label(0..2, Some(Label::Flexi { n: 16, width: width(4) }));
    }

    /// Takes a mode whose reach is just enough for the two links.
    fn by_rate(&mut self) {
        let mut mode = Mode::new("100G", Gbps(100.0), width(4));
        mode.reach = Some(Kilometres(200.0));
        self.network.modes.push(mode);
        self.network.links.iter_mut().for_each(|link| link.forward.length = Some(Kilometres(100.0)));
        (self.request.rate, self.route.mode) = (Some(Gbps(100.0)), Some(ModeId(0)));
    }

    fn unlabelled(&mut self, layer: Layer) {
        for link in &mut self.network.links {
            (link.from.descriptors, link.to.descriptors) = (vec![Descriptor::new(layer)], vec![Descriptor::new(layer)]);
        }
        self.route.layer = layer;
        self.label(0..2, None);
    }

    fn way_back(&mut self) -> &mut rwa_core::Attributes {
        self.network.links[1].reverse.as_mut().unwrap()
    }

    fn verdict(&self) -> Result<(), Violation> {
        check(&ted(&self.network), &self.request, &self.route)
    }
}

fn channel(n: i16) -> Label {
    Label::Dwdm { spacing: Spacing::Ghz50, n }
}

/// Each test shows that its scene is valid before the one thing is broken.
macro_rules! refuses {
    ($($name:ident: |$scene:ident| $setup:block then $break:expr => $violation:expr;)*) => {$(
        #[test]
        fn $name() {
            let $scene = &mut Scene::new();
            $setup
            assert_eq!($scene.verdict(), Ok(()));
            $break;
            assert_eq!($scene.verdict(), Err($violation));
        }
    )*};
}

const FIBRE_LAYER: Layer = Layer { switching: Switching::Fsc, encoding: Encoding::Fiber };
const RESTRICTED: Violation = Violation::Restriction(MIDDLE, Port(2));

refuses! {
    refuses_an_unknown_link: |s| {} then s.route.hops[1].link = LinkId(9) => Violation::Unknown(LinkId(9));
    refuses_an_unknown_fibre: |s| {} then s.route.hops[1].fibre = FibreId(1) => Violation::Unknown(SECOND);
    refuses_no_hops: |s| {} then s.route.hops.clear() => Violation::Disconnected;
    refuses_a_gap: |s| {} then s.route.hops.remove(0) => Violation::Disconnected;
    refuses_stopping_short: |s| {} then s.route.hops.pop() => Violation::Disconnected;
    refuses_a_node_twice: |s| {}
        then s.route.hops.push(Hop::new(SECOND, Direction::Reverse, FibreId(0))) => Violation::Loop(MIDDLE);
    refuses_another_link_than_the_pinned: |s| { join(&mut s.network, (0, 7), (2, 7)); }
        then s.request.source.port = Some(Port(7)) => Violation::Port(NodeId(0), Port(7));
    refuses_another_component_than_the_pinned: |s| {
        s.network.links[1].fibres = vec![component(5, [2]), component(6, [2])];
        s.request.destination.port = Some(Port(5));
    } then s.request.destination.port = Some(Port(6)) => Violation::Port(NodeId(2), Port(6));
    refuses_a_link_that_is_down_on_the_way_back: |s| {} then s.way_back().up = false => Violation::Down(SECOND);
    refuses_a_failed_fibre: |s| {} then s.network.links[1].fibres[0].forward.up = false => Violation::Down(SECOND);
    refuses_both_ways_on_a_one_way_link: |s| {} then s.network.links[1].reverse = None => Violation::Down(SECOND);

    refuses_another_layer: |s| {} then s.route.layer = Layer::PACKET => Violation::Layer(Layer::LAMBDA);
    refuses_a_transit_end_of_another_layer: |s| {}
        then s.network.links[1].from.descriptors.push(Descriptor::new(Layer::PACKET)) => Violation::Descriptor(MIDDLE, SECOND);
    refuses_ends_that_disagree: |s| {}
        then s.network.links[1].to.descriptors.push(Descriptor::new(Layer { switching: Switching::Psc, ..Layer::LAMBDA }))
        => Violation::EndsDisagree;
    refuses_more_than_the_unreserved_bandwidth: |s| {
        s.unlabelled(Layer::PACKET);
        s.way_back().unreserved = Some(Box::new([Gbps(10.0); 8]));
        s.request.rate = Some(Gbps(10.0));
    } then s.request.reverse_rate = Some(Gbps(11.0)) => Violation::Bandwidth(SECOND);

    refuses_a_missing_label: |s| {} then s.label(1..2, None) => Violation::LabelFormat(SECOND);
    refuses_a_label_on_a_packet_lsp: |s| { s.unlabelled(Layer::PACKET); }
        then s.label(1..2, Some(channel(2))) => Violation::LabelFormat(SECOND);
    refuses_a_label_of_another_grid: |s| {}
        then s.label(1..2, Some(Label::Flexi { n: 16, width: width(4) })) => Violation::LabelFormat(SECOND);
    refuses_a_signal_wider_than_the_spacing: |s| {} then s.request.width = Some(width(5)) => Violation::LabelFormat(LinkId(0));
    refuses_a_slot_of_another_width: |s| { s.flexi(); } then s.request.width = Some(width(3)) => Violation::LabelFormat(LinkId(0));
    refuses_an_upstream_label_one_way: |s| {} then s.request.bidirectional = false => Violation::LabelFormat(LinkId(0));
    refuses_a_label_outside_the_band: |s| {} then s.label(0..2, Some(channel(8))) => Violation::Spectrum(LinkId(0));
    refuses_a_label_lit_on_the_way_back: |s| {}
        then s.network.links[1].fibres[0].reverse.occupy(&labels([2])) => Violation::Spectrum(SECOND);
    refuses_a_slot_with_one_slice_lit: |s| { s.flexi(); s.network.links[1].fibres = vec![fibre(12..=19)]; }
        then s.network.links[1].fibres = vec![fibre(12..=18)] => Violation::Spectrum(SECOND);
    refuses_a_shared_backup_label_for_a_working_path: |s| {
        s.network.links[1].fibres[0].forward.shared_backup = Some(Box::new([(); 8].map(|()| labels([2]))));
        s.request.backup = true;
    } then s.request.backup = false => Violation::Spectrum(SECOND);
    refuses_a_lit_fibre_for_fibre_switching: |s| { s.unlabelled(FIBRE_LAYER); }
        then s.network.links[1].fibres[0].forward.occupy(&labels([7])) => Violation::Spectrum(SECOND);
    refuses_split_labels_unless_allowed: |s| {
        s.request.split_labels = true;
        s.route.hops.iter_mut().for_each(|hop| hop.upstream_label = Some(channel(5)));
    } then s.request.split_labels = false => Violation::SplitLabels(LinkId(0));

    refuses_a_change_of_label_without_a_converter: |s| { s.convert(); }
        then s.route.hops[1].upstream_converter = None => Violation::Continuity(MIDDLE);
    refuses_a_turn_that_the_matrix_lacks: |s| { s.network.nodes[1].matrices.push(matrix([(ports([1]), ports([2]))], true)); }
        then s.network.nodes[1].matrices[0].pairs[0].both_ways = false => Violation::Matrix(MIDDLE);
    refuses_an_add_port_that_the_matrix_lacks: |s| {
        s.network.nodes[0].matrices.push(matrix([(ports([8]), ports([2]))], true));
        s.request.source.port = Some(Port(8));
    } then s.request.source.port = Some(Port(9)) => Violation::Matrix(NodeId(0));
    refuses_a_label_that_the_port_forbids: |s| {} then s.restrict(|rule| rule.labels = Some(labels([1, 3]))) => RESTRICTED;
    refuses_one_channel_too_many: |s| {
        s.network.links[1].fibres = vec![fibre(2..=7)];
        s.restrict(|rule| rule.max_channels = Some(3));
    } then s.restrict(|rule| rule.max_channels = Some(2)) => RESTRICTED;
    refuses_a_range_too_wide: |s| {
        s.network.links[1].fibres = vec![fibre(0..=6)];
        s.restrict(|rule| rule.max_range = Some(6));
    } then s.restrict(|rule| rule.max_range = Some(5)) => RESTRICTED;
    refuses_a_label_lit_elsewhere_in_an_exclusive_set: |s| {
        join(&mut s.network, (1, 3), (2, 3));
        s.restrict(|rule| (rule.ports, rule.exclusive) = (ports([2, 3]), true));
    } then s.network.links[2].fibres[0].forward.occupy(&labels([2])) => RESTRICTED;
    refuses_a_signal_that_meets_itself_in_an_exclusive_set: |s| {}
        then s.restrict(|rule| (rule.ports, rule.exclusive) = (ports([1, 2]), true)) => Violation::Restriction(MIDDLE, Port(1));
    refuses_a_centre_that_the_port_cannot_make: |s| { s.flexi(); }
        then s.restrict(|rule| rule.slots = Some(SlotGranularity { centre_step: 3, width_step: width(1), min_width: width(1) }))
        => RESTRICTED;

    refuses_an_unknown_pool: |s| { s.convert(); } then s.route.hops[1].converter = Some(PoolId(1)) => Violation::Converter(MIDDLE);
    refuses_one_converter_for_both_directions: |s| { s.convert(); }
        then s.network.nodes[1].pools[0].used = 1 => Violation::Converter(MIDDLE);
    refuses_a_pool_that_the_port_does_not_reach: |s| { s.convert(); }
        then s.network.nodes[1].pools[0].in_ports = Some(ports([1])) => Violation::Converter(MIDDLE);
    refuses_a_label_that_the_pool_does_not_give: |s| { s.convert(); }
        then s.network.nodes[1].pools[0].out_labels = Some(labels([3])) => Violation::Converter(MIDDLE);
    refuses_converting_a_request_by_width: |s| { s.convert(); } then s.request.width = Some(width(4)) => Violation::Converter(MIDDLE);
    refuses_a_converter_at_the_source: |s| { s.network.nodes[0].pools.push(pool(2)); }
        then s.route.hops[0].converter = Some(PoolId(0)) => Violation::Converter(NodeId(0));
    refuses_a_converter_for_other_signals: |s| { s.convert(); s.request.source.signals.clients.push(ClientSignal(33)); }
        then s.network.nodes[1].pools[0].signals.clients.push(ClientSignal(34)) => Violation::Signals(MIDDLE);
    refuses_an_endpoint_for_other_signals: |s| { s.request.source.signals.clients.push(ClientSignal(33)); }
        then s.network.nodes[0].signals.clients.push(ClientSignal(34)) => Violation::Signals(NodeId(0));

    refuses_a_missing_mode: |s| { s.by_rate(); } then s.route.mode = None => Violation::Mode;
    refuses_a_mode_too_slow: |s| { s.by_rate(); } then s.request.rate = Some(Gbps(101.0)) => Violation::Mode;
    refuses_a_metre_beyond_the_reach: |s| { s.by_rate(); }
        then s.way_back().length = Some(Kilometres(100.001)) => Violation::Reach(SECOND);
    refuses_a_converter_as_a_regenerator: |s| {
        s.by_rate();
        s.convert();
        s.way_back().length = Some(Kilometres(200.0));
        s.network.nodes[1].pools[0].regenerator = true;
    } then s.network.nodes[1].pools[0].regenerator = false => Violation::Reach(SECOND);

    refuses_an_excluded_group: |s| { s.request.affinities.exclude_any = 4; }
        then s.way_back().admin_groups = 6 => Violation::Affinities(SECOND);
    refuses_a_missing_group: |s| {} then s.request.affinities.include_all = 1 => Violation::Affinities(LinkId(0));
    refuses_missing_protection: |s| {} then s.request.protection = LinkProtection(0x10) => Violation::Protection(LinkId(0));
    refuses_an_excluded_source: |s| {}
        then s.request.exclude.push(Resource::Node(NodeId(0))) => Violation::Excluded(Resource::Node(NodeId(0)));
    refuses_an_excluded_srlg_on_the_way_back: |s| { s.request.exclude.push(Resource::Srlg(Srlg(7))); }
        then s.way_back().srlgs.push(Srlg(7)) => Violation::Excluded(Resource::Srlg(Srlg(7)));
    refuses_waypoints_out_of_order: |s| { s.request.waypoints = vec![MIDDLE.into(), NodeId(2).into()]; }
        then s.request.waypoints.reverse() => Violation::Waypoint(1);
    refuses_a_strict_waypoint_two_links_on: |s| { s.request.waypoints.push(Waypoint::from(NodeId(2))); }
        then s.request.waypoints[0].strict = true => Violation::Waypoint(0);
    refuses_what_a_segment_excludes: |s| {
        s.request.waypoints.push(MIDDLE.into());
        s.request.waypoints[0].exclude_before.push(Resource::Link(SECOND));
    } then s.request.waypoints[0].exclude_before.push(Resource::Link(LinkId(0))) => Violation::Waypoint(0);
    refuses_a_sum_above_its_bound: |s| { s.request.bounds.push(Bound { metric: Metric::Hops, max: Cost(2) }); }
        then s.request.bounds[0].max = Cost(1) => Violation::Bound(Metric::Hops);
    refuses_a_centre_excluded_in_another_grid: |s| {}
        then s.request.label_limits.push(LabelLimit::except(Scope::LastLink, Grid::Flexi, labels([16])))
        => Violation::LabelLimit(SECOND, Scope::LastLink);
    refuses_a_cost_without_its_converters: |s| { s.convert(); } then s.network.nodes[1].pools[0].cost = 5 => Violation::Cost(Cost(12));
}

/// Routes of a looser request on a changed network are all near misses, or valid.
#[test]
fn accepts_exactly_the_routes_that_the_exhaustive_search_lists() {
    let features: Vec<_> = Feature::ALL.iter().copied().filter(|&feature| feature != Feature::WideBand).collect();
    let (mut accepted, mut refused) = (0, 0);
    for seed in seeds(600) {
        let mut generator = Generator::new(seed, &[], &features);
        let network = generator.network_on(4, &[(0, 1), (1, 2), (2, 3), (0, 2)]);
        let request = generator.request(&network);

        let (mut other, mut looser) = (network.clone(), request.clone());
        (looser.exclude, looser.waypoints, looser.label_limits, looser.bounds) = Default::default();
        (looser.affinities, looser.protection, looser.source.port, looser.destination.port) = Default::default();
        let (node, link) = (NodeId(generator.number(0..=3)), generator.number(0..=3) as usize);
        other.nodes[node.index()] = generator.equipped_node(&network, node);
        other.links[link] = generator.changed_link(&network.links[link]);

        let (valid, ted) = (exhaustive::all(&network, &request), ted(&network));
        let near = exhaustive::all(&other, &looser);
        for route in [&valid, &near].into_iter().flat_map(|routes| routes.iter().step_by(routes.len() / 20 + 1)) {
            let verdict = check(&ted, &request, route);
            assert_eq!(verdict.is_ok(), valid.contains(route), "seed {seed}: {verdict:?} for {route:?}");
            *(if verdict.is_ok() { &mut accepted } else { &mut refused }) += 1;
        }
    }
    assert!(accepted > 1000 && refused > 500, "{accepted} accepted, {refused} refused");
}
