//! Lists of changes, applied to the seed of the `ted` target.

#![no_main]

use std::sync::LazyLock;

use rwa_core::Ted;

static TED: LazyLock<Ted> =
    LazyLock::new(|| ted_ingest::from_json(include_str!("../seeds/ted/optical.json")).expect("the seed is valid"));

libfuzzer_sys::fuzz_target!(|json: &str| {
    if let Ok(changed) = ted_ingest::read_changes(json).and_then(|changes| ted_ingest::apply(&TED, &changes)) {
        pce_fuzz::assert_survives_saving(&changed);
    }
});
