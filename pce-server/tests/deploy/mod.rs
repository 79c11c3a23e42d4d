//! The files under `deploy/`, and what `pce generate` makes for the package.

mod monitoring;

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Server, pce};

fn deployed(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../deploy").join(name)
}

fn read(name: &str) -> String {
    fs::read_to_string(deployed(name)).unwrap()
}

fn serve_with(config: &str) -> Server {
    Server::builder().args([Path::new("--config"), &deployed(config)]).start()
}

#[test]
fn the_containers_configuration_serves_a_path() {
    assert!(serve_with("docker/pce.toml").peer().ask("10.0.0.1", "10.0.0.14").has_path());
}

#[test]
fn the_kubernetes_configuration_loads_its_ted_and_passes_its_probes() {
    let (server, manifest) = (serve_with("kubernetes/pce.toml"), read("kubernetes/deployment.yaml"));
    let probes = manifest.split("httpGet: {path: ").skip(1).map(|rest| rest.split_once(',').unwrap().0);
    assert_eq!(probes.map(|path| server.get(path).status).collect::<Vec<_>>(), [200; 3]);
    assert_eq!(server.metric("pce_ted_nodes"), Some(2.0));
}

#[test]
fn the_kubernetes_load_balancer_asks_for_no_affinity() {
    let services = read("kubernetes/services.yaml");
    let balancer = services.split("\n---\n").find(|service| service.contains("type: LoadBalancer")).unwrap();
    assert!(!balancer.contains("sessionAffinity:"), "AWS refuses it");
}

#[test]
fn completions_know_the_commands_and_their_flags() {
    for shell in ["bash", "zsh", "fish"] {
        let run = pce(["generate", "completions", shell]);
        assert!(
            run.code == Some(0) && run.stdout.contains("serve") && run.stdout.contains("ospf"),
            "{shell}: {}",
            run.stderr
        );
    }
}

#[test]
fn each_command_gets_a_man_page() {
    assert!(pce(["generate", "man"]).stdout.contains(r"pce\-serve(1)"));
    let folder = tempfile::tempdir().unwrap();
    let pages = folder.path().join("man1");
    assert_eq!(pce(["generate", "man", "--dir", pages.to_str().unwrap()]).code, Some(0));
    assert!(fs::read_to_string(pages.join("pce-serve.1")).unwrap().contains(r"\-\-listen"));
    assert!(pages.join("pce-config-check.1").exists());

    let onto_a_file = pce(["generate", "man", "--dir", pages.join("pce.1").to_str().unwrap()]);
    assert!(onto_a_file.code == Some(2) && onto_a_file.stderr.starts_with("error: cannot write"), "{onto_a_file:?}");
}
