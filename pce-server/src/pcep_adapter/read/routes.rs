//! The IRO, XRO and RRO (RFC 5440, 7.10 and 7.12; RFC 5521; RFC 8779, 2.6 and 2.7; RFC 8780, 4.4).

use gmpls::Label;
use ipnet::IpNet;
use pce_service::{Area, Cause, Excluded, Existing, PathKey, Recorded, Via};
use pcep::object::{Bandwidth, ErrorCode, Iro, RpFlags, Rro, Xro};
use pcep::subobject::{Attribute, Component, Element, Exclusion};
use rwa_core::{Port, Signals, Srlg, Stream};

use super::signal::read_amount;
use super::{MALFORMED, Reader, Reading, Slot, Slots, Stop, UNSUPPORTED};
use crate::pcep_adapter::address::place;

impl Reader<'_> {
    pub(super) fn read_waypoints(&mut self, iro: &Iro) -> Reading {
        for group in iro.0.chunk_by(|_, next| matches!(next.element, Element::Label(_))) {
            let (hop, labels) = (&group[0], &group[1..]);
            if matches!(hop.element, Element::Label(_)) || (!labels.is_empty() && hop.element.address().is_none()) {
                return Err(MALFORMED);
            }
            if let Element::Exclusions(exclusions) = &hop.element {
                for entry in exclusions {
                    let exclusion = exclusion(entry, resources(entry)?, unknown_in_exrs(entry))?;
                    self.spec.via.extend(exclusion.map(Via::Not));
                }
            } else if let Some(signals) = signals(&hop.element) {
                // The service takes an empty list for any signal.
                (signals != Signals::default()).then_some(()).ok_or(Cause::NoSignalLeft)?;
                self.spec.via.push(Via::Signals(signals));
            } else {
                let area = area(&hop.element)?.ok_or(UNSUPPORTED)?;
                let lambdas: Vec<_> = labels.iter().map_while(|hop| label(&hop.element)).collect();
                // Only the TED tells a router id, after which any label is malformed, from a link.
                let other = hop.element.address().filter(|_| lambdas.len() < labels.len());
                self.spec.via.push(Via::hop(area, !hop.loose, lambdas));
                self.spec.via.extend(other.map(|address| Via::OtherLabel(place(address))));
            }
        }
        Ok(())
    }

    pub(super) fn read_exclusions(&mut self, xro: &Xro) -> Reading {
        for group in xro.exclusions.chunk_by(|_, next| matches!(next.element, Element::Label(_))) {
            match group {
                [Exclusion { element: Element::Label(_), .. }, ..] | [] => return Err(MALFORMED),
                [entry] => {
                    let what = signals(&entry.element).map(Excluded::Signals).or(resources(entry)?);
                    self.spec.exclude.extend(exclusion(entry, what, UNSUPPORTED)?);
                }
                // A link that labels follow is not excluded itself.
                [link, labels @ ..] => {
                    let link = link.element.address().ok_or(MALFORMED)?;
                    for entry in labels {
                        let what =
                            label(&entry.element).map(|(stream, label)| Excluded::Label(place(link), stream, label));
                        self.spec.exclude.extend(exclusion(entry, what, Stop::Unsupported(ErrorCode::LABEL_NOT_MET))?);
                    }
                }
            }
        }
        Ok(())
    }

    pub(super) fn read_existing(&mut self, slots: &Slots) -> Reading {
        let has_failed = slots.get(Slot::Xro).and_then(|xro| xro.get::<Xro>()).is_some_and(|xro| xro.failed);
        if !has_failed && !self.rp.flags.contains(RpFlags::REOPTIMIZE) {
            return Ok(());
        }
        let mut existing = Box::<Existing>::default();
        if let Some(bandwidth) = slots.get(Slot::ExistingBandwidth).and_then(|object| object.get::<Bandwidth>()) {
            read_amount(&bandwidth.amount, self.spec.bidirectional, existing.bandwidth.insert(Default::default()))?;
        }
        let Some(rro) = slots.get(Slot::Rro).and_then(|rro| rro.get::<Rro>()) else {
            // RFC 5440, 7.4.1 spares an LSP without bandwidth, and RFC 5521, 2.1.1 spares none.
            let is_needed = has_failed || existing.bandwidth.unwrap_or(self.spec.bandwidth) != Default::default();
            return if is_needed && !self.peer.policy.lenient {
                Err(Stop::Invalid(ErrorCode::RRO_MISSING))
            } else {
                Ok(())
            };
        };
        existing.route = rro.0.iter().filter_map(|hop| recorded(&hop.element)).collect();
        existing.labels = self.old_labels;
        self.spec.existing = Some(existing);
        Ok(())
    }
}

/// `None` for what tells nothing of the resources that an LSP holds.
fn recorded(element: &Element) -> Option<Recorded> {
    Some(match *element {
        Element::Label(_) => label(element).map(|(stream, label)| Recorded::Label(stream, label))?,
        Element::Component { id: Component::Numbered(address), .. } => Recorded::ComponentAddress(address),
        Element::Component { id: Component::Unnumbered(port), .. } => Recorded::ComponentPort(Port(port)),
        Element::PathKey { key, pce } => Recorded::PathKey(PathKey { key, pce }),
        _ => Recorded::Place(place(element.address()?)),
    })
}

/// An entry that means nothing here fails, unless it is only desired.
fn exclusion(entry: &Exclusion, what: Option<Excluded>, otherwise: Stop) -> Reading<Option<pce_service::Exclusion>> {
    let Some(mut exclusion) = what.map(pce_service::Exclusion::from) else {
        return if entry.best_effort { Ok(None) } else { Err(otherwise) };
    };
    exclusion.optional = entry.best_effort;
    Ok(Some(exclusion))
}

fn resources(entry: &Exclusion) -> Reading<Option<Excluded>> {
    Ok(match (&entry.element, entry.attribute) {
        (&Element::Srlg(group), _) => Some(Excluded::Srlg(Srlg(group))),
        (&Element::PathKey { key, pce }, _) => Some(Excluded::PathKey(PathKey { key, pce })),
        (element, Attribute::NODE) => area(element)?.map(Excluded::Nodes),
        (element, Attribute::INTERFACE) => area(element)?.map(Excluded::Interfaces),
        (element, Attribute::SRLG) => area(element)?.map(Excluded::SrlgsOf),
        _ => None,
    })
}

fn area(element: &Element) -> Reading<Option<Area>> {
    Ok(match (element, element.address()) {
        (_, Some(address)) => Some(Area::Place(place(address))),
        (&Element::Prefix { address, length }, _) => {
            Some(Area::Prefix(IpNet::new(address, length).or(Err(MALFORMED))?))
        }
        _ => None,
    })
}

fn signals(element: &Element) -> Option<Signals> {
    let mut signals = Signals::default();
    match element {
        Element::InterfaceClasses(_, list) => signals.classes.clone_from(&list.classes),
        Element::ClientSignals(_, list) => signals.clients.clone_from(&list.0),
        _ => return None,
    }
    Some(signals)
}

/// A wavelength or a slot, with its direction.
fn label(element: &Element) -> Option<(Stream, Label)> {
    let Element::Label(label) = element else { return None };
    Some((if label.is_upstream() { Stream::Up } else { Stream::Down }, label.lambda()?))
}

/// RFC 5521, 2.2.2: the error's value is the subobject's type.
fn unknown_in_exrs(exclusion: &Exclusion) -> Stop {
    let kind = match exclusion.element {
        Element::Unknown(kind, _) => kind,
        Element::InterfaceClasses(..) => 8,
        Element::ClientSignals(..) => 9,
        Element::Label(_) => 10,
        Element::AutonomousSystem(_) => 32,
        _ => return UNSUPPORTED,
    };
    Stop::Unsupported(ErrorCode::unknown_exrs_subobject(kind))
}
