//! PCEP as bytes (RFC 5440), written apart from the product's codec so that each checks the other.

use std::net::Ipv4Addr;

pub const OPEN: u8 = 1;
pub const KEEPALIVE: u8 = 2;
pub const PCREQ: u8 = 3;
pub const PCREP: u8 = 4;
pub const PCNTF: u8 = 5;
pub const PCERR: u8 = 6;
pub const CLOSE: u8 = 7;
pub const START_TLS: u8 = 13;

/// Object classes.
pub mod class {
    pub const OPEN: u8 = 1;
    pub const RP: u8 = 2;
    pub const NO_PATH: u8 = 3;
    pub const END_POINTS: u8 = 4;
    pub const METRIC: u8 = 6;
    pub const ERO: u8 = 7;
    pub const IRO: u8 = 10;
    pub const SVEC: u8 = 11;
    pub const NOTIFICATION: u8 = 12;
    pub const ERROR: u8 = 13;
    pub const CLOSE: u8 = 15;
}

pub fn message(kind: u8, objects: &[Vec<u8>]) -> Vec<u8> {
    with_length([0x20, kind], &objects.concat())
}

/// An object of type 1 with its P flag set.
pub fn object(class: u8, body: &[u8]) -> Vec<u8> {
    with_length([class, 0x12], body)
}

/// An object of type 1 with its P flag clear.
pub fn optional_object(class: u8, body: &[u8]) -> Vec<u8> {
    with_length([class, 0x10], body)
}

/// An Open that announces GMPLS-CAPABILITY.
pub fn open(keepalive: u8, dead_timer: u8) -> Vec<u8> {
    message(OPEN, &[optional_object(class::OPEN, &[0x20, keepalive, dead_timer, 1, 0, 45, 0, 4, 0, 0, 0, 0])])
}

pub fn close() -> Vec<u8> {
    message(CLOSE, &[optional_object(class::CLOSE, &[0, 0, 0, 1])])
}

pub fn rp(id: u32, flags: u32) -> Vec<u8> {
    object(class::RP, &[flags.to_be_bytes(), id.to_be_bytes()].concat())
}

pub fn end_points(source: &str, destination: &str) -> Vec<u8> {
    object(class::END_POINTS, &[source, destination].map(|text| text.parse::<Ipv4Addr>().unwrap().octets()).concat())
}

/// A PCReq for one plain path.
pub fn request(id: u32, source: &str, destination: &str) -> Vec<u8> {
    message(PCREQ, &[rp(id, 0), end_points(source, destination)])
}

fn with_length(start: [u8; 2], body: &[u8]) -> Vec<u8> {
    [&start, &u16::try_from(body.len() + 4).unwrap().to_be_bytes(), body].concat()
}

/// One message as it was received, header included.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Frame(pub Vec<u8>);

impl Frame {
    pub fn kind(&self) -> u8 {
        self.0[1]
    }

    /// The body of each object of a class.
    pub fn bodies(&self, class: u8) -> Vec<&[u8]> {
        let (mut rest, mut found) = (&self.0[4..], Vec::new());
        while !rest.is_empty() {
            let (object, tail) = rest.split_at(u16::from_be_bytes([rest[2], rest[3]]).into());
            found.extend((object[0] == class).then_some(&object[4..]));
            rest = tail;
        }
        found
    }

    /// The id in the first RP.
    pub fn request_id(&self) -> u32 {
        u32::from_be_bytes(self.bodies(class::RP)[0][4..8].try_into().unwrap())
    }

    pub fn has_path(&self) -> bool {
        self.kind() == PCREP && !self.bodies(class::ERO).is_empty()
    }

    /// The n of each label in the first ERO.
    pub fn labels(&self) -> Vec<i16> {
        let (mut rest, mut found) = (self.bodies(class::ERO)[0], Vec::new());
        while !rest.is_empty() {
            let (hop, tail) = rest.split_at(rest[1].into());
            found.extend((hop[0] == 3).then(|| i16::from_be_bytes([hop[6], hop[7]])));
            rest = tail;
        }
        found
    }

    /// The NO-PATH-VECTOR of a NO-PATH, or zero if it has none.
    pub fn no_path(&self) -> Option<u32> {
        let body = *self.bodies(class::NO_PATH).first()?;
        Some(body.get(8..12).map_or(0, |bits| u32::from_be_bytes(bits.try_into().unwrap())))
    }

    /// The type and value of each error.
    pub fn errors(&self) -> Vec<(u8, u8)> {
        self.codes(class::ERROR)
    }

    /// The type and value of each notification.
    pub fn notifications(&self) -> Vec<(u8, u8)> {
        self.codes(class::NOTIFICATION)
    }

    pub fn close_reason(&self) -> Option<u8> {
        self.codes(class::CLOSE).first().map(|&(_, reason)| reason)
    }

    fn codes(&self, class: u8) -> Vec<(u8, u8)> {
        self.bodies(class).iter().map(|body| (body[2], body[3])).collect()
    }
}
