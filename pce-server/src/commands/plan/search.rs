//! How long and how hard `pce plan` searches, and what it shows meanwhile.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use rwa_core::{Objective, Ted};
use rwa_sim::{Demand, Plan, Planner, Progress, Stage, Upgrade};
use tokio::signal::unix::{SignalKind, signal};

/// The exit code of a program that SIGINT ends.
const INTERRUPTED: i32 = 130;

#[derive(Debug, clap::Args)]
pub struct Search {
    /// What to aim for, once as few demands as possible are blocked
    #[arg(long, default_value = "pack")]
    objective: Aim,
    /// The most orders of the demands to try for the first plan
    #[arg(long, value_name = "N", default_value_t = 8, value_parser = clap::value_parser!(u16).range(1..))]
    rounds: u16,
    /// Multiplies the work of the search, and 0 is none; the same effort gives the same plan on any machine
    #[arg(long, value_name = "N", default_value_t = 1)]
    effort: u16,
    /// Give the best plan so far after about this long, such as 30s; so does Ctrl-C
    #[arg(long, value_name = "TIME", value_parser = time_limit)]
    time_limit: Option<Duration>,
    /// For blocked demands, try one more fibre on each of so many links
    #[arg(long, value_name = "N", default_value_t = 24)]
    upgrades: usize,
}

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
enum Aim {
    /// The narrowest band
    Pack,
    /// The cheapest path for each demand in turn, with first fit
    LeastCost,
}

fn time_limit(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.or_else(|| humantime::parse_duration(text).ok()).ok_or_else(|| "use a time such as 30s or 5m".into())
}

impl Search {
    fn planner(&self) -> Planner {
        let mut planner = Planner::default();
        (planner.rounds, planner.effort) = (self.rounds.into(), self.effort);
        planner.objective = match self.objective {
            Aim::Pack => Objective::Pack,
            Aim::LeastCost => Objective::LeastCost,
        };
        planner
    }

    /// The plan, and if there is time the links where a fibre would help it.
    pub fn plan(&self, ted: &Ted, demands: &[Demand]) -> anyhow::Result<(Plan, Vec<Upgrade>)> {
        let (began, is_interrupted, was_cut) = (Instant::now(), on_interrupt()?, AtomicBool::new(false));
        let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}")?;
        let bar = ProgressBar::new_spinner().with_style(style).with_finish(ProgressFinish::AndClear);
        let plan = self.planner().plan_watched(ted, demands, |progress| {
            bar.set_message(describe(progress));
            bar.tick();
            let is_late =
                |limit: Duration| began.elapsed().as_secs_f64() >= limit.as_secs_f64() * share(progress.stage);
            if is_interrupted.load(Relaxed) || self.time_limit.is_some_and(is_late) {
                was_cut.store(true, Relaxed);
                return ControlFlow::Break(());
            }
            ControlFlow::Continue(())
        });
        bar.set_message("Trying more fibres");
        let goes_on = || !is_interrupted.load(Relaxed) && self.time_limit.is_none_or(|limit| began.elapsed() < limit);
        let upgrades = Upgrade::rank(self.planner().engine, demands, &plan, self.upgrades, goes_on);
        drop(bar);
        if was_cut.into_inner() {
            eprintln!("note: the search was cut short, so this is the best plan so far");
        }
        if upgrades.is_none() {
            eprintln!("note: the trial of more fibres was cut short, so no links are ranked");
        }
        Ok((plan, upgrades.unwrap_or_default()))
    }
}

/// The part of a time limit after which a stage ends, so that the later ones get some.
fn share(stage: Stage) -> f64 {
    match stage {
        Stage::Placing | Stage::Unblocking => 0.6,
        Stage::Bounding | Stage::Narrowing => 0.85,
        _ => 1.0,
    }
}

fn describe(progress: &Progress) -> String {
    let stage = match progress.stage {
        Stage::Placing => "Placing demands",
        Stage::Bounding => "Finding the lower bound",
        Stage::Unblocking => "Making room",
        Stage::Narrowing => "Narrowing the band",
        _ => "Shortening routes",
    };
    let bound = progress.lower_bound.map(|bound| format!(", at least {bound}")).unwrap_or_default();
    format!("{stage}: {} without a path, {} wide{bound}", progress.blocked, progress.span)
}

/// A flag that Ctrl-C sets. A second one ends the program.
fn on_interrupt() -> std::io::Result<Arc<AtomicBool>> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
    let mut signals = runtime.block_on(async { signal(SignalKind::interrupt()) })?;
    let is_interrupted = Arc::new(AtomicBool::new(false));
    let flag = is_interrupted.clone();
    std::thread::spawn(move || {
        while runtime.block_on(signals.recv()).is_some() {
            if flag.swap(true, Relaxed) {
                std::process::exit(INTERRUPTED);
            }
        }
    });
    Ok(is_interrupted)
}
