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
pub(super) struct Pending(HashMap<Key, Waiter>);

impl Pending {
    pub fn contains(&self, key: Key) -> bool {
        self.0.contains_key(&key)
    }

    pub fn insert(&mut self, key: Key, waiter: Waiter) {
        if self.contains(key) {
            let _ = waiter.send(Err(ClientError::IdInUse));
        } else {
            self.0.insert(key, waiter);
        }
    }

    /// Whether the request was known. Its caller may have stopped waiting.
    pub fn finish(&mut self, key: Key, answer: Answer) -> bool {
        self.0.remove(&key).map(|waiter| waiter.send(answer)).is_some()
    }

    /// Hands out the responses of a PCRep, and gives back the RPs that match no request.
    pub fn reply(&mut self, reply: Message) -> Vec<Rp> {
        let mut unknown = Vec::new();
        for response in reply.into_responses() {
            let key = Key::Request(response.rp.id);
            if self.contains(key) {
                let objects = [Object::mandatory(response.rp)].into_iter().chain(response.objects).collect();
                self.finish(key, Ok(Message::new(MessageType::REPLY, objects)));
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
            named.extend(self.0.keys());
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
