//! The commands in the README and the manual do what the pages say.
//!
//! Those of a `console` block are run, a page at a time and in order, and must print what follows them. Those of an
//! `sh` block need what a test does not have, so only their flags are checked.

mod links;
mod output;
mod page;
mod terminal;

use page::{Page, Program};
use terminal::Terminal;

fn wrong_outputs(page: &Page) -> Vec<String> {
    let mut terminal = Terminal::new();
    let faults = page.transcript.iter().filter_map(|step| {
        let fault = match terminal.run(step) {
            Ok(printed) if output::matches(&step.shown, &printed) => return None,
            Ok(printed) => format!("the page shows:\n{}\nbut it prints:\n{printed}", step.shown),
            Err(fault) => fault,
        };
        Some(format!("{}:{}: $ {}\n{fault}", page.name, step.line, step.command))
    });
    faults.collect()
}

fn wrong_flags(page: &Page) -> Vec<String> {
    let commands = page.scripts.iter().flat_map(|step| step.programs().into_iter().map(move |program| (step, program)));
    let faults = commands.filter_map(|(step, program)| {
        let Program::Pce(arguments) = program else { return None };
        // Arguments are read in order, so a bad one is reported before the help, and nothing runs. The first
        // `--help` may be taken as the value of a flag that lacks its own.
        let run = crate::support::pce(arguments.iter().map(String::as_str).chain(["--help"; 2]));
        (run.code != Some(0)).then(|| format!("{}:{}: {}\n{}", page.name, step.line, step.command, run.stderr))
    });
    faults.collect()
}

#[test]
fn console_blocks_print_what_they_show() {
    let pages = Page::all();
    assert!(pages.iter().map(|page| page.transcript.len()).sum::<usize>() > 30);
    let faults: Vec<_> = std::thread::scope(|scope| {
        let runs: Vec<_> = pages.iter().map(|page| scope.spawn(|| wrong_outputs(page))).collect();
        runs.into_iter().flat_map(|run| run.join().unwrap()).collect()
    });
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

#[test]
fn sh_blocks_use_flags_that_exist() {
    let pages = Page::all();
    assert!(pages.iter().map(|page| page.scripts.len()).sum::<usize>() > 20);
    let faults: Vec<_> = pages.iter().flat_map(wrong_flags).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

#[test]
fn a_wrong_page_is_caught_with_its_lines() {
    let page = Page::parse(
        "page",
        "```console
$ cargo run --release -- request Seattle \\
    Princeton
Seattle -> Princeton: 3 hops, …
…
$ pce path Seattle Princeton
Seattle -> Princeton: 9 hops, …
…
$ pce ted check missing.json
…
$ uname
Linux
```
```sh
sudo -u pce pce config check 'a b.toml'   # --no-such-flag
cd x && PCE_NATS=y pce serve --no-such-flag > log
cargo run --release -- path A B --metric colour
journalctl -u pce --no-such-flag
```",
    );
    let lines = |faults: Vec<String>| -> Vec<u32> {
        faults.iter().map(|fault| fault.split(':').nth(1).unwrap().parse().unwrap()).collect()
    };
    assert_eq!(lines(wrong_outputs(&page)), [6, 9, 11]);
    assert_eq!(lines(wrong_flags(&page)), [16, 17]);
}

#[test]
fn getting_started_shows_the_spreadsheet_that_it_imports() {
    let block = format!("```csv\n{}```", include_str!("../../../examples/backbone.csv"));
    assert!(include_str!("../../../docs/getting-started.md").contains(&block));
}

#[test]
#[ignore = "needs python3"]
fn the_python_script_of_the_http_page_prints_what_the_page_shows() {
    let page = include_str!("../../../docs/http-api.md");
    let (script, rest) = page.split_once("```python\n").unwrap().1.split_once("```").unwrap();
    let (shown, _) = rest.split_once("```text\n").unwrap().1.split_once("```").unwrap();
    let server = crate::support::Server::builder().start();
    let script = script.replace("127.0.0.1:9189", &server.http.to_string());
    let output = std::process::Command::new("python3").args(["-c", &script]).env("no_proxy", "*").output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stdout), shown, "{}", String::from_utf8_lossy(&output.stderr));
}
