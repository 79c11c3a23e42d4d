//! The spectrum that a degree or an SRG has free.

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use gmpls::{Grid, LabelSet, Width};
use rwa_core::{Band, Fault};
use serde_json::Value;

use crate::format::SLICE_GHZ;
use crate::import::json::Lenient;
use crate::import::slices::{C_BAND, labels_within};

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

    /// The C band, with nothing free.
    pub fn full() -> Self {
        Self { supported: Self::c_band(), free: LabelSet::new() }
    }

    pub fn is_all_free(&self) -> bool {
        self.supported.is_subset(&self.free)
    }

    /// What is free in all of these containers of attributes. Gives `None` if they say nothing of spectrum.
    pub fn read<'a>(holders: impl IntoIterator<Item = &'a Value>, place: &str) -> Result<Option<Self>, Fault> {
        let (mut all, mut used) = (None::<Self>, LabelSet::new());
        for holder in holders {
            used = used.union(&wavelengths(holder, "used-wavelengths", place)?);
            let mut slices = Self::of_maps(holder, place)?;
            if slices.is_none() && !holder.at("available-wavelengths").is_null() {
                let free = wavelengths(holder, "available-wavelengths", place)?;
                slices = Some(Self { supported: Self::c_band().union(&free), free });
            }
            match (&mut all, slices) {
                // A point's map speaks only of its own band.
                (Some(all), Some(more)) => all.free = all.free.difference(&more.supported.difference(&more.free)),
                (None, first) => all = first,
                (Some(_), None) => {}
            }
        }
        let unlimited = || Self { supported: LabelSet::new(), free: (i16::MIN..=i16::MAX).into() };
        let all = all.or_else(|| (!used.is_empty()).then(unlimited));
        Ok(all.map(|all| Self { free: all.free.difference(&used), ..all }))
    }

    pub fn of_maps(holder: &Value, place: &str) -> Result<Option<Self>, Fault> {
        let mut slices = Self::default();
        for map in holder.at("avail-freq-maps").items() {
            slices.add_map(map, &|key| format!("{place}, {key}"))?;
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
        labels_within(band, &self.free)
    }
}

/// The slices under a list of wavelengths. One without a frequency is one of 96, numbered from 196.1 THz downwards.
fn wavelengths(holder: &Value, key: &str, place: &str) -> Result<LabelSet, Fault> {
    const USUAL_GHZ: f64 = 50.0;
    let place = || format!("{place}, {key}");
    holder.at(key).items().iter().try_fold(LabelSet::new(), |all, entry| {
        let centre = match entry.at("frequency").number(place)? {
            Some(thz) => Grid::Flexi.n_at(thz).ok_or("a frequency is off the 6.25 GHz grid"),
            None => match entry.at("index").whole(place)? {
                Some(index @ 1..=96) => Ok(C_BAND.end() + 5 - 8 * index as i16),
                _ => Err("an entry has no frequency, and no index from 1 to 96"),
            },
        };
        let centre = centre.map_err(|problem| Fault::new(place(), problem))?;
        // A width such as 40 GHz is that of the signal, which takes the next wider slot.
        let ghz = entry.at("width").number(place)?.unwrap_or(USUAL_GHZ);
        let width = Width::from_ghz((ghz / Width::MIN.ghz()).ceil() * Width::MIN.ghz());
        let width = width.ok_or_else(|| Fault::new(place(), format!("no slot is {ghz} GHz wide")))?;
        Ok(all.union(&LabelSet::from(centre..=centre).slices_of_slots(width)))
    })
}
