//! Lightpaths, from their entries and back.

use gmpls::{Grid, Label, Layer, Priority, Width};
use rwa_core::{Advertisement, Fault, Gbps, Lightpath, LightpathError, PoolId, Port, StoredHop, StoredPath, Ted};

use super::entries::{Advertise, AdvertisementEntry, HopEntry, LightpathEntry, PathEntry};
use super::names::MetricName;
use super::resolve::Resolver;

const CWDM: &str = "cwdm";

impl Resolver {
    /// A label that names no grid counts in that of its link in `ted`.
    pub fn lightpath(&mut self, entry: &LightpathEntry, ted: Option<&Ted>) -> Lightpath {
        let paths =
            entry.paths.iter().enumerate().map(|(index, path)| self.path(&format!("paths[{index}]"), path, ted));
        let mut lightpath = Lightpath::new(&entry.name, paths.collect());
        lightpath.query = entry.query.as_ref().and_then(|query| serde_json::to_string(query).ok()).map(Into::into);
        lightpath.advertisement = match &entry.advertise {
            None | Some(Advertise::Plain(false)) => None,
            Some(Advertise::Plain(true)) => Some(Advertisement::default()),
            Some(Advertise::As(stated)) => {
                let mut link = Advertisement::default();
                (link.ports, link.te_metric) =
                    ([stated.from_port.map(Port), stated.to_port.map(Port)], stated.te_metric);
                Some(link)
            }
        };
        (lightpath.from_file, lightpath.was_broken) = (entry.from_file == Some(true), entry.broken == Some(true));
        lightpath
    }

    fn path(&mut self, place: &str, entry: &PathEntry, ted: Option<&Ted>) -> StoredPath {
        let bidirectional = entry.bidirectional == Some(true);
        let hops = entry.hops.iter().enumerate().filter_map(|(index, entry)| {
            let hop = read_hop(entry, bidirectional, ted);
            hop.map_err(|(key, problem, fix)| self.refuse(format_args!("{place}.hops[{index}].{key}"), problem, fix))
                .ok()
        });
        let hops: Vec<_> = hops.collect();
        let usual = if hops.iter().any(|hop| hop.labels[0].is_some()) { Layer::LAMBDA } else { Layer::PACKET };
        let layer = entry.layer.as_ref().map(|text| text.parse::<Layer>().map_err(|error| error.to_string()));
        let mut path = StoredPath::new(self.given(place, "layer", layer).unwrap_or(usual), hops);
        let priority = entry.priority.map(|number| Priority::new(number).ok_or("a priority is from 0 to 7"));
        path.priority = self.given(place, "priority", priority).unwrap_or_default();
        let width = entry.width_ghz.map(|ghz| Width::from_ghz(ghz).ok_or("a width is a multiple of 12.5 GHz"));
        path.width = self.given(place, "width_ghz", width);
        (path.bidirectional, path.backup) = (bidirectional, entry.backup == Some(true));
        (path.rate, path.reverse_rate) = (entry.gbps.map(Gbps), entry.reverse_gbps.map(Gbps));
        (path.metric, path.mode) = (entry.metric.unwrap_or_default().value(), entry.mode.clone());
        path.ports = [entry.add_port.map(Port), entry.drop_port.map(Port)];
        path
    }

    fn given<T>(&mut self, place: &str, key: &str, value: Option<Result<T, impl Into<String>>>) -> Option<T> {
        self.keep(format_args!("{place}.{key}"), value?.map_err(|problem| Fault::new("", problem)))
    }
}

/// A key, what is wrong with it, and the fix.
type BadKey = (&'static str, &'static str, &'static str);

fn read_hop(entry: &HopEntry, bidirectional: bool, ted: Option<&Ted>) -> Result<StoredHop, BadKey> {
    let mut hop = StoredHop::new(&entry.from, Port(entry.port), &entry.to);
    hop.converters = [entry.converter.map(PoolId), entry.upstream_converter.map(PoolId)];
    hop.lightpath.clone_from(&entry.lightpath);
    let has_way_back = entry.upstream_label.is_some() || entry.upstream_m.is_some();
    if !bidirectional && (has_way_back || entry.upstream_converter.is_some()) {
        return Err(("upstream_label", "a one-way path has no way back", "set `bidirectional`"));
    }
    let Some(n) = entry.label else {
        let is_bare = !has_way_back && entry.m.is_none() && entry.label_grid.is_none();
        return is_bare.then_some(hop).ok_or((
            "label",
            "the label is missing",
            "give the channel, or the slot's centre",
        ));
    };
    let grid = match (entry.m, entry.label_grid.as_deref()) {
        (Some(_), Some(_)) => return Err(("label_grid", "a slot with an `m` is of the flexi grid", "leave it out")),
        (Some(_), None) => Grid::Flexi,
        (None, Some(CWDM)) => Grid::Cwdm,
        (None, Some(text)) => Grid::Dwdm(text.parse().or(Err((
            "label_grid",
            "this is no fixed grid",
            "use 100GHz, 50GHz, 25GHz, 12.5GHz or cwdm",
        )))?),
        (None, None) => {
            let Some(ted) = ted else { return Ok(hop) };
            let link = ted.node_named(&entry.from).and_then(|node| ted.attachment(node, hop.port));
            let band = link.and_then(|end| ted.link(end.link).band.as_ref()).or(ted.band());
            let fixed = band.map(|band| band.grid).filter(|&grid| grid != Grid::Flexi);
            fixed.ok_or(("label", "the link has no fixed grid", "give a slot's `m`, or `label_grid`"))?
        }
    };
    if entry.upstream_m.is_some() && grid != Grid::Flexi {
        return Err(("upstream_m", "only a slot has a width", "give `m` too"));
    }
    let label = |key, n, m: Option<u16>| {
        let width = m.map_or(Some(Width::MIN), Width::new);
        width.map(|width| grid.label(n, width)).ok_or((key, "this is no slot's width", "give 1 or more"))
    };
    let back = || label("upstream_m", entry.upstream_label.unwrap_or(n), entry.upstream_m.or(entry.m));
    hop.labels = [Some(label("m", n, entry.m)?), bidirectional.then(back).transpose()?];
    Ok(hop)
}

/// The name of the lightpath that an error is about.
pub(crate) fn subject(error: &LightpathError) -> &str {
    match error {
        LightpathError::Clash(clash) => &clash.name,
        LightpathError::Unknown(name)
        | LightpathError::Exists(name)
        | LightpathError::Unfit(name, _)
        | LightpathError::Carries(name, _) => name,
        _ => "",
    }
}

pub(crate) fn describe(lightpath: &Lightpath) -> LightpathEntry {
    LightpathEntry {
        name: lightpath.name.clone(),
        paths: lightpath.paths.iter().map(describe_path).collect(),
        query: lightpath.query.as_ref().and_then(|text| serde_json::from_str(text).ok()),
        advertise: lightpath.advertisement.map(|link| {
            let [from_port, to_port] = link.ports.map(|port| port.map(|port| port.0));
            Advertise::As(AdvertisementEntry { from_port, to_port, te_metric: link.te_metric })
        }),
        from_file: lightpath.from_file.then_some(true),
        broken: lightpath.was_broken.then_some(true),
    }
}

fn describe_path(path: &StoredPath) -> PathEntry {
    let [add_port, drop_port] = path.ports.map(|port| port.map(|port| port.0));
    PathEntry {
        hops: path.hops.iter().map(describe_hop).collect(),
        layer: Some(path.layer.to_string()),
        bidirectional: path.bidirectional.then_some(true),
        backup: path.backup.then_some(true),
        priority: Some(path.priority.number()).filter(|_| path.priority != Priority::default()),
        metric: Some(MetricName::of(path.metric)).filter(|&name| name != MetricName::default()),
        gbps: path.rate.map(|rate| rate.0),
        reverse_gbps: path.reverse_rate.map(|rate| rate.0),
        width_ghz: path.width.map(Width::ghz),
        mode: path.mode.clone(),
        add_port,
        drop_port,
    }
}

/// Each label names its grid, so that it keeps its meaning when that of the link changes.
fn describe_hop(hop: &StoredHop) -> HopEntry {
    let [down, up] = hop.labels;
    let m = |label: Option<Label>| label.filter(|label| label.grid() == Grid::Flexi)?.width().map(Width::m);
    let [converter, upstream_converter] = hop.converters.map(|pool| pool.map(|pool| pool.0));
    HopEntry {
        from: hop.from.clone(),
        port: hop.port.0,
        to: hop.to.clone(),
        label: down.map(Label::n),
        m: m(down),
        label_grid: down.and_then(|label| match label.grid() {
            Grid::Dwdm(spacing) => Some(spacing.to_string()),
            Grid::Cwdm => Some(CWDM.to_owned()),
            Grid::Flexi => None,
        }),
        upstream_label: up.map(Label::n).filter(|&n| Some(n) != down.map(Label::n)),
        upstream_m: m(up).filter(|&back| Some(back) != m(down)),
        converter,
        upstream_converter,
        lightpath: hop.lightpath.clone(),
    }
}
