//! Random valid messages.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use gmpls::{ClientSignal, ClientSignalList, Label, LabelSetField, Priority, Rate, Spacing, TrafficParameters, Width};
use pcep::object::*;
use pcep::subobject::*;
use pcep::tlv::*;
use pcep::{Address, Message, MessageType, Unnumbered};
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;

pub fn message() -> impl Strategy<Value = Message> {
    let body = prop_oneof![session_body(), request_body(), route_body()];
    let object =
        (any::<[bool; 2]>(), body).prop_map(|([mandatory, ignored], body)| Object { mandatory, ignored, body });
    (any::<u8>(), vec(object, 0..5)).prop_map(|(kind, objects)| Message::new(MessageType(kind), objects))
}

fn session_body() -> BoxedStrategy<Body> {
    prop_oneof![
        (any::<[u8; 3]>(), tlvs()).prop_map(|([keepalive, dead_timer, session_id], tlvs)| {
            Open { keepalive, dead_timer, session_id, tlvs }.into()
        }),
        (any::<u8>(), tlvs()).prop_map(|(reason, tlvs)| Close { reason: CloseReason(reason), tlvs }.into()),
        (any::<u16>(), tlvs()).prop_map(|(kind, tlvs)| Notification { kind: NotificationKind(kind), tlvs }.into()),
        (any::<[u8; 2]>(), tlvs()).prop_map(|([kind, value], tlvs)| PcepError {
            code: ErrorCode { kind, value },
            tlvs
        }
        .into()),
        (0..1u32 << 24, any::<u32>(), tlvs()).prop_map(|(flags, id, tlvs)| Monitoring {
            flags: MonitoringFlags::from_bits_retain(flags),
            id,
            tlvs
        }
        .into()),
        any::<IpAddr>().prop_map(|address| PceId(address).into()),
        (100..=255u8, 0..16u8, words()).prop_map(|(class, object_type, body)| Body::Unknown(RawObject {
            class: ObjectClass(class),
            object_type,
            body
        })),
    ]
    .boxed()
}

fn request_body() -> BoxedStrategy<Body> {
    let granularities = vec![Granularity::Unspecified, Granularity::Node, Granularity::Link, Granularity::Label];
    let priority = || (0..8u8).prop_filter_map("a priority", Priority::new);
    let endpoint = || (address(), tlvs()).prop_map(|(address, restrictions)| Endpoint { address, restrictions });
    prop_oneof![
        (any::<[u32; 2]>(), 0..8u8, prop::sample::select(granularities), tlvs()).prop_map(
            |([id, flags], priority, granularity, tlvs)| {
                Rp { id: RequestId(id), priority, granularity, flags: RpFlags::from_bits_truncate(flags), tlvs }.into()
            }
        ),
        (any::<(u8, bool)>(), tlvs()).prop_map(|((nature, constraints_follow), tlvs)| {
            NoPath { nature: NoPathNature(nature), constraints_follow, tlvs }.into()
        }),
        (address(), address()).prop_map(|(source, destination)| EndPoints::new(source, destination).into()),
        (endpoint(), endpoint())
            .prop_map(|(source, destination)| EndPoints::Generalized { source, destination }.into()),
        (any::<bool>(), amount()).prop_map(|(existing, amount)| Bandwidth { existing, amount }.into()),
        (any::<u8>(), amount()).prop_map(|(max_paths, minimum)| LoadBalancing { max_paths, minimum }.into()),
        any::<(u8, bool, bool, f32)>().prop_map(|(kind, bound, computed, value)| Metric {
            kind: MetricType(kind),
            bound,
            computed,
            value
        }
        .into()),
        (any::<([u32; 3], bool)>(), priority(), priority(), tlvs()).prop_map(
            |(([exclude_any, include_any, include_all], local_protection), setup_priority, holding_priority, tlvs)| {
                Lspa { exclude_any, include_any, include_all, setup_priority, holding_priority, local_protection, tlvs }
                    .into()
            }
        ),
        (0..1u32 << 24, vec(any::<u32>().prop_map(RequestId), 0..4)).prop_map(|(flags, requests)| Svec {
            flags: SvecFlags::from_bits_retain(flags),
            requests
        }
        .into()),
        (any::<bool>(), tlvs()).prop_map(|(explicit, tlvs)| WavelengthAssignment { explicit, tlvs }.into()),
    ]
    .boxed()
}

fn route_body() -> BoxedStrategy<Body> {
    let hops = |element: BoxedStrategy<Element>| {
        vec((any::<bool>(), element).prop_map(|(loose, element)| Hop { loose, element }), 0..5)
    };
    let exrs = exclusions().prop_map(Element::Exclusions);
    let recorded = (0..128u8, prop_oneof![interface(), hop_label()]);
    prop_oneof![
        hops(prop_oneof![shared_element(), explicit_element()].boxed()).prop_map(|hops| Ero(hops).into()),
        hops(prop_oneof![shared_element(), exrs].boxed()).prop_map(|hops| Iro(hops).into()),
        vec(recorded.prop_map(|(flags, element)| RecordedHop { flags, element }), 0..5)
            .prop_map(|hops| Rro(hops).into()),
        (any::<bool>(), exclusions()).prop_map(|(failed, exclusions)| Xro { failed, exclusions }.into()),
    ]
    .boxed()
}

fn exclusions() -> impl Strategy<Value = Vec<Exclusion>> {
    let with_attribute = (0..3u8, prop_oneof![interface(), any::<u32>().prop_map(Element::Srlg)]);
    let exclusion = (any::<bool>(), prop_oneof![with_attribute, (Just(0), shared_element())]).prop_map(
        |(best_effort, (attribute, element))| Exclusion { best_effort, attribute: Attribute(attribute), element },
    );
    vec(exclusion, 0..4)
}

fn shared_element() -> impl Strategy<Value = Element> {
    prop_oneof![
        interface(),
        hop_label(),
        any::<u16>().prop_map(Element::AutonomousSystem),
        any::<(u16, IpAddr)>().prop_map(|(key, pce)| Element::PathKey { key, pce }),
        (100..128u8, words()).prop_map(|(kind, words)| Element::Unknown(kind, [&[1, 2], &words[..]].concat())),
    ]
}

fn explicit_element() -> impl Strategy<Value = Element> {
    let component =
        prop_oneof![any::<IpAddr>().prop_map(Component::Numbered), any::<u32>().prop_map(Component::Unnumbered)];
    let attribute = prop_oneof![
        (any::<bool>(), address(), labels()).prop_map(|(explicit, link, labels)| HopAttribute::Allocation(
            WavelengthAllocation { explicit, link, labels }
        )),
        (0..10u16, vec(any::<u8>(), 0..9)).prop_map(|(kind, value)| HopAttribute::Unknown(kind, value)),
    ];
    let sid = || {
        prop_oneof![
            (0..1u32 << 20).prop_map(Sid::Label),
            any::<u32>().prop_map(Sid::StackEntry),
            any::<u32>().prop_map(Sid::Index)
        ]
    };
    let target = prop_oneof![
        any::<IpAddr>().prop_map(SegmentTarget::Node),
        any::<[Ipv4Addr; 2]>().prop_map(|[a, b]| SegmentTarget::Ipv4Adjacency(a, b)),
        any::<[Ipv6Addr; 2]>().prop_map(|[a, b]| SegmentTarget::Ipv6Adjacency(a, b)),
        (unnumbered(), unnumbered()).prop_map(|(a, b)| SegmentTarget::UnnumberedAdjacency(a, b)),
        any::<[(Ipv6Addr, u32); 2]>().prop_map(|[a, b]| SegmentTarget::LinkLocalAdjacency(a, b)),
    ];
    prop_oneof![
        (any::<bool>(), component).prop_map(|(upstream, id)| Element::Component { upstream, id }),
        (any::<bool>(), vec(attribute, 0..3))
            .prop_map(|(required, attributes)| Element::HopAttributes { required, attributes }),
        sid().prop_map(|sid| Segment::from(sid).into()),
        (option::of(sid()), target).prop_map(|(sid, target)| Segment { sid, target: Some(Box::new(target)) }.into()),
    ]
}

fn tlvs() -> BoxedStrategy<Vec<Tlv>> {
    let unknown =
        || (100..=u16::MAX, vec(any::<u8>(), 0..9)).prop_map(|(kind, value)| Tlv::Unknown(TlvType(kind), value));
    let links = prop_oneof![
        Just(Links::All),
        vec(unnumbered().prop_map(Address::from), 1..4).prop_map(Links::List),
        any::<[Ipv6Addr; 2]>().prop_map(|[first, last]| Links::Range(first.into(), last.into())),
    ];
    let restriction = (links, labels()).prop_map(|(links, labels)| WavelengthRestriction { links, labels });
    let tlv = prop_oneof![
        unknown(),
        any::<u32>().prop_map(|bits| Tlv::NoPathVector(NoPathFlags::from_bits_retain(bits))),
        vec(any::<u16>().prop_map(Objective), 0..4).prop_map(Tlv::Objectives),
        vec(restriction, 1..3).prop_map(Tlv::WavelengthRestrictions),
        vec(any::<u16>().prop_map(ClientSignal), 1..4)
            .prop_map(|signals| Tlv::ClientSignals(ClientSignalList(signals))),
        (vec(any::<u8>().prop_map(SetupType), 1..6), vec(unknown(), 0..3))
            .prop_map(|(types, tlvs)| Tlv::SetupTypes(SetupTypes { types, tlvs })),
    ];
    vec(tlv, 0..3).boxed()
}

fn amount() -> impl Strategy<Value = Amount> {
    let slot = || width().prop_map(TrafficParameters::Sson);
    prop_oneof![
        (0.0..1e12f32).prop_filter_map("a rate", |bytes| Rate::from_bytes_per_second(bytes).ok().map(Amount::Rate)),
        (slot(), option::of(slot()), tlvs()).prop_map(|(forward, reverse, tlvs)| Amount::Generalized {
            forward,
            reverse,
            tlvs
        }),
    ]
}

fn labels() -> impl Strategy<Value = LabelSetField> {
    (label(), vec(-40..40i16, 1..6)).prop_filter_map("a label set", |(like, numbers)| {
        LabelSetField::inclusive(like, &numbers.into_iter().collect()).ok()
    })
}

fn label() -> impl Strategy<Value = Label> {
    prop_oneof![
        any::<i16>().prop_map(|n| Label::Dwdm { spacing: Spacing::Ghz50, n }),
        (any::<i16>(), width()).prop_map(|(n, width)| Label::Flexi { n, width }),
    ]
}

fn hop_label() -> impl Strategy<Value = Element> {
    (label(), any::<bool>()).prop_map(|(label, upstream)| HopLabel::new(label, upstream).into())
}

fn width() -> impl Strategy<Value = Width> {
    (1..100u16).prop_filter_map("a width", Width::new)
}

fn interface() -> impl Strategy<Value = Element> {
    let prefix = (any::<IpAddr>(), 0..=32u8).prop_map(|(address, length)| Element::Prefix { address, length });
    prop_oneof![prefix, address().prop_map(Element::from)]
}

fn address() -> impl Strategy<Value = Address> {
    prop_oneof![any::<IpAddr>().prop_map(Address::Ip), unnumbered().prop_map(Address::Unnumbered)]
}

fn unnumbered() -> impl Strategy<Value = Unnumbered> {
    any::<(Ipv4Addr, u32)>().prop_map(|(router, interface)| Unnumbered { router, interface })
}

fn words() -> impl Strategy<Value = Vec<u8>> {
    vec(any::<[u8; 4]>(), 0..4).prop_map(Vec::into_flattened)
}
