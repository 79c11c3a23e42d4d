//! Bytes worked out from the RFCs' figures, checked both ways.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use gmpls::{
    ClientSignal, ClientSignalList, InterfaceClass, InterfaceClassList, Label, LabelSetField, Layer, LinkProtection,
    Priority, Rate, SignalledLabelSet, Spacing, Subchannels, TrafficParameters, Width,
};
use pcep::object::*;
use pcep::subobject::*;
use pcep::tlv::*;
use pcep::{Message, MessageType, Unnumbered};

use crate::{decode_object, hex, object, request};

const A: Ipv4Addr = Ipv4Addr::new(10, 0, 0, 1);
const B: Ipv4Addr = Ipv4Addr::new(10, 0, 0, 2);
const V6: Ipv6Addr = Ipv6Addr::new(0x2001, 0xdb8, 0, 0, 0, 0, 0, 1);
const V6_HEX: &str = "20010db8 00000000 00000000 00000001";
const PORT: Unnumbered = Unnumbered { router: A, interface: 7 };

#[track_caller]
fn both_ways(class: u8, object_type: u8, bytes: &str, body: impl Into<Body>) {
    let bytes = request(&[&object(class, object_type << 4 | 2, bytes)]);
    let message = Message::new(MessageType::REQUEST, vec![Object::mandatory(body)]);
    assert_eq!(Message::decode(&bytes).as_ref(), Ok(&message));
    assert_eq!(message.to_vec(), Ok(bytes));
}

fn channel(n: i16) -> Label {
    Label::Dwdm { spacing: Spacing::Ghz50, n }
}

fn slot(m: u16) -> TrafficParameters {
    TrafficParameters::Sson(Width::new(m).expect("a width"))
}

fn one_channel(n: i16) -> LabelSetField {
    LabelSetField::list(vec![channel(n)], false).expect("a list")
}

fn million_bytes_a_second() -> Rate {
    Rate::from_bytes_per_second(1e6).expect("a rate")
}

#[test]
fn messages_without_objects_are_a_bare_header() {
    assert_eq!(Message::KEEPALIVE.to_vec(), Ok(hex("20020004")));
    assert_eq!(Message::START_TLS.to_vec(), Ok(hex("200d0004")));
}

#[test]
fn open_carries_its_capabilities() {
    let capability = SrCapability { resolves_identifiers: true, unlimited_depth: false, max_depth: 4 };
    let tlvs = vec![
        Tlv::GmplsCapability(0),
        Tlv::Objectives(vec![Objective::MINIMUM_COST, Objective::MINIMUM_LOAD, Objective(3)]),
        Tlv::SetupTypes(SetupTypes::with_segment_routing(capability)),
    ];
    let open = Open { session_id: 9, tlvs, ..Open::default() };
    assert!(open.supports_gmpls());
    assert_eq!(open.segment_routing(), Some(capability));
    let bytes = "201e7809 002d0004 00000000 00040006 00010002 00030000 00220010 00000002 00010000 001a0004 00000204";
    both_ways(1, 1, bytes, open);
}

#[test]
fn setup_types_without_sub_tlvs_do_not_count_their_padding() {
    let tlvs = vec![Tlv::SetupTypes(SetupTypes { types: vec![SetupType::RSVP_TE], tlvs: vec![] })];
    both_ways(1, 1, "201e7800 00220005 00000001 00000000", Open { tlvs, ..Open::default() });
}

#[test]
fn rp_splits_its_flag_word() {
    let rp = Rp {
        priority: 5,
        granularity: Granularity::Link,
        flags: RpFlags::BIDIRECTIONAL | RpFlags::from_bits_retain(1 << 31),
        tlvs: vec![Tlv::SetupType(SetupType::SEGMENT_ROUTING)],
        id: RequestId(258),
    };
    both_ways(2, 1, "80010015 00000102 001c0004 00000001", rp);
}

#[test]
fn no_path_carries_its_reasons() {
    let no_path = NoPath { constraints_follow: true, ..NoPath::new(NoPathFlags::RWA_CONSTRAINTS) };
    both_ways(3, 1, "00800000 00010004 00000100", no_path);
    both_ways(3, 1, "00000000", NoPath::new(NoPathFlags::empty()));
}

#[test]
fn end_points_take_the_plainest_form() {
    both_ways(4, 1, "0a000001 0a000002", EndPoints::new(A, B));
    both_ways(4, 2, &V6_HEX.repeat(2), EndPoints::new(V6, V6));
    both_ways(4, 5, &format!("00000000 00290008 0a000001 00000007 00280010 {V6_HEX}"), EndPoints::new(PORT, V6));
}

#[test]
fn restrictions_belong_to_the_endpoint_before_them() {
    let class = InterfaceClass { standard: true, code_point: 1, class: 2 };
    let laser = SignalledLabelSet { exclude: false, flags: 1, subchannels: Subchannels::List(vec![channel(2)]) };
    let source =
        vec![Tlv::LabelRequest { layer: Layer::LAMBDA.into(), payload: ClientSignal(33) }, Tlv::LabelSet(laser)];
    let destination = vec![
        Tlv::InterfaceClasses(InterfaceClassList { input: true, output: false, classes: vec![class] }),
        Tlv::ClientSignals(ClientSignalList(vec![ClientSignal(33), ClientSignal(34)])),
    ];
    let ends = EndPoints::Generalized {
        source: Endpoint { address: A.into(), restrictions: source },
        destination: Endpoint { address: B.into(), restrictions: destination },
    };
    let bytes = "00000000 00270004 0a000001 002a0004 08960021 002b0008 00004002 24000002
                 00270004 0a000002 000b0010 00000002 80000001 00000000 00000002 000c0008 00000002 00210022";
    both_ways(4, 5, bytes, ends);
}

#[test]
fn bandwidth_has_four_types() {
    both_ways(5, 1, "49742400", Bandwidth::requested(million_bytes_a_second()));
    both_ways(5, 2, "49742400", Bandwidth { existing: true, amount: million_bytes_a_second().into() });
    both_ways(5, 3, "00040000 08000000 00040000", Bandwidth::requested(slot(4)));
    let amount = Amount::Generalized { forward: slot(4), reverse: Some(slot(6)), tlvs: vec![] };
    both_ways(5, 4, "00040004 08000000 00040000 00060000", Bandwidth { existing: true, amount });
}

#[test]
fn load_balancing_has_two_types() {
    both_ways(14, 1, "00000003 49742400", LoadBalancing { max_paths: 3, minimum: million_bytes_a_second().into() });
    both_ways(14, 2, "00040000 08030000 00040000", LoadBalancing { max_paths: 3, minimum: slot(4).into() });
}

#[test]
fn metrics_objectives_and_utilization() {
    both_ways(6, 1, "00000103 40a00000", Metric { kind: MetricType::HOPS, bound: true, computed: false, value: 5.0 });
    both_ways(6, 1, "0000020c 00000000", Metric { kind: MetricType::DELAY, bound: false, computed: true, value: 0.0 });
    both_ways(21, 1, "00020000", ObjectiveFunction::from(Objective::MINIMUM_LOAD));
    both_ways(35, 1, "00000002 42480000", BandwidthUtilization { kind: UtilizationType::RESERVED, percent: 50.0 });
}

#[test]
fn lspa_carries_protection() {
    let protection = Protection {
        protecting: true,
        lsp_flags: 4,
        link_flags: LinkProtection::UNPROTECTED,
        required: true,
        segment_flags: 1,
        ..Protection::default()
    };
    let lspa = Lspa {
        exclude_any: 1,
        include_any: 2,
        include_all: 3,
        setup_priority: Priority::new(4).unwrap(),
        holding_priority: Priority::new(5).unwrap(),
        local_protection: true,
        tlvs: vec![Tlv::Protection(protection)],
    };
    both_ways(9, 1, "00000001 00000002 00000003 04050100 002c0008 40040002 40010000", lspa);
}

#[test]
fn sets_notices_errors_and_close() {
    let svec = Svec { flags: SvecFlags::NODE_DIVERSE, requests: vec![RequestId(1), RequestId(2)] };
    both_ways(11, 1, "00000002 00000001 00000002", svec);
    let overload = Notification { kind: NotificationKind::OVERLOADED, tlvs: vec![Tlv::OverloadedDuration(3)] };
    both_ways(12, 1, "00000201 00020004 00000003", overload);
    let tlvs = vec![Tlv::RequestMissing(RequestId(2))];
    both_ways(13, 1, "00000700 00030004 00000002", PcepError { code: ErrorCode::SYNCHRONIZED_REQUEST_MISSING, tlvs });
    both_ways(15, 1, "00000002", Close { reason: CloseReason::DEAD_TIMER, tlvs: vec![] });
    both_ways(34, 1, "00000009 01020304", VendorInformation { enterprise: 9, data: vec![1, 2, 3, 4] });
}

#[test]
fn monitoring_objects() {
    let flags = MonitoringFlags::LIVENESS | MonitoringFlags::OVERLOAD;
    both_ways(19, 1, "00000009 00000064", Monitoring { flags, id: 100, tlvs: vec![] });
    both_ways(20, 1, "0a000001", PccId(A.into()));
    both_ways(25, 2, V6_HEX, PceId(V6.into()));
    let times = ProcessingTime { estimated: true, current: 2, minimum: 3, maximum: 4, average: 5, variance: 6 };
    both_ways(26, 1, "00000001 00000002 00000003 00000004 00000005 00000006", times);
    both_ways(27, 1, "00000102", Overload { seconds: 258 });
}

#[test]
fn switch_layer_has_its_encoding_first_and_the_others_last() {
    let layer = Layer::LAMBDA.into();
    both_ways(36, 1, "00000005", InterLayer { allowed: true, multi_layer: false, triggered: true });
    both_ways(37, 1, "08960001", SwitchLayer(vec![LayerRule { layer, include: true }]));
    both_ways(38, 1, "96080000", AdaptationCapability(layer));
    both_ways(39, 1, "96080000", ServerIndication { layer, tlvs: vec![] });
}

#[test]
fn wavelength_assignment_carries_selection_and_restrictions() {
    let selection = WavelengthSelection { directions_may_differ: true, method: SelectionMethod::LEAST_LOADED };
    let groups = [Links::All, Links::List(vec![PORT.into()]), Links::Range(A.into(), B.into())];
    let groups = groups.map(|links| WavelengthRestriction { links, labels: one_channel(1) });
    let tlvs = vec![Tlv::WavelengthSelection(selection), Tlv::WavelengthRestrictions(groups.into())];
    let bytes = "00000001 00080004 83000000 00090040 00000000 00010008 24000001
                 00010000 03000000 0a000001 00000007 00010008 24000001
                 01020000 01000000 0a000001 01000000 0a000002 00010008 24000001";
    both_ways(42, 1, bytes, WavelengthAssignment { explicit: true, tlvs });
}

#[test]
fn ero_names_links_components_and_labels() {
    let hops = vec![
        Hop::strict(PORT),
        Hop::strict(Element::Component { upstream: true, id: Component::Unnumbered(3) }),
        Hop::strict(Element::Component { upstream: false, id: Component::Numbered(B.into()) }),
        Hop::strict(Element::Component { upstream: false, id: Component::Numbered(V6.into()) }),
        Hop::strict(HopLabel::new(channel(-1), false)),
        Hop::strict(HopLabel::new(Label::Flexi { n: -8, width: Width::new(4).unwrap() }, true)),
        Hop::loose(B),
        Hop::strict(V6),
        Hop::loose(Element::AutonomousSystem(64512)),
    ];
    let bytes = format!(
        "040c0000 0a000001 00000007 0c088000 00000003 0a080000 0a000002 0b140000 {V6_HEX} 03080002 2400ffff
         030c8002 6a00fff8 00040000 81080a00 00022000 0214 {V6_HEX} 8000 a004fc00"
    );
    both_ways(7, 1, &bytes, Ero(hops));
}

#[test]
fn allocation_tlv_counts_its_header_and_is_read_either_way() {
    let allocation = WavelengthAllocation { explicit: false, link: A.into(), labels: one_channel(1) };
    let attributes = vec![HopAttribute::Allocation(allocation)];
    let ero = Ero(vec![Hop::strict(Element::HopAttributes { required: false, attributes })]);
    let bytes = |length| format!("231c0000 000a{length} 00000000 01000000 0a000001 00010008 24000001");
    assert_eq!(decode_object(&object(7, 0x10, &bytes("0014"))).get(), Some(&ero));
    both_ways(7, 1, &bytes("0018"), ero);
}

#[test]
fn segments_have_a_sid_a_target_or_both() {
    let hops = vec![
        Hop::strict(Segment::from(Sid::Label(16002))),
        Hop::strict(Segment { sid: Some(Sid::Index(5)), target: Some(Box::new(SegmentTarget::Node(A.into()))) }),
        Hop::strict(Segment { sid: None, target: Some(Box::new(SegmentTarget::Ipv4Adjacency(A, B))) }),
    ];
    both_ways(7, 1, "24080009 03e82000 240c1000 00000005 0a000001 240c3004 0a000001 0a000002", Ero(hops));
}

#[test]
fn type_10_is_a_label_in_iro_and_xro() {
    let label = HopLabel::new(channel(1), false);
    let exclusion = |best_effort, attribute, element| Exclusion { best_effort, attribute, element };
    let exrs = Element::Exclusions(vec![exclusion(false, Attribute::NODE, B.into())]);
    let iro = Iro(vec![Hop::strict(label.clone()), Hop::strict(exrs)]);
    both_ways(10, 1, "0a080002 24000001 210c0000 01080a00 00022001", iro);

    let signals = Element::ClientSignals(Attribute::NODE, ClientSignalList(vec![ClientSignal(33)]));
    let exclusions = vec![
        exclusion(true, Attribute::NODE, PORT.into()),
        exclusion(false, Attribute::INTERFACE, label.into()),
        exclusion(false, Attribute::SRLG, Element::Srlg(77)),
        exclusion(false, Attribute::INTERFACE, signals),
    ];
    let bytes = "00000001 840c0001 0a000001 00000007 0a080002 24000001 22080000 004d0002 090c0001 00000001 00210000";
    both_ways(17, 1, bytes, Xro { failed: true, exclusions });
}

#[test]
fn rro_has_flags_and_eight_bit_types() {
    let elements = [A.into(), PORT.into(), HopLabel::new(channel(1), true).into()];
    let mut hops = Vec::from(elements.map(|element| RecordedHop { flags: 1, element }));
    hops.push(RecordedHop { flags: 0, element: Element::Unknown(0x81, vec![1, 2]) });
    both_ways(8, 1, "01080a00 00012001 040c0100 0a000001 00000007 03088102 24000001 81040102", Rro(hops));
}

#[test]
fn path_key_names_its_pce() {
    both_ways(
        16,
        1,
        "40080102 0a000001",
        PathKeys(vec![Hop::strict(Element::PathKey { key: 258, pce: IpAddr::V4(A) })]),
    );
}

#[test]
fn what_is_unknown_survives() {
    let rp = object(2, 0x12, "00000000 00000001 ffe10003 01020300");
    let mut bytes = request(&[&rp, &object(200, 0x31, "01020304"), &object(7, 0x10, "fe080102 03040506")]);
    bytes[1] = 99;
    assert_eq!(Message::decode(&bytes).unwrap().to_vec(), Ok(bytes));
}
