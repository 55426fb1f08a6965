//! An array's impulse responses, as they were measured.

use num_complex::Complex32;
use pinna_engine::internal::{Grid, MeasuredPickup};
use pinna_engine::{Direction, Invalid, Pose, SampleRate};
use rayon::prelude::*;

use crate::directions::{even_grid, lattice};
use crate::error::DesignError;
use crate::interpolator::{Interpolator, Measurement, Reference, usable};
use crate::measures::{mean, unit_gain};
use crate::spectrum::{Bins, Spectrum, tapered_window};

/// A direction counts as on the horizon up to this sine of its elevation: about 6°.
const LEVEL: f64 = 0.1;
/// The directions over which the array's level is averaged.
const LEVEL_DIRECTIONS: usize = 60;

/// One measurement of a microphone array, for any directions.
#[derive(Debug, Clone)]
pub struct ArrayResponses {
    rate: SampleRate,
    /// Microphone, direction.
    microphones: Vec<Vec<Measurement<1>>>,
}

impl ArrayResponses {
    /// With no direction yet.
    pub fn new(rate: SampleRate, microphones: usize) -> Self {
        Self { rate, microphones: vec![Vec::new(); microphones] }
    }

    /// Adds a direction. `response` gives a microphone's taps, and their further delay in samples.
    pub fn add(&mut self, direction: Direction, mut response: impl FnMut(usize) -> (Vec<f32>, f64)) {
        for (microphone, measurements) in self.microphones.iter_mut().enumerate() {
            let (taps, delay) = response(microphone);
            measurements.push(Measurement { direction, taps: [taps], delays: [delay] });
        }
    }

    /// From the coarse table that a preset keeps. A channel that it left out gets the responses of the first other one.
    pub fn of_pickup(pickup: &MeasuredPickup) -> Result<Self, Invalid> {
        /// The taps before each response's time zero.
        const LEAD: usize = 32;
        let size = 2 * MeasuredPickup::FREQUENCIES;
        let bins = Bins::new(SampleRate::new((size as f64 * MeasuredPickup::SPACING) as u32)?, size);
        let window = tapered_window(size, LEAD / 2, LEAD);
        let channels = pickup.delays.len() / pickup.grid.count();
        let spectra: Vec<&[f32]> = pickup.spectra.chunks(size).collect();
        let has_sound = |channel: &usize| spectra[*channel].iter().any(|part| *part != 0.0);
        let first = (0..channels).find(has_sound).unwrap_or(0);
        let mut responses = Self::new(bins.rate(), channels);
        for (index, direction) in pickup.grid.directions().into_iter().enumerate() {
            responses.add(direction, |channel| {
                let at = index * channels + if has_sound(&channel) { channel } else { first };
                let values = spectra[at].chunks(2).map(|parts| Complex32::new(parts[0], parts[1]));
                let taps = bins.filter(values.chain([Complex32::ZERO]).collect(), LEAD, &window);
                (taps, f64::from(pickup.delays[at]) * bins.rate().hertz())
            });
        }
        Ok(responses)
    }

    /// The same array, turned in the room as a head in this pose would be.
    pub fn turned(mut self, mounting: &Pose) -> Self {
        for one in self.microphones.iter_mut().flatten() {
            one.direction =
                Direction::towards(mounting.rotation() * one.direction.vector()).unwrap_or(one.direction);
        }
        self
    }

    /// The number of microphones.
    pub fn channels(&self) -> usize {
        self.microphones.len()
    }

    /// Whether nothing is known about sound from above or below.
    pub(super) fn is_horizontal(&self) -> bool {
        self.microphones.iter().flatten().all(|one| one.direction.vector().z.abs() < LEVEL)
    }
}

/// Some microphones of a measured array, at any direction.
pub(super) struct InterpolatedArray {
    microphones: Vec<Interpolator<1>>,
    /// Gives unit power from 500 to 1000 Hz: equation 28 of Rasumow and others, "Regularization
    /// Approaches for Synthesizing HRTF Directivity Patterns".
    gain: f32,
}

impl InterpolatedArray {
    pub fn new(measured: &ArrayResponses, active: &[usize], rate: SampleRate) -> Result<Self, DesignError> {
        let interpolator = |channel: &usize| {
            let number = channel + 1;
            let all = &measured.microphones[*channel];
            if !all.iter().any(Measurement::has_sound) {
                return Err(DesignError::SilentMicrophone { number });
            }
            let all = usable(all.clone(), measured.rate, &format!("microphone {number}"))?;
            Ok(Interpolator::new(&all, measured.rate, rate, Reference::AsMeasured))
        };
        let microphones = active.iter().map(interpolator).collect::<Result<_, _>>()?;
        let mut array = Self { microphones, gain: 1.0 };
        let bins = array.microphones[0].working_bins();
        array.gain = unit_gain(&array.spectra(&lattice(LEVEL_DIRECTIONS), &bins), &bins);
        Ok(array)
    }

    /// On a coarse grid, for all `channels`. Those that are not `active` are silent.
    pub fn pickup(&self, active: &[usize], channels: usize, is_horizontal: bool) -> MeasuredPickup {
        let grid = if is_horizontal {
            Grid::new(vec![(0.0, 72)]).expect("one ring is a grid")
        } else {
            even_grid(15.0)
        };
        let bins = self.microphones[0].working_bins();
        let values = 2 * MeasuredPickup::FREQUENCIES;
        let at = |direction: Direction| {
            let aligned: Vec<_> =
                self.microphones.iter().flat_map(|one| one.aligned(direction, &bins)).collect();
            let common_delay = mean(aligned.iter().map(|(_, delay)| *delay));
            let mut delays = vec![0.0; channels];
            let mut spectra = vec![0.0; channels * values];
            for (channel, (spectrum, delay)) in active.iter().zip(aligned) {
                delays[*channel] = ((delay - common_delay) / bins.rate().hertz()) as f32;
                for (step, parts) in spectra[channel * values..][..values].chunks_mut(2).enumerate() {
                    // Nothing is measured at 0 Hz, so a low frequency stands in for it.
                    let hertz = (step as f64).max(0.5) * MeasuredPickup::SPACING;
                    let value = self.gain * spectrum[bins.nearest(hertz)];
                    parts.copy_from_slice(&[value.re, value.im].map(|part| part.clamp(-1e2, 1e2)));
                }
            }
            (delays, spectra)
        };
        let (delays, spectra): (Vec<_>, Vec<_>) = grid.directions().into_par_iter().map(at).unzip();
        MeasuredPickup { grid, delays: delays.concat(), spectra: spectra.concat() }
    }

    /// Ordered by direction and microphone. Each direction's mean time of arrival is the measuring
    /// delay, and is taken out.
    pub fn spectra(&self, directions: &[Direction], bins: &Bins) -> Vec<Spectrum> {
        let responses = |direction: &Direction| {
            let aligned: Vec<_> =
                self.microphones.iter().flat_map(|one| one.aligned(*direction, bins)).collect();
            let common_delay = mean(aligned.iter().map(|(_, delay)| *delay));
            aligned.into_iter().map(move |(mut spectrum, delay)| {
                spectrum.iter_mut().for_each(|value| *value *= self.gain);
                bins.delay(&mut spectrum, delay - common_delay);
                spectrum
            })
        };
        directions.par_iter().flat_map_iter(responses).collect()
    }
}
