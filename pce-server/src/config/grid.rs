//! The flags that every command which reads a topology shares, which are also the `[ted.import]` table.

use std::path::PathBuf;

use anyhow::{Context, anyhow, bail};
use gmpls::{Grid, LabelSet, Spacing};
use rwa_core::Band;
use serde::{Deserialize, Deserializer};
use ted_ingest::ospf::Layout;
use ted_ingest::{ImportOptions, Loaded};

const HEADING: &str = "Imported topologies";

/// The grid of an imported topology. A TED file has its own.
#[derive(Debug, Clone, Default, clap::Args, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct GridArgs {
    /// The grid of the links [default: the file's own, or flexi with --equipment, or else dwdm]
    #[arg(long, help_heading = HEADING, value_name = "TYPE")]
    grid: Option<GridType>,
    /// The channel spacing of a dwdm grid, in GHz: 100, 50, 25 or 12.5 [default: 50]
    #[arg(long, help_heading = HEADING, value_name = "GHZ")]
    #[serde(deserialize_with = "optional_spacing")]
    spacing: Option<Spacing>,
    /// The labels of the grid, as -35..60 or "191.35..196.10 THz" [default: the C band]
    #[arg(long, help_heading = HEADING, value_name = "LABELS", allow_hyphen_values = true)]
    band: Option<String>,
    /// Transceiver modes: a JSON list, as under `modes` in a TED file
    #[arg(long, help_heading = HEADING, value_name = "FILE")]
    pub modes: Option<PathBuf>,
    /// GNPy's equipment file, to work out the noise of a GNPy network and to take its transceiver modes
    #[arg(long, help_heading = HEADING, value_name = "FILE")]
    pub equipment: Option<PathBuf>,
    /// How routers lay out matrices, restrictions and available labels in OSPF-TE [default: rfc7579]
    #[arg(long, help_heading = HEADING, value_name = "LAYOUT")]
    ospf_layout: Option<OspfLayout>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, Deserialize)]
#[serde(rename_all = "lowercase")]
enum GridType {
    Dwdm,
    Cwdm,
    Flexi,
    None,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, Deserialize)]
enum OspfLayout {
    #[serde(rename = "rfc7579")]
    Rfc7579,
    #[serde(rename = "draft-06")]
    #[value(name = "draft-06")]
    Draft06,
}

fn optional_spacing<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Spacing>, D::Error> {
    let spacing = f64::deserialize(deserializer).ok().and_then(|ghz| ghz.to_string().parse().ok());
    spacing.map(Some).ok_or_else(|| serde::de::Error::custom("expected 100, 50, 25 or 12.5"))
}

impl GridArgs {
    /// These flags, with what they leave out taken from the configuration file.
    pub fn or(self, file: Self) -> Self {
        Self {
            grid: self.grid.or(file.grid),
            spacing: self.spacing.or(file.spacing),
            band: self.band.or(file.band),
            modes: self.modes.or(file.modes),
            equipment: self.equipment.or(file.equipment),
            ospf_layout: self.ospf_layout.or(file.ospf_layout),
        }
    }

    pub fn ospf_layout(&self) -> Layout {
        if self.ospf_layout == Some(OspfLayout::Draft06) { Layout::Draft06 } else { Layout::Rfc7579 }
    }

    pub fn options(&self) -> anyhow::Result<ImportOptions> {
        let mut options = ImportOptions::default().with_ospf_layout(self.ospf_layout());
        // The equipment says best where its flexi grid lies.
        let grid = self.grid.filter(|&grid| grid != GridType::Flexi || self.equipment.is_none());
        if grid.is_some() || self.spacing.is_some() || self.band.is_some() {
            options = options.with_band(self.band()?);
        }
        if let Some(file) = &self.modes {
            let modes = ted_ingest::read_modes(&ted_ingest::read_file(file)?);
            options = options.with_modes(modes.with_context(|| file.display().to_string())?);
        }
        if let Some(file) = &self.equipment {
            options = options.with_equipment(ted_ingest::load_equipment(file)?);
        }
        Ok(options)
    }

    fn band(&self) -> anyhow::Result<Option<Band>> {
        let usual = if self.equipment.is_some() && self.spacing.is_none() { GridType::Flexi } else { GridType::Dwdm };
        let grid = match self.grid.unwrap_or(usual) {
            GridType::Dwdm => Grid::Dwdm(self.spacing.unwrap_or(Spacing::Ghz50)),
            _ if self.spacing.is_some() => bail!("--spacing is only for --grid dwdm"),
            GridType::Cwdm => Grid::Cwdm,
            GridType::Flexi => Grid::Flexi,
            GridType::None if self.band.is_some() => bail!("--grid none has no labels, so it takes no --band"),
            GridType::None => return Ok(None),
        };
        let labels = match &self.band {
            Some(text) => ted_ingest::parse_labels(text, grid).map_err(|fault| anyhow!("--band: {fault}"))?,
            None => usual_labels(grid),
        };
        Ok(Some(Band { grid, labels }))
    }
}

/// The built-in network, read as a TED file would be, so that `--modes` applies to it.
pub fn built_in(options: &ImportOptions) -> anyhow::Result<Loaded> {
    Ok(ted_ingest::read(ted_ingest::to_json(&ted_ingest::nsfnet()).as_bytes(), options)?)
}

pub fn print_notes(loaded: &Loaded) {
    loaded.notes.iter().for_each(|note| eprintln!("note: {note}"));
}

/// The 4.8 THz of the C band, or all 18 CWDM channels.
fn usual_labels(grid: Grid) -> LabelSet {
    match grid {
        Grid::Dwdm(Spacing::Ghz100) => -17..=30,
        Grid::Dwdm(Spacing::Ghz50) => -35..=60,
        Grid::Dwdm(Spacing::Ghz25) => -70..=121,
        Grid::Dwdm(Spacing::Ghz12_5) => -141..=242,
        Grid::Flexi => -284..=483,
        Grid::Cwdm => -10..=7,
    }
    .into()
}
