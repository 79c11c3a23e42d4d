//! A query as the objects of a PCReq.

use gmpls::{
    ClientSignal, ClientSignalList, Grid, InterfaceClassList, LabelSetField, TokenBucket, TrafficParameters, Width,
};
use pce_service::{Links, PathSpec};
use pcep::object::{
    AdaptationCapability, Amount, Bandwidth, Body, EndPoints, Endpoint, InterLayer, LayerRule, LoadBalancing, Lspa,
    Metric, MetricType, Object, Objective, ObjectiveFunction, RequestId, Rp, RpFlags, Svec, SvecFlags, SwitchLayer,
    WavelengthAssignment,
};
use pcep::tlv::{self, Protection, SelectionMethod, SetupType, Tlv, WavelengthRestriction, WavelengthSelection};
use pcep::{Message, MessageType};
use rwa_core::{Assignment, Signals};

use super::routes;
use crate::query::{Names, Query, QueryError};

/// The PCReq, with request ids from 1 on.
pub fn message(words: &Query, names: &Names) -> Result<Message, QueryError> {
    if words.mode.is_some() || words.margin.is_some() {
        return Err(QueryError::Inconsistent("PCEP has no way to name a mode or a margin; use `pce path`, or HTTP"));
    }
    let query = words.translate(names)?;
    let (ids, mut objects) = ((1..).map(RequestId).take(query.members.len()), Vec::new());
    if query.members.len() > 1 {
        let mut flags = SvecFlags::empty();
        for diversity in &query.diversity {
            flags |= SvecFlags::LINK_DIVERSE;
            flags.set(SvecFlags::NODE_DIVERSE, diversity.nodes);
            flags.set(SvecFlags::SRLG_DIVERSE, diversity.srlgs);
        }
        objects.push(Object::mandatory(Svec { flags, requests: ids.clone().collect() }));
    }
    for (id, spec) in ids.zip(&query.members) {
        let member = Member { words, spec, widths: words.widths(names) };
        objects.extend([Object::mandatory(member.rp(id)), Object::mandatory(member.end_points()?)]);
        objects.extend(member.constraints()?);
    }
    Ok(Message::new(MessageType::REQUEST, objects))
}

/// One request. The words tell what the service does not ask: how a signal was named, and what was left to the PCE.
struct Member<'a> {
    words: &'a Query,
    spec: &'a PathSpec,
    widths: Vec<Width>,
}

impl Member<'_> {
    fn rp(&self, id: RequestId) -> Rp {
        let mut rp = Rp::new(id);
        rp.flags.set(RpFlags::BIDIRECTIONAL, self.spec.bidirectional);
        rp.flags.set(RpFlags::REOPTIMIZE, self.spec.existing.is_some());
        rp.tlvs.extend(self.spec.segments.map(|_| Tlv::SetupType(SetupType::SEGMENT_ROUTING)));
        rp
    }

    fn end_points(&self) -> Result<EndPoints, QueryError> {
        let endpoint = |place, link, Signals { classes, clients, .. }: Signals| {
            let mut endpoint = Endpoint::from(routes::address(place)?);
            // Across layers, SWITCH-LAYER would name one to cross rather than the LSP's own.
            let layer = self.words.layer.as_ref().filter(|_| self.words.inter_layer);
            endpoint
                .restrictions
                .extend(layer.map(|it| Tlv::LabelRequest { layer: it.0.into(), payload: ClientSignal(0) }));
            endpoint.restrictions.extend(self.restriction(&link)?);
            if !classes.is_empty() {
                endpoint.restrictions.push(Tlv::InterfaceClasses(InterfaceClassList {
                    input: true,
                    output: true,
                    classes,
                }));
            }
            if !clients.is_empty() {
                endpoint.restrictions.push(Tlv::ClientSignals(ClientSignalList(clients)));
            }
            Ok::<_, QueryError>(endpoint)
        };
        let [first, last] = self.spec.signals.clone();
        let (source, destination) =
            (endpoint(&self.spec.from, Links::First, first)?, endpoint(&self.spec.to, Links::Last, last)?);
        Ok(if source.restrictions.is_empty() && destination.restrictions.is_empty() {
            EndPoints::new(source.address, destination.address)
        } else {
            EndPoints::Generalized { source, destination }
        })
    }

    fn restriction(&self, links: &Links) -> Result<Option<Tlv>, QueryError> {
        let Some(rule) = self.spec.labels.iter().find(|rule| rule.links == *links) else { return Ok(None) };
        // PCEP has no centres without a width, so they go as the slots of each width that the path may have.
        let widths = if rule.grid == Grid::Flexi { &self.widths[..] } else { &self.widths[..1] };
        let groups = widths.iter().map(|&width| {
            let labels = LabelSetField::inclusive(rule.grid.label(0, width), &rule.labels)
                .or(Err(QueryError::Inconsistent("a set of labels must be one range, or span at most 4095 labels")))?;
            Ok(WavelengthRestriction { links: tlv::Links::All, labels })
        });
        Ok(Some(Tlv::WavelengthRestrictions(groups.collect::<Result<_, QueryError>>()?)))
    }

    /// All that follows END-POINTS, in the order of RFC 8780, 4.1 and RFC 5541, 3.2.
    fn constraints(&self) -> Result<Vec<Object>, QueryError> {
        let Self { words, spec, .. } = self;
        let existing =
            words.current_bandwidth.as_ref().map(|it| Bandwidth { existing: true, amount: it.0.rate.into() });
        let layer = words.layer.as_ref().map(|it| SwitchLayer(vec![LayerRule { layer: it.0.into(), include: true }]));
        let before: [Option<Body>; 4] = [
            self.assignment()?.map(Into::into),
            self.lspa().map(Into::into),
            self.rate().map(|rate| Bandwidth::requested(rate).into()),
            spec.bandwidth.width.map(|width| Bandwidth::requested(TrafficParameters::Sson(width)).into()),
        ];
        let after: [Option<Body>; 9] = [
            words.objective.map(|goal| ObjectiveFunction::from(Objective(goal.code())).into()),
            spec.existing.as_deref().map(routes::rro).transpose()?.map(Into::into),
            existing.map(Into::into),
            routes::iro(&spec.via)?.map(Into::into),
            self.load_balancing().map(Into::into),
            routes::xro(&spec.exclude)?.map(Into::into),
            words.inter_layer.then(|| InterLayer { allowed: true, multi_layer: true, triggered: true }.into()),
            layer.filter(|_| !words.inter_layer).map(Into::into),
            words.client_layer.as_ref().map(|it| AdaptationCapability(it.0.into()).into()),
        ];
        let before = before.into_iter().flatten().map(Object::mandatory);
        Ok(before.chain(self.metrics()).chain(after.into_iter().flatten().map(Object::mandatory)).collect())
    }

    fn assignment(&self) -> Result<Option<WavelengthAssignment>, QueryError> {
        let method = match self.spec.assignment {
            Assignment::Random { .. } => SelectionMethod::RANDOM,
            Assignment::LeastLoaded => SelectionMethod::LEAST_LOADED,
            _ => SelectionMethod::FIRST_FIT,
        };
        let (explicit, directions_may_differ) = (!self.spec.distributed, self.spec.split_labels);
        let selection =
            explicit.then_some(Tlv::WavelengthSelection(WavelengthSelection { directions_may_differ, method }));
        let tlvs = selection.into_iter().chain(self.restriction(&Links::All)?).collect();
        Ok(self.words.assigns_wavelengths().then_some(WavelengthAssignment { explicit, tlvs }))
    }

    fn lspa(&self) -> Option<Lspa> {
        let &PathSpec { affinities, priority, backup, protection: link_flags, .. } = self.spec;
        let protection = Protection { secondary: backup, protecting: backup, link_flags, ..Protection::default() };
        let lspa = Lspa {
            exclude_any: affinities.exclude_any,
            include_any: affinities.include_any,
            include_all: affinities.include_all,
            setup_priority: priority,
            holding_priority: priority,
            local_protection: false,
            tlvs: (protection != Protection::default()).then_some(Tlv::Protection(protection)).into_iter().collect(),
        };
        Some(lspa).filter(|lspa| *lspa != Lspa::default())
    }

    /// A signal goes by its traffic parameters. Two rates that are not signals of one kind go as token buckets.
    fn rate(&self) -> Option<Amount> {
        let there = &self.words.bandwidth.as_ref()?.0;
        let Some(back) = self.words.reverse_bandwidth.as_ref().map(|signal| &signal.0) else {
            return Some(
                there.traffic.clone().filter(|_| self.words.width.is_none()).map_or(there.rate.into(), Amount::from),
            );
        };
        let named =
            there.traffic.clone().zip(back.traffic.clone()).filter(|(one, other)| one.spec_type() == other.spec_type());
        let token_bucket = |rate| TrafficParameters::Intserv(TokenBucket::new(rate));
        let (forward, reverse) = named.unwrap_or_else(|| (token_bucket(there.rate), token_bucket(back.rate)));
        Some(Amount::Generalized { forward, reverse: Some(reverse), tlvs: Vec::new() })
    }

    fn load_balancing(&self) -> Option<LoadBalancing> {
        let minimum = match &self.words.min_width {
            Some(width) => TrafficParameters::Sson(width.0).into(),
            None => self.words.min_bandwidth.as_ref().map(|signal| signal.0.rate).unwrap_or_default().into(),
        };
        Some(LoadBalancing { max_paths: self.words.split?, minimum })
    }

    /// The objective, the other metrics for their values alone, and the bounds.
    fn metrics(&self) -> impl Iterator<Item = Object> {
        let Self { words, spec, .. } = self;
        let table = [
            (rwa_core::Metric::Te, MetricType::TE, words.max_te),
            (rwa_core::Metric::Igp, MetricType::IGP, words.max_igp),
            (rwa_core::Metric::Hops, MetricType::HOPS, words.max_hops),
            (rwa_core::Metric::Delay, MetricType::DELAY, words.max_delay_us),
        ];
        let mut values = table.map(|(metric, kind, _)| Object {
            mandatory: metric == spec.metric,
            ..Object::optional(Metric { kind, bound: false, computed: true, value: 0.0 })
        });
        values.sort_by_key(|object| !object.mandatory);
        let bounds = table.map(|(_, kind, max)| (kind, max)).into_iter();
        let bounds = bounds.chain([(MetricType::ADAPTATIONS, words.max_new_lightpaths.map(|max| 2 * u32::from(max)))]);
        let bounds =
            bounds.chain([(MetricType::SID_DEPTH, words.max_segments.map(u32::from))]).filter_map(|(kind, max)| {
                // A float cannot hold every bound, and must not loosen one.
                let (max, nearest) = (max?, max? as f32);
                let value = if f64::from(nearest) > f64::from(max) { nearest.next_down() } else { nearest };
                Some(Object::mandatory(Metric { kind, bound: true, computed: false, value }))
            });
        values.into_iter().chain(bounds)
    }
}
