//! GNPy's `Transceiver` types, whose modes become those of the TED.

use std::ops::RangeInclusive;

use gmpls::Width;
use qot::{Comb, Penalties, Penalty, Transceiver};
use rwa_core::{Fault, Gbps};

use super::amplifiers::band;
use super::entry::{ANY, DB, Entry, LOSS_DB, WIDTH_HZ};
use super::library::names;
use crate::import::json::is_key;

/// The work on a line grows with the square of this. The C and L bands hold 800 of the narrowest slots.
const MAX_CHANNELS: usize = 2000;

#[derive(Debug, Clone, PartialEq)]
pub(super) struct TransceiverMode {
    pub name: String,
    pub rate: Gbps,
    pub width: Width,
    pub needs: Transceiver,
    /// A line that is full of it.
    pub comb: Comb,
    pub most_launch_dbm: f64,
    pub receives_dbm: RangeInclusive<f64>,
}

/// The modes of one type, under each of its names and theirs.
pub(super) fn read(entry: &Entry, margin_db: f64, launch_dbm: f64) -> Result<Vec<TransceiverMode>, Fault> {
    let mut modes = Vec::new();
    for kind in names(entry, "type_variety") {
        for mode in entry.at("mode").items() {
            let read = read_mode(entry, &mode, margin_db, launch_dbm)?;
            let named = |format| TransceiverMode { name: format!("{kind}/{format}"), ..read.clone() };
            modes.extend(names(&mode, "format").into_iter().map(named));
        }
    }
    Ok(modes)
}

fn read_mode(kind: &Entry, mode: &Entry, margin_db: f64, launch_dbm: f64) -> Result<TransceiverMode, Fault> {
    mode.refuse(&["detailed_rx"])?;
    let (baud, spacing) = (mode.at("baud_rate").required(WIDTH_HZ)?, mode.at("min_spacing"));
    let steps = (spacing.required(WIDTH_HZ)? / (Width::MIN.ghz() * 1e9)).ceil();
    let width = Width::new(steps as u16).unwrap_or(Width::MIN);
    let comb = Comb {
        centres: band(&kind.at("frequency"), ["min", "max"], None)?,
        spacing_hz: width.ghz() * 1e9,
        baud,
        offset_db: mode.at("equalization_offset_db").or(0.0, DB)?,
    };
    if baud > comb.spacing_hz {
        return Err(spacing.fault("this is narrower than the baud_rate"));
    } else if comb.centres.carriers(comb.spacing_hz) > MAX_CHANNELS {
        return Err(kind.at("frequency").fault(format!("this holds more than {MAX_CHANNELS} channels")));
    }
    let mut needs = Transceiver::new(mode.at("OSNR").required(DB)?);
    (needs.margin_db, needs.gbaud) = (margin_db, Some(baud / 1e9));
    needs.tx_osnr_db = mode.at("tx_osnr").optional(DB)?;
    needs.penalties = penalties(&mode.at("penalties"))?;
    Ok(TransceiverMode {
        name: String::new(),
        rate: Gbps(mode.at("bit_rate").required(1e6..=1e15)? / 1e9),
        width,
        needs,
        comb,
        most_launch_dbm: mode.at("tx-channel-power-max-dbm").or(launch_dbm, DB)?,
        receives_dbm: mode.at("rx-channel-power-min-dbm").or(f64::NEG_INFINITY, DB)?
            ..=mode.at("rx-channel-power-max-dbm").or(f64::INFINITY, DB)?,
    })
}

fn penalties(list: &Entry) -> Result<Penalties, Fault> {
    const KEYS: [&str; 3] = ["chromatic_dispersion", "pmd", "pdl"];
    let is_known = |key: &str| KEYS.iter().chain(&["penalty_value"]).any(|known| is_key(key, known));
    for point in list.items() {
        let unknown = point.members().into_iter().find(|(key, _)| !is_known(key)).map(|(_, member)| member);
        if let Some(place) = unknown.or(KEYS.iter().all(|key| !point.at(key).is_given()).then_some(point)) {
            let fix = "give a penalty_value for a chromatic_dispersion, a pmd or a pdl";
            return Err(place.fault("the signal model does not cover this penalty").with_fix(fix));
        }
    }
    let [cd, pmd, pdl] = KEYS.map(|key| penalty(list, key));
    Ok(Penalties { cd: cd?, pmd: pmd?, pdl: pdl? })
}

fn penalty(list: &Entry, key: &str) -> Result<Penalty, Fault> {
    let points = list.items().into_iter().filter(|point| point.at(key).is_given());
    let points = points.map(|point| Ok([point.at(key).required(ANY)?, point.at("penalty_value").required(LOSS_DB)?]));
    points.collect::<Result<_, _>>().map(Penalty::new)
}
