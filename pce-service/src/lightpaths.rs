//! From a query to the change that lights its paths under a name.

use rwa_core::{Cause as Rule, Claim, Lightpath, LightpathError, Placed, Request, Route, StoredPath, Stream, Ted};
use ted_ingest::Change;

use crate::answer::PathAnswer;
use crate::failure::{Cause, Failure};
use crate::live::NoAnswer;
use crate::log::{Edit, Fit, Proposal, before_break};
use crate::path::Path;
use crate::place::{Address, Place};
use crate::query::{Excluded, PathQuery, PathSpec};
use crate::reroute::{Queries, ruled_out_by_riders};
use crate::service::Service;

/// How many shared labels a backup may find taken by one that could be needed at the same time.
const MOST_CLASHES: usize = 256;

/// The answer to the query of a lightpath. Nothing is lit until its proposal is committed.
#[derive(Debug)]
#[non_exhaustive]
pub struct Lighting {
    /// The paths, or why there are none.
    pub answer: PathAnswer,
    /// With paths, what lights them. It is a [conflict](crate::Refusal::Conflict) on a TED that they no longer fit.
    pub proposal: Option<Proposal>,
}

/// Why the query of a lightpath has no [`Lighting`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LightingError {
    /// There is no answer at all.
    #[error(transparent)]
    NoAnswer(#[from] NoAnswer),
    /// The TED does not take the lightpath.
    #[error(transparent)]
    Lightpath(#[from] LightpathError),
}

impl Service {
    /// Finds the paths of a new lightpath, which is otherwise as given.
    ///
    /// They are held like any others, so [cancel](crate::LiveTed::cancel) the hold unless the proposal is committed.
    pub fn light(&self, query: &PathQuery, lightpath: &Lightpath) -> Result<Lighting, LightingError> {
        self.lighting(query.clone(), lightpath.clone(), None)
    }

    /// Finds other paths for the lightpath of the same name, which can be lit while its own still are.
    ///
    /// They keep to the exclusions and the diversity of those that run over it, as `queries` gives them.
    pub fn relight(
        &self,
        query: &PathQuery,
        lightpath: &Lightpath,
        queries: Queries,
    ) -> Result<Lighting, LightingError> {
        self.lighting(query.clone(), lightpath.clone(), Some(queries))
    }

    fn lighting(
        &self,
        mut query: PathQuery,
        mut lightpath: Lightpath,
        moves: Option<Queries>,
    ) -> Result<Lighting, LightingError> {
        let mut clashes = 0;
        loop {
            let answer = match moves {
                Some(queries) => self.answer_moved(&query, &lightpath.name, queries)?,
                None => self.answer(&query)?,
            };
            let (seen, mut trial) = (answer.ted(), answer.snapshot().revision().ted.clone());
            lightpath.paths = answer.paths().map(|path| StoredPath::of(seen, &path.request, &path.route)).collect();
            if lightpath.paths.is_empty() {
                return Ok(Lighting { answer, proposal: None });
            }
            let replaced = trial.lightpath(&lightpath.name).map(|placed| placed.lightpath.clone());
            let tried = changes(&mut trial, &answer, lightpath.clone(), moves.is_some());
            let error = match tried {
                Ok(changes) => {
                    let fit = Fit::new(seen, answer.paths().flat_map(|path| parts(seen, path)), replaced);
                    let proposal =
                        Proposal::from(Edit::Changes(changes)).while_it_fits(answer.snapshot().version(), fit);
                    return Ok(Lighting { answer, proposal: Some(proposal) });
                }
                Err(error) => error,
            };
            answer.hold().inspect(|&id| _ = self.live().cancel(id));
            clashes += 1;
            if clashes > MOST_CLASHES || !keep_backups_off(&error, &answer, &mut query) {
                return Err(error.into());
            }
        }
    }

    fn answer_moved(&self, query: &PathQuery, name: &str, queries: Queries) -> Result<PathAnswer, LightingError> {
        let snapshot = self.live().snapshot().ok_or(NoAnswer::NoTed)?;
        let named = &snapshot.revision().ted;
        let placed = named.lightpath(name).ok_or_else(|| LightpathError::Unknown(name.to_owned()))?;
        let off = ruled_out_by_riders(named, placed, queries).map_err(|(rider, why)| {
            LightpathError::Unfit(name.to_owned(), format!("{rider:?} runs over it, and {why}"))
        })?;
        let ted = before_break(snapshot.ted(), placed);
        let mut answer = self.answer_on(&ted, snapshot, query, &off)?;
        for outcome in answer.outcomes.iter_mut().filter(|_| !off.is_empty()) {
            if let Err(Failure::NoPath(no_path)) = outcome
                && no_path.causes().any(|cause| cause == Cause::Rule(Rule::Exclusions))
                && let Some(explanation) = &mut no_path.explanation
            {
                explanation.message += "; the exclusions and the diversity of the lightpaths on it count too";
            }
        }
        Ok(answer)
    }
}

/// Makes the changes that light an answer on `ted`: its new lightpaths as links, and then the one that was asked for.
fn changes(ted: &mut Ted, answer: &PathAnswer, mut own: Lightpath, moves: bool) -> Result<Vec<Change>, LightpathError> {
    let mut links = Vec::new();
    if let Some(Path { request, route, lightpaths, .. }) = answer.paths().find(|path| !path.lightpaths.is_empty()) {
        links = Lightpath::across_layers(ted, &own.name, request, route, lightpaths)?;
        own.paths = links.pop().map(|lsp| lsp.paths).unwrap_or_default();
    }
    let mut changes: Vec<_> = links.iter().map(Change::add_lightpath).collect();
    changes.push(if moves { Change::replace_lightpath(&own) } else { Change::add_lightpath(&own) });
    links.into_iter().try_for_each(|link| ted.add_lightpath(link))?;
    if moves { ted.replace_lightpath(own) } else { ted.add_lightpath(own) }.map(|()| changes)
}

/// A path as routes that can be checked: itself, or each of its new lightpaths and each of its other links.
fn parts(ted: &Ted, path: &Path) -> Vec<(Request, Route)> {
    let is_own =
        |index: &usize| !path.lightpaths.is_empty() && path.lightpaths.iter().all(|it| !it.hops().contains(index));
    let own = (0..path.route.hops.len()).filter(is_own).map(|index| {
        let (hop, mut request) = (path.route.hops[index], path.request.clone());
        let (link, mut route) = (ted.link(hop.link), Route::new(path.route.layer, vec![hop]));
        (request.source, request.destination) =
            (link.tail(hop.direction).node.into(), link.head(hop.direction).node.into());
        (request.layer, route.cost) = (Some(route.layer), route.metric(ted, request.metric));
        (request, route)
    });
    path.lowest().map(|(request, route)| (request.clone(), route.clone())).chain(own).collect()
}

/// Excludes the labels by which backups clashed, if they did. The engine does not know who else shares a label.
fn keep_backups_off(error: &LightpathError, answer: &PathAnswer, query: &mut PathQuery) -> bool {
    let LightpathError::Clash(clash) = error else { return false };
    let Claim::Labels { link, .. } = clash.claim else { return false };
    let (ted, mut has_changed) = (answer.ted(), false);
    for (spec, paths) in query.members.iter_mut().zip(answer.outcomes.iter().flatten()).filter(|(spec, _)| spec.backup)
    {
        for hop in paths.iter().flat_map(|path| &path.route.hops).filter(|hop| hop.link == link) {
            let end = ted.link(link).tail(hop.direction);
            let place = Place::from(Address::Unnumbered(ted.node(end.node).router_id, end.interface.port));
            let labels = [(Stream::Down, hop.label), (Stream::Up, hop.upstream_label)].into_iter();
            let excluded = labels.filter_map(|(stream, label)| Some(Excluded::Label(place.clone(), stream, label?)));
            spec.exclude.extend(excluded.map(Into::into));
            has_changed = true;
        }
    }
    has_changed
}

impl PathQuery {
    /// What a lightpath is known to need from its paths alone: their ends, signals and priority.
    ///
    /// Paths that share no link stay so. Nothing is held.
    pub fn of_lightpath(ted: &Ted, placed: &Placed) -> Self {
        let member = |path: &StoredPath| {
            let (from, to) = (&path.hops.first()?.from, &path.hops.last()?.to);
            let mut spec =
                PathSpec::new(Place::Name(from.clone(), path.ports[0]), Place::Name(to.clone(), path.ports[1]));
            (spec.bidirectional, spec.backup, spec.layer) = (path.bidirectional, path.backup, Some(path.layer.into()));
            (spec.priority, spec.metric) = (path.priority, path.metric);
            let bandwidth = &mut spec.bandwidth;
            (bandwidth.rate, bandwidth.reverse_rate, bandwidth.width) =
                (path.rate, path.reverse_rate, path.least_width());
            Some(spec)
        };
        let mut query = Self { hold: false, ..Self::new(placed.lightpath.paths.iter().filter_map(member).collect()) };
        let hops = placed.paths.iter().flat_map(|(_, route)| &route.hops);
        let mut lines: Vec<_> = hops.map(|hop| hop.link).filter(|&link| ted.link(link).band.is_some()).collect();
        lines.sort_unstable();
        if query.members.len() > 1 && lines.windows(2).all(|pair| pair[0] != pair[1]) {
            let mut diversity = rwa_core::Diversity::default();
            diversity.members = (0..query.members.len()).collect();
            query.diversity.push(diversity);
        }
        query
    }
}
