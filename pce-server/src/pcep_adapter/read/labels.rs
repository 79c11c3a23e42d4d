//! The WA object (RFC 8780, 4).

use gmpls::{Grid, Label, LabelSet, Switching, Width};
use pce_service::{Detail, LabelRule, Links};
use pcep::object::{ErrorCode, WavelengthAssignment};
use pcep::tlv::{self, SelectionMethod, Tlv, WavelengthRestriction};
use rwa_core::Assignment;

use super::{Reader, Reading, Stop, UNSUPPORTED};
use crate::pcep_adapter::address::{from_wire, place};

impl Reader<'_> {
    pub(super) fn read_assignment(&mut self, assignment: &WavelengthAssignment) -> Reading {
        if self.spec.segments.is_some() || self.spec.layer.is_some_and(|layer| layer.0 != Switching::Lsc) {
            return Err(Stop::Unsupported(ErrorCode::RWA_UNSUPPORTED));
        }
        self.form.assigns_wavelengths = true;
        (self.form.detail, self.spec.distributed) = (Some(Detail::Labels), !assignment.explicit);
        for tlv in &assignment.tlvs {
            match tlv {
                Tlv::WavelengthSelection(selection) if assignment.explicit => {
                    let seed = self.peer.salt.wrapping_add(self.rp.id.0.into());
                    self.spec.split_labels = selection.directions_may_differ;
                    self.spec.assignment = match selection.method {
                        SelectionMethod::ANY | SelectionMethod::FIRST_FIT => Assignment::FirstFit,
                        SelectionMethod::RANDOM => Assignment::Random { seed },
                        SelectionMethod::LEAST_LOADED => Assignment::LeastLoaded,
                        _ => return Err(UNSUPPORTED),
                    };
                }
                Tlv::WavelengthRestrictions(groups) => self.restrict_wavelengths(groups, &Links::All),
                _ => {}
            }
        }
        Ok(())
    }

    /// Every group applies. One that names no link applies to `all`.
    pub(super) fn restrict_wavelengths(&mut self, groups: &[WavelengthRestriction], all: &Links) {
        let mut rules: Vec<LabelRule> = Vec::new();
        for group in groups {
            let links = match &group.links {
                tlv::Links::All => all.clone(),
                tlv::Links::List(ids) => Links::List(ids.iter().copied().map(place).collect()),
                &tlv::Links::Range(first, last) => Links::Range(from_wire(first), from_wire(last)),
            };
            // An empty list has no grid, and needs none.
            let mut rule = LabelRule::only(links, group.labels.grid().unwrap_or(Grid::Flexi), group.labels.numbers());
            rule.slots = match group.labels.base() {
                // Only a list has labels of several widths, and it has more bytes than labels.
                Some(Label::Flexi { width, .. }) if rule.labels.len() > group.labels.wire_len() => {
                    vec![(width, rule.labels.clone())]
                }
                Some(Label::Flexi { .. }) => slots(group.labels.labels()),
                _ => Vec::new(),
            };
            rule.exclude = group.labels.excludes();
            match rules.last_mut().filter(|last| are_alternatives(last, &rule)) {
                Some(last) => {
                    last.labels = last.labels.union(&rule.labels);
                    last.slots.append(&mut rule.slots);
                }
                None => rules.push(rule),
            }
        }
        self.spec.labels.append(&mut rules);
    }
}

/// A range has one width, so ranges of several take a group each. No slot could meet two of those together.
fn are_alternatives(one: &LabelRule, other: &LabelRule) -> bool {
    let allows_slots = |rule: &LabelRule| !rule.exclude && !rule.slots.is_empty();
    allows_slots(one)
        && allows_slots(other)
        && one.links == other.links
        && one.slots.iter().all(|(width, _)| other.slots.iter().all(|(own, _)| own != width))
}

/// The centres of the slots of each width.
pub(super) fn slots(labels: impl IntoIterator<Item = Label>) -> Vec<(Width, LabelSet)> {
    let mut by_width = std::collections::BTreeMap::<Width, Vec<i16>>::new();
    for label in labels {
        if let Label::Flexi { n, width } = label {
            by_width.entry(width).or_default().push(n);
        }
    }
    by_width.into_iter().map(|(width, centres)| (width, centres.into_iter().collect())).collect()
}
