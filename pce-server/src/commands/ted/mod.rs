//! `pce ted`.

mod grid;

use std::process::ExitCode;

pub use grid::GridArgs;

#[derive(Debug, clap::Args)]
pub struct Args {}

pub fn run(_: Args) -> anyhow::Result<ExitCode> {
    anyhow::bail!("this command is not built yet")
}
