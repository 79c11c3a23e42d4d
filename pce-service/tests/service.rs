//! The service as a library. What PCEP and HTTP can ask is tested through them, in `pce-server`.

#![allow(clippy::unwrap_used)]

use std::sync::Arc;

use pce_service::{
    Area, Cause, ChangeLog, Edit, Effort, Excluded, Failure, Invalid, LiveTed, LocalLog, NoAnswer, Part, PathQuery,
    PathSpec, Proposal, Refusal, Service,
};
use rwa_core::{Budget, Engine, Port, SidDepth};
use serde_json::json;
use ted_ingest::{Change, LinkPort};

#[test]
fn an_unknown_name_is_invalid_wherever_it_stands_and_takes_its_set_along() {
    let mut wrong = PathSpec::new("Seattle", "Princeton");
    wrong.exclude.push(Excluded::Nodes(Area::Place("Huston".into())).into());
    let query = PathQuery::new(vec![PathSpec::new("Seattle", "Boulder"), wrong]);
    let answer = Service::with_ted(Engine::default(), ted_ingest::nsfnet()).answer(&query).unwrap();
    let [Err(Failure::Invalid(Invalid::OtherMember, None)), Err(Failure::Invalid(invalid, part))] =
        &answer.outcomes[..]
    else {
        panic!("{:?}", answer.outcomes)
    };
    assert_eq!(
        (invalid.to_string().as_str(), *part),
        (r#"no node is named "Huston"; did you mean "Houston"?"#, Some(Part::Exclude))
    );
}

#[test]
fn all_routes_that_are_tried_for_a_sid_depth_share_one_budget() {
    // Three links between each two of four nodes, and no SID at all: each of the 27 routes is tried in vain.
    let node = |n| json!({"name": format!("n{n}"), "router_id": format!("10.0.0.{}", n + 1)});
    let link = |i: u32| json!({"from": format!("n{}", i / 3), "to": format!("n{}", i / 3 + 1), "te_metric": 1 + i % 3});
    let (nodes, links): (Vec<_>, Vec<_>) = ((0..4).map(node).collect(), (0..9).map(link).collect());
    let ted = ted_ingest::from_json(
        &json!({"version": 1, "grid": {"type": "none"}, "nodes": nodes, "links": links}).to_string(),
    );
    let mut spec = PathSpec::new("n0", "n3");
    let outcome = |spec: &PathSpec, budget| {
        let mut engine = Engine::default();
        engine.budget = budget;
        let outcome =
            Service::with_ted(engine, ted.clone().unwrap()).answer(&spec.clone().into()).unwrap().outcomes.remove(0);
        outcome.map(|paths| paths[0].route.budget_exhausted).map_err(|failure| match failure {
            Failure::NoPath(no_path) => no_path.cause,
            invalid => panic!("{invalid}"),
        })
    };
    assert_eq!(outcome(&spec, Budget(400)), Ok(false), "one search fits");
    spec.segments = Some(SidDepth::at_most(3));
    assert_eq!(outcome(&spec, Budget(400)), Err(Cause::Rule(rwa_core::Cause::Budget)));
    assert_eq!(outcome(&spec, Budget::default()), Err(Cause::SidDepth));
}

#[tokio::test]
async fn a_change_in_the_log_is_in_the_next_answer() {
    let live = LiveTed::new(None);
    let (service, log) = (Service::new(Engine::default(), Arc::clone(&live)), LocalLog::in_memory(live));
    let mut query = PathQuery::from(PathSpec::new("Seattle", "Princeton"));
    let cost = |query: &PathQuery| service.answer(query).map(|answer| answer.paths().next().unwrap().route.cost.0);
    assert_eq!(cost(&query), Err(NoAnswer::NoTed));

    assert_eq!(log.commit(Edit::Replace(ted_ingest::nsfnet()).into()).await.unwrap(), 1);
    assert_eq!(cost(&query), Ok(4000));
    let cut = Edit::Changes(vec![Change::set_up(LinkPort::both_ways("Seattle", Port(3)), false)]);
    let mut stale = Proposal::from(cut.clone());
    stale.expected_version = Some(7);
    assert!(matches!(log.commit(stale).await, Err(Refusal::Conflict { expected: 7, actual: 1 })));
    assert_eq!(log.commit(cut.into()).await.unwrap(), 2);
    assert_eq!(cost(&query), Ok(5300));

    query.members.push(PathSpec::new("Seattle", "Boulder"));
    query.effort = Effort::Quick;
    assert_eq!(cost(&query), Err(NoAnswer::TooSlow));
}
