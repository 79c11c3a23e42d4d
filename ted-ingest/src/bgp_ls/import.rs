//! Routes from a file of BGP messages, or from a packet capture.

use rwa_core::{Fault, Network};

use super::message::{MARKER, Message};
use super::table::{Placing, Table, put};
use crate::account::Account;
use crate::capture::tcp_streams;
use crate::ospf::Learned;
use crate::words::counted;

/// Whether `bytes` start as a BGP message does.
pub(crate) fn is_messages(bytes: &[u8]) -> bool {
    bytes.starts_with(&MARKER)
}

/// The network at the end of a capture, if that has link-state routes.
pub(crate) fn read_capture(bytes: &[u8]) -> Option<Result<(Learned, Account), Fault>> {
    let (streams, mut notes) = tcp_streams(bytes).ok()?;
    let mut table = Table::new();
    for stream in streams.iter().filter(|stream| is_messages(&stream.bytes)) {
        let own = match read_table(&stream.bytes, &mut notes) {
            Ok(_) if stream.has_gap => Err(Fault::new("", "the capture lacks packets of a BGP session")),
            own => own,
        };
        match own {
            Ok(mut own) => table.append(&mut own),
            Err(fault) => return Some(Err(fault)),
        }
    }
    (!table.is_empty()).then(|| Ok(learn(&table, notes)))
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
                notes.extend(update.faults.into_iter().map(str::to_owned));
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
