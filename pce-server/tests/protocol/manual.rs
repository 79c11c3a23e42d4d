//! The table of RFCs in the manual stays true to the tests.

use std::fs;
use std::path::Path;

#[test]
fn every_row_of_the_rfc_table_names_tests_that_exist() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let page = fs::read_to_string(root.join("../docs/rfc-support.md")).unwrap();
    let rows: Vec<_> = page.lines().filter(|line| line.starts_with("| ") && !line.ends_with("| Test |")).collect();
    assert!(rows.len() > 50);
    for row in rows {
        let cell = row.trim_end_matches('|').rsplit('|').next().unwrap();
        for test in cell.split(',').map(|test| test.trim().trim_matches('`')) {
            let (module, name) = test.rsplit_once("::").unwrap_or_else(|| panic!("no test in: {row}"));
            let file = if module.contains("::") { module.replace("::", "/") } else { format!("protocol/{module}") };
            let source = fs::read_to_string(root.join(format!("tests/{file}.rs"))).unwrap_or_default();
            assert!(source.contains(&format!("]\nfn {name}()")), "no such test: {test}");
        }
    }
}
