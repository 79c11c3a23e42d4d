//! From verdicts to messages, one for each request, written straight into the session's buffer.

mod ero;

use std::time::Duration;

use bytes::BytesMut;
use gmpls::{Rate, TokenBucket, TrafficParameters};
use pce_service::{Cause, Detail, Path};
use pcep::object::{
    Amount, Bandwidth, ErrorCode, Granularity, InterLayer, Metric, NoPath, Object, ObjectClass, Objective,
    ObjectiveFunction, PcepError, Rp, RpFlags, ServerIndication,
};
use pcep::tlv::Tlv;
use pcep::{Message, MessageType, MessageWriter};
use rwa_core::{Request, Ted};

use super::Peer;
use super::job::Outcome;
use super::monitor::Probe;
use super::no_path::NoPathReply;
use super::read::{ReplyForm, layer_metric, link_metric};
use super::verdict::Verdict;

/// Where the answers of a job go.
pub(super) struct Replies<'a> {
    pub peer: &'a Peer,
    /// A probe, and the time that its request took.
    pub probe: Option<(Probe, Duration)>,
    pub out: &'a mut BytesMut,
    pub outcomes: &'a mut Vec<Outcome>,
}

impl Replies<'_> {
    pub fn write(&mut self, request: pcep::Request, verdict: Verdict) {
        let Some(rp) = request.head.get::<Rp>() else {
            return self.refusal(&request.refuse(if let Verdict::Refused(code) = verdict {
                code
            } else {
                ErrorCode::RP_MISSING
            }));
        };
        let written = match (verdict, self.probe) {
            (Verdict::Refused(code), _) => return self.refusal(&request.refuse(code)),
            (_, Some((probe, elapsed))) if probe.out_of_band => return self.monitoring(&probe, Some((rp, elapsed))),
            (Verdict::NoPath(reply), _) => return self.no_path(rp, *reply),
            (Verdict::Paths { ted, paths, form, set }, _) => {
                self.paths(rp, ted, paths, form, set).map(|()| paths.iter().any(|path| path.route.budget_exhausted))
            }
            (Verdict::Expansion(segment), _) => {
                let components = self.peer.policy.components;
                let body = |message: &mut MessageWriter, _| {
                    message.explicit_route(|ero| ero::expansion(&segment, components, ero));
                };
                self.send(&[], reply_rp(rp), body).map(|()| false)
            }
        };
        match written {
            Ok(budget_exhausted) => self.outcomes.push(Outcome::Path { budget_exhausted }),
            Err(cause) => self.no_path(rp, *NoPathReply::new(cause)),
        }
    }

    fn paths(
        &mut self,
        asked: &Rp,
        ted: &Ted,
        paths: &[Path],
        form: &ReplyForm,
        set: Option<&[Object]>,
    ) -> Result<(), Cause> {
        let Peer { adapter, policy, pce_id, .. } = self.peer;
        let mut keys = Vec::new();
        if let Some(detail) = form.detail.filter(|_| policy.path_keys) {
            for path in paths {
                let mut segment = path.after_first_link(ted, detail, form.ipv6);
                segment.names_regenerators = form.assigns_wavelengths;
                let segment = Some(segment).filter(|it| !it.hops.is_empty());
                let key = segment.map(|segment| adapter.service.hide(segment, *pce_id, policy.path_key_lifetime));
                keys.push(key.map(|key| key.ok_or(Cause::Unavailable)).transpose()?);
            }
        }
        let may_stitch = policy.stitch && asked.flags.contains(RpFlags::LOOSE) && set.is_none() && keys.is_empty();
        // The border node would find the slot held, and could not show that it is held for its LSP.
        let stitches = may_stitch && !adapter.service.is_holding() && matches!(paths, [path] if ero::can_stitch(path));
        let mut rp = reply_rp(asked);
        let is_loose = form.has_loose_lightpaths() && paths.iter().any(|path| !path.lightpaths.is_empty());
        rp.flags.set(RpFlags::LOOSE, stitches || is_loose);
        // RFC 8282, 4.2: the paths of the server layer follow that of the client.
        let servers: Vec<_> = paths.iter().filter(|_| !is_loose).flat_map(Path::server_paths).collect();
        // RFC 8779, 2.2: the granularity is given back only if it was honoured.
        let given = form.detail.map(|detail| match detail {
            Detail::Nodes => Granularity::Node,
            Detail::Links => Granularity::Link,
            Detail::Labels => Granularity::Label,
            _ => Granularity::Unspecified,
        });
        if given == Some(asked.granularity) {
            rp.granularity = asked.granularity;
        }

        self.send(set.unwrap_or_default(), rp, |message, in_full| {
            for (index, path) in paths.iter().chain(&servers).enumerate() {
                let is_server = index >= paths.len();
                message.explicit_route(|ero| {
                    let Some(detail) = form.detail else { return ero::segments(path, ero) };
                    let (components, bidirectional) = (policy.components, path.request.bidirectional);
                    let (ipv6, names_regenerators) = (form.ipv6, form.assigns_wavelengths);
                    let style = ero::Style { detail, components, bidirectional, ipv6, names_regenerators };
                    match keys.get(index) {
                        Some(&Some(key)) => style.hidden(ted, path, key, ero),
                        _ if is_loose => style.over_loose_lightpaths(ted, path, ero),
                        _ => style.open(ted, path, stitches, ero),
                    }
                });
                if in_full && asked.flags.contains(RpFlags::SUPPLY_OBJECTIVE) {
                    message.object(&Object::optional(ObjectiveFunction::from(Objective(form.goal.code()))));
                }
                if let Some(lspa) = form.protection.as_deref().filter(|_| in_full) {
                    message.object(&Object::optional(lspa.clone()));
                }
                if let Some(amount) = (form.is_split || is_server).then_some(&path.request).and_then(amount_of) {
                    message.object(&Object::optional(Bandwidth::requested(amount)));
                }
                for &kind in form.reported.iter().filter(|_| in_full) {
                    let sum = link_metric(kind).map(|metric| path.route.known_metric(ted, metric).map(|sum| sum.0));
                    let count = layer_metric(kind, path.lightpaths.len()).unwrap_or(path.segments.len());
                    let Some(value) = sum.unwrap_or(Some(count as u64)).map(|sum| sum as f32) else {
                        continue;
                    };
                    message.object(&Object::optional(Metric { kind, bound: false, computed: true, value }));
                }
                if is_server {
                    message.object(&Object::optional(ServerIndication {
                        layer: path.route.layer.into(),
                        tlvs: Vec::new(),
                    }));
                } else if let Some(asked) = form.inter_layer {
                    let allowed = !path.lightpaths.is_empty();
                    let (multi_layer, triggered) = (allowed && asked.multi_layer, allowed && asked.triggered);
                    message.object(&Object::optional(InterLayer { allowed, multi_layer, triggered }));
                }
            }
            for object in form.ignored.iter().filter(|_| in_full) {
                message.object(&Object { ignored: true, ..object.clone() });
            }
        })
    }

    /// Writes a PCRep. If it is too long in full, what it only gives back is left out, and if that is not enough it fails.
    fn send(&mut self, set: &[Object], rp: Rp, body: impl Fn(&mut MessageWriter, bool)) -> Result<(), Cause> {
        let rp = Object::mandatory(rp);
        let fits = [true, false].into_iter().any(|in_full| {
            let written = Message::write(MessageType::REPLY, self.out, |message| {
                set.iter().filter(|_| in_full).for_each(|object| message.object(object));
                message.object(&rp);
                if let Some((probe, _)) = &self.probe {
                    probe.heading().iter().take(1 + usize::from(in_full)).for_each(|object| message.object(object));
                }
                body(message, in_full);
                if let Some((probe, elapsed)) = self.probe.filter(|_| in_full) {
                    probe.figures(self.peer, Some(elapsed)).for_each(|object| message.object(&object));
                }
            });
            written.is_ok()
        });
        fits.then_some(()).ok_or(Cause::InvalidRequest("the path is too long for a PCEP message"))
    }

    fn no_path(&mut self, asked: &Rp, NoPathReply { cause, flags, objects, request }: NoPathReply) {
        let is_essential = |object: &Object| !object.ignored && object.class() == ObjectClass::BANDWIDTH;
        let mut send = |objects: &[Object]| {
            let constraints_follow = objects.iter().any(|object| !object.ignored);
            self.send(&[], reply_rp(asked), |message, in_full| {
                message.object(&Object::optional(NoPath { constraints_follow, ..NoPath::new(flags) }));
                objects
                    .iter()
                    .filter(|object| in_full || is_essential(object))
                    .for_each(|object| message.object(object));
            })
        };
        // An RP and a NO-PATH always fit.
        let _ = send(&objects).or_else(|_| send(&[]));
        self.outcomes.push(Outcome::NoPath { cause, request });
    }

    /// Writes a PCErr.
    pub fn refusal(&mut self, error: &Message) {
        let code = error.find::<PcepError>().map_or(ErrorCode::MALFORMED_OBJECT, |error| error.code);
        if error.encode(self.out).is_err() {
            // The TLVs of the RP filled the message, and without them it always fits.
            let bare = error.all::<Rp>().map(|rp| Object::optional(Rp::new(rp.id)));
            let _ = Message::new(error.kind, bare.chain([Object::optional(PcepError::from(code))]).collect())
                .encode(self.out);
        }
        self.outcomes.push(Outcome::Refused(code));
    }

    /// Writes a PCMonRep, for one request and the time that it took or else for the PCE as a whole.
    pub fn monitoring(&mut self, probe: &Probe, request: Option<(&Rp, Duration)>) {
        let rp = request.map(|(rp, _)| Object::mandatory(reply_rp(rp)));
        let figures = probe.figures(self.peer, request.map(|(_, elapsed)| elapsed));
        let objects = probe.heading().into_iter().chain(rp).chain(figures).collect();
        // These few objects always fit.
        let _ = Message::new(MessageType::MONITORING_REPLY, objects).encode(self.out);
        self.outcomes.push(Outcome::Monitored);
    }
}

/// The bandwidth of one path of a load-balanced request.
fn amount_of(share: &Request) -> Option<Amount> {
    let width = share.width.map(|width| TrafficParameters::Sson(width).into());
    width.or_else(|| {
        let [there, back] = [share.rate, share.reverse_rate].map(|rate| Rate::from_gbps(rate?.0));
        let Some(back) = back else { return there.map(Amount::Rate) };
        // RFC 8779, 2.3: without a reverse part it would be symmetric.
        let [forward, reverse] = [there?, back].map(|rate| TrafficParameters::Intserv(TokenBucket::new(rate)));
        Some(Amount::Generalized { forward, reverse: Some(reverse), tlvs: Vec::new() })
    })
}

/// RFC 8408, 4: the path setup type is given back.
fn reply_rp(asked: &Rp) -> Rp {
    let kept = RpFlags::REOPTIMIZE | RpFlags::BIDIRECTIONAL | RpFlags::SUPPLY_OBJECTIVE | RpFlags::PATH_KEY;
    let tlvs = asked.setup_type().map_or_else(Vec::new, |kind| vec![Tlv::SetupType(kind)]);
    Rp { priority: asked.priority, flags: asked.flags & kept, tlvs, ..Rp::new(asked.id) }
}
