//! Chooses the model of an amplifier that the plan leaves open.

use std::sync::Arc;

use crate::amplifier::AmplifierType;
use crate::units::{Band, db};

/// An amplifier may be padded by this much to reach its least gain.
const MAX_PADDING_DB: f64 = 3.0;
/// Where none has the power, those this close to the strongest compete by noise.
const NEARLY_DB: f64 = 0.3;
/// Models are compared with 1 mW of input in so many channels.
const CHANNELS: f64 = 88.0;

/// What an amplifier has to do.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Duty {
    pub band: Band,
    pub gain_db: f64,
    pub output_dbm: f64,
    /// How far beyond its flat gain it may be driven.
    pub extended_gain_db: f64,
    pub allows_raman: bool,
}

impl Duty {
    /// How much more gain or power a model could give.
    pub fn room_db(&self, kind: &AmplifierType) -> f64 {
        let input_dbm = self.output_dbm - self.gain_db;
        (input_dbm + kind.flat_gain_db() + self.extended_gain_db).min(kind.most_output_dbm) - self.output_dbm
    }

    /// The quietest of those that come closest to the duty. Among equals it is the first, with Raman models last.
    pub fn choose<'a>(&self, kinds: &'a [Arc<AmplifierType>]) -> Option<&'a Arc<AmplifierType>> {
        let covering =
            |is_raman| kinds.iter().filter(move |kind| kind.is_raman == is_raman && kind.band.covers(self.band));
        let padding = |kind: &AmplifierType| if kind.is_raman { 0.0 } else { MAX_PADDING_DB };
        let mut able: Vec<_> = (covering(false).chain(covering(true).filter(|_| self.allows_raman)))
            .filter(|kind| self.gain_db + padding(kind) > kind.least_gain_db)
            .collect();
        if able.is_empty() {
            able.extend(covering(false));
        }
        let most_room = able.iter().map(|kind| self.room_db(kind)).reduce(f64::max)?;
        let least_room = if most_room > 0.0 { 0.0 } else { most_room - NEARLY_DB };
        let noise = |kind: &AmplifierType| kind.noise_figure_db(self.gain_db, -db(CHANNELS));
        able.retain(|kind| self.room_db(kind) > least_room);
        able.into_iter().min_by(|one, other| noise(one).total_cmp(&noise(other)))
    }
}
