//! The import of a TAPI topology.

#![no_main]

use libfuzzer_sys::{Corpus, fuzz_target};
use ted_ingest::Format;

fuzz_target!(|bytes: &[u8]| -> Corpus { pce_fuzz::read(bytes, Format::Tapi) });
