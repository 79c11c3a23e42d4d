//! What holds for all messages, and for all bytes.

use std::net::Ipv4Addr;

use bytes::BytesMut;
use gmpls::{Grid, Spacing};
use pcep::object::{Ero, Object};
use pcep::subobject::{Hop, HopLabel};
use pcep::{Address, Message, MessageType, Unnumbered};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use crate::strategies::message;
use crate::{framed, request};

/// Decodes without a panic. What decodes has one canonical form, which reads back as itself.
fn decodes_to_a_fixed_point(bytes: &[u8]) {
    let Ok(message) = Message::decode(bytes) else { return };
    for request in message.requests() {
        if let Err(code) = request.check() {
            request.refuse(code).to_vec().expect("a refusal fits");
        }
    }
    let canonical = message.to_vec().expect("what was read can be written");
    assert_eq!(Message::decode(&canonical).expect("what was written can be read").to_vec(), Ok(canonical));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(5440),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn messages_survive_a_round_trip(message in message()) {
        prop_assert_eq!(Message::decode(&message.to_vec()?)?, message);
    }

    #[test]
    fn an_ero_that_is_written_in_place_is_the_one_that_is_built(
        hops in vec((any::<[u8; 16]>(), any::<u32>(), 0..3, any::<i16>(), any::<(bool, bool)>()), 0..8),
    ) {
        let hops = hops.into_iter().map(|(bytes, interface, form, n, (is_slot, upstream))| {
            let router = Ipv4Addr::new(bytes[0], bytes[1], bytes[2], bytes[3]);
            let forms = [router.into(), Address::Ip(bytes.into()), Unnumbered { router, interface }.into()];
            let grid = if is_slot { Grid::Flexi } else { Grid::Dwdm(Spacing::Ghz50) };
            (forms[form as usize], grid.label(n, Spacing::Ghz50.width()), upstream)
        });
        let (mut written, mut built) = (BytesMut::new(), Vec::new());
        Message::write(MessageType::REPLY, &mut written, |message| {
            message.explicit_route(|ero| {
                for (address, label, upstream) in hops {
                    ero.address(address);
                    ero.label(label, upstream);
                    built.extend([Hop::strict(address), Hop::strict(HopLabel::new(label, upstream))]);
                }
            });
        })?;
        prop_assert_eq!(written, Message::new(MessageType::REPLY, vec![Object::optional(Ero(built))]).to_vec()?);
    }

    #[test]
    fn damaged_messages_cause_no_panic(message in message(), damage in vec(any::<(Index, u8)>(), 1..8)) {
        let mut bytes = message.to_vec()?;
        for (place, byte) in damage {
            *place.get_mut(&mut bytes) = byte;
            decodes_to_a_fixed_point(&bytes);
        }
    }

    #[test]
    fn any_bytes_cause_no_panic(bytes in vec(any::<u8>(), 0..64)) {
        decodes_to_a_fixed_point(&bytes);
        decodes_to_a_fixed_point(&request(&[&bytes]));
    }

    #[test]
    fn any_content_of_a_framed_object_decodes(
        class in 0..45u8,
        object_type in 1..6u8,
        words in vec(prop::array::uniform4(prop_oneof![0..13u8, any::<u8>()]), 0..12),
    ) {
        let bytes = request(&[&framed([class, object_type << 4], words.as_flattened())]);
        prop_assert!(Message::decode(&bytes).is_ok());
        decodes_to_a_fixed_point(&bytes);
    }
}
