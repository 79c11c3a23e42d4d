//! The IP packets of a pcap or pcapng file.

mod ip;
mod tcp;

use std::net::IpAddr;
use std::time::{Duration, SystemTime};

use ip::Reassembler;
use pcap_parser::traits::PcapNGPacketBlock;
use pcap_parser::{Block, PIB_MAGIC, PcapBlockOwned, PcapError, SHB_MAGIC};
pub use tcp::{TcpEvent, read_tcp};

/// An IP packet, put together from its fragments and taken out of a GRE tunnel.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Packet<'a> {
    /// The frame that holds or completes it, counted from 1.
    pub frame: u64,
    /// When that frame was captured, if the file says.
    pub time: Option<SystemTime>,
    /// The sender.
    pub source: IpAddr,
    /// The receiver.
    pub destination: IpAddr,
    /// The protocol of the payload: 6 is TCP, and 89 is OSPF.
    pub protocol: u8,
    /// What follows the IP headers. A short snapshot length leaves it cut short.
    pub payload: &'a [u8],
}

/// Why a capture cannot be read.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CaptureError {
    /// The file does not start as a capture does.
    #[error("this is no pcap or pcapng file, or its header is damaged")]
    NotACapture,
    /// Its only frames are of a link type that cannot be read.
    #[error("link type {0} is not supported; capture on an Ethernet interface, or on `any`")]
    LinkType(i32),
}

/// Whether `bytes` start as a pcap or pcapng file does.
pub fn is_capture(bytes: &[u8]) -> bool {
    const MAGIC_NUMBERS: [u32; 4] = [0xA1B2_C3D4, 0xA1B2_3C4D, 0xA1B2_CD34, SHB_MAGIC];
    bytes.first_chunk().is_some_and(|&magic| {
        MAGIC_NUMBERS.contains(&u32::from_be_bytes(magic)) || MAGIC_NUMBERS.contains(&u32::from_le_bytes(magic))
    })
}

/// Passes each packet to `each`, in the order of the file. It gives a note for each thing that it had to leave out.
pub fn read_packets(bytes: &[u8], each: impl FnMut(Packet<'_>)) -> Result<Vec<String>, CaptureError> {
    // A buffer that holds the whole file never needs a refill.
    let reader = is_capture(bytes).then(|| pcap_parser::create_reader(bytes.len() + 1, bytes).ok());
    let mut reader = reader.flatten().ok_or(CaptureError::NotACapture)?;
    let mut walk = Walk::new(each);
    let is_pcapng = bytes.starts_with(&SHB_MAGIC.to_le_bytes());
    let is_whole = loop {
        if is_pcapng && starts_with_short_process_block(reader.data()) {
            break false;
        }
        match reader.next() {
            Ok((length, block)) => {
                walk.read_block(block);
                reader.consume_noshift(length);
            }
            Err(error) => break matches!(error, PcapError::Eof) || reader.data().is_empty(),
        }
    };
    if let Some(link_type) = walk.unknown_link_type.filter(|_| !walk.has_read_a_frame) {
        return Err(CaptureError::LinkType(link_type));
    }
    let incomplete = walk.fragments.incomplete();
    let notes = [
        (!is_whole).then(|| "the end of the capture is cut short or damaged, and is ignored".to_owned()),
        (incomplete > 0).then(|| format!("packets that lack a fragment: {incomplete}")),
        walk.unknown_link_type.map(|link_type| format!("frames of link type {link_type} are ignored")),
    ];
    Ok(notes.into_iter().flatten().collect())
}

/// pcap-parser 0.17 overflows on this one kind of block if its length is less than its type and two length fields take.
fn starts_with_short_process_block(bytes: &[u8]) -> bool {
    let [kind, length, ..] = *bytes.as_chunks().0 else { return false };
    [u32::from_le_bytes, u32::from_be_bytes].iter().any(|read| read(kind) == PIB_MAGIC && read(length) < 12)
}

#[derive(Clone, Copy)]
struct Interface {
    link_type: i32,
    ticks_per_second: Option<u64>,
    offset_seconds: i64,
}

impl Interface {
    fn time(&self, seconds: u64, ticks: u64) -> Option<SystemTime> {
        let per_second = self.ticks_per_second?;
        let seconds = seconds.checked_add(ticks.checked_div(per_second)?)?.checked_add_signed(self.offset_seconds)?;
        let nanoseconds = u128::from(ticks % per_second) * 1_000_000_000 / u128::from(per_second);
        SystemTime::UNIX_EPOCH.checked_add(Duration::new(seconds, nanoseconds as u32))
    }
}

struct Walk<F> {
    each: F,
    interfaces: Vec<Interface>,
    fragments: Reassembler,
    frames: u64,
    has_read_a_frame: bool,
    unknown_link_type: Option<i32>,
}

impl<F: FnMut(Packet<'_>)> Walk<F> {
    fn new(each: F) -> Self {
        let (interfaces, fragments) = Default::default();
        Self { each, interfaces, fragments, frames: 0, has_read_a_frame: false, unknown_link_type: None }
    }

    fn read_block(&mut self, block: PcapBlockOwned<'_>) {
        match block {
            PcapBlockOwned::LegacyHeader(header) => self.interfaces.push(Interface {
                // The upper bits say whether frames end in a check sequence.
                link_type: header.network.0 & 0xFFFF,
                ticks_per_second: Some(if header.is_nanosecond_precision() { 1_000_000_000 } else { 1_000_000 }),
                offset_seconds: 0,
            }),
            PcapBlockOwned::Legacy(frame) => {
                self.read_frame(0, Some((frame.ts_sec.into(), frame.ts_usec.into())), frame.data)
            }
            PcapBlockOwned::NG(Block::SectionHeader(_)) => self.interfaces.clear(),
            PcapBlockOwned::NG(Block::InterfaceDescription(interface)) => self.interfaces.push(Interface {
                link_type: interface.linktype.0,
                // A negative power of 10, or of 2 if the top bit is set.
                ticks_per_second: if interface.if_tsresol < 0x80 { 10u64 } else { 2 }
                    .checked_pow((interface.if_tsresol & 0x7F).into()),
                offset_seconds: interface.if_tsoffset,
            }),
            PcapBlockOwned::NG(Block::EnhancedPacket(frame)) => {
                let ticks = u64::from(frame.ts_high) << 32 | u64::from(frame.ts_low);
                self.read_frame(frame.if_id as usize, Some((0, ticks)), frame.packet_data());
            }
            PcapBlockOwned::NG(Block::SimplePacket(frame)) => self.read_frame(0, None, frame.packet_data()),
            PcapBlockOwned::NG(_) => {}
        }
    }

    fn read_frame(&mut self, interface: usize, stamp: Option<(u64, u64)>, frame: &[u8]) {
        self.frames += 1;
        let Some(interface) = self.interfaces.get(interface) else { return };
        let Ok(packet) = ip::packet_in(interface.link_type, frame) else {
            self.unknown_link_type = Some(interface.link_type);
            return;
        };
        self.has_read_a_frame = true;
        let (frame, time) = (self.frames, stamp.and_then(|(seconds, ticks)| interface.time(seconds, ticks)));
        if let Some(packet) = packet {
            self.fragments.open(packet, 0, &mut |source, destination, protocol, payload| {
                (self.each)(Packet { frame, time, source, destination, protocol, payload });
            });
        }
    }
}
