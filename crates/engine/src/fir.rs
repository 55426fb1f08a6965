//! Filters as a preset stores them: in the time domain.

use std::sync::Arc;

use crate::{HOP, Invalid, MAX_CHANNELS, Resampler, SampleRate, require};

/// The longest filter, in seconds. It bounds what resampling can ask of memory.
const LONGEST: f64 = 2.0;
/// The same for all of a preset's filters together. The default Head preset has 21 s.
const LONGEST_TOGETHER: f64 = 600.0;

/// One FIR filter from each input to each output.
#[derive(Debug, Clone, PartialEq)]
pub struct FirMatrix {
    rate: SampleRate,
    inputs: usize,
    outputs: usize,
    delay: usize,
    /// Output, input, tap.
    samples: Arc<[f32]>,
}

impl FirMatrix {
    /// From `samples` ordered by output, input and tap. `delay` is the tap that stands for time
    /// zero: the filters' share of the latency.
    pub fn new(
        rate: SampleRate,
        inputs: usize,
        outputs: usize,
        delay: usize,
        samples: Vec<f32>,
    ) -> Result<Self, Invalid> {
        require!(
            (1..=MAX_CHANNELS).contains(&inputs) && outputs > 0,
            "Filters from {inputs} inputs to {outputs} outputs cannot be played."
        );
        let taps = samples.len() / inputs / outputs;
        require!(
            taps * inputs * outputs == samples.len() && delay < taps && taps <= rate.samples(LONGEST),
            "The filters' length does not fit their channels, their delay or the limit of {LONGEST} s."
        );
        Self::check_size(rate, inputs * outputs, taps)?;
        require!(samples.iter().all(|tap| tap.abs() < 1e6), "A filter holds a value that is out of range.");
        Ok(Self::trusted(rate, inputs, outputs, delay, samples))
    }

    /// Checks that this many filters of this length would fit in memory at any sample rate.
    #[doc(hidden)]
    pub fn check_size(rate: SampleRate, filters: usize, taps: usize) -> Result<(), Invalid> {
        // Resampling and partitioning each add some taps to every filter.
        let seconds = filters as f64 * (taps + HOP) as f64 / rate.hertz();
        require!(
            seconds <= LONGEST_TOGETHER,
            "The filters add up to {seconds:.0} s, and the limit is {LONGEST_TOGETHER} s. Use fewer or shorter ones."
        );
        Ok(())
    }

    /// For filters that the engine has made itself.
    pub(crate) fn trusted(
        rate: SampleRate,
        inputs: usize,
        outputs: usize,
        delay: usize,
        samples: Vec<f32>,
    ) -> Self {
        Self { rate, inputs, outputs, delay, samples: samples.into() }
    }

    /// The rate at which the filters are sampled.
    pub fn rate(&self) -> SampleRate {
        self.rate
    }

    /// The number of inputs.
    pub fn inputs(&self) -> usize {
        self.inputs
    }

    /// The number of outputs.
    pub fn outputs(&self) -> usize {
        self.outputs
    }

    /// The length of each filter.
    pub fn taps(&self) -> usize {
        self.samples.len() / (self.inputs * self.outputs)
    }

    /// The tap that stands for time zero.
    pub fn delay(&self) -> usize {
        self.delay
    }

    /// All taps, ordered by output, input and tap.
    pub fn samples(&self) -> &[f32] {
        &self.samples
    }

    /// The filter from one input to one output.
    pub fn filter(&self, output: usize, input: usize) -> &[f32] {
        let taps = self.taps();
        &self.samples[(output * self.inputs + input) * taps..][..taps]
    }

    /// The same frequency responses at another rate, with time zero on a whole tap again.
    pub fn resampled(&self, rate: SampleRate) -> Self {
        if rate == self.rate {
            return self.clone();
        }
        let resampler = Resampler::new(self.rate, rate, self.taps(), self.delay);
        let samples = resampler.apply_to_all(&self.samples, self.taps()).into();
        Self { rate, delay: resampler.delay(), samples, ..*self }
    }
}
