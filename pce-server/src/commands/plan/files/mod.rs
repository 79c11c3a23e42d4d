//! The files that a plan is handed on in.

mod gnpy;
mod picture;
mod table;
mod tables;

use std::path::{Path, PathBuf};

use anyhow::Context;
use picture::Picture;
use rwa_core::Ted;
use ted_ingest::GnpyLines;

use super::outcome::Outcome;

#[derive(Debug, clap::Args)]
pub struct Files {
    /// Write a workbook (.xlsx) of the paths, their hops, the blocked demands, the sites, the links and the upgrades
    #[arg(long, value_name = "FILE")]
    workbook: Option<PathBuf>,
    /// Write the same tables as CSV files into this directory
    #[arg(long, value_name = "DIR")]
    csv_dir: Option<PathBuf>,
    /// Draw the spectrum of each link, as SVG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// For GNPy's service requests, write GNPy's response as JSON
    #[arg(long, value_name = "FILE", requires_all = ["ted", "equipment"])]
    pub gnpy_response: Option<PathBuf>,
    /// Write the TED with every path lit
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

impl Files {
    /// Writes all that can be written, and returns what failed.
    pub fn write(&self, outcome: &Outcome, after: Option<&Ted>, lines: Option<GnpyLines>) -> Vec<anyhow::Error> {
        let mut results = Vec::new();
        results.extend(
            self.output.as_ref().zip(after).map(|(path, ted)| write(path, Ok(ted_ingest::to_json(ted).into()))),
        );
        let tables = if self.workbook.is_some() || self.csv_dir.is_some() { tables::of(outcome) } else { Vec::new() };
        results.extend(self.workbook.as_ref().map(|path| write(path, table::workbook(&tables))));
        if let Some(directory) = &self.csv_dir {
            let file = |table: &table::Table| directory.join(table.name.to_lowercase()).with_extension("csv");
            match std::fs::create_dir_all(directory).with_context(|| format!("cannot make {}", directory.display())) {
                Ok(()) => results.extend(tables.iter().map(|table| write(&file(table), table.csv()))),
                failed => results.push(failed),
            }
        }
        results.extend(self.plot.as_ref().map(|path| write(path, Ok(Picture::new(outcome).to_string().into()))));
        results.extend(
            self.gnpy_response.as_ref().zip(lines).map(|(path, lines)| write(path, gnpy::response(outcome, lines))),
        );
        results.into_iter().filter_map(Result::err).collect()
    }
}

fn write(path: &Path, content: anyhow::Result<Vec<u8>>) -> anyhow::Result<()> {
    content
        .and_then(|content| Ok(std::fs::write(path, content)?))
        .with_context(|| format!("cannot write {}", path.display()))
}
