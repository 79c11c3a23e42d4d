//! The steps of maintenance and defragmentation, replayed through the checker.

use pce_service::reroute::{Gaps, Moves, Step, shared_risks};
use pce_service::{LabelRule, Links, Service};
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use rwa_core::{Bank, Claim, Engine, NodeId, Placed, PortSet, Resource, State, Ted, check};

use crate::plant::{Plant, channels, excluding, link, network, nodes, packets, pair, slices, slot, wave};

/// Each new path must keep its query beside the old one, with which it shares no spectrum unless the step says so.
fn replay(plant: &Plant, steps: &[Step]) -> Ted {
    let mut ted = plant.ted.clone();
    for step in steps {
        let (before, name) = (ted.clone(), &step.lightpath.name);
        ted.replace_lightpath(step.lightpath.clone()).unwrap();
        let [old, new] = [&before, &ted].map(|ted| ted.lightpath(name).unwrap());
        let moved: Vec<_> =
            (0..old.paths.len()).filter(|&it| old.lightpath.paths[it] != new.lightpath.paths[it]).collect();
        assert!(!moved.is_empty());
        let mut beside = before.clone();
        let claims = moved.iter().flat_map(|&it| old.paths[it].1.claims(&before, &old.paths[it].0));
        let shared =
            claims.filter(|it| step.shares_label || matches!(it, Claim::Port { .. } | Claim::Bandwidth { .. }));
        beside.give_back(&Vec::from_iter(shared));
        for (stored, route) in moved.iter().map(|&it| &new.paths[it]) {
            let mut request = plant.queries[name].members[0].request(&before).unwrap();
            (request.source.port, request.destination.port) = (stored.source.port, stored.destination.port);
            assert_eq!(check(&beside, &request, route), Ok(()), "{name}");
            beside.light(&request, route);
        }
        for placed in ted.lightpaths() {
            assert_eq!(placed.state(&ted), State::Up);
            assert!(shared_risks(&ted, placed, &plant.queries()).iter().all(|it| !it.is_ruled_out));
            let excluded = plant.queries[&placed.lightpath.name].members[0].request(&ted).unwrap().exclude;
            assert!(excluded.iter().all(|&place| !passes(&ted, placed, place)));
        }
    }
    ted
}

fn passes(ted: &Ted, placed: &Placed, place: Resource) -> bool {
    placed.paths.iter().flat_map(|(_, route)| &route.hops).any(|hop| {
        let link = ted.link(hop.link);
        let own = [Resource::Link(hop.link), Resource::Node(link.from.node), Resource::Node(link.to.node)];
        let groups = link.forward.srlgs.iter().map(|&it| Resource::Srlg(it));
        own.into_iter().chain(groups).chain(Resource::below(link)).any(|it| it == place)
    })
}

/// A line for each step, and then for each that stays.
fn clear(plant: &Plant, place: Resource) -> Vec<String> {
    let queries = plant.queries();
    let mut moves = Moves::new(Engine::default(), &plant.ted, &queries);
    let stuck = moves.clear(&[place]);
    let ted = replay(plant, moves.steps());
    let steps = moves.steps().iter().map(|step| {
        let paths = ted.lightpath(&step.lightpath.name).unwrap().paths.iter();
        let paths = paths.map(|(_, route)| format!(" {}@{}", nodes(&ted, route), route.hops[0].label.unwrap().n()));
        format!("{}{}{}", step.lightpath.name, String::from_iter(paths), if step.shares_label { " shares" } else { "" })
    });
    steps.chain(stuck.iter().map(|(name, why)| format!("{name} stays: {}", why.name()))).collect()
}

#[test]
fn the_steps_clear_any_place_but_for_those_that_are_said_to_stay() {
    let (mut moved, mut stayed) = (0, 0);
    for seed in 0..12 {
        let plant = Plant::random(seed);
        let queries = plant.queries();
        for place in plant.places() {
            println!("seed {seed}, {place:?}");
            let mut moves = Moves::new(Engine::default(), &plant.ted, &queries);
            let mut stuck: Vec<_> = moves.clear(&[place]).into_iter().map(|(name, _)| name).collect();
            let ted = replay(&plant, moves.steps());
            stuck.sort();
            let left = ted.lightpaths().filter(|placed| passes(&ted, placed, place));
            assert_eq!(Vec::from_iter(left.map(|placed| placed.lightpath.name.clone())), stuck);
            (moved, stayed) = (moved + moves.steps().len(), stayed + stuck.len());
        }
    }
    assert!(moved > 50 && stayed > 50, "{moved} and {stayed}");
}

#[test]
fn a_new_path_takes_free_spectrum_and_shares_its_label_only_if_it_must() {
    for (count, step) in [(2, "x ABDC@1"), (1, "x ABDC@0 shares")] {
        let mut plant = Plant::new(network("AB1 BC1 BD1 DC1", &channels(count)));
        plant.add("x", wave("AC", None));
        assert_eq!(clear(&plant, link(1)), [step]);
        assert_eq!(clear(&plant, link(0)), ["x stays: exclusions"]);
        assert_eq!(clear(&plant, Resource::Node(NodeId(0))), ["x stays: own_end"]);
    }
}

#[test]
fn a_lightpath_moves_in_the_only_port_that_there_is() {
    let mut network = network("AB1 AC1 CB1", &channels(1));
    let mut bank = Bank::default();
    bank.ports = PortSet::from_ranges([21..=21]);
    network.nodes[0].banks.push(bank);
    let mut plant = Plant::new(network);
    plant.add("x", wave("AB", None));
    assert_eq!(clear(&plant, link(0)), ["x ACB@0"]);
}

#[test]
fn only_one_path_of_a_pair_moves_unless_the_other_is_in_its_way() {
    let mut plant = Plant::new(network("AB1 AC1 CB1 AD5 DB5", &channels(2)));
    plant.add("x", pair(wave("AB", None)));
    assert_eq!(clear(&plant, link(1)), ["x AB@0 ADB@0"]);

    let mut plant = Plant::new(network("AB1 BC1 CD1 AC5 BD6 AD4", &channels(2)));
    plant.add("x", pair(wave("AD", None)));
    assert_eq!(clear(&plant, link(5)), ["x ACD@1 ABD@1"]);
}

#[test]
fn a_carrier_moves_for_those_on_it_and_keeps_to_what_they_exclude() {
    let mut plant = Plant::new(network("AB2 AC2 CB2 AD5 DB5", &channels(2)));
    plant.advertise("pipe", wave("AB", Some(100.0)));
    plant.add("lsp", excluding(packets("AB", 10.0), "C"));
    assert_eq!(clear(&plant, link(0)), ["pipe ADB@0"]);

    let mut plant = Plant::new(network("AB5 BC5 AD9 DC9", &slices(32)));
    plant.add("low", slot("AB", 8));
    plant.advertise("pipe", slot("AC", 8));
    plant.add("inside", slot("AC", 4));
    assert_eq!(clear(&plant, link(1)), ["pipe ADC@24"]);
}

#[test]
fn a_carrier_that_is_moved_by_name_stays_diverse_from_the_other_path_of_its_rider() {
    let mut plant = Plant::new(network("AC1 CB1 AB3 AD5 DB5", &channels(4)));
    plant.advertise("direct", excluding(wave("AB", Some(100.0)), "C"));
    plant.advertise("other", wave("AB", Some(100.0)));
    plant.add("lsp", pair(packets("AB", 10.0)));
    let (service, queries) = (Service::with_ted(Engine::default(), plant.ted.clone()), plant.queries());
    let other = &plant.ted.lightpath("other").unwrap().lightpath;
    let moved = service.relight(&excluding(wave("AB", Some(100.0)), "C").into(), other, &queries).unwrap();
    assert_eq!(Vec::from_iter(moved.answer.paths().map(|path| nodes(&plant.ted, &path.route))), ["ADB"]);
}

fn defragment(plant: &Plant, most_steps: usize) -> (usize, Ted) {
    let queries = plant.queries();
    let mut moves = Moves::new(Engine::default(), &plant.ted, &queries);
    moves.defragment(most_steps);
    assert!(moves.steps().iter().all(|step| !step.shares_label));
    let ted = replay(plant, moves.steps());
    let costs = |ted: &Ted| Vec::from_iter(ted.lightpaths().flat_map(|it| &it.paths).map(|(_, route)| route.cost));
    assert!(costs(&ted).into_iter().zip(costs(&plant.ted)).all(|(now, before)| now <= before));
    assert_eq!(Gaps::of(&ted), Gaps::of(moves.ted()));
    (moves.steps().len(), ted)
}

#[test]
fn defragmenting_leaves_fewer_gaps_within_the_limit() {
    let rng = &mut SmallRng::seed_from_u64(1);
    let mut plant = Plant::new(network("AB1 BC1 CD1 DE1 EA1 AC2 BD2", &slices(96)));
    for index in 0..80 {
        let ends = ["AB", "AC", "AD", "BD", "BE", "CE", "CD"][rng.random_range(0..7)];
        let spec = slot(ends, rng.random_range(2..=5));
        plant.try_add(&index.to_string(), if index % 9 == 0 { pair(spec) } else { spec.into() }, false);
    }
    (0..80).filter(|_| rng.random_bool(0.5)).for_each(|index| drop(plant.ted.remove_lightpath(&index.to_string())));

    let (before, (steps, after)) = (Gaps::of(&plant.ted), defragment(&plant, usize::MAX));
    let after = Gaps::of(&after);
    assert!(steps > 5 && after.count < before.count && after.labels >= before.labels, "{before:?} to {after:?}");
    assert!((1..=5).contains(&defragment(&plant, 5).0));
    assert_eq!(defragment(&plant, 0).0, 0);
}

#[test]
fn defragmenting_keeps_each_query_in_any_layer() {
    let mut steps = 0;
    for seed in 0..20 {
        let mut plant = Plant::random(seed);
        (0..5).for_each(|index| drop(plant.ted.remove_lightpath(&format!("w{index}"))));
        steps += defragment(&plant, usize::MAX).0;
    }
    assert!(steps > 10, "{steps}");
}

#[test]
fn nothing_moves_for_no_gain() {
    let mut plant = Plant::new(network("AB1", &channels(8)));
    let mut highest = wave("AB", None);
    highest.labels.push(LabelRule::only(Links::All, channels(8).grid, (7..=7).into()));
    plant.add("x", highest);
    plant.queries.insert("x".into(), wave("AB", None).into());
    assert_eq!(defragment(&plant, 10).0, 0);
}
