//! What the lightpaths that run over one ask of its route.

use rwa_core::{Placed, Resource, Ted};

use super::risks::{paths_on, taken_by_others};
use super::wanted::{Obstacle, Queries, Wanted};

/// All that they exclude or must be diverse from, in every layer above. If the query of one does not fit, it is named.
pub(crate) fn ruled_out_by_riders<'a>(
    ted: &'a Ted,
    placed: &Placed,
    queries: Queries,
) -> Result<Vec<Resource>, (&'a str, Obstacle)> {
    let (mut ruled_out, mut links, mut next) = (Vec::new(), Vec::from_iter(placed.link), 0);
    while let Some(&link) = links.get(next) {
        next += 1;
        for rider in ted.lightpaths_on(link) {
            links.extend(rider.link.filter(|link| !links.contains(link)));
            let theirs = Wanted::of(ted, rider, queries).map_err(|why| (rider.lightpath.name.as_str(), why))?;
            for path in paths_on(ted, rider, &[Resource::Link(link)]) {
                ruled_out.extend(&theirs.set.requests[path].exclude);
                ruled_out.extend(taken_by_others(ted, rider, &theirs, path));
            }
        }
    }
    Ok(ruled_out)
}
