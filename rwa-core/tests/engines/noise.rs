//! Signal quality, in cases small enough to work out by hand.

use std::sync::Arc;

use gmpls::Grid;
use rwa_core::qot::{Penalty, Transceiver};
use rwa_core::{
    Budget, Cause, Decibels, Engine, Gbps, Link, LinkId, Mode, ModeId, Network, NodeId, Noise, Request, Route, Ted,
    Unchecked, Violation, check,
};

use crate::build::{chain, join, pool, request, solve, ted, width};
use crate::generate::{Feature, Generator, seeds};

fn give(link: &mut Link, noise: Noise) {
    let noise = Arc::new(noise);
    link.reverse.iter_mut().chain([&mut link.forward]).for_each(|way| way.noise = Some(Arc::clone(&noise)));
}

fn flat(gsnr_db: f64) -> Noise {
    Noise::new(Decibels(gsnr_db))
}

fn by_channel(gsnrs_db: &[Option<f64>]) -> Noise {
    let mut noise = Noise::default();
    noise.tables.insert("100G".into(), gsnrs_db.iter().map(|gsnr| gsnr.map(Decibels)).collect());
    noise
}

/// A chain of links, and one mode that needs 16 dB.
fn line(noises: impl IntoIterator<Item = Noise>) -> Network {
    let noises = Vec::from_iter(noises);
    let mut network = chain(noises.len() as u32 + 1, Grid::Flexi, 0..=15);
    network.links.iter_mut().zip(noises).for_each(|(link, noise)| give(link, noise));
    network.modes.push(Mode::new("100G", Gbps(100.0), width(4)));
    network.modes[0].transceiver = Some(Transceiver::new(16.0));
    network
}

fn add_regenerator(network: &mut Network, node: usize) {
    network.nodes[node].pools.push(pool(2));
    network.nodes[node].pools[0].regenerator = true;
}

fn from_end_to_end(network: &Network) -> Request {
    let mut request = request(0, network.nodes.len() as u32 - 1);
    request.rate = Some(Gbps(100.0));
    request
}

/// Each section of the best route, if there is one.
fn sections(network: &Network, request: &Request) -> Option<Vec<String>> {
    let sections = solve(network, request)?.signal(&ted(network), request);
    let gsnr = |gsnr: Option<Decibels>| gsnr.map_or("unknown".into(), |gsnr| gsnr.to_string());
    Some(sections.iter().map(|it| format!("{} > {}: {}", it.from, it.to, gsnr(it.gsnr))).collect())
}

#[track_caller]
fn assert_too_noisy(network: &Network, request: &Request, ending: &str) {
    assert_eq!(solve(network, request), None);
    let explanation = Engine::default().explain(&ted(network), request);
    assert!(explanation.cause == Cause::Noise && explanation.message.ends_with(ending), "{explanation:?}");
}

#[test]
fn noise_adds_up_until_a_regenerator_starts_it_afresh() {
    let mut network = line([20.0, 20.0, 20.0].map(flat));
    let mut request = from_end_to_end(&network);
    let message = "no transceiver mode carries 100 Gb/s with enough GSNR: in mode 100G the best route misses by 0.77 dB, \
                   with 15.23 dB from n0 to n3 where 16.00 dB are needed; a free regenerator at n1 or n2 would save it";
    assert_too_noisy(&network, &request, message);
    add_regenerator(&mut network, 1);
    assert_eq!(sections(&network, &request).unwrap(), ["0 > 1: 20.00 dB", "1 > 3: 16.99 dB"]);
    request.margin = Decibels(1.0);
    assert_too_noisy(
        &network,
        &request,
        "from n1 to n3 where 17.00 dB are needed; a free regenerator at n2 would save it",
    );
}

#[test]
fn a_refusal_names_all_the_regenerators_or_the_link_that_none_can_save() {
    let mut network = line([18.0, 18.0, 18.0].map(flat));
    let request = from_end_to_end(&network);
    assert_too_noisy(&network, &request, "free regenerators at n1 and n2 would save it");
    give(&mut network.links[1], flat(15.0));
    assert_too_noisy(&network, &request, "no regenerator would save it, as the link between n1 and n2 fails alone");
}

#[test]
fn a_need_that_is_just_met_is_met() {
    let network = line([26.0; 10].map(flat));
    assert_eq!(sections(&network, &from_end_to_end(&network)).unwrap(), ["0 > 10: 16.00 dB"]);
}

#[test]
fn a_section_is_judged_by_its_own_worst_channel() {
    // The worst of each link would add up to 15 dB.
    let network = line([by_channel(&[Some(18.0), Some(24.0)]), by_channel(&[Some(24.0), Some(18.0)])]);
    assert_eq!(sections(&network, &from_end_to_end(&network)).unwrap(), ["0 > 2: 17.03 dB"]);

    // The cheap way fails on the channel that is the quieter one in the network as a whole.
    let mut network = line([by_channel(&[Some(30.0), Some(18.0)]), by_channel(&[Some(30.0), Some(18.0)])]);
    let direct = join(&mut network, (0, 3), (2, 3));
    direct.forward.te_metric = 50;
    give(direct, by_channel(&[Some(16.1), Some(40.0)]));
    give(join(&mut network, (0, 4), (1, 4)), by_channel(&[Some(5.0), Some(40.0)]));
    assert_eq!(sections(&network, &from_end_to_end(&network)).unwrap(), ["0 > 2: 16.10 dB"]);
}

#[test]
fn only_the_channels_that_every_link_keeps_are_judged() {
    let mut network = line([by_channel(&[Some(10.0), Some(20.0)]), by_channel(&[None, Some(20.0)])]);
    let request = from_end_to_end(&network);
    assert_eq!(sections(&network, &request).unwrap(), ["0 > 2: 16.99 dB"]);
    give(&mut network.links[0], by_channel(&[Some(20.0), None]));
    assert_too_noisy(
        &network,
        &request,
        "as the links amplify no channel in common; a free regenerator at n1 would save it",
    );
}

#[test]
fn a_bidirectional_path_must_work_both_ways() {
    let mut network = line([20.0, 20.0].map(flat));
    let mut request = from_end_to_end(&network);
    request.bidirectional = true;
    // The worse way of each link would add up to 15 dB.
    network.links[0].forward.noise = Some(flat(18.0).into());
    network.links[0].reverse.as_mut().unwrap().noise = Some(flat(24.0).into());
    network.links[1].forward.noise = Some(flat(24.0).into());
    network.links[1].reverse.as_mut().unwrap().noise = Some(flat(18.0).into());
    assert_eq!(sections(&network, &request).unwrap(), ["0 > 2: 17.03 dB", "2 > 0: 17.03 dB"]);
    network.links[0].reverse.as_mut().unwrap().noise = Some(flat(18.0).into());
    assert_too_noisy(
        &network,
        &request,
        "from n2 to n0 where 16.00 dB are needed; a free regenerator at n1 would save it",
    );
}

#[test]
fn a_later_fibre_may_undo_dispersion_that_no_receiver_could() {
    let dispersive = |cd_ps_nm| {
        let mut noise = flat(30.0);
        noise.cd_ps_nm = cd_ps_nm;
        noise
    };
    let mut network = line([-2500.0, 3000.0].map(dispersive));
    network.modes[0].transceiver.as_mut().unwrap().penalties.cd = Penalty::new(vec![[1000.0, 2.0]]);
    let request = from_end_to_end(&network);
    assert_eq!(sections(&network, &request).unwrap(), ["0 > 2: 25.99 dB"]);
    give(&mut network.links[0], dispersive(0.0));
    assert_too_noisy(
        &network,
        &request,
        "cannot undo the chromatic dispersion; no regenerator would save it, as the link between n1 and n2 fails alone",
    );
}

#[test]
fn a_link_without_figures_is_the_last_resort_and_is_named() {
    let mut network = line([20.0, 20.0].map(flat));
    join(&mut network, (0, 3), (2, 3));
    let mut request = from_end_to_end(&network);
    assert_eq!(sections(&network, &request).unwrap(), ["0 > 2: 16.99 dB"]);
    request.margin = Decibels(3.0);
    assert_eq!(sections(&network, &request).unwrap(), ["0 > 2: unknown"]);
    let unchecked = solve(&network, &request).unwrap().unchecked(&ted(&network), &request);
    assert_eq!(unchecked, [Unchecked::Noise(vec![LinkId(2)])]);
}

#[test]
fn a_named_mode_is_the_only_one_and_the_checker_holds_a_route_to_its_need() {
    let mut network = line([20.0, 20.0].map(flat));
    network.modes.push(Mode::new("wide", Gbps(100.0), width(6)));
    network.modes[1].transceiver = Some(Transceiver::new(10.0));
    let mut request = from_end_to_end(&network);
    let mode = |request: &Request| solve(&network, request).and_then(|route: Route| route.mode);
    assert_eq!(mode(&request), Some(ModeId(0)));
    let narrow = solve(&network, &request).unwrap();
    request.margin = Decibels(2.0);
    assert_eq!(mode(&request), Some(ModeId(1)));
    assert_eq!(check(&ted(&network), &request, &narrow), Err(Violation::Noise(NodeId(0), NodeId(2))));
    (request.margin, request.mode) = (Decibels(0.0), Some(ModeId(1)));
    assert_eq!(mode(&request), Some(ModeId(1)));
    assert_eq!(check(&ted(&network), &request, &narrow), Err(Violation::Mode));
}

#[test]
fn a_search_that_runs_out_of_budget_still_keeps_to_the_need() {
    let mut cut_short = 0;
    for seed in seeds(6) {
        let mut generator = Generator::for_carriers(seed, &[Feature::Noise, Feature::Distortion], &[]);
        let network = generator.carrier_mesh(7, 6);
        let (ted, mut engine) = (ted(&network), Engine::default());
        for request in (0..6).map(|_| generator.request(&network)) {
            for power in 8..18 {
                engine.budget = Budget(1 << power);
                let Ok(route) = engine.compute(&ted, &request) else { continue };
                assert_eq!(check(&ted, &request, &route), Ok(()), "seed {seed}, {:?}: {request:?}", engine.budget);
                cut_short += usize::from(route.budget_exhausted);
            }
        }
    }
    assert!(cut_short > 0);
}

#[test]
fn figures_that_no_mode_reads_or_that_do_not_match_are_refused() {
    let fault = |network: Network| Ted::new(network).unwrap_err().to_string();
    let mut network = line([by_channel(&[Some(20.0); 2]), by_channel(&[Some(20.0); 3])]);
    assert!(
        fault(network.clone()).contains("links[1].noise.tables.100G: it has 3 channels, and that of links[0] has 2")
    );
    network.modes[0].noise_table = Some("other".into());
    assert!(fault(network).contains("links[0].noise.tables.100G: no mode reads this table"));
    assert!(fault(line([flat(f64::NAN)])).contains("links[0].noise.gsnr_db: NaN is out of range"));

    let mut changed = ted(&line([by_channel(&[Some(20.0); 2]), by_channel(&[Some(20.0); 2])]));
    let mut link = changed.link(LinkId(1)).clone();
    give(&mut link, by_channel(&[Some(20.0); 3]));
    assert!(changed.replace_link(LinkId(1), link).unwrap_err().to_string().contains("it has 3 channels"));
}

#[test]
fn dispersion_that_is_not_known_is_unchecked_where_the_mode_minds_it() {
    let mut noise = flat(30.0);
    noise.unknown = [true, false, false];
    let mut network = line([noise]);
    let request = from_end_to_end(&network);
    let unchecked = |network: &Network| solve(network, &request).unwrap().unchecked(&ted(network), &request);
    assert_eq!(unchecked(&network), []);
    network.modes[0].transceiver.as_mut().unwrap().penalties.cd = Penalty::new(vec![[1000.0, 2.0]]);
    assert_eq!(unchecked(&network), [Unchecked::Noise(vec![LinkId(0)])]);
}

#[test]
fn a_channel_inside_a_slot_channel_has_the_noise_below_it() {
    let mut network = line([flat(24.0), by_channel(&[Some(26.0), None, Some(23.0)]), flat(25.0)]);
    network.modes[0].transceiver.as_mut().unwrap().gbaud = Some(32.0);
    let mut crossings = rwa_core::Crossings::default();
    crossings.express.osnr_db = Some(30.0);
    network.nodes[1].crossings = Some(Arc::new(crossings));
    let (mut ted, engine, wanted) = (ted(&network), Engine::default(), from_end_to_end(&network));
    let gsnr = |ted: &Ted| {
        let route = engine.compute(ted, &wanted).ok()?;
        assert_eq!(check(ted, &wanted, &route), Ok(()));
        Some((route.hops.len(), route.signal(ted, &wanted)[0].gsnr?.to_string()))
    };
    let (_, on_fibres) = gsnr(&ted).unwrap();

    let mut slot = request(0, 3);
    slot.width = Some(width(8));
    let path = rwa_core::StoredPath::of(&ted, &slot, &engine.compute(&ted, &slot).unwrap());
    let mut lightpath = rwa_core::Lightpath::new("slot", vec![path]);
    lightpath.advertisement = Some(rwa_core::Advertisement::default());
    ted.add_lightpath(lightpath).unwrap();
    assert_eq!(gsnr(&ted), Some((1, on_fibres)));

    let (mut declared, mut link) = (ted.declared().clone(), network.links[0].clone());
    give(&mut link, flat(17.0));
    declared.replace_link(LinkId(0), link).unwrap();
    assert_eq!(engine.compute(&ted.laid_on(&declared), &wanted).ok(), None);
}

#[test]
fn a_mode_too_wide_for_the_grid_lacks_spectrum_whatever_its_noise() {
    let mut network = line([20.0, 20.0].map(flat));
    network.band = Some(rwa_core::Band { grid: crate::build::GHZ_50, labels: (0..=7).into() });
    network.links.iter_mut().for_each(|link| link.band.clone_from(&network.band));
    network.modes.push(Mode::new("400G", Gbps(400.0), width(6)));
    network.modes[1].transceiver = Some(Transceiver::new(19.0));
    let mut request = from_end_to_end(&network);
    request.rate = Some(Gbps(400.0));
    let why = Engine::default().explain(&ted(&network), &request);
    assert!(why.cause == Cause::Spectrum && why.message.ends_with("channels are 50 GHz wide"), "{why:?}");
    assert_eq!(Engine::default().diagnose(&ted(&network), &request), [Cause::Spectrum]);
}

#[test]
fn a_wider_mode_that_needs_more_still_wins_where_its_own_table_is_quieter() {
    let mut network = line([by_channel(&[Some(20.0), Some(21.0)]), flat(20.0)]);
    network.modes.push(Mode::new("wide", Gbps(100.0), width(6)));
    network.modes[1].transceiver = Some(Transceiver::new(16.5));
    let request = from_end_to_end(&network);
    for (narrow_db, wide_db, mode) in [(20.0, 20.0, 0), (17.0, 20.0, 1)] {
        let mut noise = by_channel(&[Some(30.0), Some(narrow_db)]);
        noise.tables.insert("wide".into(), vec![Some(Decibels(wide_db))]);
        give(&mut network.links[0], noise);
        assert_eq!(solve(&network, &request).unwrap().mode, Some(ModeId(mode)));
    }
}
