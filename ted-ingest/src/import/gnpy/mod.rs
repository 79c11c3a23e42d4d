//! GNPy networks: elements, and one-way connections between them.

mod amplifiers;
mod bands;
mod chains;
mod entry;
mod equipment;
mod figures;
mod library;
mod lines;
mod plan;
mod roadm;
mod survey;
mod transceivers;
mod warnings;

use std::collections::{BTreeSet, HashMap};

use chains::{Chain, Element, Kind};
pub use equipment::Equipment;
pub use lines::{GnpyLines, GnpyLoad, Reception};
use rwa_core::{Fault, NodeId, Position};
use serde_json::Value;
use survey::Survey;

use super::ImportOptions;
use super::builder::{Builder, Span, rounded};
use super::json::{self, Lenient};

const READ: &str = "elements uid type metadata location city longitude latitude params length length_units \
    design_bands/* per_degree_design_bands/* per_degree_design_bands_targets/* connections from_node to_node";
const READ_WITH_EQUIPMENT: &str = "type_variety variety_list loss loss_coef att_in con_in con_out lumped_losses/* \
    dispersion effective_area gamma pmd_coef operational gain_target delta_p tilt_target in_voa out_voa \
    restrictions/* add_drop_osnr pmd pdl target_pch_out_db target_psd_out_mWperGHz target_out_mWperSlotWidth \
    per_degree_pch_out_db/* per_degree_psd_out_mWperGHz/* per_degree_psd_out_mWperSlotWidth/* \
    per_degree_power_targets/*";

pub(super) fn read(document: &Value, options: &ImportOptions) -> Builder {
    let document = inside(document, &["api", "topology"]);
    let mut builder = network(document, options);
    let more = if options.equipment.is_some() { READ_WITH_EQUIPMENT } else { "" };
    json::account(document, &format!("{READ} {more}"), &mut builder.ledger);
    builder
}

/// The network of a document's `elements` and `connections`.
pub(super) fn network(document: &Value, options: &ImportOptions) -> Builder {
    let mut builder = Builder::new(options.band_or_default());
    let elements = chains::elements(document, &mut builder);
    let kind = |index: usize| elements[index].kind;
    let is_add_drop = |chain: &Chain| chain.fibres(&elements).next().is_none() && kind(chain.from) != kind(chain.to);
    let (add_drops, lines): (Vec<_>, Vec<_>) =
        chains::chains(&elements, &mut builder).into_iter().partition(is_add_drop);

    // A transceiver that faces a fibre itself is a node too.
    let line_ends: BTreeSet<_> = lines.iter().flat_map(|chain| [chain.from, chain.to]).collect();
    let mut nodes: HashMap<usize, NodeId> = HashMap::new();
    for (index, element) in elements.iter().enumerate() {
        if element.kind == Kind::Roadm || line_ends.contains(&index) {
            let node = builder.add_site(&element.uid);
            builder.node(node).position = builder.keep(position(element.entry, index)).flatten();
            builder.sites[node.index()].hints.extend(other_names(element));
            nodes.insert(index, node);
        }
    }
    for chain in &lines {
        let mut span = Span::new(nodes[&chain.from], nodes[&chain.to], true);
        span.attributes.length = Some(rounded(chain.fibres(&elements).fold(0.0, |sum, (_, km)| sum + km)));
        span.cable = cable(chain, &elements);
        span.labels = bands::designed_labels(chain, &elements, options, &mut builder);
        builder.spans.push(span);
    }
    let roadm_first =
        |chain: &Chain| if kind(chain.from) == Kind::Roadm { (chain.from, chain.to) } else { (chain.to, chain.from) };
    for (roadm, transceiver) in add_drops.iter().map(roadm_first).collect::<BTreeSet<_>>() {
        let site = &mut builder.sites[nodes[&roadm].index()];
        site.transceivers += 1;
        site.hints.push(elements[transceiver].uid.clone());
        builder.tally("transceiver", "made an add/drop port, from 101 at each ROADM");
    }
    match &options.equipment {
        None => builder.note(
            "fibres, amplifiers and splices are folded into links; without --equipment, losses, gains and types are left out",
        ),
        Some(_) if builder.fault_count() > 0 => {}
        Some(equipment) => match Survey::new(equipment, &elements, &lines, &add_drops) {
            Ok(survey) => {
                figures::add(&survey, options.band.is_some(), &mut builder);
                warnings::of(&survey).into_iter().for_each(|warning| builder.note(warning));
            }
            Err(faults) => faults.into_iter().for_each(|fault| _ = builder.keep::<()>(Err(fault))),
        },
    }
    builder
}

/// What a document holds within those of GNPy's YANG containers that it has.
fn inside<'a>(document: &'a Value, containers: &[&str]) -> &'a Value {
    containers
        .iter()
        .fold(document, |outer, name| Some(outer.at(name)).filter(|inner| inner.is_object()).unwrap_or(outer))
}

/// Its city, and its uid without the word with which GNPy starts a ROADM's.
fn other_names(element: &Element) -> impl Iterator<Item = String> {
    let city = element.entry.at("metadata").at("location").at("city").text();
    let short = element.uid.split_once([' ', '_', '-']).filter(|(kind, _)| kind.eq_ignore_ascii_case("roadm"));
    short.map(|(_, site)| site.to_owned()).into_iter().chain(city)
}

/// The words of a line's fibre uids in any order, which `fiber (A -> B)-north` shares with `fiber (B -> A)-north`.
fn cable(chain: &Chain, elements: &[Element]) -> Option<String> {
    let uids = chain.fibres(elements).map(|(uid, _)| uid);
    let mut words: Vec<_> = uids.flat_map(|uid| uid.split(|sign: char| !sign.is_alphanumeric())).collect();
    words.retain(|word| !word.is_empty());
    words.sort_unstable();
    (!words.is_empty()).then(|| words.join(" "))
}

/// GNPy writes 0, 0 for a place that it was not told.
fn position(entry: &Value, index: usize) -> Result<Option<Position>, Fault> {
    let coordinate = |key| {
        entry.at("metadata").at("location").at(key).number(|| format!("elements[{index}].metadata.location.{key}"))
    };
    let known = coordinate("longitude")?.zip(coordinate("latitude")?).filter(|&place| place != (0.0, 0.0));
    Ok(known.map(|(longitude, latitude)| Position { longitude, latitude }))
}
