//! Certificates and keys from PEM files. No error quotes a file, which may hold a key.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, anyhow};
use rustls::RootCertStore;
use rustls::crypto::CryptoProvider;
use rustls::pki_types::CertificateRevocationListDer;
use rustls::pki_types::pem::PemObject;

// ring builds with no tool but a C compiler. It is deprecated only for having no post-quantum key exchange.
#[allow(deprecated)]
pub fn provider() -> Arc<CryptoProvider> {
    Arc::new(rustls::crypto::ring::default_provider())
}

pub fn authorities(path: &Path) -> anyhow::Result<Arc<RootCertStore>> {
    let mut roots = RootCertStore::empty();
    for certificate in read(path, "certificate")? {
        roots.add(certificate).with_context(|| format!("cannot trust a certificate in {}", path.display()))?;
    }
    Ok(Arc::new(roots))
}

pub fn revocations(path: &Path) -> anyhow::Result<Vec<CertificateRevocationListDer<'static>>> {
    read(path, "revocation list")
}

/// Every section of one kind, and at least one.
pub fn read<T: PemObject>(path: &Path, what: &str) -> anyhow::Result<Vec<T>> {
    let bytes = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    let text = crate::config::decode(&bytes).unwrap_or_else(|_| String::from_utf8_lossy(&bytes));
    let sections = T::pem_slice_iter(text.as_bytes()).collect::<Result<Vec<_>, _>>().ok();
    sections.filter(|found| !found.is_empty()).ok_or_else(|| anyhow!("{} holds no {what} in PEM form", path.display()))
}
