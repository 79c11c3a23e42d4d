//! PCEP's addresses, and the service's.

use std::net::IpAddr;

use pce_service::{Address, Place};
use rwa_core::Port;

pub fn from_wire(address: pcep::Address) -> Address {
    match address {
        pcep::Address::Ip(address) => Address::Ip(address),
        pcep::Address::Unnumbered(at) => Address::Unnumbered(at.router, Port(at.interface)),
    }
}

pub fn place(address: pcep::Address) -> Place {
    from_wire(address).into()
}

#[inline]
pub fn to_wire(address: Address) -> pcep::Address {
    match address.parts() {
        (IpAddr::V4(router), Some(port)) => pcep::Unnumbered { router, interface: port.0 }.into(),
        (address, _) => address.into(),
    }
}
