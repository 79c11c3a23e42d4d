//! RFC 5520.

use pcep::object::{Ero, NoPathFlags, PathKeys, RpFlags};
use pcep::subobject::{Attribute, Element, Hop};

use super::asking::*;
use super::networks::*;
use crate::support::wait_until;

/// The peer 127.2.0.2 is node B, and 127.2.0.3 is node C.
fn hiding(more: &str) -> (Lab, Element) {
    let peers = "[peers.\"127.2.0.2\"]\nrouter_id = \"10.0.0.2\"\n[peers.\"127.2.0.3\"]\nrouter_id = \"10.0.0.3\"";
    let mut lab = Lab::configured(&diamond(), &format!("path_keys = true\n{more}\n{peers}"));
    let reply = lab.ask("A", "D", [iro([Hop::loose(at("B")), Hop::loose(at("C"))])]);
    assert_eq!(reply.text(), "A1 @0 B key D");
    let key = reply.0.find::<Ero>().unwrap().0[3].element.clone();
    (lab, key)
}

fn expand(pcc: &mut Pcc, key: &Element) -> Reply {
    pcc.request(rp(1, RpFlags::PATH_KEY), [must(PathKeys(vec![Hop::strict(key.clone())]))])
}

#[test]
fn only_the_head_of_a_segment_expands_its_key() {
    let (mut lab, key) = hiding("");
    let mut head = lab.session(Some("127.2.0.2"), Vec::new());
    assert_eq!(expand(&mut head, &key).text(), "B3 @0 C2 @0 D");
    assert_eq!(
        expand(&mut lab.session(Some("127.2.0.3"), Vec::new()), &key).no_path().0,
        NoPathFlags::PATH_KEY_EXPANSION
    );
    assert_eq!(expand(&mut lab.pcc, &key).no_path().0, NoPathFlags::PATH_KEY_EXPANSION);
    let Element::PathKey { key, pce } = key else { panic!("{key:?}") };
    assert_eq!(pce, lab.server.pcep.ip());
    for other in [Element::PathKey { key: key.wrapping_add(1), pce }, Element::PathKey { key, pce: id('Z').into() }] {
        assert_eq!(expand(&mut head, &other).no_path().0, NoPathFlags::PATH_KEY_EXPANSION);
    }
}

#[test]
fn a_key_expires() {
    let (lab, key) = hiding(r#"path_key_lifetime = "1s""#);
    let mut head = lab.session(Some("127.2.0.2"), Vec::new());
    wait_until("the key to expire", || expand(&mut head, &key).text() == "no path");
}

#[test]
fn a_key_in_an_xro_excludes_its_segment() {
    let (mut lab, key) = hiding("");
    let not_over_b = exclude(Attribute::INTERFACE, at("A1"));
    assert_eq!(lab.ask("A", "D", [xro([not_over_b.clone()])]).links(), "A2 C key D");
    assert_eq!(lab.ask("A", "D", [xro([not_over_b, exclude(Attribute::INTERFACE, key)])]).links(), "A3 D");
    let foreign = exclude(Attribute::INTERFACE, Element::PathKey { key: 1, pce: id('Z').into() });
    assert_eq!(lab.ask("A", "D", [xro([foreign])]).no_path().0, NoPathFlags::PATH_KEY_EXPANSION);
}

#[test]
fn http_excludes_the_segment_behind_a_key_that_pcep_gave() {
    let (lab, Element::PathKey { key, pce }) = hiding("") else { panic!("no key") };
    let without = |key: u16| {
        let query = serde_json::json!({"from": "A", "to": "D", "exclude": ["A:1", format!("key:{key}@{pce}")]});
        lab.server.post("/v1/paths", &query).json()
    };
    assert_eq!(without(key)["paths"][0]["hops"][0]["from"]["port"], 3);
    assert_eq!(without(key.wrapping_add(1))["no_path"]["cause"], "path_key");
}
