//! Published exports in IETF TE and TAPI, against figures that a separate script read from the same files.

use std::net::Ipv4Addr;

use gmpls::Grid;
use rwa_core::{Link, Ted};
use serde_json::Value;
use ted_ingest::{Format, Loaded, from_json, to_json};

use crate::imports::import;
use crate::published::{data, link_between};
use crate::{free, node, request, route};

fn whole(file: &str) -> Loaded {
    import(std::fs::read(data(&format!("{file}.json"))).unwrap())
}

/// The file with only some of its networks.
fn part(file: &str, networks: &[usize]) -> Loaded {
    let mut document: Value = serde_json::from_slice(&std::fs::read(data(&format!("{file}.json"))).unwrap()).unwrap();
    let all = &mut document["ietf-network:networks"]["network"];
    *all = networks.iter().map(|&index| all[index].clone()).collect();
    import(document.to_string())
}

fn links(ted: &Ted) -> Vec<Link> {
    ted.to_network().links
}

/// The free labels from one node to another.
fn free_from(ted: &Ted, from: &str, to: &str) -> String {
    let link = link_between(ted, from, to);
    free(link)[0][usize::from(link.from.node != node(ted, from))].clone()
}

#[test]
#[ignore = "needs the published data in PCE_TEST_DATA"]
fn each_file_and_network_has_its_nodes_links_and_one_way_links() {
    let cases: [(_, &[usize], _); 16] = [
        ("ietf-te/two-vendor-lab", &[], (25, 25, 4)),
        ("ietf-te/two-vendor-lab", &[0], (12, 11, 0)),
        ("ietf-te/two-vendor-lab", &[1], (13, 14, 4)),
        ("ietf-te/external-ot-shelf", &[], (2, 3, 1)),
        ("ietf-te/external-ot-shelf", &[0], (1, 0, 0)),
        ("ietf-te/external-ot-shelf", &[1], (1, 0, 0)),
        ("ietf-te/external-ot-shelf", &[2], (2, 3, 1)),
        ("ietf-te/external-ot-shelf", &[0, 1], (2, 3, 0)),
        ("ietf-te/microwave-two-layers", &[], (4, 2, 2)),
        ("ietf-te/microwave-two-layers", &[0], (2, 1, 1)),
        ("ietf-te/microwave-two-layers", &[1], (2, 1, 1)),
        ("ietf-te/mpi1-otn-topology", &[], (1, 0, 0)),
        ("tapi/cttc-ols", &[], (4, 5, 0)),
        ("tapi/transportpce", &[], (8, 7, 0)),
        ("tapi/onf-reference-ols", &[], (4, 3, 0)),
        ("tapi/onos-odtn", &[], (2, 6, 0)),
    ];
    for (file, networks, expected) in cases {
        let Loaded { ted, format, account, .. } = if networks.is_empty() { whole(file) } else { part(file, networks) };
        let one_way = links(&ted).iter().filter(|link| link.reverse.is_none()).count();
        assert_eq!((ted.nodes().len(), ted.links().len(), one_way), expected, "{file} {networks:?}\n{account}");
        assert_eq!(format, if file.starts_with("tapi") { Format::Tapi } else { Format::IetfTe });
        assert!(from_json(&to_json(&ted)).unwrap().to_network() == ted.to_network(), "{file}");
    }
}

#[test]
#[ignore = "needs the published data in PCE_TEST_DATA"]
fn the_two_vendors_lab_has_its_states_lengths_and_lit_slices() {
    let ted = whole("ietf-te/two-vendor-lab").ted;
    let (band, links) = (ted.band().unwrap(), links(&ted));
    let names = |link: &Link| {
        let mut names = [&link.from, &link.to].map(|end| ted.node(end.node).name.as_str());
        names.sort_unstable();
        names.join(" ")
    };
    assert_eq!(band.grid, Grid::Flexi);
    let down: Vec<_> = links.iter().filter(|link| !link.forward.up).map(names).collect();
    assert_eq!(down, ["ALICANTE ALICANTE#OCS", "ALICANTE BARCELONE", "BARCELONE DENIA"]);
    let parallel = links.iter().filter(|link| names(link) == "GRENADE TOLEDE");
    assert_eq!(parallel.map(|link| link.forward.length.unwrap().0).collect::<Vec<_>>(), [2.0, 102.0]);
    assert!(["LUGO-PHN", "IBIZA2", "CADIX#OCS"].iter().all(|name| ted.attachments(node(&ted, name)).is_empty()));

    let lit = |link: &Link| {
        [&link.fibres[0].forward, &link.fibres[0].reverse]
            .map(|way| band.labels.difference(&way.free(band)).to_string())
    };
    let directions = links.iter().flat_map(|link| lit(link).into_iter().take(1 + usize::from(link.reverse.is_some())));
    assert_eq!(directions.filter(|slices| !slices.is_empty()).count(), 30);
    for (from, to, slices) in [
        ("CADIX", "DENIA", "-100..-93,252..259,268..275,380..387"),
        ("CADIX", "ALICANTE", "-100..-93,236..243"),
        ("NE2_98-53", "NE_98-121", "12..19,28..35,72..119"),
    ] {
        assert_eq!(lit(link_between(&ted, from, to)), [slices, slices]);
    }
    assert_eq!(route(&ted, &request(&ted, "DENIA", "ALICANTE")).unwrap().hops.len(), 2);
}

#[test]
#[ignore = "needs the published data in PCE_TEST_DATA"]
fn the_drafts_examples_say_what_they_lack() {
    let notes = whole("ietf-te/external-ot-shelf").notes.join("\n");
    assert!(notes.contains("lacking flexi-n or flexi-m") && notes.contains("1 link, as both ends"), "{notes}");
    let microwave = part("ietf-te/microwave-two-layers", &[1]).ted;
    assert_eq!((microwave.band(), links(&microwave)[0].fibres.len()), (None, 2));
    let notes = whole("ietf-te/mpi1-otn-topology").notes.join("\n");
    assert!(notes.contains("7 link directions, as the file lacks the node"), "{notes}");
}

#[test]
#[ignore = "needs the published data in PCE_TEST_DATA"]
fn cttcs_mixed_grids_are_slices_for_each_direction() {
    let ted = whole("tapi/cttc-ols").ted;
    for n in 1..=4 {
        let node = ted.node(node(&ted, &format!("node_{n}")));
        assert_eq!((node.router_id, node.position.is_some()), (Ipv4Addr::new(10, 1, 1, 110 + n), true));
    }
    let cases: [(&[_], _); 4] = [
        (&[(3, 1)], "-284..-221,-212..487"),
        (&[(1, 4)], "-284..487"),
        (&[(3, 4), (4, 3)], "-4..75"),
        (&[(1, 3), (4, 1), (2, 3), (3, 2), (2, 4), (4, 2)], "-8..71"),
    ];
    for (directions, slices) in cases {
        for (from, to) in directions {
            assert_eq!(free_from(&ted, &format!("node_{from}"), &format!("node_{to}")), slices, "{from} to {to}");
        }
    }
    assert!(route(&ted, &request(&ted, "node_1", "node_2")).is_some());
}

#[test]
#[ignore = "needs the published data in PCE_TEST_DATA"]
fn transportpces_transponders_reach_each_other_only_over_the_line() {
    let ted = whole("tapi/transportpce").ted;
    let line = link_between(&ted, "ROADM-TA1+PHOTONIC_MEDIA", "ROADM-TC1+PHOTONIC_MEDIA");
    assert_eq!((line.forward.length.unwrap().0, line.forward.te_metric, line.forward.srlgs.len()), (100.0, 100, 0));
    assert_eq!((ted.band().unwrap().grid, free(line)), (Grid::Flexi, vec![["-284..483"; 2].map(String::from)]));
    let hops = |to| route(&ted, &request(&ted, "SPDR-STA1-XPDR1+XPONDER", to)).map(|route| route.hops.len());
    assert_eq!([hops("SPDR-STC1-XPDR2+XPONDER"), hops("SPDR-STA1-XPDR2+XPONDER")], [Some(3), None]);
}

#[test]
#[ignore = "needs the published data in PCE_TEST_DATA"]
fn the_onfs_star_and_onoss_devices_have_their_names() {
    let star = whole("tapi/onf-reference-ols").ted;
    assert!((1..=3).all(|n| link_between(&star, &format!("ROADM_{n}"), "ROADM_4").forward.te_metric == 1));
    let onos = whole("tapi/onos-odtn").ted;
    assert_eq!(onos.attachments(node(&onos, "netconf:127.0.0.1:11002")).len(), 6);
}
