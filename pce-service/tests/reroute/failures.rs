//! Failures that the random networks lack: slots within slots, bundles, banks, shared backups and old queries.

use gmpls::LabelSet;
use pce_service::reroute::{Fate, Obstacle, shared_risks};
use pce_service::{LabelRule, Links};
use rwa_core::{Bank, Component, Fibre, FibreId, Gbps, LinkId, Port, PortSet, Resource, Srlg};

use crate::plant::{Plant, add_risk, channels, excluding, link, network, nodes, packets, pair, slices, slot, wave};

/// A line for each: its name, its outcome, and each path with its first label.
fn outcomes(plant: &Plant, failed: &[Resource]) -> Vec<String> {
    plant.fail(failed, |impact| {
        let lines = impact.affected.iter().map(|it| {
            let paths = it.fate.paths().iter().map(|path| &path.route);
            let paths =
                paths.map(|route| format!(" {}@{}", nodes(&impact.ted, route), route.hops[0].label.unwrap().n()));
            format!("{} {}{}", it.placed.lightpath.name, it.fate.name(), String::from_iter(paths))
        });
        lines.collect()
    })
}

#[test]
fn a_restored_path_takes_what_the_failed_one_took() {
    let mut plant = Plant::new(network("AB1 BC1 BD1 DC1", &channels(1)));
    plant.add("x", wave("AC", None));
    assert_eq!(outcomes(&plant, &[link(1)]), ["x restored ABDC@0"]);
    assert!(outcomes(&plant, &[link(2)]).is_empty());
    let why = plant.fail(&[link(0)], |impact| impact.affected[0].fate.clone());
    assert!(matches!(&why, Fate::Lost(why) if why.name() == "down"), "{why:?}");
}

#[test]
fn a_slot_keeps_its_place_if_it_can_and_else_its_channels_retune() {
    let mut plant = Plant::new(network("AB5 BC5 AD9 DC9", &slices(32)));
    plant.add("low", slot("AB", 8));
    plant.advertise("pipe", slot("AC", 8));
    plant.add("inside", slot("AC", 4));
    assert_eq!(outcomes(&plant, &[link(1)]), ["pipe restored ADC@24", "inside restored AC@20"]);

    let mut high = slot("AD", 8);
    high.labels.push(LabelRule::only(Links::All, gmpls::Grid::Flexi, (24..=24).into()));
    plant.add("high", high);
    assert_eq!(outcomes(&plant, &[link(1)]), ["pipe restored ADC@8", "inside restored AC@4"]);
}

#[test]
fn one_fibre_of_a_bundle_fails_alone() {
    let mut network = network("AB1", &channels(1));
    let fibre = |port| {
        let mut fibre = Fibre::default();
        fibre.component = Some(Component { from: Port(port).into(), to: Port(port).into() });
        fibre
    };
    network.links[0].fibres = [11, 12, 13].map(fibre).into();
    let mut plant = Plant::new(network);
    ["x", "y"].into_iter().for_each(|name| plant.add(name, wave("AB", None)));
    let fibres = |fibres: &[u16]| Vec::from_iter(fibres.iter().map(|&it| Resource::Fibre(LinkId(0), FibreId(it))));
    assert_eq!(outcomes(&plant, &fibres(&[0])), ["x restored AB@0"]);
    assert_eq!(outcomes(&plant, &fibres(&[0, 1])), ["x restored AB@0", "y lost"]);
}

#[test]
fn a_restored_path_stays_in_its_ports() {
    let mut network = network("AB1 AC1 CB1", &channels(4));
    let mut bank = Bank::default();
    bank.ports = PortSet::from_ranges([21..=22]);
    network.nodes[0].banks.push(bank);
    let mut plant = Plant::new(network);
    ["gone", "x"].into_iter().for_each(|name| plant.add(name, wave("AB", None)));
    plant.ted.remove_lightpath("gone").unwrap();
    plant.fail(&[link(0)], |impact| {
        let path = &impact.affected[0].fate.paths()[0];
        assert_eq!(path.route.add_drop_ports(&impact.ted, &path.request), [Some(Port(22)), None]);
    });
}

#[test]
fn a_shared_backup_protects_one_lightpath_at_a_time() {
    let mut network = network("AB1 CD1 AE1 CE1 EF1 FB1 FD1", &channels(1));
    let fibre = &mut network.links[4].fibres[0];
    for way in [&mut fibre.forward, &mut fibre.reverse] {
        way.shared_backup = Some(Box::new(std::array::from_fn(|_| LabelSet::from(0..=0))));
    }
    let mut plant = Plant::new(network);
    for (name, ends) in [("x", "AB"), ("y", "CD")] {
        let mut query = pair(wave(ends, None));
        query.members[1].backup = true;
        plant.add(name, query);
    }
    assert_eq!(outcomes(&plant, &[link(1)]), ["y protected CEFD@0"]);
    assert_eq!(outcomes(&plant, &[link(0), link(1)]), ["x protected AEFB@0", "y lost"]);
    // The backup of y is cut, and that of x still has the label.
    assert_eq!(outcomes(&plant, &[link(1), link(3)]), ["y lost"]);
    plant.fail(&[link(3)], |impact| {
        let link = impact.ted.link(LinkId(4));
        assert!(link.fibres[0].forward.free(link.band.as_ref().unwrap()).is_empty());
    });
}

#[test]
fn a_query_that_no_longer_fits_is_the_reason() {
    let mut plant = Plant::new(network("AB1 AB2", &channels(1)));
    plant.add("x", wave("AB", Some(100.0)));
    plant.queries.insert("x".into(), excluding(wave("AB", None), "Z").into());
    plant.fail(&[link(0)], |impact| {
        assert!(matches!(&impact.affected[0].fate, Fate::Lost(Obstacle::Query(why)) if why.contains("\"Z\"")));
        assert_eq!(impact.affected[0].rate, Some(Gbps(100.0)));
    });
}

#[test]
fn a_restored_carrier_keeps_to_what_those_on_it_exclude_if_it_can() {
    let mut plant = Plant::new(network("AB2 AC2 CB2 AD5 DB5", &channels(2)));
    plant.advertise("pipe", wave("AB", Some(100.0)));
    plant.add("any", packets("AB", 10.0));
    plant.add("picky", excluding(packets("AB", 10.0), "C"));
    let fates = |failed: &[Resource]| {
        plant.fail(failed, |impact| {
            let pipe = nodes(&impact.ted, &impact.affected[0].fate.paths()[0].route);
            impact.affected[1..].iter().fold(pipe, |all, it| format!("{all} {}", it.fate.name()))
        })
    };
    assert_eq!(fates(&[link(0)]), "ADB restored restored");
    assert_eq!(fates(&[link(0), link(3)]), "ACB restored lost");
}

#[test]
fn a_pair_in_one_duct_is_not_diverse() {
    let mut network = network("AB1 AC1 CB1", &channels(4));
    [0, 2].into_iter().for_each(|link| add_risk(&mut network.links[link], 7));
    let mut plant = Plant::new(network);
    plant.add("pair", pair(wave("AB", None)));
    plant.add("two", pce_service::PathQuery::new(vec![wave("AB", None); 2]));
    let shared = |plant: &Plant, name| -> Vec<_> {
        let risks = shared_risks(&plant.ted, plant.ted.lightpath(name).unwrap(), &plant.queries());
        risks.into_iter().map(|it| (it.risk, it.is_ruled_out)).collect()
    };
    assert_eq!(shared(&plant, "pair"), [(Resource::Srlg(Srlg(7)), false)]);
    assert_eq!(shared(&plant, "two"), []);
    plant.queries.get_mut("pair").unwrap().diversity[0].srlgs = true;
    assert_eq!(shared(&plant, "pair"), [(Resource::Srlg(Srlg(7)), true)]);
}
