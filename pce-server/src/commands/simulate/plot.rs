//! Request blocking against load, as SVG with a logarithmic axis.

use std::fmt::{self, Display, Formatter};
use std::ops::RangeInclusive;

use super::report::Row;

const WIDTH: f64 = 680.0;
const HEIGHT: f64 = 400.0;
const LEFT: f64 = 72.0;
const RIGHT: f64 = 520.0;
const TOP: f64 = 20.0;
const BOTTOM: f64 = 344.0;
/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [&str; 7] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];

/// It prints as the SVG document.
#[derive(Debug)]
pub struct Plot<'a> {
    rows: &'a [Row],
    loads: RangeInclusive<f64>,
    /// The powers of ten of the percentages.
    decades: RangeInclusive<i32>,
}

impl<'a> Plot<'a> {
    /// The rows of one policy are adjacent, in order of load.
    pub fn new(rows: &'a [Row]) -> Self {
        let (low, high) = extremes(rows.iter().map(|row| row.load_erlang)).unwrap_or((1.0, 1.0));
        let margin = if low < high { (high - low) / 25.0 } else { low / 10.0 };
        let (least, most) = extremes(visible(rows).map(|row| row.request_blocking.percent)).unwrap_or((0.01, 1.0));
        let top = most.log10().ceil() as i32;
        Self { rows, loads: low - margin..=high + margin, decades: (least.log10().floor() as i32).min(top - 1)..=top }
    }

    fn x(&self, load: f64) -> f64 {
        LEFT + (RIGHT - LEFT) * (load - self.loads.start()) / (self.loads.end() - self.loads.start())
    }

    fn y(&self, percent: f64) -> f64 {
        let (low, high) = (f64::from(*self.decades.start()), f64::from(*self.decades.end()));
        BOTTOM - (BOTTOM - TOP) * (percent.log10().max(low).min(high) - low) / (high - low)
    }

    fn draw_axes(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let labels_between = self.decades.end() - self.decades.start() <= 3;
        for decade in self.decades.clone() {
            for multiple in 1..if decade == *self.decades.end() { 2 } else { 10 } {
                let percent = f64::from(multiple) * 10_f64.powi(decade);
                let y = self.y(percent);
                line(f, (LEFT, y), (RIGHT, y), if multiple == 1 { "#ccc" } else { "#eee" })?;
                if multiple == 1 || labels_between && [2, 5].contains(&multiple) {
                    text(f, (LEFT - 8.0, y + 4.0), "end", format_args!("{percent:.*}%", decimals(decade)))?;
                }
            }
        }
        let rough = (self.loads.end() - self.loads.start()) / 8.0;
        let decade = rough.log10().floor() as i32;
        let steps = [1.0, 2.0, 5.0, 10.0].map(|multiple| multiple * 10_f64.powi(decade));
        let step = steps.into_iter().find(|&step| step >= rough).unwrap_or(rough);
        let ticks = (0..10).map(|index| ((self.loads.start() / step).ceil() + f64::from(index)) * step);
        for load in ticks.filter(|load| self.loads.contains(load)) {
            line(f, (self.x(load), BOTTOM), (self.x(load), BOTTOM + 5.0), "#444")?;
            text(f, (self.x(load), BOTTOM + 20.0), "middle", format_args!("{load:.*}", decimals(decade)))?;
        }
        line(f, (LEFT, BOTTOM), (RIGHT, BOTTOM), "#444")?;
        text(f, (LEFT.midpoint(RIGHT), HEIGHT - 12.0), "middle", "Offered load (Erlang)")?;
        writeln!(f, r#"<g transform="rotate(-90)">"#)?;
        text(f, (-TOP.midpoint(BOTTOM), 18.0), "middle", "Requests blocked")?;
        writeln!(f, "</g>")
    }

    fn draw_policy(&self, f: &mut Formatter<'_>, index: usize, rows: &[Row]) -> fmt::Result {
        let colour = COLOURS[index % COLOURS.len()];
        let dot = |f: &mut Formatter<'_>, x: f64, y: f64| {
            writeln!(f, r#"<circle cx="{x:.1}" cy="{y:.1}" r="3.5" fill="{colour}"/>"#)
        };
        let mut previous = None;
        writeln!(f, r#"<g stroke-width="1.8">"#)?;
        for row in visible(rows) {
            let (percent, margin) = (row.request_blocking.percent, row.request_blocking.margin.unwrap_or(0.0));
            let (x, y) = (self.x(row.load_erlang), self.y(percent));
            if let Some(previous) = previous.replace((x, y)) {
                line(f, previous, (x, y), colour)?;
            }
            line(f, (x, self.y(percent - margin)), (x, self.y(percent + margin)), colour)?;
            dot(f, x, y)?;
        }
        let y = TOP + 10.0 + 22.0 * index as f64;
        line(f, (RIGHT + 16.0, y), (RIGHT + 40.0, y), colour)?;
        dot(f, RIGHT + 28.0, y)?;
        text(f, (RIGHT + 48.0, y + 4.0), "start", &rows[0].policy)?;
        writeln!(f, "</g>")
    }
}

impl Display for Plot<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" "#)?;
        writeln!(f, r##"viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif" font-size="13" fill="#222">"##)?;
        writeln!(f, "<title>Requests blocked against offered load, with 95% confidence intervals</title>")?;
        writeln!(f, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
        self.draw_axes(f)?;
        for (index, rows) in self.rows.chunk_by(|one, next| one.policy == next.policy).enumerate() {
            self.draw_policy(f, index, rows)?;
        }
        writeln!(f, "</svg>")
    }
}

/// A logarithmic axis has no place for zero.
fn visible(rows: &[Row]) -> impl Iterator<Item = &Row> {
    rows.iter().filter(|row| row.request_blocking.percent > 0.0)
}

fn extremes(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    values.map(|value| (value, value)).reduce(|(low, high), (value, _)| (low.min(value), high.max(value)))
}

fn decimals(decade: i32) -> usize {
    usize::try_from(-decade).unwrap_or(0)
}

fn line(f: &mut Formatter<'_>, (x1, y1): (f64, f64), (x2, y2): (f64, f64), colour: &str) -> fmt::Result {
    writeln!(f, r#"<line x1="{x1:.1}" y1="{y1:.1}" x2="{x2:.1}" y2="{y2:.1}" stroke="{colour}"/>"#)
}

fn text(f: &mut Formatter<'_>, (x, y): (f64, f64), anchor: &str, words: impl Display) -> fmt::Result {
    writeln!(f, r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{words}</text>"#)
}
