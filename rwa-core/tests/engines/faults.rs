//! Faults name the parts that have them.

use std::net::Ipv4Addr;

use rwa_core::{Fault, Kilometres, LinkId, NodeId, Part, Ted};

use crate::build::{GHZ_50, chain, join, pool};

#[test]
fn a_typed_fault_names_its_part_and_the_one_that_it_clashes_with() {
    let mut network = chain(3, GHZ_50, 0..=7);
    // A name that looks like a place must mislead nobody.
    network.nodes[0].name = "links[1]".into();
    network.nodes[2].router_id = network.nodes[0].router_id;
    network.nodes[1].pools.push(pool(1));
    network.nodes[1].pools[0].used = 2;
    network.links[0].to.interface.address = Some(Ipv4Addr::new(10, 0, 0, 1).into());
    join(&mut network, (0, 2), (2, 9)).forward.length = Some(Kilometres(-1.0));

    let faults = Ted::with_typed_faults(network.clone()).unwrap_err();
    let found: Vec<_> =
        faults.iter().map(|fault| (fault.part, &*fault.within_part.place, fault.clashes_with)).collect();
    let (node, link) = (|id| Part::Node(NodeId(id)), |id| Part::Link(LinkId(id)));
    let expected = [
        (node(2), "router_id", Some(node(0))),
        (link(0), "to_address", Some(node(0))),
        (link(2), "from_port", Some(link(0))),
        (Part::Equipment(NodeId(1)), "converters[0].used", None),
        (link(2), "length_km", None),
    ];
    assert_eq!(found, expected);
    assert_eq!(Fault::from(faults[3].clone()).place, "nodes[1].converters[0].used");
    assert_eq!(Ted::new(network).unwrap_err(), faults.into_iter().collect());
}
