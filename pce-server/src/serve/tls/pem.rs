//! Certificates and keys from PEM files. No error quotes a file, which may hold a key.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, anyhow, bail};
use rustls::crypto::CryptoProvider;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, CertificateRevocationListDer, PrivateKeyDer};
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use rustls::{InconsistentKeys, RootCertStore};

// ring builds with no tool but a C compiler. It is deprecated only for having no post-quantum key exchange.
#[allow(deprecated)]
pub fn provider() -> Arc<CryptoProvider> {
    Arc::new(rustls::crypto::ring::default_provider())
}

/// A certificate, with any intermediates after it, and its key.
pub fn identity(certificate: &Path, key: &Path) -> anyhow::Result<Arc<SingleCertAndKey>> {
    let chain = read(certificate, "certificate")?;
    let secret = read::<PrivateKeyDer>(key, "unencrypted private key")?.swap_remove(0);
    let (certificate, key) = (certificate.display(), key.display());
    match certified(chain, secret) {
        Ok(identity) => Ok(Arc::new(identity.into())),
        Err(rustls::Error::InconsistentKeys(_)) => bail!("{key} is not the key of the certificate in {certificate}"),
        Err(error) => bail!("cannot use {certificate} with {key}: {error}"),
    }
}

fn certified(
    chain: Vec<CertificateDer<'static>>,
    secret: PrivateKeyDer<'static>,
) -> Result<CertifiedKey, rustls::Error> {
    let Some(public) = chain.first().and_then(super::version_1::key) else {
        return CertifiedKey::from_der(chain, secret, &provider());
    };
    let key = provider().key_provider.load_private_key(secret)?;
    if key.public_key().is_some_and(|own| own != public) {
        return Err(InconsistentKeys::KeyMismatch.into());
    }
    Ok(CertifiedKey::new(chain, key))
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
fn read<T: PemObject>(path: &Path, what: &str) -> anyhow::Result<Vec<T>> {
    let bytes = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    let text = crate::config::decode(&bytes).unwrap_or_else(|_| String::from_utf8_lossy(&bytes));
    let sections = T::pem_slice_iter(text.as_bytes()).collect::<Result<Vec<_>, _>>().ok();
    sections.filter(|found| !found.is_empty()).ok_or_else(|| anyhow!("{} holds no {what} in PEM form", path.display()))
}
