//! The tables of a plan.

use std::collections::{BTreeMap, HashMap};

use gmpls::{Grid, Switching};
use rwa_core::{Band, Direction, Link, LinkId, Occupancy};

use super::table::{Cell, Table};
use crate::commands::plan::outcome::{Lit, Outcome, route};
use crate::query::{HopReport, PathReport};

macro_rules! row {
    ($($cell:expr),* $(,)?) => { [$(Cell::from($cell)),*] };
}

pub fn of(outcome: &Outcome) -> Vec<Table> {
    let lit: Vec<_> = outcome.lit().map(|lit| (lit.report(outcome.ted), lit)).collect();
    vec![
        paths(outcome, &lit),
        hops(&lit),
        demands(outcome),
        blocked(outcome),
        sites(outcome),
        links(outcome),
        upgrades(outcome),
    ]
}

fn role(lit: &Lit) -> &'static str {
    if lit.is_backup { "backup" } else { "working" }
}

fn paths(outcome: &Outcome, lit: &[(PathReport, Lit)]) -> Table {
    let rows = lit.iter().map(|(path, lit)| {
        let mut labels: Vec<_> = path.hops.iter().filter_map(|hop| hop.label).collect();
        labels.dedup();
        let pools = |regenerates| {
            let hops = path.hops.iter().filter(move |hop| {
                hop.converter.or(hop.upstream_converter).is_some() && hop.regenerator == regenerates
            });
            Cell::list(hops.map(|hop| hop.from.node.as_str()))
        };
        // One section without figures may be the worst.
        let sections: Option<Vec<_>> = path.signal.iter().map(|it| Some((it.gsnr_db?, it.required_db))).collect();
        let worst = sections.into_iter().flatten().min_by(|one, other| (one.0 - one.1).total_cmp(&(other.0 - other.1)));
        row![
            lit.name,
            role(lit),
            path.from.to_string(),
            path.to.to_string(),
            if path.bidirectional { "yes" } else { "no" },
            lit.carriers,
            path.gbps,
            path.mode.clone(),
            Cell::list(labels.iter().map(|label| f64::from(label.n))),
            Cell::list(labels.iter().map(|label| label.thz)),
            Cell::list(labels.iter().filter_map(|label| label.width_ghz)),
            route(path),
            path.hops.len(),
            path.length_km,
            path.metrics.delay_us.map(|us| us as f64),
            pools(true),
            pools(false),
            worst.map(|(gsnr, _)| gsnr),
            worst.map(|(_, required)| required),
            worst.map(|(gsnr, required)| gsnr - required),
            Cell::list(outcome.traffic.riders_of(lit.path)),
            path.warnings.join("; "),
        ]
    });
    #[rustfmt::skip]
    let header = [
        "name", "role", "from", "to", "bidirectional", "carriers", "gbps", "mode", "n", "centre_thz", "width_ghz",
        "route", "hops", "length_km", "delay_us", "regenerators", "converters", "gsnr_db", "required_db", "margin_db",
        "demands", "unchecked",
    ];
    Table::new("Paths", header, rows)
}

fn hops(lit: &[(PathReport, Lit)]) -> Table {
    let rows = lit.iter().flat_map(|(path, lit)| {
        path.hops.iter().zip(1_usize..).map(move |(hop, number)| {
            let pool = hop
                .converter
                .or(hop.upstream_converter)
                .map(|_| if hop.regenerator { "regenerator" } else { "converter" });
            row![
                lit.name,
                role(lit),
                number,
                hop.from.node.as_str(),
                hop.from.port_label(),
                hop.to.node.as_str(),
                hop.to.port_label(),
                hop.fibre_name.clone().or(hop.fibre.clone()),
                hop.label.map(|label| f64::from(label.n)),
                hop.label.map(|label| label.thz),
                hop.label.and_then(|label| label.width_ghz),
                hop.upstream_label.map(|label| label.thz),
                pool,
            ]
        })
    });
    #[rustfmt::skip]
    let header = [
        "name", "role", "hop", "from", "from_port", "to", "to_port", "fibre", "n", "centre_thz", "width_ghz", "reverse_thz",
        "starts_with",
    ];
    Table::new("Hops", header, rows)
}

fn demands(outcome: &Outcome) -> Table {
    let rows = outcome.carried().map(|rider| {
        let [from, to] = outcome.names(rider.ends);
        row![rider.name.as_str(), from, to, rider.gbps(), Cell::list(outcome.traffic.paths_of(rider))]
    });
    Table::new("Placed", ["name", "from", "to", "gbps", "rides"], rows)
}

fn blocked(outcome: &Outcome) -> Table {
    let rows = outcome.blocked.iter().map(|it| {
        let ([from, to], path) = (outcome.names(it.rider.ends), outcome.traffic.about[it.path].name.as_str());
        row![it.rider.name.as_str(), from, to, it.rider.gbps(), path, it.cause, it.message.as_str()]
    });
    Table::new("Blocked", ["name", "from", "to", "gbps", "path", "cause", "why"], rows)
}

/// What each site needs, by mode. Regenerators and converters count as a pool's do: one for each direction.
fn sites(outcome: &Outcome) -> Table {
    let (ted, mut counts) = (outcome.ted, BTreeMap::<_, [usize; 3]>::new());
    for Lit { request, route, carriers, .. } in outcome.lit().filter(|lit| lit.route.layer.switching == Switching::Lsc)
    {
        let mode = route.mode.map(|mode| ted.modes()[mode.index()].name.as_str());
        for site in outcome.names([request.source.node, request.destination.node]) {
            counts.entry((site, mode)).or_default()[0] += carriers;
        }
        for hop in &route.hops {
            let site = ted.node(ted.link(hop.link).tail(hop.direction).node);
            for pool in hop.converter.into_iter().chain(hop.upstream_converter) {
                counts.entry((&site.name, mode)).or_default()
                    [if site.pools[pool.index()].regenerator { 1 } else { 2 }] += 1;
            }
        }
    }
    let rows = counts
        .into_iter()
        .map(|((site, mode), [ends, regenerators, converters])| row![site, mode, ends, regenerators, converters]);
    Table::new("Sites", ["site", "mode", "transceivers", "regenerators", "converters"], rows)
}

/// A row for each direction of each link.
fn links(outcome: &Outcome) -> Table {
    let mut carried = HashMap::<(LinkId, Direction), (usize, Option<f64>)>::new();
    for Lit { request, route, carriers, .. } in outcome.lit() {
        for hop in &route.hops {
            let ways =
                [(hop.direction, request.rate), (hop.direction.opposite(), request.reverse_rate.or(request.rate))];
            for (direction, rate) in ways.into_iter().take(1 + usize::from(request.bidirectional)) {
                let (paths, gbps) = carried.entry((hop.link, direction)).or_insert((0, Some(0.0)));
                (*paths, *gbps) = (*paths + 1, gbps.zip(rate).map(|(sum, rate)| sum + rate.0 * carriers as f64));
            }
        }
    }
    let ways = outcome.ted.links().flat_map(|(id, link)| Direction::BOTH.map(|direction| (id, link, direction)));
    let rows = ways.filter_map(|(id, link, direction)| {
        let (way, hop) = (link.attributes(direction)?, HopReport::along(outcome.ted, id, direction));
        let (paths, gbps) = carried.get(&(id, direction)).copied().unwrap_or((0, Some(0.0)));
        let band = link.band.as_ref();
        let [before, after] = [link, outcome.plan.ted.link(id)].map(|link| Some(free_labels(link, band?, direction)));
        let is_summary = link.fibres.iter().any(|it| matches!(it.spectrum(direction).occupancy, Occupancy::Counts(_)));
        let all = band.filter(|_| !is_summary).map(|band| (band.labels.len() * link.fibres.len()) as f64);
        let ghz = |labels: Option<f64>| Some(labels? * label_ghz(band?.grid)?);
        let less = |one: Option<f64>, other: Option<f64>| Some(one? - other?);
        Some(row![
            hop.from.node.as_str(),
            hop.from.port_label(),
            hop.to.node.as_str(),
            hop.to.port_label(),
            if link.is_up(direction) { "up" } else { "down" },
            Some(link.fibres.len()).filter(|_| !is_summary),
            way.length.map(|km| km.0),
            paths,
            gbps,
            ghz(less(before, after)),
            ghz(less(all, before)),
            ghz(after),
            less(all, after).zip(all).map(|(lit, all)| (1000.0 * lit / all).round() / 10.0),
        ])
    });
    #[rustfmt::skip]
    let header = [
        "from", "from_port", "to", "to_port", "status", "fibres", "length_km", "paths", "gbps", "planned_ghz",
        "lit_before_ghz", "free_ghz", "used_percent",
    ];
    Table::new("Links", header, rows)
}

/// Over all its fibres.
fn free_labels(link: &Link, band: &Band, direction: Direction) -> f64 {
    let free = link.fibres.iter().map(|fibre| fibre.spectrum(direction)).map(|spectrum| match &spectrum.occupancy {
        Occupancy::Counts(counts) => counts.values().copied().map(f64::from).sum(),
        _ => spectrum.free(band).len() as f64,
    });
    free.sum()
}

/// The spectrum of one channel or slice.
pub fn label_ghz(grid: Grid) -> Option<f64> {
    match grid {
        Grid::Dwdm(spacing) => Some(spacing.ghz()),
        Grid::Flexi => Some(6.25),
        Grid::Cwdm => None,
    }
}

fn upgrades(outcome: &Outcome) -> Table {
    let rows = outcome.gains.iter().map(|gain| {
        let HopReport { from, to, .. } = &gain.link;
        row![
            from.node.as_str(),
            from.port_label(),
            to.node.as_str(),
            to.port_label(),
            gain.riders.len(),
            gain.gbps(),
            Cell::list(gain.names())
        ]
    });
    Table::new("Upgrades", ["from", "from_port", "to", "to_port", "would_place", "gbps", "demands"], rows)
}
