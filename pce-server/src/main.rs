//! `pce`: a stateless Path Computation Element for optical networks.

mod answer;
mod commands;
mod config;
mod console;
mod http;
mod live;
mod metrics;
mod query;
mod replica;
mod serve;

use std::io::ErrorKind;
use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    match commands::Cli::parse().run() {
        Ok(code) => code,
        Err(error) if reader_left(&error) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(commands::ERROR)
        }
    }
}

/// Whether stdout was closed, as by `pce ... | head`. Socket errors come with a context or a type of their own.
fn reader_left(error: &anyhow::Error) -> bool {
    error.chain().len() == 1
        && error.downcast_ref::<std::io::Error>().is_some_and(|io| io.kind() == ErrorKind::BrokenPipe)
}
