//! Matching answers to the requests that wait for them.

use std::collections::HashMap;

use tokio::sync::oneshot;

use super::ClientError;
use crate::object::{Notification, NotificationKind, Object, PcepError, RequestId, Rp};
use crate::{Message, MessageType};

/// What an answer is known by.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Key {
    Request(RequestId),
    Monitoring(u32),
}

/// The part of a reply that concerns one request.
pub(super) type Answer = Result<Message, ClientError>;
pub(super) type Waiter = oneshot::Sender<Answer>;

#[derive(Default)]
pub(super) struct Pending {
    waiters: HashMap<Key, Waiter>,
    /// How often each request was sent again, and so how many more replies it may get.
    resent: HashMap<Key, usize>,
}

impl Pending {
    /// Whether a caller still waits for this answer. If not, the request may be sent again (RFC 5440, 7.4.1).
    pub fn is_awaited(&self, key: Key) -> bool {
        self.waiters.get(&key).is_some_and(|waiter| !waiter.is_closed())
    }

    pub fn insert(&mut self, key: Key, waiter: Waiter) {
        if self.is_awaited(key) {
            let _ = waiter.send(Err(ClientError::IdInUse));
        } else if self.waiters.insert(key, waiter).is_some() && matches!(key, Key::Request(_)) {
            *self.resent.entry(key).or_default() += 1;
        }
    }

    pub fn finish(&mut self, key: Key, answer: Answer) {
        if let Some(waiter) = self.waiters.remove(&key) {
            // Its caller may have stopped waiting.
            let _ = waiter.send(answer);
        }
    }

    /// Hands out the responses of a PCRep, and gives back the RPs that match no request.
    pub fn reply(&mut self, reply: Message) -> Vec<Rp> {
        let mut unknown = Vec::new();
        for response in reply.into_responses() {
            let key = Key::Request(response.rp.id);
            if self.waiters.contains_key(&key) {
                let objects = [Object::mandatory(response.rp)].into_iter().chain(response.objects).collect();
                self.finish(key, Ok(Message::new(MessageType::REPLY, objects)));
            } else if let Some(copies) = self.resent.remove(&key) {
                self.resent.extend((copies > 1).then(|| (key, copies - 1)));
            } else {
                unknown.push(response.rp);
            }
        }
        unknown
    }

    /// Fails the requests that a PCErr names, each with the first error after its RP (RFC 5440, 6.7).
    pub fn refuse(&mut self, message: &Message) {
        let mut named = Vec::new();
        for object in &message.objects {
            named.extend(object.get::<Rp>().map(|rp| Key::Request(rp.id)));
            if let Some(error) = object.get::<PcepError>() {
                for key in named.drain(..) {
                    self.finish(key, Err(ClientError::Refused(error.code)));
                }
            }
        }
        let Some(error) = message.find::<PcepError>() else { return };
        // An error that names no request may be about any, and none may be left to wait for ever.
        if message.find::<Rp>().is_none() {
            named.extend(self.waiters.keys());
        }
        for key in named {
            self.finish(key, Err(ClientError::Refused(error.code)));
        }
    }

    /// Ends the requests that a PCNtf cancels.
    pub fn cancel(&mut self, message: &Message) {
        let kinds = [NotificationKind::PCC_CANCELS, NotificationKind::PCE_CANCELS];
        if message.all::<Notification>().any(|notification| kinds.contains(&notification.kind)) {
            for rp in message.all::<Rp>() {
                self.finish(Key::Request(rp.id), Err(ClientError::Cancelled));
            }
        }
    }
}
