//! Other tools' files.

use rwa_core::{Band, Fault, Faults};

use crate::Loaded;

/// The kinds of file that can be read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A TED file.
    Ted,
}

/// What an import cannot learn from its file.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct ImportOptions {
    band: Option<Option<Band>>,
}

impl ImportOptions {
    /// Gives every link this grid, or none for a packet network.
    #[must_use]
    pub fn with_band(mut self, band: Option<Band>) -> Self {
        self.band = Some(band);
        self
    }
}

/// Reads the content of a file, and recognises its [`Format`].
pub fn read(bytes: &[u8], _: &ImportOptions) -> Result<Loaded, Faults> {
    let text = std::str::from_utf8(bytes).map_err(|error| Fault::new("", error.to_string()))?;
    Ok(Loaded { ted: crate::from_json(text)?, format: Format::Ted, notes: Vec::new() })
}
