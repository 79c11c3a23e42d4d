//! The web console: static files from the binary. All that it shows comes from the HTTP API.

use axum::Router;
use axum::http::header;
use axum::routing::get;

/// The page loads nothing from elsewhere, runs no inline code, and cannot be framed.
const POLICY: &str = "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
const STYLE: &str = "text/css; charset=utf-8";
const SCRIPT: &str = "text/javascript; charset=utf-8";

macro_rules! asset {
    ($name:literal, $kind:expr) => {
        (concat!("/console/", $name), $kind, include_str!(concat!("web/", $name)))
    };
}

/// The path, media type and content of each file.
const FILES: &[(&str, &str, &str)] = &[
    ("/", "text/html; charset=utf-8", include_str!("web/index.html")),
    asset!("icon.svg", "image/svg+xml"),
    asset!("page.css", STYLE),
    asset!("parts.css", STYLE),
    asset!("address.js", SCRIPT),
    asset!("api.js", SCRIPT),
    asset!("dom.js", SCRIPT),
    asset!("follow.js", SCRIPT),
    asset!("main.js", SCRIPT),
    asset!("words.js", SCRIPT),
    asset!("map/camera.js", SCRIPT),
    asset!("map/gestures.js", SCRIPT),
    asset!("map/layout.js", SCRIPT),
    asset!("map/map.js", SCRIPT),
    asset!("map/marks.js", SCRIPT),
    asset!("map/names.js", SCRIPT),
    asset!("map/painter.js", SCRIPT),
    asset!("map/shading.js", SCRIPT),
    asset!("panels/activity.js", SCRIPT),
    asset!("panels/completion.js", SCRIPT),
    asset!("panels/fibres.js", SCRIPT),
    asset!("panels/forms.js", SCRIPT),
    asset!("panels/history.js", SCRIPT),
    asset!("panels/inspector.js", SCRIPT),
    asset!("panels/lightpaths.js", SCRIPT),
    asset!("panels/path.js", SCRIPT),
    asset!("panels/route.js", SCRIPT),
    asset!("panels/strip.js", SCRIPT),
    asset!("panels/what-if.js", SCRIPT),
    asset!("ted/network.js", SCRIPT),
    asset!("ted/places.js", SCRIPT),
    asset!("ted/reports.js", SCRIPT),
    asset!("ted/spectrum.js", SCRIPT),
];

pub fn router() -> Router {
    FILES.iter().fold(Router::new(), |router, &(path, kind, content)| {
        let headers = [(header::CONTENT_TYPE, kind), (header::CONTENT_SECURITY_POLICY, POLICY)];
        router.route(path, get(async move || (headers, content)))
    })
}
