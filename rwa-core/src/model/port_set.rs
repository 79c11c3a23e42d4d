//! Sets of ports.

use std::fmt;
use std::ops::RangeInclusive;

use super::Port;

/// A set of ports, held as ranges so that `1..4000000000` is small.
///
/// It prints as inclusive ranges: `1..5,8`.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct PortSet {
    /// Ascending, with a gap between each two.
    ranges: Vec<RangeInclusive<u32>>,
}

impl PortSet {
    /// The ports in any of the ranges.
    pub fn from_ranges(ranges: impl IntoIterator<Item = RangeInclusive<u32>>) -> Self {
        let mut ranges: Vec<_> = ranges.into_iter().filter(|range| !range.is_empty()).collect();
        ranges.sort_unstable_by_key(|range| *range.start());
        ranges.dedup_by(|next, kept| {
            let touches = *next.start() <= kept.end().saturating_add(1);
            if touches {
                *kept = *kept.start()..=*kept.end().max(next.end());
            }
            touches
        });
        Self { ranges }
    }

    /// The longest runs of consecutive ports, lowest first.
    pub fn ranges(&self) -> impl Iterator<Item = RangeInclusive<u32>> + '_ {
        self.ranges.iter().cloned()
    }

    /// Whether the set has no port.
    pub fn is_empty(&self) -> bool {
        self.ranges.is_empty()
    }

    /// Whether `port` is in the set.
    pub fn contains(&self, port: Port) -> bool {
        let candidate = self.ranges.partition_point(|range| *range.end() < port.0);
        self.ranges.get(candidate).is_some_and(|range| *range.start() <= port.0)
    }

    /// Puts a port in the set, or takes it out.
    pub fn set(&mut self, Port(port): Port, is_member: bool) {
        let others = self.ranges().flat_map(|range| {
            let (start, end) = range.into_inner();
            let below = port.checked_sub(1).map(|last| start..=last.min(end));
            below.into_iter().chain(port.checked_add(1).map(|first| first.max(start)..=end))
        });
        *self = Self::from_ranges(others.chain(is_member.then_some(port..=port)));
    }

    /// Whether it names a fibre, by either of [`Link::ports`](super::Link::ports).
    pub(crate) fn names(&self, [link, own]: [Port; 2]) -> bool {
        self.contains(link) || own != link && self.contains(own)
    }
}

impl FromIterator<Port> for PortSet {
    fn from_iter<I: IntoIterator<Item = Port>>(ports: I) -> Self {
        Self::from_ranges(ports.into_iter().map(|port| port.0..=port.0))
    }
}

impl fmt::Display for PortSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, range) in self.ranges.iter().enumerate() {
            write!(f, "{}{}", if index == 0 { "" } else { "," }, range.start())?;
            if range.end() > range.start() {
                write!(f, "..{}", range.end())?;
            }
        }
        Ok(())
    }
}
