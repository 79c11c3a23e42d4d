//! SONET/SDH and OTN traffic parameters.

use bytes::{Buf, BufMut};

use crate::field::ensure;
use crate::{Field, FieldError, Rate};

const STS_1_GBPS: f64 = 0.051_84;
/// How many STS-1 each transparent signal type holds, from type 7 on.
const FRAME_SIZES: [u16; 6] = [1, 3, 12, 48, 192, 768];
const FIRST_FRAME_TYPE: u8 = 7;
const SECTION_TRANSPARENCY: u32 = 1;
const STANDARD_CONCATENATION: u8 = 1;
const ZERO_MULTIPLIER: &str = "a multiplier is zero";

/// SONET/SDH traffic parameters (RFC 4606, 2.1).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SdhTraffic {
    /// The elementary signal: 6 is VC-4, and 11 is STM-64.
    pub signal_type: u8,
    /// The kinds of contiguous concatenation asked for (RCC).
    pub concatenation: u8,
    /// The number of contiguous components (NCC).
    pub contiguous: u16,
    /// The number of virtual components (NVC).
    pub virtual_components: u16,
    /// How many such signals (MT).
    pub multiplier: u16,
    /// The overheads to carry unchanged.
    pub transparency: u32,
    /// The profile, of which none is defined.
    pub profile: u32,
}

impl SdhTraffic {
    /// One elementary signal.
    pub const fn new(signal_type: u8) -> Self {
        let transparency = if matches!(signal_type, 7..=12) { SECTION_TRANSPARENCY } else { 0 };
        Self {
            signal_type,
            concatenation: 0,
            contiguous: 0,
            virtual_components: 0,
            multiplier: 1,
            transparency,
            profile: 0,
        }
    }

    /// The share of the line rate that it takes, so that VC-4-64c is as much as STM-64. `None` for an unknown type.
    pub fn rate(&self) -> Option<Rate> {
        let elementary = match self.signal_type {
            1 => 0.001_728,
            2 => 0.002_304,
            3 => 0.003_456,
            4 => 0.006_912,
            5 | 20 => STS_1_GBPS,
            6 => 3.0 * STS_1_GBPS,
            7..=12 => f64::from(FRAME_SIZES[usize::from(self.signal_type - FIRST_FRAME_TYPE)]) * STS_1_GBPS,
            _ => return None,
        };
        let contiguous = if self.concatenation == 0 { 1 } else { self.contiguous };
        multiply(elementary * f64::from(contiguous), self.virtual_components, self.multiplier)
    }

    /// Reads `oc-48`, `sts-48`, `stm-16`, `vc-4`, `vc-4-16c`, `vc-12-5v` and `sts-48c`.
    pub(super) fn named(name: &str) -> Option<Self> {
        let (family, rest) = name.split_at(name.find(|c: char| !c.is_ascii_alphabetic())?);
        let rest = rest.trim_start_matches(['-', ' ']);
        let frame = |size: u16| (FIRST_FRAME_TYPE..).zip(FRAME_SIZES).find(|&(_, held)| held == size);
        match (family, rest.strip_suffix('c')) {
            ("oc" | "sts", Some(size)) => Self::contiguous_vc_4(size.parse::<u16>().ok().filter(|n| n % 3 == 0)? / 3),
            ("oc" | "sts", None) => Some(Self::new(frame(rest.parse().ok()?)?.0)),
            ("stm", _) => Some(Self::new(frame(rest.parse::<u16>().ok()?.checked_mul(3)?.max(1))?.0)),
            ("vc", Some(group)) => Self::contiguous_vc_4(group.strip_prefix("4-")?.parse().ok()?),
            ("vc", None) => {
                let (order, virtual_components) = match rest.split_once('-') {
                    Some((order, count)) => (order, count.strip_suffix('v')?.parse().ok().filter(|&count| count > 0)?),
                    None => (rest, 0),
                };
                let orders = [("11", 1), ("12", 2), ("2", 4), ("3", 5), ("4", 6)];
                let (_, signal_type) = orders.into_iter().find(|&(name, _)| name == order)?;
                Some(Self { virtual_components, ..Self::new(signal_type) })
            }
            _ => None,
        }
    }

    fn contiguous_vc_4(contiguous: u16) -> Option<Self> {
        (contiguous > 0).then_some(Self { concatenation: STANDARD_CONCATENATION, contiguous, ..Self::new(6) })
    }
}

impl Field for SdhTraffic {
    fn read(input: &mut &[u8]) -> Result<Self, FieldError> {
        let traffic = Self {
            signal_type: input.try_get_u8()?,
            concatenation: input.try_get_u8()?,
            contiguous: input.try_get_u16()?,
            virtual_components: input.try_get_u16()?,
            multiplier: input.try_get_u16()?,
            transparency: input.try_get_u32()?,
            profile: input.try_get_u32()?,
        };
        ensure(traffic.multiplier > 0, ZERO_MULTIPLIER)?;
        ensure(traffic.concatenation == 0 || traffic.contiguous > 0, "a contiguous concatenation has no component")?;
        traffic.rate().map(|_| traffic).ok_or(FieldError::unknown("SONET/SDH signal type", traffic.signal_type))
    }

    fn write(&self, out: &mut impl BufMut) {
        out.put_slice(&[self.signal_type, self.concatenation]);
        [self.contiguous, self.virtual_components, self.multiplier].into_iter().for_each(|count| out.put_u16(count));
        out.put_u32(self.transparency);
        out.put_u32(self.profile);
    }
}

/// Each ODUk's name, signal type and rate in Gb/s (G.709, table 7-2).
const ODUS: [(&str, u8, f64); 6] = [
    ("odu0", 10, 1.244_16),
    ("odu1", 1, 2.488_32 * 239.0 / 238.0),
    ("odu2", 2, 9.953_28 * 239.0 / 237.0),
    ("odu2e", 11, 10.312_5 * 239.0 / 237.0),
    ("odu3", 3, 39.813_12 * 239.0 / 236.0),
    ("odu4", 4, 99.532_8 * 239.0 / 227.0),
];

/// G.709 (RFC 4328, 3.2) and OTN-TDM (RFC 7139, 5) traffic parameters, which share one layout.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct OtnTraffic {
    /// The elementary signal: 2 is ODU2, 7 an optical channel at 10 Gb/s, and 20 to 22 are ODUflex.
    pub signal_type: u8,
    /// The number of multiplexed components (NMC), which only RFC 4328 has.
    pub multiplexed: u16,
    /// The number of virtual components (NVC).
    pub virtual_components: u16,
    /// How many such signals (MT).
    pub multiplier: u16,
    /// The rate of an ODUflex, and zero for any other signal.
    pub flex_rate: Rate,
}

impl OtnTraffic {
    /// One elementary signal.
    pub fn new(signal_type: u8) -> Self {
        Self { signal_type, multiplexed: 0, virtual_components: 0, multiplier: 1, flex_rate: Rate::default() }
    }

    /// The exact rate of its ODUs, or the nominal one of its optical channels. `None` for type 0 or an unknown one.
    pub fn rate(&self) -> Option<Rate> {
        let (elementary, virtual_components) = match self.signal_type {
            6..=9 => ([2.5, 10.0, 40.0, 100.0][usize::from(self.signal_type - 6)], 0),
            20..=22 => (self.flex_rate.gbps(), 0),
            _ => (ODUS.iter().find(|odu| odu.1 == self.signal_type)?.2, self.virtual_components),
        };
        multiply(elementary, virtual_components, self.multiplier)
    }

    pub(super) fn named(name: &str) -> Option<Self> {
        ODUS.iter().find(|odu| odu.0 == name.replace(['-', ' '], "")).map(|odu| Self::new(odu.1))
    }

    /// Reads the form of RFC 4328, which has no ODUflex.
    pub(super) fn read_g709(input: &mut &[u8]) -> Result<Self, FieldError> {
        let traffic = Self::read(input)?;
        ensure(traffic.flex_rate == Rate::default(), "ODUflex needs the OTN-TDM traffic parameters")?;
        Ok(traffic)
    }
}

impl Field for OtnTraffic {
    fn read(input: &mut &[u8]) -> Result<Self, FieldError> {
        let mut traffic = Self {
            signal_type: (input.try_get_u16()? >> 8) as u8,
            multiplexed: input.try_get_u16()?,
            virtual_components: input.try_get_u16()?,
            multiplier: input.try_get_u16()?,
            flex_rate: Rate::default(),
        };
        let bit_rate = input.try_get_f32()?;
        ensure(traffic.multiplier > 0, ZERO_MULTIPLIER)?;
        if matches!(traffic.signal_type, 20..=22) {
            traffic.flex_rate = Rate::from_bytes_per_second(bit_rate)?;
            ensure(bit_rate > 0.0, "an ODUflex has no rate")?;
            ensure(traffic.virtual_components == 0 && traffic.multiplier == 1, "an ODUflex is concatenated")?;
        }
        let is_known = traffic.signal_type == 0 || traffic.rate().is_some();
        is_known.then_some(traffic).ok_or(FieldError::unknown("OTN signal type", traffic.signal_type))
    }

    fn write(&self, out: &mut impl BufMut) {
        out.put_slice(&[self.signal_type, 0]);
        [self.multiplexed, self.virtual_components, self.multiplier].into_iter().for_each(|count| out.put_u16(count));
        self.flex_rate.write(out);
    }
}

fn multiply(gbps: f64, virtual_components: u16, multiplier: u16) -> Option<Rate> {
    Rate::from_gbps(gbps * f64::from(virtual_components.max(1)) * f64::from(multiplier))
}
