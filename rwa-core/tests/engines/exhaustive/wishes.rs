//! What a request only prefers.

use rwa_core::{Network, Request};

/// The request with each wish, in order, made a demand unless that leaves no path.
pub fn with_wishes_granted(network: &Network, request: &Request) -> Request {
    let mut granted = request.clone();
    let mut wish = |demand: &dyn Fn(&mut Request)| {
        let mut stricter = granted.clone();
        demand(&mut stricter);
        if super::best(network, &stricter).is_some() {
            granted = stricter;
        }
    };
    wish(&|request| request.require_figures = true);
    for &resource in &request.avoid {
        wish(&|request| request.exclude.push(resource));
    }
    for (index, waypoint) in request.waypoints.iter().enumerate() {
        for &resource in &waypoint.avoid_before {
            wish(&|request| request.waypoints[index].exclude_before.push(resource));
        }
    }
    for (index, _) in request.label_limits.iter().enumerate().filter(|(_, limit)| limit.optional) {
        wish(&|request| request.label_limits[index].optional = false);
    }
    let both = request.preferred_protection.0 & if request.protection.0 == 0 { 0xff } else { request.protection.0 };
    if both != 0 {
        wish(&|request| request.protection.0 = both);
    }
    granted
}
