//! Turns the bytes of a file into text, however it was saved.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use rwa_core::Fault;

/// The text of a file in UTF-8, UTF-16, the encoding that its XML declaration names, or else Latin-1.
///
/// A byte order mark is dropped. A file that is empty, packed or binary is refused by name.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Fault> {
    decode_with_guess(bytes).map(|(text, _)| text)
}

/// The text, and whether Latin-1 was a guess.
pub(crate) fn decode_with_guess(bytes: &[u8]) -> Result<(Cow<'_, str>, bool), Fault> {
    let refuse = |problem: &str, fix: &str| Err(Fault::new("", problem).with_fix(fix));
    let marked = match bytes {
        [0x1F, 0x8B, ..] => return refuse("the file is compressed with gzip", "unpack it first"),
        [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..] => {
            return refuse("the file is a workbook or an archive", "save the sheet as CSV, or unpack it");
        }
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return refuse("the file is in UTF-32", "save it as UTF-8"),
        [0xEF, 0xBB, 0xBF, ..] => Some(UTF_8),
        [0xFF, 0xFE, ..] | [1..=0xFF, 0, _, 0, ..] => Some(UTF_16LE),
        [0xFE, 0xFF, ..] | [0, 1..=0xFF, 0, ..] => Some(UTF_16BE),
        _ => None,
    };
    // Editors save as UTF-8 without mending the declaration, and other encodings are seldom valid UTF-8 by chance.
    let known = marked.or_else(|| is_mostly_utf_8(bytes).then_some(UTF_8)).or_else(|| declared(bytes));
    let encoding = known.unwrap_or(WINDOWS_1252);
    let (mut text, damaged) = encoding.decode_with_bom_removal(bytes);
    if damaged {
        let line = 1 + text.chars().take_while(|&c| c != char::REPLACEMENT_CHARACTER).filter(|&c| c == '\n').count();
        let problem = format!("the text is not valid {}", encoding.name());
        return Err(Fault::new(format!("line {line}"), problem).with_fix("save the file again as UTF-8"));
    }
    // A second mark comes of converting a file that had one; DOS programs end a file with Ctrl-Z.
    let trimmed = text.trim_start_matches('\u{FEFF}').trim_end_matches('\u{1A}');
    if trimmed.len() != text.len() {
        text = Cow::Owned(trimmed.to_owned());
    }
    if text.contains('\0') {
        return refuse("the file is not text", "check that it is the right file");
    }
    if text.trim().is_empty() {
        return refuse("the file is empty", "check that it is the right file, and that it was written in full");
    }
    Ok((text, known.is_none()))
}

/// The lines with their numbers, whatever ends them.
pub(crate) fn numbered_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines().flat_map(|line| line.split('\r')))
}

/// One stray byte must not turn every other accent of a UTF-8 file into two wrong letters.
fn is_mostly_utf_8(bytes: &[u8]) -> bool {
    let count = |(good, bad), chunk: std::str::Utf8Chunk<'_>| {
        let accents = chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        (good + accents, bad + chunk.invalid().len())
    };
    std::str::from_utf8(bytes).is_ok() || matches!(bytes.utf8_chunks().fold((0, 0), count), (good, bad) if good >= bad)
}

/// The encoding of `<?xml version="1.0" encoding="..."?>`, unless it is one that the bytes have ruled out.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    const LONGEST_DECLARATION: usize = 200;
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(LONGEST_DECLARATION)]);
    let (_, rest) = start.strip_prefix("<?xml")?.split_once("?>")?.0.split_once("encoding")?;
    Encoding::for_label(rest.split(['"', '\'']).nth(1)?.as_bytes())
        .filter(|encoding| encoding.output_encoding() != UTF_8)
}
