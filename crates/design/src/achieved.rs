//! The head that a finished preset achieves: what its two outputs make of a distant source.

use num_complex::Complex32;
use pinna_engine::internal::{HeadParts, Parts, focus_data};
use pinna_engine::{
    Controls, Direction, HeadFilters, Invalid, MAX_CHANNELS, Pose, Product, Renderer, SampleRate, Source,
};
use rayon::prelude::*;

use crate::array::{Microphones, Steering};
use crate::measures::Ears;
use crate::spectrum::{Bins, Spectrum};

/// A preset's ears, without any headphone equaliser.
pub struct AchievedHead(SoundPath);

enum SoundPath {
    /// Through an array. `trims` are the gains that made up for its faults.
    Array {
        head: Box<HeadParts>,
        steering: Steering,
        trims: Vec<f32>,
        is_horizontal: bool,
    },
    Panner(Box<Renderer>, SampleRate),
}

impl AchievedHead {
    /// For Head's filters with two outputs, on these microphones.
    pub fn of_array(head: &HeadFilters, microphones: &Microphones) -> Result<Self, Invalid> {
        let inputs = head.basis().inputs();
        let trims = focus_data(head).map_or(vec![1.0; inputs], |data| data.gains.clone());
        let excluded: Vec<usize> = (0..inputs).filter(|input| trims[*input] == 0.0).collect();
        let steering = Steering::new(microphones, &excluded, head.basis().rate())
            .map_err(|error| Invalid(error.to_string()))?;
        // Ambisonics has no faults, and its gains are those of another convention.
        let trims = if matches!(microphones, Microphones::Ambisonic(_)) { vec![1.0; inputs] } else { trims };
        Ok(Self(SoundPath::Array {
            head: head.parts().clone().into(),
            steering,
            trims,
            is_horizontal: microphones.is_horizontal(),
        }))
    }

    /// For a Panner.
    pub fn of_panner(product: &Product) -> Self {
        Self(SoundPath::Panner(Renderer::new(product, product.rate()).into(), product.rate()))
    }

    /// Whether nothing is known about sound from above or below.
    pub fn is_horizontal(&self) -> bool {
        matches!(self.0, SoundPath::Array { is_horizontal: true, .. })
    }

    /// For directions as a head in this pose sees them. Time zero is when the sound passes the centre.
    pub fn ears(&self, seen: &[Direction], pose: &Pose, bins: &Bins) -> Result<Vec<Ears>, Invalid> {
        let mut all = Vec::new();
        // A part at a time, which bounds the memory.
        for seen in seen.chunks(MAX_CHANNELS) {
            all.extend(match &self.0 {
                SoundPath::Array { head, steering, trims, .. } => {
                    through_array(head, steering, trims, seen, pose, bins)
                }
                SoundPath::Panner(renderer, rate) => through_panner(renderer, *rate, seen, bins)?,
            });
        }
        Ok(all)
    }
}

fn undelayed(taps: &[f32], delay: usize, bins: &Bins) -> Spectrum {
    let mut spectrum = bins.spectrum(taps);
    bins.delay(&mut spectrum, -(delay as f64));
    spectrum
}

fn through_array(
    head: &HeadParts,
    steering: &Steering,
    trims: &[f32],
    seen: &[Direction],
    pose: &Pose,
    bins: &Bins,
) -> Vec<Ears> {
    let in_room = |seen: &Direction| Direction::towards(pose.rotation() * seen.vector()).unwrap_or(*seen);
    let vectors = steering.vectors(&seen.iter().map(in_room).collect::<Vec<_>>(), bins, 1);
    let filters = head.at(pose);
    let spectra: Vec<Spectrum> =
        filters.chunks(head.basis.taps()).map(|taps| undelayed(taps, head.basis.delay(), bins)).collect();
    let at_bin = |bin: usize| -> Vec<[Complex32; 2]> {
        let ear = |picked_up: &[Complex32], ear: usize| {
            let terms = picked_up.iter().zip(&steering.active);
            terms.map(|(value, input)| value * spectra[ear * trims.len() + input][bin] / trims[*input]).sum()
        };
        vectors
            .at(bin)
            .chunks(steering.active.len())
            .map(|picked_up| [ear(picked_up, 0), ear(picked_up, 1)])
            .collect()
    };
    let by_bin: Vec<_> = (0..bins.count()).into_par_iter().map(at_bin).collect();
    (0..seen.len())
        .map(|source| [0, 1].map(|ear| by_bin.iter().map(|heard| heard[source][ear]).collect()))
        .collect()
}

fn through_panner(
    renderer: &Renderer,
    rate: SampleRate,
    seen: &[Direction],
    bins: &Bins,
) -> Result<Vec<Ears>, Invalid> {
    let mut controls = Controls::default();
    controls.headphones = false;
    controls.sources.iter_mut().zip(seen).for_each(|(source, direction)| *source = Source::from(*direction));
    let filters = renderer.clone().matrix(&controls, seen.len(), rate)?;
    let ears =
        |source: usize| [0, 1].map(|ear| undelayed(filters.filter(ear, source), filters.delay(), bins));
    Ok((0..seen.len()).map(ears).collect())
}
