//! A query as the objects of a PCReq.

use gmpls::{
    ClientSignal, ClientSignalList, InterfaceClassList, LabelSet, LabelSetField, LinkProtection, TokenBucket,
    TrafficParameters,
};
use pcep::object::{
    Amount, Bandwidth, Body, EndPoints, Endpoint, LayerRule, LoadBalancing, Lspa, Metric, MetricType, Object,
    Objective, ObjectiveFunction, RequestId, Rp, RpFlags, Svec, SvecFlags, SwitchLayer, WavelengthAssignment,
};
use pcep::tlv::{Links, Protection, SelectionMethod, SetupType, Tlv, WavelengthRestriction, WavelengthSelection};
use pcep::{Message, MessageType};

use super::spelled::{Mask, Signal, Spelled};
use super::words::{AssignName, DiversityName, MetricName};
use super::{Names, Query, QueryError};

/// The most paths in one query.
const MAX_PATHS: usize = 255;

impl Query {
    /// The PCReq, with request ids from 1 on.
    pub fn message(&self, names: &Names) -> Result<Message, QueryError> {
        self.check()?;
        let mut ends = vec![self.end_points(names, &self.from, &self.to)?; self.copies()];
        for pair in &self.with {
            let (from, to) = pair.split_once(',').ok_or_else(|| QueryError::bad_place(pair, "is not FROM,TO"))?;
            ends.push(self.end_points(names, from.trim(), to.trim())?);
        }
        let (constraints, ids) = (self.constraints(names)?, (1..).map(RequestId).take(ends.len()));
        let mut objects = Vec::new();
        if ends.len() > 1 {
            objects.push(Object::mandatory(Svec { flags: self.diversity(), requests: ids.clone().collect() }));
        }
        for (id, ends) in ids.zip(ends) {
            objects.extend([Object::mandatory(self.rp(id)), Object::mandatory(ends)]);
            objects.extend(constraints.iter().cloned());
        }
        Ok(Message::new(MessageType::REQUEST, objects))
    }

    fn copies(&self) -> usize {
        self.count.map_or(1 + usize::from(!self.diverse.is_empty() && self.with.is_empty()), usize::from)
    }

    fn check(&self) -> Result<(), QueryError> {
        let paths = self.copies() + self.with.len();
        let is_optical = self.width.is_some() || self.assign.is_some() || self.labels.is_some();
        let rules = [
            (self.count == Some(0) || paths > MAX_PATHS, "a query is for 1 to 255 paths"),
            (paths == 1 && !self.diverse.is_empty(), "diversity needs two paths or more"),
            (self.reverse_bandwidth.is_some() && self.bandwidth.is_none(), "a reverse bandwidth needs a bandwidth"),
            (self.reverse_bandwidth.is_some() && !self.bidirectional, "a reverse bandwidth needs a bidirectional path"),
            (
                self.reverse_bandwidth.is_some() && self.width.is_some(),
                "a slot has one width, and no reverse bandwidth",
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

    fn rp(&self, id: RequestId) -> Rp {
        let mut rp = Rp::new(id);
        rp.flags.set(RpFlags::BIDIRECTIONAL, self.bidirectional);
        rp.flags.set(RpFlags::REOPTIMIZE, !self.current.is_empty());
        rp.tlvs.extend(self.segment_routing.then_some(Tlv::SetupType(SetupType::SEGMENT_ROUTING)));
        rp
    }

    fn diversity(&self) -> SvecFlags {
        let flag = |kind: &DiversityName| match kind {
            DiversityName::Link => SvecFlags::LINK_DIVERSE,
            DiversityName::Node => SvecFlags::LINK_DIVERSE | SvecFlags::NODE_DIVERSE,
            DiversityName::Srlg => SvecFlags::LINK_DIVERSE | SvecFlags::SRLG_DIVERSE,
        };
        self.diverse.iter().map(flag).collect()
    }

    fn end_points(&self, names: &Names, from: &str, to: &str) -> Result<EndPoints, QueryError> {
        let endpoint = |text, labels: &Option<Spelled<LabelSet>>| {
            let mut endpoint = Endpoint::from(names.address(text)?);
            endpoint.restrictions.extend(self.restriction(names, labels)?);
            if !self.interface_class.is_empty() {
                let classes = self.interface_class.iter().map(|name| name.0.0).collect();
                endpoint.restrictions.push(Tlv::InterfaceClasses(InterfaceClassList {
                    input: true,
                    output: true,
                    classes,
                }));
            }
            if !self.client_signal.is_empty() {
                let signals = self.client_signal.iter().copied().map(ClientSignal).collect();
                endpoint.restrictions.push(Tlv::ClientSignals(ClientSignalList(signals)));
            }
            Ok::<_, QueryError>(endpoint)
        };
        let (source, destination) = (endpoint(from, &self.from_labels)?, endpoint(to, &self.to_labels)?);
        Ok(if source.restrictions.is_empty() && destination.restrictions.is_empty() {
            EndPoints::new(source.address, destination.address)
        } else {
            EndPoints::Generalized { source, destination }
        })
    }

    fn restriction(&self, names: &Names, labels: &Option<Spelled<LabelSet>>) -> Result<Option<Tlv>, QueryError> {
        let Some(Spelled(labels)) = labels else { return Ok(None) };
        let labels = LabelSetField::inclusive(self.like_label(names, None), labels)
            .or(Err(QueryError::Inconsistent("a set of labels must be one range, or span at most 4095 labels")))?;
        Ok(Some(Tlv::WavelengthRestrictions(vec![WavelengthRestriction { links: Links::All, labels }])))
    }

    /// All that follows END-POINTS, in the order of RFC 8780, 4.1 and RFC 5541, 3.2.
    fn constraints(&self, names: &Names) -> Result<Vec<Object>, QueryError> {
        let width = self.width.as_ref().map(|width| TrafficParameters::Sson(width.0));
        let existing =
            self.current_bandwidth.as_ref().map(|signal| Bandwidth { existing: true, amount: signal.0.rate.into() });
        let layer =
            self.layer.as_ref().map(|layer| SwitchLayer(vec![LayerRule { layer: layer.0.into(), include: true }]));
        let before: [Option<Body>; 4] = [
            self.assignment(names)?.map(Into::into),
            self.lspa().map(Into::into),
            self.rate().map(|rate| Bandwidth::requested(rate).into()),
            width.map(|width| Bandwidth::requested(width).into()),
        ];
        let after: [Option<Body>; 7] = [
            self.objective.map(|goal| ObjectiveFunction::from(Objective(goal.code())).into()),
            self.rro(names)?.map(Into::into),
            existing.map(Into::into),
            self.iro(names)?.map(Into::into),
            self.load_balancing().map(Into::into),
            self.xro(names)?.map(Into::into),
            layer.map(Into::into),
        ];
        let before = before.into_iter().flatten().map(Object::mandatory);
        Ok(before.chain(self.metrics()).chain(after.into_iter().flatten().map(Object::mandatory)).collect())
    }

    fn assignment(&self, names: &Names) -> Result<Option<WavelengthAssignment>, QueryError> {
        if self.assign.is_none() && self.labels.is_none() && !self.split_labels {
            return Ok(None);
        }
        let method = match self.assign.unwrap_or(AssignName::FirstFit) {
            AssignName::FirstFit => Some(SelectionMethod::FIRST_FIT),
            AssignName::Random => Some(SelectionMethod::RANDOM),
            AssignName::LeastLoaded => Some(SelectionMethod::LEAST_LOADED),
            AssignName::Distributed => None,
        };
        let selection = method.map(|method| WavelengthSelection { directions_may_differ: self.split_labels, method });
        let tlvs = selection.map(Tlv::WavelengthSelection).into_iter().chain(self.restriction(names, &self.labels)?);
        Ok(Some(WavelengthAssignment { explicit: method.is_some(), tlvs: tlvs.collect() }))
    }

    fn lspa(&self) -> Option<Lspa> {
        let mask = |mask: &Option<Spelled<Mask>>| mask.as_ref().map_or(0, |mask| mask.0.0);
        let priority = self.priority.as_ref().map(|priority| priority.0).unwrap_or_default();
        let link_flags = LinkProtection(self.protection.iter().fold(0, |flags, &kind| flags | kind as u8));
        let protection =
            Protection { secondary: self.backup, protecting: self.backup, link_flags, ..Protection::default() };
        let lspa = Lspa {
            exclude_any: mask(&self.exclude_any),
            include_any: mask(&self.include_any),
            include_all: mask(&self.include_all),
            setup_priority: priority,
            holding_priority: priority,
            local_protection: false,
            tlvs: (protection != Protection::default()).then_some(Tlv::Protection(protection)).into_iter().collect(),
        };
        Some(lspa).filter(|lspa| *lspa != Lspa::default())
    }

    /// A signal goes by its traffic parameters. Two rates that are not signals of one kind go as token buckets.
    fn rate(&self) -> Option<Amount> {
        let Signal { rate, traffic } = &self.bandwidth.as_ref()?.0;
        let Some(Spelled(back)) = &self.reverse_bandwidth else {
            return Some(traffic.clone().filter(|_| self.width.is_none()).map_or((*rate).into(), Amount::from));
        };
        let named =
            traffic.clone().zip(back.traffic.clone()).filter(|(one, other)| one.spec_type() == other.spec_type());
        let token_bucket = |rate| TrafficParameters::Intserv(TokenBucket::new(rate));
        let (forward, reverse) = named.unwrap_or_else(|| (token_bucket(*rate), token_bucket(back.rate)));
        Some(Amount::Generalized { forward, reverse: Some(reverse), tlvs: Vec::new() })
    }

    fn load_balancing(&self) -> Option<LoadBalancing> {
        let minimum = match &self.min_width {
            Some(width) => TrafficParameters::Sson(width.0).into(),
            None => self.min_bandwidth.as_ref().map(|signal| signal.0.rate).unwrap_or_default().into(),
        };
        Some(LoadBalancing { max_paths: self.split?, minimum })
    }

    /// The objective, the other metrics for their values alone, and the bounds.
    fn metrics(&self) -> impl Iterator<Item = Object> {
        let objective = self.metric.unwrap_or(MetricName::Te);
        let table = [
            (MetricName::Te, MetricType::TE, self.max_te),
            (MetricName::Igp, MetricType::IGP, self.max_igp),
            (MetricName::Hops, MetricType::HOPS, self.max_hops),
            (MetricName::Delay, MetricType::DELAY, self.max_delay_us),
        ];
        let mut values = table.map(|(name, kind, _)| Object {
            mandatory: name == objective,
            ..Object::optional(Metric { kind, bound: false, computed: true, value: 0.0 })
        });
        values.sort_by_key(|object| !object.mandatory);
        let bounds = table.map(|(_, kind, max)| (kind, max)).into_iter();
        let bounds =
            bounds.chain([(MetricType::SID_DEPTH, self.max_segments.map(u32::from))]).filter_map(|(kind, max)| {
                // A float cannot hold every bound, and must not loosen one.
                let (max, nearest) = (max?, max? as f32);
                let value = if f64::from(nearest) > f64::from(max) { nearest.next_down() } else { nearest };
                Some(Object::mandatory(Metric { kind, bound: true, computed: false, value }))
            });
        values.into_iter().chain(bounds)
    }
}
