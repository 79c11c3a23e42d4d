//! The import of SNDlib networks and their demands.

#![no_main]

use libfuzzer_sys::{Corpus, fuzz_target};
use ted_ingest::Format;

fuzz_target!(|bytes: &[u8]| -> Corpus {
    let _ = ted_ingest::sndlib_demands(&String::from_utf8_lossy(bytes));
    pce_fuzz::read(bytes, Format::Sndlib)
});
