//! Transaural, heard through a sphere head that the tests model themselves.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use num_complex::Complex64;
use pinna_design::internal::*;
use pinna_design::*;
use pinna_engine::*;
use proptest::prelude::*;

use crate::support::*;

static EARS: LazyLock<HrirSet> = LazyLock::new(|| ears_of(&sphere_head()));
const ENERGY: f64 = Beamformer::ENERGY;

/// The thesis's array: 16 loudspeakers on an arc 120 cm wide.
fn arc() -> LoudspeakerArray {
    let place = |n: i32| {
        let y = 0.6 - 0.08 * f64::from(n);
        Position::new(0.8 - 0.2 * (y / 0.6).powi(2), y, 0.0)
    };
    LoudspeakerArray::new((0..16).map(place).collect()).unwrap()
}

fn made(spec: TransauralSpec) -> TransauralFilters {
    let Product::Transaural(filters) = designed(&EARS, Task::Transaural(spec)).product else { panic!() };
    filters
}

fn usual(beamformer: Option<Beamformer>) -> TransauralFilters {
    made(TransauralSpec::new(arc(), beamformer, RATE))
}

fn pose(x: f64, y: f64, yaw: f64) -> Pose {
    Pose { position: Position::new(x, y, 0.0), ..Pose::from_yaw(Angle::from_degrees(yaw)) }
}

/// Loudspeaker by loudspeaker, both ears' responses with the delay and the loss of the way.
struct Room(Vec<(FirMatrix, f64)>);

impl Room {
    fn new(pose: Pose) -> Self {
        let path = |place: &Position| {
            let way = place - pose.position;
            let direction = pose.hears(Direction::towards(way).unwrap());
            (recording_filters(&sphere_head(), &[direction], RATE).unwrap(), way.length())
        };
        Self(arc().positions().iter().map(path).collect())
    }

    /// Both ears, for one input of `drive`, with a further factor on each loudspeaker.
    fn hears(
        &self,
        drive: &FirMatrix,
        input: usize,
        hertz: f64,
        fault: impl Fn(usize) -> Complex64,
    ) -> [Complex64; 2] {
        let through = |ear: usize, (index, (head, metres)): (usize, &(FirMatrix, f64))| {
            response(drive.filter(index, input), drive.delay(), hertz)
                * response(head.filter(ear, 0), head.delay(), hertz)
                * Complex64::from_polar(0.8 / metres, -TAU * hertz * metres / 343.0)
                * fault(index)
        };
        [0, 1].map(|ear| self.0.iter().enumerate().map(|path| through(ear, path)).sum())
    }

    fn separation(&self, drive: &FirMatrix, hertz: f64, fault: impl Fn(usize) -> Complex64 + Copy) -> f64 {
        let [left, right] = [0, 1].map(|input| self.hears(drive, input, hertz, fault));
        db((left[0] / left[1]).norm().min((right[1] / right[0]).norm()))
    }
}

fn perfect(_: usize) -> Complex64 {
    Complex64::ONE
}

/// The edges and centres of the bands from 300 to 2500 Hz.
fn speech() -> impl Iterator<Item = f64> {
    (0..=24).map(|n| 300.0 * (2500.0f64 / 300.0).powf(f64::from(n) / 24.0))
}

#[test]
fn every_method_separates_the_ears_at_the_thesiss_four_positions() {
    for (beamformer, least) in [
        (None, 25.0),
        (Some(Beamformer::DelayAndSum), 10.0),
        (Some(Beamformer::LeastSquares { energy: ENERGY }), 10.0),
        (Some(Beamformer::LeastSquaresArea { energy: ENERGY }), 10.0),
        (Some(Beamformer::EnergyDifference { darkness: Beamformer::DARKNESS }), 10.0),
        (Some(Beamformer::Mvdr { energy: ENERGY }), 10.0),
    ] {
        let filters = usual(beamformer);
        for [x, y] in [[0.2, 0.0], [0.2, -0.3], [-0.1, 0.0], [-0.1, -0.3]] {
            for pose in [0.0, 30.0].map(|yaw| pose(x, y, yaw)) {
                let drive = filters.at(&pose.into());
                let room = Room::new(pose);
                let worst =
                    speech().map(|hertz| room.separation(&drive, hertz, perfect)).fold(f64::MAX, f64::min);
                assert!(worst >= least, "{beamformer:?} gives {worst} dB at {pose:?}");
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn no_pose_gives_nan_or_a_gain_past_the_bound(
        place in prop_oneof![
            prop::array::uniform2(-2.0..2.0),
            prop::array::uniform2(-1e4..1e4),
            (0..16usize).prop_map(|n| [arc().positions()[n].x, arc().positions()[n].y]),
            Just([f64::NAN, f64::INFINITY]),
        ],
        yaw in prop_oneof![-180.0..180.0, Just(90.0)],
        pitch in -90.0..90.0,
        strength in prop_oneof![0.0..1.0f32, Just(1.0), Just(f32::NAN)],
        stereo: bool,
        method in 0..3usize,
    ) {
        static ALL: LazyLock<[TransauralFilters; 3]> = LazyLock::new(|| {
            [None, Some(Beamformer::DelayAndSum), Some(Beamformer::Mvdr { energy: ENERGY })].map(usual)
        });
        let mut controls = Controls::from(Pose { pitch: Angle::from_degrees(pitch), ..pose(place[0], place[1], yaw) });
        controls.strength = strength;
        controls.stereo = stereo.then(|| Angle::from_degrees(30.0));
        let drive = ALL[method].at(&controls);
        for (input, hertz) in (0..60).map(|n| (n % 2, 20.0 * 1.125f64.powi(n as i32))) {
            let power: f64 = (0..16).map(|to| response(drive.filter(to, input), 0, hertz).norm_sqr()).sum();
            prop_assert!(power.sqrt() <= 10f64.powf(18.0 / 20.0), "{} dB at {hertz} Hz", db(power.sqrt()));
        }
    }
}

#[test]
fn half_the_strength_leaves_half_the_crosstalk_and_none_is_cancelled_outside_the_band() {
    let mut spec = TransauralSpec::new(arc(), None, RATE);
    spec.tuning.band = [300.0, 1500.0];
    let filters = made(spec.clone());
    let room = Room::new(Pose::default());
    let separation = |strength: f32, hertz: f64| {
        let mut controls = Controls::default();
        controls.strength = strength;
        room.separation(&filters.at(&controls), hertz, perfect)
    };
    assert!((separation(0.5, 500.0) - separation(0.0, 500.0) - 6.02).abs() < 0.3);
    assert!((separation(1.0, 4000.0) - separation(0.0, 4000.0)).abs() < 0.1);
    spec.tuning.band_pass = true;
    assert!(room.hears(&made(spec).at(&Controls::default()), 0, 4000.0, perfect)[0].norm() < 1e-3);
}

#[test]
fn walking_out_of_the_working_area_changes_the_filters_gradually() {
    let filters = usual(None);
    let power = |step: u32| {
        let drive = filters.at(&pose(-0.05 * f64::from(step), 0.0, 0.0).into());
        db((0..16).map(|to| response(drive.filter(to, 0), 0, 400.0).norm_sqr()).sum::<f64>().sqrt())
    };
    let powers: Vec<f64> = (0..50).map(power).collect();

    // The fade is 11 dB deep and ten steps long, so half a cosine has steps of up to 1.7 dB in it.
    assert!(powers.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 2.5), "{powers:?}");
    let [inside, outside] = [-1.0, -1.6]
        .map(|x| pose(x, 0.0, 0.0))
        .map(|pose| Room::new(pose).separation(&filters.at(&pose.into()), 600.0, perfect));
    assert!(inside > 20.0 && outside < 6.0, "{inside} and {outside} dB");
}

#[test]
fn virtual_loudspeakers_stay_put_as_the_head_turns() {
    let filters = usual(None);
    for yaw in [0.0, 25.0] {
        let mut controls = Controls::from(pose(0.0, 0.1, yaw));
        controls.stereo = Some(Angle::from_degrees(60.0));
        let [left, right] = Room::new(controls.pose).hears(&filters.at(&controls), 0, 900.0, perfect);
        let [near, far] =
            [0, 1].map(|ear| sphere_head_response(Direction::from_degrees(60.0 - yaw, 0.0), ear, 900.0));
        assert!((left / right / (near / far) - 1.0).norm() < 0.06, "{yaw}°");
    }
}

/// Every third loudspeaker is 4 dB too quiet, 0.3 ms late, and dull.
fn faulty(index: usize, hertz: f64) -> Complex64 {
    let dull = response(&[0.4, 0.3, 0.2, 0.1], 0, hertz) / response(&[0.4, 0.3, 0.2, 0.1], 0, 750.0).norm();
    if index.is_multiple_of(3) {
        dull * Complex64::from_polar(0.631, -TAU * hertz * 0.0003)
    } else {
        Complex64::ONE
    }
}

#[test]
fn trims_delays_and_equalisers_make_up_for_unequal_loudspeakers() {
    let mut spec = TransauralSpec::new(arc(), None, RATE);
    for correction in spec.corrections.iter_mut().step_by(3) {
        let response = Some((RATE, vec![0.0, 0.0, 0.04, 0.03, 0.02, 0.01]));
        *correction = Correction { is_reversed: false, trim_db: 4.0, delay: -0.0003, response };
    }
    let room = Room::new(Pose::default());
    let [plain, corrected] = [usual(None), made(spec)].map(|filters| filters.at(&Controls::default()));
    for hertz in [500.0, 2000.0, 5000.0] {
        let [before, after] =
            [&plain, &corrected].map(|drive| room.separation(drive, hertz, |index| faulty(index, hertz)));
        assert!(after > 30.0 && after > before + 6.0, "{before} dB became {after} at {hertz} Hz");
    }
}

#[test]
fn measured_responses_make_up_for_them_too_and_serve_between_the_measured_yaws() {
    let fault = |index: usize, taps: &[f32]| -> Vec<f32> {
        taps.iter().map(|tap| tap * if index.is_multiple_of(3) { -0.6 } else { 1.0 }).collect()
    };
    let responses = |index: usize| -> Vec<Hrir> {
        let hrir = |yaw: f64| {
            let (head, metres) = Room::new(pose(0.0, 0.0, yaw)).0.remove(index);
            let place = arc().positions()[index];
            let taps = [0, 1].map(|ear| {
                fault(index, head.filter(ear, 0)).iter().map(|tap| 0.01 * tap / metres as f32).collect()
            });
            let direction = pose(0.0, 0.0, yaw).hears(Direction::towards(place).unwrap());
            Hrir { direction, taps, delays: [500.0 + metres / 343.0 * RATE.hertz(); 2] }
        };
        [-30.0, 0.0, 30.0].map(hrir).to_vec()
    };
    let measured = Some((RATE, (0..16).map(responses).collect()));
    let filters = made(TransauralSpec { measured, ..TransauralSpec::new(arc(), None, RATE) });
    for (pose, least) in [(pose(0.0, 0.0, 30.0), 28.0), (pose(-0.1, 0.1, -13.0), 22.0)] {
        let drive = filters.at(&pose.into());
        let room = Room::new(pose);
        let gain = |index: usize| Complex64::from(f64::from(fault(index, &[1.0])[0]));
        let worst = speech().map(|hertz| room.separation(&drive, hertz, gain)).fold(f64::MAX, f64::min);
        assert!(worst > least, "{worst} dB at {pose:?}");
    }
}

#[test]
fn a_shorter_latency_costs_bass_and_one_that_cannot_hold_the_array_is_refused() {
    let quick = made(TransauralSpec::new(arc(), None, RATE).with_latency(0.006, RATE));
    let drive = quick.at(&Controls::default());
    let room = Room::new(Pose::default());
    assert_eq!(Renderer::new(&Product::Transaural(quick), RATE).latency(), 288);
    assert!(room.separation(&drive, 1000.0, perfect) > 25.0 && room.separation(&drive, 80.0, perfect) < 6.0);
    let array = LoudspeakerArray::new(vec![Position::X, 9.0 * Position::Y]).unwrap();
    let task = Task::Transaural(TransauralSpec::new(array, None, RATE));
    let refused = design(&spec(&EARS, task), &Progress::default());
    assert!(matches!(refused, Err(DesignError::LoudspeakerOutOfTime { number: 1, .. })));
}

#[test]
fn delay_and_sum_has_the_measures_of_its_closed_form_and_near_those_of_the_thesis() {
    let focus = Position::new(0.2, 0.0, 0.0);
    let measures = Beamformer::DelayAndSum.measure(&arc(), focus);
    let gain: f64 = arc().positions().iter().map(|place| place.distance(focus).powi(-2)).sum();
    assert!((measures.wng_db - 10.0 * gain.log10()).abs() < 1e-6 && measures.sigma_db < 1e-6);
    assert!((measures.wng_db - 15.7).abs() < 0.5 && (measures.beside_db + 11.0).abs() < 1.0, "{measures:?}");
    assert!((measures.frame_db + 17.5).abs() < 1.5 && (measures.srr_db - 17.5).abs() < 2.0, "{measures:?}");
}
