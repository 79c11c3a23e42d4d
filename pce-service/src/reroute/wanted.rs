//! What a lightpath asks of its new paths, and the search for them.

use gmpls::LabelSet;
use rwa_core::{
    Cause as Rule, Engine, LabelLimit, LightpathError, NoPath as NoRoute, Placed, Port, Request, Resource, Route,
    Scope, Synchronised, Ted,
};

use crate::failure::{Cause, Failure, NoPath};
use crate::path::Path;
use crate::query::PathQuery;

/// Gives the query that a lightpath of a TED must keep to, or says what is wrong with that.
pub type Queries<'a> = &'a (dyn Fn(&Ted, &Placed) -> Result<PathQuery, String> + Sync);

/// Why a lightpath gets no new path.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
pub enum Obstacle {
    /// There is none.
    #[error("{0}")]
    NoPath(Box<NoPath>),
    /// Its query no longer fits the network.
    #[error("its query no longer fits the network: {0}")]
    Query(String),
    /// It is to leave the node of this name, which is one of its ends.
    #[error("it ends at {0}")]
    EndsAt(String),
    /// There is one, and other lightpaths would suffer by it.
    #[error(transparent)]
    Refused(LightpathError),
}

impl Obstacle {
    /// One word from a fixed list, for JSON.
    pub fn name(&self) -> &'static str {
        match self {
            Self::NoPath(no_path) => no_path.name(),
            Self::Query(_) => Rule::Invalid.name(),
            Self::EndsAt(_) => "own_end",
            Self::Refused(_) => "other_lightpaths",
        }
    }
}

impl From<Cause> for Obstacle {
    fn from(cause: Cause) -> Self {
        Self::NoPath(cause.into())
    }
}

/// One request for each path of a lightpath. None is a backup, as a new path takes only what is free.
#[derive(Debug, Clone)]
pub(super) struct Wanted {
    pub set: Synchronised,
    /// The add and drop ports that each path has now.
    ports: Vec<[Option<Port>; 2]>,
    /// What a restored path keeps off if it can.
    pub avoid: Vec<Resource>,
}

impl Wanted {
    pub fn of(ted: &Ted, placed: &Placed, queries: Queries) -> Result<Self, Obstacle> {
        let query = queries(ted, placed).map_err(Obstacle::Query)?;
        let mut wanted = Self { set: Synchronised::default(), ports: Vec::new(), avoid: Vec::new() };
        for (index, (own, _)) in placed.paths.iter().enumerate() {
            let spec = query.members.get(index).or(query.members.last()).ok_or(Cause::Unavailable)?;
            let mut request = spec.request(ted).map_err(|failure| match failure {
                Failure::NoPath(no_path) => Obstacle::NoPath(no_path),
                invalid => Obstacle::Query(invalid.to_string()),
            })?;
            request.backup = false;
            wanted.set.requests.push(request);
            wanted.ports.push([own.source.port, own.destination.port]);
        }
        (wanted.set.diversity, wanted.set.bounds) = (query.diversity, query.bounds);
        wanted.set.diversity.iter_mut().for_each(|group| group.members.retain(|&it| it < placed.paths.len()));
        wanted.set.diversity.retain(|group| group.members.len() > 1);
        Ok(wanted)
    }

    /// What is wanted of one path, whatever the others do.
    pub fn only(&self, path: usize) -> Self {
        let mut set = Synchronised::default();
        set.requests.push(self.set.requests[path].clone());
        Self { set, ports: vec![self.ports[path]], avoid: self.avoid.clone() }
    }

    /// Keeps each path to the label that it starts with now, or only prefers that.
    pub fn keep_label(&mut self, paths: &[(Request, Route)], optional: bool) {
        for (request, (_, route)) in self.set.requests.iter_mut().zip(paths) {
            let Some(label) = route.hops.iter().find_map(|hop| hop.label) else { continue };
            let mut limit = LabelLimit::only(Scope::Everywhere, label.grid(), LabelSet::new());
            limit.insert(label);
            limit.optional = optional;
            request.label_limits.push(limit);
        }
    }

    /// The request of a path that stays in its add and drop ports.
    pub fn in_own_ports(&self, path: usize) -> Request {
        let mut request = self.set.requests[path].clone();
        for (end, port) in [&mut request.source, &mut request.destination].into_iter().zip(self.ports[path]) {
            end.port = end.port.or(port);
        }
        request
    }

    /// All the paths or none. They stay in the ports that the transceivers are plugged into, if they can.
    pub fn place(&self, engine: &Engine, ted: &Ted) -> Result<Vec<Path>, NoRoute> {
        if self.ports.iter().flatten().any(Option::is_some) {
            let mut set = self.set.clone();
            set.requests = (0..set.requests.len()).map(|path| self.in_own_ports(path)).collect();
            match search(engine, ted, &set) {
                Err(_) if set != self.set => {}
                found => return found,
            }
        }
        search(engine, ted, &self.set)
    }

    /// Why [`Wanted::place`] failed. To explain that takes several more searches.
    pub fn obstacle(&self, engine: &Engine, ted: &Ted, failure: NoRoute, explains: bool) -> Obstacle {
        let explanation = match (failure, &self.set.requests[..]) {
            (NoRoute::BudgetExhausted, _) => return Cause::Rule(Rule::Budget).into(),
            (NoRoute::Invalid(reason), _) => return Cause::InvalidRequest(reason).into(),
            _ if !explains => None,
            (_, [request]) => Some(engine.explain(ted, request)),
            _ => engine.explain_set(ted, &self.set),
        };
        let explanation = explanation.filter(|it| it.cause != Rule::Budget);
        let mut no_path: Box<NoPath> = match &explanation {
            _ if self.set.requests.len() > 1 => Cause::Set.into(),
            Some(explanation) => Cause::Rule(explanation.cause).into(),
            None => Cause::Unexplained.into(),
        };
        no_path.explanation = explanation;
        Obstacle::NoPath(no_path)
    }
}

fn search(engine: &Engine, ted: &Ted, set: &Synchronised) -> Result<Vec<Path>, NoRoute> {
    let routes = match &set.requests[..] {
        [request] => vec![engine.compute(ted, request)?],
        _ => engine.compute_set(ted, set)?,
    };
    Ok(set.requests.iter().zip(routes).map(|(request, route)| Path::new(request.clone(), route)).collect())
}
