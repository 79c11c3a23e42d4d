//! The alert rules and the dashboard, against real servers and a real Prometheus.

use std::fs::{self, File};
use std::net::{SocketAddr, TcpListener};
use std::process::{Child, Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

use super::{deployed, read};
use crate::support::{Server, line_ted, try_http, wait_for, wait_until};

/// Two servers that between them have every metric: one with a TED file, and one that waits for an OSPF feed.
struct Fleet {
    serving: Server,
    following: Server,
    _silent_ospfd: TcpListener,
}

impl Fleet {
    fn start() -> Self {
        let ospfd = TcpListener::bind("127.0.0.1:0").unwrap();
        let following = Server::builder().args(["--ospf", &ospfd.local_addr().unwrap().to_string()]).start_unready();
        let fleet = Self { serving: Server::builder().ted(&line_ted()).start(), following, _silent_ospfd: ospfd };
        fleet.ask();
        wait_until("a cause to be counted", || fleet.serving.get("/metrics").body.contains("pce_no_paths_total{"));
        fleet
    }

    fn ask(&self) {
        assert_eq!(self.serving.get("/v1/ted").status, 200);
        let mut peer = self.serving.peer();
        assert!(peer.ask("10.0.0.1", "10.0.0.3").has_path());
        assert!(!peer.ask("10.0.0.1", "10.0.0.4").has_path());
    }

    fn servers(&self) -> [&Server; 2] {
        [&self.serving, &self.following]
    }
}

struct Prometheus {
    child: Child,
    address: SocketAddr,
    _folder: TempDir,
}

impl Prometheus {
    /// Runs the shipped configuration, with other targets and shorter intervals.
    fn scraping(fleet: &Fleet) -> Self {
        let folder = TempDir::new().unwrap();
        let targets = fleet.servers().map(|server| format!("\"{}\"", server.http)).join(", ");
        let config = read("prometheus/prometheus.yml").replace("\"pce:9189\"", &targets).replace("15s", "1s");
        fs::write(folder.path().join("prometheus.yml"), config).unwrap();
        fs::write(folder.path().join("alerts.yml"), read("prometheus/alerts.yml")).unwrap();
        let log = folder.path().join("log");
        let child = Command::new("prometheus")
            .args(["--config.file=prometheus.yml", "--storage.tsdb.path=data", "--web.listen-address=127.0.0.1:0"])
            .current_dir(folder.path())
            .stderr(File::create(&log).unwrap())
            .spawn()
            .expect("prometheus is installed");
        let mut prometheus = Self { child, address: ([127, 0, 0, 1], 0).into(), _folder: folder };
        prometheus.address = wait_for("Prometheus to listen", || {
            let log = fs::read_to_string(&log).unwrap();
            log.split_once("\"Listening on\" address=")?.1.split_once(char::is_whitespace)?.0.parse().ok()
        });
        prometheus
    }

    /// The values of an instant query that are numbers.
    fn values(&self, query: &str) -> Vec<f64> {
        let encoded: String = query.bytes().map(|byte| format!("%{byte:02X}")).collect();
        let response = try_http(self.address, "GET", &format!("/api/v1/query?query={encoded}"), &[], "");
        // It answers 503 until it has opened its storage.
        let Some(response) = response.ok().filter(|response| response.status != 503) else { return Vec::new() };
        assert_eq!(response.status, 200, "{query}: {}", response.body);
        let answer = response.json();
        let samples = answer["data"]["result"].as_array().unwrap().iter();
        samples
            .filter_map(|sample| sample["value"][1].as_str()?.parse().ok())
            .filter(|value: &f64| value.is_finite())
            .collect()
    }
}

impl Drop for Prometheus {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn dashboard_queries() -> Vec<String> {
    let dashboard: Value = serde_json::from_str(&read("grafana/dashboard.json")).unwrap();
    let targets = dashboard["panels"].as_array().unwrap().iter().flat_map(|panel| panel["targets"].as_array().unwrap());
    targets
        .map(|target| target["expr"].as_str().unwrap().replace("$instance", ".+").replace("$__rate_interval", "1m"))
        .collect()
}

#[track_caller]
fn promtool(args: &[&str], input: Stdio) {
    let mut command = Command::new("promtool");
    let output =
        command.args(args).current_dir(deployed("prometheus")).stdin(input).output().expect("promtool is installed");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&[output.stdout, output.stderr].concat()));
}

#[test]
fn the_alerts_and_the_dashboard_name_only_metrics_that_exist() {
    let exported = Fleet::start().servers().map(|server| server.get("/metrics").body).concat();
    let used = read("prometheus/alerts.yml") + &read("grafana/dashboard.json");
    let words = used.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    let names: Vec<_> = words.filter(|word| word.starts_with("pce_")).collect();
    assert!(!names.is_empty());
    for name in names {
        assert!(exported.lines().any(|line| line.split([' ', '{']).next() == Some(name)), "there is no {name}");
    }
}

#[test]
fn every_alert_has_a_test() {
    let (rules, tests) = (read("prometheus/alerts.yml"), read("prometheus/alerts.test.yml"));
    let names = |text: &str, key| {
        text.lines().filter_map(|line| line.trim().strip_prefix(key)).map(String::from).collect::<Vec<_>>()
    };
    assert_eq!(names(&rules, "- alert: "), names(&tests, "- alertname: "));
    assert!(!names(&rules, "- alert: ").is_empty());
}

#[test]
#[ignore = "needs promtool"]
fn promtool_accepts_the_metrics_and_passes_the_rules_tests() {
    for server in Fleet::start().servers() {
        fs::write(server.path("metrics"), server.get("/metrics").body).unwrap();
        promtool(&["check", "metrics"], File::open(server.path("metrics")).unwrap().into());
    }
    promtool(&["check", "config", "prometheus.yml"], Stdio::null());
    promtool(&["test", "rules", "alerts.test.yml"], Stdio::null());
}

#[test]
#[ignore = "needs Prometheus"]
fn prometheus_scrapes_the_servers_and_every_dashboard_query_has_data() {
    let fleet = Fleet::start();
    let prometheus = Prometheus::scraping(&fleet);
    wait_until("both servers to be scraped", || prometheus.values(r#"up{job="pce"}"#) == [1.0, 1.0]);
    for query in dashboard_queries() {
        wait_until(&format!("data for {query}"), || {
            fleet.ask();
            !prometheus.values(&query).is_empty()
        });
    }
    wait_until("the lost feed to be noticed", || prometheus.values(r#"ALERTS{alertname="PceFeedLost"}"#) == [1.0]);
}
