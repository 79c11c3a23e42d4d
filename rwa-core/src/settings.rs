//! How a computation is done.

/// How an [`Engine`](crate::Engine) searches. Both give the same cost, converter count and first label.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// All wavelengths side by side, in bit sets and vector lanes.
    #[default]
    Fast,
    /// The textbook method: Dijkstra on each layer of the wavelength-layered graph.
    Layered,
}

/// The most work that one computation may do, in search steps. It does not depend on the clock.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Budget(pub u64);

impl Default for Budget {
    fn default() -> Self {
        Self(10_000_000)
    }
}

/// What a new lightpath costs beyond its route, in the metric of the request. It stands for the two transceivers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Penalty(pub u32);

impl Default for Penalty {
    fn default() -> Self {
        Self(1000)
    }
}
