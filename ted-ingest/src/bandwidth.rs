//! What the bandwidths that an IGP gives a link mean for one LSP.

use gmpls::Layer;
use rwa_core::{Attributes, Descriptor, Gbps, LinkEnd};

/// Sets the bandwidths of one direction from those of RFC 3630, 2.5.6 to 2.5.8. Each that is missing is the one before.
pub(crate) fn set_bandwidths(
    way: &mut Attributes,
    maximum: Option<Gbps>,
    reservable: Option<Gbps>,
    unreserved: Option<[Gbps; 8]>,
) {
    let advertised = reservable.or(maximum);
    way.reservable = advertised.or(way.reservable);
    let ceiling = way.reservable.map_or(f64::MAX, |reservable| reservable.0);
    let left = unreserved.or(way.unreserved.as_deref().copied()).or(advertised.map(|rate| [rate; 8]));
    way.unreserved = left.map(|rates| rates.map(|rate| Gbps(rate.0.min(ceiling))).into());
}

/// However much of a packet link may be reserved, one LSP gets at most its maximum bandwidth (RFC 4202, 2.4.2).
pub(crate) fn cap_lsps(end: &mut LinkEnd, way: &Attributes, maximum: Option<Gbps>) {
    let Some(maximum) = maximum.filter(|&maximum| way.reservable > Some(maximum)) else { return };
    if end.descriptors.is_empty() {
        end.descriptors.push(Descriptor::new(Layer::PACKET));
    }
    for descriptor in &mut end.descriptors {
        descriptor.max_lsp.get_or_insert([maximum; 8]);
    }
}
