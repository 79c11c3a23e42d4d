//! Puts the TCP segments of a capture back in order.

use std::collections::BTreeMap;
use std::io::Write;
use std::net::SocketAddr;

use serde_json::json;
use ted_ingest::capture::{self, Packet};

use super::report::Report;
use super::stream::{Origin, Stream};

const TCP: u8 = 6;
const SYN: u8 = 0x02;
const RST: u8 = 0x04;
/// With this many segments waiting behind a gap, the gap is taken to be lost from the capture.
const MAX_WAITING: usize = 4096;

pub fn decode(bytes: &[u8], ports: &[u16], report: &mut Report<impl Write>) -> anyhow::Result<()> {
    let mut flows = BTreeMap::<(SocketAddr, SocketAddr), Flow>::new();
    let notes = capture::read_packets(bytes, |packet| {
        let is_pcep =
            |segment: &Segment<'_>| ports.iter().any(|&port| port == segment.from.port() || port == segment.to.port());
        let Some(segment) = Segment::read(&packet).filter(is_pcep) else { return };
        let key = (segment.from, segment.to);
        // A router may come back from the same port.
        let is_new = |flow: &Flow| segment.is_syn && (flow.first != segment.sequence || flow.position > 0);
        if flows.get(&key).is_some_and(is_new)
            && let Some(old) = flows.remove(&key)
        {
            old.finish(report);
        }
        flows.entry(key).or_insert_with(|| Flow::new(&segment)).receive(&segment, origin(&packet, &segment), report);
    })?;
    flows.into_values().for_each(|flow| flow.finish(report));
    notes.iter().for_each(|note| report.note(note));
    Ok(())
}

fn origin(packet: &Packet<'_>, segment: &Segment<'_>) -> Origin {
    // RFC 3339 has no years beyond 9999, and a damaged capture may.
    let mut time = String::new();
    let written = packet
        .time
        .filter(|time| *time >= std::time::UNIX_EPOCH)
        .is_some_and(|at| std::fmt::write(&mut time, format_args!("{}", humantime::format_rfc3339_micros(at))).is_ok());
    let fields = [json!(packet.frame), json!(written.then_some(time)), json!(segment.from), json!(segment.to)];
    ["frame", "time", "from", "to"].map(String::from).into_iter().zip(fields).collect()
}

struct Segment<'a> {
    from: SocketAddr,
    to: SocketAddr,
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
            from: SocketAddr::new(packet.source, u16::from_be_bytes([from_high, from_low])),
            to: SocketAddr::new(packet.destination, u16::from_be_bytes([to_high, to_low])),
            sequence: u32::from_be_bytes([a, b, c, d]).wrapping_add(is_syn.into()),
            is_syn,
            data,
        })
    }
}

/// One direction of a connection. Positions count bytes from its first sequence number.
struct Flow {
    first: u32,
    position: i64,
    waiting: BTreeMap<i64, (Vec<u8>, Origin)>,
    stream: Stream,
}

impl Flow {
    fn new(segment: &Segment<'_>) -> Self {
        let stream = Stream::new(format!("{} > {}", segment.from, segment.to), segment.is_syn);
        Self { first: segment.sequence, position: 0, waiting: BTreeMap::new(), stream }
    }

    fn receive(&mut self, segment: &Segment<'_>, origin: Origin, report: &mut Report<impl Write>) {
        let ahead = segment.sequence.wrapping_sub(self.first).wrapping_sub(self.position as u32) as i32;
        let start = self.position + i64::from(ahead);
        if self.waiting.get(&start).is_none_or(|(data, _)| data.len() < segment.data.len()) {
            self.waiting.insert(start, (segment.data.to_vec(), origin));
        }
        self.deliver(MAX_WAITING, report);
    }

    /// Passes on what is in order, and skips gaps until at most `keep` segments wait.
    fn deliver(&mut self, keep: usize, report: &mut Report<impl Write>) {
        while self
            .waiting
            .first_key_value()
            .is_some_and(|(&start, _)| start <= self.position || self.waiting.len() > keep)
            && let Some((start, (data, origin))) = self.waiting.pop_first()
        {
            if start > self.position {
                self.stream.lose((start - self.position) as usize, report);
                self.position = start;
            }
            // What lies before the position was sent again.
            if let Some(fresh @ [_, ..]) = data.get((self.position - start) as usize..) {
                self.position += fresh.len() as i64;
                self.stream.push(fresh, &origin, report);
            }
        }
    }

    fn finish(mut self, report: &mut Report<impl Write>) {
        self.deliver(0, report);
        self.stream.finish(report);
    }
}
