//! Subobjects as records.

use pcep::subobject::{Attribute, Element, Exclusion, Hop, HopAttribute, RecordedHop, Segment, SegmentTarget, Sid};
use serde_json::{Value, json};

use super::tlvs::{client_signals, interface_classes};
use super::{hex, joined, label, label_set, mask};

pub fn hops(hops: &[Hop]) -> Value {
    hops.iter().map(|hop| joined(element(&hop.element), json!({ "loose": hop.loose }))).collect()
}

pub fn recorded_hops(hops: &[RecordedHop]) -> Value {
    hops.iter().map(|hop| joined(element(&hop.element), json!({ "flags": mask(hop.flags) }))).collect()
}

pub fn exclusions(exclusions: &[Exclusion]) -> Value {
    let record = |exclusion: &Exclusion| {
        let mut record = element(&exclusion.element);
        if matches!(exclusion.element, Element::Prefix { .. } | Element::Unnumbered(_)) {
            record["attribute"] = exclusion.attribute.to_string().into();
        }
        joined(record, json!({ "best_effort": exclusion.best_effort }))
    };
    exclusions.iter().map(record).collect()
}

fn element(element: &Element) -> Value {
    let signals = |kind: &str, attribute: &Attribute| json!({ "subobject": kind, "attribute": attribute.to_string() });
    match element {
        Element::Prefix { address, length } => json!({ "subobject": "prefix", "value": format!("{address}/{length}") }),
        Element::Unnumbered(port) => {
            json!({ "subobject": "unnumbered", "router": port.router, "interface": port.interface })
        }
        Element::Label(value) => {
            let fields = value.lambda().map_or_else(|| json!({ "c_type": value.c_type() }), label);
            let rest = json!({ "bytes": hex(value.bytes()), "upstream": value.is_upstream() });
            joined(joined(json!({ "subobject": "label" }), fields), rest)
        }
        Element::Component { upstream, id } => {
            json!({ "subobject": "component", "value": id.to_string(), "upstream": upstream })
        }
        Element::AutonomousSystem(number) => json!({ "subobject": "AS", "value": number }),
        Element::Srlg(group) => json!({ "subobject": "SRLG", "value": group }),
        Element::Exclusions(list) => json!({ "subobject": "EXRS", "subobjects": exclusions(list) }),
        Element::HopAttributes { required, attributes } => {
            let tlvs: Value = attributes.iter().map(hop_attribute).collect();
            json!({ "subobject": "hop attributes", "required": required, "tlvs": tlvs })
        }
        Element::Segment(value) => segment(value),
        Element::PathKey { key, pce } => json!({ "subobject": "path key", "value": key, "pce": pce }),
        Element::InterfaceClasses(of, list) => joined(signals("interface classes", of), interface_classes(list)),
        Element::ClientSignals(of, list) => joined(signals("client signals", of), client_signals(list)),
        Element::Unknown(kind, bytes) => json!({ "subobject": kind.to_string(), "bytes": hex(bytes) }),
        other => json!({ "subobject": format!("{other:?}") }),
    }
}

fn hop_attribute(attribute: &HopAttribute) -> Value {
    match attribute {
        HopAttribute::Allocation(allocation) => joined(
            json!({ "tlv": "Wavelength Allocation", "link": allocation.link.to_string(), "explicit": allocation.explicit }),
            label_set(&allocation.labels),
        ),
        HopAttribute::Processing(blocks) => {
            let first = blocks.iter().map(|block| block.blocks.ranges().next().map(|ids| *ids.start()));
            json!({ "tlv": "WSON Processing", "resource_blocks": first.collect::<Vec<_>>() })
        }
        HopAttribute::Unknown(kind, value) => json!({ "tlv": kind.to_string(), "bytes": hex(value) }),
        other => json!({ "tlv": format!("{other:?}") }),
    }
}

fn segment(segment: &Segment) -> Value {
    let sid = match segment.sid {
        Some(Sid::Label(label)) => json!({ "label": label }),
        Some(Sid::StackEntry(entry)) => json!({ "label": entry >> 12, "stack_entry": format!("{entry:#010x}") }),
        Some(Sid::Index(index)) => json!({ "index": index }),
        None => Value::Null,
    };
    let adjacency = |local: String, remote: String| json!({ "local": local, "remote": remote });
    let target = match segment.target.as_deref() {
        Some(SegmentTarget::Node(node)) => json!({ "node": node }),
        Some(SegmentTarget::Ipv4Adjacency(local, remote)) => adjacency(local.to_string(), remote.to_string()),
        Some(SegmentTarget::Ipv6Adjacency(local, remote)) => adjacency(local.to_string(), remote.to_string()),
        Some(SegmentTarget::UnnumberedAdjacency(local, remote)) => adjacency(local.to_string(), remote.to_string()),
        Some(SegmentTarget::LinkLocalAdjacency(local, remote)) => {
            adjacency(format!("{}#{}", local.0, local.1), format!("{}#{}", remote.0, remote.1))
        }
        Some(other) => json!({ "target": format!("{other:?}") }),
        None => Value::Null,
    };
    joined(joined(json!({ "subobject": "segment" }), sid), target)
}
