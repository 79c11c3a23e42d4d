//! Lists of resources, sorted for look-up.

use smallvec::SmallVec;

use crate::topology::Edge;
use crate::{NodeId, Resource, Ted};

#[derive(Debug, Default)]
pub(super) struct Exclusions {
    nodes: SmallVec<[NodeId; 8]>,
    /// Links, fibres and SRLGs. The fibres of an edge itself are told apart elsewhere.
    others: Vec<Resource>,
}

impl Exclusions {
    pub fn new(resources: &[Resource]) -> Self {
        let mut exclusions = Self::default();
        for &resource in resources {
            match resource {
                Resource::Node(node) => exclusions.nodes.push(node),
                other => exclusions.others.push(other),
            }
        }
        exclusions.nodes.sort_unstable();
        exclusions.others.sort_unstable();
        exclusions
    }

    #[inline]
    pub fn has_node(&self, node: NodeId) -> bool {
        self.nodes.binary_search(&node).is_ok()
    }

    /// Whether the edge's link or one of its SRLGs is listed, or anything below it.
    #[inline]
    pub fn has_edge(&self, ted: &Ted, edge: &Edge, bidirectional: bool) -> bool {
        let has = |resource| self.others.binary_search(&resource).is_ok();
        if ted.topology().features.carriers
            && let Some(below) = &ted.link(edge.link).carrier
            && (below.nodes.iter().any(|&node| self.has_node(node))
                || below
                    .fibres
                    .iter()
                    .any(|&(link, fibre)| has(Resource::Link(link)) || has(Resource::Fibre(link, fibre))))
        {
            return true;
        }
        let Some(last) = self.others.last() else { return false };
        has(Resource::Link(edge.link))
            || matches!(last, Resource::Srlg(_))
                && ted
                    .link(edge.link)
                    .streams(edge.direction, bidirectional)
                    .any(|attributes| attributes.srlgs.iter().any(|&srlg| has(Resource::Srlg(srlg))))
    }
}
