//! Whose lightpaths a command works on: those of a running server, or of a TED file.

use std::fs::File;
use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, bail, ensure};
use axum::http::{Method, StatusCode};
use pce_service::{LocalLog, Service};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use rwa_core::{Engine, Ted};
use serde_json::{Map, Value, json};
use ted_ingest::{Change, Format, ImportOptions};

use super::client::Client;
use crate::commands::reader::Reader;
use crate::config::{FetchArgs, Goal, HttpSettings, Location, Secret};
use crate::http::{Filter, Keeper, Problem};

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "Where")]
pub struct Target {
    /// Work on this TED file, which a change rewrites; a URL is only read
    #[arg(long, value_name = "FILE|URL", global = true, conflicts_with = "http")]
    ted: Option<Location>,
    /// Work on the server whose HTTP API is here [default: 127.0.0.1:9189]
    #[arg(long, value_name = "ADDRESS", global = true)]
    http: Option<String>,
    /// The bearer token that the API needs; other users can see a command line, so prefer the variable or a file
    #[arg(long, value_name = "TOKEN", global = true, env = "PCE_HTTP_TOKEN", hide_env_values = true)]
    http_token: Option<Secret>,
    /// A file that holds the token
    #[arg(long, value_name = "FILE", global = true)]
    http_token_file: Option<PathBuf>,
    #[command(flatten)]
    fetch: FetchArgs,
}

/// One call of `/v1/lightpaths`.
#[derive(Debug, Clone)]
pub enum Call {
    Add(Map<String, Value>),
    List { after: Option<String>, through: Option<String> },
    Show(String),
    Remove(String),
    Move(String, Map<String, Value>),
}

impl Target {
    /// The body of the answer. That there is no path is an answer too, and any other refusal an error.
    pub fn call(&self, call: Call) -> anyhow::Result<Value> {
        let Some(location) = &self.ted else {
            let (method, path, body) = call.request();
            return self.ask(method, &path, body);
        };
        let (_lock, ted) = self.open(location)?;
        let service = Arc::new(Service::with_ted(Engine::default(), ted));
        let (live, is_read) = (service.live().clone(), matches!(call, Call::List { .. } | Call::Show(_)));
        let keeper = Keeper::new(service, Arc::new(LocalLog::in_memory(live.clone())), Goal::default());
        let mut answer = match run(call.answer(&keeper))? {
            Ok(answer) => answer,
            Err(problem) => return accepted(problem.status(), json!(problem)),
        };
        // A file has no versions.
        answer.as_object_mut().map(|keys| keys.shift_remove("version"));
        if let Some(changed) = live.revision().filter(|now| !is_read && now.version > 1) {
            save(location, &changed.ted)?;
        }
        Ok(answer)
    }

    /// The TED, with its version if it is a server's.
    pub fn load(&self) -> anyhow::Result<(Ted, Option<u64>)> {
        if let Some(location) = &self.ted {
            return Ok((self.open(location)?.1, None));
        }
        let answer = run(self.client()?.send(Method::GET, "/v1/ted", None))??;
        if !answer.status().is_success() {
            accepted(answer.status(), serde_json::from_slice(answer.body()).unwrap_or_default())?;
        }
        let version = answer.headers().get("ted-version").and_then(|value| value.to_str().ok()?.parse().ok());
        Ok((ted_ingest::from_json(std::str::from_utf8(answer.body())?)?, version))
    }

    /// Makes all of the changes or none. A server takes them only at the version that was [loaded](Self::load).
    pub fn apply(&self, changes: &[Change], version: Option<u64>) -> anyhow::Result<()> {
        let Some(location) = &self.ted else {
            let body = json!({"changes": changes, "expected_version": version});
            return self.ask(Method::POST, "/v1/ted/changes", Some(body)).map(drop);
        };
        let (_lock, ted) = self.open(location)?;
        save(location, &ted_ingest::apply(&ted, changes)?)
    }

    /// Saving replaces the file, so commands take turns by a lock on its directory.
    fn open(&self, location: &Location) -> anyhow::Result<(Option<File>, Ted)> {
        let path = if let Location::File(path) = location { path.canonicalize().ok() } else { None };
        let lock = path.and_then(|path| File::open(path.parent()?).ok()).filter(|directory| directory.lock().is_ok());
        let bytes = Reader { fetch: self.fetch.clone(), ..Reader::default() }.bytes(location)?;
        let loaded = ted_ingest::read(&bytes, &ImportOptions::default()).context(location.to_string())?;
        ensure!(loaded.format == Format::Ted, "{location} is no TED file; `pce ted import` makes one of it");
        Ok((lock, loaded.ted))
    }

    fn client(&self) -> anyhow::Result<Client> {
        let settings = HttpSettings::with_token(self.http_token.clone(), self.http_token_file.clone());
        Client::new(&self.http.clone().unwrap_or_else(|| settings.address().to_string()), settings.token()?)
    }

    fn ask(&self, method: Method, path: &str, body: Option<Value>) -> anyhow::Result<Value> {
        let answer = run(self.client()?.send(method, path, body))??;
        let body = serde_json::from_slice(answer.body());
        accepted(answer.status(), body.with_context(|| format!("the answer, {}, is not a PCE's", answer.status()))?)
    }
}

impl Call {
    fn request(self) -> (Method, String, Option<Value>) {
        let escaped = |text: &str| utf8_percent_encode(text, NON_ALPHANUMERIC).to_string();
        let at = |name: &str| format!("/v1/lightpaths/{}", escaped(name));
        match self {
            Self::Add(body) => (Method::POST, "/v1/lightpaths".to_owned(), Some(body.into())),
            Self::List { after, through } => {
                let given = [("after", after), ("through", through)].into_iter();
                let pairs: Vec<_> =
                    given.filter_map(|(key, value)| Some(format!("{key}={}", escaped(&value?)))).collect();
                (Method::GET, format!("/v1/lightpaths?{}", pairs.join("&")), None)
            }
            Self::Show(name) => (Method::GET, at(&name), None),
            Self::Remove(name) => (Method::DELETE, at(&name), None),
            Self::Move(name, body) => (Method::POST, at(&name) + "/move", Some(body.into())),
        }
    }

    async fn answer(self, keeper: &Keeper) -> Result<Value, Problem> {
        const SENDER: &str = "the command line";
        Ok(match self {
            Self::Add(body) => json!(keeper.add(body, SENDER).await?.1),
            Self::List { after, through } => {
                json!(keeper.list(&Filter { after: after.clone(), through: through.clone(), ..Filter::default() })?)
            }
            Self::Show(name) => json!(keeper.show(&name)?),
            Self::Remove(name) => json!(keeper.remove(&name, SENDER).await?),
            Self::Move(name, body) => json!(keeper.move_to(&name, body, SENDER).await?),
        })
    }
}

fn run<T>(work: impl Future<Output = T>) -> std::io::Result<T> {
    Ok(tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(work))
}

fn accepted(status: StatusCode, body: Value) -> anyhow::Result<Value> {
    match body["error"].as_str() {
        _ if status.is_success() || body["no_path"].is_object() => Ok(body),
        Some(error) => bail!("{error}"),
        None => bail!("the server says {status}"),
    }
}

fn save(location: &Location, ted: &Ted) -> anyhow::Result<()> {
    let Location::File(path) = location else { bail!("{location} can only be read; --http names a server to change") };
    let replace = || {
        let path = path.canonicalize()?;
        let mut file = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
        file.write_all(ted_ingest::to_json(ted).as_bytes())?;
        file.as_file().set_permissions(path.metadata()?.permissions())?;
        file.as_file().sync_all()?;
        file.persist(&path)?;
        anyhow::Ok(())
    };
    replace().with_context(|| format!("cannot write {}", path.display()))
}
