//! Labels, grids, label sets and the words for them.

use gmpls::{
    Encoding, Field, FieldError, Grid, Label, LabelSet, LabelSetField, Layer, Priority, SignalledLabelSet, Spacing,
    Subchannels, Switching, Width,
};

use crate::{assert_refused, channel, error, hex, read, set, slot};

#[test]
fn each_grid_has_its_code_and_its_light() {
    for (words, text) in [
        ("22000002", "n=2 (193.3 THz, 100GHz)"),
        ("2400ffdd", "n=-35 (191.35 THz, 50GHz)"),
        ("26000001", "n=1 (193.125 THz, 25GHz)"),
        ("28000014", "n=20 (193.35 THz, 12.5GHz)"),
        ("4200fff9", "n=-7 (1331 nm)"),
        ("6a000001 00030000", "n=1 m=3 (193.10625 THz, 37.5GHz)"),
    ] {
        let label: Label = read(words);
        assert_eq!(label.to_string(), text);
        assert_eq!(label.grid().n_at(label.thz()), Some(label.n()));
    }
}

#[test]
fn a_frequency_off_the_grid_has_no_n() {
    for thz in [193.125, f64::NAN, f64::INFINITY, 1e9] {
        assert_eq!(Grid::Dwdm(Spacing::Ghz50).n_at(thz), None, "{thz}");
    }
}

#[test]
fn labels_compare_without_their_identifier() {
    assert_eq!(Label::from_bytes(&hex("23ff0005")), Ok(channel(5)));
}

#[test]
fn the_grid_values_of_the_sson_draft_are_slots() {
    for text in ["0a00fff8 00040000", "8a00fff8 00040000", "0400ffff 00040000", "8800fffc 00040000"] {
        assert_eq!(Label::from_bytes(&hex(text)), Ok(slot(-8, 4)), "{text}");
    }
    assert_refused::<Label>(&[
        ("8a000001", "cut short"),
        ("82007000 00040000", "out of range"),
        ("aa000001 00040000", "unknown grid 5"),
    ]);
}

#[test]
fn a_label_of_no_grid_or_no_width_is_refused() {
    assert_refused::<Label>(&[
        ("00000001", "unknown grid 0"),
        ("2a000001", "unknown channel spacing 5"),
        ("62000001 00040000", "unknown channel spacing 1"),
        ("6a000001 00000000", "width is zero"),
        ("6a000001", "cut short"),
        ("22000001 00040000", "4 bytes follow"),
    ]);
}

#[test]
fn the_writer_picks_the_shortest_form() {
    let inclusive = |like, members| LabelSetField::inclusive(like, &set(members)).unwrap().to_bytes();
    assert_eq!(inclusive(channel(0), ""), hex("00000004"));
    assert_eq!(inclusive(channel(0), "5"), hex("00010008 22000005"));
    assert_eq!(inclusive(channel(0), "0..95"), hex("2002000c 22000000 2200005f"));
    assert_eq!(inclusive(channel(0), "0,95"), hex("0002000c 22000000 2200005f"));
    assert_eq!(inclusive(channel(0), "0,2,4"), hex("4005000c 22000000 a8000000"));
    assert_eq!(inclusive(slot(0, 4), "8..9"), hex("40020010 6a000008 00040000 c0000000"));

    let shortest = |members| LabelSetField::shortest(channel(0), &set(members), &set("0..95")).unwrap().to_bytes();
    assert_eq!(shortest("0..6,8..95"), hex("10010008 22000007"));
    assert_eq!(shortest("0..9,90..95"), hex("3002000c 2200000a 22000059"));
}

#[test]
fn a_set_too_scattered_for_one_field_is_an_error() {
    let scattered: LabelSet = (0..10_000).step_by(2).collect();
    assert_eq!(LabelSetField::inclusive(channel(0), &scattered), Err(FieldError::TooLong));
    assert!(LabelSetField::inclusive(channel(0), &(i16::MIN..=i16::MAX).into()).is_ok());
}

#[test]
fn a_bitmaps_padding_is_ignored() {
    assert_eq!(LabelSetField::from_bytes(&hex("4002000c 22000000 7fffffff")).unwrap().numbers(), set("1"));
}

#[test]
fn a_label_set_field_that_contradicts_itself_is_refused() {
    assert_refused::<LabelSetField>(&[
        ("00020008 22000001", "count"),
        ("0002000c 22000001 24000001", "mixes grids"),
        ("2001000c 22000001 22000002", "count is not 2"),
        ("2002000c 22000002 22000001", "below its start"),
        ("20020014 6a000000 00040000 6a000008 00020000", "grid or width"),
        ("4021000c 22000000 ffffffff", "cut short"),
        ("40010010 22000000 80000000 00000000", "4 bytes follow"),
        ("4002000c 22007fff c0000000", "past the highest"),
        ("50000004", "unknown label set action 5"),
        ("00000002", "less than its own header"),
    ]);
}

#[test]
fn a_signalled_label_set_keeps_its_flags_and_its_open_ends() {
    let list: SignalledLabelSet = read("01014002 22000001 22000003");
    assert_eq!((list.exclude, list.flags, list.numbers()), (true, 5, set("1,3")));
    let range: SignalledLabelSet = read("02000002 00000000 00000000 6a000008 00040000");
    assert_eq!(range.subchannels, Subchannels::Range(None, Some(slot(8, 4))));
    assert_eq!((range.grid(), range.numbers()), (Some(Grid::Flexi), set("-32768..8")));
    assert_eq!(
        error::<SignalledLabelSet>("00000001 00000010"),
        FieldError::UnknownCode { what: "label type", code: 1 }
    );
    assert_refused::<SignalledLabelSet>(&[("00000002", "empty"), ("02000002 22000001", "two labels")]);
}

#[test]
fn label_sets_read_as_they_print() {
    assert_eq!(set(" 8, -3 .. 5,4").to_string(), "-3..5,8");
    assert_eq!("1,5..2".parse::<LabelSet>().unwrap_err().to_string(), r#""5..2" is not a range from low to high"#);
    for text in ["1,", "1-5", "40000", "1..", "1...3"] {
        assert!(text.parse::<LabelSet>().is_err(), "{text}");
    }
}

#[test]
fn a_width_is_a_positive_multiple_of_12_5_ghz() {
    for (text, m) in [("75GHz", 6), ("37.5 ghz", 3), ("12.5", 1), ("4.8THz", 384)] {
        assert_eq!(text.parse().ok(), Width::new(m), "{text}");
    }
    for text in ["0", "70GHz", "-50", "NaN", "inf", "1e9", "GHz", ""] {
        assert!(text.parse::<Width>().is_err(), "{text}");
    }
    assert_eq!(("12.5GHz".parse(), "75".parse::<Spacing>().ok()), (Ok(Spacing::Ghz12_5), None));
}

#[test]
fn layers_survive_their_names_and_their_code_points() {
    for switching in Switching::ALL {
        for &encoding in Encoding::ALL {
            let layer = Layer { switching, encoding };
            assert_eq!(layer.to_string().to_uppercase().parse(), Ok(layer));
            assert_eq!(Layer::from_codes(switching.code(), encoding.code()), Ok(layer));
        }
    }
    assert_eq!([150, 151, 152].map(|code| Layer::from_codes(code, 8)), [Ok(Layer::LAMBDA); 3]);
    assert_eq!([7, 12, 13].map(Encoding::from_code), [Some(Encoding::Otn); 3]);
    assert_eq!(Layer::from_codes(100, 3).unwrap_err().to_string(), "unknown encoding type 3");
    assert_eq!("psc".parse(), Ok(Layer::PACKET));
}

#[test]
fn priorities_run_from_0_to_7() {
    assert_eq!(["7", "8"].map(|text| text.parse().ok().map(Priority::number)), [Some(7), None]);
}
