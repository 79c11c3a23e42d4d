//! `fast` against `layered` on networks large enough for the contraction hierarchy.

use rwa_core::{Engine, Method};

use crate::build::ted;
use crate::exhaustive::Rank;
use crate::generate::Feature::{self, *};
use crate::generate::{Generator, seeds};
use crate::single::valid_answer;

/// Either engine may run out of budget on a hard request, so those are left out, and must be rare.
fn engines_agree(always: &[Feature], sometimes: &[Feature]) {
    let (mut cases, mut paths, mut unfinished) = (0, 0, 0);
    for seed in seeds(3) {
        let mut generator = Generator::new(seed, always, sometimes);
        let (columns, rows) = (generator.number(10..=20), generator.number(15..=20));
        let network = generator.mesh(columns, rows);
        let ted = ted(&network);
        ted.prepare();
        for _ in 0..12 {
            let request = generator.request(&network);
            cases += 1;
            let answers = [Method::Fast, Method::Layered].map(|method| valid_answer(method, &ted, &request));
            if answers.iter().any(|answer| answer.as_ref().is_err_and(|failure| failure.contains("budget"))) {
                unfinished += 1;
                continue;
            }
            let [fast, layered] =
                answers.map(|answer| answer.unwrap_or_else(|failure| panic!("seed {seed}: {failure}\n{request:?}")));
            let rank = |route| Rank::of(&network, &request, route);
            assert_eq!(fast.as_ref().map(rank), layered.as_ref().map(rank), "seed {seed}: {request:?}");
            if let Some(quick) = Engine::default().compute_quickly(&ted, &request) {
                assert_eq!(quick.ok(), fast, "seed {seed}: {request:?}");
            }
            paths += usize::from(fast.is_some());
        }
    }
    let shares = format!("{cases} cases, {paths} with a path, {unfinished} out of budget");
    println!("{shares}");
    assert!(paths * 5 > cases && unfinished * 10 < cases, "{shares}");
}

#[test]
fn engines_agree_on_plain_meshes() {
    engines_agree(&[], &[Asymmetry, Bundles, Summaries]);
}

#[test]
fn engines_agree_with_costs_at_their_limits() {
    engines_agree(&[ExtremeCosts], &[Asymmetry, Bundles]);
}

#[test]
fn engines_agree_across_grids() {
    engines_agree(&[Grids], &[GreyLinks, Asymmetry]);
}

#[test]
fn engines_agree_with_matrices_pools_and_bundles() {
    engines_agree(&[Matrices, Pools, Bundles], &[EndPorts]);
}

#[test]
fn engines_agree_under_constraints() {
    engines_agree(&[Constraints], &[LabelLimits, Wishes, EndPorts, LabelClasses]);
}

#[test]
fn engines_agree_with_restrictions() {
    engines_agree(&[Restrictions], &[Matrices, EndPorts, Bundles, LabelClasses, ExtremeCosts]);
}
