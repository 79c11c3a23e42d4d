//! OSPF LSAs, one after the other: whatever is learned from them is a valid TED.

#![no_main]

use rwa_core::{Network, Ted};
use ted_ingest::ospf::{Database, Lsa};

const HEADER_LENGTH: usize = 20;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (mut database, mut unread) = (Database::default(), bytes);
    while let Some(&[.., high, low]) = unread.first_chunk::<HEADER_LENGTH>() {
        if let Ok(lsa) = Lsa::parse(unread) {
            database.insert(lsa);
        }
        unread = &unread[usize::from(u16::from_be_bytes([high, low])).clamp(HEADER_LENGTH, unread.len())..];
    }
    let ted = Ted::new(database.learn(&Network::default()).network).unwrap_or_else(|faults| panic!("{faults}"));
    pce_fuzz::assert_survives_saving(&ted);
});
