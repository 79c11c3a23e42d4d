//! Moves bytes between a socket and its conversation, many messages to a system call.

use std::io;
use std::pin::pin;
use std::time::{Duration, Instant};

use bytes::BytesMut;
use pcep::SessionEnd;
use pcep::object::CloseReason;
use tokio::io::{AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::sync::Notify;
use tokio::task::yield_now;
use tokio::time::{sleep_until, timeout};
use tokio_util::sync::CancellationToken;

use super::connect::Stream;
use super::conversation::Conversation;
use super::time_slice::TIME_SLICE;
use crate::metrics::Closure;

/// A session starts with small reads, and doubles them while they come back full.
const READ_SIZES: std::ops::RangeInclusive<usize> = 1024..=32 * 1024;
/// How long a session that has no timer sleeps, and so keeps large buffers.
const LONGEST_SLEEP: Duration = Duration::from_secs(60);
/// How long the last messages may take to send, and how long the peer then has to close its side.
const FAREWELL: [Duration; 2] = [Duration::from_secs(5), Duration::from_secs(1)];
/// How long after the drain a session goes on turning away the requests that it had not got round to reading.
const LAST_CALL: Duration = Duration::from_secs(2);

/// Why a session ended.
#[derive(Debug, thiserror::Error)]
pub enum End {
    #[error(transparent)]
    Protocol(SessionEnd),
    #[error("the peer closed the connection")]
    Disconnected,
    #[error("the connection failed: {0}")]
    Io(#[from] io::Error),
    #[error("the peer stopped reading")]
    Stalled,
    #[error("the server is stopping")]
    Shutdown,
}

impl End {
    pub fn closure(&self) -> Closure {
        match self {
            Self::Protocol(SessionEnd::ClosedByPeer(_)) => Closure::Peer,
            Self::Protocol(SessionEnd::Closed(CloseReason::DEAD_TIMER)) => Closure::DeadTimer,
            Self::Protocol(_) => Closure::Protocol,
            Self::Disconnected | Self::Io(_) => Closure::Connection,
            Self::Stalled => Closure::Stalled,
            Self::Shutdown => Closure::Shutdown,
        }
    }
}

/// What reaches a session from outside.
#[derive(Debug)]
pub struct Signals<'a> {
    /// Another connection wants its address.
    pub rival: &'a Notify,
    pub stop: &'a CancellationToken,
    /// How long it may go on answering after `stop`.
    pub drain: Duration,
}

/// A connection and its buffers.
pub struct Wire {
    pub stream: Box<dyn Stream>,
    pub input: BytesMut,
    pub output: BytesMut,
}

impl Wire {
    pub fn new(stream: impl Stream + 'static, received: &[u8]) -> Self {
        Self { stream: Box::new(stream), input: received.into(), output: BytesMut::new() }
    }

    /// Runs a session to its end, which leaves its last messages for [`Self::close`].
    pub async fn run(&mut self, conversation: &mut Conversation<'_>, signals: Signals<'_>) -> End {
        let Self { stream, input, output } = self;
        let (mut reader, mut writer) = tokio::io::split(stream);
        let mut timer = pin!(sleep_until((Instant::now() + LONGEST_SLEEP).into()));
        let (mut stop, mut rival) = (pin!(signals.stop.cancelled()), pin!(signals.rival.notified()));
        let (mut drain_end, mut stalled_at) = (None::<Instant>, None::<Instant>);
        let (mut read_size, mut busy) = (*READ_SIZES.start(), Duration::ZERO);
        let (mut is_unflushed, mut timers_may_expire, mut is_drained) = (false, false, false);

        // The Open goes first, whatever has been received.
        conversation.end_time_slice(Instant::now(), output);
        loop {
            let now = Instant::now();
            let is_late = drain_end.is_some_and(|end| now >= end);
            if is_late {
                conversation.give_up(output);
            }
            let close_by = drain_end.map(|end| if is_late { end + LAST_CALL } else { end });
            let has_more = conversation.receive(input, now, output);
            if is_late {
                // Nor does a set that has just come wait for its members.
                conversation.give_up(output);
            }
            // Only after reading, so that a pause of ours is not taken for the peer's silence.
            if std::mem::take(&mut timers_may_expire) {
                conversation.tick(now, output);
            }
            let is_stopping = is_drained || close_by.is_some_and(|deadline| now >= deadline);
            if is_stopping {
                conversation.close(output);
            }
            conversation.end_time_slice(now, output);
            if let Some(end) = conversation.end() {
                return if is_stopping { End::Shutdown } else { End::Protocol(end) };
            }

            let must_send = is_unflushed || !output.is_empty();
            if must_send && now >= *stalled_at.get_or_insert(now + conversation.patience()) {
                return End::Stalled;
            }
            // Traffic moves deadlines later, so the timer is left to fire early, and is seldom set.
            let deadlines = [conversation.deadline(), close_by, stalled_at].into_iter().flatten();
            let deadline = deadlines.fold(now + LONGEST_SLEEP, Instant::min).into();
            if timer.is_elapsed() || deadline < timer.deadline() {
                timer.as_mut().reset(deadline);
            }
            busy += now.elapsed();
            if busy > TIME_SLICE && (has_more || !must_send) {
                busy = Duration::ZERO;
                yield_now().await;
            }

            let can_read = conversation.wants_input(output) && !has_more;
            // Half a message is a request under way.
            let is_done = drain_end.is_some() && !must_send && conversation.is_idle() && (is_late || input.is_empty());
            if can_read {
                input.reserve(read_size);
            }
            tokio::select! {
                biased;
                () = &mut stop, if drain_end.is_none() => drain_end = Some(Instant::now() + signals.drain),
                sent = send(&mut writer, output, &mut is_unflushed), if must_send => match sent {
                    Ok(()) => stalled_at = None,
                    Err(error) => return error.into(),
                },
                done = conversation.backlog.finished() => conversation.backlog.collect(done, output),
                read = reader.read_buf(input), if can_read => match read {
                    Ok(0) => return End::Disconnected,
                    Ok(length) => {
                        read_size = read_size.max(2 * length).min(*READ_SIZES.end());
                        timers_may_expire = true;
                    }
                    Err(error) => return error.into(),
                },
                () = async {}, if has_more => timers_may_expire = true,
                () = &mut timer => {
                    timers_may_expire = true;
                    if input.is_empty() && output.is_empty() {
                        (*input, *output, read_size) = (BytesMut::new(), BytesMut::new(), *READ_SIZES.start());
                    }
                }
                () = &mut rival => {
                    rival.set(signals.rival.notified());
                    conversation.probe(Instant::now(), output);
                }
                () = async {}, if is_done => is_drained = true,
            }
        }
    }

    /// Sends what is left, and lets the peer close first: closing with bytes unread would reset the connection.
    pub async fn close(mut self) {
        let sending = async {
            self.stream.write_all(&self.output).await?;
            self.stream.shutdown().await
        };
        if let Ok(Ok(())) = timeout(FAREWELL[0], sending).await {
            let _ = timeout(FAREWELL[1], tokio::io::copy(&mut self.stream, &mut tokio::io::sink())).await;
        }
    }
}

/// Sends some of `output`. TLS keeps bytes of its own until it is flushed. Nothing is lost if the wait is given up.
async fn send(
    writer: &mut (impl AsyncWrite + Unpin),
    output: &mut BytesMut,
    is_unflushed: &mut bool,
) -> io::Result<()> {
    if !output.is_empty() {
        *is_unflushed = true;
        if writer.write_buf(output).await? == 0 {
            return Err(io::ErrorKind::WriteZero.into());
        }
    }
    if output.is_empty() {
        writer.flush().await?;
        *is_unflushed = false;
    }
    Ok(())
}
