//! A path across layers as named lightpaths.

use super::NewLightpath;
use crate::{Advertisement, Lightpath, LightpathError, Port, Request, Route, StoredHop, StoredPath, Ted};

impl Lightpath {
    /// What to add to a TED for an LSP of this name: its new lightpaths as links, and last the LSP over them.
    ///
    /// `route` has the hops of both layers. The links are named `NAME.1`, `NAME.2` and so on, but for names in use.
    pub fn across_layers(
        ted: &Ted,
        name: &str,
        request: &Request,
        route: &Route,
        lightpaths: &[NewLightpath],
    ) -> Result<Vec<Self>, LightpathError> {
        let mut names = (1_u64..).map(|number| format!("{name}.{number}")).filter(|it| ted.lightpath(it).is_none());
        let (mut lit, mut all, mut path) = (ted.clone(), Vec::new(), StoredPath::of(ted, request, route));
        for (new, name) in lightpaths.iter().zip(&mut names) {
            let paths = vec![StoredPath::of(ted, &new.request, &new.route)];
            lit.add_lightpath(Self { advertisement: Some(Advertisement::default()), ..Self::new(&name, paths) })?;
            // The TED has filled in the ports of its link.
            all.extend(lit.lightpath(&name).map(|placed| Self::clone(&placed.lightpath)));
        }
        for (new, link) in lightpaths.iter().zip(&all).rev() {
            let [from, to] = [&new.request.source, &new.request.destination].map(|end| &ted.node(end.node).name);
            let port = link.advertisement.and_then(|it| it.ports[0]).unwrap_or(Port(0));
            path.hops.splice(
                new.hops(),
                [StoredHop { lightpath: Some(link.name.clone()), ..StoredHop::new(from, port, to) }],
            );
        }
        all.push(Self::new(name, vec![path]));
        Ok(all)
    }
}
