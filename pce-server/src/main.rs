//! `pce`: a stateless Path Computation Element for optical networks.

fn main() -> std::process::ExitCode {
    pce_server::run(std::env::args_os())
}
