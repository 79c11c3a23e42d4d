//! A PCEP session whose reads and writes each carry many messages.

use std::io::ErrorKind;
use std::net::SocketAddr;
use std::time::Instant;

use anyhow::{Context, bail};
use bytes::{Buf, BytesMut};
use pcep::object::{CloseReason, Open};
use pcep::{Codec, Message, Role, Session, SessionConfig, SessionState};
use tokio::io::{AsyncReadExt, AsyncWriteExt, Interest};
use tokio::net::{TcpSocket, TcpStream};
use tokio::time::{sleep_until, timeout};

use crate::load::Plan;

const READ_SIZE: usize = 16 * 1024;

#[derive(Debug)]
pub struct Connection {
    stream: TcpStream,
    pub session: Session,
    pub input: BytesMut,
    pub output: BytesMut,
}

impl Connection {
    pub fn new(stream: TcpStream, role: Role, open: Open) -> std::io::Result<Self> {
        stream.set_nodelay(true)?;
        let session = Session::new(SessionConfig::new(role, open), Instant::now());
        Ok(Self { stream, session, input: BytesMut::new(), output: BytesMut::new() })
    }

    /// Connects from the plan's source of this index, and waits until the session is up.
    pub async fn open(plan: &Plan, index: usize) -> anyhow::Result<Self> {
        let opening = async {
            let socket = if plan.target.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
            if let Some(source) = plan.sources[index] {
                socket.bind(SocketAddr::new(source, 0)).with_context(|| format!("cannot send from {source}"))?;
            }
            let mut connection = Self::new(socket.connect(plan.target).await?, Role::Pcc, Open::default())?;
            while connection.session.state() != SessionState::Up {
                connection.exchange().await?;
                while connection.next_message(Instant::now()).is_some() {}
            }
            // The Keepalive that accepts the PCE's Open must go before the first request.
            connection.flush().await?;
            Ok(connection)
        };
        timeout(plan.timeout, opening).await.ok().context("it did not open in time")?
    }

    /// Writes what it can, and waits until there is more input, room to write, or a timer. It is safe to cancel.
    pub async fn exchange(&mut self) -> anyhow::Result<()> {
        self.write_some()?;
        if let SessionState::Ended(end) = self.session.state() {
            bail!(end);
        }
        self.input.reserve(READ_SIZE);
        let deadline = self.session.deadline();
        let (mut reader, writer) = self.stream.split();
        tokio::select! {
            biased;
            read = reader.read_buf(&mut self.input) => if read? == 0 { bail!("the peer closed the connection") },
            ready = writer.ready(Interest::WRITABLE), if !self.output.is_empty() => drop(ready?),
            () = async { sleep_until(deadline.unwrap_or_else(Instant::now).into()).await }, if deadline.is_some() => {}
        }
        self.session.tick(Instant::now());
        Ok(())
    }

    /// The next message of the input that is for the application.
    pub fn next_message(&mut self, now: Instant) -> Option<Message> {
        loop {
            let message = self.take()?;
            if let Some(message) = self.session.receive(message, now) {
                return Some(message);
            }
        }
    }

    /// The next message of the input, which the session has not seen yet.
    pub fn take(&mut self) -> Option<Message> {
        Codec::take(&mut self.input).map_err(|error| self.session.receive_malformed(error)).ok()?
    }

    /// Waits until the peer has taken all output.
    pub async fn flush(&mut self) -> anyhow::Result<()> {
        self.write_some()?;
        Ok(self.stream.write_all_buf(&mut self.output).await?)
    }

    /// Sends Close, and waits until the peer has let go of the session.
    pub async fn close(mut self) -> anyhow::Result<()> {
        self.session.close(CloseReason::NO_EXPLANATION);
        self.flush().await?;
        self.stream.shutdown().await?;
        tokio::io::copy(&mut self.stream, &mut tokio::io::sink()).await?;
        Ok(())
    }

    fn write_some(&mut self) -> anyhow::Result<()> {
        while let Some(message) = self.session.poll_transmit() {
            message.encode(&mut self.output)?;
        }
        while !self.output.is_empty() {
            match self.stream.try_write(&self.output) {
                Ok(written) => self.output.advance(written),
                Err(error) if error.kind() == ErrorKind::WouldBlock => break,
                Err(error) => return Err(error.into()),
            }
        }
        Ok(())
    }
}
