//! What a snapshot keeps of its lightpaths. The module `lightpaths` makes and changes it.

use std::sync::Arc;

use rpds::RedBlackTreeMapSync;

use super::Ted;
use super::uses::Uses;
use crate::{Lightpath, Link, LinkId, Request, Route};

/// A clone is cheap, and shares all that does not change.
#[derive(Debug, Clone)]
pub(crate) struct Overlay {
    /// The network as its sources give it.
    pub declared: Ted,
    /// The same with the links of lightpaths, and with nothing in use or down. Here a lightpath fits or is broken.
    pub idle: Ted,
    /// The links of lightpaths, with nothing lit on them. Their ids follow those of the declared ones.
    pub advertised: Arc<Vec<Link>>,
    pub by_name: RedBlackTreeMapSync<Arc<str>, Placed>,
    pub uses: Uses,
    /// Whether some lightpath is broken by another, and so may mend when that one goes.
    pub has_clashes: bool,
    /// Whether one has been broken. What that takes may be another's too.
    pub has_broken: bool,
    /// Whether the declared counts are a feed's, which include the lightpaths.
    pub is_counted: bool,
}

/// A lightpath in one snapshot.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Placed {
    /// As it is stored.
    pub lightpath: Arc<Lightpath>,
    /// Its paths. Those of a broken lightpath have only the hops that are left, which stay taken.
    pub paths: Vec<(Request, Route)>,
    /// Why it no longer fits the network.
    pub broken: Option<String>,
    /// The link that it is.
    pub link: Option<LinkId>,
}
