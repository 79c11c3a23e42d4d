//! Traffic parameters and rates.

use gmpls::{Field, Rate, TrafficParameters, Width};

use crate::hex;

pub const SAMPLES: [(u8, &str, f64); 9] = [
    (2, "00000007 01000006 7f000005 4cee6b28 44bb8000 7f800000 00000000 000005dc", 1.0),
    // The rate of a circuit is in the peak.
    (2, "00000007 01000006 7f000005 00000000 00000000 4e9450c0 00000000 00000000", 9.95328),
    // VC-4-16c, and twice VC-4-7v.
    (4, "06010010 00000001 00000000 00000000", 2.48832),
    (4, "06000000 00070002 00000000 00000000", 2.17728),
    // An ODU2 in four tributary slots, and an optical channel.
    (5, "02000004 00000001 00000000", 10.037274),
    (5, "08000000 00000001 00000000", 40.0),
    (
        6,
        "000205dc 00020018 00000000 4cee6b28 44bb8000 4cee6b28 44bb8000 00020018 00010000 4b3ebc20 44bb8000 00000000 00000000",
        1.1,
    ),
    (7, "04000000 00000001 00000000", 104.794446),
    (7, "14000000 00000001 4d9502f9", 2.5),
];

#[track_caller]
fn assert_close(rate: Rate, gbps: f64) {
    assert!((rate.gbps() / gbps - 1.0).abs() < 1e-6, "{rate} is not {gbps}");
}

#[test]
fn each_kind_of_traffic_parameters_gives_its_rate() {
    for (spec_type, words, gbps) in SAMPLES {
        let traffic = TrafficParameters::from_bytes(spec_type, &hex(words)).unwrap();
        assert_eq!((traffic.spec_type(), traffic.to_bytes()), (spec_type, hex(words)));
        assert_close(traffic.rate().unwrap(), gbps);
    }
}

#[test]
fn a_slot_and_an_insignificant_signal_have_no_rate() {
    let slot = TrafficParameters::from_bytes(8, &hex("00060000")).unwrap();
    assert_eq!((slot.rate(), slot), (None, TrafficParameters::Sson(Width::new(6).unwrap())));
    assert_eq!(TrafficParameters::from_bytes(5, &hex("00000000 00000001 00000000")).unwrap().rate(), None);
}

#[test]
fn impossible_traffic_parameters_are_refused() {
    for (spec_type, words, reason) in [
        (2, "00000007 01000006 7f000005 7fc00000 00000000 00000000 00000000 00000000", "finite"),
        (2, "00000007 01000006 82000005 00000000 00000000 00000000 00000000 00000000", "token bucket"),
        (4, "06000000 00000000 00000000 00000000", "multiplier"),
        (4, "06010000 00000001 00000000 00000000", "no component"),
        (4, "0d000000 00000001 00000000 00000000", "signal type 13"),
        (5, "14000000 00000001 4d9502f9", "ODUflex"),
        (6, "000105dc", "no bandwidth profile"),
        (6, "000105dc 00020018 00000000 ccee6b28 00000000 00000000 00000000", "negative"),
        (7, "14000000 00020001 4d9502f9", "concatenated"),
        (7, "05000000 00000001 00000000", "signal type 5"),
        (8, "00000000", "zero"),
        (9, "00000000", "type 9"),
    ] {
        let message = TrafficParameters::from_bytes(spec_type, &hex(words)).unwrap_err().to_string();
        assert!(message.contains(reason), "{words}: {message}");
    }
}

#[test]
fn named_rates_are_those_of_rfc3471() {
    for (name, words) in [
        ("DS1", "483c7a00"),
        ("E3", "4a831a80"),
        ("STS-1", "4ac5c100"),
        ("OC-3", "4b9450c0"),
        ("STM-4", "4c9450c0"),
        ("GigE", "4cee6b28"),
        ("oc48", "4d9450c0"),
        ("STM-64", "4e9450c0"),
        ("10GE", "4e9502f9"),
        ("OC-768", "4f9450c0"),
    ] {
        assert_eq!(name.parse::<Rate>().unwrap().to_bytes(), hex(words), "{name}");
    }
}

#[test]
fn rates_read_as_operators_say_them() {
    for (text, gbps) in [
        ("10G", 10.0),
        ("2.5Gbps", 2.5),
        ("155 Mb/s", 0.155),
        ("1.6 Tbit/s", 1600.0),
        ("64k", 0.000064),
        ("1000000bps", 0.001),
        ("400", 400.0),
        ("100GbE", 100.0),
        ("OC-192c", 9.95328),
        ("STM-0", 0.05184),
        ("VC-4-64c", 9.95328),
        ("VC-12-5v", 0.01152),
        ("ODU0", 1.24416),
        ("ODU-2e", 10.399525),
        ("OTU4", 111.809974),
    ] {
        assert_close(text.parse().unwrap(), gbps);
    }
    for text in ["", "G", "-1G", "NaN", "inf", "1e40", "OC-5", "STM-3", "ODU5", "VC-4-0c", "0GE", "1.25GB/s", "fast"] {
        assert!(text.parse::<Rate>().is_err(), "{text}");
    }
}

#[test]
fn a_named_signal_has_the_parameters_of_its_technology() {
    for (name, spec_type, words) in [
        ("STM-16", 4, "0a000000 00000001 00000001 00000000"),
        ("STS-48c", 4, "06010010 00000001 00000000 00000000"),
        ("ODU2", 7, "02000000 00000001 00000000"),
        ("1GE", 6, "000105dc 00020018 00000000 4cee6b28 44bb8000 00000000 00000000"),
    ] {
        let traffic = TrafficParameters::named(name).unwrap();
        assert_eq!((traffic.spec_type(), traffic.to_bytes()), (spec_type, hex(words)), "{name}");
    }
}
