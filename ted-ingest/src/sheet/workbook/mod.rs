//! Workbooks of Excel and OpenDocument, and which of their sheets holds what.

mod archive;
mod cells;

use rwa_core::{Fault, Faults};

use super::cell::Record;
use super::{Column, Origin, Sheet, no_header};
use crate::words::{plain_key, quoted};

/// The sheets of an `.xlsx`, `.xls` or `.ods` file.
///
/// It may unpack to 128 MiB, and have 4 million cells.
#[derive(Debug, Clone)]
pub struct Workbook {
    tabs: Vec<Tab>,
}

#[derive(Debug, Clone)]
struct Tab {
    name: String,
    is_hidden: bool,
    rows: Vec<Record>,
}

/// What a sheet of a [`Workbook`] may hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Content {
    /// A row for each node.
    Nodes,
    /// A row for each link.
    Links,
    /// A row for each lightpath that is lit.
    Lightpaths,
    /// A row for each demand.
    Demands,
    /// A row for the amplifiers of each line, as GNPy has them.
    Amplifiers,
    /// A row for each degree of a ROADM, as GNPy has them.
    Roadms,
}

impl Content {
    const ALL: [Self; 6] = [Self::Nodes, Self::Links, Self::Lightpaths, Self::Demands, Self::Amplifiers, Self::Roadms];

    /// What its sheet may be called, in the singular.
    fn names(self) -> &'static [&'static str] {
        match self {
            Self::Nodes => &["node", "site"],
            Self::Links => &["link", "edge", "fibre", "fiber", "span"],
            Self::Lightpaths => &["lightpath", "wavelength", "channel"],
            Self::Demands => &["demand", "service", "traffic", "request"],
            Self::Amplifiers => &["eqpt"],
            Self::Roadms => &["roadm"],
        }
    }

    /// How good a name is for its sheet, of which lower is better.
    fn rank(self, name: &str) -> Option<usize> {
        let name = plain_key(name);
        self.names().iter().position(|&known| known == name.strip_suffix('s').unwrap_or(&name))
    }
}

impl Workbook {
    /// Whether the bytes start as a workbook does.
    pub fn is_workbook(bytes: &[u8]) -> bool {
        matches!(bytes, [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..])
    }

    /// Reads every sheet. A formula counts as its saved result, and a cell that is merged down holds for each row.
    pub fn read(bytes: &[u8]) -> Result<Self, Fault> {
        // A damaged file must not take a server down, whatever the decoder makes of it.
        let tabs =
            std::panic::catch_unwind(|| cells::read(bytes)).unwrap_or_else(|_| Err(damaged("it cannot be decoded")));
        Ok(Self { tabs: tabs? })
    }

    /// The sheet that is named for this content, or else the only one of no known name that has the required columns.
    pub fn sheet(&self, content: Content, columns: &[Column]) -> Result<Sheet, Faults> {
        if let Some(sheet) = self.named(content, columns) {
            return sheet;
        }
        let is_free = |tab: &&Tab| !tab.is_hidden && Content::ALL.iter().all(|other| other.rank(&tab.name).is_none());
        let mut found = self.tabs.iter().filter(is_free).filter_map(|tab| Some((&tab.name, tab.sheet(columns)?)));
        let wanted = format!("{}s", content.names()[0]);
        match (found.next(), found.next()) {
            (Some((_, sheet)), None) => sheet,
            (Some((one, _)), Some((other, _))) => {
                let problem = format!("the sheets {} and {} may both hold the {wanted}", quoted(one), quoted(other));
                Err(Fault::new("", problem).with_fix(format!("put them in one sheet, and call it {wanted:?}")).into())
            }
            (None, _) => {
                let fault = no_header("", columns);
                Err(Fault { problem: format!("no sheet is called {wanted:?}, and {}", fault.problem), ..fault }.into())
            }
        }
    }

    /// The sheet that is named for this content. One of a less usual name may be about something else.
    pub(crate) fn named(&self, content: Content, columns: &[Column]) -> Option<Result<Sheet, Faults>> {
        let filled = self.tabs.iter().filter(|tab| !tab.rows.is_empty());
        let mut named: Vec<_> = filled.filter_map(|tab| Some((content.rank(&tab.name)?, tab))).collect();
        named.sort_by_key(|&(rank, _)| rank);
        named.into_iter().find_map(|(rank, tab)| {
            let refusal = || Err(no_header(&format!("sheet {}", quoted(&tab.name)), columns).into());
            tab.sheet(columns).or_else(|| (rank == 0).then(refusal))
        })
    }

    /// Whether a sheet that is named for this content has the required columns.
    pub(crate) fn has(&self, content: Content, columns: &[Column]) -> bool {
        self.tabs.iter().any(|tab| content.rank(&tab.name).is_some() && tab.has_header(columns))
    }

    /// The names of the sheets that are not empty.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.tabs.iter().filter(|tab| !tab.rows.is_empty()).map(|tab| tab.name.as_str())
    }
}

impl Tab {
    fn has_header(&self, columns: &[Column]) -> bool {
        self.rows.iter().take(super::MOST_TITLE_ROWS + 1).any(|(_, cells)| super::is_header(cells, columns))
    }

    fn sheet(&self, columns: &[Column]) -> Option<Result<Sheet, Faults>> {
        Sheet::of(Origin::Workbook { name: self.name.clone() }, self.rows.iter().cloned(), columns)
    }
}

fn damaged(cause: impl std::fmt::Display) -> Fault {
    Fault::new("", format!("the workbook is damaged: {cause}")).with_fix("save it again, or save the sheet as CSV")
}

fn too_large(limit: &str) -> Fault {
    Fault::new("", format!("the workbook is beyond the limit of {limit}"))
        .with_fix("delete the sheets, rows and columns that are not needed, or save the sheet as CSV")
}
