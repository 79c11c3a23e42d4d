//! Compares what a page shows with what a command printed.

/// The sentences whose numbers are measured times. A path's delay is in milliseconds too, and must be exact.
const TIMINGS: [&str; 2] = ["The PCE computed for ", "A request takes it "];

/// A line of only `…` or `...` stands for any lines, and `…` within a line for any text.
pub fn matches(shown: &str, printed: &str) -> bool {
    let lines = |text: &str| text.trim_end().lines().map(without_times).collect::<Vec<_>>();
    let characters = |line: &String| line.chars().collect::<Vec<_>>();
    fits(&lines(shown), &lines(printed), &|line| ["…", "..."].contains(&line.trim()), &|shown, printed| {
        fits(&characters(shown), &characters(printed), &|&character| character == '…', &char::eq)
    })
}

fn without_times(line: &str) -> String {
    let is_timing = TIMINGS.iter().any(|start| line.starts_with(start));
    let is_timestamp = |word: &str| word.len() > 19 && word.ends_with('Z') && word.get(10..11) == Some("T");
    let is_time = |word: &str| is_timestamp(word) || is_timing && word.parse::<f64>().is_ok();
    line.trim_end().split(' ').map(|word| if is_time(word) { "TIME" } else { word }).collect::<Vec<_>>().join(" ")
}

fn fits<T>(pattern: &[T], text: &[T], is_gap: &dyn Fn(&T) -> bool, same: &dyn Fn(&T, &T) -> bool) -> bool {
    let gap = pattern.iter().position(is_gap);
    let start = &pattern[..gap.unwrap_or(pattern.len())];
    let starts_alike = text.len() >= start.len() && start.iter().zip(text).all(|(one, other)| same(one, other));
    starts_alike
        && gap.map_or(text.len() == start.len(), |gap| {
            (gap..=text.len()).any(|resume| fits(&pattern[gap + 1..], &text[resume..], is_gap, same))
        })
}

#[test]
fn only_elisions_and_times_may_differ() {
    assert!(matches("a\n…\nd … f\n", "a  \nb\nc\nd e f"));
    assert!(matches("The PCE computed for 0 ms.", "The PCE computed for 12 ms."));
    assert!(matches("2026-01-02T03:04:05.678901Z  INFO up", "2027-11-12T13:14:15.000000Z  INFO up"));
    for (shown, printed) in
        [("a", "a\nb"), ("a\nb", "a"), ("", "a"), ("a …", "a b\nc"), ("…\nb", "b\nc"), ("5 ms", "6 ms")]
    {
        assert!(!matches(shown, printed), "{shown:?} matches {printed:?}");
    }
}
