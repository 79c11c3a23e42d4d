//! The places of `via`, `exclude`, `avoid` and `current`.

use gmpls::{Grid, Label, LabelSet, Spacing, Width};
use ipnet::IpNet;
use pce_service::{Address, Area, Excluded, Exclusion, Recorded, Via};
use rwa_core::{Gbps, Stream};

use super::spelled::{Signal, Spelled};
use super::{Names, Query, QueryError};

/// Each label after a link is an entry of its own.
const MAX_LABELS: usize = 2048;

impl Query {
    pub(super) fn waypoints(&self, names: &Names, text: &str) -> Result<Vec<Via>, QueryError> {
        if let Some(text) = text.strip_prefix("not:") {
            return Ok(self.exclusions(names, text, false)?.into_iter().map(Via::Not).collect());
        }
        let strict = text.strip_prefix("strict:");
        let (area, labels) = self.place(names, strict.unwrap_or(text), &self.widths(names))?;
        Ok(vec![Via::hop(area, strict.is_some(), labels)])
    }

    pub(super) fn exclusions(&self, names: &Names, text: &str, optional: bool) -> Result<Vec<Exclusion>, QueryError> {
        let all = if let Some(group) = text.strip_prefix("srlg:") {
            let group = names
                .srlg(group)
                .ok_or_else(|| QueryError::bad_place(text, "does not end in an SRLG's number or name"))?;
            vec![Excluded::Srlg(group)]
        } else if let Some(place) = text.strip_prefix("srlgs:") {
            vec![Excluded::SrlgsOf(Area::Place(names.node_or_link(place)?.into()))]
        } else if let Some(key) = text.strip_prefix("key:") {
            vec![Excluded::PathKey(key.parse().map_err(|_| QueryError::bad_place(text, "is not key:KEY@PCE"))?)]
        } else {
            match self.place(names, text, &Vec::from_iter(self.widths(names).pop()))? {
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
        // A guess could free the spectrum of another LSP.
        let widths = match (&self.width, self.current_bandwidth.as_ref().or(self.bandwidth.as_ref())) {
            (Some(width), _) if self.current_bandwidth.is_none() || !names.has_modes() => vec![width.0],
            (_, None) if names.has_modes() => Vec::new(),
            (_, signal) => Some(names.widths(signal.map(gbps))).filter(|all| all.len() == 1).unwrap_or_default(),
        };
        match self.place(names, text, &widths)? {
            (Area::Place(link), labels) if labels.len() <= 1 + usize::from(self.bidirectional) => {
                let labels = labels.into_iter().map(|(stream, label)| Recorded::Label(stream, label));
                Ok([Recorded::Place(link)].into_iter().chain(labels).collect())
            }
            _ => Err(QueryError::bad_place(text, "is not one hop with at most one label")),
        }
    }

    /// The grid in which the query's labels count, on one link or on any.
    pub fn label_grid(&self, names: &Names, link: Option<Address>) -> Grid {
        let usual = if self.width.is_some() { Grid::Flexi } else { Grid::Dwdm(Spacing::Ghz50) };
        self.label_grid.as_ref().map(|name| name.0.0).or_else(|| names.grid(link)).unwrap_or(usual)
    }

    /// The widths that its slots may have, narrowest first.
    pub fn widths(&self, names: &Names) -> Vec<Width> {
        self.width.as_ref().map_or_else(|| names.widths(self.bandwidth.as_ref().map(gbps)), |width| vec![width.0])
    }

    /// Reads a prefix, a node, a link, or a link and `@LABELS` or `@CENTRES/M`. Centres alone stand for slots of `widths`.
    fn place(&self, names: &Names, text: &str, widths: &[Width]) -> Result<(Area, Vec<(Stream, Label)>), QueryError> {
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
        let (link, (labels, m)) =
            (names.link(link)?, labels.split_once('/').map_or((labels, None), |(n, m)| (n, Some(m))));
        let labels: LabelSet =
            labels.parse().map_err(|error| QueryError::bad_place(text, format!("has bad labels: {error}")))?;
        if labels.is_empty() || labels.len() > MAX_LABELS {
            return Err(QueryError::bad_place(text, format!("must have from 1 to {MAX_LABELS} labels")));
        }
        let bad = |problem| Err(QueryError::bad_place(text, problem));
        let likes: Vec<_> = match (self.label_grid(names, Some(link)), m.map(|m| m.parse().ok().and_then(Width::new))) {
            (_, Some(None)) => return bad("does not end in a slot's m, its width in units of 12.5 GHz"),
            (_, Some(Some(width))) => vec![Grid::Flexi.label(0, width)],
            (Grid::Flexi, None) if widths.is_empty() => return bad("needs the slot's width, as in @CENTRE/M"),
            (Grid::Flexi, None) => widths.iter().map(|&width| Grid::Flexi.label(0, width)).collect(),
            (fixed, None) => vec![fixed.label(0, Width::MIN)],
        };
        let streams = &[Stream::Down, Stream::Up][..1 + usize::from(self.bidirectional)];
        let all = labels.iter().flat_map(|n| likes.iter().map(move |like| like.with_n(n)));
        Ok((
            Area::Place(link.into()),
            all.flat_map(|label| streams.iter().map(move |&stream| (stream, label))).collect(),
        ))
    }
}

fn gbps(signal: &Spelled<Signal>) -> Gbps {
    Gbps(signal.0.rate.gbps())
}
