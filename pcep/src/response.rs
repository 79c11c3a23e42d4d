//! The responses in a PCRep (RFC 5440, 6.5).

use crate::Message;
use crate::object::{Body, Ero, NoPath, Object, ObjectBody, Rp};

impl Message {
    /// Each RP with the objects up to the next. Objects that follow no valid RP are left out.
    pub fn into_responses(self) -> Vec<Response> {
        let mut responses: Vec<Response> = Vec::new();
        let mut follows_valid_rp = false;
        for object in self.objects {
            if crate::request::is_rp(&object) {
                follows_valid_rp = object.get::<Rp>().is_some();
            }
            match (object, responses.last_mut()) {
                (Object { body: Body::Rp(rp), .. }, _) => responses.push(Response { rp, objects: Vec::new() }),
                (object, Some(response)) if follows_valid_rp => response.objects.push(object),
                _ => {}
            }
        }
        responses
    }
}

/// A PCE's answer to one request: paths, or NO-PATH.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Response {
    /// The RP, which holds the request's id.
    pub rp: Rp,
    /// The objects after it.
    pub objects: Vec<Object>,
}

impl Response {
    /// The first object of one kind, such as `response.find::<Ero>()`.
    pub fn find<T: ObjectBody>(&self) -> Option<&T> {
        self.objects.iter().find_map(Object::get)
    }

    /// Why there is no path, if there is none.
    pub fn no_path(&self) -> Option<&NoPath> {
        self.find()
    }

    /// Each ERO with the attributes that follow it.
    pub fn paths(&self) -> impl Iterator<Item = (&Ero, &[Object])> {
        let groups = self.objects.chunk_by(|_, next| next.get::<Ero>().is_none());
        groups.filter_map(<[Object]>::split_first).filter_map(|(head, attributes)| Some((head.get()?, attributes)))
    }
}
