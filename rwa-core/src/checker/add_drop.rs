//! The add/drop ports that a route takes.

use gmpls::LabelSet;

use super::ports::meets_add_drop_labels;
use super::{Case, Verdict, Violation, require};
use crate::{Side, Stream};

pub(super) fn check(case: &Case) -> Verdict {
    let ends = [(&case.request.source, 0, Stream::Down), (&case.request.destination, case.last_hop(), Stream::Up)];
    for ((end, hop, added), given) in ends.into_iter().zip(case.route.bank_ports) {
        let (node, fault) = (case.ted.node(end.node), Violation::AddDrop(end.node));
        let named = end.port.filter(|&port| case.ted.attachment(end.node, port).is_none());
        let is_added = case.route.hops[hop].label.is_some() && case.lanes[hop][0].link.carrier.is_none();
        let needs_bank = named.is_none() && !node.banks.is_empty() && is_added;
        require(given.map_or(!needs_bank, |port| needs_bank && node.bank_of(port).is_some()), fault.clone())?;
        let Some(port) = named.or(given) else { continue };
        for (lane, label) in case.lanes[hop].iter().filter_map(|lane| Some((lane, lane.label?))) {
            let side = if lane.stream == added { Side::In } else { Side::Out };
            let meets = |lit: &LabelSet| meets_add_drop_labels(case.ted, end.node, label, lit);
            let is_taken = match node.bank_of(port) {
                Some(bank) => bank.busy.contains(port) || bank.contention && meets(&bank.used),
                None => node.lit_ports.iter().any(|lit| lit.port == port && lit.side == side && meets(&lit.labels)),
            };
            require(!is_taken, fault.clone())?;
        }
    }
    Ok(())
}
