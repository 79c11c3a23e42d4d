//! The two drafts: the layouts before RFC 7579, and a bundle's counts.

use gmpls::LinkDirection::Bidirectional;
use gmpls::{Field, SpecificInformation};
use rwa_core::{Direction, MatrixId, Network, Occupancy};
use ted_ingest::ImportOptions;
use ted_ingest::ospf::{Layout, advertise};

use crate::lsas::{Instance, LINK_STATE_UPDATE, both_ways, lambda, packet, tlv, update};
use crate::optical::ports;
use crate::{free, node, set};

/// The network and the notes of a capture of raw IP.
fn import(lsas: &[Instance], layout: Layout) -> (Network, String) {
    let ospf = packet(LINK_STATE_UPDATE, 1, &update(lsas));
    let length = 20 + ospf.len() as u32;
    let headers = [0xA1B2_C3D4, 0x2_0004, 0, 0, 0xFFFF, 101, 0, 0, length, length];
    let capture = [headers.to_bytes(), [0x45 << 24 | length, 0, 0x0159 << 16, 1, 2].to_bytes(), ospf].concat();
    let loaded = ted_ingest::read(&capture, &ImportOptions::default().with_ospf_layout(layout)).unwrap();
    (loaded.ted.to_network(), loaded.notes.join("\n"))
}

#[test]
fn the_drafts_layouts_are_read_when_they_are_asked_for_and_noted_otherwise() {
    // Neither the range 0..7 nor the list 2, 5 counts its labels.
    let available =
        lambda(151, SpecificInformation::Other(tlv(1, &[0x2000_000C, 0x2400_0000, 0x2400_0007].to_bytes())));
    let counted_labels = tlv(34, &[0x0203_0004, 0x0000_000C, 0x2400_0002, 0x2400_0005].to_bytes());
    let matrix = |id: u8, port| {
        tlv(
            14,
            &[vec![1, id, 0, 0], vec![ports(Bidirectional, &[1]), ports(Bidirectional, &[port])].to_bytes()].concat(),
        )
    };
    let mut lsas = both_ways(1, 2, &[available, counted_labels]).to_vec();
    lsas.push(Instance::te(2, 60, tlv(5, &[matrix(1, 8), matrix(2, 9)].concat())));

    let (network, notes) = import(&lsas, Layout::Draft06);
    let (roadm, rule) = (node(&network, 2), &node(&network, 2).restrictions[0]);
    assert_eq!((free(&network, 1, 2), notes.as_str()), (set("0..7"), ""));
    assert_eq!(roadm.matrices.iter().map(|matrix| matrix.id.0).collect::<Vec<_>>(), [1, 2]);
    assert_eq!((rule.matrix, rule.max_channels, &rule.labels), (Some(MatrixId(2)), Some(4), &Some(set("2,5"))));

    let (network, notes) = import(&lsas, Layout::Rfc7579);
    assert_eq!(node(&network, 2).matrices[0].pairs.len(), 2);
    assert_eq!(notes.matches("--ospf-layout draft-06").count(), 5, "{notes}");
}

#[test]
fn a_bundles_advertisement_repeats_a_wavelength_for_each_fibre_and_reads_back() {
    let bundle = r#"{"version": 1, "grid": {"type": "dwdm", "spacing_ghz": 50, "labels": "0..7"},
        "nodes": [{"name": "A", "router_id": "192.0.2.1"}, {"name": "B", "router_id": "192.0.2.2"}],
        "links": [{"from": "A", "to": "B", "components": [{"available": "3..4"}, {"available": "4"}]}]}"#;
    let summary = ted_ingest::summarize(&ted_ingest::from_json(bundle).unwrap()).unwrap();
    let twice = [0x0002_000C, 0x2400_0004, 0x2400_0004].to_bytes();
    for (layout, field) in [(Layout::Rfc7579, [&[0xFF, 0, 0, 0], &twice[..]].concat()), (Layout::Draft06, twice)] {
        let advertisements = advertise(&summary, layout).unwrap();
        assert!(advertisements[0].link_tlv.windows(4 + field.len()).any(|part| part == tlv(1, &field)));
        let lsas = advertisements
            .into_iter()
            .map(|it| Instance::te(1 + u8::from(it.direction == Direction::Reverse), 1, it.link_tlv));
        let link = &import(&lsas.collect::<Vec<_>>(), layout).0.links[0];
        assert_eq!(link.band.as_ref(), summary.band());
        assert_eq!(link.fibres[0].reverse.occupancy, Occupancy::Counts([(3, 1), (4, 2)].into()));
    }
}
