//! Link sets, matrices, restrictions, resource blocks and switching capabilities.

use gmpls::{
    BlockSet, ClientSignal, ClientSignalList, ConnectivityMatrix, Field, FrequencyAvailability, InterfaceClass,
    InterfaceClassList, Layer, LinkSet, Links, PoolState, PortLabelRestriction, PortLimit, PriorityLabels, Processing,
    ResourceAccessibility, ResourceBlockInfo, ResourceWavelengths, SpecificInformation, SwitchingCapability,
};

use crate::{assert_refused, hex, read, set};

pub const RESTRICTIONS: [&str; 6] = [
    "ff009708 2002000c 22000001 22000004",
    "03019708 00000028",
    "ff029708 00000008 2002000c 22000000 22000027",
    "ff039708 00000001 10010008 22000007",
    "ff049708 0080000c 00000001 00000002",
    "ff059808 50204000 00030000",
];

/// A 3R regenerator for SDH and G.709 at 2.5 and 10 Gb/s, as in RFC 7581, A.3.
pub const REGENERATOR: &str = "00000008 00000001 c0000000
    00010010 00000003 80000002 01020304 05060708
    00020008 00000002 00220024
    00030008 4d9502f9 4e9502f9
    0004000c 00000001 68000000 00000002";

pub fn capability(head: &str, specific: &str) -> String {
    format!("{head} {} {specific}", if head.starts_with("98") { "00000000" } else { "4e9502f9" }.repeat(8))
}

#[test]
fn link_sets_hold_addresses_or_open_ranges() {
    assert_eq!(read::<LinkSet>("00410008 c0000201").links(), &Links::Ipv4(vec![[192, 0, 2, 1].into()]));
    let ipv6: LinkSet = read("00020014 20010db8 00000000 00000000 00000001");
    assert_eq!(ipv6.links(), &Links::Ipv6(vec!["2001:db8::1".parse().unwrap()]));
    assert_eq!(read::<LinkSet>("0100000c 00000005 00000000").links(), &Links::Range(5..=u32::MAX));
}

#[test]
fn a_link_set_or_matrix_that_cannot_be_meant_is_refused() {
    assert_refused::<LinkSet>(&[
        ("00000004", "empty"),
        ("0101000c c0000201 c0000202", "range holds addresses"),
        ("0100000c 00000002 00000001", "below its start"),
        ("01000010 00000001 00000002 00000003", "4 bytes follow"),
        ("0200000c 00000001 00000002", "action 2"),
        ("00c00008 00000001", "direction 3"),
        ("00030008 00000001", "format 3"),
        ("00020008 00000001", "cut short"),
    ]);
    assert_refused::<ConnectivityMatrix>(&[
        ("10000000", "no pair"),
        ("1ff00000 00400008 00000001 00800008 00000002", "reserved id"),
        ("20000000 00400008 00000001 00800008 00000002", "connectivity type 2"),
        ("10000000 00800008 00000001 00400008 00000002", "neither"),
        ("10000000 00400008 00000001", "cut short"),
    ]);
}

#[test]
fn each_kind_of_port_restriction_is_read() {
    let [labels, count, range, counted, exclusive, flexi] = RESTRICTIONS.map(read::<PortLabelRestriction>);
    assert_eq!((labels.matrix, labels.switching, labels.encoding), (None, 151, 8));
    assert!(matches!(labels.limit, PortLimit::Labels(labels) if labels.numbers() == set("1..4")));
    assert_eq!((count.matrix, count.limit), (Some(3), PortLimit::ChannelCount(40)));
    assert!(matches!(range.limit, PortLimit::LabelRange(8, labels) if labels.numbers() == set("0..39")));
    assert!(matches!(counted.limit, PortLimit::CountedLabels(1, labels) if labels.within(&set("6..8")) == set("6,8")));
    assert!(matches!(exclusive.limit, PortLimit::Exclusive(links) if *links.links() == Links::Ids(vec![1, 2])));
    let PortLimit::FlexiGrid { centre_step, width_step, min_width } = flexi.limit else { panic!("{flexi:?}") };
    assert_eq!((centre_step.get(), width_step.get(), min_width.m()), (2, 4, 3));
}

#[test]
fn a_restriction_or_availability_that_cannot_be_meant_is_refused() {
    assert_refused::<PortLabelRestriction>(&[
        ("ff069708", "restriction type 6"),
        ("ff019708", "cut short"),
        ("ff059808 50004000 00030000", "granularity is zero"),
        ("ff059808 10204000 00030000", "spacing 1"),
    ]);
    assert_refused::<PriorityLabels>(&[("00000000 00000004", "no priority")]);
    assert_refused::<FrequencyAvailability>(&[("c0000000 00100010 50000021 ffffffff", "cut short")]);
}

#[test]
fn resource_block_information_lists_signals_and_processing() {
    let info: ResourceBlockInfo = read(REGENERATOR);
    let class = InterfaceClass { standard: true, code_point: 2, class: 0x0102_0304_0506_0708 };
    assert!(info.shared_input && info.shared_output);
    assert_eq!(info.classes, [InterfaceClassList { input: true, output: true, classes: vec![class] }]);
    assert_eq!(info.clients, Some(ClientSignalList(vec![ClientSignal(34), ClientSignal(36)])));
    assert_eq!(info.bit_rates.iter().map(ToString::to_string).collect::<Vec<_>>(), ["2.5 Gb/s", "10 Gb/s"]);
    assert_eq!(info.processing, [Processing::Regeneration { level: 3, selective: false }, Processing::Monitoring]);
}

#[test]
fn an_odd_client_signal_list_may_come_with_or_without_padding() {
    assert_eq!(ClientSignalList::from_bytes(&hex("00000001 0021")), Ok(read("00000001 00210000")));
}

#[test]
fn pool_state_comes_as_counts_or_as_a_bitmap() {
    let available = |words| read::<PoolState>(words).available().collect::<Vec<_>>();
    assert_eq!(available("00000000 00000010 00000009 00000002 00000005 00040000 00070000"), [(9, 4), (2, 0), (5, 7)]);
    assert_eq!(available("01000000 0100000c 00000001 00000003 40000000"), [(1, 1), (2, 0), (3, 1)]);
}

#[test]
fn a_resource_field_that_cannot_be_meant_is_refused() {
    assert_refused::<BlockSet>(&[
        ("00000004", "empty"),
        ("0100000c 00000002 00000001", "below"),
        ("01000008 00000001", "short"),
    ]);
    assert_refused::<PoolState>(&[("01000000 0100000c 00000000 ffffffff 00000000", "one entry for each")]);
    assert_refused::<ResourceAccessibility>(&[("00000000 00000008 00000001 00000008 00000001", "bidirectional")]);
    assert_refused::<ResourceWavelengths>(&[("a0000000 00000008 00000001 00000004", "combination")]);
    assert_refused::<InterfaceClassList>(&[("00000000 80000001 00000000 00000000", "neither"), ("00000001", "empty")]);
    assert_refused::<ClientSignalList>(&[("00000000", "empty"), ("00000003 00210022", "cut short")]);
    assert_refused::<ResourceBlockInfo>(&[("00000008 00000001 00000000 00030004 4d9502f9", "one for each client")]);
}

#[test]
fn each_switching_type_has_its_own_information() {
    let packet: SwitchingCapability = read(&capability("01010000", "4b3ebc20 05dc0000"));
    assert_eq!((packet.layer(), packet.min_lsp()), (Ok(Layer::PACKET), "100M".parse().ok()));
    assert!(matches!(packet.specific, SpecificInformation::Packet { mtu: 1500, .. }));
    assert_eq!(packet.max_lsp[7].to_string(), "10 Gb/s");

    let tdm: SwitchingCapability = read(&capability("64050000", "4b9450c0 01000000"));
    assert!(matches!(tdm.specific, SpecificInformation::Tdm { arbitrary: true, .. }));

    let labels = "0001000c ff000000 00010008 22000001  0002000c 80000000 00010008 22000002";
    let wson: SwitchingCapability = read(&capability("97080000", labels));
    let SpecificInformation::Wson { available, shared_backup } = wson.specific else { panic!("{wson:?}") };
    assert_eq!([available, shared_backup].map(|sets| sets[0].labels.numbers()), [set("1"), set("2")]);

    let flexi: SwitchingCapability = read(&capability("98080000", "000b0010 c0000000 00100008 50001002 c0000000"));
    assert!(
        matches!(flexi.specific, SpecificInformation::FlexiGrid(bitmaps) if bitmaps[0].free_slices() == set("0..2"))
    );
}
