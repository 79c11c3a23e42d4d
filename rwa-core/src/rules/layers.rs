//! Which link ends can carry an LSP: the tables of draft-otani-ccamp-gmpls-cspf-constraints-07, section 4.

use gmpls::{Encoding, Layer, Priority, Switching};

use crate::{Descriptor, Gbps};

/// The columns of the tables.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// Ingress or egress: the source's or the destination's own end of a link.
    Endpoint,
    /// Every other end.
    Transit,
}

/// The "BW" rows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum RateRule {
    /// Sub-rate switching: min <= X <= max.
    Between,
    /// An interface for one rate and framing: X = max.
    Exactly,
    /// A transparent interface: X <= max.
    AtMost,
}

/// The rows that a descriptor can fail.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Misfit {
    Switching,
    Encoding,
    Rate(RateRule),
}

/// The "SC" rows, alike in all tables.
fn switching_fits(lsp: Switching, end: Switching, role: Role) -> bool {
    match role {
        Role::Endpoint => end <= lsp,
        Role::Transit => end == lsp,
    }
}

/// The "Enc" rows: whether an end's encoding carries the LSP, and at which rates.
fn encoding_fits(lsp: Layer, end: Encoding, role: Role) -> Option<RateRule> {
    use Encoding::{Ethernet, Fiber, Lambda, Sdh};
    use Switching::{Fsc, L2sc, Lsc, Psc, Tdm};

    match (lsp.switching, lsp.encoding, end) {
        // Table 1 (TDM) and table 4 (PSC). The draft leaves L2SC open, and it follows them.
        (Psc | L2sc | Tdm, wanted, offered) if wanted == offered => Some(RateRule::Between),
        (Tdm, Ethernet, Sdh) if role == Role::Transit => Some(RateRule::Between),
        (Psc | L2sc | Tdm, _, _) => None,

        // Tables 3.2 and 3.3 (FSC): a fibre carries anything, and only a fibre carries a fibre.
        (Fsc, _, Fiber) => Some(RateRule::AtMost),
        (Lsc | Fsc, Fiber, _) => None,

        // Tables 2.2, 2.3 (LSC), 3.2 and 3.3 (FSC): a lambda carries any framing.
        (Lsc | Fsc, _, Lambda) => Some(RateRule::AtMost),

        // Tables 2.1 (LSC) and 3.1 (FSC): any other end carries its own framing.
        (Lsc | Fsc, wanted, offered) => (wanted == offered).then_some(RateRule::Exactly),
    }
}

fn rate_fits(rule: RateRule, descriptor: &Descriptor, rate: Gbps, priority: Priority) -> bool {
    let max = descriptor.max_lsp.map(|by_priority| by_priority[priority.index()]);
    let min = match rule {
        RateRule::Between => descriptor.min_lsp,
        RateRule::Exactly => max,
        RateRule::AtMost => None,
    };
    let fits = |rate: Gbps| min.is_none_or(|min| min.fits(rate)) && max.is_none_or(|max| rate.fits(max));
    // A port for 100G carries an OTU4 whole. Time slots and packets are counted with their overhead.
    fits(rate) || rule != RateRule::Between && fits(rate.without_overhead())
}

/// Why a descriptor does not carry an LSP at all of `rates`; `None` if it does.
#[inline]
pub(crate) fn misfit(
    descriptor: &Descriptor,
    lsp: Layer,
    rates: [Option<Gbps>; 2],
    priority: Priority,
    role: Role,
) -> Option<Misfit> {
    if !switching_fits(lsp.switching, descriptor.layer.switching, role) {
        return Some(Misfit::Switching);
    }
    let Some(rule) = encoding_fits(lsp, descriptor.layer.encoding, role) else { return Some(Misfit::Encoding) };
    let fits = rates.into_iter().flatten().all(|rate| rate_fits(rule, descriptor, rate, priority));
    (!fits).then_some(Misfit::Rate(rule))
}

/// The switching type of each descriptor that carries an LSP at all of `rates`.
pub(crate) fn fitting_switching(
    descriptors: &[Descriptor],
    lsp: Layer,
    rates: [Option<Gbps>; 2],
    priority: Priority,
    role: Role,
) -> impl Iterator<Item = Switching> {
    let fits = move |descriptor: &&Descriptor| misfit(descriptor, lsp, rates, priority, role).is_none();
    descriptors.iter().filter(fits).map(|descriptor| descriptor.layer.switching)
}

/// What an LSP offers as a link: the layers below its own that both of its ends offer, up to its rate.
///
/// Failing any it carries packets, or its own kind.
pub(crate) fn client_descriptors([near, far]: [&[Descriptor]; 2], lsp: Layer, rate: Option<Gbps>) -> Vec<Descriptor> {
    let (mut common, max_lsp) = (Vec::<Descriptor>::new(), rate.map(|rate| [rate; 8]));
    for own in near.iter().filter(|own| own.layer.switching < lsp.switching.min(Switching::Lsc)) {
        let other =
            far.iter().find(|it| it.layer == own.layer).filter(|_| common.iter().all(|it| it.layer != own.layer));
        let min_lsp = other.and_then(|it| if it.min_lsp > own.min_lsp { it.min_lsp } else { own.min_lsp });
        let min_lsp = min_lsp.map(|min| rate.filter(|&rate| rate < min).unwrap_or(min));
        common.extend(other.map(|_| Descriptor { layer: own.layer, max_lsp, min_lsp }));
    }
    if common.is_empty() {
        let layer = if lsp.switching < Switching::Lsc { lsp } else { Layer::PACKET };
        common.push(Descriptor { max_lsp, ..Descriptor::new(layer) });
    }
    common
}
