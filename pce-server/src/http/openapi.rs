//! The OpenAPI document: the routes of `openapi.json`, with schemas made from the types that the handlers use.

use axum::Json;
use axum::response::{IntoResponse, Response};
use schemars::generate::SchemaSettings;
use serde_json::{Map, Value, json};

use super::problem::Problem;
use super::{history, holds, lightpaths, paths, status, ted, what_if};
use crate::query::Query;

const SCHEMAS: &str = "/components/schemas";
/// The TED file has a schema of its own, whose definitions take this prefix.
const TED: &str = "Ted";

pub async fn get() -> Response {
    pce_service::blocking(|| Json(document()).into_response()).await
}

fn document() -> Value {
    let settings = SchemaSettings::draft2020_12().with(|it| it.definitions_path = SCHEMAS.into());
    // A key that an answer may leave out is not required.
    let (mut read, mut written) = (settings.clone().into_generator(), settings.for_serialize().into_generator());
    read.subschema_for::<Query>();
    read.subschema_for::<ted::Changes>();
    read.subschema_for::<lightpaths::Order>();
    read.subschema_for::<what_if::Failure>();
    written.subschema_for::<what_if::FailureImpact>();
    written.subschema_for::<Problem>();
    written.subschema_for::<holds::Holds>();
    written.subschema_for::<lightpaths::Lightpaths>();
    written.subschema_for::<lightpaths::Removed>();
    written.subschema_for::<history::History>();
    written.subschema_for::<paths::Answer>();
    written.subschema_for::<status::NoPaths>();
    written.subschema_for::<status::Sessions>();
    written.subschema_for::<status::Status>();
    written.subschema_for::<ted::Acknowledgement>();
    let mut schemas = read.take_definitions(true);
    schemas.extend(written.take_definitions(true));
    schemas.extend(ted_schemas());
    // These bodies hold the keys of a query, which takes no others and so cannot be referred to.
    let keys = schemas["Query"]["properties"].as_object().cloned().unwrap_or_default();
    schemas["Order"]["properties"].as_object_mut().into_iter().for_each(|own| own.extend(keys.clone()));
    let nullable = keys.into_iter().map(|(key, schema)| (key, json!({"anyOf": [schema, {"type": "null"}]})));
    schemas.insert("Move".into(), json!({"type": "object", "properties": Map::from_iter(nullable)}));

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
    fn a_key_that_an_answer_may_leave_out_is_not_required() {
        let (document, path) = (document(), serde_json::to_value(crate::query::PathReport::default()).unwrap());
        let hop = serde_json::to_value(crate::query::HopReport::default()).unwrap();
        for (schema, least) in [("PathReport", &path), ("HopReport", &hop), ("Place", &hop["from"])] {
            let keys: Value = least.as_object().unwrap().keys().cloned().collect();
            assert_eq!(document["components"]["schemas"][schema]["required"], keys);
        }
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
