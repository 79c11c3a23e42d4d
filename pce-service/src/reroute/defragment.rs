//! Packing lightpaths towards the low end of the band, so that what is free lies together and alike on all links.

use gmpls::{Label, LabelSet};
use rwa_core::{
    Assignment, Claim, Direction, LabelLimit, LinkId, Objective, Placed, Request, Route, Scope, State, Ted,
};

use super::moves::Moves;
use super::what_if::{carries_channels, is_carrier};
use crate::path::Path;

/// The free spectrum of a network: the runs of free labels, on each direction of each fibre.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Gaps {
    /// How many there are.
    pub count: usize,
    /// How many labels they hold.
    pub labels: usize,
    /// The sum of the squares of their sizes, which grows as they become fewer and wider.
    squares: u64,
}

impl Gaps {
    /// Those of a TED's declared links, with its lightpaths lit.
    pub fn of(ted: &Ted) -> Self {
        Self::on(ted, ted.declared().links().map(|(id, _)| id))
    }

    fn on(ted: &Ted, links: impl IntoIterator<Item = LinkId>) -> Self {
        let mut gaps = Self::default();
        for link in links.into_iter().map(|id| ted.link(id)) {
            let Some(band) = &link.band else { continue };
            for way in Direction::BOTH.into_iter().filter(|&way| link.attributes(way).is_some()) {
                for fibre in &link.fibres {
                    for size in fibre.spectrum(way).free(band).ranges().map(|run| run.len()) {
                        (gaps.count, gaps.labels) = (gaps.count + 1, gaps.labels + size);
                        gaps.squares += (size as u64).pow(2);
                    }
                }
            }
        }
        gaps
    }
}

impl Moves<'_> {
    /// Adds at most so many steps that leave the free spectrum in fewer and wider gaps.
    ///
    /// Each retunes or reroutes one path to lower labels or to less spectrum, and never to more spectrum,
    /// converters or cost.
    pub fn defragment(&mut self, most_steps: usize) {
        let end = self.steps.len().saturating_add(most_steps);
        // The steps that gain at once come first, in case there may be few. The others make room for later ones, and
        // those after the last gain are dropped.
        let (mut gain, mut best) = (0, (0, self.steps.len(), self.ted.clone()));
        let mut least_gain = 1;
        loop {
            let before = self.steps.len();
            for (name, path) in self.highest_first() {
                if self.steps.len() == end {
                    break;
                }
                gain += self.lower(&name, path, least_gain).unwrap_or(0);
                if gain > best.0 {
                    best = (gain, self.steps.len(), self.ted.clone());
                }
            }
            least_gain = match (self.steps.len() > before, least_gain) {
                (true, _) => 1,
                (false, 1) => i64::MIN,
                (false, _) => break,
            };
        }
        self.steps.truncate(best.1);
        self.ted = best.2;
    }

    /// The paths that may move. A backup would lose what it shares, and a slot the channels in it.
    fn highest_first(&self) -> Vec<(String, usize)> {
        let (ted, mut paths) = (&self.ted, Vec::new());
        for placed in ted.lightpaths().filter(|it| it.state(ted) == State::Up && !carries_channels(ted, it)) {
            for (path, (_, route)) in placed.paths.iter().enumerate().filter(|(_, (request, _))| !request.backup) {
                let highest = route.hops.iter().filter_map(|hop| hop.label).map(Label::thz).reduce(f64::max);
                paths.extend(highest.map(|thz| (thz, placed.lightpath.name.clone(), path)));
            }
        }
        paths.sort_by(|one, other| other.0.total_cmp(&one.0));
        paths.into_iter().map(|(_, name, path)| (name, path)).collect()
    }

    /// Moves one path if that packs it better, and tells what that adds to the squares of the gaps.
    fn lower(&mut self, name: &str, path: usize, least_gain: i64) -> Option<i64> {
        let placed = self.ted.lightpath(name)?.clone();
        let better = self.better_path(&placed, path)?;
        let hops = placed.paths[path].1.hops.iter().chain(&better.route.hops);
        let mut links: Vec<_> = hops.map(|hop| hop.link).filter(|&it| self.ted.link(it).carrier.is_none()).collect();
        links.sort_unstable();
        links.dedup();
        let (before, squares) = (self.ted.clone(), |ted: &Ted| Gaps::on(ted, links.iter().copied()).squares as i64);
        self.take_step(&placed, path, &[better], false).ok()?;
        let gain = squares(&self.ted) - squares(&before);
        if gain < least_gain {
            self.ted = before;
            self.steps.pop();
            return None;
        }
        Some(gain)
    }

    fn better_path(&self, placed: &Placed, path: usize) -> Option<Path> {
        let (own, route) = &placed.paths[path];
        let mut request = self.wanted(placed, path..path + 1).ok()?.in_own_ports(0);
        (request.objective, request.assignment) = (Objective::LeastCost, Assignment::FirstFit);
        let ted = self.beside(placed, path..path + 1, false);

        let links: Vec<_> = route.hops.iter().map(|hop| hop.link).collect();
        let mut routes = vec![self.engine.compute_along(&ted, &request, &links)];
        // Another route would change the delay and the risks of all that it carries.
        if !is_carrier(&self.ted, placed) {
            routes.push(self.engine.compute(&ted, &request));
            routes.extend(below(&ted, &request, route).map(|request| self.engine.compute(&ted, &request)));
        }
        let now = Footprint::of(&ted, own, route);
        let fits = |(new, found): &(Footprint, Route)| {
            let is_no_worse = found.cost <= route.cost && found.converters() <= route.converters();
            new.height < now.height && new.spectrum <= now.spectrum && is_no_worse
        };
        let found = routes.into_iter().flatten().map(|found| (Footprint::of(&ted, &request, &found), found));
        let (_, best) = found.filter(fits).min_by_key(|(new, _)| new.height)?;
        Some(Path::new(request, best))
    }
}

/// The request for a path with lower labels than a route starts with.
fn below(ted: &Ted, request: &Request, route: &Route) -> Option<Request> {
    let (hop, label) = route.hops.iter().find_map(|hop| Some((hop, hop.label?)))?;
    let lowest = ted.link(hop.link).band.as_ref()?.labels.first().filter(|&lowest| lowest < label.n())?;
    let mut request = request.clone();
    request.label_limits.push(LabelLimit::only(
        Scope::Everywhere,
        label.grid(),
        LabelSet::from(lowest..=label.n() - 1),
    ));
    Some(request)
}

/// What a path takes of the spectrum.
#[derive(Debug, Clone, Copy)]
struct Footprint {
    /// Its labels, over all its links.
    spectrum: u64,
    /// The sum of their positions in the band, from 1. Each step lowers it, so the steps come to an end.
    height: u64,
}

impl Footprint {
    fn of(ted: &Ted, request: &Request, route: &Route) -> Self {
        let mut footprint = Self { spectrum: 0, height: 0 };
        for claim in route.claims(ted, request) {
            let Claim::Labels { link, labels, .. } = claim else { continue };
            let lowest = ted.link(link).band.as_ref().and_then(|band| band.labels.first()).unwrap_or(i16::MIN);
            for n in labels.iter() {
                footprint.spectrum += 1;
                footprint.height += 1 + u64::from(n.abs_diff(lowest));
            }
        }
        footprint
    }
}
