//! The body of every answer that is not a success.

use axum::Json;
use axum::extract::rejection::{PathRejection, QueryRejection};
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use pce_service::{HoldId, Refusal};
use rwa_core::{Fault, Faults, LightpathError};
use schemars::JsonSchema;
use serde::Serialize;

use crate::query::{NoPathReport, QueryError};

/// Why a request was refused.
#[derive(Debug, Serialize, JsonSchema)]
pub struct Problem {
    #[serde(skip)]
    status: StatusCode,
    /// What is wrong, in one line.
    error: String,
    /// Each thing that is wrong with the body.
    #[serde(skip_serializing_if = "Vec::is_empty", default)]
    faults: Vec<BodyFault>,
    /// The TED's version, when it is not the expected one.
    #[serde(skip_serializing_if = "Option::is_none")]
    version: Option<u64>,
    /// Why a lightpath has no path.
    #[serde(skip_serializing_if = "Option::is_none")]
    no_path: Option<Box<NoPathReport>>,
    /// The lightpaths that are in the way.
    #[serde(skip_serializing_if = "Vec::is_empty", default)]
    lightpaths: Vec<String>,
}

/// One thing that is wrong with a body.
#[derive(Debug, Serialize, JsonSchema)]
struct BodyFault {
    /// Where, such as `changes[2].node`.
    place: String,
    /// What is wrong.
    problem: String,
    /// The likely fix.
    #[serde(skip_serializing_if = "Option::is_none")]
    fix: Option<String>,
}

impl Problem {
    pub fn new(status: StatusCode, error: impl Into<String>) -> Self {
        Self { status, error: error.into(), faults: Vec::new(), version: None, no_path: None, lightpaths: Vec::new() }
    }

    pub fn bad_request(error: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, error)
    }

    pub fn not_found(error: impl Into<String>) -> Self {
        Self::new(StatusCode::NOT_FOUND, error)
    }

    pub fn no_hold(id: HoldId) -> Self {
        Self::not_found(format!("this server holds nothing under {id}; the hold may have ended"))
    }

    pub fn no_path(why: Option<NoPathReport>) -> Self {
        let error = why.as_ref().map_or_else(|| "no path".to_owned(), |why| format!("no path: {}", why.message));
        Self { no_path: why.map(Box::new), ..Self::new(StatusCode::UNPROCESSABLE_ENTITY, error) }
    }

    pub fn status(&self) -> StatusCode {
        self.status
    }
}

impl From<LightpathError> for Problem {
    fn from(error: LightpathError) -> Self {
        let conflict = Self::new(StatusCode::CONFLICT, error.to_string());
        match error {
            LightpathError::Unknown(_) => Self::not_found(conflict.error),
            LightpathError::Unfit(..) => Self::bad_request(conflict.error),
            LightpathError::Clash(clash) => Self { lightpaths: vec![clash.other], ..conflict },
            LightpathError::Carries(_, lightpaths) => Self { lightpaths, ..conflict },
            _ => conflict,
        }
    }
}

impl From<PathRejection> for Problem {
    fn from(rejection: PathRejection) -> Self {
        Self::bad_request(rejection.body_text())
    }
}

impl From<Faults> for Problem {
    fn from(Faults(faults): Faults) -> Self {
        let error = match faults.as_slice() {
            [fault] if fault.place.is_empty() => fault.problem.clone(),
            [fault] => format!("{}: {}", fault.place, fault.problem),
            faults => format!("the body has {} faults", faults.len()),
        };
        let faults = faults.into_iter().map(|Fault { place, problem, fix, .. }| BodyFault { place, problem, fix });
        Self { faults: faults.collect(), ..Self::bad_request(error) }
    }
}

impl From<Refusal> for Problem {
    fn from(refusal: Refusal) -> Self {
        let (status, version) = match refusal {
            Refusal::Invalid(faults) => return faults.into(),
            Refusal::Conflict { actual, .. } => (StatusCode::CONFLICT, Some(actual)),
            Refusal::ReadOnly(_) => (StatusCode::CONFLICT, None),
            Refusal::Unconfirmed(_) => (StatusCode::GATEWAY_TIMEOUT, None),
            _ => (StatusCode::SERVICE_UNAVAILABLE, None),
        };
        Self { version, ..Self::new(status, refusal.to_string()) }
    }
}

impl From<QueryError> for Problem {
    fn from(error: QueryError) -> Self {
        Self::bad_request(error.to_string())
    }
}

impl From<QueryRejection> for Problem {
    fn from(rejection: QueryRejection) -> Self {
        Self::bad_request(rejection.body_text())
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let mut response = (self.status, Json(&self)).into_response();
        if self.status == StatusCode::UNAUTHORIZED {
            response.headers_mut().insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
        }
        response
    }
}
