//! What keeps a lightpath out that is written by hand.

use gmpls::{Label, Layer, Spacing};
use rwa_core::{
    Cause, Descriptor, Engine, Gbps, Lightpath, LightpathError, LinkId, Network, Occupancy, PoolId, Port, Restriction,
    State, StoredHop, StoredPath, Ted, Violation, check,
};

use crate::build::{GHZ_50, chain, pool, ports, request, ted};

/// Along a chain, with a label for each hop.
fn wave(name: &str, labels: &[Option<i16>]) -> Lightpath {
    let hop = |(node, label): (u32, &Option<i16>)| {
        let mut hop = StoredHop::new(format!("n{node}"), Port(2), format!("n{}", node + 1));
        hop.labels[0] = label.map(|n| Label::Dwdm { spacing: Spacing::Ghz50, n });
        hop
    };
    Lightpath::new(name, vec![StoredPath::new(Layer::LAMBDA, (0..).zip(labels).map(hop).collect())])
}

fn packets(name: &str, gbps: Option<f64>) -> Lightpath {
    let mut lsp = wave(name, &[None]);
    (lsp.paths[0].layer, lsp.paths[0].rate) = (Layer::PACKET, gbps.map(Gbps));
    lsp
}

fn grey() -> Network {
    let mut network = chain(2, GHZ_50, 0..=7);
    let link = &mut network.links[0];
    link.band = None;
    for end in [&mut link.from, &mut link.to] {
        end.descriptors = [Layer::PACKET, Layer::LAMBDA].map(Descriptor::new).into();
    }
    network
}

/// All but the last fit. That one is refused, and is only reported where it is there already.
#[track_caller]
fn assert_overbooks(network: &Network, lightpaths: &[Lightpath], words: &str) {
    let (mut lit, (last, others)) = (ted(network), lightpaths.split_last().unwrap());
    others.iter().for_each(|lightpath| lit.add_lightpath(lightpath.clone()).unwrap());
    let before = lit.to_network();
    let refusal = lit.add_lightpath(last.clone()).unwrap_err().to_string();
    assert!(refusal.contains(words), "{refusal}");
    assert_eq!(lit.to_network(), before);
    assert!(lit.lightpaths().all(|placed| lit.overbooked_by(placed).is_none()));

    let mut stored = ted(network).with_lightpaths(Vec::new(), lightpaths.to_vec()).unwrap();
    let placed = stored.lightpath(&last.name).unwrap();
    assert_eq!(placed.state(&stored), State::Up);
    assert!(stored.overbooked_by(placed).unwrap().contains(words));
    stored.replace_lightpath(last.clone()).unwrap();
}

#[test]
fn none_takes_more_than_a_count_leaves() {
    let mut network = chain(2, GHZ_50, 0..=7);
    network.links[0].fibres[0].forward.occupancy = Occupancy::Counts([(1, 2)].into());
    let three = ["a", "b", "c"].map(|name| wave(name, &[Some(1)]));
    assert_overbooks(&network, &three, "has the label 1 left");

    let mut network = grey();
    (network.links[0].forward.reservable, network.links[0].forward.unreserved) =
        (Some(Gbps(100.0)), Some(Box::new([Gbps(50.0); 8])));
    let lsps = [packets("a", Some(30.0)), packets("b", Some(20.0)), packets("c", Some(1.0))];
    assert_overbooks(&network, &lsps, "does not have 1 Gb/s unreserved");
    let mut fed = ted(&network).laid_on_feed(&ted(&network));
    lsps.into_iter().for_each(|lsp| fed.add_lightpath(lsp).unwrap());

    let mut network = chain(3, GHZ_50, 0..=7);
    network.nodes[1].pools.push(pool(3));
    network.nodes[1].pools[0].used = 2;
    let converted = [("a", 0), ("b", 2)].map(|(name, n)| {
        let mut lightpath = wave(name, &[Some(n), Some(n + 1)]);
        lightpath.paths[0].hops[1].converters[0] = Some(PoolId(0));
        lightpath
    });
    assert_overbooks(&network, &converted, "has no converter left");
}

#[test]
fn none_lights_more_channels_than_a_port_allows() {
    let mut network = chain(2, GHZ_50, 0..=7);
    let mut rule = Restriction::default();
    (rule.ports, rule.max_channels) = (ports([1]), Some(2));
    network.nodes[1].restrictions.push(rule);
    network.links[0].fibres[0].forward.occupancy = Occupancy::Used((5..=5).into());
    network.links[0].forward.up = false;
    let mut lit = ted(&network);
    ["a", "b"].into_iter().zip([0, 5]).for_each(|(name, n)| lit.add_lightpath(wave(name, &[Some(n)])).unwrap());
    assert!(lit.add_lightpath(wave("c", &[Some(1)])).is_err(), "it counts while the link is down");
    network.links[0].forward.up = true;
    assert_overbooks(&network, &[wave("a", &[Some(0)]), wave("b", &[Some(1)])], "a restriction on port 1");
}

#[test]
fn a_grey_link_carries_one_wavelength_or_lsps() {
    let (engine, idle, mut wanted) = (Engine::default(), ted(&grey()), request(0, 1));
    wanted.layer = Some(Layer::LAMBDA);
    let route = engine.compute(&idle, &wanted).unwrap();
    let is_clash = |ted: &mut Ted, new| matches!(ted.add_lightpath(new), Err(LightpathError::Clash(_)));
    for rate in [None, Some(10.0)] {
        let mut lit = idle.clone();
        ["a", "b"].into_iter().for_each(|name| lit.add_lightpath(packets(name, rate)).unwrap());
        for name in ["a", "b"] {
            assert!(engine.compute(&lit, &wanted).is_err());
            let why = engine.explain(&lit, &wanted);
            assert!(why.cause == Cause::PortsInUse && why.message.contains("carries LSPs"), "{why:?}");
            assert_eq!(check(&lit, &wanted, &route), Err(Violation::Busy(LinkId(0))));
            assert!(is_clash(&mut lit, wave("wave", &[None])));
            lit.remove_lightpath(name).unwrap();
        }
        assert_eq!(engine.compute(&lit, &wanted).as_ref(), Ok(&route));
        lit.add_lightpath(wave("wave", &[None])).unwrap();
        assert!(is_clash(&mut lit, packets("a", rate)));
    }
}

#[test]
fn a_name_is_the_same_however_its_accents_are_encoded() {
    let (composed, apart) = ("Z\u{fc}rich", "Zu\u{308}rich");
    let mut lit = ted(&chain(2, GHZ_50, 0..=7));
    let mut carrier = wave(apart, &[Some(0)]);
    (carrier.paths[0].rate, carrier.advertisement) = (Some(Gbps(100.0)), Some(Default::default()));
    lit.add_lightpath(carrier).unwrap();
    assert_eq!(lit.add_lightpath(wave(composed, &[Some(1)])), Err(LightpathError::Exists(composed.into())));
    assert!(lit.with_lightpaths(Vec::new(), vec![wave(composed, &[Some(0)]), wave(apart, &[Some(1)])]).is_err());

    let mut rider = packets("rider", Some(10.0));
    rider.paths[0].hops[0].lightpath = Some(apart.into());
    lit.add_lightpath(rider).unwrap();
    assert!(matches!(lit.remove_lightpath(apart), Err(LightpathError::Carries(..))));
    ["rider", apart].into_iter().for_each(|name| lit.remove_lightpath(name).unwrap());
    assert_eq!(lit.lightpath_count(), 0);
}

#[test]
fn one_that_goes_leaves_what_another_or_unknown_light_has_too() {
    let mut network = chain(2, GHZ_50, 0..=7);
    network.links[0].fibres[0].forward.occupancy = Occupancy::Used((5..=5).into());
    let free = |ted: &Ted| ted.link(LinkId(0)).fibres[0].forward.free(network.band.as_ref().unwrap()).to_string();
    let [over, own] = [("over", 5), ("own", 1)].map(|(name, n)| wave(name, &[Some(n)]));
    let broken = wave("broken", &[Some(1), Some(1)]);
    for (all, left) in [(vec![over.clone(), own.clone()], "0..4,6..7"), (vec![over, own, broken], "0,2..4,6..7")] {
        let mut lit = ted(&network).with_lightpaths(Vec::new(), all).unwrap();
        ["over", "own"].into_iter().for_each(|name| lit.remove_lightpath(name).unwrap());
        assert_eq!(free(&lit), left);
    }
}
