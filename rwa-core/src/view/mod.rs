//! A snapshot as one kind of signal sees it: the rules, worked out into bit sets once for many requests.

mod cache;
mod rows;

use std::sync::{Arc, OnceLock};

pub(crate) use cache::{ViewCache, ViewGuard};
use rows::Rows;

use crate::channels::ChannelSpace;
use crate::hierarchy::Hierarchy;
use crate::rules::{Rules, Signal, Turn, Turns};
use crate::search::LayeredGraph;
use crate::ted::Chunked;
use crate::topology::{StrandId, Topology};
use crate::{NodeId, Ted};

#[derive(Debug, Clone)]
pub(crate) struct View {
    pub signal: Signal,
    pub space: ChannelSpace,
    /// Whether a signal keeps one channel from end to end, so that each wavelength is a problem of its own.
    pub is_transparent: bool,
    /// How many channels, from the first on, a strand can hold.
    pub lanes: usize,
    pub hierarchy: Hierarchy,
    pub layered: OnceLock<Arc<LayeredGraph>>,
    usable: Rows,
    /// For a backup path.
    shared: Option<Rows>,
    /// `None` if no node is a junction.
    junctions: Option<Junctions>,
}

/// At a junction, a search remembers the strand by which it leaves. Any other node stays one vertex.
#[derive(Debug, Clone)]
struct Junctions {
    is_junction: Arc<[bool]>,
    /// By outgoing strand, worked out on first use.
    turns: Chunked<Arc<OnceLock<Turns>>>,
}

impl View {
    fn new(ted: &Ted, signal: Signal) -> Self {
        let (rules, topology) = (Rules::new(ted, signal), ted.topology());
        let (strands, words) = (topology.strand_ids().len(), rules.space.words());
        let is_junction: Arc<[bool]> = ted.nodes().map(|(id, _)| rules.is_junction(id)).collect();
        let features = &topology.features;
        let labelled = signal.width().is_some();
        let relabels = labelled && features.borders.contains(&true) || signal.is_convertible() && features.pools;
        Self {
            signal,
            space: rules.space,
            is_transparent: !relabels,
            lanes: rules.space.unlabelled().index() + usize::from(!labelled || features.unlabelled_links),
            hierarchy: Hierarchy::default(),
            layered: OnceLock::new(),
            usable: Rows::new(strands, words, |strand| rules.usable(strand)),
            shared: signal.backup.then(|| Rows::new(strands, words, |strand| rules.shared(strand))),
            junctions: is_junction
                .contains(&true)
                .then(|| Junctions { is_junction, turns: (0..strands).map(|_| Arc::default()).collect() }),
        }
    }

    /// Catches up with a change to the state of `strands` and of the pools of `nodes`.
    fn refresh(&mut self, ted: &Ted, strands: &[StrandId], nodes: &[NodeId]) {
        let (rules, topology) = (self.rules(ted), ted.topology());
        let mut changed = Vec::new();
        for &strand in strands {
            if self.usable.set(strand, &rules.usable(strand)) {
                changed.push(strand);
            }
            if let Some(shared) = &mut self.shared {
                shared.set(strand, &rules.shared(strand));
            }
        }
        if let Some(junctions) = &mut self.junctions {
            let ends = strands.iter().flat_map(|&strand| [topology.strand(strand).tail, topology.strand(strand).head]);
            let mut touched: Vec<_> = ends.chain(nodes.iter().copied()).collect();
            touched.sort_unstable();
            touched.dedup();
            for node in touched.into_iter().filter(|node| junctions.is_junction[node.index()]) {
                topology.outgoing(node).iter().for_each(|onto| *junctions.turns.get_mut(onto.index()) = Arc::default());
            }
            self.layered = OnceLock::new();
        }
        let mut hierarchy = std::mem::take(&mut self.hierarchy);
        hierarchy.refresh(topology, self, &changed);
        self.hierarchy = hierarchy;
    }

    pub fn rules<'a>(&self, ted: &'a Ted) -> Rules<'a> {
        Rules { ted, signal: self.signal, space: self.space }
    }

    #[inline]
    pub fn words(&self) -> usize {
        self.space.words()
    }

    #[inline]
    pub fn usable(&self, strand: StrandId) -> &[u64] {
        self.usable.get(strand)
    }

    /// The channels that a backup path would share on a strand; `None` for any other path.
    #[inline]
    pub fn shared(&self, strand: StrandId) -> Option<&[u64]> {
        self.shared.as_ref().map(|shared| shared.get(strand))
    }

    pub fn has_junctions(&self) -> bool {
        self.junctions.is_some()
    }

    #[inline]
    pub fn is_junction(&self, node: NodeId) -> bool {
        self.junctions.as_ref().is_some_and(|junctions| junctions.is_junction[node.index()])
    }

    /// The ways onto a strand that leaves a junction; `None` if any incoming strand passes its channel on.
    #[inline]
    pub fn turns(&self, ted: &Ted, onto: StrandId) -> Option<&[Turn]> {
        let junctions = self.junctions.as_ref().filter(|_| self.is_junction(ted.topology().strand(onto).tail))?;
        Some(junctions.turns[onto.index()].get_or_init(|| self.rules(ted).turns(onto, |strand| self.usable(strand))))
    }

    /// The number of search vertices: the nodes, and then the strands if there are junctions.
    pub fn vertex_count(&self, topology: &Topology) -> usize {
        topology.node_count() + if self.has_junctions() { topology.strand_ids().len() } else { 0 }
    }

    /// The vertex that a backward search reaches at the tail of a strand.
    #[inline]
    pub fn vertex_before(&self, topology: &Topology, strand: StrandId) -> usize {
        let tail = topology.strand(strand).tail;
        if self.is_junction(tail) { topology.node_count() + strand.index() } else { tail.index() }
    }
}
