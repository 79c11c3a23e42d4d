//! `pce request`.

use std::io::Write;
use std::net::{IpAddr, Ipv4Addr, SocketAddr, ToSocketAddrs};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, anyhow, bail};
use pce_service::{Invalid, PathKey};
use pcep::object::{
    Body, Granularity, Monitoring, MonitoringFlags, Object, Open, Overload, PathKeys, PccId, PceId, ProcessingTime,
    RequestId, Rp, RpFlags,
};
use pcep::subobject::{Element, Hop};
use pcep::tlv::{SetupTypes, SrCapability, Tlv};
use pcep::{Client, ClientError, Message, MessageType, Response, Role, SessionConfig};
use rwa_core::Ted;

use super::path::exit_code;
use super::reader::Reader;
use crate::config::Location;
use crate::pcep_client::{self, Misfit, describe_responses};
use crate::query::{Names, Query, QueryError, Report};
use crate::serve::connect::{Security, connect};

const EXAMPLES: &str = "\
Examples:
  pce request Seattle Princeton
  pce request Seattle Princeton --diverse node --bidirectional
  pce request 10.0.0.1 10.0.0.9 --server pce.example.net --width 75GHz
  pce request A C --ted network.json --assign distributed
  pce request --monitor

Exit status: 0 a path, 1 no path, 2 an error.";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The PCE, as HOST or HOST:PORT
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:4189")]
    server: String,
    /// The PCE's network, for the names of its nodes [default: the built-in NSFNET, if a name is given]
    #[arg(long, value_name = "FILE|URL")]
    ted: Option<Location>,
    /// How much the route is to tell [default: label]
    #[arg(long, value_name = "DETAIL")]
    granularity: Option<Detail>,
    /// Accept a loose hop in place of a flexi-grid segment
    #[arg(long)]
    loose: bool,
    /// Also ask how long the PCE computed
    #[arg(long)]
    timed: bool,
    /// Ask for no new path, but for the segment behind a path key
    #[arg(long, value_name = "KEY@PCE", conflicts_with = "Query")]
    expand: Option<PathKey>,
    /// Ask for no path, but for the PCE's processing times and load
    #[arg(long, conflicts_with_all = ["Query", "expand"])]
    monitor: bool,
    /// How long to wait in all
    #[arg(long, value_name = "TIME", default_value = "30s", value_parser = humantime::parse_duration)]
    timeout: Duration,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    query: Option<Query>,
    #[command(flatten, next_help_heading = "Connection")]
    security: Security,
    #[command(flatten)]
    reader: Reader,
}

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
enum Detail {
    Node,
    Link,
    Label,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    if args.monitor {
        let asked = MonitoringFlags::GENERAL | MonitoringFlags::LIVENESS | MonitoringFlags::OVERLOAD;
        let reply = args.in_session(async |client, own| client.monitor(probe(asked, own).into()).await)?;
        print_health(&reply, args.json)?;
        return Ok(ExitCode::SUCCESS);
    }
    let ted = args.reader.load(args.ted.as_ref())?;
    let names = if args.ted.is_some() { Names::of(&ted) } else { Names::presumed(&ted) };
    let message = args.message(&names)?;
    let responses = args.in_session(async |client, own| {
        let probe = args.timed.then(|| probe(MonitoringFlags::empty(), own));
        let objects = probe.into_iter().flatten().chain(message.objects.iter().cloned()).collect();
        let mut answers = client.request_all(objects).await?;
        // The other members of a set are refused only because this one is.
        answers.sort_by_key(|answer| matches!(answer, Err(ClientError::Refused(code)) if code.kind == 7));
        answers.into_iter().collect::<Result<Vec<_>, _>>()
    })?;
    let report = args.report(&message, &responses, &ted, names.was_needed())?;
    report.print(&mut std::io::stdout().lock(), args.json, false)?;
    Ok(exit_code(&report))
}

impl Args {
    fn message(&self, names: &Names) -> anyhow::Result<Message> {
        let mut message = match (&self.query, self.expand) {
            (Some(query), _) => pcep_client::message(query, names).map_err(|error| match error {
                QueryError::Invalid(Invalid::UnknownName { nearest: None, .. }) if self.ted.is_none() => {
                    anyhow!("{error} in the built-in network: give addresses, or the PCE's network with --ted")
                }
                error => error.into(),
            })?,
            (None, Some(PathKey { key, pce })) => {
                let rp = Rp { flags: RpFlags::PATH_KEY, ..Rp::new(RequestId(1)) };
                let objects = vec![
                    Object::mandatory(rp),
                    Object::mandatory(PathKeys(vec![Hop::strict(Element::PathKey { key, pce })])),
                ];
                Message::new(MessageType::REQUEST, objects)
            }
            (None, None) => bail!("name the two ends of the path"),
        };
        for object in &mut message.objects {
            if let Body::Rp(rp) = &mut object.body {
                rp.flags.set(RpFlags::LOOSE, self.loose);
                rp.granularity = match self.granularity {
                    None => Granularity::Unspecified,
                    Some(Detail::Node) => Granularity::Node,
                    Some(Detail::Link) => Granularity::Link,
                    Some(Detail::Label) => Granularity::Label,
                };
            }
        }
        Ok(message)
    }

    /// Names are shown only where the answer bears them out.
    fn report(&self, asked: &Message, responses: &[Response], ted: &Ted, used_names: bool) -> anyhow::Result<Report> {
        let is_built_in = self.ted.is_none();
        let network = self.ted.as_ref().map_or("the built-in network".into(), ToString::to_string);
        let report = match describe_responses(
            asked,
            responses,
            (used_names || !is_built_in).then_some(ted),
            is_built_in,
        ) {
            Ok(report) => report,
            Err(Misfit) if used_names => {
                bail!(
                    "the PCE's answer does not fit {network}, so the names may mean other nodes there: give its network with --ted"
                )
            }
            Err(Misfit) => {
                eprintln!("warning: the PCE's answer does not fit {network}, so it is shown without names");
                describe_responses(asked, responses, None, false)?
            }
        };
        let has_no_link = report.paths.iter().flat_map(|path| &path.hops).all(|hop| hop.link.is_none());
        if is_built_in && used_names && has_no_link {
            eprintln!(
                "note: the names are those of the built-in network; if the PCE serves another, give it with --ted"
            );
        }
        Ok(report)
    }

    /// Opens a session, lets `exchange` use it, and closes it. `exchange` also gets this side's address.
    fn in_session<T>(
        &self,
        exchange: impl AsyncFnOnce(&Client, IpAddr) -> Result<T, ClientError>,
    ) -> anyhow::Result<T> {
        let server = resolve(&self.server)?;
        let depth = SrCapability { resolves_identifiers: false, unlimited_depth: true, max_depth: 0 };
        let tlvs = vec![Tlv::GmplsCapability(0), Tlv::SetupTypes(SetupTypes::with_segment_routing(depth))];
        let config = SessionConfig::new(Role::Pcc, Open { tlvs, ..Open::default() });
        let session = async {
            let stream = connect(server, &self.security).await?;
            let client = Client::open(stream, config).await.with_context(|| format!("no session with {server}"))?;
            let outcome = exchange(&client, self.security.bind.unwrap_or_else(|| own_address(server))).await;
            client.close().await;
            Ok(outcome?)
        };
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let outcome = runtime.block_on(async { tokio::time::timeout(self.timeout, session).await });
        outcome.map_err(|_| anyhow!("{server} did not answer within {}", humantime::format_duration(self.timeout)))?
    }
}

fn resolve(server: &str) -> anyhow::Result<SocketAddr> {
    let has_port = server.parse::<IpAddr>().is_err() && server.contains(':');
    let addresses = if has_port { server.to_socket_addrs() } else { (server, pcep::PORT).to_socket_addrs() };
    // A PCE listens on IPv4 unless told otherwise, also where `localhost` names IPv6 first.
    let address =
        addresses.map_err(|error| anyhow!("cannot resolve {server}: {error}"))?.min_by_key(SocketAddr::is_ipv6);
    address.with_context(|| format!("{server} has no address"))
}

/// The address from which this host reaches the server. Connecting a UDP socket sends nothing.
fn own_address(server: SocketAddr) -> IpAddr {
    let any: IpAddr =
        if server.is_ipv6() { std::net::Ipv6Addr::UNSPECIFIED.into() } else { Ipv4Addr::UNSPECIFIED.into() };
    let socket = std::net::UdpSocket::bind((any, 0));
    socket.and_then(|socket| socket.connect(server).and_then(|()| socket.local_addr())).map_or(any, |local| local.ip())
}

/// The objects that ask for processing times, and for `more` (RFC 5886, 3.1).
fn probe(more: MonitoringFlags, own: IpAddr) -> [Object; 2] {
    let monitoring = Monitoring { flags: MonitoringFlags::PROCESSING_TIME | more, id: 1, tlvs: Vec::new() };
    [Object::optional(monitoring), Object::optional(PccId(own))]
}

fn print_health(reply: &Message, json: bool) -> std::io::Result<()> {
    let (pce, times) = (reply.find::<PceId>().map(|id| id.0), reply.find::<ProcessingTime>());
    let overloaded = reply.find::<Overload>().map(|overload| overload.seconds);
    let mut out = std::io::stdout().lock();
    if json {
        let times = times.map(|times| {
            serde_json::json!({"minimum": times.minimum, "average": times.average, "maximum": times.maximum, "variance": times.variance})
        });
        let health = serde_json::json!({"pce": pce, "processing_ms": times, "overloaded_seconds": overloaded});
        return writeln!(out, "{health:#}");
    }
    let name = pce.map_or("The PCE".to_owned(), |pce| format!("PCE {pce}"));
    match overloaded {
        Some(seconds) => writeln!(out, "{name} is alive, and expects to be overloaded for {seconds} s.")?,
        None => writeln!(out, "{name} is alive, and not overloaded.")?,
    }
    times.map_or(Ok(()), |ProcessingTime { minimum, average, maximum, .. }| {
        writeln!(out, "A request takes it {average} ms on average, from {minimum} to {maximum} ms.")
    })
}
