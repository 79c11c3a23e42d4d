//! Puts the TCP segments of a capture back in order.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::time::SystemTime;

use super::{CaptureError, Packet, read_packets};

const TCP: u8 = 6;
const SYN: u8 = 0x02;
const RST: u8 = 0x04;
/// With this many segments waiting behind a gap, the gap is taken to be lost from the capture.
const MAX_WAITING: usize = 4096;

/// What happens in one direction of a TCP connection.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum TcpEvent<'a> {
    /// It is first seen.
    #[non_exhaustive]
    Start {
        /// Whether the capture has its SYN, and so its first byte.
        has_syn: bool,
    },
    /// Its next bytes.
    #[non_exhaustive]
    Data {
        /// Each byte comes once, however often it was sent.
        bytes: &'a [u8],
        /// The frame that holds them, counted from 1.
        frame: u64,
        /// When that frame was captured, if the file says.
        time: Option<SystemTime>,
    },
    /// The capture lacks this many of its next bytes.
    Gap(usize),
    /// The capture ends, or another connection takes its ports.
    End,
}

/// The sender and the receiver.
type Ends = [SocketAddr; 2];

/// Passes what happens in each direction of each TCP connection to `each`, after its sender and its receiver.
///
/// It gives a note for each thing that it had to leave out.
pub fn read_tcp(
    bytes: &[u8],
    mut each: impl FnMut([SocketAddr; 2], TcpEvent<'_>),
) -> Result<Vec<String>, CaptureError> {
    let mut flows = BTreeMap::<Ends, Flow>::new();
    let notes = read_packets(bytes, |packet| {
        let Some(segment @ Segment { ends, sequence, is_syn, .. }) = Segment::read(&packet) else { return };
        // A router may come back from the same port.
        let is_new = |flow: &Flow| is_syn && (flow.first != sequence || flow.position > 0);
        if flows.get(&ends).is_some_and(is_new)
            && let Some(old) = flows.remove(&ends)
        {
            old.finish(&mut each);
        }
        let flow = flows.entry(ends).or_insert_with(|| {
            each(ends, TcpEvent::Start { has_syn: is_syn });
            Flow { ends, first: sequence, position: 0, waiting: BTreeMap::new() }
        });
        flow.receive(&segment, &packet);
        flow.deliver(MAX_WAITING, &mut each);
    })?;
    flows.into_values().for_each(|flow| flow.finish(&mut each));
    Ok(notes)
}

#[derive(Clone, Copy)]
struct Segment<'a> {
    ends: Ends,
    /// The sequence number of the first byte of data.
    sequence: u32,
    is_syn: bool,
    data: &'a [u8],
}

impl<'a> Segment<'a> {
    /// RFC 9293, 3.1.
    fn read(packet: &Packet<'a>) -> Option<Self> {
        let &[from_high, from_low, to_high, to_low, a, b, c, d, _, _, _, _, words, flags] =
            packet.payload.first_chunk().filter(|_| packet.protocol == TCP)?;
        let is_syn = flags & SYN != 0;
        let data = packet.payload.get(4 * usize::from(words >> 4)..)?;
        (flags & RST == 0 && (is_syn || !data.is_empty())).then(|| Self {
            ends: [
                SocketAddr::new(packet.source, u16::from_be_bytes([from_high, from_low])),
                SocketAddr::new(packet.destination, u16::from_be_bytes([to_high, to_low])),
            ],
            sequence: u32::from_be_bytes([a, b, c, d]).wrapping_add(is_syn.into()),
            is_syn,
            data,
        })
    }
}

/// One direction of a connection. Positions count bytes from its first sequence number.
struct Flow {
    ends: Ends,
    first: u32,
    position: i64,
    /// Each segment's data, frame and time.
    waiting: BTreeMap<i64, (Vec<u8>, u64, Option<SystemTime>)>,
}

impl Flow {
    fn receive(&mut self, segment: &Segment<'_>, packet: &Packet<'_>) {
        let ahead = segment.sequence.wrapping_sub(self.first).wrapping_sub(self.position as u32) as i32;
        let start = self.position + i64::from(ahead);
        if self.waiting.get(&start).is_none_or(|(data, ..)| data.len() < segment.data.len()) {
            self.waiting.insert(start, (segment.data.to_vec(), packet.frame, packet.time));
        }
    }

    /// Passes on what is in order, and skips gaps until at most `keep` segments wait.
    fn deliver(&mut self, keep: usize, each: &mut impl FnMut(Ends, TcpEvent<'_>)) {
        while self
            .waiting
            .first_key_value()
            .is_some_and(|(&start, _)| start <= self.position || self.waiting.len() > keep)
            && let Some((start, (data, frame, time))) = self.waiting.pop_first()
        {
            if start > self.position {
                each(self.ends, TcpEvent::Gap((start - self.position) as usize));
                self.position = start;
            }
            // What lies before the position was sent again.
            if let Some(bytes @ [_, ..]) = data.get((self.position - start) as usize..) {
                self.position += bytes.len() as i64;
                each(self.ends, TcpEvent::Data { bytes, frame, time });
            }
        }
    }

    fn finish(mut self, each: &mut impl FnMut(Ends, TcpEvent<'_>)) {
        self.deliver(0, each);
        each(self.ends, TcpEvent::End);
    }
}
