//! A change in a few words.

use rwa_core::Decibels;

use super::operation::{Change, Operation};
use crate::format::named::Named;
use crate::format::sets::SetEntry;
use crate::words::one_line;

/// The most bytes of one name, or of one set of labels.
const MAX_PART: usize = 64;

impl Change {
    /// One short line, such as `occupy 0..7 at "A" port 1`. Long names are cut, and control characters escaped.
    pub fn summary(&self) -> String {
        match &self.0 {
            Operation::Occupy { node, port, labels, both_ways, .. } => {
                format!("occupy {} at {}", set(labels), direction(node, port, *both_ways))
            }
            Operation::Release { node, port, labels, both_ways } => {
                format!("release {} at {}", set(labels), direction(node, port, *both_ways))
            }
            Operation::SetUp { node, port, up, both_ways } => {
                let (state, ways) = (if *up { "up" } else { "down" }, if *both_ways { "" } else { ", one way" });
                format!("set {} {state}{ways}", place(node, port))
            }
            Operation::SetCounts { node, port, both_ways, .. } => {
                format!("set the free counts at {}", direction(node, port, *both_ways))
            }
            Operation::SetUnreserved { node, port, both_ways, .. } => {
                format!("set the unreserved bandwidth at {}", direction(node, port, *both_ways))
            }
            Operation::SetMetric { node, port, te_metric, igp_metric, delay_us, both_ways } => {
                let given = [("te_metric", te_metric.map(Some)), ("igp_metric", *igp_metric), ("delay_us", *delay_us)];
                format!("set {} at {}", metrics(given), direction(node, port, *both_ways))
            }
            Operation::SetNoise { node, port, both_ways, .. } => {
                format!("set the noise at {}", direction(node, port, *both_ways))
            }
            Operation::SetLoss { node, port, loss_db, both_ways } => {
                format!("set an added loss of {} at {}", Decibels(*loss_db), direction(node, port, *both_ways))
            }
            Operation::SetPoolUsed { node, pool, used } => format!("set {used} used in pool {pool} of {}", name(node)),
            Operation::SetBank { node, bank, .. } => format!("set what is in use of bank {bank} of {}", name(node)),
            Operation::SetBusy { node, port, busy } => {
                format!("set {} {}", place(node, port), if *busy { "busy" } else { "free" })
            }
            Operation::AddNode { node } => format!("add node {}", name(&node.name)),
            Operation::ReplaceNode { node } => format!("replace node {}", name(&node.name)),
            Operation::RemoveNode { node } => format!("remove node {}", name(node)),
            Operation::AddLink { link } => format!("add a link from {} to {}", name(&link.from), name(&link.to)),
            Operation::ReplaceLink { node, port, .. } => format!("replace the link at {}", place(node, port)),
            Operation::RemoveLink { node, port } => format!("remove the link at {}", place(node, port)),
            Operation::AddLightpath { lightpath } => format!("add lightpath {}", name(&lightpath.name)),
            Operation::ReplaceLightpath { lightpath } => format!("move lightpath {}", name(&lightpath.name)),
            Operation::RemoveLightpath { name: own } => format!("remove lightpath {}", name(own)),
        }
    }
}

fn name(text: &str) -> String {
    format!("\"{}\"", one_line(text, MAX_PART))
}

fn place(node: &str, port: &Named) -> String {
    format!("{} port {port}", name(node))
}

fn direction(node: &str, port: &Named, both_ways: bool) -> String {
    place(node, port) + if both_ways { ", both ways" } else { "" }
}

fn set(members: &SetEntry) -> String {
    let text = match members {
        SetEntry::Ranges(text) => one_line(text, MAX_PART),
        SetEntry::One(only) => only.to_string(),
        SetEntry::List(each) => {
            one_line(&each.iter().take(MAX_PART).map(i64::to_string).collect::<Vec<_>>().join(","), MAX_PART)
        }
    };
    if text.is_empty() { "nothing".to_owned() } else { text }
}

fn metrics(given: [(&str, Option<Option<u32>>); 3]) -> String {
    let words = |(key, value): (&str, Option<Option<u32>>)| {
        Some(value?.map_or_else(|| format!("the default {key}"), |value| format!("{key} {value}")))
    };
    let each: Vec<_> = given.into_iter().filter_map(words).collect();
    if each.is_empty() { "no metric".to_owned() } else { each.join(" and ") }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn summary(change: Value) -> String {
        serde_json::from_value::<Change>(change).unwrap().summary()
    }

    #[test]
    fn a_summary_says_what_is_done_and_where() {
        let at_a = [
            (json!({"op": "occupy", "labels": "0..7"}), r#"occupy 0..7 at "A" port 1"#),
            (json!({"op": "release", "labels": [1, 3], "both_ways": true}), r#"release 1,3 at "A" port 1, both ways"#),
            (json!({"op": "set_up", "up": false}), r#"set "A" port 1 down"#),
            (json!({"op": "set_up", "up": true, "both_ways": false}), r#"set "A" port 1 up, one way"#),
            (
                json!({"op": "set_metric", "te_metric": 5, "delay_us": null}),
                r#"set te_metric 5 and the default delay_us at "A" port 1"#,
            ),
            (json!({"op": "remove_link"}), r#"remove the link at "A" port 1"#),
        ];
        for (mut change, words) in at_a {
            (change["node"], change["port"]) = ("A".into(), 1.into());
            assert_eq!(summary(change), words);
        }
        assert_eq!(
            summary(json!({"op": "add_link", "link": {"from": "A", "to": "B"}})),
            r#"add a link from "A" to "B""#
        );
    }

    #[test]
    fn a_name_stays_text_on_one_short_line() {
        let removing = |node: &str| summary(json!({"op": "remove_node", "node": node}));
        assert_eq!(removing("दिल्ली <b>"), r#"remove node "दिल्ली <b>""#);
        assert_eq!(removing("a\n\u{1b}[2J\u{202e}\u{2028}"), r#"remove node "a\n\u{1b}[2J\u{202e}\u{2028}""#);
        assert_eq!(removing(&"é".repeat(1000)), format!(r#"remove node "{}...""#, "é".repeat(30)));
    }
}
