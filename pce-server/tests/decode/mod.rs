//! `pce decode`, and what another decoder makes of our messages.

mod captures;
mod messages;
mod tshark;

use serde_json::Value;

/// The type of each message in the output of `pce decode --json`.
fn types(json: &str) -> Vec<String> {
    let messages: Vec<Value> = serde_json::from_str(json).unwrap();
    messages.iter().map(|message| message["type"].as_str().unwrap().into()).collect()
}
