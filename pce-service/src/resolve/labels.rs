//! Limits on labels.

use std::net::IpAddr;

use gmpls::{Label, LabelSet};
use rwa_core::{Attachment, LabelLimit, Scope, Stream, Ted};

use super::{Resolution, Resolver, locate};
use crate::failure::Invalid;
use crate::place::{Address, Place, interfaces};
use crate::query::{LabelRule, Links};

/// The most label limits that lists and ranges of links may add up to.
const MAX_LABEL_LIMITS: usize = 1 << 14;

impl Resolver<'_> {
    pub(super) fn limit_labels(&mut self, rules: &[LabelRule]) -> Resolution {
        let ted = self.ted;
        for rule in rules {
            let scopes = match &rule.links {
                Links::All => vec![Scope::Everywhere],
                Links::First => vec![Scope::FirstLink],
                Links::Last => vec![Scope::LastLink],
                Links::List(places) => {
                    let link = |place| Ok(scope(self.link_at(place)?.ok_or(Invalid::NoSuchLink)?));
                    places.iter().map(link).collect::<Resolution<_>>()?
                }
                &Links::Range(first, last) => {
                    self.scan()?;
                    let within = interfaces(ted).filter(|&interface| is_between(ted, interface, first, last));
                    within.map(|(attachment, _)| scope(attachment)).collect()
                }
            };
            if scopes.is_empty() {
                return Err(Invalid::NoSuchLink.into());
            }
            if self.request.label_limits.len() + scopes.len() * rule.slots.len().max(1) > MAX_LABEL_LIMITS {
                return Err(Invalid::TooManyLabelLimits.into());
            }
            self.request.label_limits.extend(scopes.into_iter().map(|scope| {
                let mut limit = LabelLimit::only(scope, rule.grid, rule.labels.clone());
                limit.slots.clone_from(&rule.slots);
                (limit.exclude, limit.stream, limit.optional) = (rule.exclude, rule.stream, rule.optional);
                limit
            }));
        }
        Ok(())
    }

    pub(super) fn link_at(&self, place: &Place) -> Resolution<Option<Attachment>> {
        Ok(locate(self.ted, place)?.and_then(|end| self.ted.attachment(end.node, end.port?)))
    }
}

/// The limit to one label in one direction of a link.
pub(super) fn one_label(link: Attachment, stream: Stream, label: Label) -> LabelLimit {
    let mut limit = LabelLimit::only(scope(link), label.grid(), LabelSet::new());
    limit.insert(label);
    limit.stream = Some(stream);
    limit
}

fn scope(attachment: Attachment) -> Scope {
    attachment.fibre.map_or(Scope::Link(attachment.link), |fibre| Scope::Fibre(attachment.link, fibre))
}

/// Whether an interface lies in a range of link identifiers, in which zero is no bound (RFC 8780, 4.3).
fn is_between(ted: &Ted, (attachment, address): (Attachment, Option<IpAddr>), first: Address, last: Address) -> bool {
    match (first, last) {
        (Address::Ip(first), Address::Ip(last)) => address.is_some_and(|address| {
            address.is_ipv6() == first.is_ipv6() && first <= address && (address <= last || last.is_unspecified())
        }),
        (Address::Unnumbered(first, first_port), Address::Unnumbered(last, last_port)) => {
            let own = (ted.node(attachment.node).router_id, attachment.port.0);
            let end = (last, if last_port.0 == 0 { u32::MAX } else { last_port.0 });
            (first, first_port.0) <= own && (own <= end || last.is_unspecified())
        }
        _ => false,
    }
}
