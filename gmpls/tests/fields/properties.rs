//! What holds for all input.

use std::collections::BTreeSet;
use std::fmt::Debug;

use gmpls::*;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::constraints::{REGENERATOR, RESTRICTIONS, capability};
use crate::examples::TWO_DEGREE_ROADM;
use crate::traffic::SAMPLES;
use crate::{hex, slot};

/// Runs of labels near zero, near a word boundary, or at either end of the range.
fn numbers() -> impl Strategy<Value = BTreeSet<i16>> {
    (select(vec![-100, 4000, i16::MIN, i16::MAX - 200]), vec((0..=200i16, 0..70i16), 0..6)).prop_map(|(base, runs)| {
        runs.into_iter()
            .flat_map(|(start, length)| base + start..=(base + start).saturating_add(length % 2 * length))
            .collect()
    })
}

fn label() -> impl Strategy<Value = Label> {
    prop_oneof![
        (select(&Spacing::ALL[..]), any::<i16>()).prop_map(|(spacing, n)| Label::Dwdm { spacing, n }),
        any::<i16>().prop_map(|n| Label::Cwdm { n }),
        (any::<i16>(), 1..=u16::MAX).prop_map(|(n, m)| slot(n, m)),
    ]
}

/// A valid field of some kind, with a few bytes changed and perhaps cut short.
fn damaged_field() -> impl Strategy<Value = Vec<u8>> {
    let others = [
        TWO_DEGREE_ROADM,
        REGENERATOR,
        "40280010 2200fff5 84101800 82000000",
        "20020014 6a000000 00040000 6a000008 00040000",
        "03014002 22000001 00000000",
        "ff000000 00010008 22000001",
        "c0000000 00100008 5fff7015 00ff8000",
        "00800000 00400008 00000001 0180000c 00000001 00000004",
        "c0000000 00000008 00000001 00010008 22000001 00010008 22000002",
        "00000000 0100000c 00000001 00000003 00010002 00030000",
        "01000000 0100000c 00000001 00000009 a5800000",
        "00000003 00210022 00240000",
        &capability("01010000", "4b3ebc20 05dc0000"),
        &capability("97080000", "0001000c ff000000 00010008 22000001"),
        &capability("98080000", "000b0010 c0000000 00100008 50001002 c0000000"),
    ];
    let valid: Vec<_> = others.into_iter().chain(RESTRICTIONS).chain(SAMPLES.map(|sample| sample.1)).map(hex).collect();
    let edits = vec((any::<Index>(), prop_oneof![0..8u8, any::<u8>()]), 0..4);
    (select(valid), edits, proptest::option::weighted(0.2, any::<Index>())).prop_map(|(mut bytes, edits, cut)| {
        edits.into_iter().for_each(|(at, byte)| *at.get_mut(&mut bytes) = byte);
        bytes.truncate(cut.map_or(usize::MAX, |cut| cut.index(bytes.len())));
        bytes
    })
}

fn survives<T: Field + PartialEq + Debug>(bytes: &[u8]) {
    if let Ok(field) = T::from_bytes(bytes) {
        assert_eq!(T::from_bytes(&field.to_bytes()), Ok(field));
    }
}

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(7579), failure_persistence: None, ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(config(500))]

    #[test]
    fn a_label_set_acts_as_a_btree_set(one in numbers(), other in numbers(), nearby in any::<Index>()) {
        let [a, b] = [&one, &other].map(|model| model.iter().copied().collect::<LabelSet>());
        let same = |set: LabelSet, model: BTreeSet<i16>| set.iter().eq(model.iter().copied()) && set == model.into_iter().collect();
        prop_assert!(same(a.union(&b), &one | &other));
        let (mut more, mut fewer) = (a.clone(), a.clone());
        more.insert_all(&b);
        fewer.remove_all(&b);
        prop_assert!(same(more.clone(), &one | &other) && same(fewer.clone(), &one - &other));
        fewer.insert_all(&a.intersection(&b));
        more.remove_all(&a);
        prop_assert!(same(fewer, one.clone()) && same(more, &other - &one));
        prop_assert!(same(a.intersection(&b), &one & &other));
        prop_assert!(same(a.difference(&b), &one - &other));
        prop_assert_eq!((a.len(), a.first(), a.last()), (one.len(), one.first().copied(), one.last().copied()));
        prop_assert_eq!((a.is_empty(), a.is_subset(&b)), (one.is_empty(), one.is_subset(&other)));
        prop_assert_eq!(a.is_disjoint(&b), one.is_disjoint(&other));
        prop_assert_eq!(LabelSet::union_of([&a, &LabelSet::new(), &b].into_iter()), a.union(&b));
        prop_assert_eq!(a.to_string().parse(), Ok(a.clone()));

        let n = one.first().unwrap_or(&0).saturating_add(nearby.index(130) as i16 - 10);
        prop_assert_eq!(a.contains(n), one.contains(&n));
        let mut without = a;
        without.remove(n);
        prop_assert!(same(without, &one - &BTreeSet::from([n])));
    }

    #[test]
    fn slots_cover_the_slices_around_their_centres(centres in numbers(), m in 1..9u16) {
        let around = |&n: &i16| (i32::from(n) - i32::from(m)..i32::from(n) + i32::from(m)).filter_map(|slice| i16::try_from(slice).ok());
        let expected: LabelSet = centres.iter().flat_map(around).collect();
        prop_assert_eq!(centres.into_iter().collect::<LabelSet>().slices_of_slots(Width::new(m).unwrap()), expected);
    }

    #[test]
    fn a_label_survives_a_round_trip(label in label()) {
        prop_assert_eq!(label.to_bytes().len(), label.wire_len());
        prop_assert_eq!(Label::from_bytes(&label.to_bytes()), Ok(label));
    }

    #[test]
    fn the_shortest_field_holds_its_set_and_no_form_is_shorter(like in label(), members in numbers(), rest in numbers()) {
        let members: LabelSet = members.into_iter().collect();
        let band = members.union(&rest.into_iter().collect());
        let inclusive = LabelSetField::inclusive(like, &members).unwrap();
        let shortest = LabelSetField::shortest(like, &members, &band).unwrap();
        for field in [&inclusive, &shortest] {
            prop_assert_eq!(field.to_bytes().len(), field.wire_len());
            prop_assert_eq!(&LabelSetField::from_bytes(&field.to_bytes()).unwrap().within(&band), &members);
        }
        let size = like.wire_len();
        let list_or_range = |set: &LabelSet| size * if set.ranges().count() == 1 { set.len().min(2) } else { set.len() };
        let bits = members.first().zip(members.last()).map_or(0, |(first, last)| (first..=last).len());
        let least = list_or_range(&members).min(size + bits.div_ceil(32) * 4);
        prop_assert_eq!((inclusive.excludes(), inclusive.wire_len()), (false, 4 + least));
        prop_assert_eq!(shortest.wire_len(), 4 + least.min(list_or_range(&band.difference(&members))));
    }

    #[test]
    fn no_text_makes_a_parser_panic(text in "(oc|stm|vc|odu|sts)?[-0-9 .,eé]{0,9}(c|v|g|ge|ghz|/|b/s)?") {
        prop_assert!(text.parse::<Rate>().ok().is_none_or(|rate| Rate::from_bytes(&rate.to_bytes()).is_ok()));
        prop_assert!(text.parse::<Width>().ok().is_none_or(|width| width.to_string().parse() == Ok(width)));
        prop_assert!(text.parse::<LabelSet>().ok().is_none_or(|set| set.to_string().parse() == Ok(set)));
    }
}

proptest! {
    #![proptest_config(config(8000))]

    #[test]
    fn damaged_fields_are_refused_or_survive_a_round_trip(bytes in damaged_field()) {
        survives::<LabelSetField>(&bytes);
        survives::<SignalledLabelSet>(&bytes);
        survives::<ConnectivityMatrix>(&bytes);
        survives::<PortLabelRestriction>(&bytes);
        survives::<PriorityLabels>(&bytes);
        survives::<FrequencyAvailability>(&bytes);
        survives::<SwitchingCapability>(&bytes);
        survives::<ResourceAccessibility>(&bytes);
        survives::<ResourceWavelengths>(&bytes);
        survives::<PoolState>(&bytes);
        survives::<ResourceBlockInfo>(&bytes);
        survives::<ClientSignalList>(&bytes);
        for traffic in (2..=8).filter_map(|spec_type| TrafficParameters::from_bytes(spec_type, &bytes).ok()) {
            prop_assert_eq!(TrafficParameters::from_bytes(traffic.spec_type(), &traffic.to_bytes()), Ok(traffic));
        }
    }
}
