//! Our own certificate and its key.

use std::path::Path;
use std::sync::Arc;

use anyhow::bail;
use rustls::InconsistentKeys;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::sign::{CertifiedKey, SingleCertAndKey};

use crate::pem::{provider, read};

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
