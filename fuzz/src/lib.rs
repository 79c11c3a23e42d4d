//! What the targets for files share.

use libfuzzer_sys::Corpus;
use rwa_core::Ted;
use ted_ingest::{Format, ImportOptions};

/// Reads a file. One that turns out to be of another format is left to that format's target.
pub fn read(bytes: &[u8], format: Format) -> Corpus {
    match ted_ingest::read(bytes, &ImportOptions::default()) {
        Ok(loaded) if loaded.format != format => return Corpus::Reject,
        Ok(loaded) => assert_survives_saving(&loaded.ted),
        Err(faults) => assert!(!faults.to_string().is_empty()),
    }
    Corpus::Keep
}

/// Whatever TED was accepted can be written, and reads back as the same.
pub fn assert_survives_saving(ted: &Ted) {
    let saved = ted_ingest::to_json(ted);
    let read_back = ted_ingest::from_json(&saved).unwrap_or_else(|faults| panic!("{faults}\nin {saved}"));
    assert_eq!(ted_ingest::to_json(&read_back), saved);
}
