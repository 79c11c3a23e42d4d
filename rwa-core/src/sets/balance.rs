//! Spreads one request over several paths.
//!
//! The exact problem is NP-hard. It takes the widest path each time, and failing that tries equal shares.

use gmpls::{Switching, Width};

use super::{Synchronised, solve};
use crate::problem::Bans;
use crate::solver::{Solver, validate};
use crate::{Engine, Gbps, NoPath, Objective, Request, Route, Ted};

/// One path of a load-balanced request.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SetMember {
    /// The request, with the rate or the width that this path carries.
    pub request: Request,
    /// Its route.
    pub route: Route,
}

impl Engine {
    /// Spreads the rate of a request over at most `max_paths` paths, each of at least `min_rate` (RFC 5440, 7.16).
    ///
    /// It takes one path if one will do. With more, it may miss a split that exists.
    pub fn split_rate(
        &self,
        ted: &Ted,
        request: &Request,
        max_paths: u8,
        min_rate: Gbps,
    ) -> Result<Vec<SetMember>, NoPath> {
        let total = request.rate.ok_or(NoPath::Invalid("load balancing needs a rate"))?;
        if !(min_rate.0.is_finite() && min_rate.0 >= 0.0) {
            return Err(NoPath::Invalid("the least rate of a path is negative or not a number"));
        }
        let scale = |rate: Gbps, share: f64| if total.0 > 0.0 { Gbps(rate.0 * share / total.0) } else { rate };
        let carrying = |share: f64| Request {
            rate: Some(Gbps(share)),
            reverse_rate: request.reverse_rate.map(|back| scale(back, share)),
            ..request.clone()
        };
        let widest = |solver: &mut Solver, most: f64| {
            let least = min_rate.0.max(total.0 / 1000.0);
            let probe = Request { objective: Objective::MostResidual, ..carrying(least) };
            let route = solver.by_objective(&probe).filter(|route| route.layer.switching < Switching::Lsc)?;
            // What is left on the way back counts by the share of the forward rate that it would allow.
            let back = request.reverse_rate.map_or(1.0, |back| total.0 / back.0);
            let ways = route.hops.iter().flat_map(|hop| {
                solver.ted.link(hop.link).streams(hop.direction, request.bidirectional).zip([1.0, back])
            });
            let room = ways
                .filter_map(|(own, factor)| Some(own.unreserved.as_ref()?[request.setup_priority.index()].0 * factor))
                .fold(most, f64::min);
            // Time slots come in whole multiples of the least signal.
            let is_slotted = route.layer.switching == Switching::Tdm && min_rate.0 > 0.0;
            Some(if is_slotted { (room / min_rate.0 + 1e-4).floor() * min_rate.0 } else { room })
        };
        let equal = |count: u8| vec![total.0 / f64::from(count); count.into()];
        Split { total: total.0, least: min_rate.0, max_paths, carrying: &carrying }
            .run(self, ted, request, &widest, &equal)
    }

    /// Spreads the width of a request over at most `max_paths` slots, each of at least `min_width` (RFC 8779, 2.4).
    ///
    /// It takes one slot if one will do. With more, it may miss a split that exists.
    pub fn split_width(
        &self,
        ted: &Ted,
        request: &Request,
        max_paths: u8,
        min_width: Width,
    ) -> Result<Vec<SetMember>, NoPath> {
        let total = request.width.ok_or(NoPath::Invalid("load balancing needs a width"))?.m();
        let carrying = |share: f64| {
            let part = |rate: Gbps| Gbps(rate.0 * share / f64::from(total));
            let (rate, reverse_rate) = (request.rate.map(part), request.reverse_rate.map(part));
            Request { width: Width::new(share as u16), rate, reverse_rate, ..request.clone() }
        };
        let widest = |solver: &mut Solver, most: f64| {
            let widths = Vec::from_iter(min_width.m()..=most as u16);
            let fitting = widths.partition_point(|&m| solver.least_cost(&carrying(m.into()), Bans::NONE).is_some());
            Some(widths[fitting.checked_sub(1)?].into())
        };
        let equal = |count: u8| {
            (0..u32::from(count)).map(|index| f64::from((u32::from(total) + index) / u32::from(count))).collect()
        };
        Split { total: total.into(), least: min_width.m().into(), max_paths, carrying: &carrying }
            .run(self, ted, request, &widest, &equal)
    }
}

/// Shares are in Gb/s, or in units of 12.5 GHz.
struct Split<'a> {
    total: f64,
    least: f64,
    max_paths: u8,
    carrying: &'a dyn Fn(f64) -> Request,
}

/// The largest share, up to a limit, that one path can carry.
type Widest<'a> = &'a dyn Fn(&mut Solver, f64) -> Option<f64>;

impl Split<'_> {
    fn run(
        &self,
        engine: &Engine,
        ted: &Ted,
        request: &Request,
        widest: Widest,
        equal: &dyn Fn(u8) -> Vec<f64>,
    ) -> Result<Vec<SetMember>, NoPath> {
        validate(ted, request)?;
        let mut solver = engine.solver(ted);
        let in_equal_shares = |solver: &mut Solver| {
            let splits =
                (2..=self.max_paths).map(equal).take_while(|shares| shares.iter().all(|&share| self.is_enough(share)));
            splits.into_iter().find_map(|shares| {
                solver.work.spend(shares.len()).then_some(())?;
                let set = Synchronised {
                    requests: shares.into_iter().map(self.carrying).collect(),
                    ..Synchronised::default()
                };
                let routes = solve(solver, &set)?;
                Some(
                    set.requests.into_iter().zip(routes).map(|(request, route)| SetMember { request, route }).collect(),
                )
            })
        };
        let members = self.widest_first(&mut solver, widest).or_else(|| in_equal_shares(&mut solver));
        let mut members = members.ok_or_else(|| solver.why_none())?;
        members.iter_mut().for_each(|member| member.route.budget_exhausted = solver.work.is_exhausted());
        Ok(members)
    }

    fn is_enough(&self, share: f64) -> bool {
        share > 0.0 && Gbps(self.least).fits(Gbps(share))
    }

    fn widest_first(&self, solver: &mut Solver, widest: Widest) -> Option<Vec<SetMember>> {
        let (mut lit, mut members, mut left) = (solver.ted.clone(), Vec::new(), self.total);
        Gbps(self.least).fits(Gbps(left)).then_some(())?;
        for _ in 0..self.max_paths {
            let place = |solver: &mut Solver, share| {
                let request = (self.carrying)(share);
                Some(SetMember { route: solver.with_soft_constraints(&request, Solver::by_objective)?, request })
            };
            if let Some(last) = solver.on(&lit, |solver| place(solver, left)) {
                members.push(last);
                return Some(members);
            }
            let share =
                solver.on(&lit, |solver| widest(solver, left - self.least)).filter(|&share| self.is_enough(share))?;
            let member = solver.on(&lit, |solver| place(solver, share))?;
            lit.light(&member.request, &member.route);
            members.push(member);
            left = Some(left - share).filter(|&left| self.is_enough(left))?;
        }
        None
    }
}
