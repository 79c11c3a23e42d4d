//! The Label Set Field (RFC 7579, 2.6).

use bytes::{Buf, BufMut};

use crate::bitmap::{Bitmap, MAX_COUNT};
use crate::field::{ensure, exactly, take_body};
use crate::{Field, FieldError, Grid, Label, LabelSet};

/// Labels of one grid as a list, a range or a bitmap. Flexi-grid labels take 64 bits, and count by their centres.
///
/// ```
/// use gmpls::{Field, Label, LabelSetField, Spacing};
///
/// let like = Label::Dwdm { spacing: Spacing::Ghz50, n: 0 };
/// let field = LabelSetField::inclusive(like, &"-35..60".parse()?)?;
/// assert_eq!(field.to_bytes(), [0x20, 2, 0, 12, 0x24, 0, 0xff, 0xdd, 0x24, 0, 0, 60]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct LabelSetField {
    exclude: bool,
    form: Form,
}

#[derive(Debug, Clone, PartialEq, Eq)]
enum Form {
    List(Vec<Label>),
    Range { first: Label, last: i16 },
    Bitmap { base: Label, bits: Bitmap },
}

impl LabelSetField {
    /// The shortest inclusive list, range or bitmap of `members`, in the grid and width of `like`.
    ///
    /// It fails only for more than 4,095 members that are not one range.
    pub fn inclusive(like: Label, members: &LabelSet) -> Result<Self, FieldError> {
        Self::shortest_of(like, members, false)
    }

    /// The shortest field that stands for `members` within `band`: it may exclude the rest of the band instead.
    pub fn shortest(like: Label, members: &LabelSet, band: &LabelSet) -> Result<Self, FieldError> {
        let exclusive = members.is_subset(band).then(|| Self::shortest_of(like, &band.difference(members), true));
        let candidates = [Some(Self::inclusive(like, members)), exclusive];
        candidates.into_iter().flatten().flatten().min_by_key(Self::wire_len).ok_or(FieldError::TooLong)
    }

    /// An inclusive or exclusive list of labels of one grid.
    pub fn list(labels: Vec<Label>, exclude: bool) -> Result<Self, FieldError> {
        if labels.len() > MAX_COUNT {
            return Err(FieldError::TooLong);
        }
        ensure_one_grid(&labels)?;
        Ok(Self { exclude, form: Form::List(labels) })
    }

    /// An inclusive or exclusive range.
    pub fn range(first: Label, last: Label, exclude: bool) -> Result<Self, FieldError> {
        ensure_range(first, last)?;
        Ok(Self { exclude, form: Form::Range { first, last: last.n() } })
    }

    /// A bitmap with a bit for each label from `base` to `last`.
    pub fn bitmap(base: Label, last: i16, members: LabelSet) -> Result<Self, FieldError> {
        Ok(Self { exclude: false, form: Form::Bitmap { base, bits: Bitmap::new(base.n()..=last, members)? } })
    }

    fn shortest_of(like: Label, named: &LabelSet, exclude: bool) -> Result<Self, FieldError> {
        let list = || Self::list(named.iter().map(|n| like.with_n(n)).collect(), exclude);
        let (Some(first), Some(last)) = (named.first(), named.last()) else { return list() };
        let range = (named.ranges().count() == 1).then(|| Self::range(like.with_n(first), like.with_n(last), exclude));
        let bitmap = (!exclude).then(|| Self::bitmap(like.with_n(first), last, named.clone()));
        let candidates = [range, Some(list()), bitmap];
        candidates.into_iter().flatten().flatten().min_by_key(Self::wire_len).ok_or(FieldError::TooLong)
    }

    /// Whether the labels that it names are left out, rather than the only ones.
    pub fn excludes(&self) -> bool {
        self.exclude
    }

    /// The grid of its labels. An empty list has none.
    pub fn grid(&self) -> Option<Grid> {
        self.base().map(Label::grid)
    }

    /// The first label on the wire, which for a bitmap need not be in the set.
    pub fn base(&self) -> Option<Label> {
        match &self.form {
            Form::List(labels) => labels.first().copied(),
            Form::Range { first: label, .. } | Form::Bitmap { base: label, .. } => Some(*label),
        }
    }

    /// The n of each label that it names, whether to include or to exclude.
    pub fn numbers(&self) -> LabelSet {
        match &self.form {
            Form::List(labels) => labels.iter().map(|label| label.n()).collect(),
            Form::Range { first, last } => (first.n()..=*last).into(),
            Form::Bitmap { bits, .. } => bits.members().clone(),
        }
    }

    /// The labels that it names. Those of a flexi-grid list may differ in width.
    pub fn labels(&self) -> Vec<Label> {
        match &self.form {
            Form::List(labels) => labels.clone(),
            Form::Range { first: like, .. } | Form::Bitmap { base: like, .. } => {
                self.numbers().iter().map(|n| like.with_n(n)).collect()
            }
        }
    }

    /// The n of each label that it speaks of: those that it names, and those whose bit in a bitmap is clear.
    pub fn span(&self) -> LabelSet {
        match &self.form {
            Form::Bitmap { bits, .. } => bits.span(),
            _ => self.numbers(),
        }
    }

    /// The labels of `band` that it allows.
    pub fn within(&self, band: &LabelSet) -> LabelSet {
        if self.exclude { band.difference(&self.numbers()) } else { band.intersection(&self.numbers()) }
    }

    /// The bytes that it takes on the wire.
    pub fn wire_len(&self) -> usize {
        4 + match &self.form {
            Form::List(labels) => labels.iter().map(|label| label.wire_len()).sum(),
            Form::Range { first, .. } => 2 * first.wire_len(),
            Form::Bitmap { base, bits } => base.wire_len() + bits.wire_len(),
        }
    }
}

impl Field for LabelSetField {
    fn read(input: &mut &[u8]) -> Result<Self, FieldError> {
        let (head, length) = (input.try_get_u16()?, input.try_get_u16()?);
        let (action, count) = (head >> 12, head & 0xFFF);
        exactly(take_body(input, length)?, |body| match action {
            0 | 1 => {
                let labels = Vec::read(body)?;
                ensure(labels.len() == usize::from(count), "a label list's count is not the number of its labels")?;
                Self::list(labels, action == 1)
            }
            2 | 3 => {
                ensure(count == 2, "a label range's count is not 2")?;
                Self::range(Label::read(body)?, Label::read(body)?, action == 3)
            }
            4 => {
                let base = Label::read(body)?;
                Ok(Self { exclude: false, form: Form::Bitmap { base, bits: Bitmap::read(body, base.n(), count)? } })
            }
            _ => Err(FieldError::unknown("label set action", action)),
        })
    }

    fn write(&self, out: &mut impl BufMut) {
        let (action, count) = match &self.form {
            Form::List(labels) => (0, labels.len() as u16),
            Form::Range { .. } => (2, 2),
            Form::Bitmap { bits, .. } => (4, bits.count()),
        };
        out.put_u16((action + u16::from(self.exclude)) << 12 | count);
        out.put_u16(self.wire_len() as u16);
        match &self.form {
            Form::List(labels) => labels.write(out),
            Form::Range { first, last } => [*first, first.with_n(*last)].iter().for_each(|label| label.write(out)),
            Form::Bitmap { base, bits } => {
                base.write(out);
                bits.write(out);
            }
        }
    }
}

pub(crate) fn ensure_one_grid(labels: &[Label]) -> Result<(), FieldError> {
    ensure(labels.windows(2).all(|pair| pair[0].grid() == pair[1].grid()), "a label list mixes grids")
}

pub(crate) fn ensure_range(first: Label, last: Label) -> Result<(), FieldError> {
    ensure(first.with_n(last.n()) == last, "the ends of a label range differ in grid or width")?;
    ensure(first.n() <= last.n(), "a label range ends below its start")
}
