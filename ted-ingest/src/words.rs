//! Phrases that messages share.

/// Text from a file, in quotes, and cut short if it is long.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// Suggests the known word that `word` most likely stands for, if one is close.
pub(crate) fn did_you_mean<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    const LONGEST: usize = 100;
    const CLOSE: f64 = 0.6;
    let word = (word.len() <= LONGEST).then(|| word.trim().to_lowercase())?;
    let likeness = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        let is_part = word.len().min(candidate.len()) > 1 && (candidate.contains(&word) || word.contains(&candidate));
        let spelling = strsim::normalized_damerau_levenshtein(&word, &candidate);
        if is_part { spelling.max(CLOSE + spelling / 10.0) } else { spelling }
    };
    let scored = known.into_iter().filter(|known| known.len() <= LONGEST).map(|known| (likeness(known), known));
    let (_, best) = scored.filter(|&(score, _)| score >= CLOSE).min_by(|one, other| other.0.total_cmp(&one.0))?;
    Some(format!("did you mean {}?", quoted(best)))
}

/// A key or heading in lower case, without spaces or punctuation.
pub(crate) fn plain_key(key: &str) -> String {
    key.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// `1 link`, or `2 links`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Whether a value is what people and programs write for "nothing".
pub(crate) fn is_nothing(text: &str) -> bool {
    let words = ["", "-", "–", "—", "n/a", "na", "nan", "none", "null"];
    words.iter().any(|word| text.trim().eq_ignore_ascii_case(word))
}

/// The first of some names, and how many more there are.
pub(crate) fn listed(names: impl IntoIterator<Item = String>) -> Option<String> {
    const MOST_NAMED: usize = 60;
    let mut names = names.into_iter().fuse();
    let first = names.by_ref().take(MOST_NAMED).collect::<Vec<_>>().join(", ");
    match names.count() {
        0 => Some(first).filter(|first| !first.is_empty()),
        more => Some(format!("{first} and {more} more")),
    }
}

/// Text that is safe in a line of a log, cut to `max_bytes`. What would break the line or reorder it is escaped.
pub(crate) fn one_line(text: &str, max_bytes: usize) -> String {
    const CUT: &str = "...";
    let (mut line, mut end_if_cut) = (String::new(), 0);
    for character in text.chars() {
        if character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            line.extend(character.escape_default());
        } else {
            line.push(character);
        }
        if line.len() > max_bytes {
            line.truncate(end_if_cut);
            return line + CUT;
        }
        if line.len() + CUT.len() <= max_bytes {
            end_if_cut = line.len();
        }
    }
    line
}
