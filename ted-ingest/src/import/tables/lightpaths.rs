//! A sheet with a row for each lightpath that is lit.

use std::collections::HashMap;

use gmpls::{Grid, Label, LabelSet, Layer, Width};
use rwa_core::{Attachment, Band, Fault, Faults, Lightpath, NodeId, Port, StoredHop, StoredPath, Ted};

use crate::import::fields::{Fields, columns, yes_or_no};
use crate::naming::{folded, tidy};
use crate::sheet::column::TERAHERTZ;
use crate::sheet::{Column, Row, Sheet};
use crate::words::quoted;

const CENTRES: &[&str] = &["thz", "frequency", "centre_frequency", "center_frequency", "centre", "center"];

columns! {
    ROUTE: Column::required(&["route", "path", "hops"]),
    NAME: Column::optional(&["name", "lightpath", "circuit", "circuit_id", "id"]).or_best(),
    FREQUENCY: Column::optional(CENTRES).in_units(TERAHERTZ),
    LABEL: Column::optional(&["label", "channel"]),
    WIDTH: Column::optional(&["width", "slot_width"]).in_ghz(),
    ONE_WAY: Column::optional(&["one_way", "unidirectional"]),
}

/// Adds each lightpath to the TED. Two that take the same label are a fault.
pub(super) fn light(sheet: &Sheet, ted: &mut Ted) -> Result<(), Faults> {
    let nodes: HashMap<_, _> = ted
        .nodes()
        .flat_map(|(id, node)| node.aliases.iter().chain([&node.name]).map(move |name| (folded(name), id)))
        .collect();
    let add = |row: Row<'_>| {
        let name = row.value(NAME).map_or_else(|| format!("row {}", row.line()), tidy);
        let lightpath = Lightpath::new(name, vec![path(&row, ted, &nodes)?]);
        ted.add_lightpath(lightpath).map_err(|error| Fault::new(row.location(), error.to_string()))
    };
    let faults: Vec<_> = sheet.rows().map(add).filter_map(Result::err).collect();
    if faults.is_empty() { Ok(()) } else { Err(Faults(faults)) }
}

fn path(row: &Row<'_>, ted: &Ted, nodes: &HashMap<String, NodeId>) -> Result<StoredPath, Fault> {
    let mut path = StoredPath::new(Layer::LAMBDA, Vec::new());
    path.bidirectional = !row.parse(ONE_WAY, yes_or_no)?.unwrap_or(false);
    for end in row.parse(ROUTE, |text| hops(text, ted, nodes))?.unwrap_or_default() {
        let link = ted.link(end.link);
        let [from, to] = [link.tail(end.outgoing), link.head(end.outgoing)].map(|end| &ted.node(end.node).name);
        let (mut hop, label) = (StoredHop::new(from, end.port, to), label(row, link.band.as_ref())?);
        hop.labels = [Some(label), path.bidirectional.then_some(label)];
        path.width = label.width().filter(|_| label.grid() == Grid::Flexi);
        path.hops.push(hop);
    }
    Ok(path)
}

/// The port by which the route leaves each node but the last. `Node:port` picks one of parallel links.
fn hops(route: &str, ted: &Ted, nodes: &HashMap<String, NodeId>) -> Result<Vec<Attachment>, Fault> {
    let separator = ["->", ">", "→", "|", ";", ",", " - ", "–", "-"].into_iter().find(|it| route.contains(it));
    let separator =
        separator.ok_or_else(|| Fault::new("", "the route has one node").with_fix("write it like A > B > C"))?;
    let stops = route.split(separator).map(|stop| {
        let with_port = || {
            let (node, port) = stop
                .match_indices(':')
                .find_map(|(at, _)| Some((nodes.get(&folded(&stop[..at]))?, &stop[at + 1..])))?;
            Some((*node, Some(port.trim().parse().ok().map(Port).or(ted.node(*node).port_names.number(port.trim()))?)))
        };
        let found = nodes.get(&folded(stop)).map(|&node| (node, None)).or_else(with_port);
        found.ok_or_else(|| {
            Fault::new("", format!("no node or port is named {}", quoted(stop.trim())))
                .with_fix("write the route like A > B > C")
        })
    });
    let stops: Vec<(NodeId, Option<Port>)> = stops.collect::<Result<_, _>>()?;
    let hop = |pair: &[(NodeId, Option<Port>)]| {
        let ((node, port), (next, _)) = (pair[0], pair[1]);
        let leads_there = |end: &&Attachment| ted.link(end.link).head(end.outgoing).node == next;
        let mut ends =
            ted.attachments(node).iter().filter(leads_there).filter(|end| port.is_none_or(|it| it == end.port));
        let [from, to] = [node, next].map(|id| &ted.node(id).name);
        match (ends.next(), ends.next()) {
            (Some(&end), None) => Ok(end),
            (None, _) => Err(Fault::new("", format!("no such link joins {} and {}", quoted(from), quoted(to)))),
            _ => Err(Fault::new("", format!("several links join {} and {}", quoted(from), quoted(to)))
                .with_fix(format!("name the port, as in {from}:PORT > {to}"))),
        }
    };
    stops.windows(2).map(hop).collect()
}

/// The channel, or the slot.
fn label(row: &Row<'_>, band: Option<&Band>) -> Result<Label, Fault> {
    let fault = |problem: &str, fix: &str| Fault::new(row.location(), problem).with_fix(fix);
    let band = band.ok_or_else(|| fault("the links have no grid", "give --grid"))?;
    let off_grid = |what: String| {
        Fault::new("", format!("{what} is not on the grid, {}", band.grid)).with_fix("check it, or give --grid")
    };
    let by_frequency =
        row.amount(FREQUENCY, |thz| band.grid.n_at(thz).ok_or_else(|| off_grid(format!("{thz} THz"))))?;
    let by_label = || {
        row.amount(LABEL, |n| Some(n as i16).filter(|&it| f64::from(it) == n).ok_or_else(|| off_grid(n.to_string())))
    };
    let n = if by_frequency.is_some() { by_frequency } else { by_label()? };
    let n = n.ok_or_else(|| fault("the lightpath has no frequency or label", "give one of them"))?;
    let centre = LabelSet::from_iter([n]);
    let width = row.amount(WIDTH, |ghz| {
        Width::from_ghz(ghz).ok_or_else(|| Fault::new("", format!("{ghz} GHz is no multiple of 12.5")))
    })?;
    let labels = match (band.grid, width) {
        (Grid::Flexi, Some(width)) => centre.slices_of_slots(width),
        (Grid::Flexi, None) => return Err(fault("the lightpath has no width", "give it in GHz")),
        (Grid::Dwdm(spacing), Some(width)) if width.m() > spacing.width().m() => {
            return Err(fault("the lightpath is wider than a channel", "give --grid flexi"));
        }
        _ => centre,
    };
    let is_within = !labels.is_empty() && labels.is_subset(&band.labels);
    let label = band.grid.label(n, width.unwrap_or(Width::MIN));
    is_within.then_some(label).ok_or_else(|| fault("the lightpath is outside the band", "check it, or give --band"))
}
