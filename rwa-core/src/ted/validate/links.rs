//! The checks on one link.

use std::fmt::Display;

use gmpls::LabelSet;

use super::Report;
use crate::{Attributes, Band, Descriptor, Link, Occupancy, Spectrum};

/// Far beyond any fibre, and small enough that no sum of metres overflows.
const LONGEST_KM: f64 = 1e7;

pub(super) fn check(link: &Link, network_band: Option<&Band>, report: &mut Report) {
    if link.from.node == link.to.node {
        report.add("to", "the link ends at the node where it starts", "name another node");
    }
    if link.band.as_ref() != network_band {
        report.check_band(link.band.as_ref());
    }
    report.check_count("components", link.fibres.len());
    if link.fibres.is_empty() {
        report.add("components", "the bundle has no fibre", "list one or more, or leave the key out");
    } else if link.fibres.len() > 1 && link.fibres.iter().any(|fibre| fibre.component.is_none()) {
        report.add("components", "a fibre of the bundle has no ports", "make each fibre a component");
    }
    check_state(link, report);
}

pub(super) fn check_state(link: &Link, report: &mut Report) {
    if link.from.descriptors == link.to.descriptors {
        check_descriptors("iscd", &link.from.descriptors, report);
    } else {
        check_descriptors("from_iscd", &link.from.descriptors, report);
        check_descriptors("to_iscd", &link.to.descriptors, report);
    }
    check_both_ways(&link.forward, link.reverse.as_ref(), report, check_attributes);
    for (index, fibre) in link.fibres.iter().enumerate() {
        if fibre.busy && link.band.is_some() {
            let key = if fibre.component.is_some() { format!("components[{index}].busy") } else { "busy".to_owned() };
            report.add(key, "only a link without a grid is taken whole", "give `used`");
        }
        let reverse = link.reverse.is_some().then_some(&fibre.reverse);
        check_both_ways(&fibre.forward, reverse, report, |way, spectrum, report| {
            let band = link.band.as_ref();
            if fibre.component.is_none() {
                return check_spectrum(way, spectrum, band, report);
            }
            if matches!(spectrum.occupancy, Occupancy::Counts(_)) {
                let key = format_args!("components[{index}].{way}available_counts");
                report.add(key, "a component is one fibre, and has no counts", "give `used` or `available`");
            }
            check_spectrum(format_args!("components[{index}].{way}"), spectrum, band, report);
        });
    }
}

/// In a file the way back inherits from the forward direction, so a fault that both have is reported once.
fn check_both_ways<T>(forward: &T, reverse: Option<&T>, report: &mut Report, check: impl Fn(&str, &T, &mut Report)) {
    let start = report.faults.len();
    check("", forward, report);
    let Some(reverse) = reverse else { return };
    let middle = report.faults.len();
    check("reverse.", reverse, report);
    for fault in report.faults.split_off(middle) {
        let (place, problem) = (fault.within_part.place.replace("reverse.", ""), &fault.within_part.problem);
        let mut known = report.faults[start..middle].iter().map(|known| &known.within_part);
        if !known.any(|known| known.place == place && known.problem == *problem) {
            report.faults.push(fault);
        }
    }
}

fn check_descriptors(key: &str, descriptors: &[Descriptor], report: &mut Report) {
    for (index, descriptor) in descriptors.iter().enumerate() {
        let maxima = || descriptor.max_lsp.iter().flatten().map(|rate| rate.0);
        report.check_amounts(format_args!("{key}[{index}].max_lsp_gbps"), maxima());
        let Some(minimum) = descriptor.min_lsp else { continue };
        let place = format_args!("{key}[{index}].min_lsp_gbps");
        report.check_amounts(place, [minimum.0]);
        // A low priority may have less than the minimum left, so only the largest maximum counts.
        if let Some(maximum) = maxima().reduce(f64::max).filter(|&maximum| minimum.0 > maximum && maximum >= 0.0) {
            let problem = format!("the minimum, {}, is above the maximum, {maximum}", minimum.0);
            report.add(place, problem, "lower it, or raise `max_lsp_gbps`");
        }
    }
}

fn check_attributes(way: &str, attributes: &Attributes, report: &mut Report) {
    let length = attributes.length.map(|length| length.0);
    report.check_amounts(format_args!("{way}length_km"), length);
    if length.is_some_and(|km| km.is_finite() && km > LONGEST_KM) {
        report.add(format_args!("{way}length_km"), "no fibre is this long", "give the length in kilometres");
    }
    attributes.noise.iter().for_each(|noise| super::noise::check_link(way, noise, report));
    report.check_amounts(format_args!("{way}reservable_gbps"), attributes.reservable.map(|rate| rate.0));
    let unreserved = attributes.unreserved.iter().flat_map(|levels| levels.map(|rate| rate.0));
    report.check_amounts(format_args!("{way}unreserved_gbps"), unreserved);
    report.check_sid(format_args!("{way}sid"), attributes.sid);
}

fn check_spectrum(prefix: impl Display, spectrum: &Spectrum, band: Option<&Band>, report: &mut Report) {
    let mut check = |key: &str, labels: &LabelSet| match band {
        Some(band) => report.check_labels(format_args!("{prefix}{key}"), labels, &band.labels),
        None if labels.is_empty() => {}
        None => {
            let fix = "give the link a grid, or leave the key out";
            report.add(format_args!("{prefix}{key}"), "a link without a grid has no labels", fix);
        }
    };
    match &spectrum.occupancy {
        Occupancy::Used(labels) => check("used", labels),
        Occupancy::Available(labels) => check("available", labels),
        Occupancy::Counts(counts) => check("available_counts", &counts.keys().copied().collect()),
    }
    for (key, sets) in [("available_by_priority", &spectrum.by_priority), ("shared_backup", &spectrum.shared_backup)] {
        if let Some(sets) = sets {
            check(key, &sets.iter().fold(LabelSet::new(), |all, set| all.union(set)));
        }
    }
}
