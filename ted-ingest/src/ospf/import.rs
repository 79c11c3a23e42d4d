//! LSAs from a packet capture.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;

use bytes::Buf;
use gmpls::Field;
use rwa_core::Network;

use super::lsa::{Body, Version};
use super::{Database, Layout, Learned, Lsa};
use crate::account::{Account, Ledger};
use crate::capture::{CaptureError, read_packets};
use crate::words::counted;

const OSPF: u8 = 89;
const LINK_STATE_UPDATE: u8 = 4;

/// Why a capture gives no network.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ImportError {
    /// The file cannot be read.
    #[error(transparent)]
    Capture(#[from] CaptureError),
    /// The packets were cut short or damaged.
    #[error("the capture's OSPF packets are cut short or damaged; capture whole packets (`tcpdump -s 0`)")]
    Damaged,
    /// No TE LSA is in force at the end of the capture.
    #[error("the capture holds no OSPF-TE LSA that is in force; capture while an adjacency comes up")]
    NoTeLsas,
}

/// The network as it is at the end of a capture of OSPFv2 or OSPFv3. See [`Database::learn`] for what `base` adds.
pub fn import_capture(bytes: &[u8], base: &Network) -> Result<Learned, ImportError> {
    read_capture(bytes, base, Layout::default()).map(|(learned, _)| learned)
}

/// The same in either layout, with an account of it.
pub(crate) fn read_capture(bytes: &[u8], base: &Network, layout: Layout) -> Result<(Learned, Account), ImportError> {
    let (mut database, mut damaged) = (Database::default(), 0);
    let notes = read_packets(bytes, |packet| {
        damaged +=
            usize::from(packet.protocol == OSPF && read_update(&mut database, packet.payload, layout) != Some(true));
    })?;
    if !database.has_te_routers(1) {
        return Err(if damaged > 0 { ImportError::Damaged } else { ImportError::NoTeLsas });
    }
    let mut learned = database.learn(base);
    learned.notes.extend(notes);
    learned
        .notes
        .extend((damaged > 0).then(|| format!("OSPF packets that are cut short or fail a checksum: {damaged}")));
    let account = account(&database, &learned.notes);
    Ok((learned, account))
}

fn account(database: &Database, notes: &[String]) -> Account {
    let (mut ledger, mut unknown) = (Ledger::default(), BTreeMap::<_, Vec<_>>::new());
    let te = database.bodies().filter(|(key, _)| key.is_te()).count();
    ledger.used(&format!("{} and", counted(te, "TE LSA")), [counted(database.bodies().count() - te, "router LSA")]);
    for (_, body) in database.bodies() {
        if let Body::Te(body) = body {
            body.unread.types.iter().for_each(|&(within, kind)| unknown.entry(within).or_default().push(kind));
        }
    }
    for (within, mut kinds) in unknown {
        kinds.sort_unstable();
        kinds.dedup();
        ledger.ignored(&format!("of an LSA, in {within}, the types"), kinds.iter().map(u16::to_string));
    }
    let mut account = ledger.close();
    account.sort(notes);
    account
}

/// Takes the LSAs of an update (RFC 2328, A.3.5; RFC 5340, A.3.5), and says whether all were intact.
fn read_update(database: &mut Database, packet: &[u8], layout: Layout) -> Option<bool> {
    let (version, header_len) = match *packet.first_chunk()? {
        [2, LINK_STATE_UPDATE] => (Version::V2, 24),
        [3, LINK_STATE_UPDATE] => (Version::V3, 16),
        _ => return Some(true),
    };
    let area = Ipv4Addr::read(&mut packet.get(8..)?).ok()?;
    let (mut list, mut is_intact) = (packet.get(header_len..)?, true);
    for _ in 0..list.try_get_u32().ok()? {
        let bytes = Lsa::split_off(&mut list)?;
        match Lsa::read(bytes, version, area, layout) {
            Ok(lsa) if Lsa::is_intact(bytes) => database.insert(lsa),
            _ => is_intact = false,
        }
    }
    Some(is_intact)
}
