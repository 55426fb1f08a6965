//! A short piece for four synthetic players, the same on every run.

use std::f32::consts::TAU;

use pinna::SampleRate;

pub const RATE: SampleRate = SampleRate::DEFAULT;
pub const SECONDS: f64 = 8.5;

/// Seconds in a quaver. Eight make a bar, and four bars the piece.
const QUAVER: f64 = 0.22;
const LAST_QUAVER: usize = 32;
/// C, A minor, F and G, as MIDI notes.
const CHORDS: [[u8; 4]; 4] = [[48, 55, 60, 64], [45, 52, 57, 60], [41, 53, 57, 60], [43, 50, 55, 59]];
/// A note for each quaver, or 0 for none.
const TUNE: [[u8; 8]; 4] = [
    [76, 0, 79, 0, 84, 0, 79, 76],
    [81, 0, 0, 76, 72, 0, 76, 0],
    [77, 0, 81, 0, 84, 0, 81, 77],
    [79, 0, 0, 74, 71, 0, 74, 0],
];

pub struct Musician {
    /// In degrees, growing to the left.
    pub azimuth: f64,
    pub samples: Vec<f32>,
}

/// All four have sharp onsets and a wide spectrum, which is what the ear locates best.
pub fn quartet() -> [Musician; 4] {
    let player = |azimuth| Musician { azimuth, samples: vec![0.0; RATE.samples(SECONDS)] };
    let mut players = [0.0, 60.0, -80.0, 160.0].map(player);
    let [marimba, guitar, shaker, bell] = &mut players;
    let mut random = fastrand::Rng::with_seed(1);
    for quaver in 0..=LAST_QUAVER {
        let time = 0.1 + quaver as f64 * QUAVER;
        let bar = quaver / 8 % 4;
        let beat = quaver % 8;
        guitar.play(time, 0.13, &pluck(CHORDS[bar][[0, 1, 2, 3, 1, 2, 3, 2][beat]]));
        shaker.play(time, if beat % 2 == 1 { 0.09 } else { 0.04 }, &shake(&mut random));
        let note = if quaver == LAST_QUAVER { 72 } else { TUNE[bar][beat] };
        if note != 0 {
            marimba.play(
                time,
                0.15,
                &strike(note, &[(1.0, 1.0, 0.28), (4.0, 0.45, 0.07), (10.0, 0.2, 0.02)]),
            );
        }
        if beat == 0 {
            let partials =
                [(1.0, 1.0, 0.45), (2.0, 0.5, 0.35), (3.0, 0.4, 0.25), (5.4, 0.3, 0.15), (8.9, 0.25, 0.08)];
            bell.play(time, 0.05, &strike(CHORDS[bar][2] + 24, &partials));
        }
    }
    players
}

impl Musician {
    fn play(&mut self, seconds: f64, gain: f32, sound: &[f32]) {
        self.samples[RATE.samples(seconds)..]
            .iter_mut()
            .zip(sound)
            .for_each(|(sum, sample)| *sum += gain * sample);
    }
}

/// Decaying partials: each one's ratio to the note's frequency, its level, and its time constant.
fn strike(note: u8, partials: &[(f32, f32, f32)]) -> Vec<f32> {
    const LENGTH: f32 = 1.3;
    let hertz = 440.0 * ((f32::from(note) - 69.0) / 12.0).exp2();
    let sample = |n: usize| {
        let time = n as f32 / RATE.hertz() as f32;
        let partial = |&(ratio, level, decay): &(f32, f32, f32)| {
            level * (-time / decay).exp() * (TAU * hertz * ratio * time).sin()
        };
        partials.iter().map(partial).sum::<f32>() * (time / 0.001).min(1.0) * ((LENGTH - time) / 0.3).min(1.0)
    };
    (0..RATE.samples(LENGTH.into())).map(sample).collect()
}

/// A string plucked a fifth of the way along, whose high harmonics die first.
fn pluck(note: u8) -> Vec<f32> {
    let harmonic = |n: f32| (n, (0.19 * TAU / 2.0 * n).sin() / n.powf(1.1), 0.6 / (1.0 + 0.2 * n));
    strike(note, &(1..=28u8).map(f32::from).map(harmonic).collect::<Vec<_>>())
}

/// A short swell of noise with the bass taken out.
fn shake(random: &mut fastrand::Rng) -> Vec<f32> {
    let mut low = 0.0;
    let sample = |n: usize| {
        let swell = n as f32 / RATE.hertz() as f32 / 0.015;
        let noise = 2.0 * random.f32() - 1.0;
        low += 0.3 * (noise - low);
        (noise - low) * swell * (1.0 - swell).exp()
    };
    (0..RATE.samples(0.15)).map(sample).collect()
}
