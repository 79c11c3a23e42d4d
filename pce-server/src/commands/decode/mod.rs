//! `pce decode`.

mod describe;
mod hex;
mod report;
mod stream;
mod tcp;

use std::ffi::OsString;
use std::io::{self, BufWriter, IsTerminal, Read};
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, bail, ensure};
use ted_ingest::{MAX_FILE_BYTES, capture};

use self::report::Report;
use self::stream::Stream;

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Hex, or files of raw messages, hex, a hex dump, pcap or pcapng; standard input if none or -
    #[arg(value_name = "HEX|FILE")]
    inputs: Vec<OsString>,
    /// The TCP port of PCEP in a capture; repeat it for more
    #[arg(long, default_values_t = [pcep::PORT])]
    port: Vec<u16>,
    /// Print a JSON array of the messages
    #[arg(long)]
    json: bool,
}

const EXAMPLES: &str = "\
Examples:
  pce decode 2001000c 01100008 201e7801
  pce decode session.pcapng
  pce decode --json --port 14189 session.pcap

An object with bad content is shown with its fault and the error that it earns. Bytes that are no
whole message are reported on stderr and make the exit code 2; all other messages are still printed.";

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let inputs = read_inputs(&args.inputs)?;
    let mut report = Report::new(BufWriter::new(io::stdout().lock()), args.json);
    for (name, input) in &inputs {
        match input {
            Input::Capture(bytes) => tcp::decode(bytes, &args.port, &mut report).with_context(|| name.clone())?,
            Input::Messages(bytes) => Stream::decode_all(name, bytes, &mut report),
        }
    }
    match report.finish()? {
        (0, 0) => {
            let ports: Vec<_> = args.port.iter().map(u16::to_string).collect();
            bail!("there is no readable PCEP on TCP port {}; name another with --port", ports.join(" or "))
        }
        (_, 0) => Ok(ExitCode::SUCCESS),
        _ => Ok(ExitCode::from(super::ERROR)),
    }
}

enum Input {
    Capture(Vec<u8>),
    Messages(Vec<u8>),
}

/// Each input, with its name for messages.
fn read_inputs(arguments: &[OsString]) -> anyhow::Result<Vec<(String, Input)>> {
    if arguments.is_empty() {
        ensure!(!io::stdin().is_terminal(), "give hex or a file to decode, or pipe one in");
        return Ok(vec![read_file("-".as_ref())?]);
    }
    let text = arguments.iter().map(|argument| argument.to_string_lossy()).collect::<Vec<_>>().join(" ");
    if arguments.iter().any(|argument| argument == "-" || Path::new(argument).exists()) || hex::is_file_name(&text) {
        return arguments.iter().map(|argument| read_file(argument.as_ref())).collect();
    }
    let bytes = hex::parse(&text).context("the arguments are neither files nor hex")?;
    Ok(vec![("the hex".into(), Input::Messages(bytes))])
}

fn read_file(path: &Path) -> anyhow::Result<(String, Input)> {
    let (name, bytes) = if path == Path::new("-") {
        let mut bytes = Vec::new();
        io::stdin().take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).context("cannot read standard input")?;
        ensure!(bytes.len() as u64 <= MAX_FILE_BYTES, "standard input is larger than the limit of 1 GiB");
        ("standard input".to_owned(), bytes)
    } else {
        (path.display().to_string(), ted_ingest::read_file(path)?)
    };
    ensure!(!bytes.starts_with(&[0x1f, 0x8b]), "{name} is compressed: pipe it in through `gzip -dc`");
    let input = if capture::is_capture(&bytes) {
        Input::Capture(bytes)
    } else if let Some(text) = hex::as_text(&bytes) {
        Input::Messages(hex::parse(&text).with_context(|| name.clone())?)
    } else {
        Input::Messages(bytes)
    };
    Ok((name, input))
}
