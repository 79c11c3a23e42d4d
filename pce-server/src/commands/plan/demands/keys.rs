//! The keys of a path query: which of them a demand may have, and how a table spells them.

use serde_json::{Map, Value};
use ted_ingest::Column;

/// The body of a path query.
pub type Keys = Map<String, Value>;

/// What a cell holds.
#[derive(Debug, Clone, Copy)]
pub enum Kind {
    /// Text, as the flag of `pce path` takes it.
    Word,
    /// One of a few words, in any letter case.
    Choice,
    Choices,
    /// Nodes, links and the like.
    Places,
    Words,
    YesOrNo,
    Number,
    Numbers,
    /// A plan cannot honour it, for this reason.
    Refused(&'static str),
}

const NO_SPLIT: Kind = Kind::Refused("a plan splits a demand by `count` or --max-gbps");
const NO_CURRENT: Kind = Kind::Refused("a plan adds paths, and `pce lightpath move` moves one");
const NO_LAYERS: Kind = Kind::Refused("a plan places each path in one layer, and --groom shares lightpaths");
const NO_SEGMENTS: Kind = Kind::Refused("a plan has no segment lists");

macro_rules! key {
    ($key:literal, $kind:expr) => {
        ($key, Column::optional(&[$key]), $kind)
    };
}

/// Every key but `bandwidth`, `width`, `count` and `backup`, which a demand has in its own sense.
pub const QUERY_KEYS: [(&str, Column, Kind); 41] = [
    ("from", Column::FROM, Kind::Word),
    ("to", Column::TO, Kind::Word),
    key!("bidirectional", Kind::YesOrNo),
    key!("reverse_bandwidth", Kind::Word),
    key!("mode", Kind::Word),
    ("margin", Column::optional(&["margin_db", "margin"]), Kind::Number),
    key!("layer", Kind::Word),
    // In an order book, "priority" and "protection" mean other things.
    ("priority", Column::optional(&["setup_priority"]), Kind::Word),
    ("protection", Column::optional(&["link_protection"]), Kind::Choices),
    key!("interface_class", Kind::Words),
    key!("client_signal", Kind::Numbers),
    key!("metric", Kind::Choice),
    key!("via", Kind::Places),
    key!("exclude", Kind::Places),
    key!("avoid", Kind::Places),
    key!("max_te", Kind::Number),
    key!("max_igp", Kind::Number),
    key!("max_hops", Kind::Number),
    ("max_delay_us", Column::optional(&["max_delay", "max_latency"]).in_microseconds(), Kind::Number),
    key!("exclude_any", Kind::Word),
    key!("include_any", Kind::Word),
    key!("include_all", Kind::Word),
    key!("labels", Kind::Word),
    key!("from_labels", Kind::Word),
    key!("to_labels", Kind::Word),
    key!("label_grid", Kind::Word),
    key!("split_labels", Kind::YesOrNo),
    key!("client_layer", Kind::Word),
    key!("diverse", Kind::Choices),
    key!("objective", Kind::Refused("--objective holds for the whole plan")),
    key!("assign", Kind::Refused("the planner chooses the labels, within `labels`")),
    key!("with", Kind::Refused("give those ends a demand of their own")),
    key!("split", NO_SPLIT),
    key!("min_bandwidth", NO_SPLIT),
    key!("min_width", NO_SPLIT),
    key!("current", NO_CURRENT),
    key!("current_bandwidth", NO_CURRENT),
    key!("inter_layer", NO_LAYERS),
    key!("max_new_lightpaths", NO_LAYERS),
    key!("segment_routing", NO_SEGMENTS),
    key!("max_segments", NO_SEGMENTS),
];

/// Those that are not null.
pub fn given<'a>(keys: impl IntoIterator<Item = (&'a str, Value)>) -> Keys {
    keys.into_iter().filter(|(_, value)| !value.is_null()).map(|(key, value)| (key.to_owned(), value)).collect()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::QUERY_KEYS;
    use crate::query::Query;

    #[test]
    fn each_key_of_a_query_is_taken_or_refused() {
        let schema = schemars::schema_for!(Query).to_value();
        let keys: BTreeSet<_> =
            schema["properties"].as_object().into_iter().flatten().map(|it| it.0.as_str()).collect();
        assert_eq!(keys, QUERY_KEYS.iter().map(|it| it.0).chain(["bandwidth", "width", "count", "backup"]).collect());
    }
}
