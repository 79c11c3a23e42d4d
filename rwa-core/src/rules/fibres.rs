//! The channels that a signal can take on a fibre, and so on an edge.

use std::borrow::Cow;

use gmpls::LabelSet;

use super::{Rules, Streams, Takes};
use crate::channels::{Channel, Channels, bits, covered_labels};
use crate::inventory::DirectedFibre;
use crate::topology::EdgeId;
use crate::{Band, Occupancy, Side, Spectrum, Stream};

/// The labels that a request may take on one fibre. The usual kind is read in place.
struct Offer<'a> {
    labels: Cow<'a, LabelSet>,
    except: Option<&'a LabelSet>,
}

impl Offer<'_> {
    #[inline(always)]
    fn bits_from(&self, first: i32) -> u64 {
        self.labels.bits_from(first) & !self.except.map_or(0, |except| except.bits_from(first))
    }
}

impl<'a> Rules<'a> {
    /// The fibres of an edge.
    #[inline]
    pub fn fibres(&self, id: EdgeId) -> impl Iterator<Item = DirectedFibre> + use<'a> {
        let topology = &self.inventory.topology;
        let edge = topology.edge(id);
        topology.fibres(id).iter().map(|&fibre| DirectedFibre { link: edge.link, fibre, direction: edge.direction })
    }

    /// The channels that the signal can take on a fibre, where upstream means on its way back.
    pub fn usable(&self, fibre: DirectedFibre) -> Channels {
        let mut channels = Channels::none(self.space.words());
        self.add_usable(fibre, 0, &mut channels);
        channels
    }

    pub fn is_usable(&self, fibre: DirectedFibre, channel: Channel) -> bool {
        let (link, mut word) = (self.inventory.link(fibre.link), [0]);
        // On a bundle most fibres fail for the plain reason, which is quick to see.
        if let (Some(band), Some(width), true) =
            (&link.band, self.signal.width(), self.signal.streams.include(Stream::Down))
        {
            let offer = self.offer(band, link.fibres[fibre.fibre.index()].spectrum(fibre.direction));
            let covered = covered_labels(self.space.label(band.grid, channel, width));
            if (offer.bits_from((*covered.start()).into()).trailing_ones() as usize) < covered.len().min(64) {
                return false;
            }
        }
        self.add_usable(fibre, channel.index() / 64, &mut word);
        word[0] >> (channel.index() % 64) & 1 == 1
    }

    /// Adds part of [`Self::usable`] to `words`, which start at the word `first`.
    pub fn add_usable(&self, fibre: DirectedFibre, first: usize, words: &mut [u64]) {
        let (lit, also) = match self.signal.streams {
            Streams::Only(Stream::Down) => (fibre, None),
            Streams::Only(Stream::Up) => (fibre.reversed(), None),
            Streams::Both => (fibre, Some(fibre.reversed())),
        };
        let (link, all) = (self.inventory.link(fibre.link), || [lit].into_iter().chain(also));
        let spectrum = |fibre: DirectedFibre| link.fibres[fibre.fibre.index()].spectrum(fibre.direction);
        let works = |fibre: DirectedFibre| {
            link.attributes(fibre.direction)
                .is_some_and(|own| own.up && spectrum(fibre).up || self.signal.ignored.failures)
        };
        let own = &link.fibres[fibre.fibre.index()];
        let is_taken = |takes| own.busy || own.carries_lsps && takes != Takes::Nothing;
        match (&link.band, self.signal.takes) {
            _ if !all().all(works) => {}
            (None, takes) if is_taken(takes) && !self.signal.ignored.port_use => {}
            (_, Takes::Label { .. } | Takes::Fibre) if link.is_forwarding_adjacency() => {}
            (Some(band), Takes::Label { width, .. }) => {
                let (offer, back) =
                    (self.offer(band, spectrum(lit)), also.map(|back| self.offer(band, spectrum(back))));
                let labels =
                    |first| offer.bits_from(first) & back.as_ref().map_or(u64::MAX, |back| back.bits_from(first));
                let fitting =
                    (first..first + words.len()).map(|index| self.space.fitting_word(band.grid, labels, width, index));
                if !self.inventory.topology.features.restrictions {
                    return words.iter_mut().zip(fitting).for_each(|(word, fitting)| *word |= fitting);
                }
                let mut channels = Channels::none(self.space.words());
                channels[first..].iter_mut().zip(fitting).for_each(|(word, fitting)| *word = fitting);
                for port in all().flat_map(|fibre| [Side::Out, Side::In].map(|side| self.port_use(fibre, side))) {
                    self.restrict(&port, None, &mut channels);
                }
                bits::unite(words, &channels[first..]);
            }
            (Some(band), Takes::Fibre) if all().any(|fibre| spectrum(fibre).free(band) != band.labels) => {}
            _ => bits::unite(words, &Channels::only(self.space.words(), self.space.unlabelled())[first..]),
        }
    }

    /// Those of the usable channels of a fibre for which a backup path needs no label of its own.
    pub fn shared(&self, fibre: DirectedFibre) -> Channels {
        let (band, spectrum) = self.inventory.spectrum(fibre);
        match (band.zip(self.signal.width()), &spectrum.shared_backup) {
            (Some((band, width)), Some(sets)) => {
                self.space.fitting(band.grid, &sets[self.signal.priority.index()], width).and(&self.usable(fibre))
            }
            (Some(_), None) => Channels::none(self.space.words()),
            (None, _) => self.usable(fibre),
        }
    }

    /// RFC 7579, 2.4 and 2.5.
    #[inline]
    fn offer(&self, band: &'a Band, spectrum: &'a Spectrum) -> Offer<'a> {
        if let Spectrum { occupancy: Occupancy::Used(used), by_priority: None, shared_backup: None, .. } = spectrum {
            return Offer { labels: Cow::Borrowed(&band.labels), except: Some(used) };
        }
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
        Offer { labels: Cow::Owned(labels), except: None }
    }
}
