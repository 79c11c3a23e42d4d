//! The messages of BGP (RFC 4271, 4), as far as a receiver of link state needs them.

use std::net::Ipv4Addr;

use bytes::{Buf, TryGetError};

use super::route::{Attribute, Route, split_tlv};

pub(super) const MARKER: [u8; 16] = [0xFF; 16];
const HEADER_LEN: usize = 19;
/// AFI 16388 and SAFI 71.
const FAMILY: [u8; 3] = [0x40, 0x04, 71];
/// The same in the multiprotocol capability (RFC 4760, 8).
const FAMILY_OFFER: [u8; 4] = [FAMILY[0], FAMILY[1], 0, FAMILY[2]];
/// What stands for an AS number of four bytes (RFC 6793, 9).
const AS_TRANS: u16 = 23456;

const OPEN: u8 = 1;
const UPDATE: u8 = 2;
const NOTIFICATION: u8 = 3;
const KEEPALIVE: u8 = 4;
const ROUTE_REFRESH: u8 = 5;

const CAPABILITIES: u8 = 2;
const MULTIPROTOCOL: u8 = 1;
const GRACEFUL_RESTART: u8 = 64;
const FOUR_BYTE_AS: u8 = 65;

const EXTENDED_LENGTH: u8 = 0x10;
const MP_REACH: u8 = 14;
const MP_UNREACH: u8 = 15;
const LINK_STATE: u8 = 29;

#[derive(Debug)]
pub(super) enum Message {
    Open(Open),
    Update(Update),
    /// Its code and subcode.
    Notification([u8; 2]),
    /// A KEEPALIVE, or a request for routes, of which we have none.
    Keepalive,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Open {
    pub asn: u32,
    pub hold_seconds: u16,
    pub id: Ipv4Addr,
    pub offers_link_state: bool,
}

#[derive(Debug, Default)]
pub(super) struct Update {
    /// By NLRI. Without a route, it is withdrawn or of no use.
    pub routes: Vec<(Vec<u8>, Option<Route>)>,
    /// RFC 4724, 2.
    pub is_end_of_rib: bool,
    /// What was discarded (RFC 9552, 8.2.2).
    pub faults: Vec<String>,
}

/// What ends a session, with the code and subcode of its NOTIFICATION (RFC 4271, 4.5).
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("{1}")]
pub(super) struct Fatal(pub [u8; 2], pub &'static str);

const BAD_OPEN: Fatal = Fatal([2, 0], "its OPEN is malformed");
const BAD_UPDATE: Fatal = Fatal([3, 1], "the lengths within an UPDATE do not add up");

impl Message {
    /// Takes the first message off `bytes`, once it is whole.
    pub fn split_off(bytes: &mut &[u8]) -> Result<Option<Self>, Fatal> {
        let Some(&[ref marker @ .., high, low, kind]) = bytes.first_chunk::<HEADER_LEN>() else { return Ok(None) };
        let length = usize::from(u16::from_be_bytes([high, low]));
        if *marker != MARKER {
            return Err(Fatal([1, 1], "it does not speak BGP"));
        } else if length < HEADER_LEN {
            return Err(Fatal([1, 2], "a message is shorter than its header"));
        }
        let Some(body) = bytes.split_off(..length).map(|message| &message[HEADER_LEN..]) else { return Ok(None) };
        Ok(Some(match kind {
            OPEN => Self::Open(Open::read(body).ok_or(BAD_OPEN)??),
            UPDATE => Self::Update(Update::read(body).ok_or(BAD_UPDATE)?),
            NOTIFICATION => Self::Notification(body.first_chunk().copied().unwrap_or_default()),
            KEEPALIVE | ROUTE_REFRESH => Self::Keepalive,
            _ => return Err(Fatal([1, 3], "a message is of an unknown type")),
        }))
    }
}

/// A value after its length, which has been read.
fn sized<'a>(length: Result<impl Into<usize>, TryGetError>, bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    bytes.split_off(..length.ok()?.into())
}

impl Open {
    fn read(mut body: &[u8]) -> Option<Result<Self, Fatal>> {
        const EXTENDED: u8 = 255;
        if body.try_get_u8().ok()? != 4 {
            return Some(Err(Fatal([2, 1], "it does not speak version 4")));
        }
        let (asn, hold_seconds) = (body.try_get_u16().ok()?.into(), body.try_get_u16().ok()?);
        let mut open = Self { asn, hold_seconds, id: body.try_get_u32().ok()?.into(), offers_link_state: false };
        // RFC 9072.
        let is_extended = body.starts_with(&[EXTENDED; 2]);
        let mut parameters = body.get(if is_extended { 4.. } else { 1.. })?;
        while let Ok(kind) = parameters.try_get_u8() {
            let length = if is_extended { parameters.try_get_u16() } else { parameters.try_get_u8().map(u16::from) };
            let mut capabilities = sized(length, &mut parameters)?;
            while let (CAPABILITIES, Ok(code)) = (kind, capabilities.try_get_u8()) {
                match (code, sized(capabilities.try_get_u8(), &mut capabilities)?) {
                    (MULTIPROTOCOL, &[high, low, _, safi]) => open.offers_link_state |= [high, low, safi] == FAMILY,
                    (FOUR_BYTE_AS, mut asn) => open.asn = asn.try_get_u32().ok()?,
                    _ => {}
                }
            }
        }
        Some(Ok(open))
    }

    /// Some peers send End-of-RIB only to one that offers graceful restart. With a time of 0 they keep nothing for us.
    pub fn to_bytes(self) -> Vec<u8> {
        let offers = [
            &[MULTIPROTOCOL, 4][..],
            &FAMILY_OFFER,
            &[FOUR_BYTE_AS, 4],
            &self.asn.to_be_bytes(),
            &[GRACEFUL_RESTART, 6, 0, 0],
            &FAMILY,
            &[0],
        ]
        .concat();
        let (asn, length) = (u16::try_from(self.asn).unwrap_or(AS_TRANS), offers.len() as u8);
        let fixed = [&[4][..], &asn.to_be_bytes(), &self.hold_seconds.to_be_bytes(), &self.id.octets()].concat();
        framed(OPEN, &[&fixed[..], &[length + 2, CAPABILITIES, length], &offers].concat())
    }
}

pub(super) fn keepalive() -> Vec<u8> {
    framed(KEEPALIVE, &[])
}

pub(super) fn notification(code: [u8; 2]) -> Vec<u8> {
    // What we speak, and what we need (RFC 4271, 6.2; RFC 5492, 5).
    let data = match code {
        [2, 1] => vec![0, 4],
        [2, 7] => [&[MULTIPROTOCOL, 4][..], &FAMILY_OFFER].concat(),
        _ => Vec::new(),
    };
    framed(NOTIFICATION, &[&code[..], &data].concat())
}

fn framed(kind: u8, body: &[u8]) -> Vec<u8> {
    [&MARKER[..], &((HEADER_LEN + body.len()) as u16).to_be_bytes(), &[kind], body].concat()
}

impl Update {
    /// The flags of attributes are not checked, as old routers mark that of link state as transitive.
    fn read(mut body: &[u8]) -> Option<Self> {
        sized(body.try_get_u16(), &mut body)?;
        let mut attributes = sized(body.try_get_u16(), &mut body)?;
        let [mut reach, mut unreach, mut link_state] = [None; 3];
        while let Ok(flags) = attributes.try_get_u8() {
            let (kind, is_long) = (attributes.try_get_u8().ok()?, flags & EXTENDED_LENGTH != 0);
            let length = if is_long { attributes.try_get_u16() } else { attributes.try_get_u8().map(u16::from) };
            // RFC 7606, 3 (g).
            match (kind, sized(length, &mut attributes)?) {
                (MP_REACH, value) => reach.replace(value).is_none().then_some(())?,
                (MP_UNREACH, value) => unreach.replace(value).is_none().then_some(())?,
                (LINK_STATE, value) => link_state = link_state.or(Some(value)),
                _ => {}
            }
        }
        let mut update = Self::default();
        if let Some(list) = unreach.and_then(|value: &[u8]| value.strip_prefix(&FAMILY)) {
            update.is_end_of_rib = list.is_empty();
            update.routes.extend(nlris(list)?.into_iter().map(|nlri| (nlri.to_vec(), None)));
        }
        if let Some(mut rest) = reach.and_then(|value: &[u8]| value.strip_prefix(&FAMILY)) {
            sized(rest.try_get_u8(), &mut rest)?;
            let attribute = Attribute::read(link_state.unwrap_or_default()).unwrap_or_else(Attribute::malformed);
            for nlri in nlris(rest.get(1..)?)? {
                let route = Route::read(nlri, &attribute);
                match &route {
                    Some(Some(route)) => {
                        update.faults.extend(attribute.faults.iter().map(|it| format!("{route}: {it}")))
                    }
                    Some(None) => {}
                    None => update.faults.push("a malformed NLRI is discarded".to_owned()),
                }
                update.routes.push((nlri.to_vec(), route.flatten()));
            }
        }
        Some(update)
    }
}

/// Each with its type and length.
fn nlris(mut list: &[u8]) -> Option<Vec<&[u8]>> {
    let mut all = Vec::new();
    while !list.is_empty() {
        let before = list;
        split_tlv(&mut list)?;
        all.push(&before[..before.len() - list.len()]);
    }
    Some(all)
}
