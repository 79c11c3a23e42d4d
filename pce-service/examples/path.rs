//! Computes a node-diverse pair in process: `cargo run -p pce-service --example path`.

use pce_service::rwa_core::{Diversity, Engine};
use pce_service::{PathQuery, PathSpec, Service, ted_ingest};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // `ted_ingest::load` reads a network of your own.
    let service = Service::with_ted(Engine::default(), ted_ingest::nsfnet());

    let mut wanted = PathSpec::new("Seattle", "Princeton");
    wanted.bidirectional = true;
    let mut diversity = Diversity::default();
    (diversity.members, diversity.nodes) = (vec![0, 1], true);
    let mut query = PathQuery::new(vec![wanted; 2]);
    query.diversity.push(diversity);

    let answer = service.answer(&query)?;
    let ted = answer.ted();
    for outcome in &answer.outcomes {
        for path in outcome.clone()? {
            let names: Vec<_> = path.route.nodes(ted).map(|node| ted.node(node).name.as_str()).collect();
            let label = path.route.hops[0].label.ok_or("the path is no lightpath")?;
            println!("{} at {:.2} THz, cost {}", names.join(" - "), label.thz(), path.route.cost.0);
        }
    }
    Ok(())
}
