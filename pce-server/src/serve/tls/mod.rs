//! PCEP over TLS (RFC 8253, RFC 9916): the server's certificates, and their renewal.

mod identity;
mod verifier;
pub mod version_1;

use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use arc_swap::ArcSwap;
use pce_service::blocking;
use prometheus::IntCounter;
use rustls::ServerConfig;
use rustls::server::danger::ClientCertVerifier;
use rustls::server::{NoServerSessionStorage, WebPkiClientVerifier};
use rustls::sign::SingleCertAndKey;
use tokio::signal::unix::Signal;
use tokio_rustls::TlsAcceptor;
use tracing::{info, warn};
use verifier::PeerVerifier;

use crate::config::{Fingerprint, Peer, TlsFiles};
use crate::pem;
pub use identity::identity;

const WATCH_PERIOD: Duration = Duration::from_secs(1);

#[derive(Debug)]
struct Credentials {
    identity: Arc<SingleCertAndKey>,
    authorities: Option<Arc<dyn ClientCertVerifier>>,
}

impl Credentials {
    fn load(files: &TlsFiles) -> anyhow::Result<Self> {
        let identity = identity(&files.cert, &files.key)?;
        let Some(ca) = &files.ca else { return Ok(Self { identity, authorities: None }) };
        let authorities = WebPkiClientVerifier::builder_with_provider(pem::authorities(ca)?, pem::provider())
            .with_crls(files.crl.as_deref().map(pem::revocations).transpose()?.unwrap_or_default())
            // Not every authority publishes a list.
            .allow_unknown_revocation_status()
            .build()
            .with_context(|| format!("cannot use {}", files.crl.as_ref().unwrap_or(ca).display()))?;
        Ok(Self { identity, authorities: Some(authorities) })
    }
}

/// The last good certificates.
#[derive(Debug)]
pub struct Tls {
    files: TlsFiles,
    credentials: ArcSwap<Credentials>,
    first_contents: Vec<Option<Fingerprint>>,
}

impl Tls {
    pub fn load(files: TlsFiles) -> anyhow::Result<Self> {
        let first_contents = contents(&files);
        Ok(Self { credentials: ArcSwap::from_pointee(Credentials::load(&files)?), files, first_contents })
    }

    /// Accepts only a certificate that this peer may show.
    pub fn acceptor(&self, peer: &Peer) -> Result<TlsAcceptor, rustls::Error> {
        let (credentials, provider) = (self.credentials.load(), pem::provider());
        let verifier = PeerVerifier {
            authorities: credentials.authorities.clone(),
            fingerprints: peer.tls_fingerprints.clone(),
            name: peer.tls_name.clone(),
            algorithms: provider.signature_verification_algorithms,
        };
        let mut config = ServerConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()?
            .with_client_cert_verifier(Arc::new(verifier))
            .with_cert_resolver(credentials.identity.clone());
        // Without resumption every connection is checked afresh, and there is no early data (RFC 9916, 3).
        config.session_storage = Arc::new(NoServerSessionStorage {});
        config.send_tls13_tickets = 0;
        Ok(Arc::new(config).into())
    }

    /// Loads the files again whenever they change, and on SIGHUP. Sessions that are up go on.
    pub async fn watch(self: Arc<Self>, mut hangup: Signal, failures: IntCounter) {
        let mut seen = self.first_contents.clone();
        loop {
            let asked = tokio::time::timeout(WATCH_PERIOD, hangup.recv()).await.is_ok();
            let (tls, failures) = (self.clone(), failures.clone());
            seen = blocking(move || {
                let now = contents(&tls.files);
                if asked || now != seen {
                    tls.reload(&failures);
                }
                now
            })
            .await;
        }
    }

    fn reload(&self, failures: &IntCounter) {
        match Credentials::load(&self.files) {
            Ok(credentials) => {
                self.credentials.store(Arc::new(credentials));
                info!("reloaded the TLS certificates");
            }
            Err(error) => {
                failures.inc();
                warn!("keeping the old TLS certificates: {error:#}");
            }
        }
    }
}

/// A digest of each file, so that no copy of the key stays about.
fn contents(files: &TlsFiles) -> Vec<Option<Fingerprint>> {
    let paths = [&files.cert, &files.key].into_iter().chain(&files.ca).chain(&files.crl);
    paths.map(|path| std::fs::read(path).ok().map(|bytes| Fingerprint::of(&bytes))).collect()
}
