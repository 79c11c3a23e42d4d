//! Refuses an invalid request, before any search indexes with it.

use crate::{LinkId, NoPath, NodeId, Request, Ted, Waypoint};

#[inline]
pub(crate) fn validate(ted: &Ted, request: &Request) -> Result<(), NoPath> {
    let require = |holds: bool, otherwise| if holds { Ok(()) } else { Err(NoPath::Invalid(otherwise)) };
    let is_node = |node: &NodeId| node.index() < ted.nodes().len();
    let (source, destination) = (request.source.node, request.destination.node);
    require(is_node(&source) && is_node(&destination), "an endpoint is not a node of the TED")?;
    require(source != destination, "the source and the destination are the same node")?;
    let mut rates = [request.rate, request.reverse_rate].into_iter().flatten();
    require(rates.all(|rate| rate.0.is_finite() && rate.0 >= 0.0), "a rate is negative or not a number")?;
    require(request.mode.is_none_or(|mode| mode.index() < ted.modes().len()), "the mode is not one of the TED")?;
    require(request.mode.is_none() || request.rate.is_some(), "a mode is named without a rate")?;
    require((0.0..=100.0).contains(&request.margin.0), "the margin is not from 0 to 100 dB")?;
    require(request.waypoints.len() <= Request::MAX_WAYPOINTS, "there are more than 127 waypoints")?;
    for Waypoint { nodes, link, .. } in &request.waypoints {
        require(nodes.iter().all(is_node), "a waypoint is not a node of the TED")?;
        let ends_there =
            |link: LinkId| nodes.iter().all(|&node| ted.attachments(node).iter().any(|at| at.link == link));
        require(link.is_none_or(ends_there), "the link of a waypoint does not end at its node")?;
    }
    Ok(())
}
