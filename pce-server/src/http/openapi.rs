//! The OpenAPI document: the routes of `openapi.json`, with schemas made from the types that the handlers use.

use axum::Json;
use axum::response::{IntoResponse, Response};
use schemars::generate::SchemaSettings;
use serde_json::{Map, Value};

use super::problem::Problem;
use super::{paths, status, ted};
use crate::query::Query;

const SCHEMAS: &str = "/components/schemas";
/// The TED file has a schema of its own, whose definitions take this prefix.
const TED: &str = "Ted";

pub async fn get() -> Response {
    pce_service::blocking(|| Json(document()).into_response()).await
}

fn document() -> Value {
    let mut generator = SchemaSettings::draft2020_12().with(|it| it.definitions_path = SCHEMAS.into()).into_generator();
    generator.subschema_for::<Problem>();
    generator.subschema_for::<Query>();
    generator.subschema_for::<paths::Answer>();
    generator.subschema_for::<status::NoPaths>();
    generator.subschema_for::<status::Sessions>();
    generator.subschema_for::<status::Status>();
    generator.subschema_for::<ted::Acknowledgement>();
    generator.subschema_for::<ted::Changes>();
    let mut schemas = generator.take_definitions(true);
    schemas.extend(ted_schemas());

    let mut document: Value = serde_json::from_str(include_str!("openapi.json")).expect("a test parses it");
    document["info"]["version"] = env!("CARGO_PKG_VERSION").into();
    document["components"]["schemas"] = schemas.into();
    document
}

fn ted_schemas() -> Map<String, Value> {
    let moved = ted_ingest::schema().to_string().replace("\"#/$defs/", &format!("\"#{SCHEMAS}/{TED}."));
    let mut root: Map<String, Value> = serde_json::from_str(&moved).expect("a test parses it");
    let definitions = root.remove("$defs").and_then(|definitions| definitions.as_object().cloned()).unwrap_or_default();
    root.retain(|key, _| !matches!(key.as_str(), "$schema" | "$id"));
    let definitions = definitions.into_iter().map(|(name, schema)| (format!("{TED}.{name}"), schema));
    definitions.chain([(TED.to_owned(), root.into())]).collect()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::http::{Need, operations};

    #[test]
    fn the_document_has_exactly_the_routes_of_the_router_and_knows_the_open_ones() {
        let document = document();
        let mut documented = BTreeSet::new();
        for (path, methods) in document["paths"].as_object().unwrap() {
            for (method, operation) in methods.as_object().unwrap() {
                documented.insert((method.to_uppercase(), path.as_str(), operation.get("security").is_some()));
            }
        }
        let routed = operations().map(|(method, path, need, _)| (method.to_string(), path, need == Need::Nothing));
        assert_eq!(documented, BTreeSet::from(routed));
    }

    #[test]
    fn every_reference_resolves() {
        let document = document();
        let text = document.to_string();
        let references: Vec<_> = text.split(r#""$ref":""#).skip(1).filter_map(|rest| rest.split('"').next()).collect();
        assert!(references.contains(&"#/components/schemas/Change"));
        for reference in references {
            assert!(reference.strip_prefix('#').and_then(|at| document.pointer(at)).is_some(), "{reference}");
        }
    }
}
