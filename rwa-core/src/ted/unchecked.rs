//! The limits that a snapshot lacks the figures to check.

use gmpls::Switching;

use super::Ted;
use crate::{Cost, Direction, Hop, Link, LinkEnd, LinkId, Metric, Mode, Request, Route};

/// A limit that a route may break, as the TED lacks a figure.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unchecked {
    /// The mode has a reach, and these links have no length.
    Reach(Vec<LinkId>),
    /// The mode has a GSNR need, and these links have no noise figures for it.
    Noise(Vec<LinkId>),
    /// A margin is asked for, and the path has no mode with a GSNR need.
    Margin,
    /// The delay is bounded or minimised, and these links have neither a delay nor a length.
    Delay(Vec<LinkId>),
    /// No mode, descriptor or unreserved bandwidth says what these links can carry.
    Rate(Vec<LinkId>),
}

/// Which figures some link lacks, or has lacked.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Gaps {
    pub lengths: bool,
    pub delays: bool,
    pub noise: bool,
}

impl Gaps {
    #[must_use]
    pub fn with(self, link: &Link, modes: &[Mode]) -> Self {
        let ways = || link.reverse.iter().chain([&link.forward]);
        Self {
            lengths: self.lengths || link.band.is_some() && ways().any(|way| way.length.is_none()),
            noise: self.noise
                || modes
                    .iter()
                    .any(|mode| mode.transceiver.is_some() && !link.has_noise(Direction::Forward, true, mode)),
            delays: self.delays || ways().any(|way| !way.has_delay()),
        }
    }
}

impl Route {
    /// What could not be checked. The engine gives such a route only if no other is known to keep the limits.
    pub fn unchecked(&self, ted: &Ted, request: &Request) -> Vec<Unchecked> {
        let lacking = |applies: bool, lacks: &dyn Fn(&Link, &Hop) -> bool| {
            let hops = self.hops.iter().filter(|hop| applies && lacks(ted.link(hop.link), hop));
            Some(hops.map(|hop| hop.link).collect::<Vec<_>>()).filter(|links| !links.is_empty())
        };
        let has_reach = self.mode.is_some_and(|mode| ted.modes()[mode.index()].reach.is_some());
        let reach = lacking(has_reach, &|link, hop| !link.has_length(hop.direction, request.bidirectional));
        let judged = self.mode.map(|mode| &ted.modes()[mode.index()]).filter(|mode| mode.transceiver.is_some());
        let noise = judged
            .and_then(|mode| lacking(true, &|link, hop| !link.has_noise(hop.direction, request.bidirectional, mode)));
        let margin = (request.margin.0 != 0.0 && judged.is_none()).then_some(Unchecked::Margin);
        let delay = lacking(request.counts(Metric::Delay), &|link, hop| !link.has_delay(hop.direction));

        let has_limit = |end: &LinkEnd| end.descriptors.iter().any(|descriptor| descriptor.max_lsp.is_some());
        let rate = lacking(request.rate.is_some() && self.mode.is_none(), &|link, hop| {
            let mut ways = link.streams(hop.direction, request.bidirectional);
            let is_reserved = self.layer.switching < Switching::Lsc && ways.all(|way| way.unreserved.is_some());
            !(is_reserved || has_limit(&link.from) || has_limit(&link.to))
        });
        // Light that any port on its way is made for passes the others unchanged.
        let rate = rate.filter(|links| self.layer.switching < Switching::Lsc || links.len() == self.hops.len());
        [
            reach.map(Unchecked::Reach),
            noise.map(Unchecked::Noise),
            margin,
            delay.map(Unchecked::Delay),
            rate.map(Unchecked::Rate),
        ]
        .into_iter()
        .flatten()
        .collect()
    }

    /// The sum of a metric over its links, if each has that figure.
    pub fn known_metric(&self, ted: &Ted, metric: Metric) -> Option<Cost> {
        let is_known =
            metric != Metric::Delay || self.hops.iter().all(|hop| ted.link(hop.link).has_delay(hop.direction));
        is_known.then(|| self.metric(ted, metric))
    }
}

impl Ted {
    /// What cannot be checked on some route or other.
    pub fn unchecked(&self) -> Vec<Unchecked> {
        let links = |lacks: &dyn Fn(&Link) -> bool| {
            let links = self.links().filter(|(_, link)| lacks(link)).map(|(id, _)| id);
            Some(links.collect::<Vec<_>>()).filter(|links| !links.is_empty())
        };
        let has_reach = self.modes().iter().any(|mode| mode.reach.is_some());
        let has_limit = |link: &Link| {
            let mut descriptors = link.from.descriptors.iter().chain(&link.to.descriptors);
            descriptors.any(|descriptor| descriptor.max_lsp.is_some())
                || if link.band.is_some() { !self.modes().is_empty() } else { link.forward.unreserved.is_some() }
        };
        let gaps = |link: &Link| Gaps::default().with(link, self.modes());
        [
            links(&|link| has_reach && gaps(link).lengths).map(Unchecked::Reach),
            links(&|link| gaps(link).noise).map(Unchecked::Noise),
            links(&|link| gaps(link).delays).map(Unchecked::Delay),
            links(&|link| !has_limit(link)).map(Unchecked::Rate),
        ]
        .into_iter()
        .flatten()
        .collect()
    }
}
