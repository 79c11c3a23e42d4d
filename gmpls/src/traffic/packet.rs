//! Intserv and Ethernet traffic parameters.

use bytes::{Buf, BufMut};

use crate::field::{ensure, exactly, take, take_body};
use crate::tlv::padding;
use crate::{Field, FieldError, Rate};

const DEFAULT_MTU: u16 = 1500;

/// An Intserv token bucket (RFC 2210, 3.1).
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TokenBucket {
    /// The sustained rate (r).
    pub rate: Rate,
    /// The bucket's size in bytes (b).
    pub size: f32,
    /// The peak rate (p); `None` is no limit.
    pub peak: Option<Rate>,
    /// The least size at which a packet is policed (m).
    pub min_policed_unit: u32,
    /// The largest packet (M).
    pub max_packet_size: u32,
}

impl TokenBucket {
    /// Version 0 and 7 words; the general service and 6 words; the token bucket parameter and 5 words.
    const HEADERS: [u32; 3] = [7, 1 << 24 | 6, 127 << 24 | 5];

    /// A steady stream of ordinary packets.
    pub fn new(rate: Rate) -> Self {
        Self {
            rate,
            size: DEFAULT_MTU.into(),
            peak: Some(rate),
            min_policed_unit: 0,
            max_packet_size: DEFAULT_MTU.into(),
        }
    }

    /// The sustained rate, or without one the peak, which is where GMPLS puts a circuit's rate (RFC 3473, 2.2).
    pub(super) fn reserved_rate(&self) -> Rate {
        self.peak.filter(|_| self.rate == Rate::default()).unwrap_or(self.rate)
    }
}

impl Field for TokenBucket {
    fn read(input: &mut &[u8]) -> Result<Self, FieldError> {
        // The masks leave out reserved bits, flags, and the service, which in a FLOWSPEC is controlled load.
        for (header, mask) in Self::HEADERS.into_iter().zip([0xF000_FFFF, 0xFFFF, 0xFF00_FFFF]) {
            ensure((input.try_get_u32()? ^ header) & mask == 0, "an Intserv specification is not one token bucket")?;
        }
        let (rate, size, peak) = (Rate::read(input)?, read_burst(input)?, input.try_get_f32()?);
        let peak = (peak != f32::INFINITY).then(|| Rate::from_bytes_per_second(peak)).transpose()?;
        Ok(Self { rate, size, peak, min_policed_unit: input.try_get_u32()?, max_packet_size: input.try_get_u32()? })
    }

    fn write(&self, out: &mut impl BufMut) {
        Self::HEADERS.into_iter().for_each(|header| out.put_u32(header));
        self.rate.write(out);
        out.put_f32(self.size);
        out.put_f32(self.peak.map_or(f32::INFINITY, Rate::bytes_per_second));
        out.put_u32(self.min_policed_unit);
        out.put_u32(self.max_packet_size);
    }
}

/// Ethernet traffic parameters (RFC 6003, 4). TLVs other than bandwidth profiles are skipped.
#[derive(Debug, Clone, PartialEq)]
pub struct EthernetTraffic {
    /// What is switched: 1 a port, 2 frames, 0 as signalling says elsewhere.
    pub granularity: u16,
    /// The largest frame, in bytes.
    pub mtu: u16,
    /// One profile for each class of traffic.
    pub profiles: Vec<BandwidthProfile>,
}

/// An Ethernet bandwidth profile (RFC 6003, 4.1).
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct BandwidthProfile {
    /// The coupling flag (1) and the colour mode (2).
    pub flags: u8,
    /// The class of traffic.
    pub index: u8,
    /// The committed information rate.
    pub committed: Rate,
    /// The committed burst size, in bytes.
    pub committed_burst: f32,
    /// The excess information rate.
    pub excess: Rate,
    /// The excess burst size, in bytes.
    pub excess_burst: f32,
}

impl EthernetTraffic {
    const PROFILE_TLV: u16 = 2;
    const PROFILE_TLV_LENGTH: u16 = 24;

    /// A whole port, with all of `rate` committed.
    pub fn new(rate: Rate) -> Self {
        let profile = BandwidthProfile { committed: rate, committed_burst: DEFAULT_MTU.into(), ..Default::default() };
        Self { granularity: 1, mtu: DEFAULT_MTU, profiles: vec![profile] }
    }

    /// The sum of the committed rates. Excess traffic reserves nothing.
    pub fn rate(&self) -> Option<Rate> {
        Rate::from_gbps(self.profiles.iter().map(|profile| profile.committed.gbps()).sum())
    }

    /// Reads `ge`, `10ge`, `2.5gbe` and `100gige`.
    pub(super) fn named(name: &str) -> Option<Self> {
        let gbps = ["gige", "gbe", "ge"].iter().find_map(|suffix| name.strip_suffix(suffix))?.trim_end();
        let gbps = if gbps.is_empty() { 1.0 } else { gbps.parse().ok().filter(|&gbps| gbps > 0.0)? };
        Rate::from_gbps(gbps).map(Self::new)
    }
}

impl Field for EthernetTraffic {
    fn read(input: &mut &[u8]) -> Result<Self, FieldError> {
        let mut traffic = Self { granularity: input.try_get_u16()?, mtu: input.try_get_u16()?, profiles: Vec::new() };
        while !input.is_empty() {
            let (kind, length) = (input.try_get_u16()?, input.try_get_u16()?);
            let value = take_body(input, length)?;
            take(input, padding(value.len()))?;
            if kind == Self::PROFILE_TLV {
                traffic.profiles.push(exactly(value, read_profile)?);
            }
        }
        ensure(!traffic.profiles.is_empty(), "Ethernet traffic parameters have no bandwidth profile")?;
        ensure(traffic.rate().is_some(), "the committed rates add up to more than a rate can hold")?;
        Ok(traffic)
    }

    fn write(&self, out: &mut impl BufMut) {
        out.put_u16(self.granularity);
        out.put_u16(self.mtu);
        for profile in &self.profiles {
            out.put_u16(Self::PROFILE_TLV);
            out.put_u16(Self::PROFILE_TLV_LENGTH);
            out.put_slice(&[profile.flags, profile.index, 0, 0]);
            profile.committed.write(out);
            out.put_f32(profile.committed_burst);
            profile.excess.write(out);
            out.put_f32(profile.excess_burst);
        }
    }
}

fn read_profile(input: &mut &[u8]) -> Result<BandwidthProfile, FieldError> {
    let [flags, index, ..] = input.try_get_u32()?.to_be_bytes();
    let (committed, committed_burst) = (Rate::read(input)?, read_burst(input)?);
    Ok(BandwidthProfile {
        flags,
        index,
        committed,
        committed_burst,
        excess: Rate::read(input)?,
        excess_burst: read_burst(input)?,
    })
}

fn read_burst(input: &mut &[u8]) -> Result<f32, FieldError> {
    let bytes = input.try_get_f32()?;
    ensure(bytes >= 0.0, "a burst size is negative or not a number")?;
    Ok(bytes)
}
