//! The import of workbooks, whose limits and sheets are ours to check.

#![no_main]

use libfuzzer_sys::{Corpus, fuzz_target};
use ted_ingest::Format;

fuzz_target!(|bytes: &[u8]| -> Corpus { pce_fuzz::read(bytes, Format::Workbook) });
