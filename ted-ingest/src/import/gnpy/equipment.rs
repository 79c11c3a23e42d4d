//! GNPy's equipment file: how lines are built, and the types of their parts.

use std::path::Path;
use std::sync::Arc;

use qot::Rules;
use rwa_core::{Fault, Faults};
use serde_json::Value;

use super::amplifiers::{self, band};
use super::entry::{DB, Entry, LOSS_DB, WIDTH_HZ};
use super::library::{CURVE_KEYS, Library, USUAL_CURVES};
use super::transceivers::{self, TransceiverMode};
use crate::format::lint::syntax_fault;
use crate::import::json::Lenient;
use crate::text::decode;

/// A GNPy equipment library. With it, the import of a GNPy network works out the noise of each link.
#[derive(Debug, Clone, PartialEq)]
pub struct Equipment {
    pub(super) library: Arc<Library>,
    pub(super) rules: Rules,
    /// The losses at the input and the output of a fibre that gives none.
    pub(super) connectors_db: [f64; 2],
    pub(super) modes: Vec<TransceiverMode>,
}

impl Equipment {
    /// Reads the content of an equipment file. `beside` gives that of a file which it names, or says why it cannot.
    pub fn read(bytes: &[u8], beside: impl Fn(&Path) -> Result<Vec<u8>, String>) -> Result<Self, Faults> {
        let mut library = Library { document: parse(bytes)?, curves: Default::default() };
        let types = library.all("Edfa");
        let named = types.iter().flat_map(|entry| CURVE_KEYS.map(|key| entry.at(key).text())).flatten();
        for name in named.chain([USUAL_CURVES.into()]).collect::<Vec<_>>() {
            let read = || parse(&beside(Path::new(&name))?).map_err(|fault| format!("{name}: {fault}"));
            library.curves.entry(name.clone()).or_insert_with(read);
        }
        let (signal, span) = (the_only(&library, "SI")?, the_only(&library, "Span")?);
        let rules = rules(&library, &signal, &span)?;
        let connectors_db = [span.at("con_in").or(0.0, LOSS_DB)?, span.at("con_out").or(0.0, LOSS_DB)?];
        let margin_db = signal.at("sys_margins").or(0.0, DB)?;
        let launch_dbm = signal.at("tx_power_dbm").or(rules.power_dbm, DB)?;

        let (mut modes, mut faults) = (Vec::new(), Vec::new());
        for entry in library.all("Transceiver") {
            match transceivers::read(&entry, margin_db, launch_dbm) {
                Ok(read) => modes.extend(read),
                Err(fault) => faults.push(fault),
            }
        }
        if modes.is_empty() && faults.is_empty() {
            faults.push(Fault::new("", "the equipment has no Transceiver with a mode").with_fix("add one"));
        }
        if faults.is_empty() {
            Ok(Self { library: Arc::new(library), rules, connectors_db, modes })
        } else {
            Err(Faults(faults))
        }
    }

    /// A checksum of all the files that were read, by which to tell that one has changed.
    pub fn checksum(&self) -> u32 {
        let curves = self.library.curves.values().flatten();
        crc32fast::hash(curves.chain([&self.library.document]).map(Value::to_string).collect::<String>().as_bytes())
    }
}

pub(super) fn parse(bytes: &[u8]) -> Result<Value, Fault> {
    serde_json::from_str(&decode(bytes)?).map_err(|error| syntax_fault(&error))
}

fn the_only<'a>(library: &'a Library, kind: &str) -> Result<Entry<'a>, Fault> {
    match &library.all(kind)[..] {
        [] => Err(Fault::new("", format!("this is no GNPy equipment file, as it has no {kind}"))
            .with_fix("give a file such as GNPy's eqpt_config.json")),
        [only] => Ok(only.clone()),
        [_, second, ..] => Err(second.beyond_the_model(&format!("several {kind}, as for several bands"))),
    }
}

fn rules(library: &Library, signal: &Entry, span: &Entry) -> Result<Rules, Fault> {
    let mut rules = Rules::default();
    rules.reference.centres = band(signal, ["f_min", "f_max"], Some(rules.reference.centres))?;
    rules.counts_all_channels = signal.at("use_si_channel_count_for_design").flag(false)?;
    rules.holds_power = span.at("power_mode").flag(true)?;
    for (value, entry, key, range) in [
        (&mut rules.reference.baud, signal, "baud_rate", WIDTH_HZ),
        (&mut rules.reference.spacing_hz, signal, "spacing", WIDTH_HZ),
        (&mut rules.power_dbm, signal, "power_dbm", DB),
        (&mut rules.reference_loss_db, span, "span_loss_ref", LOSS_DB),
        (&mut rules.power_slope, span, "power_slope", DB),
        (&mut rules.least_loss_db, span, "padding", LOSS_DB),
        (&mut rules.ageing_db, span, "EOL", LOSS_DB),
        (&mut rules.extended_gain_db, span, "target_extended_gain", DB),
        (&mut rules.raman_loss_db_per_km, span, "max_fiber_lineic_loss_for_raman", LOSS_DB),
        (&mut rules.voa_margin_db, span, "voa_margin", DB),
        (&mut rules.voa_step_db, span, "voa_step", LOSS_DB),
    ] {
        *value = entry.at(key).or(*value, range)?;
    }
    let unit_m = match span.at("length_units") {
        units if !units.is_given() || units.value().is("km") => 1e3,
        units if units.value().is("m") => 1.0,
        units => return Err(units.fault("unknown unit").with_fix("use km or m")),
    };
    rules.longest_span_m = unit_m * span.at("max_length").or(150.0, 1e3 / unit_m..=1e9 / unit_m)?;

    let (list, keyed) = (span.at("delta_power_range_db"), span.at("delta_power_range_dict_db"));
    rules.power_offsets_db = if keyed.is_given() {
        [keyed.at("min_value").required(DB)?, keyed.at("max_value").required(DB)?, keyed.at("step").required(DB)?]
    } else {
        let wrong = |_| list.fault("this must be three numbers").with_fix("give the lowest, the highest and the step");
        list.numbers(DB)?.try_into().map_err(wrong)?
    };
    for entry in library.all("Edfa") {
        entry.at("allowed_for_design").flag(false)?;
    }
    rules.amplifiers = amplifiers::choices(library, |entry| entry.at("allowed_for_design").flag(false) == Ok(true))?;
    Ok(rules)
}
