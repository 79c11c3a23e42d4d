//! A stream of TED changes, each of which is undone a little later.

use std::collections::VecDeque;
use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::time::Duration;

use anyhow::{Context, ensure};
use rand::rngs::SmallRng;
use rand::seq::{IndexedRandom, IteratorRandom};
use rand::{Rng, SeedableRng};
use rwa_core::Link;
use rwa_core::Ted;
use serde_json::{Value, json};

/// How many changes are in force at a time.
const IN_FORCE: usize = 16;
const TIMEOUT: Duration = Duration::from_secs(30);

pub struct Changes<'a> {
    ted: &'a Ted,
    links: Vec<&'a Link>,
    rng: SmallRng,
    undo: VecDeque<Value>,
}

impl<'a> Changes<'a> {
    pub fn new(ted: &'a Ted) -> Self {
        let links = ted.links().map(|(_, link)| link).collect();
        Self { ted, links, rng: SmallRng::seed_from_u64(1), undo: VecDeque::new() }
    }

    /// Lights a wavelength or fails a link, and undoes the oldest such change.
    pub fn post_next(&mut self, server: SocketAddr) -> anyhow::Result<()> {
        let (change, undo) = self.pick().context("the TED has no link to change")?;
        self.undo.push_back(undo);
        let oldest = if self.undo.len() > IN_FORCE { self.undo.pop_front() } else { None };
        post(server, &json!({ "changes": oldest.into_iter().chain([change]).collect::<Vec<_>>() }))
    }

    fn pick(&mut self) -> Option<(Value, Value)> {
        let link = self.links.choose(&mut self.rng)?;
        let (node, port) = (&self.ted.node(link.from.node).name, link.from.interface.port.0);
        let free_label = match (&link.band, &link.fibres[..]) {
            (Some(band), [fibre]) if fibre.component.is_none() => fibre.forward.free(band).iter().choose(&mut self.rng),
            _ => None,
        };
        let pair = match free_label.filter(|_| self.rng.random_ratio(7, 8)) {
            Some(label) => {
                ["occupy", "release"].map(|op| json!({"op": op, "node": node, "port": port, "labels": label}))
            }
            None => [false, link.forward.up].map(|up| json!({"op": "set_up", "node": node, "port": port, "up": up})),
        };
        Some(pair.into())
    }
}

fn post(server: SocketAddr, body: &Value) -> anyhow::Result<()> {
    let body = body.to_string();
    let request = format!(
        "POST /v1/ted/changes HTTP/1.1\r\nHost: {server}\r\nContent-Type: application/json\r\n\
         Content-Length: {}\r\nConnection: close\r\n\r\n{body}",
        body.len()
    );
    let mut stream = TcpStream::connect_timeout(&server, TIMEOUT)?;
    stream.set_read_timeout(Some(TIMEOUT))?;
    stream.write_all(request.as_bytes())?;
    let mut response = String::new();
    stream.read_to_string(&mut response)?;
    ensure!(response.starts_with("HTTP/1.1 200"), "{}", response.lines().next().unwrap_or("no response"));
    Ok(())
}
