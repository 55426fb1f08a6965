//! The virtual artificial head.

use std::f64::consts::TAU;

use num_complex::Complex64;
use pinna_design::*;
use pinna_engine::*;

use crate::support::*;

/// Microphones on a spiral in the plane, 20 cm across and away from the origin.
fn spiral(count: usize) -> MicrophoneArray {
    let place = |n: usize| {
        Direction::from_degrees(137.5 * n as f64, 0.0).vector() * 0.1 * ((n + 1) as f64 / count as f64).sqrt()
    };
    MicrophoneArray::new((0..count).map(|n| place(n) + Position::new(3.0, 1.0, 1.5)).collect(), None).unwrap()
}

fn head(design: &Design) -> &HeadFilters {
    let Product::Head(filters) = &design.product else { panic!("not a head") };
    filters
}

/// One ear's weights at a yaw and a frequency.
fn weights(filters: &HeadFilters, yaw: f64, ear: usize, hertz: f64) -> Vec<Complex64> {
    let (basis, taps) = (filters.basis(), filters.at(Angle::from_degrees(yaw)));
    taps.chunks(basis.taps())
        .skip(ear * basis.inputs())
        .take(basis.inputs())
        .map(|taps| response(taps, basis.delay(), hertz))
        .collect()
}

/// What they make of a plane wave in the free field.
fn heard(filters: &HeadFilters, weights: &[Complex64], azimuth: f64, hertz: f64) -> Complex64 {
    let (array, towards) = (filters.array(), Direction::from_degrees(azimuth, 0.0).vector());
    let wave = |place: &Position| Complex64::cis(TAU * hertz * (place - array.centre()).dot(towards) / 343.0);
    array.positions().iter().zip(weights).map(|(place, weight)| wave(place) * weight).sum()
}

#[test]
fn ears_that_are_two_of_the_microphones_are_met_exactly() {
    // At every yaw of 30°, two microphones of this ring stand where the ears are.
    let ring = (0..12).map(|n| 0.05 * Direction::from_degrees(30.0 * f64::from(n), 0.0).vector()).collect();
    let ears = ears_of(&MicrophoneArray::new(vec![0.05 * Position::Y, -0.05 * Position::Y], None).unwrap());
    let brief = HeadBrief { taps: 128, ..HeadBrief::new(MicrophoneArray::new(ring, None).unwrap(), RATE) };
    let design = designed(&ears, Task::Head(brief));
    for (yaw, azimuth, hertz) in [(0.0, 50.0, 400.0), (60.0, -20.0, 1000.0), (-150.0, 100.0, 1200.0)] {
        let wanted = Complex64::cis(TAU * hertz * 0.05 * f64::to_radians(azimuth - yaw).sin() / 343.0);
        let got = heard(head(&design), &weights(head(&design), yaw, 0, hertz), azimuth, hertz);
        assert!((got - wanted).norm() < 0.03, "{got} for {wanted}");
    }
}

#[test]
fn a_sphere_head_is_matched_at_any_yaw_and_the_figures_say_how_well() {
    let design = designed(
        &ears_of(&sphere_head()),
        Task::Head(HeadBrief { taps: 256, ..HeadBrief::new(spiral(20), RATE) }),
    );
    let mut errors = Vec::new();
    for (yaw, hertz) in [(0.0, 300.0), (47.0, 700.0), (-133.0, 1100.0), (179.0, 2500.0), (-8.0, 4000.0)] {
        for (ear, azimuth) in (0..2).flat_map(|ear| (0..17).map(move |step| (ear, 21.0 * f64::from(step)))) {
            let got = heard(head(&design), &weights(head(&design), yaw, ear, hertz), azimuth, hertz);
            let ratio = got / sphere_head_response(Direction::from_degrees(azimuth - yaw, 0.0), ear, hertz);
            assert!(hertz > 1200.0 || ratio.arg().abs() < 0.25, "{hertz} Hz from {azimuth}°: {ratio}");
            errors.push(db(ratio.norm()).abs());
        }
    }
    let error = errors.iter().sum::<f64>() / errors.len() as f64;
    assert!(error < 0.6, "{error} dB");
    assert!(
        (figure(&design, "level_db") - error).abs() < 0.5 && figure(&design, "itd_us") < 10.0,
        "{:?}",
        design.quality
    );
}

#[test]
fn the_floor_on_the_white_noise_gain_holds_for_the_finished_filters() {
    // With its bass 30 dB down, this head's quiet bands lie beside loud ones.
    let thin = |hrir: &Hrir| {
        let taps =
            hrir.taps.each_ref().map(|taps| taps.windows(2).map(|pair| pair[1] - 0.98 * pair[0]).collect());
        Hrir { taps, ..hrir.clone() }
    };
    let ears = HrirSet::new(RATE, ears_of(&sphere_head()).measurements().iter().map(thin).collect()).unwrap();
    for floor in [-10.0, -3.0] {
        let design = designed(
            &ears,
            Task::Head(HeadBrief { taps: 256, min_wng_db: floor, ..HeadBrief::new(spiral(12), RATE) }),
        );
        let mut least = f64::MAX;
        for (centre, yaw) in (0..30).map(|n| (100.0 * 1.16f64.powi(n), 37.0 * f64::from(n))) {
            let (mut signal, mut noise) = (0.0, 0.0);
            for hertz in (-4..=4).map(|n| centre + f64::from(n) / 9.0 * (24.7 + 0.108 * centre)) {
                let weights = weights(head(&design), yaw, 1, hertz);
                signal += (0..72)
                    .map(|n| heard(head(&design), &weights, 5.0 * f64::from(n), hertz).norm_sqr())
                    .sum::<f64>()
                    / 72.0;
                noise += weights.iter().map(Complex64::norm_sqr).sum::<f64>();
            }
            least = least.min(db((signal / noise).sqrt()));
        }
        assert!((floor - 0.3..floor + 1.0).contains(&least), "{least} dB for a floor of {floor}");
        assert!(figure(&design, "min_wng_db") >= floor - 0.1 && design.warnings.is_empty());
    }
}

#[test]
fn a_floor_that_two_microphones_cannot_reach_is_reported() {
    let brief = HeadBrief { taps: 64, min_wng_db: 6.0, ..HeadBrief::new(spiral(2), RATE) };
    let design = designed(&ears_of(&sphere_head()), Task::Head(brief));
    assert!(figure(&design, "min_wng_db") < 3.02);
    assert!(design.warnings[0].contains("Lower min_wng_db"));
}

#[test]
fn a_design_can_be_cancelled_and_too_few_taps_are_refused() {
    let (progress, ears) = (Progress::default(), ears_of(&sphere_head()));
    let brief = |taps| Brief {
        rate: RATE,
        ears: ears.clone(),
        equalisation: Equalisation::None,
        task: Task::Head(HeadBrief { taps, ..HeadBrief::new(spiral(4), RATE) }),
    };
    assert!(design(&brief(32), &progress).unwrap_err().0.contains("Set taps to"));
    progress.cancel();
    assert!(design(&brief(64), &progress).unwrap_err().0.contains("cancelled"));
}

#[test]
fn each_kind_of_spatial_function_follows_the_yaw() {
    let ears = ears_of(&sphere_head());
    for (basis, functions) in [(YawBasis::Triangles, 20), (YawBasis::Harmonics, 9), (YawBasis::Pca, 9)] {
        let design = designed(
            &ears,
            Task::Head(HeadBrief { taps: 128, basis, functions, ..HeadBrief::new(spiral(12), RATE) }),
        );
        assert_eq!(head(&design).functions().count(), functions);
        for (yaw, azimuth) in (0..9).map(|n| (41.0 * f64::from(n), 100.0 * f64::from(n))) {
            let got = heard(head(&design), &weights(head(&design), yaw, 0, 800.0), azimuth, 800.0);
            let ratio = got / sphere_head_response(Direction::from_degrees(azimuth - yaw, 0.0), 0, 800.0);
            assert!((ratio - 1.0).norm() < 0.25, "{basis:?} at {yaw}°: {ratio}");
        }
    }
}
