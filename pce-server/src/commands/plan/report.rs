//! A plan, for people and as JSON.

use std::io::{self, Write};
use std::mem::discriminant;

use gmpls::Label;
use rwa_core::{LinkId, Ted, Unchecked};
use rwa_sim::SpectrumUse;
use serde_json::{Value, json};

use super::outcome::{Blocked, Lit, Outcome, route};
use crate::query::{PathReport, warnings};

/// The most links that the text ranks.
const MOST_UPGRADES: usize = 10;

impl Outcome<'_> {
    /// `after` is the TED with every path lit.
    pub fn json(&self, after: &Ted) -> serde_json::Result<Value> {
        let traffic = self.traffic;
        let placed = self.placed().map(|(index, placement)| {
            let path = |route| PathReport::of(self.ted, &traffic.paths[index].request, route);
            let (name, backup) = (&traffic.about[index].name, placement.backup.as_ref().map(path));
            let mut placed = json!({ "name": name, "working": path(&placement.working), "backup": backup });
            if traffic.about[index].service.is_some() {
                placed["carriers"] = json!(traffic.about[index].carriers());
            }
            if traffic.is_groomed {
                placed["demands"] = json!(traffic.riders_of(index));
            }
            placed
        });
        let blocked = self.blocked.iter().map(|Blocked { rider, path, cause, message }| {
            let [from, to] = self.names(rider.ends);
            let mut blocked = json!({ "name": rider.name, "from": from, "to": to, "cause": cause, "message": message });
            if traffic.is_groomed {
                blocked["lightpath"] = json!(traffic.about[*path].name);
            }
            blocked
        });
        let upgrades =
            self.gains.iter().map(|gain| json!({ "link": gain.link, "demands": gain.names(), "gbps": gain.gbps() }));
        let spectrum = |spectrum: SpectrumUse| json!({ "span_ghz": spectrum.span.0, "total_ghz": spectrum.total.0 });
        let mut report = json!({
            "version": 1,
            "placed": placed.collect::<Value>(),
            "blocked": blocked.collect::<Value>(),
            "upgrades": upgrades.collect::<Value>(),
            "spectrum": spectrum(self.plan.spectrum),
            "lower_bound": spectrum(self.plan.lower_bound),
            "optimal": self.plan.is_optimal(),
            "ted": serde_json::from_str::<Value>(&ted_ingest::to_json(after))?,
        });
        if traffic.is_groomed {
            let rides = self.carried().map(|rider| {
                let [from, to] = self.names(rider.ends);
                json!({ "name": rider.name, "from": from, "to": to, "gbps": rider.gbps(), "lightpaths": traffic.paths_of(rider) })
            });
            report["groomed"] = rides.collect();
        }
        Ok(report)
    }

    pub fn write_text(&self, out: &mut impl Write) -> io::Result<()> {
        let (traffic, rate) = (self.traffic, |gbps: Option<f64>| gbps.map_or("-".into(), |gbps| gbps.to_string()));
        let paths = self.lit().map(|lit| [lit.title(), self.signal(&lit), route(&lit.report(self.ted))]);
        write_section(
            out,
            [if traffic.is_groomed { "LIGHTPATH" } else { "DEMAND" }, "SIGNAL", "PATH"],
            paths.collect(),
        )?;
        let rides = self.carried().filter(|_| traffic.is_groomed);
        let rides =
            rides.map(|rider| [rider.name.clone(), rate(rider.gbps()), traffic.paths_of(rider).join(", then ")]);
        write_section(out, ["DEMAND", "GB/S", "RIDES"], rides.collect())?;
        let blocked = self
            .blocked
            .iter()
            .map(|it| [it.rider.name.clone(), self.names(it.rider.ends).join(" to "), it.message.clone()]);
        write_section(out, ["BLOCKED", "ENDS", "WHY"], blocked.collect())?;
        let gains = self.gains.iter().take(MOST_UPGRADES).map(|gain| {
            [format!("{} to {}", gain.link.from, gain.link.to), gain.riders.len().to_string(), rate(gain.gbps())]
        });
        write_section(out, ["ONE MORE FIBRE ON", "WOULD PLACE", "GB/S"], gains.collect())?;
        write_section(out, ["UNCHECKED", "WHY"], self.doubts())?;
        let (used, bound) = (self.plan.spectrum, self.plan.lower_bound);
        let measures = [("Span of the band", used.span, bound.span), ("Sum over links", used.total, bound.total)];
        let measures = measures.iter().filter(|(_, used, _)| used.0 > 0.0);
        let cells = measures.map(|(name, used, bound)| [name.to_string(), used.to_string(), bound.to_string()]);
        write_section(out, ["SPECTRUM", "USED", "LOWER BOUND"], cells.collect())?;
        if self.plan.is_optimal() && used.span.0 > 0.0 {
            writeln!(out, "The plan is optimal: no band can be narrower.")?;
        }
        write!(out, "Placed {} of {}", traffic.riders.len() - self.blocked.len(), traffic.riders.len())?;
        match self.placed().count() {
            _ if !traffic.is_groomed => writeln!(out, "."),
            1 => writeln!(out, ", on 1 lightpath."),
            lightpaths => writeln!(out, ", on {lightpaths} lightpaths."),
        }
    }

    /// A row for each kind of limit that could not be checked, with the links of all the paths that it concerns.
    fn doubts(&self) -> Vec<[String; 2]> {
        let mut kinds: Vec<(Unchecked, Vec<usize>)> = Vec::new();
        for lit in self.lit() {
            for mut doubt in lit.route.unchecked(self.ted, lit.request) {
                let Some((known, paths)) = kinds.iter_mut().find(|it| discriminant(&it.0) == discriminant(&doubt))
                else {
                    kinds.push((doubt, vec![lit.path]));
                    continue;
                };
                if let Some((links, more)) = links_of(known).zip(links_of(&mut doubt)) {
                    more.retain(|link| !links.contains(link));
                    links.append(more);
                }
                paths.extend((paths.last() != Some(&lit.path)).then_some(lit.path));
            }
        }
        let row = |(doubt, paths): (Unchecked, Vec<usize>)| {
            let (first, others) = (&self.traffic.about[paths[0]].name, paths.len() - 1);
            let names = if others == 0 { first.clone() } else { format!("{first} and {others} more") };
            [names, warnings(self.ted, &[doubt]).concat()]
        };
        kinds.into_iter().map(row).collect()
    }

    /// The mode, and the label of each stretch between converters.
    fn signal(&self, Lit { route, carriers, .. }: &Lit) -> String {
        let label = |label: Label| match label {
            Label::Flexi { n, width } => format!("n={n} m={}", width.m()),
            _ => format!("n={}", label.n()),
        };
        let mut words: Vec<_> = route.hops.iter().filter_map(|hop| hop.label).map(label).collect();
        words.dedup();
        words.extend(route.mode.map(|mode| self.ted.modes()[mode.index()].name.clone()));
        words.extend((*carriers > 1).then(|| format!("{carriers} carriers")));
        if words.is_empty() { "-".into() } else { words.join(", ") }
    }
}

fn links_of(doubt: &mut Unchecked) -> Option<&mut Vec<LinkId>> {
    match doubt {
        Unchecked::Reach(links) | Unchecked::Noise(links) | Unchecked::Delay(links) | Unchecked::Rate(links) => {
            Some(links)
        }
        _ => None,
    }
}

fn write_section<const N: usize>(out: &mut impl Write, header: [&str; N], rows: Vec<[String; N]>) -> io::Result<()> {
    if rows.is_empty() {
        return Ok(());
    }
    write_columns(out, header, rows)?;
    writeln!(out)
}

/// Left-aligned columns, each as wide as its widest cell.
pub fn write_columns<const N: usize>(
    out: &mut impl Write,
    header: [&str; N],
    mut rows: Vec<[String; N]>,
) -> io::Result<()> {
    rows.insert(0, header.map(String::from));
    let widths: [usize; N] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    rows.iter().try_for_each(|row| {
        let pad = |(cell, width): (&String, usize)| format!("{cell}{}", " ".repeat(width - cell.chars().count()));
        let cells: Vec<_> = row.iter().zip(widths).map(pad).collect();
        writeln!(out, "{}", cells.join("  ").trim_end())
    })
}
