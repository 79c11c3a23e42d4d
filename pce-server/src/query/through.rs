//! A part of the network that paths may pass, in any layer.

use pce_service::Place;
use rwa_core::{Direction, FibreId, LinkId, NodeId, Route, Srlg, Ted};

use super::{Names, QueryError};

/// A node, a link, one fibre of a bundle, or a shared risk group.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Spot {
    Node(NodeId),
    Link(LinkId, Option<FibreId>),
    Srlg(Srlg),
}

impl Spot {
    /// Reads `NODE`, `NODE:PORT`, an interface's address or `srlg:N`.
    pub fn read(ted: &Ted, text: &str) -> Result<Self, QueryError> {
        if let Some(group) = text.strip_prefix("srlg:").filter(|_| ted.node_named(text).is_none()) {
            let bad = || QueryError::bad_place(text, "does not end in an SRLG's number or name");
            return Names::of(ted).srlg(group).map(Self::Srlg).ok_or_else(bad);
        }
        let place = Place::from(Names::of(ted).node_or_link(text)?);
        match (place.endpoint(ted), place.attachment(ted)) {
            (Some(end), _) if end.port.is_none() => Ok(Self::Node(end.node)),
            (_, Some(end)) => Ok(Self::Link(end.link, end.fibre)),
            _ => Err(QueryError::bad_place(text, "is no node and no link")),
        }
    }

    /// Whether a route passes it, or ends there, or runs over a lightpath that does.
    pub fn is_on(self, ted: &Ted, route: &Route) -> bool {
        route.hops.iter().any(|hop| {
            let link = ted.link(hop.link);
            let below = link.carrier.iter();
            match self {
                Self::Node(node) => {
                    below.flat_map(|it| &it.nodes).chain([&link.from.node, &link.to.node]).any(|&own| own == node)
                }
                Self::Link(id, fibre) => {
                    let mut fibres = below.flat_map(|it| &it.fibres).copied().chain([(hop.link, hop.fibre)]);
                    fibres.any(|(link, own)| link == id && fibre.is_none_or(|fibre| fibre == own))
                }
                Self::Srlg(group) => Direction::BOTH
                    .into_iter()
                    .filter_map(|way| link.attributes(way))
                    .any(|it| it.srlgs.contains(&group)),
            }
        })
    }
}
