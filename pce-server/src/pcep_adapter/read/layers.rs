//! The layers of a path (RFC 8282).

use gmpls::{Encoding, Switching};
use pce_service::{Cause, LayerName};
use pcep::object::{AdaptationCapability, InterLayer, LayerCodes, Metric, MetricType, Object, RpFlags, SwitchLayer};
use rwa_core::Cause as Rule;

use super::metrics::ceiling;
use super::{Reader, Reading, Stop, UNSUPPORTED};
use crate::pcep_adapter::no_path::NoPathReply;

/// Into a lightpath, and out of it.
const ADAPTATIONS_PER_LIGHTPATH: usize = 2;

/// The value of the metric for adaptations or for layers, on a path with so many new lightpaths.
pub fn layer_metric(kind: MetricType, lightpaths: usize) -> Option<usize> {
    match kind {
        MetricType::ADAPTATIONS => Some(ADAPTATIONS_PER_LIGHTPATH * lightpaths),
        MetricType::LAYERS => Some(1 + lightpaths.min(1)),
        _ => None,
    }
}

impl Reader<'_> {
    /// Section 3.1. It only gives leave, so a request that cannot use that keeps to the existing links.
    pub(super) fn read_inter_layer(&mut self, asked: InterLayer, is_usable: bool) {
        self.form.inter_layer = Some(asked);
        if asked.allowed && (asked.multi_layer || asked.triggered) {
            // There are no virtual TE links, and the paths of a server layer would show what a key is to hide.
            let can_tell = (asked.multi_layer || self.rp.flags.contains(RpFlags::LOOSE)) && !self.peer.policy.path_keys;
            self.spec.inter_layer.get_or_insert_default().max_lightpaths = (!is_usable || !can_tell).then_some(0);
        }
    }

    /// Section 3.2
    pub(super) fn read_switch_layer(&mut self, rules: &SwitchLayer) -> Reading {
        let rows =
            |include| rules.0.iter().filter(move |rule| rule.include == include).map(|rule| layer_name(rule.layer));
        let included: Vec<_> = rows(true).collect::<Option<_>>().ok_or(UNSUPPORTED)?;
        match included[..] {
            _ if self.spec.inter_layer.is_some() => self.spec.crossed_layers = included,
            [] => {}
            [layer] => self.spec.layer = Some(layer),
            _ => return Err(UNSUPPORTED),
        }
        // No LSP is of a layer that is unknown here.
        self.spec.excluded_layers = rows(false).flatten().collect();
        Ok(())
    }

    /// Section 3.3
    pub(super) fn read_adaptation(&mut self, wanted: AdaptationCapability) -> Reading {
        self.spec.client_layer = Some(layer_name(wanted.0).ok_or(UNSUPPORTED)?);
        Ok(())
    }

    /// Section 3.4. One that is not the first objective, and asks for its value, is only reported.
    pub(super) fn read_layer_metric(&mut self, object: &Object, metric: &Metric, has_objective: bool) -> Reading {
        let max = metric.bound.then(|| ceiling(object, metric.value)).transpose()?;
        let max = match (max.map(|max| usize::try_from(max.0).unwrap_or(usize::MAX)), metric.kind) {
            (Some(0), MetricType::LAYERS) => {
                return Err(Stop::Unmet(NoPathReply::new(Cause::Rule(Rule::Lightpaths)).blaming([object])));
            }
            (max, MetricType::LAYERS) => max.filter(|&layers| layers == 1).map(|_| 0),
            (max, _) => max.map(|adaptations| adaptations / ADAPTATIONS_PER_LIGHTPATH),
        };
        if let Some(leave) = &mut self.spec.inter_layer {
            leave.max_lightpaths = leave.max_lightpaths.into_iter().chain(max).min();
            leave.fewest_lightpaths |= !(metric.bound || has_objective && metric.computed);
        }
        Ok(())
    }
}

/// The encoding zero is any.
fn layer_name(codes: LayerCodes) -> Option<LayerName> {
    let encoding = if codes.encoding == 0 { None } else { Some(Encoding::from_code(codes.encoding)?) };
    Some(LayerName(Switching::from_code(codes.switching)?, encoding))
}
