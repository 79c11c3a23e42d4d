//! The places of `via`, `exclude`, `avoid` and `current`.

use gmpls::{Grid, Label, LabelSet, Spacing};
use ipnet::IpNet;
use pce_service::{Address, Area, Excluded, Exclusion, Recorded, Via};
use rwa_core::{Srlg, Stream};

use super::{Names, Query, QueryError};

/// Each label after a link is an entry of its own.
const MAX_LABELS: usize = 2048;

impl Query {
    pub(super) fn waypoints(&self, names: &Names, text: &str) -> Result<Vec<Via>, QueryError> {
        if let Some(text) = text.strip_prefix("not:") {
            return Ok(self.exclusions(names, text, false)?.into_iter().map(Via::Not).collect());
        }
        let strict = text.strip_prefix("strict:");
        let (area, labels) = self.place(names, strict.unwrap_or(text))?;
        Ok(vec![Via::hop(area, strict.is_some(), labels)])
    }

    pub(super) fn exclusions(&self, names: &Names, text: &str, optional: bool) -> Result<Vec<Exclusion>, QueryError> {
        let all = if let Some(group) = text.strip_prefix("srlg:") {
            let group = group.parse().map_err(|_| QueryError::bad_place(text, "does not end in an SRLG's number"))?;
            vec![Excluded::Srlg(Srlg(group))]
        } else if let Some(place) = text.strip_prefix("srlgs:") {
            vec![Excluded::SrlgsOf(Area::Place(names.node_or_link(place)?.into()))]
        } else if let Some(key) = text.strip_prefix("key:") {
            vec![Excluded::PathKey(key.parse().map_err(|_| QueryError::bad_place(text, "is not key:KEY@PCE"))?)]
        } else {
            match self.place(names, text)? {
                (Area::Place(link), labels) if !labels.is_empty() => {
                    labels.into_iter().map(|(stream, label)| Excluded::Label(link.clone(), stream, label)).collect()
                }
                (area, _) if names.link(text).is_ok() => vec![Excluded::Interfaces(area)],
                (area, _) => vec![Excluded::Nodes(area)],
            }
        };
        let mut all: Vec<_> = all.into_iter().map(Exclusion::from).collect();
        all.iter_mut().for_each(|exclusion| exclusion.optional = optional);
        Ok(all)
    }

    pub(super) fn recorded(&self, names: &Names, text: &str) -> Result<Vec<Recorded>, QueryError> {
        match self.place(names, text)? {
            (Area::Place(link), labels) if labels.len() <= 1 + usize::from(self.bidirectional) => {
                let labels = labels.into_iter().map(|(stream, label)| Recorded::Label(stream, label));
                Ok([Recorded::Place(link)].into_iter().chain(labels).collect())
            }
            _ => Err(QueryError::bad_place(text, "is not one hop with at most one label")),
        }
    }

    /// A label of the grid in which the query's labels count, on one link or on any.
    pub fn like_label(&self, names: &Names, link: Option<Address>) -> Label {
        let width = self.width.as_ref().map(|width| width.0);
        let usual = if width.is_some() { Grid::Flexi } else { Grid::Dwdm(Spacing::Ghz50) };
        let grid = self.label_grid.as_ref().map(|name| name.0.0).or_else(|| names.grid(link)).unwrap_or(usual);
        grid.label(0, width.unwrap_or(Spacing::Ghz50.width()))
    }

    /// Reads a prefix, a node, a link, or a link and `@LABELS`.
    fn place(&self, names: &Names, text: &str) -> Result<(Area, Vec<(Stream, Label)>), QueryError> {
        if let Ok(prefix) = text.parse::<IpNet>() {
            let is_host = prefix.prefix_len() == prefix.max_prefix_len();
            let area =
                if is_host { Area::Place(Address::Ip(prefix.addr()).into()) } else { Area::Prefix(prefix.trunc()) };
            return Ok((area, Vec::new()));
        }
        let whole = names.node_or_link(text);
        let Some((link, labels)) = text.rsplit_once('@').filter(|_| whole.is_err()) else {
            return Ok((Area::Place(whole?.into()), Vec::new()));
        };
        let link = names.link(link)?;
        let labels: LabelSet =
            labels.parse().map_err(|error| QueryError::bad_place(text, format!("has bad labels: {error}")))?;
        if labels.is_empty() || labels.len() > MAX_LABELS {
            return Err(QueryError::bad_place(text, format!("must have from 1 to {MAX_LABELS} labels")));
        }
        let like = self.like_label(names, Some(link));
        let streams = &[Stream::Down, Stream::Up][..1 + usize::from(self.bidirectional)];
        let each_way = |n| streams.iter().map(move |&stream| (stream, like.with_n(n)));
        Ok((Area::Place(link.into()), labels.iter().flat_map(each_way).collect()))
    }
}
