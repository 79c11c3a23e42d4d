//! What a GNPy `Roadm` does to a signal, and asks of its lines.

use std::sync::Arc;

use qot::{AmplifierType, Band, Crossing, Target, db};
use rwa_core::Fault;

use super::amplifiers::{self, band};
use super::entry::{DB, Entry, LOSS_DB, PMD_S};
use super::library::Library;

/// The keys of the three kinds of target, for a whole ROADM and for single degrees.
const TARGETS: [&str; 3] = ["target_pch_out_db", "target_psd_out_mWperGHz", "target_out_mWperSlotWidth"];
const DEGREE_TARGETS: [&str; 3] =
    ["per_degree_pch_out_db", "per_degree_psd_out_mWperGHz", "per_degree_psd_out_mWperSlotWidth"];

/// One way through a ROADM.
#[derive(Debug, Clone, Copy)]
pub(super) struct Way {
    pub crossing: Crossing,
    /// What it loses before it levels a channel.
    pub loss_db: f64,
    /// The frequencies for which its figures are stated.
    pub band: Band,
}

#[derive(Debug)]
pub(super) struct Roadm {
    pub add: Way,
    pub express: Way,
    pub drop: Way,
    pub target: Target,
    /// By the uid of a line's first element. The first of a uid counts.
    pub degree_targets: Vec<(String, Target)>,
    pub boosters: Vec<Arc<AmplifierType>>,
    pub preamplifiers: Vec<Arc<AmplifierType>>,
}

pub(super) fn read(library: &Library, element: &Entry) -> Result<Roadm, Fault> {
    let (own, kind) = (element.at("params"), library.named("Roadm", &element.at("type_variety"))?);
    let params = own.clone().over(kind.clone());
    params.refuse(&[
        "design_bands",
        "per_degree_design_bands",
        "per_degree_design_bands_targets",
        "per_degree_impairments",
    ])?;
    // An element's target replaces that of its type, even if it is of another kind.
    let target = only_target(&own)?.map_or_else(|| only_target(&kind), |own| Ok(Some(own)))?;
    let ways = |key, osnr_db| way(&params, key, osnr_db);
    // The figure is for adding and dropping together.
    let each_end_db = params.at("add_drop_osnr").or(100.0, DB)? + db(2.0);
    Ok(Roadm {
        add: ways("roadm-add-path", Some(each_end_db))?,
        express: ways("roadm-express-path", None)?,
        drop: ways("roadm-drop-path", Some(each_end_db))?,
        target: target.ok_or_else(|| kind.at(TARGETS[0]).missing())?,
        degree_targets: degree_targets(&params)?,
        boosters: amplifiers::listed(library, &params.at("restrictions").at("booster_variety_list"))?,
        preamplifiers: amplifiers::listed(library, &params.at("restrictions").at("preamp_variety_list"))?,
    })
}

/// `kind` is a position in [`TARGETS`].
fn target(kind: usize, value: &Entry) -> Result<Option<Target>, Fault> {
    let density = || value.optional(1e-20..=1e3);
    Ok(match kind {
        0 => value.optional(DB)?.map(Target::Dbm),
        1 => density()?.map(Target::MilliwattsPerGbaud),
        _ => density()?.map(Target::MilliwattsPerGhz),
    })
}

fn only_target(entry: &Entry) -> Result<Option<Target>, Fault> {
    let given = TARGETS.iter().enumerate().filter_map(|(kind, key)| target(kind, &entry.at(key)).transpose());
    match given.collect::<Result<Vec<_>, _>>()?[..] {
        [_, _, ..] => {
            Err(entry.fault("this has several targets").with_fix(format!("keep one of {}", TARGETS.join(", "))))
        }
        ref targets => Ok(targets.first().copied()),
    }
}

fn degree_targets(params: &Entry) -> Result<Vec<(String, Target)>, Fault> {
    let (mut targets, listed) = (Vec::new(), params.at("per_degree_power_targets").items());
    for (kind, key) in DEGREE_TARGETS.into_iter().enumerate() {
        let keyed = params.at(key).members().into_iter().map(|(uid, value)| (uid.to_owned(), value));
        let listed = listed.iter().map(|degree| (degree.at("degree_uid").text().unwrap_or_default(), degree.at(key)));
        for (uid, value) in keyed.chain(listed) {
            targets.extend(target(kind, &value)?.map(|target| (uid, target)));
        }
    }
    Ok(targets)
}

fn way(params: &Entry, key: &str, osnr_db: Option<f64>) -> Result<Way, Fault> {
    let crossing = |entry: &Entry, [pmd, pdl]: [&str; 2], osnr_db| {
        let (pmd_s, pdl_db) = (entry.at(pmd).or(0.0, PMD_S)?, entry.at(pdl).or(0.0, LOSS_DB)?);
        Ok::<_, Fault>(Crossing { osnr_db, pmd_ps: 1e12 * pmd_s, pdl_db })
    };
    let profiles = params.at("roadm-path-impairments").items();
    match &profiles.iter().map(|profile| profile.at(key).items()).find(|ranges| !ranges.is_empty()).unwrap_or_default()
        [..]
    {
        [] => Ok(Way { crossing: crossing(params, ["pmd", "pdl"], osnr_db)?, loss_db: 0.0, band: Band::ALL }),
        [only] => Ok(Way {
            crossing: crossing(only, ["roadm-pmd", "roadm-pdl"], only.at("roadm-osnr").optional(DB)?)?,
            loss_db: only.at("roadm-maxloss").or(0.0, LOSS_DB)?,
            band: band(&only.at("frequency-range"), ["lower-frequency", "upper-frequency"], Some(Band::ALL))?,
        }),
        [_, second, ..] => Err(second.beyond_the_model("a way through a ROADM with several frequency ranges")),
    }
}
