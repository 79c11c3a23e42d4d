//! Computes and lights in one step: the change is stored only on a TED that its paths still fit, or is tried again.

use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::http::StatusCode;
use gmpls::Switching;
use pce_service::{ChangeLog, Edit, HoldId, Lighting, LightingError, Proposal, Refusal, Service, blocking};
use rwa_core::{Lightpath, LightpathError, StoredPath};
use serde_json::{Map, Value};
use ted_ingest::Change;
use ted_ingest::store::Revision;
use tokio::sync::Mutex;

use super::order::{self, Origin};
use super::report::{Filter, LightpathReport, Lightpaths, Removed};
use crate::config::Goal;
use crate::http::problem::Problem;
use crate::query::{Names, Query, Report, body_of, has_constraints, queries, wanted_keys};

/// How long a lightpath competes with other changes.
const PATIENCE: Duration = Duration::from_secs(20);

/// Adds, moves and removes the lightpaths of a TED.
#[derive(Debug, Clone)]
pub struct Keeper {
    service: Arc<Service>,
    log: Arc<dyn ChangeLog>,
    objective: Goal,
    /// Two that were computed at once would mostly take the same wavelength.
    turn: Arc<Mutex<()>>,
}

/// A change that lights a lightpath, with the hold that keeps its paths from routers until then.
struct Attempt {
    proposal: Proposal,
    hold: Option<HoldId>,
}

impl Keeper {
    pub fn new(service: Arc<Service>, log: Arc<dyn ChangeLog>, objective: Goal) -> Self {
        Self { service, log, objective, turn: Arc::default() }
    }

    pub fn list(&self, filter: &Filter) -> Result<Lightpaths, Problem> {
        let now = self.revision()?;
        Lightpaths::of(&now.ted, now.version, filter)
    }

    pub fn show(&self, name: &str) -> Result<LightpathReport, Problem> {
        let now = self.revision()?;
        let placed = now.ted.lightpath(name).ok_or_else(|| LightpathError::Unknown(name.to_owned()))?;
        Ok(LightpathReport::of(&now.ted, placed, Some(now.version)))
    }

    /// Also tells whether it is new, rather than made by the same body before.
    pub async fn add(&self, body: Map<String, Value>, sender: &str) -> Result<(bool, LightpathReport), Problem> {
        let (lightpath, origin) = order::read(body)?;
        let (name, held) = (lightpath.name.clone(), if let Origin::Held(id, _) = origin { Some(id) } else { None });
        let is_new = self.commit(sender, move |keeper| keeper.attempt_to_add(&lightpath, &origin)).await?;
        self.cancel(held.filter(|_| is_new)).await;
        Ok((is_new, self.show(&name)?))
    }

    /// `changes` are laid over the keys of its query, where `null` takes one away.
    pub async fn move_to(
        &self,
        name: &str,
        changes: Map<String, Value>,
        sender: &str,
    ) -> Result<LightpathReport, Problem> {
        let own = name.to_owned();
        self.commit(sender, move |keeper| keeper.attempt_to_move(&own, &changes).map(Some)).await?;
        self.show(name)
    }

    pub async fn remove(&self, name: &str, sender: &str) -> Result<Removed, Problem> {
        // Only the log knows of a lightpath that another replica has just added.
        match self.log.commit(Edit::Changes(vec![Change::remove_lightpath(name)]).sent_by(sender)).await {
            Ok(version) => Ok(Removed { name: name.to_owned(), version }),
            Err(refusal @ Refusal::Invalid(_)) => {
                let (mut ted, name) = (self.revision()?.ted.clone(), name.to_owned());
                blocking(move || ted.remove_lightpath(&name)).await?;
                Err(Problem::new(StatusCode::CONFLICT, refusal.to_string()))
            }
            Err(refusal) => Err(refusal.into()),
        }
    }

    fn revision(&self) -> Result<Arc<Revision>, Problem> {
        self.service.live().revision().ok_or_else(|| Refusal::NoTed.into())
    }

    /// Gives false if there was nothing to do.
    async fn commit(
        &self,
        sender: &str,
        attempt: impl Fn(&Self) -> Result<Option<Attempt>, Problem> + Send + Sync + 'static,
    ) -> Result<bool, Problem> {
        let (attempt, mut turn) = (Arc::new(attempt), self.turn.clone().lock_owned().await);
        let deadline = Instant::now() + PATIENCE;
        while Instant::now() < deadline {
            // The turn goes along, so that callers who give up cannot start any number of searches.
            let (keeper, attempt) = (self.clone(), attempt.clone());
            let made;
            (made, turn) = blocking(move || (attempt(&keeper), turn)).await;
            let Some(Attempt { proposal, hold }) = made? else { return Ok(false) };
            let committed = self.log.commit(proposal.sent_by(sender)).await;
            self.cancel(hold).await;
            if !matches!(committed, Err(Refusal::Conflict { .. })) {
                return Ok(committed.map(|_| true)?);
            }
        }
        Err(Refusal::NotStored("other changes kept taking its paths first".to_owned()).into())
    }

    async fn cancel(&self, hold: Option<HoldId>) {
        if let Some(id) = hold {
            let live = self.service.live().clone();
            blocking(move || live.cancel(id)).await;
        }
    }

    fn attempt_to_add(&self, lightpath: &Lightpath, origin: &Origin) -> Result<Option<Attempt>, Problem> {
        if let Some(placed) = self.revision()?.ted.lightpath(&lightpath.name) {
            let is_same = body_of(&placed.lightpath) == body_of(lightpath);
            return if is_same { Ok(None) } else { Err(LightpathError::Exists(lightpath.name.clone()).into()) };
        }
        lightpath.check_name()?;
        Ok(Some(match origin {
            Origin::Computed(query) => self.compute(query, lightpath, false)?,
            Origin::Held(id, query) => self.take_hold(*id, query.as_ref(), lightpath.clone())?,
        }))
    }

    fn attempt_to_move(&self, name: &str, changes: &Map<String, Value>) -> Result<Attempt, Problem> {
        let now = self.revision()?;
        let placed = now.ted.lightpath(name).ok_or_else(|| LightpathError::Unknown(name.to_owned()))?;
        let mut lightpath = Lightpath::clone(&placed.lightpath);
        // Its ports may be what has broken it.
        lightpath.advertisement.iter_mut().filter(|_| placed.link.is_none()).for_each(|link| link.ports = [None; 2]);
        let mut keys = wanted_keys(&lightpath);
        keys.extend(changes.clone());
        keys.retain(|_, value| !value.is_null());
        lightpath.query = Some(order::text(&keys));
        self.compute(&order::query(&keys)?, &lightpath, true)
    }

    fn compute(&self, words: &Query, lightpath: &Lightpath, moves: bool) -> Result<Attempt, Problem> {
        let words = Query { objective: words.objective.or(Some(self.objective)), ..words.clone() };
        let query = words.translate(&Names::of(&self.revision()?.ted))?;
        let found = if moves {
            self.service.relight(&query, lightpath, &queries)
        } else {
            self.service.light(&query, lightpath)
        };
        let Lighting { answer, proposal, .. } = found.map_err(|error| match error {
            LightingError::Lightpath(error) => Problem::from(error),
            _ => Refusal::NoTed.into(),
        })?;
        let Some(proposal) = proposal else { return Err(Problem::no_path(Report::of(&query, &answer)?.no_path)) };
        if !words.current.is_empty() {
            order::check_record(&words, &answer)
                .inspect_err(|_| _ = answer.hold().map(|id| self.service.live().cancel(id)))?;
        }
        Ok(Attempt { proposal, hold: answer.hold() })
    }

    fn take_hold(&self, id: HoldId, query: Option<&Query>, mut lightpath: Lightpath) -> Result<Attempt, Problem> {
        let held = self.service.live().holds(Some(id), 1).pop().filter(|held| held.id == id);
        lightpath.paths = held.ok_or_else(|| Problem::no_hold(id))?.paths.to_vec();
        let crosses_layers = |path: &StoredPath| {
            path.layer.switching < Switching::Lsc && path.hops.iter().any(|hop| hop.labels[0].is_some())
        };
        if lightpath.paths.iter().any(crosses_layers) {
            return Err(Problem::bad_request(format!(
                "the hold {id} crosses layers: cancel it, and give `inter_layer`"
            )));
        }
        let now = self.revision()?;
        let mut lit = now.ted.clone();
        lit.add_lightpath(lightpath.clone())?;
        if let Some((query, placed)) = query.zip(lit.lightpath(&lightpath.name)) {
            let is_whole = body_of(&lightpath).is_some_and(|body| has_constraints(&body));
            if !order::is_answered(&now.ted, &query.translate(&Names::of(&now.ted))?, placed, is_whole) {
                return Err(Problem::bad_request(format!("the hold {id} is no answer to this query")));
            }
        }
        let mut proposal = Proposal::from(Edit::Changes(vec![Change::add_lightpath(&lightpath)]));
        proposal.expected_version = Some(now.version);
        Ok(Attempt { proposal, hold: None })
    }
}
