//! The requests that the harness sends.

use std::net::IpAddr;
use std::path::Path;

use anyhow::ensure;
use bytes::BytesMut;
use pcep::object::{
    Body, EndPoints, Iro, Metric, MetricType, Object, ObjectClass, RawObject, RequestId, Rp, RpFlags, Svec, SvecFlags,
    Xro,
};
use pcep::subobject::{Attribute, Exclusion, Hop};
use pcep::{Message, MessageType, TooLong};
use rand::RngExt;
use rand::rngs::SmallRng;
use rwa_core::Ted;
use ted_ingest::ImportOptions;

/// A class from IANA's experimental range, which a PCE must refuse when it is mandatory.
const EXPERIMENTAL_CLASS: ObjectClass = ObjectClass(255);

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Mix {
    /// Plain RFC 5440 requests
    OneWay,
    /// The same, with the B flag
    Bidirectional,
    /// Both, with metrics, bounds, exclusions, waypoints, diverse pairs, and some that must be refused
    Mixed,
}

/// What counts as the right kind of answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Expected {
    Reply,
    Refusal,
}

#[derive(Debug, Clone)]
pub struct Workload {
    routers: Vec<IpAddr>,
    mix: Mix,
}

pub fn read_ted(path: &Path) -> anyhow::Result<Ted> {
    Ok(ted_ingest::load(path, &ImportOptions::default())?.ted)
}

impl Workload {
    pub fn new(mut routers: Vec<IpAddr>, mix: Mix) -> anyhow::Result<Self> {
        routers.sort_unstable();
        routers.dedup();
        ensure!(routers.len() >= 2, "requests need at least two different endpoints");
        ensure!(
            routers.windows(2).all(|pair| pair[0].is_ipv4() == pair[1].is_ipv4()),
            "the endpoints mix IPv4 and IPv6"
        );
        Ok(Self { routers, mix })
    }

    pub fn on(ted: &Ted, mix: Mix) -> anyhow::Result<Self> {
        Self::new(ted.nodes().map(|(_, node)| node.router_id.into()).collect(), mix)
    }

    /// Appends one PCReq whose requests have the ids from `id` up, and says what each should get.
    pub fn write(&self, id: u32, rng: &mut SmallRng, out: &mut BytesMut) -> Result<&'static [Expected], TooLong> {
        let count = self.routers.len();
        let source = rng.random_range(0..count);
        let destination = (source + rng.random_range(1..count)) % count;
        let ends = Object::mandatory(EndPoints::new(self.routers[source], self.routers[destination]));
        let bidirectional = self.mix == Mix::Bidirectional || self.mix == Mix::Mixed && rng.random();
        let flags = if bidirectional { RpFlags::BIDIRECTIONAL } else { RpFlags::empty() };
        let rp = |id| Object::mandatory(Rp { flags, ..Rp::new(RequestId(id)) });
        let mut send =
            |objects: &[&Object]| Message::encode_objects(MessageType::REQUEST, objects.iter().copied(), out);
        if self.mix != Mix::Mixed {
            return send(&[&rp(id), &ends]).map(|()| &[Expected::Reply][..]);
        }

        let router = self.routers[rng.random_range(0..count)];
        let hops = |bound, value| Metric { kind: MetricType::HOPS, bound, computed: true, value };
        let extra: Body = match rng.random_range(0..10) {
            0 => hops(false, 0.0).into(),
            1 => hops(true, rng.random_range(1..30u8).into()).into(),
            2 => {
                let node = Exclusion { best_effort: rng.random(), attribute: Attribute::NODE, element: router.into() };
                Xro { failed: false, exclusions: vec![node] }.into()
            }
            3 => Iro(vec![Hop::loose(router)]).into(),
            4 => {
                let flags = if rng.random() { SvecFlags::LINK_DIVERSE } else { SvecFlags::NODE_DIVERSE };
                let svec = Object::mandatory(Svec { flags, requests: vec![RequestId(id), RequestId(id + 1)] });
                return send(&[&svec, &rp(id), &ends, &rp(id + 1), &ends]).map(|()| &[Expected::Reply; 2][..]);
            }
            5 => Body::Unknown(RawObject { class: EXPERIMENTAL_CLASS, object_type: 1, body: Vec::new() }),
            _ => return send(&[&rp(id), &ends]).map(|()| &[Expected::Reply][..]),
        };
        let expected = if matches!(extra, Body::Unknown(_)) { &[Expected::Refusal] } else { &[Expected::Reply] };
        send(&[&rp(id), &ends, &Object::mandatory(extra)]).map(|()| &expected[..])
    }
}
