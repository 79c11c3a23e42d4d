//! The places of `via`, `exclude`, `avoid` and `current`, as subobjects.

use gmpls::{Grid, Label, LabelSet, Spacing};
use ipnet::IpNet;
use pcep::Address;
use pcep::object::{Iro, Rro, Xro};
use pcep::subobject::{Attribute, Element, Exclusion, Hop, HopLabel, RecordedHop};

use super::{Names, PathKey, Query, QueryError};

/// Each label after a link is a subobject of its own.
const MAX_LABELS: usize = 2048;

impl Query {
    pub(super) fn iro(&self, names: &Names) -> Result<Option<Iro>, QueryError> {
        let mut hops = Vec::new();
        for text in &self.via {
            if let Some(text) = text.strip_prefix("not:") {
                hops.push(Hop::strict(Element::Exclusions(self.exclusions(names, text, false)?)));
                continue;
            }
            let strict = text.strip_prefix("strict:");
            let (place, labels) = self.place(names, strict.unwrap_or(text))?;
            hops.push(Hop { loose: strict.is_none(), element: place });
            hops.extend(labels.into_iter().map(Hop::strict));
        }
        Ok(Some(Iro(hops)).filter(|iro| !iro.0.is_empty()))
    }

    pub(super) fn xro(&self, names: &Names) -> Result<Option<Xro>, QueryError> {
        let mut xro = Xro::default();
        for (texts, best_effort) in [(&self.exclude, false), (&self.avoid, true)] {
            for text in texts {
                xro.exclusions.extend(self.exclusions(names, text, best_effort)?);
            }
        }
        Ok(Some(xro).filter(|xro| !xro.exclusions.is_empty()))
    }

    pub(super) fn rro(&self, names: &Names) -> Result<Option<Rro>, QueryError> {
        let mut hops = Vec::new();
        for text in &self.current {
            let (link, labels) = self.place(names, text)?;
            if link.address().is_none() || labels.iter().filter(|label| !label.is_upstream()).count() > 1 {
                return Err(QueryError::bad_place(text, "is not one hop with at most one label"));
            }
            let elements = [link].into_iter().chain(labels.into_iter().map(Element::Label));
            hops.extend(elements.map(|element| RecordedHop { flags: 0, element }));
        }
        Ok(Some(Rro(hops)).filter(|rro| !rro.0.is_empty()))
    }

    /// A label of the grid in which the query's labels count, on one link or on any.
    pub(super) fn like_label(&self, names: &Names, link: Option<Address>) -> Label {
        let width = self.width.as_ref().map(|width| width.0);
        let usual = if width.is_some() { Grid::Flexi } else { Grid::Dwdm(Spacing::Ghz50) };
        let grid = self.label_grid.as_ref().map(|name| name.0.0).or_else(|| names.grid(link)).unwrap_or(usual);
        grid.label(0, width.unwrap_or(Spacing::Ghz50.width()))
    }

    fn exclusions(&self, names: &Names, text: &str, best_effort: bool) -> Result<Vec<Exclusion>, QueryError> {
        let exclusion = |attribute, element| Exclusion { best_effort, attribute, element };
        if let Some(group) = text.strip_prefix("srlg:") {
            let group = group.parse().map_err(|_| QueryError::bad_place(text, "does not end in an SRLG's number"))?;
            return Ok(vec![exclusion(Attribute::SRLG, Element::Srlg(group))]);
        }
        if let Some(place) = text.strip_prefix("srlgs:") {
            return Ok(vec![exclusion(Attribute::SRLG, names.node_or_link(place)?.into())]);
        }
        if let Some(key) = text.strip_prefix("key:") {
            let key: PathKey = key.parse().map_err(|_| QueryError::bad_place(text, "is not key:KEY@PCE"))?;
            return Ok(vec![exclusion(Attribute::INTERFACE, key.into())]);
        }
        let (place, labels) = self.place(names, text)?;
        let is_link =
            place.address().is_some() && names.link(text.rsplit_once('@').map_or(text, |(link, _)| link)).is_ok();
        let first = exclusion(if is_link { Attribute::INTERFACE } else { Attribute::NODE }, place);
        let labels = labels.into_iter().map(|label| exclusion(Attribute::INTERFACE, label.into()));
        Ok([first].into_iter().chain(labels).collect())
    }

    /// Reads a prefix, a node, a link, or a link and `@LABELS`.
    fn place(&self, names: &Names, text: &str) -> Result<(Element, Vec<HopLabel>), QueryError> {
        if let Ok(prefix) = text.parse::<IpNet>() {
            return Ok((Element::Prefix { address: prefix.network(), length: prefix.prefix_len() }, Vec::new()));
        }
        let whole = names.node_or_link(text);
        let Some((link, labels)) = text.rsplit_once('@').filter(|_| whole.is_err()) else {
            return Ok((whole?.into(), Vec::new()));
        };
        let link = names.link(link)?;
        let labels: LabelSet =
            labels.parse().map_err(|error| QueryError::bad_place(text, format!("has bad labels: {error}")))?;
        if labels.is_empty() || labels.len() > MAX_LABELS {
            return Err(QueryError::bad_place(text, format!("must have from 1 to {MAX_LABELS} labels")));
        }
        let like = self.like_label(names, Some(link));
        let directions = &[false, true][..1 + usize::from(self.bidirectional)];
        let each_way = |n| directions.iter().map(move |&upstream| HopLabel::new(like.with_n(n), upstream));
        Ok((link.into(), labels.iter().flat_map(each_way).collect()))
    }
}
