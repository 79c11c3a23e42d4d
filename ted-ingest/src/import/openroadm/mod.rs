//! OpenROADM topologies (RFC 8345), in which each degree and each shared risk group (SRG) of a ROADM is a node.

mod links;
mod parts;
mod spectrum;

use gmpls::{Grid, LabelSet};
use links::Crossings;
use parts::{Part, State};
use rwa_core::{Band, Bank, Matrix, MatrixId, MatrixPair, PortSet, Srlg};
use serde_json::Value;
use spectrum::Slices;

use super::ImportOptions;
use super::builder::Builder;
use super::json::{self, Lenient};
use crate::words::quoted;

const READ: &str = "network-id node node-id node-type supporting-node network-ref node-ref lifecycle-state \
    operational-state operational-state-rx operational-state-tx administrative-state degree-attributes degree-number \
    srg-attributes srg-number max-pp wavelength-duplication avail-freq-maps start-edge-freq freq-map-granularity \
    effective-bits freq-map available-wavelengths used-wavelengths used-wavelength index frequency width \
    termination-point tp-id tx-ttp-attributes rx-ttp-attributes ctp-attributes cp-attributes pp-attributes link source \
    source-node source-tp destination dest-node dest-tp TE-metric link-length link-latency administrative-group \
    link-concatenation SRLG-Id SRLG-length SRLG-list SRLG-name OMS-attributes span amplified-link section-element ila";

pub(super) fn read(document: &Value, options: &ImportOptions) -> Builder {
    let mut builder = Builder::new(None);
    let layers = json::networks(document);
    let has_degrees = |network: &Value| network.at("node").items().iter().any(|node| node.at("node-type").is("DEGREE"));
    let Some(chosen) = layers.iter().position(has_degrees) else {
        builder.refuse("", "no network of the file has a node of type DEGREE", "export the layer `openroadm-topology`");
        return builder;
    };
    let network = &layers[chosen];
    let parts = parts::read(network, layers, &mut builder);
    let all_slices = parts.iter().filter_map(|part| part.slices.as_ref());
    let labels = all_slices.fold(LabelSet::new(), |all, slices| all.union(&slices.supported));
    let own_band = Band { grid: Grid::Flexi, labels: if labels.is_empty() { Slices::c_band() } else { labels } };
    builder.band = options.band.clone().unwrap_or(Some(own_band));
    let crossings = links::read(network, &parts, &mut builder);
    add_matrices(&parts, &crossings, &mut builder);
    parts.iter().for_each(|part| add_bank(part, &mut builder));

    builder.note("degree n is port n, and port pair p of SRG s is add/drop port 100 s + p");
    if let [first, _, ..] = builder.spans.as_slice() {
        let is_everywhere = |srlg: &&Srlg| builder.spans.iter().all(|span| span.attributes.srlgs.contains(srlg));
        if let Some(srlg) = first.attributes.srlgs.iter().find(is_everywhere).copied() {
            builder.note(format!("every link is in SRLG {srlg}, so no two paths are SRLG-diverse"));
        }
    }
    json::account(network, READ, &mut builder.ledger);
    let others = layers.iter().enumerate().filter(|&(index, _)| index != chosen);
    builder
        .ledger
        .ignored("layers", others.map(|(_, layer)| quoted(&layer.at("network-id").text().unwrap_or_default())));
    builder
}

/// Whether a node, link or termination point carries light. One that is `degraded` still does.
fn in_service(entry: &Value) -> bool {
    let is_one_of =
        |key, words: &[&str]| entry.at(key).text().is_none() || words.iter().any(|word| entry.at(key).is(word));
    let states = ["operational-state", "operational-state-rx", "operational-state-tx", "administrative-state"];
    states.into_iter().all(|key| is_one_of(key, &["inService", "degraded"]))
        && is_one_of("lifecycle-state", &["deployed", "deployed-augmented", "deployed-updating"])
}

/// Makes one pair for each part, of all that it reaches by express, add and drop links.
fn add_matrices(parts: &[Part<'_>], crossings: &Crossings, builder: &mut Builder) {
    if crossings.is_empty() {
        return builder.note("the file has no links inside its ROADMs, so any port reaches any port");
    }
    for site in &mut builder.sites {
        site.node.matrices.push(Matrix { id: MatrixId(1), switched: true, pairs: Vec::new() });
    }
    for (index, part) in parts.iter().enumerate() {
        let reached = crossings.range((index, 0, false)..(index + 1, 0, false)).filter(|&&(_, _, up)| up);
        let outputs: PortSet = reached.flat_map(|&(_, to, _)| parts[to].working_ports()).collect();
        let inputs: PortSet = part.working_ports().collect();
        if !inputs.is_empty() && !outputs.is_empty() {
            builder.node(part.roadm).matrices[0].pairs.push(MatrixPair { inputs, outputs, both_ways: false });
        }
    }
}

/// An SRG is a bank. Unless it is `one-per-degree`, it takes each frequency once, and its map says which it has taken.
fn add_bank(part: &Part<'_>, builder: &mut Builder) {
    let duplication = parts::attributes(part.entry).at("wavelength-duplication");
    let (contention, free) = (!duplication.is("one-per-degree"), part.free(builder.band.as_ref()));
    if free.is_none() && (part.is_degree || contention) {
        builder.tally("part", "a degree or SRG without a frequency map for this grid, taken as all free");
    }
    let Some(band) = builder.band.as_ref().filter(|_| !part.is_degree) else { return };
    let mut bank = Bank::default();
    // A ROADM whose every port is out of service must still have a bank, or it would add anywhere.
    bank.ports = part.ports.iter().map(|&(port, _)| port).collect();
    bank.busy = part.ports.iter().filter(|&&(_, state)| state != State::Free).map(|&(port, _)| port).collect();
    bank.used = free.filter(|_| contention).map(|free| band.labels.difference(&free)).unwrap_or_default();
    bank.contention = contention;
    builder.node(part.roadm).banks.push(bank);
    if contention && !duplication.is("one-per-srg") {
        builder.tally("SRG", "takes each frequency once, as its `wavelength-duplication` does not say otherwise");
    }
}
