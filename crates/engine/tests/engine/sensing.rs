//! Finding sources, in plane waves that the tests compute themselves.

use std::f64::consts::TAU;

use pinna_engine::internal::*;
use pinna_engine::*;

use crate::support::*;

const FRAMES: usize = 40;

fn places() -> Vec<Position> {
    lattice(12).into_iter().map(|direction| 0.05 * direction.vector()).collect()
}

/// The peaks with three times the share that chance gives. `sources` has each frame's plane waves.
fn peaks(sources: impl Fn(usize) -> Vec<Direction>) -> Vec<Peak> {
    let array = MicrophoneArray::new(places(), None).unwrap();
    let model = ArrayModel { pickup: Pickup::Geometry(array), gains: vec![1.0; 12] };
    let mut frames = ShortTime::new(RATE);
    let finder = DirectionFinder::new(&Steerer::new(&model, &frames), &frames);
    let mut map = SourceMap::new(&finder);
    let mut random = fastrand::Rng::with_seed(1);
    let hertz: Vec<f64> = finder.bins().iter().map(|bin| *bin as f64 * frames.spacing()).collect();

    for frame in 0..FRAMES {
        // Each wave is a tone at each bin that votes, with a phase of its own.
        let tones: Vec<(Direction, f64, f64)> = (sources(frame).into_iter())
            .flat_map(|source| hertz.iter().map(move |hertz| (source, *hertz)))
            .map(|(source, hertz)| (source, hertz, TAU * random.f64()))
            .collect();
        let mut spectra = [FrameSpectrum::default(); 12];
        for (place, spectrum) in places().into_iter().zip(&mut spectra) {
            let pressure = |sample: usize| {
                let tone = |(source, hertz, phase): &(Direction, f64, f64)| {
                    let lead = place.dot(source.vector()) / SPEED_OF_SOUND;
                    (TAU * hertz * (sample as f64 / RATE.hertz() + lead) + phase).sin()
                };
                tones.iter().map(tone).sum::<f64>() as f32
            };
            let fill =
                |samples: &mut [f32]| samples.iter_mut().enumerate().for_each(|(n, to)| *to = pressure(n));
            frames.transform(fill, 1.0, spectrum);
        }
        (0..finder.bins().len()).for_each(|index| map.listen(Kernel::best(), index, &spectra, 1.0));
    }
    let mut peaks = [Peak::default(); 4];
    let count = map.peaks(3.0 * map.chance(), &mut peaks);
    peaks[..count].to_vec()
}

fn degrees_off(peak: &Peak, source: Direction) -> f64 {
    peak.direction.angle_between(source.vector()).to_degrees()
}

#[test]
fn a_source_is_found_far_more_finely_than_the_beams_are_spaced() {
    for source in lattice(5) {
        let found = peaks(|_| vec![source]);
        assert!(found.len() == 1 && degrees_off(&found[0], source) < 2.0, "{source:?}: {found:?}");
    }
}

#[test]
fn two_talkers_who_take_turns_have_the_shares_of_their_time() {
    let talkers = [Direction::from_degrees(40.0, 10.0), Direction::from_degrees(-100.0, -20.0)];
    let found = peaks(|frame| vec![talkers[usize::from(frame % 4 == 0)]]);
    assert_eq!(found.len(), 2);
    for ((peak, talker), share) in found.iter().zip(talkers).zip([0.75, 0.25]) {
        assert!(degrees_off(peak, talker) < 2.0 && (peak.share - share).abs() < 0.05, "{peak:?}");
    }
}

#[test]
fn silence_and_sound_from_all_around_have_no_source() {
    assert!(peaks(|_| vec![]).is_empty());
    let all_around = lattice(7 * FRAMES);
    assert!(peaks(|frame| all_around[frame..].iter().step_by(FRAMES).copied().collect()).is_empty());
}
