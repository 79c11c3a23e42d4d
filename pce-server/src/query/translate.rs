//! From an operator's words to the service's query.

use std::hash::{BuildHasher, RandomState};

use gmpls::{ClientSignal, Layer, LinkProtection, Switching, Width};
use pce_service::{Bandwidth, Existing, LabelRule, Links, PathQuery, PathSpec, Split};
use rwa_core::{Affinities, Assignment, Bound, Cost, Decibels, Diversity, Gbps, InterLayer, Metric, SidDepth};

use super::spelled::{Mask, Signal, Spelled};
use super::words::{AssignName, BAD_MARGIN, DiversityName, MARGINS_DB, MetricName};
use super::{Names, Query, QueryError};

/// The most paths in one query.
const MAX_PATHS: usize = 255;

impl Query {
    /// The query, in which every place is an address.
    pub fn translate(&self, names: &Names) -> Result<PathQuery, QueryError> {
        self.check()?;
        let mut ends = vec![(names.address(&self.from)?, names.address(&self.to)?); self.copies()];
        for pair in &self.with {
            let (from, to) = pair.split_once(',').ok_or_else(|| QueryError::bad_place(pair, "is not FROM,TO"))?;
            ends.push((names.address(from.trim())?, names.address(to.trim())?));
        }
        let mut spec = PathSpec::new(ends[0].0, ends[0].1);
        self.add_signal(&mut spec);
        self.add_route(names, &mut spec)?;
        self.add_labels(names, &mut spec);
        let mut query = PathQuery::new(vec![spec; ends.len()]);
        for (member, (from, to)) in query.members.iter_mut().zip(ends) {
            (member.from, member.to) = (from.into(), to.into());
            if let Assignment::Random { seed } = &mut member.assignment {
                *seed = RandomState::new().hash_one(0);
            }
        }
        if !self.diverse.is_empty() {
            let mut diversity = Diversity::default();
            diversity.members = (0..query.members.len()).collect();
            diversity.nodes = self.diverse.contains(&DiversityName::Node);
            diversity.srlgs = self.diverse.contains(&DiversityName::Srlg);
            query.diversity.push(diversity);
            // Backups may share spectrum, so one of the paths must be the one that works.
            query.members[0].backup = false;
        }
        Ok(query)
    }

    fn copies(&self) -> usize {
        self.count.map_or(1 + usize::from(!self.diverse.is_empty() && self.with.is_empty()), usize::from)
    }

    fn check(&self) -> Result<(), QueryError> {
        let paths = self.copies() + self.with.len();
        let is_optical = self.width.is_some() || self.mode.is_some() || self.assign.is_some() || self.labels.is_some();
        let rules = [
            (self.count == Some(0) || paths > MAX_PATHS, "a query is for 1 to 255 paths"),
            (paths == 1 && !self.diverse.is_empty(), "diversity needs two paths or more"),
            (self.reverse_bandwidth.is_some() && self.bandwidth.is_none(), "a reverse bandwidth needs a bandwidth"),
            (self.reverse_bandwidth.is_some() && !self.bidirectional, "a reverse bandwidth needs a bidirectional path"),
            (
                self.reverse_bandwidth.is_some() && self.width.is_some(),
                "a slot has one width, and no reverse bandwidth",
            ),
            (self.margin.is_some_and(|db| !MARGINS_DB.contains(&db)), BAD_MARGIN),
            (
                self.margin.is_some() && self.bandwidth.is_none() && self.mode.is_none(),
                "a margin needs a bandwidth or a mode",
            ),
            (self.split_labels && !self.bidirectional, "split labels need a bidirectional path"),
            (
                self.split_labels && self.assign == Some(AssignName::Distributed),
                "distributed assignment cannot split labels",
            ),
            (self.current_bandwidth.is_some() && self.current.is_empty(), "a current bandwidth needs the current hops"),
            (!self.current.is_empty() && paths > 1, "the current hops are those of one path, not of a set"),
            (self.split == Some(0), "a load is split over one path or more"),
            (self.split.is_some() && paths > 1, "the paths of a set cannot be split further"),
            (
                self.split.is_some() && self.bandwidth.is_none() && self.width.is_none(),
                "splitting needs a bandwidth or a width",
            ),
            (
                self.min_width.is_some() && (self.split.is_none() || self.width.is_none()),
                "a least width needs a width to split",
            ),
            (
                self.min_bandwidth.is_some() && (self.split.is_none() || self.width.is_some()),
                "a least bandwidth needs a bandwidth to split",
            ),
            (
                self.assigns_wavelengths() && self.layer.as_ref().is_some_and(|it| it.0.switching != Switching::Lsc),
                "only a lightpath, of the layer lsc, takes labels",
            ),
            (
                self.max_new_lightpaths.is_some() && !self.inter_layer,
                "a limit on new lightpaths needs a path across layers",
            ),
            (
                self.inter_layer && (paths > 1 || self.split.is_some() || self.segment_routing || !self.via.is_empty()),
                "a path across layers is one path, without diversity, a split, segment routing or waypoints",
            ),
            (self.max_segments.is_some() && !self.segment_routing, "a limit on segments needs segment routing"),
            (
                self.segment_routing && (self.bidirectional || is_optical || self.split.is_some()),
                "a segment routing path is one packet path in one direction",
            ),
        ];
        rules
            .into_iter()
            .find(|&(is_broken, _)| is_broken)
            .map_or(Ok(()), |(_, rule)| Err(QueryError::Inconsistent(rule)))
    }

    fn add_signal(&self, spec: &mut PathSpec) {
        (spec.bidirectional, spec.backup) = (self.bidirectional, self.backup);
        spec.bandwidth = bandwidth(&self.bandwidth, &self.width);
        spec.bandwidth.reverse_rate = bandwidth(&self.reverse_bandwidth, &None).rate;
        (spec.mode, spec.margin) = (self.mode.clone(), Decibels(self.margin.unwrap_or_default()));
        spec.split = self.split.map(|max_paths| Split::new(max_paths, bandwidth(&self.min_bandwidth, &self.min_width)));
        spec.layer = self.layer.as_ref().map(|layer| layer.0.into());
        spec.client_layer = self.client_layer.as_ref().map(|layer| layer.0.into());
        spec.inter_layer = self.inter_layer.then(InterLayer::default);
        if let Some(leave) = &mut spec.inter_layer {
            leave.max_lightpaths = self.max_new_lightpaths.map(usize::from);
        }
        spec.priority = self.priority.as_ref().map(|priority| priority.0).unwrap_or_default();
        for end in &mut spec.signals {
            end.classes = self.interface_class.iter().map(|name| name.0.0).collect();
            end.clients = self.client_signal.iter().copied().map(ClientSignal).collect();
        }
        spec.segments =
            self.segment_routing.then(|| SidDepth::at_most(self.max_segments.map_or(usize::MAX, usize::from)));
    }

    fn add_route(&self, names: &Names, spec: &mut PathSpec) -> Result<(), QueryError> {
        spec.objective = self.objective.unwrap_or_default().into();
        for (name, metric, max) in [
            (MetricName::Te, Metric::Te, self.max_te),
            (MetricName::Igp, Metric::Igp, self.max_igp),
            (MetricName::Hops, Metric::Hops, self.max_hops),
            (MetricName::Delay, Metric::Delay, self.max_delay_us),
        ] {
            spec.bounds.extend(max.map(|max| Bound { metric, max: Cost(max.into()) }));
            if self.metric == Some(name) {
                spec.metric = metric;
            }
        }
        let [exclude_any, include_any, include_all] = [&self.exclude_any, &self.include_any, &self.include_all]
            .map(|mask| mask.as_ref().map_or(0, |&Spelled(Mask(mask))| mask));
        spec.affinities = Affinities { exclude_any, include_any, include_all };
        spec.protection = LinkProtection(self.protection.iter().fold(0, |flags, &kind| flags | kind as u8));
        for text in &self.current {
            let existing: &mut Existing = spec.existing.get_or_insert_default();
            existing.route.extend(self.recorded(names, text)?);
            existing.bandwidth = self.current_bandwidth.is_some().then(|| bandwidth(&self.current_bandwidth, &None));
        }
        for text in &self.via {
            spec.via.extend(self.waypoints(names, text)?);
        }
        for (texts, optional) in [(&self.exclude, false), (&self.avoid, true)] {
            for text in texts {
                spec.exclude.extend(self.exclusions(names, text, optional)?);
            }
        }
        Ok(())
    }

    fn add_labels(&self, names: &Names, spec: &mut PathSpec) {
        let grid = self.label_grid(names, None);
        for (links, labels) in
            [(Links::First, &self.from_labels), (Links::Last, &self.to_labels), (Links::All, &self.labels)]
        {
            spec.labels.extend(labels.as_ref().map(|labels| LabelRule::only(links, grid, labels.0.clone())));
        }
        if self.assigns_wavelengths() {
            spec.layer.get_or_insert(Layer::LAMBDA.into());
        }
        (spec.split_labels, spec.distributed) = (self.split_labels, self.assign == Some(AssignName::Distributed));
        spec.assignment = match self.assign {
            Some(AssignName::Random) => Assignment::Random { seed: 0 },
            Some(AssignName::LeastLoaded) => Assignment::LeastLoaded,
            _ => Assignment::FirstFit,
        };
    }

    /// Whether it says how the labels of the whole path are chosen, and so asks for a lightpath.
    pub fn assigns_wavelengths(&self) -> bool {
        self.assign.is_some() || self.labels.is_some() || self.split_labels
    }
}

fn bandwidth(signal: &Option<Spelled<Signal>>, width: &Option<Spelled<Width>>) -> Bandwidth {
    let mut bandwidth = Bandwidth::default();
    bandwidth.rate = signal.as_ref().map(|signal| Gbps(signal.0.rate.gbps()));
    bandwidth.width = width.as_ref().map(|width| width.0);
    bandwidth
}
