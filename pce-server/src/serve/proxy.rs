//! The PROXY protocol, versions 1 and 2, by which a load balancer names the peer that it connects for.

use std::io;
use std::net::{IpAddr, SocketAddr};

use tokio::io::{AsyncRead, AsyncReadExt};

const BINARY_SIGNATURE: &[u8; 12] = b"\r\n\r\n\0\r\nQUIT\n";
const LONGEST_LINE: usize = 107;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("it is in proxy_from, but sent no PROXY header")]
    Missing,
    #[error("its PROXY header is malformed")]
    Malformed,
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// Reads the header and not a byte more. `None` means that the balancer speaks for itself, as in a health check.
pub async fn read_source(stream: &mut (impl AsyncRead + Unpin)) -> Result<Option<SocketAddr>, Error> {
    // As much as the shortest PCEP message, so that a peer which sends that instead is not left waiting.
    match &stream.read_u32().await?.to_be_bytes() {
        b"PROX" => read_text(stream).await,
        start if BINARY_SIGNATURE.starts_with(start) => read_binary(stream).await,
        _ => Err(Error::Missing),
    }
}

async fn read_text(stream: &mut (impl AsyncRead + Unpin)) -> Result<Option<SocketAddr>, Error> {
    let mut line = b"PROX".to_vec();
    while !line.ends_with(b"\r\n") {
        if line.len() == LONGEST_LINE {
            return Err(Error::Malformed);
        }
        line.push(stream.read_u8().await?);
    }
    let line = String::from_utf8_lossy(&line[..line.len() - 2]);
    match line.split(' ').collect::<Vec<_>>()[..] {
        ["PROXY", "UNKNOWN", ..] => Ok(None),
        ["PROXY", family @ ("TCP4" | "TCP6"), source, _, port, _] => match (source.parse::<IpAddr>(), port.parse()) {
            (Ok(source), Ok(port)) if source.is_ipv4() == (family == "TCP4") => Ok(Some((source, port).into())),
            _ => Err(Error::Malformed),
        },
        _ => Err(Error::Malformed),
    }
}

async fn read_binary(stream: &mut (impl AsyncRead + Unpin)) -> Result<Option<SocketAddr>, Error> {
    const LOCAL: u8 = 0x20;
    const PROXY: u8 = 0x21;
    const UNSPECIFIED: u8 = 0x00;
    const TCP4: u8 = 0x11;
    const TCP6: u8 = 0x21;

    let mut head = [0; 12];
    stream.read_exact(&mut head).await?;
    let [signature @ .., command, family, high, low] = head;
    if !BINARY_SIGNATURE.ends_with(&signature) {
        return Err(Error::Malformed);
    }
    let mut body = vec![0; u16::from_be_bytes([high, low]).into()];
    stream.read_exact(&mut body).await?;
    match (command, family) {
        (LOCAL, _) | (PROXY, UNSPECIFIED) => Ok(None),
        (PROXY, TCP4) => source::<4>(&body).map(Some).ok_or(Error::Malformed),
        (PROXY, TCP6) => source::<16>(&body).map(Some).ok_or(Error::Malformed),
        _ => Err(Error::Malformed),
    }
}

/// The body is both addresses, both ports, and then TLVs.
fn source<const N: usize>(body: &[u8]) -> Option<SocketAddr>
where
    IpAddr: From<[u8; N]>,
{
    let &[high, low, _, _] = body.get(2 * N..)?.first_chunk()?;
    Some(SocketAddr::new(IpAddr::from(*body.first_chunk::<N>()?), u16::from_be_bytes([high, low])))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn binary(command: u8, family: u8, body: &[u8]) -> Vec<u8> {
        [&BINARY_SIGNATURE[..], &[command, family, 0, body.len() as u8], body].concat()
    }

    fn headers() -> Vec<(Vec<u8>, Option<&'static str>)> {
        let six = [&[0x20, 1, 0xd, 0xb8][..], &[0; 11], &[7], &[0; 16], &[0, 80, 0x10, 0x5d]].concat();
        vec![
            (b"PROXY TCP4 192.0.2.7 192.0.2.1 80 4189\r\n".into(), Some("192.0.2.7:80")),
            (b"PROXY TCP6 2001:db8::7 2001:db8::1 80 4189\r\n".into(), Some("[2001:db8::7]:80")),
            (b"PROXY UNKNOWN\r\n".into(), None),
            (binary(0x21, 0x11, &[192, 0, 2, 7, 192, 0, 2, 1, 0, 80, 0x10, 0x5d, 4, 0, 1, 0]), Some("192.0.2.7:80")),
            (binary(0x21, 0x21, &six), Some("[2001:db8::7]:80")),
            (binary(0x20, 0, &[]), None),
        ]
    }

    #[tokio::test]
    async fn a_header_gives_its_source_and_leaves_what_follows() {
        for (header, source) in headers() {
            let bytes = [&header[..], b"rest"].concat();
            let mut stream = &bytes[..];
            assert_eq!(read_source(&mut stream).await.unwrap(), source.map(|source| source.parse().unwrap()));
            assert_eq!(stream, b"rest");
        }
    }

    #[tokio::test]
    async fn a_header_cut_short_is_an_error() {
        for (header, _) in headers() {
            for length in 0..header.len() {
                assert!(read_source(&mut &header[..length]).await.is_err());
            }
        }
    }

    #[tokio::test]
    async fn a_wrong_header_is_malformed() {
        for header in [
            b"PROXY TCP4 2001:db8::7 2001:db8::1 80 4189\r\n".into(),
            b"PROXY TCP4 192.0.2.7 192.0.2.1 65536 4189\r\n".into(),
            b"PROXY TCP4 192.0.2.7\r\n".into(),
            [&b"PROXY UNKNOWN"[..], &[b' '; 200], b"\r\n"].concat(),
            binary(0x21, 0x11, &[0; 11]),
            binary(0x21, 0x12, &[0; 12]),
            binary(0x31, 0x11, &[0; 12]),
        ] {
            assert!(matches!(read_source(&mut &header[..]).await, Err(Error::Malformed)), "{header:?}");
        }
    }
}
