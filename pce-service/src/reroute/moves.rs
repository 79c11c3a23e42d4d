//! Moving lightpaths one at a time, make before break.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

use rwa_core::{Claim, Engine, Lightpath, Placed, Resource, StoredPath, Ted};

use super::order::Heights;
use super::riders::ruled_out_by_riders;
use super::risks::{paths_on, taken_by_others};
use super::wanted::{Obstacle, Queries, Wanted};
use super::what_if::carries_channels;
use crate::log::is_shared_in_a_move;
use crate::path::Path;
use crate::solve::keep_off;

/// One lightpath on its way to new paths. They can be lit while its old ones still are, once the earlier steps are done.
///
/// The old and the new path share the add and drop ports, the grey links and the bandwidth that they have in common.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// The lightpath after the step.
    pub lightpath: Lightpath,
    /// Whether the two also share their label on the links that they have in common, as no other was to be had.
    pub shares_label: bool,
}

/// A list of steps in the making.
pub struct Moves<'a> {
    pub(super) engine: Engine,
    pub(super) queries: Queries<'a>,
    /// After the steps so far.
    pub(super) ted: Ted,
    pub(super) steps: Vec<Step>,
}

impl fmt::Debug for Moves<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Moves").field("steps", &self.steps).finish_non_exhaustive()
    }
}

impl<'a> Moves<'a> {
    /// No steps yet.
    pub fn new(engine: Engine, ted: &Ted, queries: Queries<'a>) -> Self {
        Self { engine, queries, ted: ted.clone(), steps: Vec::new() }
    }

    /// The steps, in order.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The TED after them.
    pub fn ted(&self) -> &Ted {
        &self.ted
    }

    /// Moves every lightpath off some places, the lower layers first. It gives those that must stay, by name.
    pub fn clear(&mut self, places: &[Resource]) -> Vec<(String, Obstacle)> {
        let places = Places::new(&self.ted, places);
        let off = places.on(&self.ted);
        let passing = self.ted.lightpaths().filter(|placed| !paths_on(&self.ted, placed, &off).is_empty());
        let layers = Heights::of(&self.ted).layers(passing);
        let mut waiting: Vec<_> = layers.into_iter().flatten().map(|placed| placed.lightpath.name.clone()).collect();
        // What one leaves may be what another lacked. Only a round in which nothing moves has reasons that last.
        let mut explains = false;
        loop {
            let (before, mut stuck) = (self.steps.len(), Vec::new());
            for name in waiting {
                stuck.extend(self.move_off(&name, &places, explains).err().map(|obstacle| (name, obstacle)));
            }
            if stuck.is_empty() || explains && self.steps.len() == before {
                return stuck;
            }
            explains = self.steps.len() == before;
            waiting = stuck.into_iter().map(|(name, _)| name).collect();
        }
    }

    /// Moves each path that must go, beside the others. If they leave it no way, all move together.
    fn move_off(&mut self, name: &str, places: &Places, explains: bool) -> Result<(), Obstacle> {
        for path in 0..self.ted.lightpath(name).map_or(0, |placed| placed.paths.len()) {
            let off = places.on(&self.ted);
            let passes = |placed: &&Placed| paths_on(&self.ted, placed, &off).contains(&path);
            let Some(placed) = self.ted.lightpath(name).filter(passes).cloned() else { continue };
            let (request, all) = (&placed.paths[path].0, 0..placed.paths.len());
            let mut ends = [request.source.node, request.destination.node].into_iter();
            if let Some(end) = ends.find(|&end| off.contains(&Resource::Node(end))) {
                return Err(Obstacle::EndsAt(self.ted.node(end).name.clone()));
            }
            match self.replace(&placed, path..path + 1, &off, explains && all.len() == 1) {
                Err(_) if all.len() > 1 => self.replace(&placed, all, &off, explains)?,
                moved => moved?,
            }
        }
        Ok(())
    }

    fn replace(
        &mut self,
        placed: &Placed,
        paths: Range<usize>,
        off: &[Resource],
        explains: bool,
    ) -> Result<(), Obstacle> {
        let (engine, own) = (self.engine, &placed.paths[paths.clone()]);
        let mut wanted = self.wanted(placed, paths.clone())?;
        wanted.set.requests.iter_mut().for_each(|request| request.exclude.extend(off));
        let mut in_place = wanted.clone();
        in_place.keep_label(own, false);
        if carries_channels(&self.ted, placed) {
            wanted = in_place.clone();
        }
        let beside = self.beside(placed, paths.clone(), false);
        let (found, shares_label) = match wanted.place(&engine, &beside) {
            Ok(found) => (found, false),
            Err(failure) => {
                let has_one_label = own.iter().all(|(request, route)| route.converters() == 0 && !request.split_labels);
                let may_share = has_one_label && paths.len() == 1 && !own[0].0.backup;
                let shared = may_share.then(|| in_place.place(&engine, &self.beside(placed, paths.clone(), true)).ok());
                (shared.flatten().ok_or_else(|| wanted.obstacle(&engine, &beside, failure, explains))?, true)
            }
        };
        drop(beside);
        self.take_step(placed, paths.start, &found, shares_label)
    }

    /// What is wanted of one path or of all, by the lightpath itself and by those that run over it.
    pub(super) fn wanted(&self, placed: &Placed, paths: Range<usize>) -> Result<Wanted, Obstacle> {
        let (ted, mut wanted) = (&self.ted, Wanted::of(&self.ted, placed, self.queries)?);
        let mut exclude = Vec::from_iter(placed.link.map(Resource::Link));
        if paths.len() < placed.paths.len() {
            exclude.extend(taken_by_others(ted, placed, &wanted, paths.start));
            wanted = wanted.only(paths.start);
        }
        exclude.extend(ruled_out_by_riders(ted, placed, self.queries).map_err(|(_, why)| why)?);
        wanted.set.requests.iter_mut().for_each(|request| keep_off(request, &exclude));
        Ok(wanted)
    }

    /// The TED in which new paths are sought beside these.
    pub(super) fn beside(&self, placed: &Placed, paths: Range<usize>, shares_label: bool) -> Cow<'_, Ted> {
        let claims = placed.paths[paths].iter().flat_map(|(request, route)| route.claims(&self.ted, request));
        let is_shared = |claim: &Claim| shares_label || is_shared_in_a_move(claim);
        let (shared, mut ted) = (Vec::from_iter(claims.filter(is_shared)), Cow::Borrowed(&self.ted));
        if !shared.is_empty() {
            ted.to_mut().give_back(&shared);
        }
        ted
    }

    /// Puts new paths in the place of those from `first` on.
    pub(super) fn take_step(
        &mut self,
        placed: &Placed,
        first: usize,
        paths: &[Path],
        shares_label: bool,
    ) -> Result<(), Obstacle> {
        let mut lightpath = Lightpath::clone(&placed.lightpath);
        for (stored, path) in lightpath.paths.iter_mut().skip(first).zip(paths) {
            let backup = stored.backup;
            *stored = StoredPath::of(&self.ted, &path.request, &path.route);
            stored.backup = backup;
        }
        lightpath.was_broken = false;
        self.ted.replace_lightpath(lightpath.clone()).map_err(Obstacle::Refused)?;
        self.steps.push(Step { lightpath, shares_label });
        Ok(())
    }
}

/// Places that outlast a step. The id of a lightpath's link may not.
struct Places {
    declared: Vec<Resource>,
    lightpaths: Vec<String>,
}

impl Places {
    fn new(ted: &Ted, places: &[Resource]) -> Self {
        let name = |place: &Resource| match *place {
            Resource::Link(link) | Resource::Fibre(link, _) => Some(ted.link(link).carrier.as_ref()?.lightpath.clone()),
            _ => None,
        };
        let declared = places.iter().copied().filter(|place| name(place).is_none()).collect();
        Self { declared, lightpaths: places.iter().filter_map(name).collect() }
    }

    fn on(&self, ted: &Ted) -> Vec<Resource> {
        let links = self.lightpaths.iter().filter_map(|name| ted.lightpath(name)?.link);
        self.declared.iter().copied().chain(links.map(Resource::Link)).collect()
    }
}
