//! Who gets a path, and who does not. Beside each peer that is turned away, a good one is served.

mod addresses;
pub mod certificates;
mod md5;
mod tls;

use crate::support::Server;

const A: &str = "10.0.0.1";
const C: &str = "10.0.0.3";

#[track_caller]
fn wait_for_refusals(server: &Server, reason: &str, count: usize) {
    server.wait_for_metric(&format!(r#"pce_connections_refused_total{{reason="{reason}"}}"#), count as f64);
}
