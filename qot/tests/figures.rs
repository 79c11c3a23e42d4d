//! The model against figures that GNPy 3.0.1 gives for the same equipment.

#![allow(clippy::unwrap_used)]

use std::sync::Arc;

use qot::{
    AmplifierType, Band, Comb, Curve, DesignError, Distortion, Element, Fibre, Line, NoiseModel, Part, Penalty, Rules,
    Settings, Site, Stage, Target, Transceiver, db, linear,
};

const SITE: Site = Site { target: Target::Dbm(-20.0), boosters: &[], preamplifiers: &[] };

#[track_caller]
fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual - expected).abs() <= tolerance, "{actual} is not {expected}");
}

fn variable(name: &str, [least_gain_db, flat_gain_db]: [f64; 2], [least_db, most_db]: [f64; 2]) -> AmplifierType {
    let noise = NoiseModel::VariableGain { least_db, most_db };
    AmplifierType::new(name, Stage { noise, least_gain_db, flat_gain_db }, 23.0)
}

fn medium() -> AmplifierType {
    variable("medium", [15.0, 26.0], [6.0, 10.0])
}

fn low() -> AmplifierType {
    variable("low", [8.0, 16.0], [6.5, 11.0])
}

fn rules() -> Rules {
    let mut rules = Rules::default();
    rules.reference.centres.high_hz = 195.1e12;
    rules.power_offsets_db = [-2.0, 3.0, 0.5];
    rules.amplifiers = vec![medium().into(), low().into()];
    rules
}

fn comb(gbaud: f64, spacing_ghz: f64) -> Comb {
    Comb { baud: gbaud * 1e9, spacing_hz: spacing_ghz * 1e9, ..Rules::default().reference }
}

fn fibre(km: f64) -> Element {
    let mut fibre = Fibre::new(km * 1e3, 0.2);
    fibre.pmd_s_per_root_m = 1.265e-15;
    Element::Fibre(fibre)
}

fn amplifier(kind: AmplifierType, tilt_db: f64) -> Element {
    let mut settings = Settings::default();
    (settings.kind, settings.tilt_db) = (Some(Arc::new(kind)), tilt_db);
    Element::Amplifier(settings)
}

fn gains(line: &Line) -> Vec<String> {
    line.amplifiers().map(|amplifier| format!("{} {:.4}", amplifier.kind.name, amplifier.gain_db)).collect()
}

#[test]
fn noise_figures_follow_gain_padding_stages_and_input() {
    let input_dbm = -db(88.0);
    assert_near(medium().noise_figure_db(20.0, input_dbm), 6.5787, 1e-4);
    assert_near(low().noise_figure_db(6.0, input_dbm), 13.0, 1e-9);
    let mut both = medium();
    both.second_stage = Some(low().stage);
    assert_near(both.noise_figure_db(30.0, input_dbm), 6.0858, 1e-4);
    let mut masked = low();
    masked.stage.noise = NoiseModel::OpenRoadm(vec![-5.952e-4, -6.25e-2, -1.071, 28.99]);
    assert_near(masked.noise_figure_db(20.0, input_dbm), 7.9951, 1e-4);
}

#[test]
fn a_span_disturbs_the_middle_of_the_band_most() {
    let shares = Fibre::new(80e3, 0.2).interference(191.35e12, 50e9, 32e9, &[1e-3; 96]);
    assert_near(shares[0], 6.6694e-4, 1e-8);
    assert_near(shares[35], 1.03798e-3, 1e-8);
}

#[test]
fn a_long_fibre_becomes_a_line_of_amplified_spans() {
    let line = rules().design(&[fibre(336.951)], SITE).unwrap();
    assert_eq!(gains(&line), ["medium 19.0000", "low 16.8476", "low 16.8476", "low 16.8476", "low 17.8476"]);
    let distortion = line.distortion();
    assert_near(distortion.cd_ps_nm, 5627.08, 0.01);
    assert_near(distortion.pmd_ps2, 0.5392, 1e-4);

    for (gbaud, spacing, channels, first, verdict) in
        [(32.0, 37.5, 127, 8.52794e-3, 23.7390), (66.0, 75.0, 64, 1.36312e-2, 25.2781)]
    {
        let mut transceiver = Transceiver::new(12.0);
        (transceiver.gbaud, transceiver.tx_osnr_db) = (Some(gbaud), Some(40.0));
        let table = line.table(&comb(gbaud, spacing));
        let noises: Vec<_> = table.gsnr_db.iter().map(|gsnr| transceiver.noise_of(gsnr.unwrap())).collect();
        assert_eq!(noises.len(), channels);
        assert_near(noises[0] * gbaud / 12.5, first, 1e-7);
        let worst = noises.into_iter().fold(0.0, f64::max);
        let gsnr_db = transceiver.gsnr_db(worst, linear(-38.0), distortion);
        assert_near(gsnr_db, verdict, 1e-4);
        assert_near(transceiver.most_noise(gsnr_db, linear(-38.0)), worst, 1e-12);
    }
}

#[test]
fn a_short_run_is_padded_and_a_splice_takes_no_amplifier() {
    let line = rules().design(&[fibre(10.0), Element::Fused(1.0), fibre(15.0)], SITE).unwrap();
    assert_eq!(gains(&line), ["low 18.0000", "low 12.0000"]);
    assert!(matches!(line.parts[1], Part::Fibre(first) if (first.attenuator_db - 4.0).abs() < 1e-9));
}

#[test]
fn channels_outside_an_amplifier_stay_dark() {
    let mut narrow = medium();
    narrow.band = Band { low_hz: 191.4e12, high_hz: 191.6e12 };
    let table = rules().design(&[amplifier(narrow, 0.0), fibre(80.0)], SITE).unwrap().table(&comb(32.0, 50.0));
    let lit: Vec<_> = (0..96).filter(|&channel| table.gsnr_db[channel].is_some()).collect();
    assert_eq!(lit, [2, 3, 4]);
}

#[test]
fn tilt_favours_low_frequencies_and_needs_a_curve() {
    let design = |kind, tilt_db| rules().design(&[amplifier(kind, tilt_db), fibre(120.0)], SITE);
    assert_eq!(design(medium(), 2.0), Err(DesignError::NoGainTilt("medium".into())));
    let mut kind = medium();
    kind.gain_tilt = Curve(vec![1.0, 2.0]);
    let [flat, tilted] = [0.0, 2.0].map(|tilt| design(kind.clone(), tilt).unwrap().table(&comb(32.0, 50.0)));
    assert!(tilted.gsnr_db[0] > flat.gsnr_db[0] && tilted.gsnr_db[95] < flat.gsnr_db[95]);
    assert_near(flat.least_output_dbm - tilted.least_output_dbm, 1.0, 0.1);
}

#[test]
fn a_line_that_cannot_be_built_is_refused() {
    let no_choice = Rules::default().design(&[fibre(80.0)], SITE);
    assert_eq!(no_choice, Err(DesignError::NoAmplifier { number: 1, gain_db: 20.0 }));
    assert_eq!(rules().design(&[fibre(1e9)], SITE), Err(DesignError::TooManySpans));
}

#[test]
fn penalties_run_straight_between_their_points_and_end_with_them() {
    let penalty = Penalty::new(vec![[4.0, 2.5], [2.0, 1.0]]);
    assert_eq!([0.0, 1.0, 3.0, 4.0].map(|amount| penalty.db(amount)), [0.0, 0.5, 1.75, 2.5]);
    assert_eq!([-0.1, 4.1].map(|amount| penalty.db(amount)), [f64::INFINITY; 2]);
    assert_eq!([-5.0, 1.0, 5.0].map(|amount| penalty.least_from(amount)), [0.0, 0.5, f64::INFINITY]);
    assert!(penalty.only_rises() && !Penalty::new(vec![[-1.0, 1.0], [1.0, 0.0]]).only_rises());

    let mut transceiver = Transceiver::new(10.0);
    transceiver.penalties.pdl = penalty;
    let twice = Distortion::new(0.0, 0.0, 1.2) + Distortion::new(0.0, 0.0, 1.6);
    assert_near(transceiver.gsnr_db(0.01, 0.0, twice), 19.0, 1e-9);
}
