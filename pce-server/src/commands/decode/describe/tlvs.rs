//! TLVs as records.

use gmpls::{ClientSignalList, InterfaceClassList, SignalledLabelSet};
use pcep::tlv::{Links, Tlv, WavelengthRestriction};
use serde_json::{Value, json};

use super::{flags, hex, joined, label_set, layer, mask, texts};

pub fn tlvs(tlvs: &[Tlv]) -> Value {
    tlvs.iter().map(|tlv| joined(json!({ "tlv": tlv.kind().to_string() }), fields(tlv))).collect()
}

fn fields(tlv: &Tlv) -> Value {
    match tlv {
        Tlv::NoPathVector(reasons) => json!({ "value": flags!(reasons) }),
        Tlv::OverloadedDuration(seconds) => json!({ "seconds": seconds }),
        Tlv::RequestMissing(id) => json!({ "id": id.0 }),
        Tlv::Objectives(codes) => json!({ "value": texts(codes) }),
        Tlv::WavelengthSelection(selection) => {
            json!({ "value": selection.method.to_string(), "directions_may_differ": selection.directions_may_differ })
        }
        Tlv::WavelengthRestrictions(groups) => json!({ "groups": groups.iter().map(restriction).collect::<Value>() }),
        Tlv::InterfaceClasses(list) => interface_classes(list),
        Tlv::ClientSignals(list) => client_signals(list),
        Tlv::SrCapability(capability) => json!({
            "max_depth": capability.max_depth,
            "unlimited_depth": capability.unlimited_depth,
            "resolves_identifiers": capability.resolves_identifiers,
        }),
        Tlv::SetupType(kind) => json!({ "value": kind.to_string() }),
        Tlv::SetupTypes(supported) => json!({ "value": texts(&supported.types), "tlvs": tlvs(&supported.tlvs) }),
        Tlv::Address(address) => json!({ "value": address.to_string() }),
        Tlv::LabelRequest { layer: codes, payload } => joined(layer(*codes), json!({ "payload": payload.0 })),
        Tlv::LabelSet(labels) => endpoint_labels(labels),
        Tlv::Protection(protection) => json!({
            "secondary": protection.secondary,
            "protecting": protection.protecting,
            "notification": protection.notification,
            "operational": protection.operational,
            "lsp_flags": mask(protection.lsp_flags),
            "link_flags": mask(protection.link_flags.0),
            "in_place": protection.in_place,
            "required": protection.required,
            "segment_flags": mask(protection.segment_flags),
        }),
        Tlv::GmplsCapability(bits) => json!({ "flags": mask(*bits) }),
        Tlv::Unknown(_, value) => json!({ "bytes": hex(value) }),
        other => json!({ "value": format!("{other:?}") }),
    }
}

fn restriction(group: &WavelengthRestriction) -> Value {
    let links = match &group.links {
        Links::All => json!({ "scope": "all links" }),
        Links::List(links) => json!({ "scope": "links", "value": texts(links) }),
        Links::Range(first, last) => json!({ "scope": "link range", "value": texts([first, last]) }),
    };
    joined(links, label_set(&group.labels))
}

/// The flags are those of RFC 8779, 2.5.2.5.
fn endpoint_labels(labels: &SignalledLabelSet) -> Value {
    json!({
        "exclude": labels.exclude,
        "grid": labels.grid().map(|grid| grid.to_string()),
        "n": labels.numbers().to_string(),
        "loose": labels.flags & 4 != 0,
        "old": labels.flags & 2 != 0,
        "upstream": labels.flags & 1 != 0,
    })
}

pub fn interface_classes(list: &InterfaceClassList) -> Value {
    let classes = list.classes.iter().map(|class| {
        let defined_by = if class.standard { "standard class" } else { "vendor class" };
        json!({ "kind": defined_by, "code_point": class.code_point, "code": format!("{:#x}", class.class) })
    });
    json!({ "input": list.input, "output": list.output, "classes": classes.collect::<Value>() })
}

pub fn client_signals(list: &ClientSignalList) -> Value {
    json!({ "payloads": list.0.iter().map(|signal| signal.0).collect::<Value>() })
}
