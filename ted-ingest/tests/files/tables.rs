//! Tables of links with a planner's headings and names.

use serde_json::json;

use crate::cases::{assert_says, of_links};
use crate::imports::{import, refusal, written};

#[test]
fn headings_and_cells_may_carry_units() {
    let lengths = [
        ("Fibre length (km)", "80.5", 80.5),
        ("Distance [m]", "80500", 80.5),
        ("length_m", "80500", 80.5),
        ("Miles", "100", 160.9344),
        ("Length in km (measured)", "80.5", 80.5),
        ("Length", "500 m", 0.5),
    ];
    for (heading, cell, km) in lengths {
        assert_eq!(of_links(&format!("From,To,{heading}\nA,B,{cell}"), "length_km"), json!([km]), "{heading}");
    }
    assert_eq!(of_links("From,To,Latency (ms)\nA,B,0.45", "delay_us"), json!([450]));
    assert_eq!(of_links("From,To,Used (THz)\nA,B,193.1-193.2 193.4", "used"), json!(["0..2,6"]));
    assert!(refusal("From,To,Length (ells)\nA,B,1").contains("the unit of the column \"Length (ells)\" is unknown"));
    assert_says("From,To,Latency,Cost (EUR)\nA,B,1,2", "ignored: columns \"Latency\", \"Cost (EUR)\"");
}

#[test]
fn the_account_names_what_was_used_assumed_and_ignored() {
    let account = import("Site A,Site Z,Distance,,Owner\nA,B,80,x,us").account;
    assert_eq!(account.used, [r#"columns "Site A" as from, "Site Z" as to, "Distance" as km"#]);
    assert_eq!(account.ignored, [r#"columns number 4 (no heading), "Owner""#]);
    assert!(account.assumed.concat().contains("96 channels"), "{account}");
}

#[test]
fn only_links_in_service_are_up_and_an_unknown_status_is_refused() {
    let table = "From,To,Status,Admin state\nA,B,planned,\nA,B,In service,\nA,B,,\nA,B,up,locked";
    assert_eq!(of_links(table, "up"), json!([false, null, null, false]));
    assert!(
        refusal("From,To,Status\nA,B,amber").starts_with("line 2, column \"Status\": \"amber\" is no known status")
    );
    assert_eq!(of_links("From,To,State\nA,B,Texas\nB,C,Utah", "up"), json!([null, null]));
    assert_eq!(of_links("From,To,State\nA,B,up\nB,C,down", "up"), json!([null, false]));
}

#[test]
fn free_channels_may_be_listed_and_none_means_full() {
    assert_eq!(
        of_links("From,To,Free channels\nA,B,-35..0\nB,C,none\nC,D,", "used"),
        json!(["1..60", "-35..60", null])
    );
}

#[test]
fn ports_and_router_ids_carry_over_and_must_agree() {
    let table = "From,From port,From router ID,To,Port Z\nA,,192.0.2.1,B,4\nA,1,192.0.2.1/32,C,";
    assert_eq!((of_links(table, "from_port"), of_links(table, "to_port")), (json!([2, 1]), json!([4, 1])));
    assert_eq!(written(table)["nodes"][0]["router_id"], "192.0.2.1");
    assert!(refusal(table.replace("1/32", "2")).contains("\"A\" already has the router id 192.0.2.1"));
    assert!(refusal(table.replace("A,,", "A,1,")).starts_with("line 3: port 1 of \"A\" is also in line 2"));
}

#[test]
fn a_names_number_does_not_depend_on_the_other_rows() {
    let [alone, later] =
        ["", "A,C,1/1/c1,bridge\n"].map(|row| format!("From,To,From port,SRLG\n{row}A,B,1/1/c3,duct-7"));
    for key in ["from_port", "srlgs"] {
        assert_eq!(of_links(&alone, key)[0], of_links(&later, key)[1]);
    }
}

#[test]
fn srlg_lists_are_parted_as_the_file_parts_them() {
    let shared = |one: &str, other: &str| {
        let ted = import(format!("From,To,SRLGs\nA,B,\"{one}\"\nA,B,\"{other}\"")).ted;
        let lists: Vec<_> = ted.links().map(|(_, link)| link.forward.srlgs.clone()).collect();
        lists[0].iter().filter(|srlg| lists[1].contains(srlg)).count()
    };
    assert_eq!(shared("duct-7", "Duct-7 tunnel-2"), 1);
    assert_eq!(shared("duct-7", "bridge-7 7"), 0);
    assert_eq!(shared("Duct 7", "Duct 8"), 0);
    assert_eq!(shared("north", "north south"), 1);
    assert_eq!(shared("Rhine bridge", "Main bridge; Rhine bridge"), 1);
    assert_eq!(shared("Rhine bridge", "Main bridge; 7"), 0);
    assert!(refusal("From,To,SRLGs\nA,B,10.11").contains("\"10.11\" is not an SRLG"));
}

#[test]
fn composed_and_decomposed_accents_are_one_name() {
    assert_eq!(of_links("From,To\nBre\u{301}val,A\nBr\u{E9}val,B", "from"), json!(["Br\u{E9}val", "Br\u{E9}val"]));
}

#[test]
fn a_link_from_a_to_b_is_no_header() {
    assert!(refusal("A,B,80\nB,C,90").contains("no header row"));
}

#[test]
fn a_cell_that_could_hide_a_shared_risk_or_a_failure_is_refused_or_noted() {
    for (list, other) in [("10-12", "11"), ("duct-7/duct-8", "Duct-7"), ("\"10 11 duct 7, x\"", "10")] {
        assert!(refusal(format!("From,To,SRLG\nA,B,{list}\nA,B,{other}")).contains("holds another SRLG"), "{list}");
    }
    assert_eq!(import("From,To,SRLG\nA,B,10-12\nA,B,east/west\nA,B,13").ted.links().len(), 3);
    for rows in ["A,B,amber\nA,B,up", "A,B,up\nA,B,amber"] {
        assert!(refusal(format!("From,To,State\n{rows}")).contains("no known status"));
    }
    assert!(refusal("From,To,Status\nA,B,#N/A").contains("#N/A"));
    assert_says("From,To,Status\nA,B,n/a", "taken for up");
    assert_says("From,To,Available\nA,B,n/a", "taken for free");
}
