//! A blocking PCEP peer.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{IpAddr, Ipv4Addr, SocketAddr, TcpStream};
use std::sync::atomic::{AtomicU32, Ordering};

use socket2::{Domain, Socket, Type};

use super::PATIENCE;
use super::wire::{self, Frame};

/// A loopback address in 127.1.0.0/16 that no other peer of this process has, as a PCE keeps one session an address.
pub fn fresh_address() -> IpAddr {
    static NEXT: AtomicU32 = AtomicU32::new(0);
    let n = NEXT.fetch_add(1, Ordering::Relaxed);
    Ipv4Addr::new(127, 1, (n / 250) as u8, (n % 250 + 1) as u8).into()
}

pub fn connect_from(source: IpAddr, server: SocketAddr) -> io::Result<TcpStream> {
    let socket = Socket::new(Domain::for_address(server), Type::STREAM, None)?;
    socket.bind(&SocketAddr::new(source, 0).into())?;
    socket.connect_timeout(&server.into(), PATIENCE)?;
    socket.set_tcp_nodelay(true)?;
    socket.set_read_timeout(Some(PATIENCE))?;
    socket.set_write_timeout(Some(PATIENCE))?;
    Ok(socket.into())
}

/// One connection. It sends Keepalives only when told to, so it announces no DeadTimer.
#[derive(Debug)]
pub struct Peer<S = TcpStream> {
    pub stream: S,
}

impl Peer {
    /// Connects from an address of its own, and says nothing yet.
    #[track_caller]
    pub fn connect(server: SocketAddr) -> Self {
        Self::connect_from(fresh_address(), server)
    }

    #[track_caller]
    pub fn connect_from(source: IpAddr, server: SocketAddr) -> Self {
        Self { stream: connect_from(source, server).unwrap() }
    }

    pub fn address(&self) -> IpAddr {
        self.stream.local_addr().unwrap().ip()
    }

    /// Sends these bytes again and again, and discards the replies, until the server ends.
    pub fn flood(self, bytes: Vec<u8>) {
        let (mut writer, mut reader) = (self.stream.try_clone().unwrap(), self.stream);
        std::thread::spawn(move || while writer.write_all(&bytes).is_ok() {});
        std::thread::spawn(move || io::copy(&mut reader, &mut io::sink()));
    }
}

impl<S: Read + Write> Peer<S> {
    #[track_caller]
    pub fn opened(mut self) -> Self {
        self.open_with(&wire::open(0, 0));
        self
    }

    /// Opens the session with this Open message, and returns the server's.
    #[track_caller]
    pub fn open_with(&mut self, open: &[u8]) -> Frame {
        self.send(open);
        let theirs = self.expect(wire::OPEN);
        self.send(&wire::message(wire::KEEPALIVE, &[]));
        assert_eq!(self.next_frame().map(|frame| frame.kind()), Some(wire::KEEPALIVE));
        theirs
    }

    #[track_caller]
    pub fn send(&mut self, bytes: &[u8]) {
        self.stream.write_all(bytes).unwrap();
    }

    /// The next message, or the error that ended the connection.
    pub fn try_frame(&mut self) -> io::Result<Frame> {
        let mut bytes = vec![0; 4];
        self.stream.read_exact(&mut bytes)?;
        bytes.resize(u16::from_be_bytes([bytes[2], bytes[3]]).max(4).into(), 0);
        self.stream.read_exact(&mut bytes[4..])?;
        Ok(Frame(bytes))
    }

    /// The next message, or `None` once the server has closed the connection.
    #[track_caller]
    pub fn next_frame(&mut self) -> Option<Frame> {
        match self.try_frame() {
            Ok(frame) => Some(frame),
            Err(error) if matches!(error.kind(), ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset) => None,
            Err(error) => panic!("no message came: {error}"),
        }
    }

    /// The next message that is not a Keepalive.
    #[track_caller]
    pub fn receive(&mut self) -> Frame {
        loop {
            let frame = self.next_frame().expect("the server closed the connection");
            if frame.kind() != wire::KEEPALIVE {
                return frame;
            }
        }
    }

    /// The next message that is not a Keepalive, which must be of this type.
    #[track_caller]
    pub fn expect(&mut self, kind: u8) -> Frame {
        let frame = self.receive();
        assert_eq!(frame.kind(), kind, "{frame:02x?}");
        frame
    }

    /// Every message until the server closes the connection.
    #[track_caller]
    pub fn rest(&mut self) -> Vec<Frame> {
        std::iter::from_fn(|| self.next_frame()).collect()
    }

    /// Asks for one plain path, and returns the PCRep.
    #[track_caller]
    pub fn ask(&mut self, source: &str, destination: &str) -> Frame {
        self.send(&wire::request(1, source, destination));
        self.expect(wire::PCREP)
    }
}
