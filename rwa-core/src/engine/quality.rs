//! The signal quality of a route.

use crate::problem::Judge;
use crate::{Decibels, Hop, NodeId, Request, Route, Stream, Ted};

/// The quality of a signal over one transparent section: from a transmitter or a regenerator to the next.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct SectionQuality {
    /// Where the signal is sent.
    pub from: NodeId,
    /// Where it is received.
    pub to: NodeId,
    /// That of the worst channel under full load, in 0.1 nm, less the penalties. `None` if a link has no figures.
    pub gsnr: Option<Decibels>,
    /// What the mode needs, with the system margin and that of the request.
    pub required: Decibels,
}

impl Route {
    /// Each section from the source on, and then those of the way back. None if the mode has no GSNR need.
    pub fn signal(&self, ted: &Ted, request: &Request) -> Vec<SectionQuality> {
        let Some((mode, judge)) = self.mode.and_then(|mode| Some((mode, Judge::new(ted, request, mode)?))) else {
            return Vec::new();
        };
        let regenerates = |hop: &Hop| {
            let node = ted.node(ted.link(hop.link).tail(hop.direction).node);
            node.regenerates([hop.converter, hop.upstream_converter], request.bidirectional)
        };
        let hops: Vec<_> = self.hops.iter().zip(self.edges(ted)).collect();
        let (mut down, mut up) = (Vec::new(), Vec::new());
        for part in hops.chunk_by(|_, &(next, _)| !regenerates(next)) {
            let Some(section) = judge.along(part.iter().map(|&(_, edge)| edge)) else { continue };
            let (start, end) = (ted.topology().edge(part[0].1).tail, ted.topology().edge(part[part.len() - 1].1).head);
            for (stream, gsnr) in judge.gsnrs(&section, start) {
                let way = |hop: &Hop| if stream == Stream::Down { hop.direction } else { hop.direction.opposite() };
                let is_known = |hop: &Hop| ted.link(hop.link).has_noise(way(hop), false, &ted.modes()[mode.index()]);
                let (gsnr, required) = (part.iter().all(|&(hop, _)| is_known(hop)).then_some(gsnr), judge.required);
                match stream {
                    Stream::Down => down.push(SectionQuality { from: start, to: end, gsnr, required }),
                    Stream::Up => up.push(SectionQuality { from: end, to: start, gsnr, required }),
                }
            }
        }
        down.extend(up.into_iter().rev());
        down
    }
}
