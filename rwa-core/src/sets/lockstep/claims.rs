//! What the paths of earlier tries fought over. Only that is remembered of a partial path.

use super::course::Heading;
use super::pairs::Move;
use crate::{LinkId, NodeId, PoolId, Srlg};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Claim {
    Link(LinkId),
    Risk(Srlg),
    Node(NodeId),
    /// More than half of what a pool has left.
    Pool(NodeId, PoolId),
    /// Denied only to the same path, which must not come back.
    Visit(NodeId),
}

/// The position of a claim is its bit in [`Tip::taken`](super::pairs::Tip::taken).
#[derive(Debug, Clone, Default)]
pub(super) struct Contested {
    claims: Vec<Claim>,
    visits: u64,
}

impl Contested {
    /// What a path has taken after a move, unless it or the other path has taken some of that already.
    #[inline]
    pub fn after(&self, heading: &Heading, path: usize, step: Move, [own, other]: [u64; 2]) -> Option<u64> {
        if self.claims.is_empty() {
            return Some(0);
        }
        let (link, tip) = (heading.course.topology.edge(step.edge).link, heading.tip(step.edge));
        let is_taken = |known: Claim| match known {
            Claim::Link(contested) => contested == link,
            Claim::Node(contested) | Claim::Visit(contested) => contested == tip,
            Claim::Risk(_) | Claim::Pool(..) => claims(heading, path, step).any(|claim| claim == known),
        };
        let takes = self.claims.iter().rfold(0, |takes, &known| takes << 1 | u64::from(is_taken(known)));
        (takes & (own & self.visits | other & !self.visits) == 0).then_some(own | takes)
    }

    /// Whether two paths can have taken these at the same time.
    #[inline]
    pub fn allows(&self, [one, other]: [u64; 2]) -> bool {
        one & other & !self.visits == 0
    }

    /// Adds what two whole paths clash on, and says whether they do. `None` if that is too much to remember.
    pub fn learn(&mut self, heading: &Heading, paths: &[Vec<Move>; 2]) -> Option<bool> {
        let [one, other] =
            [0, 1].map(|path| Vec::from_iter(paths[path].iter().flat_map(|&step| claims(heading, path, step))));
        let is_visit = |claim: &&Claim| matches!(claim, Claim::Visit(_));
        let shared = one.iter().filter(|claim| !is_visit(claim) && other.contains(claim));
        let repeated = [&one, &other].into_iter().flat_map(|own| {
            own.iter().filter(is_visit).filter(|&claim| own.iter().filter(|&again| again == claim).count() > 1)
        });
        let mut clashes = false;
        for claim in shared.chain(repeated) {
            clashes = true;
            if !self.claims.contains(claim) {
                self.visits |= u64::from(is_visit(&claim)).checked_shl(self.claims.len() as u32)?;
                self.claims.push(*claim);
            }
        }
        Some(clashes)
    }
}

fn claims(heading: &Heading, path: usize, Move { edge, pools }: Move) -> impl Iterator<Item = Claim> {
    let (course, tip) = (heading.course, heading.tip(edge));
    let described = course.topology.edge(edge);
    let left = if tip == described.tail { described.head } else { described.tail };
    let is_scarce = move |pool: &PoolId| {
        let taken = pools.iter().flatten().filter(|&taken| taken == pool).count() as u32;
        2 * taken > course.problems[path].ted.node(left).pools[pool.index()].free()
    };
    [Claim::Link(described.link), Claim::Visit(tip)]
        .into_iter()
        .chain((course.separation.nodes && tip != heading.goal).then_some(Claim::Node(tip)))
        .chain(course.risks(path, edge).map(Claim::Risk))
        .chain(pools.into_iter().flatten().filter(is_scarce).map(move |pool| Claim::Pool(left, pool)))
}
