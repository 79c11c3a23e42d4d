//! Small attributes of LSPs and links.

/// An LSP priority, from 0 (highest, and the default) to 7 (RFC 3209, 4.7.1).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Priority(u8);

impl Priority {
    /// The priority with this number, or `None` above 7.
    pub const fn new(number: u8) -> Option<Self> {
        if number < 8 { Some(Self(number)) } else { None }
    }

    /// The number, which also indexes a table of eight values by priority.
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// A set of link protection types, as the bits of RFC 3471, 7.1 and RFC 4203, 1.2.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct LinkProtection(pub u8);

impl LinkProtection {
    /// No protection.
    pub const UNPROTECTED: Self = Self(0x02);
}

/// An optical interface class: an application code that two transceivers must share (RFC 7581, 4.1).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct InterfaceClass {
    /// Whether ITU-T defines the code (the S bit), rather than a vendor.
    pub standard: bool,
    /// Which recommendation or vendor scheme the code follows.
    pub code_point: u16,
    /// The application code.
    pub class: u64,
}

/// The payload of an LSP: a G-PID (RFC 3471, 3.1.1).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ClientSignal(pub u16);
