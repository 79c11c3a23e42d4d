//! X.509 version 1 certificates, such as `openssl x509 -req` of OpenSSL 3.0 makes unless it is given an extension.
//!
//! webpki checks no chain or name of one. A pin needs neither, but only proof of the key.

use std::error::Error as StdError;
use std::io;

use rustls::client::danger::HandshakeSignatureValid;
use rustls::crypto::WebPkiSupportedAlgorithms;
use rustls::pki_types::{CertificateDer, SubjectPublicKeyInfoDer};
use rustls::{CertificateError, DigitallySignedStruct, Error, OtherError, PeerMisbehaved};
use webpki::Error::UnsupportedCertVersion;
use webpki::{EndEntityCert, RawPublicKeyEntity};

const SEQUENCE: u8 = 0x30;

/// The public key of a certificate, if it is of version 1.
pub fn key(certificate: &CertificateDer<'_>) -> Option<SubjectPublicKeyInfoDer<'static>> {
    if !matches!(EndEntityCert::try_from(certificate), Err(UnsupportedCertVersion)) {
        return None;
    }
    // webpki reads version 1 only as an anchor, whose key comes without its tag and length (X.690, 8.1.3).
    let contents = webpki::anchor_from_trusted_cert(certificate).ok()?.subject_public_key_info;
    let header = match u16::try_from(contents.len()).ok()?.to_be_bytes() {
        [0, short @ ..0x80] => vec![SEQUENCE, short],
        [0, low] => vec![SEQUENCE, 0x81, low],
        [high, low] => vec![SEQUENCE, 0x82, high, low],
    };
    Some([&header, &contents[..]].concat().into())
}

/// rustls has this for TLS 1.3 only. In TLS 1.2 a scheme does not fix the curve, so any of its algorithms will do.
pub fn verify_tls12_signature(
    message: &[u8],
    key: &SubjectPublicKeyInfoDer<'_>,
    signature: &DigitallySignedStruct,
    supported: &WebPkiSupportedAlgorithms,
) -> Result<HandshakeSignatureValid, Error> {
    let scheme = supported.mapping.iter().find(|(scheme, _)| *scheme == signature.scheme);
    let (_, algorithms) = scheme.ok_or(PeerMisbehaved::SignedHandshakeWithUnadvertisedSigScheme)?;
    let key = RawPublicKeyEntity::try_from(key).or(Err(CertificateError::BadEncoding))?;
    if algorithms.iter().any(|&algorithm| key.verify_signature(algorithm, message, signature.signature()).is_ok()) {
        Ok(HandshakeSignatureValid::assertion())
    } else {
        Err(CertificateError::BadSignature.into())
    }
}

/// The failure of a handshake, with the cure if it is the version of the other side's certificate.
pub fn explain(error: io::Error) -> anyhow::Error {
    let cause: Option<&(dyn StdError + 'static)> = match error.get_ref().and_then(|inner| inner.downcast_ref()) {
        Some(Error::InvalidCertificate(CertificateError::Other(OtherError(cause)))) => Some(&**cause),
        _ => None,
    };
    if !matches!(cause.and_then(|cause| cause.downcast_ref()), Some(UnsupportedCertVersion)) {
        return error.into();
    }
    anyhow::anyhow!(
        "its certificate is of X.509 version 1, for which no authority or name can be checked; make one of version 3: \
         echo subjectAltName=DNS:NAME > v3.ext && \
         openssl x509 -req -in NAME.csr -CA ca.pem -CAkey ca.key -days 365 -extfile v3.ext -out NAME.pem"
    )
}
