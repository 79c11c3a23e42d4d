//! Files as people really save them give the same TED as clean ones.

use ted_ingest::to_json;

use crate::cases::{EDGES, NATIVE, NET2PLAN, OPENROADM_XML};
use crate::imports::{CSV, FRR, GML, GNPY, GRAPHML, NODE_LINK, OPENROADM, SNDLIB, import, refusal};

#[track_caller]
fn assert_same(clean: &str, saved: impl AsRef<[u8]>) {
    assert_eq!(to_json(&import(saved).ted), to_json(&import(clean).ted));
}

#[test]
fn every_reader_takes_any_encoding_and_line_ending() {
    let ted = to_json(&import(CSV).ted);
    for clean in
        [GRAPHML, GML, NODE_LINK, GNPY, OPENROADM, SNDLIB, FRR, CSV, NATIVE, NET2PLAN, OPENROADM_XML, EDGES, &ted]
    {
        let marked = format!("\u{FEFF}{clean}");
        assert_same(clean, &marked);
        for (text, order) in [clean, &marked]
            .into_iter()
            .flat_map(|text| [(text, u16::to_le_bytes as fn(_) -> _), (text, u16::to_be_bytes)])
        {
            assert_same(clean, text.encode_utf16().flat_map(order).collect::<Vec<_>>());
        }
        assert_same(clean, clean.chars().map(|c| u8::try_from(c).unwrap()).collect::<Vec<_>>());
        for ending in ["\r\n", "\r", "\n\n", " \n"] {
            assert_same(clean, clean.replace('\n', ending));
        }
        assert_same(clean, format!("\n\n{}", clean.trim_end()));
    }
}

#[test]
fn a_guess_of_latin_1_is_noted_and_a_declared_encoding_is_followed() {
    assert!(import(b"from,to\nK\xF6ln,Hamm").notes.concat().contains("Latin-1"));
    let polish =
        b"<?xml version='1.0' encoding='ISO-8859-2'?><graphml><graph><node id='\xA3\xF3d\xBC'/></graph></graphml>";
    assert!(import(polish).ted.node_named("Łódź").is_some());
}

#[test]
fn keys_may_be_in_another_letter_case() {
    let shout = |text: &str, words: &[&str]| {
        words.iter().fold(text.to_owned(), |text, word| text.replace(word, &word.to_uppercase()))
    };
    assert_same(GRAPHML, shout(GRAPHML, &["Longitude", "label", "source", "node"]));
    assert_same(GML, shout(GML, &["graph", "label", "edge", "Latitude"]));
    assert_same(NODE_LINK, shout(NODE_LINK, &["nodes", "edges", "name", "source"]));
    assert_same(GNPY, shout(GNPY, &["elements", "Roadm", "Fiber", "length", "uid"]));
    assert_same(OPENROADM, shout(OPENROADM, &["node-id", "outOfService", "freq-map", "network"]));
    assert_same(SNDLIB, shout(SNDLIB, &["coordinates", "geographical", "source"]));
    assert_same(FRR, shout(FRR, &["edges", "vertices", "metric"]));
}

#[test]
fn other_tools_may_write_decimal_commas() {
    assert_same(GRAPHML, GRAPHML.replace("7.5", "7,5"));
    assert_same(GML, GML.replace("7.5", "7,5"));
    assert_same(SNDLIB, SNDLIB.replace("7.5", "7,5"));
    assert_same(NODE_LINK, NODE_LINK.replace("7.5", "\"7,5\""));
    assert_same(GNPY, GNPY.replace("40.5", "\"40,5\""));
    assert_same(OPENROADM, OPENROADM.replace("6.25", "6,25"));
}

#[test]
fn a_table_is_read_however_a_spreadsheet_saved_it() {
    let clean = "from,to,km\nA,B,1234.5\nB,C,80\n";
    let saved = [
        "from;to;km\nA;B;1234,5\nB;C;80\n",
        "sep=;\nfrom;to;km\nA;B;1.234,50\nB;C;80,00\n",
        "from\tto\tkm\nA\tB\t1\u{A0}234,5\nB\tC\t80\n",
        "from,to,km\nA,B,\"1,234.5\"\nB,C,8E1\n",
        "\"from\", \"to\", \"km\"\n A , B , 1234.5\n B , C , 80\n",
        "Source,DESTINATION,Length (km)\nA,B,1234.5\nb,C,80\n",
        "Links of the north; spring,,\n,,\nfrom,to,km\n,,\nA,B,1234.5\n\nfrom,to,km\n# new\nB,C,80\n,,\n",
        ",KM,Owner,To,From,\n0,1234.5,us,B,A,\n1,80,them,C,B,\n",
        "from,to,km\nA,\"B\n\",1234.5\nB,C,80\n",
        "[Links]\nfrom,to,km,srlgs\nA,B,1234.5,n/a\nB,C,80\n",
    ];
    saved.iter().for_each(|text| assert_same(clean, text));
}

#[test]
fn other_cells_of_a_column_decide_what_a_separator_means() {
    assert_same("from,to,km\nA,B,1234\nB,C,80.5", "from;to;km\nA;B;1.234\nB;C;80,5");
    assert_same("from,to,km\nA,B,1.234\nB,C,80.5", "from;to;km\nA;B;1.234\nB;C;80.5");
}

#[test]
fn an_ambiguous_or_unreadable_file_is_refused_with_its_cause() {
    let cases: [(&[u8], &str); 9] = [
        (b"from,to,km\r\n\r\nA,B,\"1,234\"", "line 3, column \"km\": \"1,234\" may have a decimal mark or a thousands"),
        (b"from;to;km\nA;B;1.234", "may have a decimal mark or a thousands"),
        (b"from,to,km\nA,B,12,5", "line 2: the row has more cells than the header"),
        (b"from,to,km,length\nA,B,1,2", "the columns \"km\" and \"length\" mean the same"),
        (b"from,to\nK\xC3\xB6ln,M\xC3\xBCnchen\nA,\xFF", "line 3: the text is not valid UTF-8"),
        (b"PK\x03\x04", "the workbook is damaged"),
        (b"\x1F\x8B\x08", "gzip"),
        (b"\xEF\xBB\xBF\n", "the file is empty"),
        (b"\xEF\xBB\xBFfrom,to\nK\xF6ln,B", "line 2: the text is not valid UTF-8"),
    ];
    for (bytes, words) in cases {
        assert!(refusal(bytes).contains(words), "{words}: {}", refusal(bytes));
    }
}
