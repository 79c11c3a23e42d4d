//! `pce config`.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use crate::config::{Config, EXAMPLE, Location, Settings};
use crate::fetch::Fetcher;

const EXAMPLES: &str = "\
Examples:
  pce config > pce.toml        every key, commented out, with its default
  pce config check pce.toml";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    action: Option<Action>,
}

#[derive(Debug, clap::Subcommand)]
enum Action {
    /// Check a file, with the certificates and keys that it names; `pce ted check` checks its TED
    Check {
        file: PathBuf,

        /// Print JSON
        #[arg(long)]
        json: bool,
    },
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let mut out = std::io::stdout().lock();
    match args.action {
        None => write!(out, "{EXAMPLE}")?,
        Some(Action::Check { file, json }) => check(&file, json, &mut out)?,
    }
    Ok(ExitCode::SUCCESS)
}

fn check(file: &Path, json: bool, out: &mut impl Write) -> anyhow::Result<()> {
    let config = Config::load(Settings::default(), Some(file))?;
    crate::serve::check(&config)?;
    match &config.ted.file {
        Some(Location::File(ted)) => anyhow::ensure!(ted.exists(), "ted.file: {} does not exist", ted.display()),
        Some(Location::Url(url)) => drop(Fetcher::new(url, &config.ted.fetch)?),
        None => {}
    }
    let (listen, peers, warnings) = (config.pcep.listen, config.pcep.peers.all().count() - 1, config.warnings());
    if json {
        writeln!(out, "{:#}", serde_json::json!({"listen": listen, "peer_tables": peers, "warnings": warnings}))?;
    } else {
        warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
        let tables = if peers == 1 { "table" } else { "tables" };
        writeln!(out, "valid: PCEP on {listen}, {peers} peer {tables}")?;
    }
    Ok(())
}
