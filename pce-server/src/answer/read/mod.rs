//! From the objects of one request to what the engine is asked.
//!
//! Objects are read in a fixed order, whatever order they came in. Each is honoured, or refused, or, if it is optional,
//! left out whole and given back with its I flag.

mod endpoints;
mod exclusions;
mod labels;
mod metrics;
mod places;
mod recorded;
mod set;
mod signal;
mod waypoints;

pub(super) use metrics::link_metric;
use pcep::object::{
    Amount, Body, EndPoints, ErrorCode, Granularity, Lspa, MetricType, Object, ObjectClass, Rp, RpFlags,
};
use pcep::subobject::Element;
use pcep::tlv::SetupType;
pub use places::attachment_at;
use rwa_core::{Request, Route, Signals};
pub(super) use set::SetRules;
pub(super) use signal::Split;
use smallvec::SmallVec;

use super::leg::Shape;
use super::miss::Miss;
use super::{Context, Effort, Goal};

/// The most prefixes, ranges and the like in one request, as each is a pass over the TED.
const MAX_SCANS: u32 = 256;

/// RP flags that ask for procedures which this PCE lacks, with the error that each one's RFC gives.
const UNSUPPORTED_FLAGS: [(RpFlags, ErrorCode); 3] = [
    // RFC 5441: backward recursive computation
    (RpFlags::VSPT, ErrorCode { kind: 13, value: 1 }),
    // RFC 5557: global concurrent optimisation
    (RpFlags::REPORT_ORDER.union(RpFlags::MAKE_BEFORE_BREAK), ErrorCode { kind: 15, value: 2 }),
    // RFC 8306: point to multipoint
    (RpFlags::P2MP.union(RpFlags::FRAGMENTED).union(RpFlags::CORE_TREE), ErrorCode { kind: 16, value: 2 }),
];

/// A request, and how to answer it.
#[derive(Debug, Clone)]
pub struct Demand {
    pub request: Request,
    pub(super) goal: Goal,
    pub(super) shape: Shape,
    /// Whether router ids are given as IPv6 addresses.
    pub(super) ipv6: bool,
    /// The metrics whose values the reply gives.
    pub(super) reported: SmallVec<[MetricType; 8]>,
    /// For segment routing, the limits of the list.
    pub(super) segments: Option<Depth>,
    pub(super) split: Option<Split>,
    /// The LSP that is reoptimised.
    pub(super) existing: Option<Box<(Request, Route)>>,
    /// The signals of the two ends without the exclusions that are only desired.
    pub(super) fallback_signals: Option<Box<[Signals; 2]>>,
    /// The LSPA of the reply, if its protection attributes were used.
    pub(super) protection: Option<Box<Lspa>>,
    /// The optional objects that were left out.
    pub(super) ignored: Vec<Object>,
}

/// What limits a list of segments.
#[derive(Debug, Clone, Copy)]
pub(super) struct Depth {
    pub max: usize,
    /// Whether a shorter list is better than a cheaper path.
    pub minimise: bool,
}

/// Why a request does not reach the engine.
#[derive(Debug)]
pub(super) enum Stop {
    /// It is wrong, and gets a PCErr.
    Invalid(ErrorCode),
    /// It asks for what this PCE cannot do: a PCErr, unless the object is optional.
    Unsupported(ErrorCode),
    /// It gets NO-PATH.
    Unmet(Box<Miss>),
    /// It takes more than [`Effort::Quick`].
    Slow,
}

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
    fn new(context: Context, objects: &'a [Object]) -> Reading<Self> {
        let mut slots = Self { objects: [None; Slot::COUNT], ignored: Vec::new() };
        for object in objects.iter().filter(|object| !matches!(object.body, Body::Metric(_))) {
            if !context.peer.gmpls && needs_gmpls(object) {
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
            slots.ignored.push(spare.clone());
        }
        Ok(slots)
    }

    fn get(&self, slot: Slot) -> Option<&'a Object> {
        self.objects[slot as usize]
    }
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

/// Reads a request. `rules` are those of the set that it belongs to.
pub(super) fn read(context: Context, rp: &Rp, objects: &[Object], rules: Option<&SetRules>) -> Reading<Demand> {
    if let Some(&(_, code)) = UNSUPPORTED_FLAGS.iter().find(|(flags, _)| rp.flags.intersects(*flags)) {
        return Err(Stop::Unsupported(code));
    }
    let mut slots = Slots::new(context, objects)?;
    let ends = slots.get(Slot::EndPoints).ok_or(Stop::Invalid(ErrorCode::END_POINTS_MISSING))?;
    let (mut request, ipv6) = endpoints::locate(context, ends)?;
    let goal = rules.and_then(|rules| rules.goal).unwrap_or(context.peer.policy.objective);
    request.bidirectional = rp.flags.contains(RpFlags::BIDIRECTIONAL);
    request.metric = rules.and_then(|rules| rules.metric).unwrap_or_default();
    let demand = Demand {
        request,
        goal,
        shape: match rp.granularity {
            Granularity::Node => Shape::Nodes,
            Granularity::Link => Shape::Links,
            Granularity::Label | Granularity::Unspecified => Shape::Labels,
        },
        ipv6,
        reported: SmallVec::new(),
        segments: None,
        split: None,
        existing: None,
        fallback_signals: None,
        protection: None,
        ignored: std::mem::take(&mut slots.ignored),
    };
    let mut reader = Reader { context, rp, demand, in_set: rules.is_some(), old_labels: [None; 2], scans: 0 };
    reader.read_all(&slots, objects)?;
    reader.demand.request.objective = reader.demand.goal.into();
    Ok(reader.demand)
}

/// A demand in the making.
struct Reader<'a> {
    context: Context<'a>,
    rp: &'a Rp,
    demand: Demand,
    in_set: bool,
    /// The labels that the LSP has now at its source, downstream and upstream.
    old_labels: [Option<gmpls::Label>; 2],
    scans: u32,
}

impl Reader<'_> {
    fn read_all(&mut self, slots: &Slots, objects: &[Object]) -> Reading {
        if self.rp.setup_type() == Some(SetupType::SEGMENT_ROUTING) {
            self.ask_for_segments()?;
        }
        for object in slots.objects.iter().flatten() {
            self.honour(object)?;
        }
        self.settle_layer(slots.get(Slot::SwitchLayer))?;
        self.read_metrics(objects)?;
        self.read_existing(slots)
    }

    fn honour(&mut self, object: &Object) -> Reading {
        let may_skip = !object.mandatory && object.class() != ObjectClass::END_POINTS;
        let before = may_skip.then(|| Box::new(self.demand.clone()));
        let outcome = match &object.body {
            Body::EndPoints(ends) => self.restrict_endpoints(ends),
            Body::SwitchLayer(rules) => self.read_switch_layer(rules),
            Body::Bandwidth(bandwidth) if !bandwidth.existing => {
                signal::read_amount(&bandwidth.amount, &mut self.demand.request)
            }
            Body::WavelengthAssignment(assignment) => self.read_assignment(assignment),
            Body::Lspa(lspa) => self.read_lspa(lspa),
            Body::ObjectiveFunction(function) => self.read_objective(function),
            Body::Iro(iro) => self.read_waypoints(iro),
            Body::Xro(xro) => self.read_exclusions(xro),
            Body::LoadBalancing(balancing) => self.read_load_balancing(balancing),
            // INTER-LAYER only gives leave, and the rest describe the existing LSP.
            _ => Ok(()),
        };
        match (outcome, before) {
            (Err(Stop::Unsupported(_)), Some(before)) => {
                self.demand = *before;
                self.demand.ignored.push(object.clone());
                Ok(())
            }
            (Err(Stop::Unmet(miss)), _) => Err(Stop::Unmet(miss.blaming([object]))),
            (outcome, _) => outcome,
        }
    }

    /// Accounts for work that grows with the TED.
    fn scan(&mut self) -> Reading {
        self.scans += 1;
        match self.context.effort {
            Effort::Quick => Err(Stop::Slow),
            _ if self.scans > MAX_SCANS => Err(UNSUPPORTED),
            _ => Ok(()),
        }
    }
}
