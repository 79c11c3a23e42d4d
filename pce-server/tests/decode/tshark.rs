//! Wireshark's decoder, on a capture of a real session.
//!
//! It does not know the objects of RFC 8779 and 8780, so the session keeps to the others.

use std::fs::{self, File};
use std::net::{IpAddr, Ipv4Addr};
use std::path::PathBuf;
use std::process::{Child, Command};

use pcep::object::*;
use pcep::subobject::{Attribute, Exclusion, Hop};
use pcep::{Message, MessageType};

use crate::support::{Server, line_ted, pce, wait_until, wire};

/// Remarks on TCP, such as a duplicate acknowledgement on a busy machine, are not about our messages.
const MARKED: &str = "(_ws.malformed || _ws.expert.severity >= warning) && tcp.len > 0 && !tcp.options.sack";

/// A running capture of one server's PCEP port.
struct Capture {
    dumpcap: Child,
    file: PathBuf,
    port: String,
}

impl Capture {
    fn start(server: &Server) -> Self {
        let (file, log, port) =
            (server.path("session.pcapng"), server.path("dumpcap.log"), server.pcep.port().to_string());
        let filter = format!("tcp port {port} and host {}", server.pcep.ip());
        let mut command = Command::new("dumpcap");
        command.args(["-q", "-i", "lo", "-a", "duration:300", "-f", &filter, "-w", "-"]);
        let dumpcap = command.stdout(File::create(&file).unwrap()).stderr(File::create(&log).unwrap()).spawn();
        let capture = Self { dumpcap: dumpcap.expect("tshark is installed"), file, port };
        wait_until("dumpcap to start", || fs::read_to_string(&log).unwrap().contains("File:"));
        capture
    }

    fn our_decoding(&self) -> String {
        pce(["decode", "--port", &self.port, self.file.to_str().unwrap()]).stdout
    }

    /// The type of each message in the frames to or from a peer that pass a display filter.
    fn message_types(&self, peer: IpAddr, filter: &str) -> Vec<String> {
        let (decode_as, filter) = (format!("tcp.port=={},pcep", self.port), format!("ip.addr == {peer} && {filter}"));
        let mut command = Command::new("tshark");
        command.args(["-n", "-o", "tcp.analyze_sequence_numbers:FALSE", "-d", &decode_as, "-Y", &filter]);
        let output = command.args(["-T", "fields", "-e", "pcep.msg", "-r"]).arg(&self.file).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap().lines().flat_map(|line| line.split(',')).map(Into::into).collect()
    }

    fn stop(&mut self) {
        let _ = self.dumpcap.kill();
        let _ = self.dumpcap.wait();
    }
}

impl Drop for Capture {
    fn drop(&mut self) {
        self.stop();
    }
}

fn router(number: u8) -> Ipv4Addr {
    Ipv4Addr::new(10, 0, 0, number)
}

fn request(id: u32, flags: RpFlags, destination: u8, constraints: Vec<Body>) -> Vec<Object> {
    let head = [Rp { flags, ..Rp::new(RequestId(id)) }.into(), EndPoints::new(router(1), router(destination)).into()];
    head.into_iter().chain(constraints).map(Object::mandatory).collect()
}

/// Each message to send, with the types of its answers.
fn script() -> Vec<(Message, Vec<u8>)> {
    let plain = RpFlags::empty();
    let hops = |bound, value| Metric { kind: MetricType::HOPS, bound, computed: true, value }.into();
    let avoid_d = Exclusion { best_effort: false, attribute: Attribute::NODE, element: router(4).into() };
    let constraints = vec![
        Lspa::default().into(),
        hops(false, 0.0),
        ObjectiveFunction::from(Objective::MINIMUM_COST).into(),
        Iro(vec![Hop::loose(router(2))]).into(),
        Xro { failed: false, exclusions: vec![avoid_d] }.into(),
    ];
    let set = vec![Object::mandatory(Svec { flags: SvecFlags::empty(), requests: vec![RequestId(5), RequestId(6)] })];
    let monitoring = Monitoring { flags: MonitoringFlags::all() - MonitoringFlags::INCOMPLETE, id: 1, tlvs: vec![] };
    let monitoring = vec![Object::optional(monitoring), Object::optional(PccId(router(1).into()))];
    let ask = |objects, answers: &[u8]| (Message::new(MessageType::REQUEST, objects), answers.to_vec());
    vec![
        ask(request(1, plain, 3, vec![]), &[wire::PCREP]),
        ask(request(2, RpFlags::BIDIRECTIONAL | RpFlags::SUPPLY_OBJECTIVE, 3, constraints), &[wire::PCREP]),
        ask(request(3, plain, 99, vec![]), &[wire::PCREP]),
        ask(request(4, plain, 3, vec![hops(true, 1.0)]), &[wire::PCREP]),
        ask([set, request(5, plain, 3, vec![]), request(6, plain, 2, vec![])].concat(), &[wire::PCREP; 2]),
        ask(request(7, plain, 3, vec![])[..1].to_vec(), &[wire::PCERR]),
        (Message::new(MessageType::MONITORING_REQUEST, monitoring), vec![MessageType::MONITORING_REPLY.0]),
    ]
}

#[test]
#[ignore = "needs tshark, and root to capture"]
fn tshark_finds_no_fault_in_a_whole_session() {
    let server = Server::builder().ted(&line_ted()).start();
    let mut capture = Capture::start(&server);

    // A session with a METRIC that lacks its value shows that the filter can find a fault.
    let mut control = server.peer();
    control.send(&wire::message(wire::PCREQ, &[wire::rp(1, 0), wire::object(wire::class::METRIC, &[0; 4])]));
    control.expect(wire::PCERR);

    let mut peer = server.peer();
    let address = peer.address();
    let mut expected = vec![wire::OPEN, wire::OPEN, wire::KEEPALIVE, wire::KEEPALIVE, wire::CLOSE];
    for (message, answers) in script() {
        peer.send(&message.to_vec().unwrap());
        answers.iter().for_each(|&kind| drop(peer.expect(kind)));
        expected.extend([message.kind.0].into_iter().chain(answers));
    }
    server.signal("TERM");
    peer.expect(wire::CLOSE);
    let has_close = |line: &str| line.starts_with("Close") && line.contains(&format!("to {address}:"));
    wait_until("the Close to be captured", || capture.our_decoding().lines().any(has_close));
    capture.stop();

    // At least as many, as a segment that was sent again shows twice.
    let seen: Vec<u8> = capture.message_types(address, "pcep").iter().map(|kind| kind.parse().unwrap()).collect();
    let count = |kinds: &[u8], wanted: u8| kinds.iter().filter(|&&kind| kind == wanted).count();
    assert!(expected.iter().all(|&kind| count(&seen, kind) >= count(&expected, kind)), "{seen:?}");
    assert_eq!(capture.message_types(address, MARKED), [""; 0], "{}", capture.our_decoding());
    assert!(capture.message_types(control.address(), MARKED).contains(&wire::PCREQ.to_string()));
}
