//! The shapes that each group may take. A group gets more as it proves hard to place.

use std::sync::Arc;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rwa_core::{Budget, Claim, Direction, LabelLimit, Resource, Route, Spectrum, Ted};

use super::cells::Cells;
use super::mesh::Mesher;
use super::shape::{Fibres, Shape};
use super::walker::Walker;
use crate::plan::draft::Draft;
use crate::plan::group::Group;
use crate::plan::job::Job;

/// How many more links than the fewest the routes of a mesh have at first, and what each widening adds.
const SLACK: usize = 2;
const MAX_SLACK: usize = 16;
/// A mesh is widened after so many moves for each link of slack, if that is so many times the mean.
const MESH_MOVES: u32 = 16;
const MESH_SHARE: u64 = 4;
/// Or at once, if the meshes of all groups would have fewer steps than this at its size.
const SMALL_MESHES: usize = 200_000;
/// The most shapes of a group without a mesh.
const MAX_SHAPES: usize = 16;
/// A shape need not be proven the cheapest.
const SHAPE_BUDGET: Budget = Budget(500_000);

/// What is known of one group.
#[derive(Debug, Clone, Default)]
struct Account {
    /// The converters, ports and grey fibres that are set aside, so that it can take any of its shapes.
    equipment: Vec<Claim>,
    /// The links that it has been asked to keep off.
    shunned: Vec<Resource>,
    /// How often it has been offered more.
    offers: u32,
}

pub struct Stock<'a> {
    job: &'a Job<'a>,
    pub cells: Cells,
    pub shapes: Vec<Vec<Arc<Shape>>>,
    accounts: Vec<Account>,
    /// The TED with nothing lit on its links, which shows what the rules alone allow.
    dark: Ted,
    /// The TED with the groups lit that cannot move, and the equipment of the others taken.
    pub spare: Ted,
    mesher: Mesher,
    random: Xoshiro256PlusPlus,
}

impl<'a> Stock<'a> {
    /// Each group of the draft has the shape of its routes, or none if it cannot move.
    pub fn new(job: &'a Job, draft: &Draft, cells: Cells) -> Self {
        let (groups, mut network) = (job.groups.len(), job.ted.to_network());
        for fibre in network.links.iter_mut().flat_map(|link| &mut link.fibres) {
            for direction in Direction::BOTH {
                let mut dark = Spectrum::default();
                dark.up = fibre.spectrum(direction).up;
                *fibre.spectrum_mut(direction) = dark;
            }
        }
        let mut stock = Self {
            job,
            cells,
            shapes: vec![Vec::new(); groups],
            accounts: vec![Account::default(); groups],
            dark: Ted::new(network).unwrap_or_else(|_| job.ted.clone()),
            spare: job.ted.clone(),
            mesher: Mesher::new(job.ted, groups),
            random: Xoshiro256PlusPlus::seed_from_u64(0),
        };
        for (group, routes) in draft.placed(&job.groups) {
            if stock.add(group, routes, Fibres::Any).is_none() {
                group.paths(routes).for_each(|(_, request, route)| stock.spare.light(request, route));
            }
        }
        stock
    }

    /// Gives a group a mesh in place of its shapes, if it can have one.
    pub fn add_mesh(&mut self, group: &Group) -> Option<()> {
        let like = self.shapes[group.id].first()?;
        let slack = Some(like.slack.unwrap_or(0) + SLACK).filter(|&slack| slack <= MAX_SLACK)?;
        let mesh = self.mesher.mesh((&self.dark, &self.cells), group, like, slack, &mut self.random)?;
        self.shapes[group.id] = vec![Arc::new(mesh)];
        Some(())
    }

    /// Asks the engine for a shape that the group does not have, as if the other groups took no spectrum.
    pub fn add_computed(&mut self, group: &Group, window: &LabelLimit, shunned: &[Resource]) -> Option<()> {
        let (mut engine, equipment) = (self.job.engine, &self.accounts[group.id].equipment);
        engine.budget = engine.budget.min(SHAPE_BUDGET);
        self.spare.give_back(equipment);
        let routes = group.compute(engine, &self.spare, Some(window), shunned);
        self.spare.take(equipment);
        let is_known =
            |routes: &[Route]| self.shapes[group.id].iter().any(|it| it.slack.is_none() && it.is_along(routes));
        self.add(group, &routes.ok().filter(|routes| !is_known(routes))?, Fibres::Any).map(drop)
    }

    /// Offers more to the groups that a walker has had to move the most. Gives the work that it took.
    pub fn enrich(&mut self, walker: &Walker, window: &LabelLimit, most_work: u64) -> u64 {
        let all_moves: u64 = walker.moved.iter().copied().map(u64::from).sum();
        let mut restless: Vec<_> = self.job.groups.iter().filter(|group| walker.moved[group.id] > 1).collect();
        restless
            .sort_by_key(|group| std::cmp::Reverse(walker.moved[group.id] >> self.accounts[group.id].offers.min(31)));
        let mut work = 0;
        for group in restless {
            let (moved, shapes, offers) =
                (walker.moved[group.id], &self.shapes[group.id], self.accounts[group.id].offers + 1);
            let Some(first) = shapes.first().filter(|_| work < most_work) else { continue };
            if let Some(slack) = first.slack {
                let stands_out = u64::from(moved) * self.shapes.len() as u64 >= MESH_SHARE * all_moves;
                let is_small = first.segments[0].ways.size() * self.shapes.len() < SMALL_MESHES;
                if !(is_small && moved > offers || stands_out && moved >= MESH_MOVES * offers * slack as u32) {
                    continue;
                }
                self.add_mesh(group);
            } else if moved > offers * offers && shapes.len() < MAX_SHAPES {
                let shunned = self.shun(group, walker);
                self.add_computed(group, window, &shunned);
            } else {
                continue;
            }
            self.accounts[group.id].offers = offers;
            work += self.job.work_of(group);
        }
        work
    }

    /// Drops a shape that gave routes which the checker refused, for one that keeps close to `routes`.
    pub fn replace(&mut self, group: &Group, faulty: &Arc<Shape>, routes: Option<&[Route]>) {
        self.shapes[group.id].retain(|shape| shape.slack.is_none() && !Arc::ptr_eq(shape, faulty));
        let fibres = if faulty.slack.is_some() { Fibres::Any } else { Fibres::Own };
        routes.and_then(|routes| self.add(group, routes, fibres));
    }

    /// Takes all shapes from a group that stays blocked, and frees its equipment.
    pub fn clear(&mut self, group: &Group) {
        self.shapes[group.id].clear();
        self.spare.give_back(&std::mem::take(&mut self.accounts[group.id]).equipment);
    }

    fn add(&mut self, group: &Group, routes: &[Route], fibres: Fibres) -> Option<()> {
        let shape = Shape::along([self.job.ted, &self.dark], &self.cells, group, routes, fibres)?;
        self.shapes[group.id].push(Arc::new(shape));
        let equipment = &mut self.accounts[group.id].equipment;
        let mut unused = equipment.clone();
        for mut claim in group.paths(routes).flat_map(|(_, request, route)| route.claims(self.job.ted, request)) {
            match &mut claim {
                Claim::Labels { .. } => continue,
                Claim::Port { labels, .. } => *labels = [None; 2],
                _ => {}
            }
            match unused.iter().position(|own| *own == claim) {
                Some(own) => drop(unused.swap_remove(own)),
                None => {
                    self.spare.take([&claim]);
                    equipment.push(claim);
                }
            }
        }
        Some(())
    }

    /// The most contested link of a group that it has not shunned yet, and about half of those that it has.
    fn shun(&mut self, group: &Group, walker: &Walker) -> Vec<Resource> {
        let earlier = &mut self.accounts[group.id].shunned;
        let mut shunned: Vec<_> = earlier.iter().copied().filter(|_| self.random.random()).collect();
        let lanes = walker.choices[group.id].iter().flat_map(|choice| choice.slots()).map(|(_, lane, _)| lane);
        let links = lanes.filter_map(|lane| Some((lane, Resource::Link(self.cells.strand(lane)?.link))));
        let worst =
            links.filter(|(_, link)| !earlier.contains(link)).max_by_key(|&(lane, _)| walker.table.strife(lane));
        shunned.extend(worst.map(|(_, link)| link));
        earlier.extend(worst.map(|(_, link)| link));
        shunned
    }
}
