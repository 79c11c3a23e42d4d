//! `--ted URL`, against a web server of the test's own.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::{ServerConfig, ServerConnection, StreamOwned};
use serde_json::{Value, json};

use super::lightpaths::{LIGHTPATHS, created, listed, order};
use super::network::{dark, history, line, state};
use crate::replicas::programs::Nats;
use crate::security::certificates::Authority;
use crate::support::{Builder, Server, command, pce, wait_until};

#[derive(Default)]
struct Script {
    answer: String,
    /// The head of each request so far.
    heard: Vec<String>,
    is_over: bool,
}

/// Sends the answer that it was last given. `/moved` redirects to that, and an empty answer never comes.
pub struct Site {
    address: SocketAddr,
    script: Arc<Mutex<Script>>,
}

fn answer(status: &str, headers: &str, body: &str) -> String {
    format!("HTTP/1.1 {status}\r\n{headers}Content-Length: {}\r\n\r\n{body}", body.len())
}

pub fn document(ted: &Value) -> String {
    answer("200 OK", "", &ted.to_string())
}

fn tagged(tag: &str, body: impl ToString) -> String {
    answer("200 OK", &format!("ETag: \"{tag}\"\r\n"), &body.to_string())
}

fn respond(mut stream: impl Read + Write, script: &Mutex<Script>) -> std::io::Result<()> {
    let lines = BufReader::new(&mut stream).lines().map_while(Result::ok).take_while(|line| !line.is_empty());
    let head: String = lines.map(|line| line + "\n").collect();
    let mut script = script.lock().unwrap();
    let known = head.lines().find_map(|line| line.strip_prefix("if-none-match: "));
    let reply = match known {
        _ if head.starts_with("GET /moved") => answer("307 Moved", "Location: ted\r\n", ""),
        Some(tag) if script.answer.contains(&format!("ETag: {tag}")) => answer("304 Not Modified", "", ""),
        _ => script.answer.clone(),
    };
    script.heard.push(head);
    drop(script);
    if reply.is_empty() { stream.read(&mut [0]).map(drop) } else { stream.write_all(reply.as_bytes()) }
}

impl Site {
    pub fn new(answer: String) -> Self {
        Self::with_tls(answer, None)
    }

    fn with_tls(answer: String, tls: Option<Arc<ServerConfig>>) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let script = Arc::new(Mutex::new(Script { answer, ..Script::default() }));
        let site = Self { address: listener.local_addr().unwrap(), script: script.clone() };
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten().take_while(|_| !script.lock().unwrap().is_over) {
                _ = match tls.clone() {
                    Some(tls) => respond(StreamOwned::new(ServerConnection::new(tls).unwrap(), stream), &script),
                    None => respond(stream, &script),
                };
            }
        });
        site
    }

    pub fn set(&self, answer: String) {
        self.script.lock().unwrap().answer = answer;
    }

    fn url(&self, path: &str) -> String {
        format!("http://{}{path}", self.address)
    }

    pub fn feeding(&self, builder: Builder) -> Builder {
        builder.args(["--ted", &self.url("/ted"), "--ted-poll", "100ms"])
    }

    fn heard(&self) -> Vec<String> {
        self.script.lock().unwrap().heard.clone()
    }

    /// Waits until the server has dealt with an answer as it now is, and gives the latest request.
    fn next_poll(&self) -> String {
        let before = self.heard().len();
        wait_until("two more requests", || self.heard().len() >= before + 2);
        self.heard().pop().unwrap()
    }
}

impl Drop for Site {
    fn drop(&mut self) {
        self.script.lock().unwrap().is_over = true;
        _ = TcpStream::connect(self.address);
    }
}

#[track_caller]
fn wait_for_error(server: &Server, words: &str) {
    wait_until(words, || server.get("/v1/status").json()["reload_error"].as_str().is_some_and(|it| it.contains(words)));
}

#[test]
fn it_is_polled_with_the_token_and_the_etag_and_shows_no_secret() {
    let site = Site::new(tagged("a", dark()));
    let config = format!("[ted]\nfile = '{}'\npoll = '100ms'\nfetch.token_file = 'token'", site.url("/ted?key=hush"));
    let server = Server::builder().file("token", "hush1\n").config(&config).start();
    let request = site.next_poll();
    let wanted = ["GET /ted?key=hush ", "accept: application/yang-data+json,", "Bearer hush1\n", "none-match: \"a\""];
    assert!(wanted.iter().all(|part| request.contains(part)), "{request}");
    let ted = &server.get("/v1/status").json()["ted"];
    assert_eq!(json!([ted["source"], ted["feed_up"], ted["version"]]), json!(["url", true, 1]));

    std::fs::write(server.path("new"), "Basic hush2").unwrap();
    std::fs::rename(server.path("new"), server.path("token")).unwrap();
    site.set(tagged("b", dark()));
    assert!(site.next_poll().contains("authorization: Basic hush2\n"));
    assert_eq!(state(&server), (1, vec![]), "the same bytes are no change");
    site.set(tagged("c", line(json!(3))));
    wait_until("the change", || state(&server) == (2, vec![3]));

    site.set(answer("401 Unauthorized", "", "hush2 has expired"));
    wait_for_error(&server, "401 Unauthorized");
    site.next_poll();
    assert_eq!(server.log().matches("401 Unauthorized").count(), 1);
    let shown =
        [server.log(), server.get("/v1/status").body, server.get("/metrics").body, json!(history(&server)).to_string()];
    assert!(!shown.concat().contains("hush"), "{shown:?}");
}

#[test]
fn every_failure_leaves_the_last_ted_and_is_told() {
    let (site, other) = (Site::new(tagged("a", line(json!(3)))), Site::new(document(&dark())));
    let server = site.feeding(Server::builder()).args(["--ted-timeout", "2s", "--ted-max-mib", "1"]).start();
    let (whole, padding) = (document(&dark()), " ".repeat(1 << 20));
    for (bad, words) in [
        (answer("503 Busy", "", ""), "503"),
        (answer("204 No Content", "", ""), "204"),
        (answer("200 OK", "Content-Type: text/html\r\n", "log in"), "web page"),
        (tagged("b", &dark().to_string()[..40]), "not valid JSON"),
        (whole[..whole.len() - 1].to_owned(), "answer is cut short"),
        (
            tagged("c", json!({"ietf-network:networks": {"network": [{"network-types": {"te-topology": {}}}]}})),
            "no node",
        ),
        (format!("HTTP/1.1 200 OK\r\n\r\n{}{padding}", dark()), "limit of 1 MiB"),
        (answer("302 Found", &format!("Location: {}\r\n", other.url("/ted")), ""), "is not followed"),
        (answer("302 Found", "Location: /ted\r\n", ""), "more than 5 times"),
        (String::new(), "within 2s"),
    ] {
        site.set(bad);
        wait_for_error(&server, words);
        assert_eq!(state(&server), (1, vec![3]), "{words}");
    }
    assert_eq!(other.heard().len(), 0);
    let health = || ["pce_ted_feed_up", "pce_ted_last_reload_successful"].map(|name| server.metric(name).unwrap());
    assert!(health() == [0.0; 2] && server.metric("pce_ted_reload_failures_total") >= Some(10.0));
    site.set(tagged("a", line(json!(3))));
    wait_until("the recovery", || health() == [1.0; 2]);
    assert_eq!((state(&server).0, &server.get("/v1/status").json()["reload_error"]), (1, &Value::Null));
}

#[test]
fn a_server_starts_without_its_url_and_keeps_its_lightpaths_through_new_documents() {
    let (away, folder) = (answer("503 Busy", "", ""), tempfile::TempDir::new().unwrap());
    let site = Site::new(away.clone());
    let builder = || site.feeding(Server::builder()).args(["--state-dir", folder.path().to_str().unwrap()]);
    let server = builder().start_unready();
    wait_for_error(&server, "503");
    assert_eq!(server.get("/readyz").status, 503);
    site.set(document(&dark()));
    server.wait_until_ready();
    created(server.post(LIGHTPATHS, &order("x")));
    drop(server);

    site.set(away);
    let server = builder().start();
    site.set(document(&dark()));
    server.wait_for_log("the TED file is unchanged");
    assert_eq!(state(&server).0, 2);
    site.set(document(&line(json!(3))));
    wait_until("the change", || state(&server).0 == 3);
    assert_eq!(listed(&server, ""), ["x up"]);
}

#[test]
fn sighup_asks_at_once_and_without_the_etag() {
    let site = Site::new(tagged("a", dark()));
    let server = Server::builder().args(["--ted", &site.url("/ted"), "--ted-poll", "1h"]).start();
    site.set(tagged("a", line(json!(3))));
    server.signal("HUP");
    wait_until("the change", || state(&server) == (2, vec![3]));
}

#[test]
#[ignore = "needs nats-server"]
fn replicas_that_poll_one_url_take_each_document_once() {
    let (nats, site) = (Nats::running(""), Site::new(document(&dark())));
    let replicas = [(); 2].map(|()| site.feeding(nats.replica()).start());
    replicas.iter().for_each(|replica| replica.wait_for_log("the TED file"));
    created(replicas[0].post(LIGHTPATHS, &order("x")));
    site.set(document(&line(json!(3))));
    for replica in &replicas {
        wait_until("its reload", || replica.log().matches("the TED file").count() == 2);
        assert_eq!((state(replica).0, listed(replica, "")), (3, vec!["x up".to_owned()]));
    }
    drop(replicas);
    site.set(document(&line(json!(4))));
    let late = site.feeding(nats.replica()).start();
    wait_until("what changed while no replica ran", || state(&late).0 == 4);
}

#[test]
fn commands_read_a_url_once_and_never_write_to_it() {
    let site = Site::new(document(&dark()));
    let url = site.url("/moved");
    let path = command().args(["path", "A", "C", "--ted", &url]).env("PCE_TED_TOKEN", "hush").output().unwrap();
    assert!(path.status.success() && site.heard()[1].contains("Bearer hush"), "{path:?}");
    for words in ["ted import", "ted check", "ted show", "lightpath list --ted", "what-if --fail B --ted"] {
        let run = pce(words.split(' ').chain([url.as_str()]));
        assert_eq!(run.code, Some(0), "{words}: {run:?}");
    }
    assert!(pce(["lightpath", "add", "x", "A", "C", "--ted", &url]).stderr.contains("can only be read"));
    let with_password = url.replace("//", "//admin:hush@");
    let refusals =
        [pce(["ted", "show", &with_password]).stderr, Server::builder().args(["--ted", &with_password]).fail()];
    assert!(refusals.iter().all(|it| it.contains("no user or password") && !it.contains("hush")), "{refusals:?}");
}

#[test]
fn https_needs_a_trusted_certificate_with_the_name_of_the_host() {
    let (ours, file) = (Authority::new("ours"), tempfile::NamedTempFile::new().unwrap());
    let show = |name, trusted: &Authority| {
        let identity = ours.issue(name);
        let chain = vec![CertificateDer::from_pem_slice(identity.certificate.pem().as_bytes()).unwrap()];
        let key = PrivateKeyDer::try_from(identity.key.serialize_der()).unwrap();
        #[allow(deprecated)]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let tls = ServerConfig::builder_with_provider(provider).with_safe_default_protocol_versions().unwrap();
        let tls = tls.with_no_client_auth().with_single_cert(chain, key).unwrap();
        let site = Site::with_tls(document(&dark()), Some(tls.into()));
        std::fs::write(&file, trusted.pem()).unwrap();
        pce(["ted", "show", &site.url("/ted").replace("http", "https"), "--ted-ca", file.path().to_str().unwrap()])
    };
    let trusted = show("127.0.0.1", &ours);
    assert_eq!(trusted.code, Some(0), "{trusted:?}");
    assert!(show("127.0.0.1", &Authority::new("others")).stderr.contains("UnknownIssuer"));
    assert!(show("controller.example", &ours).stderr.contains("not valid for name"));
}
