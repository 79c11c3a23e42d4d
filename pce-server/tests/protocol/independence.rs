//! An answer depends on its own request alone, and not on the order of the objects.

use std::cell::RefCell;

use pcep::object::{
    Amount, LoadBalancing, Lspa, MetricType, Object, ObjectClass, Objective, ObjectiveFunction, RequestId, RpFlags,
    Rro, Svec, SvecFlags,
};
use pcep::subobject::{Attribute, Element, Hop, HopLabel, RecordedHop};
use pcep::tlv::{Links, SelectionMethod, Tlv, WavelengthSelection};
use pcep::{Message, MessageType};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed, TestRunner};
use proptest::{collection, option};
use serde_json::json;

use super::asking::*;
use super::gmpls_extensions::label_list;
use super::networks::*;

#[derive(Debug, Clone)]
struct Case {
    flags: RpFlags,
    ends: Object,
    optional: Vec<Object>,
}

impl Case {
    fn objects(&self, id: u32) -> Vec<Object> {
        [vec![must(rp(id, self.flags)), self.ends.clone()], self.optional.clone()].concat()
    }

    fn ask(&self, pcc: &mut Pcc) -> Reply {
        pcc.request(rp(1, self.flags), self.objects(1).split_off(1))
    }
}

fn place() -> impl Strategy<Value = &'static str> + Clone {
    select(&["B", "C", "B", "C", "E", "A1", "A2", "B2", "B3", "C2", "D3"][..])
}

/// At most one object of each kind, each of them mandatory or not.
fn optional_objects() -> impl Strategy<Value = Vec<Object>> {
    let label = |n| Element::from(HopLabel::new(channel(n), false));
    let hop = (place(), prop::bool::weighted(0.8)).prop_map(|(place, loose)| Hop { loose, element: at(place).into() });
    let exclusion = (place(), 0..3_u8, any::<bool>()).prop_map(|(place, attribute, best_effort)| {
        (if best_effort { avoid } else { exclude })(Attribute(attribute), at(place))
    });
    let selection = (0..4_u8, any::<bool>()).prop_map(|(method, directions_may_differ)| {
        Tlv::WavelengthSelection(WavelengthSelection { directions_may_differ, method: SelectionMethod(method) })
    });
    let recorded = move |n| {
        [at("A1").into(), label(n), at("B2").into(), label(n)].map(|element| RecordedHop { flags: 0, element })
    };
    let kinds = vec![
        (0..3_u32).prop_map(|exclude_any| must(Lspa { exclude_any, ..Lspa::default() })).boxed(),
        select(&["0G", "10G"][..]).prop_map(rate).boxed(),
        (3..6_u16).prop_map(width).boxed(),
        select(&["lsc", "lsc/sdh"][..]).prop_map(layer).boxed(),
        Just(minimise(MetricType::IGP)).boxed(),
        Just(minimise(MetricType::DELAY)).boxed(),
        (15..120_u8).prop_map(|max| bound(MetricType::TE, max.into())).boxed(),
        (1..4_u8).prop_map(|max| bound(MetricType::HOPS, max.into())).boxed(),
        select(&[1, 2, 3, 32768, 9][..]).prop_map(|code| must(ObjectiveFunction::from(Objective(code)))).boxed(),
        collection::vec(hop, 1..3).prop_map(iro).boxed(),
        collection::vec(exclusion, 1..3).prop_map(xro).boxed(),
        (selection, 0..8).prop_map(|(tlv, n)| assign(vec![tlv, only_channels(Links::All, &format!("{n}..7"))])).boxed(),
        (0..3_i16).prop_map(move |n| must(Rro(recorded(n).into()))).boxed(),
        (1..3_u8)
            .prop_map(|max_paths| must(LoadBalancing { max_paths, minimum: Amount::Rate(Default::default()) }))
            .boxed(),
    ];
    let chosen: Vec<_> =
        kinds.into_iter().map(|kind| option::weighted(0.25, (kind, prop::bool::weighted(0.7)))).collect();
    let strange = option::of(Just(may(raw(200, 1, &[0; 4]))));
    (chosen, strange).prop_map(|(chosen, strange)| {
        chosen.into_iter().flatten().map(|(object, mandatory)| Object { mandatory, ..object }).chain(strange).collect()
    })
}

fn case() -> impl Strategy<Value = Case> {
    let flags = any::<u32>().prop_map(|bits| RpFlags::from_bits_retain(bits & 0xb8));
    let ends = prop_oneof![
        4 => select(&[("A", "D"), ("D", "A"), ("A2", "D"), ("A", "D9")][..]).prop_map(|(from, to)| ends(from, to)),
        1 => (0..8_i16).prop_map(|n| restricted_ends(("A", vec![label_list(0, false, &[n])]), ("D", vec![]))),
    ];
    (flags, ends, optional_objects()).prop_map(|(flags, ends, optional)| Case { flags, ends, optional })
}

fn lab() -> Lab {
    let mut ted = diamond();
    (ted["links"][0]["used"], ted["links"][1]["used"]) = (json!("0..2,5"), json!("0..4"));
    ted["nodes"][1]["converters"] = json!([{"count": 1}]);
    Lab::new(&ted)
}

fn runner(cases: u32) -> TestRunner {
    TestRunner::new(Config { cases, rng_seed: RngSeed::Fixed(5440), failure_persistence: None, ..Config::default() })
}

/// Overwrites bytes within the bodies of the objects after the RP, so that the message stays one request.
fn damaged(objects: Vec<Object>, damage: &[(Index, u8)]) -> Vec<u8> {
    let mut bytes = Message::new(MessageType::REQUEST, objects).to_vec().unwrap();
    let (mut start, mut bodies) = (16, Vec::new());
    while start < bytes.len() {
        let end = start + usize::from(u16::from_be_bytes([bytes[start + 2], bytes[start + 3]]));
        bodies.extend(start + 4..end);
        start = end;
    }
    damage.iter().for_each(|(index, value)| bytes[*index.get(&bodies)] = *value);
    bytes
}

#[test]
fn no_request_changes_the_answer_to_a_later_one() {
    let (lab, kinds) = (RefCell::new(lab()), RefCell::new([0; 3]));
    let noise = collection::vec((case(), collection::vec(any::<(Index, u8)>(), 0..4), any::<bool>()), 1..4);
    let outcome = runner(150).run(&(case(), noise), |(watched, noise)| {
        let pcc = &mut lab.borrow_mut().pcc;
        let before = watched.ask(pcc);
        for (case, damage, is_pair) in noise {
            if is_pair {
                let svec = must(Svec { flags: SvecFlags::LINK_DIVERSE, requests: vec![RequestId(1), RequestId(2)] });
                pcc.send(MessageType::REQUEST, [vec![svec], case.objects(2)].concat());
            }
            pcc.0.send(&damaged(case.objects(1), &damage));
            for _ in 0..=u8::from(is_pair) {
                let reply = pcc.receive();
                prop_assert!(
                    reply.0.kind == MessageType::ERROR
                        || reply.text() != "no path"
                        || !reply.no_path().0.contains(pcep::object::NoPathFlags::PCE_UNAVAILABLE)
                );
                kinds.borrow_mut()
                    [["no path", "error"].iter().position(|kind| reply.text().starts_with(kind)).unwrap_or(2)] += 1;
            }
        }
        prop_assert_eq!(watched.ask(pcc), before);
        Ok(())
    });
    outcome.unwrap();
    assert!(kinds.borrow().iter().all(|&count| count >= 20), "no paths, errors and paths: {kinds:?}");
}

#[test]
fn the_order_of_optional_objects_does_not_matter() {
    let lab = RefCell::new(lab());
    let shuffled = case().prop_flat_map(|case| (Just(case.optional.clone()).prop_shuffle(), Just(case)));
    let outcome = runner(300).run(&shuffled, |(optional, case)| {
        // What a reply gives back of the request stands in the request's order.
        let ask = |case: &Case| {
            let mut objects = case.ask(&mut lab.borrow_mut().pcc).0.objects;
            objects.sort_by_key(|object| (object.class() != ObjectClass::RP, format!("{object:?}")));
            objects
        };
        prop_assert_eq!(ask(&case), ask(&Case { optional, ..case.clone() }));
        Ok(())
    });
    outcome.unwrap();
}
