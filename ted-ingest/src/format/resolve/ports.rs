//! The interfaces of a link, and numbers for the ports that a file leaves out.

use std::fmt;

use rwa_core::{Direction, Link, NodeId, Port};

/// Where a link holds one of its interfaces. It prints as the start of that interface's keys: `components[1].to`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Socket {
    /// The component, or `None` for the link's own interface.
    pub fibre: Option<usize>,
    /// The direction that leaves the interface.
    pub outgoing: Direction,
}

impl Socket {
    /// Each socket of a link, in order.
    pub fn all(link: &Link) -> impl Iterator<Item = Self> + use<> {
        let components = link.fibres.iter().take_while(|fibre| fibre.component.is_some()).count();
        let fibres = [None].into_iter().chain((0..components).map(Some));
        fibres.flat_map(|fibre| Direction::BOTH.map(|outgoing| Self { fibre, outgoing }))
    }

    pub fn get(self, link: &Link) -> (NodeId, Port) {
        let end = link.tail(self.outgoing);
        let component = self.fibre.and_then(|index| link.fibres[index].component);
        (end.node, component.map_or(end.interface, |component| component.tail(self.outgoing)).port)
    }

    pub fn set(self, link: &mut Link, port: Port) {
        let (from, to) = match self.fibre.and_then(|index| link.fibres[index].component.as_mut()) {
            Some(component) => (&mut component.from, &mut component.to),
            None => (&mut link.from.interface, &mut link.to.interface),
        };
        let interface = if self.outgoing == Direction::Forward { from } else { to };
        interface.port = port;
    }
}

impl fmt::Display for Socket {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.fibre.iter().try_for_each(|index| write!(f, "components[{index}]."))?;
        f.write_str(if self.outgoing == Direction::Forward { "from" } else { "to" })
    }
}

/// The lowest port above `after` that is not taken.
pub(crate) fn lowest_free_port(after: Port, is_taken: impl Fn(Port) -> bool) -> Port {
    (after.0.saturating_add(1)..=u32::MAX).map(Port).find(|&port| !is_taken(port)).unwrap_or(after)
}
