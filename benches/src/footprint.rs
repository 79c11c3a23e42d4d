//! What loading a TED costs. Peak memory belongs to a process, so each load has its own.

use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use ted_ingest::ImportOptions;

/// The cost of reading, checking and preparing one TED file.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Footprint {
    /// Until the tables for ordinary requests are ready.
    pub seconds: f64,
    /// How far the peak of resident memory rose.
    pub bytes: f64,
}

impl Footprint {
    /// Loads a TED in this process, which should have done nothing else.
    pub fn measure(file: &Path) -> Result<Self> {
        let (before, start) = (peak_resident_bytes()?, Instant::now());
        let loaded = ted_ingest::load(file, &ImportOptions::default())?;
        loaded.ted.prepare();
        Ok(Self { seconds: start.elapsed().as_secs_f64(), bytes: peak_resident_bytes()? - before })
    }
}

fn peak_resident_bytes() -> Result<f64> {
    let status = std::fs::read_to_string("/proc/self/status").context("measuring memory needs Linux's /proc")?;
    let kibibytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB")?.trim().parse::<f64>().ok());
    Ok(1024.0 * kibibytes.context("/proc/self/status has no VmHWM")?)
}
