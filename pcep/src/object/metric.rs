//! What to minimise and what to bound: METRIC (RFC 5440, 7.8), OF (RFC 5541, 3.1) and BU (RFC 8233, 3.2).

use super::{Format, Objective};
use crate::Fault;
use crate::code_points::code_point;
use crate::tlv::{self, Tlv};
use crate::wire::{Reader, Writer};

code_point! {
    /// What a METRIC object measures. Delays are in microseconds.
    MetricType(u8) {
        IGP = 1 "IGP metric",
        TE = 2 "TE metric",
        HOPS = 3 "hop count",
        AGGREGATE_BANDWIDTH = 4 "aggregate bandwidth consumption",
        MOST_LOADED_LINK = 5 "load of the most loaded link",
        CUMULATIVE_IGP = 6 "cumulative IGP cost",
        CUMULATIVE_TE = 7 "cumulative TE cost",
        SID_DEPTH = 11 "SID depth",
        DELAY = 12 "path delay",
        DELAY_VARIATION = 13 "path delay variation",
        LOSS = 14 "path loss",
        ADAPTATIONS = 18 "number of adaptations",
        LAYERS = 19 "number of layers",
    }
}

/// A metric to minimise, a bound on one, or its value on a path.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Metric {
    /// What is measured.
    pub kind: MetricType,
    /// The B flag: `value` is a bound that the path must not exceed.
    pub bound: bool,
    /// The C flag: the response must give the path's value.
    pub computed: bool,
    /// The bound, or the path's value.
    pub value: f32,
}

impl Format for Metric {
    fn decode(_: u8, body: &mut Reader<'_>) -> Result<Self, Fault> {
        let [_, _, flags, kind] = body.array()?;
        Ok(Self { kind: MetricType(kind), bound: flags & 1 != 0, computed: flags & 2 != 0, value: body.f32()? })
    }

    fn encode(&self, out: &mut Writer<'_>) {
        out.bytes(&[0, 0, u8::from(self.computed) << 1 | u8::from(self.bound), self.kind.0]);
        out.f32(self.value);
    }
}

/// The objective function that is asked for, or was applied.
#[derive(Debug, Clone, PartialEq)]
pub struct ObjectiveFunction {
    /// The function.
    pub code: Objective,
    /// Optional TLVs.
    pub tlvs: Vec<Tlv>,
}

impl From<Objective> for ObjectiveFunction {
    fn from(code: Objective) -> Self {
        Self { code, tlvs: Vec::new() }
    }
}

impl Format for ObjectiveFunction {
    fn decode(_: u8, body: &mut Reader<'_>) -> Result<Self, Fault> {
        Ok(Self { code: Objective((body.u32()? >> 16) as u16), tlvs: tlv::decode_all(body)? })
    }

    fn encode(&self, out: &mut Writer<'_>) {
        out.u32(u32::from(self.code.0) << 16);
        tlv::encode_all(&self.tlvs, out);
    }
}

code_point! {
    /// Which use of a link a BU object limits.
    UtilizationType(u8) {
        LINK = 1 "link bandwidth utilization",
        RESERVED = 2 "link reserved bandwidth utilization",
    }
}

/// A limit on how full each link of the path may be.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct BandwidthUtilization {
    /// What is limited.
    pub kind: UtilizationType,
    /// The limit, in percent.
    pub percent: f32,
}

impl Format for BandwidthUtilization {
    fn decode(_: u8, body: &mut Reader<'_>) -> Result<Self, Fault> {
        let [_, _, _, kind] = body.array()?;
        Ok(Self { kind: UtilizationType(kind), percent: body.f32()? })
    }

    fn encode(&self, out: &mut Writer<'_>) {
        out.u32(self.kind.0.into());
        out.f32(self.percent);
    }
}
