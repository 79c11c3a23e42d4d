//! The fuzzers' seeds for what a live network sends, damaged at random. `PCE_TEST_SCALE=100` tries more.

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};
use ted_ingest::{ImportOptions, from_json, read, to_json};

/// Each damaged file is refused, or gives a TED that can be saved. Both must happen.
fn hold(seed: &str, damage: impl Fn(&[u8], &mut SmallRng) -> Vec<u8>) {
    let whole = std::fs::read(format!("{}/../fuzz/seeds/{seed}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    assert!(read(&whole, &ImportOptions::default()).unwrap().ted.links().len() > 0);
    let (cases, mut taken) = (200 * std::env::var("PCE_TEST_SCALE").map_or(1, |it| it.parse().unwrap()), 0);
    for case in 0..cases {
        let mut rng = SmallRng::seed_from_u64(case);
        let bytes = (0..rng.random_range(1..4)).fold(whole.clone(), |bytes, _| damage(&bytes, &mut rng));
        let Ok(loaded) = read(&bytes, &ImportOptions::default()) else { continue };
        let saved = to_json(&loaded.ted);
        let again = from_json(&saved).unwrap_or_else(|faults| panic!("{seed}, case {case}: {faults}\nin {saved}"));
        assert_eq!(to_json(&again), saved, "{seed}, case {case}");
        taken += 1;
    }
    assert!((cases / 10..cases).contains(&taken), "{seed}: {taken} of {cases} were taken");
}

fn pointers(value: &Value, at: &str) -> Vec<String> {
    let members = value.as_object().into_iter().flatten().map(|(key, value)| (format!("{at}/{key}"), value));
    let items = value.as_array().into_iter().flatten().zip(0..).map(|(value, index)| (format!("{at}/{index}"), value));
    members.chain(items).flat_map(|(at, value)| pointers(value, &at)).chain([at.to_owned()]).collect()
}

/// Puts an odd value, or another part of the document, in the place of one.
fn with_another_value(bytes: &[u8], rng: &mut SmallRng) -> Vec<u8> {
    let odd = json!([
        null,
        [null],
        [],
        {},
        true,
        "",
        "\u{0}",
        "NaN",
        "ff:ff:ff",
        "0x1p999",
        "10.0.0.1",
        "p1",
        "A",
        0,
        1,
        -1,
        0.5,
        255,
        32767,
        -32768,
        4_294_967_295_u32,
        1e300,
        150_000_001,
        249_999_999
    ]);
    let mut document: Value = serde_json::from_slice(bytes).unwrap();
    let all = pointers(&document, "");
    let [place, other] = [(); 2].map(|()| all.choose(rng).unwrap());
    let new = if rng.random_bool(0.7) { odd.as_array().unwrap().choose(rng) } else { document.pointer(other) };
    *document.pointer_mut(place).unwrap() = new.unwrap().clone();
    document.to_string().into()
}

#[test]
fn damaged_bgp_messages_are_refused_or_give_a_sound_ted() {
    hold("bgp_ls/triangle.bin", |bytes, rng| {
        let (mut bytes, any) = (bytes.to_vec(), rng.random());
        let at = rng.random_range(0..bytes.len());
        bytes[at] = *[0, 1, 2, 3, 0x7F, 0xFF, bytes[at] ^ 1, any].choose(rng).unwrap();
        bytes
    });
}

#[test]
fn damaged_exports_of_controllers_are_refused_or_give_a_sound_ted() {
    for seed in ["ietf_te/line.json", "ietf_te/packet.json", "tapi/line.json"] {
        hold(seed, with_another_value);
    }
}
