//! How people's names compare, and the numbers that stand for them on the wire.

use std::net::Ipv4Addr;

use rwa_core::{NameError, Names};
use unicode_normalization::UnicodeNormalization;

/// A name on one line, with its accents composed (UAX 15).
pub(crate) fn tidy(name: &str) -> String {
    let parts: Vec<_> = name.split(char::is_control).filter(|part| !part.is_empty()).collect();
    parts.join(" ").trim().nfc().collect()
}

/// What two spellings of one name in a table have in common.
pub(crate) fn folded(name: &str) -> String {
    tidy(name).nfkc().collect::<String>().to_lowercase().split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The numbers that a name may have, the best first. They follow from the name alone, so other names may come and go.
pub(crate) fn numbers_for(name: &str) -> impl Iterator<Item = u32> + use<> {
    const FIRST: u32 = 1_000_000_000;
    FIRST + crc32fast::hash(folded(name).as_bytes()) % FIRST..=u32::MAX
}

/// The number of a name, which is added to the table if it is new.
pub(crate) fn enrol<T: Copy + Ord>(names: &mut Names<T>, name: &str, id: fn(u32) -> T) -> Result<T, NameError> {
    let free = || numbers_for(name).map(id).find(|&number| names.name(number).is_none());
    let number = names.number(name).or_else(free).ok_or(NameError::NumberTaken)?;
    names.insert(number, name).map(|()| number)
}

/// A stable id for a router without one: the first free from `checksum` on in 240.0.0.0/4, which no real router has.
pub(crate) fn made_up_id(checksum: u32, mut is_free: impl FnMut(Ipv4Addr) -> bool) -> Ipv4Addr {
    let mut all = (0..1 << 28).map(|step| Ipv4Addr::from(0xF000_0000 | checksum.wrapping_add(step)));
    all.find(|&id| is_free(id)).unwrap_or(Ipv4Addr::BROADCAST)
}
