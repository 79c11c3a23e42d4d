//! All of the `pce` program: the PCEP, HTTP and command-line adapters to [`pce_service`], with their configuration.
//!
//! ```
//! let exit_code = pce_server::run(["pce", "path", "Seattle", "Princeton", "--diverse", "node"]);
//! assert_eq!(exit_code, std::process::ExitCode::SUCCESS);
//! ```

mod commands;
mod config;
mod console;
mod digest;
mod fetch;
mod http;
mod md5;
mod metrics;
mod pcep_adapter;
mod pcep_client;
mod pem;
mod query;
mod serve;
mod sources;
mod status;

use std::ffi::OsString;
use std::io::ErrorKind;
use std::process::ExitCode;

use clap::Parser;

/// Runs one command line, whose first word is the program's name. It prints to stdout and stderr.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> ExitCode {
    let command = match commands::Cli::try_parse_from(arguments) {
        Ok(command) => command,
        Err(usage) => {
            // With nowhere to print, the exit code still tells.
            let _ = usage.print();
            return if usage.use_stderr() { commands::ERROR.into() } else { ExitCode::SUCCESS };
        }
    };
    match command.run() {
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
