//! The plain lists of research simulators: perhaps some counts, and then `a b` or `a b km` for each link.

use std::collections::{BTreeSet, HashMap};

use rwa_core::Fault;

use super::builder::{Builder, Span};
use super::{ImportOptions, graph};
use crate::naming::tidy;
use crate::text::numbered_lines;
use crate::words::counted;

type Line<'a> = (usize, Vec<&'a str>);

fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let words = numbered_lines(text).map(|(number, line)| {
        let content = line.split(['#', '%']).next().unwrap_or_default();
        // NetworkX ends the line of an edge without attributes with `{}`.
        (number, content.split_whitespace().filter(|&word| word != "{}").collect::<Vec<_>>())
    });
    words.filter(|(_, words)| !words.is_empty())
}

/// Whether its first lines hold only numbers, or two names and a number.
pub(super) fn is_edge_list(text: &str) -> bool {
    let fits = |(_, words): Line<'_>| match words[..] {
        [_, _, km] => graph::number(km).is_ok(),
        [_] | [_, _] => words.iter().all(|word| word.parse::<u32>().is_ok()),
        _ => false,
    };
    lines(text).next().is_some_and(fits)
}

pub(super) fn read(text: &str, options: &ImportOptions) -> Result<Builder, Fault> {
    let lines: Vec<_> = lines(text).collect();
    let (header, counts) = counts(&lines);
    let count = |index: usize| counts.get(index).copied();
    let (body, demands) = (&lines[header..], count(2).unwrap_or(0));
    if let Some(links) = count(1).filter(|links| links + demands != body.len()) {
        let problem = format!("the file announces {}, but lists {}", counted(links, "link"), body.len());
        return Err(Fault::new(format!("line {}", lines[header - 1].0), problem).with_fix("it may be cut short"));
    }
    let links = &body[..body.len() - demands];
    let width = links.first().map_or(2, |(_, words)| words.len().clamp(2, 3));
    if let Some((line, _)) = links.iter().find(|(_, words)| words.len() != width) {
        let problem = format!("the line is not {}", if width == 2 { "`a b`" } else { "`a b km`" });
        return Err(Fault::new(format!("line {line}"), problem).with_fix("for more columns, use CSV with a header"));
    }

    let mut builder = Builder::new(options.band_or_default());
    let names = links.iter().flat_map(|(_, words)| &words[..2]).map(|name| (name.parse::<u64>().ok(), tidy(name)));
    let names: BTreeSet<_> = names.collect();
    match count(0) {
        Some(nodes) if nodes < names.len() => {
            let problem = format!("the file announces {}, but its links name {}", counted(nodes, "node"), names.len());
            return Err(Fault::new(format!("line {}", lines[0].0), problem).with_fix("check their numbers"));
        }
        Some(nodes) if nodes > names.len() => {
            builder.ledger.ignored(&counted(nodes - names.len(), "node"), ["that no link names".to_owned()]);
        }
        _ => {}
    }
    let ids: HashMap<_, _> = names.into_iter().map(|(_, name)| (name.clone(), builder.add_site(&name))).collect();
    for (line, words) in links {
        let mut span = Span::new(ids[&tidy(words[0])], ids[&tidy(words[1])], false);
        let length = words.get(2).map(|km| graph::number(km).and_then(graph::length)).transpose();
        span.attributes.length =
            builder.keep(length.map_err(|fault| Fault { place: format!("line {line}"), ..fault })).flatten();
        builder.spans.push(span);
    }
    builder.infer_directions();
    builder.ledger.used(&counted(links.len(), "line"), ["of links".to_owned()]);
    builder.ledger.ignored(&counted(demands, "line"), (demands > 0).then(|| "of demands".to_owned()));
    if width == 3 {
        builder.note("the third column is the length in km");
    }
    Ok(builder)
}

/// How many lines the header has, and its counts: of nodes, then perhaps of links, then perhaps of demands.
fn counts(lines: &[Line<'_>]) -> (usize, Vec<usize>) {
    let numbers = |(_, words): &Line<'_>| {
        words.iter().map(|word| word.parse::<u32>().ok().map(|it| it as usize)).collect::<Option<Vec<_>>>()
    };
    let alone: Vec<_> =
        lines.iter().take(2).take_while(|(_, words)| words.len() == 1).map_while(numbers).flatten().collect();
    let Some(((_, first), rest)) = lines.split_first().filter(|_| alone.is_empty()) else {
        return (alone.len(), alone);
    };
    let counts = numbers(&lines[0]).unwrap_or_default();
    let is_header = match counts[..] {
        _ if rest.is_empty() => false,
        [_, _] if rest[0].1.len() != first.len() => true,
        // It has the shape of a link, so only the counts can tell.
        [nodes, links] => {
            links == rest.len() && nodes == rest.iter().flat_map(|(_, words)| words).collect::<BTreeSet<_>>().len()
        }
        [_, links, demands] => links + demands == rest.len() && rest[0].1.len() == 2,
        _ => false,
    };
    if is_header { (1, counts) } else { (0, Vec::new()) }
}
