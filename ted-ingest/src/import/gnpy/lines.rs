//! What a TED does not keep of a GNPy network: the elements of each line, and its noise at any spacing.

use std::collections::HashMap;

use gmpls::Width;
use qot::{Comb, Crossing, Distortion, Line, Table, db, linear};
use rwa_core::{Crossings, Direction, Fault, Faults, LinkId, NodeId, Ted};

use super::chains::{self, Chain, Kind};
use super::equipment::{Equipment, parse};
use super::inside;
use super::survey::{LitLine, Survey};
use crate::import::builder::Builder;

/// Ratios of signal to noise are stated in 0.1 nm.
const REFERENCE_HZ: f64 = 12.5e9;

/// One direction of a link.
type Way = (LinkId, Direction);

/// The lines of a GNPy network as they are designed, by the links of the TED that was imported from it.
#[derive(Debug, Clone)]
pub struct GnpyLines {
    equipment: Equipment,
    /// With the uids from one ROADM to the next.
    lines: HashMap<Way, (Vec<String>, Line)>,
    ways: HashMap<String, Way>,
    tables: HashMap<(Way, GnpyLoad), Table>,
}

/// The channels that fill the lines of a path.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct GnpyLoad {
    /// The name of their mode.
    pub mode: String,
    /// From centre to centre.
    pub spacing: Width,
    /// Only the first so many are lit; `None` is all.
    pub channels: Option<u16>,
}

impl GnpyLoad {
    /// As many channels as the mode can tune to.
    pub fn new(mode: impl Into<String>, spacing: Width) -> Self {
        Self { mode: mode.into(), spacing, channels: None }
    }
}

/// What the receivers at the end of a path measure, in dB. Ratios are in 0.1 nm and before the penalties.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Reception {
    /// Of each channel that gets through.
    pub gsnr_db: Vec<f64>,
    /// The same without the interference of the fibres.
    pub osnr_db: Vec<f64>,
    /// How much lower a ratio is in the bandwidth of the signal.
    pub bandwidth_db: f64,
    /// For dispersion, PMD and PDL; `None` where the mode has no such penalty.
    pub penalties_db: [Option<f64>; 3],
}

impl GnpyLines {
    /// Reads the JSON of a network, from which `ted` was imported with the same equipment.
    pub fn read(bytes: &[u8], equipment: &Equipment, ted: &Ted) -> Result<Self, Faults> {
        let (document, mut builder) = (parse(bytes)?, Builder::new(None));
        let elements = chains::elements(inside(&document, &["api", "topology"]), &mut builder);
        let is_line = |chain: &Chain| [chain.from, chain.to].iter().all(|&end| elements[end].kind == Kind::Roadm);
        let chains: Vec<_> = chains::chains(&elements, &mut builder).into_iter().filter(is_line).collect();
        if builder.fault_count() > 0 {
            return Err(Fault::new("", "the file is no GNPy network").into());
        }
        let survey = Survey::new(equipment, &elements, &chains, &[]).map_err(Faults)?;
        let nodes: HashMap<_, _> = survey.roadms.keys().zip((0..ted.nodes().len() as u32).map(NodeId)).collect();
        let (mut lines, mut ways) = (HashMap::new(), HashMap::new());
        for lit @ LitLine { chain, .. } in &survey.lines {
            let ends = nodes.get(&chain.from).zip(nodes.get(&chain.to));
            let way = ends.and_then(|(&from, &to)| way_of(ted, lit, [from, to], |way| !lines.contains_key(way)));
            let way = way.ok_or_else(|| Fault::new("", "the TED is not that of this network"))?;
            let uid = |&element: &usize| elements[element].uid.clone();
            ways.extend(chain.inner.iter().map(|element| (uid(element), way)));
            let uids = [chain.from].iter().chain(&chain.inner).chain([&chain.to]).map(uid).collect();
            lines.insert(way, (uids, lit.line.clone()));
        }
        Ok(Self { equipment: equipment.clone(), lines, ways, tables: HashMap::new() })
    }

    /// The power of a channel for which the lines are designed.
    pub fn reference_watts(&self) -> f64 {
        linear(self.equipment.rules.power_dbm) / 1e3
    }

    /// The link and direction of a fibre, an amplifier or a splice.
    pub fn way_of(&self, uid: &str) -> Option<(LinkId, Direction)> {
        self.ways.get(uid).copied()
    }

    /// The uids along a path, from its first ROADM to its last, as the file has them.
    pub fn elements(&self, path: &[(LinkId, Direction)]) -> Vec<&str> {
        let mut uids: Vec<_> = path.iter().filter_map(|way| self.lines.get(way)).flat_map(|line| &line.0).collect();
        uids.dedup();
        uids.into_iter().map(String::as_str).collect()
    }

    /// The end of a transparent path. `None` if the mode or a link is unknown, or no channel gets through.
    pub fn reception(&mut self, ted: &Ted, path: &[(LinkId, Direction)], load: &GnpyLoad) -> Option<Reception> {
        let mode = self.equipment.modes.iter().find(|mode| mode.name == load.mode)?;
        let mut comb = Comb { spacing_hz: load.spacing.max(mode.width).ghz() * 1e9, ..mode.comb };
        if let Some(channels) = load.channels {
            let last_hz = comb.centres.low_hz + (f64::from(channels) - 1.0) * comb.spacing_hz;
            comb.centres.high_hz = comb.centres.high_hz.min(last_hz);
        }
        let bandwidth = comb.baud / REFERENCE_HZ;
        // For each channel, the ratios to the signal of all its power, and of the noise of the amplifiers.
        let (mut channels, mut distortion) = (Vec::new(), Distortion::default());
        for way in path {
            let line = &self.lines.get(way)?.1;
            let table = self.tables.entry((*way, load.clone())).or_insert_with(|| line.table(&comb));
            channels.resize(table.gsnr_db.len(), Some((1.0, 0.0)));
            for ((channel, gsnr), osnr) in channels.iter_mut().zip(&table.gsnr_db).zip(&table.osnr_db) {
                *channel = channel.zip(gsnr.zip(*osnr)).map(|((all, amplified), (gsnr, osnr))| {
                    (all * (1.0 + linear(-gsnr) * bandwidth), amplified + all * linear(-osnr) * bandwidth)
                });
            }
            distortion = distortion + line.distortion();
        }
        let crossings = crossings(ted, path)?;
        let distortion = crossings.iter().fold(distortion, |sum, crossing| sum + crossing.distortion());
        let others =
            crossings.iter().map(Crossing::noise).sum::<f64>() + mode.needs.tx_osnr_db.map_or(0.0, |it| linear(-it));
        let ratio_db = |noise: f64| -db(noise / bandwidth + others);
        let (gsnr_db, osnr_db): (Vec<_>, _) =
            channels.into_iter().flatten().map(|(all, amplified)| (ratio_db(all - 1.0), ratio_db(amplified))).unzip();
        let (penalties, amounts) = (mode.needs.penalties.each(), distortion.amounts());
        let penalties_db =
            [0, 1, 2].map(|kind| (!penalties[kind].points().is_empty()).then(|| penalties[kind].db(amounts[kind])));
        (!gsnr_db.is_empty()).then_some(Reception { gsnr_db, osnr_db, bandwidth_db: db(bandwidth), penalties_db })
    }
}

/// Of the links that join the ends of a line, the one with its noise.
fn way_of(ted: &Ted, lit: &LitLine, [from, to]: [NodeId; 2], is_free: impl Fn(&Way) -> bool) -> Option<Way> {
    let own: f64 = lit.tables.iter().flat_map(|table| table.gsnr_db.iter().flatten()).sum();
    let ways = ted.attachments(from).iter().map(|at| (at.link, at.outgoing)).filter(is_free);
    let misfits =
        ways.filter(|&(link, direction)| ted.link(link).head(direction).node == to).filter_map(|(link, direction)| {
            let tables = ted.link(link).attributes(direction)?.noise.iter().flat_map(|noise| noise.tables.values());
            Some(((tables.flatten().flatten().map(|gsnr| gsnr.0).sum::<f64>() - own).abs(), (link, direction)))
        });
    misfits.min_by(|one, other| one.0.total_cmp(&other.0)).map(|(_, way)| way)
}

/// How a path passes each of its ROADMs.
fn crossings(ted: &Ted, path: &[Way]) -> Option<Vec<Crossing>> {
    let at = |node| ted.node(node).crossings.as_deref().cloned().unwrap_or_else(Crossings::default);
    let (&(last, direction), tails) = (path.last()?, path.iter().map(|&(link, way)| at(ted.link(link).tail(way).node)));
    let passed = tails.enumerate().map(|(index, node)| if index == 0 { node.add } else { node.express });
    Some(passed.chain([at(ted.link(last).head(direction).node).drop]).collect())
}
