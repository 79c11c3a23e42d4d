//! Recognises a file by its content, and turns other tools' topologies into TEDs.

mod builder;
mod frr;
mod gml;
mod gnpy;
mod graph;
mod graphml;
mod json;
mod link_table;
mod node_link;
mod openroadm;
mod sndlib;
mod xml;

use std::fmt;

use gmpls::{Grid, Spacing};
use rwa_core::{Band, Fault, Faults, Mode, Network, Ted};
use serde_json::Value;
use serde_json::value::RawValue;
pub use sndlib::{Demand, sndlib_demands};

use crate::capture::is_capture;
use crate::format::MAX_DEPTH;
use crate::format::lint::syntax_fault;
use crate::format::sets::Table;
use crate::ospf;
use crate::text::decode_with_guess;
use builder::Builder;

/// A TED, and how it came to be.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Loaded {
    /// The TED.
    pub ted: Ted,
    /// The format of the file.
    pub format: Format,
    /// What was guessed, made up or left out, in a sentence each.
    pub notes: Vec<String>,
}

/// The kinds of file that can be read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A TED file.
    Ted,
    /// The node-link JSON of NetworkX.
    NodeLink,
    /// A GNPy network.
    Gnpy,
    /// An OpenROADM topology, in the JSON of RFC 8345.
    OpenRoadm,
    /// The JSON of FRR's `show ip ospf mpls-te database`.
    Frr,
    /// GraphML.
    GraphMl,
    /// GML.
    Gml,
    /// An SNDlib network in XML.
    Sndlib,
    /// A table of links.
    Csv,
    /// A pcap or pcapng capture of OSPF-TE.
    OspfCapture,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Ted => "TED",
            Self::NodeLink => "node-link JSON",
            Self::Gnpy => "GNPy",
            Self::OpenRoadm => "OpenROADM",
            Self::Frr => "FRR",
            Self::GraphMl => "GraphML",
            Self::Gml => "GML",
            Self::Sndlib => "SNDlib",
            Self::Csv => "CSV",
            Self::OspfCapture => "OSPF capture",
        })
    }
}

/// What an import cannot learn from its file.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct ImportOptions {
    band: Option<Option<Band>>,
    modes: Option<Vec<Mode>>,
}

impl ImportOptions {
    /// Gives the links this grid, or none for a packet network. A TED file keeps its own.
    ///
    /// The default is the file's own grid, or else 96 channels at 50 GHz.
    #[must_use]
    pub fn with_band(self, band: Option<Band>) -> Self {
        Self { band: Some(band), ..self }
    }

    /// Gives the network these transceiver modes, in place of any that it has.
    #[must_use]
    pub fn with_modes(self, modes: Vec<Mode>) -> Self {
        Self { modes: Some(modes), ..self }
    }

    fn band_or_default(&self) -> Option<Band> {
        self.band.clone().unwrap_or_else(|| Some(Band { grid: Grid::Dwdm(Spacing::Ghz50), labels: (-35..=60).into() }))
    }
}

/// Reads the content of a file, and recognises its [`Format`].
pub fn read(bytes: &[u8], options: &ImportOptions) -> Result<Loaded, Faults> {
    let mut loaded = if is_capture(bytes) { read_capture(bytes, options)? } else { read_text(bytes, options)? };
    if let Some(modes) = &options.modes {
        let mut network = loaded.ted.to_network();
        network.modes.clone_from(modes);
        loaded.ted = Ted::new(network)?;
    }
    Ok(loaded)
}

fn read_capture(bytes: &[u8], options: &ImportOptions) -> Result<Loaded, Faults> {
    let mut base = Network::default();
    base.band = options.band.clone().flatten();
    let learned = ospf::import_capture(bytes, &base).map_err(|error| Fault::new("", error.to_string()))?;
    Ok(Loaded { ted: Ted::new(learned.network)?, format: Format::OspfCapture, notes: learned.notes })
}

fn read_text(bytes: &[u8], options: &ImportOptions) -> Result<Loaded, Faults> {
    let (text, guessed) = decode_with_guess(bytes)?;
    let mut loaded = match text.trim_start().bytes().next() {
        Some(b'<') => read_xml(&text, options),
        _ if is_json(&text) => read_json(&text, options),
        _ if gml::is_gml(&text) => gml::read(&text, options)?.finish(Format::Gml),
        _ => link_table::read(&text, options)?.finish(Format::Csv),
    }?;
    if guessed {
        loaded.notes.insert(0, "the file is not UTF-8, and was read as Latin-1 (Windows-1252)".to_owned());
    }
    Ok(loaded)
}

/// Comments make a file invalid JSON, and the JSON reader says so best.
fn is_json(text: &str) -> bool {
    ["{", "[{", "[\n", "[\r", "[ ", "[[", "[]", "//", "/*"].iter().any(|start| text.trim_start().starts_with(start))
}

fn read_xml(text: &str, options: &ImportOptions) -> Result<Loaded, Faults> {
    let root = xml::parse(text)?;
    match root.name.as_str() {
        "graphml" => graphml::read(&root, options)?.finish(Format::GraphMl),
        "network" if root.child("networkstructure").is_some() => sndlib::read(&root, options).finish(Format::Sndlib),
        other => {
            let problem = format!("XML that starts with <{other}> is neither GraphML nor an SNDlib network");
            Err(Fault::new(root.place(), problem).with_fix("export an OpenROADM topology as JSON").into())
        }
    }
}

fn read_json(text: &str, options: &ImportOptions) -> Result<Loaded, Faults> {
    let (format, read): (_, fn(&Value, &ImportOptions) -> Builder) = match json_format(text)? {
        Format::NodeLink => (Format::NodeLink, node_link::read),
        Format::Gnpy => (Format::Gnpy, gnpy::read),
        Format::OpenRoadm => (Format::OpenRoadm, openroadm::read),
        Format::Frr => (Format::Frr, frr::read),
        _ => {
            let ignored =
                options.band.is_some().then(|| "a TED file has its own grid, so the one given is not used".into());
            return Ok(Loaded { ted: crate::from_json(text)?, format: Format::Ted, notes: Vec::from_iter(ignored) });
        }
    };
    let document = serde_json::from_str(text).map_err(|error| syntax_fault(&error))?;
    read(&document, options).finish(format)
}

/// A file that is broken, or only partly like a TED file, goes to the TED reader, which says best what it lacks.
fn json_format(text: &str) -> Result<Format, Fault> {
    let Ok(Table(members)) = serde_json::from_str::<Table<&RawValue>>(text) else { return Ok(Format::Ted) };
    let member = |name: &str| members.iter().find(|(key, _)| json::is_key(key, name)).map(|(_, value)| value.get());
    let has = |names: &[&str]| names.iter().any(|name| member(name).is_some());
    let has_sources = || member("links").is_some_and(|links| links.contains("\"source\""));
    if has(&["grid"]) {
        Ok(Format::Ted)
    } else if has(&["directed", "multigraph", "edges"]) || has_sources() {
        Ok(Format::NodeLink)
    } else if has(&["nodes", "links"]) {
        Ok(Format::Ted)
    } else if has(&["elements", "topology"]) {
        Ok(Format::Gnpy)
    } else if has(&["networks", "network"]) {
        Ok(Format::OpenRoadm)
    } else if has(&["ted"]) {
        Ok(Format::Frr)
    } else if has(&["version"]) {
        Ok(Format::Ted)
    } else {
        let problem = "the format is unknown: this JSON is no TED, node-link graph, or GNPy, OpenROADM or FRR network";
        Err(Fault::new("", problem).with_fix("a TED has the keys version, grid, nodes and links"))
    }
}
