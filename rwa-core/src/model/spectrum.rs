//! What a fibre supports, and what is lit on it.

use std::collections::BTreeMap;

use gmpls::{Grid, LabelSet};

/// A grid, with the labels of it that a fibre supports: channels, or 6.25 GHz slices on the flexi grid.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Band {
    /// How the labels count.
    pub grid: Grid,
    /// The supported labels.
    pub labels: LabelSet,
}

/// The state of one direction of one fibre.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Spectrum {
    /// A fibre that is down carries nothing.
    pub up: bool,
    /// Which labels are lit.
    pub occupancy: Occupancy,
    /// The labels that a request of each setup priority may take, in place of the free ones (RFC 7579, 2.4).
    pub by_priority: Option<Box<[LabelSet; 8]>>,
    /// The labels that only a backup path of each setup priority may take, lit or not (RFC 7579, 2.5).
    pub shared_backup: Option<Box<[LabelSet; 8]>>,
}

/// Which labels are lit, in the form that the source gave.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Occupancy {
    /// These are lit, and the rest of the band is free.
    Used(LabelSet),
    /// These are free. The rest count as lit, except those that the port's own `labels` restriction forbids.
    Available(LabelSet),
    /// The summary of a bundle: on how many components each label is free. Labels at zero or absent count as lit.
    Counts(BTreeMap<i16, u32>),
}

impl Default for Spectrum {
    fn default() -> Self {
        Self { up: true, occupancy: Occupancy::Used(LabelSet::new()), by_priority: None, shared_backup: None }
    }
}

impl Spectrum {
    /// The labels of `band` that are not lit.
    pub fn free(&self, band: &Band) -> LabelSet {
        match &self.occupancy {
            Occupancy::Used(used) => band.labels.difference(used),
            Occupancy::Available(available) => available.intersection(&band.labels),
            Occupancy::Counts(counts) => counts.iter().filter(|&(_, &count)| count > 0).map(|(&n, _)| n).collect(),
        }
    }

    /// The labels that are free, and those that a request of some priority may take from another LSP.
    pub fn open(&self, band: &Band) -> LabelSet {
        self.by_priority.iter().flat_map(|sets| sets.iter()).fold(self.free(band), |open, set| open.union(set))
    }

    /// Lights labels, at every priority. In a summary, each count falls by one.
    pub fn occupy(&mut self, labels: &LabelSet) {
        let mut gone = labels.clone();
        match &mut self.occupancy {
            Occupancy::Used(used) => used.insert_all(labels),
            Occupancy::Available(available) => available.remove_all(labels),
            Occupancy::Counts(counts) => {
                for n in labels.iter() {
                    match counts.get_mut(&n) {
                        Some(count) if *count > 1 => {
                            *count -= 1;
                            gone.remove(n);
                        }
                        _ => drop(counts.remove(&n)),
                    }
                }
            }
        }
        self.by_priority.iter_mut().flat_map(|sets| sets.iter_mut()).for_each(|set| *set = set.difference(&gone));
    }

    /// Frees labels, at every priority. In a summary, each count rises by one.
    pub fn release(&mut self, labels: &LabelSet) {
        match &mut self.occupancy {
            Occupancy::Used(used) => used.remove_all(labels),
            Occupancy::Available(available) => available.insert_all(labels),
            Occupancy::Counts(counts) => {
                for n in labels.iter() {
                    counts.entry(n).and_modify(|count| *count = count.saturating_add(1)).or_insert(1);
                }
            }
        }
        self.by_priority.iter_mut().flat_map(|sets| sets.iter_mut()).for_each(|set| *set = set.union(labels));
    }
}
