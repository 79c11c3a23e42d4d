//! Short words for requests and replies.

use std::net::{IpAddr, Ipv4Addr};

use gmpls::{Label, LabelSet, LabelSetField, Rate, Spacing, TrafficParameters, Width};
use pcep::object::{
    Bandwidth, Body, EndPoints, Endpoint, Ero, Iro, LayerRule, Metric, MetricType, NoPath, NoPathFlags, Object,
    ObjectClass, Open, PcepError, RawObject, RequestId, Rp, RpFlags, SwitchLayer, WavelengthAssignment, Xro,
};
use pcep::subobject::{Attribute, Element, Exclusion, Hop, HopAttribute, Sid};
use pcep::tlv::{Links, Tlv, WavelengthRestriction};
use pcep::{Address, Message, MessageType, Unnumbered};
use serde_json::Value;

use crate::support::{Peer, Server, fresh_address};

pub fn id(name: char) -> Ipv4Addr {
    Ipv4Addr::new(10, 0, 0, name as u8 - b'A' + 1)
}

/// A node such as `A`, a port such as `A1`, or an IP address.
pub fn at(place: &str) -> Address {
    if let Ok(address) = place.parse::<IpAddr>() {
        return address.into();
    }
    let router = id(place.chars().next().unwrap());
    place[1..].parse().map_or(router.into(), |interface| Unnumbered { router, interface }.into())
}

pub fn must(body: impl Into<Body>) -> Object {
    Object::mandatory(body)
}

pub fn may(object: Object) -> Object {
    Object { mandatory: false, ..object }
}

pub fn raw(class: u8, object_type: u8, body: &[u8]) -> Object {
    must(Body::Unknown(RawObject { class: ObjectClass(class), object_type, body: body.to_vec() }))
}

pub fn rp(id: u32, flags: RpFlags) -> Rp {
    Rp { flags, ..Rp::new(RequestId(id)) }
}

pub fn ends(from: &str, to: &str) -> Object {
    must(EndPoints::new(at(from), at(to)))
}

pub fn restricted_ends((from, first): (&str, Vec<Tlv>), (to, last): (&str, Vec<Tlv>)) -> Object {
    let (source, destination) =
        (Endpoint { address: at(from), restrictions: first }, Endpoint { address: at(to), restrictions: last });
    must(EndPoints::Generalized { source, destination })
}

pub fn minimise(kind: MetricType) -> Object {
    must(Metric { kind, bound: false, computed: true, value: 0.0 })
}

pub fn bound(kind: MetricType, value: f32) -> Object {
    must(Metric { kind, bound: true, computed: false, value })
}

pub fn rate(text: &str) -> Object {
    must(Bandwidth::requested(text.parse::<Rate>().unwrap()))
}

pub fn signal(name: &str) -> Object {
    must(Bandwidth::requested(TrafficParameters::named(name).unwrap()))
}

pub fn width(m: u16) -> Object {
    must(Bandwidth::requested(TrafficParameters::Sson(Width::new(m).unwrap())))
}

pub fn layer(name: &str) -> Object {
    must(SwitchLayer(vec![LayerRule { layer: name.parse::<gmpls::Layer>().unwrap().into(), include: true }]))
}

pub fn channel(n: i16) -> Label {
    Label::Dwdm { spacing: Spacing::Ghz50, n }
}

pub fn slot(n: i16, m: u16) -> Label {
    Label::Flexi { n, width: Width::new(m).unwrap() }
}

pub fn only_channels(links: Links, set: &str) -> Tlv {
    let labels = LabelSetField::inclusive(channel(0), &set.parse::<LabelSet>().unwrap()).unwrap();
    Tlv::WavelengthRestrictions(vec![WavelengthRestriction { links, labels }])
}

pub fn assign(tlvs: Vec<Tlv>) -> Object {
    must(WavelengthAssignment { explicit: true, tlvs })
}

pub fn distributed() -> Object {
    must(WavelengthAssignment { explicit: false, tlvs: Vec::new() })
}

pub fn iro(hops: impl IntoIterator<Item = Hop>) -> Object {
    must(Iro(hops.into_iter().collect()))
}

pub fn xro(exclusions: impl IntoIterator<Item = Exclusion>) -> Object {
    must(Xro { failed: false, exclusions: exclusions.into_iter().collect() })
}

pub fn exclude(attribute: Attribute, element: impl Into<Element>) -> Exclusion {
    Exclusion { best_effort: false, attribute, element: element.into() }
}

pub fn avoid(attribute: Attribute, element: impl Into<Element>) -> Exclusion {
    Exclusion { best_effort: true, ..exclude(attribute, element) }
}

/// A server, and one session with it.
pub struct Lab {
    pub server: Server,
    pub pcc: Pcc,
}

impl Lab {
    pub fn new(ted: &Value) -> Self {
        Self::configured(ted, "")
    }

    /// With these lines under `[defaults]`.
    pub fn configured(ted: &Value, defaults: &str) -> Self {
        let server = Server::builder().ted(ted).config(&format!("[defaults]\n{defaults}")).start();
        Self { pcc: Pcc(server.peer()), server }
    }

    /// Another session, which announces these capabilities.
    pub fn session(&self, from: Option<&str>, tlvs: Vec<Tlv>) -> Pcc {
        let mut peer =
            Peer::connect_from(from.map_or_else(fresh_address, |from| from.parse().unwrap()), self.server.pcep);
        let open = Open { keepalive: 0, dead_timer: 0, session_id: 1, tlvs };
        peer.open_with(&Message::new(MessageType::OPEN, vec![Object::optional(open)]).to_vec().unwrap());
        Pcc(peer)
    }

    pub fn ask(&mut self, from: &str, to: &str, more: impl IntoIterator<Item = Object>) -> Reply {
        self.pcc.ask(from, to, more)
    }
}

pub struct Pcc(pub Peer);

impl Pcc {
    pub fn send(&mut self, kind: MessageType, objects: impl IntoIterator<Item = Object>) {
        self.0.send(&Message::new(kind, objects.into_iter().collect()).to_vec().unwrap());
    }

    pub fn receive(&mut self) -> Reply {
        Reply(Message::decode(&self.0.receive().0).unwrap())
    }

    /// The next replies, by their request ids.
    pub fn receive_all<const N: usize>(&mut self) -> [Reply; N] {
        let mut replies = std::array::from_fn(|_| self.receive());
        replies.sort_by_key(|reply| reply.0.find::<Rp>().map(|rp| rp.id));
        replies
    }

    pub fn request(&mut self, rp: Rp, objects: impl IntoIterator<Item = Object>) -> Reply {
        let id = rp.id;
        self.send(MessageType::REQUEST, [must(rp)].into_iter().chain(objects));
        let reply = self.receive();
        assert_eq!(reply.rp().id, id, "{reply:?}");
        reply
    }

    pub fn ask(&mut self, from: &str, to: &str, more: impl IntoIterator<Item = Object>) -> Reply {
        self.ask_with(RpFlags::empty(), from, to, more)
    }

    pub fn ask_with(&mut self, flags: RpFlags, from: &str, to: &str, more: impl IntoIterator<Item = Object>) -> Reply {
        self.request(rp(1, flags), [ends(from, to)].into_iter().chain(more))
    }

    /// Asks with END-POINTS of the caller's own.
    pub fn ask_by(&mut self, objects: impl IntoIterator<Item = Object>) -> Reply {
        self.request(rp(1, RpFlags::empty()), objects)
    }
}

#[derive(Debug, PartialEq)]
pub struct Reply(pub Message);

impl Reply {
    #[track_caller]
    pub fn rp(&self) -> &Rp {
        self.0.find().unwrap_or_else(|| panic!("no RP in {self:?}"))
    }

    /// The answer in a line: `A1 @0 B2 @0 C`, `no path` or `error 4/4`. Several paths are parted by `|`.
    ///
    /// `@` is a label, `^` the upstream one, `+` a component, `~` a loose hop, and `{}` a set of labels.
    pub fn text(&self) -> String {
        if let Some(error) = self.0.find::<PcepError>() {
            return format!("error {}/{}", error.code.kind, error.code.value);
        }
        if self.0.find::<NoPath>().is_some() {
            return "no path".into();
        }
        let words = |ero: &Ero| ero.0.iter().map(word).collect::<Vec<_>>().join(" ");
        self.0.all::<Ero>().map(words).collect::<Vec<_>>().join(" | ")
    }

    /// As [`Reply::text`], without labels.
    pub fn links(&self) -> String {
        self.text().split(' ').filter(|word| !word.starts_with(['@', '^'])).collect::<Vec<_>>().join(" ")
    }

    /// The reasons of a NO-PATH, and the classes of the constraints that it names.
    #[track_caller]
    pub fn no_path(&self) -> (NoPathFlags, Vec<ObjectClass>) {
        let no_path: &NoPath = self.0.find().unwrap_or_else(|| panic!("not NO-PATH: {}", self.text()));
        let named: Vec<_> = self.0.objects[2..].iter().filter(|object| !object.ignored).map(Object::class).collect();
        assert_eq!(no_path.constraints_follow, !named.is_empty());
        (no_path.reasons(), named)
    }

    pub fn metric(&self, kind: MetricType) -> Option<f32> {
        self.0.all::<Metric>().find(|metric| metric.kind == kind).map(|metric| metric.value)
    }

    pub fn ignored(&self) -> Vec<ObjectClass> {
        self.0.objects.iter().filter(|object| object.ignored).map(Object::class).collect()
    }
}

fn word(hop: &Hop) -> String {
    let name = |address: IpAddr| match address {
        IpAddr::V4(v4) if v4.octets()[..3] == [10, 0, 0] => char::from(b'A' + v4.octets()[3] - 1).to_string(),
        _ => address.to_string(),
    };
    let word = match &hop.element {
        Element::Prefix { address, .. } => name(*address),
        Element::Unnumbered(port) => format!("{}{}", name(port.router.into()), port.interface),
        Element::Label(label) => {
            let mark = if label.is_upstream() { '^' } else { '@' };
            match label.lambda().unwrap() {
                Label::Flexi { n, width } => format!("{mark}{n}/{}", width.m()),
                fixed => format!("{mark}{}", fixed.n()),
            }
        }
        Element::Component { upstream, id } => format!("+{}{id}", if *upstream { "^" } else { "" }),
        Element::HopAttributes { attributes, .. } => match &attributes[..] {
            [HopAttribute::Allocation(allocation)] if !allocation.explicit => {
                format!("{{{}}}", allocation.labels.numbers())
            }
            [HopAttribute::Processing(blocks)] => {
                let ids = blocks.iter().flat_map(|block| block.blocks.ranges().flatten());
                format!("3R{:?}", ids.collect::<Vec<_>>()).replace(' ', "")
            }
            _ => format!("{attributes:?}"),
        },
        Element::Segment(segment) => match segment.sid {
            Some(Sid::Label(label)) => label.to_string(),
            _ => format!("{segment:?}"),
        },
        Element::PathKey { .. } => "key".into(),
        other => format!("{other:?}"),
    };
    if hop.loose { format!("~{word}") } else { word }
}
