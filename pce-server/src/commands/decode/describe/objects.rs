//! Objects as records.

use gmpls::TrafficParameters;
use pcep::object::{Amount, Body, EndPoints, Endpoint, Granularity, Object};
use serde_json::{Value, json};

use super::subobjects::{exclusions, hops, recorded_hops};
use super::tlvs::tlvs;
use super::{flags, float, hex, joined, layer, mask};

pub fn object(object: &Object) -> Value {
    let record = joined(json!({ "class": object.class().to_string() }), fields(object));
    joined(record, json!({ "mandatory": object.mandatory, "ignored": object.ignored }))
}

fn fields(object: &Object) -> Value {
    match &object.body {
        Body::Open(open) => json!({
            "keepalive": open.keepalive,
            "dead_timer": open.dead_timer,
            "session_id": open.session_id,
            "tlvs": tlvs(&open.tlvs),
        }),
        Body::Rp(rp) => json!({
            "id": rp.id.0,
            "priority": (rp.priority != 0).then_some(rp.priority),
            "granularity": match rp.granularity {
                Granularity::Unspecified => None,
                Granularity::Node => Some("node"),
                Granularity::Link => Some("link"),
                Granularity::Label => Some("label"),
            },
            "flags": flags!(rp.flags),
            "tlvs": tlvs(&rp.tlvs),
        }),
        Body::NoPath(no_path) => json!({
            "value": no_path.nature.to_string(),
            "constraints_follow": no_path.constraints_follow,
            "tlvs": tlvs(&no_path.tlvs),
        }),
        Body::EndPoints(EndPoints::Generalized { source, destination }) => {
            let end = |role: &str, end: &Endpoint| json!({ "end": role, "value": end.address.to_string(), "tlvs": tlvs(&end.restrictions) });
            json!({ "generalized": true, "ends": [end("source", source), end("destination", destination)] })
        }
        Body::EndPoints(ends) => {
            let (source, destination) = ends.addresses();
            json!({ "source": source.to_string(), "destination": destination.to_string() })
        }
        Body::Bandwidth(bandwidth) => joined(json!({ "existing": bandwidth.existing }), amount(&bandwidth.amount)),
        Body::LoadBalancing(split) => joined(json!({ "max_paths": split.max_paths }), amount(&split.minimum)),
        Body::Metric(metric) => json!({
            "type": metric.kind.to_string(),
            "amount": float(metric.value),
            "bound": metric.bound,
            "computed": metric.computed,
        }),
        Body::Ero(route) => json!({ "subobjects": hops(&route.0) }),
        Body::Iro(route) => json!({ "subobjects": hops(&route.0) }),
        Body::PathKeys(keys) => json!({ "subobjects": hops(&keys.0) }),
        Body::Rro(route) => json!({ "subobjects": recorded_hops(&route.0) }),
        Body::Xro(xro) => json!({ "failed": xro.failed, "subobjects": exclusions(&xro.exclusions) }),
        Body::Lspa(lspa) => json!({
            "exclude_any": mask(lspa.exclude_any),
            "include_any": mask(lspa.include_any),
            "include_all": mask(lspa.include_all),
            "setup_priority": lspa.setup_priority.number(),
            "holding_priority": lspa.holding_priority.number(),
            "local_protection": lspa.local_protection,
            "tlvs": tlvs(&lspa.tlvs),
        }),
        Body::Svec(svec) => {
            json!({ "requests": svec.requests.iter().map(|id| id.0).collect::<Value>(), "flags": flags!(svec.flags) })
        }
        Body::Notification(notice) => {
            let [kind, value] = notice.kind.0.to_be_bytes();
            let meaning = notice.kind.name().map_or(String::new(), |name| format!(" ({name})"));
            json!({ "value": format!("{kind}/{value}{meaning}"), "tlvs": tlvs(&notice.tlvs) })
        }
        Body::PcepError(error) => json!({ "value": error.code.to_string(), "tlvs": tlvs(&error.tlvs) }),
        Body::Close(close) => json!({ "value": close.reason.to_string(), "tlvs": tlvs(&close.tlvs) }),
        Body::ObjectiveFunction(function) => {
            json!({ "value": function.code.to_string(), "tlvs": tlvs(&function.tlvs) })
        }
        Body::Monitoring(asked) => json!({ "id": asked.id, "flags": flags!(asked.flags), "tlvs": tlvs(&asked.tlvs) }),
        Body::PccId(id) => json!({ "value": id.0 }),
        Body::PceId(id) => json!({ "value": id.0 }),
        Body::ProcessingTime(time) => json!({
            "current_ms": time.current,
            "minimum_ms": time.minimum,
            "maximum_ms": time.maximum,
            "average_ms": time.average,
            "variance": time.variance,
            "estimated": time.estimated,
        }),
        Body::Overload(overload) => json!({ "seconds": overload.seconds }),
        Body::VendorInformation(vendor) => json!({ "enterprise": vendor.enterprise, "bytes": hex(&vendor.data) }),
        Body::BandwidthUtilization(limit) => json!({ "type": limit.kind.to_string(), "percent": float(limit.percent) }),
        Body::InterLayer(leave) => {
            json!({ "allowed": leave.allowed, "multi_layer": leave.multi_layer, "triggered": leave.triggered })
        }
        Body::SwitchLayer(rules) => {
            let rule = |include| json!({ "rule": if include { "use" } else { "avoid" } });
            json!({ "layers": rules.0.iter().map(|row| joined(rule(row.include), layer(row.layer))).collect::<Value>() })
        }
        Body::AdaptationCapability(capability) => layer(capability.0),
        Body::ServerIndication(server) => joined(layer(server.layer), json!({ "tlvs": tlvs(&server.tlvs) })),
        Body::WavelengthAssignment(assignment) => {
            json!({ "mode": if assignment.explicit { "explicit" } else { "label sets" }, "tlvs": tlvs(&assignment.tlvs) })
        }
        Body::Unknown(raw) => json!({ "object_type": raw.object_type, "bytes": hex(&raw.body) }),
        Body::Invalid(raw, fault) => json!({
            "object_type": raw.object_type,
            "fault": fault.to_string(),
            "error": fault.code().to_string(),
            "bytes": hex(&raw.body),
        }),
        other => json!({ "value": format!("{other:?}") }),
    }
}

fn amount(amount: &Amount) -> Value {
    match amount {
        Amount::Rate(rate) => json!({ "rate": rate.to_string(), "bytes_per_second": float(rate.bytes_per_second()) }),
        Amount::Generalized { forward, reverse, tlvs: list } => {
            let directions = [("forward", Some(forward)), ("reverse", reverse.as_ref())];
            let specs = directions.into_iter().filter_map(|(direction, spec)| Some(traffic(direction, spec?)));
            json!({ "traffic": specs.collect::<Value>(), "tlvs": tlvs(list) })
        }
    }
}

fn traffic(direction: &str, spec: &TrafficParameters) -> Value {
    let (technology, signal_type, width) = match spec {
        TrafficParameters::Intserv(_) => ("Intserv", None, None),
        TrafficParameters::Sdh(sdh) => ("SONET/SDH", Some(sdh.signal_type), None),
        TrafficParameters::G709(otn) => ("G.709", Some(otn.signal_type), None),
        TrafficParameters::Ethernet(_) => ("Ethernet", None, None),
        TrafficParameters::Otn(otn) => ("OTN-TDM", Some(otn.signal_type), None),
        TrafficParameters::Sson(width) => ("SSON", None, Some(width.to_string())),
        _ => ("other", None, None),
    };
    json!({
        "direction": direction,
        "value": technology,
        "signal_type": signal_type,
        "width": width,
        "rate": spec.rate().map(|rate| rate.to_string()),
        "bytes": hex(&spec.to_bytes()),
    })
}
