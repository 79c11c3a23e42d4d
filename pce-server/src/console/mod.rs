//! The web console: static files from the binary. All that it shows comes from the HTTP API.

use axum::Router;
use axum::http::header;
use axum::routing::get;

/// The page loads nothing from elsewhere, runs no inline code, and cannot be framed.
const POLICY: &str = "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
const SCRIPT: &str = "text/javascript; charset=utf-8";

macro_rules! asset {
    ($name:literal, $kind:expr) => {
        (concat!("/console/", $name), $kind, include_str!(concat!("web/", $name)))
    };
}

/// The path, media type and content of each file.
const FILES: &[(&str, &str, &str)] = &[
    ("/", "text/html; charset=utf-8", include_str!("web/index.html")),
    asset!("console.css", "text/css; charset=utf-8"),
    asset!("icon.svg", "image/svg+xml"),
    asset!("activity.js", SCRIPT),
    asset!("api.js", SCRIPT),
    asset!("dom.js", SCRIPT),
    asset!("inspector.js", SCRIPT),
    asset!("layout.js", SCRIPT),
    asset!("main.js", SCRIPT),
    asset!("map.js", SCRIPT),
    asset!("names.js", SCRIPT),
    asset!("network.js", SCRIPT),
    asset!("painter.js", SCRIPT),
    asset!("paths.js", SCRIPT),
    asset!("spectrum.js", SCRIPT),
];

pub fn router() -> Router {
    FILES.iter().fold(Router::new(), |router, &(path, kind, content)| {
        let headers = [(header::CONTENT_TYPE, kind), (header::CONTENT_SECURITY_POLICY, POLICY)];
        router.route(path, get(async move || (headers, content)))
    })
}
