//! Lists of SRLGs as people type them, by number or by name.

use std::collections::BTreeMap;

use rwa_core::{Fault, Faults, Names, Srlg};

use super::builder::Span;
use crate::account::Ledger;
use crate::naming::{folded, numbers_for, tidy};
use crate::words::quoted;

const SEPARATORS: [char; 5] = [',', ';', '|', '\n', '\r'];
/// These may part names, or be part of one.
const JOINERS: [char; 3] = ['/', '+', '&'];

/// The list of each span, with its place. They are read together, as one shows how the others are written.
#[derive(Default)]
pub(super) struct SrlgLists(Vec<(usize, String, String)>);

impl SrlgLists {
    pub fn add(&mut self, span: usize, list: &str, place: String) {
        self.0.push((span, list.replace(['[', ']'], ""), place));
    }

    pub fn resolve(&self, spans: &mut [Span], names: &mut Names<Srlg>, ledger: &mut Ledger) -> Result<(), Faults> {
        let separates_names = |list: &String| list.contains(SEPARATORS) && list.contains(char::is_alphabetic);
        let has_separators = self.0.iter().any(|(_, list, _)| separates_names(list));
        let (mut faults, mut named) = (Vec::new(), BTreeMap::<_, (String, Vec<usize>)>::new());
        for (span, list, place) in &self.0 {
            for item in list.split(SEPARATORS).flat_map(|part| items(part, has_separators, ledger)) {
                match item.strip_suffix(".0").unwrap_or(&item).parse() {
                    Ok(number) => spans[*span].attributes.srlgs.push(Srlg(number)),
                    Err(_) if item.parse::<f64>().is_ok_and(f64::is_finite) && !item.contains(['e', 'E']) => faults
                        .push(
                            Fault::new(place, format!("{} is not an SRLG", quoted(&item)))
                                .with_fix("list names or whole numbers, such as 10 11"),
                        ),
                    Err(_) => named.entry(folded(&item)).or_insert_with(|| (tidy(&item), Vec::new())).1.push(*span),
                }
            }
        }
        let mut numbered: Vec<_> = spans.iter().flat_map(|span| &span.attributes.srlgs).copied().collect();
        numbered.sort_unstable();
        let has_number =
            |low, high| numbered.get(numbered.partition_point(|it| it.0 < low)).is_some_and(|it| it.0 <= high);
        let is_known =
            |part: &str| part.trim().parse().map_or_else(|_| named.contains_key(&folded(part)), |n| has_number(n, n));
        for (name, _) in named.values() {
            let ends = name.split_once("..").or(name.split_once('-'));
            let range = ends.and_then(|(low, high)| low.parse().ok().zip(high.parse().ok()));
            let first = name.split_once(' ').map(|(first, _)| first).filter(|word| word.parse::<u32>().is_ok());
            let mut parts = name.split(JOINERS).filter(|part| part.len() < name.len()).chain(first);
            if range.is_some_and(|(low, high)| has_number(low, high)) || parts.any(is_known) {
                let fault = Fault::new(format!("SRLG {}", quoted(name)), "it reads as a list that holds another SRLG");
                faults.push(fault.with_fix("list each with commas between them, or rename it"));
            }
        }
        for (name, members) in named.into_values() {
            let is_free = |srlg: &Srlg| names.name(*srlg).is_none() && numbered.binary_search(srlg).is_err();
            let srlg = numbers_for(&name).map(Srlg).find(is_free).unwrap_or(Srlg(u32::MAX));
            members.into_iter().for_each(|span| spans[span].attributes.srlgs.push(srlg));
            faults.extend(
                names
                    .insert(srlg, &name)
                    .err()
                    .map(|error| Fault::new(format!("SRLG {}", quoted(&name)), error.to_string())),
            );
        }
        if faults.is_empty() { Ok(()) } else { Err(Faults(faults)) }
    }
}

/// Spaces part `duct-7 12` but not `Duct 7`. They part `north south` unless the file has other separators.
fn items(part: &str, has_separators: bool, ledger: &mut Ledger) -> Vec<String> {
    let words: Vec<_> = part.split_whitespace().collect();
    let is_plain = |word: &str| word.chars().all(char::is_alphabetic);
    if has_separators && words.iter().any(|word| !word.contains(|c: char| c.is_ascii_digit())) {
        return vec![words.join(" ")];
    }
    let groups: Vec<_> = words.chunk_by(|word, next| is_plain(word) && next.parse::<u32>().is_ok()).collect();
    if groups.len() > 1 && groups.iter().any(|group| group.len() == 1 && is_plain(group[0])) {
        ledger.tally("link", "spaces part the names of its SRLGs; use commas if a name has spaces");
    }
    groups.into_iter().map(|group| group.join(" ")).collect()
}
