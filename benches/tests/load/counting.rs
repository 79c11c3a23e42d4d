//! Every request is accounted for.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::Duration;

use pcep::object::{ErrorCode, NoPath, NoPathFlags, Object, Open};
use pcep::{Codec, Message, MessageType, Request};
use serde_json::{Value, json};

use crate::{HARNESS, count, harness};

struct Responder {
    child: Child,
    address: String,
}

impl Responder {
    fn start() -> Self {
        let args = ["respond", "--listen", "127.0.0.1:0", "--duration", "5m"];
        let mut child = Command::new(HARNESS).args(args).stderr(Stdio::piped()).spawn().unwrap();
        let line = BufReader::new(child.stderr.take().unwrap()).lines().next().unwrap().unwrap();
        Self { child, address: line.rsplit(' ').next().unwrap().into() }
    }
}

impl Drop for Responder {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn load(target: &str, options: &str) -> (Option<i32>, Value) {
    let args = ["run", "--target", target, "--endpoints", "10.0.0.1,10.0.0.2,10.0.0.3"];
    harness(&args.into_iter().chain(options.split(' ')).collect::<Vec<_>>())
}

/// A PCE for one session, which gives each request these answers, or hangs up on `None`.
fn scripted(answer: fn(u32, Request<'_>) -> Option<Vec<Message>>) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    thread::spawn(move || {
        let (mut stream, mut input, mut chunk) = (listener.accept().ok()?.0, bytes::BytesMut::new(), [0; 4096]);
        let mut output =
            vec![Message::new(MessageType::OPEN, vec![Object::optional(Open::default())]), Message::KEEPALIVE];
        loop {
            output.drain(..).try_for_each(|message| stream.write_all(&message.to_vec().unwrap())).ok()?;
            let Some(message) = Codec::take(&mut input).unwrap() else {
                let length = stream.read(&mut chunk).ok().filter(|&length| length > 0)?;
                input.extend(&chunk[..length]);
                continue;
            };
            for request in message.requests() {
                let Some(answers) = answer(request.id()?.0, request) else {
                    stream.shutdown(std::net::Shutdown::Write).ok()?;
                    return std::io::copy(&mut stream, &mut std::io::sink()).ok();
                };
                output.extend(answers);
            }
        }
    });
    address
}

fn no_path(request: Request<'_>) -> Message {
    Message::new(MessageType::REPLY, vec![request.head.clone(), Object::optional(NoPath::new(NoPathFlags::empty()))])
}

#[test]
fn a_closed_loop_gets_a_path_for_each_request() {
    let (code, report) = load(&Responder::start().address, "--sessions 20 --duration 1s --threads 2");
    assert_eq!((code, count(&report, "sessions")), (Some(0), 20), "{report}");
    assert_eq!(count(&report, "paths"), count(&report, "sent"));
}

#[test]
fn a_fixed_rate_sends_exactly_what_is_due() {
    let (code, report) = load(&Responder::start().address, "--sessions 7 --duration 500ms --rate 1000");
    assert_eq!((code, count(&report, "paths"), count(&report, "unsent")), (Some(0), 500, 0), "{report}");
}

#[test]
fn mixed_requests_and_reconnects_lose_nothing() {
    let (code, report) =
        load(&Responder::start().address, "--duration 2s --rate 500 --requests mixed --reconnect 200ms");
    assert_eq!(code, Some(0), "{report}");
    assert!(count(&report, "reconnects") > 0 && count(&report, "expected_refusals") > 0, "{report}");
    assert_eq!(count(&report, "paths") + count(&report, "expected_refusals"), count(&report, "sent"));
}

#[test]
fn refusals_repeats_and_losses_are_counted() {
    let target = scripted(|id, request| match id {
        2 => Some(vec![request.refuse(ErrorCode::UNKNOWN_CLASS)]),
        3 => Some(vec![no_path(request); 2]),
        4 => Some(vec![]),
        10 => None,
        _ => Some(vec![no_path(request)]),
    });
    let (code, report) = load(&target, "--sessions 1 --duration 100ms --rate 100");
    assert_eq!((code, count(&report, "no_paths"), count(&report, "lost")), (Some(1), 7, 2), "{report}");
    let errors = json!({
        "PCErr 3/1 (unrecognized object class)": 1,
        "an answer to no request, or a second one": 1,
        "the peer closed the connection": 1,
    });
    assert_eq!(report["errors"], errors);
}

#[test]
fn a_silent_pce_does_not_hold_up_the_end() {
    let (code, report) = load(&scripted(|_, _| Some(vec![])), "--sessions 1 --in-flight 5 --duration 1s --timeout 3s");
    assert_eq!((code, count(&report, "lost")), (Some(1), 5), "{report}");
}

#[test]
fn a_stall_does_not_slow_a_fixed_rate() {
    let target = scripted(|id, request| {
        thread::sleep(Duration::from_millis(if id == 1 { 400 } else { 0 }));
        Some(vec![no_path(request)])
    });
    let (code, report) = load(&target, "--sessions 1 --duration 200ms --rate 500");
    assert_eq!((code, count(&report, "no_paths")), (Some(0), 100), "{report}");
    assert_eq!(report["replies_per_second"], 0.0, "answers after the end do not count in the rate");
}
