//! Each row of each table of draft-otani-ccamp-gmpls-cspf-constraints-07, on the network of its figure 3.
//!
//! A case names the ingress, the transit and the egress ends, each as `switching/encoding`. An end's bandwidth is the
//! LSP's 10 Gb/s, unless `@max` or `@min-max` follows.

use gmpls::{Encoding, Layer, Priority, Switching};
use rwa_core::{Descriptor, Gbps, Network, Request};

use crate::build::{GHZ_50, chain, request, solve};

fn layer(text: &str) -> Layer {
    use Encoding::{Ethernet, Fiber, Lambda, Otn, Packet, Sdh};
    use Switching::{Fsc, L2sc, Lsc, Psc, Tdm};
    fn named<T: std::fmt::Debug>(name: &str, options: impl IntoIterator<Item = T>) -> T {
        options.into_iter().find(|option| format!("{option:?}").eq_ignore_ascii_case(name)).unwrap()
    }
    let (switching, encoding) = text.split_once('/').unwrap();
    Layer {
        switching: named(switching, [Psc, L2sc, Tdm, Lsc, Fsc]),
        encoding: named(encoding, [Packet, Ethernet, Sdh, Otn, Lambda, Fiber]),
    }
}

fn descriptor(text: &str) -> Descriptor {
    let (kind, rates) = text.split_once('@').unwrap_or((text, "10"));
    let (min, max) = rates.split_once('-').unwrap_or(("0", rates));
    let mut descriptor = Descriptor::new(layer(kind));
    (descriptor.min_lsp, descriptor.max_lsp) =
        (Some(Gbps(min.parse().unwrap())), Some([Gbps(max.parse().unwrap()); 8]));
    descriptor
}

fn figure_3(lsp: &str, ends: &str) -> (Network, Request) {
    let ends: Vec<_> = ends.split(' ').map(descriptor).collect();
    let mut network = chain(4, GHZ_50, 0..=3);
    network
        .links
        .iter_mut()
        .for_each(|link| (link.from.descriptors, link.to.descriptors) = (vec![ends[1]], vec![ends[1]]));
    (network.links[0].from.descriptors, network.links[2].to.descriptors) = (vec![ends[0]], vec![ends[2]]);
    let mut request = request(0, 3);
    (request.layer, request.rate) = (Some(layer(lsp)), Some(Gbps(10.0)));
    (network, request)
}

/// Only a lambda LSP takes labels, so each accepted case checks that too.
fn is_accepted(lsp: &str, ends: &str) -> bool {
    let (network, request) = figure_3(lsp, ends);
    let route = solve(&network, &request);
    assert!(route.iter().flat_map(|route| &route.hops).all(|hop| hop.label.is_some() == lsp.starts_with("lsc")));
    route.is_some()
}

macro_rules! rows {
    ($($row:ident: $lsp:literal accepts $accepted:tt refuses $refused:tt;)*) => {$(
        mod $row {
            #[test]
            fn accepts() {
                $accepted.into_iter().for_each(|ends| assert!(super::is_accepted($lsp, ends), "{ends}"));
            }

            #[test]
            fn refuses() {
                $refused.into_iter().for_each(|ends| assert!(!super::is_accepted($lsp, ends), "{ends}"));
            }
        }
    )*};
}

rows! {
    table_1_tdm_ends: "tdm/sdh"
        accepts ["tdm/sdh tdm/sdh tdm/sdh"]
        refuses ["tdm/sdh l2sc/sdh tdm/sdh", "tdm/sdh tdm/sdh l2sc/sdh", "lsc/sdh tdm/sdh lsc/sdh"];
    table_1_l2sc_ends: "tdm/sdh"
        accepts ["l2sc/sdh tdm/sdh l2sc/sdh"]
        refuses ["l2sc/sdh l2sc/sdh l2sc/sdh", "l2sc/sdh tdm/sdh tdm/sdh"];
    table_1_psc_ends: "tdm/sdh"
        accepts ["psc/sdh tdm/sdh psc/sdh"]
        refuses ["psc/sdh psc/sdh psc/sdh", "psc/sdh tdm/sdh tdm/sdh"];
    table_1_sdh: "tdm/sdh"
        accepts ["tdm/sdh tdm/sdh tdm/sdh"]
        refuses ["tdm/sdh tdm/ethernet tdm/sdh", "tdm/sdh tdm/lambda tdm/sdh"];
    table_1_ethernet: "tdm/ethernet"
        accepts ["tdm/ethernet tdm/ethernet tdm/ethernet", "tdm/ethernet tdm/sdh tdm/ethernet"]
        refuses ["tdm/ethernet tdm/otn tdm/ethernet", "tdm/sdh tdm/sdh tdm/ethernet"];
    table_1_otn: "tdm/otn"
        accepts ["tdm/otn tdm/otn tdm/otn"]
        refuses ["tdm/otn tdm/sdh tdm/otn", "tdm/otn tdm/lambda tdm/otn"];
    table_1_bandwidth: "tdm/sdh"
        accepts ["tdm/sdh@40 tdm/sdh@40 tdm/sdh@40", "tdm/sdh tdm/sdh@10-10 tdm/sdh"]
        refuses ["tdm/sdh@9 tdm/sdh tdm/sdh", "tdm/sdh tdm/sdh@9 tdm/sdh",
                 "tdm/sdh tdm/sdh tdm/sdh@9", "tdm/sdh tdm/sdh@11-40 tdm/sdh"];

    table_2_1_lsc_ends: "lsc/sdh"
        accepts ["lsc/sdh lsc/sdh lsc/sdh"]
        refuses ["lsc/sdh tdm/sdh lsc/sdh", "lsc/sdh lsc/sdh tdm/sdh", "fsc/sdh lsc/sdh fsc/sdh"];
    table_2_1_tdm_ends: "lsc/sdh"
        accepts ["tdm/sdh lsc/sdh tdm/sdh"]
        refuses ["tdm/sdh tdm/sdh tdm/sdh", "tdm/sdh lsc/sdh lsc/sdh"];
    table_2_1_l2sc_ends: "lsc/sdh"
        accepts ["l2sc/sdh lsc/sdh l2sc/sdh"]
        refuses ["l2sc/sdh l2sc/sdh l2sc/sdh", "l2sc/sdh lsc/sdh lsc/sdh"];
    table_2_1_psc_ends: "lsc/sdh"
        accepts ["psc/sdh lsc/sdh psc/sdh"]
        refuses ["psc/sdh psc/sdh psc/sdh", "psc/sdh lsc/sdh lsc/sdh"];
    table_2_1_sdh: "lsc/sdh"
        accepts ["lsc/sdh lsc/sdh lsc/sdh", "lsc/sdh lsc/lambda lsc/sdh"]
        refuses ["lsc/sdh lsc/ethernet lsc/sdh", "lsc/sdh lsc/sdh lsc/ethernet"];
    table_2_1_ethernet: "lsc/ethernet"
        accepts ["lsc/ethernet lsc/ethernet lsc/ethernet", "lsc/ethernet lsc/lambda lsc/ethernet"]
        refuses ["lsc/ethernet lsc/otn lsc/ethernet", "lsc/ethernet lsc/ethernet lsc/otn"];
    table_2_1_otn: "lsc/otn"
        accepts ["lsc/otn lsc/otn lsc/otn", "lsc/otn lsc/lambda lsc/otn"]
        refuses ["lsc/otn lsc/sdh lsc/otn", "lsc/otn lsc/otn lsc/sdh"];
    table_2_1_bandwidth: "lsc/sdh"
        accepts ["lsc/sdh lsc/sdh lsc/sdh", "lsc/sdh lsc/lambda@40 lsc/sdh"]
        refuses ["lsc/sdh@40 lsc/sdh lsc/sdh", "lsc/sdh lsc/sdh@40 lsc/sdh",
                 "lsc/sdh lsc/lambda@9 lsc/sdh", "lsc/sdh lsc/sdh lsc/sdh@40"];

    table_2_2_lsc_ends: "lsc/sdh"
        accepts ["lsc/lambda lsc/sdh lsc/lambda"]
        refuses ["lsc/lambda tdm/sdh lsc/lambda", "lsc/lambda lsc/sdh tdm/lambda", "fsc/lambda lsc/sdh fsc/lambda"];
    table_2_2_tdm_ends: "lsc/sdh"
        accepts ["tdm/lambda lsc/sdh tdm/lambda"]
        refuses ["tdm/lambda tdm/sdh tdm/lambda", "tdm/lambda lsc/sdh lsc/lambda"];
    table_2_2_l2sc_ends: "lsc/sdh"
        accepts ["l2sc/lambda lsc/sdh l2sc/lambda"]
        refuses ["l2sc/lambda l2sc/sdh l2sc/lambda", "l2sc/lambda lsc/sdh lsc/lambda"];
    table_2_2_psc_ends: "lsc/sdh"
        accepts ["psc/lambda lsc/sdh psc/lambda"]
        refuses ["psc/lambda psc/sdh psc/lambda", "psc/lambda lsc/sdh lsc/lambda"];
    table_2_2_lambda: "lsc/lambda"
        accepts ["lsc/lambda lsc/lambda lsc/lambda"]
        refuses ["lsc/lambda lsc/sdh lsc/lambda", "lsc/lambda lsc/fiber lsc/lambda"];
    table_2_2_sdh: "lsc/sdh"
        accepts ["lsc/lambda lsc/sdh lsc/lambda", "lsc/lambda lsc/lambda lsc/lambda"]
        refuses ["lsc/lambda lsc/ethernet lsc/lambda", "lsc/lambda lsc/sdh lsc/ethernet"];
    table_2_2_ethernet: "lsc/ethernet"
        accepts ["lsc/lambda lsc/ethernet lsc/lambda", "lsc/lambda lsc/lambda lsc/lambda"]
        refuses ["lsc/lambda lsc/otn lsc/lambda", "lsc/lambda lsc/ethernet lsc/otn"];
    table_2_2_otn: "lsc/otn"
        accepts ["lsc/lambda lsc/otn lsc/lambda", "lsc/lambda lsc/lambda lsc/lambda"]
        refuses ["lsc/lambda lsc/sdh lsc/lambda", "lsc/lambda lsc/otn lsc/sdh"];
    table_2_2_bandwidth: "lsc/sdh"
        accepts ["lsc/lambda@40 lsc/sdh lsc/lambda@40", "lsc/lambda lsc/lambda@40 lsc/lambda"]
        refuses ["lsc/lambda@9 lsc/sdh lsc/lambda", "lsc/lambda lsc/sdh@40 lsc/lambda",
                 "lsc/lambda lsc/lambda@9 lsc/lambda", "lsc/lambda lsc/sdh lsc/lambda@9"];

    table_2_3_lsc_ends: "lsc/sdh"
        accepts ["lsc/lambda lsc/sdh lsc/sdh"]
        refuses ["lsc/lambda tdm/sdh lsc/sdh", "lsc/lambda lsc/sdh tdm/sdh", "fsc/lambda lsc/sdh fsc/sdh"];
    table_2_3_tdm_ends: "lsc/sdh"
        accepts ["tdm/lambda lsc/sdh tdm/sdh"]
        refuses ["tdm/lambda tdm/sdh tdm/sdh", "tdm/lambda lsc/sdh lsc/sdh"];
    table_2_3_l2sc_ends: "lsc/sdh"
        accepts ["l2sc/lambda lsc/sdh l2sc/sdh"]
        refuses ["l2sc/lambda l2sc/sdh l2sc/sdh", "l2sc/lambda lsc/sdh lsc/sdh"];
    table_2_3_psc_ends: "lsc/sdh"
        accepts ["psc/lambda lsc/sdh psc/sdh"]
        refuses ["psc/lambda psc/sdh psc/sdh", "psc/lambda lsc/sdh lsc/sdh"];
    table_2_3_sdh: "lsc/sdh"
        accepts ["lsc/lambda lsc/sdh lsc/sdh", "lsc/lambda lsc/lambda lsc/sdh", "lsc/sdh lsc/sdh lsc/lambda"]
        refuses ["lsc/lambda lsc/ethernet lsc/sdh", "lsc/lambda lsc/sdh lsc/ethernet"];
    table_2_3_ethernet: "lsc/ethernet"
        accepts ["lsc/lambda lsc/ethernet lsc/ethernet", "lsc/lambda lsc/lambda lsc/ethernet",
                 "lsc/ethernet lsc/ethernet lsc/lambda"]
        refuses ["lsc/lambda lsc/otn lsc/ethernet", "lsc/lambda lsc/ethernet lsc/otn"];
    table_2_3_otn: "lsc/otn"
        accepts ["lsc/lambda lsc/otn lsc/otn", "lsc/lambda lsc/lambda lsc/otn", "lsc/otn lsc/otn lsc/lambda"]
        refuses ["lsc/lambda lsc/sdh lsc/otn", "lsc/lambda lsc/otn lsc/sdh"];
    table_2_3_bandwidth: "lsc/sdh"
        accepts ["lsc/lambda@40 lsc/sdh lsc/sdh", "lsc/lambda lsc/lambda@40 lsc/sdh"]
        refuses ["lsc/lambda@9 lsc/sdh lsc/sdh", "lsc/lambda lsc/sdh@40 lsc/sdh",
                 "lsc/lambda lsc/lambda@9 lsc/sdh", "lsc/lambda lsc/sdh lsc/sdh@40"];

    table_3_1_fsc_ends: "fsc/sdh"
        accepts ["fsc/sdh fsc/sdh fsc/sdh"]
        refuses ["fsc/sdh lsc/sdh fsc/sdh", "fsc/sdh fsc/sdh lsc/sdh"];
    table_3_1_lsc_ends: "fsc/sdh"
        accepts ["lsc/sdh fsc/sdh lsc/sdh"]
        refuses ["lsc/sdh lsc/sdh lsc/sdh", "lsc/sdh fsc/sdh fsc/sdh"];
    table_3_1_tdm_ends: "fsc/sdh"
        accepts ["tdm/sdh fsc/sdh tdm/sdh"]
        refuses ["tdm/sdh tdm/sdh tdm/sdh", "tdm/sdh fsc/sdh fsc/sdh"];
    table_3_1_l2sc_ends: "fsc/sdh"
        accepts ["l2sc/sdh fsc/sdh l2sc/sdh"]
        refuses ["l2sc/sdh l2sc/sdh l2sc/sdh", "l2sc/sdh fsc/sdh fsc/sdh"];
    table_3_1_psc_ends: "fsc/sdh"
        accepts ["psc/sdh fsc/sdh psc/sdh"]
        refuses ["psc/sdh psc/sdh psc/sdh", "psc/sdh fsc/sdh fsc/sdh"];
    table_3_1_sdh: "fsc/sdh"
        accepts ["fsc/sdh fsc/sdh fsc/sdh", "fsc/sdh fsc/lambda fsc/sdh", "fsc/sdh fsc/fiber fsc/sdh"]
        refuses ["fsc/sdh fsc/ethernet fsc/sdh", "fsc/sdh fsc/sdh fsc/ethernet"];
    table_3_1_ethernet: "fsc/ethernet"
        accepts ["fsc/ethernet fsc/ethernet fsc/ethernet", "fsc/ethernet fsc/lambda fsc/ethernet",
                 "fsc/ethernet fsc/fiber fsc/ethernet"]
        refuses ["fsc/ethernet fsc/otn fsc/ethernet", "fsc/ethernet fsc/ethernet fsc/otn"];
    table_3_1_otn: "fsc/otn"
        accepts ["fsc/otn fsc/otn fsc/otn", "fsc/otn fsc/lambda fsc/otn", "fsc/otn fsc/fiber fsc/otn"]
        refuses ["fsc/otn fsc/sdh fsc/otn", "fsc/otn fsc/otn fsc/sdh"];
    table_3_1_bandwidth: "fsc/sdh"
        accepts ["fsc/sdh fsc/sdh fsc/sdh", "fsc/sdh fsc/fiber@40 fsc/sdh"]
        refuses ["fsc/sdh@40 fsc/sdh fsc/sdh", "fsc/sdh fsc/sdh@40 fsc/sdh",
                 "fsc/sdh fsc/fiber@9 fsc/sdh", "fsc/sdh fsc/sdh fsc/sdh@40"];

    table_3_2_fsc_ends: "fsc/sdh"
        accepts ["fsc/lambda fsc/sdh fsc/lambda"]
        refuses ["fsc/lambda lsc/sdh fsc/lambda", "fsc/lambda fsc/sdh lsc/lambda"];
    table_3_2_lsc_ends: "fsc/sdh"
        accepts ["lsc/lambda fsc/sdh lsc/lambda"]
        refuses ["lsc/lambda lsc/sdh lsc/lambda", "lsc/lambda fsc/sdh fsc/lambda"];
    table_3_2_tdm_ends: "fsc/sdh"
        accepts ["tdm/lambda fsc/sdh tdm/lambda"]
        refuses ["tdm/lambda tdm/sdh tdm/lambda", "tdm/lambda fsc/sdh fsc/lambda"];
    table_3_2_l2sc_ends: "fsc/sdh"
        accepts ["l2sc/lambda fsc/sdh l2sc/lambda"]
        refuses ["l2sc/lambda l2sc/sdh l2sc/lambda", "l2sc/lambda fsc/sdh fsc/lambda"];
    table_3_2_psc_ends: "fsc/sdh"
        accepts ["psc/lambda fsc/sdh psc/lambda"]
        refuses ["psc/lambda psc/sdh psc/lambda", "psc/lambda fsc/sdh fsc/lambda"];
    table_3_2_fiber: "fsc/fiber"
        accepts ["fsc/fiber fsc/fiber fsc/fiber"]
        refuses ["fsc/fiber fsc/lambda fsc/fiber", "fsc/lambda fsc/fiber fsc/fiber"];
    table_3_2_lambda: "fsc/lambda"
        accepts ["fsc/lambda fsc/lambda fsc/lambda", "fsc/lambda fsc/fiber fsc/lambda",
                 "fsc/fiber fsc/lambda fsc/fiber", "fsc/fiber fsc/fiber fsc/fiber"]
        refuses ["fsc/lambda fsc/sdh fsc/lambda"];
    table_3_2_sdh: "fsc/sdh"
        accepts ["fsc/lambda fsc/sdh fsc/lambda", "fsc/lambda fsc/lambda fsc/lambda", "fsc/fiber fsc/fiber fsc/fiber"]
        refuses ["fsc/lambda fsc/ethernet fsc/lambda", "fsc/lambda fsc/sdh fsc/ethernet"];
    table_3_2_ethernet: "fsc/ethernet"
        accepts ["fsc/lambda fsc/ethernet fsc/lambda", "fsc/lambda fsc/lambda fsc/lambda",
                 "fsc/fiber fsc/fiber fsc/fiber"]
        refuses ["fsc/lambda fsc/otn fsc/lambda", "fsc/lambda fsc/ethernet fsc/otn"];
    table_3_2_otn: "fsc/otn"
        accepts ["fsc/lambda fsc/otn fsc/lambda", "fsc/lambda fsc/lambda fsc/lambda", "fsc/fiber fsc/fiber fsc/fiber"]
        refuses ["fsc/lambda fsc/sdh fsc/lambda", "fsc/lambda fsc/otn fsc/sdh"];
    table_3_2_bandwidth: "fsc/sdh"
        accepts ["fsc/lambda@40 fsc/sdh fsc/lambda@40", "fsc/lambda fsc/fiber@40 fsc/lambda"]
        refuses ["fsc/lambda@9 fsc/sdh fsc/lambda", "fsc/lambda fsc/sdh@40 fsc/lambda",
                 "fsc/lambda fsc/fiber@9 fsc/lambda", "fsc/lambda fsc/sdh fsc/lambda@9"];

    table_3_3_fsc_ends: "fsc/sdh"
        accepts ["fsc/lambda fsc/sdh fsc/sdh"]
        refuses ["fsc/lambda lsc/sdh fsc/sdh", "fsc/lambda fsc/sdh lsc/sdh"];
    table_3_3_lsc_ends: "fsc/sdh"
        accepts ["lsc/lambda fsc/sdh lsc/sdh"]
        refuses ["lsc/lambda lsc/sdh lsc/sdh", "lsc/lambda fsc/sdh fsc/sdh"];
    table_3_3_tdm_ends: "fsc/sdh"
        accepts ["tdm/lambda fsc/sdh tdm/sdh"]
        refuses ["tdm/lambda tdm/sdh tdm/sdh", "tdm/lambda fsc/sdh fsc/sdh"];
    table_3_3_l2sc_ends: "fsc/sdh"
        accepts ["l2sc/lambda fsc/sdh l2sc/sdh"]
        refuses ["l2sc/lambda l2sc/sdh l2sc/sdh", "l2sc/lambda fsc/sdh fsc/sdh"];
    table_3_3_psc_ends: "fsc/sdh"
        accepts ["psc/lambda fsc/sdh psc/sdh"]
        refuses ["psc/lambda psc/sdh psc/sdh", "psc/lambda fsc/sdh fsc/sdh"];
    table_3_3_sdh: "fsc/sdh"
        accepts ["fsc/lambda fsc/sdh fsc/sdh", "fsc/lambda fsc/lambda fsc/sdh",
                 "fsc/fiber fsc/fiber fsc/sdh", "fsc/sdh fsc/sdh fsc/fiber"]
        refuses ["fsc/lambda fsc/ethernet fsc/sdh", "fsc/lambda fsc/sdh fsc/ethernet"];
    table_3_3_ethernet: "fsc/ethernet"
        accepts ["fsc/lambda fsc/ethernet fsc/ethernet", "fsc/lambda fsc/lambda fsc/ethernet",
                 "fsc/fiber fsc/fiber fsc/ethernet", "fsc/ethernet fsc/ethernet fsc/fiber"]
        refuses ["fsc/lambda fsc/otn fsc/ethernet", "fsc/lambda fsc/ethernet fsc/otn"];
    table_3_3_otn: "fsc/otn"
        accepts ["fsc/lambda fsc/otn fsc/otn", "fsc/lambda fsc/lambda fsc/otn",
                 "fsc/fiber fsc/fiber fsc/otn", "fsc/otn fsc/otn fsc/fiber"]
        refuses ["fsc/lambda fsc/sdh fsc/otn", "fsc/lambda fsc/otn fsc/sdh"];
    table_3_3_bandwidth: "fsc/sdh"
        accepts ["fsc/lambda@40 fsc/sdh fsc/sdh", "fsc/lambda fsc/fiber@40 fsc/sdh"]
        refuses ["fsc/lambda@9 fsc/sdh fsc/sdh", "fsc/lambda fsc/sdh@40 fsc/sdh",
                 "fsc/lambda fsc/fiber@9 fsc/sdh", "fsc/lambda fsc/sdh fsc/sdh@40"];

    table_4_psc_ends: "psc/packet"
        accepts ["psc/packet psc/packet psc/packet"]
        refuses ["psc/packet tdm/packet psc/packet", "l2sc/packet psc/packet l2sc/packet"];
    table_4_packet: "psc/packet"
        accepts ["psc/packet psc/packet psc/packet"]
        refuses ["psc/packet psc/ethernet psc/packet", "psc/sdh psc/packet psc/packet"];
    table_4_bandwidth: "psc/packet"
        accepts ["psc/packet@40 psc/packet@40 psc/packet@40", "psc/packet psc/packet@10-10 psc/packet"]
        refuses ["psc/packet@9 psc/packet psc/packet", "psc/packet psc/packet@9 psc/packet",
                 "psc/packet psc/packet psc/packet@9", "psc/packet psc/packet@11-40 psc/packet"];

    // The draft leaves L2SC open. It follows table 1.
    l2sc_with_l2sc_ends: "l2sc/ethernet"
        accepts ["l2sc/ethernet l2sc/ethernet l2sc/ethernet"]
        refuses ["l2sc/ethernet psc/ethernet l2sc/ethernet", "l2sc/ethernet l2sc/ethernet psc/ethernet"];
    l2sc_with_psc_ends: "l2sc/ethernet"
        accepts ["psc/ethernet l2sc/ethernet psc/ethernet"]
        refuses ["psc/ethernet psc/ethernet psc/ethernet", "psc/ethernet l2sc/ethernet l2sc/ethernet"];
    l2sc_ethernet: "l2sc/ethernet"
        accepts ["l2sc/ethernet l2sc/ethernet l2sc/ethernet"]
        refuses ["l2sc/ethernet l2sc/sdh l2sc/ethernet"];
    l2sc_bandwidth: "l2sc/ethernet"
        accepts ["l2sc/ethernet@40 l2sc/ethernet@40 l2sc/ethernet@40",
                 "l2sc/ethernet l2sc/ethernet@10-10 l2sc/ethernet"]
        refuses ["l2sc/ethernet@9 l2sc/ethernet l2sc/ethernet", "l2sc/ethernet l2sc/ethernet@9 l2sc/ethernet",
                 "l2sc/ethernet l2sc/ethernet l2sc/ethernet@9", "l2sc/ethernet l2sc/ethernet@11-40 l2sc/ethernet"];
}

#[test]
fn one_fitting_descriptor_among_several_is_enough() {
    let (mut network, request) = figure_3("lsc/sdh", "lsc/sdh lsc/sdh lsc/sdh");
    network.links[1].to.descriptors = ["lsc/ethernet", "lsc/sdh@40"].map(descriptor).into();
    assert_eq!(solve(&network, &request), None);
    network.links[1].to.descriptors.push(descriptor("lsc/lambda@40"));
    assert!(solve(&network, &request).is_some());
}

#[test]
fn the_bandwidth_is_that_of_the_setup_priority() {
    let (mut network, mut request) = figure_3("tdm/sdh", "tdm/sdh tdm/sdh tdm/sdh");
    network.links[1].to.descriptors[0].max_lsp.as_mut().unwrap()[4..].fill(Gbps(2.5));
    for (priority, fits) in [(3, true), (4, false)] {
        request.setup_priority = Priority::new(priority).unwrap();
        assert_eq!(solve(&network, &request).is_some(), fits);
    }
}

#[test]
fn rates_are_equal_within_the_rounding_of_the_wire() {
    assert!(is_accepted("lsc/sdh", "lsc/sdh@10.0005 lsc/sdh@9.9995 lsc/sdh"));
    assert!(!is_accepted("lsc/sdh", "lsc/sdh lsc/sdh@10.002 lsc/sdh"));
}
