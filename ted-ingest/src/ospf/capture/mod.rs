//! LSAs from a packet capture.

mod ip;

use std::net::Ipv4Addr;

use bytes::Buf;
use gmpls::Field;
use ip::Reassembler;
use pcap_parser::traits::PcapNGPacketBlock;
use pcap_parser::{Block, PcapBlockOwned, PcapError};
use rwa_core::Network;

use super::lsa::Version;
use super::{Database, Learned, Lsa};

const LINK_STATE_UPDATE: u8 = 4;

/// Why a capture gives no network.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CaptureError {
    /// The file does not start as a capture does.
    #[error("this is no pcap or pcapng file, or its header is damaged")]
    NotACapture,
    /// The frames are of a link type that cannot be read.
    #[error("link type {0} is not supported; capture on an Ethernet interface, or on `any`")]
    LinkType(i32),
    /// The packets were cut short or damaged.
    #[error("the capture's OSPF packets are cut short or damaged; capture whole packets (`tcpdump -s 0`)")]
    Damaged,
    /// No TE LSA is in force at the end of the capture.
    #[error("the capture holds no OSPF-TE LSA that is in force; capture while an adjacency comes up")]
    NoTeLsas,
}

/// Whether `bytes` start as a pcap or pcapng file does.
pub fn is_capture(bytes: &[u8]) -> bool {
    const MAGIC_NUMBERS: [u32; 4] = [0xA1B2_C3D4, 0xA1B2_3C4D, 0xA1B2_CD34, 0x0A0D_0D0A];
    bytes.first_chunk().is_some_and(|&magic| {
        MAGIC_NUMBERS.contains(&u32::from_be_bytes(magic)) || MAGIC_NUMBERS.contains(&u32::from_le_bytes(magic))
    })
}

/// The network as it is at the end of a capture of OSPFv2 or OSPFv3. See [`Database::learn`] for what `base` adds.
pub fn import_capture(bytes: &[u8], base: &Network) -> Result<Learned, CaptureError> {
    let mut replay = Replay::default();
    let is_whole = replay.read_file(bytes)?;
    let damaged = replay.damaged + replay.fragments.incomplete();
    if !replay.database.has_te_routers(1) {
        let otherwise = if damaged > 0 { CaptureError::Damaged } else { CaptureError::NoTeLsas };
        return Err(replay.unknown_link_type.map_or(otherwise, CaptureError::LinkType));
    }
    let mut learned = replay.database.learn(base);
    let notes = [
        (!is_whole).then(|| "the end of the capture is cut short or damaged, and is ignored".to_owned()),
        (damaged > 0).then(|| format!("OSPF packets that are cut short or fail a checksum: {damaged}")),
        replay.unknown_link_type.map(|link_type| format!("frames of link type {link_type} are ignored")),
    ];
    learned.notes.extend(notes.into_iter().flatten());
    Ok(learned)
}

#[derive(Default)]
struct Replay {
    database: Database,
    fragments: Reassembler,
    /// That of each interface.
    link_types: Vec<i32>,
    unknown_link_type: Option<i32>,
    damaged: usize,
}

impl Replay {
    /// Reads as far as it can, and says whether that was to the end.
    fn read_file(&mut self, bytes: &[u8]) -> Result<bool, CaptureError> {
        // A buffer that holds the whole file never needs a refill.
        let reader = pcap_parser::create_reader(bytes.len() + 1, bytes);
        let mut reader = reader.ok().filter(|_| is_capture(bytes)).ok_or(CaptureError::NotACapture)?;
        loop {
            match reader.next() {
                Ok((length, block)) => {
                    self.read_block(block);
                    reader.consume_noshift(length);
                }
                Err(PcapError::Eof) => return Ok(true),
                Err(_) => return Ok(reader.data().is_empty()),
            }
        }
    }

    fn read_block(&mut self, block: PcapBlockOwned<'_>) {
        match block {
            // The upper bits say whether frames end in a check sequence.
            PcapBlockOwned::LegacyHeader(header) => self.link_types = vec![header.network.0 & 0xFFFF],
            PcapBlockOwned::Legacy(frame) => self.read_frame(0, frame.data),
            PcapBlockOwned::NG(Block::SectionHeader(_)) => self.link_types.clear(),
            PcapBlockOwned::NG(Block::InterfaceDescription(interface)) => self.link_types.push(interface.linktype.0),
            PcapBlockOwned::NG(Block::EnhancedPacket(frame)) => {
                self.read_frame(frame.if_id as usize, frame.packet_data())
            }
            PcapBlockOwned::NG(Block::SimplePacket(frame)) => self.read_frame(0, frame.packet_data()),
            PcapBlockOwned::NG(_) => {}
        }
    }

    fn read_frame(&mut self, interface: usize, frame: &[u8]) {
        match self.link_types.get(interface).map(|&link_type| ip::packet_in(link_type, frame)) {
            Some(Ok(Some(packet))) => {
                let ospf = self.fragments.ospf_in(packet);
                self.damaged += usize::from(ospf.is_some_and(|ospf| self.read_ospf(&ospf) != Some(true)));
            }
            Some(Err(link_type)) => self.unknown_link_type = Some(link_type),
            Some(Ok(None)) | None => {}
        }
    }

    /// Takes the LSAs of an update (RFC 2328, A.3.5; RFC 5340, A.3.5), and says whether all were intact.
    fn read_ospf(&mut self, packet: &[u8]) -> Option<bool> {
        let (version, header_len) = match *packet.first_chunk()? {
            [2, LINK_STATE_UPDATE] => (Version::V2, 24),
            [3, LINK_STATE_UPDATE] => (Version::V3, 16),
            _ => return Some(true),
        };
        let area = Ipv4Addr::read(&mut packet.get(8..)?).ok()?;
        let (mut list, mut is_intact) = (packet.get(header_len..)?, true);
        for _ in 0..list.try_get_u32().ok()? {
            let bytes = Lsa::split_off(&mut list)?;
            match Lsa::read(bytes, version, area) {
                Ok(lsa) if Lsa::is_intact(bytes) => self.database.insert(lsa),
                _ => is_intact = false,
            }
        }
        Some(is_intact)
    }
}
