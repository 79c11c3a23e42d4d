//! From names to addresses.

use std::cell::Cell;
use std::net::IpAddr;

use gmpls::{Grid, Spacing, Width};
use pce_service::{Address, Invalid, Place};
use rwa_core::{Gbps, Port, Srlg, Ted};

use super::QueryError;

/// Enough for an IPv6 router id, and a bound on the work for a long text.
const MOST_COLONS: usize = 16;

/// The network in which a query's names are looked up.
#[derive(Debug)]
pub struct Names<'a> {
    ted: &'a Ted,
    /// Whether it is known to be the network that is asked about, so that what it lacks is a mistake.
    is_certain: bool,
    was_needed: Cell<bool>,
}

impl<'a> Names<'a> {
    pub fn of(ted: &'a Ted) -> Self {
        Self { ted, is_certain: true, was_needed: Cell::new(false) }
    }

    /// For a server whose network may be another: addresses pass unchecked.
    pub fn presumed(ted: &'a Ted) -> Self {
        Self { is_certain: false, ..Self::of(ted) }
    }

    /// Whether any name has been looked up.
    pub fn was_needed(&self) -> bool {
        self.was_needed.get()
    }

    /// Reads `NODE` or `NODE:PORT`, where a node is a name or an address. `#` may stand for the colon.
    pub(super) fn address(&self, text: &str) -> Result<Address, QueryError> {
        let is_whole = self.ted.node_named(text).is_some() || text.parse::<IpAddr>().is_ok();
        let Some((node, port)) = text.rsplit_once([':', '#']).filter(|_| !is_whole) else {
            return self.node(text).map(Address::Ip);
        };
        let (node, interface) = match (self.named_port(text), port.parse()) {
            (Some((node, port)), _) => (node, port.0),
            (None, Ok(number)) => (node, number),
            (None, Err(_)) => return Err(QueryError::bad_place(text, "does not end in a port's number or name")),
        };
        let node = self.node(node)?;
        let known = self.ted.node_with_router_id(node).filter(|_| self.is_certain);
        match known.map_or(node, |node| self.ted.node(node).router_id.into()) {
            IpAddr::V4(router) if known.is_some() || !self.is_certain => {
                Ok(Address::Unnumbered(router, Port(interface)))
            }
            _ => Err(QueryError::bad_place(text, "needs a node's name or IPv4 router id before the port")),
        }
    }

    /// A port's name may hold a colon itself.
    fn named_port<'t>(&self, text: &'t str) -> Option<(&'t str, Port)> {
        let found = text.match_indices([':', '#']).take(MOST_COLONS).find_map(|(at, _)| {
            let node = Place::from(&text[..at]).endpoint(self.ted)?.node;
            Some((&text[..at], self.ted.node(node).port_names.number(&text[at + 1..])?))
        });
        found.inspect(|_| self.was_needed.set(true))
    }

    /// An SRLG by its number or name.
    pub(super) fn srlg(&self, text: &str) -> Option<Srlg> {
        let named = || self.ted.srlg_names().number(text).inspect(|_| self.was_needed.set(true));
        text.parse().ok().map(Srlg).or_else(named)
    }

    /// As [`Names::address`], where a port must be one that ends a link, or one of a bank.
    pub(super) fn node_or_link(&self, text: &str) -> Result<Address, QueryError> {
        let address = self.address(text)?;
        let (ted, place) = (self.ted, Place::from(address));
        let is_in_bank = || place.endpoint(ted).and_then(|end| ted.node(end.node).bank_of(end.port?)).is_some();
        if self.is_certain
            && matches!(address, Address::Unnumbered(..))
            && place.attachment(ted).is_none()
            && !is_in_bank()
        {
            return Err(QueryError::bad_place(text, "is a port at which no link ends"));
        }
        Ok(address)
    }

    /// As [`Names::address`], for a link alone.
    pub(super) fn link(&self, text: &str) -> Result<Address, QueryError> {
        match self.node_or_link(text)? {
            Address::Ip(address) if self.is_router_id(address, text) => {
                Err(QueryError::bad_place(text, "is a node, where NODE:PORT or an interface's address is needed"))
            }
            address => Ok(address),
        }
    }

    /// The grid of a link, or else that of the network.
    pub(super) fn grid(&self, link: Option<Address>) -> Option<Grid> {
        let own = link.and_then(|link| self.ted.link(Place::from(link).attachment(self.ted)?.link).band.as_ref());
        own.or(self.ted.band()).map(|band| band.grid).filter(|_| self.is_certain || self.was_needed())
    }

    /// The widths that a lightpath may have if it names none, narrowest first.
    pub(super) fn widths(&self, rate: Option<Gbps>) -> Vec<Width> {
        let modes = self.ted.modes().iter().filter(|mode| rate.is_some_and(|rate| mode.carries(rate)));
        let mut widths: Vec<_> = modes.map(|mode| mode.width).collect();
        widths.sort_unstable();
        widths.dedup();
        let usual = if let Some(Grid::Dwdm(spacing)) = self.grid(None) { spacing } else { Spacing::Ghz50 };
        if widths.is_empty() { vec![usual.width()] } else { widths }
    }

    pub(super) fn has_modes(&self) -> bool {
        !self.ted.modes().is_empty()
    }

    fn is_router_id(&self, address: IpAddr, text: &str) -> bool {
        (self.is_certain || text.parse::<IpAddr>().is_err()) && self.ted.node_with_router_id(address).is_some()
    }

    fn node(&self, text: &str) -> Result<IpAddr, QueryError> {
        let ted = self.ted;
        if let Some(node) = ted.node_named(text) {
            self.was_needed.set(true);
            return Ok(ted.node(node).router_id.into());
        }
        let Ok(address) = text.parse() else {
            return Err(Invalid::unknown_name(ted, text).into());
        };
        let is_known = ted.node_with_router_id(address).is_some() || ted.attachment_with_address(address).is_some();
        if is_known || !self.is_certain { Ok(address) } else { Err(QueryError::UnknownAddress(address)) }
    }
}
