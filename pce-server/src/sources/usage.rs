//! How much of the network is in use: the metrics that take a pass over the TED.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use gmpls::{Grid, LabelSet};
use pce_service::{LiveTed, Snapshot};
use prometheus::core::{Collector, Desc};
use prometheus::proto::MetricFamily;
use prometheus::{HistogramOpts, HistogramVec, IntGauge, IntGaugeVec, Opts};
use rwa_core::{Band, Direction, Link, State, Ted};

const SHARES: [f64; 12] = [0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 1.0];
const FIXED: &str = "fixed";
const FLEXI: &str = "flexi";

/// Measures a snapshot when it is first scraped. Collecting may block.
pub struct Usage {
    live: Arc<LiveTed>,
    descriptions: Vec<Desc>,
    /// The snapshot that was last measured, with its figures.
    measured: Mutex<(Weak<Snapshot>, Figures)>,
}

impl Usage {
    pub fn new(live: Arc<LiveTed>) -> prometheus::Result<Self> {
        let figures = Figures::new()?;
        let descriptions = figures.all().into_iter().flat_map(Collector::desc).cloned().collect();
        Ok(Self { live, descriptions, measured: Mutex::new((Weak::new(), figures)) })
    }
}

impl Collector for Usage {
    fn desc(&self) -> Vec<&Desc> {
        self.descriptions.iter().collect()
    }

    fn collect(&self) -> Vec<MetricFamily> {
        let mut measured = self.measured.lock().unwrap_or_else(PoisonError::into_inner);
        let (of, figures) = &mut *measured;
        let Some(snapshot) = self.live.snapshot() else { return Vec::new() };
        if !of.ptr_eq(&Arc::downgrade(&snapshot)) {
            figures.measure(snapshot.ted());
            figures.count_lightpaths(&snapshot.revision().ted);
            *of = Arc::downgrade(&snapshot);
        }
        figures.all().into_iter().flat_map(Collector::collect).collect()
    }
}

struct Figures {
    used: HistogramVec,
    fragmentation: HistogramVec,
    regenerators: IntGauge,
    regenerators_used: IntGauge,
    lightpaths: IntGaugeVec,
}

impl Figures {
    fn new() -> prometheus::Result<Self> {
        let over_links =
            |name, help| HistogramVec::new(HistogramOpts::new(name, help).buckets(SHARES.into()), &["grid"]);
        Ok(Self {
            used: over_links("pce_link_spectrum_used_ratio", "Links now, by the share of their spectrum that is lit.")?,
            fragmentation: over_links(
                "pce_link_spectrum_fragmentation_ratio",
                "Links now, by the share of their free spectrum that lies outside the widest gap.",
            )?,
            regenerators: IntGauge::new("pce_ted_regenerators", "Regenerators in the TED.")?,
            regenerators_used: IntGauge::new("pce_ted_regenerators_used", "Regenerators that are in use.")?,
            lightpaths: IntGaugeVec::new(Opts::new("pce_lightpaths", "Lightpaths in the TED, by state."), &["state"])?,
        })
    }

    fn all(&self) -> [&dyn Collector; 5] {
        [&self.used, &self.fragmentation, &self.regenerators, &self.regenerators_used, &self.lightpaths]
    }

    fn count_lightpaths(&self, ted: &Ted) {
        let states: Vec<_> = ted.lightpaths().map(|placed| placed.state(ted)).collect();
        for state in State::ALL {
            let count = states.iter().filter(|&own| own == state).count();
            self.lightpaths.with_label_values(&[state.name()]).set(count as i64);
        }
    }

    fn measure(&self, ted: &Ted) {
        self.used.reset();
        self.fragmentation.reset();
        let of_grid = |grid| [&self.used, &self.fragmentation].map(|family| family.with_label_values(&[grid]));
        let (fixed, flexi) = (of_grid(FIXED), of_grid(FLEXI));
        for (_, link) in ted.links().filter(|(_, link)| link.carrier.is_none()) {
            let Some(band) = &link.band else { continue };
            let directions = Direction::BOTH.map(|direction| shares(link, band, direction));
            let worse = directions.into_iter().flatten().reduce(|[a, b], [c, d]| [a.max(c), b.max(d)]);
            let histograms = if band.grid == Grid::Flexi { &flexi } else { &fixed };
            histograms.iter().zip(worse.into_iter().flatten()).for_each(|(histogram, share)| histogram.observe(share));
        }
        let pools = || ted.nodes().flat_map(|(_, node)| &node.pools).filter(|pool| pool.regenerator);
        self.regenerators.set(pools().map(|pool| i64::from(pool.count)).sum());
        self.regenerators_used.set(pools().map(|pool| i64::from(pool.count - pool.free())).sum());
    }
}

/// The use and the fragmentation of the working fibres of one direction, if it is up.
fn shares(link: &Link, band: &Band, direction: Direction) -> Option<[f64; 2]> {
    let (mut all, mut free, mut in_widest_gaps) = (0, 0, 0);
    for spectrum in link.fibres.iter().map(|fibre| fibre.spectrum(direction)).filter(|spectrum| spectrum.up) {
        let labels = spectrum.free(band);
        all += band.labels.len();
        // Each part of a band, such as C and L, has its own widest gap: what parts them is no fragmentation.
        for part in band.labels.ranges() {
            let labels = labels.intersection(&LabelSet::from(part));
            free += labels.len();
            in_widest_gaps += labels.ranges().map(Iterator::count).max().unwrap_or(0);
        }
    }
    (link.is_up(direction) && all > 0)
        .then(|| [(all - free) as f64 / all as f64, (free - in_widest_gaps) as f64 / free.max(1) as f64])
}
