//! The worked examples of RFC 7579 and of its draft -06, RFC 7581, RFC 7699 and RFC 8363.

use gmpls::LinkDirection::{Bidirectional, Input, Output};
use gmpls::{
    ConnectivityMatrix, Field, FieldError, FrequencyAvailability, Label, LabelSetField, LinkDirection, LinkSet, Links,
    Priority, PriorityLabels, ResourceAccessibility, ResourceWavelengths,
};

use crate::{channel, error, hex, read, set, slot};

const SEVEN_CHANNELS: &str = "-11,-6,0,8,9,21,27";
const SEVEN_LABELS: &str = "2200fff5 2200fffa 22000000 22000008 22000009 22000015 2200001b";

pub const TWO_DEGREE_ROADM: &str = "10700000
    0140000c 00000003 0000002a  00800008 00000001
    00400008 00000002           0180000c 00000003 0000002a
    00400008 00000002           00800008 00000001
    0140000c 0000002b 00000052  00800008 00000002
    00400008 00000001           0180000c 0000002b 00000052
    00400008 00000001           00800008 00000002";

fn holds(links: &LinkSet, port: u32) -> bool {
    match links.links() {
        Links::Ids(ids) => ids.contains(&port),
        Links::Range(range) => range.contains(&port),
        other => panic!("{other:?} are addresses"),
    }
}

fn assert_connects(matrix: &ConnectivityMatrix, expected: impl Fn(u32, u32) -> bool) {
    for (input, output) in (0..=83).flat_map(|input| (0..=83).map(move |output| (input, output))) {
        let connects = matrix.pairs.iter().any(|(a, b)| {
            (holds(a, input) && holds(b, output))
                || (a.direction() == Bidirectional && holds(b, input) && holds(a, output))
        });
        assert_eq!(connects, expected(input, output), "{input} to {output}");
    }
}

#[test]
fn rfc7579_and_draft_a1_link_set_of_input_ports_3_to_42() {
    assert_eq!(Ok(read("0140000c 00000003 0000002a")), LinkSet::new(Input, Links::Range(3..=42)));
}

#[test]
fn rfc7579_and_draft_a2_seven_of_forty_channels_as_a_bitmap() {
    let field: LabelSetField = read("40280010 2200fff5 84101800 82000000");
    assert_eq!(Ok(&field), LabelSetField::bitmap(channel(-11), 28, set(SEVEN_CHANNELS)).as_ref());
    assert_eq!(field.span(), set("-11..28"));
    let frequencies: Vec<_> = field.labels().into_iter().map(Label::thz).collect();
    assert_eq!(frequencies, [192.0, 192.5, 193.1, 193.9, 194.0, 195.2, 195.8]);
    assert_eq!([-11, 28].map(|n| format!("{:.1}", channel(n).nm())), ["1561.4", "1530.3"]);
}

#[test]
fn rfc7579_a2_the_same_channels_as_a_list() {
    let field: LabelSetField = read(&format!("00070020 {SEVEN_LABELS}"));
    assert_eq!((field.numbers(), field.excludes()), (set(SEVEN_CHANNELS), false));
    assert_eq!(LabelSetField::inclusive(channel(0), &field.numbers()).unwrap().wire_len(), 16, "the bitmap is shorter");
}

#[test]
fn draft_a2_list_with_its_misprinted_count_and_length_is_refused() {
    assert!(matches!(error::<LabelSetField>(&format!("00280014 {SEVEN_LABELS}")), FieldError::Invalid(_)));
}

#[test]
fn rfc7579_and_draft_a3_two_degree_roadm_takes_29_words() {
    let matrix: ConnectivityMatrix = read(TWO_DEGREE_ROADM);
    assert_eq!((matrix.id, matrix.switched, matrix.to_bytes().len()), (7, true, 29 * 4));
    assert_connects(&matrix, |input, output| {
        matches!((input, output), (2..=42, 1) | (2, 3..=42) | (1 | 43..=82, 2) | (1, 43..=82))
    });
}

#[test]
fn rfc7579_and_draft_a4_roadm_with_bidirectional_symmetry() {
    let matrix = read(
        "10000000
         0100000c 00000003 0000002a  00000008 00000001
         00000008 00000002           0100000c 0000002b 00000052
         00000008 00000001           00000008 00000002",
    );
    assert_connects(&matrix, |input, output| {
        matches!((input.min(output), input.max(output)), (1, 2..=42) | (2, 43..=82))
    });
}

#[test]
fn rfc7579_a5_labels_for_the_highest_priority_and_for_all() {
    let fields: Vec<PriorityLabels> = read("80000000 00010008 22000001  ff000000 2002000c 22000002 22000005");
    let served = |field: &PriorityLabels| Priority::all().filter(|&priority| field.serves(priority)).count();
    assert_eq!((served(&fields[0]), fields[0].labels.numbers()), (1, set("1")));
    assert_eq!((served(&fields[1]), fields[1].labels.numbers()), (8, set("2..5")));
}

/// The figure's directions and lengths contradict sections 2.1 and 3.1, which these bytes follow.
#[test]
fn rfc7581_a1_converters_shared_per_fibre() {
    let access: ResourceAccessibility = read(
        "00800000
         0040000c 00000001 00000002  0080000c 00000001 00000002
         00800008 00000001           00000008 00000001
         00800008 00000002           00000008 00000002",
    );
    let joins = |side: LinkDirection, port, block| {
        access
            .pairs
            .iter()
            .any(|(links, blocks)| links.direction() == side && holds(links, port) && blocks.contains(block))
    };
    let matrix = |side| [1, 2].map(|port| [1, 2].map(|block| u8::from(joins(side, port, block))));
    assert!(access.switched);
    assert_eq!((matrix(Input), matrix(Output)), ([[1, 1], [1, 1]], [[1, 0], [0, 1]]));
}

/// The figure has 16-bit block ids and a range of one label, which these bytes correct likewise.
#[test]
fn rfc7581_a2_conversion_range_of_two_converters() {
    let range: ResourceWavelengths = read("20000000 0080000c 00000001 00000002 2002000c 22000001 22000004");
    assert_eq!(range.blocks.count(), 2);
    assert_eq!([range.input, range.output].map(|side| side.unwrap().numbers()), [set("1..4"), set("1..4")]);
}

#[test]
fn rfc7699_appendix_slot_of_50_ghz_at_193_05_thz() {
    let label: Label = read("6a00fff8 00040000");
    assert_eq!((label, label.thz(), label.width().unwrap().ghz()), (slot(-8, 4), 193.05, 50.0));
}

#[test]
fn rfc8363_4_1_2_free_range_from_either_start() {
    let from_band_edge: FrequencyAvailability = read("80000000 00100000 5fff7015 00ff8000");
    let from_first_free: FrequencyAvailability = read("80000000 00100000 5ffff009 ff800000");
    assert_eq!([from_band_edge.free_slices(), from_first_free.free_slices()], [set("-2..7"), set("-2..7")]);
    assert_eq!(from_band_edge.max_width(Priority::default()), Some(16));
}

#[test]
fn rfc8363_4_1_2_a_narrow_slot_clears_its_own_bit_and_its_neighbours() {
    let mut widths = [None; 8];
    widths[0] = Some(16);
    let left = set("-2..7").difference(&set("-1").slices_of_slots(gmpls::Width::MIN));
    let bitmap = FrequencyAvailability::new(widths, -1..=7, &left).unwrap();
    assert_eq!(bitmap.to_bytes(), hex("80000000 00100000 5ffff009 3f800000"));
}
