//! Tables with a row for each link: CSV, or a workbook that may also have sheets of nodes and lightpaths.

mod gnpy;
mod lightpaths;
mod template;

use std::collections::HashMap;

use rwa_core::{Faults, NodeId};
pub use template::template;

use super::builder::Builder;
use super::fields::{link, node};
use super::{Format, ImportOptions, Loaded};
use crate::account::Ledger;
use crate::naming::{folded, tidy};
use crate::sheet::{Content, Sheet, Workbook};
use crate::words::{listed, quoted};

/// `None` if the text has no header of a table of links.
pub(super) fn read_csv(text: &str, options: &ImportOptions) -> Option<Result<Loaded, Faults>> {
    gnpy::read_csv(text, options).or_else(|| {
        let links = Sheet::find(text, &link::COLUMNS)?;
        Some(links.and_then(|links| network(None, &links, options).finish(Format::Csv)))
    })
}

pub(super) fn read_workbook(bytes: &[u8], options: &ImportOptions) -> Result<Loaded, Faults> {
    let book = Workbook::read(bytes)?;
    if gnpy::is_its_workbook(&book) {
        return gnpy::read_workbook(&book, options);
    }
    let links = book.sheet(Content::Links, &link::COLUMNS)?;
    let nodes = book.named(Content::Nodes, &node::COLUMNS).transpose()?;
    let lit = book.named(Content::Lightpaths, &lightpaths::COLUMNS).transpose()?;
    let mut builder = network(nodes.as_ref(), &links, options);
    lit.iter().for_each(|sheet| account(sheet, &mut builder.ledger));
    ignore_other_sheets(&book, nodes.iter().chain([&links]).chain(&lit), &mut builder.ledger);
    let mut loaded = builder.finish(Format::Workbook)?;
    if let Some(sheet) = &lit {
        lightpaths::light(sheet, &mut loaded.ted)?;
    }
    Ok(loaded)
}

fn network(nodes: Option<&Sheet>, links: &Sheet, options: &ImportOptions) -> Builder {
    let mut builder = Builder::new(options.band_or_default());
    let mut ids = HashMap::<_, NodeId>::new();
    for row in nodes.iter().flat_map(|sheet| sheet.rows()) {
        let name = row.text(node::NAME).unwrap_or_default();
        let id = builder.add_site(name);
        if ids.insert(folded(name), id).is_some() {
            builder.refuse(row.place(node::NAME), format!("an earlier row is also {}", quoted(name)), "remove one");
        }
        node::describe(&row, id, &mut builder);
    }
    for (site, id) in builder.sites.iter().zip((0..).map(NodeId)) {
        site.node.aliases.iter().for_each(|alias| _ = ids.entry(folded(alias)).or_insert(id));
    }
    let (listed_nodes, mut knows_directions) = (builder.sites.len(), false);
    for row in links.rows() {
        let ends = [link::FROM, link::TO].map(|column| {
            let name = row.text(column).unwrap_or_default();
            let id = *ids.entry(folded(name)).or_insert_with(|| builder.add_site(name));
            let node = builder.node(id);
            if !node.aliases.iter().chain([&node.name]).any(|known| *known == tidy(name)) {
                builder.tally("name", "taken for an earlier one that differs only in letter case or spaces");
            }
            id
        });
        knows_directions |= link::add(&row, ends, None, &mut builder);
    }
    if !knows_directions {
        builder.infer_directions();
    }
    let strangers = builder.sites[listed_nodes..].iter().map(|site| quoted(&site.node.name));
    if let Some(names) = listed(strangers).filter(|_| listed_nodes > 0) {
        builder.note(format!("these are nodes too, though their sheet lacks them: {names}"));
    }
    nodes.into_iter().chain([links]).for_each(|sheet| account(sheet, &mut builder.ledger));
    builder
}

fn account(sheet: &Sheet, ledger: &mut Ledger) {
    let kind = sheet.name().map_or("columns".to_owned(), |name| format!("in the sheet {}, columns", quoted(name)));
    ledger.used(&kind, sheet.used());
    ledger.ignored(&kind, sheet.ignored());
}

fn ignore_other_sheets<'a>(book: &Workbook, read: impl Iterator<Item = &'a Sheet>, ledger: &mut Ledger) {
    let read: Vec<_> = read.filter_map(Sheet::name).collect();
    ledger.ignored("sheets", book.names().filter(|name| !read.contains(name)).map(quoted));
}
