//! Which instance of an LSA counts.

use gmpls::FieldError;
use ted_ingest::ospf::Lsa;

use crate::lsas::{Instance, half, metric, tlv};
use crate::{assert_noted, attributes, is_up, learn};

/// The metric from 1 to 2 after these instances, if there is a link.
fn metric_after(instances: &[Instance]) -> Option<u32> {
    let network = learn(&[&[half(2, 1, &[])], instances].concat()).network;
    is_up(&network, 1, 2).then(|| attributes(&network, 1, 2).te_metric)
}

fn instance(version: u32) -> Instance {
    half(1, 2, &[metric(version)]).version(version)
}

#[test]
fn the_highest_sequence_number_wins_in_any_order() {
    assert_eq!(metric_after(&[instance(2), instance(3)]), Some(3));
    assert_eq!(metric_after(&[instance(3), instance(2)]), Some(3));
}

#[test]
fn sequence_numbers_are_signed() {
    let past_zero = Instance { version: 0x8000_0005, ..instance(9) };
    assert_eq!(metric_after(&[past_zero, instance(3)]), Some(9));
}

#[test]
fn a_flushed_lsa_takes_its_link_and_a_late_copy_does_not_bring_it_back() {
    assert_eq!(metric_after(&[instance(3), instance(3).flushed(), instance(3), instance(2)]), None);
}

#[test]
fn a_flush_of_an_older_instance_changes_nothing() {
    assert_eq!(metric_after(&[instance(3), instance(2).flushed()]), Some(3));
}

#[test]
fn a_router_may_count_from_the_start_after_a_flush() {
    assert_eq!(metric_after(&[instance(3), instance(3).flushed(), instance(1)]), Some(1));
}

#[test]
fn an_lsa_that_does_not_age_is_not_withdrawn() {
    assert_eq!(metric_after(&[Instance { age: 0x8001, ..instance(1) }]), Some(1));
}

#[test]
fn a_malformed_instance_supersedes_a_good_one_and_spoils_nothing_else() {
    let bad = Instance::te(1, 2, tlv(2, &tlv(1, &[1]))).version(2);
    let learned = learn(&[half(2, 1, &[]), instance(1), half(2, 3, &[]), half(3, 2, &[]), bad]);
    assert_eq!([is_up(&learned.network, 1, 2), is_up(&learned.network, 2, 3)], [false, true]);
    assert_noted(&learned, "LSA 1.0.0.2 of 192.0.2.1 has type 2 in its body, which is skipped: a link has no link id");
}

#[test]
fn other_opaque_lsas_are_ignored() {
    let router_information = Instance { id: 4 << 24, ..instance(1) };
    let learned = learn(&[router_information]);
    assert!(learned.network.nodes.is_empty() && learned.notes.is_empty());
}

#[test]
fn half_a_header_is_an_error() {
    assert_eq!(Lsa::parse(&instance(1).to_bytes()[..19]), Err(FieldError::Truncated));
}
