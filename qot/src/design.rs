//! Completes a line: splits long fibres, adds amplifiers and padding, and sets each gain.

use std::sync::Arc;

use crate::amplifier::AmplifierType;
use crate::fibre::Fibre;
use crate::line::{Amplifier, Comb, Line, Part, Target};
use crate::selection::Duty;
use crate::units::{Band, db};

/// No real line comes near it, and the work of one stays bounded.
const MAX_SPANS: usize = 4096;

/// What a plan says of an amplifier. The design works out the rest.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// Its model.
    pub kind: Option<Arc<AmplifierType>>,
    /// Without one, the models to choose from, in place of any other list.
    pub choices: Vec<Arc<AmplifierType>>,
    /// Its gain, which counts only without [`Rules::holds_power`].
    pub gain_db: Option<f64>,
    /// A channel's power at its output, above the reference.
    pub power_offset_db: Option<f64>,
    /// The attenuator before it.
    pub input_voa_db: f64,
    /// The attenuator after it.
    pub output_voa_db: Option<f64>,
    /// How much more the lowest frequency of its band gains than the highest.
    pub tilt_db: f64,
}

/// One part of a line as planned.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Element {
    /// A fibre of any length.
    Fibre(Fibre),
    /// A splice or a patch panel, with its loss in dB. No amplifier is added beside it.
    Fused(f64),
    /// An amplifier.
    Amplifier(Settings),
}

/// What the ROADMs at the ends of a line ask of it.
#[derive(Debug, Clone, Copy)]
pub struct Site<'a> {
    /// What the first sends into the line.
    pub target: Target,
    /// The models that may follow the first. None means any.
    pub boosters: &'a [Arc<AmplifierType>],
    /// The models that may precede the second. None means any.
    pub preamplifiers: &'a [Arc<AmplifierType>],
}

/// Why a line cannot be designed.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum DesignError {
    /// Its fibres would be cut into thousands.
    #[error("the line would have more than {MAX_SPANS} spans")]
    TooManySpans,
    /// Its amplifiers have no frequency in common with the reference signal.
    #[error("the line's amplifiers and the reference signal have no band in common")]
    NoBand,
    /// No model on offer can serve at one place.
    #[error("no amplifier type can be amplifier {number} of the line, with a gain of {gain_db:.1} dB over its band")]
    NoAmplifier {
        /// Its place among the line's amplifiers, from 1.
        number: usize,
        /// What it would have to give.
        gain_db: f64,
    },
    /// A model with tilt or ripple has no [`AmplifierType::gain_tilt`].
    #[error("the amplifier type \"{0}\" has tilt or gain ripple, but no curve of its dynamic gain tilt")]
    NoGainTilt(String),
}

/// How an operator builds lines.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Rules {
    /// The signal that lines are designed for.
    pub reference: Comb,
    /// The power of one of its channels into a span of the reference loss.
    pub power_dbm: f64,
    /// Whether all its channels count, even those that a line's amplifiers do not cover.
    pub counts_all_channels: bool,
    /// Whether amplifiers hold their output power, rather than the gain that the plan gives.
    pub holds_power: bool,
    /// A span with more loss than this gets more power.
    pub reference_loss_db: f64,
    /// In dB of power for each dB of loss.
    pub power_slope: f64,
    /// The least and the most that a span's power differs from the reference, and the step.
    pub power_offsets_db: [f64; 3],
    /// A fibre this long is split.
    pub longest_span_m: f64,
    /// A span with less loss is padded.
    pub least_loss_db: f64,
    /// The loss that a fibre gains by the end of its life.
    pub ageing_db: f64,
    /// How far beyond its flat gain an amplifier may be driven.
    pub extended_gain_db: f64,
    /// A Raman amplifier needs a fibre with less.
    pub raman_loss_db_per_km: f64,
    /// What an automatic output attenuator leaves in reserve.
    pub voa_margin_db: f64,
    /// Its step.
    pub voa_step_db: f64,
    /// The models to choose from where no other list applies.
    pub amplifiers: Vec<Arc<AmplifierType>>,
}

impl Default for Rules {
    /// 96 channels of 32 GBd at 0 dBm into every span, and no amplifier to choose.
    fn default() -> Self {
        let centres = Band { low_hz: 191.35e12, high_hz: 196.1e12 };
        Self {
            reference: Comb { centres, spacing_hz: 50e9, baud: 32e9, offset_db: 0.0 },
            power_dbm: 0.0,
            counts_all_channels: false,
            holds_power: true,
            reference_loss_db: 20.0,
            power_slope: 0.3,
            power_offsets_db: [0.0; 3],
            longest_span_m: 150e3,
            least_loss_db: 10.0,
            ageing_db: 0.0,
            extended_gain_db: 2.5,
            raman_loss_db_per_km: 0.25,
            voa_margin_db: 1.0,
            voa_step_db: 0.5,
            amplifiers: Vec::new(),
        }
    }
}

/// The loss between two amplifiers, as the design counts it.
#[derive(Debug, Clone, Copy)]
struct Run {
    /// For the power of the amplifier before it.
    ahead_db: f64,
    /// For the gain of the one after it.
    behind_db: f64,
}

impl Rules {
    /// Into how many spans of equal length a fibre is cut.
    pub fn spans(&self, length_m: f64) -> usize {
        if length_m < self.longest_span_m {
            return 1;
        }
        let shortest = (5e3 * self.least_loss_db).max(50e3);
        let aim = shortest.max(self.longest_span_m.min(90e3));
        let fewer = (length_m / aim).floor();
        let (longer, shorter) = (length_m / fewer, length_m / (fewer + 1.0));
        let takes_fewer = match [longer, shorter].map(|span| (shortest..=self.longest_span_m).contains(&span)) {
            [fits, also] if fits != also => fits,
            _ => longer <= self.longest_span_m && longer - aim <= aim - shorter,
        };
        (if takes_fewer { fewer } else { fewer + 1.0 }) as usize
    }

    /// The line that these rules make of a plan.
    pub fn design(&self, plan: &[Element], site: Site) -> Result<Line, DesignError> {
        let mut elements = self.completed(plan)?;
        let runs: Vec<_> =
            elements.split_mut(|element| matches!(element, Element::Amplifier(_))).map(|run| self.pad(run)).collect();
        let given = elements.iter().filter_map(|element| match element {
            Element::Amplifier(settings) => Some(settings.kind.as_ref()?.band),
            _ => None,
        });
        let band = given.fold(self.reference.centres, Band::intersection);
        if band.width_hz() < 0.0 {
            return Err(DesignError::NoBand);
        }
        let counted = if self.counts_all_channels { self.reference.centres } else { band };
        let total_dbm = self.power_dbm + db(counted.carriers(self.reference.spacing_hz) as f64);

        // A channel's power above the reference, as it enters the next run.
        let mut level_db = site.target.dbm(&self.reference) - self.power_dbm;
        let (mut parts, mut number) = (Vec::with_capacity(elements.len()), 0);
        for (index, element) in elements.iter().enumerate() {
            parts.push(match element {
                &Element::Fibre(fibre) => Part::Fibre(fibre),
                &Element::Fused(loss_db) => Part::Loss(loss_db),
                Element::Amplifier(settings) => {
                    let (before, is_last) = (elements[..index].last(), index + 1 == elements.len());
                    let lists = [
                        &settings.choices[..],
                        if before.is_none() { site.boosters } else { &[] },
                        if is_last { site.preamplifiers } else { &[] },
                    ];
                    let choices = lists.into_iter().find(|list| !list.is_empty()).unwrap_or(&self.amplifiers);
                    let input_db = level_db - runs[number].behind_db - settings.input_voa_db;
                    number += 1;
                    let offset_db = self.power_offset(settings, input_db, (!is_last).then_some(runs[number]));
                    let duty = Duty {
                        band,
                        gain_db: offset_db - input_db,
                        output_dbm: total_dbm + offset_db,
                        extended_gain_db: self.extended_gain_db,
                        allows_raman: matches!(before, Some(Element::Fibre(fibre))
                            if fibre.loss_db_per_km < self.raman_loss_db_per_km),
                    };
                    let kind = settings.kind.as_ref().or_else(|| duty.choose(choices));
                    let kind = kind.ok_or(DesignError::NoAmplifier { number, gain_db: duty.gain_db })?;
                    let amplifier = self.set(kind, settings, &duty)?;
                    level_db = input_db + amplifier.gain_db - amplifier.output_voa_db;
                    Part::Amplifier(amplifier)
                }
            });
        }
        Ok(Line { target: site.target, parts })
    }

    /// Splits and ages the fibres, and puts an amplifier wherever one meets another or a ROADM.
    fn completed(&self, plan: &[Element]) -> Result<Vec<Element>, DesignError> {
        let (mut elements, mut spans) = (Vec::new(), 0_usize);
        for (index, element) in plan.iter().enumerate() {
            let &Element::Fibre(whole) = element else {
                elements.push(element.clone());
                continue;
            };
            let count = self.spans(whole.length_m);
            spans =
                Some(spans.saturating_add(count)).filter(|&all| all <= MAX_SPANS).ok_or(DesignError::TooManySpans)?;
            for piece in 1..=count {
                if matches!(elements.last(), None | Some(Element::Fibre(_))) {
                    elements.push(Element::Amplifier(Settings::default()));
                }
                let is_spliced = piece == count && matches!(plan.get(index + 1), Some(Element::Fused(_)));
                let connector_out_db = whole.connector_out_db + if is_spliced { 0.0 } else { self.ageing_db };
                elements.push(Element::Fibre(Fibre {
                    length_m: whole.length_m / count as f64,
                    connector_out_db,
                    ..whole
                }));
            }
        }
        if let Some(Element::Fibre(_)) = elements.last() {
            elements.push(Element::Amplifier(Settings::default()));
        }
        Ok(elements)
    }

    fn pad(&self, run: &mut [Element]) -> Run {
        let loss = |element: &Element| match element {
            Element::Fibre(fibre) => fibre.loss_db(),
            &Element::Fused(loss_db) => loss_db,
            Element::Amplifier(_) => 0.0,
        };
        let (loss_db, is_alone) = (run.iter().map(loss).sum(), run.len() == 1);
        match run {
            [Element::Fibre(first)] | [Element::Fibre(first), .., Element::Fibre(_)]
                if loss_db < self.least_loss_db =>
            {
                // GNPy counts an attenuator of the plan twice here, and the figures are to be its own.
                let behind_db = self.least_loss_db + first.attenuator_db;
                first.attenuator_db += self.least_loss_db - loss_db;
                Run { ahead_db: if is_alone { behind_db } else { self.least_loss_db }, behind_db }
            }
            _ => Run { ahead_db: loss_db, behind_db: loss_db },
        }
    }

    /// A channel's power at an amplifier's output, above the reference. No run is `ahead` if a ROADM is.
    fn power_offset(&self, settings: &Settings, input_db: f64, ahead: Option<Run>) -> f64 {
        let [least, most, step] = self.power_offsets_db;
        let for_run =
            |run: Run| snap((run.ahead_db - self.reference_loss_db) * self.power_slope, step).max(least).min(most);
        let by_gain = settings.gain_db.filter(|_| !self.holds_power).map(|gain_db| input_db + gain_db);
        (by_gain.or(settings.power_offset_db))
            .unwrap_or_else(|| settings.output_voa_db.unwrap_or(0.0) + ahead.map_or(0.0, for_run))
    }

    fn set(&self, kind: &Arc<AmplifierType>, settings: &Settings, duty: &Duty) -> Result<Amplifier, DesignError> {
        if !kind.is_flat(settings.tilt_db) && kind.gain_tilt.is_zero() {
            return Err(DesignError::NoGainTilt(kind.name.clone()));
        }
        let spare_power_db = kind.most_output_dbm - duty.output_dbm;
        let room_db = match settings.kind {
            None => duty.room_db(kind),
            Some(_) if self.holds_power => spare_power_db,
            Some(_) => spare_power_db - settings.input_voa_db,
        };
        let gain_db = duty.gain_db + room_db.min(0.0);
        let automatic_db = if self.holds_power && kind.has_automatic_voa && settings.output_voa_db.is_none() {
            (snap(spare_power_db.min(kind.flat_gain_db() - gain_db), self.voa_step_db) - self.voa_margin_db).max(0.0)
        } else {
            0.0
        };
        Ok(Amplifier {
            kind: Arc::clone(kind),
            gain_db: gain_db + automatic_db,
            tilt_db: settings.tilt_db,
            input_voa_db: settings.input_voa_db,
            output_voa_db: settings.output_voa_db.unwrap_or(automatic_db),
        })
    }
}

/// The nearest multiple of a step, which is whole tenths or else a hundredth.
fn snap(value: f64, step: f64) -> f64 {
    let tenths = (step * 10.0).round_ties_even();
    if tenths < 1.0 {
        return (value * 100.0).round_ties_even() / 100.0;
    }
    (value / (tenths / 10.0)).round_ties_even() * tenths / 10.0
}
