//! The command line: one module for each command.

mod config;
mod decode;
mod generate;
mod lightpath;
mod path;
mod plan;
mod reader;
mod request;
mod serve;
mod simulate;
mod spreadsheet;
mod ted;
mod what_if;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// The exit code of a request that was understood and has no path.
pub const NO_PATH: u8 = 1;
/// The exit code of any error. Usage errors get it from clap.
pub const ERROR: u8 = 2;

/// A stateless Path Computation Element for optical networks.
#[derive(Debug, Parser)]
#[command(name = "pce", version)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Answer path requests over PCEP
    Serve(Box<serve::Args>),
    /// Ask a running PCE for a path
    Request(Box<request::Args>),
    /// Compute a path offline, on a TED file
    Path(Box<path::Args>),
    /// Light, list, move and remove paths by name
    Lightpath(Box<lightpath::Args>),
    /// Import, check and inspect TED files
    Ted(Box<ted::Args>),
    /// Tell what a failure would do to the lightpaths
    WhatIf(Box<what_if::Args>),
    /// Place a file of demands together
    Plan(Box<plan::Args>),
    /// Measure blocking under dynamic traffic
    Simulate(Box<simulate::Args>),
    /// Print PCEP messages from hex, a file or a capture
    Decode(Box<decode::Args>),
    /// Print an example configuration, or check one
    Config(Box<config::Args>),
    /// Print shell completions or the man page
    Generate(Box<generate::Args>),
}

impl Cli {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        match self.command {
            Command::Serve(args) => serve::run(*args),
            Command::Request(args) => request::run(*args),
            Command::Path(args) => path::run(*args),
            Command::Lightpath(args) => lightpath::run(*args),
            Command::Ted(args) => ted::run(*args),
            Command::WhatIf(args) => what_if::run(*args),
            Command::Plan(args) => plan::run(*args),
            Command::Simulate(args) => simulate::run(*args),
            Command::Decode(args) => decode::run(*args),
            Command::Config(args) => config::run(*args),
            Command::Generate(args) => generate::run(*args),
        }
    }
}
