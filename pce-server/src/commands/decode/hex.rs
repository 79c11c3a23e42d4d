//! Bytes from hex, as people and tools write it.

use anyhow::{Context, bail, ensure};

/// The content of a file as text, unless it is binary.
pub fn as_text(bytes: &[u8]) -> Option<String> {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    // No PCEP message starts like text in UTF-16: it would be of type 0, or of version 0 or 7.
    let text = match bytes {
        [0xff, 0xfe, ..] | [_, 0, _, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, _, 0, _, ..] => utf16(bytes, u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    // Every message has a byte below the tab: its type, or that of its first object, or a half of its length.
    let text = text.trim_end_matches('\u{1a}').replace('\u{feff}', "");
    (!text.contains(|letter| letter < '\t')).then_some(text)
}

/// Whether an argument that names no file was meant to.
pub fn is_file_name(argument: &str) -> bool {
    !argument.contains('\n') && argument.contains(['.', '/'])
}

/// Reads plain hex, with any of the usual separators and `#` comments, or a dump whose lines start with offsets.
pub fn parse(text: &str) -> anyhow::Result<Vec<u8>> {
    let text = text.replace("\r\n", "\n");
    let lines = text.split(['\n', '\r']).map(|line| line.split('#').next().unwrap_or_default().trim());
    let mut lines = (1..).zip(lines).filter(|(_, line)| !line.is_empty()).peekable();
    // No message starts with a zero.
    let is_dump = lines.peek().and_then(|(_, line)| split_offset(line)).is_some_and(|(offset, _)| offset == 0);

    let (mut bytes, mut dump_start, mut half) = (Vec::new(), 0, None);
    for (number, line) in lines {
        let mut read_line = || {
            if !is_dump {
                return push_digits(line, &mut bytes, &mut half);
            }
            let (offset, rest) = split_offset(line).context("a line of a dump must start with its offset")?;
            if offset == 0 {
                dump_start = bytes.len();
            }
            let expected = bytes.len() - dump_start;
            ensure!(offset == expected, "the offset is {offset:#x}, after {expected:#x} bytes");
            push_digits(hex_columns(rest), &mut bytes, &mut half)
        };
        read_line().with_context(|| format!("line {number}"))?;
    }
    ensure!(half.is_none(), "the number of hex digits is odd");
    ensure!(!bytes.is_empty(), "there is nothing to decode");
    Ok(bytes)
}

fn split_offset(line: &str) -> Option<(usize, &str)> {
    let (first, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let digits = first.trim_start_matches("0x").trim_end_matches(':');
    Some((usize::from_str_radix(digits, 16).ok().filter(|_| digits.len() >= 4)?, rest.trim_start()))
}

/// A line of a dump without its column of characters, which a wider gap than those between the groups sets off.
fn hex_columns(line: &str) -> &str {
    let gap = if line.find(' ') == Some(2) { "   " } else { "  " };
    let line = line.split(gap).next().and_then(|line| line.split(['|', '>']).next()).unwrap_or_default();
    // Wireshark leaves only two spaces after a full line of 16 bytes.
    line.match_indices("  ").map(|(at, _)| &line[..at]).find(|hex| hex.len() >= 16 * 3 - 1).unwrap_or(line)
}

/// `half` holds the first digit of a byte, as a line may be wrapped anywhere.
fn push_digits(text: &str, bytes: &mut Vec<u8>, half: &mut Option<u8>) -> anyhow::Result<()> {
    let is_separator = |letter: char| letter.is_whitespace() || ":,;-\\\"'[]{}".contains(letter);
    for word in text.split(is_separator) {
        let marked = ["0x", "0X", "x"].iter().find_map(|prefix| word.strip_prefix(prefix));
        // In an array, `0x2` is a whole byte.
        let padding = marked.filter(|digits| digits.len() == 1).map(|_| '0');
        for letter in padding.into_iter().chain(marked.unwrap_or(word).chars()) {
            let Some(digit) = letter.to_digit(16) else { bail!("{letter:?} is not a hex digit") };
            match half.take() {
                Some(high) => bytes.push(high << 4 | digit as u8),
                None => *half = Some(digit as u8),
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    const MESSAGE: &[u8] = b"\x20\x01\x00\x14\x01\x10\x00\x10\x20\x1e\x78\x01\x00\x10\x00\x04abcd";

    #[test]
    fn hex_is_read_as_tools_print_it() {
        for text in [
            "2001001401100010201E780\r\n10010000461626364",
            "# an Open\n20:01:00:14 01-10-00-10\n\n\t0x201e7801 \\x00\\x10\\x00\\x04 [0x61, 0x62, 0x63, 0x64] # end",
            "{0x20,0x1,0x0,0x14} 01100010201e78010010000461626364",
            "00000000: 2001 0014 0110 0010 201e 7801 0010 0004   ....... .x.....\n00000010: 6162 6364     abcd",
            "00000000  20 01 00 14 01 10 00 10  20 1e 78 01 00 10 00 04  | ....... .x.....|\n\
             00000010  61 62 63 64          |abcd|\n00000014",
            "0000  20 01 00 14 01 10 00 10  20 1e 78 01 00 10 00 04  ab......\n0010   61 62 63 64     abcd",
            "\t0x0000:  2001 0014 0110 0010 201e 7801 0010 0004\n\t0x0000:  6162 6364",
        ] {
            assert_eq!(parse(text).unwrap(), MESSAGE, "{text}");
        }
    }

    #[test]
    fn bad_hex_is_refused_with_its_line() {
        for (text, complaint) in [
            ("2002\n00g4", "line 2: 'g' is not a hex digit"),
            ("2002004", "the number of hex digits is odd"),
            ("0000 20 02\n0010 00 04", "line 2: the offset is 0x10, after 0x2 bytes"),
            (" \n", "there is nothing to decode"),
        ] {
            assert_eq!(format!("{:#}", parse(text).unwrap_err()), complaint);
        }
    }

    #[test]
    fn text_is_told_from_messages_in_any_encoding() {
        let units = || "\u{feff}20 0d".encode_utf16();
        let (little, big) =
            (units().flat_map(u16::to_le_bytes).collect(), units().flat_map(u16::to_be_bytes).collect());
        for bytes in [little, big, "\u{feff}20 0d".as_bytes().to_vec()] {
            assert_eq!(as_text(&bytes).as_deref(), Some("20 0d"));
        }
        assert_eq!([as_text(MESSAGE), as_text(b"\x20\x0d\x00\x04")], [None, None]);
    }
}
