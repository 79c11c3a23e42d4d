//! Flags, routes, JSON keys and metric names: more may come, but none may go.
//!
//! Each line of `interface.txt` is a place, and the names that it has. The test leaves the built program's own list in
//! `target/tmp/interface.txt`, which is the one to keep at a release.

use std::collections::{BTreeMap, BTreeSet};
use std::net::TcpListener;

use serde_json::{Value, json};

use super::{path, printed, text};
use crate::support::{Server, pce, wait_until};

#[derive(Default)]
struct Interface(BTreeMap<String, BTreeSet<String>>);

impl Interface {
    fn add(&mut self, place: &str, name: impl Into<String>) {
        self.0.entry(place.to_owned()).or_default().insert(name.into());
    }

    /// The subcommands and flags that the help lists, with each flag's variable and possible values.
    fn add_command(&mut self, command: &[&str]) {
        let (place, help) = ([&["pce"], command].concat().join(" "), pce([command, &["-h"]].concat()).stdout);
        let (mut section, mut flags) = ("", Vec::<String>::new());
        for line in help.lines() {
            let (words, indent) = (line.trim_start(), line.len() - line.trim_start().len());
            let first = words.split(' ').next().unwrap();
            match (indent, section) {
                (0, _) => section = line,
                (2, "Commands:") if first != "help" => {
                    self.add(&place, first);
                    self.add_command(&[command, &[first]].concat());
                }
                (_, "Commands:" | "Examples:" | "Policies:") => {}
                (..=6, _) => flags.push(words.to_owned()),
                _ => flags.last_mut().into_iter().for_each(|flag| *flag += &format!(" {words}")),
            }
        }
        for flag in flags {
            let names = flag.split([' ', ',', '[']).filter(|word| !word.is_empty());
            let names: Vec<_> = names.take_while(|word| word.starts_with('-')).collect();
            names.iter().for_each(|&name| self.add(&place, name));
            for opening in ["[possible values: ", "[env: "] {
                let Some((list, _)) = flag.split_once(opening).and_then(|(_, rest)| rest.split_once(']')) else {
                    continue;
                };
                let place = format!("{place} {}", names.last().unwrap_or(&"ARGUMENT"));
                list.split(", ").for_each(|value| self.add(&place, value.split('=').next().unwrap()));
            }
        }
    }

    /// By their place in the JSON, since the names of the schemas are no promise. The TED file is listed once.
    fn add_schema(&mut self, place: &str, schema: &Value, root: &Value) {
        match schema["$ref"].as_str() {
            Some("#/components/schemas/Ted") => self.add(place, "=TED"),
            Some(target) => self.add_schema(place, root.pointer(&target[1..]).unwrap(), root),
            None => {}
        }
        let list = |key: &str| schema[key].as_array().into_iter().flatten();
        ["oneOf", "anyOf", "allOf"].into_iter().flat_map(list).for_each(|form| self.add_schema(place, form, root));
        list("enum")
            .chain([&schema["const"]])
            .filter_map(Value::as_str)
            .for_each(|word| self.add(place, format!("={word}")));
        schema.get("items").into_iter().for_each(|item| self.add_schema(place, item, root));
        for (key, value) in schema["properties"].as_object().into_iter().flatten() {
            self.add(place, key);
            self.add_schema(&format!("{place}.{key}"), value, root);
        }
    }

    fn add_routes(&mut self, openapi: &Value) {
        let members = |object: &Value| object.as_object().cloned().unwrap_or_default();
        let resolved = |item: &Value| {
            item["$ref"].as_str().map_or_else(|| item.clone(), |target| openapi.pointer(&target[1..]).unwrap().clone())
        };
        for (route, methods) in members(&openapi["paths"]) {
            for (method, operation) in members(&methods) {
                let place = format!("{} {route}", method.to_uppercase());
                for parameter in operation["parameters"].as_array().into_iter().flatten() {
                    self.add(&place, format!("?{}", resolved(parameter)["name"].as_str().unwrap()));
                }
                let request = operation.get("requestBody").map(|body| ("request".to_owned(), body.clone()));
                for (name, body) in members(&operation["responses"]).into_iter().chain(request) {
                    self.add(&place, &name);
                    let place =
                        if name.starts_with(['4', '5']) { "HTTP refusal".into() } else { format!("{place} {name}") };
                    self.add_schema(&place, &resolved(&body)["content"]["application/json"]["schema"], openapi);
                }
            }
        }
    }

    fn add_keys(&mut self, place: &str, value: &Value) {
        value.as_array().into_iter().flatten().for_each(|item| self.add_keys(place, item));
        for (key, value) in value.as_object().into_iter().flatten() {
            self.add(place, key);
            // The TED file in a plan is listed elsewhere.
            if !(place == "pce plan output" && key == "ted") {
                self.add_keys(&format!("{place}.{key}"), value);
            }
        }
    }

    /// The type and the labels of each metric, with the labels' values where they come from a fixed list.
    fn add_metrics(&mut self, exposition: &str) {
        let mut place = String::new();
        for line in exposition.lines() {
            if let Some((name, kind)) = line.strip_prefix("# TYPE ").and_then(|rest| rest.split_once(' ')) {
                place = format!("metric {name}");
                self.add(&place, kind);
            } else if let Some((_, labels)) = line.split_once('}').and_then(|(series, _)| series.split_once('{')) {
                for (label, value) in labels.split(',').filter_map(|pair| pair.split_once('=')) {
                    let is_fixed = !["le", "version"].contains(&label);
                    self.add(
                        &place,
                        if is_fixed { format!("{label}={}", value.trim_matches('"')) } else { label.into() },
                    );
                }
            }
        }
    }

    fn add_server(&mut self) {
        let server = Server::builder().args(["--hold", "1m"]).start();
        let mut peer = server.peer();
        peer.ask("10.0.0.1", "10.0.0.2");
        peer.ask("10.0.0.1", "192.0.2.1");
        wait_until("a cause", || server.metric(r#"pce_no_paths_total{cause="unknown_endpoint"}"#).is_some());
        let openapi = server.get("/v1/openapi.json").json();
        self.add_routes(&openapi);
        self.add_metrics(&server.get("/metrics").body);
        let answer = server.post("/v1/paths", &json!({"from": "Seattle", "to": "Ithaca"}));
        self.add_keys("POST /v1/paths 200", &answer.json());
        for route in ["/v1/status", "/v1/sessions", "/v1/no-paths"] {
            self.add_keys(&format!("GET {route} 200"), &server.get(route).json());
        }
        let address = server.pcep.to_string();
        for query in [&["Seattle", "Ithaca"][..], &["--monitor"]] {
            let args = [&["request", "--json", "--server", &address], query].concat();
            self.add_keys("pce request output", &printed(&args));
        }

        let silent_ospfd = TcpListener::bind("127.0.0.1:0").unwrap();
        let follower =
            Server::builder().args(["--ospf", &silent_ospfd.local_addr().unwrap().to_string()]).start_unready();
        self.add_metrics(&follower.get("/metrics").body);
    }

    fn add_outputs(&mut self) {
        let (ted, demands, config) = (path("ted.json"), path("demands.csv"), path("config.toml"));
        // No backup fits on a line of links.
        let folder = tempfile::TempDir::new().unwrap();
        let line = folder.path().join("line.csv").to_str().unwrap().to_owned();
        std::fs::write(&line, "from,to\nSeattle,Ithaca\nBoulder,Atlanta\n").unwrap();
        let commands: [(&str, &[&str]); 9] = [
            ("path", &["A", "C", "--ted", &ted, "-b", "--layer", "lsc", "--bandwidth", "100G", "--via", "B"]),
            ("path", &["A", "C", "--ted", &ted, "--bandwidth", "900G", "--explain"]),
            ("plan", &[&demands]),
            ("plan", &[&demands, "--ted", &line]),
            ("simulate", &["--load", "10", "--runs", "2", "--requests", "20", "--warm-up", "0", "--policy", "ksp:1"]),
            ("ted check", &[&ted]),
            ("ted show", &[&ted]),
            ("config check", &[&config]),
            ("decode", &["2001000c", "01100008", "201e7801"]),
        ];
        for (command, args) in commands {
            let args: Vec<_> = command.split(' ').chain(args.iter().copied()).chain(["--json"]).collect();
            self.add_keys(&format!("pce {command} output"), &printed(&args));
        }
        let schema = printed(&["ted", "schema"]);
        self.add_schema("TED", &schema, &schema);
    }
}

#[test]
fn no_flag_route_key_or_metric_is_gone() {
    let mut now = Interface::default();
    now.add_command(&[]);
    now.add_outputs();
    now.add_server();
    let line = |(place, names): (&String, &BTreeSet<String>)| {
        format!("{place}: {}\n", Vec::from_iter(names.clone()).join(" "))
    };
    std::fs::write(concat!(env!("CARGO_TARGET_TMPDIR"), "/interface.txt"), now.0.iter().map(line).collect::<String>())
        .unwrap();

    let mut gone = Vec::new();
    for (place, names) in text("interface.txt").lines().map(|line| line.split_once(": ").unwrap()) {
        let is_there = |name: &&str| now.0.get(place).is_some_and(|names| names.contains(*name));
        gone.extend(names.split(' ').filter(|name| !is_there(name)).map(|name| format!("{place}: {name}")));
    }
    assert!(gone.is_empty(), "{gone:#?}");
}
