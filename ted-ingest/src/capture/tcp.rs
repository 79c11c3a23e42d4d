//! The bytes of each TCP connection in a capture.

use std::collections::{BTreeMap, HashMap};

use super::{CaptureError, read_packets};

const TCP: u8 = 6;
const SYN: u8 = 0x02;

/// One direction of a connection, from the first byte that was captured.
#[derive(Debug, Default)]
pub(crate) struct Stream {
    pub bytes: Vec<u8>,
    /// Whether later bytes were captured, beyond some that were not.
    pub has_gap: bool,
}

/// The streams in the order of their first packets, and a note for each thing that was left out.
pub(crate) fn tcp_streams(bytes: &[u8]) -> Result<(Vec<Stream>, Vec<String>), CaptureError> {
    let (mut flows, mut current) = (Vec::<(u32, BTreeMap<u32, Vec<u8>>)>::new(), HashMap::new());
    let notes = read_packets(bytes, |packet| {
        // RFC 9293, 3.1.
        let header = packet.payload.first_chunk::<14>().filter(|_| packet.protocol == TCP);
        let Some(&[ref ports @ .., a, b, c, d, _, _, _, _, words, flags]) = header else { return };
        let (is_syn, key) = (flags & SYN != 0, (packet.source, packet.destination, *ports));
        let sequence = u32::from_be_bytes([a, b, c, d]).wrapping_add(is_syn.into());
        let known = current.get(&key).copied().filter(|&index: &usize| !is_syn || flows[index].0 == sequence);
        let index = known.unwrap_or_else(|| {
            flows.push((sequence, BTreeMap::new()));
            flows.len() - 1
        });
        current.insert(key, index);
        let (first, segments) = &mut flows[index];
        let data = packet.payload.get(4 * usize::from(words >> 4)..).unwrap_or_default();
        let offset = sequence.wrapping_sub(*first);
        if i32::try_from(offset).is_ok() && segments.get(&offset).map_or(0, Vec::len) < data.len() {
            segments.insert(offset, data.to_vec());
        }
    })?;
    let join = |(_, segments): (u32, BTreeMap<u32, Vec<u8>>)| {
        let mut stream = Stream::default();
        for (offset, data) in segments {
            match stream.bytes.len().checked_sub(offset as usize) {
                Some(known) => stream.bytes.extend(data.get(known..).unwrap_or_default()),
                None => stream.has_gap = true,
            }
        }
        stream
    };
    Ok((flows.into_iter().map(join).collect(), notes))
}
