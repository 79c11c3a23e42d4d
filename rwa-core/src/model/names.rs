//! People's names for what the wire knows by number.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use unicode_normalization::UnicodeNormalization;

/// The names of some ports or SRLGs, one for each. A clone is cheap.
///
/// Names compare with their accents composed (Unicode's NFC), as a keyboard and a file may spell them differently.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Names<T>(Option<Arc<Tables<T>>>);

#[derive(Debug, Clone, PartialEq, Eq)]
struct Tables<T> {
    names: BTreeMap<T, Arc<str>>,
    numbers: BTreeMap<Arc<str>, T>,
}

/// Why a name cannot be given.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NameError {
    /// It could not be told from a number, or not be typed.
    #[error("the name is blank or a number, or holds a control character")]
    Unusable,
    /// It stands for another number.
    #[error("the name is given twice")]
    NameTaken,
    /// The number has another.
    #[error("the number has another name")]
    NumberTaken,
}

impl<T> Default for Names<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: Copy + Ord> Names<T> {
    /// Gives a number its name.
    pub fn insert(&mut self, number: T, name: &str) -> Result<(), NameError> {
        match (self.number(name), self.name(number)) {
            _ if !is_usable(name) || name.parse::<u32>().is_ok() => return Err(NameError::Unusable),
            (Some(same), _) if same == number => return Ok(()),
            (Some(_), _) => return Err(NameError::NameTaken),
            (_, Some(_)) => return Err(NameError::NumberTaken),
            (None, None) => {}
        }
        let empty = || Arc::new(Tables { names: BTreeMap::new(), numbers: BTreeMap::new() });
        let (tables, name) = (Arc::make_mut(self.0.get_or_insert_with(empty)), Arc::<str>::from(composed(name)));
        tables.names.insert(number, name.clone());
        tables.numbers.insert(name, number);
        Ok(())
    }

    /// The name of a number.
    pub fn name(&self, number: T) -> Option<&str> {
        self.0.as_ref()?.names.get(&number).map(|name| &**name)
    }

    /// The number of a name.
    pub fn number(&self, name: &str) -> Option<T> {
        self.0.as_ref()?.numbers.get(&*composed(name)).copied()
    }

    /// Each number that has a name, in order.
    pub fn iter(&self) -> impl Iterator<Item = (T, &str)> {
        self.0.iter().flat_map(|tables| &tables.names).map(|(&number, name)| (number, &**name))
    }
}

pub(crate) fn composed(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { name.into() } else { name.nfc().collect::<String>().into() }
}

pub(crate) fn is_usable(name: &str) -> bool {
    !name.trim().is_empty() && !name.contains(char::is_control)
}
