//! An HTTP client of one request a connection.

use std::io::{self, Read, Write};
use std::net::{SocketAddr, TcpStream};

use super::PATIENCE;

#[derive(Debug)]
pub struct Response {
    pub status: u16,
    pub headers: Vec<(String, String)>,
    pub body: String,
}

impl Response {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value.as_str())
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.body).unwrap_or_else(|error| panic!("{error} in {self:?}"))
    }
}

/// One exchange. `Host`, `Content-Length` and, with a body, a JSON `Content-Type` are added unless given.
#[track_caller]
pub fn http(address: SocketAddr, method: &str, path: &str, headers: &[(&str, &str)], body: &str) -> Response {
    try_http(address, method, path, headers, body).unwrap()
}

/// As [`http`], for a server that may be gone.
pub fn try_http(
    address: SocketAddr,
    method: &str,
    path: &str,
    headers: &[(&str, &str)],
    body: &str,
) -> io::Result<Response> {
    let (host, length) = (address.to_string(), body.len().to_string());
    let mut implied = vec![("Host", host.as_str()), ("Content-Length", &length), ("Connection", "close")];
    if !body.is_empty() {
        implied.push(("Content-Type", "application/json"));
    }
    implied.retain(|(name, _)| !headers.iter().any(|(given, _)| given.eq_ignore_ascii_case(name)));
    let head: String = implied.iter().chain(headers).map(|(name, value)| format!("{name}: {value}\r\n")).collect();

    let mut stream = TcpStream::connect(address)?;
    stream.set_read_timeout(Some(PATIENCE))?;
    // A server may answer and close before it has read a body that it refuses.
    let sent = stream.write_all(format!("{method} {path} HTTP/1.1\r\n{head}\r\n{body}").as_bytes());
    let mut bytes = Vec::new();
    let received = stream.read_to_end(&mut bytes);
    parse(&bytes).ok_or_else(|| sent.and(received).err().unwrap_or(io::ErrorKind::UnexpectedEof.into()))
}

fn parse(bytes: &[u8]) -> Option<Response> {
    let (head, body) = split(bytes, b"\r\n\r\n")?;
    let mut lines = str::from_utf8(head).ok()?.lines();
    let status = lines.next()?.split(' ').nth(1)?.parse().ok()?;
    let headers = lines.filter_map(|line| line.split_once(':')).map(|(k, v)| (k.into(), v.trim().into())).collect();
    let mut response = Response { status, headers, body: String::new() };
    let body = if response.header("transfer-encoding") == Some("chunked") { join_chunks(body)? } else { body.into() };
    response.body = String::from_utf8_lossy(&body).into();
    Some(response)
}

fn join_chunks(mut rest: &[u8]) -> Option<Vec<u8>> {
    let mut body = Vec::new();
    loop {
        let (size, tail) = split(rest, b"\r\n")?;
        match usize::from_str_radix(str::from_utf8(size).ok()?, 16).ok()? {
            0 => return Some(body),
            size => {
                body.extend(tail.get(..size)?);
                rest = tail.get(size + 2..)?;
            }
        }
    }
}

fn split<'a>(bytes: &'a [u8], separator: &[u8]) -> Option<(&'a [u8], &'a [u8])> {
    let at = bytes.windows(separator.len()).position(|window| window == separator)?;
    Some((&bytes[..at], &bytes[at + separator.len()..]))
}
