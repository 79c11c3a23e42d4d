//! Runs the programs that lie beside this one.

use std::io::Write;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use rwa_core::Ted;
use serde::de::DeserializeOwned;
use tempfile::NamedTempFile;

pub fn sibling(name: &str) -> Result<PathBuf> {
    let path = std::env::current_exe()?.with_file_name(name);
    ensure!(path.is_file(), "{} is missing; benches/run builds it", path.display());
    Ok(path)
}

pub fn json_output<T: DeserializeOwned>(command: &mut Command) -> Result<T> {
    let output = command.output().with_context(|| format!("cannot run {command:?}"))?;
    ensure!(output.status.success(), "{command:?} failed: {}", String::from_utf8_lossy(&output.stderr).trim());
    serde_json::from_slice(&output.stdout).with_context(|| format!("cannot read what {command:?} printed"))
}

pub fn ted_file(ted: &Ted) -> Result<NamedTempFile> {
    let mut file = NamedTempFile::with_suffix(".json")?;
    file.write_all(ted_ingest::to_json(ted).as_bytes())?;
    Ok(file)
}
