//! The task that owns a client's connection.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use bytes::BytesMut;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, ReadHalf, WriteHalf};
use tokio::sync::{broadcast, mpsc, oneshot};
use tokio::time::{Instant, sleep_until, timeout};

use super::ClientError;
use super::pending::{Key, Pending, Waiter};
use crate::object::{CloseReason, ErrorCode, Monitoring, Object, Open};
use crate::{Codec, Message, MessageType, Session, SessionConfig, SessionState};

/// With this much unsent, no more requests are taken.
const OUTPUT_LIMIT: usize = 64 * 1024;
const READ_SIZE: usize = 8 * 1024;
/// How long a peer that does not read may hold up the last messages.
const LINGER: Duration = Duration::from_secs(5);

#[derive(Debug)]
pub(super) enum Command {
    Ask(Message, Vec<(Key, Waiter)>),
    Send(Message, oneshot::Sender<Result<(), ClientError>>),
    Close,
}

pub(super) struct Driver<S> {
    reader: ReadHalf<S>,
    writer: WriteHalf<S>,
    input: BytesMut,
    output: BytesMut,
    /// Whether the stream may still hold bytes that were written, as TLS does.
    unflushed: bool,
    session: Session,
    commands: mpsc::Receiver<Command>,
    notices: broadcast::Sender<Message>,
    pending: Pending,
}

impl<S: AsyncRead + AsyncWrite> Driver<S> {
    pub fn new(
        stream: S,
        config: SessionConfig,
        commands: mpsc::Receiver<Command>,
        notices: broadcast::Sender<Message>,
    ) -> Self {
        let (reader, writer) = tokio::io::split(stream);
        Self {
            reader,
            writer,
            input: BytesMut::new(),
            output: BytesMut::new(),
            unflushed: false,
            session: Session::new(config, now()),
            commands,
            notices,
            pending: Pending::default(),
        }
    }

    /// Runs until the session is up, and gives the peer's Open.
    pub async fn open(&mut self) -> Result<Open, ClientError> {
        loop {
            if let (SessionState::Up, Some(peer)) = (self.session.state(), self.session.peer_open()) {
                return Ok(peer.clone());
            }
            if let Err(error) = self.step().await {
                self.hang_up().await;
                return Err(error);
            }
        }
    }

    /// Runs until the session ends. Waiters learn of that as their channels close, and then look at `end`.
    pub async fn run(mut self, end: Arc<OnceLock<ClientError>>) {
        let error = loop {
            if let Err(error) = self.step().await {
                break error;
            }
        };
        let _ = end.set(error);
        self.pending = Pending::default();
        self.hang_up().await;
    }

    /// Waits for one event. It reads while it writes, or two full buffers would wait for each other.
    async fn step(&mut self) -> Result<(), ClientError> {
        while let Some(message) = self.session.poll_transmit() {
            message.encode(&mut self.output)?;
        }
        if let SessionState::Ended(end) = self.session.state() {
            return Err(end.into());
        }
        let deadline = self.session.deadline().map(Instant::from_std);
        let has_output = self.unflushed || !self.output.is_empty();
        let has_room = self.output.len() < OUTPUT_LIMIT;
        self.input.reserve(READ_SIZE);
        tokio::select! {
            read = self.reader.read_buf(&mut self.input) => match read? {
                0 => return Err(ClientError::Disconnected),
                _ => self.take_messages()?,
            },
            unflushed = write_some(&mut self.writer, &mut self.output), if has_output => self.unflushed = unflushed?,
            command = self.commands.recv(), if has_room => {
                self.obey(command.unwrap_or(Command::Close));
                while self.output.len() < OUTPUT_LIMIT && let Ok(command) = self.commands.try_recv() {
                    self.obey(command);
                }
            }
            () = sleep_until(deadline.unwrap_or_else(Instant::now)), if deadline.is_some() => self.session.tick(now()),
        }
        Ok(())
    }

    fn obey(&mut self, command: Command) {
        match command {
            Command::Ask(message, waiters) => {
                let in_use = waiters.iter().any(|(key, _)| self.pending.is_awaited(*key));
                let sent = if in_use { Err(ClientError::IdInUse) } else { self.send(&message) };
                for (key, waiter) in waiters {
                    match &sent {
                        Ok(()) => self.pending.insert(key, waiter),
                        Err(error) => drop(waiter.send(Err(error.clone()))),
                    }
                }
            }
            Command::Send(message, queued) => {
                self.pending.cancel(&message);
                let _ = queued.send(self.send(&message));
            }
            Command::Close => self.session.close(CloseReason::NO_EXPLANATION),
        }
    }

    fn send(&mut self, message: &Message) -> Result<(), ClientError> {
        message.encode(&mut self.output)?;
        self.session.sent(now());
        Ok(())
    }

    fn take_messages(&mut self) -> Result<(), ClientError> {
        let now = now();
        while let Some(message) = Codec::take(&mut self.input).unwrap_or_else(|error| {
            self.session.receive_malformed(error);
            None
        }) {
            if let Some(message) = self.session.receive(message, now) {
                self.deliver(message)?;
            }
        }
        Ok(())
    }

    fn deliver(&mut self, message: Message) -> Result<(), ClientError> {
        match message.kind {
            MessageType::REPLY => {
                for rp in self.pending.reply(message) {
                    let mut error = Message::error(ErrorCode::UNKNOWN_REQUEST);
                    error.objects.insert(0, Object::optional(rp.echo()));
                    self.send(&error)?;
                    self.session.unknown_request(now());
                }
            }
            MessageType::MONITORING_REPLY => {
                if let Some(id) = message.find::<Monitoring>().map(|monitoring| monitoring.id) {
                    self.pending.finish(Key::Monitoring(id), Ok(message));
                }
            }
            _ => {
                self.pending.refuse(&message);
                self.pending.cancel(&message);
                // Nobody need be listening.
                let _ = self.notices.send(message);
            }
        }
        Ok(())
    }

    /// Sends what is left, if the connection still takes it.
    async fn hang_up(&mut self) {
        let farewell = async {
            self.writer.write_all_buf(&mut self.output).await?;
            self.writer.shutdown().await
        };
        let _ = timeout(LINGER, farewell).await;
    }
}

/// Writes once, or flushes if there is nothing to write, and says whether a flush is still owed.
async fn write_some(writer: &mut (impl AsyncWrite + Unpin), output: &mut BytesMut) -> std::io::Result<bool> {
    if output.is_empty() {
        return writer.flush().await.map(|()| false);
    }
    match writer.write_buf(output).await? {
        0 => Err(std::io::ErrorKind::WriteZero.into()),
        _ => Ok(true),
    }
}

/// The time by tokio's clock, which tests can pause.
fn now() -> std::time::Instant {
    Instant::now().into_std()
}
