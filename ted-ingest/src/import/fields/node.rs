//! What a row or a graph says of a node.

use std::net::Ipv4Addr;

use rwa_core::{Fault, NodeId, Pool, Position};

use super::{Fields, address, columns, is_in_service, whole};
use crate::import::builder::Builder;
use crate::naming::tidy;
use crate::sheet::Column;
use crate::sheet::column::DEGREES;
use crate::words::quoted;

pub(super) const ROUTER_IDS: &[&str] = &["router_id", "te_router_id", "loopback"];

columns! {
    NAME: Column::required(&["name", "node", "node_name", "site", "site_name", "device", "city", "id"]).or_best(),
    ROUTER_ID: Column::optional(ROUTER_IDS).or_best(),
    ALIASES: Column::optional(&["aliases", "alias", "other_names"]),
    LONGITUDE: Column::optional(&["longitude", "lon", "lng", "long"]).in_units(DEGREES),
    LATITUDE: Column::optional(&["latitude", "lat"]).in_units(DEGREES),
    STATUS: Column::optional(&["status", "node_status", "site_status", "up", "is_up", "in_service"]),
    CONVERTERS: Column::optional(&["converters"]),
    REGENERATORS: Column::optional(&["regenerators", "regens"]),
}

pub(in crate::import) fn describe(fields: &impl Fields, id: NodeId, builder: &mut Builder) {
    set_router_id(fields, ROUTER_ID, id, builder);
    let aliases = fields.value(ALIASES).into_iter().flat_map(|list| list.split([',', ';', '|', '\n', '[', ']']));
    builder.node(id).aliases = aliases.map(tidy).filter(|alias| !alias.is_empty()).collect();
    let [longitude, latitude] = [LONGITUDE, LATITUDE].map(|column| builder.keep(fields.amount(column, Ok)).flatten());
    builder.node(id).position = longitude.zip(latitude).map(|(longitude, latitude)| Position { longitude, latitude });
    builder.sites[id.index()].up = builder.keep(fields.parse(STATUS, is_in_service)).flatten().unwrap_or(true);
    for column in [CONVERTERS, REGENERATORS] {
        if let Some(Some(count @ 1..)) = builder.keep(fields.amount(column, whole)) {
            let mut pool = Pool::default();
            (pool.count, pool.regenerator) = (count, column == REGENERATORS);
            builder.node(id).pools.push(pool);
        }
    }
}

/// A table of links may give a node's router id many times, and must agree with itself.
pub(super) fn set_router_id(fields: &impl Fields, column: usize, id: NodeId, builder: &mut Builder) {
    let node = builder.node(id);
    let set = fields.parse(column, |text| {
        let (given, earlier): (Ipv4Addr, _) = (address(text, "IPv4")?, node.router_id);
        if !earlier.is_unspecified() && earlier != given {
            let problem = format!("{} already has the router id {earlier}", quoted(&node.name));
            return Err(Fault::new("", problem).with_fix("give it the same one everywhere"));
        }
        node.router_id = given;
        Ok(())
    });
    builder.keep(set);
}
