//! Finds the commands in a Markdown page.

use std::fs;
use std::path::{Path, PathBuf};

pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

#[derive(Debug, Default)]
pub struct Page {
    pub name: String,
    /// The commands of its `console` blocks.
    pub transcript: Vec<Step>,
    /// Those of its `sh` blocks.
    pub scripts: Vec<Step>,
}

/// A command line, and the output that the page shows for it.
#[derive(Debug)]
pub struct Step {
    pub line: usize,
    pub command: String,
    pub shown: String,
}

/// One command of a line, with its arguments.
#[derive(Debug)]
pub enum Program {
    Pce(Vec<String>),
    Curl(Vec<String>),
    Other,
}

impl Page {
    pub fn all() -> Vec<Self> {
        let docs = fs::read_dir(root().join("docs")).unwrap();
        let mut names: Vec<_> = docs.map(|file| format!("docs/{}", file.unwrap().file_name().display())).collect();
        names.push("README.md".into());
        names.retain(|name| name.ends_with(".md") && root().join(name).exists());
        names.sort();
        names.iter().map(|name| Self::parse(name, &fs::read_to_string(root().join(name)).unwrap())).collect()
    }

    pub fn parse(name: &str, text: &str) -> Self {
        let mut page = Self { name: name.into(), ..Self::default() };
        let mut lines = (1..).zip(text.lines());
        while let Some((_, fence)) = lines.next() {
            let Some(language) = fence.trim_start().strip_prefix("```") else { continue };
            let indent = &fence[..fence.len() - fence.trim_start().len()];
            let block = lines.by_ref().take_while(|(_, line)| line.trim() != "```");
            let block: Vec<_> =
                block.map(|(number, line)| (number, line.strip_prefix(indent).unwrap_or(line))).collect();
            match language {
                "console" => page.transcript.extend(steps(name, &block, "$ ")),
                "sh" | "bash" => page.scripts.extend(steps(name, &block, "")),
                _ => {}
            }
        }
        page
    }
}

fn steps(page: &str, block: &[(usize, &str)], prompt: &str) -> Vec<Step> {
    let mut steps: Vec<Step> = Vec::new();
    for &(line, text) in block {
        match (steps.last_mut(), text.strip_prefix(prompt)) {
            (Some(last), _) if split(&last.command).is_none() => last.command += &format!("\n{text}"),
            (_, Some(command)) => steps.push(Step { line, command: command.into(), shown: String::new() }),
            (Some(last), None) => last.shown += &format!("{text}\n"),
            (None, None) => panic!("{page}:{line}: a console block starts with `$ `"),
        }
    }
    steps
}

impl Step {
    pub fn programs(&self) -> Vec<Program> {
        let commands = split(&self.command).unwrap_or_else(|| panic!("this command does not end: {}", self.command));
        commands.iter().filter(|words| !words.is_empty()).map(|words| program(words)).collect()
    }
}

fn program(words: &[String]) -> Program {
    let words: Vec<_> = words.iter().map(String::as_str).take_while(|word| !word.starts_with(['<', '>'])).collect();
    let owned = |arguments: &[&str]| arguments.iter().map(ToString::to_string).collect();
    let mut rest = words.as_slice();
    loop {
        rest = match rest {
            ["sudo", "-u", _, rest @ ..] | ["sudo", rest @ ..] => rest,
            [variable, rest @ ..] if variable.contains('=') => rest,
            ["pce" | "target/release/pce", arguments @ ..] | ["cargo", "run", "--release", "--", arguments @ ..] => {
                return Program::Pce(owned(arguments));
            }
            ["curl", arguments @ ..] => return Program::Curl(owned(arguments)),
            _ => return Program::Other,
        };
    }
}

/// The words of each command in a line, as a shell splits them; or nothing if the line goes on in the next.
fn split(line: &str) -> Option<Vec<Vec<String>>> {
    let (mut commands, mut word) = (vec![Vec::new()], None::<String>);
    let mut characters = line.chars().chain([' ']).peekable();
    while let Some(character) = characters.next() {
        match character {
            '#' if word.is_none() => break,
            '\\' => match (characters.next()?, characters.peek()?) {
                ('\n', _) => {}
                (escaped, _) => word.get_or_insert_default().push(escaped),
            },
            '\'' | '"' => {
                word.get_or_insert_default().extend(std::iter::from_fn(|| characters.next_if(|&c| c != character)));
                characters.next()?;
            }
            ' ' | '\n' | '|' | '&' | ';' => {
                commands.last_mut()?.extend(word.take());
                if !character.is_whitespace() {
                    commands.push(Vec::new());
                }
            }
            // The 2 of `2>` is no argument.
            '>' if word.as_deref() == Some("2") => word = Some(">".into()),
            _ => word.get_or_insert_default().push(character),
        }
    }
    Some(commands)
}
