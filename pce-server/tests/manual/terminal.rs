//! Runs a page's commands as its reader would, but in a folder and on ports of the test's own.

use std::fs;
use std::process::Command;

use tempfile::TempDir;

use super::page::{Program, Step, root};
use crate::support::Server;

const PCEP: &str = "127.0.0.1:4189";
const HTTP: &str = "127.0.0.1:9189";

/// What `pce` and `cargo run --release --` mean to the shell.
const FUNCTIONS: &str = r#"
exec 2>&1
pce() {
    case $1 in
    serve) echo 'put `pce serve` on a line of its own'; return 2 ;;
    request) "$BUILT" "$@" --server "$SERVER" ;;
    lightpath | what-if) case " $* " in *" --ted "*) "$BUILT" "$@" ;; *) "$BUILT" "$@" --http "$API" ;; esac ;;
    *) "$BUILT" "$@" ;;
    esac
}
cargo() { [ "$1 $2 $3" = 'run --release --' ] && shift 3 && pce "$@"; }
"#;

#[derive(Debug)]
pub struct Terminal {
    server: Option<Server>,
    folder: TempDir,
}

impl Terminal {
    pub fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let examples = folder.path().join("examples");
        fs::create_dir(&examples).unwrap();
        for file in fs::read_dir(root().join("examples")).unwrap().map(Result::unwrap) {
            fs::copy(file.path(), examples.join(file.file_name())).unwrap();
        }
        Self { server: None, folder }
    }

    /// What a step prints, with the default addresses in place of the server's.
    pub fn run(&mut self, step: &Step) -> Result<String, String> {
        let printed = match step.programs().as_slice() {
            [Program::Pce(arguments)] if is_command(arguments, "serve") => {
                self.serve(&arguments[1..]);
                // A page need not show the log.
                if step.shown.is_empty() { String::new() } else { self.log(step.shown.trim_end().lines().count()) }
            }
            [Program::Curl(arguments)] => self.curl(arguments)?,
            [Program::Pce(_), ..] => self.shell(step)?,
            // Such as `cargo test`: there is nothing to compare, and it is not ours to run.
            programs if step.shown.is_empty() && programs.iter().all(|program| matches!(program, Program::Other)) => {
                String::new()
            }
            _ => return Err("only lines that start with `pce`, or are one `curl`, can be run".into()),
        };
        let printed = printed.replace(&format!("{}/", self.folder.path().display()), "");
        Ok(match &self.server {
            Some(server) => printed.replace(&server.pcep.to_string(), PCEP).replace(&server.http.to_string(), HTTP),
            None => printed,
        })
    }

    /// The page's last `pce serve`, or else one without arguments.
    fn server(&mut self) -> &Server {
        self.server.get_or_insert_with(|| Server::builder().start())
    }

    fn serve(&mut self, arguments: &[String]) {
        let (mut words, mut kept) = (arguments.iter(), Vec::new());
        while let Some(word) = words.next() {
            let (flag, file) = (word.split('=').next().unwrap(), self.folder.path().join(word));
            if ["--listen", "--http"].contains(&flag) {
                // The server gets free ports on loopback, whatever the page says.
                words.by_ref().take(usize::from(flag == word)).for_each(drop);
            } else if file.exists() || kept.last().is_some_and(|flag| flag == "--state-dir") {
                kept.push(file.into_os_string());
            } else {
                kept.push(word.into());
            }
        }
        self.server = None;
        self.server = Some(Server::builder().args(kept).start());
    }

    /// The log, once it has this many lines.
    fn log(&mut self, lines: usize) -> String {
        let server = self.server();
        crate::support::wait_for("the lines of the log that the page shows", || {
            Some(server.log()).filter(|log| log.matches('\n').count() >= lines)
        })
    }

    fn shell(&mut self, step: &Step) -> Result<String, String> {
        let mut command = step.command.clone();
        if command.contains(HTTP) {
            command = command.replace(HTTP, &self.server().http.to_string());
        }
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("{FUNCTIONS}{command}")]).current_dir(self.folder.path());
        let asks = |words: &[String]| ["request", "lightpath", "what-if"].iter().any(|it| is_command(words, it));
        if step.programs().iter().any(|program| matches!(program, Program::Pce(words) if asks(words))) {
            shell.env("SERVER", self.server().pcep.to_string()).env("API", self.server().http.to_string());
        }
        let output = shell.env("BUILT", env!("CARGO_BIN_EXE_pce")).output().unwrap();
        let printed = String::from_utf8(output.stdout).unwrap();
        // 1 is no path. An error must not hide behind an elision.
        match output.status.code() {
            Some(0 | 1) => Ok(printed),
            Some(2) if step.shown.contains("error:") => Ok(printed),
            _ => Err(format!("{}:\n{printed}", output.status)),
        }
    }

    /// As much of curl as the manual uses, so that the test needs none.
    fn curl(&mut self, arguments: &[String]) -> Result<String, String> {
        let (mut method, mut path, mut headers, mut body) = ("GET", None, Vec::new(), String::new());
        let mut words = arguments.iter();
        while let Some(word) = words.next() {
            match word.as_str() {
                "-s" => {}
                "-H" => headers.extend(words.next().unwrap().split_once(": ")),
                "-d" => (method, body) = ("POST", words.next().unwrap().clone()),
                "-T" => {
                    let file = self.folder.path().join(words.next().unwrap());
                    (method, body) = ("PUT", fs::read_to_string(file).map_err(|error| error.to_string())?);
                }
                url => {
                    let local = url.strip_prefix(&format!("http://{HTTP}"));
                    path = Some(local.ok_or(format!("the test's curl does not know {url}"))?);
                }
            }
        }
        if method != "GET" && !headers.iter().any(|(name, _)| name.eq_ignore_ascii_case("content-type")) {
            headers.push(("Content-Type", "application/x-www-form-urlencoded"));
        }
        Ok(self.server().http(method, path.ok_or("curl has no URL")?, &headers, &body).body)
    }
}

fn is_command(arguments: &[String], name: &str) -> bool {
    arguments.first().is_some_and(|first| first == name)
}
