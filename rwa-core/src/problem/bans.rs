//! Limits that a larger computation puts on one of its searches.

use std::ops::RangeInclusive;

use crate::topology::StrandId;
use crate::{NodeId, PoolId};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Bans {
    /// Sorted. The path does not run along these.
    pub strands: Vec<StrandId>,
    /// Sorted. If given, the path runs along no others.
    pub only: Option<Vec<StrandId>>,
    /// On this strand, in whichever stream the path uses it, the n of its label is outside this range.
    pub labels: Vec<(StrandId, RangeInclusive<i16>)>,
    /// The path takes at most this many converters of a pool.
    pub pools: Vec<(NodeId, PoolId, usize)>,
}

impl Bans {
    pub const NONE: &Self = &Self { strands: Vec::new(), only: None, labels: Vec::new(), pools: Vec::new() };

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.strands.is_empty() && self.only.is_none() && self.labels.is_empty() && self.pools.is_empty()
    }

    /// The same bans, for a path that must also keep to `strands`.
    pub fn along(&self, strands: impl IntoIterator<Item = StrandId>) -> Self {
        let mut only: Vec<_> = strands.into_iter().filter(|&strand| !self.bars(strand)).collect();
        only.sort_unstable();
        Self { strands: Vec::new(), only: Some(only), labels: self.labels.clone(), pools: self.pools.clone() }
    }

    #[inline]
    pub fn bars(&self, strand: StrandId) -> bool {
        self.strands.binary_search(&strand).is_ok()
            || self.only.as_ref().is_some_and(|only| only.binary_search(&strand).is_err())
    }
}
