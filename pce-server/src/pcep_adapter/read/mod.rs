//! From the objects of one request to what the service is asked.
//!
//! Objects are read in a fixed order, whatever order they came in. Each is honoured, or refused, or, if it is optional,
//! left out whole and given back with its I flag.

mod endpoints;
mod labels;
mod layers;
mod metrics;
mod routes;
mod set;
mod signal;

use gmpls::{Layer, Switching};
pub(super) use layers::layer_metric;
pub(super) use metrics::link_metric;
use pce_service::{Cause, Detail, LayerName, Part, PathSpec};
use pcep::Address;
use pcep::object::{
    Amount, Body, EndPoints, ErrorCode, Granularity, InterLayer, Lspa, MetricType, Object, ObjectClass, Rp, RpFlags,
};
use pcep::subobject::Element;
use pcep::tlv::SetupType;
pub(super) use set::{MAX_ECHOED, SetRules};
use smallvec::SmallVec;

use super::Peer;
use super::address::place;
use super::no_path::NoPathReply;
use crate::config::Goal;

/// RP flags that ask for procedures which this PCE lacks, with the error that each one's RFC gives.
const UNSUPPORTED_FLAGS: [(RpFlags, ErrorCode); 3] = [
    // RFC 5441: backward recursive computation
    (RpFlags::VSPT, ErrorCode { kind: 13, value: 1 }),
    // RFC 5557: global concurrent optimisation
    (RpFlags::REPORT_ORDER.union(RpFlags::MAKE_BEFORE_BREAK), ErrorCode { kind: 15, value: 2 }),
    // RFC 8306: point to multipoint
    (RpFlags::P2MP.union(RpFlags::FRAGMENTED).union(RpFlags::CORE_TREE), ErrorCode { kind: 16, value: 2 }),
];

/// How a request wants to be answered.
#[derive(Debug, Clone)]
pub(super) struct ReplyForm {
    pub goal: Goal,
    /// `None` for a list of segments.
    pub detail: Option<Detail>,
    /// Whether router ids are given as IPv6 addresses.
    pub ipv6: bool,
    /// Whether each path is given with its bandwidth.
    pub is_split: bool,
    /// Whether it has a WA object, and so is told where the signal is regenerated.
    pub assigns_wavelengths: bool,
    /// Its INTER-LAYER object, if it has one.
    pub inter_layer: Option<InterLayer>,
    /// The metrics whose values the reply gives.
    pub reported: SmallVec<[MetricType; 8]>,
    /// The LSPA of the reply, if its protection attributes were used.
    pub protection: Option<Box<Lspa>>,
    /// The optional objects that were left out.
    pub ignored: Vec<Object>,
}

impl ReplyForm {
    /// Whether a new lightpath is given as a loose hop, rather than by its route.
    pub fn has_loose_lightpaths(&self) -> bool {
        self.inter_layer.is_some_and(|asked| !asked.multi_layer)
    }
}

/// Why a request does not reach the service.
#[derive(Debug, Clone)]
pub(super) enum Stop {
    /// It is wrong, and gets a PCErr.
    Invalid(ErrorCode),
    /// It asks for what this PCE cannot do: a PCErr, unless the object is optional.
    Unsupported(ErrorCode),
    /// It gets NO-PATH.
    Unmet(Box<NoPathReply>),
}

impl From<Cause> for Stop {
    fn from(cause: Cause) -> Self {
        Self::Unmet(NoPathReply::new(cause))
    }
}

const MALFORMED: Stop = Stop::Invalid(ErrorCode::MALFORMED_OBJECT);
const UNSUPPORTED: Stop = Stop::Unsupported(ErrorCode::UNSUPPORTED_PARAMETER);

type Reading<T = ()> = Result<T, Stop>;

/// The kinds of object of which a request has one, in the order of reading.
#[derive(Clone, Copy)]
enum Slot {
    EndPoints,
    SwitchLayer,
    Rate,
    Traffic,
    Wavelengths,
    Lspa,
    Objective,
    Iro,
    Xro,
    LoadBalancing,
    InterLayer,
    Adaptation,
    ExistingBandwidth,
    Rro,
}

impl Slot {
    const COUNT: usize = Self::Rro as usize + 1;

    fn of(body: &Body) -> Option<Self> {
        Some(match body {
            Body::EndPoints(_) => Self::EndPoints,
            Body::SwitchLayer(_) => Self::SwitchLayer,
            Body::Bandwidth(bandwidth) if bandwidth.existing => Self::ExistingBandwidth,
            Body::Bandwidth(bandwidth) if matches!(bandwidth.amount, Amount::Rate(_)) => Self::Rate,
            Body::Bandwidth(_) => Self::Traffic,
            Body::WavelengthAssignment(_) => Self::Wavelengths,
            Body::Lspa(_) => Self::Lspa,
            Body::ObjectiveFunction(_) => Self::Objective,
            Body::Iro(_) => Self::Iro,
            Body::Xro(_) => Self::Xro,
            Body::LoadBalancing(_) => Self::LoadBalancing,
            Body::InterLayer(_) => Self::InterLayer,
            Body::AdaptationCapability(_) => Self::Adaptation,
            Body::Rro(_) => Self::Rro,
            _ => return None,
        })
    }
}

/// The objects of a request by their kind.
struct Slots<'a> {
    objects: [Option<&'a Object>; Slot::COUNT],
    ignored: Vec<Object>,
}

impl<'a> Slots<'a> {
    fn new(peer: &Peer, objects: &'a [Object]) -> Reading<Self> {
        let mut slots = Self { objects: [None; Slot::COUNT], ignored: Vec::new() };
        for object in
            objects.iter().filter(|object| !matches!(object.body, Body::Metric(_)) && !says_nothing(peer, object))
        {
            if !peer.gmpls && needs_gmpls(object) {
                return Err(Stop::Invalid(ErrorCode::GMPLS_CAPABILITY_MISSING));
            }
            let (spare, code) = match Slot::of(&object.body).map(|slot| &mut slots.objects[slot as usize]) {
                Some(slot @ None) => {
                    *slot = Some(object);
                    continue;
                }
                // RFC 5521, 2.1.2
                Some(Some(_)) if object.class() == ObjectClass::XRO => {
                    slots.ignored.push(object.clone());
                    continue;
                }
                Some(Some(first)) if object.mandatory => {
                    (std::mem::replace(first, object), ErrorCode::UNSUPPORTED_PARAMETER)
                }
                Some(Some(_)) => (object, ErrorCode::UNSUPPORTED_PARAMETER),
                None if object.class() == ObjectClass::BANDWIDTH_UTILIZATION => {
                    (object, ErrorCode::UNSUPPORTED_PERFORMANCE_CONSTRAINT)
                }
                None => (object, ErrorCode::UNSUPPORTED_CLASS),
            };
            if spare.mandatory {
                return Err(Stop::Unsupported(code));
            }
            slots.ignored.extend(may_be_given_back(spare).then(|| spare.clone()));
        }
        Ok(slots)
    }

    fn get(&self, slot: Slot) -> Option<&'a Object> {
        self.objects[slot as usize]
    }
}

/// Whether a mandatory object can be passed over: an LSP object only names the LSP (RFC 8231, 7.3), and no request
/// has a use for an ERO.
fn says_nothing(peer: &Peer, object: &Object) -> bool {
    match &object.body {
        Body::Ero(ero) => ero.0.is_empty() || peer.policy.lenient,
        Body::Unknown(raw) => (raw.class, raw.object_type) == (ObjectClass::LSP, 1) && object.mandatory,
        _ => false,
    }
}

/// An ignored object need not be given back (RFC 5440, 7.2), and these would be taken for a part of the answer.
fn may_be_given_back(object: &Object) -> bool {
    use ObjectClass as Class;
    let of_answers = [Class::ERO, Class::NO_PATH, Class::PATH_KEY];
    let of_monitoring = [Class::PROCESSING_TIME, Class::OVERLOAD];
    let of_sessions = [Class::OPEN, Class::NOTIFICATION, Class::ERROR, Class::CLOSE];
    ![&of_answers[..], &of_monitoring, &of_sessions].iter().any(|classes| classes.contains(&object.class()))
}

/// Whether an object is one of RFC 8779, or holds a TLV or subobject of it.
fn needs_gmpls(object: &Object) -> bool {
    match &object.body {
        Body::EndPoints(ends) => matches!(ends, EndPoints::Generalized { .. }),
        Body::Bandwidth(bandwidth) => !matches!(bandwidth.amount, Amount::Rate(_)),
        Body::LoadBalancing(balancing) => !matches!(balancing.minimum, Amount::Rate(_)),
        Body::Lspa(lspa) => lspa.protection().is_some(),
        _ => names_labels(object),
    }
}

/// Whether an object is an IRO or XRO with a label.
pub(super) fn names_labels(object: &Object) -> bool {
    let is_label = |element: &Element| matches!(element, Element::Label(_));
    match &object.body {
        Body::Iro(iro) => iro.0.iter().any(|hop| is_label(&hop.element)),
        Body::Xro(xro) => xro.exclusions.iter().any(|exclusion| is_label(&exclusion.element)),
        _ => false,
    }
}

/// The part of a query that an object fills.
pub(super) fn part_of(object: &Object) -> Option<Part> {
    match object.body {
        Body::SwitchLayer(_) => Some(Part::Layer),
        Body::WavelengthAssignment(_) => Some(Part::Labels),
        Body::AdaptationCapability(_) => Some(Part::ClientLayer),
        Body::Iro(_) => Some(Part::Via),
        Body::Xro(_) => Some(Part::Exclude),
        _ => None,
    }
}

/// Whether a part comes from an object that may be left out, or that only gives leave.
pub(super) fn is_optional(objects: &[Object], part: Part) -> bool {
    part == Part::InterLayer || objects.iter().any(|object| !object.mandatory && part_of(object) == Some(part))
}

/// As [`pcep::Request::check`], which refuses a mandatory LSP object since it does not decode one.
pub(super) fn check(request: pcep::Request<'_>) -> Result<&Rp, ErrorCode> {
    request.check().or_else(|code| {
        let is_other = |object: &&Object| object.class() != ObjectClass::LSP;
        let others: Vec<_> = request.objects.iter().filter(is_other).cloned().collect();
        pcep::Request { head: request.head, objects: &others }.check()?;
        request.head.get().ok_or(code)
    })
}

/// Adds a request to `members`, without the optional objects of the parts that are dropped. `rules` are its set's.
pub(super) fn read(
    peer: &Peer,
    request: pcep::Request,
    rules: Option<&SetRules>,
    is_dropped: &dyn Fn(Part) -> bool,
    members: &mut Vec<PathSpec>,
) -> Reading<ReplyForm> {
    let rp = check(request).map_err(Stop::Invalid)?;
    if let Some(&(_, code)) = UNSUPPORTED_FLAGS.iter().find(|(flags, _)| rp.flags.intersects(*flags)) {
        return Err(Stop::Unsupported(code));
    }
    let mut slots = Slots::new(peer, request.objects)?;
    let ends = slots.get(Slot::EndPoints).ok_or(Stop::Invalid(ErrorCode::END_POINTS_MISSING))?;
    // RFC 5440, 7.6
    let ends = ends.get::<EndPoints>().filter(|_| ends.mandatory || peer.policy.lenient);
    let (from, to) = ends.ok_or(Stop::Invalid(ErrorCode::P_FLAG_CLEAR))?.addresses();
    let index = members.len();
    members.push(PathSpec::new(place(from), place(to)));
    let spec = &mut members[index];
    spec.bidirectional = rp.flags.contains(RpFlags::BIDIRECTIONAL);
    spec.metric = rules.and_then(|rules| rules.metric).unwrap_or_default();
    let form = ReplyForm {
        goal: rules.and_then(|rules| rules.goal).unwrap_or(peer.policy.objective),
        detail: Some(match rp.granularity {
            Granularity::Node => Detail::Nodes,
            Granularity::Link => Detail::Links,
            Granularity::Label | Granularity::Unspecified => Detail::Labels,
        }),
        ipv6: matches!(to, Address::Ip(address) if address.is_ipv6()),
        is_split: false,
        assigns_wavelengths: false,
        inter_layer: None,
        reported: SmallVec::new(),
        protection: None,
        ignored: std::mem::take(&mut slots.ignored),
    };
    let mut reader =
        Reader { peer, rp, spec, form, in_set: rules.is_some(), endpoint_layer: None, old_labels: [None; 2] };
    if rp.setup_type() == Some(SetupType::SEGMENT_ROUTING) {
        reader.ask_for_segments()?;
    }
    if let Some(&asked) = slots.get(Slot::InterLayer).and_then(Object::get) {
        reader.read_inter_layer(asked, !is_dropped(Part::InterLayer));
    }
    for &object in slots.objects.iter().flatten() {
        if !object.mandatory && part_of(object).is_some_and(is_dropped) {
            reader.form.ignored.push(object.clone());
        } else {
            reader.honour(object)?;
        }
    }
    reader.settle_layer();
    reader.read_metrics(request.objects)?;
    reader.read_existing(&slots)?;
    reader.spec.objective = reader.form.goal.into();
    if let Some(rules) = rules {
        reader.form.ignored.extend(rules.ignored.iter().take(MAX_ECHOED).cloned());
    }
    Ok(reader.form)
}

/// One member of a query in the making.
struct Reader<'a> {
    peer: &'a Peer,
    rp: &'a Rp,
    spec: &'a mut PathSpec,
    form: ReplyForm,
    in_set: bool,
    /// That of the first LABEL-REQUEST.
    endpoint_layer: Option<LayerName>,
    /// The labels that the LSP has now at its source, downstream and upstream.
    old_labels: [Option<gmpls::Label>; 2],
}

impl Reader<'_> {
    /// LABEL-REQUEST describes an endpoint, and cannot take a lightpath to another layer (RFC 8779, 2.5.2.4).
    fn settle_layer(&mut self) {
        let (spec, assigns) = (&mut *self.spec, self.form.assigns_wavelengths);
        let is_lightpath =
            assigns || spec.bandwidth.width.is_some() || spec.labels.iter().any(|rule| !rule.exclude && !rule.optional);
        let implied = match self.endpoint_layer {
            Some(LayerName(switching, _)) if is_lightpath && switching != Switching::Lsc => Some(Layer::LAMBDA.into()),
            own => own.or(assigns.then_some(Layer::LAMBDA.into())),
        };
        spec.layer = spec.layer.or(implied);
    }

    fn honour(&mut self, object: &Object) -> Reading {
        let may_skip = !object.mandatory && object.class() != ObjectClass::END_POINTS;
        let before = may_skip.then(|| Box::new((self.spec.clone(), self.form.clone())));
        let outcome = match &object.body {
            Body::EndPoints(ends) => self.restrict_endpoints(ends),
            Body::SwitchLayer(rules) => self.read_switch_layer(rules),
            Body::Bandwidth(bandwidth) if !bandwidth.existing => {
                signal::read_amount(&bandwidth.amount, self.spec.bidirectional, &mut self.spec.bandwidth)
            }
            Body::WavelengthAssignment(assignment) => self.read_assignment(assignment),
            Body::Lspa(lspa) => self.read_lspa(lspa),
            Body::ObjectiveFunction(function) => self.read_objective(function),
            Body::Iro(iro) => self.read_waypoints(iro),
            Body::Xro(xro) => self.read_exclusions(xro),
            Body::LoadBalancing(balancing) if balancing.max_paths == 0 && may_skip => Err(UNSUPPORTED),
            Body::LoadBalancing(balancing) => self.read_load_balancing(balancing),
            Body::AdaptationCapability(wanted) => self.read_adaptation(*wanted),
            // INTER-LAYER has been read, and the rest describe the existing LSP.
            _ => Ok(()),
        };
        match (outcome, before) {
            (Err(Stop::Unsupported(_)), Some(before)) => {
                (*self.spec, self.form) = *before;
                self.form.ignored.push(object.clone());
                Ok(())
            }
            (Err(Stop::Unmet(reply)), _) => Err(Stop::Unmet(reply.blaming([object]))),
            (outcome, _) => outcome,
        }
    }
}
