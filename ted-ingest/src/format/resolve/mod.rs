//! Turns the entries of a file into the model.
//!
//! A value that cannot be read gets a fault and a stand-in, so that the rest can still be checked.

mod link;
mod node;
mod ports;

use std::fmt::Display;
use std::str::FromStr;

use gmpls::{Grid, LabelSet, Spacing, Width};
pub(crate) use link::{LinkSetting, counts_within};
pub(crate) use node::NodeSetting;
pub(crate) use ports::{Socket, lowest_free_port};
use qot::Transceiver;
use rwa_core::{Band, Fault, Gbps, Kilometres, Mode, NodeId};

use super::entries::{GridEntry, ModeEntry};
use super::names::GridName;
use crate::words::{did_you_mean, quoted};

/// Each suggestion reads every name, and only the first faults are shown.
pub(crate) const MOST_SUGGESTIONS: usize = 50;

/// A grid whose entry is faulty, so that labels cannot be checked against it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct BadGrid;

/// The faults so far, and the place of the entry that is being read.
#[derive(Default)]
pub(crate) struct Resolver {
    pub faults: Vec<Fault>,
    /// A list, a position in it, and what lies between that and the entry's keys.
    entry: Option<(&'static str, usize, &'static str)>,
}

impl Resolver {
    pub fn on(&mut self, list: &'static str, index: usize, prefix: &'static str) -> &mut Self {
        self.entry = Some((list, index, prefix));
        self
    }

    /// The value, or `None` with its fault noted at `key`.
    pub fn keep<T>(&mut self, key: impl Display, result: Result<T, Fault>) -> Option<T> {
        result.map_err(|fault| self.note(key, fault)).ok()
    }

    pub fn refuse(&mut self, key: impl Display, problem: impl Into<String>, fix: impl Into<String>) {
        self.note(key, Fault::new("", problem).with_fix(fix));
    }

    fn note(&mut self, key: impl Display, fault: Fault) {
        let place = match self.entry {
            Some((list, index, prefix)) => format!("{list}[{index}].{prefix}{key}"),
            None => key.to_string(),
        };
        self.faults.push(Fault { place, ..fault });
    }

    /// Notes a name that no node has, and gives an id that no node has.
    pub fn unknown_node<'a>(&mut self, key: &str, name: &str, names: impl Iterator<Item = &'a str>) -> NodeId {
        let suggestion = (self.faults.len() < MOST_SUGGESTIONS).then(|| did_you_mean(name, names)).flatten();
        let fix = suggestion.unwrap_or_else(|| "check the name, or add the node".to_owned());
        self.refuse(key, format!("no node is named {}", quoted(name)), fix);
        NodeId(u32::MAX - u32::from(key == "to"))
    }

    pub fn band(&mut self, entry: &GridEntry) -> Result<Option<Band>, BadGrid> {
        if entry.kind != GridName::Dwdm && entry.spacing_ghz.is_some() {
            self.refuse("grid.spacing_ghz", "only a dwdm grid has a spacing", "leave it out");
        }
        let grid = match entry.kind {
            GridName::Dwdm => entry.spacing_ghz.and_then(Spacing::from_ghz).map(Grid::Dwdm),
            GridName::Cwdm => Some(Grid::Cwdm),
            GridName::Flexi => Some(Grid::Flexi),
            GridName::None if entry.labels.is_none() => return Ok(None),
            GridName::None => {
                self.refuse("grid.labels", "a grid of type none has no labels", "leave them out");
                return Ok(None);
            }
        };
        if grid.is_none() {
            let problem = entry
                .spacing_ghz
                .map_or("a dwdm grid needs a spacing".into(), |ghz| format!("no grid is spaced at {ghz} GHz"));
            self.refuse("grid.spacing_ghz", problem, "give 100, 50, 25 or 12.5");
        }
        let Some(labels) = &entry.labels else {
            let fix = r#"list those that the fibre supports, such as "-35..60" or "191.35..196.10 THz""#;
            self.refuse("grid.labels", "the grid has no labels", fix);
            return Err(BadGrid);
        };
        let grid = grid.ok_or(BadGrid)?;
        let labels = self.keep("grid.labels", labels.labels(Some(grid))).ok_or(BadGrid)?;
        Ok(Some(Band { grid, labels }))
    }

    pub fn mode(&mut self, entry: ModeEntry) -> Mode {
        let mut mode = Mode::new(entry.name, Gbps(entry.gbps), self.width("width_ghz", Some(entry.width_ghz)));
        mode.reach = entry.reach_km.map(Kilometres);
        let has_details = entry.margin_db.or(entry.gbaud).or(entry.tx_osnr_db).is_some()
            || entry.noise_table.is_some()
            || entry.penalties.is_some();
        if has_details && entry.min_gsnr_db.is_none() {
            self.refuse("min_gsnr_db", "the mode's other keys on signal quality mean nothing without it", "add it");
        }
        mode.noise_table = entry.noise_table;
        mode.transceiver = entry.min_gsnr_db.map(|least_gsnr_db| {
            let mut needs = Transceiver::new(least_gsnr_db);
            (needs.margin_db, needs.gbaud) = (entry.margin_db.unwrap_or_default(), entry.gbaud);
            (needs.tx_osnr_db, needs.penalties) = (entry.tx_osnr_db, entry.penalties.unwrap_or_default().penalties());
            needs
        });
        mode
    }

    fn width(&mut self, key: impl Display, ghz: Option<f64>) -> Width {
        let Some(ghz) = ghz else { return Width::MIN };
        Width::from_ghz(ghz).unwrap_or_else(|| {
            self.refuse(key, format!("no slot is {ghz} GHz wide"), "give a multiple of 12.5 above zero");
            Width::MIN
        })
    }

    fn address<T: FromStr>(&mut self, key: impl Display, text: &str, kind: &str, example: &str) -> Option<T> {
        let address = text.parse().ok();
        if address.is_none() {
            let fix = if text.contains('/') {
                "leave out the prefix length".into()
            } else {
                format!("write it like {example}")
            };
            self.refuse(key, format!("{} is not an {kind} address", quoted(text)), fix);
        }
        address
    }
}

/// Checks that a link has these labels.
pub(crate) fn check_within(labels: &LabelSet, band: Option<&Band>) -> Result<(), Fault> {
    match band {
        None => Err(Fault::new("", "a link without a grid has no labels").with_fix("give the link a grid")),
        Some(band) if labels.is_subset(&band.labels) => Ok(()),
        Some(band) => Err(Fault::new("", format!("{} is outside the grid", labels.difference(&band.labels)))
            .with_fix(format!("keep within {}", band.labels))),
    }
}
