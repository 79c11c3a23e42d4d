//! A stream of TED changes, each of which is undone a little later.

use std::collections::VecDeque;
use std::net::SocketAddr;

use anyhow::Context;
use rand::rngs::SmallRng;
use rand::seq::{IndexedRandom, IteratorRandom};
use rand::{RngExt, SeedableRng};
use rwa_core::Link;
use rwa_core::Ted;
use serde_json::{Value, json};

/// How many changes are in force at a time.
const IN_FORCE: usize = 16;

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
        let changes: Vec<_> = oldest.into_iter().chain([change]).collect();
        pce_benches::post(server, "/v1/ted/changes", &json!({ "changes": changes })).map(drop)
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
