//! The channel check: quiet noise on one loudspeaker, in place of the programme.

use std::f64::consts::TAU;

use crate::dsp::block::Block;
use crate::dsp::smoothing::Smoother;
use crate::stage::{Shape, Stage};
use crate::{Controls, HOP, SampleRate};

/// The noise's RMS level before a loudspeaker's trim: −36 dBFS.
const LEVEL: f64 = 0.0158;
/// Its band in hertz, which neither a tweeter nor a small woofer minds.
const BAND: [f64; 2] = [300.0, 3000.0];
/// The same for a subwoofer.
const BASS_BAND: [f64; 2] = [40.0, 120.0];
/// A loudspeaker's trim raises the noise by at most this factor: 12 dB.
const LARGEST_TRIM: f32 = 4.0;

#[derive(Clone)]
pub(crate) struct CheckStage {
    trims: Vec<f32>,
    chosen: Smoother<Option<usize>>,
    /// At the end of the last hop: each loudspeaker's gain for the noise, and the programme's share.
    noise_gains: Vec<f32>,
    programme_share: f32,
    noise: Noise,
    subwoofer: Option<(usize, Noise)>,
}

impl CheckStage {
    /// `trims` has a gain for each loudspeaker.
    pub fn new(trims: Vec<f32>, subwoofer: Option<usize>, rate: SampleRate) -> Self {
        Self {
            noise_gains: vec![0.0; trims.len()],
            trims,
            chosen: Smoother::for_control(rate),
            programme_share: 1.0,
            noise: Noise::new(BAND, rate),
            subwoofer: subwoofer.map(|index| (index, Noise::new(BASS_BAND, rate))),
        }
    }
}

impl Stage for CheckStage {
    fn shape(&self) -> Shape {
        Shape::in_place("the channel check", self.trims.len())
    }

    fn is_linear(&self, controls: &Controls) -> bool {
        controls.check.is_none()
    }

    fn reset(&mut self) {
        self.chosen.reset();
        self.noise.reset();
        self.subwoofer.iter_mut().for_each(|(_, noise)| noise.reset());
        self.noise_gains.fill(0.0);
        self.programme_share = 1.0;
    }

    fn hop(&mut self, controls: &Controls, _: &mut [Block], outputs: &mut [Block]) {
        self.chosen.push(controls.check);
        if self.chosen.is_still() && controls.check.is_none() {
            return;
        }
        let noise = self.noise.next();
        let bass = self.subwoofer.as_mut().map(|(index, noise)| (*index, noise.next()));
        let programme_to = self.chosen.share_of(None);
        let programme_from = if self.chosen.is_still() { programme_to } else { self.programme_share };
        for (loudspeaker, output) in outputs.iter_mut().enumerate() {
            let programme = std::mem::replace(output, Block::SILENT);
            output.add_ramped(&programme, programme_from, programme_to);

            let noise_to =
                self.trims[loudspeaker].min(LARGEST_TRIM) * self.chosen.share_of(Some(loudspeaker));
            let noise_from = std::mem::replace(&mut self.noise_gains[loudspeaker], noise_to);
            let own_noise =
                bass.as_ref().filter(|(index, _)| *index == loudspeaker).map_or(&noise, |(_, bass)| bass);
            output.add_ramped(own_noise, noise_from, noise_to);
        }
        self.programme_share = programme_to;
    }
}

/// White noise through the difference of two one-pole low-passes.
#[derive(Clone)]
struct Noise {
    poles: [f32; 2],
    gain: f32,
    seed: u32,
    states: [f32; 2],
}

impl Noise {
    fn new(band: [f64; 2], rate: SampleRate) -> Self {
        let [a, b] = band.map(|hertz| (-TAU * hertz / rate.hertz()).exp());
        let covariance = |a: f64, b: f64| (1.0 - a) * (1.0 - b) / (1.0 - a * b);
        // Noise that is even between −1 and 1 has a power of one third.
        let power = (covariance(a, a) + covariance(b, b) - 2.0 * covariance(a, b)) / 3.0;
        Self { poles: [a as f32, b as f32], gain: (LEVEL / power.sqrt()) as f32, seed: 0, states: [0.0; 2] }
    }

    fn reset(&mut self) {
        self.seed = 0;
        self.states = [0.0; 2];
    }

    fn next(&mut self) -> Block {
        Block([(); HOP].map(|()| {
            // The linear congruential generator of Press and others, "Numerical Recipes".
            self.seed = self.seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            let white = self.seed as i32 as f32 / i32::MAX as f32;
            self.states = [0, 1].map(|n| white + self.poles[n] * (self.states[n] - white));
            self.gain * (self.states[1] - self.states[0])
        }))
    }
}
