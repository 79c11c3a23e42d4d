//! Links and their attributes (RFC 3630 and 4203).

use std::net::Ipv4Addr;

use gmpls::{Encoding, LinkProtection, Rate, SpecificInformation, Switching, SwitchingCapability};
use rwa_core::{Gbps, Port, Srlg};

use crate::lsas::{Instance, addresses, both_ways, field, half, ids, link_to, metric, router_id, tlv};
use crate::{assert_noted, attributes, is_up, learn};

fn rate(text: &str) -> Rate {
    text.parse().unwrap()
}

fn tdm(encoding: u8, min: &str, max: &str) -> Vec<u8> {
    let specific = SpecificInformation::Tdm { min_lsp: rate(min), arbitrary: false };
    field(15, &SwitchingCapability { switching: 100, encoding, max_lsp: [rate(max); 8], specific })
}

pub fn numbered(from: u8, to: u8, subnet: u8, sub_tlvs: &[Vec<u8>]) -> Instance {
    let ends = addresses(&format!("10.0.{subnet}.{from}"), &format!("10.0.{subnet}.{to}"));
    Instance::te(from, subnet.into(), link_to(to, &[ends, sub_tlvs.concat()]))
}

#[test]
fn each_direction_keeps_what_its_router_advertises() {
    let sub_tlvs = [
        metric(10),
        field(7, &rate("10G")),
        field(8, &["40G", "10G", "10G", "10G", "10G", "10G", "10G", "2.5G"].map(rate)),
        field(9, &5),
        tlv(14, &[0x10, 0, 0, 0]),
        field(16, &[7, 3]),
        field(27, &0x8000_03E8),
        tlv(999, b"unknown"),
        metric(99),
    ];
    let learned = learn(&[half(1, 2, &sub_tlvs), half(2, 1, &[metric(20)])]);
    let (there, back) = (attributes(&learned.network, 1, 2), attributes(&learned.network, 2, 1));
    assert_eq!((there.te_metric, back.te_metric, there.admin_groups, there.delay_us), (10, 20, 5, Some(1000)));
    assert_eq!((&there.srlgs[..], there.protection), (&[Srlg(3), Srlg(7)][..], LinkProtection(0x10)));
    assert_eq!(there.unreserved.as_deref(), Some(&[10.0, 10.0, 10.0, 10.0, 10.0, 10.0, 10.0, 2.5].map(Gbps)));
    let link = &learned.network.links[0];
    assert_eq!((link.from.interface, link.to.interface, &link.band), (Port(2).into(), Port(1).into(), &None));
    assert_eq!(learned.notes, [""; 0]);
}

#[test]
fn the_router_address_names_the_node_and_may_share_an_lsa_with_a_link() {
    let mut first = half(1, 2, &[]);
    first.body.splice(0..0, field(1, &Ipv4Addr::new(10, 9, 9, 9)));
    let network = learn(&[first, half(2, 1, &[])]).network;
    assert_eq!(network.nodes.iter().map(|node| &node.name).collect::<Vec<_>>(), ["10.9.9.9", "192.0.2.2"]);
    assert_eq!(network.links.len(), 1);
}

#[test]
fn reserved_protection_bits_are_ignored() {
    for (bits, expected) in [(0x48, LinkProtection(0x08)), (0xC0, LinkProtection::UNPROTECTED)] {
        let network = learn(&both_ways(1, 2, &[tlv(14, &[bits, 0, 0, 0])])).network;
        assert_eq!(attributes(&network, 1, 2).protection, expected);
    }
}

#[test]
fn a_link_needs_both_of_its_ends() {
    let learned = learn(&[half(1, 2, &[]), half(2, 3, &[]), half(3, 2, &[])]);
    assert_eq!(learned.network.links.len(), 1);
    assert_noted(&learned, "the link to 192.0.2.2 in LSA 1.0.0.2 of 192.0.2.1 is left out");
}

#[test]
fn parallel_links_pair_by_address_or_identifier() {
    let unnumbered =
        |from, to, local, remote, cost| Instance::te(from, local, link_to(to, &[ids(local, remote), metric(cost)]));
    let network = learn(&[
        numbered(1, 2, 1, &[metric(1)]),
        numbered(1, 2, 2, &[metric(2)]),
        numbered(2, 1, 2, &[metric(2)]),
        numbered(2, 1, 1, &[metric(1)]),
        unnumbered(1, 2, 11, 22, 3),
        unnumbered(1, 2, 12, 21, 4),
        unnumbered(2, 1, 21, 0, 4),
        unnumbered(2, 1, 22, 11, 3),
    ])
    .network;
    let metrics: Vec<_> =
        network.links.iter().map(|link| (link.forward.te_metric, link.reverse.as_ref().unwrap().te_metric)).collect();
    assert_eq!(metrics, [(1, 1), (2, 2), (3, 3), (4, 4)]);
    assert_eq!(network.links[0].to.interface.address, "10.0.1.2".parse().ok());
}

#[test]
fn parallel_links_that_cannot_be_told_apart_are_left_out() {
    let blind = |from, to, local| Instance::te(from, local, link_to(to, &[ids(local, 0)]));
    assert_eq!(learn(&[blind(1, 2, 1), blind(1, 2, 2), blind(2, 1, 1)]).network.links, []);
}

#[test]
fn a_broadcast_network_is_a_link_while_it_has_two_routers() {
    let on_lan = |router| {
        let [designated, own] = [1, router].map(|host| Ipv4Addr::new(10, 0, 0, host));
        Instance::te(router, 1, tlv(2, &[tlv(1, &[2]), field(2, &designated), field(3, &own)].concat()))
    };
    assert!(is_up(&learn(&[1, 2].map(on_lan)).network, 2, 1));
    let crowded = learn(&[1, 2, 3].map(on_lan));
    assert_eq!(crowded.network.links, []);
    assert_noted(&crowded, "exactly two routers");
}

#[test]
fn the_router_lsa_gives_the_igp_metric_and_ends_a_packet_link() {
    let mut lsas =
        vec![numbered(1, 2, 1, &[]), numbered(2, 1, 1, &[metric(3)]), Instance::router(1, &[(2, "10.0.1.1", 70)])];
    let network = learn(&lsas).network;
    assert_eq!((attributes(&network, 1, 2).te_metric, attributes(&network, 1, 2).igp_metric), (70, Some(70)));

    lsas.push(Instance::router(1, &[(2, "10.0.2.1", 70)]).version(2));
    let network = learn(&lsas).network;
    assert_eq!([is_up(&network, 1, 2), is_up(&network, 2, 1)], [false, false]);
}

#[test]
fn a_gmpls_link_needs_no_adjacency() {
    let descriptor = [tdm(5, "OC-3", "OC-192")];
    let network =
        learn(&[numbered(1, 2, 1, &descriptor), numbered(2, 1, 1, &descriptor), Instance::router(1, &[])]).network;
    assert!(is_up(&network, 1, 2));
}

#[test]
fn descriptors_carry_over_and_an_unknown_one_is_noted() {
    let learned = learn(&both_ways(1, 2, &[tdm(5, "OC-3", "OC-192"), tdm(3, "E1", "E4")]));
    let [descriptor] = learned.network.links[0].from.descriptors[..] else { panic!("{learned:?}") };
    assert_eq!((descriptor.layer.switching, descriptor.layer.encoding), (Switching::Tdm, Encoding::Sdh));
    assert_eq!((descriptor.min_lsp, descriptor.max_lsp), (Some(Gbps(0.15552)), Some([Gbps(9.95328); 8])));
    assert_noted(&learned, "unknown encoding type 3");
    assert_eq!(learn(&both_ways(1, 2, &[tdm(3, "E1", "E4")])).network.links, []);
}

#[test]
fn a_full_interface_keeps_its_link_and_offers_no_rate() {
    let network = learn(&both_ways(1, 2, &[tdm(5, "OC-3", "STS-1")])).network;
    assert_eq!(network.links[0].from.descriptors[0].max_lsp, Some([Gbps(0.0); 8]));
}

#[test]
fn several_lsas_may_describe_one_link() {
    let more = Instance { id: 1 << 24 | 99, ..half(1, 2, &[field(16, &[4])]) };
    let network = learn(&[half(1, 2, &[metric(8)]), more, half(2, 1, &[])]).network;
    assert_eq!((network.links.len(), attributes(&network, 1, 2).te_metric), (1, 8));
    assert_eq!(attributes(&network, 1, 2).srlgs, [Srlg(4)]);
}

#[test]
fn a_link_or_router_that_clashes_with_another_is_left_out_alone() {
    let same_port = Instance::te(1, 3, link_to(3, &[ids(2, 0)]));
    let impostor = Instance::te(4, 0, field(1, &router_id(2)));
    let learned =
        learn(&[half(1, 2, &[]), half(2, 1, &[]), same_port, Instance::te(3, 1, link_to(1, &[ids(1, 0)])), impostor]);
    assert_eq!((learned.network.nodes.len(), learned.network.links.len(), is_up(&learned.network, 1, 2)), (3, 1, true));
    assert_noted(&learned, "LSA 1.0.0.3 of 192.0.2.1 is left out: port 2");
    assert_noted(&learned, "router 192.0.2.4 is left out");
}

#[test]
fn a_missing_bandwidth_is_the_one_before_it_and_one_lsp_gets_at_most_the_maximum() {
    let rate = |kind, gbps| crate::lsas::field(kind, &gmpls::Rate::from_gbps(gbps).unwrap());
    for sub_tlvs in [vec![rate(6, 10.0)], vec![rate(6, 100.0), rate(7, 10.0)], vec![rate(6, 10.0), rate(7, 40.0)]] {
        let ted = rwa_core::Ted::new(learn(&both_ways(1, 2, &sub_tlvs)).network).unwrap();
        let fits = |gbps| {
            let mut request = rwa_core::Request::new(rwa_core::NodeId(0), rwa_core::NodeId(1));
            request.rate = Some(rwa_core::Gbps(gbps));
            rwa_core::Engine::default().compute(&ted, &request).is_ok()
        };
        assert_eq!([10.0, 20.0].map(fits), [true, false]);
    }
}

#[test]
fn unnumbered_links_may_all_borrow_the_loopbacks_address() {
    let link = |from: u8, to: u8| {
        let [local, remote] = [from, to].map(|router| format!("198.51.100.{router}"));
        Instance::te(from, to.into(), link_to(to, &[addresses(&local, &remote)]))
    };
    let mut lsas = vec![link(1, 2), link(2, 1), link(2, 3), link(3, 2)];
    let ports = |lsas: &[Instance]| learn(lsas).network.links.iter().map(|link| link.to.interface).collect::<Vec<_>>();
    assert!(matches!(ports(&lsas)[..], [one, other] if one.address.or(other.address).is_none()));
    lsas.push(Instance::router(2, &[(1, "0.0.0.7", 1), (3, "0.0.0.8", 1)]));
    assert_eq!(ports(&lsas)[0].port.0, 7);
}
