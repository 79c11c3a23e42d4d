//! Why a member of a query has no path.

use std::fmt;

use rwa_core::{Cause as Rule, Explanation, Request, Scope, Ted};

use crate::place::nearest_name;

/// Why a member of a query has no path.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// It is understood, and cannot be met.
    #[error("{0}")]
    NoPath(Box<NoPath>),
    /// It is wrong or beyond a limit, in this part if one is to blame.
    #[error("{0}")]
    Invalid(Invalid, Option<Part>),
}

/// A field of a [`PathSpec`](crate::PathSpec).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// `layer`, `excluded_layers` and `crossed_layers`.
    Layer,
    /// `labels`.
    Labels,
    /// `via`.
    Via,
    /// `exclude`.
    Exclude,
    /// `client_layer`.
    ClientLayer,
    /// `inter_layer`.
    InterLayer,
}

/// What is wrong with a member of a query.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Invalid {
    /// The TED has no node of a name.
    #[error("no node is named {name:?}{}", .nearest.as_ref().map_or(String::new(), |near| format!("; did you mean {near:?}?")))]
    UnknownName {
        /// The name.
        name: String,
        /// One that is much like it.
        nearest: Option<String>,
    },
    /// The TED has no transceiver mode of a name.
    #[error("no mode is named {name:?}; {}", if .known.is_empty() { "the TED has none".into() } else { format!("the TED has {}", .known.join(", ")) })]
    UnknownMode {
        /// The name.
        name: String,
        /// The first few that the TED has.
        known: Vec<String>,
    },
    /// A waypoint or an exclusion has labels, and is no link.
    #[error("labels are given for a place that is not a link")]
    LabelsWithoutLink,
    /// The labels of one direction of a waypoint are of several grids.
    #[error("the labels of one link are of different grids")]
    MixedGrids,
    /// A limit on labels names links that the TED lacks.
    #[error("a limit on labels names no link of the TED")]
    NoSuchLink,
    /// The limits on labels cover too many links.
    #[error("there are too many limits on labels")]
    TooManyLabelLimits,
    /// It is beyond another limit, or has parts that do not go together.
    #[error("{0}")]
    Unsupported(&'static str),
    /// It is valid, and another member is not.
    #[error("another member of the set is invalid")]
    OtherMember,
}

impl Invalid {
    /// [`Invalid::UnknownName`], with the name in the TED that was likely meant.
    pub fn unknown_name(ted: &Ted, name: &str) -> Self {
        Self::UnknownName { name: name.to_owned(), nearest: nearest_name(ted, name) }
    }

    /// [`Invalid::UnknownMode`], with the names that the TED has.
    pub fn unknown_mode(ted: &Ted, name: &str) -> Self {
        const MOST_NAMED: usize = 12;
        let known = ted.modes().iter().take(MOST_NAMED).map(|mode| mode.name.clone()).collect();
        Self::UnknownMode { name: name.to_owned(), known }
    }
}

/// One thing that stands between a request and a path. It displays as a sentence.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// A rule of the network, or a constraint of the request.
    Rule(Rule),
    /// The engine finds the request invalid, for this reason.
    InvalidRequest(&'static str),
    /// The TED has no such source.
    UnknownSource,
    /// The TED has no such destination.
    UnknownDestination,
    /// The TED has no such waypoint.
    UnknownWaypoint,
    /// A path key is unknown, has expired or is another's.
    UnknownKey,
    /// An endpoint's own port is excluded.
    OwnPortExcluded,
    /// Every signal is ruled out.
    NoSignalLeft,
    /// Every layer that the LSP could have is excluded.
    LayerExcluded,
    /// A label is asked for where none is assigned.
    LabelNotAssigned,
    /// The bandwidth cannot be split as asked.
    LoadBalancing,
    /// No route can be steered with few enough SIDs.
    SidDepth,
    /// The members of a set with no diversity have no paths together.
    Set,
    /// The members of a diverse set have no paths together.
    Diversity,
    /// There is no path, and the search for the reason ran out of its work budget.
    Unexplained,
    /// Nothing was computed.
    Unavailable,
    /// A layer that the path must cross is neither its own nor that of a lightpath that it may have.
    LayerNotCrossed,
    /// No path ends at two interfaces that offer the client layer.
    ClientLayer,
}

impl Cause {
    /// One word from a fixed list, for metrics and JSON.
    pub const fn name(self) -> &'static str {
        self.words().0
    }

    const fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Rule(rule @ Rule::Budget) => (rule.name(), "the search ran out of its work budget"),
            Self::Rule(rule @ Rule::Spectrum) => (rule.name(), "no label is free from end to end"),
            Self::Rule(rule) => (rule.name(), "a constraint cannot be met"),
            Self::InvalidRequest(reason) => (Rule::Invalid.name(), reason),
            Self::UnknownSource => ("unknown_endpoint", "the source is unknown"),
            Self::UnknownDestination => ("unknown_endpoint", "the destination is unknown"),
            Self::UnknownWaypoint => (Rule::Waypoints.name(), "a waypoint is not in the TED"),
            Self::UnknownKey => ("path_key", "the path key is unknown, has expired or is another's"),
            Self::OwnPortExcluded => (Rule::Exclusions.name(), "an endpoint's own port is excluded"),
            Self::NoSignalLeft => (Rule::Signals.name(), "the request rules out every signal"),
            Self::LayerExcluded => (Rule::Layer.name(), "the LSP's layer is excluded"),
            Self::LayerNotCrossed => (Rule::Layer.name(), "the path cannot cross a layer that it must"),
            Self::ClientLayer => (Rule::Layer.name(), "no path ends at two interfaces that offer the client layer"),
            Self::LabelNotAssigned => {
                (Rule::Labels(Scope::Everywhere).name(), "only wavelengths and slots are assigned")
            }
            Self::LoadBalancing => {
                ("load_balancing", "the bandwidth cannot be spread over paths of that number and size")
            }
            Self::SidDepth => ("sid_depth", "no path can be steered with the SIDs of the TED, within the depth"),
            Self::Set => ("set", "the paths of the set do not fit together"),
            Self::Diversity => ("set", "no set of paths is that diverse and meets every constraint"),
            Self::Unexplained => ("unexplained", "no route keeps every rule, and finding out why would take too long"),
            Self::Unavailable => ("unavailable", "the PCE is unavailable"),
        }
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.words().1)
    }
}

/// A request that is understood, and cannot be met. It displays as a sentence.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct NoPath {
    /// The main cause.
    pub cause: Cause,
    /// Any others.
    pub more_causes: Vec<Cause>,
    /// The part of the query, if the cause showed there before any search.
    pub part: Option<Part>,
    /// With [`Effort::Explained`](crate::Effort::Explained), the rule, and the node or link where the best route fails.
    /// A set that fails as a whole has it at any effort.
    pub explanation: Option<Explanation>,
    /// What the engine was asked, if the query got that far.
    pub request: Option<Request>,
    /// Whether the cause stands for all optical rules, and [`Engine::explain`](rwa_core::Engine::explain) on the
    /// request and the answer's TED would name the one.
    pub is_vague: bool,
}

impl NoPath {
    /// Every cause, the main one first.
    pub fn causes(&self) -> impl Iterator<Item = Cause> {
        std::iter::once(self.cause).chain(self.more_causes.iter().copied())
    }

    /// One word from a fixed list, for the most exact cause that is known.
    pub fn name(&self) -> &'static str {
        let own = self.explanation.as_ref().filter(|_| !matches!(self.cause, Cause::Set | Cause::Diversity));
        own.map_or(self.cause.name(), |explanation| explanation.cause.name())
    }
}

impl fmt::Display for NoPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.explanation.as_ref().map_or(self.cause.words().1, |explanation| &explanation.message))
    }
}

impl From<Cause> for Box<NoPath> {
    fn from(cause: Cause) -> Self {
        let (more_causes, is_vague) = (Vec::new(), false);
        Box::new(NoPath { cause, more_causes, part: None, explanation: None, request: None, is_vague })
    }
}

impl From<Cause> for Failure {
    fn from(cause: Cause) -> Self {
        Self::NoPath(cause.into())
    }
}
