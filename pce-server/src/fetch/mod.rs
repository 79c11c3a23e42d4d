//! An HTTP client, which reads a TED from a URL.

mod exchange;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, anyhow, bail, ensure};
use axum::body::Body;
use axum::http::{HeaderMap, HeaderValue, Request, Response, StatusCode, header};
use bytes::Bytes;
pub use exchange::exchange;
use pce_service::blocking;
use rustls::pki_types::ServerName;
use rustls::{ClientConfig, RootCertStore};
use tokio::net::TcpStream;
use tokio_rustls::TlsConnector;
use url::{Position, Url};

use crate::config::{FetchArgs, TedUrl};
use crate::pem;

/// RESTCONF's JSON first (RFC 8040, 5.2). A plain web server may have any format that can be imported.
const ACCEPT: &str = "application/yang-data+json, application/json;q=0.9, */*;q=0.1";
const MAX_REDIRECTS: usize = 5;

/// What a URL held.
#[derive(Debug)]
pub struct Document {
    pub bytes: Bytes,
    pub etag: Option<HeaderValue>,
}

/// Reads one URL. No error quotes the token or the query.
#[derive(Debug)]
pub struct Fetcher {
    url: Url,
    settings: FetchArgs,
    timeout: Duration,
    max_bytes: usize,
}

impl Fetcher {
    /// Checks the settings and the files that they name, and sends nothing.
    pub fn new(url: &TedUrl, settings: &FetchArgs) -> anyhow::Result<Self> {
        let (url, timeout, max_bytes) = (url.parsed()?, settings.timeout()?, settings.max_bytes()?);
        settings.authorization()?;
        if url.scheme() == "https" || settings.ca.is_some() {
            connector(settings.ca.as_deref())?;
        }
        Ok(Self { url, settings: settings.clone(), timeout, max_bytes })
    }

    /// `None` if the document still has the ETag that is `known`.
    pub async fn get(&self, known: Option<&HeaderValue>) -> anyhow::Result<Option<Document>> {
        let late = |_| anyhow!("no whole answer came within {}", humantime::format_duration(self.timeout));
        let got = tokio::time::timeout(self.timeout, self.follow(known)).await.map_err(late).flatten();
        got.with_context(|| format!("cannot read {}", &self.url[..Position::AfterPath]))
    }

    async fn follow(&self, known: Option<&HeaderValue>) -> anyhow::Result<Option<Document>> {
        let settings = self.settings.clone();
        let token = blocking(move || settings.authorization()).await?;
        let mut headers = HeaderMap::from_iter([
            (header::ACCEPT, HeaderValue::from_static(ACCEPT)),
            (header::ACCEPT_ENCODING, HeaderValue::from_static("identity")),
            (header::USER_AGENT, HeaderValue::from_static(concat!("pce/", env!("CARGO_PKG_VERSION")))),
        ]);
        headers.extend(token.map(|token| (header::AUTHORIZATION, token)));
        headers.extend(known.map(|etag| (header::IF_NONE_MATCH, etag.clone())));

        let mut url = self.url.clone();
        for _ in 0..=MAX_REDIRECTS {
            let (head, bytes) = self.ask(&url, headers.clone()).await?.into_parts();
            let text = |name| head.headers.get(name).and_then(|value| value.to_str().ok());
            match (head.status, text(header::LOCATION)) {
                (StatusCode::OK, _) => {
                    let is_page = text(header::CONTENT_TYPE).is_some_and(|kind| kind.starts_with("text/html"));
                    ensure!(!is_page, "the answer is a web page, perhaps one to log in");
                    return Ok(Some(Document { bytes, etag: head.headers.get(header::ETAG).cloned() }));
                }
                (StatusCode::NOT_MODIFIED, _) if known.is_some() => return Ok(None),
                (status, Some(location)) if status.is_redirection() => url = redirected(&url, location)?,
                (status, _) => bail!("the server says {status}"),
            }
        }
        bail!("it redirects more than {MAX_REDIRECTS} times")
    }

    async fn ask(&self, url: &Url, mut headers: HeaderMap) -> anyhow::Result<Response<Bytes>> {
        headers.insert(header::HOST, url[Position::BeforeHost..Position::AfterPort].try_into()?);
        let mut request = Request::get(&url[Position::BeforePath..Position::AfterQuery]).body(Body::empty())?;
        *request.headers_mut() = headers;
        let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']);
        let stream = TcpStream::connect((host, url.port_or_known_default().unwrap_or_default())).await?;
        if url.scheme() == "http" {
            return exchange(stream, request, self.max_bytes).await;
        }
        let ca = self.settings.ca.clone();
        let tls = blocking(move || connector(ca.as_deref())).await?;
        let stream = tls.connect(ServerName::try_from(host.to_owned())?, stream).await.context("TLS failed")?;
        exchange(stream, request, self.max_bytes).await
    }
}

/// Where a redirect leads, if the token may go there: to the same server, or from its HTTP to its HTTPS.
fn redirected(from: &Url, location: &str) -> anyhow::Result<Url> {
    let to = from.join(location).context("it redirects to no valid URL")?;
    let is_upgrade = (from.scheme(), to.scheme()) == ("http", "https") && from.host() == to.host();
    let origin = to.origin();
    ensure!(is_upgrade || origin == from.origin(), "a redirect to {} is not followed", origin.ascii_serialization());
    Ok(to)
}

fn connector(ca: Option<&Path>) -> anyhow::Result<TlsConnector> {
    let roots = ca.map_or_else(system_authorities, pem::authorities)?;
    let builder = ClientConfig::builder_with_provider(pem::provider()).with_safe_default_protocol_versions()?;
    Ok(Arc::new(builder.with_root_certificates(roots).with_no_client_auth()).into())
}

fn system_authorities() -> anyhow::Result<Arc<RootCertStore>> {
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
    ensure!(!roots.is_empty(), "this system trusts no certificate authority; name one with --ted-ca");
    Ok(roots.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_redirect_stays_on_its_server_and_never_leaves_tls() {
        let follows = |from: &str, to| redirected(&from.parse().expect("a URL"), to).is_ok();
        for to in ["b", "/b?c", "//a.example/b", "https://A.example:443/b"] {
            assert!(follows("https://a.example/a", to), "{to}");
        }
        for to in
            ["http://a.example/a", "http://a.example:443/", "//b.example/a", "https://a.example:444/", "file:///a"]
        {
            assert!(!follows("https://a.example/a", to), "{to}");
        }
        assert!(follows("http://a.example:8181/a", "https://a.example:8443/a"));
        assert!(!follows("http://a.example/a", "https://b.example/a"));
    }
}
