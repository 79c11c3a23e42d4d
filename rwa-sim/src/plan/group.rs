//! Paths that are placed together: a demand with its backup, and all that it must be diverse from.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use rwa_core::{
    Diversity, Engine, LabelLimit, Link, NoPath, Objective, Occupancy, Request, Resource, Route, Spectrum,
    Synchronised, Ted, check,
};

use super::demand::Demand;

/// What takes out a path when it fails, in order.
#[derive(Debug)]
pub(crate) struct Risks(Vec<Resource>);

impl Risks {
    pub fn is_disjoint(&self, other: &Self) -> bool {
        let (mut own, mut others) = (&self.0[..], &other.0[..]);
        while let ([one, own_rest @ ..], [other, others_rest @ ..]) = (own, others) {
            match one.cmp(other) {
                Ordering::Less => own = own_rest,
                Ordering::Greater => others = others_rest,
                Ordering::Equal => return false,
            }
        }
        true
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Working,
    Backup,
    SharedBackup,
}

/// One path. A backup comes straight after its working path.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Member {
    pub demand: usize,
    pub role: Role,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Group {
    /// Its position among the groups.
    pub id: usize,
    pub members: Vec<Member>,
    /// One request for each member.
    pub set: Synchronised,
    /// Whether a demand is to be apart from itself, or from none that exists.
    is_void: bool,
}

impl Group {
    /// In the order of their first demands.
    pub fn all(demands: &[Demand], objective: Objective) -> Vec<Self> {
        let mut leaders: Vec<_> = (0..demands.len()).collect();
        let leader_of = |leaders: &mut [usize], mut demand: usize| {
            while leaders[demand] != demand {
                (leaders[demand], demand) = (leaders[leaders[demand]], leaders[demand]);
            }
            demand
        };
        for (index, demand) in demands.iter().enumerate() {
            for other in demand.apart.iter().filter(|other| other.demand < demands.len()) {
                let [one, other] = [index, other.demand].map(|demand| leader_of(&mut leaders, demand));
                leaders[one.max(other)] = one.min(other);
            }
        }
        let mut lists = BTreeMap::<_, Vec<_>>::new();
        (0..demands.len()).for_each(|demand| lists.entry(leader_of(&mut leaders, demand)).or_default().push(demand));
        lists.values().enumerate().map(|(id, list)| Self::new(id, demands, list, objective)).collect()
    }

    fn new(id: usize, demands: &[Demand], list: &[usize], objective: Objective) -> Self {
        let diversity = |members: [usize; 2], nodes, srlgs| {
            let mut diversity = Diversity::default();
            (diversity.members, diversity.nodes, diversity.srlgs) = (members.into(), nodes, srlgs);
            diversity
        };
        let (mut group, mut working) = (Self { id, ..Self::default() }, BTreeMap::new());
        for &demand in list {
            let (position, mut request) = (group.members.len(), demands[demand].request.clone());
            request.objective = objective;
            working.insert(demand, position);
            group.members.push(Member { demand, role: Role::Working });
            if let Some(backup) = demands[demand].backup {
                group
                    .members
                    .push(Member { demand, role: if backup.shared { Role::SharedBackup } else { Role::Backup } });
                group.set.diversity.push(diversity([position, position + 1], backup.nodes, backup.srlgs));
            }
            group.set.requests.resize(group.members.len(), request);
        }
        for (&demand, &own) in &working {
            for apart in &demands[demand].apart {
                match working.get(&apart.demand).filter(|&&other| other != own) {
                    Some(&other) => group.set.diversity.push(diversity([own, other], apart.nodes, apart.srlgs)),
                    None => group.is_void = true,
                }
            }
        }
        group
    }

    /// Whether it is one demand, which is tied to no other.
    pub fn is_alone(&self) -> bool {
        !self.is_void && self.demands() == 1
    }

    pub fn demands(&self) -> usize {
        self.members.iter().filter(|member| member.role == Role::Working).count()
    }

    pub fn paths<'a>(&'a self, routes: &'a [Route]) -> impl Iterator<Item = (Member, &'a Request, &'a Route)> {
        self.members
            .iter()
            .zip(&self.set.requests)
            .zip(routes)
            .map(|((&member, request), route)| (member, request, route))
    }

    /// One route for each member, within `window` and off `shunned`.
    pub fn compute(
        &self,
        engine: Engine,
        ted: &Ted,
        window: Option<&LabelLimit>,
        shunned: &[Resource],
    ) -> Result<Vec<Route>, NoPath> {
        let mut set = self.set.clone();
        for request in &mut set.requests {
            request.label_limits.extend(window.cloned());
            request.exclude.extend(shunned);
        }
        let solve = |set: &Synchronised| match &set.requests[..] {
            _ if self.is_void => Err(NoPath::Infeasible),
            [request] => engine.compute(ted, request).map(|route| vec![route]),
            _ => engine.compute_set(ted, set),
        };
        // The search moves only paths that have one label both ways, so two are the last resort.
        let mut even = set.clone();
        even.requests.iter_mut().for_each(|request| request.split_labels &= !request.bidirectional);
        let mut routes = solve(&even).or_else(|no_path| if even == set { Err(no_path) } else { solve(&set) })?;
        if self.is_alone() {
            routes.sort_by_key(|route| route.cost);
        }
        Ok(routes)
    }

    /// Makes rules of the wishes that `routes` meet, so that no narrower band is bought with them.
    pub fn keep_wishes(&mut self, ted: &Ted, routes: &[Route]) {
        let mut end = 0;
        // The two paths of a demand may change places, so they keep one request.
        for paths in self.members.chunk_by(|one, other| one.demand == other.demand) {
            let (own, mut request) = (end..end + paths.len(), self.set.requests[end].clone());
            end = own.end;
            let wishes = request.clone();
            let mut try_rule = |add: &dyn Fn(&mut Request)| {
                let mut stricter = request.clone();
                add(&mut stricter);
                if routes[own.clone()].iter().all(|route| check(ted, &stricter, route).is_ok()) {
                    request = stricter;
                }
            };
            try_rule(&|request| request.require_figures = true);
            wishes.avoid.iter().for_each(|&place| try_rule(&|request| request.exclude.push(place)));
            for index in (0..wishes.label_limits.len()).filter(|&index| wishes.label_limits[index].optional) {
                try_rule(&|request| request.label_limits[index].optional = false);
            }
            if wishes.protection == Default::default() && wishes.preferred_protection != wishes.protection {
                try_rule(&|request| request.protection = wishes.preferred_protection);
            }
            self.set.requests[own].fill(request);
        }
    }

    /// For a backup that may share, the risks of its working path.
    pub fn risks(&self, ted: &Ted, routes: &[Route], member: usize) -> Option<Risks> {
        let working = (self.members[member].role == Role::SharedBackup).then(|| member - 1)?;
        // A summary does not tell which fibre a path is on, and a label that is lit is gone at every priority.
        let is_summary = |link| spectra(link).any(|spectrum| matches!(spectrum.occupancy, Occupancy::Counts(_)));
        let mut links = routes[member].hops.iter().map(|hop| ted.link(hop.link));
        let may_share = !links.any(|link| is_summary(link) || has_priorities(link));
        may_share.then(|| Risks(routes[working].risks(ted, &self.set.requests[working]).into_iter().collect()))
    }
}

/// Whether what a link offers depends on the priority of a path.
pub(super) fn has_priorities(link: &Link) -> bool {
    spectra(link).any(|spectrum| spectrum.by_priority.is_some())
        || link.reverse.iter().chain([&link.forward]).any(|way| way.unreserved.is_some())
}

fn spectra(link: &Link) -> impl Iterator<Item = &Spectrum> {
    link.fibres.iter().flat_map(|fibre| [&fibre.forward, &fibre.reverse])
}
