//! What a router advertises of a bundle, as draft-xihua-ccamp-wson-link-bundle-01 has it.

use std::collections::BTreeMap;

use gmpls::{Encoding, Field, FieldError, Grid, Label, LabelSet, LabelSetField, PortLabelRestriction, PortLimit};
use gmpls::{PriorityLabels, Rate, Switching, Tlv, Width};
use rwa_core::{Band, Direction, Fault, Link, LinkId, Occupancy, Ted};

use super::layout::{Kind, Layout};
use super::te::{descriptor, link, top_level};

/// One direction of a bundle, as the router at its start floods it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Advertisement {
    /// The bundle.
    pub link: LinkId,
    /// The direction.
    pub direction: Direction,
    /// Its Link TLV (RFC 3630, 2.4.2): the body of a TE LSA.
    pub link_tlv: Vec<u8>,
}

/// The advertisement of each direction that is up of each bundle that is [summarized](crate::summarize).
///
/// It has the ends, metric, groups and SRLGs, the labels that the port allows, and each available label once for each
/// fibre on which it is free. The draft has no form for the flexi grid, and a bundle on that is a fault.
pub fn advertise(summary: &Ted, layout: Layout) -> Result<Vec<Advertisement>, Fault> {
    let ways = summary.links().flat_map(|link| Direction::BOTH.map(|direction| (link, direction)));
    let advertisements =
        ways.filter(|&((_, link), direction)| link.is_up(direction)).filter_map(|((id, link), direction)| {
            let Occupancy::Counts(counts) = &link.fibres[0].spectrum(direction).occupancy else { return None };
            let link_tlv = link_tlv(summary, link, direction, link.band.as_ref()?, counts, layout);
            let fault = |error| Fault::new(format!("links[{id}]"), format!("the bundle cannot be advertised: {error}"));
            Some(link_tlv.map(|link_tlv| Advertisement { link: id, direction, link_tlv }).map_err(fault))
        });
    advertisements.collect()
}

fn link_tlv(
    ted: &Ted,
    link: &Link,
    direction: Direction,
    band: &Band,
    counts: &BTreeMap<i16, u32>,
    layout: Layout,
) -> Result<Vec<u8>, FieldError> {
    const POINT_TO_POINT: u8 = 1;
    if band.grid == Grid::Flexi {
        return Err(FieldError::Invalid("the draft counts wavelengths, and has no form for the flexi grid"));
    }
    let (tail, head, like) = (link.tail(direction), link.head(direction), band.grid.label(0, Width::MIN));
    let way = link.attributes(direction).unwrap_or(&link.forward);
    let (switching, encoding) = (Switching::WSON_CODE, Encoding::Lambda.code());

    let mut capability = [vec![switching, encoding, 0, 0], [Rate::default(); 8].to_bytes()].concat();
    for labels in availability(like, counts)? {
        let field = layout.write(Kind::Labels, PriorityLabels { priorities: 0xFF, labels }.to_bytes());
        capability.extend(tlv(descriptor::AVAILABLE_LABELS, &field)?);
    }
    let own = ted.node(tail.node).restrictions.iter().filter(|rule| rule.ports.contains(tail.interface.port));
    let allowed =
        own.filter(|rule| rule.matrix.is_none() && rule.side.is_none()).filter_map(|rule| rule.labels.as_ref());
    let allowed = allowed.fold(band.labels.clone(), |all, labels| all.intersection(labels));
    let limit = PortLimit::Labels(LabelSetField::inclusive(like, &allowed)?);
    let restriction = PortLabelRestriction { matrix: None, switching, encoding, limit }.to_bytes();

    let sub_tlvs = [
        (link::TYPE, vec![POINT_TO_POINT]),
        (link::ID, ted.node(head.node).router_id.to_bytes()),
        (link::TE_METRIC, way.te_metric.to_bytes()),
        (link::ADMIN_GROUPS, way.admin_groups.to_bytes()),
        (link::IDENTIFIERS, [tail.interface.port.0, head.interface.port.0].to_bytes()),
        (link::SWITCHING_CAPABILITY, capability),
        (link::SRLGS, way.srlgs.iter().map(|srlg| srlg.0).collect::<Vec<_>>().to_bytes()),
        (link::LABEL_RESTRICTION, layout.write(Kind::Restriction, restriction)),
    ];
    let given = sub_tlvs.iter().filter(|(_, value)| !value.is_empty()).map(|(kind, value)| tlv(*kind, value));
    tlv(top_level::LINK, &given.collect::<Result<Vec<_>, _>>()?.concat())
}

/// One set of the labels that a single fibre has free, and a list that repeats each of the others.
fn availability(like: Label, counts: &BTreeMap<i16, u32>) -> Result<Vec<LabelSetField>, FieldError> {
    const LONGEST_LIST: usize = 4095;
    let single: LabelSet = counts.iter().filter(|&(_, &count)| count == 1).map(|(&n, _)| n).collect();
    let repeats = counts.iter().filter(|&(_, &count)| count > 1);
    let repeats = repeats.flat_map(|(&n, &count)| std::iter::repeat_n(like.with_n(n), count as usize));
    let repeats: Vec<_> = repeats.take(LONGEST_LIST + 1).collect();
    let single = (!single.is_empty() || repeats.is_empty()).then(|| LabelSetField::inclusive(like, &single));
    single.into_iter().chain((!repeats.is_empty()).then(|| LabelSetField::list(repeats, false))).collect()
}

fn tlv(kind: u16, value: &[u8]) -> Result<Vec<u8>, FieldError> {
    u16::try_from(value.len()).map_err(|_| FieldError::TooLong)?;
    let mut bytes = Vec::new();
    Tlv { kind, value }.write(&mut bytes);
    Ok(bytes)
}
