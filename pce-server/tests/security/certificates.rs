//! Authorities and certificates, made for each test, and a TLS peer.

use std::net::{SocketAddr, TcpStream};
use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use rcgen::{
    BasicConstraints, CertificateParams, CertificateRevocationListParams, CertifiedIssuer, DnType, IsCa, KeyIdMethod,
    KeyPair, RevokedCertParams, SerialNumber, date_time_ymd,
};
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use rustls::{ClientConfig, ClientConnection, RootCertStore, StreamOwned, SupportedProtocolVersion};

use crate::support::{Builder, Peer, Server, line_ted, wire};

pub type TlsPeer = Peer<StreamOwned<ClientConnection, TcpStream>>;

pub struct Authority(CertifiedIssuer<'static, KeyPair>);

pub struct Identity {
    pub certificate: Certificate,
    pub key: KeyPair,
    serial: SerialNumber,
}

pub struct Certificate(CertificateDer<'static>);

impl Certificate {
    pub fn pem(&self) -> String {
        let lines: Vec<_> = self.0.chunks(48).map(|line| BASE64_STANDARD.encode(line)).collect();
        format!("-----BEGIN CERTIFICATE-----\n{}\n-----END CERTIFICATE-----\n", lines.join("\n"))
    }
}

/// The items of a DER SEQUENCE, each with its tag and length.
fn items(sequence: &[u8]) -> Vec<&[u8]> {
    let extent = |der: &[u8]| match der[1] {
        0x81 => 3..3 + usize::from(der[2]),
        0x82 => 4..4 + usize::from(u16::from_be_bytes([der[2], der[3]])),
        short => 2..2 + usize::from(short),
    };
    let mut rest = &sequence[extent(sequence)];
    std::iter::from_fn(|| if rest.is_empty() { None } else { rest.split_off(..extent(rest).end) }).collect()
}

/// A DER SEQUENCE of at least 128 bytes.
fn sequence(items: &[&[u8]]) -> Vec<u8> {
    let contents = items.concat();
    match (contents.len() as u16).to_be_bytes() {
        [0, low] => [&[0x30, 0x81, low], &contents[..]].concat(),
        [high, low] => [&[0x30, 0x82, high, low], &contents[..]].concat(),
    }
}

impl Identity {
    /// The same without a version or extensions. The authority's signature no longer fits.
    pub fn of_version_1(self) -> Self {
        let parts = items(&self.certificate.0);
        let der = sequence(&[&sequence(&items(parts[0])[1..7]), parts[1], parts[2]]);
        Self { certificate: Certificate(der.into()), ..self }
    }

    pub fn with_another_key(&self) -> Self {
        let certificate = Certificate(self.certificate.0.clone());
        Self { certificate, key: KeyPair::generate().unwrap(), serial: self.serial.clone() }
    }

    pub fn fingerprint(&self) -> String {
        let digest = ring::digest::digest(&ring::digest::SHA256, &self.certificate.0);
        digest.as_ref().iter().map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().join(":")
    }
}

impl Authority {
    pub fn new(name: &str) -> Self {
        let mut params = CertificateParams::default();
        params.distinguished_name.push(DnType::CommonName, name);
        params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        params.key_usages = vec![rcgen::KeyUsagePurpose::KeyCertSign, rcgen::KeyUsagePurpose::CrlSign];
        Self(CertifiedIssuer::self_signed(params, KeyPair::generate().unwrap()).unwrap())
    }

    pub fn pem(&self) -> String {
        self.0.pem()
    }

    pub fn issue(&self, name: &str) -> Identity {
        self.issue_until(name, 3000)
    }

    pub fn issue_until(&self, name: &str, year: i32) -> Identity {
        let (key, serial) = (KeyPair::generate().unwrap(), SerialNumber::from_slice(name.as_bytes()));
        let mut params = CertificateParams::new([name.to_owned()]).unwrap();
        (params.not_after, params.serial_number) = (date_time_ymd(year, 1, 1), Some(serial.clone()));
        params.use_authority_key_identifier_extension = true;
        Identity { certificate: Certificate(params.signed_by(&key, &self.0).unwrap().into()), key, serial }
    }

    pub fn revoke(&self, identity: &Identity) -> String {
        let (then, serial_number) = (date_time_ymd(2020, 1, 1), identity.serial.clone());
        let revoked =
            RevokedCertParams { serial_number, revocation_time: then, reason_code: None, invalidity_date: None };
        let list = CertificateRevocationListParams {
            this_update: then,
            next_update: date_time_ymd(3000, 1, 1),
            crl_number: 1.into(),
            issuing_distribution_point: None,
            revoked_certs: vec![revoked],
            key_identifier_method: KeyIdMethod::Sha256,
        };
        list.signed_by(&self.0).unwrap().pem().unwrap()
    }

    /// A server with a certificate of this authority, which it trusts. `more` continues its `[tls]` table.
    pub fn server(&self, more: &str) -> Builder {
        let identity = self.issue("127.0.0.1");
        Server::builder()
            .ted(&line_ted())
            .file("ca.pem", self.pem())
            .file("pce.pem", identity.certificate.pem())
            .file("pce.key", identity.key.serialize_pem())
            .config(&format!("[tls]\ncert = 'pce.pem'\nkey = 'pce.key'\nca = 'ca.pem'\n{more}"))
    }

    /// A peer that trusts this authority.
    pub fn peer(&self, server: SocketAddr, identity: Option<&Identity>) -> TlsPeer {
        self.secure(Peer::connect(server), identity, rustls::ALL_VERSIONS)
    }

    /// Exchanges StartTLS. The handshake follows with the first message.
    pub fn secure(
        &self,
        mut peer: Peer,
        identity: Option<&Identity>,
        versions: &[&'static SupportedProtocolVersion],
    ) -> TlsPeer {
        peer.send(&wire::message(wire::START_TLS, &[]));
        peer.expect(wire::START_TLS);
        let mut roots = RootCertStore::empty();
        roots.add(self.0.der().clone()).unwrap();
        #[allow(deprecated)]
        let builder = ClientConfig::builder_with_provider(rustls::crypto::ring::default_provider().into());
        let builder = builder.with_protocol_versions(versions).unwrap().with_root_certificates(roots);
        let config = match identity {
            None => builder.with_no_client_auth(),
            Some(Identity { certificate, key, .. }) => {
                let key = PrivateKeyDer::try_from(key.serialize_der()).unwrap();
                let key = builder.crypto_provider().key_provider.load_private_key(key).unwrap();
                let identity = CertifiedKey::new(vec![certificate.0.clone()], key);
                builder.with_client_cert_resolver(Arc::new(SingleCertAndKey::from(identity)))
            }
        };
        let connection = ClientConnection::new(Arc::new(config), "127.0.0.1".try_into().unwrap()).unwrap();
        Peer { stream: StreamOwned::new(connection, peer.stream) }
    }
}
