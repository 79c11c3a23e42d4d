//! The WA object (RFC 8780, 4).

use gmpls::{Grid, Layer};
use pce_service::{Detail, LabelRule, Links};
use pcep::object::{ErrorCode, WavelengthAssignment};
use pcep::tlv::{self, SelectionMethod, Tlv, WavelengthRestriction};
use rwa_core::Assignment;

use super::{Reader, Reading, Stop, UNSUPPORTED};
use crate::pcep_adapter::address::{from_wire, place};

impl Reader<'_> {
    pub(super) fn read_assignment(&mut self, assignment: &WavelengthAssignment) -> Reading {
        if self.spec.segments.is_some() {
            return Err(Stop::Unsupported(ErrorCode::RWA_UNSUPPORTED));
        }
        self.spec.layer.get_or_insert(Layer::LAMBDA.into());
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
        self.spec.labels.extend(groups.iter().map(|group| {
            let links = match &group.links {
                tlv::Links::All => all.clone(),
                tlv::Links::List(ids) => Links::List(ids.iter().copied().map(place).collect()),
                &tlv::Links::Range(first, last) => Links::Range(from_wire(first), from_wire(last)),
            };
            // An empty list has no grid, and needs none.
            let mut rule = LabelRule::only(links, group.labels.grid().unwrap_or(Grid::Flexi), group.labels.numbers());
            rule.exclude = group.labels.excludes();
            rule
        }));
    }
}
