//! Where the figures of a survey leave those of GNPy, or a part of the files has no effect.

use super::chains::Kind;
use super::entry::Entry;
use super::survey::{LitLine, Survey};
use super::transceivers::TransceiverMode;
use crate::words::{counted, quoted};

/// A ROADM that falls short of its target by less than this changes no figure.
const NEGLIGIBLE_DB: f64 = 0.005;

pub(super) fn of(survey: &Survey) -> Vec<String> {
    let no_pmd = |own: &Entry, kind: &Entry| !own.at("pmd_coef").is_given() && !kind.at("pmd_coef").is_given();
    let slope = |_: &Entry, kind: &Entry| {
        ["dispersion_slope", "dispersion_per_frequency"].iter().any(|key| kind.at(key).is_given())
    };
    let all = [
        missed_targets(survey),
        uneven_channels(survey),
        unstated_frequencies(survey),
        unknown_degrees(survey),
        fibres(survey, no_pmd, "no pmd_coef is given, so as in GNPy no PMD is counted there"),
        fibres(survey, slope, "as in GNPy, the type's dispersion_slope or dispersion_per_frequency is not used"),
    ];
    all.into_iter().flatten().collect()
}

/// A warning on the fibres to whose own keys and type something `applies`.
fn fibres(survey: &Survey, applies: impl Fn(&Entry, &Entry) -> bool, warning: &str) -> Option<String> {
    let inner = survey.lines.iter().flat_map(|line| line.chain.inner.iter().copied());
    let mut found = inner.filter(|&index| matches!(survey.elements[index].kind, Kind::Fibre { .. })).filter(|&index| {
        let element = survey.entry(index);
        let kind = survey.equipment.library.named("Fiber", &element.at("type_variety"));
        kind.is_ok_and(|kind| applies(&element.at("params"), &kind))
    });
    let uid = quoted(&survey.elements[found.next()?].uid);
    Some(format!("{}, such as {uid}: {warning}", counted(1 + found.count(), "fibre")))
}

fn missed_targets(survey: &Survey) -> Option<String> {
    let mut lines_at = vec![(Vec::new(), Vec::new()); survey.elements.len()];
    for line in &survey.lines {
        lines_at[line.chain.to].0.push(line);
        lines_at[line.chain.from].1.push(line);
    }
    let shortfall = |index: usize, mode: &TransceiverMode| {
        let (roadm, (incoming, outgoing), comb) = (&survey.roadms[&index], &lines_at[index], &mode.comb);
        let arrives = |line: &LitLine| line.tables[survey.position(comb)].least_output_dbm;
        let sent = |line: &LitLine| line.line.target.dbm(comb);
        let added = outgoing.iter().map(|onto| sent(onto) + roadm.add.loss_db - mode.most_launch_dbm);
        let dropped = incoming.iter().map(|from| roadm.target.dbm(comb) + roadm.drop.loss_db - arrives(from));
        let passed = incoming.iter().flat_map(|from| {
            let onward = outgoing.iter().filter(|onto| onto.chain.to != from.chain.from);
            onward.map(|onto| sent(onto) + roadm.express.loss_db - arrives(from))
        });
        added.chain(dropped).chain(passed).fold(0.0, f64::max)
    };
    let worst_of = |&index: &usize| {
        let by_mode = survey.equipment.modes.iter().map(|mode| (shortfall(index, mode), index, mode));
        by_mode.max_by(|one, other| one.0.total_cmp(&other.0)).filter(|worst| worst.0 > NEGLIGIBLE_DB)
    };
    let missed: Vec<_> = survey.roadms.keys().filter_map(worst_of).collect();
    let &(db, index, mode) = missed.iter().max_by(|one, other| one.0.total_cmp(&other.0))?;
    Some(format!(
        "{}: too little power comes in to reach the target, by up to {db:.2} dB at {} in {}; \
         the figures assume the target, so they are better than GNPy's there",
        counted(missed.len(), "ROADM"),
        quoted(&survey.elements[index].uid),
        quoted(&mode.name),
    ))
}

fn uneven_channels(survey: &Survey) -> Option<String> {
    let kept =
        |line: &LitLine| Vec::from_iter(line.tables.iter().flat_map(|table| &table.gsnr_db).map(Option::is_some));
    let first = kept(survey.lines.first()?);
    let other = survey.lines.iter().find(|line| kept(line) != first)?;
    let [one, other] = [&survey.lines[0], other].map(|LitLine { chain, .. }| {
        format!("{} to {}", quoted(&survey.elements[chain.from].uid), quoted(&survey.elements[chain.to].uid))
    });
    Some(format!(
        "lines amplify different channels, as {one} and {other} do; a path is judged on those that all its lines keep, \
         but with each line full, so its figures can be worse than GNPy's"
    ))
}

fn unstated_frequencies(survey: &Survey) -> Option<String> {
    let covers = |band: qot::Band| survey.combs.iter().all(|comb| band.covers(comb.centres));
    let mut partial = survey
        .roadms
        .iter()
        .filter(|(_, roadm)| ![roadm.add, roadm.express, roadm.drop].iter().all(|way| covers(way.band)));
    let uid = quoted(&survey.elements[*partial.next()?.0].uid);
    Some(format!(
        "{}, such as {uid}: the roadm-path-impairments are stated for a part of the band, and taken for all of it",
        counted(1 + partial.count(), "ROADM")
    ))
}

fn unknown_degrees(survey: &Survey) -> Option<String> {
    let known: std::collections::HashSet<_> = survey.lines.iter().map(|line| (line.chain.from, &line.degree)).collect();
    let given =
        survey.roadms.iter().flat_map(|(&index, roadm)| roadm.degree_targets.iter().map(move |(uid, _)| (index, uid)));
    let mut unknown = given.filter(|degree| !known.contains(degree));
    let (index, uid) = unknown.next()?;
    Some(format!(
        "{}, such as that of {} for {}: not used, as no line starts with that element",
        counted(1 + unknown.count(), "per-degree target"),
        quoted(&survey.elements[index].uid),
        quoted(uid)
    ))
}
