//! The fields, held to the examples of their RFCs and to properties.

#![allow(clippy::unwrap_used)]

mod constraints;
mod examples;
mod labels;
mod properties;
mod traffic;

use std::fmt::Debug;

use gmpls::{Field, FieldError, Label, LabelSet, Spacing, Width};

fn hex(words: &str) -> Vec<u8> {
    let digits: String = words.split_whitespace().collect();
    (0..digits.len()).step_by(2).map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap()).collect()
}

fn set(text: &str) -> LabelSet {
    text.parse().unwrap()
}

fn channel(n: i16) -> Label {
    Label::Dwdm { spacing: Spacing::Ghz100, n }
}

fn slot(n: i16, m: u16) -> Label {
    Label::Flexi { n, width: Width::new(m).unwrap() }
}

/// Reads a field, and checks that it is written as the same bytes.
#[track_caller]
fn read<T: Field>(words: &str) -> T {
    let field = T::from_bytes(&hex(words)).unwrap();
    assert_eq!(field.to_bytes(), hex(words));
    field
}

#[track_caller]
fn error<T: Field + Debug>(words: &str) -> FieldError {
    T::from_bytes(&hex(words)).unwrap_err()
}

/// Checks that each field is refused, with these words in the message.
#[track_caller]
fn assert_refused<T: Field + Debug>(cases: &[(&str, &str)]) {
    for (words, reason) in cases {
        let message = error::<T>(words).to_string();
        assert!(message.contains(reason), "{words}: {message}");
    }
}
