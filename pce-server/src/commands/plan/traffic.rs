//! The paths to plan, and the demands that ride them.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use rwa_core::{Gbps, NodeId, Ted};
use rwa_sim::{Demand, Groomer};

use super::demands::{Keys, Order, Service};

/// Without grooming, each path is one demand.
#[derive(Debug)]
pub struct Traffic {
    /// What the planner places.
    pub paths: Vec<Demand>,
    /// One for each of those.
    pub about: Vec<About>,
    /// The demands of the file.
    pub riders: Vec<Rider>,
    pub is_groomed: bool,
}

#[derive(Debug)]
pub struct About {
    pub name: String,
    pub keys: Arc<Keys>,
    pub service: Option<Arc<Service>>,
    pub riders: Vec<usize>,
}

#[derive(Debug)]
pub struct Rider {
    pub name: String,
    pub ends: [NodeId; 2],
    pub rate: Option<Gbps>,
    /// From its source on.
    pub paths: Vec<usize>,
}

impl About {
    /// How many signals share the path's slot, each at its rate.
    pub fn carriers(&self) -> usize {
        self.service.as_ref().map_or(1, |service| service.carriers.into())
    }
}

impl Traffic {
    pub fn new(ted: &Ted, orders: &[Order], groomer: Option<Groomer>) -> Self {
        let demands: Vec<_> = orders.iter().map(|order| order.demand.clone()).collect();
        let (paths, origins, rides) = match groomer.map(|groomer| groomer.groom(ted, &demands)) {
            Some(groomed) => (groomed.lightpaths, groomed.origins, groomed.rides),
            None => (demands, (0..orders.len()).collect(), (0..orders.len()).map(|own| vec![own]).collect()),
        };
        let about = |&origin: &usize| {
            let Order { name, keys, service, .. } = &orders[origin];
            About { name: name.clone(), keys: Arc::clone(keys), service: service.clone(), riders: Vec::new() }
        };
        let mut about: Vec<_> = origins.iter().map(about).collect();
        for (rider, paths) in rides.iter().enumerate() {
            paths.iter().for_each(|&path| about[path].riders.push(rider));
        }
        name_shared(ted, &paths, &mut about, &orders.iter().map(|order| order.name.as_str()).collect());
        let rider = |(Order { name, demand: Demand { request, .. }, .. }, paths): (&Order, Vec<usize>)| Rider {
            name: name.clone(),
            ends: [request.source.node, request.destination.node],
            rate: request.rate.map(|rate| Gbps(rate.0 * about[paths[0]].carriers() as f64)),
            paths,
        };
        let riders = orders.iter().zip(rides).map(rider).collect();
        Self { paths, about, riders, is_groomed: groomer.is_some() }
    }

    /// The names of the demands that ride a path.
    pub fn riders_of(&self, path: usize) -> Vec<&str> {
        self.about[path].riders.iter().map(|&rider| self.riders[rider].name.as_str()).collect()
    }

    /// The names of the paths that a demand rides.
    pub fn paths_of(&self, rider: &Rider) -> Vec<&str> {
        rider.paths.iter().map(|&path| self.about[path].name.as_str()).collect()
    }
}

/// A lightpath that demands share is `FROM-TO/1`, with the next number that no demand or lightpath has.
fn name_shared(ted: &Ted, paths: &[Demand], about: &mut [About], taken: &HashSet<&str>) {
    let mut numbers = HashMap::<String, usize>::new();
    for (Demand { request, .. }, about) in paths.iter().zip(about).filter(|(_, about)| about.riders.len() > 1) {
        let stem = format!("{}-{}", ted.node(request.source.node).name, ted.node(request.destination.node).name);
        let number = numbers.entry(stem.clone()).or_default();
        about.name = loop {
            *number += 1;
            let name = format!("{stem}/{number}");
            if !taken.contains(name.as_str()) && ted.lightpath(&name).is_none() {
                break name;
            }
        };
    }
}
