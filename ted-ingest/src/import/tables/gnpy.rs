//! GNPy's workbooks. They become the elements and connections of its JSON, which is then read as any other.

use std::collections::HashMap;

use rwa_core::{Fault, Faults};
use serde_json::{Map, Value, json};

use super::{account, ignore_other_sheets};
use crate::account::Ledger;
use crate::import::fields::Fields;
use crate::import::{Format, ImportOptions, Loaded, gnpy, graph};
use crate::naming::{folded, tidy};
use crate::sheet::column::KILOMETRES;
use crate::sheet::{Column, Content, Row, Sheet, Workbook};
use crate::words::quoted;

const ENDS: [Column; 2] = [Column::required(&["node_a"]), Column::required(&["node_z"])];
/// What sets the sheet Links apart from anyone else's: the loss, or a distance each way.
const MARKS: [[Column; 3]; 2] = [
    [ENDS[0], ENDS[1], Column::required(&["lineic_att"])],
    [ENDS[0], ENDS[1], Column::required(&["distance"]).in_units(KILOMETRES).nth(1)],
];

// After its two ends, a row of Links or Eqpt has these for the east, and then again for the west.
const FIBRE: [Column; 7] = [
    Column::optional(&["distance"]).in_units(KILOMETRES),
    Column::optional(&["fiber_type"]),
    Column::optional(&["lineic_att"]),
    Column::optional(&["con_in"]),
    Column::optional(&["con_out"]),
    Column::optional(&["pmd"]),
    Column::optional(&["cable_id"]),
];
const AMPLIFIER: [Column; 6] = [
    Column::optional(&["amp_type"]),
    Column::optional(&["amp_gain"]),
    Column::optional(&["delta_p"]),
    Column::optional(&["tilt"]),
    Column::optional(&["att_out"]),
    Column::optional(&["att_in"]),
];
const NODES: [Column; 6] = [
    Column::required(&["city"]),
    Column::optional(&["type"]),
    Column::optional(&["longitude"]),
    Column::optional(&["latitude"]),
    Column::optional(&["booster_restriction"]),
    Column::optional(&["preamp_restriction"]),
];
const ROADMS: [Column; 4] =
    [ENDS[0], ENDS[1], Column::optional(&["per_degree_target_power"]), Column::optional(&["type_variety"])];

#[derive(Clone, Copy, PartialEq)]
enum Way {
    East,
    West,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Roadm,
    Amplifier,
    Splice,
}

struct Site<'a> {
    city: String,
    row: Option<Row<'a>>,
    /// For each link: the site at its other end, the fibre that leaves, and the one that arrives.
    lines: Vec<(usize, String, String)>,
}

#[derive(Default)]
struct Network<'a> {
    sites: Vec<Site<'a>>,
    by_city: HashMap<String, usize>,
    /// The rows of Eqpt and of Roadms, by their two sites.
    amplifiers: HashMap<[usize; 2], Row<'a>>,
    degrees: HashMap<[usize; 2], Row<'a>>,
    elements: Vec<Value>,
    connections: Vec<Value>,
    uids: HashMap<String, usize>,
    ledger: Ledger,
}

pub(super) fn is_its_workbook(book: &Workbook) -> bool {
    MARKS.iter().any(|marks| book.has(Content::Links, marks))
}

/// The sheet Links alone. `None` if the text is not that.
pub(super) fn read_csv(text: &str, options: &ImportOptions) -> Option<Result<Loaded, Faults>> {
    MARKS.iter().find_map(|marks| Sheet::find(text, marks))?.ok();
    let links = Sheet::find(text, &both_ways(&FIBRE))?;
    Some(links.and_then(|links| read(&links, [None, None, None], None, options)))
}

pub(super) fn read_workbook(book: &Workbook, options: &ImportOptions) -> Result<Loaded, Faults> {
    let links = book.sheet(Content::Links, &both_ways(&FIBRE))?;
    let nodes = book.named(Content::Nodes, &NODES).transpose()?;
    let amplifiers = book.named(Content::Amplifiers, &both_ways(&AMPLIFIER)).transpose()?;
    let roadms = book.named(Content::Roadms, &ROADMS).transpose()?;
    read(&links, [nodes.as_ref(), amplifiers.as_ref(), roadms.as_ref()], Some(book), options)
}

fn both_ways(columns: &[Column]) -> Vec<Column> {
    let each_way = (0..2).flat_map(|way| columns.iter().map(move |column| column.nth(way)));
    ENDS.into_iter().chain(each_way).collect()
}

fn read(
    links: &Sheet,
    others @ [nodes, amplifiers, roadms]: [Option<&Sheet>; 3],
    book: Option<&Workbook>,
    options: &ImportOptions,
) -> Result<Loaded, Faults> {
    fn rows(sheet: Option<&Sheet>) -> impl Iterator<Item = Row<'_>> {
        sheet.into_iter().flat_map(Sheet::rows)
    }
    let (mut network, mut faults) = (Network::default(), Vec::new());
    faults.extend(rows(nodes).filter_map(|row| network.add_site(row).err()));
    faults.extend(links.rows().filter_map(|row| network.add_link(row, nodes.is_some()).err()));
    for (row, is_amplifier) in rows(amplifiers).map(|row| (row, true)).chain(rows(roadms).map(|row| (row, false))) {
        faults.extend(network.add_equipment(row, is_amplifier).err());
    }
    faults.extend((0..network.sites.len()).filter_map(|site| network.equip(site).err()));
    if !faults.is_empty() {
        return Err(Faults(faults));
    }
    let Network { elements, connections, mut ledger, .. } = network;
    if nodes.is_none() {
        ledger.assume("without the sheet Nodes, every site is a ROADM");
    }
    let sheets = || others.into_iter().flatten().chain([links]);
    sheets().for_each(|sheet| account(sheet, &mut ledger));
    book.into_iter().for_each(|book| ignore_other_sheets(book, sheets(), &mut ledger));
    let mut builder = gnpy::network(&json!({"elements": elements, "connections": connections}), options);
    builder.ledger.absorb(ledger);
    builder.finish(Format::GnpyWorkbook)
}

/// An object without the members that are null.
fn given<const N: usize>(members: [(&str, Value); N]) -> Value {
    let is_given = |(_, value): &(&str, Value)| !value.is_null() && value.as_object().is_none_or(|it| !it.is_empty());
    members.into_iter().filter(is_given).map(|(key, value)| (key.to_owned(), value)).collect::<Map<_, _>>().into()
}

impl<'a> Network<'a> {
    fn add_site(&mut self, row: Row<'a>) -> Result<(), Fault> {
        let city = row.text(0).unwrap_or_default();
        if self.by_city.insert(folded(city), self.sites.len()).is_some() {
            return Err(
                Fault::new(row.place(0), format!("an earlier row is also {}", quoted(city))).with_fix("remove one")
            );
        }
        self.sites.push(Site { city: tidy(city), row: Some(row), lines: Vec::new() });
        Ok(())
    }

    fn ends(&mut self, row: &Row<'_>, must_be_known: bool) -> Result<[usize; 2], Fault> {
        let [from, to] = [0, 1].map(|column| {
            let city = row.text(column).unwrap_or_default();
            let site = self.by_city.get(&folded(city)).copied().filter(|&site| site < self.sites.len());
            if site.is_none() && must_be_known {
                let problem = format!("no site is named {}", quoted(city));
                return Err(Fault::new(row.place(column), problem).with_fix("add it to the sheet Nodes"));
            }
            Ok(site.unwrap_or_else(|| {
                self.by_city.insert(folded(city), self.sites.len());
                self.sites.push(Site { city: tidy(city), row: None, lines: Vec::new() });
                self.sites.len() - 1
            }))
        });
        Ok([from?, to?])
    }

    fn add_link(&mut self, row: Row<'a>, has_nodes: bool) -> Result<(), Fault> {
        let [a, z] = self.ends(&row, has_nodes)?;
        let (east, west) = (self.fibre(&row, [a, z], Way::East)?, self.fibre(&row, [z, a], Way::West)?);
        self.sites[a].lines.push((z, east.clone(), west.clone()));
        self.sites[z].lines.push((a, west, east));
        Ok(())
    }

    /// What is blank for the west is as for the east, and what is blank there has GNPy's default.
    fn fibre(&mut self, row: &Row<'_>, ends: [usize; 2], way: Way) -> Result<String, Fault> {
        let [distance, kind, loss, con_in, con_out, pmd, cable] = std::array::from_fn(|index| {
            let (east, west) = (ENDS.len() + index, ENDS.len() + FIBRE.len() + index);
            if way == Way::West && row.value(west).is_some() { west } else { east }
        });
        let km = row.amount(distance, graph::length)?.map(|km| km.0).unwrap_or_else(|| {
            self.ledger.tally("fibre", "80 km long, as in GNPy, since it has no distance");
            80.0
        });
        // The sheet has picoseconds for the whole fibre, and the JSON seconds for the root of a metre.
        let pmd = row.amount(pmd, Ok)?.filter(|_| km > 0.0).map(|ps| ps * 1e-12 / (km * 1e3).sqrt());
        let params = given([
            ("length", km.into()),
            ("length_units", "km".into()),
            ("loss_coef", row.amount(loss, Ok)?.unwrap_or(0.2).into()),
            ("con_in", row.amount(con_in, Ok)?.into()),
            ("con_out", row.amount(con_out, Ok)?.into()),
            ("pmd_coef", pmd.into()),
        ]);
        let [from, to] = ends.map(|site| &self.sites[site].city);
        let uid = format!("fiber ({from} -> {to})-{}", row.value(cable).unwrap_or_default());
        Ok(self.add(uid, json!({"type": "Fiber", "type_variety": row.value(kind).unwrap_or("SSMF"), "params": params})))
    }

    fn add_equipment(&mut self, row: Row<'a>, is_amplifier: bool) -> Result<(), Fault> {
        let [a, z] = self.ends(&row, true)?;
        let rows = if is_amplifier { &mut self.amplifiers } else { &mut self.degrees };
        if self.sites[a].lines.iter().all(|line| line.0 != z) || rows.insert([a, z], row).is_some() {
            let problem = "no link joins these two sites, or an earlier row has them too";
            return Err(Fault::new(row.location(), problem).with_fix("correct the row, or remove it"));
        }
        Ok(())
    }

    /// A site of two links is an amplifier unless it says otherwise, and any other is a ROADM.
    fn kind(&mut self, site: usize) -> Kind {
        let Site { row: Some(row), lines, .. } = &self.sites[site] else { return Kind::Roadm };
        match row.text(1).map(str::to_lowercase).as_deref() {
            Some("roadm") => Kind::Roadm,
            Some("ila" | "fused") if lines.len() != 2 => {
                self.ledger.tally("site", "a ROADM whatever its type, as it has not exactly two links");
                Kind::Roadm
            }
            Some("fused") => Kind::Splice,
            Some("ila") => Kind::Amplifier,
            _ if lines.len() == 2 => {
                self.ledger.tally("site", "an amplifier, as in GNPy, since it has two links and no known type");
                Kind::Amplifier
            }
            _ => Kind::Roadm,
        }
    }

    fn equip(&mut self, site: usize) -> Result<(), Fault> {
        let (kind, city, lines) = (self.kind(site), self.sites[site].city.clone(), self.sites[site].lines.clone());
        if kind == Kind::Roadm {
            return self.add_roadm(site, &city, &lines);
        }
        for (way, (behind, _, arriving), (ahead, leaving, _)) in
            [("east", &lines[0], &lines[1]), ("west", &lines[1], &lines[0])]
        {
            let listed = match kind {
                Kind::Splice => Some(self.add(format!("{way} fused spans in {city}"), json!({"type": "Fused"}))),
                _ if self.amplifiers.contains_key(&[site, *ahead]) => self.amplifier([site, *ahead], Way::East)?,
                _ => self.amplifier([site, *behind], Way::West)?,
            };
            let between = listed.unwrap_or_else(|| self.add(format!("{way} edfa in {city}"), json!({"type": "Edfa"})));
            self.connect([arriving, &between, leaving]);
        }
        Ok(())
    }

    fn add_roadm(&mut self, site: usize, city: &str, lines: &[(usize, String, String)]) -> Result<(), Fault> {
        let row = self.sites[site].row;
        let degrees = |column| Ok::<_, Fault>(row.map(|row| row.amount(column, Ok)).transpose()?.flatten().into());
        let location = given([("city", city.into()), ("longitude", degrees(2)?), ("latitude", degrees(3)?)]);
        let (metadata, roadm) = (json!({"location": location}), format!("roadm {city}"));
        let transceiver = self.add(format!("trx {city}"), json!({"type": "Transceiver", "metadata": metadata}));
        self.connect([&transceiver, &roadm, &transceiver]);
        let (mut powers, mut variety) = (Map::new(), Value::Null);
        for (far, leaving, arriving) in lines {
            let (booster, preamplifier) =
                (self.amplifier([site, *far], Way::East)?, self.amplifier([site, *far], Way::West)?);
            self.connect([&roadm].into_iter().chain(&booster).chain([leaving]));
            self.connect([arriving].into_iter().chain(&preamplifier).chain([&roadm]));
            if let Some(degree) = self.degrees.get(&[site, *far]) {
                powers
                    .extend(degree.amount(2, Ok)?.map(|dbm| (booster.unwrap_or_else(|| leaving.clone()), dbm.into())));
                variety = degree.value(3).map_or(variety, Value::from);
            }
        }
        let varieties =
            |column| row.and_then(|row| row.text(column)).map(|list| list.split('|').map(str::trim).collect::<Value>());
        let restrictions = match [4, 5].map(varieties) {
            [None, None] => Value::Null,
            lists => {
                let [boosters, preamplifiers] = lists.map(|list| list.unwrap_or(json!([])));
                json!({"booster_variety_list": boosters, "preamp_variety_list": preamplifiers})
            }
        };
        let params = given([("restrictions", restrictions), ("per_degree_pch_out_db", powers.into())]);
        self.add(
            roadm,
            given([("type", "Roadm".into()), ("type_variety", variety), ("params", params), ("metadata", metadata)]),
        );
        Ok(())
    }

    /// The amplifier of the sheet Eqpt at the first site: east towards the second, or west from it.
    fn amplifier(&mut self, ends: [usize; 2], way: Way) -> Result<Option<String>, Fault> {
        let Some(row) = self.amplifiers.get(&ends) else { return Ok(None) };
        let (word, first) =
            if way == Way::East { ("east", ENDS.len()) } else { ("west", ENDS.len() + AMPLIFIER.len()) };
        let setting = |key, index: usize| Ok::<_, Fault>((key, row.amount(first + index, Ok)?.into()));
        let settings = [
            setting("gain_target", 1)?,
            setting("delta_p", 2)?,
            setting("tilt_target", 3)?,
            setting("out_voa", 4)?,
            setting("in_voa", 5)?,
        ];
        let element = match row.value(first) {
            Some(kind) if kind.eq_ignore_ascii_case("fused") => json!({"type": "Fused", "params": {"loss": 0}}),
            kind => given([("type", "Edfa".into()), ("type_variety", kind.into()), ("operational", given(settings))]),
        };
        let [here, there] = ends.map(|site| &self.sites[site].city);
        Ok(Some(self.add(format!("{word} edfa in {here} to {there}"), element)))
    }

    /// Gives the element's uid, which has a suffix if parallel links would share it.
    fn add(&mut self, uid: String, mut element: Value) -> String {
        let count = *self.uids.entry(uid.clone()).and_modify(|count| *count += 1).or_insert(1);
        let uid = if count > 1 { format!("{uid} #{count}") } else { uid };
        element["uid"] = uid.as_str().into();
        self.elements.push(element);
        uid
    }

    fn connect<'u>(&mut self, chain: impl IntoIterator<Item = &'u String>) {
        let chain: Vec<_> = chain.into_iter().collect();
        self.connections.extend(chain.windows(2).map(|pair| json!({"from_node": pair[0], "to_node": pair[1]})));
    }
}
