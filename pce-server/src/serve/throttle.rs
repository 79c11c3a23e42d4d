//! A bound on log lines that a peer can cause.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use tracing::warn;

use super::lock;

const LINES: u32 = 200;
const WINDOW: Duration = Duration::from_secs(10);

#[derive(Debug)]
pub struct Throttle {
    subject: &'static str,
    /// When the window began, and the lines asked for in it.
    window: Mutex<(Instant, u32)>,
}

impl Throttle {
    pub fn new(subject: &'static str) -> Self {
        Self { subject, window: Mutex::new((Instant::now(), 0)) }
    }

    /// Whether to log one more line.
    pub fn admits(&self) -> bool {
        let lines = {
            let mut window = lock(&self.window);
            let (began, lines) = if window.0.elapsed() < WINDOW { *window } else { (Instant::now(), 0) };
            *window = (began, lines.saturating_add(1));
            lines
        };
        if lines == LINES {
            warn!("too many {} to log each; for up to {WINDOW:?} only the metrics count them", self.subject);
        }
        lines < LINES
    }
}
