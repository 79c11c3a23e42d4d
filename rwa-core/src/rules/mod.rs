//! What the equipment allows, stated once for both engines.

mod crossing;
mod layers;
mod ports;

pub(crate) use crossing::{Passage, Turn, Turns};
use gmpls::{Grid, Priority, Width};
pub(crate) use layers::{Misfit, RateRule, Role, descriptors, fitting_switching, misfit};
pub(crate) use ports::PortUse;

use crate::channels::{ChannelSpace, Channels, bits};
use crate::topology::StrandId;
use crate::{Band, Side, Spectrum, Stream, Ted};

/// What an LSP takes on a fibre.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Takes {
    /// A label, which a converter may change if `convertible`.
    Label { width: Width, convertible: bool },
    /// The whole fibre.
    Fibre,
    /// Only bandwidth.
    Nothing,
}

/// The directions of a path that take the channel being searched for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Streams {
    Only(Stream),
    Both,
}

impl Streams {
    pub fn include(self, stream: Stream) -> bool {
        self == Self::Both || self == Self::Only(stream)
    }
}

/// Rules of the network that an explanation sets aside, to see whether a path appears.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Lifted {
    pub failures: bool,
    pub matrices: bool,
    pub restrictions: bool,
    pub pool_use: bool,
}

/// The part of a request that decides which channels are usable where. Many requests share one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Signal {
    pub takes: Takes,
    pub streams: Streams,
    pub priority: Priority,
    pub backup: bool,
    pub lifted: Lifted,
}

impl Signal {
    pub fn width(self) -> Option<Width> {
        match self.takes {
            Takes::Label { width, .. } => Some(width),
            Takes::Fibre | Takes::Nothing => None,
        }
    }

    pub fn is_convertible(self) -> bool {
        matches!(self.takes, Takes::Label { convertible: true, .. })
    }
}

/// The rules of one snapshot, for one signal.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Rules<'a> {
    pub ted: &'a Ted,
    pub signal: Signal,
    pub space: ChannelSpace,
}

impl<'a> Rules<'a> {
    pub fn new(ted: &'a Ted, signal: Signal) -> Self {
        let space = if signal.width().is_some() { ted.topology().space } else { ChannelSpace::UNLABELLED };
        Self { ted, signal, space }
    }

    /// The channels that the signal can take on a strand, where upstream means on its twin.
    pub fn usable(&self, strand: StrandId) -> Channels {
        match (self.signal.streams, self.ted.topology().twin(strand)) {
            (Streams::Only(Stream::Down), _) => self.usable_one_way(strand),
            (Streams::Only(Stream::Up), Some(twin)) => self.usable_one_way(twin),
            (Streams::Both, Some(twin)) => self.usable_one_way(strand).and(&self.usable_one_way(twin)),
            (_, None) => Channels::none(self.space.words()),
        }
    }

    /// The channels on a strand for which a backup path needs no label of its own.
    pub fn shared(&self, strand: StrandId) -> Channels {
        let (band, spectrum) = self.ted.fibre_of(strand);
        match (band.zip(self.signal.width()), &spectrum.shared_backup) {
            (Some((band, width)), Some(sets)) => {
                self.space.fitting(band.grid, &sets[self.signal.priority.index()], width)
            }
            (Some(_), None) => Channels::none(self.space.words()),
            (None, _) => Channels::only(self.space.words(), self.space.unlabelled()),
        }
    }

    /// The grid and the width of the label that the signal takes on a strand, if it takes one.
    pub fn labelling(&self, strand: StrandId) -> Option<(Grid, Width)> {
        self.ted.topology().strand(strand).grid.zip(self.signal.width())
    }

    fn usable_one_way(&self, strand: StrandId) -> Channels {
        let words = self.space.words();
        if !self.signal.lifted.failures && !self.ted.is_working(strand) {
            return Channels::none(words);
        }
        match (self.ted.fibre_of(strand), self.signal.takes) {
            ((Some(band), spectrum), Takes::Label { width, .. }) => {
                let mut channels = self.on_offer(band, spectrum, width);
                if self.ted.topology().features.restrictions && !bits::is_empty(&channels) {
                    self.restrict(&self.port_use(strand, Side::Out), None, &mut channels);
                    self.restrict(&self.port_use(strand, Side::In), None, &mut channels);
                }
                channels
            }
            ((Some(band), spectrum), Takes::Fibre) if spectrum.free(band) != band.labels => Channels::none(words),
            _ => Channels::only(words, self.space.unlabelled()),
        }
    }

    /// RFC 7579, 2.4 and 2.5.
    fn on_offer(&self, band: &Band, spectrum: &Spectrum, width: Width) -> Channels {
        let priority = self.signal.priority.index();
        let mut labels =
            spectrum.by_priority.as_ref().map_or_else(|| spectrum.free(band), |sets| sets[priority].clone());
        if let Some(shared) = &spectrum.shared_backup {
            labels = if self.signal.backup {
                labels.union(&shared[priority])
            } else {
                shared.iter().fold(labels, |labels, reserved| labels.difference(reserved))
            };
        }
        self.space.fitting(band.grid, &labels, width)
    }
}
