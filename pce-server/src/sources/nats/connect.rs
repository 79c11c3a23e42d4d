//! Connecting to NATS.

use std::fs::File;
use std::time::Duration;

use anyhow::Context;
use async_nats::ConnectOptions;

use crate::config::NatsSettings;

const RECONNECT_DELAY: Duration = Duration::from_millis(250);
const PING_INTERVAL: Duration = Duration::from_secs(5);

/// The options for a connection. It reads the files anew.
pub fn options(settings: &NatsSettings) -> anyhow::Result<ConnectOptions> {
    for path in settings.files() {
        File::open(path).with_context(|| format!("cannot read {}", path.display()))?;
    }
    let mut options = ConnectOptions::new()
        .name("pce")
        .ping_interval(PING_INTERVAL)
        .max_reconnects(None)
        .reconnect_delay_callback(|attempt| if attempt > 1 { RECONNECT_DELAY } else { Duration::ZERO })
        .require_tls(settings.ca.is_some() || settings.cert.is_some());
    if let Some(server) = settings.servers()?.iter().find(|server| server.username().is_some()) {
        let user = percent_decoded(server.username().unwrap_or_default());
        options = match server.password() {
            Some(password) => options.user_and_password(user, percent_decoded(password)),
            None => options.token(user),
        };
    }
    if let Some(path) = &settings.credentials {
        let context = || format!("cannot read the NATS credentials in {}", path.display());
        let text = std::fs::read_to_string(path).with_context(context)?;
        options = match text.trim_start_matches('\u{feff}').trim() {
            seed if seed.starts_with("SU") => options.nkey(seed.to_owned()),
            credentials => options.credentials(&format!("{credentials}\n")).with_context(context)?,
        };
    }
    if let Some(ca) = &settings.ca {
        options = options.add_root_certificates(ca.clone());
    }
    if let (Some(cert), Some(key)) = (&settings.cert, &settings.key) {
        options = options.add_client_certificate(cert.clone(), key.clone());
    }
    Ok(options)
}

fn percent_decoded(text: &str) -> String {
    percent_encoding::percent_decode_str(text).decode_utf8_lossy().into_owned()
}
