//! The RFC 7579 fields and their kin. The first byte picks the field.

#![no_main]

use std::fmt::Debug;

use gmpls::*;

const READERS: &[fn(&[u8])] = &[
    round_trip::<Label>,
    round_trip::<LabelSetField>,
    round_trip::<SignalledLabelSet>,
    round_trip::<LinkSet>,
    round_trip::<ConnectivityMatrix>,
    round_trip::<PortLabelRestriction>,
    round_trip::<PriorityLabels>,
    round_trip::<FrequencyAvailability>,
    round_trip::<SwitchingCapability>,
    round_trip::<BlockSet>,
    round_trip::<ResourceBlockInfo>,
    round_trip::<ResourceAccessibility>,
    round_trip::<ResourceWavelengths>,
    round_trip::<PoolState>,
    round_trip::<InterfaceClassList>,
    round_trip::<ClientSignalList>,
    label_numbers,
    traffic,
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let [choice, field @ ..] = bytes {
        READERS[usize::from(*choice) % READERS.len()](field);
    }
});

fn round_trip<T: Field + PartialEq + Debug>(bytes: &[u8]) {
    if let Ok(field) = T::from_bytes(bytes) {
        assert_eq!(T::from_bytes(&field.to_bytes()), Ok(field));
    }
}

/// The writer's shortest form holds the labels that were read.
fn label_numbers(bytes: &[u8]) {
    if let Ok(field) = LabelSetField::from_bytes(bytes)
        && let Some(base) = field.base()
        && let Ok(shortest) = LabelSetField::inclusive(base, &field.numbers())
    {
        assert_eq!(shortest.numbers(), field.numbers());
    }
}

fn traffic(bytes: &[u8]) {
    if let [spec_type, spec @ ..] = bytes
        && let Ok(traffic) = TrafficParameters::from_bytes(*spec_type, spec)
    {
        assert!(traffic.rate().is_none_or(|rate| rate.gbps().is_finite()));
        assert_eq!(TrafficParameters::from_bytes(*spec_type, &traffic.to_bytes()), Ok(traffic));
    }
}
