//! Embeds the service with a feed of its own: `cargo run -p pce-service --example feed`.

use std::sync::Arc;
use std::time::Duration;

use pce_service::rwa_core::{Engine, Port};
use pce_service::ted_ingest::{self, Change, LinkPort};
use pce_service::{ChangeLog, Edit, Feed, LiveTed, LocalLog, PathSpec, Service};
use tokio::sync::mpsc;

/// Loss-of-light alarms, by node and port, as a management system might send them.
struct Alarms(mpsc::Receiver<(&'static str, Port)>);

impl Feed for Alarms {
    async fn run(mut self, log: Arc<dyn ChangeLog>) {
        while let Some((node, port)) = self.0.recv().await {
            let change = Change::set_up(LinkPort::both_ways(node, port), false);
            if let Err(refusal) = log.commit(Edit::Changes(vec![change]).sent_by("alarms")).await {
                eprintln!("the alarm at {node} was not applied: {refusal}");
            }
        }
    }
}

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let live = LiveTed::new(Some(Duration::from_secs(10)));
    tokio::spawn(live.clone().maintain());
    let log = Arc::new(LocalLog::in_memory(live.clone()));
    let first = log.commit(Edit::Replace(ted_ingest::nsfnet()).sent_by("built-in")).await?;
    let (alarm, alarms) = mpsc::channel(16);
    tokio::spawn(Alarms(alarms).run(log));

    let service = Service::new(Engine::default(), live.clone());
    show(&service)?;
    alarm.send(("Seattle", Port(3))).await?;
    live.versions().wait_for(|&version| version > first).await?;
    show(&service)
}

/// A search can take long, so a real server runs it with `pce_service::blocking`.
fn show(service: &Service) -> Result<(), Box<dyn std::error::Error>> {
    let answer = service.answer(&PathSpec::new("Seattle", "Princeton").into())?;
    let (ted, path) = (answer.ted(), answer.paths().next().ok_or("no path")?);
    let names: Vec<_> = path.route.nodes(ted).map(|node| ted.node(node).name.as_str()).collect();
    println!("version {}: {}", answer.snapshot().version(), names.join(" - "));
    Ok(())
}
