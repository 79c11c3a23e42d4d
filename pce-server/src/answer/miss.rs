//! Why a request gets NO-PATH.

use pcep::object::{Body, NoPathFlags, Object};
use pcep::subobject::Element;
use rwa_core::{Cause, Explanation, NoPath, Request, Scope};

use super::read::{link_metric, names_labels};
use super::{Context, Effort};

/// A request that is understood, and cannot be met.
#[derive(Debug)]
pub struct Miss {
    pub why: Why,
    pub(super) flags: NoPathFlags,
    /// The objects of the request that cannot be met, and then those that were ignored.
    pub(super) objects: Vec<Object>,
    pub(super) request: Option<Box<Request>>,
}

/// What is known of the cause.
#[derive(Debug)]
pub enum Why {
    /// One word from a fixed list, and a sentence.
    Stated(&'static str, &'static str),
    Explained(Explanation),
    /// An optical rule, which takes a longer search to name.
    Unexplained,
}

impl Miss {
    pub(super) fn new(cause: &'static str, message: &'static str, flags: NoPathFlags) -> Box<Self> {
        Box::new(Self { why: Why::Stated(cause, message), flags, objects: Vec::new(), request: None })
    }

    pub(super) fn unavailable() -> Box<Self> {
        Self::new("unavailable", "the PCE is unavailable", NoPathFlags::PCE_UNAVAILABLE)
    }

    pub(super) fn unknown_key() -> Box<Self> {
        Self::new("path_key", "the path key is unknown, has expired or is another's", NoPathFlags::PATH_KEY_EXPANSION)
    }

    pub(super) fn unbalanced() -> Box<Self> {
        let message = "the bandwidth cannot be spread over paths of that number and size";
        Self::new("load_balancing", message, NoPathFlags::LOAD_BALANCING)
    }

    /// Names the objects that cannot be met.
    pub(super) fn blaming<'a>(mut self: Box<Self>, objects: impl IntoIterator<Item = &'a Object>) -> Box<Self> {
        self.objects.extend(objects.into_iter().map(|object| Object { ignored: false, ..object.clone() }));
        self
    }

    /// Finds which of a request's objects stand between it and a path.
    pub(super) fn diagnose(context: Context, request: &Request, objects: &[Object], failure: NoPath) -> Box<Self> {
        let engine = &context.peer.service.engine;
        let causes = match failure {
            NoPath::Invalid(message) => return Self::new(Cause::Invalid.name(), message, NoPathFlags::empty()),
            NoPath::BudgetExhausted => return Self::out_of_budget(),
            _ => engine.diagnose(context.ted, request),
        };
        let why = match (context.effort, causes.first()) {
            (Effort::Explained, _) => Why::Explained(engine.explain(context.ted, request)),
            (_, None | Some(Cause::Spectrum)) => Why::Unexplained,
            (_, Some(cause)) => Why::Stated(cause.name(), "a constraint cannot be met"),
        };
        let flags = causes.iter().map(|&cause| flags(cause, request)).collect();
        let culprits = objects.iter().filter(|object| causes.iter().any(|&cause| is_behind(object, cause)));
        Box::new(Self { why, flags, objects: Vec::new(), request: None }).blaming(culprits)
    }

    pub(super) fn out_of_budget() -> Box<Self> {
        Self::new(Cause::Budget.name(), "the search ran out of its work budget", NoPathFlags::empty())
    }
}

/// RFC 8779, 2.9.1 and RFC 8780, 5.3.
fn flags(cause: Cause, request: &Request) -> NoPathFlags {
    let rwa = NoPathFlags::RWA_CONSTRAINTS;
    match cause {
        Cause::Bandwidth => NoPathFlags::NO_RESOURCE,
        Cause::Protection => NoPathFlags::PROTECTION_MISMATCH,
        Cause::Spectrum | Cause::Converters => rwa | NoPathFlags::NO_RESOURCE,
        Cause::Matrix | Cause::Restriction | Cause::Reach | Cause::Signals => rwa,
        Cause::Labels(scope @ (Scope::FirstLink | Scope::LastLink)) => {
            let mut limits = request.label_limits.iter().filter(|limit| limit.scope == scope && !limit.optional);
            let is_one_label = limits.any(|limit| !limit.exclude && limit.labels.len() == 1);
            rwa | if is_one_label { NoPathFlags::NO_ENDPOINT_LABEL } else { NoPathFlags::NO_ENDPOINT_LABEL_IN_RANGE }
        }
        Cause::Labels(_) => rwa | NoPathFlags::NO_LABEL_IN_RANGE,
        _ => NoPathFlags::empty(),
    }
}

/// Whether an object holds the constraint that a cause stands for.
fn is_behind(object: &Object, cause: Cause) -> bool {
    let is_signal = |element: &Element| matches!(element, Element::InterfaceClasses(..) | Element::ClientSignals(..));
    match (&object.body, cause) {
        (Body::Bandwidth(bandwidth), Cause::Bandwidth | Cause::Layer | Cause::Reach) => !bandwidth.existing,
        (Body::Metric(metric), Cause::Bound(bounded)) => metric.bound && link_metric(metric.kind) == Some(bounded),
        (Body::Iro(iro), Cause::Signals) => iro.0.iter().any(|hop| is_signal(&hop.element)),
        (Body::Xro(xro), Cause::Signals) => xro.exclusions.iter().any(|exclusion| is_signal(&exclusion.element)),
        (Body::Iro(_) | Body::Xro(_), Cause::Labels(Scope::Link(_) | Scope::Fibre(..))) => names_labels(object),
        (Body::WavelengthAssignment(_), Cause::Labels(scope)) => !matches!(scope, Scope::FirstLink | Scope::LastLink),
        (Body::EndPoints(_), Cause::Port | Cause::Signals | Cause::Labels(Scope::FirstLink | Scope::LastLink))
        | (Body::SwitchLayer(_), Cause::Layer)
        | (Body::Lspa(_), Cause::Affinities | Cause::Protection)
        | (Body::Xro(_), Cause::Exclusions)
        | (Body::Iro(_), Cause::Waypoints) => true,
        _ => false,
    }
}
