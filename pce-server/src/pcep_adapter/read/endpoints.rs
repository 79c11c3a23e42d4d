//! END-POINTS, and what restricts each end (RFC 8779, 2.5; RFC 8780, 4.4).

use gmpls::{LabelSet, SignalledLabelSet, Subchannels};
use pce_service::{LabelRule, Links};
use pcep::object::{EndPoints, ErrorCode, RpFlags};
use pcep::tlv::Tlv;
use rwa_core::{Signals, Stream};

use super::labels::slots;
use super::{Reader, Reading, Stop};

/// The flags of a LABEL-SET TLV (RFC 8779, 2.5.2.5).
const UPSTREAM: u16 = 1;
const OLD: u16 = 2;
const SUGGESTED: u16 = 4;
/// How many suggested labels are tried in their order, before the rest are tried as one set.
const MAX_ORDERED_SUGGESTIONS: usize = 8;

impl Reader<'_> {
    pub(super) fn restrict_endpoints(&mut self, ends: &EndPoints) -> Reading {
        let EndPoints::Generalized { source, destination } = ends else { return Ok(()) };
        self.spec.signals = [
            self.restrict_endpoint(&source.restrictions, &Links::First)?,
            self.restrict_endpoint(&destination.restrictions, &Links::Last)?,
        ];
        Ok(())
    }

    /// Gives the signals that the end accepts.
    fn restrict_endpoint(&mut self, tlvs: &[Tlv], link: &Links) -> Reading<Signals> {
        const UNSUPPORTED_TLV: Stop = Stop::Unsupported(ErrorCode::UNSUPPORTED_ENDPOINT_TLV);
        let (mut signals, mut payloads, mut allowed) = (Signals::default(), Vec::new(), Vec::new());
        for tlv in tlvs {
            match tlv {
                Tlv::LabelRequest { layer, payload } => {
                    self.endpoint_layer.get_or_insert(layer.layer().or(Err(UNSUPPORTED_TLV))?.into());
                    // G-PID 0 is "unknown".
                    payloads.extend(Some(*payload).filter(|payload| payload.0 != 0));
                }
                Tlv::LabelSet(labels) if labels.flags & OLD != 0 => self.note_old_label(labels)?,
                Tlv::LabelSet(labels) => self.read_label_set(labels, link, &mut allowed)?,
                Tlv::WavelengthRestrictions(groups) => self.restrict_wavelengths(groups, link),
                Tlv::InterfaceClasses(list) => signals.classes.extend(&list.classes),
                Tlv::ClientSignals(list) => signals.clients.extend(&list.0),
                _ => return Err(UNSUPPORTED_TLV),
            }
        }
        if signals.clients.is_empty() {
            signals.clients = payloads;
        }
        // One slot asks for a frequency slot channel of its width. BANDWIDTH, which is read later, wins.
        if let Some([(width, centres)]) = allowed.first().map(|rule| &rule.slots[..])
            && centres.len() == 1
        {
            self.spec.bandwidth.width = Some(*width);
        }
        self.spec.labels.append(&mut allowed);
        Ok(signals)
    }

    /// Inclusive sets of one direction add up in `allowed` (RFC 3471, 3.5).
    fn read_label_set(&mut self, set: &SignalledLabelSet, link: &Links, allowed: &mut Vec<LabelRule>) -> Reading {
        // A range with neither bound is every label of any grid.
        let grid = set.grid().unwrap_or(gmpls::Grid::Flexi);
        if set.grid().is_none() && !set.exclude {
            return Ok(());
        }
        let limit = |labels: LabelSet, slots| {
            let mut limit = LabelRule::only(link.clone(), grid, labels);
            limit.slots = slots;
            limit.stream = Some(if set.flags & UPSTREAM == 0 { Stream::Down } else { Stream::Up });
            (limit.exclude, limit.optional) = (set.exclude, set.flags & SUGGESTED != 0);
            limit
        };
        let all_slots = match &set.subchannels {
            Subchannels::List(labels) => slots(labels.iter().copied()),
            Subchannels::Range(first, last) => {
                slots(first.or(*last)).into_iter().map(|(width, _)| (width, set.numbers())).collect()
            }
        };
        let mut whole = limit(set.numbers(), all_slots);
        if let (Subchannels::List(labels), false, true) = (&set.subchannels, set.exclude, whole.optional) {
            let ordered = labels.iter().take(MAX_ORDERED_SUGGESTIONS.min(labels.len() - 1));
            self.spec.labels.extend(ordered.map(|&label| limit((label.n()..=label.n()).into(), slots([label]))));
        }
        match allowed.iter_mut().find(|earlier| earlier.stream == whole.stream) {
            _ if whole.exclude || whole.optional => self.spec.labels.push(whole),
            None => allowed.push(whole),
            Some(earlier) if earlier.grid == grid => {
                earlier.labels = earlier.labels.union(&whole.labels);
                earlier.slots.append(&mut whole.slots);
            }
            Some(_) => return Err(Stop::Unsupported(ErrorCode::LABEL_SET_NOT_MET)),
        }
        Ok(())
    }

    fn note_old_label(&mut self, set: &SignalledLabelSet) -> Reading {
        let code = match &set.subchannels {
            _ if !self.rp.flags.contains(RpFlags::REOPTIMIZE) => ErrorCode::OLD_LABEL_WITHOUT_REOPTIMIZATION,
            _ if set.flags & SUGGESTED != 0 => ErrorCode::OLD_LABEL_LOOSE,
            Subchannels::List(labels) if labels.len() == 1 && !set.exclude => {
                self.old_labels[usize::from(set.flags & UPSTREAM)].get_or_insert(labels[0]);
                return Ok(());
            }
            _ => ErrorCode::OLD_LABEL_FORMAT,
        };
        Err(Stop::Invalid(code))
    }
}
