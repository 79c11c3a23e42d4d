//! Why a lightpath cannot be added, moved or removed.

use crate::{Claim, LinkId, Ted};

/// Two lightpaths that take the same resource.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{name:?} and {other:?} both take {what}")]
#[non_exhaustive]
pub struct Clash {
    /// The later one.
    pub name: String,
    /// The one that has the resource.
    pub other: String,
    /// What the later one asks for.
    pub claim: Claim,
    what: String,
}

impl Clash {
    pub(super) fn new(ted: &Ted, name: &str, other: &str, claim: Claim) -> Self {
        let link = |id| link_in_names(ted, id);
        let what = match claim {
            Claim::Labels { link: id, ref labels, .. } => format!("some of the labels {labels} on {}", link(id)),
            Claim::GreyFibre { link: id, .. } => link(id),
            Claim::Bandwidth { link: id, .. } => format!("the last bandwidth of {}", link(id)),
            Claim::Converter { node, pool } => {
                format!("the last converter in pool {pool} of {:?}", ted.node(node).name)
            }
            Claim::Port { node, port, .. } => format!("port {port} of {:?}, or its label", ted.node(node).name),
        };
        Self { name: name.to_owned(), other: other.to_owned(), claim, what }
    }
}

/// Why the lightpaths of a TED were left as they were.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum LightpathError {
    /// No lightpath has this name.
    #[error("no lightpath is named {0:?}")]
    Unknown(String),
    /// Another has this name.
    #[error("there is already a lightpath {0:?}")]
    Exists(String),
    /// The lightpath of this name is malformed or does not fit the network, for this reason.
    #[error("{0:?} does not fit: {1}")]
    Unfit(String, String),
    /// Two take the same resource.
    #[error(transparent)]
    Clash(Box<Clash>),
    /// The lightpath of this name is a link that these others need.
    #[error("{:?} carries {}", .0, listed(.1))]
    Carries(String, Vec<String>),
}

pub(super) fn link_in_names(ted: &Ted, id: LinkId) -> String {
    let [from, to] = [&ted.link(id).from, &ted.link(id).to].map(|end| &ted.node(end.node).name);
    format!("the link between {from:?} and {to:?}")
}

fn listed(names: &[String]) -> String {
    const MOST_NAMED: usize = 20;
    let first = names.iter().take(MOST_NAMED).map(|name| format!("{name:?}")).collect::<Vec<_>>().join(", ");
    if names.len() > MOST_NAMED { format!("{first} and {} more", names.len() - MOST_NAMED) } else { first }
}
