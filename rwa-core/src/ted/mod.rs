//! The traffic engineering database: one snapshot of a network, ready to search.

mod change;
mod directory;
mod lighting;
mod overlay;
mod routes;
mod unchecked;
mod uses;
mod validate;

use std::net::IpAddr;
use std::sync::{Arc, OnceLock};

pub use directory::Attachment;
use directory::Directory;
pub(crate) use lighting::Action;
pub use lighting::Claim;
pub(crate) use overlay::Overlay;
pub use overlay::Placed;
pub(crate) use unchecked::Gaps;
pub use unchecked::Unchecked;
pub(crate) use uses::{Site, Use, Uses};
pub use validate::{Fault, Faults, Part, TypedFault};

use crate::cch::Skeleton;
use crate::forecast::Forecast;
use crate::inventory::Inventory;
use crate::model::composed;
use crate::rules::Signal;
use crate::topology::Topology;
use crate::view::{ViewCache, ViewGuard};
use crate::{Band, Link, LinkId, Mode, ModeId, Names, Network, Node, NodeId, Port, Srlg};

/// A valid network, with the tables that searches need.
///
/// A clone is cheap, and a change to a clone shares all that it does not touch. Methods that take an id panic if it is
/// not from this snapshot, as indexing does.
///
/// It may have [named lightpaths](Ted::add_lightpath). Changing its links or nodes directly, or lighting a route, leaves
/// what they take in use and forgets their names. To keep those, change [`Ted::declared`] and use [`Ted::laid_on`].
#[derive(Debug, Clone)]
pub struct Ted {
    pub(crate) inventory: Inventory,
    band: Option<Band>,
    modes: Arc<[Mode]>,
    pub(crate) directory: Arc<Directory>,
    pub(crate) views: ViewCache,
    /// `None` for a graph that has no small cuts.
    skeleton: Arc<OnceLock<Option<Arc<Skeleton>>>>,
    forecast: Arc<OnceLock<Forecast>>,
    /// Whether any fibre has had labels by priority or shared backup labels. If not, one view serves all requests.
    has_label_classes: bool,
    gaps: Gaps,
    pub(crate) overlay: Option<Arc<Overlay>>,
}

impl Ted {
    /// Checks a network, and reports all of its faults at once.
    pub fn new(network: Network) -> Result<Self, Faults> {
        Self::with_typed_faults(network).map_err(Faults::from_iter)
    }

    /// The same, for a program that must know which nodes and links are at fault.
    pub fn with_typed_faults(mut network: Network) -> Result<Self, Vec<TypedFault>> {
        validate::network(&network)?;
        Ok(Self {
            directory: Arc::new(Directory::new(&network)),
            skeleton: Arc::default(),
            forecast: Arc::default(),
            views: ViewCache::default(),
            has_label_classes: network.links.iter().any(change::has_label_classes),
            gaps: network.links.iter().fold(Gaps::default(), |gaps, link| gaps.with(link, &network.modes)),
            overlay: None,
            band: network.band.take(),
            modes: network.modes.as_slice().into(),
            inventory: Inventory::new(network),
        })
    }

    /// The network as it now is. Add or remove parts of it, and make a new TED.
    pub fn to_network(&self) -> Network {
        Network {
            band: self.band.clone(),
            nodes: self.nodes().map(|(_, node)| node.clone()).collect(),
            links: self.links().map(|(_, link)| link.clone()).collect(),
            modes: self.modes.to_vec(),
            srlg_names: self.srlg_names().clone(),
        }
    }

    /// The top-level grid.
    pub fn band(&self) -> Option<&Band> {
        self.band.as_ref()
    }

    /// The transceiver modes.
    pub fn modes(&self) -> &[Mode] {
        &self.modes
    }

    /// The mode of this name.
    pub fn mode_named(&self, name: &str) -> Option<ModeId> {
        self.numbered_modes().find(|(_, mode)| mode.name == name).map(|(id, _)| id)
    }

    #[inline]
    pub(crate) fn numbered_modes(&self) -> impl Iterator<Item = (ModeId, &Mode)> + Clone {
        self.modes.iter().zip(0..=u16::MAX).map(|(mode, id)| (ModeId(id), mode))
    }

    /// One node.
    pub fn node(&self, id: NodeId) -> &Node {
        self.inventory.node(id)
    }

    /// One link.
    pub fn link(&self, id: LinkId) -> &Link {
        self.inventory.link(id)
    }

    /// Every node.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = (NodeId, &Node)> {
        (0..self.inventory.nodes.len() as u32).map(NodeId).map(|id| (id, self.node(id)))
    }

    /// Every link.
    pub fn links(&self) -> impl ExactSizeIterator<Item = (LinkId, &Link)> {
        (0..self.inventory.links.len() as u32).map(LinkId).map(|id| (id, self.link(id)))
    }

    /// The node with this name or alias, however its accents are encoded.
    pub fn node_named(&self, name: &str) -> Option<NodeId> {
        let names = &self.directory.names;
        names.get(name).or_else(|| names.get(&*composed(name))).copied()
    }

    /// What operators call some of the SRLGs.
    pub fn srlg_names(&self) -> &Names<Srlg> {
        &self.directory.srlg_names
    }

    /// The node with this router id.
    pub fn node_with_router_id(&self, address: IpAddr) -> Option<NodeId> {
        self.directory.router_ids.get(&address).copied()
    }

    /// The numbered interface with this address.
    pub fn attachment_with_address(&self, address: IpAddr) -> Option<Attachment> {
        self.directory.addresses.get(&address).copied()
    }

    /// What ends at a port. `None` makes it an add/drop port.
    pub fn attachment(&self, node: NodeId, port: Port) -> Option<Attachment> {
        let attachments = self.attachments(node);
        attachments.binary_search_by_key(&port, |attachment| attachment.port).ok().map(|index| attachments[index])
    }

    /// Every link and component that ends at a node, by port.
    pub fn attachments(&self, node: NodeId) -> &[Attachment] {
        self.directory.attachments(node)
    }

    #[inline]
    pub(crate) fn topology(&self) -> &Topology {
        &self.inventory.topology
    }

    #[inline]
    pub(crate) fn inventory(&self) -> &Inventory {
        &self.inventory
    }

    /// The arcs of the contraction hierarchy, unless they would be too many.
    pub(crate) fn skeleton(&self) -> Option<&Arc<Skeleton>> {
        self.skeleton.get_or_init(|| Skeleton::new(self.topology()).map(Arc::new)).as_ref()
    }

    /// Whether there is a skeleton, if that has been found out.
    pub(crate) fn has_skeleton(&self) -> Option<bool> {
        self.skeleton.get().map(Option::is_some)
    }

    pub(crate) fn forecast(&self) -> &Forecast {
        self.forecast.get_or_init(|| Forecast::new(&self.inventory, &self.modes))
    }

    /// A clone that is quick to change, and slow to search.
    pub(crate) fn without_tables(&self) -> Self {
        Self { views: ViewCache::default(), ..self.clone() }
    }

    pub(crate) fn views(&self) -> &ViewCache {
        &self.views
    }

    #[inline]
    pub(crate) fn view(&self, signal: Signal) -> ViewGuard {
        self.views.find(signal).unwrap_or_else(|| self.views.build(&self.inventory, signal))
    }

    #[inline]
    pub(crate) fn gaps(&self) -> Gaps {
        self.gaps
    }

    pub(crate) fn has_label_classes(&self) -> bool {
        self.has_label_classes
    }
}
