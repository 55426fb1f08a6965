//! The microphones of a design, modelled or measured, behind one shape.

use num_complex::Complex32;
use pinna_engine::{Direction, Invalid, MAX_CHANNELS, MicrophoneArray, SampleRate, require};
use rayon::prelude::*;

use crate::hrtf::{Hrtf, lattice};
use crate::measures::{mean, unit_gain};
use crate::spectrum::{Bins, Spectrum};
use crate::steering::Steering;
use crate::{Hrir, HrirSet};

/// Where a design takes its steering vectors from.
#[derive(Debug, Clone)]
pub enum Microphones {
    /// Plane waves on a geometry.
    Modelled(MicrophoneArray),
    /// One or more measurements of a real array. Several are fitted jointly.
    Measured(Vec<ArrayResponses>),
}

/// An array's impulse responses, for any directions.
#[derive(Debug, Clone)]
pub struct ArrayResponses {
    /// The rate of the taps.
    pub rate: SampleRate,
    /// One for each direction.
    pub measurements: Vec<Measurement>,
}

/// A direction, and each microphone's taps with their further delay in samples.
type Measurement = (Direction, Vec<(Vec<f32>, f64)>);

impl Microphones {
    /// The number of channels.
    pub fn channels(&self) -> usize {
        match self {
            Self::Modelled(array) => array.positions().len(),
            Self::Measured(sets) => {
                sets.iter().flat_map(|set| &set.measurements).next().map_or(0, |(_, all)| all.len())
            }
        }
    }

    /// Whether nothing is known about sound from above or below.
    pub(super) fn is_horizontal(&self) -> bool {
        let is_level = |set: &ArrayResponses| {
            set.measurements.iter().all(|(direction, _)| direction.vector().z.abs() < 0.1)
        };
        matches!(self, Self::Measured(sets) if sets.iter().all(is_level))
    }
}

pub(super) struct Pickup {
    /// The channels that take part.
    pub active: Vec<usize>,
    model: Model,
}

enum Model {
    Array(MicrophoneArray),
    /// For each set: an interpolator for each two microphones, and the gain that normalises them.
    Measured(Vec<(Vec<Hrtf>, f32)>),
}

/// Steering vectors for fixed directions and bins.
pub(super) enum Vectors {
    Modelled(Steering, Bins),
    /// Direction and microphone, bin.
    Measured(Vec<Spectrum>),
}

impl Vectors {
    /// Ordered by direction and microphone.
    pub fn at(&self, bin: usize) -> Vec<Complex32> {
        match self {
            Self::Modelled(steering, bins) => steering.at(bins.hertz(bin)),
            Self::Measured(spectra) => spectra.iter().map(|spectrum| spectrum[bin]).collect(),
        }
    }
}

impl Pickup {
    pub fn new(microphones: &Microphones, excluded: &[usize], rate: SampleRate) -> Result<Self, Invalid> {
        let channels = microphones.channels();
        let active: Vec<usize> = (0..channels).filter(|channel| !excluded.contains(channel)).collect();
        require!(
            active.len() >= 2 && channels <= MAX_CHANNELS,
            "{} of {channels} microphones are in use, and a design needs 2 to {MAX_CHANNELS}. Check the array and exclude.",
            active.len()
        );
        let model = match microphones {
            Microphones::Modelled(array) => Model::Array(array.clone()),
            Microphones::Measured(sets) => Model::Measured(
                sets.iter()
                    .map(|set| interpolators(set, channels, &active, rate))
                    .collect::<Result<_, _>>()?,
            ),
        };
        Ok(Self { active, model })
    }

    pub fn sets(&self) -> usize {
        match &self.model {
            Model::Array(_) => 1,
            Model::Measured(sets) => sets.len(),
        }
    }

    /// The directions in the first set, then in the second, and so on for as many as `sets`.
    pub fn vectors(&self, directions: &[Direction], bins: &Bins, sets: usize) -> Vectors {
        match &self.model {
            Model::Array(array) => {
                Vectors::Modelled(Steering::new(array, &self.active, directions), bins.clone())
            }
            Model::Measured(all) => {
                let set = |(pairs, gain): &(Vec<Hrtf>, f32)| {
                    measured(pairs, *gain, self.active.len(), directions, bins)
                };
                Vectors::Measured(all.iter().take(sets).flat_map(set).collect())
            }
        }
    }
}

/// Each direction's mean time of arrival is the measuring delay, and is taken out.
fn measured(pairs: &[Hrtf], gain: f32, count: usize, directions: &[Direction], bins: &Bins) -> Vec<Spectrum> {
    let responses = |direction: &Direction| {
        let aligned: Vec<_> =
            pairs.iter().flat_map(|pair| pair.aligned(*direction, bins)).take(count).collect();
        let common = mean(aligned.iter().map(|(_, delay)| *delay));
        aligned.into_iter().map(move |(mut spectrum, delay)| {
            spectrum.iter_mut().for_each(|value| *value *= gain);
            bins.delay(&mut spectrum, delay - common);
            spectrum
        })
    };
    directions.par_iter().flat_map_iter(responses).collect()
}

/// The gain is that of equation 28 in Rasumow and others: unit power from 500 to 1000 Hz.
fn interpolators(
    set: &ArrayResponses,
    channels: usize,
    active: &[usize],
    rate: SampleRate,
) -> Result<(Vec<Hrtf>, f32), Invalid> {
    require!(
        set.measurements.iter().all(|(_, all)| all.len() == channels),
        "The measurements do not all have {channels} microphones. Use measurements of one array."
    );
    for channel in active {
        require!(
            set.measurements.iter().any(|(_, all)| all[*channel].0.iter().any(|tap| tap.abs() > 1e-12)),
            "Microphone {0} is silent in the measurements. Add exclude = [{0}] under [array].",
            channel + 1
        );
    }
    let pair = |pair: &[usize]| {
        let both = [pair[0], pair[pair.len() - 1]];
        let hrir = |(direction, all): &Measurement| Hrir {
            direction: *direction,
            taps: both.map(|channel| all[channel].0.clone()),
            delays: both.map(|channel| all[channel].1),
        };
        Ok(Hrtf::of_microphones(&HrirSet::new(set.rate, set.measurements.iter().map(hrir).collect())?, rate))
    };
    let pairs: Vec<Hrtf> = active.chunks(2).map(pair).collect::<Result<_, Invalid>>()?;
    let bins = pairs[0].working_bins();
    let gain = unit_gain(&measured(&pairs, 1.0, active.len(), &lattice(60), &bins), &bins);
    Ok((pairs, gain))
}
