//! Recognises a file by its content, and turns other tools' topologies into TEDs.

mod builder;
mod controller;
mod edge_list;
mod fields;
mod frr;
mod gml;
mod gnpy;
mod graph;
mod graphml;
mod ietf_te;
mod json;
mod metrics;
mod net2plan;
mod node_link;
mod openroadm;
mod slices;
mod sndlib;
mod srlgs;
mod tables;
mod tapi;
mod xml;

use std::fmt;

use gmpls::{Grid, Spacing};
use rwa_core::{Band, Fault, Faults, Mode, Network, Ted};
use serde_json::Value;
use serde_json::value::RawValue;
pub use sndlib::{Demand, is_sndlib, sndlib_demands};
pub use tables::template;

use crate::account::Account;
use crate::capture::is_capture;
use crate::format::MAX_DEPTH;
use crate::format::lint::syntax_fault;
use crate::format::sets::Table;
use crate::sheet::{Workbook, no_header};
use crate::text::decode_with_guess;
use crate::{bgp_ls, ospf};
use builder::Builder;
pub use gnpy::{Equipment, GnpyLines, GnpyLoad, Reception};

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
    /// The same by kind, and what was used.
    pub account: Account,
}

impl Loaded {
    fn new(ted: Ted, format: Format, account: Account) -> Self {
        Self { ted, format, notes: account.notes(), account }
    }

    fn assume(&mut self, what: &str) {
        self.account.assumed.push(what.to_owned());
        self.notes = self.account.notes();
    }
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
    /// An OpenROADM topology, in the JSON or XML of RFC 8345.
    OpenRoadm,
    /// The JSON of FRR's TE database, of OSPF or IS-IS.
    Frr,
    /// GraphML.
    GraphMl,
    /// GML.
    Gml,
    /// An SNDlib network, in XML or native text.
    Sndlib,
    /// A table of links.
    Csv,
    /// A pcap or pcapng capture of OSPF-TE.
    OspfCapture,
    /// BGP-LS, as a capture or as messages back to back.
    BgpLs,
    /// A workbook with a sheet of links.
    Workbook,
    /// A workbook of GNPy, or its sheet of links as CSV.
    GnpyWorkbook,
    /// A design of Net2Plan.
    Net2Plan,
    /// A plain list of edges.
    EdgeList,
    /// An IETF TE topology (RFC 8795), in JSON or XML.
    IetfTe,
    /// The topologies of a TAPI context, in JSON.
    Tapi,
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
            Self::BgpLs => "BGP-LS",
            Self::Workbook => "workbook",
            Self::GnpyWorkbook => "GNPy workbook",
            Self::Net2Plan => "Net2Plan",
            Self::EdgeList => "edge list",
            Self::IetfTe => "IETF TE",
            Self::Tapi => "TAPI",
        })
    }
}

/// What an import cannot learn from its file.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct ImportOptions {
    band: Option<Option<Band>>,
    modes: Option<Vec<Mode>>,
    ospf_layout: ospf::Layout,
    equipment: Option<Equipment>,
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

    /// Reads the constraints in OSPF-TE in this layout.
    #[must_use]
    pub fn with_ospf_layout(self, ospf_layout: ospf::Layout) -> Self {
        Self { ospf_layout, ..self }
    }

    /// Has the noise of a GNPy network worked out, and gives it the transceiver modes of the equipment.
    #[must_use]
    pub fn with_equipment(self, equipment: Equipment) -> Self {
        Self { equipment: Some(equipment), ..self }
    }

    /// The equipment, if any is given.
    pub fn equipment(&self) -> Option<&Equipment> {
        self.equipment.as_ref()
    }

    fn band_or_default(&self) -> Option<Band> {
        self.band.clone().unwrap_or_else(|| Some(Band { grid: Grid::Dwdm(Spacing::Ghz50), labels: (-35..=60).into() }))
    }
}

/// A file may have been written after others' use had grown, so this is no fault.
fn overbooked(ted: &Ted) -> Option<String> {
    let mut all = ted.lightpaths().filter_map(|placed| Some((&placed.lightpath.name, ted.overbooked_by(placed)?)));
    let (name, why) = all.next()?;
    Some(format!("{} overbooked, such as {name:?}: {why}", crate::words::counted(1 + all.count(), "lightpath")))
}

/// Reads the content of a file, and recognises its [`Format`].
pub fn read(bytes: &[u8], options: &ImportOptions) -> Result<Loaded, Faults> {
    let mut loaded = match bytes {
        _ if is_capture(bytes) => read_capture(bytes, options)?,
        _ if bgp_ls::is_messages(bytes) => learned(bgp_ls::read_messages(bytes)?, Format::BgpLs)?,
        _ if Workbook::is_workbook(bytes) => tables::read_workbook(bytes, options)?,
        _ => read_text(bytes, options)?,
    };
    if let Some(note) = overbooked(&loaded.ted) {
        loaded.assume(&note);
    }
    let has_own_grid = matches!(
        loaded.format,
        Format::Ted | Format::OpenRoadm | Format::OspfCapture | Format::BgpLs | Format::IetfTe | Format::Tapi
    );
    if !has_own_grid && options.band.is_none() && loaded.ted.band() == options.band_or_default().as_ref() {
        loaded.assume("the grid is 96 channels at 50 GHz; --grid and --band give another");
    }
    if loaded.format == Format::BgpLs && matches!(options.band, Some(Some(_))) {
        loaded.assume("no link of BGP-LS is optical, so the grid that was given is not used");
    }
    if options.equipment.is_some() && !matches!(loaded.format, Format::Gnpy | Format::GnpyWorkbook) {
        loaded.assume(&format!(
            "the equipment is not used: it goes with a GNPy network, and this file is {}",
            loaded.format
        ));
    }
    if let Some(modes) = &options.modes {
        let mut network = loaded.ted.declared().to_network();
        if network.replace_modes(modes.clone()) {
            loaded.assume("the noise figures that were for other modes than those given are left out");
        }
        loaded.ted = loaded.ted.laid_on(&Ted::new(network)?);
    }
    note_on_broken(&loaded.ted).iter().for_each(|note| loaded.assume(note));
    Ok(loaded)
}

fn note_on_broken(ted: &Ted) -> Option<String> {
    let mut broken = ted.lightpaths().filter_map(|it| Some((&it.lightpath.name, it.broken.as_ref()?)));
    let (name, why) = broken.next()?;
    let more = Some(broken.count()).filter(|&count| count > 0).map(|count| format!("; so are {count} more"));
    Some(format!("the lightpath {name:?} is broken: {why}{}", more.unwrap_or_default()))
}

fn read_capture(bytes: &[u8], options: &ImportOptions) -> Result<Loaded, Faults> {
    let mut base = Network::default();
    base.band = options.band.clone().flatten();
    match ospf::read_capture(bytes, &base, options.ospf_layout) {
        Ok(found) => learned(found, Format::OspfCapture),
        Err(error) => {
            let found = bgp_ls::read_capture(bytes).unwrap_or_else(|| Err(Fault::new("", error.to_string())));
            learned(found?, Format::BgpLs)
        }
    }
}

fn learned((learned, account): (ospf::Learned, Account), format: Format) -> Result<Loaded, Faults> {
    Ok(Loaded { ted: Ted::new(learned.network)?, format, notes: learned.notes, account })
}

fn read_text(bytes: &[u8], options: &ImportOptions) -> Result<Loaded, Faults> {
    let (text, guessed) = decode_with_guess(bytes)?;
    let mut loaded = match text.trim_start().bytes().next() {
        Some(b'<') => read_xml(&text, options),
        _ if is_json(&text) => read_json(&text, options),
        _ if gml::is_gml(&text) => gml::read(&text, options)?.finish(Format::Gml),
        _ if sndlib::native::is_native(&text) => {
            sndlib::read(&sndlib::native::parse(&text)?, options).finish(Format::Sndlib)
        }
        _ => tables::read_csv(&text, options).unwrap_or_else(|| read_other_text(&text, options)),
    }?;
    if guessed {
        loaded.assume("the file is not UTF-8, and was read as Latin-1 (Windows-1252)");
    }
    Ok(loaded)
}

fn read_other_text(text: &str, options: &ImportOptions) -> Result<Loaded, Faults> {
    if edge_list::is_edge_list(text) {
        return edge_list::read(text, options)?.finish(Format::EdgeList);
    }
    let fault = no_header("", &fields::link::COLUMNS);
    let problem =
        format!("the format is unknown: this is not JSON, XML, GML, SNDlib or a list of edges, and {}", fault.problem);
    Err(Fault { problem, ..fault }.into())
}

/// Comments make a file invalid JSON, and the JSON reader says so best.
fn is_json(text: &str) -> bool {
    ["{", "[{", "[\n", "[\r", "[ ", "[[", "[]", "//", "/*"].iter().any(|start| text.trim_start().starts_with(start))
}

fn read_xml(text: &str, options: &ImportOptions) -> Result<Loaded, Faults> {
    let root = xml::parse(text)?;
    match root.name.to_lowercase().as_str() {
        "graphml" => graphml::read(&root, options)?.finish(Format::GraphMl),
        "network" if root.child("networkstructure").is_some() => sndlib::read(&root, options).finish(Format::Sndlib),
        _ if net2plan::is_net2plan(&root) => net2plan::read(&root, options)?.finish(Format::Net2Plan),
        name @ ("rpc-reply" | "data" | "config" | "networks" | "network") => {
            read_networks(&serde_json::json!({name: root.to_json()}), options)
        }
        other => {
            let problem =
                format!("XML that starts with <{other}> is not GraphML, SNDlib, Net2Plan, OpenROADM or IETF TE");
            Err(Fault::new(root.place(), problem).with_fix("check that it is the right file").into())
        }
    }
}

/// Two formats share the root of RFC 8345.
fn read_networks(document: &Value, options: &ImportOptions) -> Result<Loaded, Faults> {
    if ietf_te::is_te_topology(document) {
        ietf_te::read(document, options).finish(Format::IetfTe)
    } else {
        openroadm::read(document, options).finish(Format::OpenRoadm)
    }
}

fn read_json(text: &str, options: &ImportOptions) -> Result<Loaded, Faults> {
    let mended = json::without_nan(text).filter(|mended| json_format(mended) == Ok(Format::NodeLink));
    let text = mended.as_deref().unwrap_or(text);
    let document = || serde_json::from_str::<Value>(text).map_err(|error| syntax_fault(&error));
    let (format, read): (_, fn(&Value, &ImportOptions) -> Builder) = match json_format(text)? {
        Format::NodeLink => (Format::NodeLink, node_link::read),
        Format::Gnpy => (Format::Gnpy, gnpy::read),
        Format::OpenRoadm => return read_networks(&document()?, options),
        Format::Tapi => (Format::Tapi, tapi::read),
        Format::Frr => (Format::Frr, frr::read),
        _ => {
            let assumed =
                options.band.is_some().then(|| "a TED file has its own grid, so the one given is not used".into());
            let account =
                Account { used: vec!["every key".into()], assumed: Vec::from_iter(assumed), ignored: Vec::new() };
            return Ok(Loaded::new(crate::from_json(text)?, Format::Ted, account));
        }
    };
    read(&document()?, options).finish(format)
}

/// A file that is broken, or only partly like a TED file, goes to the TED reader, which says best what it lacks.
fn json_format(text: &str) -> Result<Format, Fault> {
    let Ok(Table(members)) = serde_json::from_str::<Table<&RawValue>>(text) else { return Ok(Format::Ted) };
    let member = |name: &str| members.iter().find(|(key, _)| json::is_key(key, name)).map(|(_, value)| value.get());
    let has = |names: &[&str]| names.iter().any(|name| member(name).is_some());
    let has_sources = || member("links").is_some_and(|links| links.contains("\"source\""));
    let has_edge_points = |name| member(name).is_some_and(|it| it.to_ascii_lowercase().contains("node-edge-point\""));
    if has(&["grid"]) {
        Ok(Format::Ted)
    } else if has(&["directed", "multigraph", "edges"]) || has_sources() {
        Ok(Format::NodeLink)
    } else if has(&["nodes", "links"]) {
        Ok(Format::Ted)
    } else if has(&["context", "topology-context"]) || ["data", "topology", "node"].into_iter().any(has_edge_points) {
        Ok(Format::Tapi)
    } else if has(&["elements", "topology", "api"]) {
        Ok(Format::Gnpy)
    } else if has(&["networks", "network"]) || member("data").is_some_and(|data| data.contains("networks\"")) {
        Ok(Format::OpenRoadm)
    } else if has(&["ted"]) {
        Ok(Format::Frr)
    } else if has(&["version"]) {
        Ok(Format::Ted)
    } else {
        let problem = "the format is unknown: this JSON is no TED, node-link graph, \
            or GNPy, OpenROADM, IETF TE, TAPI or FRR network";
        Err(Fault::new("", problem).with_fix("a TED has the keys version, grid, nodes and links"))
    }
}
