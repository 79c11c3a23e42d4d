//! The DeepRMSA setting, against the figures that Doherty et al. published for it.

use super::simulate::results;
use crate::support::pce;

const SETTING: &str =
    "--grid flexi --band 0..199 --modes rwa-sim/blocking/modes.json --rates 25..100 --holding truncated --json";

fn blocking_percent(network: &str, load: u32, policy: &str, runs: u32) -> f64 {
    let data = std::env::var("PCE_TEST_DATA").expect("PCE_TEST_DATA names the folder of third-party data");
    let ted = format!("{data}/blocking/{network}_deeprmsa_directed.json");
    let flags = format!("{SETTING} --load {load} --policy {policy} --runs {runs} --warm-up 3000 --requests 10000");
    let run = pce(["simulate", "--ted", &ted].into_iter().chain(flags.split(' ')));
    results(&run)[0]["request_blocking"]["percent"].as_f64().unwrap()
}

#[test]
#[ignore = "needs XLRON's topologies in PCE_TEST_DATA"]
fn five_paths_with_first_fit_block_as_published() {
    for (network, load, published, spread) in [("nsfnet", 250, 5.13, 0.32), ("cost239", 600, 6.69, 0.35)] {
        let measured = blocking_percent(network, load, "ksp:5", 10);
        assert!((measured - published).abs() <= spread, "{network}: {measured}");
    }
}

#[test]
#[ignore = "needs XLRON's topologies in PCE_TEST_DATA"]
fn pack_blocks_at_most_one_percent() {
    for (network, load) in [("nsfnet", 250), ("cost239", 600)] {
        let measured = blocking_percent(network, load, "pack", 2);
        assert!(measured <= 1.0, "{network}: {measured}");
    }
}
