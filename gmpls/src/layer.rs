//! Switching and encoding types (RFC 3471, 3.1.1).

/// What an interface switches. The order is that of the layers, lowest first (RFC 4206, 5.1).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Switching {
    /// Packets.
    Psc,
    /// Layer 2 frames.
    L2sc,
    /// Time slots.
    Tdm,
    /// Wavelengths and frequency slots.
    Lsc,
    /// Whole fibres.
    Fsc,
}

/// How a signal is framed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Encoding {
    /// Packet.
    Packet,
    /// Ethernet.
    Ethernet,
    /// SONET or SDH.
    Sdh,
    /// G.709: a digital wrapper, ODUk or an optical channel.
    Otn,
    /// A wavelength, whatever it carries.
    Lambda,
    /// A fibre, whatever it carries.
    Fiber,
}

/// The kind of an LSP or of an interface.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Layer {
    /// What is switched.
    pub switching: Switching,
    /// How it is framed.
    pub encoding: Encoding,
}

impl Layer {
    /// A lightpath.
    pub const LAMBDA: Self = Self { switching: Switching::Lsc, encoding: Encoding::Lambda };
    /// An MPLS LSP.
    pub const PACKET: Self = Self { switching: Switching::Psc, encoding: Encoding::Packet };
}
