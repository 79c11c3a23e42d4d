//! The PCEP connections of a capture.

use std::collections::HashMap;
use std::io::Write;
use std::net::SocketAddr;
use std::time::SystemTime;

use serde_json::json;
use ted_ingest::capture::{TcpEvent, read_tcp};

use super::report::Report;
use super::stream::{Origin, Stream};

pub fn decode(bytes: &[u8], ports: &[u16], report: &mut Report<impl Write>) -> anyhow::Result<()> {
    let mut streams = HashMap::new();
    let notes = read_tcp(bytes, |ends @ [from, to], event| match (event, streams.get_mut(&ends)) {
        (TcpEvent::Start { has_syn, .. }, _) if ends.iter().any(|end| ports.contains(&end.port())) => {
            streams.insert(ends, Stream::new(format!("{from} > {to}"), has_syn));
        }
        (TcpEvent::Data { bytes, frame, time, .. }, Some(stream)) => {
            stream.push(bytes, &origin(frame, time, ends), report)
        }
        (TcpEvent::Gap(count), Some(stream)) => stream.lose(count, report),
        (TcpEvent::End, _) => streams.remove(&ends).into_iter().for_each(|stream| stream.finish(report)),
        _ => {}
    })?;
    notes.iter().for_each(|note| report.note(note));
    Ok(())
}

fn origin(frame: u64, time: Option<SystemTime>, [from, to]: [SocketAddr; 2]) -> Origin {
    // RFC 3339 has no years beyond 9999, and a damaged capture may.
    let mut text = String::new();
    let written = time
        .filter(|time| *time >= std::time::UNIX_EPOCH)
        .is_some_and(|at| std::fmt::write(&mut text, format_args!("{}", humantime::format_rfc3339_micros(at))).is_ok());
    let fields = [json!(frame), json!(written.then_some(text)), json!(from), json!(to)];
    ["frame", "time", "from", "to"].map(String::from).into_iter().zip(fields).collect()
}
