//! The places of a query as an IRO, an XRO and an RRO.

use pce_service::{Area, Excluded, Existing, Place, Recorded, Via};
use pcep::Address;
use pcep::object::{Iro, Rro, Xro};
use pcep::subobject::{Attribute, Element, Exclusion, Hop, HopLabel, RecordedHop};
use rwa_core::Stream;

use crate::pcep_adapter::address::to_wire;
use crate::query::QueryError;

/// For what a query in words never holds.
const NOT_IN_PCEP: QueryError = QueryError::Inconsistent("a part of the query cannot be sent over PCEP");

pub fn address(place: &Place) -> Result<Address, QueryError> {
    if let &Place::Address(address) = place { Ok(to_wire(address)) } else { Err(NOT_IN_PCEP) }
}

pub fn iro(entries: &[Via]) -> Result<Option<Iro>, QueryError> {
    let mut hops = Vec::new();
    for entry in entries {
        match entry {
            Via::Hop { area, strict, labels, .. } => {
                hops.push(Hop { loose: !strict, element: element(area)? });
                hops.extend(labels.iter().map(|&(stream, it)| Hop::strict(label(stream, it))));
            }
            Via::Not(one) => hops.push(Hop::strict(Element::Exclusions(exclusions(std::slice::from_ref(one))?))),
            _ => return Err(NOT_IN_PCEP),
        }
    }
    Ok(Some(Iro(hops)).filter(|iro| !iro.0.is_empty()))
}

pub fn xro(entries: &[pce_service::Exclusion]) -> Result<Option<Xro>, QueryError> {
    Ok(Some(Xro { failed: false, exclusions: exclusions(entries)? }).filter(|xro| !xro.exclusions.is_empty()))
}

pub fn rro(existing: &Existing) -> Result<Rro, QueryError> {
    let element = |entry: &Recorded| match entry {
        Recorded::Place(place) => address(place).map(Element::from),
        &Recorded::Label(stream, it) => Ok(label(stream, it)),
        _ => Err(NOT_IN_PCEP),
    };
    existing
        .route
        .iter()
        .map(|entry| Ok(RecordedHop { flags: 0, element: element(entry)? }))
        .collect::<Result<_, _>>()
        .map(Rro)
}

fn exclusions(entries: &[pce_service::Exclusion]) -> Result<Vec<Exclusion>, QueryError> {
    let (mut all, mut labelled) = (Vec::new(), None);
    for entry in entries {
        let mut push = |attribute, element| all.push(Exclusion { best_effort: entry.optional, attribute, element });
        let before = labelled.take();
        match &entry.what {
            Excluded::Nodes(area) => push(Attribute::NODE, element(area)?),
            Excluded::Interfaces(area) => push(Attribute::INTERFACE, element(area)?),
            Excluded::SrlgsOf(area) => push(Attribute::SRLG, element(area)?),
            Excluded::Srlg(group) => push(Attribute::SRLG, Element::Srlg(group.0)),
            Excluded::PathKey(key) => push(Attribute::INTERFACE, Element::PathKey { key: key.key, pce: key.pce }),
            Excluded::Label(link, stream, it) => {
                labelled = Some(link);
                if before != labelled {
                    push(Attribute::INTERFACE, address(link)?.into());
                }
                push(Attribute::INTERFACE, label(*stream, *it));
            }
            _ => return Err(NOT_IN_PCEP),
        }
    }
    Ok(all)
}

fn element(area: &Area) -> Result<Element, QueryError> {
    match area {
        Area::Place(place) => address(place).map(Element::from),
        Area::Prefix(prefix) => Ok(Element::Prefix { address: prefix.network(), length: prefix.prefix_len() }),
        _ => Err(NOT_IN_PCEP),
    }
}

fn label(stream: Stream, label: gmpls::Label) -> Element {
    HopLabel::new(label, stream == Stream::Up).into()
}
