//! Imports run one way: no crate has a circle among its top-level modules.
//!
//! A name that the crate root re-exports counts as an import of its module. Unit tests may import anything.

#![allow(clippy::unwrap_used)]

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;
use proc_macro2::{Delimiter, TokenStream, TokenTree};

const CRATES: &[&str] =
    &["benches", "gmpls", "qot", "rwa-core", "rwa-sim", "ted-ingest", "pce-service", "pce-server", "pcep"];
/// Stands for what the crate root itself defines.
const ROOT: &str = "crate";

/// The words and signs of a source file, without comments and literals. Braces stay, and other brackets go.
fn words(stream: TokenStream) -> Vec<String> {
    let of_token = |token| match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => {
            [vec!["{".into()], words(group.stream()), vec!["}".into()]].concat()
        }
        TokenTree::Group(group) => [words(group.stream()), vec![" ".into()]].concat(),
        TokenTree::Literal(_) => Vec::new(),
        word => vec![word.to_string()],
    };
    stream.into_iter().flat_map(of_token).collect()
}

/// What lies between a `{`, which has just been read, and its `}`.
fn block<'a>(rest: &'a [&'a str]) -> &'a [&'a str] {
    let mut depth = 1;
    let end = rest.iter().position(|&word| {
        depth += i32::from(word == "{") - i32::from(word == "}");
        depth == 0
    });
    &rest[..end.unwrap()]
}

/// The first name of a path, or of each path in `{a::b, c}`.
fn first_names<'a>(path: &'a [&'a str]) -> Vec<&'a str> {
    let ["{", rest @ ..] = path else { return path[..1].to_vec() };
    let mut depth = 0;
    let items = block(rest).split(|&word| {
        depth += i32::from(word == "{") - i32::from(word == "}");
        depth == 0 && word == ","
    });
    items.filter_map(|item| item.first().copied()).collect()
}

/// The names that code takes from the crate root, which lies `depth` modules above it.
fn names_from_root<'a>(mut code: &'a [&'a str], depth: usize) -> Vec<&'a str> {
    let mut names = Vec::new();
    while !code.is_empty() {
        let climbed = code.chunks(3).take_while(|&step| step == ["super", ":", ":"]).count();
        code = match code {
            ["mod", name, "{", rest @ ..] => {
                let body = block(rest);
                names.extend(names_from_root(body, depth + 1).into_iter().filter(|_| *name != "tests"));
                &rest[body.len()..]
            }
            ["crate", ":", ":", path @ ..] => {
                names.extend(first_names(path));
                path
            }
            _ if climbed == depth => {
                names.extend(first_names(&code[3 * climbed..]));
                &code[3 * climbed..]
            }
            _ => &code[(3 * climbed).max(1)..],
        };
    }
    names
}

/// The module that each name in the crate root stands for, and the modules that the root's own code uses.
fn read_root<'a>(code: &[&'a str]) -> (BTreeMap<&'a str, &'a str>, BTreeSet<&'a str>) {
    let modules = code.windows(3).filter(|item| item[0] == "mod" && item[2] == ";");
    let mut homes: BTreeMap<_, _> = modules.map(|item| (item[1], item[1])).collect();
    let mut own_code: Vec<&str> = Vec::new();
    for statement in code.split_inclusive(|&word| word == ";") {
        let start = statement.iter().position(|&word| word == "use" || word == "mod").unwrap_or(statement.len());
        own_code.extend(&statement[..start]);
        if let ["use", "crate" | "self", ":", ":", first, path @ ..] | ["use", first, path @ ..] = &statement[start..] {
            assert!(!path.contains(&"*") && *first != "{", "cannot tell what this imports: {}", statement.concat());
            let home = homes.get(first).copied().unwrap_or("another crate");
            homes.extend(path.windows(2).filter(|pair| ",};".contains(pair[1])).map(|pair| (pair[0], home)));
        }
    }
    let is_word = |word: &str| word.starts_with(char::is_alphabetic);
    let used = own_code.into_iter().filter(|word| is_word(word)).filter_map(|word| homes.get(word).copied()).collect();
    (homes, used)
}

/// Each set of modules that reach each other, as the imports among them. `files` are by their path within `src`.
fn circles(files: &[(PathBuf, String)]) -> Vec<Vec<String>> {
    let owned: Vec<_> = files.iter().map(|(path, text)| (path, words(text.parse().unwrap()))).collect();
    let files: Vec<(_, Vec<_>)> =
        owned.iter().map(|(path, code)| (path.with_extension(""), code.iter().map(String::as_str).collect())).collect();
    let root = ["lib", "main"].iter().find_map(|name| files.iter().find(|(path, _)| path == Path::new(name))).unwrap();
    let (homes, used_by_root) = read_root(&root.1);

    let mut imports: BTreeMap<_, _> = used_by_root.into_iter().map(|to| ((ROOT, to), "the root".to_owned())).collect();
    for (path, code) in &files {
        let steps: Vec<_> = path.iter().map(|step| step.to_str().unwrap()).filter(|&step| step != "mod").collect();
        if homes.get(steps[0]) == Some(&steps[0]) && !steps.contains(&"tests") {
            for name in names_from_root(code, steps.len()) {
                assert_ne!(name, "*", "cannot tell what {} imports", path.display());
                let to = homes.get(name).copied().unwrap_or(ROOT);
                imports.insert((steps[0], to), format!("{name} in {}", path.display()));
            }
        }
    }
    imports.retain(|(from, to), _| from != to);

    let modules = Vec::from_iter(BTreeSet::from_iter(imports.keys().flat_map(|&(from, to)| [from, to])));
    let index = |module| modules.binary_search(&module).unwrap() as u32;
    let graph = DiGraph::<(), ()>::from_edges(imports.keys().map(|&(from, to)| (index(from), index(to))));
    let describe = |members: Vec<_>| {
        let within = imports
            .iter()
            .filter(|&(&(from, to), _)| [from, to].iter().all(|&end| members.contains(&index(end).into())));
        within.map(|((from, to), example)| format!("{from} -> {to} ({example})")).collect()
    };
    tarjan_scc(&graph).into_iter().filter(|members| members.len() > 1).map(describe).collect()
}

fn sources(src: &Path, folder: &Path) -> Vec<(PathBuf, String)> {
    let of_entry = |path: PathBuf| match path.extension() {
        _ if path.is_dir() => sources(src, &path),
        Some(kind) if kind == "rs" => {
            vec![(path.strip_prefix(src).unwrap().into(), fs::read_to_string(&path).unwrap())]
        }
        _ => Vec::new(),
    };
    fs::read_dir(folder).unwrap().flat_map(|entry| of_entry(entry.unwrap().path())).collect()
}

#[test]
fn no_crate_has_a_circle_among_its_modules() {
    let circles_of = |name: &&'static str| {
        let src = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(name).join("src");
        (*name, circles(&sources(&src, &src)))
    };
    let found: BTreeMap<_, _> = CRATES.iter().map(circles_of).filter(|(_, circles)| !circles.is_empty()).collect();
    assert!(found.is_empty(), "{found:#?}");
}

#[test]
fn a_circle_is_found_however_its_import_is_spelled() {
    let has_circle = |path: &str, code: &str| {
        let root =
            "mod a; mod b; mod c; pub use a::{inner::Thing as Public, Other}; use std::fmt; fn run() { a::go() }";
        let files = [("lib.rs", root), ("a.rs", "use crate::b::B;"), ("c.rs", ""), (path, code)];
        !circles(&files.map(|(path, code)| (path.into(), code.into()))).is_empty()
    };
    let cases = [
        ("b.rs", "use crate::a::A;", true),
        ("b.rs", "use crate::{c::{X, Y}, Public};", true),
        ("b.rs", "fn f() { println!(\"{}\", crate::Other::NAME) }", true),
        ("b.rs", "fn f() { crate::run() }", true),
        ("b/mod.rs", "use super::a;", true),
        ("b/deep.rs", "use super::super::Other;", true),
        ("b.rs", "mod deep { use super::super::a::A; }", true),
        ("b/deep.rs", "use super::a;", false),
        ("b.rs", "use crate::{c::{X, a}, fmt}; /// crate::a\npub(crate) const A: &str = \"crate::a\";", false),
        ("b.rs", "#[cfg(test)] mod tests { use crate::a::A; }", false),
    ];
    cases.into_iter().for_each(|(path, code, expected)| assert_eq!(has_circle(path, code), expected, "{path}: {code}"));
}
