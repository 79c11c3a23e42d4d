//! The fibres, splices and amplifiers of a GNPy line, as the design takes them.

use qot::{Element, Fibre, Settings};
use rwa_core::Fault;

use super::Equipment;
use super::amplifiers;
use super::chains::Kind;
use super::entry::{DB, Entry, LOSS_DB};
use crate::import::json::Lenient;

pub(super) fn read(equipment: &Equipment, element: &Entry, kind: Kind) -> Result<Element, Fault> {
    let class = element.at("type");
    match kind {
        _ if class.value().is("RamanFiber") => Err(class.beyond_the_model("RamanFiber")),
        _ if class.value().is("Multiband_amplifier") => Err(class.beyond_the_model("multiband amplifiers")),
        _ if class.value().is("Fused") => Ok(Element::Fused(element.at("params").at("loss").or(1.0, LOSS_DB)?)),
        Kind::Fibre { km } => fibre(equipment, element, km).map(Element::Fibre),
        _ => amplifier(equipment, element).map(Element::Amplifier),
    }
}

fn fibre(equipment: &Equipment, element: &Entry, km: f64) -> Result<Fibre, Fault> {
    let (own, kind) = (element.at("params"), equipment.library.named("Fiber", &element.at("type_variety"))?);
    // GNPy reads these of an element only.
    own.refuse(&["dispersion_slope", "dispersion_per_frequency", "ref_wavelength", "ref_frequency"])?;
    let params = own.over(kind.clone());
    params.refuse(&["loss_coef_ripple", "loss_coef_per_frequency"])?;
    let (loss, dispersion) = (params.at("loss_coef"), params.at("dispersion"));
    if loss.value().is_object() {
        return Err(loss.beyond_the_model("a loss_coef by frequency"));
    }
    let mut fibre = Fibre::new(km * 1e3, loss.required(1e-3..=100.0)?);
    fibre.connector_in_db = params.at("con_in").or(equipment.connectors_db[0], LOSS_DB)?;
    fibre.connector_out_db = params.at("con_out").or(equipment.connectors_db[1], LOSS_DB)?;
    fibre.attenuator_db = params.at("att_in").or(0.0, LOSS_DB)?;
    for lump in params.at("lumped_losses").items() {
        fibre.lumped_loss_db += lump.at("loss").required(LOSS_DB)?;
    }
    fibre.dispersion_s_per_m2 = dispersion.required(-1e-3..=1e-3)?;
    if fibre.dispersion_s_per_m2.abs() < 1e-12 {
        return Err(dispersion.beyond_the_model("a fibre without dispersion"));
    }
    // As in GNPy, an element's zero stands for the figure of its type.
    let pmd = |entry: &Entry| entry.at("pmd_coef").or(0.0, 0.0..=1e-12);
    fibre.pmd_s_per_root_m = Some(pmd(&params)?).filter(|&own| own > 0.0).unwrap_or(pmd(&kind)?);
    let by_gamma = params.at("gamma").optional(1e-6..=1.0)?.map(Fibre::area_for);
    fibre.effective_area_m2 =
        params.at("effective_area").or(by_gamma.unwrap_or(fibre.effective_area_m2), 1e-13..=1e-7)?;
    Ok(fibre)
}

fn amplifier(Equipment { library, .. }: &Equipment, element: &Entry) -> Result<Settings, Fault> {
    let (mut settings, name, operational) =
        (Settings::default(), element.at("type_variety"), element.at("operational"));
    if name.text().is_some_and(|name| name != "default") {
        settings.kind = Some(amplifiers::read(library, &element.at("params").over(library.named("Edfa", &name)?))?);
    } else {
        settings.choices = amplifiers::listed(library, &element.at("variety_list"))?;
    }
    settings.gain_db = operational.at("gain_target").optional(DB)?;
    settings.power_offset_db = operational.at("delta_p").optional(DB)?;
    settings.input_voa_db = operational.at("in_voa").or(0.0, LOSS_DB)?;
    settings.output_voa_db = operational.at("out_voa").optional(LOSS_DB)?;
    settings.tilt_db = operational.at("tilt_target").or(0.0, DB)?;
    Ok(settings)
}
