//! `pce lightpath`.

mod client;
mod flags;
mod steps;
mod table;
mod target;

use std::io::Write;
use std::process::ExitCode;

use flags::QueryKeys;
use serde_json::{Map, Value, json};
use steps::Aim;
use table::{items, text, write_lightpaths};
pub(super) use table::{labels, printable, route};
use target::Call;
pub(super) use target::Target;

use super::NO_PATH;

const EXAMPLES: &str = "\
Examples:
  pce lightpath add west-1 Seattle Princeton --bidirectional --diverse node
  pce lightpath list --through Champaign
  pce lightpath move west-1 --exclude Champaign
  pce lightpath move --off Seattle:1 --apply
  pce lightpath defragment --max-moves 20
  pce lightpath remove west-1 --ted network.json

Exit status: 0 done, 1 no path, 2 an error.";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(subcommand)]
    action: Action,
    /// Print JSON
    #[arg(long, global = true)]
    json: bool,
    #[command(flatten)]
    target: Target,
}

#[derive(Debug, clap::Subcommand)]
enum Action {
    /// Compute a path and light it, in one step
    Add(Add),
    /// List the lightpaths
    List {
        /// Only those that pass this: NODE, NODE:PORT (a link) or srlg:N
        #[arg(long, value_name = "PLACE")]
        through: Option<String>,
    },
    /// Show one lightpath
    Show {
        /// Its name
        name: String,
    },
    /// Free all that a lightpath took
    Remove {
        /// Its name
        name: String,
    },
    /// Compute a lightpath again, make before break; each flag replaces that of its query
    Move(Move),
    /// List steps that leave the free spectrum in fewer and wider gaps
    Defragment {
        /// The most steps [default: as many as help]
        #[arg(long, value_name = "N")]
        max_moves: Option<usize>,
        /// Take the steps, all or none
        #[arg(long)]
        apply: bool,
    },
}

#[derive(Debug, clap::Args)]
struct Add {
    /// Its unique name
    name: String,
    /// Make it a TE link between its ends
    #[arg(long)]
    advertise: bool,
    /// That link's ports at the source and the destination [default: the lowest free ones]
    #[arg(long, value_name = "PORT", num_args = 2, requires = "advertise")]
    link_ports: Vec<u32>,
    /// That link's TE metric [default: one less than the path's]
    #[arg(long, value_name = "N", requires = "advertise")]
    link_metric: Option<u32>,
    /// Record the path that already takes these hops, each NODE:PORT, NODE:PORT@LABEL or NODE:PORT@CENTRE/M
    #[arg(long, value_name = "HOP", value_delimiter = ',')]
    hops: Vec<String>,
    /// Light the answer that the server holds under this id
    #[arg(long, value_name = "ID")]
    hold: Option<String>,
    #[command(flatten)]
    query: QueryKeys<true>,
}

#[derive(Debug, clap::Args)]
struct Move {
    /// Its name
    #[arg(required_unless_present = "off")]
    name: Option<String>,
    /// In place of a name: list the steps that move every lightpath off NODE, NODE:PORT (a link) or srlg:N
    #[arg(long, value_name = "PLACE", conflicts_with = "name")]
    off: Vec<String>,
    /// Take those steps, all or none
    #[arg(long, conflicts_with = "name")]
    apply: bool,
    #[command(flatten)]
    query: QueryKeys<false>,
}

impl Add {
    fn body(self) -> Map<String, Value> {
        let advertise = match (&self.link_ports[..], self.link_metric) {
            ([], None) => json!(self.advertise.then_some(true)),
            (ports, te_metric) => json!({"from_port": ports.first(), "to_port": ports.get(1), "te_metric": te_metric}),
        };
        let hops = json!(Some(self.hops).filter(|hops| !hops.is_empty()));
        let own = [("name", json!(self.name)), ("advertise", advertise), ("hops", hops), ("hold", json!(self.hold))];
        self.query.0.into_iter().chain(own.map(|(key, value)| (key.to_owned(), value))).collect()
    }
}

pub fn run(Args { action, json, target }: Args) -> anyhow::Result<ExitCode> {
    let answer = match action {
        Action::Add(add) => target.call(Call::Add(add.body()))?,
        Action::List { through } => list(&target, through)?,
        Action::Show { name } => target.call(Call::Show(name))?,
        Action::Remove { name } => target.call(Call::Remove(name))?,
        Action::Move(Move { name: Some(name), query, .. }) => target.call(Call::Move(name, query.0))?,
        Action::Move(Move { off, apply, query, .. }) => {
            anyhow::ensure!(
                query.0.is_empty(),
                "with --off, each lightpath keeps its own query; name one to change that"
            );
            return steps::run(&target, &Aim::Clear(off), apply, json);
        }
        Action::Defragment { max_moves, apply } => {
            return steps::run(&target, &Aim::Defragment { most_steps: max_moves.unwrap_or(usize::MAX) }, apply, json);
        }
    };
    let mut out = std::io::BufWriter::new(std::io::stdout().lock());
    match (answer.get("no_path"), answer.get("lightpaths")) {
        _ if json => writeln!(out, "{answer:#}")?,
        (Some(no_path), _) => writeln!(out, "No path: {}.", text(&no_path["message"]))?,
        (_, Some(all)) if items(all).is_empty() => writeln!(out, "No lightpaths.")?,
        (_, Some(all)) => write_lightpaths(&mut out, items(all))?,
        _ if answer.get("paths").is_none() => writeln!(out, "Removed {}.", text(&answer["name"]))?,
        _ => {
            write_lightpaths(&mut out, std::slice::from_ref(&answer))?;
            let own = items(&answer["paths"]).iter().flat_map(|path| items(&path["warnings"]));
            let mut warnings = own.chain(items(&answer["warnings_below"]));
            warnings.try_for_each(|warning| writeln!(out, "Warning: {}.", text(warning)))?;
        }
    }
    out.flush()?;
    Ok(if answer.get("no_path").is_some() { NO_PATH.into() } else { ExitCode::SUCCESS })
}

/// All pages as one.
fn list(target: &Target, through: Option<String>) -> anyhow::Result<Value> {
    let (mut all, mut after) = (Vec::new(), None);
    loop {
        let page = target.call(Call::List { after, through: through.clone() })?;
        all.extend_from_slice(items(&page["lightpaths"]));
        after = page["next"].as_str().map(str::to_owned);
        if after.is_none() {
            return Ok(json!({ "lightpaths": all }));
        }
    }
}
