//! What made one version of a TED: when, from whom, and in short what.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use rwa_core::{Direction, Link, LinkEnd, LinkId, Ted};
use serde::{Deserialize, Serialize};

use crate::Change;
use crate::words::{counted, one_line};

const MAX_SENDER: usize = 128;
const MAX_SUMMARY: usize = 256;
/// What a summary keeps free to say how many changes it leaves out.
const ROOM_FOR_REST: usize = "; and 1000000 more".len();
/// The end of the year 9999, beyond which RFC 3339 has no dates.
const LAST_UNIX_MS: u64 = 253_402_300_799_999;

/// One line of a [`History`](super::History). Its texts are short, and free of control characters.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Event {
    version: u64,
    unix_ms: u64,
    sender: String,
    summary: String,
}

impl Event {
    /// One that happens now.
    pub fn new(version: u64, sender: &str, summary: &str) -> Self {
        let unix_ms = UNIX_EPOCH.elapsed().map_or(0, |time| time.as_millis().try_into().unwrap_or(LAST_UNIX_MS));
        Self { version, unix_ms, sender: one_line(sender, MAX_SENDER), summary: one_line(summary, MAX_SUMMARY) }
    }

    /// One for a list of changes. It names the first few, and counts the rest.
    pub fn of_changes(version: u64, sender: &str, changes: &[Change]) -> Self {
        Self::new(version, sender, &listed(changes, Change::summary))
    }

    /// One for what a feed has learnt. It names the links that changed, if the TED has kept its shape.
    pub fn of_news(version: u64, sender: &str, before: Option<&Ted>, ted: &Ted) -> Self {
        let changed = before.and_then(|before| Some((before, Vec::from_iter(ted.links_changed_since(before)?))));
        let Some((before, links)) = changed.filter(|(_, links)| !links.is_empty()) else {
            return Self::of_ted(version, sender, "learn the network", ted);
        };
        let news = |&id: &LinkId| {
            let (link, name) = (ted.link(id), |end: &LinkEnd| &ted.node(end.node).name);
            let state = match (is_down(before.link(id)), is_down(link)) {
                (false, true) => "is down",
                (true, false) => "is up",
                _ => "has changed",
            };
            format!("the link from {} to {} {state}", name(&link.from), name(&link.to))
        };
        Self::new(version, sender, &listed(&links, news))
    }

    /// One for a whole TED, whose size follows the words of `action`.
    pub fn of_ted(version: u64, sender: &str, action: &str, ted: &Ted) -> Self {
        let (nodes, links) = (counted(ted.nodes().len(), "node"), counted(ted.links().len(), "link"));
        let down = match ted.links().filter(|(_, link)| is_down(link)).count() {
            0 => String::new(),
            count => format!(", {count} down"),
        };
        Self::new(version, sender, &format!("{action}: {nodes}, {links}{down}"))
    }

    /// The version that it made.
    pub fn version(&self) -> u64 {
        self.version
    }

    /// When, by the clock of the server that took it.
    pub fn time(&self) -> SystemTime {
        UNIX_EPOCH + Duration::from_millis(self.unix_ms.min(LAST_UNIX_MS))
    }

    /// Who sent it: an address, a file or a feed.
    pub fn sender(&self) -> &str {
        &self.sender
    }

    /// What it did.
    pub fn summary(&self) -> &str {
        &self.summary
    }
}

/// The first few in words, and how many are left.
fn listed<T>(items: &[T], words: impl Fn(&T) -> String) -> String {
    let Some((first, rest)) = items.split_first() else { return "no changes".into() };
    let room = MAX_SUMMARY - ROOM_FOR_REST;
    let mut summary = one_line(&words(first), room);
    for (named, words) in rest.iter().map(words).enumerate() {
        summary += "; ";
        if summary.len() + words.len() > room {
            return summary + &format!("and {} more", rest.len() - named);
        }
        summary += &words;
    }
    summary
}

/// Whether some direction that it has is down.
fn is_down(link: &Link) -> bool {
    Direction::BOTH.into_iter().any(|direction| link.attributes(direction).is_some() && !link.is_up(direction))
}

#[cfg(test)]
mod tests {
    use rwa_core::Port;

    use super::*;
    use crate::LinkPort;

    fn cut(node: &str) -> Change {
        Change::set_up(LinkPort::both_ways(node, Port(1)), false)
    }

    #[test]
    fn a_list_is_named_while_there_is_room_and_counted_from_there() {
        let summary = |count| Event::of_changes(2, "", &vec![cut("A"); count]).summary;
        assert_eq!([summary(0), summary(2)], ["no changes", r#"set "A" port 1 down; set "A" port 1 down"#]);
        assert_eq!(summary(5000), r#"set "A" port 1 down; "#.repeat(11) + "and 4989 more");
    }

    #[test]
    fn a_whole_ted_is_told_by_its_size() {
        let ted = crate::apply(&crate::nsfnet(), &[cut("Seattle")]).unwrap();
        assert_eq!(Event::of_ted(1, "", "load", &ted).summary, "load: 14 nodes, 21 links, 1 down");
    }

    #[test]
    fn texts_are_bounded_and_on_one_line() {
        let event = Event::new(1, &"\n".repeat(999), &"x".repeat(999));
        assert_eq!((event.sender, event.summary), (r"\n".repeat(62) + "...", "x".repeat(253) + "..."));
    }

    #[test]
    fn news_names_the_links_that_changed() {
        let up = crate::nsfnet();
        let down = crate::apply(&up, &[cut("Seattle")]).unwrap();
        let summary = |before, after| Event::of_news(1, "", Some(before), after).summary;
        assert_eq!(summary(&up, &down), "the link from Seattle to PaloAlto is down");
        assert_eq!(summary(&down, &up), "the link from Seattle to PaloAlto is up");
        let anew = Ted::new(up.to_network()).unwrap();
        assert_eq!(summary(&anew, &down), "learn the network: 14 nodes, 21 links, 1 down");
    }
}
