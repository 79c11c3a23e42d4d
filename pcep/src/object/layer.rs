//! The objects of inter-layer path computation (RFC 8282, 3).

use super::{Format, LayerCodes};
use crate::Fault;
use crate::tlv::{self, Tlv};
use crate::wire::{Reader, Writer};

impl LayerCodes {
    fn decode(body: &mut Reader<'_>) -> Result<Self, Fault> {
        let [switching, encoding, _, _] = body.array()?;
        Ok(Self { switching, encoding })
    }

    fn encode(self, out: &mut Writer<'_>) {
        out.bytes(&[self.switching, self.encoding, 0, 0]);
    }
}

/// Whether a path may cross layers.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct InterLayer {
    /// The I flag: the path may use more than one layer.
    pub allowed: bool,
    /// The M flag: the ERO is to show the hops of every layer.
    pub multi_layer: bool,
    /// The T flag: signalling may trigger LSPs in a lower layer.
    pub triggered: bool,
}

impl Format for InterLayer {
    fn decode(_: u8, body: &mut Reader<'_>) -> Result<Self, Fault> {
        let flags = body.u32()?;
        Ok(Self { allowed: flags & 1 != 0, multi_layer: flags & 2 != 0, triggered: flags & 4 != 0 })
    }

    fn encode(&self, out: &mut Writer<'_>) {
        out.u32(u32::from(self.allowed) | u32::from(self.multi_layer) << 1 | u32::from(self.triggered) << 2);
    }
}

/// The layers that a path must use, and those that it must not.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SwitchLayer(pub Vec<LayerRule>);

/// One row of a SWITCH-LAYER object.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct LayerRule {
    /// The layer.
    pub layer: LayerCodes,
    /// The I flag: the path must use the layer, rather than avoid it.
    pub include: bool,
}

impl Format for SwitchLayer {
    fn decode(_: u8, body: &mut Reader<'_>) -> Result<Self, Fault> {
        let rows = body.list(|body| {
            let [encoding, switching, _, flags] = body.array()?;
            Ok(LayerRule { layer: LayerCodes { switching, encoding }, include: flags & 1 != 0 })
        });
        rows.map(Self)
    }

    fn encode(&self, out: &mut Writer<'_>) {
        for row in &self.0 {
            out.bytes(&[row.layer.encoding, row.layer.switching, 0, row.include.into()]);
        }
    }
}

/// The client layer that both ends of the path must be able to adapt.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct AdaptationCapability(pub LayerCodes);

impl Format for AdaptationCapability {
    fn decode(_: u8, body: &mut Reader<'_>) -> Result<Self, Fault> {
        LayerCodes::decode(body).map(Self)
    }

    fn encode(&self, out: &mut Writer<'_>) {
        self.0.encode(out);
    }
}

/// That the path before it lies in a server layer.
#[derive(Debug, Clone, PartialEq)]
pub struct ServerIndication {
    /// That layer.
    pub layer: LayerCodes,
    /// Optional TLVs.
    pub tlvs: Vec<Tlv>,
}

impl Format for ServerIndication {
    fn decode(_: u8, body: &mut Reader<'_>) -> Result<Self, Fault> {
        Ok(Self { layer: LayerCodes::decode(body)?, tlvs: tlv::decode_all(body)? })
    }

    fn encode(&self, out: &mut Writer<'_>) {
        self.layer.encode(out);
        tlv::encode_all(&self.tlvs, out);
    }
}
