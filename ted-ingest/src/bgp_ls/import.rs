//! Routes from a file of BGP messages, or from a packet capture.

use std::collections::{BTreeMap, HashMap};

use rwa_core::{Fault, Network};

use super::message::{MARKER, Message};
use super::session::PORT;
use super::table::{Placing, Table, put};
use crate::account::Account;
use crate::capture::{TcpEvent, read_tcp};
use crate::ospf::Learned;
use crate::words::counted;

/// Whether `bytes` start as a BGP message does.
pub(crate) fn is_messages(bytes: &[u8]) -> bool {
    bytes.starts_with(&MARKER)
}

/// One direction of a connection.
#[derive(Default)]
struct Stream {
    bytes: Vec<u8>,
    has_gap: bool,
}

/// The network at the end of a capture, if that has link-state routes.
pub(crate) fn read_capture(bytes: &[u8]) -> Option<Result<(Learned, Account), Fault>> {
    let (mut streams, mut current) = (Vec::new(), HashMap::new());
    let mut notes = read_tcp(bytes, |ends, event| {
        if let TcpEvent::Start { .. } = event {
            current.insert(ends, streams.len());
            streams.push((ends, Stream::default()));
        }
        let (_, stream) = &mut streams[current[&ends]];
        match event {
            TcpEvent::Data { bytes, .. } => stream.bytes.extend_from_slice(bytes),
            TcpEvent::Gap(_) => stream.has_gap = true,
            TcpEvent::Start { .. } | TcpEvent::End => {}
        }
    })
    .ok()?;
    let mut tables = BTreeMap::new();
    for (ends @ [from, to], stream) in streams {
        let is_bgp = is_messages(&stream.bytes) || ends.iter().any(|end| end.port() == PORT);
        // The byte after the marker is the high one of a length, so it is not all ones.
        let is_start = |bytes: &[u8]| is_messages(bytes) && bytes[MARKER.len()] != 0xFF;
        let Some(start) = is_bgp.then(|| stream.bytes.windows(MARKER.len() + 1).position(is_start)).flatten() else {
            continue;
        };
        let messages = &stream.bytes[start..];
        let table = match read_table(messages, &mut notes) {
            _ if stream.has_gap => return Some(Err(Fault::new("", "the capture lacks packets of a BGP session"))),
            Ok(table) if table.is_empty() => continue,
            Ok(table) => table,
            Err(fault) => return Some(Err(fault)),
        };
        if !matches!(Message::split_off(&mut &*messages), Ok(Some(Message::Open(_)))) {
            notes.push(format!("what {} sent before the capture began is left out", from.ip()));
        }
        // A later session between the same routers starts from nothing.
        tables.insert([from.ip(), to.ip()], table);
    }
    (!tables.is_empty()).then(|| Ok(learn(&tables.into_values().flatten().collect(), notes)))
}

/// The network after messages that lie back to back.
pub(crate) fn read_messages(bytes: &[u8]) -> Result<(Learned, Account), Fault> {
    let mut notes = Vec::new();
    let table = Some(read_table(bytes, &mut notes)?).filter(|table| !table.is_empty());
    Ok(learn(
        &table.ok_or_else(|| Fault::new("", "the BGP messages hold no link-state route that is in force"))?,
        notes,
    ))
}

fn read_table(bytes: &[u8], notes: &mut Vec<String>) -> Result<Table, Fault> {
    let (mut table, mut rest) = (Table::new(), bytes);
    loop {
        let at = bytes.len() - rest.len();
        match Message::split_off(&mut rest).map_err(|fatal| Fault::new(format!("byte {at}"), fatal.to_string()))? {
            Some(Message::Update(update)) => {
                notes.extend(update.faults);
                update.routes.into_iter().for_each(|(nlri, route)| drop(put(&mut table, nlri, route)));
            }
            Some(_) => {}
            None => break,
        }
    }
    notes.extend((!rest.is_empty()).then(|| "the last BGP message is cut short".to_owned()));
    Ok(table)
}

fn learn(table: &Table, notes: Vec<String>) -> (Learned, Account) {
    let base = Network::default();
    let (placing, database) = Placing::of(table, &base);
    let mut learned = database.learn(&base);
    learned.notes.extend(notes.into_iter().chain(placing.notes));
    learned.notes.sort_unstable();
    learned.notes.dedup();
    let mut account = Account::default();
    account.used.push(counted(table.len(), "link-state route"));
    account.sort(&learned.notes);
    (learned, account)
}
