//! What `pce ted show` says of a TED.

use std::collections::HashMap;
use std::fmt;

use gmpls::Grid;
use rwa_core::{Band, Direction, Link, NodeId, Occupancy, Ted};
use serde::Serialize;

/// How many of the names in a list the text shows.
const MOST_NAMED: usize = 14;

#[derive(Debug, Serialize)]
pub struct Account {
    nodes: usize,
    nodes_with_matrices: usize,
    nodes_with_restrictions: usize,
    links: usize,
    bundles: usize,
    one_way_links: usize,
    links_down: usize,
    length_km: f64,
    grids: Vec<GridUse>,
    converters: u64,
    converters_used: u64,
    modes: Vec<String>,
    /// How many parts the working links leave the network in.
    islands: usize,
    names: Vec<String>,
}

/// The links of one grid. Labels are counted on each working direction of each fibre.
#[derive(Debug, Serialize)]
struct GridUse {
    grid: String,
    links: usize,
    labels: usize,
    labels_free: usize,
}

/// `14 nodes, 21 links`.
pub fn size(ted: &Ted) -> String {
    format!("{}, {}", counted(ted.nodes().len(), "node"), counted(ted.links().len(), "link"))
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Account {
    pub fn of(ted: &Ted) -> Self {
        let nodes = || ted.nodes().map(|(_, node)| node);
        let links = || ted.links().map(|(_, link)| link);
        let pools = || nodes().flat_map(|node| &node.pools);
        let is_bundle = |link: &&Link| {
            link.fibres.iter().any(|it| it.component.is_some() || matches!(it.forward.occupancy, Occupancy::Counts(_)))
        };
        let is_down =
            |link: &&Link| Direction::BOTH.iter().any(|&way| link.attributes(way).is_some() && !link.is_up(way));
        Self {
            nodes: nodes().len(),
            nodes_with_matrices: nodes().filter(|node| !node.matrices.is_empty()).count(),
            nodes_with_restrictions: nodes().filter(|node| !node.restrictions.is_empty()).count(),
            links: links().len(),
            bundles: links().filter(is_bundle).count(),
            one_way_links: links().filter(|link| link.reverse.is_none()).count(),
            links_down: links().filter(is_down).count(),
            length_km: links().filter_map(|link| link.forward.length).fold(0.0, |sum, km| sum + km.0).round(),
            grids: grid_uses(ted),
            converters: pools().map(|pool| u64::from(pool.count)).sum(),
            converters_used: pools().map(|pool| u64::from(pool.used)).sum(),
            modes: ted.modes().iter().map(|mode| mode.name.clone()).collect(),
            islands: islands(ted),
            names: nodes().map(|node| node.name.clone()).collect(),
        }
    }
}

/// The most used grid first.
fn grid_uses(ted: &Ted) -> Vec<GridUse> {
    let mut uses = HashMap::new();
    for (_, link) in ted.links() {
        let band = link.band.as_ref();
        let entry =
            uses.entry(band).or_insert_with(|| GridUse { grid: describe(band), links: 0, labels: 0, labels_free: 0 });
        entry.links += 1;
        let Some(band) = band else { continue };
        let ways = Direction::BOTH.into_iter().filter(|&way| link.is_up(way));
        for spectrum in ways.flat_map(|way| link.fibres.iter().map(move |fibre| fibre.spectrum(way))).filter(|it| it.up)
        {
            entry.labels += band.labels.len();
            entry.labels_free += spectrum.free(band).len();
        }
    }
    let mut uses: Vec<_> = uses.into_values().collect();
    uses.sort_by(|one, other| other.links.cmp(&one.links).then_with(|| one.grid.cmp(&other.grid)));
    uses
}

fn describe(band: Option<&Band>) -> String {
    let Some(Band { grid, labels }) = band else { return "none".to_owned() };
    let (first, last) = (labels.first().unwrap_or_default(), labels.last().unwrap_or_default());
    let (noun, span) = match grid {
        Grid::Cwdm => ("channel", format!("{} to {} nm", grid.nm(first), grid.nm(last))),
        Grid::Dwdm(_) => ("channel", format!("{} to {} THz", grid.thz(first), grid.thz(last))),
        Grid::Flexi => ("slice", format!("{} to {} THz", grid.thz(first), grid.thz(last.saturating_add(1)))),
    };
    format!("{grid}, {} ({labels}), {span}", counted(labels.len(), noun))
}

fn islands(ted: &Ted) -> usize {
    let mut seen = vec![false; ted.nodes().len()];
    let explores = |&start: &NodeId| {
        let is_new = !seen[start.index()];
        let mut frontier = vec![start];
        while let Some(node) = frontier.pop() {
            if !std::mem::replace(&mut seen[node.index()], true) {
                let ends = ted.attachments(node).iter().map(|end| (ted.link(end.link), end.outgoing));
                let working = ends.filter(|(link, _)| Direction::BOTH.iter().any(|&way| link.is_up(way)));
                frontier.extend(working.map(|(link, outgoing)| link.head(outgoing).node));
            }
        }
        is_new
    };
    ted.nodes().map(|(id, _)| id).filter(explores).count()
}

/// ` (2 bundled, 1 down)`, without what there is none of.
fn details(counts: &[(usize, &str)]) -> String {
    let present: Vec<_> =
        counts.iter().filter(|(count, _)| *count > 0).map(|(count, what)| format!("{count} {what}")).collect();
    if present.is_empty() { String::new() } else { format!(" ({})", present.join(", ")) }
}

fn some_of(names: &[String]) -> String {
    let shown = names[..names.len().min(MOST_NAMED)].join(", ");
    if names.len() > MOST_NAMED { format!("{shown} and {} more", names.len() - MOST_NAMED) } else { shown }
}

impl fmt::Display for Account {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let equipped =
            [(self.nodes_with_matrices, "with matrices"), (self.nodes_with_restrictions, "with restrictions")];
        writeln!(f, "nodes       {}{}: {}", self.nodes, details(&equipped), some_of(&self.names))?;
        let kinds = [(self.bundles, "bundled"), (self.one_way_links, "one-way"), (self.links_down, "down")];
        let length = if self.length_km > 0.0 { format!(", {} km", self.length_km) } else { String::new() };
        writeln!(f, "links       {}{}{length}", self.links, details(&kinds))?;
        for GridUse { grid, links, labels, labels_free } in &self.grids {
            write!(f, "grid        {grid}: {}", counted(*links, "link"))?;
            if *labels > 0 {
                write!(f, ", {:.1}% free", 100.0 * *labels_free as f64 / *labels as f64)?;
            }
            writeln!(f)?;
        }
        if self.converters > 0 {
            writeln!(f, "converters  {} ({} used)", self.converters, self.converters_used)?;
        }
        if !self.modes.is_empty() {
            writeln!(f, "modes       {}", some_of(&self.modes))?;
        }
        if self.islands > 1 {
            writeln!(f, "islands     {}, with no working link between them", self.islands)?;
        }
        Ok(())
    }
}
