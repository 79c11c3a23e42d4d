//! Each relative link of the manual leads to a file, and to a heading of it.

use std::fs;
use std::path::Path;

use super::page::{Page, root};

/// The lines outside code blocks.
fn prose(text: &str) -> impl Iterator<Item = &str> {
    text.split("```").step_by(2).flat_map(str::lines)
}

fn targets(text: &str) -> impl Iterator<Item = &str> {
    let targets = prose(text).flat_map(|line| line.split("](").skip(1)).filter_map(|rest| rest.split(')').next());
    targets.filter(|target| !target.contains("://"))
}

/// The anchor that GitHub gives a heading.
fn anchor(line: &str) -> Option<String> {
    let title = line.strip_prefix('#')?.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    Some(title.chars().filter(|&it| it.is_alphanumeric() || "-_".contains(it)).collect())
}

fn is_broken(page: &Path, target: &str) -> bool {
    let (file, wanted) = target.split_once('#').unwrap_or((target, ""));
    let file = if file.is_empty() { page.into() } else { page.with_file_name(file) };
    let has_heading = |text: String| prose(&text).filter_map(anchor).any(|it| it == wanted);
    !file.exists() || !wanted.is_empty() && !fs::read_to_string(file).is_ok_and(has_heading)
}

#[test]
fn links_lead_to_files_and_headings() {
    let mut broken = Vec::new();
    for Page { name, .. } in Page::all() {
        let path = root().join(&name);
        let text = fs::read_to_string(&path).unwrap();
        broken.extend(targets(&text).filter(|it| is_broken(&path, it)).map(|it| format!("{name}: {it}")));
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn the_readme_links_every_page() {
    let readme = fs::read_to_string(root().join("README.md")).unwrap();
    for Page { name, .. } in Page::all() {
        assert!(name == "README.md" || targets(&readme).any(|it| it == name), "{name}");
    }
}

#[test]
fn a_broken_link_is_caught() {
    let text = "[a](#licence), [b](#gone), [c](docs/gone.md)\n```\n[d](gone)\n```\n[e](docs), [f](docs/limits.md#gone)";
    let broken: Vec<_> = targets(text).filter(|it| is_broken(&root().join("README.md"), it)).collect();
    assert_eq!(broken, ["#gone", "docs/gone.md", "docs/limits.md#gone"]);
}
