//! What a network must satisfy before it becomes a TED. The engines rely on all of it.

mod fault;
mod identity;
mod links;
mod nodes;
mod noise;
mod typed;

use std::collections::HashMap;
use std::fmt::Display;

pub use fault::{Fault, Faults};
use gmpls::{Grid, LabelSet};
pub use typed::{Part, TypedFault};

use crate::{Band, Link, LinkId, Mode, Network, Node, NodeId, Sid};

/// Fibres, pools and modes have 16-bit ids.
const MOST_ITEMS: usize = u16::MAX as usize;

/// Checks a whole network.
pub(super) fn network(network: &Network) -> Result<(), Vec<TypedFault>> {
    let mut report = Report::default();
    report.check_band(network.band.as_ref());
    check_modes(&network.modes, &mut report);
    let ports = identity::check(network, &mut report);
    let bands = nodes::Bands::new(network, &ports);
    for (id, node) in (0..).map(NodeId).zip(&network.nodes) {
        nodes::check(id, node, &bands, &mut report);
    }
    for (id, link) in (0..).map(LinkId).zip(&network.links) {
        links::check(link, network.band.as_ref(), report.on(Part::Link(id)));
    }
    noise::check_network(network, &mut report);
    report.finish()
}

/// Checks what can be wrong with the state of one link, whose ends, band and components are known to be good.
pub(super) fn link_state(id: LinkId, link: &Link) -> Result<(), Faults> {
    let mut report = Report::default();
    links::check_state(link, report.on(Part::Link(id)));
    report.finish().map_err(Faults::from_iter)
}

/// Checks what can be wrong with the state of one node, whose equipment is known to be good.
pub(super) fn node_state(id: NodeId, node: &Node) -> Result<(), Faults> {
    let mut report = Report::default();
    nodes::check_state(node, report.on(Part::Equipment(id)));
    report.finish().map_err(Faults::from_iter)
}

fn check_modes(modes: &[Mode], report: &mut Report) {
    report.check_count("modes", modes.len());
    let mut names = HashMap::new();
    for (index, mode) in modes.iter().enumerate() {
        report.on(Part::Mode(index));
        if let Some(other) = names.insert(&mode.name, index) {
            let problem = format!("{:?} is also the name of modes[{other}]", mode.name);
            report.add_clash(Part::Mode(other), "name", problem, "rename one of them");
        }
        if mode.rate.0 == 0.0 {
            report.add("gbps", "the mode carries nothing", "give its rate in Gb/s");
        }
        report.check_amounts("gbps", [mode.rate.0]);
        report.check_amounts("reach_km", mode.reach.map(|reach| reach.0));
        mode.transceiver.iter().for_each(|transceiver| noise::check_transceiver(transceiver, report));
    }
}

/// The faults so far, and the part that is being checked.
#[derive(Default)]
struct Report {
    faults: Vec<TypedFault>,
    part: Part,
}

impl Report {
    fn on(&mut self, part: Part) -> &mut Self {
        self.part = part;
        self
    }

    fn add(&mut self, key: impl Display, problem: impl Into<String>, fix: impl Into<String>) {
        let within_part = Fault::new(key, problem).with_fix(fix);
        self.faults.push(TypedFault { part: self.part, clashes_with: None, within_part });
    }

    fn add_clash(&mut self, other: Part, key: impl Display, problem: String, fix: &str) {
        let within_part = Fault::new(key, problem).with_fix(fix);
        self.faults.push(TypedFault { part: self.part, clashes_with: Some(other), within_part });
    }

    fn finish(self) -> Result<(), Vec<TypedFault>> {
        if self.faults.is_empty() { Ok(()) } else { Err(self.faults) }
    }

    fn check_amounts(&mut self, key: impl Display, amounts: impl IntoIterator<Item = f64>) {
        if let Some(bad) = amounts.into_iter().find(|amount| !amount.is_finite() || *amount < 0.0) {
            let kind = if bad.is_finite() { "negative" } else { "not a finite number" };
            self.add(key, format!("{bad} is {kind}"), "give zero or more");
        }
    }

    fn check_count(&mut self, key: &str, count: usize) {
        if count > MOST_ITEMS {
            self.add(key, format!("there are {count} of them"), format!("keep to {MOST_ITEMS} or fewer"));
        }
    }

    /// An MPLS label has 20 bits, and the first 16 labels are reserved (RFC 3032, 2.1).
    fn check_sid(&mut self, key: impl Display, sid: Option<Sid>) {
        if let Some(sid) = sid.filter(|sid| !(16..1 << 20).contains(&sid.0)) {
            self.add(key, format!("{sid} is no usable MPLS label"), "give the label, from 16 to 1048575, not an index");
        }
    }

    fn check_band(&mut self, band: Option<&Band>) {
        let Some(band) = band else { return };
        if band.labels.is_empty() {
            self.add(
                "grid.labels",
                "the grid has no label",
                r#"list those that the fibre supports, such as "-35..60""#,
            );
        }
        let possible = match band.grid {
            // A channel's centre and edges must be 16-bit steps of 6.25 GHz, as on the flexi grid.
            Grid::Dwdm(spacing) => {
                let m = spacing.width().m() as i16;
                let highest = (i16::MAX - m) / (2 * m);
                -highest..=highest
            }
            // Below this, the wavelength would be negative.
            Grid::Cwdm => -73..=i16::MAX,
            Grid::Flexi => return,
        };
        self.check_labels("grid.labels", &band.labels, &possible.into());
    }

    fn check_labels(&mut self, key: impl Display, labels: &LabelSet, grid: &LabelSet) {
        if !labels.is_subset(grid) && !grid.is_empty() {
            self.add(key, format!("{} is outside the grid", labels.difference(grid)), format!("keep within {grid}"));
        }
    }
}
