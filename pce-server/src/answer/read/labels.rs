//! The WA object (RFC 8780, 4).

use std::net::IpAddr;

use gmpls::Grid;
use pcep::object::{ErrorCode, WavelengthAssignment};
use pcep::tlv::{Links, SelectionMethod, Tlv, WavelengthRestriction};
use pcep::{Address, Unnumbered};
use rwa_core::{Assignment, Attachment, LabelLimit, Scope, Ted};

use super::places::{attachment_at, interfaces, scope};
use super::{Reader, Reading, Stop, UNSUPPORTED};
use crate::answer::leg::Shape;

/// The most label limits that ranges of links may add up to.
const MAX_LABEL_LIMITS: usize = 1 << 14;
const NO_SUCH_LINK: Stop = Stop::Invalid(ErrorCode::RWA_ENCODING);

impl Reader<'_> {
    pub(super) fn read_assignment(&mut self, assignment: &WavelengthAssignment) -> Reading {
        if self.demand.segments.is_some() {
            return Err(Stop::Unsupported(ErrorCode::RWA_UNSUPPORTED));
        }
        self.demand.request.layer.get_or_insert(gmpls::Layer::LAMBDA);
        self.demand.shape = if assignment.explicit { Shape::Labels } else { Shape::LabelSets };
        for tlv in &assignment.tlvs {
            match tlv {
                Tlv::WavelengthSelection(selection) if assignment.explicit => {
                    let seed = self.context.peer.salt.wrapping_add(self.rp.id.0.into());
                    let request = &mut self.demand.request;
                    request.split_labels = selection.directions_may_differ && request.bidirectional;
                    request.assignment = match selection.method {
                        SelectionMethod::ANY | SelectionMethod::FIRST_FIT => Assignment::FirstFit,
                        SelectionMethod::RANDOM => Assignment::Random { seed },
                        SelectionMethod::LEAST_LOADED => Assignment::LeastLoaded,
                        _ => return Err(UNSUPPORTED),
                    };
                }
                Tlv::WavelengthRestrictions(groups) => self.restrict_wavelengths(groups, Scope::Everywhere)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// Every group applies. One that names no link applies to `all`.
    pub(super) fn restrict_wavelengths(&mut self, groups: &[WavelengthRestriction], all: Scope) -> Reading {
        let ted = self.context.ted;
        for group in groups {
            let scopes = match &group.links {
                Links::All => vec![all],
                Links::List(ids) => ids
                    .iter()
                    .map(|&id| attachment_at(ted, id).map(scope).ok_or(NO_SUCH_LINK))
                    .collect::<Reading<_>>()?,
                Links::Range(first, last) => {
                    self.scan()?;
                    let within = interfaces(ted).filter(|&interface| is_between(ted, interface, *first, *last));
                    within.map(|(attachment, _)| scope(attachment)).collect()
                }
            };
            let limits = &mut self.demand.request.label_limits;
            if scopes.is_empty() {
                return Err(NO_SUCH_LINK);
            }
            if limits.len() + scopes.len() > MAX_LABEL_LIMITS {
                return Err(Stop::Unsupported(ErrorCode::RWA_MEMORY));
            }
            // An empty list has no grid, and needs none.
            let (grid, labels) = (group.labels.grid().unwrap_or(Grid::Flexi), group.labels.numbers());
            let limit = if group.labels.excludes() { LabelLimit::except } else { LabelLimit::only };
            limits.extend(scopes.into_iter().map(|scope| limit(scope, grid, labels.clone())));
        }
        Ok(())
    }
}

/// Whether an interface lies in a range of link identifiers, in which zero is no bound (RFC 8780, 4.3).
fn is_between(ted: &Ted, (attachment, address): (Attachment, Option<IpAddr>), first: Address, last: Address) -> bool {
    match (first, last) {
        (Address::Ip(first), Address::Ip(last)) => address.is_some_and(|address| {
            address.is_ipv6() == first.is_ipv6() && first <= address && (address <= last || last.is_unspecified())
        }),
        (Address::Unnumbered(first), Address::Unnumbered(last)) => {
            let own = Unnumbered { router: ted.node(attachment.node).router_id, interface: attachment.port.0 };
            let end = Unnumbered { interface: if last.interface == 0 { u32::MAX } else { last.interface }, ..last };
            first <= own && (own <= end || last.router.is_unspecified())
        }
        _ => false,
    }
}
