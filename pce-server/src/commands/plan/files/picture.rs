//! The spectrum of a plan as SVG: a row for each fibre, by frequency.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};
use std::ops::RangeInclusive;

use gmpls::{Grid, LabelSet};
use rwa_core::{Band, Direction, FibreId, LinkId, Ted};

use super::tables::label_ghz;
use crate::commands::lightpath::printable;
use crate::commands::plan::outcome::Outcome;
use crate::query::HopReport;

const PLOT_WIDTH: f64 = 960.0;
const TOP: f64 = 76.0;
/// The height of one direction, and of the gap between two fibres.
const LANE: f64 = 12.0;
const GAP: f64 = 5.0;
/// About that of a letter in a row's name, and in a slot's.
const LETTER: [f64; 2] = [7.0, 5.6];
const LONGEST_NAME: usize = 48;
/// The scale is repeated after so many rows.
const ROWS_BETWEEN_SCALES: usize = 30;
const SCALE_HEIGHT: f64 = 24.0;
/// Paul Tol's light colours, which colour-blind readers can tell apart, and on which black can be read.
const COLOURS: [&str; 8] = ["#77aadd", "#ee8866", "#eedd88", "#ffaabb", "#99ddff", "#44bb99", "#bbcc33", "#aaaa00"];
const FREE: &str = "#f3f3f3";
const LIT_BEFORE: &str = "#999";

/// A stretch of one direction of a fibre.
#[derive(Debug)]
struct Block {
    direction: Direction,
    thz: [f64; 2],
    fill: Fill,
}

#[derive(Debug)]
enum Fill {
    Free,
    LitBefore,
    Path { name: String, colour: &'static str, is_backup: bool },
}

/// It prints as the SVG document.
#[derive(Debug)]
pub struct Picture {
    rows: Vec<(String, Vec<Block>)>,
    thz: [f64; 2],
    left: f64,
}

impl Picture {
    /// It has the DWDM fibres on which anything is lit, and the frequencies around what is.
    pub fn new(outcome: &Outcome) -> Self {
        let (ted, mut planned) = (outcome.ted, BTreeMap::<_, Vec<_>>::new());
        for lit in outcome.lit() {
            for hop in &lit.route.hops {
                for (direction, label) in [(hop.direction, hop.label), (hop.direction.opposite(), hop.upstream_label)] {
                    let Some((centre, width)) = label.and_then(|it| Some((it.thz(), it.width()?.ghz() / 1e3))) else {
                        continue;
                    };
                    let fill = Fill::Path {
                        name: lit.title(),
                        colour: COLOURS[lit.path % COLOURS.len()],
                        is_backup: lit.is_backup,
                    };
                    let thz = [centre - width / 2.0, centre + width / 2.0];
                    add(planned.entry((hop.link, hop.fibre)).or_default(), Block { direction, thz, fill });
                }
            }
        }
        let fibres =
            ted.links().flat_map(|(id, link)| (0..link.fibres.len()).map(move |fibre| (id, FibreId(fibre as _))));
        let rows = fibres.filter_map(|(link, fibre)| {
            let mut blocks = before(ted, link, fibre, ted.link(link).band.as_ref()?);
            blocks.extend(planned.remove(&(link, fibre)).unwrap_or_default());
            blocks.iter().any(Block::is_lit).then(|| (row_name(ted, link, fibre), blocks))
        });
        let rows: Vec<_> = rows.collect();
        let lit = rows.iter().flat_map(|(_, blocks)| blocks).filter(|block| block.is_lit()).map(|block| block.thz);
        let [low, high] = lit.reduce(|all, more| [all[0].min(more[0]), all[1].max(more[1])]).unwrap_or([193.1; 2]);
        let margin = ((high - low) / 50.0).max(0.05);
        let longest = rows.iter().map(|(name, _)| name.chars().count().min(LONGEST_NAME)).max().unwrap_or(0);
        Self { rows, thz: [low - margin, high + margin], left: 36.0 + LETTER[0] * longest as f64 }
    }

    fn x(&self, thz: f64) -> f64 {
        self.left + PLOT_WIDTH * ((thz - self.thz[0]) / (self.thz[1] - self.thz[0])).clamp(0.0, 1.0)
    }

    fn y(row: usize) -> f64 {
        TOP + row as f64 * (2.0 * LANE + GAP) + (row / ROWS_BETWEEN_SCALES) as f64 * SCALE_HEIGHT
    }

    fn draw_key(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let fills = [
            (COLOURS[0], "", "working path"),
            (COLOURS[0], BACKUP, "backup"),
            (LIT_BEFORE, "", "lit before"),
            (FREE, "", "free"),
        ];
        for ((colour, style, words), place) in fills.into_iter().zip(0_u8..) {
            let x = self.left + 130.0 * f64::from(place);
            writeln!(
                f,
                r#"<rect x="{x}" y="14" width="24" height="{LANE}" fill="{colour}"{style}/><text x="{}" y="24">{words}</text>"#,
                x + 30.0
            )?;
        }
        let words = if self.rows.is_empty() {
            "No DWDM spectrum is lit."
        } else {
            "Upper lane: from the first node to the second"
        };
        writeln!(f, r#"<text x="{}" y="24" text-anchor="end">{words}</text>"#, self.left + PLOT_WIDTH)
    }

    /// The scale above some rows, with its lines across them.
    fn draw_scale(&self, f: &mut Formatter<'_>, first_row: usize, rows: usize) -> fmt::Result {
        let steps = [0.025, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 50.0];
        let step = steps.into_iter().find(|step| (self.thz[1] - self.thz[0]) / step <= 14.0).unwrap_or(500.0);
        let (top, bottom) = (Self::y(first_row) - 6.0, Self::y(first_row + rows - 1) + 2.0 * LANE);
        writeln!(f, r#"<text x="{}" y="{}" text-anchor="end">THz</text>"#, self.left - 30.0, top - 4.0)?;
        for tick in (self.thz[0] / step).ceil() as i32..=(self.thz[1] / step).floor() as i32 {
            let (thz, x) = ((f64::from(tick) * step * 1e3).round() / 1e3, self.x(f64::from(tick) * step));
            writeln!(
                f,
                r##"<path d="M{x:.1} {top}V{bottom}" stroke="#bbb"/><text x="{x:.1}" y="{}" text-anchor="middle">{thz}</text>"##,
                top - 4.0
            )?;
        }
        Ok(())
    }

    fn draw_block(&self, f: &mut Formatter<'_>, top: f64, Block { direction, thz, fill }: &Block) -> fmt::Result {
        let (x, y) = (self.x(thz[0]), top + if *direction == Direction::Forward { 0.0 } else { LANE });
        let width = self.x(thz[1]) - x;
        let (colour, style, name) = match fill {
            Fill::Free => (FREE, "", "free"),
            Fill::LitBefore => (LIT_BEFORE, "", "lit before"),
            Fill::Path { name, colour, is_backup } => {
                (*colour, if *is_backup { BACKUP } else { WORKING }, name.as_str())
            }
        };
        write!(f, r#"<rect x="{x:.2}" y="{y}" width="{width:.2}" height="{}" fill="{colour}"{style}>"#, LANE - 1.0)?;
        match fill {
            Fill::Free => writeln!(f, "</rect>"),
            _ => writeln!(f, "<title>{}: {:.5} to {:.5} THz</title></rect>", escaped(name), thz[0], thz[1]),
        }?;
        if matches!(fill, Fill::Path { .. }) && LETTER[1] * name.chars().count() as f64 + 4.0 < width {
            writeln!(f, r#"<text class="slot" x="{:.1}" y="{}">{}</text>"#, x + width / 2.0, y + 8.5, escaped(name))?;
        }
        Ok(())
    }
}

const WORKING: &str = r##" stroke="#444" stroke-width="0.4""##;
const BACKUP: &str = r##" fill-opacity="0.4" stroke="#444" stroke-width="0.6" stroke-dasharray="2 1.5""##;

impl Display for Picture {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (width, height) = (self.left + PLOT_WIDTH + 30.0, Self::y(self.rows.len()) + 10.0);
        write!(f, r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" "#)?;
        writeln!(f, r##"viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="12" fill="#222">"##)?;
        writeln!(f, "<title>The spectrum of each link</title>")?;
        writeln!(f, "<style>.slot {{ font-size: 9px; text-anchor: middle; pointer-events: none }}</style>")?;
        writeln!(f, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
        self.draw_key(f)?;
        for (rows, first) in self.rows.chunks(ROWS_BETWEEN_SCALES).zip((0..).step_by(ROWS_BETWEEN_SCALES)) {
            self.draw_scale(f, first, rows.len())?;
            for ((name, blocks), top) in rows.iter().zip((first..).map(Self::y)) {
                let shown = match name.char_indices().nth(LONGEST_NAME) {
                    Some((end, _)) => format!("{}…", &name[..end]),
                    None => name.clone(),
                };
                write!(f, r#"<text x="{}" y="{}" text-anchor="end">"#, self.left - 10.0, top + LANE + 4.0)?;
                writeln!(f, "{}<title>{}</title></text>", escaped(&shown), escaped(name))?;
                blocks.iter().try_for_each(|block| self.draw_block(f, top, block))?;
            }
        }
        writeln!(f, "</svg>")
    }
}

impl Block {
    fn is_lit(&self) -> bool {
        !matches!(self.fill, Fill::Free)
    }
}

/// Backups that share a slot are one block, with all their names.
fn add(blocks: &mut Vec<Block>, new: Block) {
    match (blocks.iter_mut().find(|known| (known.direction, known.thz) == (new.direction, new.thz)), &new.fill) {
        (Some(Block { fill: Fill::Path { name, .. }, .. }), Fill::Path { name: more, .. }) => {
            *name += &format!(", {more}")
        }
        _ => blocks.push(new),
    }
}

/// The band of a fibre, and what was lit on it before the plan.
fn before(ted: &Ted, link: LinkId, fibre: FibreId, band: &Band) -> Vec<Block> {
    let Some(step) = label_ghz(band.grid).map(|ghz| ghz / 1e3) else { return Vec::new() };
    // A slice starts at its frequency, and a channel is centred on it.
    let below = if band.grid == Grid::Flexi { 0.0 } else { step / 2.0 };
    let thz =
        |run: RangeInclusive<i16>| [band.grid.thz(*run.start()) - below, band.grid.thz(*run.end()) - below + step];
    let (link, mut blocks) = (ted.link(link), Vec::new());
    for direction in Direction::BOTH.into_iter().filter(|&direction| link.attributes(direction).is_some()) {
        let lit: LabelSet = band.labels.difference(&link.fibres[fibre.index()].spectrum(direction).free(band));
        blocks.extend(band.labels.ranges().map(|run| Block { direction, thz: thz(run), fill: Fill::Free }));
        blocks.extend(lit.ranges().map(|run| Block { direction, thz: thz(run), fill: Fill::LitBefore }));
    }
    blocks
}

fn row_name(ted: &Ted, link: LinkId, fibre: FibreId) -> String {
    let HopReport { from, to, .. } = HopReport::along(ted, link, Direction::Forward);
    match ted.link(link).fibres.len() {
        1 => format!("{from} – {to}"),
        _ => format!("{from} – {to}, fibre {}", fibre.index() + 1),
    }
}

fn escaped(text: &str) -> String {
    let text = printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
