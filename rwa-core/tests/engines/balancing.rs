//! One request spread over several paths.

use gmpls::Grid;
use rwa_core::{Engine, Gbps, Method, Network, NoPath, Request, SetMember, check};

use crate::build::{chain, fibre, join, nodes, request, ted, width};

/// The shares in ascending order, on which both engines agree. Each path is checked with the earlier ones lit.
#[track_caller]
fn shares(network: &Network, split: impl Fn(Engine) -> Result<Vec<SetMember>, NoPath>) -> Result<Vec<f64>, NoPath> {
    let [fast, layered] = [Method::Fast, Method::Layered].map(|method| {
        let (mut ted, mut shares) = (ted(network), Vec::new());
        for SetMember { request, route, .. } in split(Engine::new(method))? {
            assert_eq!(check(&ted, &request, &route), Ok(()));
            ted.light(&request, &route);
            shares.push(request.width.map_or_else(|| request.rate.unwrap().0, |width| width.m().into()));
        }
        shares.sort_by(f64::total_cmp);
        Ok(shares)
    });
    assert_eq!(fast, layered);
    fast
}

/// Parallel packet links with this much unreserved, forward and back.
fn parallel(links: &[(f64, f64)]) -> Network {
    let mut network = nodes(2);
    for (port, &(forward, back)) in (1..).zip(links) {
        let link = join(&mut network, (0, port), (1, port));
        link.forward.unreserved = Some(Box::new([Gbps(forward); 8]));
        link.reverse.as_mut().unwrap().unreserved = Some(Box::new([Gbps(back); 8]));
    }
    network
}

fn at_rate(gbps: f64) -> Request {
    let mut request = request(0, 1);
    request.rate = Some(Gbps(gbps));
    request
}

#[track_caller]
fn rates(network: &Network, request: &Request, max_paths: u8, least: f64) -> Result<Vec<f64>, NoPath> {
    shares(network, |engine| engine.split_rate(&ted(network), request, max_paths, Gbps(least)))
}

/// Over a link with gaps of m = 4, 6 and 2.
#[track_caller]
fn widths(total: u16, max_paths: u8, least: u16) -> Result<Vec<f64>, NoPath> {
    let mut network = chain(2, Grid::Flexi, 0..=63);
    network.links[0].fibres = vec![fibre((0..8).chain(20..32).chain(40..44))];
    let mut request = request(0, 1);
    request.width = Some(width(total));
    shares(&network, |engine| engine.split_width(&ted(&network), &request, max_paths, width(least)))
}

#[test]
fn a_rate_that_no_one_path_carries_is_spread_over_several() {
    let network = parallel(&[(10.0, 10.0); 3]);
    assert_eq!(rates(&network, &at_rate(10.0), 3, 1.0), Ok(vec![10.0]));
    assert_eq!(rates(&network, &at_rate(27.0), 3, 1.0), Ok(vec![7.0, 10.0, 10.0]));
    assert_eq!(rates(&network, &at_rate(27.0), 2, 1.0), Err(NoPath::Infeasible));
    assert_eq!(rates(&network, &at_rate(31.0), 4, 1.0), Err(NoPath::Infeasible));
}

#[test]
fn no_path_carries_less_than_the_least_rate() {
    let network = parallel(&[(10.0, 10.0), (4.0, 4.0)]);
    assert_eq!(rates(&network, &at_rate(11.0), 2, 4.0), Ok(vec![4.0, 7.0]));
    assert_eq!(rates(&network, &at_rate(11.0), 2, 5.0), Err(NoPath::Infeasible));
    assert_eq!(rates(&network, &at_rate(3.0), 2, 4.0), Err(NoPath::Infeasible));
}

#[test]
fn a_bidirectional_share_fits_the_way_back_too() {
    let mut request = at_rate(12.0);
    request.bidirectional = true;
    assert_eq!(rates(&parallel(&[(20.0, 4.0), (8.0, 20.0)]), &request, 2, 1.0), Ok(vec![4.0, 8.0]));
}

#[test]
fn a_width_is_spread_over_the_gaps_widest_first() {
    assert_eq!(widths(6, 3, 1), Ok(vec![6.0]));
    assert_eq!(widths(12, 3, 1), Ok(vec![2.0, 4.0, 6.0]));
    assert_eq!(widths(12, 2, 1), Err(NoPath::Infeasible));
    assert_eq!(widths(13, 3, 1), Err(NoPath::Infeasible));
}

#[test]
fn no_slot_is_narrower_than_the_least_width() {
    assert_eq!(widths(8, 2, 3), Ok(vec![3.0, 5.0]));
    assert_eq!(widths(12, 3, 3), Err(NoPath::Infeasible));
    assert_eq!(widths(7, 2, 4), Err(NoPath::Infeasible));
}

#[test]
fn a_split_that_cannot_be_meant_is_refused() {
    let (ted, engine) = (ted(&parallel(&[(10.0, 10.0)])), Engine::default());
    for answer in [
        engine.split_rate(&ted, &request(0, 1), 2, Gbps(1.0)),
        engine.split_rate(&ted, &at_rate(5.0), 2, Gbps(f64::NAN)),
        engine.split_rate(&ted, &at_rate(-5.0), 2, Gbps(1.0)),
        engine.split_width(&ted, &at_rate(5.0), 2, width(1)),
    ] {
        assert!(matches!(answer, Err(NoPath::Invalid(_))), "{answer:?}");
    }
}
