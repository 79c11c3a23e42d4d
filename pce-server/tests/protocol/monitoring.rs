//! RFC 5886.

use pcep::MessageType;
use pcep::object::{Monitoring, MonitoringFlags, Object, ObjectClass as Class, PccId, PceId, RpFlags};

use super::asking::*;
use super::networks::*;

fn probe(id: u32, flags: MonitoringFlags, more: impl IntoIterator<Item = Object>) -> Vec<Object> {
    let heading = [
        Object::optional(Monitoring { flags, id, tlvs: Vec::new() }),
        Object::optional(PccId(super::asking::id('A').into())),
    ];
    heading.into_iter().chain(more).collect()
}

fn request() -> [Object; 2] {
    [must(rp(1, RpFlags::empty())), ends("A", "D")]
}

fn classes(reply: &Reply) -> Vec<Class> {
    reply.0.objects.iter().map(Object::class).collect()
}

#[test]
fn a_monitoring_request_gets_the_figures_that_it_asks_for() {
    let mut lab = Lab::configured(&diamond(), r#"pce_id = "192.0.2.100""#);
    lab.pcc.send(MessageType::MONITORING_REQUEST, probe(7, MonitoringFlags::LIVENESS | MonitoringFlags::OVERLOAD, []));
    let alive = lab.pcc.receive();
    assert_eq!(
        (alive.0.kind, classes(&alive)),
        (MessageType::MONITORING_REPLY, vec![Class::MONITORING, Class::PCC_ID, Class::PCE_ID])
    );
    assert_eq!((alive.0.find::<Monitoring>().unwrap().id, alive.0.find()), (7, Some(&PceId([192, 0, 2, 100].into()))));

    lab.pcc.send(MessageType::MONITORING_REQUEST, probe(8, MonitoringFlags::PROCESSING_TIME, request()));
    assert_eq!(
        classes(&lab.pcc.receive()),
        [Class::MONITORING, Class::PCC_ID, Class::RP, Class::PCE_ID, Class::PROCESSING_TIME]
    );
}

#[test]
fn in_band_monitoring_comes_with_the_path() {
    let mut lab = Lab::new(&diamond());
    lab.pcc.send(MessageType::REQUEST, probe(7, MonitoringFlags::PROCESSING_TIME, request()));
    let expected = [Class::RP, Class::MONITORING, Class::PCC_ID, Class::ERO, Class::PCE_ID, Class::PROCESSING_TIME];
    assert_eq!(classes(&lab.pcc.receive()), expected);
}

#[test]
fn a_probe_for_another_pce_is_discarded() {
    let mut lab = Lab::new(&diamond());
    lab.pcc.send(
        MessageType::MONITORING_REQUEST,
        probe(7, MonitoringFlags::LIVENESS, [Object::optional(PceId(id('Z').into()))]),
    );
    lab.pcc.send(MessageType::MONITORING_REQUEST, probe(8, MonitoringFlags::LIVENESS, []));
    assert_eq!(lab.pcc.receive().0.find::<Monitoring>().unwrap().id, 8);
}

#[test]
fn monitoring_needs_its_object_and_the_policy() {
    let mut lab = Lab::configured(&diamond(), "monitoring = false");
    lab.pcc.send(MessageType::MONITORING_REQUEST, []);
    assert_eq!(lab.pcc.receive().text(), "error 6/4");
    lab.pcc.send(MessageType::MONITORING_REQUEST, probe(7, MonitoringFlags::LIVENESS, []));
    assert_eq!(lab.pcc.receive().text(), "error 5/6");
}
