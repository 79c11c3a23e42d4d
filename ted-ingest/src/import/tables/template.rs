//! A workbook to fill in.

use rust_xlsxwriter::{DataValidation, Format, Workbook, XlsxError};

/// How the cells of a column are typed.
#[derive(Clone, Copy)]
enum Cells {
    /// A spreadsheet would turn `1/1/3` and `1-5` into dates.
    Text,
    Number,
    OneOf(&'static [&'static str]),
}
use Cells::{Number, OneOf, Text};

const STATUS: Cells = OneOf(&["up", "down", "planned"]);
const YES_OR_NO: Cells = OneOf(&["yes", "no"]);

/// A heading, its cells, what it means, and examples.
type Column = (&'static str, Cells, &'static str, &'static [&'static str]);

const NODES: &[Column] = &[
    ("Name", Text, "Required. A node that only the links name needs no row.", &["Alder", "Birch", "Cedar"]),
    ("Router ID", Text, "The IPv4 address by which routers ask for it.", &["192.0.2.1", "192.0.2.2", "192.0.2.3"]),
    ("Aliases", Text, "Other names by which it may be asked for, between commas.", &["ALD1"]),
    ("Longitude", Number, "In degrees. With the latitude, it gives a length to links that have none.", &[]),
    ("Latitude", Number, "In degrees.", &[]),
    ("Regenerators", Number, "How many signals it can regenerate, on any wavelength.", &["", "4"]),
    ("Status", STATUS, "The links of a node that is down or planned carry nothing.", &[]),
];
const LINKS: &[Column] = &[
    ("From", Text, "Required. Each row is a pair of fibres, and runs both ways.", &["Alder", "Birch", "Alder"]),
    ("From port", Text, "A number, or a name.", &["1/1/c1", "1/1/c2", "1/1/c2"]),
    ("To", Text, "Required.", &["Birch", "Cedar", "Cedar"]),
    ("To port", Text, "A number, or a name.", &["1/1/c1", "1/1/c1", "1/1/c2"]),
    ("Length (km)", Number, "The heading may name m or miles instead.", &["80.5", "60", "120"]),
    ("TE metric", Number, "Without one, it is the length in km.", &[]),
    ("SRLGs", Text, "The risks that it shares, by name or number, between commas.", &["duct-7", "duct-7, bridge-2"]),
    ("Used channels", Text, "What is lit besides the lightpaths: 0..3, 7 or 193.1..193.25 THz.", &["0..3"]),
    ("Status", STATUS, "A link that is down or planned carries nothing.", &["up", "up", "up"]),
];
const LIGHTPATHS: &[Column] = &[
    ("Name", Text, "What you call it.", &["wave-1"]),
    (
        "Route",
        Text,
        "Required. Its nodes in order. Alder:1/1/c1 picks one of parallel links.",
        &["Alder > Birch > Cedar"],
    ),
    ("Frequency (THz)", Number, "Required. Its centre.", &["193.4"]),
    ("Width (GHz)", Number, "Required on the flexi grid.", &["50"]),
    ("One way", YES_OR_NO, "Otherwise it is lit both ways.", &[]),
];
const DEMANDS: &[Column] = &[
    ("Name", Text, "This sheet is for `pce plan FILE --ted FILE`.", &["order-1"]),
    ("From", Text, "Required.", &["Alder"]),
    ("To", Text, "Required.", &["Cedar"]),
    ("Rate (Gb/s)", Number, "Picks a transceiver mode, if the network has modes.", &["100"]),
    ("Width (GHz)", Number, "The spectrum that it takes.", &[]),
    ("Count", Number, "How many such paths are wanted.", &[]),
    ("Bidirectional", YES_OR_NO, "Whether it runs both ways.", &["yes"]),
    ("Backup", OneOf(&["none", "link", "node", "srlg", "node+srlg"]), "What a backup path must not share.", &[]),
];
const SHEETS: [(&str, &[Column]); 4] =
    [("Nodes", NODES), ("Links", LINKS), ("Lightpaths", LIGHTPATHS), ("Demands", DEMANDS)];

/// An `.xlsx` workbook with sheets for nodes, links, lightpaths and demands, which hold a small example.
pub fn template() -> Vec<u8> {
    write().expect("a test writes the template")
}

fn write() -> Result<Vec<u8>, XlsxError> {
    const LAST_ROW: u32 = 1_048_575;
    let (mut book, bold, text) = (Workbook::new(), Format::new().set_bold(), Format::new().set_num_format("@"));
    for (name, columns) in SHEETS {
        let sheet = book.add_worksheet().set_name(name)?.set_freeze_panes(1, 0)?;
        for (column, &(heading, cells, _, examples)) in (0..).zip(columns) {
            let longest = examples.iter().map(|example| example.len()).fold(heading.len(), usize::max);
            sheet.write_with_format(0, column, heading, &bold)?.set_column_width(column, longest as f64 + 6.0)?;
            match cells {
                Text => drop(sheet.set_column_format(column, &text)?),
                OneOf(words) => {
                    let choice = DataValidation::new().allow_list_strings(words)?;
                    sheet.add_data_validation(1, column, LAST_ROW, column, &choice)?;
                }
                Number => {}
            }
            for (row, &example) in (1..).zip(examples) {
                match (cells, example.parse::<f64>()) {
                    (Number, Ok(number)) => sheet.write(row, column, number)?,
                    _ => sheet.write(row, column, example)?,
                };
            }
        }
    }
    let help = book.add_worksheet().set_name("Help")?;
    help.write(0, 0, "Replace the examples, leave blank what you do not know, and run `pce ted import FILE`.")?;
    help.write_row_with_format(2, 0, ["Sheet", "Column", "Meaning"], &bold)?;
    let columns = SHEETS.iter().flat_map(|&(name, columns)| columns.iter().map(move |it| [name, it.0, it.2]));
    help.write_row_matrix(3, 0, columns)?.set_column_width(0, 12)?.set_column_width(1, 18)?.set_column_width(2, 80)?;
    book.save_to_buffer()
}
