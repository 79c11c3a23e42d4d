//! The limits that the request itself sets.

use std::ops::Range;

use gmpls::{Grid, Label, Width};

use super::spectrum::Centre;
use super::{Case, Lane, Verdict, Violation, require};
use crate::{LabelLimit, Metric, Resource, Scope, Waypoint};

pub(super) fn check(case: &Case) -> Verdict {
    let request = case.request;
    for (hop, lanes) in case.lanes.iter().enumerate() {
        lanes.iter().try_for_each(|lane| check_lane(case, hop, lane))?;
    }
    for &resource in &request.exclude {
        let at_end = [&request.source, &request.destination].iter().any(|end| resource == Resource::Node(end.node));
        require(!at_end && !uses(case, 0..case.lanes.len(), resource), Violation::Excluded(resource))?;
    }
    for bound in &request.bounds {
        require(case.route.metric(case.ted, bound.metric) <= bound.max, Violation::Bound(bound.metric))?;
    }
    if request.require_figures
        && request.bounds.iter().map(|it| it.metric).chain([request.metric]).any(|it| it == Metric::Delay)
    {
        for Lane { id, attributes, .. } in case.lanes.iter().map(|lanes| &lanes[0]) {
            require(attributes.delay_us.is_some() || attributes.length.is_some(), Violation::Figures(*id))?;
        }
    }
    check_waypoints(case)
}

fn check_lane(case: &Case, hop: usize, lane: &Lane) -> Verdict {
    let (affinities, groups) = (case.request.affinities, lane.attributes.admin_groups);
    let admitted = groups & affinities.exclude_any == 0
        && (affinities.include_any == 0 || groups & affinities.include_any != 0)
        && groups & affinities.include_all == affinities.include_all;
    require(admitted, Violation::Affinities(lane.id))?;

    let wanted = case.request.protection.0;
    require(wanted == 0 || lane.attributes.protection.0 & wanted != 0, Violation::Protection(lane.id))?;

    let Some(label) = lane.label else { return Ok(()) };
    for limit in case.request.label_limits.iter().filter(|limit| binds(case, limit, hop, lane)) {
        require(names(limit, label) != limit.exclude, Violation::LabelLimit(lane.id, limit.scope))?;
    }
    Ok(())
}

/// Whether a label is one that a limit allows, or shares spectrum with one that it excludes.
fn names(limit: &LabelLimit, label: Label) -> bool {
    let meets = |n, width| match (Centre::new(limit.grid, n), Centre::of(label), label.width().zip(width)) {
        (Centre::Dense(theirs), Centre::Dense(own), Some((one, other))) if limit.exclude => {
            own.abs_diff(theirs) < u32::from(one.m()) + u32::from(Width::m(other))
        }
        (theirs, own, Some((one, other))) if label.grid() == Grid::Flexi && limit.grid == Grid::Flexi => {
            own == theirs && one == other
        }
        (theirs, own, _) => own == theirs,
    };
    match (limit.grid, &limit.slots[..]) {
        (Grid::Dwdm(spacing), _) => limit.labels.iter().any(|n| meets(n, Some(spacing.width()))),
        (_, []) => limit.labels.iter().any(|n| meets(n, None)),
        (_, slots) => slots.iter().any(|(width, centres)| centres.iter().any(|n| meets(n, Some(*width)))),
    }
}

fn binds(case: &Case, limit: &LabelLimit, hop: usize, lane: &Lane) -> bool {
    let in_scope = match limit.scope {
        Scope::Everywhere => true,
        Scope::FirstLink => hop == 0,
        Scope::LastLink => hop == case.last_hop(),
        Scope::Link(link) => link == lane.id,
        Scope::Fibre(link, fibre) => link == lane.id && fibre == case.route.hops[hop].fibre,
    };
    in_scope && !limit.optional && limit.stream.is_none_or(|stream| stream == lane.stream)
}

/// Whether one of the hops takes the resource, or it is a node between two of them.
fn uses(case: &Case, hops: Range<usize>, resource: Resource) -> bool {
    hops.clone().any(|index| {
        let hop = &case.route.hops[index];
        let below = case.ted.link(hop.link).carrier.as_deref();
        let (fibres, nodes) = below.map_or((&[][..], &[][..]), |below| (&below.fibres, &below.nodes));
        let mut fibres = fibres.iter().copied().chain([(hop.link, hop.fibre)]);
        match resource {
            Resource::Node(node) => nodes.contains(&node) || index > hops.start && case.nodes[index] == node,
            Resource::Link(link) => fibres.any(|(own, _)| own == link),
            Resource::Fibre(link, fibre) => fibres.any(|own| own == (link, fibre)),
            Resource::Srlg(group) => case.lanes[index].iter().any(|lane| lane.attributes.srlgs.contains(&group)),
        }
    })
}

/// A waypoint of several nodes may be met at several places, so all of them are carried on.
fn check_waypoints(case: &Case) -> Verdict {
    let mut places = vec![0];
    for (index, waypoint) in case.request.waypoints.iter().enumerate() {
        let reachable = |&place: &usize| places.iter().any(|&previous| meets(case, waypoint, previous..place));
        places = (0..case.nodes.len()).filter(reachable).collect();
        require(!places.is_empty(), Violation::Waypoint(index))?;
    }
    Ok(())
}

/// Whether `hops`, which start at the previous waypoint, lead to this one as it asks.
fn meets(case: &Case, waypoint: &Waypoint, hops: Range<usize>) -> bool {
    // A waypoint that names one end of its link may be left by that link, too.
    let may_leave = usize::from(waypoint.nodes.len() == 1);
    let mut beside = case.route.hops.iter().take(hops.end + may_leave).skip(hops.end.saturating_sub(1));
    hops.start <= hops.end
        && waypoint.nodes.contains(&case.nodes[hops.end])
        && waypoint.link.is_none_or(|link| {
            beside.any(|hop| hop.link == link && waypoint.fibre.is_none_or(|fibre| fibre == hop.fibre))
        })
        && (!waypoint.strict || hops.len() <= 1)
        && !waypoint.exclude_before.iter().any(|&resource| uses(case, hops.clone(), resource))
}
