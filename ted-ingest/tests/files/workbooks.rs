//! Workbooks, as spreadsheets save them.

use std::io::{Cursor, Write};

use gmpls::Grid;
use rust_xlsxwriter::{ExcelDateTime, Format as Style, Formula, Workbook, Worksheet};
use rwa_core::Band;
use serde_json::{Value, json};
use ted_ingest::{Format, ImportOptions, read, template, to_json};
use zip::write::SimpleFileOptions;

use crate::cases::assert_says;
use crate::imports::{import, refusal};

const GNPY_XLS: &[u8] = include_bytes!("samples/gnpy-workbook.xls");
const GNPY_XLSX: &[u8] = include_bytes!("samples/gnpy-workbook.xlsx");
const LINKS: &str = "From,To,km\nA,B,80\nB,C,1.234";

/// A workbook of sheets that are given as CSV, with a last change to the first.
fn xlsx(sheets: &[(&str, &str)], change: impl FnOnce(&mut Worksheet)) -> Vec<u8> {
    let mut book = Workbook::new();
    for &(name, table) in sheets {
        let sheet = book.add_worksheet().set_name(name).unwrap();
        for (row, line) in (0..).zip(table.lines()) {
            for (column, cell) in (0..).zip(line.split(',')) {
                match cell.parse::<f64>() {
                    Ok(number) => sheet.write(row, column, number).unwrap(),
                    Err(_) => sheet.write(row, column, cell).unwrap(),
                };
            }
        }
    }
    change(book.worksheet_from_index(0).unwrap());
    book.save_to_buffer().unwrap()
}

fn zipped(parts: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        archive.start_file(*name, SimpleFileOptions::default()).unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// An OpenDocument workbook with the header `From, To, km` and these rows.
fn ods(rows: &str) -> Vec<u8> {
    let header: String = ["From", "To", "km"].map(|text| ods_cell("", text)).concat();
    let content = format!(
        "<office:document-content><office:body><office:spreadsheet><table:table table:name=\"Sheet1\">\
         <table:table-row>{header}</table:table-row>{rows}</table:table></office:spreadsheet></office:body>\
         </office:document-content>"
    );
    let kind = "application/vnd.oasis.opendocument.spreadsheet";
    zipped(&[("mimetype", kind), ("META-INF/manifest.xml", "<manifest:manifest/>"), ("content.xml", &content)])
}

fn ods_cell(attributes: &str, text: &str) -> String {
    format!("<table:table-cell office:value-type=\"string\" {attributes}><text:p>{text}</text:p></table:table-cell>")
}

fn of_links(bytes: &[u8], key: &str) -> Value {
    let file: Value = serde_json::from_str(&to_json(&import(bytes).ted)).unwrap();
    file["links"].as_array().unwrap().iter().map(|link| link[key].clone()).collect()
}

#[test]
fn the_template_imports_whole() {
    let loaded = import(template());
    assert_eq!(
        (loaded.format, loaded.account.ignored),
        (Format::Workbook, vec![r#"sheets "Demands", "Help""#.to_owned()])
    );
    assert_eq!(of_links(&template(), "used"), json!(["0..3", null, null]));
    let (_, birch) = loaded.ted.nodes().nth(1).unwrap();
    assert_eq!(
        (birch.router_id.to_string(), birch.pools[0].count, birch.pools[0].regenerator),
        ("192.0.2.2".into(), 4, true)
    );
}

#[test]
fn the_sheet_of_links_is_found_by_its_name_or_else_its_header() {
    let other = "From,To\nX,Y";
    for sheets in [
        [("Notes", "none"), ("Tabelle1", LINKS)],
        [("Old", other), ("LINKS", LINKS)],
        [("Demands", other), ("Net", LINKS)],
    ] {
        assert_eq!(of_links(&xlsx(&sheets, |_| ()), "length_km"), json!([80, 1.234]));
        assert_says(xlsx(&sheets, |_| ()), &format!("ignored: sheets {:?}", sheets[0].0));
    }
    assert!(refusal(xlsx(&[("North", LINKS), ("South", other)], |_| ())).contains("may both hold the links"));
}

#[test]
fn a_sheet_of_nodes_may_take_a_node_down_and_shows_up_misspelt_ones() {
    let book = xlsx(&[("Links", LINKS), ("Nodes", "Name,Status\nA,planned\nB,")], |_| ());
    assert_eq!(of_links(&book, "up"), json!([false, null]));
    assert_says(book, "their sheet lacks them: \"C\"");
}

#[test]
fn lightpaths_must_fit_the_links_and_each_other() {
    let lit =
        |rows: &str| xlsx(&[("Links", LINKS), ("Lightpaths", &format!("Name,Route,Frequency (GHz)\n{rows}"))], |_| ());
    let cases = [
        ("a,A > B > C,193100\nb,C - B,193100", "sheet \"Lightpaths\", row 3: \"b\" and \"a\" both take"),
        ("a,A > B,193100\na,B > C,193100", "there is already a lightpath \"a\""),
        ("a,A > C,193100", "no such link joins \"A\" and \"C\""),
        ("a,A > B,193110", "193.11 THz is not on the grid"),
        ("a,A > B,", "no frequency or label"),
    ];
    for (rows, words) in cases {
        assert!(refusal(lit(rows)).contains(words), "{}", refusal(lit(rows)));
    }
}

#[test]
fn lightpaths_keep_their_names_and_slots_in_the_ted_file() {
    let rows = "Name,Route,Frequency (THz),Width (GHz),One way\ngold,A > B > C,193.1,75,\n,C > B,193.2,50,yes";
    let flexi = ImportOptions::default().with_band(Some(Band { grid: Grid::Flexi, labels: (-50..=50).into() }));
    let ted = read(&xlsx(&[("Links", LINKS), ("Lightpaths", rows)], |_| ()), &flexi).unwrap().ted;
    let ted = import(to_json(&ted)).ted;
    let shape = |name| {
        let path = &ted.lightpath(name).unwrap().lightpath.paths[0];
        (path.hops.len(), path.bidirectional, path.hops[0].labels[0].unwrap().n(), path.width.unwrap().ghz())
    };
    assert_eq!(["gold", "row 3"].map(shape), [(2, true, 0, 75.0), (1, false, 16, 50.0)]);
}

#[test]
fn formulas_count_as_their_results_and_merged_cells_hold_for_each_row() {
    let book = xlsx(&[("Links", LINKS)], |sheet| {
        sheet.write(1, 2, Formula::new("40+50").set_result("90")).unwrap();
        sheet.write(0, 3, "Status").unwrap().merge_range(1, 3, 2, 3, "down", &Style::new()).unwrap();
    });
    assert_eq!((of_links(&book, "length_km"), of_links(&book, "up")), (json!([90, 1.234]), json!([false, false])));

    let km = "<table:table-cell office:value-type=\"float\" office:value=\"1.234\"><text:p>1,234</text:p></table:table-cell>";
    let (a, b, c) = (ods_cell("table:number-rows-spanned=\"2\"", "A"), ods_cell("", "B"), ods_cell("", "C"));
    let book = ods(&format!(
        "<table:table-row>{a}{b}{km}</table:table-row><table:table-row><table:covered-table-cell/>{c}</table:table-row>\
         <table:table-row table:number-rows-repeated=\"1048000\"><table:table-cell table:number-columns-repeated=\"16384\"/>\
         </table:table-row>"
    ));
    assert_eq!((of_links(&book, "from"), of_links(&book, "length_km")), (json!(["A", "A"]), json!([1.234, null])));
}

#[test]
fn a_date_or_an_error_where_a_value_belongs_is_refused() {
    let with = |change: fn(&mut Worksheet)| refusal(xlsx(&[("Links", "From,To,From port\nA,B")], change));
    let date = with(|sheet| {
        let date = ExcelDateTime::from_ymd(2003, 1, 1).unwrap();
        sheet.write_with_format(1, 2, date, &Style::new().set_num_format("d/m/yy")).unwrap();
    });
    assert!(date.starts_with("sheet \"Links\", row 2, column \"From port\": \"2003-01-01\" is a date"), "{date}");
    let error = with(|sheet| _ = sheet.write(1, 2, Formula::new("1/0").set_result("#DIV/0!")).unwrap());
    assert!(error.contains("is a formula's error"), "{error}");
}

#[test]
fn gnpys_workbooks_give_roadms_and_a_length_each_way() {
    for book in [GNPY_XLS, GNPY_XLSX] {
        assert_eq!(of_links(book, "from"), json!(["roadm Alder", "roadm Birch"]));
        assert_eq!(of_links(book, "length_km"), json!([110, 70]));
        assert_eq!(of_links(book, "reverse")[1]["length_km"], 72);
    }
    assert_eq!(of_links(include_bytes!("samples/gnpy-links-sheet.csv"), "length_km"), json!([50, 60, 70]));
}

#[test]
fn a_workbook_that_unpacks_beyond_the_limits_is_refused() {
    let mut claims_much = zipped(&[("[Content_Types].xml", &" ".repeat(1000))]);
    let size = claims_much.windows(4).position(|start| start == b"PK\x01\x02").unwrap() + 24;
    let mut claims_little = claims_much.clone();
    claims_much[size..size + 4].copy_from_slice(&(129_u32 << 20).to_le_bytes());
    claims_little[size..size + 4].copy_from_slice(&10_u32.to_le_bytes());
    let repeated = |rows: u32, cell: &str| {
        ods(&format!("<table:table-row table:number-rows-repeated=\"{rows}\">{cell}</table:table-row>"))
    };
    let wide = xlsx(&[("Links", LINKS)], |sheet| (3..300).for_each(|row| _ = sheet.write(row, 16_000, "x").unwrap()));
    let cases = [
        (claims_much, "limit of 128 MiB"),
        (claims_little, "damaged"),
        (repeated(1_000_000, &ods_cell("table:number-columns-repeated=\"90\"", "x")), "limit of 4 million cells"),
        (repeated(1_000_000, &ods_cell("", &"x".repeat(1000))), "limit of 128 MiB"),
        (wide, "limit of 4 million cells"),
        (zipped(&[("links.csv", LINKS)]), "an archive, but no .xlsx or .ods workbook"),
    ];
    for (book, words) in cases {
        assert!(refusal(&book).contains(words), "{words}: {}", refusal(&book));
    }
}

#[test]
fn a_damaged_workbook_is_refused_or_read() {
    for book in [GNPY_XLS, GNPY_XLSX] {
        for at in (0..book.len()).step_by(389) {
            let mut changed = book.to_vec();
            changed[at] ^= 0xFF;
            for damaged in [&book[..at], &changed] {
                assert!(read(damaged, &ImportOptions::default()).err().is_none_or(|faults| !faults.0.is_empty()));
            }
        }
    }
}
