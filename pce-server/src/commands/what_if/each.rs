//! Every single failure of a kind.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use pce_service::reroute::{Fate, SharedRisk, WhatIf, shared_risks};
use rayon::prelude::*;
use rwa_core::{Engine, Faults, Resource, Ted};
use serde::Serialize;

use crate::query::{Totals, queries};

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Kind {
    /// Each link, with all of its fibres
    Link,
    /// Each node
    Node,
    /// Each shared risk link group
    Srlg,
}

#[derive(Debug, Serialize)]
pub struct Sweep {
    /// The worst first.
    pub failures: Vec<Failure>,
    pub not_diverse: Vec<NotDiverse>,
}

#[derive(Debug, Serialize)]
pub struct Failure {
    /// As `--fail` takes it.
    pub fail: String,
    /// The far end of a link.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub to: Option<String>,
    #[serde(flatten)]
    pub totals: Totals,
    pub lost_lightpaths: Vec<String>,
    /// The lightpaths of which it cuts two paths that are meant to be diverse.
    pub not_diverse: Vec<String>,
}

/// A protected lightpath that one failure can take out.
#[derive(Debug, Serialize)]
pub struct NotDiverse {
    pub name: String,
    /// What its paths have in common.
    pub shared: Vec<String>,
}

impl Kind {
    fn of(place: Resource) -> Self {
        match place {
            Resource::Node(_) => Self::Node,
            Resource::Srlg(_) => Self::Srlg,
            _ => Self::Link,
        }
    }

    /// The link of a lightpath fails only with what is below it.
    fn places(self, ted: &Ted) -> Vec<Resource> {
        let links = ted.declared().links();
        match self {
            Self::Link => links.map(|(id, _)| Resource::Link(id)).collect(),
            Self::Node => ted.nodes().map(|(id, _)| Resource::Node(id)).collect(),
            Self::Srlg => {
                let ways = links.flat_map(|(_, link)| link.reverse.iter().chain([&link.forward]));
                let groups: BTreeSet<_> = ways.flat_map(|way| &way.srlgs).collect();
                groups.into_iter().copied().map(Resource::Srlg).collect()
            }
        }
    }
}

impl Sweep {
    pub fn run(ted: &Ted, kind: Kind) -> anyhow::Result<Self> {
        let mut pairs = Vec::new();
        for placed in ted.lightpaths() {
            let counts = |shared: &SharedRisk| shared.is_ruled_out || Kind::of(shared.risk) == kind;
            let shared: Vec<_> =
                shared_risks(ted, placed, &queries).into_iter().filter(counts).map(|it| it.risk).collect();
            pairs.extend((!shared.is_empty()).then_some((&placed.lightpath.name, shared)));
        }

        let (places, what_if) = (kind.places(ted), WhatIf::sweep(Engine::default(), ted, &queries));
        let bar = ProgressBar::new(places.len() as u64)
            .with_style(ProgressStyle::with_template("{wide_bar} {pos} of {len} failures, {eta} left")?)
            .with_finish(ProgressFinish::AndClear);
        let failure = |&place: &Resource| {
            let impact = what_if.fail(&[place])?;
            let lost = impact.affected.iter().filter(|it| matches!(it.fate, Fate::Lost(_)));
            let mut lost_lightpaths: Vec<_> = lost.map(|it| it.placed.lightpath.name.clone()).collect();
            lost_lightpaths.sort();
            let not_diverse =
                pairs.iter().filter(|(_, shared)| shared.contains(&place)).map(|it| it.0.clone()).collect();
            let to = if let Resource::Link(id) = place { Some(&ted.node(ted.link(id).to.node).name) } else { None };
            bar.inc(1);
            let (fail, totals) = (name(ted, place), Totals::of(&impact));
            Ok(Failure { fail, to: to.cloned(), totals, lost_lightpaths, not_diverse })
        };
        let mut failures = places.par_iter().map(failure).collect::<Result<Vec<_>, Faults>>()?;
        failures.sort_by_key(|Failure { totals: it, .. }| {
            // The bits of rates, which are not negative, are in their order.
            let gbps = it.lost_gbps.map_or(0, f64::to_bits);
            Reverse((gbps, it.lost_without_rate, it.lost, it.restored, it.protected))
        });
        let not_diverse = pairs.into_iter().map(|(own, shared)| NotDiverse {
            name: own.clone(),
            shared: shared.into_iter().map(|place| name(ted, place)).collect(),
        });
        Ok(Self { failures, not_diverse: not_diverse.collect() })
    }
}

/// A place, as `--fail` takes it.
fn name(ted: &Ted, place: Resource) -> String {
    match place {
        Resource::Node(node) => ted.node(node).name.clone(),
        Resource::Srlg(group) => {
            format!("srlg:{}", ted.srlg_names().name(group).map_or_else(|| group.0.to_string(), String::from))
        }
        Resource::Link(link) | Resource::Fibre(link, _) => {
            let (node, port) = (ted.node(ted.link(link).from.node), ted.link(link).from.interface.port);
            format!("{}:{}", node.name, node.port_names.name(port).map_or_else(|| port.to_string(), String::from))
        }
        other => format!("{other:?}"),
    }
}
