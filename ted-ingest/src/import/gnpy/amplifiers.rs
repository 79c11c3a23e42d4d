//! GNPy's `Edfa` types.

use std::sync::Arc;

use qot::{AmplifierType, Band, Curve, NoiseModel, Stage};
use rwa_core::Fault;

use super::entry::{ANY, DB, Entry, LIGHT_HZ, LOSS_DB, PMD_S};
use super::library::{CURVE_KEYS, Library, USUAL_CURVES};
use crate::import::json::Lenient;
use crate::words::quoted;

/// The types that an amplifier without one may get. Those for several bands serve only other kinds of element.
pub(super) fn choices(library: &Library, keep: impl Fn(&Entry) -> bool) -> Result<Vec<Arc<AmplifierType>>, Fault> {
    let all = library.all("Edfa");
    let kept = all.iter().filter(|entry| keep(entry) && !entry.at("type_def").value().is("multi_band"));
    kept.map(|entry| read(library, entry)).collect()
}

/// Those of a list of names, in the order of the equipment file, which breaks ties.
pub(super) fn listed(library: &Library, list: &Entry) -> Result<Vec<Arc<AmplifierType>>, Fault> {
    let named: Vec<_> = list.items().iter().map(|name| library.named("Edfa", name)).collect::<Result<_, _>>()?;
    if named.is_empty() {
        return Ok(Vec::new());
    }
    let kinds = choices(library, |entry| named.iter().any(|wanted| std::ptr::eq(wanted.value(), entry.value())))?;
    if kinds.is_empty() { Err(list.beyond_the_model("multiband amplifiers")) } else { Ok(kinds) }
}

pub(super) fn read(library: &Library, entry: &Entry) -> Result<Arc<AmplifierType>, Fault> {
    let name = entry.at("type_variety").text().unwrap_or_default();
    let entry = &with_curves(library, entry)?;
    let most_output = |entry: &Entry| entry.at("p_max").required(DB);
    let mut kind = if entry.at("type_def").value().is("dual_stage") {
        let part = |key| with_curves(library, &library.named("Edfa", &entry.at(key))?);
        let (first, second) = (part("preamp_variety")?, part("booster_variety")?);
        let mut kind = AmplifierType::new(name, stage(&first)?, most_output(&second)?);
        (kind.second_stage, kind.least_gain_db) = (Some(stage(&second)?), entry.at("gain_min").required(DB)?);
        kind
    } else {
        AmplifierType::new(name, stage(entry)?, most_output(entry)?)
    };
    kind.band = band(entry, ["f_min", "f_max"], Some(kind.band))?;
    kind.pmd_ps = 1e12 * entry.at("pmd").or(0.0, PMD_S)?;
    kind.pdl_db = entry.at("pdl").or(0.0, LOSS_DB)?;
    kind.is_raman = entry.at("raman").flag(false)?;
    kind.has_automatic_voa = entry.at("out_voa_auto").flag(false)?;
    kind.noise_ripple = Curve(entry.at("nf_ripple").numbers(DB)?);
    kind.gain_ripple = Curve(entry.at("gain_ripple").numbers(DB)?);
    let usual = curves(library, USUAL_CURVES).ok();
    kind.gain_tilt = Curve(usual.into_iter().fold(entry.clone(), Entry::over).at("dgt").numbers(DB)?);
    Ok(Arc::new(kind))
}

/// The frequencies between two keys.
pub(super) fn band(entry: &Entry, keys: [&str; 2], default: Option<Band>) -> Result<Band, Fault> {
    let [low, high] = keys.map(|key| entry.at(key));
    let end = |key: &Entry, default: Option<f64>| key.optional(LIGHT_HZ)?.or(default).ok_or_else(|| key.missing());
    let low_hz = end(&low, default.map(|band| band.low_hz))?;
    let high_hz = end(&high, default.map(|band| band.high_hz))?;
    if low_hz > high_hz {
        return Err(high.fault(format!("this is below {}", keys[0])));
    }
    Ok(Band { low_hz, high_hz })
}

fn with_curves<'a>(library: &'a Library, entry: &Entry<'a>) -> Result<Entry<'a>, Fault> {
    let Some((key, name)) = CURVE_KEYS.iter().find_map(|key| Some((key, entry.at(key).text()?))) else {
        return Ok(entry.clone());
    };
    let fault = |problem| entry.at(key).fault(problem).with_fix("put the file beside the equipment file");
    Ok(entry.clone().over(curves(library, &name).map_err(fault)?))
}

fn curves<'a>(library: &'a Library, name: &str) -> Result<Entry<'a>, String> {
    match library.curves.get(name) {
        Some(Ok(document)) => Ok(Entry::new(super::inside(document, &["edfa-config"]), format!("{name}: "))),
        Some(Err(problem)) => Err(problem.clone()),
        None => Err(format!("no type of the equipment names {}", quoted(name))),
    }
}

fn stage(entry: &Entry) -> Result<Stage, Fault> {
    let (least_gain_db, flat_gain_db) = (entry.at("gain_min").required(DB)?, entry.at("gain_flatmax").required(DB)?);
    let model = entry.at("type_def");
    let is = |word| model.value().is(word);
    let noise = match () {
        _ if !model.is_given() || is("variable_gain") => {
            let (least_db, most_db) = (entry.at("nf_min").required(DB)?, entry.at("nf_max").required(DB)?);
            if least_gain_db >= flat_gain_db || least_db > most_db {
                return Err(entry.fault("gain_min must be below gain_flatmax, and nf_min not above nf_max"));
            }
            NoiseModel::VariableGain { least_db, most_db }
        }
        _ if is("fixed_gain") => NoiseModel::Fixed(entry.at("nf0").required(DB)?),
        _ if is("advanced_model") => NoiseModel::Fitted(polynomial(entry, "nf_fit_coeff")?),
        _ if is("openroadm") => NoiseModel::OpenRoadm(polynomial(entry, "nf_coef")?),
        _ if is("openroadm_preamp") => NoiseModel::OpenRoadmPreamp,
        _ if is("openroadm_booster") => NoiseModel::Noiseless,
        _ if is("multi_band") => return Err(model.beyond_the_model("multiband amplifiers")),
        _ => return Err(model.beyond_the_model(&format!("a stage of the type {}", model.value()))),
    };
    Ok(Stage { noise, least_gain_db, flat_gain_db })
}

/// A list of numbers, or in YANG's form of numbered terms.
fn polynomial(entry: &Entry, key: &str) -> Result<Vec<f64>, Fault> {
    let term = |item: &Entry| match item.value().is_object() {
        true => Ok((item.at("coef_order").required(ANY)?, item.at("nf_coef").required(ANY)?)),
        false => Ok((0.0, item.required(ANY)?)),
    };
    let mut terms: Vec<_> = entry.at(key).items().iter().map(term).collect::<Result<_, Fault>>()?;
    terms.sort_by(|one, other| one.0.total_cmp(&other.0));
    if terms.is_empty() { Err(entry.at(key).missing()) } else { Ok(terms.into_iter().map(|(_, term)| term).collect()) }
}
