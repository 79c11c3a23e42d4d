//! METRIC objects (RFC 5440, 7.8; RFC 8233, 3.1; RFC 8664, 4.5).

use pcep::object::{ErrorCode, Metric, MetricType, Object};
use rwa_core::{Bound, Cause, Cost};
use smallvec::SmallVec;

use super::{Reader, Reading, Stop, UNSUPPORTED, layer_metric};
use crate::pcep_adapter::no_path::NoPathReply;

/// The sum over links that a metric type stands for.
pub fn link_metric(kind: MetricType) -> Option<rwa_core::Metric> {
    match kind {
        MetricType::TE => Some(rwa_core::Metric::Te),
        MetricType::IGP => Some(rwa_core::Metric::Igp),
        MetricType::HOPS => Some(rwa_core::Metric::Hops),
        MetricType::DELAY => Some(rwa_core::Metric::Delay),
        _ => None,
    }
}

/// The highest whole sum that a bound allows.
pub(super) fn ceiling(object: &Object, value: f32) -> Reading<Cost> {
    // Routers send such values for "no bound".
    if (value.is_nan() || value < 0.0) && !object.mandatory {
        return Err(UNSUPPORTED);
    }
    if value.is_nan() {
        return Err(Stop::Invalid(ErrorCode::MALFORMED_OBJECT));
    }
    if value < 0.0 {
        let cause = pce_service::Cause::Rule(Cause::Bound(rwa_core::Metric::Te));
        return Err(Stop::Unmet(NoPathReply::new(cause).blaming([object])));
    }
    Ok(Cost(value as u64))
}

impl Reader<'_> {
    pub(super) fn read_metrics(&mut self, objects: &[Object]) -> Reading {
        let mut metrics = SmallVec::<[(&Object, &Metric); 4]>::new();
        for (object, metric) in objects.iter().filter_map(|object| Some((object, object.get::<Metric>()?))) {
            // Only the first of each type and B flag counts.
            if !metrics.iter().any(|(_, earlier)| (earlier.kind, earlier.bound) == (metric.kind, metric.bound)) {
                metrics.push((object, metric));
            }
        }
        // Of several to minimise, a mandatory one wins, then one that is not there just for its value, then TE.
        metrics.sort_by_key(|(object, metric)| {
            let counts_layers = layer_metric(metric.kind, 0).is_some();
            (!object.mandatory, metric.computed, counts_layers, link_metric(metric.kind), metric.kind, metric.bound)
        });
        let mut has_objective = false;
        for (object, metric) in metrics {
            match self.read_metric(object, metric, &mut has_objective) {
                Err(Stop::Unsupported(_)) if !object.mandatory => self.form.ignored.push(object.clone()),
                Ok(()) if (metric.computed || !metric.bound) && !self.form.reported.contains(&metric.kind) => {
                    self.form.reported.push(metric.kind);
                }
                outcome => outcome?,
            }
        }
        Ok(())
    }

    fn read_metric(&mut self, object: &Object, metric: &Metric, has_objective: &mut bool) -> Reading {
        match (link_metric(metric.kind), metric.kind, &mut self.spec.segments) {
            (Some(summed), ..) if metric.bound => {
                self.spec.bounds.push(Bound { metric: summed, max: ceiling(object, metric.value)? });
            }
            (Some(_), ..) if *has_objective && !metric.computed => return Err(UNSUPPORTED),
            (Some(_), ..) if *has_objective => {}
            (Some(summed), ..) => (self.spec.metric, *has_objective) = (summed, true),
            (_, MetricType::SID_DEPTH, Some(depth)) if metric.bound => {
                let max = usize::try_from(ceiling(object, metric.value)?.0).unwrap_or(usize::MAX);
                if max > depth.max {
                    return Err(Stop::Invalid(ErrorCode::SID_DEPTH_EXCEEDED));
                }
                depth.max = max;
            }
            (_, MetricType::SID_DEPTH, Some(depth)) if !self.in_set => depth.minimise = true,
            (_, MetricType::ADAPTATIONS | MetricType::LAYERS, _) => {
                self.read_layer_metric(object, metric, *has_objective)?
            }
            (_, MetricType::DELAY_VARIATION | MetricType::LOSS, _) => {
                return Err(Stop::Unsupported(ErrorCode::UNSUPPORTED_PERFORMANCE_CONSTRAINT));
            }
            _ => return Err(UNSUPPORTED),
        }
        Ok(())
    }
}
