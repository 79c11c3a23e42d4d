//! What a path's cost is counted in.

/// An additive link metric.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Metric {
    /// The TE metric.
    #[default]
    Te,
    /// The IGP metric.
    Igp,
    /// One for each link.
    Hops,
    /// The delay in microseconds.
    Delay,
}

impl Metric {
    pub(crate) const ALL: [Self; 4] = [Self::Te, Self::Igp, Self::Hops, Self::Delay];
}
