//! From the service's causes to NO-PATH's bits, and to the objects that cannot be met.

use std::sync::Arc;

use pce_service::{Cause, NoPath, Part, Snapshot};
use pcep::object::{Body, EndPoints, MetricType, NoPathFlags, Object};
use pcep::subobject::Element;
use rwa_core::{Cause as Rule, Request, Scope};

use super::read::{MAX_ECHOED, layer_metric, link_metric, names_labels, part_of};
use super::waiting::Group;

#[derive(Debug, Clone)]
pub(super) struct NoPathReply {
    pub cause: Option<Cause>,
    pub flags: NoPathFlags,
    /// The objects of the request that cannot be met, and then those that were ignored.
    pub objects: Vec<Object>,
    pub request: Option<(Box<Request>, Arc<Snapshot>)>,
}

impl NoPathReply {
    pub fn new(cause: Cause) -> Box<Self> {
        Box::new(Self { cause: Some(cause), flags: flags(cause, None), objects: Vec::new(), request: None })
    }

    /// For a request of these `objects`, in a set of these `groups`.
    pub fn of(mut no_path: NoPath, snapshot: &Arc<Snapshot>, objects: &[Object], groups: &[Group]) -> Box<Self> {
        if no_path.cause == Cause::Set {
            no_path.cause = cause_of_set(groups);
        }
        let is_culprit = |object: &&Object| no_path.causes().any(|cause| is_behind(object, cause, no_path.part));
        let mut reply = Self::new(no_path.cause).blaming(objects.iter().filter(is_culprit));
        reply.cause = reply.cause.filter(|_| !no_path.is_vague);
        reply.flags = no_path.causes().map(|cause| flags(cause, no_path.request.as_ref())).collect();
        reply.request = no_path.request.map(|request| (Box::new(request), snapshot.clone()));
        if matches!(no_path.cause, Cause::Set | Cause::Diversity) { reply.blaming_set(groups) } else { reply }
    }

    pub fn blaming<'a>(mut self: Box<Self>, objects: impl IntoIterator<Item = &'a Object>) -> Box<Self> {
        self.objects.extend(objects.into_iter().map(|object| Object { ignored: false, ..object.clone() }));
        self
    }

    pub fn blaming_set(mut self: Box<Self>, groups: &[Group]) -> Box<Self> {
        self.objects.extend(groups.iter().take(MAX_ECHOED).map(|group| Object::mandatory(group.svec.clone())));
        self
    }

    pub fn ignoring(mut self: Box<Self>, ignored: &[Object]) -> Box<Self> {
        self.objects.retain(|object| !ignored.contains(object));
        self.objects.extend(ignored.iter().map(|object| Object { ignored: true, ..object.clone() }));
        self
    }
}

/// Why a set fails as a whole. An SVEC with flags asks for diversity even if it has only one member.
pub(super) fn cause_of_set(groups: &[Group]) -> Cause {
    if groups.iter().any(|group| !group.svec.flags.is_empty()) { Cause::Diversity } else { Cause::Set }
}

/// RFC 5440, 7.5; RFC 8779, 2.9.1; RFC 8780, 5.3.
fn flags(cause: Cause, request: Option<&Request>) -> NoPathFlags {
    let rwa = NoPathFlags::RWA_CONSTRAINTS;
    match cause {
        // Without it, NO-PATH says that there is none, and the peer may loosen its constraints.
        Cause::Unavailable | Cause::Rule(Rule::Budget) => NoPathFlags::PCE_UNAVAILABLE,
        Cause::UnknownSource => NoPathFlags::UNKNOWN_SOURCE,
        Cause::UnknownDestination => NoPathFlags::UNKNOWN_DESTINATION,
        Cause::UnknownKey => NoPathFlags::PATH_KEY_EXPANSION,
        Cause::LoadBalancing => NoPathFlags::LOAD_BALANCING,
        Cause::Diversity => NoPathFlags::NO_DISJOINT_PATH,
        Cause::LabelNotAssigned => NoPathFlags::NO_LABEL_IN_RANGE,
        Cause::Set | Cause::Rule(Rule::Bandwidth | Rule::PortsInUse) => NoPathFlags::NO_RESOURCE,
        Cause::Rule(Rule::Protection) => NoPathFlags::PROTECTION_MISMATCH,
        Cause::Rule(Rule::Spectrum | Rule::Converters) => rwa | NoPathFlags::NO_RESOURCE,
        Cause::NoSignalLeft
        | Cause::Rule(Rule::Matrix | Rule::Restriction | Rule::Reach | Rule::Noise | Rule::Signals) => rwa,
        Cause::Rule(Rule::Labels(scope @ (Scope::FirstLink | Scope::LastLink))) => {
            let limits = request.iter().flat_map(|request| &request.label_limits);
            let mut limits = limits.filter(|limit| limit.scope == scope && !limit.optional);
            let is_one_label = limits.any(|limit| !limit.exclude && limit.labels.len() == 1);
            rwa | if is_one_label { NoPathFlags::NO_ENDPOINT_LABEL } else { NoPathFlags::NO_ENDPOINT_LABEL_IN_RANGE }
        }
        Cause::Rule(Rule::Labels(_)) => rwa | NoPathFlags::NO_LABEL_IN_RANGE,
        _ => NoPathFlags::empty(),
    }
}

/// Whether an object holds the constraint that a cause stands for.
fn is_behind(object: &Object, cause: Cause, part: Option<Part>) -> bool {
    match (&object.body, cause) {
        _ if part.is_some() => part_of(object) == part,
        (_, Cause::Rule(rule)) => is_behind_rule(object, rule),
        (Body::Metric(metric), Cause::SidDepth) => metric.kind == MetricType::SID_DEPTH,
        (Body::EndPoints(EndPoints::Generalized { .. }), Cause::UnknownSource | Cause::UnknownDestination)
        | (Body::AdaptationCapability(_), Cause::ClientLayer)
        | (Body::LoadBalancing(_), Cause::LoadBalancing) => true,
        _ => false,
    }
}

fn is_behind_rule(object: &Object, rule: Rule) -> bool {
    let is_signal = |element: &Element| matches!(element, Element::InterfaceClasses(..) | Element::ClientSignals(..));
    match (&object.body, rule) {
        (Body::Bandwidth(bandwidth), Rule::Bandwidth | Rule::Layer | Rule::Reach | Rule::Noise) => !bandwidth.existing,
        (Body::Metric(metric), Rule::Bound(bounded)) => metric.bound && link_metric(metric.kind) == Some(bounded),
        (Body::Metric(metric), Rule::Lightpaths) => metric.bound && layer_metric(metric.kind, 0).is_some(),
        (Body::Iro(iro), Rule::Signals) => iro.0.iter().any(|hop| is_signal(&hop.element)),
        (Body::Xro(xro), Rule::Signals) => xro.exclusions.iter().any(|exclusion| is_signal(&exclusion.element)),
        (Body::Iro(_) | Body::Xro(_), Rule::Labels(Scope::Link(_) | Scope::Fibre(..))) => names_labels(object),
        (Body::WavelengthAssignment(_), Rule::Labels(scope)) => !matches!(scope, Scope::FirstLink | Scope::LastLink),
        (Body::EndPoints(_), Rule::Port | Rule::Signals | Rule::Labels(Scope::FirstLink | Scope::LastLink))
        | (Body::SwitchLayer(_), Rule::Layer | Rule::Lightpaths)
        | (Body::Lspa(_), Rule::Affinities | Rule::Protection)
        | (Body::Xro(_), Rule::Exclusions)
        | (Body::Iro(_), Rule::Waypoints) => true,
        _ => false,
    }
}
