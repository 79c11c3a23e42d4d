//! The spectrum that a degree or an SRG has free.

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use gmpls::{Grid, LabelSet};
use rwa_core::{Band, Fault};
use serde_json::Value;

use crate::format::SLICE_GHZ;
use crate::import::json::Lenient;

/// 191.325 to 196.125 THz, which OpenROADM calls `cband`.
const C_BAND: std::ops::RangeInclusive<i16> = -284..=483;

/// Flexi-grid slices.
#[derive(Default)]
pub(super) struct Slices {
    pub supported: LabelSet,
    free: LabelSet,
}

impl Slices {
    pub fn c_band() -> LabelSet {
        C_BAND.into()
    }

    /// Reads `degree-attributes` or `srg-attributes`. Gives `None` if they say nothing of spectrum.
    pub fn read(attributes: &Value, place: &str) -> Result<Option<Self>, Fault> {
        let mut slices = Self::default();
        for map in attributes.at("avail-freq-maps").items() {
            slices.add_map(map, &|key| format!("{place}, {key}"))?;
        }
        // Before version 7, the 96 channels were numbered from 196.1 THz downwards.
        for wavelength in attributes.at("available-wavelengths").items() {
            let place = || format!("{place}, available-wavelengths");
            let index = wavelength.at("index").whole(place)?.filter(|index| (1..=96).contains(index));
            let index = index.ok_or_else(|| Fault::new(place(), "an index is not from 1 to 96"))?;
            let highest = C_BAND.end() - 8 * (index as i16 - 1);
            slices.free = slices.free.union(&(highest - 7..=highest).into());
            slices.supported = slices.supported.union(&Self::c_band());
        }
        Ok((!slices.supported.is_empty()).then_some(slices))
    }

    /// A set bit is free. Bits count from the lowest of the first byte, as TransportPCE writes them.
    fn add_map(&mut self, map: &Value, place: &dyn Fn(&str) -> String) -> Result<(), Fault> {
        let number = |key| map.at(key).number(|| place(key));
        let fault = |key, problem: &str| Fault::new(place(key), problem);
        let start = number("start-edge-freq")?.map_or(Some(*C_BAND.start()), |thz| Grid::Flexi.n_at(thz));
        let start = start.ok_or_else(|| {
            fault("start-edge-freq", "the map starts off the 6.25 GHz grid").with_fix("give it in THz")
        })?;
        let per_bit = number("freq-map-granularity")?.unwrap_or(SLICE_GHZ) / SLICE_GHZ;
        if per_bit < 1.0 || per_bit.fract() != 0.0 {
            return Err(fault("freq-map-granularity", "the step is not a multiple of 6.25 GHz"));
        }
        let encoded: String = map.at("freq-map").text().unwrap_or_default().split_whitespace().collect();
        let bytes = STANDARD_NO_PAD.decode(encoded.trim_end_matches('=')).ok().filter(|bytes| !bytes.is_empty());
        let bytes = bytes.ok_or_else(|| fault("freq-map", "the map is missing, or is not base64"))?;
        // Some files give the whole count of bits, and others the count in the last byte.
        let bits = match number("effective-bits")?.map(|bits| bits as usize) {
            Some(in_last_byte @ 1..=8) => 8 * (bytes.len() - 1) + in_last_byte,
            Some(all @ 9..) => all.min(8 * bytes.len()),
            _ => 8 * bytes.len(),
        };
        let edge = |bit: usize| f64::from(start) + bit as f64 * per_bit;
        if edge(bits) > f64::from(i16::MAX) {
            return Err(fault("freq-map", "the map runs past the end of the flexi grid"));
        }
        let slices = |first: usize, end: usize| edge(first) as i16..=edge(end) as i16 - 1;
        let free = (0..bits).filter(|bit| bytes[bit / 8] >> (bit % 8) & 1 == 1).flat_map(|bit| slices(bit, bit + 1));
        self.free = self.free.union(&free.collect());
        self.supported = self.supported.union(&slices(0, bits).into());
        Ok(())
    }

    /// The labels of `band` whose slices are all free, or `None` if its grid has no slices.
    pub fn free_in(&self, band: &Band) -> Option<LabelSet> {
        match band.grid {
            Grid::Flexi => Some(self.free.intersection(&band.labels)),
            Grid::Dwdm(spacing) => {
                let half = i32::from(spacing.width().m());
                let is_free = |slice: i32| i16::try_from(slice).is_ok_and(|slice| self.free.contains(slice));
                let slices = |n: i16| (2 * i32::from(n) - 1) * half..(2 * i32::from(n) + 1) * half;
                Some(band.labels.iter().filter(|&n| slices(n).all(is_free)).collect())
            }
            Grid::Cwdm => None,
        }
    }
}
