//! An async PCC.

mod driver;
mod pending;

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpStream, ToSocketAddrs};
use tokio::sync::{broadcast, mpsc, oneshot};

use self::driver::{Command, Driver};
use self::pending::Key;
use crate::object::{ErrorCode, Monitoring, Object, Open, RequestId, Rp};
use crate::{Message, MessageType, Response, SessionConfig, SessionEnd, TooLong};

/// How many messages may wait for the connection before senders do.
const QUEUE: usize = 256;

/// Why a request got no response.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
pub enum ClientError {
    /// The connection failed.
    #[error("{0}")]
    Io(Arc<io::Error>),
    /// The peer closed the connection without a Close.
    #[error("the peer closed the connection")]
    Disconnected,
    /// The PCE answered StartTLS with an Open.
    #[error("the PCE does not offer TLS")]
    TlsNotOffered,
    /// The session ended.
    #[error(transparent)]
    Ended(#[from] SessionEnd),
    /// The PCE answered with a PCErr.
    #[error("the PCE refused the request with error {0}")]
    Refused(ErrorCode),
    /// A PCNtf of either side cancelled the request.
    #[error("the request was cancelled")]
    Cancelled,
    /// The message has no RP, or no MONITORING object, by which to know its answer.
    #[error("the message holds no request")]
    NoRequest,
    /// A request with the same id is still waiting for its answer.
    #[error("the request's id is in use")]
    IdInUse,
    /// The message could not be encoded.
    #[error(transparent)]
    TooLong(#[from] TooLong),
}

impl From<io::Error> for ClientError {
    fn from(error: io::Error) -> Self {
        Self::Io(Arc::new(error))
    }
}

/// A session with a PCE.
///
/// A task keeps the session alive. Requests take `&self`, so any number can be in flight, and are answered in any
/// order. None times out by itself: wrap it in [`tokio::time::timeout`], after which it may be sent again with the same
/// RP. Dropping the last clone closes the session.
#[derive(Debug, Clone)]
pub struct Client {
    commands: mpsc::Sender<Command>,
    shared: Arc<Shared>,
}

#[derive(Debug)]
struct Shared {
    peer: Open,
    last_id: AtomicU32,
    notices: broadcast::Sender<Message>,
    end: Arc<std::sync::OnceLock<ClientError>>,
}

impl Client {
    /// Connects over TCP, and opens a session.
    pub async fn connect(address: impl ToSocketAddrs, config: SessionConfig) -> Result<Self, ClientError> {
        let stream = TcpStream::connect(address).await?;
        stream.set_nodelay(true)?;
        Self::open(stream, config).await
    }

    /// Opens a session on any stream: TLS after [`start_tls`](crate::start_tls), say, or a socket with options.
    pub async fn open<S>(stream: S, config: SessionConfig) -> Result<Self, ClientError>
    where
        S: AsyncRead + AsyncWrite + Send + 'static,
    {
        let (commands, queue) = mpsc::channel(QUEUE);
        let notices = broadcast::Sender::new(QUEUE);
        let mut driver = Driver::new(stream, config, queue, notices.clone());
        let peer = driver.open().await?;
        let end = Arc::default();
        tokio::spawn(driver.run(Arc::clone(&end)));
        Ok(Self { commands, shared: Arc::new(Shared { peer, last_id: AtomicU32::new(0), notices, end }) })
    }

    /// The PCE's Open.
    pub fn peer_open(&self) -> &Open {
        &self.shared.peer
    }

    /// An RP with an id that this session has not used.
    pub fn next_rp(&self) -> Rp {
        loop {
            if let id @ 1.. = self.shared.last_id.fetch_add(1, Ordering::Relaxed).wrapping_add(1) {
                return Rp::new(RequestId(id));
            }
        }
    }

    /// Sends a PCReq of these objects, an RP among them, and waits for the response to that RP.
    pub async fn request(&self, objects: Vec<Object>) -> Result<Response, ClientError> {
        self.request_all(objects).await?.into_iter().next().unwrap_or(Err(ClientError::NoRequest))
    }

    /// Sends a PCReq with several requests, such as a synchronised set, and gives the outcome of each in order.
    pub async fn request_all(&self, objects: Vec<Object>) -> Result<Vec<Result<Response, ClientError>>, ClientError> {
        let message = Message::new(MessageType::REQUEST, objects);
        let keys = message.all::<Rp>().map(|rp| Key::Request(rp.id)).collect();
        let answers = self.exchange(message, keys).await?;
        let response = |reply: Message| reply.into_responses().pop().ok_or(ClientError::NoRequest);
        Ok(answers.into_iter().map(|answer| answer.and_then(response)).collect())
    }

    /// Sends a PCMonReq of these objects, MONITORING among them, and waits for its PCMonRep.
    pub async fn monitor(&self, objects: Vec<Object>) -> Result<Message, ClientError> {
        let message = Message::new(MessageType::MONITORING_REQUEST, objects);
        let keys = message.find::<Monitoring>().map(|monitoring| Key::Monitoring(monitoring.id)).into_iter().collect();
        self.exchange(message, keys).await?.pop().unwrap_or(Err(ClientError::NoRequest))
    }

    /// Sends a message that has no answer. A PCNtf that cancels requests also ends the waits for them.
    pub async fn send(&self, message: Message) -> Result<(), ClientError> {
        let (queued, outcome) = oneshot::channel();
        self.command(Command::Send(message, queued)).await?;
        outcome.await.map_err(|_| self.end())?
    }

    /// Each PCNtf and PCErr from now on, such as the notice of overload.
    pub fn notices(&self) -> broadcast::Receiver<Message> {
        self.shared.notices.subscribe()
    }

    /// Closes the session, for all clones, and waits until the Close is sent.
    pub async fn close(self) {
        if self.command(Command::Close).await.is_ok() {
            self.commands.closed().await;
        }
    }

    async fn exchange(&self, message: Message, keys: Vec<Key>) -> Result<Vec<pending::Answer>, ClientError> {
        if keys.is_empty() {
            return Err(ClientError::NoRequest);
        }
        let (senders, receivers): (Vec<_>, Vec<_>) = keys.iter().map(|_| oneshot::channel()).unzip();
        self.command(Command::Ask(message, keys.into_iter().zip(senders).collect())).await?;
        let mut answers = Vec::with_capacity(receivers.len());
        for receiver in receivers {
            answers.push(receiver.await.unwrap_or_else(|_| Err(self.end())));
        }
        Ok(answers)
    }

    async fn command(&self, command: Command) -> Result<(), ClientError> {
        self.commands.send(command).await.map_err(|_| self.end())
    }

    fn end(&self) -> ClientError {
        self.shared.end.get().cloned().unwrap_or(ClientError::Disconnected)
    }
}
