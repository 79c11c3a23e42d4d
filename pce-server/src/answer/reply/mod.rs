//! From verdicts to messages: one for each request.

mod ero;

use std::time::Duration;

use bytes::BytesMut;
use gmpls::{Rate, TrafficParameters};
use pcep::object::{
    Amount, Bandwidth, Ero, ErrorCode, Granularity, Metric, NoPath, Object, ObjectClass, Objective, ObjectiveFunction,
    PcepError, Rp, RpFlags,
};
use pcep::tlv::Tlv;
use pcep::{Message, MessageType};
use rwa_core::Request;
use smallvec::SmallVec;

use super::job::{Outcome, Tally};
use super::leg::Shape;
use super::miss::{Miss, Why};
use super::monitor::Probe;
use super::read::link_metric;
use super::solve::{Expansion, Solution, Verdict};
use super::{Context, Peer};

/// An in-band probe, and the time that its request took.
type Measured = Option<(Probe, Duration)>;

/// The objects of one reply. Those of a plain one stay on the stack.
type Objects = SmallVec<[Object; 4]>;

/// Where the answers of a job go.
pub(super) struct Replies<'a> {
    pub context: Context<'a>,
    pub out: &'a mut BytesMut,
    pub tally: &'a mut Tally,
}

impl Replies<'_> {
    pub fn write(&mut self, request: pcep::Request, verdict: Verdict, probe: Measured) {
        let peer = self.context.peer;
        let rp = match (&verdict, request.head.get::<Rp>()) {
            (&Verdict::Refused(code), _) => return refusal(&request.refuse(code), self.out, self.tally),
            (_, None) => return refusal(&request.refuse(ErrorCode::RP_MISSING), self.out, self.tally),
            (_, Some(rp)) => rp,
        };
        if let Some((probe, elapsed)) = probe.filter(|(probe, _)| probe.out_of_band) {
            return monitoring(peer, &probe, Some((rp, elapsed)), self.out, self.tally);
        }
        let written = match verdict {
            Verdict::Paths(solution) => self.paths(rp, solution, probe),
            Verdict::Expansion(expansion) => self.expansion(rp, &expansion, probe),
            Verdict::NoPath(miss) => Err(miss),
            Verdict::Refused(_) => Ok(()),
        };
        if let Err(miss) = written {
            no_path(peer, rp, *miss, probe, self.out, self.tally);
        }
    }

    fn paths(&mut self, asked: &Rp, solution: Solution, probe: Measured) -> Result<(), Box<Miss>> {
        let Solution { demand, paths, set } = solution;
        let may_stitch = asked.flags.contains(RpFlags::LOOSE) && set.is_none() && paths.len() == 1;
        let mut rp = reply_rp(asked);
        // RFC 8779, 2.2: the granularity is given back only if it was honoured.
        let given = match demand.shape {
            _ if demand.segments.is_some() => Granularity::Unspecified,
            Shape::Nodes => Granularity::Node,
            Shape::Links => Granularity::Link,
            Shape::Labels | Shape::LabelSets => Granularity::Label,
        };
        if given == asked.granularity {
            rp.granularity = given;
        }

        let mut body = Objects::new();
        for found in &paths {
            let ero = ero::explicit_route(self.context, &demand, found, may_stitch).ok_or_else(Miss::unavailable)?;
            if may_stitch && ero.iter().any(|hop| hop.loose) {
                rp.flags |= RpFlags::LOOSE;
            }
            body.push(Object::optional(Ero(ero)));
            if asked.flags.contains(RpFlags::SUPPLY_OBJECTIVE) {
                body.push(Object::optional(ObjectiveFunction::from(Objective(demand.goal.code()))));
            }
            if let Some(lspa) = &demand.protection {
                body.push(Object::optional((**lspa).clone()));
            }
            if let Some(amount) = demand.split.and_then(|_| amount_of(&found.request)) {
                body.push(Object::optional(Bandwidth::requested(amount)));
            }
            for &kind in &demand.reported {
                let sum = link_metric(kind).map(|metric| found.route.metric(self.context.ted, metric).0);
                let value = sum.unwrap_or(found.segments.len() as u64) as f32;
                body.push(Object::optional(Metric { kind, bound: false, computed: true, value }));
            }
        }
        body.extend(demand.ignored.into_iter().map(|object| Object { ignored: true, ..object }));
        send(self.context.peer, set.as_deref().unwrap_or_default(), rp, body, probe, self.out)?;

        let budget_exhausted = paths.iter().any(|found| found.route.budget_exhausted);
        self.tally.outcomes.push(Outcome::Path { budget_exhausted });
        Ok(())
    }

    fn expansion(&mut self, asked: &Rp, Expansion(segment): &Expansion, probe: Measured) -> Result<(), Box<Miss>> {
        let (peer, mut ero) = (self.context.peer, Vec::new());
        for leg in &segment.legs {
            leg.write(segment.shape, peer.policy.components, segment.bidirectional, &mut ero);
        }
        ero.push(segment.arrival.hop(segment.shape));
        send(peer, &[], reply_rp(asked), Objects::from_iter([Object::optional(Ero(ero))]), probe, self.out)?;
        self.tally.outcomes.push(Outcome::Path { budget_exhausted: false });
        Ok(())
    }
}

/// The bandwidth of one path of a load-balanced request.
fn amount_of(share: &Request) -> Option<Amount> {
    let width = share.width.map(|width| TrafficParameters::Sson(width).into());
    width.or_else(|| Rate::from_gbps(share.rate?.0).map(Amount::Rate))
}

/// RFC 8408, 4: the path setup type is given back.
fn reply_rp(asked: &Rp) -> Rp {
    let kept = RpFlags::REOPTIMIZE | RpFlags::BIDIRECTIONAL | RpFlags::SUPPLY_OBJECTIVE | RpFlags::PATH_KEY;
    let tlvs = asked.setup_type().map_or_else(Vec::new, |kind| vec![Tlv::SetupType(kind)]);
    Rp { priority: asked.priority, flags: asked.flags & kept, tlvs, ..Rp::new(asked.id) }
}

/// Writes a PCRep. If it is too long, what it only gives back is left out, and if that is not enough it fails.
fn send(
    peer: &Peer,
    set: &[Object],
    rp: Rp,
    mut body: Objects,
    probe: Measured,
    out: &mut BytesMut,
) -> Result<(), Box<Miss>> {
    if let Some((probe, elapsed)) = probe {
        body.insert_many(0, probe.heading());
        body.extend(probe.figures(peer, Some(elapsed)));
    }
    let rp = Object::mandatory(rp);
    if Message::encode_objects(MessageType::REPLY, set.iter().chain([&rp]).chain(&body), out).is_ok() {
        return Ok(());
    }
    let is_essential = |object: &&Object| {
        use ObjectClass as Class;
        !object.ignored && matches!(object.class(), Class::ERO | Class::NO_PATH | Class::BANDWIDTH | Class::MONITORING)
    };
    let essentials = [&rp].into_iter().chain(body.iter().filter(is_essential));
    let too_long = |_| Miss::new("invalid", "the path is too long for a PCEP message", Default::default());
    Message::encode_objects(MessageType::REPLY, essentials, out).map_err(too_long)
}

pub(super) fn no_path(peer: &Peer, asked: &Rp, miss: Miss, probe: Measured, out: &mut BytesMut, tally: &mut Tally) {
    let Miss { why, flags, objects, request } = miss;
    let no_path = NoPath { constraints_follow: objects.iter().any(|object| !object.ignored), ..NoPath::new(flags) };
    let body = [Object::optional(no_path)].into_iter().chain(objects).collect();
    if send(peer, &[], reply_rp(asked), body, probe, out).is_err() {
        let bare = Objects::from_iter([Object::optional(NoPath::new(flags))]);
        // An RP and a NO-PATH always fit.
        let _ = send(peer, &[], reply_rp(asked), bare, None, out);
    }
    let cause = match why {
        Why::Stated(cause, _) => Some(cause),
        Why::Explained(explanation) => Some(explanation.cause.name()),
        Why::Unexplained => None,
    };
    tally.outcomes.push(Outcome::NoPath { cause, request });
}

/// Writes a PCErr.
pub(super) fn refusal(error: &Message, out: &mut BytesMut, tally: &mut Tally) {
    let code = error.find::<PcepError>().map_or(ErrorCode::MALFORMED_OBJECT, |error| error.code);
    if error.encode(out).is_err() {
        // The TLVs of the RP filled the message, and without them it always fits.
        let bare = error.all::<Rp>().map(|rp| Object::optional(Rp::new(rp.id)));
        let _ = Message::new(error.kind, bare.chain([Object::optional(PcepError::from(code))]).collect()).encode(out);
    }
    tally.outcomes.push(Outcome::Refused(code));
}

/// Writes a PCMonRep, for one request and the time that it took or else for the PCE as a whole.
pub(super) fn monitoring(
    peer: &Peer,
    probe: &Probe,
    request: Option<(&Rp, Duration)>,
    out: &mut BytesMut,
    tally: &mut Tally,
) {
    let rp = request.map(|(rp, _)| Object::mandatory(reply_rp(rp)));
    let figures = probe.figures(peer, request.map(|(_, elapsed)| elapsed));
    let objects = probe.heading().into_iter().chain(rp).chain(figures).collect();
    // These few objects always fit.
    let _ = Message::new(MessageType::MONITORING_REPLY, objects).encode(out);
    tally.outcomes.push(Outcome::Monitored);
}
