//! The requests in a PCReq or PCMonReq (RFC 5440, 6.4).

use crate::object::{
    Body, EndPoints, ErrorCode, Object, ObjectBody, ObjectClass, PathKeys, PcepError, RequestId, Rp, RpFlags,
};
use crate::{Message, MessageType};

impl Message {
    /// The objects before the first RP: each SVEC with its attributes, and those of monitoring.
    pub fn preamble(&self) -> &[Object] {
        &self.objects[..self.objects.iter().position(is_rp).unwrap_or(self.objects.len())]
    }

    /// Each RP with the objects up to the next.
    pub fn requests(&self) -> impl Iterator<Item = Request<'_>> {
        let groups = self.objects[self.preamble().len()..].chunk_by(|_, next| !is_rp(next));
        groups.filter_map(<[Object]>::split_first).map(|(head, objects)| Request { head, objects })
    }
}

pub(crate) fn is_rp(object: &Object) -> bool {
    object.class() == ObjectClass::RP
}

/// One request of a message.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Request<'a> {
    /// The object of class RP, which may be one that did not decode.
    pub head: &'a Object,
    /// The objects after it.
    pub objects: &'a [Object],
}

impl<'a> Request<'a> {
    /// The first object of one kind, such as `request.find::<EndPoints>()`.
    pub fn find<T: ObjectBody>(&self) -> Option<&'a T> {
        self.objects.iter().find_map(Object::get)
    }

    /// The request's RP, if the request keeps the rules that hold whatever a PCE supports: every object is well
    /// formed, none that is mandatory is unknown, and the required ones are there.
    ///
    /// On [`ErrorCode::UNKNOWN_REQUEST`], also call [`Session::unknown_request`](crate::Session::unknown_request).
    pub fn check(&self) -> Result<&'a Rp, ErrorCode> {
        let rp: &Rp = self.head.get().ok_or_else(|| self.head.error().unwrap_or(ErrorCode::RP_MISSING))?;
        // RFC 5440, 7.4.1 and 7.4.2
        if !self.head.mandatory {
            return Err(ErrorCode::P_FLAG_CLEAR);
        }
        if rp.id.0 == 0 {
            return Err(ErrorCode::UNKNOWN_REQUEST);
        }
        if let Some(code) = self.objects.iter().find_map(Object::refusal) {
            return Err(code);
        }
        // RFC 5520, 3.2.3: a request to expand a key has it in place of END-POINTS.
        let expands = rp.flags.contains(RpFlags::PATH_KEY) && self.find::<PathKeys>().is_some();
        if !expands && self.find::<EndPoints>().is_none() {
            return Err(ErrorCode::END_POINTS_MISSING);
        }
        Ok(rp)
    }

    /// The request's id, even if the rest of its RP is malformed.
    pub fn id(&self) -> Option<RequestId> {
        self.head.get::<Rp>().map(|rp| rp.id).or_else(|| self.salvaged_rp().map(|rp| rp.id))
    }

    /// The PCErr that refuses this request alone (RFC 5440, 6.7).
    pub fn refuse(&self, error: impl Into<PcepError>) -> Message {
        let rp = self.head.get::<Rp>().map(Rp::echo).or_else(|| self.salvaged_rp());
        let objects = rp.map(Object::optional).into_iter().chain([Object::optional(error.into())]);
        Message::new(MessageType::ERROR, objects.collect())
    }

    fn salvaged_rp(&self) -> Option<Rp> {
        let Body::Invalid(raw, _) = &self.head.body else { return None };
        Rp::without_tlvs(&raw.body)
    }
}
