//! Turns advertised resource blocks into converter pools.

use std::collections::{BTreeMap, HashMap};

use gmpls::{LabelSet, LabelSetField, LinkDirection, PoolState, Processing, ResourceBlockInfo, ResourceWavelengths};
use rwa_core::{Pool, PortSet};

use super::equipment::Ports;
use super::labels::allowed;
use crate::ospf::te::Resources;

/// A range on the wire can name billions of blocks.
const MAX_BLOCKS: u64 = 4096;
/// A block without a state has enough for every signal (RFC 7581, A.3).
const PLENTY: u16 = u16::MAX;

/// The pools of a node, or `None` if it advertises no block. Blocks that are alike make one pool.
pub(super) fn pools(resources: &[&Resources], ports: &Ports) -> Result<Option<Vec<Pool>>, String> {
    let infos = || resources.iter().flat_map(|resources| &resources.blocks);
    if infos().map(|info| info.blocks.count()).sum::<u64>() > MAX_BLOCKS {
        return Err(format!("it has more than {MAX_BLOCKS} resource blocks"));
    }
    let blocks: BTreeMap<_, _> =
        infos().flat_map(|info| info.blocks.ranges().flatten().map(move |id| (id, info))).collect();
    let free: HashMap<_, _> =
        resources.iter().flat_map(|resources| &resources.states).flat_map(PoolState::available).collect();
    let mut groups: Vec<(Pool, u32, u32)> = Vec::new();
    for (&block, info) in &blocks {
        let Some(pool) = describe(block, info, resources, ports) else { continue };
        let free = u32::from(free.get(&block).copied().unwrap_or(PLENTY));
        match groups.iter_mut().find(|(alike, ..)| *alike == pool) {
            // An ERO names the first block that has room.
            Some((_, all_free @ 0, named)) => (*all_free, *named) = (free, block),
            Some((_, all_free, _)) => *all_free += free,
            None => groups.push((pool, free, block)),
        }
    }
    // Only what is free is advertised. A pool with none keeps its place as one converter in use.
    let counted = groups.into_iter().map(|(mut pool, free, block)| {
        pool.block_id = Some(block).filter(|_| pool.regenerator);
        (pool.count, pool.used) = (free.max(1), u32::from(free == 0));
        pool
    });
    Ok((!blocks.is_empty()).then(|| counted.collect()))
}

/// One block, without its counts; `None` if no signal can pass it.
fn describe(block: u32, info: &ResourceBlockInfo, resources: &[&Resources], ports: &Ports) -> Option<Pool> {
    let mut pool = Pool::default();
    pool.in_ports = reaching(block, LinkDirection::Input, resources, ports);
    pool.out_ports = reaching(block, LinkDirection::Output, resources, ports);
    pool.in_labels =
        passing(block, |wavelengths| &wavelengths.input, resources, &ports.labels_at(pool.in_ports.as_ref()));
    pool.out_labels =
        passing(block, |wavelengths| &wavelengths.output, resources, &ports.labels_at(pool.out_ports.as_ref()));
    pool.regenerator = info.processing.iter().any(|step| matches!(step, Processing::Regeneration { level: 3, .. }));
    pool.signals.classes = info.classes.iter().flat_map(|list| list.classes.iter().copied()).collect();
    pool.signals.classes.sort_unstable();
    pool.signals.classes.dedup();
    pool.signals.clients = info.clients.iter().flat_map(|list| list.0.iter().copied()).collect();
    pool.max_mbps = info.bit_rates.iter().map(|rate| (rate.gbps() * 1e3).round() as u32).max();
    let is_closed = [&pool.in_ports, &pool.out_ports].into_iter().flatten().any(PortSet::is_empty)
        || [&pool.in_labels, &pool.out_labels].into_iter().flatten().any(LabelSet::is_empty);
    (!is_closed).then_some(pool)
}

/// The ports on one side of a block; `None` if the node does not limit that side.
fn reaching(block: u32, side: LinkDirection, resources: &[&Resources], ports: &Ports) -> Option<PortSet> {
    let pairs = resources.iter().flat_map(|resources| &resources.access).flat_map(|access| &access.pairs);
    let mut pairs = pairs.filter(|(links, _)| links.direction() == side).peekable();
    pairs.peek()?;
    let sets: Vec<_> =
        pairs.filter(|(_, blocks)| blocks.contains(block)).map(|(links, _)| ports.resolve(links)).collect();
    Some(PortSet::from_ranges(sets.iter().flat_map(PortSet::ranges)))
}

/// The labels on one side of a block; `None` if the node does not limit that side.
fn passing(
    block: u32,
    side: fn(&ResourceWavelengths) -> &Option<LabelSetField>,
    resources: &[&Resources],
    band: &LabelSet,
) -> Option<LabelSet> {
    let limits = resources.iter().flat_map(|resources| &resources.wavelengths);
    let fields = limits.filter(|limit| limit.blocks.contains(block)).flat_map(side);
    fields.fold(None, |labels, field| Some(allowed(field, labels.as_ref().unwrap_or(band))))
}
