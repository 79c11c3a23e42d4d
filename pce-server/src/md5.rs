//! TCP MD5 signatures (RFC 2385), which the kernel makes and checks.

use std::io;

use anyhow::anyhow;
use ipnet::IpNet;
use socket2::Socket;

use crate::config::Md5Key;

/// Makes a socket that is not yet connected or listening sign its segments to `peers`, and drop theirs unless signed.
pub fn require(socket: &Socket, peers: IpNet, key: &Md5Key) -> anyhow::Result<()> {
    set_key(socket, peers, key.expose()).map_err(describe)
}

fn describe(error: io::Error) -> anyhow::Error {
    match error.raw_os_error() {
        Some(libc::ENOPROTOOPT) => anyhow!("an MD5 key is set, but this kernel has no TCP MD5 (CONFIG_TCP_MD5SIG)"),
        Some(libc::ENOMEM) => anyhow!("the kernel has no room for more MD5 keys: raise net.core.optmem_max"),
        _ => anyhow!("cannot set a TCP MD5 key: {error}"),
    }
}

#[cfg(target_os = "linux")]
fn set_key(socket: &Socket, peers: IpNet, key: &[u8]) -> io::Result<()> {
    use std::net::{IpAddr, SocketAddr};
    use std::os::fd::AsRawFd;

    /// `struct tcp_md5sig` of linux/tcp.h.
    #[repr(C)]
    struct Signature {
        address: socket2::SockAddrStorage,
        flags: u8,
        prefix_length: u8,
        key_length: u16,
        interface: libc::c_int,
        key: [u8; Md5Key::MAX_LENGTH],
    }
    const HAS_PREFIX: u8 = 1;

    let address = match (peers.addr(), socket.domain()? == socket2::Domain::IPV6) {
        // The prefix length of a mapped address still counts IPv4 bits.
        (IpAddr::V4(address), true) => address.to_ipv6_mapped().into(),
        // No IPv6 peer can reach this socket.
        (IpAddr::V6(_), false) => return Ok(()),
        (address, _) => address,
    };
    let mut signature = Signature {
        address: socket2::SockAddr::from(SocketAddr::new(address, 0)).as_storage(),
        flags: HAS_PREFIX,
        prefix_length: peers.prefix_len(),
        key_length: key.len() as u16,
        interface: 0,
        key: [0; Md5Key::MAX_LENGTH],
    };
    signature.key[..key.len()].copy_from_slice(key);

    // No crate that we use wraps this option.
    #[allow(unsafe_code)]
    // SAFETY: the descriptor is open, and the pointer and length are those of a live value, which the kernel only reads.
    let result = unsafe {
        let (value, length) = ((&raw const signature).cast(), size_of::<Signature>() as libc::socklen_t);
        libc::setsockopt(socket.as_raw_fd(), libc::IPPROTO_TCP, libc::TCP_MD5SIG_EXT, value, length)
    };
    if result == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

#[cfg(not(target_os = "linux"))]
fn set_key(_: &Socket, _: IpNet, _: &[u8]) -> io::Result<()> {
    Err(io::Error::from_raw_os_error(libc::ENOPROTOOPT))
}

#[cfg(test)]
mod tests {
    use socket2::{Domain, Type};

    use super::*;
    use crate::config::Secret;

    /// The kernel answers a UDP socket as one without TCP MD5 answers any.
    #[test]
    fn a_kernel_without_the_option_is_an_error_that_says_so() {
        let socket = Socket::new(Domain::IPV4, Type::DGRAM, None).unwrap();
        let key = Md5Key::try_from("key".parse::<Secret>().unwrap()).unwrap();
        let error = require(&socket, "127.0.0.1/32".parse().unwrap(), &key).unwrap_err();
        assert!(error.to_string().contains("this kernel has no TCP MD5"), "{error}");
    }
}
