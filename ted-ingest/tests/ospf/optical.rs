//! Labels, matrices, restrictions and converters (RFC 7580, 7688 and 8363).

use gmpls::LinkDirection::{Bidirectional, Input, Output};
use gmpls::*;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;
use rwa_core::{Engine, Gbps, MatrixId, Network, NodeId, Request, Side, Ted};
use ted_ingest::ospf::{Database, Lsa};

use crate::lsas::{
    CHANNEL, Instance, addresses, available, both_ways, channels, field, half, ids, lambda, link_to, tlv,
};
use crate::{assert_noted, free, is_up, learn, node, set, spectrum};

pub fn ports(direction: LinkDirection, ids: &[u32]) -> LinkSet {
    LinkSet::new(direction, Links::Ids(ids.to_vec())).unwrap()
}

fn blocks(ids: &[u32]) -> BlockSet {
    BlockSet::new(Blocks::List(ids.to_vec()), true).unwrap()
}

pub fn restriction(matrix: Option<u8>, limit: PortLimit) -> Vec<u8> {
    field(34, &PortLabelRestriction { matrix, switching: 151, encoding: 8, limit })
}

pub fn all_but(n: i16) -> LabelSetField {
    LabelSetField::list(vec![CHANNEL.with_n(n)], true).unwrap()
}

fn flexi(span: std::ops::RangeInclusive<i16>, free: &str, max_width: u16) -> Vec<u8> {
    let mut widths = [None; 8];
    widths[0] = Some(max_width);
    lambda(152, SpecificInformation::FlexiGrid(vec![FrequencyAvailability::new(widths, span, &set(free)).unwrap()]))
}

/// Router 2 between 1 and 3.
pub fn line() -> Vec<Instance> {
    let labels = [available(channels("0..7"))];
    [both_ways(1, 2, &labels), both_ways(2, 3, &labels)].concat()
}

/// Three converters of router 2. Blocks 1 and 2 reach port 3, and block 3 is a regenerator that reaches port 1.
pub fn converters() -> Instance {
    let mut regenerator = ResourceBlockInfo::new(blocks(&[3]));
    regenerator.processing = vec![Processing::Regeneration { level: 3, selective: true }];
    regenerator.clients = Some(ClientSignalList(vec![ClientSignal(33)]));
    let pairs = vec![
        (ports(Input, &[1, 3]), blocks(&[1, 2, 3])),
        (ports(Output, &[3]), blocks(&[1, 2])),
        (ports(Output, &[1]), blocks(&[3])),
    ];
    let sub_tlvs = [
        field(1, &ResourceBlockInfo::new(blocks(&[1, 2]))),
        field(2, &ResourceAccessibility { switched: true, pairs }),
        field(3, &ResourceWavelengths { blocks: blocks(&[1, 2]), input: None, output: Some(channels("2..40")) }),
        field(5, &ResourceWavelengths { blocks: blocks(&[1, 2]), input: None, output: Some(all_but(4)) }),
    ];
    Instance::te(2, 50, [tlv(6, &sub_tlvs.concat()), tlv(6, &field(1, &regenerator))].concat())
}

pub fn pool_state(free: [u16; 3]) -> Instance {
    let state = PoolState::new(blocks(&[1, 2, 3]), BlockUsage::Available(free.to_vec())).unwrap();
    Instance::te(2, 51, tlv(6, &field(4, &state)))
}

fn restricted_roadm() -> Vec<Instance> {
    let by_address = LinkSet::new(Output, Links::Ipv4(vec![[10, 0, 0, 2].into()])).unwrap();
    let pairs = vec![(ports(Input, &[1]), by_address), (ports(Bidirectional, &[1]), ports(Bidirectional, &[8, 9]))];
    let limits = [
        addresses("10.0.0.2", "10.0.0.3"),
        available(channels("0..7")),
        restriction(None, PortLimit::CountedLabels(2, all_but(7))),
        restriction(Some(4), PortLimit::LabelRange(3, channels("1..5"))),
        restriction(Some(5), PortLimit::ChannelCount(1)),
        restriction(None, PortLimit::Exclusive(ports(Input, &[8, 9]))),
    ];
    let matrix = Instance::te(2, 60, tlv(5, &field(14, &ConnectivityMatrix { id: 4, switched: true, pairs })));
    [line(), vec![half(2, 3, &limits).version(2), matrix]].concat()
}

#[test]
fn available_labels_give_the_grid_and_what_is_free_each_way() {
    let bitmap = LabelSetField::bitmap(CHANNEL.with_n(-4), 11, set("0,3")).unwrap();
    let network = learn(&[half(1, 2, &[available(bitmap)]), half(2, 1, &[available(channels("5..6"))])]).network;
    let (link, band) = (&network.links[0], network.links[0].band.as_ref().unwrap());
    assert_eq!((band.grid, &band.labels), (Grid::Dwdm(Spacing::Ghz50), &set("-4..11")));
    assert_eq!([free(&network, 1, 2), free(&network, 2, 1)], [set("0,3"), set("5..6")]);
    assert_eq!((link.from.descriptors[0].layer, link.from.descriptors[0].max_lsp), (Layer::LAMBDA, None));
    assert_eq!(spectrum(&network, 1, 2).by_priority, None);
}

#[test]
fn labels_by_priority_and_shared_backup_labels_carry_over() {
    let labels = |priorities, labels| PriorityLabels { priorities, labels: channels(labels) };
    let available = vec![labels(0xC0, "1"), labels(0xFF, "2..3")];
    let descriptor = lambda(151, SpecificInformation::Wson { available, shared_backup: vec![labels(0x80, "9")] });
    let network = learn(&both_ways(1, 2, &[descriptor])).network;
    let texts = |sets: &Option<Box<[LabelSet; 8]>>| sets.as_ref().unwrap().each_ref().map(ToString::to_string);
    assert_eq!(free(&network, 1, 2), set("2..3"));
    assert_eq!(texts(&spectrum(&network, 1, 2).by_priority)[..3], ["1..3", "1..3", "2..3"]);
    assert_eq!(texts(&spectrum(&network, 1, 2).shared_backup)[..2], ["9", ""]);
}

#[test]
fn a_link_with_no_free_label_and_no_grid_carries_nothing() {
    assert!(!is_up(&learn(&both_ways(1, 2, &[available(channels(""))])).network, 1, 2));
}

#[test]
fn labels_in_use_are_taken_from_the_ports_own_labels_or_leave_nothing() {
    let supported = restriction(None, PortLimit::Labels(channels("0..3")));
    assert_eq!(free(&learn(&both_ways(1, 2, &[available(all_but(1)), supported])).network, 1, 2), set("0,2..3"));
    let learned = learn(&both_ways(1, 2, &[available(all_but(1))]));
    assert_eq!(free(&learned.network, 1, 2), set(""));
    assert_noted(&learned, "needs its dwdm 50GHz grid from a static TED");
}

#[test]
fn ends_on_different_grids_make_no_link() {
    let learned = learn(&[half(1, 2, &[available(channels("1"))]), half(2, 1, &[flexi(0..=9, "0..7", 9)])]);
    assert_eq!(learned.network.links, []);
    assert_noted(&learned, "two grids");
}

#[test]
fn of_two_grids_a_link_takes_the_finest_that_both_ends_offer() {
    let both =
        [available(channels("2..3")), flexi(0..=40, "12..27", 20), restriction(None, PortLimit::Labels(channels("2")))];
    let flexible = learn(&both_ways(1, 2, &both)).network;
    assert_eq!((free(&flexible, 1, 2), node(&flexible, 1).restrictions.len()), (set("12..27"), 0));
    let fixed = learn(&[half(1, 2, &both), half(2, 1, &both[..1])]).network;
    assert_eq!((free(&fixed, 1, 2), &node(&fixed, 1).restrictions[0].labels), (set("2..3"), &Some(set("2"))));
}

#[test]
fn a_link_to_a_transponder_limits_its_add_port_in_the_grid_of_the_lines() {
    let coloured =
        [lambda(151, SpecificInformation::Other(Vec::new())), restriction(None, PortLimit::Labels(channels("4")))];
    for client in [&coloured[..], &[available(channels("4"))]] {
        for (line, labels) in [(available(channels("0..7")), "4"), (flexi(0..=60, "0..59", 30), "28..35")] {
            let port = Instance::te(1, 9, link_to(99, &[ids(21, 1), client.concat()]));
            let network = learn(&[both_ways(1, 2, &[line]).to_vec(), vec![port]].concat()).network;
            let rule = &node(&network, 1).restrictions[0];
            assert_eq!((rule.ports.to_string(), &rule.labels), ("21".into(), &Some(set(labels))));
        }
    }
}

#[test]
fn an_unreadable_sub_tlv_costs_no_other() {
    let learned = learn(&both_ways(1, 2, &[available(channels("3..4")), tlv(34, &[0xFF, 200, 151, 8]), tlv(5, &[1])]));
    assert_eq!(free(&learned.network, 1, 2), set("3..4"));
    assert_noted(&learned, "has type 34 in a Link TLV, which is skipped: unknown restriction type 200");

    let pairs = vec![(ports(Bidirectional, &[1]), ports(Bidirectional, &[3]))];
    let matrices =
        [field(14, &ConnectivityMatrix { id: 1, switched: true, pairs }), tlv(14, &[0x10, 0x20, 0, 0, 9, 0, 0, 4])];
    let network = learn(&[line(), vec![Instance::te(2, 60, tlv(5, &matrices.concat()))]].concat()).network;
    assert_eq!(node(&network, 2).matrices.len(), 1);
}

#[test]
fn labels_that_cannot_be_read_are_never_taken_as_free() {
    let bad_labels = lambda(151, SpecificInformation::Other(tlv(1, &[0xFF, 0, 0, 0, 0x90, 0, 0, 4])));
    assert_eq!(free(&learn(&[half(1, 2, &[bad_labels]), line()[1].clone()]).network, 1, 2), set(""));
    assert!(!is_up(&learn(&both_ways(1, 2, &[tlv(15, &[151, 8])])).network, 1, 2));
}

#[test]
fn an_lsa_that_is_cut_short_keeps_the_whole_pairs_of_its_matrix() {
    let pairs = (3..9).map(|port| (ports(Input, &[1]), ports(Output, &[port]))).collect();
    let lsa = Instance::te(2, 60, tlv(5, &field(14, &ConnectivityMatrix { id: 1, switched: true, pairs }))).to_bytes();
    let mut database = Database::default();
    database.insert(Lsa::parse(&lsa[..lsa.len() - 20]).unwrap());
    let learned = database.learn(&Network::default());
    assert_eq!(node(&learned.network, 2).matrices[0].pairs.len(), 4);
    assert_noted(&learned, "arrived with 108 of its 128 bytes");
}

#[test]
fn a_flexi_grid_bitmap_gives_free_slices_for_every_priority() {
    let (centre_step, width_step) = (2.try_into().unwrap(), 4.try_into().unwrap());
    let slots = restriction(None, PortLimit::FlexiGrid { centre_step, width_step, min_width: Width::MIN });
    let learned = learn(&both_ways(1, 2, &[flexi(-9..=11, "-2..7", 10), slots]));
    let network = &learned.network;
    assert_eq!((network.links[0].band.as_ref().unwrap().grid, free(network, 1, 2)), (Grid::Flexi, set("-2..7")));
    assert_eq!((&spectrum(network, 1, 2).by_priority, learned.notes.len()), (&None, 0));
    let slots = node(network, 1).restrictions[0].slots.unwrap();
    assert_eq!((slots.centre_step, slots.width_step.m(), slots.min_width.m()), (2, 4, 1));
    assert_noted(&learn(&both_ways(1, 2, &[flexi(-9..=11, "-2..7", 4)])), "limits the width of a slot");
}

#[test]
fn a_channel_count_on_the_flexi_grid_counts_signals() {
    let fits = |count, free| {
        let link = both_ways(1, 2, &[flexi(0..=63, free, 32), restriction(None, PortLimit::ChannelCount(count))]);
        let mut request = Request::new(NodeId(0), NodeId(1));
        request.width = Width::from_ghz(50.0);
        Engine::default().compute(&Ted::new(learn(&link).network).unwrap(), &request).is_ok()
    };
    assert_eq!([fits(1, "-1..63"), fits(2, "15..63"), fits(3, "15..63")], [true, false, true]);
}

#[test]
fn a_regenerator_takes_no_rate_above_its_own() {
    let mut block = ResourceBlockInfo::new(blocks(&[1]));
    (block.clients, block.bit_rates) =
        (Some(ClientSignalList(vec![ClientSignal(33)])), vec![Rate::from_gbps(10.0).unwrap()]);
    let links = [both_ways(1, 2, &[available(channels("0"))]), both_ways(2, 3, &[available(channels("1"))])].concat();
    let ted = Ted::new(learn(&[links, vec![Instance::te(2, 50, tlv(6, &field(1, &block)))]].concat()).network).unwrap();
    let fits = |gbps| {
        let mut request = Request::new(NodeId(0), NodeId(2));
        request.rate = Some(Gbps(gbps));
        Engine::default().compute(&ted, &request).is_ok()
    };
    assert_eq!([10.0, 100.0].map(fits), [true, false]);
}

#[test]
fn matrices_and_restrictions_reach_the_node() {
    let learned = learn(&restricted_roadm());
    let roadm = node(&learned.network, 2);
    let pairs: Vec<_> = roadm.matrices[0]
        .pairs
        .iter()
        .map(|pair| format!("{} {} {}", pair.inputs, pair.outputs, pair.both_ways))
        .collect();
    assert_eq!(pairs, ["1 3 false", "1 8..9 true"]);
    let [counted, range, orphan, exclusive] = &roadm.restrictions[..] else { panic!("{learned:?}") };
    assert_eq!(
        (counted.ports.to_string(), counted.max_channels, &counted.labels),
        ("3".into(), Some(2), &Some(set("0..6")))
    );
    assert_eq!((range.matrix, range.max_range, &range.labels), (Some(MatrixId(4)), Some(3), &Some(set("1..5"))));
    assert_eq!((orphan.matrix, orphan.max_channels), (None, Some(1)));
    assert_eq!(
        (exclusive.exclusive, exclusive.side, exclusive.ports.to_string()),
        (true, Some(Side::In), "8..9".into())
    );
}

#[test]
fn resource_blocks_that_are_alike_make_one_pool() {
    let network = learn(&[line(), vec![converters(), pool_state([2, 3, 0])]].concat()).network;
    let [plain, regenerator] = &node(&network, 2).pools[..] else { panic!("{network:?}") };
    assert_eq!((plain.free(), plain.regenerator, &plain.in_labels), (5, false, &None));
    assert_eq!(
        (plain.out_ports.as_ref().unwrap().to_string(), &plain.out_labels),
        ("3".into(), &Some(set("2..3,5..7")))
    );
    assert_eq!(
        (regenerator.free(), regenerator.regenerator, &regenerator.signals.clients[..]),
        (0, true, &[ClientSignal(33)][..])
    );
}

#[test]
fn a_pool_state_alone_makes_no_pool() {
    assert_eq!(node(&learn(&[line(), vec![pool_state([1; 3])]].concat()).network, 2).pools, []);
}

#[test]
fn billions_of_resource_blocks_are_refused_at_once() {
    let all = ResourceBlockInfo::new(BlockSet::new(Blocks::Ranges(vec![0..=u32::MAX]), true).unwrap());
    assert_noted(&learn(&[Instance::te(2, 50, tlv(6, &field(1, &all)))]), "more than 4096 resource blocks");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, rng_seed: RngSeed::Fixed(3630), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn damage_to_some_lsas_never_spoils_the_rest(
        edits in proptest::collection::vec((any::<Index>(), any::<Index>(), prop_oneof![0..8u8, any::<u8>()]), 1..5),
    ) {
        let lsas = [restricted_roadm(), vec![converters(), pool_state([1; 3])], both_ways(3, 4, &[flexi(0..=40, "3..30", 20)]).into()];
        let mut lsas: Vec<_> = lsas.concat().iter().map(Instance::to_bytes).collect();
        for (lsa, at, byte) in edits {
            *at.get_mut(&mut lsa.get_mut(&mut lsas)[16..]) = byte;
        }
        let mut database = Database::default();
        let bystanders = both_ways(100, 101, &[]).map(|lsa| lsa.to_bytes());
        lsas.iter().chain(&bystanders).filter_map(|lsa| Lsa::parse(lsa).ok()).for_each(|lsa| database.insert(lsa));
        let network = database.learn(&Network::default()).network;
        prop_assert!(is_up(&network, 100, 101));
        prop_assert!(Ted::new(network).is_ok());
    }
}
