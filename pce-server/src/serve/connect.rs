//! The client's side of TLS and TCP MD5.

use std::net::{IpAddr, SocketAddr};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Context;
use rustls::ClientConfig;
use rustls::pki_types::ServerName;
use socket2::{Domain, Socket, Type};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpSocket;
use tokio_rustls::TlsConnector;

use super::tls::{identity, version_1};
use crate::config::{Md5Key, server_name};
use crate::{md5, pem};

/// A connection, with TLS or without.
pub trait Stream: AsyncRead + AsyncWrite + Unpin + Send {}

impl<S: AsyncRead + AsyncWrite + Unpin + Send> Stream for S {}

/// How a client proves who it is.
#[derive(Debug, Clone, Default, clap::Args)]
#[command(next_help_heading = "Security")]
pub struct Security {
    /// Connect from this local address
    #[arg(long, value_name = "ADDRESS")]
    pub bind: Option<IpAddr>,

    /// Use TLS, and trust a PCE whose certificate comes from an authority in this PEM file
    #[arg(long, value_name = "FILE")]
    tls_ca: Option<PathBuf>,

    /// The certificate to show the PCE
    #[arg(long, value_name = "FILE", requires = "tls_ca", requires = "tls_key")]
    tls_cert: Option<PathBuf>,

    /// The private key of that certificate
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,

    /// The name that the PCE's certificate must hold [default: its address]
    #[arg(long, value_name = "NAME", requires = "tls_ca", value_parser = server_name)]
    tls_name: Option<ServerName<'static>>,

    /// Sign the connection with the TCP MD5 key in this file
    #[arg(long, value_name = "FILE")]
    md5_key_file: Option<PathBuf>,
}

impl Security {
    fn connector(&self, ca: &Path) -> anyhow::Result<TlsConnector> {
        let builder = ClientConfig::builder_with_provider(pem::provider())
            .with_safe_default_protocol_versions()?
            .with_root_certificates(pem::authorities(ca)?);
        let config = match self.tls_cert.as_ref().zip(self.tls_key.as_ref()) {
            Some((certificate, key)) => builder.with_client_cert_resolver(identity(certificate, key)?),
            None => builder.with_no_client_auth(),
        };
        Ok(Arc::new(config).into())
    }
}

/// A connection that is ready for the Open. The caller sets the time limit: a wrong MD5 key gets no answer at all.
pub async fn connect(address: SocketAddr, security: &Security) -> anyhow::Result<Box<dyn Stream>> {
    let connector = security.tls_ca.as_deref().map(|ca| security.connector(ca)).transpose()?;
    let socket = Socket::new(Domain::for_address(address), Type::STREAM, None).context("cannot make a socket")?;
    if let Some(path) = &security.md5_key_file {
        md5::require(&socket, address.ip().into(), &Md5Key::read(path)?)?;
    }
    if let Some(source) = security.bind {
        socket.bind(&SocketAddr::new(source, 0).into()).with_context(|| format!("cannot connect from {source}"))?;
    }
    let connecting = async {
        socket.set_nonblocking(true)?;
        socket.set_tcp_nodelay(true)?;
        TcpSocket::from_std_stream(socket.into()).connect(address).await
    };
    let mut stream = connecting.await.with_context(|| format!("cannot connect to {address}"))?;
    let Some(connector) = connector else { return Ok(Box::new(stream)) };

    let securing = async {
        pcep::start_tls(&mut stream).await?;
        let name = security.tls_name.clone().unwrap_or_else(|| address.ip().into());
        connector.connect(name, stream).await.map_err(version_1::explain)
    };
    Ok(Box::new(securing.await.with_context(|| format!("cannot start TLS with {address}"))?))
}
