//! Changes that a program makes without JSON.

use std::collections::BTreeMap;

use gmpls::LabelSet;
use rwa_core::{Decibels, Gbps, Lightpath, Link, Node, Noise, PoolId, Port, PortSet};

use super::operation::{Change, Operation};
use crate::format::named::Named;
use crate::format::noise::NoiseEntry;
use crate::format::{describe, lightpaths};

/// A link or a component, named by a node and a port at either of its ends, and the directions that are to change.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct LinkPort {
    node: String,
    port: Named,
    both_ways: bool,
}

impl LinkPort {
    /// The direction that leaves the port.
    pub fn leaving(node: impl Into<String>, port: Port) -> Self {
        Self { node: node.into(), port: port.0.into(), both_ways: false }
    }

    /// That direction, and the one that enters the port.
    pub fn both_ways(node: impl Into<String>, port: Port) -> Self {
        Self { both_ways: true, ..Self::leaving(node, port) }
    }
}

impl Change {
    /// Lights labels. A bundle's own port stands for each of its fibres.
    pub fn occupy(at: LinkPort, labels: &LabelSet) -> Self {
        let LinkPort { node, port, both_ways } = at;
        Self(Operation::Occupy { node, port, labels: labels.into(), both_ways, if_free: false })
    }

    /// Frees labels. A bundle's own port stands for each of its fibres.
    pub fn release(at: LinkPort, labels: &LabelSet) -> Self {
        Self(Operation::Release { node: at.node, port: at.port, labels: labels.into(), both_ways: at.both_ways })
    }

    /// Marks a link or a component as up or down.
    pub fn set_up(at: LinkPort, up: bool) -> Self {
        Self(Operation::SetUp { node: at.node, port: at.port, up, both_ways: at.both_ways })
    }

    /// Marks a port of a bank, or a link or component without a grid, as taken by a lightpath or as free.
    pub fn set_busy(node: impl Into<String>, port: Port, busy: bool) -> Self {
        Self(Operation::SetBusy { node: node.into(), port: port.0.into(), busy })
    }

    /// Sets which ports and labels of a node's bank, counted from 0, are in use.
    pub fn set_bank(node: impl Into<String>, bank: u16, busy: &PortSet, used: &LabelSet) -> Self {
        Self(Operation::SetBank { node: node.into(), bank, busy: Some(busy.into()), used: Some(used.into()) })
    }

    /// Replaces the counts of a bundle that is known only by its summary: on how many fibres each label is free.
    pub fn set_counts(at: LinkPort, counts: &BTreeMap<i16, u32>) -> Self {
        let LinkPort { node, port, both_ways } = at;
        Self(Operation::SetCounts { node, port, available_counts: counts.into(), both_ways })
    }

    /// Sets the bandwidth that is left for packet and TDM LSPs at each priority.
    pub fn set_unreserved(at: LinkPort, rates: &[Gbps; 8]) -> Self {
        let LinkPort { node, port, both_ways } = at;
        Self(Operation::SetUnreserved { node, port, unreserved_gbps: rates.into(), both_ways })
    }

    /// Sets a link's TE metric.
    pub fn set_te_metric(at: LinkPort, metric: u32) -> Self {
        Self::set_metric(at, Some(metric), None, None)
    }

    /// Sets a link's IGP metric. With `None` it follows the TE metric.
    pub fn set_igp_metric(at: LinkPort, metric: Option<u32>) -> Self {
        Self::set_metric(at, None, Some(metric), None)
    }

    /// Sets a link's delay. With `None` it follows the length.
    pub fn set_delay(at: LinkPort, microseconds: Option<u32>) -> Self {
        Self::set_metric(at, None, None, Some(microseconds))
    }

    fn set_metric(
        LinkPort { node, port, both_ways }: LinkPort,
        te_metric: Option<u32>,
        igp_metric: Option<Option<u32>>,
        delay_us: Option<Option<u32>>,
    ) -> Self {
        Self(Operation::SetMetric { node, port, te_metric, igp_metric, delay_us, both_ways })
    }

    /// Replaces what a link adds to a signal. With `None` that is unknown.
    pub fn set_noise(LinkPort { node, port, both_ways }: LinkPort, noise: Option<&Noise>) -> Self {
        Self(Operation::SetNoise { node, port, noise: noise.map(NoiseEntry::of).map(Box::new), both_ways })
    }

    /// Sets the loss that a link has beyond its noise figures.
    pub fn set_loss(LinkPort { node, port, both_ways }: LinkPort, loss: Decibels) -> Self {
        Self(Operation::SetLoss { node, port, loss_db: loss.0, both_ways })
    }

    /// Sets how many converters of a pool are taken.
    pub fn set_pool_used(node: impl Into<String>, pool: PoolId, used: u32) -> Self {
        Self(Operation::SetPoolUsed { node: node.into(), pool: pool.0, used })
    }

    /// Adds a node.
    pub fn add_node(node: &Node) -> Self {
        Self(Operation::AddNode { node: Box::new(describe::node(node)) })
    }

    /// Replaces the node of the same name, and keeps its links.
    pub fn replace_node(node: &Node) -> Self {
        Self(Operation::ReplaceNode { node: Box::new(describe::node(node)) })
    }

    /// Removes a node with its links.
    pub fn remove_node(node: impl Into<String>) -> Self {
        Self(Operation::RemoveNode { node: node.into() })
    }

    /// Adds a link from the first of the named `ends` to the second. The names stand in for the link's node ids, which
    /// mean something in one snapshot only.
    pub fn add_link(ends: [&str; 2], link: &Link) -> Self {
        Self(Operation::AddLink { link: Box::new(describe::link_between(ends, link)) })
    }

    /// Replaces the link that ends at a port. The new one is given as to [`Change::add_link`].
    pub fn replace_link(node: impl Into<String>, port: Port, ends: [&str; 2], link: &Link) -> Self {
        let link = Box::new(describe::link_between(ends, link));
        Self(Operation::ReplaceLink { node: node.into(), port: port.0.into(), link })
    }

    /// Removes a link, or one component of a bundle. A bundle goes with its last component.
    pub fn remove_link(node: impl Into<String>, port: Port) -> Self {
        Self(Operation::RemoveLink { node: node.into(), port: port.0.into() })
    }

    /// Lights a lightpath that fits the network, and takes nothing that another has.
    pub fn add_lightpath(lightpath: &Lightpath) -> Self {
        Self(Operation::AddLightpath { lightpath: Box::new(lightpaths::describe(lightpath)) })
    }

    /// Replaces the lightpath of the same name.
    pub fn replace_lightpath(lightpath: &Lightpath) -> Self {
        Self(Operation::ReplaceLightpath { lightpath: Box::new(lightpaths::describe(lightpath)) })
    }

    /// Frees all that a lightpath took, unless others run over it.
    pub fn remove_lightpath(name: impl Into<String>) -> Self {
        Self(Operation::RemoveLightpath { name: name.into() })
    }
}
